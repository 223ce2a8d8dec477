//! Where the user names properties: `--only`, and the `verified_by` of a requirement.

use std::collections::BTreeSet;

use deferent_core::Diagnostic;

use super::Parsed;
use super::contracts::{Clause, Contracted};

/// Applies `--only`, and notices a name that matches nothing.
pub(super) struct Filter<'a> {
    only: &'a [String],
    seen: Vec<String>,
}

impl<'a> Filter<'a> {
    pub fn new(only: &'a [String]) -> Filter<'a> {
        Filter { only, seen: Vec::new() }
    }

    pub fn keeps(&mut self, name: &str, position: Option<(char, usize)>) -> bool {
        if self.only.is_empty() {
            return true;
        }
        let first = self.seen.len();
        self.seen.push(name.to_owned());
        self.seen.extend(position.map(|(letter, position)| format!("{letter}{position}")));
        self.seen[first..].iter().any(|name| self.only.contains(name))
    }

    /// A clause goes by its name with the component, or without it.
    pub fn keeps_clause(&mut self, contracted: &Contracted, clause: &Clause) -> bool {
        self.keeps(&contracted.name_of(clause), None) | self.keeps(&clause.statement.name, None)
    }

    pub fn check_all_found(&self) -> Result<(), Diagnostic> {
        let Some(wrong) = self.only.iter().find(|name| !self.seen.contains(name)) else {
            return Ok(());
        };
        let error = Diagnostic::new(format!("there is no property named `{wrong}`"));
        Err(error.suggesting(wrong, &self.seen))
    }
}

/// Refuses a requirement that names a property which is not among the `known` ones.
pub(super) fn check_verifiers<'a>(
    questions: &Parsed,
    known: impl Iterator<Item = &'a str>,
) -> Result<(), Diagnostic> {
    if questions.requirements.is_empty() {
        return Ok(());
    }
    let known: BTreeSet<&str> = known.collect();
    let mut named = questions.requirements.iter().flat_map(|stated| &stated.verified_by);
    let Some((wrong, place)) = named.find(|(name, _)| !known.contains(name.as_str())) else {
        return Ok(());
    };
    let error = Diagnostic::at(place.clone(), format!("there is no property named `{wrong}`"));
    Err(error.suggesting(wrong, known))
}
