//! The watch for the end of transients: a monitor that tells when part of a model has settled.

mod change;
mod part;
#[cfg(test)]
mod tests;

use crate::monitor::Counter;
use crate::{Datum, Diagnostic, Rational, SignalId, Sort, System, Term};
use change::Change;

/// What to watch, and what counts as a change.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WatchOptions {
    /// The part is everything that influences these.
    pub signals: Vec<SignalId>,
    /// The path of a component, outside which changes do not count.
    pub subsystem: Option<String>,
    /// Steps without a change that make the part settled, at least 1.
    pub quiet: u32,
    /// The largest step of a real number that is no change.
    pub absolute: Option<Rational>,
    /// The same, as a fraction of the larger of the two magnitudes.
    pub relative: Option<Rational>,
    /// The relative test ignores steps up to this size.
    pub floor: Rational,
    /// Arms the watch anew in each step in which it is present and neither false nor zero.
    pub reset: Option<SignalId>,
}

impl Default for WatchOptions {
    fn default() -> WatchOptions {
        WatchOptions {
            signals: Vec::new(),
            subsystem: None,
            quiet: 1,
            absolute: None,
            relative: None,
            floor: Rational::ZERO,
            reset: None,
        }
    }
}

/// The terms of a watch that was added to a system.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Watch {
    /// True in step 0 and at each reset. Such a step counts as a change.
    pub arms: Term,
    /// Whether this step ends enough steps without a change.
    pub settled: Term,
    /// Whether the part has not yet settled since the watch was armed.
    pub waiting: Term,
    changes: Vec<Change>,
}

impl Watch {
    pub fn add(system: &mut System, options: &WatchOptions) -> Result<Watch, Diagnostic> {
        let part = part::Part::of(system, options)?;
        let changes = change::of_part(system, &part, options)?;
        let started = system.previous(Term::TRUE);
        let reset = options.reset.map_or(Term::FALSE, |id| is_raised(system, id));
        let arms = system.terms.implies(started, reset);
        let changed = system.terms.any(changes.iter().map(|change| change.counts).chain([arms]));
        let calm = system.terms.not(changed);
        let earlier = u64::from(options.quiet.saturating_sub(1));
        let settled = match system.timeline.as_ref().and_then(|timeline| timeline.grid) {
            Some(grid) => lasted_on_grid(system, calm, grid, earlier),
            None => system.lasted("@quiet", calm, earlier),
        };
        let unsettled = system.terms.not(settled);
        let waiting = system.since(unsettled, arms);
        Ok(Watch { arms, settled, waiting, changes })
    }

    /// Whether the part is still waiting to settle `steps` steps after the watch was armed.
    pub fn overdue(&self, system: &mut System, steps: u64) -> Term {
        let Some(earlier) = steps.checked_sub(1) else { return self.waiting };
        // A step that stops in the middle of a wait has not had its whole time.
        let guards = if system.timeline.is_some() { system.guards.clone() } else { Vec::new() };
        let is_whole = system.terms.all(guards);
        let undisturbed = system.terms.not(self.arms);
        let still_waiting = system.terms.all([self.waiting, undisturbed, is_whole]);
        system.lasted("@age", still_waiting, earlier)
    }

    /// True at the end of a window of `length` steps, if the part is still waiting to settle and
    /// its largest change is no smaller than in the window before.
    pub fn diverges(&self, system: &mut System, length: u32) -> Term {
        let size = change::largest(system, &self.changes);
        let last = u64::from(length.saturating_sub(1));
        let position = Counter::declare(system, "@window", last);
        let is_last = position.at_least(system, last);
        let restarts = system.terms.or(is_last, self.arms);
        position.drive(system, Term::TRUE, restarts);

        let terms = &mut system.terms;
        let sort = terms.sort(size);
        let zero = terms.zero(sort);
        let [so_far, earlier] = ["@largest", "@largest before"].map(|name| terms.var(name, sort));
        let has_earlier = terms.var("@has window", Sort::Bool);
        let peak = change::maximum(terms, so_far, size);
        let next_so_far = terms.ite(restarts, zero, peak);
        let next_earlier = terms.ite(is_last, peak, earlier);
        let undisturbed = terms.not(self.arms);
        let completed = terms.or(has_earlier, is_last);
        let next_has_earlier = terms.and(undisturbed, completed);
        let (no_smaller, moves) = (terms.le(earlier, peak), terms.lt(zero, peak));
        let diverges =
            terms.all([is_last, has_earlier, undisturbed, self.waiting, no_smaller, moves]);
        system.add_state(so_far, Some(zero), next_so_far);
        system.add_state(earlier, Some(zero), next_earlier);
        system.add_state(has_earlier, Some(Term::FALSE), next_has_earlier);
        diverges
    }
}

/// Whether it has been `calm` over one point of the `grid` and `earlier` more. In between, what is
/// stepped stands still, which shows nothing.
fn lasted_on_grid(system: &mut System, calm: Term, grid: Term, earlier: u64) -> Term {
    let streak = Counter::declare(system, "@quiet", earlier + 1);
    let breaks = system.terms.not(calm);
    streak.drive(system, grid, breaks);
    let [is_nearly_long, is_long] = [earlier, earlier + 1].map(|n| streak.at_least(system, n));
    let is_enough = system.terms.ite(grid, is_nearly_long, is_long);
    system.terms.and(calm, is_enough)
}

fn is_raised(system: &mut System, id: SignalId) -> Term {
    let (signal, terms) = (&system.signals[id.0], &mut system.terms);
    match signal.value {
        Datum::Scalar(value, _) if !matches!(terms.sort(value), Sort::Enum(_)) => {
            let zero = terms.zero(terms.sort(value));
            let is_zero = terms.equal_values(value, zero);
            terms.ite(is_zero, Term::FALSE, signal.present)
        }
        _ => signal.present,
    }
}
