//! Cubic Hermite curves, for the Interpolator.
//!
//! The coefficients come from inverting a matrix, as in Ptolemy II, because that decides how
//! doubles round. With ideal numbers the same steps are exact.

use crate::moml::Operator::{Add, Divide, Multiply, Subtract};
use crate::moml::token::Type;
use crate::moml::{Firing, Kind, Outcome, Refusal, Token};

const SIZE: usize = 4;

/// The coefficients, from that of the third power down.
pub(super) struct Cubic(Vec<Token>);

impl Cubic {
    /// The curve between the middle two of four points. Its tangent at each of them is the mean
    /// of the slopes on either side.
    pub fn through(f: &mut Firing, points: &[(i64, Token); SIZE]) -> Outcome<Cubic> {
        let mut slopes = Vec::new();
        for pair in points.windows(2) {
            let rise = f.binary(Subtract, &pair[1].1, &pair[0].1)?;
            let run = f.double((pair[1].0 - pair[0].0) as f64);
            slopes.push(f.binary(Divide, &rise, &run)?);
        }
        let mut wanted = vec![points[1].1.clone(), points[2].1.clone()];
        for pair in slopes.windows(2) {
            let (half, sum) = (f.double(0.5), f.binary(Add, &pair[0], &pair[1])?);
            wanted.push(f.binary(Multiply, &half, &sum)?);
        }
        let [zero, one, three] = [0.0, 1.0, 3.0].map(|number| f.double(number));
        let (mut rows, mut derivatives) = (Vec::new(), Vec::new());
        for &(index, _) in &points[1..=2] {
            let (x, square) = (f.double(index as f64), square(f, index)?);
            let (cube, twice) = (f.binary(Multiply, &square, &x)?, f.double(2.0 * index as f64));
            derivatives.push(vec![
                f.binary(Multiply, &three, &square)?,
                twice,
                one.clone(),
                zero.clone(),
            ]);
            rows.push(vec![cube, square, x, one.clone()]);
        }
        rows.extend(derivatives);
        let inverse = inverse(f, rows)?;
        let coefficients = inverse.iter().map(|row| f.dot(zero.clone(), row.iter().zip(&wanted)));
        coefficients.collect::<Outcome<_>>().map(Cubic)
    }

    pub fn at(&self, f: &mut Firing, index: i64) -> Outcome<Token> {
        let (x, square, one) = (f.double(index as f64), square(f, index)?, f.double(1.0));
        let highest = f.binary(Multiply, &self.0[0], &square)?;
        let highest = f.binary(Multiply, &highest, &x)?;
        f.dot(highest, self.0[1..].iter().zip([&square, &x, &one]))
    }
}

/// Java squares an index as an `int`.
fn square(f: &mut Firing, index: i64) -> Outcome<Token> {
    let index = f.integer(index);
    let square = f.binary(Multiply, &index, &index)?;
    f.convert(&square, &Type::Scalar(Kind::Double))
}

/// Gauss-Jordan elimination with full pivoting. Of equally large pivots the last is taken.
fn inverse(f: &mut Firing, mut rows: Vec<Vec<Token>>) -> Outcome<Vec<Vec<Token>>> {
    for (at, row) in rows.iter_mut().enumerate() {
        row.extend((0..SIZE).map(|column| f.double(if column == at { 1.0 } else { 0.0 })));
    }
    let mut open: Vec<usize> = (0..SIZE).collect();
    while !open.is_empty() {
        let places = open.iter().flat_map(|&row| open.iter().map(move |&column| (row, column)));
        let sizes = places
            .map(|(row, column)| (f.as_f64(&rows[row][column]).map_or(0.0, f64::abs), row, column));
        let pivot = sizes.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|pivot| pivot.0 > 0.0);
        let (_, row, column) =
            pivot.ok_or_else(|| Refusal::invalid("no cubic passes through its `indexes`"))?;
        rows.swap(row, column);
        open.retain(|&other| other != column);
        let one = f.double(1.0);
        let factor = f.binary(Divide, &one, &rows[column][column])?;
        let scaled = rows[column].iter().map(|entry| f.binary(Multiply, entry, &factor));
        let scaled = scaled.collect::<Outcome<Vec<_>>>()?;
        for row in &mut rows {
            let multiple = row[column].clone();
            for (entry, above) in row.iter_mut().zip(&scaled) {
                let share = f.binary(Multiply, above, &multiple)?;
                *entry = f.binary(Subtract, entry, &share)?;
            }
        }
        rows[column] = scaled;
    }
    Ok(rows.into_iter().map(|row| row[SIZE..].to_vec()).collect())
}
