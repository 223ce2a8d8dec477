//! SDF actors that turn blocks of samples or bits into others.

use super::{Library, domain_lib};
use crate::moml::Operator::{Add, And, Less, NotEqual};
use crate::moml::{Firing, Outcome, Refusal, Token};

pub(super) fn register(library: &mut Library) {
    let sdf = |name, input, output| domain_lib("sdf", name).inputs(input).outputs(output);
    let bits = |name, input, output| sdf(name, input, output).parameter("numberOfBits", "32");
    library.define(
        bits("BitsToInt", "input:boolean", "output:int").rate("input", &["numberOfBits"]),
        |f| {
            let weights = bit_weights(f)?;
            weighted_sum(f, &weights).map(|sum| f.send("output", sum))
        },
    );
    library.define(
        bits("IntToBits", "input:int", "output:boolean").rate("output", &["numberOfBits"]),
        to_bits,
    );
    let counts = sdf("CountTrues", "input:boolean", "output:int").parameter("blockSize:int", "1");
    library.define(counts.rate("input", &["blockSize"]), |f| {
        let ones = vec![1; f.size("blockSize", 1)?];
        weighted_sum(f, &ones).map(|sum| f.send("output", sum))
    });
    let codes = sdf("LineCoder", "input:boolean", "output").parameter("table", "{-1.0, 1.0}");
    library
        .define(codes.parameter("wordLength:int", "1").rate("input", &["wordLength"]), line_code);
    let chops = sdf("Chop", "input", "output")
        .parameter("numberToRead:int", "128")
        .parameter("numberToWrite:int", "64")
        .parameter("offset:int", "0")
        .parameter("usePastInputs:boolean", "true");
    library.define(chops.rate("input", &["numberToRead"]).rate("output", &["numberToWrite"]), chop);
}

/// What each bit of a number in two's complement is worth, from the sign down.
fn bit_weights(f: &mut Firing) -> Outcome<Vec<i64>> {
    match f.size("numberOfBits", 1)? {
        count @ ..=32 => Ok((0..count)
            .rev()
            .map(|bit| if bit + 1 == count { -(1 << bit) } else { 1 << bit })
            .collect()),
        _ => Err(Refusal::invalid("its `numberOfBits` must be from 1 to 32")),
    }
}

/// The sum of the weights of those inputs that are true.
fn weighted_sum(f: &mut Firing, weights: &[i64]) -> Outcome<Token> {
    f.need_dataflow()?;
    let (bits, zero) = (f.take_block("input", weights.len())?, f.integer(0));
    bits.iter().zip(weights).try_fold(zero.clone(), |sum, (bit, &weight)| {
        let (is_set, weight) = (f.truth(bit)?, f.integer(weight));
        let worth = f.choose(is_set, &weight, &zero)?;
        f.binary(Add, &sum, &worth)
    })
}

fn to_bits(f: &mut Firing) -> Outcome {
    f.need_dataflow()?;
    let (weights, number) = (bit_weights(f)?, f.take_block("input", 1)?.remove(0));
    let [least, greatest, zero] = [weights[0], -weights[0] - 1, 0].map(|n| f.integer(n));
    let (is_below, is_above) = (f.test(Less, &number, &least)?, f.test(Less, &greatest, &number)?);
    let misfits = f.or(is_below, is_above);
    f.fault(misfits, "a number that needs more bits");
    let bit = |&weight: &i64| {
        let mask = f.integer(weight);
        let masked = f.binary(And, &number, &mask)?;
        f.test(NotEqual, &masked, &zero).map(Token::from)
    };
    let bits = weights.iter().map(bit).collect::<Outcome<_>>()?;
    f.send_block("output", bits)
}

fn line_code(f: &mut Firing) -> Outcome {
    let (length, table) = (f.size("wordLength", 1)?, f.steady_items("table")?);
    if length > table.len().ilog2() as usize {
        return Err(Refusal::invalid("its `table` needs an entry for each word"));
    }
    let address = weighted_sum(f, &(0..length).map(|bit| 1 << bit).collect::<Vec<_>>())?;
    f.find_element(&Token::array(table), &address).map(|(_, symbol)| f.send("output", symbol))
}

/// A positive offset is filled with earlier inputs or zeros, and what is left at the end with zeros.
fn chop(f: &mut Firing) -> Outcome {
    f.need_dataflow()?;
    let (read, written, offset) =
        (f.size("numberToRead", 1)?, f.size("numberToWrite", 1)?, f.fixed_integer("offset")?);
    let inputs = f.take_block("input", read)?;
    let zero = f.zero_like(&inputs[0])?;
    let mut samples = match offset {
        ..=0 => inputs.into_iter().skip(offset.unsigned_abs() as usize).collect(),
        _ => {
            let offset = f.size("offset", 1)?;
            let samples = [f.state_items("past", offset, &zero), inputs].concat();
            if f.fixed_flag("usePastInputs")? {
                f.keep_all("past", &samples[read..])?;
            }
            samples
        }
    };
    samples.resize(written, zero);
    f.send_block("output", samples)
}
