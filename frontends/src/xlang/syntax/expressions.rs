//! Expressions, by precedence.

use super::lexer::Token;
use super::{Argument, Expression, ExpressionKind, Operator, Parser};
use crate::xlang::problems::{Outcome, Span};

/// Binary operators from the loosest to the tightest.
const LEVELS: [&[(&str, Operator)]; 5] = [
    &[("or", Operator::Or), ("||", Operator::Or)],
    &[("and", Operator::And), ("&&", Operator::And)],
    &[
        ("<", Operator::Less),
        ("<=", Operator::LessEqual),
        (">", Operator::Greater),
        (">=", Operator::GreaterEqual),
        ("==", Operator::Equal),
        ("!=", Operator::NotEqual),
        ("<>", Operator::NotEqual),
    ],
    &[("+", Operator::Add), ("-", Operator::Subtract)],
    &[
        ("*", Operator::Multiply),
        ("/", Operator::Divide),
        (".*", Operator::MultiplyEach),
        ("./", Operator::DivideEach),
    ],
];
const COMPARISONS: usize = 2;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Outcome<Expression> {
        self.nested(|parser| parser.level(0))
    }

    fn finish(&self, start: Span, kind: ExpressionKind) -> Expression {
        Expression { kind, span: start.to(self.previous_span()) }
    }

    fn level(&mut self, level: usize) -> Outcome<Expression> {
        let Some(operators) = LEVELS.get(level) else { return self.unary() };
        let start = self.span();
        if level == COMPARISONS && (self.eat("not") || self.eat("!")) {
            let operand = self.nested(|parser| parser.level(level))?;
            return Ok(self.finish(start, ExpressionKind::Not(Box::new(operand))));
        }
        let first = self.level(level + 1)?;
        let mut rest = Vec::new();
        while let Some(&(_, operator)) = operators.iter().find(|(spelling, _)| self.at(spelling)) {
            if level == COMPARISONS && !rest.is_empty() {
                return Err(self
                    .problems
                    .error(self.span(), "comparisons do not chain: join them with `and`"));
            }
            self.advance();
            rest.push((operator, self.level(level + 1)?));
        }
        Ok(if rest.is_empty() {
            first
        } else {
            self.finish(start, ExpressionKind::Chain(Box::new(first), rest))
        })
    }

    fn unary(&mut self) -> Outcome<Expression> {
        let start = self.span();
        if self.eat("+") {
            return self.nested(Self::unary);
        }
        if self.eat("-") {
            let operand = self.nested(Self::unary)?;
            return Ok(self.finish(start, ExpressionKind::Negate(Box::new(operand))));
        }
        let base = self.postfix()?;
        if !self.eat("^") {
            return Ok(base);
        }
        let exponent = self.nested(Self::unary)?;
        Ok(self.finish(
            start,
            ExpressionKind::Chain(Box::new(base), vec![(Operator::Power, exponent)]),
        ))
    }

    fn postfix(&mut self) -> Outcome<Expression> {
        let (start, outer) = (self.span(), self.depth);
        let mut whole = self.atom()?;
        loop {
            if self.eat(".") {
                self.deepen()?;
                let field = self.name()?;
                whole = self.finish(start, ExpressionKind::Field(Box::new(whole), field));
            } else if self.eat("[") {
                for index in self.indices()? {
                    self.deepen()?;
                    whole =
                        self.finish(start, ExpressionKind::Index(Box::new(whole), Box::new(index)));
                }
            } else if self.at("(") {
                self.deepen()?;
                let arguments = self.arguments()?;
                whole = self.finish(start, ExpressionKind::Call(Box::new(whole), arguments));
            } else {
                self.depth = outer;
                return Ok(whole);
            }
        }
    }

    /// What follows a `[` that subscripts or sizes an array.
    pub(super) fn indices(&mut self) -> Outcome<Vec<Expression>> {
        if self.at("]") {
            return Err(self.expected("an expression"));
        }
        self.separated("]", Self::expression)
    }

    /// An argument list, or nothing if no `(` follows.
    pub(super) fn arguments(&mut self) -> Outcome<Vec<Argument>> {
        if !self.eat("(") {
            return Ok(Vec::new());
        }
        self.separated(")", |parser| {
            let name = if parser.spelling(1) == "=" { Some(parser.name()?) } else { None };
            parser.position += usize::from(name.is_some());
            Ok(Argument { name, value: parser.expression()? })
        })
    }

    fn atom(&mut self) -> Outcome<Expression> {
        let start = self.span();
        let kind = if self.eat("(") {
            let inner = self.expression()?;
            self.expect(")")?;
            inner.kind
        } else if self.eat("[") {
            ExpressionKind::Sequence(self.separated("]", Self::expression)?)
        } else if self.eat("{") {
            self.braces()?
        } else {
            let kind = match self.token() {
                Token::Integer(digits) => ExpressionKind::Integer(digits.clone()),
                Token::Decimal(digits) => ExpressionKind::Decimal(digits.clone()),
                Token::Text(text) => ExpressionKind::Text(text.clone()),
                Token::Name(name) => ExpressionKind::Name(name.clone()),
                Token::Fixed(word @ ("true" | "false")) => ExpressionKind::Bool(*word == "true"),
                _ => return Err(self.expected("an expression")),
            };
            self.advance();
            kind
        };
        Ok(self.finish(start, kind))
    }

    /// A list or a map, told apart by a colon after the first item.
    fn braces(&mut self) -> Outcome<ExpressionKind> {
        let mut values = Vec::new();
        let mut is_map = None;
        let keys = self.separated("}", |parser| {
            let key = parser.expression()?;
            if *is_map.get_or_insert(parser.at(":")) {
                parser.expect(":")?;
                values.push(parser.expression()?);
            }
            Ok(key)
        })?;
        Ok(match is_map {
            Some(true) => ExpressionKind::Map(keys.into_iter().zip(values).collect()),
            _ => ExpressionKind::Sequence(keys),
        })
    }
}
