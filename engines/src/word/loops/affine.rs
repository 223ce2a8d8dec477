//! Affine forms in floating point, and intervals.

/// The function `state · x + free · w + constant`, of the loop's variables `x` and of the values
/// `w` that are free in a step. As a condition, a row says that its value is at most zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row {
    pub state: Vec<f64>,
    /// It may be shorter than `w`; the rest is zero.
    pub free: Vec<f64>,
    pub constant: f64,
}

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// The largest magnitude.
pub fn norm(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |largest, entry| entry.abs().max(largest))
}

pub fn unit(dimension: usize, position: usize, sign: f64) -> Vec<f64> {
    (0..dimension).map(|at| if at == position { sign } else { 0.0 }).collect()
}

/// Adds `factor` times `other` to `sum`, which grows if it is shorter.
pub fn add_scaled(sum: &mut Vec<f64>, factor: f64, other: &[f64]) {
    sum.resize(sum.len().max(other.len()), 0.0);
    sum.iter_mut().zip(other).for_each(|(entry, more)| *entry += factor * more);
}

impl Row {
    pub fn constant(dimension: usize, constant: f64) -> Row {
        Row { state: vec![0.0; dimension], free: Vec::new(), constant }
    }

    pub fn at(&self, state: &[f64], free: &[f64]) -> f64 {
        dot(&self.state, state) + dot(&self.free, free) + self.constant
    }

    pub fn add(&mut self, factor: f64, other: &Row) {
        add_scaled(&mut self.state, factor, &other.state);
        add_scaled(&mut self.free, factor, &other.free);
        self.constant += factor * other.constant;
    }

    pub fn times(&self, factor: f64) -> Row {
        let mut product = Row::default();
        product.add(factor, self);
        product
    }

    pub fn reads_state(&self) -> bool {
        norm(&self.state) > 0.0
    }

    /// The free values that it reads, by position, each with its coefficient.
    pub fn free_entries(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.free.iter().copied().enumerate().filter(|entry| entry.1 != 0.0)
    }

    /// Its largest value over these intervals.
    pub fn maximum(&self, state: &[Interval], free: &[Interval]) -> f64 {
        let parts = self.state.iter().zip(state).chain(self.free.iter().zip(free));
        self.constant + parts.map(|(&factor, range)| range.maximum(factor)).sum::<f64>()
    }
}

/// A closed interval, whose ends may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const ALL: Interval = Interval { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub const EMPTY: Interval = Interval { low: f64::INFINITY, high: f64::NEG_INFINITY };

    pub fn around(centre: f64, radius: f64) -> Interval {
        Interval { low: centre - radius, high: centre + radius }
    }

    pub fn centre(self) -> f64 {
        self.low.midpoint(self.high)
    }

    pub fn radius(self) -> f64 {
        (self.high - self.low) / 2.0
    }

    pub fn is_bounded(self) -> bool {
        self.radius().is_finite()
    }

    pub fn includes(self, other: Interval) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn hull(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The largest product of `factor` and a member.
    pub fn maximum(self, factor: f64) -> f64 {
        if factor == 0.0 { 0.0 } else { (factor * self.low).max(factor * self.high) }
    }

    /// The member that makes the product with `factor` largest, or the one nearest to zero.
    pub fn best(self, factor: f64) -> f64 {
        let end = if factor > 0.0 { self.high } else { self.low };
        if factor != 0.0 && end.is_finite() { end } else { 0f64.max(self.low).min(self.high) }
    }
}
