//! From X text to a syntax tree, by recursive descent that recovers at each `;`.

mod classes;
mod expressions;
mod lexer;
mod statements;
#[cfg(test)]
mod tests;
mod tree;

use super::problems::{Outcome, Problems, Reported, Span};
use lexer::{Lexeme, Token};
pub(super) use tree::*;

/// How deeply brackets, blocks and types may nest.
const MAX_DEPTH: usize = deferent_core::limits::MAX_NESTING;

/// Reads the classes of one file. They are only complete if no error was added to `problems`.
pub(super) fn parse(text: &str, file: usize, problems: &mut Problems) -> Vec<Class> {
    Parser::new(text, file, problems).file()
}

/// Reads a text that is one expression, as `--set` gives it.
pub(super) fn parse_expression(
    text: &str,
    file: usize,
    problems: &mut Problems,
) -> Outcome<Expression> {
    let mut parser = Parser::new(text, file, problems);
    let expression = parser.expression()?;
    if parser.at_end_of_file() {
        Ok(expression)
    } else {
        Err(parser.expected("the end of the value"))
    }
}

struct Parser<'a> {
    lexemes: Vec<Lexeme>,
    position: usize,
    depth: usize,
    problems: &'a mut Problems,
}

impl<'a> Parser<'a> {
    fn new(text: &str, file: usize, problems: &'a mut Problems) -> Self {
        Parser { lexemes: lexer::tokenize(text, file, problems), position: 0, depth: 0, problems }
    }

    fn lexeme(&self, ahead: usize) -> &Lexeme {
        &self.lexemes[(self.position + ahead).min(self.lexemes.len() - 1)]
    }

    fn token(&self) -> &Token {
        &self.lexeme(0).token
    }

    fn span(&self) -> Span {
        self.lexeme(0).span
    }

    fn previous_span(&self) -> Span {
        self.lexemes[self.position.saturating_sub(1)].span
    }

    /// The spelling of a symbol or word ahead, reserved or not; empty for anything else.
    fn spelling(&self, ahead: usize) -> &str {
        match &self.lexeme(ahead).token {
            Token::Fixed(text) => text,
            Token::Name(text) => text,
            _ => "",
        }
    }

    fn at(&self, spelling: &str) -> bool {
        self.spelling(0) == spelling
    }

    fn at_end_of_file(&self) -> bool {
        *self.token() == Token::EndOfFile
    }

    fn advance(&mut self) {
        self.position = (self.position + 1).min(self.lexemes.len() - 1);
    }

    fn eat(&mut self, spelling: &str) -> bool {
        let found = self.at(spelling);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, spelling: &str) -> Outcome<()> {
        if self.eat(spelling) { Ok(()) } else { Err(self.expected(&format!("`{spelling}`"))) }
    }

    fn expected(&mut self, what: &str) -> Reported {
        let found = match self.token() {
            Token::Fixed(word) if word.starts_with(char::is_alphabetic) => {
                format!("the reserved word `{word}`")
            }
            Token::Fixed(_) | Token::Name(_) => format!("`{}`", self.spelling(0)),
            Token::Integer(_) | Token::Decimal(_) => "a number".into(),
            Token::Text(_) => "a string".into(),
            Token::Omitted => "dots".into(),
            Token::EndOfFile => "the end of the file".into(),
        };
        let reported = self.problems.error(self.span(), format!("expected {what}, found {found}"));
        if self.problems.is_full() {
            self.give_up();
        }
        reported
    }

    /// Jumps to the end of the file, without the complaint that every open block would add there.
    fn give_up(&mut self) {
        self.position = self.lexemes.len() - 1;
        self.problems.silence(self.span());
    }

    fn warn_here(&mut self, message: &str) {
        self.problems.warn(self.span(), message);
    }

    fn name(&mut self) -> Outcome<Name> {
        let Token::Name(text) = self.token() else { return Err(self.expected("a name")) };
        let name = Name { text: text.clone(), span: self.span() };
        self.advance();
        Ok(name)
    }

    /// A `;` missing at the end of a line is reported there, and the next line is read as usual.
    fn semicolon(&mut self) -> Outcome<()> {
        if self.eat(";") || self.at_end_of_file() {
            return Ok(());
        }
        if !self.lexeme(0).starts_line {
            return Err(self.expected("`;`"));
        }
        self.problems.error(self.previous_span(), "expected `;` after this");
        Ok(())
    }

    /// `end`, an optional word that repeats what it closes, and `;`.
    fn end(&mut self) -> Outcome<()> {
        self.expect("end")?;
        if self.spelling(0).starts_with(|first: char| first.is_alphabetic() || first == '_')
            && self.spelling(1) == ";"
        {
            let is_next_end = self.at("end");
            self.position += usize::from(!is_next_end);
        }
        self.semicolon()
    }

    fn deepen(&mut self) -> Outcome<()> {
        self.depth += 1;
        if self.depth <= MAX_DEPTH {
            return Ok(());
        }
        let reported = self
            .problems
            .error(self.span(), format!("this is nested more than {MAX_DEPTH} levels deep"));
        self.give_up();
        Err(reported)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let outer = self.depth;
        let result = self.deepen().and_then(|()| parse(self));
        self.depth = outer;
        result
    }

    /// Runs `parse`, and after an error skips to where the next declaration or statement starts.
    fn recovering<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Option<T> {
        let start = self.position;
        let result = parse(self).ok();
        if result.is_none() {
            while !self.at_end_of_file() && !self.eat(";") {
                if self.position > start && (self.at("end") || self.at_section() || self.at_class())
                {
                    break;
                }
                self.advance();
            }
        }
        result
    }

    /// Items between commas, up to and including `close`.
    fn separated<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }
}
