//! SDF actors that move several tokens in a firing, or before the first.

use deferent_core::Term;

use super::sources::{counter, cycle};
use super::structured::collect;
use super::{Intake, Library, WidthRule, domain_lib, lib};
use crate::moml::model::Domain;
use crate::moml::{Channel, Firing, Outcome, Refusal, Token};

pub(super) fn register(library: &mut Library) {
    let sdf = |name| domain_lib("sdf", name).transformer();
    library.define_with(
        sdf("SampleDelay").parameter("initialOutputs", "{0}"),
        send_initial_outputs,
        |f| reorder(f, |_, tokens| Ok(tokens)),
    );
    let repeats = sdf("Repeat").port_parameter("numberOfTimes", "2").parameter("blockSize", "1");
    library.define(
        repeats.rate("input", &["blockSize"]).rate("output", &["blockSize", "numberOfTimes"]),
        |f| {
            reorder(f, |f, block| {
                let count = f.count("numberOfTimes")?.saturating_mul(block.len());
                Ok(block
                    .into_iter()
                    .cycle()
                    .take(count.min(crate::moml::limits::MAX_FIRINGS))
                    .collect())
            })
        },
    );
    let sampling = |name, phase| sdf(name).parameter("factor", "2").parameter("phase", phase);
    library.define(sampling("UpSample", "factor - 1").rate("output", &["factor"]), |f| {
        reorder(f, up_sample)
    });
    library.define(sampling("DownSample", "0").rate("input", &["factor"]), |f| {
        reorder(f, |f, block| Ok(block.into_iter().rev().nth(phase(f)?).into_iter().collect()))
    });
    let gathers = domain_lib("sdf", "SequenceToArray").inputs("input").outputs("output*");
    let gathers = gathers.port_parameter("arrayLength", "1").output_width(WidthRule::OneByDefault);
    library.define(gathers.rate("input", &["arrayLength"]), |f| {
        need_queues(f).and_then(|()| collect(f))
    });
    let spreads = sdf("ArrayToSequence").parameter("arrayLength", "1");
    let spreads = spreads.parameter("enforceArrayLength:boolean", "true");
    library.define(spreads.rate("output", &["arrayLength"]), spread);
    let blocks = |name, input, output| {
        lib(name).inputs(input).outputs(output).parameter("blockSize:int", "1")
    };
    let joins = blocks("Commutator", "input*", "output")
        .intake(Intake::InTurns)
        .rate("input", &["blockSize"]);
    library.define(joins.rate("output", &["blockSize", "input"]), |f| in_turns(f, commute));
    let splits = blocks("Distributor", "input", "output*")
        .intake(Intake::OneByOne)
        .rate("output", &["blockSize"]);
    library.define(splits.rate("input", &["blockSize", "output"]), |f| in_turns(f, distribute));
}

fn need_queues(f: &Firing) -> Outcome {
    if f.domain() == Domain::Sr { Err(Refusal::unsupported("this actor under SR")) } else { Ok(()) }
}

/// SDF gives a whole round of tokens at once. Elsewhere `in_part` goes as far as they reach.
fn in_turns(f: &mut Firing, in_part: fn(&mut Firing) -> Outcome) -> Outcome {
    match f.domain() {
        Domain::Sdf => reorder(f, |_, tokens| Ok(tokens)),
        _ if f.count("blockSize")? == 1 => in_part(f),
        _ => Err(Refusal::unsupported("a `blockSize` above 1 outside SDF")),
    }
}

/// Sends from one channel after the other, until it comes to an empty one.
fn commute(f: &mut Firing) -> Outcome {
    need_queues(f)?;
    let (inputs, (position, _)) = (f.inputs("input"), counter(f, "position")?);
    let width = inputs.len();
    let (mut sent, mut is_taken) = (vec![Channel::ABSENT; width], vec![Term::FALSE; width]);
    let mut next = position.clone();
    for start in 0..width {
        let mut goes_on = f.is(&position, start)?;
        for (turn, at) in (start..start + width).map(|at| at % width).enumerate() {
            goes_on = f.and(goes_on, inputs[at].present);
            is_taken[at] = f.or(is_taken[at], goes_on);
            let value = f.choose(goes_on, &inputs[at].value, &sent[turn].value)?;
            sent[turn] = Channel::new(f.or(sent[turn].present, goes_on), value);
            let following = f.integer(((at + 1) % width) as i64);
            next = f.choose(goes_on, &following, &next)?;
        }
    }
    for (at, is_taken) in is_taken.into_iter().enumerate() {
        let is_left = f.not(is_taken);
        f.leave("input", at, is_left);
    }
    f.require(sent.first().map_or(Term::FALSE, |first| first.present));
    f.send_each("output", sent);
    f.keep("position", next);
    Ok(())
}

fn distribute(f: &mut Firing) -> Outcome {
    let (input, (position, _), width) =
        (f.input("input"), counter(f, "position")?, f.width("output"));
    f.require(input.present);
    let outputs = (0..width).map(|at| Ok(Channel::new(f.is(&position, at)?, input.value.clone())));
    let (outputs, width) = (outputs.collect::<Outcome<_>>()?, f.integer(width as i64));
    f.send_each("output", outputs);
    cycle(f, "position", &width).map(|(next, _)| f.keep("position", next))
}

fn send_all(f: &mut Firing, tokens: Vec<Token>) {
    f.send_each(
        "output",
        tokens.into_iter().map(|token| Channel::new(Term::TRUE, token)).collect(),
    );
}

/// Sends a function of all the tokens on `input`.
fn reorder(
    f: &mut Firing,
    function: fn(&mut Firing, Vec<Token>) -> Outcome<Vec<Token>>,
) -> Outcome {
    need_queues(f)?;
    let tokens = f.require_all("input");
    function(f, tokens).map(|tokens| send_all(f, tokens))
}

fn send_initial_outputs(f: &mut Firing) -> Outcome {
    if f.domain() != Domain::Sdf {
        return Err(Refusal::unsupported("this actor outside SDF"));
    }
    let initial = f.parameter("initialOutputs")?;
    let items = f.items(&initial)?;
    f.send_each(
        "output",
        items.into_iter().map(|(counts, item)| Channel::new(counts, item)).collect(),
    );
    Ok(())
}

fn phase(f: &mut Firing) -> Outcome<usize> {
    let (phase, factor) = (f.count("phase")?, f.count("factor")?);
    if phase < factor {
        Ok(phase)
    } else {
        Err(Refusal::invalid("its `phase` must be below its `factor`"))
    }
}

fn up_sample(f: &mut Firing, mut tokens: Vec<Token>) -> Outcome<Vec<Token>> {
    let token = tokens.pop().unwrap_or_default();
    let (zero, phase, factor) = (f.zero_like(&token)?, phase(f)?, f.count("factor")?);
    let positions = 0..factor.min(crate::moml::limits::MAX_FIRINGS);
    Ok(positions.map(|at| if at == phase { token.clone() } else { zero.clone() }).collect())
}

fn spread(f: &mut Firing) -> Outcome {
    need_queues(f)?;
    let (array, length) =
        (f.require_all("input").pop().unwrap_or_default(), f.count("arrayLength")?);
    let items = f.items(&array)?;
    let actual = f.member(&array, "length", &[])?;
    let (fits, is_enforced) = (f.is(&actual, length)?, f.flag("enforceArrayLength")?);
    let throws = f.unless(is_enforced, fits);
    f.fault(throws, "an array whose length is not `arrayLength`");
    let mut tokens: Vec<Channel> =
        items.into_iter().map(|(counts, item)| Channel::new(counts, item)).collect();
    if f.domain() == Domain::Sdf {
        let is_sound = f.or(fits, is_enforced);
        let is_uneven = f.not(is_sound);
        f.run.unmodelled(is_uneven, "an array that sends other than `arrayLength` tokens");
        tokens.resize(length, Channel::ABSENT);
        tokens.iter_mut().for_each(|token| token.present = Term::TRUE);
    }
    f.send_each("output", tokens);
    Ok(())
}
