//! Claims and assumptions.

use std::sync::Arc;

use super::lexer::Token;
use super::parser::{Expr, Parser};
use crate::{Diagnostic, Place, Source};

/// The keywords of version 1.
pub(super) const KEYWORDS: [&str; 5] = ["invariant", "assume", "reach", "eventually", "leads_to"];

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
    /// Whether it is an invariant that is proved before the others, to help them.
    pub is_lemma: bool,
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

    /// Whether it is an `assume`.
    pub fn is_assumption(&self) -> bool {
        matches!(self.body, Body::Assume(_))
    }

    /// The paths that it names, whether or not a model has them.
    pub fn paths(&self) -> Vec<&str> {
        match &self.body {
            Body::LeadsTo(trigger, response) => [trigger.paths(), response.paths()].concat(),
            Body::Invariant(x) | Body::Assume(x) | Body::Reach(x) | Body::Eventually(x) => {
                x.paths()
            }
        }
    }
}

/// The one of `known` that the token spells, in any letter case.
pub(super) fn keyword(token: &Token, known: &[&'static str]) -> Option<&'static str> {
    let Token::Word(word) = token else { return None };
    known.iter().copied().find(|keyword| keyword.eq_ignore_ascii_case(word))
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
    // In version 1, `lemma(2)` is an element of an array, and so it stays.
    let is_element = *parser.peek(1) == Token::Symbol("(");
    let lemma = keyword(parser.peek(0), &["lemma"]).filter(|_| !is_element);
    let given = keyword(parser.peek(0), &KEYWORDS).or(lemma).filter(|_| operand_follows);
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
pub(super) fn read(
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
        "invariant" | "lemma" | "guarantee" => Body::Invariant(parser.expression()?),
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
    Ok(Statement { name, place: None, is_lemma: keyword == "lemma", body, source: source.clone() })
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
