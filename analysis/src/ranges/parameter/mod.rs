//! The interval of a parameter over which the properties hold, and the nearest values that break one.

mod trial;
mod walk;

use std::collections::BTreeMap;
use std::time::Duration;

use deferent_core::{Datum, Diagnostic, Numbers, Rational, Registry, SignalKind, System};

use super::decimal::{self, Grid};
use super::limit::{Direction, RangeLimit, Scalar};
use crate::check::{caveats, time_stop, vacuity};
use crate::error::Error;
use crate::findings::{Table, Verdict, open_parameters};
use crate::problem::{Goal, GoalKind, Problem, discretisation};
use crate::raising;
use crate::search::{ASIDE, Search};
use trial::{TrialResult, Trials};
use walk::{Step, Walk};

/// If the present value is not safe, others are tried this many powers of ten nearer and further.
const SEARCHED_DECADES: i32 = 2;
/// In one pass, this many of those may stay undecided.
const MAX_OPEN_STARTS: usize = 4;

/// The answer of [`Session::parameter_range`](crate::Session::parameter_range).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ParameterRange {
    /// The parameter's name.
    pub name: String,
    /// The value that the model gives it.
    pub value: String,
    /// Whether the properties hold with that value.
    pub verdict: Verdict,
    /// The lower and the upper end of an interval over which all properties are proved, each `None`
    /// if there is no end. It lies around the present value, or else around a safe one near it.
    /// Its proofs have passed the checker.
    pub proved: Option<[Option<RangeLimit>; 2]>,
    /// The nearest value below the interval that is known to break a property. With no interval,
    /// the nearest that is at most the present value.
    pub below: Option<Breach>,
    /// The nearest such value above.
    pub above: Option<Breach>,
    /// Whether a time limit or a cancellation ended the search. What it says holds all the same.
    pub was_stopped: bool,
    /// How numbers were read, for formats that leave a choice.
    pub numbers: Option<Numbers>,
    /// How long it took.
    pub seconds: f64,
    /// The assumptions and approximations that the answer rests on.
    pub notes: Vec<String>,
    /// Reasons to doubt that the answer says what the user meant.
    pub warnings: Vec<String>,
    /// Faults in Deferent or a plugin, such as evidence that failed its check.
    pub internal_errors: Vec<String>,
}

/// A value of a parameter with which a run breaks a property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Breach {
    /// The value, as `--set` takes it.
    pub value: String,
    /// The name of the property, or of a run-time fault that bears on one.
    pub property: String,
    /// The tick in which it fails.
    pub tick: usize,
    /// The run.
    pub table: Table,
}

pub(crate) fn run(
    asked: &Problem,
    name: &str,
    registry: &Registry,
    search: &Search,
    observer: &mut dyn FnMut(&ParameterRange),
) -> Result<ParameterRange, Error> {
    let name = &name.replace('`', "");
    let (present, problem) = opened(asked, name, registry)?;
    crate::flow::refuse(&problem.system, "the range of a parameter")?;
    let parameter = scalar_of(&problem.system, name)?;
    if !open_parameters(&problem.system).contains(&parameter.term) {
        return Err(Error::input(format!("`{name}` cannot be left open")));
    }
    let is_safety = |goal: &&Goal| matches!(goal.kind, GoalKind::Invariant | GoalKind::Fault);
    let (goals, left_out): (Vec<&Goal>, Vec<&Goal>) = problem.goals.iter().partition(is_safety);
    if goals.iter().all(|goal| goal.is_aside) {
        return Err(Error::input(format!(
            "the range of `{name}` needs an invariant: give one with -p"
        )));
    }
    let assumed = problem.assumptions().iter().map(|assumed| format!("assuming {}", assumed.name));
    let mut notes: Vec<String> = assumed.chain(problem.system.notes.clone()).collect();
    notes.extend(discretisation(&problem.system).map(|how| format!("discretised: {how}")));
    notes.extend(
        left_out.iter().map(|goal| format!("`{}` is no invariant, and is left out", goal.name)),
    );

    let trials = Trials { problem: &problem, goals, parameter, search };
    let (walks, breaches, obstacle) = Default::default();
    let mut sweep = Sweep { name, trials, present, walks, breaches, notes, obstacle };
    for patience in super::patience(search) {
        if search.is_over() || !sweep.pass(patience, observer) {
            break;
        }
    }
    sweep.round_breaks();
    let mut range = sweep.range();
    range.notes.extend(caveats::notes_behind(&problem.system, sweep.trials.roots(), search));
    let no_run = vacuity::existence_of_runs(asked, search).1;
    range.warnings.extend(no_run.or_else(|| vacuity::dead_end(asked, search)));
    range.warnings.extend(time_stop::warning(&asked.system, search));
    range.internal_errors = search.internal_errors();
    Ok(range)
}

/// The present value of the parameter, and the same problem with the parameter left open.
fn opened(asked: &Problem, name: &str, registry: &Registry) -> Result<(Rational, Problem), Error> {
    let scalar = scalar_of(&asked.system, name)?;
    let present = asked.system.terms.value(scalar.term).and_then(|value| scalar.number(value));
    let (Some(present), Some(mut origin)) = (present, asked.origin.clone()) else {
        let wanted = "a finite value to start from, in a model that is read from a file";
        return Err(Error::input(format!("the range of `{name}` needs {wanted}")));
    };
    raising::apply(&mut origin, (name.to_owned(), "?".to_owned()));
    Ok((present, asked.reloaded(registry, origin)?))
}

fn scalar_of(system: &System, name: &str) -> Result<Scalar, Diagnostic> {
    let parameters = || system.signals.iter().filter(|signal| signal.kind == SignalKind::Parameter);
    let Some(signal) = parameters().find(|signal| signal.name == name) else {
        let error = Diagnostic::new(format!("the model has no parameter named `{name}`"));
        return Err(error.suggesting(name, parameters().map(|signal| &signal.name)));
    };
    match signal.value {
        Datum::Scalar(term, style) if system.terms.sort(term).is_numeric() => {
            Ok(Scalar::new(&system.terms, term, style))
        }
        _ => Err(Diagnostic::new(format!("`{name}` is not a number, so it has no range"))),
    }
}

/// All that is known of the parameter so far.
struct Sweep<'a> {
    name: &'a str,
    trials: Trials<'a>,
    present: Rational,
    /// Downward and upward, once some value is proved safe.
    walks: Option<[Walk; 2]>,
    breaches: BTreeMap<Rational, Breach>,
    notes: Vec<String>,
    /// Why some values stay undecided, where more time would not help.
    obstacle: Option<String>,
}

impl Sweep<'_> {
    /// Asks until nothing is left that `patience` decides. Gives whether another pass may do more.
    fn pass(&mut self, patience: Duration, observer: &mut dyn FnMut(&ParameterRange)) -> bool {
        let mut is_open = false;
        if self.walks.is_none() {
            is_open = self.find_start(patience);
        }
        let Some(mut walks) = self.walks.clone() else { return is_open };
        walks.iter_mut().for_each(Walk::reopen);
        let mut has_moved = true;
        while std::mem::take(&mut has_moved) {
            for (position, direction) in Direction::BOTH.into_iter().enumerate() {
                observer(&self.range());
                if self.trials.search.is_over() {
                    return false;
                }
                let walk = &mut walks[position];
                let Some(step) = walk.next_step() else { continue };
                is_open |= !self.take(step, walk, direction, patience);
                has_moved = true;
                self.walks = Some(walks.clone());
            }
        }
        is_open
    }

    /// Gives whether the step was decided, or cannot be.
    fn take(
        &mut self,
        step: Step,
        walk: &mut Walk,
        direction: Direction,
        patience: Duration,
    ) -> bool {
        let Some(from) = &walk.proved else { return true };
        let result = match &step {
            Step::Rest(end) => self.trials.stretch(direction, from, end.as_ref(), patience),
            Step::UpTo(end) => self.trials.stretch(direction, from, Some(end), patience),
            Step::Single(value) => self.trials.single(&direction.orient(value), patience),
        };
        match result {
            TrialResult::Proved => walk.note_proof(step),
            TrialResult::Broken(value, breach) => {
                walk.note_break(direction.orient(&value));
                self.breaches.insert(value, breach);
            }
            TrialResult::Undecided(reason) => {
                walk.note_undecided(step);
                return self.note(reason);
            }
        }
        true
    }

    /// A solver's value can be any fraction, so a round one beside it is shown if that breaks too.
    fn round_breaks(&mut self) {
        for (walk, direction) in self.walks.iter_mut().flatten().zip(Direction::BOTH) {
            let Some(rounded) = walk.rounded_break() else { continue };
            let result = self.trials.single(&direction.orient(&rounded), ASIDE);
            if let TrialResult::Broken(value, breach) = result {
                walk.broken = Some(direction.orient(&value));
                self.breaches.insert(value, breach);
            }
        }
    }

    /// Keeps the first reason for which values stay undecided, and gives whether there is one.
    fn note(&mut self, reason: Option<String>) -> bool {
        let Some(reason) = reason else { return false };
        self.obstacle.get_or_insert(reason);
        true
    }

    /// Looks for a safe value: the present one, or else one near it. Gives whether any stays open.
    fn find_start(&mut self, patience: Duration) -> bool {
        let grid = Grid::around(&self.present, self.trials.parameter.is_whole());
        let mut open = 0;
        for value in starts(&self.present, &grid) {
            if open >= MAX_OPEN_STARTS || self.trials.search.is_over() {
                break;
            }
            if self.breaches.contains_key(&value) || self.trials.parameter.value(&value).is_none() {
                continue;
            }
            match self.trials.single(&value, patience) {
                TrialResult::Proved => {
                    self.walks = Some(
                        Direction::BOTH.map(|direction| self.walk_from(&value, direction, &grid)),
                    );
                    break;
                }
                TrialResult::Broken(value, breach) => drop(self.breaches.insert(value, breach)),
                TrialResult::Undecided(reason) => open += usize::from(!self.note(reason)),
            }
        }
        open > 0
    }

    fn walk_from(&self, start: &Rational, direction: Direction, grid: &Grid) -> Walk {
        let start = direction.orient(start);
        let mut walk = Walk::new(start.clone(), grid.clone());
        let broken = self.breaches.keys().map(|value| direction.orient(value));
        broken.filter(|value| *value > start).for_each(|value| walk.note_break(value));
        walk
    }

    fn range(&self) -> ParameterRange {
        let end = |walk: &Walk, direction: Direction| {
            let limit = walk.proved.as_ref()?;
            let value = self.trials.text(&direction.orient(&limit.value));
            Some(RangeLimit { value, is_strict: limit.is_strict })
        };
        let breach = |walk: &Walk, direction: Direction| {
            self.breaches.get(&direction.orient(walk.broken.as_ref()?))
        };
        let [below, above] = match &self.walks {
            Some([down, up]) => [breach(down, Direction::Down), breach(up, Direction::Up)],
            None => {
                let mut sides =
                    self.breaches.iter().partition::<Vec<_>, _>(|b| *b.0 <= self.present);
                [sides.0.pop(), sides.1.first().copied()].map(|found| Some(found?.1))
            }
        };
        let covers = |(walk, direction): (&Walk, Direction)| {
            walk.proved.as_ref().is_none_or(|limit| limit.admits(&direction.orient(&self.present)))
        };
        let verdict = match &self.walks {
            Some(walks) if walks.iter().zip(Direction::BOTH).all(covers) => Verdict::Proved,
            _ if self.breaches.contains_key(&self.present) => Verdict::Falsified,
            _ => Verdict::Unknown,
        };
        let obstacle =
            self.obstacle.iter().map(|reason| format!("some values stay undecided: {reason}"));
        ParameterRange {
            name: self.name.to_owned(),
            value: self.trials.text(&self.present),
            verdict,
            proved: (self.walks.as_ref())
                .map(|[down, up]| [end(down, Direction::Down), end(up, Direction::Up)]),
            below: below.cloned(),
            above: above.cloned(),
            was_stopped: self.trials.search.is_over(),
            numbers: self.trials.problem.system.numbers,
            seconds: self.trials.search.elapsed().as_secs_f64(),
            notes: self.notes.iter().cloned().chain(obstacle).collect(),
            warnings: Vec::new(),
            internal_errors: Vec::new(),
        }
    }
}

/// The present value, and then others at round distances from it, nearest first.
fn starts(present: &Rational, grid: &Grid) -> Vec<Rational> {
    let middle = decimal::exponent(&grid.scale);
    let powers = (middle - SEARCHED_DECADES..=middle + SEARCHED_DECADES).map(decimal::power_of_ten);
    let distances =
        powers.flat_map(|power| [1, 2, 5].map(|factor| &power * Rational::from(factor)));
    let distances = distances.filter(|distance| *distance >= grid.step());
    let others = distances.flat_map(|distance| [present - &distance, present + &distance]);
    std::iter::once(present.clone()).chain(others).collect()
}
