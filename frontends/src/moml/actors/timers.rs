//! The ResettableTimer, which sends its `value` when the time that an input asks for has passed.

use deferent_core::Term;

use super::delays::{DONE_AT, IS_BUSY, need_de};
use super::{Library, lib};
use crate::moml::{Channel, Firing, Operator, Outcome};

pub(super) fn register(library: &mut Library) {
    let timer = lib("ResettableTimer").inputs("input:double").outputs("output");
    let timer = timer.parameter("value", "true").parameter("preemptive:boolean", "true");
    library.define(timer.delayed().timed().ignoring_ties_if("preemptive"), resettable_timer);
}

fn resettable_timer(f: &mut Firing) -> Outcome {
    need_de(f)?;
    let (input, now, microstep) = (f.input("input"), f.now(true), f.microstep());
    let (is_set, due) = (f.state_flag(IS_BUSY), f.state_time(DONE_AT));
    let (is_time, due_microstep) = (f.eq(due, now), f.state("microstep"));
    let is_microstep = f.test(Operator::Equal, &due_microstep, &microstep)?;
    let rings = if f.is_late() { Term::FALSE } else { f.all([is_set, is_time, is_microstep]) };
    let value = f.parameter("value")?;
    f.send_if("output", rings, value);
    f.keep_if(IS_BUSY, rings, Term::FALSE.into());
    let delay = f.duration(&input.value)?;
    if f.fixed_flag("preemptive")? {
        f.proceed_if(input.present);
        return restart(f, delay);
    }
    let is_running = f.unless(is_set, rings);
    if f.may_miss_requests() {
        let is_past = f.lt(due, now);
        let is_passed = f.test(Operator::Less, &due_microstep, &microstep)?;
        let is_passed = f.ite(is_time, is_passed, is_past);
        let is_missed = f.and(is_running, is_passed);
        f.run.unmodelled(is_missed, "a delayed event that its mode missed");
    }
    take_turns(f, is_running, input.present, delay)
}

/// Sets the timer anew. A negative delay cancels it.
fn restart(f: &mut Firing, delay: Term) -> Outcome {
    let (now, microstep, zero, one) = (f.now(true), f.microstep(), f.no_time(), f.integer(1));
    let (starts, is_at_once, time) = (f.le(zero, delay), f.eq(delay, zero), f.add(now, delay));
    let next = f.binary(Operator::Add, &microstep, &one)?;
    let next = f.choose(is_at_once, &next, &one)?;
    f.keep(IS_BUSY, starts.into());
    f.keep_time(DONE_AT, time);
    f.keep("microstep", next);
    f.fire_at(starts, time);
    Ok(())
}

/// Requests wait while the timer runs. A negative one cancels the request before it.
fn take_turns(f: &mut Firing, is_running: Term, has_input: Term, delay: Term) -> Outcome {
    let (mut queue, zero) = (f.queue("requests", None)?, f.no_time());
    let is_cancellation = |f: &mut Firing, request: &Channel| {
        let delay = f.stored_time(&request.value);
        let is_negative = f.lt(delay, zero);
        f.and(request.present, is_negative)
    };
    let mut request = Channel::new(has_input, f.time_token(delay));
    let cancels = is_cancellation(f, &request);
    let stops = f.unless(cancels, queue.head().present);
    f.keep_if(IS_BUSY, stops, Term::FALSE.into());
    request.present = f.unless(has_input, stops);
    queue.push(f.run, &request);
    let is_idle = f.implies(is_running, stops);
    for _ in 0..queue.places.len() / 2 {
        f.run.spend(queue.places.len())?;
        let is_cancelled = is_cancellation(f, &queue.place(1));
        let drops_pair = f.and(is_idle, is_cancelled);
        queue.pop(f.run, drops_pair);
        queue.pop(f.run, drops_pair);
    }
    let next = queue.head();
    let starts = f.and(is_idle, next.present);
    queue.pop(f.run, starts);
    f.keep_queue(&queue);
    f.proceed_if(starts);
    let throws = is_cancellation(f, &next);
    f.fault(throws, "a cancellation that follows another");
    let delay = f.stored_time(&next.value);
    restart(f, delay)
}
