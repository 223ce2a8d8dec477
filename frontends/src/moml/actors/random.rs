//! Random sources. Each output is a free value among all that the Java actor can send.

use deferent_core::{Draw, Term};

use super::Library;
use super::sources::{SEEDS, await_trigger, source};
use crate::moml::{Firing, Kind, Operator, Outcome, Refusal, Token};

pub(super) fn register(library: &mut Library) {
    library.define(
        source("Bernoulli", "output:boolean")
            .inert(SEEDS)
            .parameter("trueProbability:double", "0.5"),
        bernoulli,
    );
    let random = |name| source(name, "output:double").inert(SEEDS);
    let normal = random("Gaussian").port_parameter("mean:double", "0.0");
    library.define(normal.port_parameter("standardDeviation:double", "1.0"), gaussian);
    let even = random("Uniform").port_parameter("lowerBound:double", "0.0");
    library.define(even.port_parameter("upperBound:double", "1.0"), uniform);
    let peaked = random("Triangular")
        .port_parameter("mode:double", "0.5")
        .port_parameter("min:double", "0.0");
    library.define(peaked.port_parameter("max:double", "1.0"), triangular);
    let faded = random("Rician").parameter("xMean:double", "0.0").parameter("yMean:double", "0.0");
    library.define(faded.parameter("standardDeviation:double", "1.0"), rician);
    library.define(source("RandomInteger", "output:int").inert(SEEDS), |f| {
        await_trigger(f);
        let [low, high] = [i32::MIN, i32::MAX].map(|bound| f.integer(bound.into()));
        send_between(f, Kind::Int, Draw::Any, &low, &high)
    });
    let discrete = source("DiscreteRandomSource", "output")
        .inert(SEEDS)
        .parameter("pmf:{double}", "{0.5, 0.5}");
    library.define(discrete.parameter("values", "{0, 1}"), discrete_choice);
    let colt = |name, output| source(name, output).inert(SEEDS).inert("generatorClass");
    library.define(
        colt("colt.ColtExponential", "output:double").port_parameter("lambda:double", "1.0"),
        exponential,
    );
    library.define(
        colt("colt.ColtPoisson", "output:int").port_parameter("mean:double", "1.0"),
        |f| {
            await_trigger(f);
            f.update_parameters()?;
            let (mean, [low, high]) =
                (f.parameter("mean")?, [0, i32::MAX].map(|bound| f.integer(bound.into())));
            let varies = f.test(Operator::Greater, &mean, &low)?;
            let high = f.choose(varies, &high, &low)?;
            send_between(f, Kind::Int, Draw::Any, &low, &high)
        },
    );
    let trials = colt("colt.ColtBinomial", "output:int").port_parameter("n:int", "1");
    library.define(trials.port_parameter("p:double", "0.5"), binomial);
}

/// Sends any value from `low` to `high`, both included.
fn send_between(f: &mut Firing, kind: Kind, draw: Draw, low: &Token, high: &Token) -> Outcome {
    let drawn = f.draw(kind, draw);
    let bounds =
        [f.test(Operator::LessOrEqual, low, &drawn)?, f.test(Operator::LessOrEqual, &drawn, high)?];
    let is_within = f.all(bounds);
    f.choose(is_within, &drawn, low).map(|output| f.send("output", output))
}

fn bernoulli(f: &mut Firing) -> Outcome {
    await_trigger(f);
    let (chance, zero, one) = (f.parameter("trueProbability")?, f.integer(0), f.integer(1));
    let is_possible = f.test(Operator::Greater, &chance, &zero)?;
    let is_certain = f.test(Operator::GreaterOrEqual, &chance, &one)?;
    let probability = f.as_f64(&chance).unwrap_or(0.5);
    let drawn = f.draw(Kind::Boolean, Draw::Bernoulli { probability });
    let drawn = f.truth(&drawn)?;
    let drawn = f.and(is_possible, drawn);
    let output = f.or(is_certain, drawn);
    f.send("output", output.into());
    Ok(())
}

fn gaussian(f: &mut Firing) -> Outcome {
    await_trigger(f);
    f.update_parameters()?;
    let (mean, spread, zero) =
        (f.parameter("mean")?, f.parameter("standardDeviation")?, f.double(0.0));
    let draw = Draw::Gaussian {
        mean: f.as_f64(&mean).unwrap_or(0.0),
        deviation: f.as_f64(&spread).unwrap_or(1.0),
    };
    let (drawn, infinity) = (f.draw(Kind::Double, draw), f.double(f64::INFINITY));
    let (varies, magnitude) = (f.test(Operator::NotEqual, &spread, &zero)?, f.absolute(&drawn)?);
    let is_finite = f.test(Operator::Less, &magnitude, &infinity)?;
    let is_possible = f.and(varies, is_finite);
    let output = f.choose(is_possible, &drawn, &mean)?;
    f.send("output", output);
    Ok(())
}

fn uniform(f: &mut Firing) -> Outcome {
    await_trigger(f);
    f.update_parameters()?;
    let (lower, upper) = (f.parameter("lowerBound")?, f.parameter("upperBound")?);
    let is_crossed = f.test(Operator::Greater, &lower, &upper)?;
    f.fault(is_crossed, "a lower bound above the upper one");
    let draw = Draw::Uniform {
        low: f.as_f64(&lower).unwrap_or(0.0),
        high: f.as_f64(&upper).unwrap_or(1.0),
    };
    let drawn = f.draw(Kind::Double, draw);
    let is_above = f.test(Operator::LessOrEqual, &lower, &drawn)?;
    let is_below = f.test(Operator::Less, &drawn, &upper)?;
    let is_within = f.and(is_above, is_below);
    let output = f.choose(is_within, &drawn, &lower)?;
    f.send("output", output);
    Ok(())
}

fn triangular(f: &mut Firing) -> Outcome {
    await_trigger(f);
    f.update_parameters()?;
    let (low, mode, high) = (f.parameter("min")?, f.parameter("mode")?, f.parameter("max")?);
    let misplaced = [f.test(Operator::Less, &mode, &low)?, f.test(Operator::Less, &high, &mode)?];
    let is_misplaced = f.any(misplaced);
    f.fault(is_misplaced, "a mode outside its bounds");
    let draw =
        Draw::Uniform { low: f.as_f64(&low).unwrap_or(0.0), high: f.as_f64(&high).unwrap_or(1.0) };
    send_between(f, Kind::Double, draw, &low, &high)
}

fn rician(f: &mut Firing) -> Outcome {
    await_trigger(f);
    let spread = f.steady("standardDeviation")?;
    let deviation = f.as_f64(&spread).filter(|deviation| *deviation != 0.0);
    let deviation =
        deviation.ok_or_else(|| Refusal::unsupported("a `standardDeviation` that may be 0"))?;
    let (x, y) = (f.parameter("xMean")?, f.parameter("yMean")?);
    let mean = f.as_f64(&x).unwrap_or(0.0).hypot(f.as_f64(&y).unwrap_or(0.0));
    send_magnitude(f, Draw::Gaussian { mean, deviation })
}

fn exponential(f: &mut Firing) -> Outcome {
    await_trigger(f);
    let rate = f.steady("lambda")?;
    let rate = f.as_f64(&rate).filter(|rate| *rate > 0.0);
    let rate = rate.ok_or_else(|| Refusal::unsupported("a `lambda` that may not be positive"))?;
    send_magnitude(f, Draw::Exponential { mean: 1.0 / rate })
}

/// Sends any finite double that is not negative.
fn send_magnitude(f: &mut Firing, draw: Draw) -> Outcome {
    let (drawn, zero, infinity) =
        (f.draw(Kind::Double, draw), f.double(0.0), f.double(f64::INFINITY));
    let bounds =
        [f.test(Operator::Less, &zero, &drawn)?, f.test(Operator::Less, &drawn, &infinity)?];
    let is_within = f.all(bounds);
    f.choose(is_within, &drawn, &zero).map(|output| f.send("output", output))
}

fn binomial(f: &mut Firing) -> Outcome {
    await_trigger(f);
    f.update_parameters()?;
    let (trials, chance, zero) = (f.parameter("n")?, f.parameter("p")?, f.integer(0));
    let (never_wins, always_wins) = (f.is(&chance, 0)?, f.is(&chance, 1)?);
    let (low, high) =
        (f.choose(always_wins, &trials, &zero)?, f.choose(never_wins, &zero, &trials)?);
    send_between(f, Kind::Int, Draw::Any, &low, &high)
}

/// Any value whose probability is above zero.
fn discrete_choice(f: &mut Firing) -> Outcome {
    await_trigger(f);
    let (chances, values) = (f.steady_items("pmf")?, f.parameter("values")?);
    let chances = chances.iter().map(|chance| f.as_f64(chance)).collect::<Option<Vec<f64>>>();
    let (chances, values) = (
        chances.ok_or_else(|| Refusal::unsupported("a `pmf` that is not constant"))?,
        values.fixed_items()?,
    );
    let mut rest: f64 = chances.iter().sum();
    if chances.len() != values.len()
        || (rest - 1.0).abs() >= 1e-9
        || chances.iter().any(|chance| *chance < 0.0)
    {
        return Err(Refusal::invalid(
            "its `pmf` needs a probability for each value, with a sum of 1",
        ));
    }
    let mut options: Vec<(Term, &Token)> = Vec::new();
    let possible: Vec<usize> = (0..values.len()).filter(|&at| chances[at] > 0.0).collect();
    for (rank, &at) in possible.iter().enumerate() {
        let is_last = rank + 1 == possible.len();
        let is_taken = if is_last {
            Term::TRUE
        } else {
            f.toss(&format!(".takes[{at}]"), (chances[at] / rest).min(1.0))
        };
        options.push((is_taken, &values[at]));
        rest -= chances[at];
    }
    let output = options
        .into_iter()
        .rev()
        .try_fold(Token::Never, |later, (is_taken, value)| f.choose(is_taken, value, &later))?;
    f.send("output", output);
    Ok(())
}
