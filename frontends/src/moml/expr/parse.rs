//! Parses expressions, the actions of transitions, and strings with `$` in them.

use std::rc::Rc;

use deferent_core::limits::MAX_NESTING;

use super::{Assignment, Expr, Lambda};
use crate::moml::token::{Kind, Operator, Outcome, Refusal};

/// The operators below `&&`, loosest first. Within a level, longer spellings come first.
const LEVELS: [&[(&str, Operator)]; 9] = [
    &[("|", Operator::Or)],
    &[("#", Operator::Xor)],
    &[("&", Operator::And)],
    &[("==", Operator::Equal), ("!=", Operator::NotEqual)],
    &[
        ("<=", Operator::LessOrEqual),
        (">=", Operator::GreaterOrEqual),
        ("<", Operator::Less),
        (">", Operator::Greater),
    ],
    &[
        (">>>", Operator::ShiftRightLogical),
        (">>", Operator::ShiftRight),
        ("<<", Operator::ShiftLeft),
    ],
    &[("+", Operator::Add), ("-", Operator::Subtract)],
    &[("*", Operator::Multiply), ("/", Operator::Divide), ("%", Operator::Remainder)],
    &[("^", Operator::Power)],
];

/// The levels of equality, order and shifts, whose operators cannot be chained.
const UNCHAINED: std::ops::RangeInclusive<usize> = 3..=5;

/// How an operator is written.
pub(super) fn symbol(operator: Operator) -> &'static str {
    let mut spellings = LEVELS.iter().copied().flatten();
    spellings.find(|(_, own)| *own == operator).map_or("", |(symbol, _)| symbol)
}

pub(in crate::moml) fn parse(text: &str) -> Outcome<Expr> {
    let mut parser = Parser { rest: text, depth: 0 };
    let expr = parser.expression()?;
    if parser.is_done() { Ok(expr) } else { Err(parser.expected("an operator")) }
}

/// Parses `a = 1; out(0) = b`.
pub(in crate::moml) fn parse_actions(text: &str) -> Outcome<Vec<Assignment>> {
    let mut parser = Parser { rest: text, depth: 0 };
    let mut actions = Vec::new();
    while !parser.is_done() {
        let mut target = parser.name()?.replace("::", ".");
        while parser.eat(".") {
            target = format!("{target}.{}", parser.name()?);
        }
        let channel = match parser.eat("(").then(|| parser.list(")")).transpose()?.as_deref() {
            None => None,
            Some([Expr::Integer(_, channel @ 0..)]) => Some(*channel as usize),
            Some(_) => return Err(Refusal::unsupported("a channel that is not a plain number")),
        };
        parser.expect("=")?;
        actions.push(Assignment { target, channel, value: parser.expression()? });
        if !parser.is_done() {
            parser.expect(";")?;
        }
    }
    Ok(actions)
}

/// Parses the text of a string parameter, in which `$k`, `${k}` and `$(k + 1)` stand for values.
pub(in crate::moml) fn parse_template(text: &str) -> Outcome<Expr> {
    let mut parser = Parser { rest: text, depth: 0 };
    let mut parts = Vec::new();
    while let Some((plain, rest)) = parser.rest.split_once('$') {
        parts.push(Expr::String(plain.to_owned()));
        parser.rest = rest;
        let closer = if parser.eat("(") { Some(")") } else { parser.eat("{").then_some("}") };
        parts.push(match closer {
            Some(closer) => {
                let inner = parser.expression()?;
                parser.expect(closer)?;
                inner
            }
            None if parser.eat("$") => Expr::String("$".to_owned()),
            None if parser.rest.starts_with(starts_name) => Expr::Name(
                parser.take_while(|c| c.is_ascii_alphanumeric() || "_@".contains(c)).into(),
            ),
            None => return Err(parser.expected("a name")),
        });
    }
    parts.push(Expr::String(parser.rest.to_owned()));
    let first = Box::new(parts.remove(0));
    Ok(Expr::Chain(first, parts.into_iter().map(|part| (Operator::Add, part)).collect()))
}

fn starts_name(c: char) -> bool {
    c.is_ascii_alphabetic() || c == '_'
}

#[derive(Clone, Copy)]
struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn skip_space(&mut self) {
        loop {
            self.rest = self.rest.trim_start();
            let end = match self.rest.get(..2) {
                Some("//") => "\n",
                Some("/*") => "*/",
                _ => return,
            };
            self.rest = self.rest[2..].split_once(end).map_or("", |(_, after)| after);
        }
    }

    fn is_done(&mut self) -> bool {
        self.skip_space();
        self.rest.is_empty()
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.skip_space();
        let Some(after) = self.rest.strip_prefix(symbol) else { return false };
        let is_doubled = matches!(symbol, "|" | "&" | "=") && after.starts_with(symbol);
        if !is_doubled {
            self.rest = after;
        }
        !is_doubled
    }

    fn expect(&mut self, symbol: &str) -> Outcome {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn expected(&self, what: &str) -> Refusal {
        let near: String = self.rest.lines().next().unwrap_or_default().chars().take(20).collect();
        let place =
            if near.is_empty() { "at the end".to_owned() } else { format!("before `{near}`") };
        Refusal::invalid(format!("expected {what} {place}"))
    }

    fn take_while(&mut self, accepts: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) =
            self.rest.split_at(self.rest.find(|c| !accepts(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn name(&mut self) -> Outcome<&'a str> {
        self.skip_space();
        if !self.rest.starts_with(starts_name) {
            return Err(self.expected("a name or a value"));
        }
        let start = self.rest;
        loop {
            self.take_while(|c| c.is_ascii_alphanumeric() || "_$@".contains(c));
            match self.rest.strip_prefix("::") {
                Some(rest) => self.rest = rest,
                None => return Ok(self.since(start)),
            }
        }
    }

    /// What has been read since `start` was the rest.
    fn since(&self, start: &'a str) -> &'a str {
        &start[..start.len() - self.rest.len()]
    }

    fn descend(&mut self) -> Outcome {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(Refusal::invalid(format!("nested deeper than the limit of {MAX_NESTING}")));
        }
        Ok(())
    }

    fn expression(&mut self) -> Outcome<Expr> {
        let depth = self.depth;
        self.descend()?;
        let conjunction =
            |parser: &mut Self| parser.junction("&&", Expr::All, |parser| parser.chain(0));
        let mut expr = self.junction("||", Expr::Any, conjunction)?;
        if self.eat("?") {
            let then = self.expression()?;
            self.expect(":")?;
            expr = Expr::Conditional(Box::new([expr, then, self.expression()?]));
        }
        self.depth = depth;
        Ok(expr)
    }

    fn junction(
        &mut self,
        symbol: &str,
        join: fn(Vec<Expr>) -> Expr,
        operand: impl Fn(&mut Self) -> Outcome<Expr>,
    ) -> Outcome<Expr> {
        let mut operands = vec![operand(self)?];
        while self.eat(symbol) {
            operands.push(operand(self)?);
        }
        Ok(if operands.len() == 1 { operands.remove(0) } else { join(operands) })
    }

    fn chain(&mut self, level: usize) -> Outcome<Expr> {
        let Some(operators) = LEVELS.get(level) else { return self.unary() };
        let first = self.chain(level + 1)?;
        let mut rest = Vec::new();
        while let Some((_, operator)) = operators.iter().find(|(symbol, _)| self.eat(symbol)) {
            rest.push((*operator, self.chain(level + 1)?));
            if UNCHAINED.contains(&level) {
                break;
            }
        }
        Ok(if rest.is_empty() { first } else { Expr::Chain(Box::new(first), rest) })
    }

    fn unary(&mut self) -> Outcome<Expr> {
        let depth = self.depth;
        let expr = if !self.starts_negative_integer() && self.eat("-") {
            Expr::Negate(Box::new(self.postfix()?))
        } else if self.eat("!") {
            Expr::Not(Box::new(self.postfix()?))
        } else if self.eat("~") {
            Expr::Complement(Box::new(self.postfix()?))
        } else {
            self.postfix()?
        };
        self.depth = depth;
        Ok(expr)
    }

    /// The sign of an integer is part of its literal.
    fn starts_negative_integer(&self) -> bool {
        let mut ahead = *self;
        ahead.eat("-") && !ahead.is_done() && ahead.number_text().1 == Some(Notation::Integer)
    }

    fn postfix(&mut self) -> Outcome<Expr> {
        let mut expr = self.primary()?;
        loop {
            expr = if self.eat("(") {
                Expr::Apply(Box::new(expr), self.list(")")?)
            } else if self.eat(".") {
                let name = self.name()?.into();
                let arguments = if self.eat("(") { self.list(")")? } else { Vec::new() };
                Expr::Member(Box::new(expr), name, arguments)
            } else {
                return Ok(expr);
            };
            self.descend()?;
        }
    }

    fn list(&mut self, closer: &str) -> Outcome<Vec<Expr>> {
        let mut items = Vec::new();
        while !self.eat(closer) {
            if !items.is_empty() {
                self.expect(",").map_err(|_| self.expected(&format!("`,` or `{closer}`")))?;
            }
            items.push(self.expression()?);
        }
        Ok(items)
    }

    fn primary(&mut self) -> Outcome<Expr> {
        if self.eat("(") {
            let inner = self.expression()?;
            self.expect(")")?;
            return Ok(inner);
        }
        if self.eat("{") {
            return self.braces();
        }
        if self.eat("[") {
            return self.matrix();
        }
        if self.eat("\"") {
            return self.string().map(Expr::String);
        }
        if self.starts_negative_integer() {
            self.expect("-")?;
            self.skip_space();
            return self.number(true);
        }
        if { *self }.number_text().1.is_some() {
            return self.number(false);
        }
        match self.name()? {
            "function" => self.function(),
            "TRUE" | "True" => Ok(Expr::Name("true".into())),
            "FALSE" | "False" => Ok(Expr::Name("false".into())),
            name => Ok(Expr::Name(name.into())),
        }
    }

    /// The rest of a function's definition, after the keyword.
    fn function(&mut self) -> Outcome<Expr> {
        let (start, mut parameters) = (self.rest, Vec::new());
        self.expect("(")?;
        while !self.eat(")") {
            if !parameters.is_empty() {
                self.expect(",")?;
            }
            let name = self.name()?.into();
            parameters.push((name, self.eat(":").then(|| self.expression()).transpose()?));
        }
        let body = self.expression()?;
        Ok(Expr::Function(Rc::new(Lambda { text: self.since(start).to_owned(), parameters, body })))
    }

    fn label(&mut self) -> Outcome<String> {
        let label = if self.eat("\"") { self.string()? } else { self.name()?.to_owned() };
        self.expect("=")?;
        Ok(label)
    }

    fn braces(&mut self) -> Outcome<Expr> {
        if self.eat("|") {
            return Err(Refusal::unsupported("a union token"));
        }
        if { *self }.label().is_err() {
            if { *self }.name().is_ok_and(|name| name == "function") {
                return Err(self.expected("brackets around a function in an array,"));
            }
            return self.list("}").map(Expr::Array);
        }
        let mut fields = Vec::new();
        while fields.is_empty() || self.eat(",") {
            fields.push((self.label()?.into(), self.expression()?));
        }
        self.expect("}")?;
        Ok(Expr::Record(fields))
    }

    fn matrix(&mut self) -> Outcome<Expr> {
        if { *self }.label().is_ok() {
            return Err(Refusal::unsupported("an ordered record"));
        }
        let (mut rows, mut is_range) = (Vec::new(), false);
        while rows.is_empty() || self.eat(";") {
            let mut row = vec![self.expression()?];
            is_range |= rows.is_empty() && { *self }.eat(":");
            while self.eat(if is_range { ":" } else { "," }) {
                row.push(self.expression()?);
            }
            if is_range && row.len() != 3 {
                return Err(self.expected("a start, a step and an end"));
            }
            rows.push(Expr::Array(row));
        }
        self.expect("]")?;
        Ok(if is_range { Expr::Ranges(rows) } else { Expr::Matrix(rows) })
    }

    /// The rest of a string, after its opening quote.
    fn string(&mut self) -> Outcome<String> {
        let mut text = String::new();
        loop {
            text.push_str(self.take_while(|c| c != '"' && c != '\\'));
            let mut following = self.rest.chars();
            match following.next() {
                Some('"') => {
                    self.rest = following.as_str();
                    return Ok(text);
                }
                Some(_) => text.push(match following.next() {
                    Some('n') => '\n',
                    Some('t') => '\t',
                    Some('r') => '\r',
                    Some(plain @ ('"' | '\\' | '\'')) => plain,
                    _ => return Err(Refusal::unsupported("this escape in a string")),
                }),
                None => return Err(self.expected("a closing quote")),
            }
            self.rest = following.as_str();
        }
    }

    /// Reads one of `characters`, if a test of what follows it allows.
    fn eat_one_of(&mut self, characters: &str, is_followed: impl Fn(&str) -> bool) -> bool {
        let after =
            self.rest.strip_prefix(|c| characters.contains(c)).filter(|after| is_followed(after));
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    /// Reads a number with its suffix, if one stands here.
    fn number_text(&mut self) -> (&'a str, Option<Notation>) {
        let is_digit = |c: char| c.is_ascii_digit();
        let start = self.rest;
        let is_hex = start.starts_with("0x") || start.starts_with("0X");
        let mut is_integer = !self.take_while(is_digit).is_empty();
        if !is_hex && self.eat_one_of(".", |after| after.starts_with(is_digit)) {
            self.take_while(is_digit);
            is_integer = false;
        }
        if self.rest.len() == start.len() {
            return ("", None);
        }
        let has_exponent =
            |after: &str| after.strip_prefix(['+', '-']).unwrap_or(after).starts_with(is_digit);
        if !is_hex && self.eat_one_of("eE", has_exponent) {
            self.eat_one_of("+-", |_| true);
            is_integer = false;
        }
        self.take_while(|c| c.is_ascii_alphanumeric());
        let text = self.since(start);
        let notation = match text.to_ascii_lowercase().pop() {
            _ if is_hex => Notation::Integer,
            Some('i' | 'j' | 'f' | 'p') => Notation::Other,
            Some('d') => Notation::Double,
            _ if is_integer => Notation::Integer,
            _ => Notation::Double,
        };
        (text, Some(notation))
    }

    fn number(&mut self, is_negative: bool) -> Outcome<Expr> {
        let (text, notation) = self.number_text();
        let text = text.to_ascii_lowercase();
        let malformed = || Refusal::invalid(format!("`{text}` is not a number in range"));
        match notation {
            Some(Notation::Integer) => {}
            Some(Notation::Double) => {
                let digits = text.strip_suffix('d').unwrap_or(&text);
                return digits.parse().map(Expr::Double).map_err(|_| malformed());
            }
            _ => {
                return Err(Refusal::unsupported(format!(
                    "the complex, float or petite number `{text}`"
                )));
            }
        }
        let suffixes = [("ub", Kind::Byte), ("l", Kind::Long), ("s", Kind::Short), ("", Kind::Int)];
        let (digits, kind) = (suffixes.iter())
            .find_map(|(suffix, kind)| Some((text.strip_suffix(suffix)?, *kind)))
            .ok_or_else(malformed)?;
        let magnitude = match digits.strip_prefix('0') {
            Some(rest) if let Some(hex) = rest.strip_prefix('x') => i128::from_str_radix(hex, 16),
            Some(_) => i128::from_str_radix(digits, 8),
            None => digits.parse(),
        };
        let value = magnitude.map_err(|_| malformed())? * if is_negative { -1 } else { 1 };
        match (kind, i64::try_from(value).map_err(|_| malformed())?) {
            (Kind::Byte, ..0 | 256..) | (Kind::Short, ..-32768 | 32768..) => Err(malformed()),
            // A literal too large for an `int` is a `long`.
            (Kind::Int, value) if i32::try_from(value).is_err() => {
                Ok(Expr::Integer(Kind::Long, value))
            }
            (_, value) => Ok(Expr::Integer(kind, value)),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Notation {
    Integer,
    Double,
    /// Complex, float or petite.
    Other,
}
