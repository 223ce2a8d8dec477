//! Actors that give truth values.

use deferent_core::Term;

use super::arithmetic::{combine, map};
use super::{Library, domain_lib, lib};
use crate::moml::{Channel, Firing, Operator, Outcome, Token};

const FUNCTIONS: [&str; 6] = ["and", "or", "xor", "nand", "nor", "xnor"];

pub(super) fn register(library: &mut Library) {
    library
        .define(lib("logic.LogicalNot").inputs("input:boolean").outputs("output:boolean"), |f| {
            map(f, |f, x| f.complement(x))
        });
    let many =
        |interface: super::Interface| interface.inputs("input*:boolean").outputs("output:boolean");
    let loose = |name| many(domain_lib("sr", name)).non_strict().independent("input", "output");
    for interface in [many(lib("logic.LogicGate")), loose("NonStrictLogicGate")] {
        library.define(interface.text("logic", "and"), |f| gate(f, "logic"));
    }
    for interface in [many(lib("logic.LogicFunction")), loose("NonStrictLogicFunction")] {
        library.define(interface.text("function", "and"), |f| gate(f, "function"));
    }
    library.define(
        domain_lib("sr", "BinaryNonStrictLogicGate")
            .inputs("input:boolean input2:boolean")
            .outputs("output:boolean")
            .non_strict()
            .independent("input", "output")
            .text("logic", "and"),
        |f| gate(f, "logic"),
    );
    let compares =
        lib("logic.Comparator").inputs("left:double right:double").outputs("output:boolean");
    library.define(
        compares.text("comparison", ">").parameter("tolerance", "0.0").waiting(),
        comparator,
    );
    library.define(lib("logic.Equals").inputs("input*").outputs("output:boolean"), equals);
    let by_channel = |name, input| {
        lib(name).inputs(input).outputs("output*:boolean").equally_wide(&["input", "output"])
    };
    library.define(by_channel("logic.IsPresent", "input*:general"), |f| {
        for_each_channel(f, |_, input| Ok(Channel::new(Term::TRUE, input.present.into())))
    });
    library.define(by_channel("logic.TrueGate", "input*:boolean"), |f| {
        for_each_channel(f, |f, input| {
            let is_true = f.truth(&input.value)?;
            Ok(Channel::new(f.and(input.present, is_true), Term::TRUE.into()))
        })
    });
    let converts = lib("conversions.BooleanToAnything").inputs("input:boolean").outputs("output");
    library.define(converts.parameter("trueValue", "1").parameter("falseValue", "0"), |f| {
        let (yes, no) = (f.parameter("trueValue")?, f.parameter("falseValue")?);
        map(f, |f, x| f.truth(x).and_then(|holds| f.choose(holds, &yes, &no)))
    });
    let merges = domain_lib("sr", "Combine").inputs("input*:int").outputs("output:int value:int");
    library.define(merges.text("function", "add"), combine_values);
    let adder = domain_lib("sr", "NonStrictThreeBitAdder")
        .inputs("inputBits*:int")
        .outputs("highBit:int lowBit:int");
    // It sends `highBit` as soon as two inputs are known, although the third may change it.
    library.define(adder.non_strict().independent("inputBits", "highBit").hasty(), add_bits);
}

/// Sends on each channel of `output` a function of the same channel of `input`.
pub(super) fn for_each_channel(
    f: &mut Firing,
    function: impl Fn(&mut Firing, Channel) -> Outcome<Channel>,
) -> Outcome {
    let inputs = f.inputs("input").into_iter().take(f.width("output"));
    let outputs = inputs.map(|input| function(f, input)).collect::<Outcome<_>>()?;
    f.send_each("output", outputs);
    Ok(())
}

/// One false input decides `and`, and one true input `or`, even while others are unknown.
fn gate(f: &mut Firing, parameter: &str) -> Outcome {
    let function = f.choice(parameter, &FUNCTIONS)?;
    let inputs = [f.inputs("input"), f.inputs("input2")].concat();
    let (mut has_true, mut has_false, mut is_odd) = (Term::FALSE, Term::FALSE, Term::FALSE);
    for input in &inputs {
        let holds = f.truth(&input.value)?;
        let (is_true, is_false) = (f.and(input.present, holds), f.unless(input.present, holds));
        (has_true, has_false, is_odd) =
            (f.or(has_true, is_true), f.or(has_false, is_false), f.xor(is_odd, is_true));
    }
    let (value, is_decided) = match function {
        "and" | "nand" => (f.not(has_false), has_false),
        "or" | "nor" => (has_true, has_true),
        _ => (is_odd, Term::FALSE),
    };
    let value = f.xor(value, FUNCTIONS[3..].contains(&function).into());
    let (are_known, has_any) =
        (f.all(inputs.iter().map(|i| i.known)), f.any(inputs.iter().map(|i| i.present)));
    let known = f.or(are_known, is_decided);
    let present = f.and(known, has_any);
    f.send_each("output", vec![Channel { known, present, value: value.into() }]);
    Ok(())
}

fn comparator(f: &mut Firing) -> Outcome {
    let [left, right] = ["left", "right"].map(|port| f.input(port));
    let are_present = f.and(left.present, right.present);
    f.require(are_present);
    let (comparison, tolerance) =
        (f.choice("comparison", &[">", ">=", "<", "<=", "=="])?, f.parameter("tolerance")?);
    let mut is_below = |operator, low: &Token, high: &Token| {
        let is_exact = f.as_f64(&tolerance) == Some(0.0);
        let reach =
            if is_exact { high.clone() } else { f.binary(Operator::Add, high, &tolerance)? };
        f.test(operator, low, &reach)
    };
    let (left, right) = (&left.value, &right.value);
    let holds = match comparison {
        ">" => is_below(Operator::Less, right, left)?,
        ">=" => is_below(Operator::LessOrEqual, right, left)?,
        "<" => is_below(Operator::Less, left, right)?,
        "<=" => is_below(Operator::LessOrEqual, left, right)?,
        _ => {
            let sides = [
                is_below(Operator::LessOrEqual, left, right)?,
                is_below(Operator::LessOrEqual, right, left)?,
            ];
            f.all(sides)
        }
    };
    f.send("output", holds.into());
    Ok(())
}

fn equals(f: &mut Firing) -> Outcome {
    let (mut first, mut agree) = (Channel::ABSENT, Term::TRUE);
    for input in f.inputs("input") {
        let (both, is_same) = (
            f.and(first.present, input.present),
            f.test(Operator::Equal, &first.value, &input.value)?,
        );
        let fits = f.implies(both, is_same);
        agree = f.and(agree, fits);
        first = Channel::new(
            f.or(first.present, input.present),
            f.choose(first.present, &first.value, &input.value)?,
        );
    }
    f.send_if("output", first.present, agree.into());
    Ok(())
}

/// Esterel's valued signal. It waits for all its inputs, as a later one would change the value.
fn combine_values(f: &mut Firing) -> Outcome {
    let function = f.parameter("function")?;
    let function = f.text_of(&function).unwrap_or_default().trim().to_lowercase();
    let has_any = f.any_present("input");
    f.proceed_if(has_any);
    let [zero, one] = [0, 1].map(|number| f.integer(number));
    let value = match function.as_str() {
        "add" => combine(f, Operator::Add, Channel::ABSENT, "input")?.value,
        "mult" => combine(f, Operator::Multiply, Channel::ABSENT, "input")?.value,
        "max" | "min" | "and" | "or" => {
            let start = f.integer(match function.as_str() {
                "min" => 10_000_000,
                "and" => 1,
                _ => 0,
            });
            f.inputs("input").into_iter().try_fold(start, |so_far, input| {
                let (wins, winner) = match function.as_str() {
                    "max" => (f.test(Operator::Greater, &input.value, &so_far)?, &input.value),
                    "min" => (f.test(Operator::Less, &input.value, &so_far)?, &input.value),
                    "and" => (f.is(&input.value, 0)?, &zero),
                    _ => (f.is(&input.value, 1)?, &one),
                };
                let wins = f.and(input.present, wins);
                f.choose(wins, winner, &so_far)
            })?
        }
        other => f.integer(
            other
                .parse::<i32>()
                .map_err(|_| crate::moml::Refusal::invalid("its `function` is unknown"))?
                .into(),
        ),
    };
    f.send("output", one);
    f.send("value", value);
    Ok(())
}

fn add_bits(f: &mut Firing) -> Outcome {
    let [zero, two] = [0, 2].map(|number| f.integer(number));
    for input in f.inputs("inputBits") {
        let is_bit = f.is_index(&input.value, &two)?;
        let is_bad = f.unless(input.present, is_bit);
        f.fault(is_bad, "an input that is neither 0 nor 1");
    }
    let ones = combine(f, Operator::Add, Channel::new(Term::TRUE, zero), "inputBits")?.value;
    let [a, b, c] = f.inputs("inputBits").iter().map(|input| input.known).collect::<Vec<_>>()[..]
    else {
        return Err(crate::moml::Refusal::invalid("it needs exactly three inputs"));
    };
    let pairs = [f.and(a, b), f.and(a, c), f.and(b, c)];
    let (has_two, has_three) = (f.any(pairs), f.all(pairs));
    for (port, operator, known) in
        [("highBit", Operator::Divide, has_two), ("lowBit", Operator::Remainder, has_three)]
    {
        let value = f.binary(operator, &ones, &two)?;
        f.send_each(port, vec![Channel { known, present: known, value }]);
    }
    Ok(())
}
