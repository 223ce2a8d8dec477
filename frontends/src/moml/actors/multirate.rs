//! SDF actors that move several tokens in a firing, or before the first.

use deferent_core::Term;

use super::structured::collect;
use super::{Library, domain_lib, lib};
use crate::moml::model::Domain;
use crate::moml::{Channel, Firing, Outcome, Refusal, Token};

pub(super) fn register(library: &mut Library) {
    let sdf = |name| domain_lib("sdf", name).transformer();
    library.define_with(
        sdf("SampleDelay").parameter("initialOutputs", "{0}"),
        send_initial_outputs,
        |f| reorder(f, |_, tokens| Ok(tokens)),
    );
    let repeats = sdf("Repeat").parameter("numberOfTimes", "2").parameter("blockSize", "1");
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
    let arrays = |name| sdf(name).parameter("arrayLength", "1");
    library.define(arrays("SequenceToArray").rate("input", &["arrayLength"]), |f| {
        need_sdf(f).and_then(|()| collect(f))
    });
    library
        .define(arrays("ArrayToSequence").rate("output", &["arrayLength"]), |f| reorder(f, spread));
    let blocks =
        |name, input, output| lib(name).inputs(input).outputs(output).parameter("blockSize", "1");
    let joins = blocks("Commutator", "input*", "output").rate("input", &["blockSize"]);
    library.define(joins.rate("output", &["blockSize", "input"]), |f| {
        reorder(f, |_, tokens| Ok(tokens))
    });
    let splits = blocks("Distributor", "input", "output*").rate("output", &["blockSize"]);
    library.define(splits.rate("input", &["blockSize", "output"]), |f| {
        reorder(f, |_, tokens| Ok(tokens))
    });
}

fn need_sdf(f: &Firing) -> Outcome {
    if f.domain() == Domain::Sdf {
        Ok(())
    } else {
        Err(Refusal::unsupported("this actor outside SDF"))
    }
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
    need_sdf(f)?;
    let tokens = f.require_all("input");
    function(f, tokens).map(|tokens| send_all(f, tokens))
}

fn send_initial_outputs(f: &mut Firing) -> Outcome {
    need_sdf(f)?;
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

fn spread(f: &mut Firing, mut arrays: Vec<Token>) -> Outcome<Vec<Token>> {
    match arrays.pop().unwrap_or_default() {
        Token::Never => Ok(Vec::new()),
        Token::Array(items, None) if items.len() == f.count("arrayLength")? => Ok(items.to_vec()),
        _ => {
            Err(Refusal::unsupported("an input that is not always an array of `arrayLength` items"))
        }
    }
}
