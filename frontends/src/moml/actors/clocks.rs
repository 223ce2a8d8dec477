//! Actors that know the time.

use deferent_core::{Draw, Term};

use super::sources::{await_trigger, counter, cycle, source, start_counts};
use super::{Library, domain_lib, lib};
use crate::moml::run::{queue, time};
use crate::moml::{Channel, Firing, Operator, Outcome, Refusal, Token};

pub(super) fn register(library: &mut Library) {
    let timed = |name, output| {
        source(name, output).parameter("stopTime", "Infinity").parameter("stopTimeIsLocal", "false")
    };
    let clock = |name, [period, offsets, values]: [&str; 3]| {
        timed(name, "output")
            .timed()
            .port_parameter("period:double", period)
            .parameter("offsets", offsets)
            .parameter("values", values)
    };
    let discrete =
        clock("DiscreteClock", ["1.0", "{0.0}", "{1}"]).inputs("start:general stop:general");
    library.define_with(discrete, |f| start_clock(f, &["start", "stop", "trigger"]), tick);
    let old = clock("Clock", ["2.0", "{0.0, 1.0}", "{1, 0}"])
        .parameter("UNBOUNDED", "-1")
        .parameter("numberOfCycles", "UNBOUNDED");
    library.define_with(old, |f| start_clock(f, &["period", "trigger"]), tick);
    let poisson = timed("PoissonClock", "output")
        .timed()
        .parameter("meanTime", "1.0")
        .parameter("values", "{1, 0}");
    library.define_with(
        poisson.parameter("fireAtStart", "true"),
        start_poisson_clock,
        poisson_clock,
    );
    library.define(
        timed("CurrentTime", "output:double").parameter("useLocalTime", "true"),
        current_time,
    );
    let single = lib("SingleEvent")
        .outputs("output")
        .timed()
        .parameter("time", "0.0")
        .parameter("value", "true");
    library.define_with(single, await_single_event, single_event);
    library.define(
        domain_lib("de", "TimedDelay").transformer().delayed().timed().parameter("delay", "1.0"),
        |f| delay(f, false),
    );
    library.define(
        lib("TimeDelay").transformer().port_parameter("delay:double", "1.0").delayed().timed(),
        |f| delay(f, true),
    );
}

fn refuse_inputs(f: &Firing, ports: &[&str]) -> Outcome {
    let driven = ports.iter().find(|port| f.is_driven(port));
    driven.map_or(Ok(()), |port| {
        Err(Refusal::unsupported(format!("a connected `{port}` on this clock")))
    })
}

fn keep_time(f: &mut Firing, name: &str, time: Term) {
    let token = f.time_token(time);
    f.keep(name, token);
}

/// Asks to be fired at `time`, or at the stop time if that comes first.
fn wake(f: &mut Firing, time: Term) -> Outcome {
    let (now, stop) = (f.now(true), f.time_parameter("stopTime")?.unwrap_or(time));
    let (is_ahead, is_sooner) = (f.lt(now, stop), f.lt(stop, time));
    let stops_first = f.and(is_ahead, is_sooner);
    let time = f.ite(stops_first, stop, time);
    f.fire_at(Term::TRUE, time);
    Ok(())
}

/// A timed source finishes at its stop time, and sends nothing after it.
fn stop_in_time(f: &mut Firing) -> Outcome {
    let Some(stop) = f.time_parameter("stopTime")? else { return Ok(()) };
    let is_local = f.flag("stopTimeIsLocal")? == Term::TRUE;
    let now = f.now(is_local);
    let (has_come, is_in_time) = (f.le(stop, now), f.le(now, stop));
    f.finish_if(has_come);
    f.proceed_if(is_in_time);
    Ok(())
}

/// The time of the event with this index in a period that starts at `start`.
fn event_time(f: &mut Firing, start: Term, phase: &Token) -> Outcome<Term> {
    let offsets = f.parameter("offsets")?;
    let times = f
        .items(&offsets)?
        .into_iter()
        .map(|(_, offset)| time::time_from(f.run, &offset).map(|time| f.time_token(time)));
    let times = Token::array(times.collect::<Outcome<_>>()?);
    let (_, offset) = f.find_element(&times, phase)?;
    let offset = f.stored_time(&offset);
    Ok(f.add(start, offset))
}

fn start_clock(f: &mut Firing, unsupported: &[&str]) -> Outcome {
    refuse_inputs(f, unsupported)?;
    let cycles = f.parameter("numberOfCycles")?;
    if cycles != Token::Never && f.as_i64(&cycles).is_none_or(|cycles| cycles > 0) {
        return Err(Refusal::unsupported("a bounded `numberOfCycles`"));
    }
    let [offsets, values] =
        ["offsets", "values"].map(|name| f.parameter(name).and_then(|all| f.items(&all)));
    if offsets?.len() != values?.len() {
        return Err(Refusal::invalid("its `offsets` and `values` differ in length"));
    }
    let (now, zero) = (f.now(true), f.integer(0));
    keep_time(f, "cycleStart", now);
    start_counts(f, &["phase"])?;
    let first = event_time(f, now, &zero)?;
    wake(f, first)
}

fn tick(f: &mut Firing) -> Outcome {
    stop_in_time(f)?;
    f.update_parameters()?;
    let (start, phase, now) = (f.state_time("cycleStart"), f.state("phase"), f.now(true));
    let due = event_time(f, start, &phase)?;
    let has_come = f.le(due, now);
    let is_late = f.lt(due, now);
    f.limit(is_late, "a missed clock event");
    f.proceed_if(has_come);
    let (values, period) = (f.parameter("values")?, f.time_parameter("period")?);
    let period = period.ok_or_else(|| Refusal::unsupported("an infinite `period`"))?;
    let ((_, value), length) =
        (f.find_element(&values, &phase)?, f.member(&values, "length", &[])?);
    f.send("output", value);
    let ((phase, wraps), next_start) = (cycle(f, "phase", &length)?, f.add(start, period));
    let start = f.ite(wraps, next_start, start);
    let next = event_time(f, start, &phase)?;
    keep_time(f, "cycleStart", start);
    f.keep("phase", phase);
    wake(f, next)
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
    keep_time(f, "nextEvent", next);
    wake(f, next)
}

fn start_poisson_clock(f: &mut Firing) -> Outcome {
    refuse_inputs(f, &["trigger"])?;
    start_counts(f, &["index"])?;
    let is_at_once = f.flag("fireAtStart")?;
    draw_next_event(f, is_at_once)
}

fn poisson_clock(f: &mut Firing) -> Outcome {
    let (due, now) = (f.state_time("nextEvent"), f.now(true));
    let has_come = f.le(due, now);
    // Fired at its stop time, it declines. So it finishes only with the event after that.
    let is_early = f.not(has_come);
    f.fire_at(is_early, due);
    f.require(has_come);
    if let Some(stop) = f.time_parameter("stopTime")? {
        let is_over = f.le(stop, now);
        f.finish_if(is_over);
    }
    let (values, (index, _)) = (f.parameter("values")?, counter(f, "index")?);
    let ((_, value), length) =
        (f.find_element(&values, &index)?, f.member(&values, "length", &[])?);
    f.send("output", value);
    let (index, _) = cycle(f, "index", &length)?;
    f.keep("index", index);
    draw_next_event(f, Term::FALSE)
}

fn current_time(f: &mut Firing) -> Outcome {
    if f.time_parameter("stopTime")?.is_some() {
        return Err(Refusal::unsupported("a finite `stopTime` on this actor"));
    }
    await_trigger(f);
    let (is_local, local, global) = (f.flag("useLocalTime")?, f.now(true), f.now(false));
    let now = f.ite(is_local, local, global);
    let seconds = f.seconds(now);
    f.send("output", seconds);
    Ok(())
}

fn await_single_event(f: &mut Firing) -> Outcome {
    let Some(time) = f.time_parameter("time")? else { return Ok(()) };
    let zero = f.no_time();
    let happens = f.le(zero, time);
    f.fire_at(happens, time);
    Ok(())
}

fn single_event(f: &mut Firing) -> Outcome {
    let Some(time) = f.time_parameter("time")? else { return Ok(()) };
    let now = f.now(true);
    let (is_time, value) = (f.eq(now, time), f.parameter("value")?);
    f.send_if("output", is_time, value);
    Ok(())
}

fn field(event: &Token, name: &str) -> Token {
    let Token::Record(fields) = event else { return Token::Never };
    fields
        .iter()
        .find(|(label, _)| &**label == name)
        .map(|(_, value)| value.clone())
        .unwrap_or_default()
}

/// Holds each token in a queue, in order of time. TimeDelay also `keeps_microstep`.
fn delay(f: &mut Firing, keeps_microstep: bool) -> Outcome {
    let (mut queue, now, microstep) = (f.queue("pending")?, f.now(true), f.microstep());
    let head = queue.head();
    let due = f.stored_time(&field(&head.value, "time"));
    let is_early = f.test(Operator::Less, &microstep, &field(&head.value, "microstep"))?;
    let (has_come, is_reached) = (f.le(due, now), f.unless(head.present, is_early));
    let is_sent = f.and(is_reached, has_come);
    f.send_if("output", is_sent, field(&head.value, "value"));
    queue::pop(f.run, &mut queue, is_sent);
    f.update_parameters()?;
    let delay =
        f.time_parameter("delay")?.ok_or_else(|| Refusal::unsupported("an infinite `delay`"))?;
    let (zero, input, time) = (f.no_time(), f.input("input"), f.add(now, delay));
    let is_negative = f.lt(delay, zero);
    f.fault(is_negative, "a negative delay");
    let mut event = vec![("time".into(), f.time_token(time)), ("value".into(), input.value)];
    event.extend(keeps_microstep.then(|| ("microstep".into(), microstep)));
    let may_overtake = f.value(delay).is_none();
    queue::insert(
        f.run,
        &mut queue,
        &Channel::new(input.present, Token::record(event)),
        &mut |run, other| {
            let other = run.stored_time(&field(other, "time"));
            if may_overtake { run.lt(time, other) } else { Term::FALSE }
        },
    );
    queue.slots().for_each(|(name, value)| f.keep(&name, value));
    let head = queue.head();
    let next = f.stored_time(&field(&head.value, "time"));
    f.fire_at(head.present, next);
    Ok(())
}
