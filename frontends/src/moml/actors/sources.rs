//! Sources that count firings, and random ones.

use deferent_core::Term;

use super::{Interface, Library, domain_lib, lib};
use crate::moml::model::Domain;
use crate::moml::{Channel, Firing, Kind, Operator, Outcome, Token};

/// Every draw is possible, whatever the seed.
pub(super) const SEEDS: &str = "seed privateSeed resetOnEachRun";
const RAMP_STATE: &str = "ST_Ramp";

pub(super) fn register(library: &mut Library) {
    let limited = |name| limited_source(name, "output");
    library.define(limited("Const").parameter("value", "1"), constant);
    library.define(limited("StringConst").text("value", ""), constant);
    library.define_with(
        limited("Ramp").port_parameter("init", "0").port_parameter("step", "1"),
        start_ramp,
        ramp,
    );
    let pulses = limited("Pulse").parameter("indexes", "{0, 1}").parameter("values", "{1, 0}");
    library.define_with(
        pulses.parameter("repeat", "false"),
        |f| start_counts(f, &["count", "index"]),
        pulse,
    );
    let sequences =
        lib("Sequence").inputs("enable:boolean").outputs("output").parameter("values", "{1}");
    let sequences = sequences.parameter("repeat", "false").parameter("holdLastOutput", "false");
    library.define_with(sequences, |f| start_counts(f, &["index"]), sequence);
    let never = domain_lib("sr", "Absent").inputs("trigger*:general").outputs("output").delayed();
    library.define(never.text("outputType", "int"), absent);
}

pub(super) fn source(name: &str, output: &str) -> Interface {
    lib(name).inputs("trigger*:general").outputs(output)
}

pub(super) fn limited_source(name: &str, output: &str) -> Interface {
    source(name, output).parameter("NONE", "0").parameter("firingCountLimit:int", "NONE")
}

/// A source whose trigger is connected fires only when some channel has a token.
pub(super) fn await_trigger(f: &mut Firing) {
    if f.is_driven("trigger") {
        let is_triggered = f.any_present("trigger");
        f.require(is_triggered);
    }
}

pub(super) fn start_counts(f: &mut Firing, names: &[&str]) -> Outcome {
    let zero = f.integer(0);
    names.iter().for_each(|name| f.keep(name, zero.clone()));
    Ok(())
}

/// A count that starts at zero, and the one after it.
pub(super) fn counter(f: &mut Firing, name: &str) -> Outcome<(Token, Token)> {
    let (zero, one) = (f.integer(0), f.integer(1));
    let count = Some(f.state(name)).filter(|count| *count != Token::Never).unwrap_or(zero);
    let next = f.binary(Operator::Add, &count, &one)?;
    Ok((count, next))
}

/// The index after the one in the state `name`, going back to 0 at `length`.
pub(super) fn cycle(f: &mut Firing, name: &str, length: &Token) -> Outcome<(Token, Term)> {
    let (zero, (_, next)) = (f.integer(0), counter(f, name)?);
    let wraps = f.test(Operator::GreaterOrEqual, &next, length)?;
    Ok((f.choose(wraps, &zero, &next)?, wraps))
}

/// Counts a firing, and returns whether it is the last that `firingCountLimit` allows.
fn reaches_limit(f: &mut Firing) -> Outcome<Term> {
    let limit = f.parameter("firingCountLimit")?;
    if f.as_i64(&limit).is_some_and(|limit| limit <= 0) {
        return Ok(Term::FALSE);
    }
    let (_, count) = counter(f, "firings")?;
    f.keep("firings", count.clone());
    f.test(Operator::Equal, &count, &limit)
}

pub(super) fn count_firing(f: &mut Firing) -> Outcome {
    let is_last = reaches_limit(f)?;
    if is_last != Term::FALSE {
        f.finish_if(is_last);
    }
    Ok(())
}

fn constant(f: &mut Firing) -> Outcome {
    await_trigger(f);
    let value = f.parameter("value")?;
    f.send("output", value);
    count_firing(f)
}

fn start_ramp(f: &mut Firing) -> Outcome {
    let init = f.follow("init", RAMP_STATE)?;
    f.keep(RAMP_STATE, init);
    Ok(())
}

fn ramp(f: &mut Firing) -> Outcome {
    // SDF calls `iterate`, which does not ask `prefire`, and sends before it reads `init`.
    let (is_dataflow, before) = (f.domain() == Domain::Sdf, f.state(RAMP_STATE));
    if !is_dataflow {
        await_trigger(f);
    }
    f.update_parameters()?;
    let (value, step) = (f.state(RAMP_STATE), f.parameter("step")?);
    let next = f.binary(Operator::Add, &value, &step)?;
    f.send("output", if is_dataflow { before } else { value });
    f.keep(RAMP_STATE, next);
    let is_last = reaches_limit(f)?;
    // It completes its share of the schedule even so.
    match is_last {
        Term::FALSE => {}
        _ if is_dataflow => f.finish_director_if(is_last),
        _ => f.finish_if(is_last),
    }
    Ok(())
}

fn pulse(f: &mut Firing) -> Outcome {
    await_trigger(f);
    let (indexes, values, repeats) =
        (f.parameter("indexes")?, f.parameter("values")?, f.flag("repeat")?);
    let (length, zero, one) = (f.member(&indexes, "length", &[])?, f.integer(0), f.integer(1));
    let (count, index) = (f.state("count"), f.state("index"));
    let is_spent = f.test(Operator::GreaterOrEqual, &index, &length)?;
    let wraps = f.and(is_spent, repeats);
    let (count, index) = (f.choose(wraps, &zero, &count)?, f.choose(wraps, &zero, &index)?);
    let (is_pending, due) = f.find_element(&indexes, &index)?;
    let is_due = f.test(Operator::Equal, &count, &due)?;
    let is_due = f.and(is_pending, is_due);
    let (value, first) = (f.find_element(&values, &index)?.1, f.element(&values, &zero)?);
    let filler = f.zero_like(&first)?;
    let (output, is_sent) = (f.choose(is_due, &value, &filler)?, f.implies(wraps, is_due));
    f.send_if("output", is_sent, output);
    for (name, old, moves) in [("count", count, is_pending), ("index", index, is_due)] {
        let next = f.binary(Operator::Add, &old, &one)?;
        let next = f.choose(moves, &next, &old)?;
        f.keep(name, next);
    }
    count_firing(f)
}

fn sequence(f: &mut Firing) -> Outcome {
    if f.width("enable") > 0 {
        let is_enabled = f.any_true("enable")?;
        f.proceed_if(is_enabled);
    }
    let (values, index) = (f.parameter("values")?, f.state("index"));
    let (length, (is_within, value)) =
        (f.member(&values, "length", &[])?, f.find_element(&values, &index)?);
    // The index stays within an array that cannot shrink.
    if !matches!(&values, Token::Array(items, None) if !items.is_empty()) {
        f.proceed_if(is_within);
    }
    f.send("output", value);
    let (next, is_last) = cycle(f, "index", &length)?;
    let (repeats, holds) = (f.flag("repeat")?, f.flag("holdLastOutput")?);
    let stays = f.unless(is_last, repeats);
    let next = f.choose(stays, &index, &next)?;
    f.keep("index", next);
    let ends = f.unless(stays, holds);
    f.finish_if(ends);
    Ok(())
}

fn absent(f: &mut Firing) -> Outcome {
    let name = f.parameter("outputType")?;
    let kind = f.text_of(&name).and_then(|name| Kind::named(name.trim()));
    let value = kind.map(|kind| f.zero_of(&crate::moml::token::Type::Scalar(kind)));
    f.send_each("output", vec![Channel::new(Term::FALSE, value.unwrap_or_default())]);
    Ok(())
}
