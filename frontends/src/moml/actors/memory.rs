//! Actors that remember earlier inputs.

use deferent_core::Term;

use super::arithmetic::combine;
use super::sources::{counter, start_counts};
use super::{Library, domain_lib, lib};
use crate::moml::{Channel, Firing, Operator, Outcome, Token};

const LAST: &str = "lastInput";

pub(super) fn register(library: &mut Library) {
    let sums =
        lib("Accumulator").inputs("input* reset*:boolean").outputs("output").parameter("init", "0");
    let start_sum = |f: &mut Firing| f.parameter("init").map(|init| f.keep("sum", init));
    library.define_with(
        sums.parameter("lowerBound", "").parameter("upperBound", ""),
        start_sum,
        accumulator,
    );
    library.define(lib("Average").transformer().inputs("reset:boolean"), average);
    let counts = lib("Counter")
        .inputs("increment:general decrement:general reset:boolean")
        .outputs("output:int");
    library.define_with(counts, |f| start_counts(f, &["count"]), count);
    library.define(lib("RunningMaximum").transformer(), |f| running_best(f, Operator::Greater));
    library.define(lib("MovingMaximum").transformer(), |f| {
        f.take_block("input", 1)?;
        running_best(f, Operator::Greater)
    });
    library.define(lib("RunningMinimum").transformer(), |f| running_best(f, Operator::Less));
    let remembering = |name| domain_lib("sr", name).transformer().parameter("initialValue", "");
    library.define_with(remembering("NonStrictDelay").delayed(), start_from_initial_value, |f| {
        let (last, input) = (recall(f, LAST), f.input("input"));
        f.send_if("output", last.present, last.value);
        f.keep(&presence(LAST), input.present.into());
        f.keep_if(LAST, input.present, input.value);
        Ok(())
    });
    library.define_with(
        remembering("Pre").independent("input", "output"),
        start_from_initial_value,
        |f| {
            let (input, last) = (f.take("input"), recall(f, LAST));
            f.send_if("output", last.present, last.value);
            remember(f, LAST, input);
            Ok(())
        },
    );
    library.define(domain_lib("sr", "Current").transformer(), |f| {
        latest(f, "input", LAST).map(|latest| f.send_if("output", latest.present, latest.value))
    });
    library.define(
        lib("SetVariable").transformer().attribute("variableName").parameter("delayed", "true"),
        set_variable,
    );
}

fn presence(name: &str) -> String {
    format!("{name}.present")
}

/// State that has no value until one is remembered.
pub(super) fn recall(f: &mut Firing, name: &str) -> Channel {
    Channel::new(f.state_flag(&presence(name)), f.state(name))
}

pub(super) fn remember(f: &mut Firing, name: &str, value: Token) {
    f.keep(&presence(name), Term::TRUE.into());
    f.keep(name, value);
}

/// The token on a port, or else the last one that it had.
pub(super) fn latest(f: &mut Firing, port: &str, name: &str) -> Outcome<Channel> {
    let (input, last) = (f.input(port), recall(f, name));
    let latest = Channel::new(
        f.or(input.present, last.present),
        f.choose(input.present, &input.value, &last.value)?,
    );
    // What is always given afresh needs no memory.
    if input.present != Term::TRUE {
        f.keep(&presence(name), latest.present.into());
        f.keep(name, latest.value.clone());
    }
    Ok(latest)
}

/// When their mode is reset, some Java actors get their last input back unless they are next fired
/// with a token. `has_last` names the flag that the reset clears, and `forgets` says when they
/// really drop that input.
pub(super) fn check_input_before_reset(f: &mut Firing, has_last: &str, forgets: Term) {
    if !f.can_be_reset() {
        return;
    }
    let (has_input, had_input) = (f.input("input").present, f.state_flag("@hadInput"));
    let has_last = f.state_flag(has_last);
    let is_replaced = f.any([has_last, has_input, forgets]);
    let comes_back = f.unless(had_input, is_replaced);
    f.run.unmodelled(comes_back, "an input that comes back from before a reset");
    let has_had_input = f.or(had_input, has_input);
    let has_had_input = f.unless(has_had_input, forgets);
    f.keep("@hadInput", has_had_input.into());
}

fn start_from_initial_value(f: &mut Firing) -> Outcome {
    let initial = f.parameter("initialValue")?;
    if initial != Token::Never {
        remember(f, LAST, initial);
    }
    Ok(())
}

fn accumulator(f: &mut Firing) -> Outcome {
    let (resets, init, sum) = (f.any_true("reset")?, f.parameter("init")?, f.state("sum"));
    let start = Channel::new(Term::TRUE, f.choose(resets, &init, &sum)?);
    let mut sum = combine(f, Operator::Add, start, "input")?.value;
    for (name, beats) in [("lowerBound", Operator::Greater), ("upperBound", Operator::Less)] {
        let bound = f.parameter(name)?;
        sum = f.better(beats, &bound, &sum)?;
    }
    f.send("output", sum.clone());
    f.keep("sum", sum);
    Ok(())
}

fn average(f: &mut Firing) -> Outcome {
    let (resets, input) = (f.any_true("reset")?, f.input("input"));
    let (zero, one, (_, count)) = (f.integer(0), f.integer(1), counter(f, "count")?);
    let (nothing, sum) = (f.zero_like(&input.value)?, f.state("sum"));
    f.keep_if("count", resets, zero);
    f.keep_if("sum", resets, nothing.clone());
    f.proceed_if(input.present);
    let (count, sum) = (f.choose(resets, &one, &count)?, f.choose(resets, &nothing, &sum)?);
    let sum = f.binary(Operator::Add, &sum, &input.value)?;
    let mean = f.binary(Operator::Divide, &sum, &count)?;
    f.send("output", mean);
    f.keep("count", count);
    f.keep("sum", sum);
    Ok(())
}

fn count(f: &mut Firing) -> Outcome {
    let (resets, zero, one) = (f.any_true("reset")?, f.integer(0), f.integer(1));
    let (mut count, mut is_touched) = (f.state("count"), resets);
    for (port, operator) in [("increment", Operator::Add), ("decrement", Operator::Subtract)] {
        let is_present = f.any_present(port);
        let outer = f.narrow(is_present);
        let moved = f.binary(operator, &count, &one);
        f.when = outer;
        count = f.choose(is_present, &moved?, &count)?;
        is_touched = f.or(is_touched, is_present);
    }
    let count = f.choose(resets, &zero, &count)?;
    f.send_if("output", is_touched, count.clone());
    f.keep("count", count);
    Ok(())
}

fn running_best(f: &mut Firing, beats: Operator) -> Outcome {
    let (input, best) = (f.take("input"), recall(f, "best"));
    let better = f.better(beats, &input, &best.value)?;
    let best = f.choose(best.present, &better, &input)?;
    f.send("output", best.clone());
    remember(f, "best", best);
    Ok(())
}

fn set_variable(f: &mut Firing) -> Outcome {
    let (is_delayed, old, input) = (f.flag("delayed")?, f.target()?, f.input("input"));
    let (is_sent, value) = (
        f.ite(is_delayed, old.present, input.present),
        f.select(is_delayed, &old.value, &input.value),
    );
    f.send_if("output", is_sent, value);
    f.proceed_if(input.present);
    f.set_target(input.value, is_delayed)
}
