//! A part without free choices has just one run, so following that run decides it.

use std::sync::Arc;
use std::time::Duration;

use deferent_core::watch::{Watch, WatchOptions};
use deferent_core::{Input, Op, Simulator, Sort, System, Term, Trace, Value};
use deferent_engines::processor_time;

use crate::search::Search;

/// After settling, the run is followed for as long again, or this long, to see if it moves.
const LEAST_SEQUEL: u64 = 100;

/// The slice of a deterministic part, with its watch.
pub(super) struct SingleRun {
    system: System,
    settled: Term,
    diverges: Term,
}

/// What the run does first.
pub(super) enum Fate {
    Settles {
        tick: u64,
        moves_again: Option<u64>,
    },
    Diverges {
        tick: u64,
    },
    /// Neither, in this many ticks.
    Open {
        ticks: u64,
    },
}

impl SingleRun {
    /// `None` if the part has a choice, a reset, or a function that can only be approximated.
    pub fn of(
        system: &System,
        watch: &Watch,
        options: &WatchOptions,
        window: Option<u32>,
    ) -> Option<SingleRun> {
        let mut whole = system.clone();
        let diverges = window.map_or(Term::FALSE, |window| watch.diverges(&mut whole, window));
        let system = whole.slice_with(Vec::new(), &[watch.settled, diverges]);
        let terms = &system.terms;
        let is_inexact =
            |&t: &Term| matches!(terms.op(t), Op::Math(_)) && terms.sort(t) == Sort::Real;
        // On a grid something is always due, and then a step must wait for just that.
        let timeline = whole.timeline.as_ref().filter(|timeline| timeline.grid.is_some());
        let is_forced = |input: &Input| timeline.is_some_and(|time| time.delay == input.var);
        let is_single = options.reset.is_none()
            && system.inputs.iter().all(is_forced)
            && system.states.iter().all(|state| state.init.is_some())
            && !terms.subterms(system.roots().chain([watch.settled])).iter().any(is_inexact);
        is_single.then_some(SingleRun { system, settled: watch.settled, diverges })
    }

    /// The run up to and including `tick`.
    pub fn up_to(&self, tick: u64) -> Arc<Trace> {
        if self.system.inputs.is_empty() {
            return Arc::new(Trace::new(vec![Vec::new(); tick as usize + 1]));
        }
        let mut simulator = Simulator::new(&self.system, []);
        Arc::new(Trace::new((0..=tick).map(|_| advance(&mut simulator)).collect()))
    }

    /// Follows the run for at most `ticks` and `budget`, or until it ends. Exact numbers can grow
    /// without limit, so the budget is processor time and no count of steps.
    pub fn follow(&self, ticks: u64, budget: Duration, search: &Search) -> Fate {
        let end = processor_time() + budget;
        let mut simulator = Simulator::new(&self.system, [self.settled, self.diverges]);
        let mut may_go_on = true;
        let mut steps = (0..).map_while(|tick: u64| {
            advance(&mut simulator);
            let is_in_budget = processor_time() < end && !search.is_over();
            let exists = may_go_on && simulator.constraints_hold() && is_in_budget;
            may_go_on = simulator.guards_hold();
            exists.then(|| (tick, simulator.holds(self.settled), simulator.holds(self.diverges)))
        });
        let mut followed = 0;
        while let Some((tick, is_settled, diverges)) = steps.next().filter(|_| followed < ticks) {
            if diverges {
                return Fate::Diverges { tick };
            }
            if is_settled {
                let mut sequel = steps.take(tick.max(LEAST_SEQUEL) as usize);
                let moves_again = sequel.find(|(_, is_settled, _)| !is_settled).map(|step| step.0);
                return Fate::Settles { tick, moves_again };
            }
            followed += 1;
        }
        Fate::Open { ticks: followed }
    }
}

/// Takes the only next step, and gives its inputs.
fn advance(simulator: &mut Simulator<'_>) -> Vec<(Term, Value)> {
    let mut given = Vec::new();
    simulator.step(&given);
    simulator.compute_inputs(&mut given);
    given
}
