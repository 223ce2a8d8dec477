//! Writes a function as Ptolemy II prints it: with each captured name replaced by its value.

use std::rc::Rc;

use super::parse::symbol;
use super::{Closure, Expr, Lambda};
use crate::moml::token::{Algebra, Operator, Token};

/// Pieces of text, each followed by a value.
type Pieces = Vec<(String, Option<Token>)>;

struct Speller<'a> {
    algebra: &'a mut Algebra,
    captured: Vec<(Rc<str>, Token)>,
    /// The parts of the body that were computed when the function was made.
    settled: Vec<(&'a Expr, &'a Token)>,
    pieces: Pieces,
}

impl Algebra {
    pub(in crate::moml) fn spell(&mut self, closure: &Closure) -> Pieces {
        let captured = match &closure.captured {
            Token::Record(fields) => fields.to_vec(),
            _ => Vec::new(),
        };
        let parts = closure.lambda.settled_parts(&closure.captured).into_iter();
        let settled = parts
            .filter_map(|(label, part)| Some((part, closure.captured.field(&label)?)))
            .collect();
        let mut speller = Speller { algebra: self, captured, settled, pieces: Vec::new() };
        speller.lambda(&closure.lambda);
        speller.pieces
    }
}

impl Speller<'_> {
    fn text(&mut self, text: &str) {
        match self.pieces.last_mut() {
            Some((last, None)) => last.push_str(text),
            _ => self.pieces.push((text.to_owned(), None)),
        }
    }

    fn value(&mut self, value: Token) {
        self.pieces.push((String::new(), Some(value)));
    }

    fn list<'e>(
        &mut self,
        [open, between, close]: [&str; 3],
        items: impl IntoIterator<Item = &'e Expr>,
    ) {
        self.text(open);
        for (at, item) in items.into_iter().enumerate() {
            self.text(if at > 0 { between } else { "" });
            self.expr(item);
        }
        self.text(close);
    }

    fn lambda(&mut self, lambda: &Lambda) {
        let outer = self.captured.clone();
        self.captured.retain(|(name, _)| lambda.parameters.iter().all(|(own, _)| own != name));
        let parameters = lambda.parameters.iter().map(|(name, declared)| {
            match declared.as_ref().map(type_name) {
                Some(declared) if declared != "general" => format!("{name}:{declared}"),
                _ => name.to_string(),
            }
        });
        self.text(&format!("(function({}) ", parameters.collect::<Vec<_>>().join(", ")));
        self.expr(&lambda.body);
        self.text(")");
        self.captured = outer;
    }

    fn expr(&mut self, expr: &Expr) {
        if let Some((_, value)) = self.settled.iter().find(|(part, _)| std::ptr::eq(*part, expr)) {
            return self.value((*value).clone());
        }
        match expr {
            Expr::Integer(kind, value) => {
                let term = self.algebra.whole(*kind, *value);
                self.value(Token::Scalar(*kind, term))
            }
            Expr::Double(value) => {
                let value = self.algebra.double(*value);
                self.value(value)
            }
            Expr::String(text) => self.text(&format!("{text:?}")),
            Expr::Name(name) => match self.captured.iter().find(|(own, _)| own == name) {
                Some((_, value)) => self.value(value.clone()),
                None => self.text(name),
            },
            Expr::Negate(only) => self.list(["-", "", ""], [&**only]),
            Expr::Not(only) => self.list(["!", "", ""], [&**only]),
            Expr::Complement(only) => self.list(["~", "", ""], [&**only]),
            Expr::Chain(first, rest) => {
                let is_bare = rest.iter().any(|(operator, _)| *operator == Operator::Power);
                self.list([if is_bare { "" } else { "(" }, "", ""], [&**first]);
                rest.iter()
                    .for_each(|(operator, next)| self.list([symbol(*operator), "", ""], [next]));
                self.text(if is_bare { "" } else { ")" });
            }
            Expr::All(operands) => self.list(["(", "&&", ")"], operands),
            Expr::Any(operands) => self.list(["(", "||", ")"], operands),
            Expr::Conditional(parts) => {
                self.list(["(", "", "?"], &parts[..1]);
                self.list(["", ":", ")"], &parts[1..]);
            }
            Expr::Array(items) => self.list(["{", ", ", "}"], items),
            Expr::Record(fields) => {
                for (at, (name, field)) in fields.iter().enumerate() {
                    self.list(
                        [&format!("{}{name}=", if at > 0 { ", " } else { "{" }), "", ""],
                        [field],
                    );
                }
                self.text("}");
            }
            Expr::Matrix(rows) | Expr::Ranges(rows) => {
                for (at, row) in rows.iter().enumerate() {
                    self.list([if at > 0 { "; " } else { "[" }, ", ", ""], row.operands());
                }
                self.text("]");
            }
            Expr::Function(lambda) => self.lambda(lambda),
            Expr::Apply(function, arguments) => {
                self.expr(function);
                self.list(["(", ", ", ")"], arguments);
            }
            Expr::Member(base, name, arguments) => {
                self.expr(base);
                self.list([&format!(".{name}("), ", ", ")"], arguments);
            }
        }
    }
}

/// The type of which `example` is a value.
fn type_name(example: &Expr) -> String {
    match example {
        Expr::Name(name) => name.to_string(),
        Expr::Array(items) if items.len() == 1 => format!("arrayType({},1)", type_name(&items[0])),
        Expr::Function(lambda) => {
            let parameters = lambda.parameters.iter().enumerate().map(|(at, (_, declared))| {
                format!("a{at}:{}", declared.as_ref().map_or("general".to_owned(), type_name))
            });
            format!(
                "(function({}) {})",
                parameters.collect::<Vec<_>>().join(", "),
                type_name(&lambda.body)
            )
        }
        other => other.as_type().unwrap_or_default().to_string(),
    }
}
