//! Actors that estimate the statistics of a signal.

use super::{Library, domain_lib, lib};
use crate::moml::Operator::{Add, Divide, Less, Multiply, Subtract};
use crate::moml::token::Type;
use crate::moml::{Firing, Kind, Outcome, Refusal, Token};

/// Below this, Ptolemy II takes an error power for zero.
const EPSILON: f64 = 1e-9;

pub(super) fn register(library: &mut Library) {
    let correlates = domain_lib("sdf", "Autocorrelation")
        .transformer()
        .parameter("numberOfInputs:int", "256")
        .parameter("numberOfLags:int", "64")
        .parameter("biased:boolean", "false")
        .parameter("symmetricOutput:boolean", "false");
    library.define(correlates.rate("input", &["numberOfInputs"]), autocorrelation);
    let predicts = lib("LevinsonDurbin").inputs("autocorrelation:{double}");
    library.define(
        predicts.outputs("errorPower linearPredictor reflectionCoefficients"),
        levinson_durbin,
    );
    let bins = lib("ComputeHistogram")
        .inputs("input:double")
        .outputs("output")
        .parameter("minimumValue:double", "0.0")
        .parameter("maximumValue:double", "1.0")
        .parameter("numberOfBins:int", "10")
        .port_parameter("inputCount:int", "10");
    library.define(bins.rate("input", &["inputCount"]), histogram);
}

fn autocorrelation(f: &mut Firing) -> Outcome {
    let (count, lags) = (f.size("numberOfInputs", 1)?, f.size("numberOfLags", 1)?);
    let (is_biased, is_symmetric) = (f.fixed_flag("biased")?, f.fixed_flag("symmetricOutput")?);
    f.run.spend(count * lags)?;
    let mut samples = f.take_block("input", count)?;
    for sample in samples.iter_mut().filter(|sample| sample.type_of() == Type::Scalar(Kind::Int)) {
        *sample = f.convert(sample, &Type::Scalar(Kind::Double))?;
    }
    let (zero, mut by_lag) = (f.zero_like(&samples[0])?, Vec::new());
    for lag in 0..=lags {
        let sum = f.dot(zero.clone(), samples.iter().zip(samples.iter().skip(lag)))?;
        let divisor = f.integer(count as i64 - if is_biased { 0 } else { lag as i64 });
        by_lag.push(f.binary(Divide, &sum, &divisor)?);
    }
    let negative_lags = by_lag[1..lags + usize::from(is_symmetric)].iter().rev();
    let output: Vec<Token> = negative_lags.chain(&by_lag).cloned().collect();
    f.array_of(&output, None).map(|array| f.send("output", array))
}

fn levinson_durbin(f: &mut Firing) -> Outcome {
    let input = f.take_block("autocorrelation", 1)?.remove(0);
    if input == Token::Never {
        return Ok(());
    }
    let all = input.fixed_items()?;
    let order = all.len() / 2;
    let by_lag = all
        .get(all.len().wrapping_sub(order + 1)..)
        .ok_or_else(|| Refusal::invalid("its input is empty"))?;
    f.run.spend(order * order)?;
    let [zero, one, minus_one, epsilon] = [0.0, 1.0, -1.0, EPSILON].map(|n| f.double(n));
    let (mut powers, mut predictor, mut reflections) =
        (vec![by_lag[0].clone()], vec![one.clone()], Vec::new());
    for stage in 0..order {
        let power = powers[stage].clone();
        let (delta, magnitude) = (
            f.dot(zero.clone(), predictor.iter().zip(by_lag[1..stage + 2].iter().rev()))?,
            f.absolute(&power)?,
        );
        let is_spent = f.test(Less, &magnitude, &epsilon)?;
        let (negated, divisor) =
            (f.binary(Multiply, &minus_one, &delta)?, f.choose(is_spent, &one, &power)?);
        let gamma = f.binary(Divide, &negated, &divisor)?;
        let gamma = f.choose(is_spent, &zero, &gamma)?;
        reflections.push(f.binary(Multiply, &minus_one, &gamma)?);
        let earlier = predictor.clone();
        for at in 1..=stage {
            predictor[at] = f.dot(earlier[at].clone(), [(&gamma, &earlier[stage + 1 - at])])?;
        }
        let square = f.binary(Multiply, &gamma, &gamma)?;
        let share = f.binary(Subtract, &one, &square)?;
        let power = f.binary(Multiply, &power, &share)?;
        let vanishes = f.test(Less, &power, &epsilon)?;
        powers.push(f.choose(vanishes, &zero, &power)?);
        predictor.push(gamma);
    }
    let predictor =
        predictor[1..].iter().map(|a| f.binary(Multiply, &minus_one, a)).collect::<Outcome<_>>()?;
    for (port, items) in [
        ("errorPower", powers),
        ("linearPredictor", predictor),
        ("reflectionCoefficients", reflections),
    ] {
        let array = f.array_from(items);
        f.send(port, array);
    }
    Ok(())
}

fn histogram(f: &mut Firing) -> Outcome {
    let (low, high) = (f.parameter("minimumValue")?, f.parameter("maximumValue")?);
    let (bins, count) = (f.size("numberOfBins", 1)?, f.size("inputCount", 1)?);
    f.run.spend(bins * count)?;
    let ([zero, one, divisor], half) = ([0, 1, bins as i64].map(|n| f.integer(n)), f.double(0.5));
    let span = f.binary(Subtract, &high, &low)?;
    let width = f.binary(Divide, &span, &divisor)?;
    let (centre, is_upside_down) = (
        f.dot(low, [(&width, &half)])?,
        f.test(crate::moml::Operator::LessOrEqual, &width, &zero)?,
    );
    f.fault(is_upside_down, "a maximum that is not above the minimum");
    let mut counts = vec![zero; bins];
    for sample in f.take_block("input", count)? {
        let offset = f.binary(Subtract, &sample, &centre)?;
        let position = f.binary(Divide, &offset, &width)?;
        let bin = f.round_to(Kind::Int, "round", &position)?;
        for (at, count) in counts.iter_mut().enumerate() {
            let (is_here, more) = (f.is(&bin, at)?, f.binary(Add, count, &one)?);
            *count = f.choose(is_here, &more, count)?;
        }
    }
    f.send("output", Token::array(counts));
    Ok(())
}
