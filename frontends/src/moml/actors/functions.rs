//! Functions of doubles, without memory.

use super::arithmetic::{map, unary_math};
use super::{Library, lib};
use crate::moml::Operator::{
    Add, Divide, Greater, Less, LessOrEqual, Multiply, Remainder, Subtract,
};
use crate::moml::{Firing, Outcome, Refusal, Token};

pub(super) fn register(library: &mut Library) {
    let doubles = |name| lib(name).inputs("input:double").outputs("output:double");
    // A file that picks `modulo` lists the port `secondOperand`.
    let operands = lib("MathFunction").inputs("firstOperand:double");
    library.define(operands.outputs("output:double").text("function", "exp"), math_function);
    library.define(
        doubles("DB").parameter("inputIsPower:boolean", "false").parameter("min:double", "-100.0"),
        |f| map(f, decibels),
    );
    library.define(doubles("Remainder").parameter("divisor", "1.0"), |f| map(f, ieee_remainder));
    library.define(
        doubles("Quantizer")
            .parameter("levels:{double}", "{-1.0, 1.0}")
            .parameter("delta:double", "1.0"),
        |f| map(f, quantize),
    );
    library.define(lib("MaxIndex").inputs("input*:double").outputs("output:int"), |f| {
        let candidates: Vec<_> =
            f.inputs("input").into_iter().map(|input| (input.present, input.value)).collect();
        let (has_any, (_, position)) =
            (f.any_present("input"), f.first_best(Greater, &candidates)?);
        f.send_if("output", has_any, position);
        Ok(())
    });
}

/// Without a second operand, `modulo` takes 1.
fn math_function(f: &mut Firing) -> Outcome {
    let name = f.choice("function", &["exp", "log", "modulo", "sign", "square", "sqrt"])?;
    let (first, second, one) = (f.take("firstOperand"), f.input("secondOperand"), f.double(1.0));
    let output = match name {
        "modulo" => {
            let divisor = f.choose(second.present, &second.value, &one)?;
            f.binary(Remainder, &first, &divisor)?
        }
        _ if f.width("secondOperand") > 0 => {
            return Err(Refusal::invalid("only `modulo` has a second operand"));
        }
        _ => unary_math(f, name, &first)?,
    };
    f.send("output", output);
    Ok(())
}

fn decibels(f: &mut Firing, input: &Token) -> Outcome<Token> {
    let [zero, one, two, twenty, per_decade] =
        [0.0, 1.0, 2.0, 20.0, 1.0 / 10f64.ln()].map(|n| f.double(n));
    let (floor, is_power, is_silent) =
        (f.parameter("min")?, f.flag("inputIsPower")?, f.test(LessOrEqual, input, &zero)?);
    let positive = f.choose(is_silent, &one, input)?;
    let logarithm = f.function("log", &[positive])?;
    let level = [twenty, per_decade]
        .iter()
        .try_fold(logarithm, |level, factor| f.binary(Multiply, &level, factor))?;
    let half = f.binary(Divide, &level, &two)?;
    let level = f.choose(is_power, &half, &level)?;
    let level = f.better(Greater, &floor, &level)?;
    f.choose(is_silent, &floor, &level)
}

/// The distance to the nearest multiple of the divisor. A tie goes to the even multiple.
fn ieee_remainder(f: &mut Firing, input: &Token) -> Outcome<Token> {
    let divisor = f.parameter("divisor")?;
    let (divisor, magnitude) = (f.absolute(&divisor)?, f.absolute(input)?);
    let double = f.binary(Add, &divisor, &divisor)?;
    let rest = f.binary(Remainder, &magnitude, &double)?;
    let (once, twice) = (f.binary(Subtract, &rest, &divisor)?, f.binary(Subtract, &rest, &double)?);
    let (doubled, doubled_once) = (f.binary(Add, &rest, &rest)?, f.binary(Add, &once, &once)?);
    let (passes_first, passes_second) =
        (f.test(Less, &divisor, &doubled)?, f.test(LessOrEqual, &divisor, &doubled_once)?);
    let rest = f.choose(passes_first, &once, &rest)?;
    let rest = f.choose(passes_second, &twice, &rest)?;
    let [zero, minus_one] = [0.0, -1.0].map(|n| f.double(n));
    let (is_negative, negated) =
        (f.test(Less, input, &zero)?, f.binary(Multiply, &minus_one, &rest)?);
    f.choose(is_negative, &negated, &rest)
}

/// The nearest of the levels or, without levels, the multiple of `delta` below.
fn quantize(f: &mut Firing, input: &Token) -> Outcome<Token> {
    let levels = f.parameter("levels")?;
    let levels = if levels == Token::Never { &[] } else { levels.fixed_items()? };
    let Some(highest) = levels.last() else {
        let delta = f.parameter("delta")?;
        let steps = f.binary(Divide, input, &delta)?;
        let whole = f.function("floor", &[steps])?;
        return f.binary(Multiply, &delta, &whole);
    };
    levels.windows(2).rev().try_fold(highest.clone(), |above, pair| {
        let (is_unordered, sum, two) =
            (f.test(Less, &pair[1], &pair[0])?, f.binary(Add, &pair[1], &pair[0])?, f.double(2.0));
        f.fault(is_unordered, "levels that do not increase");
        let threshold = f.binary(Divide, &sum, &two)?;
        let is_below = f.test(LessOrEqual, input, &threshold)?;
        f.choose(is_below, &pair[0], &above)
    })
}
