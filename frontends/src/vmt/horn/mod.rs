//! Constrained Horn clauses, as CHC-COMP writes them or in Z3's `rule` dialect.
//!
//! A state is one true atom: `predicate` says which, and the other variables are its arguments.
//! Facts start a run, rules are its steps, and the property is that no query fires. A script that
//! asks several times has a property for each time, and the state `check` says which is meant.

mod clauses;
mod commands;
mod layout;
pub mod model;
mod unfold;
mod unspecified;

use std::ops::Range;

use deferent_core::{Diagnostic, Property, PropertyKind, Sort, System, Term, Value};
use rustc_hash::FxHashMap;

use super::relation::Relation;
use super::syntax::Script;
use clauses::Role;
use commands::Asked;
use layout::Layout;
use unspecified::Unspecified;

/// The name of the property. Where there are several, each has its number behind it.
const QUERIES: &str = "queries";

/// Whether a script is Horn clauses, with or without `(set-logic HORN)`.
pub fn is_dialect_of(script: &Script<'_>) -> bool {
    script.commands.iter().filter_map(|command| script.call(command)).any(|command| match command {
        ("set-logic", [logic]) => logic.symbol() == Some("HORN"),
        ("declare-rel" | "rule" | "query", _) => true,
        ("declare-fun", [_, sorts, result]) => {
            !script.members(sorts).is_empty()
                && result.symbol() == Some("Bool")
                && !script.has_keyword(":next")
        }
        ("assert", [formula]) => matches!(script.call(formula), Some(("forall", _))),
        _ => false,
    })
}

pub fn read(script: &Script<'_>) -> Result<System, Diagnostic> {
    let Asked { reader, clauses, checks, unfolded } = commands::run(script)?;
    let (mut system, choices) = (reader.theory.system, reader.theory.choices);
    let mut layout = Layout::new(&mut system.terms, &reader.predicates, &clauses);
    let mut selector = Selector::new(&mut system, &mut layout.relation, checks.len());
    let mut unspecified = Unspecified::new(&mut system.terms, &choices);
    let (mut facts, mut rules, mut queries) = (Term::FALSE, Term::FALSE, Term::FALSE);
    for clause in &clauses {
        let fires = layout.formula(&mut system.terms, clause);
        let counts = selector.is_among(&mut system, clause.checks.clone());
        let fires = system.terms.and(counts, fires);
        let fires = unspecified.fix(&mut system.terms, clause.role(), fires);
        let cases = match clause.role() {
            Role::Fact => &mut facts,
            Role::Rule => &mut rules,
            Role::Query => &mut queries,
        };
        *cases = system.terms.or(*cases, fires);
    }
    layout.relation.initial.push(system.terms.or(facts, layout.is_idle));
    layout.relation.transition.push(rules);
    let doubt = unspecified.track(&mut system, &mut layout.relation, layout.is_idle);
    layout.add_to(&mut system, &reader.predicates, &unfolded);
    for (position, place) in checks.iter().enumerate() {
        let is_meant = selector.is_among(&mut system, position..position + 1);
        let bad = system.terms.and(is_meant, queries);
        let mut property = Property::new(QUERIES, PropertyKind::Invariant, bad);
        if checks.len() > 1 {
            property.name = format!("{QUERIES}{}", position + 1);
            property.place.clone_from(place);
        }
        property.undecided_if.clone_from(&doubt);
        system.properties.push(property);
    }
    Ok(system)
}

/// The constant state that says which `check-sat` a run is for.
struct Selector {
    /// For each check, that it is the one.
    is_at: Vec<Term>,
    ranges: FxHashMap<Range<usize>, Term>,
}

impl Selector {
    fn new(system: &mut System, relation: &mut Relation, count: usize) -> Selector {
        let (terms, mut is_at) = (&mut system.terms, vec![Term::TRUE]);
        if count > 1 {
            let id = terms.declare_enum((1..=count).map(|number| number.to_string()));
            let [now, next] = ["check", "check.next"].map(|name| terms.var(name, Sort::Enum(id)));
            relation.states.push((now, next));
            relation.transition.push(terms.eq(next, now));
            let is_variant = |position| {
                let variant = terms.constant(Value::Enum(id, position));
                terms.eq(now, variant)
            };
            is_at = (0..count as u32).map(is_variant).collect();
        }
        Selector { is_at, ranges: FxHashMap::default() }
    }

    fn is_among(&mut self, system: &mut System, checks: Range<usize>) -> Term {
        if checks.len() == self.is_at.len() {
            return Term::TRUE;
        }
        let cases = self.is_at[checks.clone()].iter().copied();
        *self.ranges.entry(checks).or_insert_with(|| system.terms.any(cases))
    }
}
