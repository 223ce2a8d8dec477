//! Numbers that read well: a bound is guessed with as few digits as will do.

use deferent_core::{Integer, Natural, Rational};

/// Bounds on reals are refined to this many significant digits.
const PRECISION: i32 = 4;
/// A gap this many powers of ten above its floor is halved in its exponent, not in its size.
const WIDE_GAP: i32 = 2;

pub(super) fn power_of_ten(exponent: i32) -> Rational {
    let power = Rational::from(Natural::from(10u8).pow(exponent.unsigned_abs() as usize));
    if exponent < 0 { Rational::ONE / power } else { power }
}

pub(super) fn magnitude(number: &Rational) -> Rational {
    if *number < Rational::ZERO { -number.clone() } else { number.clone() }
}

/// The power of ten of the first digit; 0 for zero.
pub(super) fn exponent(number: &Rational) -> i32 {
    if number.is_zero() {
        return 0;
    }
    let size = magnitude(number);
    let [above, below] = [size.numerator().to_string(), size.denominator().to_string()];
    let estimate = above.len() as i32 - below.len() as i32;
    if size < power_of_ten(estimate) { estimate - 1 } else { estimate }
}

/// The least multiple of `step` that is not below `number`.
pub(super) fn round_up(number: &Rational, step: &Rational) -> Rational {
    Rational::from((number / step).ceil()) * step
}

/// `number`, rounded up to this many significant digits.
pub(super) fn round_up_to_digits(number: &Rational, digits: i32) -> Rational {
    round_up(number, &power_of_ten(exponent(number) + 1 - digits))
}

pub(super) fn has_at_most_digits(number: &Rational, digits: i32) -> bool {
    round_up_to_digits(number, digits) == *number
}

/// The numbers that a search tells apart.
#[derive(Clone, Debug)]
pub(super) struct Grid {
    pub is_whole: bool,
    /// A typical size of the numbers, which is above zero.
    pub scale: Rational,
}

impl Grid {
    /// The grid for numbers of about the size of `sample`.
    pub fn around(sample: &Rational, is_whole: bool) -> Grid {
        Grid { is_whole, scale: if sample.is_zero() { Rational::ONE } else { magnitude(sample) } }
    }

    /// The distance between two of its numbers.
    pub fn step(&self) -> Rational {
        match self.is_whole {
            true => Rational::ONE,
            false => power_of_ten(exponent(&self.scale) + 1 - PRECISION),
        }
    }

    /// A round number of the grid well inside the open interval, if the grid has any there.
    pub fn between(&self, low: &Rational, high: &Rational) -> Option<Rational> {
        let gap = high - low;
        let base = exponent(&magnitude(low).max(self.scale.clone()));
        let gap = match exponent(&gap) - base {
            decades if gap > Rational::ZERO && decades > WIDE_GAP => {
                power_of_ten(base + decades / 2 + 1)
            }
            _ => gap,
        };
        let [middle, slack] = [low + &gap / Rational::from(2), &gap / Rational::from(4)];
        let (mut step, finest) = (power_of_ten(exponent(&gap) + 1), self.step());
        while step >= finest {
            let nearest = Rational::from((&middle / &step).round()) * &step;
            let is_central = magnitude(&(&nearest - &middle)) <= slack;
            if (is_central || step == finest) && *low < nearest && nearest < *high {
                return Some(nearest);
            }
            step /= Rational::from(10);
        }
        None
    }

    /// A round number that is about the scale, or the size of `low`, above `low`.
    pub fn beyond(&self, low: &Rational) -> Rational {
        let distance = magnitude(low).max(self.scale.clone());
        round_up(&(low + &distance), &power_of_ten(exponent(&distance)))
    }

    /// A decimal as it is written in a property.
    pub fn text(&self, number: &Rational) -> String {
        let power = exponent(number);
        if self.is_whole && power < 30 {
            return number.floor().to_string();
        }
        if !(-6..15).contains(&power) {
            return format!("{}E{power}", plain_text(&(number / power_of_ten(power))));
        }
        plain_text(number)
    }
}

/// Up to this many places are written. Every double needs fewer.
const MAX_PLACES: usize = 30;

fn plain_text(number: &Rational) -> String {
    let scaled: Integer = (magnitude(number) * power_of_ten(MAX_PLACES as i32)).floor();
    let digits = format!("{:0>width$}", scaled.to_string(), width = MAX_PLACES + 1);
    let (whole, places) = digits.split_at(digits.len() - MAX_PLACES);
    let sign = if *number < Rational::ZERO { "-" } else { "" };
    format!("{sign}{whole}.{:0<1}", places.trim_end_matches('0'))
}

#[cfg(test)]
mod tests {
    use deferent_core::property::parse_decimal;

    use super::*;

    fn number(text: &str) -> Rational {
        match text.strip_prefix('-') {
            Some(size) => -parse_decimal(size).unwrap(),
            None => parse_decimal(text).unwrap(),
        }
    }

    #[test]
    fn decimals_are_written_exactly() {
        let grid = Grid::around(&Rational::ONE, false);
        for text in ["0.0", "-0.25", "22.125", "1000.0", "1.5E-9", "-2.0E20"] {
            assert_eq!(grid.text(&number(text)), text);
        }
        let third = Rational::ONE / Rational::from(3);
        assert_eq!(grid.text(&round_up_to_digits(&third, 3)), "0.334");
        assert_eq!(grid.text(&round_up_to_digits(&-third, 3)), "-0.333");
    }

    #[test]
    fn bisection_ends_on_the_two_neighbours_of_any_boundary() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let is_whole = random.bool();
            let grid = Grid::around(&Rational::from(20), is_whole);
            let boundary = Rational::from(random.i32(-2000..100_000)) * grid.step();
            let (mut low, mut high, mut steps) = (Rational::from(-2000), power_of_ten(12), 0);
            while let Some(middle) = grid.between(&low, &high) {
                let end = if middle <= boundary { &mut low } else { &mut high };
                *end = middle;
                steps += 1;
            }
            assert_eq!((&low, &high), (&boundary, &(&boundary + grid.step())));
            assert!(steps < 40, "{steps} steps to {boundary}");
        }
    }
}
