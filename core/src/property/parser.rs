//! The grammar of expressions.

use super::functions::is_function;
use super::lexer::{Lexeme, Token, tokenize};
use crate::limits::MAX_NESTING;
use crate::{Diagnostic, Integer, Rational, Source};

/// The operators that group to the left, loosest first.
const LEVELS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

#[derive(Clone, Debug)]
pub(super) struct Expr {
    pub form: Form,
    pub start: usize,
    pub end: usize,
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    Truth(bool),
    Whole(Integer),
    Decimal(Rational),
    Text(String),
    /// A path, with its dots.
    Name(String),
    /// A function, or an element of an array in Ptolemy's spelling.
    Call(String, Vec<Expr>),
    /// The argument `name = value`.
    Setting(String, Box<Expr>),
    Index(Box<Expr>, Box<Expr>),
    Field(Box<Expr>, String),
    Not(Box<Expr>),
    Negative(Box<Expr>),
    /// `~word`.
    Inverse(Box<Expr>),
    /// `word[high:low]`.
    Slice(Box<[Expr; 3]>),
    /// Operators of one level in a flat list, so that a long sum makes no deep tree.
    Chain(Box<Expr>, Vec<(&'static str, Expr)>),
    Implies(Box<Expr>, Box<Expr>),
    Choice(Box<[Expr; 3]>),
}

impl Expr {
    /// The paths that it names.
    pub fn paths(&self) -> Vec<&str> {
        let (mut pending, mut paths) = (vec![self], Vec::new());
        while let Some(expr) = pending.pop() {
            match &expr.form {
                Form::Truth(_) | Form::Whole(_) | Form::Decimal(_) | Form::Text(_) => {}
                Form::Name(path) => paths.push(path.as_str()),
                Form::Call(name, arguments) => {
                    if !is_function(name) {
                        paths.push(name);
                    }
                    pending.extend(arguments);
                }
                Form::Setting(_, inner)
                | Form::Field(inner, _)
                | Form::Not(inner)
                | Form::Negative(inner)
                | Form::Inverse(inner) => pending.push(inner),
                Form::Index(a, b) | Form::Implies(a, b) => pending.extend([&**a, &**b]),
                Form::Slice(parts) | Form::Choice(parts) => pending.extend(&**parts),
                Form::Chain(first, rest) => {
                    pending.push(first);
                    pending.extend(rest.iter().map(|(_, operand)| operand));
                }
            }
        }
        paths
    }
}

pub(super) struct Parser<'a> {
    source: &'a Source,
    lexemes: Vec<Lexeme>,
    position: usize,
    depth: usize,
}

type Parsed = Result<Expr, Diagnostic>;

impl<'a> Parser<'a> {
    pub fn new(source: &'a Source) -> Result<Parser<'a>, Diagnostic> {
        Ok(Parser { source, lexemes: tokenize(source)?, position: 0, depth: 0 })
    }

    /// The token that is `ahead` places after the next one.
    pub fn peek(&self, ahead: usize) -> &Token {
        self.lexemes.get(self.position + ahead).map_or(&Token::End, |lexeme| &lexeme.token)
    }

    pub fn advance(&mut self) -> Token {
        let token = self.peek(0).clone();
        self.position += usize::from(token != Token::End);
        token
    }

    pub fn eat(&mut self, symbol: &'static str) -> bool {
        let found = *self.peek(0) == Token::Symbol(symbol);
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, symbol: &'static str) -> Result<(), Diagnostic> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let Lexeme { token, start, end } = &self.lexemes[self.position];
        let found = match token {
            Token::End => "the end".to_owned(),
            _ => format!("`{}`", &self.source.text()[*start..*end]),
        };
        let error = self.source.error(*start, format!("expected {what}, but found {found}"));
        match token {
            Token::Symbol("=") => error.with_note("equality is `==`, and implication is `->`"),
            Token::Word(_) => error.with_note("a name with spaces goes in `backquotes`"),
            _ => error,
        }
    }

    /// Where the next token starts.
    pub fn offset(&self) -> usize {
        self.lexemes[self.position].start
    }

    /// Where the latest token ended.
    pub fn consumed(&self) -> usize {
        self.lexemes[self.position.saturating_sub(1)].end
    }

    /// A name that may hold signs, such as `REQ-7` or `row[*].pump`: a string, or else tokens with
    /// no blank between them.
    pub fn label(&mut self, what: &str) -> Result<String, Diagnostic> {
        let mut label = String::new();
        while label.is_empty() || self.offset() == self.consumed() {
            let Lexeme { token, start, end } = &self.lexemes[self.position];
            label += match token {
                Token::End | Token::Symbol("," | ";" | ":" | "=" | "{" | "}") => break,
                Token::Quoted(text) | Token::Text(text) => text,
                _ => &self.source.text()[*start..*end],
            };
            self.advance();
        }
        if label.is_empty() { Err(self.expected(what)) } else { Ok(label) }
    }

    /// The result of `attempt`, or nothing consumed if it fails.
    pub fn optional<T>(
        &mut self,
        attempt: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Option<T> {
        let before = (self.position, self.depth);
        attempt(self).inspect_err(|_| (self.position, self.depth) = before).ok()
    }

    pub fn expression(&mut self) -> Parsed {
        let (start, depth) = (self.offset(), self.descend()?);
        let mut parsed = self.chain(0)?;
        if self.eat("?") {
            let then = self.expression()?;
            self.expect(":")?;
            let form = Form::Choice(Box::new([parsed, then, self.expression()?]));
            parsed = self.spanning(start, form);
        } else if self.eat("->") {
            let form = Form::Implies(Box::new(parsed), Box::new(self.expression()?));
            parsed = self.spanning(start, form);
        }
        self.depth = depth;
        Ok(parsed)
    }

    /// Goes one level deeper, and gives the level to return to.
    fn descend(&mut self) -> Result<usize, Diagnostic> {
        if self.depth >= MAX_NESTING {
            let message = format!("this is nested deeper than the limit of {MAX_NESTING}");
            return Err(self.source.error(self.offset(), message));
        }
        self.depth += 1;
        Ok(self.depth - 1)
    }

    fn spanning(&self, start: usize, form: Form) -> Expr {
        Expr { form, start, end: self.consumed() }
    }

    /// The next token and its level, if it is a binary operator.
    fn operator(&self) -> Option<(&'static str, usize)> {
        let Token::Symbol(symbol) = *self.peek(0) else { return None };
        Some((symbol, LEVELS.iter().position(|level| level.contains(&symbol))?))
    }

    fn chain(&mut self, loosest: usize) -> Parsed {
        let start = self.offset();
        let mut left = self.prefixed()?;
        while let Some((_, level)) = self.operator().filter(|(_, level)| *level >= loosest) {
            let mut rest = Vec::new();
            while let Some((symbol, _)) = self.operator().filter(|(_, next)| *next == level) {
                self.advance();
                rest.push((symbol, self.chain(level + 1)?));
            }
            left = self.spanning(start, Form::Chain(Box::new(left), rest));
        }
        Ok(left)
    }

    fn prefixed(&mut self) -> Parsed {
        let start = self.offset();
        let wrap = match self.peek(0) {
            Token::Symbol("!") => Form::Not,
            Token::Symbol("-") => Form::Negative,
            Token::Symbol("~") => Form::Inverse,
            _ => return self.suffixed(),
        };
        let depth = self.descend()?;
        self.advance();
        let form = wrap(Box::new(self.prefixed()?));
        self.depth = depth;
        Ok(self.spanning(start, form))
    }

    fn suffixed(&mut self) -> Parsed {
        let (start, depth) = (self.offset(), self.depth);
        let mut base = self.primary()?;
        while let Token::Symbol(symbol @ ("." | "[" | "(")) = *self.peek(0) {
            self.descend()?;
            self.advance();
            let form = if symbol == "." {
                Form::Field(Box::new(base), self.name_part()?)
            } else {
                let index = self.expression()?;
                let form = if symbol == "[" && self.eat(":") {
                    Form::Slice(Box::new([base, index, self.expression()?]))
                } else {
                    Form::Index(Box::new(base), Box::new(index))
                };
                self.expect(if symbol == "[" { "]" } else { ")" })?;
                form
            };
            base = self.spanning(start, form);
        }
        self.depth = depth;
        Ok(base)
    }

    fn primary(&mut self) -> Parsed {
        let start = self.offset();
        let form = match self.peek(0).clone() {
            Token::Word(word) if word == "true" || word == "false" => Form::Truth(word == "true"),
            Token::Whole(value) => Form::Whole(value),
            Token::Decimal(value) => Form::Decimal(value),
            Token::Text(text) => Form::Text(text),
            Token::Word(_) | Token::Quoted(_) => return self.name_or_call(),
            Token::Symbol("(") => {
                self.advance();
                let inner = self.expression()?;
                self.expect(")")?;
                return Ok(self.spanning(start, inner.form));
            }
            _ => return Err(self.expected("a value")),
        };
        self.advance();
        Ok(self.spanning(start, form))
    }

    fn name_part(&mut self) -> Result<String, Diagnostic> {
        let (Token::Word(part) | Token::Quoted(part)) = self.peek(0).clone() else {
            return Err(self.expected("a name"));
        };
        self.advance();
        Ok(part)
    }

    fn name_or_call(&mut self) -> Parsed {
        let start = self.offset();
        let mut path = self.name_part()?;
        while self.eat(".") {
            path.push('.');
            path.push_str(&self.name_part()?);
        }
        if !self.eat("(") {
            return Ok(self.spanning(start, Form::Name(path)));
        }
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() && !self.eat(",") {
                return Err(self.expected("`,` or `)`"));
            }
            arguments.push(self.argument()?);
        }
        Ok(self.spanning(start, Form::Call(path, arguments)))
    }

    fn argument(&mut self) -> Parsed {
        if *self.peek(1) != Token::Symbol("=") {
            return self.expression();
        }
        let (start, name) = (self.offset(), self.name_part()?);
        self.advance();
        let form = Form::Setting(name, Box::new(self.expression()?));
        Ok(self.spanning(start, form))
    }
}
