//! Requirements: text for people, tied to the properties that verify it.

use rustc_hash::FxHashMap;

use super::file::{is_closed, read_keyword};
use super::lexer::Token;
use super::parser::Parser;
use crate::{Diagnostic, Place, Source};

const FIELDS: [&str; 5] = ["type", "level", "text", "parent", "verified_by"];

/// A requirement as its file states it.
#[derive(Clone, Debug)]
pub struct Requirement {
    pub id: String,
    /// Its `type`, such as functional.
    pub kind: Option<String>,
    pub level: Option<String>,
    pub text: Option<String>,
    /// The id of the requirement that contains it.
    pub parent: Option<String>,
    /// The names of properties, each with the place that names it.
    pub verified_by: Vec<(String, Place)>,
    pub place: Place,
}

/// Reads what follows the keyword.
pub(super) fn read(
    parser: &mut Parser<'_>,
    source: &Source,
    start: usize,
) -> Result<Requirement, Diagnostic> {
    let (id, place) = (parser.label("the requirement's id")?, source.place(start));
    let (kind, level, text, parent, verified_by) = Default::default();
    let mut requirement = Requirement { id, kind, level, text, parent, verified_by, place };
    parser.expect("{")?;
    while !is_closed(parser, source, start)? {
        let field_start = parser.offset();
        let field = read_keyword(parser, source, &FIELDS)?;
        parser.expect(":")?;
        let earlier = match field {
            "type" => requirement.kind.replace(parser.label("a type")?),
            "level" => requirement.level.replace(parser.label("a level")?),
            "parent" => requirement.parent.replace(parser.label("the parent's id")?),
            "text" => requirement.text.replace(read_text(parser)?),
            _ => {
                requirement.verified_by.extend(read_names(parser, source)?);
                None
            }
        };
        if earlier.is_some() {
            return Err(source.error(field_start, format!("`{field}` is given twice")));
        }
        parser.eat(";");
    }
    Ok(requirement)
}

/// Strings that follow one another are joined, so that a long text can have several lines.
fn read_text(parser: &mut Parser<'_>) -> Result<String, Diagnostic> {
    let mut lines = Vec::new();
    while let Token::Text(line) = parser.peek(0) {
        lines.push(line.trim().to_owned());
        parser.advance();
    }
    if lines.is_empty() {
        Err(parser.expected("text in double quotes"))
    } else {
        Ok(lines.join(" "))
    }
}

fn read_names(
    parser: &mut Parser<'_>,
    source: &Source,
) -> Result<Vec<(String, Place)>, Diagnostic> {
    let mut names = Vec::new();
    while names.is_empty() || parser.eat(",") {
        let place = source.place(parser.offset());
        names.push((parser.label("the name of a property")?, place));
    }
    Ok(names)
}

/// Refuses an id that is used twice, a parent that is missing, and a cycle of parents.
pub(super) fn check_hierarchy(all: &[Requirement]) -> Result<(), Diagnostic> {
    let refusal = |at: usize, message: String| Diagnostic::at(all[at].place.clone(), message);
    let mut positions = FxHashMap::default();
    for (at, Requirement { id, .. }) in all.iter().enumerate() {
        if positions.insert(id.as_str(), at).is_some() {
            return Err(refusal(at, format!("there are two requirements with the id `{id}`")));
        }
    }
    // For each requirement, the one from which a walk up the parents first came to it.
    let mut reached_from = vec![None; all.len()];
    for first in 0..all.len() {
        let mut at = first;
        while reached_from[at].is_none() {
            reached_from[at] = Some(first);
            let Some(parent) = &all[at].parent else { break };
            at = *positions.get(parent.as_str()).ok_or_else(|| {
                refusal(at, format!("there is no requirement `{parent}` to be its parent"))
                    .suggesting(parent, all.iter().map(|known| &known.id))
            })?;
            if reached_from[at] == Some(first) {
                return Err(refusal(at, format!("the requirement `{parent}` contains itself")));
            }
        }
    }
    Ok(())
}
