//! Linear filters, and other actors that keep a window of past samples.
//!
//! Sums are taken in the order of the Java source, so that doubles round alike.

use deferent_core::Term;

use super::memory::{check_input_before_reset, recall, remember};
use super::{Interface, Library, domain_lib, lib};
use crate::moml::Operator::{Add, Divide, Less, Multiply, NotEqual, Subtract};
use crate::moml::{Firing, Outcome, Refusal, Token};

const PAST: &str = "past";

pub(super) fn register(library: &mut Library) {
    let resampling = |name| {
        domain_lib("sdf", name)
            .transformer()
            .parameter("taps", "{1.0}")
            .parameter("decimation:int", "1")
            .parameter("decimationPhase:int", "0")
            .parameter("interpolation:int", "1")
    };
    library.define(
        resampling("FIR").rate("input", &["decimation"]).rate("output", &["interpolation"]),
        |f| {
            let taps = f.parameter("taps")?;
            fir(f, &taps, 1)
        },
    );
    let variable =
        resampling("VariableFIR").inputs("newTaps").parameter("blockSize", "1").waiting();
    let variable = variable.rate("input", &["decimation", "blockSize"]);
    library.define(variable.rate("output", &["interpolation", "blockSize"]), |f| {
        let (taps, blocks) = (f.take_block("newTaps", 1)?, f.size("blockSize", 1)?);
        fir(f, &taps[0], blocks)
    });
    library.define(
        lib("IIR").transformer().parameter("numerator", "{1.0}").parameter("denominator", "{1.0}"),
        iir,
    );
    library.define(
        lib("MovingAverage").transformer().parameter("maxPastInputsToAverage:int", "10"),
        moving_average,
    );
    library.define(lib("Differential").transformer().keeping_precisions(), |f| {
        check_input_before_reset(f, "lastInput.present", Term::FALSE);
        let (input, last) = (f.take("input"), recall(f, "lastInput"));
        let outer = f.narrow(last.present);
        let change = f.binary(Subtract, &input, &last.value);
        f.when = outer;
        f.choose(last.present, &change?, &input).map(|output| f.send("output", output))?;
        remember(f, "lastInput", input);
        Ok(())
    });
    library
        .define(lib("PhaseUnwrap").inputs("input:double").outputs("output:double"), unwrap_phase);
    library.define_with(
        domain_lib("sdf", "DelayLine").transformer().parameter("initialValues", "{0, 0, 0, 0}"),
        |f| f.steady_items("initialValues").and_then(|items| f.keep_all(PAST, &items)),
        delay_line,
    );
    library.define(lattice(lib("Lattice")), |f| steady_lattice(f, forward_stages));
    library.define(lattice(lib("RecursiveLattice")), |f| steady_lattice(f, recursive_stages));
    let variable = |name| {
        let interface =
            lattice(domain_lib("sdf", name)).inputs("newCoefficients:{double}").waiting();
        interface
            .parameter("blockSize", "1")
            .rate("input", &["blockSize"])
            .rate("output", &["blockSize"])
    };
    library.define(variable("VariableLattice"), |f| variable_lattice(f, forward_stages, true));
    library.define(variable("VariableRecursiveLattice"), |f| {
        variable_lattice(f, recursive_stages, false)
    });
}

/// A polyphase filter, run on `blocks` groups of `decimation` inputs.
fn fir(f: &mut Firing, taps: &Token, blocks: usize) -> Outcome {
    let (decimation, interpolation) = (f.size("decimation", 1)?, f.size("interpolation", 1)?);
    let first_phase = (decimation - 1).checked_sub(f.size("decimationPhase", 0)?);
    let first_phase = first_phase
        .ok_or_else(|| Refusal::invalid("its `decimationPhase` must be below its `decimation`"))?;
    let inputs = f.take_block("input", decimation * blocks)?;
    if *taps == Token::Never {
        return Ok(());
    }
    let taps = taps.fixed_items()?;
    let zero = f.zero_like(taps.first().ok_or_else(|| Refusal::invalid("it has no taps"))?)?;
    f.run.spend(taps.len() * inputs.len())?;
    // The newest sample comes first.
    let mut window = f.state_items(PAST, taps.len().div_ceil(interpolation) - 1, &zero);
    let (mut phase, mut outputs) = (first_phase, Vec::new());
    for input in inputs {
        window.insert(0, input);
        while phase < interpolation {
            outputs.push(
                f.dot(zero.clone(), taps.iter().skip(phase).step_by(interpolation).zip(&window))?,
            );
            phase += decimation;
        }
        phase -= interpolation;
        window.pop();
    }
    f.keep_all(PAST, &window)?;
    f.send_block("output", outputs)
}

/// Direct form II. The first coefficient of the denominator is taken to be 1.
fn iir(f: &mut Firing) -> Outcome {
    let (numerator, denominator) = (f.steady_items("numerator")?, f.steady_items("denominator")?);
    let (input, zero) = (f.take_block("input", 1)?.remove(0), f.zero_like(&numerator[0])?);
    let common = [&input, &zero, &denominator[0]]
        .map(Token::type_of)
        .into_iter()
        .reduce(|a, b| a.widened(&b));
    let mut window = f.state_items(PAST, numerator.len().max(denominator.len()) - 1, &zero);
    let mut newest = f.convert(&input, &common.unwrap_or_default())?;
    for (coefficient, past) in denominator[1..].iter().zip(&window) {
        let feedback = f.binary(Multiply, coefficient, past)?;
        newest = f.binary(Subtract, &newest, &feedback)?;
    }
    window.insert(0, newest);
    f.dot(zero, numerator.iter().zip(&window)).map(|output| f.send("output", output))?;
    f.keep_all(PAST, &window[..window.len() - 1])
}

fn moving_average(f: &mut Firing) -> Outcome {
    let (size, input) = (f.size("maxPastInputsToAverage", 1)?, f.take_block("input", 1)?.remove(0));
    let (zero, [none, one]) = (f.zero_like(&input)?, [0, 1].map(|n| f.integer(n)));
    // The output is a double, but its port takes the type of the input.
    let is_whole = matches!(input, Token::Scalar(kind, _) if kind.is_integer());
    let misfits = is_whole && !f.has_stated_type("output");
    f.fault(misfits.into(), "a double on a port of integers");
    let mut window = f.state_items(PAST, size - 1, &zero);
    // The window starts with zeros, which add nothing.
    let sum = window.iter().try_fold(input.clone(), |sum, past| f.binary(Add, &sum, past))?;
    let seen = Some(f.state("count")).filter(|seen| *seen != Token::Never).unwrap_or(none);
    // A case for each count keeps the arithmetic linear.
    let mut output = Token::Never;
    for count in (1..=size).rev() {
        let (unit, divisor) = (f.double(1.0), f.integer(count as i64));
        let factor = f.binary(Divide, &unit, &divisor)?;
        let (mean, applies) = (f.binary(Multiply, &factor, &sum)?, f.is(&seen, count - 1)?);
        output = f.choose(applies, &mean, &output)?;
    }
    f.send("output", output);
    let (most, more) = (f.integer(size as i64 - 1), f.binary(Add, &seen, &one)?);
    f.better(Less, &more, &most).map(|seen| f.keep("count", seen))?;
    window.insert(0, input);
    f.keep_all(PAST, &window[..size - 1])
}

fn unwrap_phase(f: &mut Firing) -> Outcome {
    use std::f64::consts::PI;
    let [zero, low, high, turn] = [0.0, -PI, PI, 2.0 * PI].map(|n| f.double(n));
    let (input, past) = (f.take("input"), f.state_items(PAST, 2, &zero));
    let change = f.binary(Subtract, &input, &past[0])?;
    let (is_low, raised) = (f.test(Less, &change, &low)?, f.binary(Add, &change, &turn)?);
    let change = f.choose(is_low, &raised, &change)?;
    let (is_high, lowered) = (f.test(Less, &high, &change)?, f.binary(Subtract, &change, &turn)?);
    let change = f.choose(is_high, &lowered, &change)?;
    let output = f.binary(Add, &past[1], &change)?;
    f.send("output", output.clone());
    f.keep_all(PAST, &[input, output])
}

fn delay_line(f: &mut Firing) -> Outcome {
    f.need_dataflow()?;
    let (length, input) =
        (f.steady_items("initialValues")?.len(), f.take_block("input", 1)?.remove(0));
    let mut line = f.state_items(PAST, length, &input);
    line.rotate_right(1);
    line[0] = input;
    f.array_of(&line, None).map(|array| f.send("output", array))?;
    f.keep_all(PAST, &line)
}

/// Filters one sample through a lattice with these coefficients, and updates its backward errors.
type Stages = fn(&mut Firing, &[Token], Token, &mut [Token]) -> Outcome<Token>;

fn lattice(interface: Interface) -> Interface {
    let interface = interface.inputs("input:double").outputs("output:double");
    interface.parameter("reflectionCoefficients", "{0.804534, -0.820577, 0.521934, -0.205}")
}

fn steady_lattice(f: &mut Firing, stages: Stages) -> Outcome {
    let (coefficients, input) = (f.steady_items("reflectionCoefficients")?, f.take("input"));
    run_lattice(f, stages, &coefficients, vec![input], Term::FALSE)
}

/// VariableLattice `forgets` its state whenever its coefficients differ from the last ones.
fn variable_lattice(f: &mut Firing, stages: Stages, forgets: bool) -> Outcome {
    let (size, coefficients) =
        (f.size("blockSize", 1)?, f.take_block("newCoefficients", 1)?.remove(0));
    let inputs = f.take_block("input", size)?;
    if coefficients == Token::Never {
        return Ok(());
    }
    let mut restarts = Term::FALSE;
    if forgets {
        let last = f.state("coefficients");
        restarts = f.test(NotEqual, &coefficients, &last)?;
        f.keep("coefficients", coefficients.clone());
    }
    run_lattice(f, stages, coefficients.fixed_items()?, inputs, restarts)
}

fn run_lattice(
    f: &mut Firing,
    stages: Stages,
    coefficients: &[Token],
    inputs: Vec<Token>,
    restarts: Term,
) -> Outcome {
    let zero = f.double(0.0);
    let kept = f.state_items(PAST, coefficients.len() + 1, &zero);
    let mut backward: Vec<Token> =
        kept.iter().map(|past| f.select(restarts, &zero, past)).collect();
    let outputs = inputs.into_iter().map(|input| stages(f, coefficients, input, &mut backward));
    let outputs = outputs.collect::<Outcome<_>>()?;
    f.keep_all(PAST, &backward)?;
    f.send_block("output", outputs)
}

/// `base` plus or minus the product.
fn stage(
    f: &mut Firing,
    base: &Token,
    operator: crate::moml::Operator,
    k: &Token,
    other: &Token,
) -> Outcome<Token> {
    let product = f.binary(Multiply, k, other)?;
    f.binary(operator, base, &product)
}

fn forward_stages(
    f: &mut Firing,
    coefficients: &[Token],
    input: Token,
    backward: &mut [Token],
) -> Outcome<Token> {
    let (mut forward, old) = (input.clone(), backward.to_vec());
    backward[0] = input;
    for (at, k) in coefficients.iter().enumerate() {
        backward[at + 1] = stage(f, &old[at], Subtract, k, &forward)?;
        forward = stage(f, &forward, Subtract, k, &old[at])?;
    }
    Ok(forward)
}

fn recursive_stages(
    f: &mut Firing,
    coefficients: &[Token],
    input: Token,
    backward: &mut [Token],
) -> Outcome<Token> {
    let mut forward = input;
    for (at, k) in coefficients.iter().rev().enumerate() {
        forward = stage(f, &forward, Add, k, &backward[at + 1])?;
        if at > 0 {
            backward[at] = stage(f, &backward[at + 1], Subtract, k, &forward)?;
        }
    }
    backward[coefficients.len()] = forward.clone();
    Ok(forward)
}
