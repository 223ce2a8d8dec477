//! Compiles each contract for the components that it names.

use deferent_core::property::{Claim, Compiled, Compiler, Contract, Statement};
use deferent_core::{ComponentId, Diagnostic, Diagnostics, SignalKind, Sort, System, Term};
use rustc_hash::FxHashSet;

use super::cuts::is_within;

/// One component with its contract, in the terms of a problem's system.
#[derive(Clone, Debug)]
pub(crate) struct Contracted {
    pub path: String,
    pub component: ComponentId,
    pub assumptions: Vec<Clause>,
    pub guarantees: Vec<Clause>,
    /// True in a step if all assumptions held in all earlier ones.
    pub was_respected: Term,
}

/// An assumption or a guarantee of one component.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub statement: Statement,
    pub compiled: Compiled,
    pub holds: Term,
    /// The states that remember the past for it.
    pub monitors: Vec<Term>,
}

impl Contracted {
    /// The name under which a clause is reported.
    pub fn name_of(&self, clause: &Clause) -> String {
        let verb = if clause.statement.is_assumption() { "may assume" } else { "guarantees" };
        format!("{} {verb} {}", self.path, clause.statement.name)
    }

    pub fn clauses(&self) -> impl Iterator<Item = &Clause> {
        self.assumptions.iter().chain(&self.guarantees)
    }

    /// Adds the monitor behind `was_respected`.
    pub(super) fn watch_assumptions(&mut self, system: &mut System) {
        if self.assumptions.is_empty() {
            return;
        }
        let var = system.terms.var(&format!("@respected({})", self.path), Sort::Bool);
        let next = system.terms.all(self.assumptions.iter().map(|a| a.holds).chain([var]));
        self.was_respected = system.add_state(var, Some(Term::TRUE), next).var;
    }
}

/// The contracts of the components that `is_wanted` accepts, in the order of the file.
pub(super) fn compile(
    system: &mut System,
    contracts: &[Contract],
    is_wanted: impl Fn(&str) -> bool,
) -> Result<Vec<Contracted>, Diagnostics> {
    if contracts.is_empty() {
        return Ok(Vec::new());
    }
    let mut assigned = assign(system, contracts)?;
    assigned.retain(|(_, path, _)| is_wanted(path));
    let (mut compiler, mut all) = (Compiler::new(system), Vec::new());
    for (component, path, contract) in assigned {
        let clause = |statement: &Statement| {
            let (compiled, monitors) = compiler
                .compile_within(&path, statement)
                .map_err(|error| error.with_note(format!("this is in the contract of `{path}`")))?;
            let (Claim::Assumption(holds) | Claim::Invariant(holds)) = compiled.claim else {
                unreachable!("a contract has no other statements");
            };
            Ok(Clause { statement: statement.clone(), compiled, holds, monitors })
        };
        let clauses: Result<Vec<Clause>, Diagnostic> =
            contract.statements.iter().map(clause).collect();
        let (assumptions, guarantees) =
            clauses?.into_iter().partition(|clause| clause.statement.is_assumption());
        all.push(Contracted {
            path,
            component,
            assumptions,
            guarantees,
            was_respected: Term::TRUE,
        });
    }
    all.iter().try_for_each(|contracted| refuse_outside_names(system, contracted))?;
    Ok(all)
}

/// Pairs components with their contracts.
fn assign<'a>(
    system: &System,
    contracts: &'a [Contract],
) -> Result<Vec<(ComponentId, String, &'a Contract)>, Diagnostic> {
    let paths = || system.components.iter().map(|component| component.path.as_str());
    let is_checked = |path: &str| system.component.as_ref().is_none_or(|c| is_within(path, c));
    let (mut assigned, mut taken) = (Vec::new(), FxHashSet::default());
    for contract in contracts {
        for pattern in &contract.components {
            let refusal = |message: String| Diagnostic::at(pattern.place.clone(), message);
            let before = assigned.len();
            // What a frontend adds to a model has an `@` in its name.
            let own =
                paths().enumerate().filter(|(_, path)| !path.contains('@') && is_checked(path));
            for (id, path) in own.filter(|(_, path)| pattern.matches(path)) {
                if !taken.insert(id) {
                    return Err(refusal(format!("`{path}` has a contract already")));
                }
                assigned.push((ComponentId(id), path.to_owned(), contract));
            }
            if assigned.len() == before && system.component.is_none() {
                let error = refusal(format!("the model has no component `{}`", pattern.text));
                return Err(error.suggesting(&pattern.text, paths()));
            }
        }
    }
    Ok(assigned)
}

/// A contract must mean something on its component alone.
fn refuse_outside_names(system: &System, contracted: &Contracted) -> Result<(), Diagnostic> {
    let around: Vec<ComponentId> = system.lineage(Some(contracted.component)).collect();
    for clause in contracted.clauses() {
        for signal in clause.compiled.reads.iter().map(|id| &system.signals[id.0]) {
            let is_own = system.lineage(signal.owner).any(|id| id == contracted.component);
            let is_in_scope = matches!(signal.kind, SignalKind::Parameter | SignalKind::Variable)
                && signal.owner.is_some_and(|owner| around.contains(&owner));
            if !is_own && !is_in_scope && signal.kind != SignalKind::Time {
                let (name, path) = (&signal.name, &contracted.path);
                let message = format!("`{name}` lies outside `{path}`, whose contract this is");
                return Err(Diagnostic::at(clause.statement.place.clone(), message));
            }
        }
    }
    Ok(())
}
