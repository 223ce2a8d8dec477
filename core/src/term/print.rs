//! Terms as people read them, spelled like properties.

use crate::{Op, Sort, Style, Term, Terms};

/// Shared subterms can make the text exponentially long, so it ends with `…` after this many.
const MAX_SHOWN_TERMS: usize = 400;

const CHOICE: u8 = 0;
const COMPARISON: u8 = 3;
const PREFIX: u8 = 8;

struct Printer<'a> {
    terms: &'a Terms,
    budget: usize,
}

impl Terms {
    /// The term as infix text in the variables' names. A very long term is cut short.
    pub fn show(&self, term: Term) -> String {
        Printer { terms: self, budget: MAX_SHOWN_TERMS }.print(term, CHOICE)
    }
}

/// The symbol of a binary operator, and how tightly it binds.
fn infix(op: Op, sort: Sort) -> Option<(&'static str, u8)> {
    Some(match op {
        Op::Or if sort == Sort::Bool => ("||", 1),
        Op::And if sort == Sort::Bool => ("&&", 2),
        Op::Xor if sort == Sort::Bool => ("!=", COMPARISON),
        Op::Eq | Op::FloatEq => ("==", COMPARISON),
        Op::Lt => ("<", COMPARISON),
        Op::Le => ("<=", COMPARISON),
        Op::Or => ("|", 4),
        Op::And => ("&", 5),
        Op::Add => ("+", 6),
        Op::Sub => ("-", 6),
        Op::Mul => ("*", 7),
        Op::Div => ("/", 7),
        Op::Rem => ("%", 7),
        _ => return None,
    })
}

fn function_name(op: Op) -> String {
    if let Op::Math(function) = op {
        return function.name().to_owned();
    }
    let spelled = format!("{op:?}");
    let (first, rest) = spelled.split_at(1);
    first.to_lowercase() + rest.split('(').next().unwrap_or(rest)
}

impl Printer<'_> {
    fn print(&mut self, term: Term, context: u8) -> String {
        if self.budget == 0 {
            return "…".to_owned();
        }
        self.budget -= 1;
        let (text, binding) = self.spell(term);
        if binding < context { format!("({text})") } else { text }
    }

    fn binary(&mut self, symbol: &str, binding: u8, left: Term, right: Term) -> (String, u8) {
        let associative = matches!(symbol, "||" | "&&");
        let left = self.print(left, binding + u8::from(binding == COMPARISON));
        let right = self.print(right, binding + u8::from(!associative));
        (format!("{left} {symbol} {right}"), binding)
    }

    fn comparison(&mut self, symbols: [&str; 2], left: Term, right: Term) -> (String, u8) {
        // `x >= 0` reads better than `0 <= x`.
        match self.terms.value(left) {
            Some(_) => self.binary(symbols[1], COMPARISON, right, left),
            None => self.binary(symbols[0], COMPARISON, left, right),
        }
    }

    fn negation(&mut self, inner: Term) -> (String, u8) {
        let terms = self.terms;
        match (terms.op(inner), terms.args(inner)) {
            (Op::Eq | Op::FloatEq, &[left, right]) => self.binary("!=", COMPARISON, left, right),
            (_, &[left, _]) if terms.sort(left) == Sort::Float64 => {
                (format!("!{}", self.print(inner, PREFIX)), PREFIX)
            }
            (Op::Lt, &[left, right]) => self.comparison([">=", "<="], left, right),
            (Op::Le, &[left, right]) => self.comparison([">", "<"], left, right),
            _ => (format!("!{}", self.print(inner, PREFIX)), PREFIX),
        }
    }

    /// `a && b -> c` reads better than `c || !(a && b)`.
    fn implication(&mut self, left: Term, right: Term) -> Option<String> {
        let terms = self.terms;
        let premise = |side: Term| match (terms.op(side), terms.args(side)) {
            (Op::Not, &[inner])
                if terms.op(inner) == Op::And && terms.sort(inner) == Sort::Bool =>
            {
                Some(inner)
            }
            _ => None,
        };
        let (premise, conclusion) =
            premise(left).zip(Some(right)).or(premise(right).zip(Some(left)))?;
        Some(format!(
            "{} -> {}",
            self.print(premise, CHOICE + 1),
            self.print(conclusion, CHOICE + 1)
        ))
    }

    fn spell(&mut self, term: Term) -> (String, u8) {
        let terms = self.terms;
        let (op, sort) = (terms.op(term), terms.sort(term));
        if let Some(value) = terms.value(term) {
            return (Style::Exact.format(terms, value), PREFIX);
        }
        if let Some((double, _)) = terms.as_real_value(term) {
            return (format!("real({})", self.print(double, CHOICE)), PREFIX);
        }
        let text = match (op, terms.args(term)) {
            (Op::Var(_), _) => quoted_name(terms.name(term)),
            (Op::Not, &[inner]) if sort == Sort::Bool => return self.negation(inner),
            (Op::Not, &[inner]) => format!("~{}", self.print(inner, PREFIX)),
            (Op::Neg, &[inner]) => format!("-{}", self.print(inner, PREFIX)),
            (Op::FloatEq, &[left, right]) if left == right => {
                format!("!isNaN({})", self.print(left, CHOICE))
            }
            (Op::ToReal, &[inner]) => self.print(inner, PREFIX),
            (Op::Lt, &[left, right]) => return self.comparison(["<", ">"], left, right),
            (Op::Le, &[left, right]) => return self.comparison(["<=", ">="], left, right),
            (Op::Or, &[left, right]) if let Some(text) = self.implication(left, right) => {
                return (text, CHOICE);
            }
            (Op::Ite, &[condition, then, otherwise]) => {
                let [condition, then, otherwise] =
                    [condition, then, otherwise].map(|part| self.print(part, CHOICE + 1));
                return (format!("{condition} ? {then} : {otherwise}"), CHOICE);
            }
            (Op::Extract { high, low }, &[word]) if high == low => {
                format!("{}[{low}]", self.print(word, PREFIX))
            }
            (Op::Extract { high, low }, &[word]) => {
                format!("{}[{high}:{low}]", self.print(word, PREFIX))
            }
            (Op::Select, &[array, index]) => {
                format!("{}({})", self.print(array, PREFIX), self.print(index, CHOICE))
            }
            (_, &[left, right]) if let Some((symbol, binding)) = infix(op, sort) => {
                return self.binary(symbol, binding, left, right);
            }
            (_, arguments) => {
                let parts: Vec<String> = arguments.iter().map(|&a| self.print(a, CHOICE)).collect();
                format!("{}({})", function_name(op), parts.join(", "))
            }
        };
        (text, PREFIX)
    }
}

fn quoted_name(name: &str) -> String {
    let plain = name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '.'));
    if plain { name.to_owned() } else { format!("`{name}`") }
}

#[cfg(test)]
mod tests {
    use crate::{Sort, Terms};

    #[test]
    fn brackets_appear_only_where_needed() {
        let mut terms = Terms::default();
        let (x, y) = (terms.var("A.sum", Sort::Int), terms.var("B count", Sort::Int));
        let (three, difference) = (terms.int(3), terms.sub(x, y));
        let scaled = terms.mul(three, difference);
        let below = terms.lt(scaled, three);
        let at_least = terms.not(below);
        assert_eq!(terms.show(at_least), "(A.sum - `B count`) * 3 >= 3");
        let [a, b, c, d] = ["a", "b", "c", "d"].map(|name| terms.var(name, Sort::Bool));
        let both = terms.and(a, b);
        let rule = terms.implies(both, c);
        let guarded = terms.and(d, rule);
        assert_eq!(
            [rule, guarded].map(|term| terms.show(term)),
            ["a && b -> c", "d && (a && b -> c)"]
        );
    }
}
