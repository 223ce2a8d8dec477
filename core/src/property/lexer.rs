//! Splits the text of properties into tokens.

use crate::{Diagnostic, Integer, Rational, Source};

/// Longest first, so that `<=` is not read as `<`.
const SYMBOLS: [&str; 33] = [
    "->", "&&", "||", "==", "!=", "<=", ">=", "<<", ">>", "&", "|", "^", "~", "<", ">", "!", "+",
    "-", "*", "/", "%", "?", ":", "(", ")", "[", "]", ",", ".", ";", "=", "{", "}",
];
/// Far past any double, and small enough that the power of ten is cheap.
const MAX_EXPONENT: u32 = 5000;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Word(String),
    /// A name in backquotes, which is never a keyword.
    Quoted(String),
    Text(String),
    Whole(Integer),
    Decimal(Rational),
    Symbol(&'static str),
    End,
}

/// A token and the bytes that it covers.
#[derive(Clone, Debug)]
pub(super) struct Lexeme {
    pub token: Token,
    pub start: usize,
    pub end: usize,
}

/// The tokens of `source`, ending with [`Token::End`].
pub(super) fn tokenize(source: &Source) -> Result<Vec<Lexeme>, Diagnostic> {
    let text = source.text();
    let mut lexemes = Vec::new();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        if first.is_whitespace() {
            start += first.len_utf8();
        } else if first == '#' || rest.starts_with("//") {
            start += rest.find('\n').unwrap_or(rest.len());
        } else {
            let (token, length) = token(rest, first).map_err(|why| source.error(start, why))?;
            lexemes.push(Lexeme { token, start, end: start + length });
            start += length;
        }
    }
    let end = lexemes.last().map_or(0, |last| last.end);
    lexemes.push(Lexeme { token: Token::End, start: end, end });
    Ok(lexemes)
}

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '$')
}

fn token(rest: &str, first: char) -> Result<(Token, usize), String> {
    let starts_fraction = first == '.' && rest[1..].starts_with(|c: char| c.is_ascii_digit());
    match first {
        '`' => {
            let length = rest[1..].find(['`', '\n']).filter(|&at| rest[1 + at..].starts_with('`'));
            let length = length.ok_or("this backquote is not closed")?;
            Ok((Token::Quoted(rest[1..=length].to_owned()), length + 2))
        }
        '"' => string(rest),
        _ if first.is_ascii_digit() || starts_fraction => number(rest),
        _ if is_name_part(first) => {
            let length = rest.find(|c| !is_name_part(c)).unwrap_or(rest.len());
            Ok((Token::Word(rest[..length].to_owned()), length))
        }
        _ => match SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
            Some(symbol) => Ok((Token::Symbol(symbol), symbol.len())),
            None if matches!(first, '\'' | '“' | '”') => {
                Err("text goes in plain double quotes, and an odd name in backquotes".to_owned())
            }
            None => Err(format!("`{}` has no meaning in a property", first.escape_debug())),
        },
    }
}

fn string(rest: &str) -> Result<(Token, usize), String> {
    let mut text = String::new();
    let mut characters = rest.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        match character {
            '"' => return Ok((Token::Text(text), at + 1)),
            '\n' => break,
            '\\' => text.extend(characters.next().map(|(_, escaped)| match escaped {
                'n' => '\n',
                't' => '\t',
                other => other,
            })),
            _ => text.push(character),
        }
    }
    Err("this quote is not closed".to_owned())
}

fn number(rest: &str) -> Result<(Token, usize), String> {
    let is_hex = rest.starts_with("0x");
    let continues = |at: usize, c: char| {
        let is_exponent_sign = matches!(c, '+' | '-') && rest[..at].ends_with(['e', 'E']);
        c.is_ascii_alphanumeric() || c == '.' || is_exponent_sign && !is_hex
    };
    let end = rest.char_indices().find(|&(at, c)| !continues(at, c));
    let spelled = &rest[..end.map_or(rest.len(), |(at, _)| at)];
    let digits = ["L", "l", "ub", "s"].iter().find_map(|suffix| spelled.strip_suffix(suffix));
    let digits = digits.unwrap_or(spelled);
    let token = match Integer::from_str_with_radix_prefix(digits) {
        Ok((whole, _)) => Some(Token::Whole(whole)),
        Err(_) => parse_decimal(spelled).map(Token::Decimal),
    };
    token.map(|token| (token, spelled.len())).ok_or_else(|| format!("`{spelled}` is not a number"))
}

/// The exact value of a decimal number such as `-1.5e-3`.
pub fn parse_decimal(text: &str) -> Option<Rational> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<i32>().ok().filter(|e| e.unsigned_abs() <= MAX_EXPONENT)?;
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let digits = Rational::from(format!("{whole}{fraction}").parse::<Integer>().ok()?);
    let shift = i64::from(exponent) - fraction.len() as i64;
    let scale = Rational::from(Integer::from(10).pow(shift.unsigned_abs() as usize));
    Some(if shift < 0 { digits / scale } else { digits * scale })
}
