//! Follows the differential equations through one wait, and locates the state event that ends it.
//!
//! This is the interval Taylor method (Moore, 1966; Nedialkov, Jackson and Corliss, 1999). Each
//! step first finds a box that the solution cannot leave, by Picard's iteration. The last
//! derivative over that box bounds the remainder of the series, and the conditions over that box
//! show that no event is passed. A step is halved until both are good enough.

use deferent_core::{Flow, Op, Term, Terms};

use super::evaluate::{Assignment, Jumps, Known, Program};
use super::number::Affine;

/// The error that one step may add, as a fraction of the variable's size.
const TOLERANCE: f64 = 1e-9;
/// After this many steps, errors become shared unknowns, so that they no longer wrap.
const STEPS_PER_SHARING: usize = 16;
const MAX_SHARED: usize = 512;
const PICARD_ROUNDS: usize = 8;
/// Shorter than any time that a model means.
const SHORTEST: f64 = 1e-24;

/// The solution cannot be enclosed, or an event cannot be told from another.
#[derive(Debug)]
pub(crate) struct Lost;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rigour {
    /// The true solution lies in every result.
    Validated,
    /// Errors only control the step, and are then dropped.
    Numerical,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reached {
    Midway,
    Target,
    Crossing,
}

pub(super) struct Integrator<'a> {
    terms: &'a Terms,
    flow: &'a Flow,
    delay: Term,
    rigour: Rigour,
    rates: Program<'a>,
    /// All derivatives of the first variable, then those of the next.
    derivatives: Program<'a>,
    /// For each crossing: its condition, whether it recedes, and whether it is active.
    crossings: Program<'a>,
    /// The length of the next step to try.
    step: f64,
    pub longest_step: f64,
    pub steps_taken: usize,
    shared: usize,
}

/// A wait that is under way.
pub(super) struct Wait {
    /// The states as they were at the start.
    start: Assignment,
    /// The same, with the moving ones as they were last evaluated.
    scratch: Assignment,
    pub values: Vec<Affine>,
    pub elapsed: Affine,
    /// The exact length, once it has reached its target.
    length: Option<Known>,
    /// `None` for a crossing that is not active.
    watches: Vec<Option<Watch>>,
}

#[derive(Clone, Copy)]
struct Watch {
    at_start: Option<bool>,
    holds: Option<bool>,
    lasts: Option<bool>,
}

impl<'a> Integrator<'a> {
    pub fn new(terms: &'a Terms, flow: &'a Flow, delay: Term, rigour: Rigour) -> Integrator<'a> {
        let series = || flow.variables.iter().map(|moving| &moving.derivatives);
        let crossings = flow.crossings.iter().flat_map(|c| [c.condition, c.recedes, c.is_active]);
        Integrator {
            terms,
            flow,
            delay,
            rigour,
            rates: Program::new(terms, series().map(|derivatives| derivatives[0])),
            derivatives: Program::new(terms, series().flatten().copied()),
            crossings: Program::new(terms, crossings),
            step: 0.125,
            longest_step: 0.0,
            steps_taken: 0,
            shared: 0,
        }
    }

    pub fn begin(&self, states: Assignment) -> Result<Wait, Lost> {
        let value = |var| Some(Affine::clone(&*states.get(var)?.number()?));
        let values: Option<Vec<Affine>> =
            self.flow.variables.iter().map(|m| value(&m.var)).collect();
        let mut watches = Vec::new();
        for crossing in self.crossings.run(&states, Jumps::Enclose).chunks(3) {
            let holds = crossing[0].truth();
            let is_active = crossing[2].truth().ok_or(Lost)?;
            watches.push(is_active.then_some(Watch { at_start: holds, holds, lasts: holds }));
        }
        Ok(Wait {
            scratch: states.clone(),
            start: states,
            values: values.ok_or(Lost)?,
            elapsed: Affine::point(0.0),
            length: None,
            watches,
        })
    }

    /// The states, with the inputs of a step whose wait ends here.
    pub fn ending(&self, wait: &Wait) -> Assignment {
        let mut all = wait.start.clone();
        let has_moved = wait.elapsed.magnitude() > 0.0;
        let elapsed = match has_moved {
            true => wait.elapsed.clone().into(),
            false => Known::Exact(deferent_core::Value::zero(self.terms.sort(self.delay))),
        };
        all.insert(self.delay, wait.length.clone().unwrap_or(elapsed));
        for (moving, value) in self.flow.variables.iter().zip(&wait.values) {
            if self.terms.is_var(moving.end) && moving.end != moving.var {
                let end = if has_moved { value.clone().into() } else { all[&moving.var].clone() };
                all.insert(moving.end, end);
            }
        }
        for (crossing, watch) in self.flow.crossings.iter().zip(&wait.watches) {
            let truths = watch.map_or([Some(false); 3], |w| [w.at_start, w.lasts, w.holds]);
            let inputs = [crossing.at_start, crossing.lasts, crossing.at_end];
            all.extend(inputs.into_iter().zip(truths.map(Known::from)));
        }
        all
    }

    /// The nearest deadline of a wait that has just begun: its term, and its distance.
    pub fn deadline(&self, wait: &Wait) -> Result<Option<(Term, Known)>, Lost> {
        let deadlines = &self.flow.deadlines;
        let program = Program::new(self.terms, deadlines.iter().flat_map(|&(a, b)| [a, b]));
        let values = program.run(&self.ending(wait), Jumps::Enclose);
        let mut nearest: Option<(f64, Term, Known)> = None;
        for (&(_, term), deadline) in deadlines.iter().zip(values.chunks(2)) {
            if deadline[0].truth().ok_or(Lost)? {
                let distance = deadline[1].number().ok_or(Lost)?.centre;
                if nearest.as_ref().is_none_or(|nearest| distance < nearest.0) {
                    nearest = Some((distance, term, deadline[1].clone()));
                }
            }
        }
        Ok(nearest.map(|(_, term, distance)| (term, distance)))
    }

    /// Takes one step of at most `longest`, but not past `target` from the start of the wait.
    pub fn advance(
        &mut self,
        wait: &mut Wait,
        target: Option<&Known>,
        longest: f64,
    ) -> Result<Reached, Lost> {
        let rest = target.map(|end| end.number().ok_or(Lost)).transpose()?;
        let rest = rest.map(|end| &*end - &wait.elapsed);
        if let Some(rest) = &rest
            && (rest.magnitude() == 0.0 || rest.centre <= 0.0 && self.rigour == Rigour::Numerical)
        {
            if self.rigour == Rigour::Validated {
                self.doubt_the_boundaries(wait);
            }
            wait.length = target.cloned();
            return Ok(Reached::Target);
        }
        let room = rest.as_ref().map_or(f64::INFINITY, Affine::low);
        self.step = self.step.min(longest);
        while self.step > SHORTEST * SHORTEST && room >= 0.0 {
            let last = rest.clone().filter(|rest| rest.high() <= self.step * 1.001);
            let is_last = last.is_some();
            let length = last.unwrap_or_else(|| Affine::point(self.step.min(room * 0.75)));
            if let Some(tube) = self.tube(wait, length.high()) {
                let is_clear = self.doubts(wait, &tube).is_empty();
                if !is_clear && is_negligible(wait, &tube, length.high()) {
                    return self.cross(wait, length.high(), room);
                }
                if is_clear && let Some(ends) = self.ends(wait, &tube, &length) {
                    self.step = if is_last { self.step } else { 1.5 * length.centre };
                    self.commit(wait, ends, &length);
                    wait.length = target.filter(|_| is_last).cloned();
                    return Ok(if is_last { Reached::Target } else { Reached::Midway });
                }
            }
            self.step = length.centre / 2.0;
        }
        Err(Lost)
    }

    /// A condition that is about to hold counts as true, and a wait of no length does not show that.
    fn doubt_the_boundaries(&self, wait: &mut Wait) {
        let blurred =
            |value: &Affine| Affine::between(value.low().next_down(), value.high().next_up());
        let around: Vec<Affine> = wait.values.iter().map(blurred).collect();
        let near = self.evaluate(&self.crossings, wait, &around, Jumps::Enclose);
        for (watch, near) in wait.watches.iter_mut().zip(near.chunks(3)) {
            if let Some(watch) = watch.as_mut().filter(|watch| watch.holds == Some(false)) {
                (watch.at_start, watch.holds) = (near[0].truth(), near[0].truth());
            }
        }
    }

    /// The rate of each variable where the wait stands.
    pub fn slopes(&self, wait: &mut Wait) -> Option<Vec<Affine>> {
        let values = wait.values.clone();
        self.numbers(&self.rates, wait, &values, Jumps::Enclose)
    }

    fn evaluate(
        &self,
        program: &Program<'_>,
        wait: &mut Wait,
        at: &[Affine],
        jumps: Jumps,
    ) -> Vec<Known> {
        let vars = self.flow.variables.iter().map(|moving| moving.var);
        wait.scratch.extend(vars.zip(at.iter().map(|value| value.clone().into())));
        program.run(&wait.scratch, jumps)
    }

    fn numbers(
        &self,
        program: &Program<'_>,
        wait: &mut Wait,
        at: &[Affine],
        jumps: Jumps,
    ) -> Option<Vec<Affine>> {
        let known = self.evaluate(program, wait, at, jumps);
        known.iter().map(|value| Some(Affine::clone(&*value.number()?))).collect()
    }

    /// Where the variables are after `length`, if their rates are those over `tube` all the while.
    fn drift(&self, wait: &mut Wait, tube: &[Affine], length: &Affine) -> Option<Vec<Affine>> {
        let rates = self.numbers(&self.rates, wait, tube, Jumps::Enclose)?;
        Some(wait.values.iter().zip(&rates).map(|(value, rate)| value + &(rate * length)).collect())
    }

    /// A box that no solution leaves within `length`.
    fn tube(&self, wait: &mut Wait, length: f64) -> Option<Vec<Affine>> {
        let span = Affine::between(0.0, length);
        let mut tube: Vec<Affine> = wait.values.iter().map(Affine::plain).collect();
        for _ in 0..PICARD_ROUNDS {
            let widened = |range: &Affine| {
                let margin = 0.125 * range.radius() + f64::MIN_POSITIVE;
                (range.low() - margin, range.high() + margin)
            };
            let bounds: Vec<(f64, f64)> = tube.iter().map(widened).collect();
            let guess: Vec<Affine> = bounds.iter().map(|b| Affine::between(b.0, b.1)).collect();
            tube = self.drift(wait, &guess, &span)?.iter().map(Affine::plain).collect();
            if tube.iter().zip(bounds).all(|(new, old)| new.low() >= old.0 && new.high() <= old.1) {
                return tube.iter().all(|range| range.magnitude().is_finite()).then_some(tube);
            }
        }
        None
    }

    /// The crossings that may turn true somewhere in `tube`.
    fn doubts(&self, wait: &mut Wait, tube: &[Affine]) -> Vec<usize> {
        let over = self.evaluate(&self.crossings, wait, tube, Jumps::Enclose);
        let is_doubtful = |&position: &usize| {
            let [holds, recedes] = [0, 1].map(|part| over[3 * position + part].truth());
            wait.watches[position].is_some_and(|watch| {
                recedes != Some(true) && (holds.is_none() || holds != watch.holds)
            })
        };
        (0..wait.watches.len()).filter(is_doubtful).collect()
    }

    /// The variables after a step inside `tube`, if its error is small enough.
    fn ends(&self, wait: &mut Wait, tube: &[Affine], length: &Affine) -> Option<Vec<Affine>> {
        let allowed = tolerances(wait, tube);
        let Some(over_tube) = self.numbers(&self.derivatives, wait, tube, Jumps::Refuse) else {
            // A rate may jump here, so only its range is of use.
            let ends = self.drift(wait, tube, length)?;
            let added = ends.iter().zip(&wait.values).map(|(new, old)| new.radius() - old.radius());
            return added.zip(allowed).all(|(added, allowed)| added <= allowed).then_some(ends);
        };
        let values = wait.values.clone();
        let here = self.numbers(&self.derivatives, wait, &values, Jumps::Enclose)?;
        let order = here.len() / values.len();
        let fraction = |k: usize| Some(length * &Affine::point(k as f64).reciprocal()?);
        let fractions: Vec<Affine> = (1..=order).map(fraction).collect::<Option<_>>()?;
        let weight: f64 = fractions.iter().map(Affine::magnitude).product();
        let mut ends = Vec::new();
        for (position, value) in values.iter().enumerate() {
            let mut sum = over_tube[(position + 1) * order - 1].clone();
            if sum.radius() * weight > allowed[position] {
                return None;
            }
            let lower = std::iter::once(value).chain(&here[position * order..][..order - 1]);
            for (k, term) in lower.collect::<Vec<_>>().into_iter().enumerate().rev() {
                sum = term + &(&sum * &fractions[k]);
            }
            ends.push(sum);
        }
        Some(ends)
    }

    /// Ends a step in which no crossing has turned true.
    fn commit(&mut self, wait: &mut Wait, ends: Vec<Affine>, length: &Affine) {
        self.move_to(wait, ends, length);
        let values = wait.values.clone();
        let now = self.evaluate(&self.crossings, wait, &values, Jumps::Enclose);
        for (watch, now) in wait.watches.iter_mut().zip(now.chunks(3)) {
            if let Some(watch) = watch.as_mut().filter(|watch| watch.holds != Some(false)) {
                // As it has not turned true, it is true now only if it was all along.
                (watch.holds, watch.lasts) = (now[0].truth(), now[0].truth());
            }
        }
    }

    fn move_to(&mut self, wait: &mut Wait, ends: Vec<Affine>, length: &Affine) {
        (wait.values, wait.elapsed) = (ends, &wait.elapsed + length);
        self.steps_taken += 1;
        self.longest_step = self.longest_step.max(length.centre);
        let shares = self.steps_taken.is_multiple_of(STEPS_PER_SHARING);
        for (moving, value) in self.flow.variables.iter().zip(&mut wait.values) {
            if self.rigour == Rigour::Numerical {
                *value = Affine::point(value.centre);
            } else if shares && self.shared < MAX_SHARED && self.terms.is_var(moving.end) {
                value.share_error(self.shared);
                self.shared += 1;
            }
        }
        if self.rigour == Rigour::Numerical {
            wait.elapsed.error = 0.0;
        }
    }

    /// Finds a short window at whose end a doubtful condition is surely true, so that its event
    /// lies inside. The wait ends somewhere in that window.
    fn cross(&mut self, wait: &mut Wait, mut window: f64, room: f64) -> Result<Reached, Lost> {
        let is_validated = self.rigour == Rigour::Validated;
        for attempt in (0..if is_validated { 40 } else { 12 }).rev() {
            let tube = self.tube(wait, window).ok_or(Lost)?;
            let (doubts, length) = (self.doubts(wait, &tube), Affine::point(window));
            let ends = self.drift(wait, &tube, &length).ok_or(Lost)?;
            let then = self.evaluate(&self.crossings, wait, &ends, Jumps::Enclose);
            let comes = |&position: &usize| {
                // A simulation cannot land on an equality, so there it is enough to come near.
                let op = self.terms.op(self.flow.crossings[position].condition);
                let is_near = !is_validated && matches!(op, Op::Eq | Op::FloatEq);
                wait.watches[position].is_some_and(|watch| watch.holds == Some(false))
                    && (then[3 * position].truth() == Some(true) || is_near)
            };
            let coming: Vec<usize> = doubts.iter().copied().filter(comes).collect();
            if is_validated && (doubts.len() > 1 || window >= room) {
                return Err(Lost);
            }
            if coming.is_empty() && (is_validated || attempt > 0 && 2.0 * window < room) {
                window *= 2.0;
                continue;
            }
            let length = if is_validated { Affine::between(0.0, window) } else { length };
            let ends = self.drift(wait, &tube, &length).ok_or(Lost)?;
            self.commit(wait, ends, &length);
            for &position in &coming {
                let watch = wait.watches[position].as_mut().ok_or(Lost)?;
                (watch.holds, watch.lasts) = (Some(true), Some(false));
            }
            self.step = if coming.is_empty() { window } else { self.longest_step };
            return Ok(if coming.is_empty() { Reached::Midway } else { Reached::Crossing });
        }
        Err(Lost)
    }
}

/// The error that a step may add to each variable. One that is already large may grow a little.
fn tolerances(wait: &Wait, tube: &[Affine]) -> Vec<f64> {
    let largest = tube.iter().map(Affine::magnitude).fold(0.0, f64::max);
    let size = |range: &Affine| range.magnitude() + 1e-4 * largest;
    tube.iter()
        .zip(&wait.values)
        .map(|(range, now)| TOLERANCE * size(range) + now.radius() / 64.0)
        .collect()
}

/// Whether the variables move by no more in `tube` than is already unknown of them.
fn is_negligible(wait: &Wait, tube: &[Affine], length: f64) -> bool {
    let allowed = tolerances(wait, tube);
    let is_still = |position: usize| {
        tube[position].radius() <= 2.0 * wait.values[position].radius() + allowed[position] / 1024.0
    };
    length < SHORTEST || (0..tube.len()).all(is_still)
}
