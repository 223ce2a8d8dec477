//! Bounded model checking in which one step can stand for many turns of a counting loop (after
//! Frohn and Giesl, 2024).
//!
//! A loop is a few steps under fixed inputs that add constants to some numbers and restore the
//! rest. Its condition is a conjunction that is linear in those numbers, so if it holds before the
//! first and the last turn, it holds before each. The trace has every step and is replayed
//! by the checker, and the engine never proves anything. Unlike the paper, it learns loops from
//! queries of their own and starts the unrolling again after each.

use std::rc::Rc;
use std::sync::Arc;

use deferent_core::{
    Engine, EngineOption, GaveUp, Lane, Link, Op, OptionInfo, Progress, Rational, Settings, Sort,
    System, Task, Term, Terms, Trace, Value,
};
use deferent_solvers::smt::{Profile, SmtContext, SmtResult, SmtUnrolling};
use rustc_hash::{FxHashMap, FxHashSet};

use super::common::assignment::Assignment;
use super::common::implicant::implicant;
use super::common::linear::Linear;
use super::common::project::Conjunction;
use super::common::{ARITHMETIC, MAX_STEPS, in_context, report_trace};
use crate::options::steps_within_bound;

const PERIOD: EngineOption<usize> = EngineOption::count(
    "period",
    4,
    1..=32,
    "the most steps in one turn of a loop; each length costs a query in every step",
);
const LOOPS: EngineOption<usize> = EngineOption::count(
    "loops",
    12,
    1..=1000,
    "the most loops to learn; each makes every step larger",
);
const DEPTH: EngineOption<usize> = EngineOption::count(
    "depth",
    24,
    1..=100_000,
    "the most steps and leaps in a run; beyond that, plain BMC does as well",
);

pub struct Accelerate;

impl Engine for Accelerate {
    fn name(&self) -> &str {
        "accel"
    }

    fn summary(&self) -> &str {
        "looks for deep counterexamples by leaping over counting loops"
    }

    fn options(&self) -> Vec<OptionInfo> {
        vec![PERIOD.info(), LOOPS.info(), DEPTH.info(), ARITHMETIC.info()]
    }

    fn is_built_in(&self) -> bool {
        true
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        if super::common::is_left_to_solvers(task) {
            return Ok(Vec::new());
        }
        super::common::lane_for_numbers(task, self.name(), 25)
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        let longest = steps_within_bound(task).map_or(MAX_STEPS, |steps| steps.min(MAX_STEPS));
        in_context(lane, link, |context| {
            let mut search = LeapingBmc::new(&task.system, &lane.settings, longest);
            while let Some(found) = search.explore(context, task, link)? {
                search.add(found);
            }
            Ok(())
        })
    }
}

/// Some steps in a row under the same inputs, in terms of the first.
#[derive(Clone)]
struct LoopTurn {
    period: usize,
    /// Each state variable afterwards.
    after: Vec<Term>,
    /// That all the steps can be taken.
    allowed: Term,
}

struct Loop {
    period: usize,
    /// What a turn adds to each state variable.
    drift: Vec<Rational>,
    condition: Term,
}

struct LeapingBmc<'a> {
    original: &'a System,
    settings: &'a Settings,
    /// The original, with leaps.
    system: System,
    longest: usize,
    /// Each turn, and the condition that it is a loop that is not known yet.
    turns: Vec<(LoopTurn, Term)>,
    /// For each loop, the input that picks it and its period.
    leaps: Vec<(Term, usize)>,
    /// The input that says how many turns a leap has.
    count: Term,
}

impl<'a> LeapingBmc<'a> {
    fn new(original: &'a System, settings: &'a Settings, longest: usize) -> LeapingBmc<'a> {
        let mut system = original.clone();
        let count = system.add_input("turns", Sort::Int);
        let terms = &mut system.terms;
        let vars: Vec<Term> = original.states.iter().map(|state| state.var).collect();
        let constraints = original.constraints.iter().map(|constraint| constraint.term);
        let allowed = terms.all(constraints.chain(original.guards.iter().copied()));
        let step = LoopTurn {
            period: 1,
            after: original.states.iter().map(|s| s.next).collect(),
            allowed,
        };
        let mut turns = Vec::new();
        let mut turn = step.clone();
        while turn.period <= settings.get(&PERIOD) {
            turns.push((turn.clone(), repeats(terms, &vars, &turn)));
            turn = compose(terms, &vars, &turn, &step);
        }
        LeapingBmc { original, settings, system, longest, turns, leaps: Vec::new(), count }
    }

    /// Unrolls until it finds a new loop, reports a counterexample or reaches its depth.
    fn explore(
        &self,
        context: &Rc<SmtContext>,
        task: &Task,
        link: &Arc<dyn Link>,
    ) -> SmtResult<Option<(usize, Assignment)>> {
        let (system, terms) = (&self.system, &self.system.terms);
        let mut run = SmtUnrolling::from_start(context, system, Profile::of(terms, system.roots()));
        while run.last < self.settings.get(&DEPTH).min(self.longest) {
            link.progress(Progress { depth: run.last, lemmas: self.leaps.len() });
            let fails = run.solver.assumption(terms, system.properties[0].bad, run.last);
            if !self.leaps.is_empty() && run.solver.check(&[fails])? {
                let Some(trace) = self.expand(run.trace()?) else { break };
                return report_trace(&task.system, link, trace).map(|()| None);
            }
            let has_room = self.leaps.len() < self.settings.get(&LOOPS);
            let candidates = if has_room { &self.turns[..] } else { &[] };
            for (turn, is_new) in candidates {
                run.solver.push();
                run.solver.assert_term(terms, *is_new, run.last);
                let found = run.solver.check(&[])?;
                let model = found.then(|| {
                    Assignment::read(&mut run.solver, terms, &Assignment::leaves(system), run.last)
                });
                run.solver.pop();
                if let Some(model) = model.transpose()? {
                    return Ok(Some((turn.period, model)));
                }
            }
            run.extend();
        }
        Ok(None)
    }

    /// The loop around the turn that `model` takes, unless its condition is not linear.
    fn generalise(&mut self, period: usize, model: &mut Assignment) -> Option<Loop> {
        let (turn, terms) = (&self.turns[period - 1].0, &mut self.system.terms);
        let (mut drift, mut roots, mut moving) =
            (Vec::new(), vec![turn.allowed], FxHashSet::default());
        for (state, &after) in self.original.states.iter().zip(&turn.after) {
            let change = match terms.sort(after) {
                Sort::Int | Sort::Real => {
                    model.number(terms, after) - model.number(terms, state.var)
                }
                _ => Rational::ZERO,
            };
            let one = terms.int(1);
            let expected = shifted(terms, state.var, &change, one);
            roots.push(terms.eq(after, expected));
            moving.extend((!change.is_zero()).then_some(state.var));
            drift.push(change);
        }
        let literals = implicant(terms, model, &roots, &FxHashSet::default());
        let conjunction = Conjunction::new(terms, model, &literals);
        if !model.holds_all(terms, &roots)
            || terms.vars_of(conjunction.opaque(terms)).iter().any(|v| moving.contains(v))
        {
            return None;
        }
        let linear: Vec<Term> = conjunction.comparisons.iter().map(|c| c.to_term(terms)).collect();
        Some(Loop {
            period,
            drift,
            condition: terms.all(linear.into_iter().chain(conjunction.others)),
        })
    }

    fn add(&mut self, (period, mut model): (usize, Assignment)) {
        let Some(found) = self.generalise(period, &mut model) else {
            self.turns[period - 1].1 = Term::FALSE;
            return;
        };
        let leaps = self.system.add_input("leaps", Sort::Bool);
        let terms = &mut self.system.terms;
        let (one, most) = (terms.int(1), terms.int(self.longest / found.period));
        let before_last = terms.sub(self.count, one);
        let mut last_turn = FxHashMap::default();
        for (state, change) in self.system.states.iter_mut().zip(&found.drift) {
            last_turn.insert(state.var, shifted(terms, state.var, change, before_last));
            let landing = shifted(terms, state.var, change, self.count);
            state.next = terms.ite(leaps, landing, state.next);
        }
        let still = terms.substitute(&[found.condition], &mut last_turn)[0];
        let needs = [terms.lt(one, self.count), terms.le(self.count, most), found.condition, still];
        let needs = terms.all(needs);
        self.system.guards.push(terms.implies(leaps, needs));
        let is_other = terms.not(found.condition);
        self.turns.iter_mut().for_each(|(_, is_new)| *is_new = terms.and(*is_new, is_other));
        self.leaps.push((leaps, found.period));
    }

    /// The run of the original system, unless it is too long.
    fn expand(&self, short: Trace) -> Option<Trace> {
        let (last, mut steps) = (short.steps.len() - 1, Vec::new());
        for (step, mut given) in short.steps.into_iter().enumerate() {
            let value = |var: Term| given.iter().find(|entry| entry.0 == var).map(|entry| &entry.1);
            // The newest leap is the outermost choice.
            let leap =
                self.leaps.iter().rev().find(|leap| value(leap.0).is_some_and(Value::is_true));
            let length = match leap {
                Some(&(_, period)) if step < last => {
                    usize::try_from(value(self.count)?.to_integer()?).ok()? * period
                }
                _ => 1,
            };
            given.retain(|entry| entry.0 < self.count);
            steps.extend(std::iter::repeat_n(given, length.min(self.longest - steps.len())));
        }
        let trace = Trace::new(steps);
        (trace.steps.len() < self.longest
            || trace.replay(self.original).is_ok_and(|failures| failures[0].is_some()))
        .then_some(trace)
    }
}

/// `var + count * change`.
fn shifted(terms: &mut Terms, var: Term, change: &Rational, count: Term) -> Term {
    if change.is_zero() {
        return var;
    }
    Linear::leaf(var).plus(&Linear::leaf(count), change).to_term(terms, terms.sort(var))
}

fn compose(terms: &mut Terms, vars: &[Term], first: &LoopTurn, second: &LoopTurn) -> LoopTurn {
    let mut replacements = vars.iter().copied().zip(first.after.iter().copied()).collect();
    let allowed = terms.substitute(&[second.allowed], &mut replacements)[0];
    LoopTurn {
        period: first.period + second.period,
        after: terms.substitute(&second.after, &mut replacements),
        allowed: terms.and(first.allowed, allowed),
    }
}

/// That two turns in a row change the state, and both in the same way.
fn repeats(terms: &mut Terms, vars: &[Term], turn: &LoopTurn) -> Term {
    let twice = compose(terms, vars, turn, turn);
    let (mut alike, mut unchanged) = (twice.allowed, Term::TRUE);
    for ((&start, &middle), &end) in vars.iter().zip(&turn.after).zip(&twice.after) {
        let stays = terms.eq(start, middle);
        let is_steady = match terms.sort(start) {
            Sort::Int | Sort::Real => {
                let changes = [terms.sub(middle, start), terms.sub(end, middle)];
                terms.apply(Op::Eq, &changes)
            }
            _ => stays,
        };
        (alike, unchanged) = (terms.and(alike, is_steady), terms.and(unchanged, stays));
    }
    let changes = terms.not(unchanged);
    terms.and(alike, changes)
}
