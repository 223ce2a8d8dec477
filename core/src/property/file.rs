//! Property files.
//!
//! A statement of a file always starts with its keyword, and no word can continue an expression.
//! So a new keyword takes no name away from a signal, and a file of version 1 reads as it did.

use std::sync::Arc;

use super::drive::Drive;
use super::lexer::Token;
use super::parser::Parser;
use super::requirement::{self, Requirement};
use super::statement::{self, KEYWORDS, Statement, keyword};
use crate::{Diagnostic, Integer, Place, Source};

/// The keywords that version 2 adds.
const LATER_KEYWORDS: [&str; 4] = ["lemma", "contract", "requirement", "drive"];
const CONTRACT_KEYWORDS: [&str; 2] = ["assume", "guarantee"];

/// All that a property file states.
#[derive(Clone, Debug, Default)]
pub struct PropertyFile {
    pub statements: Vec<Statement>,
    pub contracts: Vec<Contract>,
    /// Their ids differ, and their parents are among them and form no cycle.
    pub requirements: Vec<Requirement>,
    pub drives: Vec<Drive>,
}

/// What some components assume of their inputs, and what they then guarantee.
#[derive(Clone, Debug)]
pub struct Contract {
    pub components: Vec<Pattern>,
    /// Assumptions, and guarantees as invariants.
    pub statements: Vec<Statement>,
}

/// The path of a component, in which `*` stands for any characters but a dot.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub text: String,
    pub place: Place,
}

impl Pattern {
    pub fn matches(&self, path: &str) -> bool {
        let (wanted, given) = (self.text.split('.'), path.split('.'));
        !path.is_empty()
            && wanted.clone().count() == given.clone().count()
            && wanted.zip(given).all(|(pattern, name)| name_matches(pattern, name))
    }
}

fn name_matches(pattern: &str, name: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('*') else { return pattern == name };
    let (middle, last) = tail.rsplit_once('*').unwrap_or(("", tail));
    let inner = name.strip_prefix(head).and_then(|rest| rest.strip_suffix(last));
    let find_all = |inner| {
        middle.split('*').try_fold(inner, |rest: &str, piece| Some(rest.split_once(piece)?.1))
    };
    inner.and_then(find_all).is_some()
}

impl PropertyFile {
    pub fn parse(source: Source) -> Result<PropertyFile, Diagnostic> {
        let source = Arc::new(source);
        let mut parser = Parser::new(&source)?;
        let mut known = KEYWORDS.to_vec();
        if read_version(&mut parser, &source)? == 2 {
            known.extend(LATER_KEYWORDS);
        }
        let mut file = PropertyFile::default();
        while *parser.peek(0) != Token::End {
            let (start, parser) = (parser.offset(), &mut parser);
            match read_keyword(parser, &source, &known)? {
                "contract" => file.contracts.push(read_contract(parser, &source, start)?),
                "requirement" => file.requirements.push(requirement::read(parser, &source, start)?),
                "drive" => file.drives.push(Drive::read(parser, &source, start)?),
                other => file.statements.push(read_statement(parser, &source, other, start)?),
            }
        }
        requirement::check_hierarchy(&file.requirements)?;
        Ok(file)
    }
}

/// A file that states none is of version 1.
fn read_version(parser: &mut Parser<'_>, source: &Source) -> Result<u8, Diagnostic> {
    if keyword(parser.peek(0), &["version"]).is_none() {
        return Ok(1);
    }
    parser.advance();
    let (start, stated) = (parser.offset(), parser.advance());
    parser.eat(";");
    let version = [1, 2].into_iter().find(|&known| stated == Token::Whole(Integer::from(known)));
    version
        .ok_or_else(|| source.error(start, "only versions 1 and 2 of property files can be read"))
}

/// Takes the next token, which must be one of `known`.
pub(super) fn read_keyword(
    parser: &mut Parser<'_>,
    source: &Source,
    known: &[&'static str],
) -> Result<&'static str, Diagnostic> {
    if let Some(found) = keyword(parser.peek(0), known) {
        parser.advance();
        return Ok(found);
    }
    if let Some(later) = keyword(parser.peek(0), &LATER_KEYWORDS).filter(|_| known == KEYWORDS) {
        let message = format!("`{later}` needs version 2 of property files");
        let error = source.error(parser.offset(), message);
        return Err(error.with_note("start the file with the line `version 2`"));
    }
    let mut error = parser.expected(&format!("one of `{}`", known.join("`, `")));
    if let Token::Word(word) = parser.peek(0) {
        error.notes.clear();
        return Err(error.suggesting(word, known));
    }
    Err(error)
}

fn read_statement(
    parser: &mut Parser<'_>,
    source: &Arc<Source>,
    keyword: &str,
    start: usize,
) -> Result<Statement, Diagnostic> {
    let statement = statement::read(parser, source, keyword, start)?;
    Ok(Statement { place: Some(source.place(start)), ..statement })
}

fn read_contract(
    parser: &mut Parser<'_>,
    source: &Arc<Source>,
    start: usize,
) -> Result<Contract, Diagnostic> {
    let mut contract = Contract { components: Vec::new(), statements: Vec::new() };
    while contract.components.is_empty() || parser.eat(",") {
        let place = source.place(parser.offset());
        contract.components.push(Pattern { text: parser.label("a component's path")?, place });
    }
    parser.expect("{")?;
    while !is_closed(parser, source, start)? {
        let start = parser.offset();
        let keyword = read_keyword(parser, source, &CONTRACT_KEYWORDS)?;
        // A result has the keyword in its name already, as in `Pump guarantees flow > 0`.
        let text_start = parser.offset();
        let statement = statement::read(parser, source, keyword, text_start)?;
        contract.statements.push(Statement { place: Some(source.place(start)), ..statement });
    }
    if contract.statements.iter().all(Statement::is_assumption) {
        return Err(source.error(start, "a contract needs at least one `guarantee`"));
    }
    Ok(contract)
}

/// Takes the brace that ends the block which began at `start`, if it comes next.
pub(super) fn is_closed(
    parser: &mut Parser<'_>,
    source: &Source,
    start: usize,
) -> Result<bool, Diagnostic> {
    if *parser.peek(0) == Token::End {
        return Err(source.error(start, "this has no closing `}`"));
    }
    let is_closed = parser.eat("}");
    if is_closed {
        parser.eat(";");
    }
    Ok(is_closed)
}
