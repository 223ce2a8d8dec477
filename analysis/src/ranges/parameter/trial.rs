//! Asks whether the properties hold for some values of an open parameter.

use std::sync::Arc;
use std::time::Duration;

use deferent_core::{Property, PropertyKind, Rational, Style, System, Term, Trace};
use deferent_engines::{Answer, Outcome};

use super::Breach;
use crate::check::provisos::Provisos;
use crate::check::runs::shown_first;
use crate::findings::{Finding, Table};
use crate::problem::{Goal, Problem};
use crate::ranges::limit::{Direction, Limit, Scalar};
use crate::search::Search;

pub(super) enum TrialResult {
    Proved,
    /// With the value that breaks a property.
    Broken(Rational, Breach),
    /// With the reason, if more time would not help.
    Undecided(Option<String>),
}

pub(super) struct Trials<'a> {
    /// The problem with the parameter left open.
    pub problem: &'a Problem,
    /// Its invariants, and the faults and bounds of the encoding that bear on them.
    pub goals: Vec<&'a Goal>,
    pub parameter: Scalar,
    pub search: &'a Search,
}

impl Trials<'_> {
    /// The values beyond `from`, up to `to` or without end.
    pub fn stretch(
        &self,
        direction: Direction,
        from: &Limit,
        to: Option<&Limit>,
        budget: Duration,
    ) -> TrialResult {
        let mut system = self.question();
        let is_beyond =
            self.parameter.keeps(&mut system.terms, direction.opposite(), &from.complement());
        system.add_constraint("from", is_beyond);
        if let Some(to) = to {
            let is_within = self.parameter.keeps(&mut system.terms, direction, to);
            system.add_constraint("to", is_within);
        }
        self.conclude(self.ask(&system, budget), |_| {})
    }

    /// The constant takes the parameter's place, which makes its products linear.
    pub fn single(&self, number: &Rational, budget: Duration) -> TrialResult {
        let Some(value) = self.parameter.value(number) else { return TrialResult::Undecided(None) };
        let (mut system, var) = (self.question(), self.parameter.term);
        let constant = system.terms.constant(value.clone());
        system.substitute([(var, constant)]);
        self.conclude(self.ask(&system, budget), |run| {
            run.steps[0].retain(|(known, _)| *known != var);
            run.steps[0].push((var, value));
        })
    }

    /// The system whose one property fails where any goal does.
    fn question(&self) -> System {
        let mut system = self.problem.system.relation();
        let fails = system.terms.any(self.goals.iter().flat_map(|goal| self.problem.roots(goal)));
        system.properties = vec![Property::new("any", PropertyKind::Invariant, fails)];
        system
    }

    fn ask(&self, system: &System, budget: Duration) -> Outcome {
        self.search.probe(system, &[system.properties[0].bad], budget).swap_remove(0)
    }

    fn conclude(&self, outcome: Outcome, complete: impl FnOnce(&mut Trace)) -> TrialResult {
        match &outcome.answer {
            Answer::Proved(_) if outcome.certified => TrialResult::Proved,
            Answer::Falsified(run) => {
                let mut run = Trace::clone(run);
                complete(&mut run);
                self.judge(run)
            }
            _ => TrialResult::Undecided(None),
        }
    }

    /// A run breaks nothing if it only passes a bound of the encoding, or rests on one.
    fn judge(&self, run: Trace) -> TrialResult {
        let (problem, system) = (self.problem, &*self.problem.system);
        let properties = self.goals.iter().filter_map(|goal| problem.property(goal).cloned());
        let slice = system.slice(properties.collect());
        let failures = run.replay(&slice).unwrap_or_default();
        let failing = self.goals.iter().zip(&slice.properties).zip(failures);
        let mut failing: Vec<_> = failing.filter_map(|(goal, tick)| Some((goal, tick?))).collect();
        failing.sort_by_key(|((_, property), _)| property.raised_by.is_some());
        let value = run.start_value(&system.terms, self.parameter.term);
        let (Some(&((goal, property), tick)), Some(number)) =
            (failing.first(), self.parameter.number(&value))
        else {
            return TrialResult::Undecided(None);
        };
        let table = Table::of(system, &run, &shown_first(problem, goal), &problem.roots(goal));
        let outcome = Outcome::new(Answer::Falsified(Arc::new(run)), Some(tick));
        let finding = Provisos::new(problem).applied_to(Finding::new(goal, outcome));
        if let Some(reason) = finding.reason() {
            return TrialResult::Undecided(Some(reason.to_owned()));
        }
        if property.raised_by.is_some() {
            return TrialResult::Undecided(Some(format!(
                "{}: {}",
                goal.name,
                finding.notes.join("; ")
            )));
        }
        let value = self.text(&number);
        TrialResult::Broken(number, Breach { value, property: goal.name.clone(), tick, table })
    }

    /// The number exactly, as `--set` takes it.
    pub fn text(&self, number: &Rational) -> String {
        let style = if self.parameter.is_whole() { self.parameter.style } else { Style::Exact };
        let value = self.parameter.value(number);
        value.map_or_else(
            || number.to_string(),
            |value| style.format(&self.problem.system.terms, &value),
        )
    }

    /// The terms whose cone decides the goals.
    pub fn roots(&self) -> Vec<Term> {
        self.goals.iter().flat_map(|goal| self.problem.roots(goal)).collect()
    }
}
