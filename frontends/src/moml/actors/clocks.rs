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
const IS_SPENT: &str = "spent";

pub(super) fn register(library: &mut Library) {
    let timed = |name, output| {
        let stops = source(name, output).parameter("stopTime:double", "Infinity");
        stops.parameter("stopTimeIsLocal:boolean", "false").requesting(Requests::Periodic)
    };
    let clock = |name, [period, offsets, values]: [&str; 3]| {
        let periodic = timed(name, "output").port_parameter("period:double", period);
        periodic.parameter("offsets:{double}", offsets).parameter("values", values)
    };
    let switched = |interface: Interface| interface.inputs("start:general stop:general");
    let discrete = switched(clock("DiscreteClock", ["1.0", "{0.0}", "{1}"]));
    library.define_with(discrete, |f| start_clock(f, f.width("start") > 0), discrete_clock);
    let old = |name| {
        let cycles = clock(name, ["2.0", "{0.0, 1.0}", "{1, 0}"]).parameter("UNBOUNDED", "-1");
        cycles.parameter("numberOfCycles:int", "UNBOUNDED")
    };
    library.define_with(old("Clock"), |f| start_old_clock(f, false), old_clock);
    library.define_with(switched(old("TriggeredClock")), |f| start_old_clock(f, true), old_clock);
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

/// The time by which the actor's `stopTime` goes.
fn stop_clock(f: &mut Firing) -> Outcome<Term> {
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

fn finish_at_stop_time(f: &mut Firing, now: Term) -> Outcome {
    if let Some(stop) = f.time_parameter("stopTime")? {
        let has_come = f.le(stop, now);
        f.finish_if(has_come);
    }
    Ok(())
}

fn offsets(f: &mut Firing) -> Outcome<Vec<Term>> {
    let offsets = f.parameter("offsets")?;
    f.items(&offsets)?.into_iter().map(|(_, offset)| f.duration(&offset)).collect()
}

/// Where a clock is in its period.
#[derive(Clone)]
struct Position {
    start: Term,
    phase: Token,
}

impl Position {
    fn at_start(f: &mut Firing) -> Position {
        Position { start: f.now(true), phase: f.integer(0) }
    }

    /// The position that the clock has kept, or the first one where it `restarts`.
    fn load(f: &mut Firing, restarts: Term) -> Outcome<Position> {
        let kept = Position { start: f.state_time(CYCLE_START), phase: f.state(PHASE) };
        Position::at_start(f).or_else(f, restarts, &kept)
    }

    fn or_else(&self, f: &mut Firing, condition: Term, other: &Position) -> Outcome<Position> {
        let start = f.ite(condition, self.start, other.start);
        Ok(Position { start, phase: f.choose(condition, &self.phase, &other.phase)? })
    }

    fn keep(&self, f: &mut Firing) {
        f.keep_time(CYCLE_START, self.start);
        f.keep(PHASE, self.phase.clone());
    }

    fn offset(&self, f: &mut Firing) -> Outcome<Term> {
        let times = offsets(f)?.into_iter().map(|time| f.time_token(time)).collect();
        let (_, offset) = f.find_element(&Token::array(times), &self.phase)?;
        Ok(f.stored_time(&offset))
    }

    fn time(&self, f: &mut Firing) -> Outcome<Term> {
        self.offset(f).map(|offset| f.add(self.start, offset))
    }

    fn value(&self, f: &mut Firing) -> Outcome<Token> {
        let values = f.parameter("values")?;
        Ok(f.find_element(&values, &self.phase)?.1)
    }

    /// The position of the following event, and whether that is in the next period.
    fn following(&self, f: &mut Firing, period: Term) -> Outcome<(Position, Term)> {
        let count = offsets(f)?.len();
        let (zero, one, count) = (f.integer(0), f.integer(1), f.integer(count as i64));
        let phase = f.binary(Operator::Add, &self.phase, &one)?;
        let wraps = f.test(Operator::GreaterOrEqual, &phase, &count)?;
        let wrapped = Position { start: f.add(self.start, period), phase: zero };
        Ok((wrapped.or_else(f, wraps, &Position { start: self.start, phase })?, wraps))
    }

    /// The first position from this one on whose time has not passed.
    fn caught_up(&self, f: &mut Firing, period: Term) -> Outcome<Position> {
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
fn period(f: &mut Firing) -> Outcome<Option<Term>> {
    let Some(period) = f.time_parameter("period")? else {
        return f.need_stop_time("an infinite `period`").map(|()| None);
    };
    let zero = f.no_time();
    let is_invalid = f.le(period, zero);
    f.fault(is_invalid, "a period that is not positive");
    Ok(Some(period))
}

fn start_clock(f: &mut Firing, is_stopped: bool) -> Outcome {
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
    if condition == Term::TRUE { await_stop_time(f, now) } else { Ok(()) }
}

/// A flag that is only state if `port` is connected, and that a restart clears.
fn flag_since(f: &mut Firing, name: &str, restarts: Term) -> Term {
    let kept = f.state_flag(name);
    f.unless(kept, restarts)
}

/// Takes `start` and `stop`. Returns whether the clock starts anew, and whether it runs.
fn take_switches(f: &mut Firing) -> Outcome<(Term, Term)> {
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
fn take_trigger(f: &mut Firing, restarts: Term, is_due: Term) -> Term {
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

fn start_old_clock(f: &mut Firing, is_stopped: bool) -> Outcome {
    start_clock(f, is_stopped)?;
    if f.is_driven("start") || f.can_be_reset() {
        let has_run = f.state_flag("@hasRun");
        repeat_old_request(f, has_run)?;
        let first = Position::at_start(f);
        let time = first.time(f)?;
        keep_old_request(f, &first, time, [Term::FALSE, Term::TRUE]);
        f.keep("@hasRun", Term::TRUE.into());
    }
    Ok(())
}

/// What the older Clock remembers of its last firing, even through a reset.
fn keep_old_request(
    f: &mut Firing,
    position: &Position,
    time: Term,
    [has_sent, is_first_phase]: [Term; 2],
) {
    f.keep_time("@oldStart", position.start);
    f.keep("@oldPhase", position.phase.clone());
    f.keep_time("@oldTime", time);
    f.keep("@hasSent", has_sent.into());
    f.keep("@wasFirstPhase", is_first_phase.into());
}

/// Where it `restarts`, the older Clock first asks once more for an event of its old timetable.
fn repeat_old_request(f: &mut Firing, restarts: Term) -> Outcome {
    let Some(period) = period(f)? else {
        return Err(Refusal::unsupported("an infinite `period` on a Clock that can be restarted"));
    };
    let (now, old_time) = (f.now(true), f.state_time("@oldTime"));
    let old = Position { start: f.state_time("@oldStart"), phase: f.state("@oldPhase") };
    let (is_past, caught_up) = (f.lt(old_time, now), old.caught_up(f, period)?);
    let later = caught_up.time(f)?;
    let (time, start) =
        (f.ite(is_past, later, old_time), f.ite(is_past, caught_up.start, old.start));
    let flags = ["@hasSent", "@wasFirstPhase"].map(|name| f.state_flag(name));
    let is_ahead = f.le(now, start);
    let is_between_cycles = f.all(flags.into_iter().chain([is_ahead]));
    let time = f.ite(is_between_cycles, start, time);
    f.offer_to_fire_at(restarts, time);
    Ok(())
}

/// The older Clock skips the events that it has missed, and sleeps until it is triggered.
fn old_clock(f: &mut Firing) -> Outcome {
    if f.is_driven("period") {
        return Err(Refusal::unsupported("a connected `period` on this clock"));
    }
    let (now, stop_clock, zero) = (f.now(true), stop_clock(f)?, f.no_time());
    finish_at_stop_time(f, stop_clock)?;
    let (restarts, is_running) = take_switches(f)?;
    let (mut position, period) = (Position::load(f, restarts)?, period(f)?);
    let is_spent = flag_since(f, IS_SPENT, restarts);
    let is_running = f.unless(is_running, is_spent);
    let has_trigger = f.is_driven("trigger");
    match period {
        Some(period) if has_trigger || f.may_miss_requests() => {
            position = position.caught_up(f, period)?.or_else(f, is_running, &position)?
        }
        None if has_trigger => {
            return Err(Refusal::unsupported("a trigger with an infinite `period`"));
        }
        _ => {}
    }
    let due = position.time(f)?;
    let is_now = f.eq(due, now);
    let is_due = f.and(is_running, is_now);
    let (is_triggered, value) = (take_trigger(f, restarts, is_due), position.value(f)?);
    let sends = f.and(is_due, is_triggered);
    f.send_if("output", sends, value);
    let (following, wraps) = position.following(f, period.unwrap_or(zero))?;
    let (last, ends_cycle) = (position.clone(), f.and(is_due, wraps));
    let position = following.or_else(f, is_due, &position)?;
    position.keep(f);
    if f.is_driven("start") || f.can_be_reset() {
        repeat_old_request(f, restarts)?;
        let (has_sent, zero) = (flag_since(f, "@hasSent", restarts), f.integer(0));
        let has_sent = f.or(has_sent, is_due);
        let is_first_phase = f.test(Operator::Equal, &position.phase, &zero)?;
        keep_old_request(
            f,
            &Position { start: position.start, ..last },
            due,
            [has_sent, is_first_phase],
        );
    }
    let (next, is_armed) = (position.time(f)?, f.and(is_running, is_triggered));
    let mut asks = if has_trigger { f.unless(is_armed, is_due) } else { is_due };
    let mut ends = count_cycle(f, restarts, ends_cycle)?;
    if period.is_none() {
        (asks, ends) = (f.unless(asks, ends_cycle), ends_cycle);
    }
    if ends != Term::FALSE {
        let is_spent = f.or(is_spent, ends);
        f.keep(IS_SPENT, is_spent.into());
    }
    f.fire_at(asks, next);
    Ok(())
}

/// Whether the clock has now done one cycle more than `numberOfCycles`, which is when it stops.
fn count_cycle(f: &mut Firing, restarts: Term, ends_cycle: Term) -> Outcome<Term> {
    let (limit, zero, one) = (f.parameter("numberOfCycles")?, f.integer(0), f.integer(1));
    let is_bounded = f.test(Operator::Greater, &limit, &zero)?;
    if is_bounded == Term::FALSE {
        return Ok(Term::FALSE);
    }
    let (kept, _) = counter(f, "cycles")?;
    let count = f.choose(restarts, &zero, &kept)?;
    let more = f.binary(Operator::Add, &count, &one)?;
    let count = f.choose(ends_cycle, &more, &count)?;
    let is_over = f.test(Operator::Greater, &count, &limit)?;
    f.keep("cycles", count);
    Ok(f.and(is_bounded, is_over))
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
    let happens = f.le(zero, time);
    f.fire_at(happens, time);
    Ok(())
}

fn single_event(f: &mut Firing) -> Outcome {
    let (time, now, value) = (f.time_parameter("time")?, f.now(true), f.parameter("value")?);
    let is_time = time.map_or(Term::FALSE, |time| f.eq(now, time));
    f.send_if("output", is_time, value);
    Ok(())
}
