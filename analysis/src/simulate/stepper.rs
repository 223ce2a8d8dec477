//! Makes the open choices of each tick, so that the model's restrictions hold.

use deferent_core::{Draw, SignalId, Simulator, System, Term, Value};
use deferent_engines::Answer;
use fastrand::Rng;

use super::draw;
use super::inputs::{Inputs, Row};
use crate::error::Error;
use crate::flow::Follower;
use crate::search::{ASIDE, Search};

/// Random tries in one tick, before a solver is asked or the best so far is taken.
const ATTEMPTS: usize = 200;
/// Cells with numbers that differ by this fraction still match.
const TOLERANCE: f64 = 1e-9;

pub(super) struct Stepper<'a> {
    pub simulator: Simulator<'a>,
    system: &'a System,
    inputs: &'a Inputs,
    /// Finds the choices that chance does not.
    search: Option<&'a Search>,
    random: Rng,
    /// Integrates the differential equations, if the system leaves them unsolved.
    follower: Option<Follower<'a>>,
    /// Whether that has failed in the latest tick.
    is_lost: bool,
    is_first: bool,
    /// The first tick in which computed signals differ from the input file.
    pub differs_from: Option<usize>,
    /// How many choices were tried on this run.
    pub evaluations: usize,
    /// Whether the latest tick can have no successor.
    is_stuck: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Taken,
    /// The model's own run has no such tick.
    Ended,
}

/// What a choice gets wrong, worst first: constraints, guards, and cells of the input file.
type Misses = (bool, bool, usize);

impl<'a> Stepper<'a> {
    pub fn new(
        system: &'a System,
        mut observed: Vec<Term>,
        inputs: &'a Inputs,
        search: Option<&'a Search>,
        seed: u64,
    ) -> Stepper<'a> {
        if !inputs.rows.is_empty() {
            observed.extend(system.signals.iter().flat_map(|signal| signal.terms()));
        }
        let (simulator, random) =
            (Simulator::new(system, observed).rounding(), Rng::with_seed(seed));
        let ((differs_from, evaluations, is_stuck, is_lost), follower) =
            (Default::default(), Follower::of(system));
        Stepper {
            simulator,
            system,
            inputs,
            search,
            random,
            follower,
            is_lost,
            is_first: true,
            differs_from,
            evaluations,
            is_stuck,
        }
    }

    /// Goes back to before tick 0. The next run makes other choices.
    pub fn restart(&mut self) {
        self.simulator.restart();
        (self.evaluations, self.is_stuck) = (0, false);
    }

    /// The position of the first property that fails in the latest tick.
    pub fn failing(&self) -> Option<usize> {
        self.system.properties.iter().position(|fault| self.simulator.holds(fault.bad))
    }

    pub fn step(&mut self, tick: usize) -> Result<Step, Error> {
        if self.is_stuck {
            return self.explain_the_end(tick);
        }
        self.evaluations += 1;
        self.is_first = tick == 0;
        let unlisted = Row::default();
        let row = self.inputs.rows.get(tick).unwrap_or(&unlisted);
        let mut best = self.choose(tick, row);
        self.simulator.step(&best);
        let has_choice = best.len() > row.given.len();
        self.complete(&mut best, row);
        let mut misses = self.misses(row);
        for _ in 0..ATTEMPTS {
            if misses == Misses::default() || !has_choice {
                break;
            }
            let choice = self.choose(tick, row);
            self.keep_if_better(choice, row, &mut best, &mut misses);
        }
        for with_guards in [true, false] {
            if has_choice && (misses.0 || with_guards && misses.1) {
                let solved = self.solve(tick, row, with_guards);
                solved
                    .into_iter()
                    .for_each(|c| self.keep_if_better(c, row, &mut best, &mut misses));
            }
        }
        if has_choice {
            self.simulator.retry(&best);
        }
        if self.is_lost {
            return Err(Error::input(format!(
                "in tick {tick} the differential equations cannot be integrated: a value grows \
                 without bound, leaves its domain, or switches back and forth; `--step SECONDS` \
                 takes fixed steps instead"
            )));
        }
        self.conclude(tick, misses)
    }

    /// Adds the inputs that follow from the state, and runs the tick again.
    fn complete(&mut self, choice: &mut Vec<(Term, Value)>, row: &Row) {
        if let Some(follower) = &mut self.follower {
            self.is_lost =
                follower.complete(&self.simulator, &row.given, self.is_first, choice).is_err();
            self.simulator.retry(choice);
        }
        self.simulator.compute_inputs(choice);
    }

    /// No choice that was tried gives the latest tick a successor. Only if none at all does, has
    /// the model ended.
    fn explain_the_end(&self, tick: usize) -> Result<Step, Error> {
        let Some(search) = self.search else { return Ok(Step::Ended) };
        let system = self.system;
        let constraints = system.constraints.iter().map(|constraint| constraint.term);
        let conditions: Vec<Term> = constraints.chain(system.guards.iter().copied()).collect();
        let has_values = self.inputs.rows.get(tick - 1).is_some_and(|row| !row.given.is_empty());
        let cause = match search.solve_step(system, &self.simulator, &conditions, &[]) {
            Answer::Proved(_) => return Ok(Step::Ended),
            Answer::Falsified(_) if has_values => "the input file's values do not allow it",
            _ => "no choice that allows it was found",
        };
        Err(Error::input(format!("this run cannot go on to tick {tick}: {cause}")))
    }

    fn conclude(&mut self, tick: usize, misses: Misses) -> Result<Step, Error> {
        let (breaks_constraint, breaks_guard, mismatches) = misses;
        if breaks_constraint {
            let broken = self.system.constraints.iter().find(|c| !self.simulator.holds(c.term));
            let name = broken.map_or("the initial condition", |constraint| &constraint.name);
            return Err(Error::input(format!(
                "in tick {tick}, no choice of inputs meets `{name}`"
            )));
        }
        if self.system.ended.is_some_and(|ended| self.simulator.holds(ended)) {
            return Ok(Step::Ended);
        }
        if mismatches > 0 {
            self.differs_from.get_or_insert(tick);
        }
        self.is_stuck = breaks_guard;
        Ok(Step::Taken)
    }

    fn keep_if_better(
        &mut self,
        mut choice: Vec<(Term, Value)>,
        row: &Row,
        best: &mut Vec<(Term, Value)>,
        least: &mut Misses,
    ) {
        self.evaluations += 1;
        self.simulator.retry(&choice);
        self.complete(&mut choice, row);
        let misses = self.misses(row);
        if misses < *least {
            (*best, *least) = (choice, misses);
        }
    }

    /// What the row gives, and a random value for everything else that is free in this tick.
    fn choose(&mut self, tick: usize, row: &Row) -> Vec<(Term, Value)> {
        let System { terms, inputs, states, .. } = self.system;
        let unset = states.iter().filter(|state| tick == 0 && state.init.is_none());
        let inputs = inputs.iter().filter(|input| !matches!(input.draw, Draw::Computed(_)));
        let free = inputs.map(|i| (i.var, i.draw)).chain(unset.map(|s| (s.var, Draw::Any)));
        let open = free.filter(|(var, _)| row.given.iter().all(|(given, _)| given != var));
        let drawn = open
            .map(|(var, how)| (var, draw::value(terms, terms.sort(var), how, &mut self.random)));
        drawn.chain(row.given.iter().cloned()).collect()
    }

    fn misses(&self, row: &Row) -> Misses {
        let differs = |(id, expected): &&(SignalId, String)| {
            !is_same_cell(&self.simulator.cell(&self.system.signals[id.0]), expected)
        };
        // A fault ends the run, and is no reason to choose again.
        let is_blocked = !self.simulator.guards_hold() && self.failing().is_none();
        (
            !self.simulator.constraints_hold(),
            is_blocked,
            row.expected.iter().filter(differs).count(),
        )
    }

    /// Asks the engines for a choice, where the restrictions are too narrow for chance.
    fn solve(&self, tick: usize, row: &Row, with_guards: bool) -> Option<Vec<(Term, Value)>> {
        let (system, search) = (self.system, self.search?);
        let guards = system.guards.iter().copied().filter(|_| with_guards);
        let answer = if tick == 0 {
            let mut start = system.clone();
            let mut conditions: Vec<Term> = guards.collect();
            for (var, value) in &row.given {
                let value = start.terms.constant(value.clone());
                conditions.push(start.terms.eq(*var, value));
            }
            let started = start.previous(Term::TRUE);
            let all = start.terms.all(conditions);
            let at_start = start.terms.ite(started, Term::FALSE, all);
            search.ask(&start, at_start, ASIDE)
        } else {
            let conditions: Vec<Term> =
                system.constraints.iter().map(|c| c.term).chain(guards).collect();
            search.solve_step(system, &self.simulator, &conditions, &row.given)
        };
        let Answer::Falsified(trace) = answer else { return None };
        Some([trace.steps.first()?.clone(), row.given.clone()].concat())
    }
}

fn is_same_cell(a: &str, b: &str) -> bool {
    let numbers = a.parse::<f64>().ok().zip(b.parse::<f64>().ok());
    a == b || numbers.is_some_and(|(a, b)| (a - b).abs() <= TOLERANCE * a.abs().max(b.abs()))
}
