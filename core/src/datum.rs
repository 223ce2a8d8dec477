//! The values of signals: terms arranged as arrays and records, and how they are written.

use crate::{Natural, Rational, Term, Terms, Value};

/// What a signal carries. Arrays and records are flattened into scalar terms.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Datum {
    Scalar(Term, Style),
    /// With a `length` (a number), only that many of the items count.
    Array {
        items: Vec<Datum>,
        length: Option<Term>,
    },
    /// Fields sorted by name.
    Record(Vec<(String, Datum)>),
    /// Those whose conditions hold, in order: the tokens of one step, or the one case of a union.
    Each(Vec<(Term, Datum)>),
    /// One string, in which those whose conditions hold are written one after another.
    Phrase(Vec<(Term, Datum)>),
    /// A value with a notation of its own, such as a matrix. A property sees `value`. A table shows
    /// each piece of `text`, followed by its datum if it has one.
    Spelled {
        value: Box<Datum>,
        text: Vec<(String, Option<Datum>)>,
    },
}

/// How a scalar is written in a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// Signed numbers, reals as their nearest double, and bare variant names.
    Plain,
    /// Bit-vectors without a sign.
    Unsigned,
    /// With Ptolemy's suffix `L`.
    Long,
    /// With Ptolemy's suffix `s`.
    Short,
    /// With Ptolemy's suffix `ub`.
    UnsignedByte,
    /// Variant names in double quotes: strings.
    Quoted,
    /// As in a formula: reals as exact fractions, and variant names in quotes.
    Exact,
    /// Doubles with fewer digits, as Ptolemy II writes them inside a string or a matrix.
    Rounded,
    /// All the digits of a fixed-point number.
    Decimal,
}

impl Datum {
    pub fn plain(term: Term) -> Datum {
        Datum::Scalar(term, Style::Plain)
    }

    /// Appends every term that [`Datum::format`] reads.
    pub fn collect_terms(&self, into: &mut Vec<Term>) {
        match self {
            Datum::Scalar(term, _) => into.push(*term),
            Datum::Array { items, length } => {
                into.extend(length);
                items.iter().for_each(|item| item.collect_terms(into));
            }
            Datum::Record(fields) => fields.iter().for_each(|(_, item)| item.collect_terms(into)),
            Datum::Spelled { value, text } => {
                let shown = text.iter().filter_map(|(_, item)| item.as_ref());
                shown.chain([&**value]).for_each(|item| item.collect_terms(into));
            }
            Datum::Each(cases) | Datum::Phrase(cases) => {
                for (condition, item) in cases {
                    into.push(*condition);
                    item.collect_terms(into);
                }
            }
        }
    }

    /// The text of a table cell, given the values of its terms.
    pub fn format(&self, terms: &Terms, value_of: &dyn Fn(Term) -> Value) -> String {
        let parts: Vec<String> = match self {
            Datum::Scalar(term, style) => return style.format(terms, &value_of(*term)),
            Datum::Each(cases) => {
                let held = cases.iter().filter(|(condition, _)| value_of(*condition).is_true());
                let parts: Vec<String> =
                    held.map(|(_, item)| item.format(terms, value_of)).collect();
                return parts.join("|");
            }
            Datum::Spelled { text, .. } => {
                let mut written = String::new();
                for (piece, item) in text {
                    written.push_str(piece);
                    written.extend(item.iter().map(|item| item.format(terms, value_of)));
                }
                return written;
            }
            Datum::Phrase(parts) => {
                let held = parts.iter().filter(|(condition, _)| value_of(*condition).is_true());
                let unquoted = held.map(|(_, part)| match part {
                    Datum::Scalar(term, Style::Quoted) => {
                        Style::Plain.format(terms, &value_of(*term))
                    }
                    _ => part.format(terms, value_of),
                });
                return quoted(&unquoted.collect::<String>());
            }
            Datum::Array { items, length } => {
                let length = length.and_then(|term| value_of(term).to_integer());
                let count = length.map_or(items.len(), |n| usize::try_from(n).unwrap_or(0));
                items.iter().take(count).map(|item| item.format(terms, value_of)).collect()
            }
            Datum::Record(fields) => fields
                .iter()
                .map(|(name, item)| format!("{name} = {}", item.format(terms, value_of)))
                .collect(),
        };
        format!("{{{}}}", parts.join(", "))
    }
}

impl Style {
    pub fn format(self, terms: &Terms, value: &Value) -> String {
        let suffix = match self {
            Style::Long => "L",
            Style::Short => "s",
            Style::UnsignedByte => "ub",
            _ => "",
        };
        match value {
            Value::Bool(value) => value.to_string(),
            Value::Int(value) => format!("{value}{suffix}"),
            Value::BitVec(bits)
                if bits.width() == 1 || matches!(self, Style::Unsigned | Style::UnsignedByte) =>
            {
                format!("{}{suffix}", bits.unsigned())
            }
            Value::BitVec(bits) => format!("{}{suffix}", bits.signed()),
            Value::Real(value) if self == Style::Exact => fraction(value),
            Value::Real(value) => self.format_double(value.to_f64().value()),
            Value::Float(value) => self.format_double(value.get()),
            Value::Enum(id, position) => {
                let name = &terms.variants(*id)[*position as usize];
                match self {
                    Style::Quoted | Style::Exact => quoted(name),
                    _ => name.to_string(),
                }
            }
            Value::Array(array) => {
                let entry = |(index, element)| {
                    format!("{} -> {}, ", self.format(terms, index), self.format(terms, element))
                };
                let entries: String = array.entries().map(entry).collect();
                format!("[{entries}else {}]", self.format(terms, array.default_element()))
            }
        }
    }
}

impl Style {
    fn format_double(self, value: f64) -> String {
        match self {
            Style::Rounded if value.is_finite() => rounded_double(value),
            Style::Decimal => without_trailing_zeros(&format!("{value:.1074}")),
            _ => java_double(value),
        }
    }
}

fn without_trailing_zeros(decimal: &str) -> String {
    let trimmed = decimal.trim_end_matches('0');
    if trimmed.ends_with('.') { format!("{trimmed}0") } else { trimmed.to_owned() }
}

/// Up to 13 places between 0.001 and 10^6, and else up to 15 places and an exponent.
fn rounded_double(value: f64) -> String {
    let places = |text: &str| text.split(['.', 'E']).nth(1).map_or(0, str::len);
    if value == 0.0 || value.abs() < 1e6 && value.abs() > 1e-3 {
        let shortest = format!("{value:?}");
        let is_short = places(&shortest) <= 13;
        return if is_short { shortest } else { without_trailing_zeros(&format!("{value:.13}")) };
    }
    let shortest = format!("{value:E}");
    let text = if places(&shortest) <= 15 { shortest } else { format!("{value:.15E}") };
    let (digits, exponent) = text.split_once('E').unwrap_or((&text, "0"));
    let point = if digits.contains('.') { "" } else { "." };
    format!("{}E{exponent}", without_trailing_zeros(&format!("{digits}{point}")))
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

fn fraction(value: &Rational) -> String {
    let is_short_decimal = (Natural::from(1_000_000u32) % value.denominator()).is_zero();
    let nearest = value.to_f64().value();
    if is_short_decimal && nearest.abs() < 1e9 {
        format!("{nearest:?}")
    } else if value.denominator().is_one() {
        format!("{}.0", value.numerator())
    } else {
        format!("({}.0 / {})", value.numerator(), value.denominator())
    }
}

/// A double as Java prints it: plain from 0.001 up to 10^7, else with an exponent.
fn java_double(value: f64) -> String {
    if value.is_infinite() {
        return if value > 0.0 { "Infinity" } else { "-Infinity" }.to_owned();
    }
    if value.is_nan() || value == 0.0 || (1e-3..1e7).contains(&value.abs()) {
        return format!("{value:?}");
    }
    let text = format!("{value:E}");
    if text.contains('.') { text } else { text.replace('E', ".0E") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubles_inside_strings_are_rounded() {
        let written = [0.1 + 0.2, 1234567.0, 1e-3, 2.0 / 3.0, 1e10].map(rounded_double);
        assert_eq!(written, ["0.3", "1.234567E6", "1.0E-3", "0.6666666666667", "1.0E10"]);
    }

    #[test]
    fn doubles_are_written_as_java_does() {
        let written = [2.0, 1.0737418235e9, 1e-4, -0.0, f64::NAN].map(java_double);
        assert_eq!(written, ["2.0", "1.0737418235E9", "1.0E-4", "-0.0", "NaN"]);
    }
}
