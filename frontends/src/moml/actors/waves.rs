//! Sources of periodic waves.

use super::cubic::Cubic;
use super::sources::{await_trigger, count_firing, counter, limited_source};
use super::{Library, lib};
use crate::moml::Operator::{Add, Divide, Less, Multiply, Subtract};
use crate::moml::{Firing, Outcome, Refusal, Token};

pub(super) fn register(library: &mut Library) {
    let tuned = lib("Sinewave").outputs("output:double").yields_to_class_file();
    let tuned = tuned.port_parameter("frequency", "440.0").port_parameter("phase", "0.0");
    library.define(tuned.parameter("samplingFrequency", "8000.0"), sinewave);
    let interpolates = limited_source("Interpolator", "output:double")
        .parameter("indexes:{int}", "{0, 1}")
        .parameter("values:{double}", "{1.0, 0.0}")
        .parameter("order:int", "0")
        .parameter("period:int", "2");
    library.define(interpolates, interpolator);
}

fn sinewave(f: &mut Firing) -> Outcome {
    f.update_parameters()?;
    let (frequency, phase, rate) =
        (f.parameter("frequency")?, f.parameter("phase")?, f.parameter("samplingFrequency")?);
    let [zero, turn] = [0.0, std::f64::consts::TAU].map(|n| f.double(n));
    let angle = Some(f.state("angle")).filter(|angle| *angle != Token::Never).unwrap_or(zero);
    let shifted = f.binary(Add, &angle, &phase)?;
    f.function("sin", &[shifted]).map(|output| f.send("output", output))?;
    let per_second = f.binary(Multiply, &frequency, &turn)?;
    let step = f.binary(Divide, &per_second, &rate)?;
    f.binary(Add, &angle, &step).map(|next| f.keep("angle", next))
}

/// Reference points, which repeat unless the period is 0.
struct Curve {
    indexes: Vec<i64>,
    values: Vec<Token>,
    period: i64,
}

impl Curve {
    fn read(f: &mut Firing) -> Outcome<Curve> {
        let indexes = f
            .steady_items("indexes")?
            .iter()
            .map(|index| f.as_i64(index))
            .collect::<Option<Vec<_>>>();
        let indexes =
            indexes.ok_or_else(|| Refusal::unsupported("`indexes` that are not constants"))?;
        let (values, period) = (f.steady_items("values")?, f.size("period", 0)? as i64);
        let is_rising = indexes[0] >= 0 && indexes.windows(2).all(|pair| pair[0] < pair[1]);
        if !is_rising
            || values.len() != indexes.len()
            || (1..=indexes[indexes.len() - 1]).contains(&period)
        {
            return Err(Refusal::invalid(
                "its `indexes` must rise, stay below the `period` and match the `values`",
            ));
        }
        Ok(Curve { indexes, values, period })
    }

    /// The point with this number, which may lie in a neighbouring period.
    fn point(&self, number: i64) -> (i64, Token) {
        let count = self.indexes.len() as i64;
        let at = number.rem_euclid(count) as usize;
        (self.indexes[at] + number.div_euclid(count) * self.period, self.values[at].clone())
    }

    /// The point with this number, as the tangents see it. Without a period the curve is 0 outside.
    fn neighbour(&self, f: &mut Firing, number: i64) -> (i64, Token) {
        let nearest = number.clamp(0, self.indexes.len() as i64 - 1);
        if self.period > 0 || nearest == number {
            return self.point(number);
        }
        (self.point(nearest).0 + number - nearest, f.double(0.0))
    }

    /// The cubic from the point with this number to the next.
    fn segment(&self, f: &mut Firing, number: i64) -> Outcome<Cubic> {
        let points = [-1, 0, 1, 2].map(|step| self.neighbour(f, number + step));
        Cubic::through(f, &points)
    }

    /// The values from index 0 on.
    fn table(&self, f: &mut Firing, length: i64, order: i64) -> Outcome<Vec<Token>> {
        let (mut table, mut cubic) = (Vec::new(), None);
        for index in 0..length {
            let number = self.indexes.partition_point(|&own| own <= index) as i64 - 1;
            let (start, end) = (self.point(number), self.point(number + 1));
            if order == 0 || start.0 == index || self.indexes.len() == 1 {
                cubic = None;
                table.push(start.1);
            } else if number < 0 && self.period == 0 {
                return Err(Refusal::unsupported(
                    "interpolating before the first index without a period",
                ));
            } else if order == 1 {
                let [done, span] = [index - start.0, end.0 - start.0].map(|n| f.double(n as f64));
                let rise = f.binary(Subtract, &end.1, &start.1)?;
                let scaled = f.binary(Multiply, &done, &rise)?;
                let part = f.binary(Divide, &scaled, &span)?;
                table.push(f.binary(Add, &start.1, &part)?);
            } else {
                let segment = cubic.take().map_or_else(|| self.segment(f, number), Ok)?;
                table.push(segment.at(f, index)?);
                cubic = Some(segment);
            }
        }
        Ok(table)
    }
}

fn interpolator(f: &mut Firing) -> Outcome {
    await_trigger(f);
    let (curve, order) = (Curve::read(f)?, f.fixed_integer("order")?);
    if ![0, 1, 3].contains(&order) {
        return Err(Refusal::invalid("its `order` must be 0, 1 or 3"));
    }
    let length = if curve.period > 0 { curve.period } else { curve.point(-1).0 + 1 };
    f.run.spend(length as usize)?;
    let table = curve.table(f, length, order)?;
    let ((index, next), zero) = (counter(f, "index")?, f.double(0.0));
    let (is_within, value) = f.find_element(&Token::array(table), &index)?;
    f.choose(is_within, &value, &zero).map(|output| f.send("output", output))?;
    let [first, length] = [0, length].map(|n| f.integer(n));
    let goes_on = f.test(Less, &next, &length)?;
    f.choose(goes_on, &next, if curve.period > 0 { &first } else { &length })
        .map(|next| f.keep("index", next))?;
    count_firing(f)
}
