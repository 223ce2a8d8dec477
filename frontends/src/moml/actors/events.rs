//! Actors that join, store and measure discrete events.

use deferent_core::Term;

use super::delays::need_de;
use super::memory::{check_input_before_reset, recall, remember};
use super::{Intake, Library, WidthRule, domain_lib, lib};
use crate::moml::model::Domain;
use crate::moml::{Channel, Firing, Operator, Outcome, Refusal, Token};

/// Ptolemy II takes a gain or a gap in time below this for zero.
const EPSILON: f64 = 1e-12;

pub(super) fn register(library: &mut Library) {
    let de = |name| domain_lib("de", name);
    let merges = de("Merge").inputs("input*").outputs("output").intake(Intake::Deferring);
    let merges = merges.parameter("discardEvents:boolean", "false");
    library.define(merges, merge);
    let holding = |name| {
        let ports = de(name).inputs("input* trigger*:general").outputs("output*");
        ports.output_width(WidthRule::AsInput).parameter("initialValue", "")
    };
    library.define_with(holding("MostRecent"), start_holding, |f| most_recent(f, true));
    let registers = holding("Register").independent("input", "output");
    library.define_with(registers, start_holding, |f| most_recent(f, false));
    library.define_with(
        de("Previous").transformer().parameter("initialValue", ""),
        start_previous,
        previous,
    );
    let queues = de("Queue").inputs("input trigger*:general").outputs("output size:int");
    let queues =
        queues.parameter("capacity:int", "0").parameter("persistentTrigger:boolean", "false");
    library.define(queues, queue);
    library.define(de("TimeGap").inputs("input:general").outputs("output:double"), time_gap);
    let controls = de("PID").inputs("input:double reset*:general").outputs("output:double");
    library
        .define(controls.parameter("Kp", "1.0").parameter("Ki", "0.0").parameter("Kd", "0.0"), pid);
    let joins = lib("Synchronizer").inputs("input*").outputs("output*");
    library.define(joins.equally_wide(&["input", "output"]).waiting(), synchronize);
    library.define(lib("Stop").inputs("input*:boolean"), |f| {
        let stops = if f.width("input") == 0 { Term::TRUE } else { f.any_true("input")? };
        f.finish_if(stops);
        f.finish_director_if(stops);
        Ok(())
    });
}

/// Sends from the first channel that has a token. The others wait for the next microstep.
fn merge(f: &mut Firing) -> Outcome {
    need_de(f)?;
    let is_pausing = f.awaits_next_microstep();
    let is_free = f.not(is_pausing);
    f.require(is_free);
    let (discards, now) = (f.flag("discardEvents")?, f.now(true));
    let (mut first, mut has_more, mut is_any_left) = (Channel::ABSENT, Term::FALSE, Term::FALSE);
    for (at, input) in f.inputs("input").into_iter().enumerate() {
        let (backlog, is_second) =
            (f.has_backlog("input", at), f.and(first.present, input.present));
        let is_left = f.unless(is_second, discards);
        f.leave("input", at, is_left);
        is_any_left = f.or(is_any_left, is_left);
        let is_lost = f.all([is_second, discards, backlog]);
        f.run.unmodelled(is_lost, "several discarded events on one channel");
        has_more = f.ite(first.present, has_more, backlog);
        let value = f.choose(first.present, &first.value, &input.value)?;
        first = Channel::new(f.or(first.present, input.present), value);
    }
    f.send_if("output", first.present, first.value);
    let pauses = f.unless(is_any_left, has_more);
    f.fire_at(pauses, now);
    Ok(())
}

fn held(channel: usize) -> String {
    format!("last[{channel}]")
}

fn start_holding(f: &mut Firing) -> Outcome {
    let initial = f.parameter("initialValue")?;
    if initial != Token::Never {
        (0..f.width("input").max(1)).for_each(|at| remember(f, &held(at), initial.clone()));
    }
    Ok(())
}

/// A trigger sends the last token of each channel. A Register does not count a simultaneous one.
fn most_recent(f: &mut Firing, counts_simultaneous: bool) -> Outcome {
    let is_triggered = f.any_present("trigger");
    if !counts_simultaneous {
        need_de(f)?;
    } else if f.domain() != Domain::De {
        // Under DE the inputs wait while it declines, which comes to the same as keeping them.
        f.require(is_triggered);
    }
    let mut outputs = Vec::new();
    for (at, input) in f.inputs("input").into_iter().enumerate().take(f.width("output").max(1)) {
        let (mut last, backlog) = (recall(f, &held(at)), f.has_backlog("input", at));
        let is_outdated = f.and(is_triggered, backlog);
        f.run.unmodelled(is_outdated, "a trigger with several events on one channel");
        f.keep_if(&format!("{}.present", held(at)), input.present, Term::TRUE.into());
        f.keep_if(&held(at), input.present, input.value.clone());
        if counts_simultaneous {
            let value = f.choose(input.present, &input.value, &last.value)?;
            last = Channel::new(f.or(input.present, last.present), value);
        }
        outputs.push(Channel::new(f.and(is_triggered, last.present), last.value));
    }
    f.send_each("output", outputs);
    if !counts_simultaneous {
        let is_idle = f.not(is_triggered);
        f.clear_if("output", is_idle);
    }
    Ok(())
}

fn start_previous(f: &mut Firing) -> Outcome {
    let initial = f.parameter("initialValue")?;
    if initial != Token::Never {
        remember(f, "previous", initial);
    }
    Ok(())
}

fn previous(f: &mut Firing) -> Outcome {
    let (last, input) = (recall(f, "previous"), f.input("input"));
    f.send_if("output", last.present, last.value);
    f.keep("previous.present", input.present.into());
    f.keep_if("previous", input.present, input.value);
    Ok(())
}

fn queue(f: &mut Firing) -> Outcome {
    if f.width("trigger") > 1 {
        return Err(Refusal::unsupported("several channels on the `trigger` of a Queue"));
    }
    let (input, is_triggered) = (f.input("input"), f.any_present("trigger"));
    let fires = f.or(input.present, is_triggered);
    f.require(fires);
    let capacity = Some(f.count("capacity")?).filter(|&capacity| capacity > 0);
    let (mut queue, was_awaited) = (f.queue("queue", capacity)?, f.state_flag("awaited"));
    let (head, persists) = (queue.head(), f.flag("persistentTrigger")?);
    let is_full = capacity.map_or(Term::FALSE, |capacity| queue.place(capacity - 1).present);
    let takes_head = f.and(is_triggered, head.present);
    let wants_input = f.ite(is_triggered, head.present, Term::TRUE);
    let wants_input = f.implies(wants_input, was_awaited);
    let passes = f.unless(input.present, takes_head);
    let passes = f.and(passes, wants_input);
    let (is_sent, value) =
        (f.or(takes_head, passes), f.choose(takes_head, &head.value, &input.value)?);
    f.send_if("output", is_sent, value);
    // A full queue drops the input even as it makes room, but counts it.
    let has_room = f.implies(is_full, is_triggered);
    let (is_counted, mut size) = (f.and(input.present, has_room), queue.length(f)?);
    for (operator, condition) in [(Operator::Add, is_counted), (Operator::Subtract, is_sent)] {
        let one = f.integer(1);
        let moved = f.binary(operator, &size, &one)?;
        size = f.choose(condition, &moved, &size)?;
    }
    f.send("size", size);
    let is_gone = f.or(passes, is_full);
    let stays = f.unless(input.present, is_gone);
    queue.pop(f.run, takes_head);
    queue.push(f.run, &Channel::new(stays, input.value));
    f.keep_queue(&queue);
    let is_awaited = f.and(is_triggered, persists);
    let is_awaited = f.or(was_awaited, is_awaited);
    let is_awaited = f.unless(is_awaited, is_sent);
    f.keep("awaited", is_awaited.into());
    Ok(())
}

/// The seconds since the time that it has kept, if it has.
fn gap(f: &mut Firing) -> Channel {
    let (now, last, has_last) = (f.now(true), f.state_time("lastTime"), f.state_flag("hasLast"));
    f.keep_time("lastTime", now);
    f.keep("hasLast", Term::TRUE.into());
    let gap = f.sub(now, last);
    Channel::new(has_last, f.seconds(gap))
}

fn time_gap(f: &mut Firing) -> Outcome {
    let gap = gap(f);
    f.send_if("output", gap.present, gap.value);
    Ok(())
}

fn is_noticeable(f: &mut Firing, number: &Token) -> Outcome<Term> {
    let (size, epsilon) = (f.absolute(number)?, f.double(EPSILON));
    f.test(Operator::Greater, &size, &epsilon)
}

fn pid(f: &mut Firing) -> Outcome {
    if f.width("reset") > 1 && f.domain() != Domain::Sr {
        return Err(Refusal::unsupported(
            "several channels on the `reset` of a PID, which takes tokens from the first only,",
        ));
    }
    let (has_input, resets) = (f.input("input").present, f.input("reset").present);
    check_input_before_reset(f, "hasLast", resets);
    f.within(has_input, control)?;
    if resets != Term::FALSE {
        let zero = f.double(0.0);
        f.keep_if("hasLast", resets, Term::FALSE.into());
        f.keep_if("integral", resets, zero);
    }
    Ok(())
}

fn control(f: &mut Firing) -> Outcome {
    let input = f.input("input").value;
    let (gap, zero, half) = (gap(f), f.double(0.0), f.double(0.5));
    let [last, sum] = ["lastInput", "integral"].map(|name| match f.state(name) {
        Token::Never => zero.clone(),
        kept => kept,
    });
    let (kp, ki, kd) = (f.parameter("Kp")?, f.parameter("Ki")?, f.parameter("Kd")?);
    let [has_gap, has_ki, has_kd] = [&gap.value, &ki, &kd].map(|own| is_noticeable(f, own));
    let (has_gap, has_kd) = (has_gap?, f.and(gap.present, has_kd?));
    let (integrates, derives) = (f.all([gap.present, has_gap, has_ki?]), f.and(has_gap, has_kd));
    let (jumps, is_instant) =
        (f.test(Operator::NotEqual, &input, &last)?, f.unless(has_kd, has_gap));
    let throws = f.and(jumps, is_instant);
    f.fault(throws, "a discontinuous input");
    let mut output = f.binary(Operator::Multiply, &input, &kp)?;
    let mut integral = f.binary(Operator::Add, &input, &last)?;
    for (operator, operand) in
        [(Operator::Multiply, &gap.value), (Operator::Multiply, &half), (Operator::Add, &sum)]
    {
        integral = f.binary(operator, &integral, operand)?;
    }
    let change = f.binary(Operator::Subtract, &input, &last)?;
    let divisor = f.choose(derives, &gap.value, &half)?;
    let slope = f.binary(Operator::Divide, &change, &divisor)?;
    for (counts, term, gain) in [(integrates, &integral, &ki), (derives, &slope, &kd)] {
        let part = f.binary(Operator::Multiply, term, gain)?;
        let more = f.binary(Operator::Add, &output, &part)?;
        output = f.choose(counts, &more, &output)?;
    }
    f.send("output", output);
    f.keep_if("integral", integrates, integral);
    f.keep("lastInput", input);
    Ok(())
}

fn synchronize(f: &mut Firing) -> Outcome {
    let tokens = f.require_all("input");
    let is_unequal = tokens.len() != f.width("output");
    f.fault(is_unequal.into(), "unequal numbers of channels");
    f.send_each(
        "output",
        tokens.into_iter().map(|token| Channel::new(Term::TRUE, token)).collect(),
    );
    Ok(())
}
