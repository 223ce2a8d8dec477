//! Clocks of inner DE directors that run at a `clockRate` of their own.
//!
//! Such a clock keeps one pair of times, its own and the one outside, and converts from there. A
//! new rate starts from a new pair: the time outside, and what the clock showed when its director
//! last ran. With machine numbers each conversion rounds to the time resolution, as in Ptolemy II.

use deferent_core::Term;
use rustc_hash::FxHashMap;

use super::Run;
use super::time::{self, SHOWN, read_time, write_time};
use crate::moml::model::{Composite, Domain};
use crate::moml::token::{Kind, Operator, Outcome, Refusal, Token, Type};
use crate::moml::tree::Id;

const RATE: &str = "clock.rate";
const LOCAL_ORIGIN: &str = "clock.localOrigin";
const OUTER_ORIGIN: &str = "clock.outerOrigin";

#[derive(Clone, Copy)]
struct Drift {
    /// The parameter `clockRate`.
    parameter: Id,
    can_change: bool,
    /// The two times at which the composite was last entered.
    outer_now: Term,
    local_now: Term,
}

#[derive(Default)]
pub(super) struct Drifts {
    of_composite: FxHashMap<Id, Drift>,
    /// For each variable, the composites whose rates name it.
    followers: FxHashMap<Id, Vec<Id>>,
}

impl Drifts {
    pub fn has(&self, composite: Id) -> bool {
        self.of_composite.contains_key(&composite)
    }
}

/// Starts the clock of a composite at `start` or at the time outside, unless its rate is always 1.
pub(super) fn start(
    run: &mut Run<'_>,
    id: Id,
    composite: &Composite,
    start: Option<Term>,
) -> Outcome {
    let model = run.model;
    let clock = model.tree.property(composite.director, "localClock");
    let Some(parameter) = clock.and_then(|clock| model.tree.property(clock, "clockRate")) else {
        return Ok(());
    };
    let before = run.variables.read.len();
    let rate = stated_rate(run, parameter)?;
    let mut variables = run.variables.read[before..].to_vec();
    if rate == Token::Never || variables.is_empty() && run.as_f64(&rate) == Some(1.0) {
        return Ok(());
    }
    let is_de = |id: Id| model.nodes[&id].composite().is_some_and(|own| own.domain == Domain::De);
    let is_within_de = is_de(id) && model.enclosing(id).all(is_de);
    let Some(parent) = model.nodes[&id].parent.filter(|_| is_within_de) else {
        let what = "a rate other than 1, except on a DE director that has only DE around it,";
        return Err(Refusal::unsupported(what).at(parameter));
    };
    if run.is_ideal() {
        run.system.notes.push(format!(
            "ideal numbers do not round the clock of `{}`, as Ptolemy II does; there it may \
             skip an event or never reach it, which --numbers machine shows",
            model.tree.label(id)
        ));
    }
    let (outer_now, can_change) = (run.clocks.now, !variables.is_empty());
    let local_now = start.unwrap_or(outer_now);
    run.drifts.of_composite.insert(id, Drift { parameter, can_change, outer_now, local_now });
    if can_change {
        variables.sort();
        variables.dedup();
        for variable in variables {
            run.drifts.followers.entry(variable).or_default().push(id);
        }
        run.write(id, RATE, &rate)?;
        write_time(run, id, SHOWN, local_now)?;
        if parent != model.top {
            write_time(run, parent, SHOWN, outer_now)?;
        }
    }
    write_time(run, id, LOCAL_ORIGIN, local_now)?;
    write_time(run, id, OUTER_ORIGIN, outer_now)
}

fn stated_rate(run: &mut Run<'_>, parameter: Id) -> Outcome<Token> {
    let (rate, zero) = (run.value_of(parameter)?, run.double(0.0));
    let rate = run.convert(&rate, &Type::Scalar(Kind::Double)).map_err(|why| why.at(parameter))?;
    let is_invalid = run.test(Operator::LessOrEqual, &rate, &zero)?;
    run.fault_at(parameter, is_invalid, "a clock rate that is not positive");
    Ok(rate)
}

/// Lets the clocks whose rates name `variable` take up its new value.
pub(super) fn follow(run: &mut Run<'_>, variable: Id) -> Outcome {
    for id in run.drifts.followers.get(&variable).cloned().unwrap_or_default() {
        let (old, new) =
            (run.read(id, RATE), stated_rate(run, run.drifts.of_composite[&id].parameter)?);
        let changes = run.test(Operator::NotEqual, &old, &new)?;
        let outer = match run.model.nodes[&id].parent {
            Some(parent) if parent != run.model.top => read_time(run, parent, SHOWN),
            _ => run.clocks.global,
        };
        let local = read_time(run, id, SHOWN);
        run.write(id, RATE, &new)?;
        run.under(changes, |run| {
            write_time(run, id, LOCAL_ORIGIN, local)?;
            write_time(run, id, OUTER_ORIGIN, outer)
        })?;
    }
    Ok(())
}

/// A span of time, multiplied or divided by the rate of a composite's clock.
fn scaled(run: &mut Run<'_>, id: Id, span: Term, operator: Operator) -> Outcome<Term> {
    let Drift { parameter, can_change, .. } = run.drifts.of_composite[&id];
    let rate = if can_change { run.read(id, RATE) } else { run.value_of(parameter)? };
    // The rate is known to be positive, so this arithmetic has no faults of its own.
    let (seconds, one) = (time::seconds(run, span), run.double(1.0));
    let result = run.under(Term::FALSE, |run| run.binary(operator, &seconds, &rate))?;
    let result = time::time_from(run, &result)?;
    if run.is_ideal() {
        return Ok(result);
    }
    let is_one = run.test(Operator::Equal, &rate, &one)?;
    Ok(run.ite(is_one, span, result))
}

/// What the clock of a composite shows when it is entered at the time `outer_now`.
pub(super) fn local_time(run: &mut Run<'_>, id: Id, outer_now: Term) -> Term {
    let [local, outer] = [LOCAL_ORIGIN, OUTER_ORIGIN].map(|name| read_time(run, id, name));
    let span = run.sub(outer_now, outer);
    let passed = run.attempt(id, |run| scaled(run, id, span, Operator::Multiply).map(Some));
    let local_now = run.add(local, passed.unwrap_or(span));
    if let Some(drift) = run.drifts.of_composite.get_mut(&id) {
        (drift.outer_now, drift.local_now) = (outer_now, local_now);
    }
    local_now
}

/// How long the director outside takes while `delay` passes on the clock of a composite.
pub(super) fn outer_delay(run: &mut Run<'_>, id: Id, delay: Term) -> Outcome<Term> {
    let Drift { outer_now, local_now, .. } = run.drifts.of_composite[&id];
    let [local, outer] = [LOCAL_ORIGIN, OUTER_ORIGIN].map(|name| read_time(run, id, name));
    let due = run.add(local_now, delay);
    let span = run.sub(due, local);
    let span = scaled(run, id, span, Operator::Divide)?;
    let due = run.add(outer, span);
    if !run.is_ideal() {
        let zero = run.no_time();
        let (is_past, is_later) = (run.lt(due, outer_now), run.lt(outer_now, due));
        run.fault(is_past, "timing incompatibility (the clock rounds a request into the past)");
        let is_at_once = run.eq(delay, zero);
        let is_put_off = run.and(is_at_once, is_later);
        run.unmodelled(is_put_off, "a microstep that the clock rounds to a later time");
    }
    Ok(run.sub(due, outer_now))
}

/// Rounding or a new rate can carry a clock past the tag of an event, which is `due` at that time.
pub(super) fn check_punctual(run: &mut Run<'_>, id: Id, is_taken: Term, due: Term) {
    let Some(drift) = run.drifts.of_composite.get(&id) else { return };
    if run.is_ideal() && !drift.can_change {
        return;
    }
    let (now, one) = (run.clocks.now, run.whole(Kind::Int, 1));
    let microstep = run.clocks.microstep.unwrap_or(one);
    let (is_past, is_late) = (run.lt(due, now), run.lt(one, microstep));
    let is_missed = run.or(is_past, is_late);
    let is_missed = run.and(is_taken, is_missed);
    run.unmodelled(is_missed, "an event that a clock with a rate has run past");
}
