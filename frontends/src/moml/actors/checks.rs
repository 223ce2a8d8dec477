//! Actors that compare their inputs with expected values, and throw if they differ.

use deferent_core::Term;

use super::channels::{forward, publisher};
use super::sources::counter;
use super::{Interface, Library, lib};
use crate::moml::model::Domain;
use crate::moml::{Channel, Firing, Operator, Outcome, Refusal, Token};

pub(super) fn register(library: &mut Library) {
    let expecting = |interface: Interface, tolerance| {
        interface
            .parameter("correctValues", "{true}")
            .parameter("tolerance:double", tolerance)
            .shared("trainingMode:boolean", "false")
            // It is read only once a run is over.
            .inert("requireAllCorrectValues")
    };
    library.define(
        expecting(lib("Test").inputs("input*:general").outputs("output:boolean"), "1.0E-9"),
        test,
    );
    library.define(expecting(lib("NonStrictTest").inputs("input:general"), "1.0E-9"), |f| {
        f.take("input");
        compare_next(f).map(drop)
    });
    library.define(expecting(publisher("PublisherTest", "input*"), "1.0"), publisher_test);
    library.define(expecting(publisher("PublisherNonStrictTest", "input"), "1.0"), |f| {
        if f.domain() == Domain::Sr {
            return Err(Refusal::unsupported("this actor under SR, where it sends too late,"));
        }
        forward(f)?;
        f.take("input");
        let was_done = compare_next(f)?.0;
        f.fault(was_done, "more tokens than it expects");
        Ok(())
    });
    let types = lib("TypeTest").inputs("input*:general").optional("portTypes parameterTypes");
    library.define_with(types.parameter("trainingMode:boolean", "false"), need_training, |f| {
        f.note("does not compare types here");
        Ok(())
    });
}

fn need_training(f: &mut Firing) -> Outcome {
    if f.is_stated("portTypes") || f.is_stated("parameterTypes") || f.fixed_flag("trainingMode")? {
        return Ok(());
    }
    Err(Refusal::invalid("it has no `portTypes` and no `parameterTypes` to compare"))
}

/// Compares the inputs with the next expected value. Says whether the values were used up before
/// that, and whether they are after it.
fn compare_next(f: &mut Firing) -> Outcome<(Term, Term)> {
    let (expected, is_training) = (f.parameter("correctValues")?, f.flag("trainingMode")?);
    let (length, (before, seen)) = (f.member(&expected, "length", &[])?, counter(f, "seen")?);
    let (is_within, reference) = f.find_element(&expected, &before)?;
    let compares = f.unless(is_within, is_training);
    let outer = f.narrow(compares);
    match matches_reference(f, &reference) {
        Ok(matches) => {
            let differs = f.not(matches);
            f.fault(differs, "a token that is not the expected one");
        }
        Err(refusal) if refusal.is_unsupported => f.note("does not compare its values here"),
        Err(refusal) => return Err(refusal),
    }
    f.when = outer;
    let is_done = f.test(Operator::GreaterOrEqual, &seen, &length)?;
    f.keep_if("seen", compares, seen);
    let goes_on = f.or(is_within, is_training);
    Ok((f.not(goes_on), f.unless(is_done, is_training)))
}

/// With several channels, or an array on one, the reference holds a value for each channel.
fn matches_reference(f: &mut Firing, reference: &Token) -> Outcome<Term> {
    let (inputs, tolerance) = (f.inputs("input"), f.parameter("tolerance")?);
    let references = match reference {
        Token::Array(items, _) if f.is_multiport("input") => items.to_vec(),
        _ => vec![reference.clone()],
    };
    let mut matches = Term::from(references.len() == inputs.len());
    for (input, reference) in inputs.iter().zip(&references) {
        let is_close = f.is_close(&input.value, reference, &tolerance, true)?;
        matches = f.all([matches, input.present, is_close]);
    }
    Ok(matches)
}

fn test(f: &mut Firing) -> Outcome {
    let (was_done, is_done) = compare_next(f)?;
    let (is_training, is_connected) = (f.flag("trainingMode")?, f.width("output") > 0);
    let is_sent = f.any([was_done, is_training, is_connected.into()]);
    let output = f.or(was_done, is_done);
    f.send_if("output", is_sent, output.into());
    Ok(())
}

/// Once its values are used up it also sends `true`, which no channel has room for.
fn publisher_test(f: &mut Firing) -> Outcome {
    let (was_done, _) = compare_next(f)?;
    f.fault(was_done, "more tokens than it expects");
    let inputs: Vec<Channel> = f.inputs("input");
    f.send_each("output", inputs);
    Ok(())
}
