//! Actors that hold tokens back for a time.

use deferent_core::Term;

use super::memory::recall;
use super::{Interface, Library, Requests, domain_lib, lib};
use crate::moml::model::Domain;
use crate::moml::{Channel, Firing, Operator, Outcome, Refusal, Token};

/// When the job in service is done, if there is one.
pub(super) const DONE_AT: &str = "doneAt";
pub(super) const IS_BUSY: &str = "busy";

pub(super) fn register(library: &mut Library) {
    let holding = |interface: Interface| interface.delayed().requesting(Requests::Latest);
    let delay =
        |interface: Interface| interface.transformer().port_parameter("delay:double", "1.0");
    let plain = domain_lib("de", "TimedDelay").transformer().parameter("delay:double", "1.0");
    library.define(holding(plain), |f| delay_input(f, false));
    library.define(holding(delay(domain_lib("de", "VariableDelay"))), |f| delay_input(f, false));
    let exact = delay(lib("TimeDelay")).parameter("minimumDelay:double", "delay").ignoring_ties();
    library.define(holding(exact), |f| delay_input(f, true));
    library.define(holding(lib("MicrostepDelay").transformer()), microstep_delay);
    let timer = |interface: Interface| {
        holding(interface.inputs("input:double").outputs("output").parameter("value", "true"))
    };
    library.define(timer(domain_lib("de", "Timer")), |f| {
        let (input, value) = (f.input("input"), f.parameter("value")?);
        let delay = f.duration(&input.value)?;
        hold(f, &Channel::new(input.present, value), delay, false)
    });
    library.define(timer(domain_lib("de", "NonInterruptibleTimer")), |f| {
        let (input, value) = (f.input("input"), f.parameter("value")?);
        let duration = f.duration(&input.value)?;
        serve(f, &Channel::new(input.present, value), duration, false, None).map(drop)
    });
    let servers = domain_lib("de", "Server").transformer().outputs("size:int");
    let servers =
        servers.port_parameter("serviceTime:double", "1.0").parameter("capacity:int", "0");
    let servers = servers.independent("input", "output").independent("serviceTime", "output");
    library.define(servers.requesting(Requests::Latest), server);
}

pub(super) fn need_de(f: &Firing) -> Outcome {
    if f.domain() == Domain::De {
        Ok(())
    } else {
        Err(Refusal::unsupported("this actor outside DE"))
    }
}

fn field(event: &Token, name: &str) -> Token {
    let Token::Record(fields) = event else { return Token::Never };
    let found = fields.iter().find(|(label, _)| &**label == name);
    found.map(|(_, value)| value.clone()).unwrap_or_default()
}

fn finite(f: &mut Firing, parameter: &str) -> Outcome<Term> {
    f.update_parameters()?;
    f.time_parameter(parameter)?
        .ok_or_else(|| Refusal::unsupported(format!("an infinite `{parameter}`")))
}

fn check_sign(f: &mut Firing, is_used: Term, delay: Term) {
    let zero = f.no_time();
    let is_negative = f.lt(delay, zero);
    let throws = f.and(is_used, is_negative);
    f.fault(throws, "a negative delay");
}

fn delay_input(f: &mut Firing, keeps_microstep: bool) -> Outcome {
    let delay = finite(f, "delay")?;
    check_sign(f, Term::TRUE, delay);
    if keeps_microstep {
        let (minimum, actual) = (f.parameter("minimumDelay")?, f.parameter("delay")?);
        let is_too_short = f.test(Operator::Less, &actual, &minimum)?;
        f.fault(is_too_short, "a delay below `minimumDelay`");
    }
    hold(f, &f.input("input"), delay, keeps_microstep)
}

/// Holds each token in a queue, in order of time. TimeDelay also `keeps_microstep`.
fn hold(f: &mut Firing, input: &Channel, delay: Term, keeps_microstep: bool) -> Outcome {
    let (mut queue, now, microstep) = (f.queue("pending", None)?, f.now(true), f.microstep());
    let (head, is_fixed) = (queue.head(), f.value(delay).is_some());
    let due = f.stored_time(&field(&head.value, "time"));
    let is_early = f.test(Operator::Less, &microstep, &field(&head.value, "microstep"))?;
    let (has_come, is_reached) = (f.le(due, now), f.unless(head.present, is_early));
    let mut is_sent = f.and(is_reached, has_come);
    // Tokens that came with different tags leave with different tags, so one turn is enough.
    if keeps_microstep && is_fixed && f.is_late() && !f.is_burst() {
        is_sent = Term::FALSE;
    }
    f.send_if("output", is_sent, field(&head.value, "value"));
    queue.pop(f.run, is_sent);
    check_sign(f, input.present, delay);
    let (time, zero, one) = (f.add(now, delay), f.no_time(), f.integer(1));
    let mut event =
        vec![("time".into(), f.time_token(time)), ("value".into(), input.value.clone())];
    if keeps_microstep {
        let (is_at_once, next) = (f.eq(delay, zero), f.binary(Operator::Add, &microstep, &one)?);
        event.push(("microstep".into(), f.choose(is_at_once, &next, &microstep)?));
    }
    let event = Channel::new(input.present, Token::record(event));
    let own_microstep = field(&event.value, "microstep").term();
    queue.insert(f.run, &event, &mut |run, other| {
        if is_fixed {
            return Term::FALSE;
        }
        let others_time = run.stored_time(&field(other, "time"));
        let (is_sooner, is_same) = (run.lt(time, others_time), run.eq(time, others_time));
        let microsteps = own_microstep.zip(field(other, "microstep").term());
        let is_first = microsteps.map_or(Term::FALSE, |(own, others)| run.lt(own, others));
        run.ite(is_same, is_first, is_sooner)
    });
    f.keep_queue(&queue);
    let head = queue.head();
    let next = f.stored_time(&field(&head.value, "time"));
    f.fire_at(head.present, next);
    Ok(())
}

fn microstep_delay(f: &mut Firing) -> Outcome {
    need_de(f)?;
    let (pending, input, now) = (recall(f, "pending"), f.input("input"), f.now(true));
    // Its own turn at this tag has sent what was pending.
    let is_sent = if f.is_late() && !f.is_burst() { Term::FALSE } else { pending.present };
    f.send_if("output", is_sent, pending.value);
    f.keep("pending.present", input.present.into());
    f.keep_if("pending", input.present, input.value);
    f.fire_at(input.present, now);
    Ok(())
}

fn server(f: &mut Firing) -> Outcome {
    let (duration, capacity) = (finite(f, "serviceTime")?, f.count("capacity")?);
    check_sign(f, Term::TRUE, duration);
    let is_fixed = f.value(duration).is_some();
    let size = serve(f, &f.input("input"), duration, is_fixed, (capacity > 0).then_some(capacity))?;
    f.send("size", size);
    Ok(())
}

/// Serves jobs one at a time, and returns how many are left. With a `capacity` it drops the rest.
fn serve(
    f: &mut Firing,
    job: &Channel,
    duration: Term,
    is_fixed: bool,
    capacity: Option<usize>,
) -> Outcome<Token> {
    need_de(f)?;
    check_sign(f, job.present, duration);
    let (mut queue, now, zero) = (f.queue("jobs", capacity)?, f.now(true), f.no_time());
    let mut fields = vec![("value".into(), job.value.clone())];
    if !is_fixed {
        fields.push(("duration".into(), f.time_token(duration)));
    }
    let is_full = capacity.map_or(Term::FALSE, |capacity| queue.place(capacity - 1).present);
    let enters = f.unless(job.present, is_full);
    queue.push(f.run, &Channel::new(enters, Token::record(fields)));
    let (is_busy, done_at) = (f.state_flag(IS_BUSY), f.state_time(DONE_AT));
    let is_time = f.eq(done_at, now);
    // Its own turn at this tag has sent the job that was done, and the next one takes time.
    let has_sent = is_fixed && f.is_late() && f.lt(zero, duration) == Term::TRUE;
    let is_done = if has_sent { Term::FALSE } else { f.and(is_busy, is_time) };
    f.send_if("output", is_done, field(&queue.head().value, "value"));
    queue.pop(f.run, is_done);
    f.keep_queue(&queue);
    let (next, stays_busy) = (queue.head(), f.unless(is_busy, is_done));
    let duration = if is_fixed { duration } else { f.stored_time(&field(&next.value, "duration")) };
    let (starts, time) = (f.unless(next.present, stays_busy), f.add(now, duration));
    let done_at = f.ite(starts, time, done_at);
    f.keep(IS_BUSY, next.present.into());
    f.keep_time(DONE_AT, done_at);
    f.fire_at(starts, time);
    queue.length(f)
}
