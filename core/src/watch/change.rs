//! What counts as a change, and how large one is.

use super::WatchOptions;
use super::part::Part;
use crate::timeline::{Curved, Line, Wait};
use crate::{Diagnostic, Numbers, Op, Rational, SignalId, Sort, System, Term, Terms};

/// One scalar of the part, in two successive steps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    old: Term,
    new: Term,
    /// Whether it differs by more than the tolerance, and is selected in this step.
    pub counts: Term,
}

pub(super) fn of_part(
    system: &mut System,
    part: &Part,
    options: &WatchOptions,
) -> Result<Vec<Change>, Diagnostic> {
    let mut finder = Finder { system, options, changes: Vec::new() };
    for (&id, &selected) in &part.signals {
        match finder.system.timeline.as_ref().map(|timeline| timeline.grid) {
            Some(grid) => finder.follow_in_time(id, selected, grid)?,
            None => finder.follow(id, selected),
        }
    }
    for (state, selected) in &part.states {
        let old = finder.earlier(state.var, Term::TRUE);
        finder.add(old, state.var, *selected);
    }
    finder.changes.retain(|change| change.counts != Term::FALSE);
    Ok(finder.changes)
}

struct Finder<'a> {
    system: &'a mut System,
    options: &'a WatchOptions,
    changes: Vec<Change>,
}

impl Finder<'_> {
    fn add(&mut self, old: Term, new: Term, selected: Term) {
        let terms = &mut self.system.terms;
        let differs = differs(terms, old, new, self.options);
        self.changes.push(Change { old, new, counts: terms.and(selected, differs) });
    }

    /// The value in the latest step in which `when` held. Step 0 is a change anyway, so a constant
    /// needs no monitor.
    fn earlier(&mut self, term: Term, when: Term) -> Term {
        if self.system.terms.value(term).is_some() { term } else { self.system.latest(term, when) }
    }

    fn parts_of(&self, id: SignalId) -> (Term, Vec<Term>) {
        let (signal, mut values) = (&self.system.signals[id.0], Vec::new());
        signal.value.collect_terms(&mut values);
        (signal.present, values)
    }

    fn follow(&mut self, id: SignalId, selected: Term) {
        let (present, values) = self.parts_of(id);
        let was_present = self.earlier(present, Term::TRUE);
        self.add(was_present, present, selected);
        let is_comparable = self.system.terms.all([selected, present, was_present]);
        for value in values {
            let old = self.earlier(value, Term::TRUE);
            self.add(old, value, is_comparable);
        }
    }

    /// A step may be as short as it likes, so what moves is also judged by its slope. Events
    /// between two points of the `grid` may not cut one move into smaller ones.
    fn follow_in_time(
        &mut self,
        id: SignalId,
        selected: Term,
        grid: Option<Term>,
    ) -> Result<(), Diagnostic> {
        let (present, values) = self.parts_of(id);
        if present != Term::TRUE {
            self.follow_events(id, selected);
            return Ok(());
        }
        for value in values {
            let old = self.earlier(value, grid.unwrap_or(Term::TRUE));
            self.add(old, value, selected);
            let mut wait = Wait::of(self.system).expect("the system has a timeline");
            match wait.first_line(value) {
                Ok(Line { base, .. }) if base == value => {}
                Ok(Line { base, slope }) => {
                    self.add(old, base, selected);
                    let terms = &mut self.system.terms;
                    if slope != terms.zero(terms.sort(slope)) {
                        let in_one_unit = terms.add(base, slope);
                        self.add(base, in_one_unit, selected);
                    }
                }
                Err(Curved) if grid.is_some() => {}
                Err(Curved) => {
                    let name = &self.system.signals[id.0].name;
                    return Err(Diagnostic::new(format!(
                        "`{name}` is not linear in time, so watching it needs a fixed step: give \
                         one with `--step SECONDS`"
                    )));
                }
            }
        }
        Ok(())
    }

    /// Each event of a watched port is a change. Upstream, where a sampled controller goes on
    /// sending for ever, only an event with a new value is.
    fn follow_events(&mut self, id: SignalId, selected: Term) {
        let (present, values) = self.parts_of(id);
        if self.options.signals.contains(&id) {
            return self.add(Term::FALSE, present, selected);
        }
        let is_comparable = self.system.terms.and(selected, present);
        let has_sent = self.system.latest(Term::TRUE, present);
        self.add(has_sent, Term::TRUE, is_comparable);
        for value in values {
            let old = self.earlier(value, present);
            self.add(old, value, is_comparable);
        }
    }
}

fn constant(terms: &mut Terms, sort: Sort, value: &Rational) -> Term {
    if sort == Sort::Real { terms.real(value.clone()) } else { terms.float(value.to_f64().value()) }
}

pub(super) fn maximum(terms: &mut Terms, a: Term, b: Term) -> Term {
    let is_less = terms.lt(a, b);
    terms.ite(is_less, b, a)
}

fn magnitude(terms: &mut Terms, value: Term) -> Term {
    let negated = terms.neg(value);
    maximum(terms, value, negated)
}

fn distance(terms: &mut Terms, old: Term, new: Term) -> Term {
    let difference = terms.sub(new, old);
    magnitude(terms, difference)
}

fn differs(terms: &mut Terms, old: Term, new: Term, options: &WatchOptions) -> Term {
    let sort = terms.sort(new);
    let is_exact = options.absolute.is_none() && options.relative.is_none();
    if is_exact || old == new || !matches!(sort, Sort::Real | Sort::Float64) {
        let same = terms.eq(old, new);
        return terms.not(same);
    }
    let step = distance(terms, old, new);
    let mut tolerances: Vec<Term> =
        options.absolute.iter().map(|absolute| constant(terms, sort, absolute)).collect();
    if let Some(relative) = &options.relative {
        let [old, new] = [old, new].map(|value| magnitude(terms, value));
        let (larger, relative) = (maximum(terms, old, new), constant(terms, sort, relative));
        let (scaled, floor) = (terms.mul(larger, relative), constant(terms, sort, &options.floor));
        tolerances.push(maximum(terms, scaled, floor));
    }
    // Asking whether the step is small makes NaN, and so a value at infinity, a change.
    let is_small: Vec<Term> = tolerances.into_iter().map(|limit| terms.le(step, limit)).collect();
    let is_small = terms.all(is_small);
    terms.not(is_small)
}

/// The size of the largest change in this step. What is not a number changes by 1.
pub(super) fn largest(system: &mut System, changes: &[Change]) -> Term {
    let sort = system.numbers.unwrap_or(Numbers::Ideal).double();
    let terms = &mut system.terms;
    let [zero, one] = [0, 1].map(|n| terms.number(sort, n));
    changes.iter().fold(zero, |largest, change| {
        let both = as_number(terms, change.old, sort).zip(as_number(terms, change.new, sort));
        let size = both.map_or(one, |(old, new)| distance(terms, old, new));
        let size = terms.ite(change.counts, size, zero);
        maximum(terms, largest, size)
    })
}

fn as_number(terms: &mut Terms, value: Term, target: Sort) -> Option<Term> {
    let steps: &[Op] = match (terms.sort(value), target) {
        (sort, _) if sort == target => &[],
        (Sort::Int, Sort::Real) => &[Op::ToReal],
        (Sort::BitVec(_), Sort::Real) => &[Op::BitsToInt, Op::ToReal],
        (Sort::BitVec(_), Sort::Float64) => &[Op::BitsToFloat],
        _ => return None,
    };
    Some(steps.iter().fold(value, |term, &op| terms.apply(op, &[term])))
}
