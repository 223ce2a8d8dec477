//! Splits X text into tokens, reading full-width punctuation as its ASCII twin.

use crate::xlang::problems::{Problems, Span};

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 29] = [
    "<=", ">=", "==", "!=", "<>", "&&", "||", "++", "--", ".*", "./", "<", ">", "=", "!", "+", "-",
    "*", "/", "^", "(", ")", "[", "]", "{", "}", ",", ";", ":",
];

const RESERVED: &str = "\
    agent and as bool catch connection connector constant continuous couple discrete else \
    elseif end entry equation event event_input event_output extend extends false for function \
    if import in inital initial input int not or out output parameter real Real receive record \
    state string then timeover true when while";

/// No number that a machine can hold needs more digits, or a larger exponent.
const MAX_DIGITS: usize = 400;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Name(String),
    /// A symbol or a reserved word.
    Fixed(&'static str),
    Integer(String),
    Decimal(String),
    Text(String),
    /// Dots or bullets that stand for code left out.
    Omitted,
    EndOfFile,
}

#[derive(Debug)]
pub(super) struct Lexeme {
    pub token: Token,
    pub span: Span,
    pub starts_line: bool,
}

pub(super) fn tokenize(text: &str, file: usize, problems: &mut Problems) -> Vec<Lexeme> {
    let reserved = RESERVED.split_whitespace().collect();
    let mut lexer = Lexer { text, file, position: 0, starts_line: true, reserved, problems };
    let mut lexemes = Vec::new();
    while lexer.skip_blanks() && !lexer.problems.is_full() {
        let start = lexer.position;
        let Some(token) = lexer.token() else { continue };
        let ends_statement = token == Token::Fixed(";");
        lexemes.push(Lexeme { token, span: lexer.since(start), starts_line: lexer.starts_line });
        lexer.starts_line = false;
        if ends_statement {
            lexer.skip_unmarked_comment();
        }
    }
    let end = text.trim_end().len();
    lexemes.push(Lexeme {
        token: Token::EndOfFile,
        span: Span { file, start: end, end },
        starts_line: true,
    });
    lexemes
}

/// The ASCII character that an East Asian input method was meant to give.
fn narrow(character: char) -> char {
    match character {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(character as u32 - 0xfee0).unwrap_or(character),
        '。' => '.',
        '、' => ',',
        '【' => '[',
        '】' => ']',
        '《' => '<',
        '》' => '>',
        '“' | '”' => '"',
        '−' => '-',
        _ => character,
    }
}

fn is_line_break(character: char) -> bool {
    matches!(character, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

fn is_name_part(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

struct Lexer<'a> {
    text: &'a str,
    file: usize,
    position: usize,
    starts_line: bool,
    reserved: Vec<&'static str>,
    problems: &'a mut Problems,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> impl Iterator<Item = char> + use<'a> {
        self.text[self.position..].chars().map(narrow)
    }

    fn peek(&self, ahead: usize) -> char {
        self.rest().nth(ahead).unwrap_or('\0')
    }

    fn advance(&mut self) -> Option<char> {
        let character = self.text[self.position..].chars().next()?;
        self.position += character.len_utf8();
        Some(character)
    }

    fn eat(&mut self, expected: &str) -> bool {
        let found = self.rest().take(expected.len()).eq(expected.chars());
        if found {
            for _ in 0..expected.len() {
                self.advance();
            }
        }
        found
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> String {
        let mut taken = String::new();
        while let Some(character) = self.rest().next().filter(|&character| wanted(character)) {
            taken.push(character);
            self.advance();
        }
        taken
    }

    fn since(&self, start: usize) -> Span {
        Span { file: self.file, start, end: self.position }
    }

    /// Skips white space and comments, and says whether any text is left.
    fn skip_blanks(&mut self) -> bool {
        loop {
            let blanks = self.take_while(|next| {
                next.is_whitespace() || matches!(next, '\u{feff}' | '\u{200b}' | '\x1a')
            });
            self.starts_line |= blanks.contains(is_line_break);
            let start = self.position;
            if self.eat("//") {
                self.take_while(|next| !is_line_break(next));
            } else if self.eat("/*") {
                let opening = self.since(start);
                while !self.eat("*/") {
                    if self.advance().is_none() {
                        self.problems.error(opening, "this comment is never closed");
                        break;
                    }
                }
            } else {
                return self.position < self.text.len();
            }
        }
    }

    /// Published models have Chinese remarks after a `;` with no slashes. Code there would hold a `;` or `=`.
    fn skip_unmarked_comment(&mut self) {
        let start = self.position;
        self.take_while(|next| next == ' ' || next == '\t');
        let first = self.peek(0);
        let is_code = || {
            self.rest()
                .take_while(|&next| !is_line_break(next))
                .any(|next| matches!(next, ';' | '='))
        };
        if first.is_alphabetic() && !first.is_ascii() && !is_code() {
            self.take_while(|next| !is_line_break(next));
            self.problems.warn(self.since(start), "read as a comment; put `//` before it");
        }
    }

    fn token(&mut self) -> Option<Token> {
        let start = self.position;
        let first = self.peek(0);
        if first.is_ascii_digit() || (first == '.' && self.peek(1).is_ascii_digit()) {
            return Some(self.number());
        }
        if is_name_part(first) {
            return Some(self.word());
        }
        if first == '"' {
            return Some(self.string());
        }
        if self.eat("...") || matches!(first, '•' | '…' | '·') {
            self.take_while(|next| matches!(next, '.' | '•' | '…' | '·' | ' '));
            return Some(Token::Omitted);
        }
        if let Some(symbol) = SYMBOLS.into_iter().chain(["."]).find(|symbol| self.eat(symbol)) {
            return Some(Token::Fixed(symbol));
        }
        self.advance();
        match first {
            '≤' => return Some(Token::Fixed("<=")),
            '≥' => return Some(Token::Fixed(">=")),
            '≠' => return Some(Token::Fixed("!=")),
            '$' | '\\' => self
                .problems
                .warn(self.since(start), format!("`{first}` is ignored as typesetting residue")),
            _ => {
                _ = self
                    .problems
                    .error(self.since(start), format!("unexpected character {first:?}"))
            }
        }
        None
    }

    fn word(&mut self) -> Token {
        let start = self.position;
        let mut word = self.take_while(is_name_part);
        if let Some(reserved) = self.reserved.iter().find(|reserved| **reserved == word) {
            return Token::Fixed(reserved);
        }
        // Only `loop` is ever followed by a number, so `name 2` can only have lost its underscore.
        if word != "loop" && self.peek(0) == ' ' && self.peek(1).is_ascii_digit() {
            self.advance();
            word = format!("{word}_{}", self.take_while(|next| next.is_ascii_digit()));
            self.problems.warn(self.since(start), format!("read as `{word}`"));
        }
        Token::Name(word)
    }

    fn number(&mut self) -> Token {
        let start = self.position;
        let digits = |lexer: &mut Self| lexer.take_while(|next| next.is_ascii_digit());
        let whole = digits(self);
        let fraction = (self.peek(1) != '.' && self.eat(".")).then(|| digits(self));
        let signed = matches!(self.peek(1), '+' | '-');
        let has_exponent = matches!(self.peek(0), 'e' | 'E')
            && self.peek(1 + usize::from(signed)).is_ascii_digit();
        let exponent = has_exponent.then(|| {
            self.advance();
            let sign = if self.eat("+") || !self.eat("-") { "" } else { "-" };
            format!("{sign}{}", digits(self)).parse::<i64>().unwrap_or(i64::MAX)
        });
        let length = whole.len() + fraction.as_ref().map_or(0, String::len);
        if length > MAX_DIGITS
            || exponent.is_some_and(|exponent| exponent.unsigned_abs() > MAX_DIGITS as u64)
        {
            let message = format!(
                "a number may have at most {MAX_DIGITS} digits, and an exponent up to {MAX_DIGITS}"
            );
            self.problems.error(self.since(start), message);
            return Token::Integer("0".into());
        }
        match (fraction, exponent) {
            (None, None) => Token::Integer(whole),
            (fraction, exponent) => Token::Decimal(format!(
                "0{whole}.{}0e{}",
                fraction.unwrap_or_default(),
                exponent.unwrap_or(0)
            )),
        }
    }

    fn string(&mut self) -> Token {
        let start = self.position;
        // Wide quotes inside ASCII ones are part of the text.
        let wide = self.advance() != Some('"');
        let mut text = String::new();
        loop {
            match self.advance().filter(|&next| !is_line_break(next)) {
                Some(next) if next == '"' || (wide && narrow(next) == '"') => break,
                Some('\\') => text.extend(self.advance().map(|escaped| match escaped {
                    'n' => '\n',
                    't' => '\t',
                    other => other,
                })),
                Some(next) => text.push(next),
                None => {
                    self.problems.error(self.since(start), "this string is not closed on its line");
                    break;
                }
            }
        }
        Token::Text(text)
    }
}
