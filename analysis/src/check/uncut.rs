//! Says of each verdict on a cut model that it is one, and whether its run needs the cut.

use std::cell::{Cell, OnceCell};
use std::time::{Duration, Instant};

use deferent_core::{System, Trace};
use deferent_engines::Answer;
use rustc_hash::FxHashSet;

use super::machine_numbers::translate;
use crate::findings::{Finding, Verdict};
use crate::problem::{Problem, Target, abstractions_in_cone, describe_cut};
use crate::search::{ASIDE, Search};

/// The same problem without its cuts, loaded when it is first needed.
pub(super) struct Uncut<'a> {
    cut: &'a Problem,
    /// Looks for another run where the same choices give none.
    search: Option<&'a Search>,
    whole: OnceCell<Option<Problem>>,
    /// What is left of the time for all such searches.
    budget: Cell<Duration>,
}

/// What the model without the cuts does about a property.
enum InTheWhole {
    HasRun,
    HasNoRun,
    Open,
}

impl<'a> Uncut<'a> {
    pub fn new(cut: &'a Problem, search: Option<&'a Search>) -> Uncut<'a> {
        Uncut { cut, search, whole: OnceCell::new(), budget: Cell::new(2 * ASIDE) }
    }

    pub fn describe(&self, finding: &mut Finding) {
        let Some(how) = describe_cut(&self.cut.system) else { return };
        let Some(trace) = finding.trace() else {
            if finding.verdict() != Verdict::Unknown {
                finding.notes.push(format!("this was shown {how}"));
            }
            return;
        };
        let (needs_cut, note) = match self.try_in_the_whole(finding, trace) {
            Some(InTheWhole::HasRun) => (Some(false), "the uncut model has such a run too"),
            Some(InTheWhole::HasNoRun) => {
                (Some(true), "it needs the cut: the uncut model is proved to have no such run")
            }
            Some(InTheWhole::Open) => {
                (None, "it may need the cut: no such run of the uncut model was found")
            }
            None => (None, "it may need the cut: the uncut model cannot be asked this"),
        };
        finding.notes.push(format!("this run is {how}; {note}"));
        finding.needs_cut = needs_cut;
        finding.possibly_spurious |= needs_cut != Some(false);
    }

    fn try_in_the_whole(&self, finding: &Finding, trace: &Trace) -> Option<InTheWhole> {
        let whole = self.whole.get_or_init(|| self.cut.uncut()).as_ref()?;
        let is_same = |goal: &&crate::problem::Goal| goal.name == finding.goal.name;
        let (goal, system) = (whole.goals.iter().find(is_same)?, &*whole.system);
        if !abstractions_in_cone(system, whole.roots(goal)).is_empty() {
            return None;
        }
        let run = choices_in(system, &translate(trace, &self.cut.system, system));
        let property = match goal.target {
            Target::Safety(position) => &system.properties[position],
            Target::Liveness(claim) => {
                let is_lasso = run.loop_start(system, &system.justice[claim]).is_some();
                return Some(if is_lasso { InTheWhole::HasRun } else { InTheWhole::Open });
            }
        };
        // A flow stands in the system as free inputs, and past a bound it is not the model.
        let is_exact = crate::flow::flow_of(system).is_none();
        let bounds = crate::problem::Bounds::of(system);
        let is_real = |run: &Trace| is_exact && bounds.passed_by(run).is_none();
        let replayed = run.replay(&system.slice(vec![property.clone()]));
        if replayed.is_ok_and(|failures| failures[0].is_some()) && is_real(&run) {
            return Some(InTheWhole::HasRun);
        }
        let Some(search) = self.search.filter(|_| !self.budget.get().is_zero()) else {
            return Some(InTheWhole::Open);
        };
        let (started, bads) = (Instant::now(), [vec![property.bad], bounds.conditions()].concat());
        let outcomes = search.probe(system, &bads, self.budget.get().min(ASIDE));
        self.budget.set(self.budget.get().saturating_sub(started.elapsed()));
        Some(match &outcomes[0].answer {
            Answer::Falsified(run) if is_real(run) => InTheWhole::HasRun,
            _ if outcomes.iter().all(|o| matches!(o.answer, Answer::Proved(_))) => {
                InTheWhole::HasNoRun
            }
            _ => InTheWhole::Open,
        })
    }
}

/// The values of `trace` that `system` leaves to choice.
pub(super) fn choices_in(system: &System, trace: &Trace) -> Trace {
    let inputs: FxHashSet<_> = system.inputs.iter().map(|input| input.var).collect();
    let open = system.states.iter().filter(|state| state.init.is_none());
    let open: FxHashSet<_> = open.map(|state| state.var).collect();
    let mut trace = trace.clone();
    for (step, given) in trace.steps.iter_mut().enumerate() {
        given.retain(|(var, _)| inputs.contains(var) || step == 0 && open.contains(var));
    }
    trace
}
