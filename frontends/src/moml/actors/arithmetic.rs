//! Actors that compute with numbers.

use deferent_core::Term;

use super::sources::counter;
use super::{Library, WidthRule, lib};
use crate::moml::token::Type;
use crate::moml::{Channel, Firing, Kind, Operator, Outcome, Refusal, Token};

pub(super) fn register(library: &mut Library) {
    library.define(lib("AbsoluteValue").transformer(), |f| map(f, |f, x| f.absolute(x)));
    library.define(
        lib("Scale")
            .transformer()
            .parameter("factor", "1")
            .parameter("scaleOnLeft", "true")
            .keeping_precisions(),
        |f| map(f, scale),
    );
    library.define(
        lib("AddSubtract")
            .inputs("plus*:general minus*:general")
            .outputs("output")
            .keeping_precisions(),
        add_subtract,
    );
    library.define(
        lib("MultiplyDivide").inputs("multiply* divide*").outputs("output").keeping_precisions(),
        multiply_divide,
    );
    library.define(
        lib("Limiter").transformer().parameter("bottom", "0.0").parameter("top", "1.0"),
        |f| map(f, limit),
    );
    let doubles = |name, output| lib(name).inputs("input:double").outputs(output);
    library.define(doubles("conversions.Round", "output:int").text("function", "round"), |f| {
        let how = f.choice("function", &["round", "floor", "ceil", "truncate"])?;
        map(f, |f, x| {
            let is_nan = f.test(Operator::NotEqual, x, x)?;
            f.fault(is_nan, "rounding NaN to an integer");
            f.round_to(Kind::Int, how, x)
        })
    });
    library.define(doubles("TrigFunction", "output:double").text("function", "sin"), |f| {
        let name = f.choice("function", &["sin", "cos", "tan", "asin", "acos", "atan"])?;
        map(f, |f, x| f.function(name, std::slice::from_ref(x)))
    });
    library.define(doubles("UnaryMathFunction", "output:double").text("function", "exp"), |f| {
        let name = f.choice("function", &["exp", "log", "sign", "square", "sqrt"])?;
        map(f, |f, x| unary_math(f, name, x))
    });
    let extreme = |name, value| {
        lib(name)
            .inputs("input*")
            .outputs(value)
            .outputs("channelNumber*:int")
            .output_width(WidthRule::OneByDefault)
    };
    library.define(extreme("Maximum", "maximumValue*"), |f| {
        best_channel(f, Operator::Greater, "maximumValue")
    });
    library.define(extreme("Minimum", "minimumValue*"), |f| {
        best_channel(f, Operator::Less, "minimumValue")
    });
    library.define(lib("Expression").outputs("output").attribute("expression").waiting(), |f| {
        let value = expression(f)?;
        // Ptolemy II gives a subarray the type, and so the length, of the whole.
        if matches!(value, Token::Array(..)) && f.calls("subarray") {
            return Err(Refusal::unsupported(
                "sending what the function `subarray` gives, unlike the method,",
            ));
        }
        f.send("output", value);
        Ok(())
    });
    library.define(
        lib("Assert").outputs("output:boolean").attribute("expression").inert("message").waiting(),
        assertion,
    );
    library.define(
        lib("conversions.TokenToExpression").inputs("input").outputs("output:string"),
        |f| {
            let (input, nothing) = (f.input("input"), f.string("absent"));
            let text = if input.present == Term::FALSE {
                nothing.clone()
            } else {
                f.written(&input.value)?
            };
            f.choose(input.present, &text, &nothing).map(|text| f.send("output", text))
        },
    );
}

/// Sends a function of the token on `input`, if there is one.
pub(super) fn map(
    f: &mut Firing,
    function: impl FnOnce(&mut Firing, &Token) -> Outcome<Token>,
) -> Outcome {
    let input = f.take("input");
    let output = function(f, &input)?;
    f.send("output", output);
    Ok(())
}

/// Applies an operator to `so_far` and each token on a port. The first token starts the result.
pub(super) fn combine(
    f: &mut Firing,
    operator: Operator,
    so_far: Channel,
    port: &str,
) -> Outcome<Channel> {
    f.inputs(port).into_iter().try_fold(so_far, |so_far, input| {
        let both = f.and(so_far.present, input.present);
        let outer = f.narrow(both);
        let combined = f.binary(operator, &so_far.value, &input.value);
        f.when = outer;
        let value = f.choose(so_far.present, &combined?, &input.value)?;
        let value = f.choose(input.present, &value, &so_far.value)?;
        Ok(Channel::new(f.or(so_far.present, input.present), value))
    })
}

/// Its inputs convert nothing, so integers wrap until they meet a double.
fn add_subtract(f: &mut Firing) -> Outcome {
    let mut sum = Channel::ABSENT;
    for (port, operator) in [("plus", Operator::Add), ("minus", Operator::Subtract)] {
        for input in f.inputs(port) {
            let is_added = operator == Operator::Add;
            let zero = if is_added { Token::Never } else { f.zero_like(&input.value)? };
            let so_far = f.select(sum.present, &sum.value, &zero);
            let computes = if is_added { f.and(sum.present, input.present) } else { input.present };
            let outer = f.narrow(computes);
            let result = f.binary(operator, &so_far, &input.value);
            f.when = outer;
            let result =
                if is_added { f.select(sum.present, &result?, &input.value) } else { result? };
            let value = f.select(input.present, &result, &sum.value);
            sum = Channel::new(f.or(sum.present, input.present), value);
        }
    }
    f.send_if("output", sum.present, sum.value);
    Ok(())
}

/// The product of the tokens on `multiply`, or 1 if only `divide` has any.
fn numerator(f: &mut Firing) -> Outcome<Token> {
    let product = combine(f, Operator::Multiply, Channel::ABSENT, "multiply")?;
    let has_divisor = f.any_present("divide");
    let has_any = f.or(product.present, has_divisor);
    f.proceed_if(has_any);
    let one = match f.input("divide").value {
        Token::Scalar(kind, _) if kind.is_integer() || kind == Kind::Double => {
            Token::Scalar(kind, f.whole(kind, 1))
        }
        Token::Scalar(Kind::Fixed(_), _) => {
            let is_missing = f.not(product.present);
            f.run.unmodelled(is_missing, "a fixed-point divisor without a numerator");
            Token::Never
        }
        Token::Never => Token::Never,
        _ => f.integer(1),
    };
    f.choose(product.present, &product.value, &one)
}

fn multiply_divide(f: &mut Firing) -> Outcome {
    let numerator = numerator(f)?;
    let divisor = combine(f, Operator::Multiply, Channel::ABSENT, "divide")?;
    let outer = f.narrow(divisor.present);
    let quotient = f.binary(Operator::Divide, &numerator, &divisor.value);
    f.when = outer;
    let output = f.choose(divisor.present, &quotient?, &numerator)?;
    f.send("output", output);
    Ok(())
}

pub(super) fn unary_math(f: &mut Firing, name: &str, x: &Token) -> Outcome<Token> {
    match name {
        "square" => f.binary(Operator::Multiply, x, x),
        "sign" => {
            let zero = f.integer(0);
            f.order(x, &zero)
        }
        _ => f.function(name, std::slice::from_ref(x)),
    }
}

/// The side matters to matrices only.
fn scale(f: &mut Firing, input: &Token) -> Outcome<Token> {
    let factor = f.parameter("factor")?;
    match f.fixed_flag("scaleOnLeft")? {
        true => f.binary(Operator::Multiply, &factor, input),
        false => f.binary(Operator::Multiply, input, &factor),
    }
}

fn limit(f: &mut Firing, input: &Token) -> Outcome<Token> {
    let (bottom, top) = (f.parameter("bottom")?, f.parameter("top")?);
    let is_low = f.test(Operator::Less, input, &bottom)?;
    let capped = f.better(Operator::Less, &top, input)?;
    f.choose(is_low, &bottom, &capped)
}

fn best_channel(f: &mut Firing, beats: Operator, port: &str) -> Outcome {
    let has_any = f.any_present("input");
    f.proceed_if(has_any);
    let candidates: Vec<_> =
        f.inputs("input").into_iter().map(|input| (input.present, input.value)).collect();
    let (best, position) = f.first_best(beats, &candidates)?;
    f.send(port, best);
    f.send("channelNumber", position);
    Ok(())
}

fn expression(f: &mut Firing) -> Outcome<Token> {
    let mut names = Vec::new();
    for port in f.port_names(true) {
        let value = f.require_all(&port).into_iter().next();
        names.push((port, value.map_or(Channel::ABSENT, |value| Channel::new(Term::TRUE, value))));
    }
    let now = f.now(true);
    names.push(("time".into(), Channel::new(Term::TRUE, f.seconds(now))));
    if f.mentions("iteration") {
        let (_, iteration) = counter(f, "firings")?;
        f.keep("firings", iteration.clone());
        names.push(("iteration".into(), Channel::new(Term::TRUE, iteration)));
    }
    f.evaluate(&|name| {
        names.iter().find(|(own, _)| &**own == name).map(|(_, channel)| channel.clone())
    })
}

fn assertion(f: &mut Firing) -> Outcome {
    let result = expression(f)?;
    let result = f.convert(&result, &Type::Scalar(Kind::Boolean))?;
    let holds = f.truth(&result)?;
    let fails = f.not(holds);
    f.fault(fails, "failed assertion");
    f.send("output", result);
    for port in f.port_names(true) {
        let value = f.input(&port).value;
        f.send(&format!("{}{port}", crate::moml::model::ASSERT_OUTPUT), value);
    }
    Ok(())
}
