//! Statements, equations and event handlers.

use super::lexer::Token;
use super::{
    Expression, ExpressionKind, Handler, Operator, Parser, Range, Statement, StatementKind, Trigger,
};
use crate::xlang::problems::Outcome;

impl Parser<'_> {
    /// Statements up to the word that closes or continues the enclosing block.
    pub(super) fn statements(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        while !self.at_end_of_block() {
            if !self.eat(";") {
                statements.extend(self.recovering(|parser| parser.nested(Self::statement)));
            }
        }
        statements
    }

    fn at_end_of_block(&self) -> bool {
        let closes = matches!(
            self.spelling(0),
            "end" | "else" | "elseif" | "out" | "equation" | "state" | "initial"
        );
        closes || self.at_end_of_file() || self.at_section() || self.at_class()
    }

    pub(super) fn statement(&mut self) -> Outcome<Statement> {
        let mut span = self.span();
        let kind = match self.spelling(0) {
            "when" => StatementKind::When(self.handler()?),
            "if" => self.conditional()?,
            "for" => self.for_loop()?,
            "while" => {
                self.advance();
                let condition = self.heading(Self::expression)?;
                StatementKind::While { condition, body: self.block()? }
            }
            _ if *self.token() == Token::Omitted => {
                self.advance();
                StatementKind::Omitted
            }
            _ => {
                let kind = self.simple_statement()?;
                span = span.to(self.previous_span());
                self.semicolon()?;
                kind
            }
        };
        Ok(Statement { kind, span })
    }

    fn simple_statement(&mut self) -> Outcome<StatementKind> {
        let left = self.expression()?;
        if self.eat("=") {
            Ok(StatementKind::Equals(left, self.expression()?))
        } else if self.eat("++") {
            Ok(StatementKind::Increment(left, Operator::Add))
        } else if self.eat("--") {
            Ok(StatementKind::Increment(left, Operator::Subtract))
        } else if matches!(left.kind, ExpressionKind::Call(..)) {
            Ok(StatementKind::Call(left))
        } else {
            Err(self.expected("`=`"))
        }
    }

    fn block(&mut self) -> Outcome<Vec<Statement>> {
        let body = self.statements();
        self.end()?;
        Ok(body)
    }

    /// A block's opening line. After an error the block is still read, so its `end` closes nothing else.
    fn heading<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let at_opening = |parser: &Self| parser.at("then") || parser.at("loop");
        let parsed = parse(self);
        if parsed.is_ok() && !at_opening(self) {
            self.expected("`then`");
        }
        while !at_opening(self) && !self.lexeme(0).starts_line {
            self.advance();
        }
        if at_opening(self) {
            self.advance();
        }
        self.eat(":");
        if parsed.is_err() {
            self.statements();
            while self.eat("out") || self.eat("else") {
                self.eat(":");
                self.statements();
            }
            self.eat("end");
        }
        parsed
    }

    fn conditional(&mut self) -> Outcome<StatementKind> {
        let mut branches = Vec::new();
        loop {
            self.advance();
            let condition = self.heading(Self::expression)?;
            branches.push((condition, self.statements()));
            if self.at("else") && self.spelling(1) == "if" {
                self.advance();
            } else if !self.at("elseif") {
                break;
            }
        }
        let mut otherwise = Vec::new();
        if self.eat("else") {
            self.eat(":");
            otherwise = self.statements();
        }
        self.end()?;
        Ok(StatementKind::If { branches, otherwise })
    }

    fn for_loop(&mut self) -> Outcome<StatementKind> {
        self.advance();
        let (counter, range) = self.heading(|parser| {
            let counter = parser.name()?;
            parser.expect("in")?;
            let first = parser.expression()?;
            parser.expect(":")?;
            let second = parser.expression()?;
            let (stride, last) =
                if parser.eat(":") { (Some(second), parser.expression()?) } else { (None, second) };
            Ok((counter, Box::new(Range { first, stride, last })))
        })?;
        Ok(StatementKind::For { counter, range, body: self.block()? })
    }

    pub(super) fn handler(&mut self) -> Outcome<Handler> {
        self.expect("when")?;
        let start = self.span();
        let (trigger, span) =
            self.heading(|parser| Ok((parser.trigger()?, start.to(parser.previous_span()))))?;
        let body = self.statements();
        let mut output = Vec::new();
        if self.eat("out") {
            self.eat(":");
            output = self.statements();
        }
        self.end()?;
        Ok(Handler { trigger, span, body, output })
    }

    fn trigger(&mut self) -> Outcome<Trigger> {
        if self.eat("receive") {
            self.expect("(")?;
            let ports: Vec<Expression> = self.separated(")", Self::expression)?;
            return Ok(Trigger::Receive(ports));
        }
        let trigger = match self.spelling(0) {
            "entry" => Trigger::Entry,
            "timeover" => Trigger::Timeover,
            _ => return Ok(Trigger::Condition(self.expression()?)),
        };
        self.advance();
        if self.eat("(") {
            self.expect(")")?;
        }
        Ok(trigger)
    }
}
