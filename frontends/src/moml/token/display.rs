//! Tokens as a table or a property sees them.

use deferent_core::{Datum, Style};

use super::{Algebra, Kind, Token};

impl Algebra {
    /// With all the digits of each double.
    pub(in crate::moml) fn datum(&mut self, token: &Token) -> Datum {
        self.styled(token, Style::Plain)
    }

    /// `doubles` says how those are written.
    pub(super) fn styled(&mut self, token: &Token, doubles: Style) -> Datum {
        match token {
            Token::Never => {
                let sort = self.sort_of(Kind::Int);
                Datum::plain(self.zero(sort))
            }
            Token::Nil => {
                let terms = &mut self.system.terms;
                Datum::plain(*self.nil.get_or_insert_with(|| {
                    let id = terms.declare_enum(["nil"]);
                    terms.variant(id, "nil")
                }))
            }
            Token::Scalar(Kind::Fixed(precision), term) => {
                let value = Datum::Scalar(self.fixed_value(*precision, *term), Style::Decimal);
                let digits = match precision.fraction_bits() {
                    1.. => value.clone(),
                    _ => Datum::plain(self.fixed_whole(*precision, *term)),
                };
                let text =
                    vec![("fix(".to_owned(), Some(digits)), (format!(",{precision})"), None)];
                Datum::Spelled { value: Box::new(value), text }
            }
            Token::Scalar(kind, term) => {
                let style = match kind {
                    Kind::Byte => Style::UnsignedByte,
                    Kind::Short => Style::Short,
                    Kind::Long => Style::Long,
                    Kind::String => Style::Quoted,
                    Kind::Double => doubles,
                    _ => Style::Plain,
                };
                Datum::Scalar(*term, style)
            }
            Token::Array(items, length) => {
                let items: Vec<Datum> =
                    items.iter().map(|item| self.styled(item, doubles)).collect();
                let is_nil = items.is_empty() && length.is_none();
                let array = Datum::Array { items, length: *length };
                match is_nil {
                    true => Datum::Spelled {
                        value: Box::new(array),
                        text: vec![("nil".to_owned(), None)],
                    },
                    false => array,
                }
            }
            Token::Phrase(parts) => Datum::Phrase(
                parts
                    .iter()
                    .map(|(when, part)| (*when, self.styled(part, Style::Rounded)))
                    .collect(),
            ),
            Token::Matrix(rows) => {
                let mut text = Vec::new();
                for (at, row) in token.rows().unwrap_or_default().iter().enumerate() {
                    let separators = [if at == 0 { "[" } else { "; " }]
                        .into_iter()
                        .chain(std::iter::repeat(", "));
                    let entries = row.iter().map(|entry| Some(self.styled(entry, Style::Rounded)));
                    text.extend(separators.map(str::to_owned).zip(entries));
                }
                text.push(("]".to_owned(), None));
                Datum::Spelled {
                    value: Box::new(self.datum(&Token::Array(rows.clone(), None))),
                    text,
                }
            }
            Token::Function(closure) => {
                let pieces = self.spell(closure).into_iter();
                let text = pieces.map(|(piece, value)| {
                    (piece, value.map(|value| self.styled(&value, Style::Rounded)))
                });
                Datum::Spelled { text: text.collect(), value: Box::new(Datum::Record(Vec::new())) }
            }
            Token::Record(fields) => Datum::Record(
                fields
                    .iter()
                    .map(|(name, item)| (name.to_string(), self.styled(item, doubles)))
                    .collect(),
            ),
            Token::Union(cases) => Datum::Each(
                cases.iter().map(|(when, case)| (*when, self.styled(case, doubles))).collect(),
            ),
        }
    }
}
