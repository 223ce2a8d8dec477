//! `+`, `size` and indexing on strings.
//!
//! Strings are an enumeration, so an operator is a table over the strings that its operands can
//! hold. Those are learned by elaborating again until no variable gains one. To meet a string that
//! is not in the table is a fault, so the table need not be complete to be sound.

use std::collections::{BTreeMap, BTreeSet};

use deferent_core::{Op, Term, Value};

use super::Elaborator;
use crate::xlang::model::Fault;
use crate::xlang::problems::{Outcome, Span};

/// The strings that each variable is known to hold, by its name.
pub(super) type Holdings = BTreeMap<String, BTreeSet<String>>;

impl Elaborator<'_, '_> {
    /// The strings that `text` is known to hold.
    fn strings_of(&self, text: Term) -> BTreeSet<String> {
        let mut found = BTreeSet::new();
        for term in self.terms.subterms_until([text], |term| !self.is_string(term)) {
            if let Some(&Value::Enum(id, position)) = self.terms.value(term) {
                found.insert(self.terms.variants(id)[position as usize].to_string());
            } else if matches!(self.terms.op(term), Op::Var(_)) {
                let known = self.learned.strings.get(self.terms.name(term));
                found.extend(known.into_iter().flatten().cloned());
            }
        }
        found
    }

    /// Each string that `text` can hold, with the condition that it does.
    fn string_cases(&mut self, text: Term, span: Span) -> Outcome<Vec<(String, Term)>> {
        self.reads_strings |= self.terms.value(text).is_none();
        let mut cases = Vec::new();
        for string in self.strings_of(text) {
            let constant = self.string(&string, span)?;
            cases.push((string, self.terms.eq(text, constant)));
        }
        let is_listed = self.terms.any(cases.iter().map(|case| case.1));
        let (room, is_unlisted) = (self.settings.items, self.terms.not(is_listed));
        let what = format!(
            "a string from outside, or more than {room} different ones (raise with --set @items=N)"
        );
        self.add_fault(Fault::of_bound(what, span, is_unlisted, "@items", room));
        Ok(cases)
    }

    /// The result whose condition holds.
    fn select(&mut self, results: Vec<(Term, Term)>, otherwise: Term) -> Term {
        let first = results.first().map_or(otherwise, |result| result.1);
        results.into_iter().fold(first, |rest, (holds, result)| self.terms.ite(holds, result, rest))
    }

    pub(super) fn joined(&mut self, left: Term, right: Term, span: Span) -> Outcome<Term> {
        let (heads, tails) = (self.string_cases(left, span)?, self.string_cases(right, span)?);
        let mut results = Vec::new();
        for (head, ours) in &heads {
            for (tail, theirs) in &tails {
                let joined = self.string(&format!("{head}{tail}"), span)?;
                results.push((self.terms.and(*ours, *theirs), joined));
            }
        }
        Ok(self.select(results, left))
    }

    pub(super) fn length(&mut self, text: Term, span: Span) -> Outcome<Term> {
        let cases = self.string_cases(text, span)?.into_iter();
        let results =
            cases.map(|(string, holds)| (holds, self.terms.whole(string.chars().count() as i64)));
        let (results, zero) = (results.collect(), self.terms.whole(0));
        Ok(self.select(results, zero))
    }

    /// The string of the one letter at `index`, and whether there is none.
    pub(super) fn letter(&mut self, text: Term, index: Term, span: Span) -> Outcome<(Term, Term)> {
        let mut results = Vec::new();
        for (string, holds) in self.string_cases(text, span)? {
            self.spend(string.len(), span)?;
            for (position, letter) in string.chars().enumerate() {
                let position = self.terms.whole(position as i64);
                let is_here = self.terms.eq(index, position);
                if is_here != Term::FALSE {
                    let letter = self.string(&letter.to_string(), span)?;
                    results.push((self.terms.and(holds, is_here), letter));
                }
            }
        }
        let length = self.length(text, span)?;
        let outside = [self.terms.sign(index).below, self.terms.le(length, index)];
        Ok((self.select(results, text), self.terms.any(outside)))
    }

    /// Notes the strings that this elaboration gives to each variable, up to the bound.
    pub(super) fn learn_strings(&mut self) {
        let model = &self.model;
        let blank = self.terms.zero(deferent_core::Sort::Enum(self.strings));
        let mut given: Vec<(Term, Term)> =
            model.cells.iter().map(|(&var, cell)| (var, cell.start.unwrap_or(blank))).collect();
        given.extend(model.frozen.iter().filter_map(|&(var, value)| Some((var, value?))));
        given.extend(model.wires.iter().map(|wire| (wire.to, wire.from)));
        let caught = model.states().flat_map(|(_, _, state)| &state.equations);
        for equation in model.equations.iter().chain(&model.initial_equations).chain(caught) {
            given.extend([(equation.left, equation.right), (equation.right, equation.left)]);
        }
        for effect in model.states().flat_map(|(_, _, state)| state.effects()) {
            given.extend(&effect.writes);
            given.extend(effect.sends.iter().map(|(&port, event)| (port, event.value)));
        }
        given.retain(|&(var, _)| self.is_string(var) && self.terms.is_var(var));
        for (var, value) in given {
            let mut strings: Vec<String> = self.strings_of(value).into_iter().collect();
            strings.sort_by_key(String::len);
            let known = self.learned.strings.entry(self.terms.name(var).to_owned()).or_default();
            for string in strings {
                if known.len() < self.settings.items {
                    known.insert(string);
                }
            }
        }
    }
}
