//! Statements, alone or in a property file.

use std::sync::Arc;

use super::lexer::Token;
use super::parser::{Expr, Parser};
use crate::{Diagnostic, Integer, Place, Source};

const FILE_VERSION: u8 = 1;
const KEYWORDS: [&str; 5] = ["invariant", "assume", "reach", "eventually", "leads_to"];

#[derive(Clone, Debug)]
pub(super) enum Body {
    Invariant(Expr),
    Assume(Expr),
    Reach(Expr),
    Eventually(Expr),
    LeadsTo(Expr, Expr),
}

/// One parsed claim or assumption.
#[derive(Clone, Debug)]
pub struct Statement {
    /// The name that it was given, or else its text.
    pub name: String,
    pub place: Option<Place>,
    pub(super) body: Body,
    pub(super) source: Arc<Source>,
}

impl Statement {
    /// Reads one statement. Without a keyword it is an invariant.
    pub fn parse(source: Source) -> Result<Statement, Diagnostic> {
        parse_alone(source, "invariant")
    }

    /// Reads one expression, as an assumption.
    pub fn parse_assumption(source: Source) -> Result<Statement, Diagnostic> {
        let statement = parse_alone(source, "assume")?;
        match statement.body {
            Body::Assume(_) => Ok(statement),
            _ => Err(statement.source.error(0, "an assumption is a plain condition")),
        }
    }

    /// Reads a property file.
    pub fn parse_file(source: Source) -> Result<Vec<Statement>, Diagnostic> {
        let source = Arc::new(source);
        let mut parser = Parser::new(&source)?;
        read_version(&mut parser, &source)?;
        let mut statements = Vec::new();
        while *parser.peek(0) != Token::End {
            let start = parser.offset();
            let Some(keyword) = keyword(parser.peek(0)) else {
                return Err(missing_keyword(&parser));
            };
            parser.advance();
            let statement = read(&mut parser, &source, keyword, start)?;
            statements.push(Statement { place: Some(source.place(start)), ..statement });
        }
        Ok(statements)
    }
}

fn keyword(token: &Token) -> Option<&'static str> {
    let Token::Word(word) = token else { return None };
    KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(word))
}

fn missing_keyword(parser: &Parser<'_>) -> Diagnostic {
    let mut error = parser.expected(&format!("one of `{}`", KEYWORDS.join("`, `")));
    if let Token::Word(word) = parser.peek(0) {
        error.notes.clear();
        return error.suggesting(word, KEYWORDS);
    }
    error
}

fn read_version(parser: &mut Parser<'_>, source: &Source) -> Result<(), Diagnostic> {
    if !matches!(parser.peek(0), Token::Word(word) if word.eq_ignore_ascii_case("version")) {
        return Ok(());
    }
    parser.advance();
    let start = parser.offset();
    if parser.advance() != Token::Whole(Integer::from(FILE_VERSION)) {
        let message = format!("only version {FILE_VERSION} of property files can be read");
        return Err(source.error(start, message));
    }
    parser.eat(";");
    Ok(())
}

fn parse_alone(source: Source, default: &'static str) -> Result<Statement, Diagnostic> {
    let source = Arc::new(source);
    let mut parser = Parser::new(&source)?;
    let start = parser.offset();
    // A signal may be named `reach`: the word is a keyword only if an operand follows.
    let operand_follows = match parser.peek(1) {
        Token::Symbol(symbol) => matches!(*symbol, "(" | "!" | "~" | ":"),
        other => *other != Token::End,
    };
    let given = keyword(parser.peek(0)).filter(|_| operand_follows);
    if given.is_some() {
        parser.advance();
    }
    let statement = read(&mut parser, &source, given.unwrap_or(default), start)?;
    match parser.peek(0) {
        Token::End => Ok(statement),
        _ => Err(parser.expected("an operator")),
    }
}

/// Reads what follows the keyword.
fn read(
    parser: &mut Parser<'_>,
    source: &Arc<Source>,
    keyword: &str,
    start: usize,
) -> Result<Statement, Diagnostic> {
    let name = match (parser.peek(0).clone(), parser.peek(1)) {
        (Token::Word(name) | Token::Quoted(name) | Token::Text(name), Token::Symbol(":")) => {
            parser.advance();
            Some(name)
        }
        _ => None,
    };
    parser.eat(":");
    let body = match keyword {
        "invariant" => Body::Invariant(parser.expression()?),
        "assume" => Body::Assume(parser.expression()?),
        "reach" => Body::Reach(parser.expression()?),
        "eventually" => Body::Eventually(parser.expression()?),
        _ => parser.optional(bracketed_pair).map_or_else(|| pair(parser), Ok)?,
    };
    let name = name.unwrap_or_else(|| {
        let lines = source.text()[start..parser.consumed()].lines();
        lines.map(str::trim).collect::<Vec<_>>().join(" ")
    });
    parser.eat(";");
    Ok(Statement { name, place: None, body, source: source.clone() })
}

fn pair(parser: &mut Parser<'_>) -> Result<Body, Diagnostic> {
    let trigger = parser.expression()?;
    if !parser.eat(",") {
        return Err(parser.expected("`,` and the response"));
    }
    Ok(Body::LeadsTo(trigger, parser.expression()?))
}

fn bracketed_pair(parser: &mut Parser<'_>) -> Result<Body, Diagnostic> {
    parser.expect("(")?;
    let body = pair(parser)?;
    parser.expect(")")?;
    Ok(body)
}
