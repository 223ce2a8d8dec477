//! Model time: the clock of the top level, local clocks, periods and requests to be fired.
//!
//! With machine numbers a time is a count of the director's resolution, as in Ptolemy II. With
//! ideal numbers it is a rational.

use deferent_core::{Draw, Op, Term};
use rustc_hash::FxHashMap;

use super::{Deed, Effect, Run};
use super::{drift, node, requests};
use crate::moml::model::{Composite, Domain, Model, NodeKind};
use crate::moml::token::{Algebra, Kind, Operator, Outcome, Refusal, Token, Type};
use crate::moml::tree::Id;

const DEFAULT_RESOLUTION: f64 = 1e-10;
pub(super) const TIME: &str = "@time";
const TICK: &str = "@iteration";
const NEXT_TICK: &str = "nextTick";
/// How far an inner director's clock is behind the one outside, and what it showed when it last ran.
const LAG: &str = "clock.lag";
pub(super) const SHOWN: &str = "clock.shown";

pub(super) struct Clocks {
    /// The time as the node at hand sees it.
    pub now: Term,
    pub global: Term,
    /// The time at which each DE director was last entered.
    pub of_director: FxHashMap<Id, Term>,
    /// The microstep of the nearest DE director.
    pub microstep: Option<Term>,
    /// Whether the top level is DE.
    pub has_events: bool,
    /// When each DE actor last had its turn within a tag, where ties can matter.
    pub turns: FxHashMap<Id, Term>,
    /// The DE directors that are being reset.
    pub resetting: Vec<Id>,
    resolution: f64,
    /// False if time stays at its start for ever.
    advances: bool,
}

impl Clocks {
    pub fn new(algebra: &mut Algebra) -> Clocks {
        let zero = algebra.no_time();
        Clocks {
            now: zero,
            global: zero,
            of_director: FxHashMap::default(),
            microstep: None,
            has_events: false,
            turns: FxHashMap::default(),
            resetting: Vec::new(),
            resolution: DEFAULT_RESOLUTION,
            advances: false,
        }
    }
}

impl Algebra {
    fn time_kind(&self) -> Kind {
        if self.is_ideal() { Kind::Double } else { Kind::Long }
    }

    pub(in crate::moml) fn no_time(&mut self) -> Term {
        self.whole(self.time_kind(), 0)
    }

    /// A time in the form in which it is stored.
    pub(in crate::moml) fn time_token(&self, time: Term) -> Token {
        Token::Scalar(self.time_kind(), time)
    }

    pub(in crate::moml) fn stored_time(&mut self, token: &Token) -> Term {
        token.term().unwrap_or_else(|| self.no_time())
    }
}

/// The time that a number of seconds stands for.
pub(in crate::moml) fn time_from(run: &mut Run<'_>, seconds: &Token) -> Outcome<Term> {
    let mut time = run.convert(seconds, &Type::Scalar(Kind::Double))?;
    if !run.is_ideal() {
        let resolution = run.algebra.double(run.clocks.resolution);
        time = run.binary(Operator::Divide, &time, &resolution)?;
        time = run.round_to(Kind::Long, "round", &time)?;
    }
    match time {
        Token::Scalar(kind, term) if kind == run.time_kind() => Ok(term),
        Token::Never => Ok(run.no_time()),
        _ => Err(Refusal::unsupported("a time that may be infinite or `nil`")),
    }
}

pub(super) fn seconds(run: &mut Run<'_>, time: Term) -> Token {
    if run.is_ideal() {
        return Token::Scalar(Kind::Double, time);
    }
    let resolution = run.clocks.resolution;
    let (count, resolution) = (run.apply(Op::BitsToFloat, &[time]), run.float(resolution));
    Token::Scalar(Kind::Double, run.mul(count, resolution))
}

/// A parameter that is a time, unless it is blank or infinite.
pub(super) fn time_parameter(run: &mut Run<'_>, owner: Id, name: &str) -> Outcome<Option<Term>> {
    let (seconds, resolution) = (run.parameter(owner, name)?, run.clocks.resolution);
    if seconds == Token::Never
        || run.as_f64(&seconds).is_some_and(|seconds| seconds / resolution >= f64::MAX)
    {
        return Ok(None);
    }
    time_from(run, &seconds).map(Some)
}

/// Any delay that is not negative.
pub(super) fn free_delay(run: &mut Run<'_>, owner: Id, draw: Draw) -> Outcome<Term> {
    let suffix = if run.store.is_sealed { ".delay" } else { ".firstDelay" };
    let seconds = run.free(owner, suffix, &Type::Scalar(Kind::Double), draw);
    let (delay, zero) = (time_from(run, &seconds)?, run.no_time());
    let is_positive = run.lt(zero, delay);
    Ok(run.ite(is_positive, delay, zero))
}

pub(super) fn read_time(run: &mut Run<'_>, owner: Id, name: &str) -> Term {
    let stored = run.read(owner, name);
    run.stored_time(&stored)
}

pub(super) fn write_time(run: &mut Run<'_>, owner: Id, name: &str, time: Term) -> Outcome {
    run.write(owner, name, &run.time_token(time))
}

pub(super) fn note_time(run: &mut Run<'_>, director: Id) {
    run.clocks.of_director.insert(director, run.clocks.now);
}

pub(super) fn period(run: &mut Run<'_>, composite: &Composite) -> Outcome<Option<Term>> {
    if composite.domain == Domain::De {
        return Ok(None);
    }
    let zero = run.no_time();
    Ok(time_parameter(run, composite.director, "period")?.filter(|&period| period != zero))
}

fn stated_resolution(run: &mut Run<'_>, composite: &Composite) -> Outcome<Option<f64>> {
    let clock = run.model.tree.property(composite.director, "localClock");
    let shared = clock.map(|clock| run.fixed_number(clock, "globalTimeResolution")).transpose()?;
    let stated = run.fixed_number(composite.director, "timeResolution")?.or(shared.flatten());
    match stated {
        Some(step) if step <= 0.0 => Err(Refusal::invalid("its time resolution must be positive")),
        stated => Ok(stated),
    }
}

pub(super) fn start_clock(run: &mut Run<'_>) -> Outcome {
    let top = run.model.top;
    let Some(composite) = run.model.nodes[&top].composite() else { return Ok(()) };
    run.clocks.resolution = stated_resolution(run, composite)?.unwrap_or(DEFAULT_RESOLUTION);
    if run.is_ideal() && run.clocks.resolution != DEFAULT_RESOLUTION {
        run.system.notes.push("ideal numbers do not round times to the time resolution".to_owned());
    }
    run.clocks.has_events = composite.domain == Domain::De;
    run.clocks.advances = run.clocks.has_events || period(run, composite)?.is_some();
    let start = time_parameter(run, composite.director, "startTime")?.unwrap_or(run.clocks.now);
    (run.clocks.now, run.clocks.global) = (start, start);
    let zero = run.integer(0);
    run.write(top, TICK, &zero)?;
    write_time(run, top, TIME, start)
}

/// Takes up the time at the start of the step.
pub(super) fn enter_step(run: &mut Run<'_>) -> Term {
    if run.clocks.advances {
        run.clocks.global = read_time(run, run.model.top, TIME);
        run.clocks.now = run.clocks.global;
        run.clocks.microstep = requests::top_microstep(run);
    }
    run.clocks.now
}

/// Says in which steps a simulation is over.
pub(super) fn mark_end(run: &mut Run<'_>) -> Outcome {
    let (top, now) = (run.model.top, run.clocks.now);
    let Some(composite) = run.model.nodes[&top].composite() else { return Ok(()) };
    let mut ended = node::is_finished(run, top);
    if let Some(stop) = requests::stop_time(run, composite)? {
        let is_past = run.lt(stop, now);
        ended = run.or(ended, is_past);
    }
    let limit = run.parameter(composite.director, "iterations")?;
    let limit = match run.as_i64(&limit) {
        Some(-1) if composite.domain == Domain::Sdf => Some(1),
        limit => limit.filter(|&limit| limit > 0),
    };
    if let (Some(limit), Some(tick)) = (limit, run.read(top, TICK).term()) {
        let [limit, one] = [limit, 1].map(|number| run.whole(Kind::Int, number));
        let (is_over, next) = (run.eq(tick, limit), run.add(tick, one));
        let next = run.ite(is_over, tick, next);
        run.write(top, TICK, &Token::Scalar(Kind::Int, next))?;
        ended = run.or(ended, is_over);
    }
    run.system.ended = Some(ended);
    Ok(())
}

pub(super) fn advance_clock(run: &mut Run<'_>) -> Outcome {
    let (top, now) = (run.model.top, run.clocks.global);
    let Some(composite) = run.model.nodes[&top].composite() else { return Ok(()) };
    let Some(period) = period(run, composite)? else { return Ok(()) };
    let next = run.add(now, period);
    write_time(run, top, TIME, next)
}

pub(super) fn initialize_period(run: &mut Run<'_>, id: Id, composite: &Composite) -> Outcome {
    if id == run.model.top {
        return Ok(());
    }

    if stated_resolution(run, composite)?.is_some_and(|own| own != run.clocks.resolution) {
        return Err(Refusal::unsupported("a time resolution other than that of the top level"));
    }
    let is_periodic = period(run, composite)?.is_some();
    if is_periodic {
        write_time(run, id, NEXT_TICK, run.clocks.now)?;
    }
    let now = run.no_time();
    match composite.domain {
        Domain::Sr => request_firing(run, id, now, true),
        _ if is_periodic => request_refiring(run, id),
        _ => Ok(()),
    }
}

/// Whether an inner director with a period has a tick now.
pub(super) fn is_due(run: &mut Run<'_>, id: Id, composite: &Composite) -> Outcome<Term> {
    let Some(period) = period(run, composite)?.filter(|_| id != run.model.top) else {
        return Ok(Term::TRUE);
    };
    let (now, next, zero) = (run.clocks.now, read_time(run, id, NEXT_TICK), run.no_time());
    let has_come = run.le(next, now);
    // DE fires an SR composite at every tick that it asks for.
    let is_punctual = composite.domain == Domain::Sr && !run.model.is_refinement(id);
    if is_punctual && run.model.domain_around(id) == Domain::De {
        return Ok(has_come);
    }
    let lateness = run.sub(now, next);
    let excess = run.rem(lateness, period);
    let is_multiple = run.eq(excess, zero);
    let (has_missed, delay) = (run.unless(has_come, is_multiple), run.sub(period, excess));
    run.under(has_missed, |run| request_firing(run, id, delay, false))?;
    Ok(run.and(has_come, is_multiple))
}

pub(super) fn next_period(
    run: &mut Run<'_>,
    id: Id,
    composite: &Composite,
) -> Outcome<Vec<Effect>> {
    let Some(period) = period(run, composite)?.filter(|_| id != run.model.top) else {
        return Ok(Vec::new());
    };
    let now = run.clocks.now;
    let next = run.add(now, period);
    let next = run.time_token(next);
    Ok(vec![
        run.effect(id, Deed::Write(NEXT_TICK.into(), next)),
        run.effect(id, Deed::Wake(period)),
    ])
}

/// Asks for a firing in the next microstep.
pub(super) fn request_refiring(run: &mut Run<'_>, node: Id) -> Outcome {
    let now = run.no_time();
    request_firing(run, node, now, false)
}

/// Ptolemy's `fireAt`. A director with a period cannot oblige, which is a fault if the node
/// `insists` on a time between its ticks.
pub(super) fn request_firing(
    run: &mut Run<'_>,
    node: Id,
    mut delay: Term,
    insists: bool,
) -> Outcome {
    if run.is_typing {
        return Ok(());
    }
    let (model, mut child) = (run.model, node);
    for outer in model.enclosing(node) {
        // An inner modal model runs on the time outside, but translates requests by its own clock.
        if model.nodes[&child].composite().is_none() && run.store.has(child, LAG) {
            let lag = read_time(run, child, LAG);
            delay = run.add(delay, lag);
        }
        if run.drifts.has(child) {
            delay = drift::outer_delay(run, child, delay)?;
        }
        if let Some(composite) = model.nodes[&outer].composite() {
            if composite.domain == Domain::De {
                return requests::file(run, outer, child, delay);
            }
            let period = period(run, composite)?;
            if (period.is_some() || outer == model.top) && insists && run.store.is_sealed {
                let zero = run.no_time();
                let excess = period.map_or(delay, |period| run.rem(delay, period));
                let is_on_tick = run.eq(excess, zero);
                // With a period, the tick at hand cannot be asked for again.
                let is_now = run.eq(delay, zero);
                let is_repeat = run.and(is_now, period.is_some().into());
                let is_refused = run.implies(is_on_tick, is_repeat);
                run.fault(
                    is_refused,
                    "timing incompatibility (no tick falls on the requested time)",
                );
            }
            if period.is_some() {
                break;
            }
        }
        child = outer;
    }
    Ok(())
}

pub(super) fn in_local_time<T>(
    run: &mut Run<'_>,
    id: Id,
    body: impl FnOnce(&mut Run<'_>) -> T,
) -> T {
    let outer = run.clocks.now;
    if run.drifts.has(id) {
        run.clocks.now = drift::local_time(run, id, outer);
    } else if run.store.has(id, LAG) {
        let lag = read_time(run, id, LAG);
        run.clocks.now = run.sub(outer, lag);
    }
    let result = body(run);
    run.clocks.now = outer;
    result
}

/// Whether a refinement has a clock of its own and can be entered without a reset.
pub(super) fn can_lag(model: &Model, id: Id) -> bool {
    let node = &model.nodes[&id];
    let Some(NodeKind::Machine(outer)) = node.parent.map(|parent| &model.nodes[&parent].kind)
    else {
        return false;
    };
    let shares_director = matches!(&node.kind, NodeKind::Machine(own) if own.controller == id);
    let mut resumptions = outer.transitions.iter().filter(|transition| transition.keeps_history);
    !shares_director && resumptions.any(|t| outer.states[t.to].refinements.contains(&id))
}

/// Starts the clock of an inner director at `start`, or else at the time outside.
pub(super) fn reset_lag(run: &mut Run<'_>, id: Id, start: Option<Term>) -> Outcome {
    let (outer, can_pause) = (run.clocks.now, run.clocks.advances && can_lag(run.model, id));
    let shown = start.unwrap_or(outer);
    if can_pause {
        write_time(run, id, SHOWN, shown)?;
    }
    if can_pause || start.is_some() && id != run.model.top {
        let lag = run.sub(outer, shown);
        write_time(run, id, LAG, lag)?;
    }
    Ok(())
}

/// A clock moves only when its director is fired.
pub(super) fn note_firing(run: &mut Run<'_>, id: Id) -> Outcome {
    if !run.store.has(id, SHOWN) {
        return Ok(());
    }
    let is_composite = run.model.nodes[&id].composite().is_some();
    let shown =
        if is_composite { in_local_time(run, id, |run| run.clocks.now) } else { run.clocks.now };
    write_time(run, id, SHOWN, shown)
}

/// Ptolemy's `suspend` and `resume` alike: the clock goes on from what it last showed.
pub(super) fn restart_clock(run: &mut Run<'_>, refinement: Id) -> Outcome {
    if !run.store.has(refinement, SHOWN) {
        return Ok(());
    }
    let (now, shown) = (run.clocks.now, read_time(run, refinement, SHOWN));
    let lag = run.sub(now, shown);
    write_time(run, refinement, LAG, lag)
}
