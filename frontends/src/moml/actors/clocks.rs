//! Sources that know the time.

use deferent_core::{Draw, Term};

use super::sources::{SEEDS, await_trigger, counter, cycle, source, start_counts};
use super::{Interface, Library, Requests, lib};
use crate::moml::model::Domain;
use crate::moml::{Firing, Operator, Outcome, Refusal, Token};

const CYCLE_START: &str = "cycleStart";
const PHASE: &str = "phase";
const IS_STOPPED: &str = "stopped";
/// Whether an event has used up the last trigger.
const AWAITS_TRIGGER: &str = "awaitsTrigger";
/// Whether the one cycle of an infinite period is over.
pub(super) const IS_SPENT: &str = "spent";

pub(super) fn register(library: &mut Library) {
    let discrete = switched(clock("DiscreteClock", ["1.0", "{0.0}", "{1}"]));
    library.define_with(discrete, |f| start_clock(f, f.width("start") > 0), discrete_clock);
    let poisson = timed("PoissonClock", "output")
        .parameter("meanTime:double", "1.0")
        .parameter("values", "{1, 0}")
        .parameter("fireAtStart:boolean", "true")
        .inert(SEEDS);
    library.define_with(poisson, start_poisson_clock, poisson_clock);
    let reader = |name, output| timed(name, output).requesting(Requests::None);
    let reads_time =
        reader("CurrentTime", "output:double").parameter("useLocalTime:boolean", "true");
    library.define(reads_time, current_time);
    library.define(reader("CurrentMicrostep", "output:int"), current_microstep);
    let single = lib("SingleEvent").outputs("output").requesting(Requests::Latest);
    let single = single.parameter("time:double", "0.0").parameter("value", "true");
    library.define_with(single, await_single_event, single_event);
}

fn timed(name: &str, output: &str) -> Interface {
    let stops = source(name, output).parameter("stopTime:double", "Infinity");
    stops.parameter("stopTimeIsLocal:boolean", "false").requesting(Requests::Periodic)
}

/// A periodic source with these defaults.
pub(super) fn clock(name: &str, [period, offsets, values]: [&str; 3]) -> Interface {
    let periodic = timed(name, "output").port_parameter("period:double", period);
    periodic.parameter("offsets:{double}", offsets).parameter("values", values)
}

pub(super) fn switched(interface: Interface) -> Interface {
    interface.inputs("start:general stop:general")
}

/// The time by which the actor's `stopTime` goes.
pub(super) fn stop_clock(f: &mut Firing) -> Outcome<Term> {
    let (is_local, local, global) = (f.flag("stopTimeIsLocal")?, f.now(true), f.now(false));
    Ok(f.ite(is_local, local, global))
}

fn await_stop_time(f: &mut Firing, now: Term) -> Outcome {
    if let Some(stop) = f.time_parameter("stopTime")? {
        let is_ahead = f.lt(now, stop);
        f.offer_to_fire_at(is_ahead, stop);
    }
    Ok(())
}

pub(super) fn finish_at_stop_time(f: &mut Firing, now: Term) -> Outcome {
    if let Some(stop) = f.time_parameter("stopTime")? {
        let has_come = f.le(stop, now);
        f.finish_if(has_come);
    }
    Ok(())
}

pub(super) fn offsets(f: &mut Firing) -> Outcome<Vec<Term>> {
    let offsets = f.parameter("offsets")?;
    f.items(&offsets)?.into_iter().map(|(_, offset)| f.duration(&offset)).collect()
}

/// Where a clock is in its period.
#[derive(Clone)]
pub(super) struct Position {
    pub start: Term,
    pub phase: Token,
}

impl Position {
    pub fn at_start(f: &mut Firing) -> Position {
        Position { start: f.now(true), phase: f.integer(0) }
    }

    /// The position that the clock has kept, or the first one where it `restarts`.
    pub fn load(f: &mut Firing, restarts: Term) -> Outcome<Position> {
        let kept = Position { start: f.state_time(CYCLE_START), phase: f.state(PHASE) };
        Position::at_start(f).or_else(f, restarts, &kept)
    }

    pub fn or_else(&self, f: &mut Firing, condition: Term, other: &Position) -> Outcome<Position> {
        let start = f.ite(condition, self.start, other.start);
        Ok(Position { start, phase: f.choose(condition, &self.phase, &other.phase)? })
    }

    pub fn keep(&self, f: &mut Firing) {
        f.keep_time(CYCLE_START, self.start);
        f.keep(PHASE, self.phase.clone());
    }

    fn offset(&self, f: &mut Firing) -> Outcome<Term> {
        let times = offsets(f)?.into_iter().map(|time| f.time_token(time)).collect();
        let (_, offset) = f.find_element(&Token::array(times), &self.phase)?;
        Ok(f.stored_time(&offset))
    }

    pub fn time(&self, f: &mut Firing) -> Outcome<Term> {
        self.offset(f).map(|offset| f.add(self.start, offset))
    }

    pub fn value(&self, f: &mut Firing) -> Outcome<Token> {
        let values = f.parameter("values")?;
        Ok(f.find_element(&values, &self.phase)?.1)
    }

    /// The position of the following event, and whether that is in the next period.
    pub fn following(&self, f: &mut Firing, period: Term) -> Outcome<(Position, Term)> {
        let count = offsets(f)?.len();
        let (zero, one, count) = (f.integer(0), f.integer(1), f.integer(count as i64));
        let phase = f.binary(Operator::Add, &self.phase, &one)?;
        let wraps = f.test(Operator::GreaterOrEqual, &phase, &count)?;
        let wrapped = Position { start: f.add(self.start, period), phase: zero };
        Ok((wrapped.or_else(f, wraps, &Position { start: self.start, phase })?, wraps))
    }

    /// The first position from this one on whose time has not passed.
    pub fn caught_up(&self, f: &mut Firing, period: Term) -> Outcome<Position> {
        let (offsets, now, zero) = (offsets(f)?, f.now(true), f.no_time());
        let last = f.add(self.start, offsets.last().copied().unwrap_or(zero));
        let lateness = f.sub(now, last);
        let excess = f.rem(lateness, period);
        let (whole, is_exact) = (f.sub(lateness, excess), f.eq(excess, zero));
        let (rounded_up, is_over) = (f.add(whole, period), f.lt(zero, lateness));
        let skipped = f.ite(is_exact, whole, rounded_up);
        let skipped = f.ite(is_over, skipped, zero);
        let mut found = Position { start: f.add(self.start, skipped), phase: f.integer(0) };
        for (at, offset) in offsets.into_iter().enumerate().rev() {
            let (time, phase) = (f.add(found.start, offset), f.integer(at as i64));
            let is_ahead = f.le(now, time);
            found.phase = f.choose(is_ahead, &phase, &found.phase)?;
        }
        let due = self.time(f)?;
        let is_late = f.lt(due, now);
        found.or_else(f, is_late, self)
    }
}

/// The period, unless it is infinite.
pub(super) fn period(f: &mut Firing) -> Outcome<Option<Term>> {
    let Some(period) = f.time_parameter("period")? else {
        return f.need_stop_time("an infinite `period`").map(|()| None);
    };
    let zero = f.no_time();
    let is_invalid = f.le(period, zero);
    f.fault(is_invalid, "a period that is not positive");
    Ok(Some(period))
}

pub(super) fn start_clock(f: &mut Firing, is_stopped: bool) -> Outcome {
    let (offsets, values) = (offsets(f)?, f.parameter("values")?);
    if offsets.len() != f.items(&values)?.len() || offsets.is_empty() {
        return Err(Refusal::invalid("its `offsets` and `values` differ in length"));
    }
    let mut previous = f.no_time();
    for offset in offsets {
        let is_back = f.lt(offset, previous);
        f.fault(is_back, "`offsets` that are negative or out of order");
        previous = offset;
    }
    period(f)?;
    if is_stopped {
        f.keep(IS_STOPPED, Term::TRUE.into());
    }
    let first = Position::at_start(f);
    first.keep(f);
    await_first_event(f, Term::TRUE)
}

fn await_first_event(f: &mut Firing, condition: Term) -> Outcome {
    let (time, now) = (Position::at_start(f).time(f)?, stop_clock(f)?);
    f.fire_at(condition, time);
    f.within(condition, |f| await_stop_time(f, now))
}

/// A flag that is only state if `port` is connected, and that a restart clears.
pub(super) fn flag_since(f: &mut Firing, name: &str, restarts: Term) -> Term {
    let kept = f.state_flag(name);
    f.unless(kept, restarts)
}

/// Takes `start` and `stop`. Returns whether the clock starts anew, and whether it runs.
pub(super) fn take_switches(f: &mut Firing) -> Outcome<(Term, Term)> {
    let (restarts, stops) = (f.input("start").present, f.input("stop").present);
    await_first_event(f, restarts)?;
    let was_stopped = flag_since(f, IS_STOPPED, restarts);
    let is_stopped = f.or(was_stopped, stops);
    if is_stopped != Term::FALSE {
        f.keep(IS_STOPPED, is_stopped.into());
    }
    Ok((restarts, f.not(is_stopped)))
}

/// Whether there has been a trigger since the last event. One that `is_due` now uses it up.
pub(super) fn take_trigger(f: &mut Firing, restarts: Term, is_due: Term) -> Term {
    if !f.is_driven("trigger") {
        return Term::TRUE;
    }
    let (awaited, has_come) = (flag_since(f, AWAITS_TRIGGER, restarts), f.any_present("trigger"));
    let awaits = f.unless(awaited, has_come);
    let awaits_next = f.or(awaits, is_due);
    f.keep(AWAITS_TRIGGER, awaits_next.into());
    f.not(awaits)
}

fn discrete_clock(f: &mut Firing) -> Outcome {
    let (now, stop_clock) = (f.now(true), stop_clock(f)?);
    if let Some(stop) = f.time_parameter("stopTime")? {
        let is_in_time = f.le(stop_clock, stop);
        f.require(is_in_time);
    }
    finish_at_stop_time(f, stop_clock)?;
    let (restarts, is_running) = take_switches(f)?;
    f.restore_parameters(restarts)?;
    f.update_parameters()?;
    let (position, period) = (Position::load(f, restarts)?, period(f)?);
    let (due, is_spent) = (position.time(f)?, flag_since(f, IS_SPENT, restarts));
    let is_running = f.unless(is_running, is_spent);
    let (has_come, is_late) = (f.le(due, now), f.lt(due, now));
    let (is_due, is_missed) = (f.and(is_running, has_come), f.and(is_running, is_late));
    if f.may_miss_requests() {
        f.fault(is_missed, "a missed clock event");
    }
    let (is_triggered, value) = (take_trigger(f, restarts, is_due), position.value(f)?);
    let sends = f.and(is_due, is_triggered);
    f.send_if("output", sends, value);
    let is_silent = f.not(sends);
    f.clear_if("output", is_silent);
    let zero = f.no_time();
    let (following, wraps) = position.following(f, period.unwrap_or(zero))?;
    following.or_else(f, is_due, &position)?.keep(f);
    let (next, offset, mut goes_on) = (following.time(f)?, following.offset(f)?, is_due);
    if let Some(period) = period {
        let is_beyond = f.lt(period, offset);
        let throws = f.and(is_due, is_beyond);
        f.fault(throws, "an offset beyond the period");
    } else {
        let ends = f.and(is_due, wraps);
        let is_spent = f.or(is_spent, ends);
        f.keep(IS_SPENT, is_spent.into());
        goes_on = f.unless(is_due, wraps);
    }
    f.fire_at(goes_on, next);
    Ok(())
}

/// Asks for the next event after a free delay, or at once.
fn draw_next_event(f: &mut Firing, is_at_once: Term) -> Outcome {
    let (mean, now) = (f.parameter("meanTime")?, f.now(true));
    let mut next = now;
    if is_at_once != Term::TRUE {
        let mean = f.as_f64(&mean).unwrap_or(1.0);
        let delay = f.free_delay(Draw::Exponential { mean })?;
        let later = f.add(now, delay);
        next = f.ite(is_at_once, now, later);
    }
    f.keep_time("nextEvent", next);
    f.fire_at(Term::TRUE, next);
    Ok(())
}

fn start_poisson_clock(f: &mut Firing) -> Outcome {
    start_counts(f, &["index"])?;
    await_stop_time(f, f.now(true))?;
    let is_at_once = f.flag("fireAtStart")?;
    draw_next_event(f, is_at_once)
}

fn poisson_clock(f: &mut Firing) -> Outcome {
    let (due, now, is_triggered) =
        (f.state_time("nextEvent"), f.now(true), f.any_present("trigger"));
    let has_come = f.eq(due, now);
    // Fired at its stop time, it declines. So it finishes only with the event after that.
    let fires = f.or(has_come, is_triggered);
    f.require(fires);
    finish_at_stop_time(f, now)?;
    let (values, (index, _)) = (f.parameter("values")?, counter(f, "index")?);
    let ((_, value), length) =
        (f.find_element(&values, &index)?, f.member(&values, "length", &[])?);
    f.send("output", value);
    let (index, _) = cycle(f, "index", &length)?;
    f.keep("index", index);
    draw_next_event(f, Term::FALSE)
}

fn await_reading(f: &mut Firing) -> Outcome {
    if f.time_parameter("stopTime")?.is_some() {
        return Err(Refusal::unsupported("a finite `stopTime` on this actor"));
    }
    await_trigger(f);
    Ok(())
}

fn current_time(f: &mut Firing) -> Outcome {
    await_reading(f)?;
    // It answers tokens whenever its trigger has a wire, even one that nothing feeds.
    let is_starved = f.width("trigger") > 0 && !f.is_driven("trigger");
    f.proceed_if((!is_starved).into());
    let (is_local, local, global) = (f.flag("useLocalTime")?, f.now(true), f.now(false));
    let now = f.ite(is_local, local, global);
    let seconds = f.seconds(now);
    f.send("output", seconds);
    Ok(())
}

fn current_microstep(f: &mut Firing) -> Outcome {
    if f.domain() != Domain::De {
        return Err(Refusal::unsupported("this actor outside DE"));
    }
    await_reading(f)?;
    let microstep = f.microstep();
    f.send("output", microstep);
    Ok(())
}

fn await_single_event(f: &mut Firing) -> Outcome {
    let Some(time) = f.time_parameter("time")? else {
        return f.need_stop_time("an infinite `time`");
    };
    let zero = f.no_time();
    let (happens, now) = (f.le(zero, time), f.now(true));
    let is_past = f.lt(time, now);
    let throws = f.and(happens, is_past);
    f.fault(throws, "a `time` that has passed");
    f.fire_at(happens, time);
    Ok(())
}

fn single_event(f: &mut Firing) -> Outcome {
    let (time, now, value) = (f.time_parameter("time")?, f.now(true), f.parameter("value")?);
    let is_time = time.map_or(Term::FALSE, |time| f.eq(now, time));
    f.send_if("output", is_time, value);
    Ok(())
}
