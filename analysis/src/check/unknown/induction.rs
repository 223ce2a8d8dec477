//! A counterexample to induction: a few ticks from any state, in the last of which a property fails.

use deferent_core::{State, System, Term, Trace};
use deferent_engines::Answer;

use super::Inquiry;
use crate::check::runs::shown_first;
use crate::findings::{Explanation, Table, open_parameters, values_on};
use crate::problem::{Goal, Problem};
use crate::search::asking;

/// How many terms may be evaluated to bring a state nearer to the initial one.
const TIDYING_BUDGET: usize = 500_000;

/// The step of the induction for one property.
pub(super) struct InductionStep<'a> {
    problem: &'a Problem,
    goal: &'a Goal,
    /// The property's cone. A run starts anywhere, and goes on only while the property holds.
    anywhere: System,
    /// The states of that cone, as the model has them.
    states: Vec<State>,
}

impl<'a> InductionStep<'a> {
    /// `known` are invariants of `system`, which is the problem's with more terms.
    pub fn new(
        problem: &'a Problem,
        goal: &'a Goal,
        system: &System,
        known: &[Term],
    ) -> InductionStep<'a> {
        let bad = problem.roots(goal)[0];
        let mut anywhere = asking(system, &[bad]);
        let states = anywhere.states.clone();
        anywhere.states.iter_mut().for_each(|state| state.init = None);
        anywhere.initial.clear();
        known.iter().for_each(|&invariant| anywhere.add_constraint("lemma", invariant));
        let holds = anywhere.terms.not(bad);
        anywhere.guards.push(holds);
        InductionStep { problem, goal, anywhere, states }
    }

    /// Puts a run into `explanation` on which the property holds for `lead` ticks and then fails.
    pub fn explain(&self, lead: usize, inquiry: &Inquiry<'_>, explanation: &mut Explanation) {
        if inquiry.is_over() {
            return;
        }
        let mut question = self.anywhere.clone();
        let is_late = (0..lead).fold(Term::TRUE, |earlier, _| question.previous(earlier));
        question.properties[0].bad = question.terms.and(question.properties[0].bad, is_late);
        question.terms.freeze();
        let Some(Answer::Falsified(run)) = inquiry.ask("bmc", &question, Some(lead)) else {
            return;
        };
        let run = self.nearer_to_the_start(&question, Trace::clone(&run), inquiry);
        let terms = &question.terms;
        let has_moved = |state: &&State| {
            let initial = state.init.and_then(|init| terms.value(init));
            initial.is_some_and(|initial| *initial != run.start_value(terms, state.var))
        };
        let suspects: Vec<Term> = self.states.iter().filter(has_moved).map(|s| s.var).collect();
        explanation.suspects = values_on(&question, &run, &suspects);
        explanation.induction = Some(self.table(&run, &suspects));
    }

    /// Gives each state variable its initial value back, if the run then still fails at its end.
    /// A solver gives arbitrary values to what does not matter, and those would mislead.
    fn nearer_to_the_start(
        &self,
        question: &System,
        mut run: Trace,
        inquiry: &Inquiry<'_>,
    ) -> Trace {
        let terms = &question.terms;
        let cost = terms.subterms(question.roots()).len() * run.steps.len();
        let mut tries_left = TIDYING_BUDGET / cost.max(1);
        for state in &self.states {
            let Some(initial) = state.init.and_then(|init| terms.value(init)) else { continue };
            if run.start_value(terms, state.var) == *initial {
                continue;
            }
            if tries_left == 0 || inquiry.is_over() {
                break;
            }
            tries_left -= 1;
            let mut tidier = run.clone();
            tidier.steps[0].retain(|(var, _)| *var != state.var);
            tidier.steps[0].push((state.var, initial.clone()));
            if tidier.replay(question).is_ok_and(|failures| failures[0].is_some()) {
                run = tidier;
            }
        }
        run
    }

    /// The suspects come right after what the property names.
    fn table(&self, run: &Trace, suspects: &[Term]) -> Table {
        let (problem, goal) = (self.problem, self.goal);
        let mut system = System::clone(&problem.system);
        let roots = problem.roots(goal);
        let cone = system.cone(system.restrictions().chain(roots.iter().copied()));
        let in_cone = system.states.iter_mut().filter(|s| cone.binary_search(&s.var).is_ok());
        in_cone.for_each(|state| state.init = None);
        let mut table = Table::led_by(suspects, &system, run, &shown_first(problem, goal), &roots);
        table.parameters = values_on(&system, run, &open_parameters(&problem.system));
        for (tick, row) in table.rows.iter_mut().enumerate() {
            row[0] = if tick == 0 { "n".to_owned() } else { format!("n+{tick}") };
        }
        table
    }
}
