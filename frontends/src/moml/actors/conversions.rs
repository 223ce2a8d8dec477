//! Actors that change the type or the coordinates of a number.

use super::arithmetic::map;
use super::{Interface, Library, lib};
use crate::moml::Operator::Multiply;
use crate::moml::token::Quantization;
use crate::moml::{Firing, Kind, Outcome, Refusal, Token};

pub(super) fn register(library: &mut Library) {
    library.define(converter("AnythingToDouble", "input", "output:double"), |f| {
        convert(f, |f, token| {
            f.map_every_case(token, &mut |algebra, case| match case {
                Token::Scalar(Kind::Double | Kind::NonFinite, _) | Token::Nil => Ok(case.clone()),
                _ => Ok(algebra.double(f64::NAN)),
            })
        })
    });
    library.define(converter("LongToDouble", "input:long", "output:double"), |f| {
        convert(f, |f, token| {
            f.map_cases(token, &mut |algebra, case| match *case {
                Token::Scalar(kind, term) => {
                    Ok(Token::Scalar(Kind::Double, algebra.widen(kind, term, Kind::Double)))
                }
                _ => Err(case.mismatch("a long")),
            })
        })
    });
    library.define(
        converter("FixToDouble", "input:general", "output:double").keeping_precisions(),
        |f| convert(f, |f, x| f.fixed_to_double(x)),
    );
    let rounding = |name, input| {
        converter(name, input, "output")
            .parameter("precision:[int]", "[16, 2]")
            .text("rounding", "nearest")
            .text("overflow", "saturate")
    };
    library.define(rounding("DoubleToFix", "input:double"), |f| convert(f, quantize));
    library.define(rounding("FixToFix", "input:general").keeping_precisions(), |f| {
        convert(f, |f, x| f.fixed_to_double(x).and_then(|_| quantize(f, x)))
    });
    let (cartesian, polar) = ("x:double y:double", "magnitude:double angle:double");
    library.define(converter("CartesianToPolar", cartesian, polar).waiting(), |f| {
        let (x, y, zero) =
            (f.take_block("x", 1)?.remove(0), f.take_block("y", 1)?.remove(0), f.double(0.0));
        let square = f.dot(zero, [(&x, &x), (&y, &y)])?;
        f.function("sqrt", &[square]).map(|magnitude| f.send("magnitude", magnitude))?;
        f.function("atan2", &[y, x]).map(|angle| f.send("angle", angle))
    });
    library.define(converter("PolarToCartesian", polar, cartesian).waiting(), |f| {
        let (magnitude, angle) =
            (f.take_block("magnitude", 1)?.remove(0), f.take_block("angle", 1)?);
        for (port, function) in [("x", "cos"), ("y", "sin")] {
            let share = f.function(function, &angle)?;
            f.binary(Multiply, &magnitude, &share).map(|coordinate| f.send(port, coordinate))?;
        }
        Ok(())
    });
    library.define(lib("RemoveNilTokens").transformer(), |f| {
        let (input, mut value) = (f.take("input"), Token::Never);
        for (holds, case) in input.cases() {
            if case.is_nil() {
                let is_other = f.not(holds);
                f.proceed_if(is_other);
            } else {
                value = f.select(holds, &case, &value);
            }
        }
        f.send("output", value);
        Ok(())
    });
}

fn converter(name: &str, inputs: &str, outputs: &str) -> Interface {
    lib(&format!("conversions.{name}")).inputs(inputs).outputs(outputs)
}

/// As [`map`], for an actor that declines to fire without a token.
fn convert(
    f: &mut Firing,
    function: impl FnOnce(&mut Firing, &Token) -> Outcome<Token>,
) -> Outcome {
    f.take_block("input", 1)?;
    map(f, function)
}

fn quantize(f: &mut Firing, input: &Token) -> Outcome<Token> {
    let precision = match &f.steady("precision")?.rows()?[..] {
        [row] if row.len() == 2 => f.precision(&row[0], &row[1])?,
        _ => return Err(Refusal::invalid("its `precision` must be `[bits, integer bits]`")),
    };
    let (rounding, overflow) = (f.steady("rounding")?, f.steady("overflow")?);
    let [rounding, overflow] =
        [rounding, overflow].map(|name| f.text_of(&name).unwrap_or_default());
    f.quantized(input, Quantization::named(precision, &rounding, &overflow)?)
}
