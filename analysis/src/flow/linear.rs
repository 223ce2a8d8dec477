//! Linear dynamics with bounded inputs: an invariant polytope, and the inputs that do their worst.
//!
//! A polytope that an Euler step maps into itself is also invariant under the flow (Blanchini,
//! 1990). The largest one inside the property is found by adding the preimage of each face until
//! none cuts anything off (Gilbert and Tan, 1991). The shorter the step, the tighter the bounds
//! that it reaches, and the more faces it has. All this is a guess in doubles.

use microlp::{ComparisonOp, OptimizationDirection, Problem};

const MAX_FACES: usize = 700;
/// How far inside each preimage is put, so that rounding cannot spoil it. Sizes are near 1.
const MARGIN: f64 = 2e-5;
/// The polytope lies within this many times the range of the simulations.
const BOX: f64 = 5.0;

/// `normal · x ≤ bound`.
#[derive(Clone, Debug)]
pub(super) struct HalfSpace {
    pub normal: Vec<f64>,
    pub bound: f64,
}

/// `x' = matrix x + constant + Σ column * u`, with each `u` between -1 and 1.
pub(super) struct Linear {
    pub matrix: Vec<Vec<f64>>,
    pub constant: Vec<f64>,
    pub columns: Vec<Vec<f64>>,
}

pub(super) enum Polytope {
    /// Its last faces are the walls of a box that lies well outside the others.
    Found(Vec<HalfSpace>),
    /// A shorter step may do.
    TooCoarse,
    TooLarge,
}

pub(super) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

impl HalfSpace {
    pub fn contains(&self, point: &[f64]) -> bool {
        dot(&self.normal, point) <= self.bound + 1e-9 * self.bound.abs()
    }

    fn normalised(&self) -> HalfSpace {
        let size = self.normal.iter().fold(f64::MIN_POSITIVE, |size, part| part.abs().max(size));
        let normal = self.normal.iter().map(|part| part / size).collect();
        HalfSpace { normal, bound: self.bound / size }
    }

    /// Whether it cuts nothing off `others` within a box of this half width.
    fn is_implied<'a>(&self, others: impl Iterator<Item = &'a HalfSpace>, reach: f64) -> bool {
        highest(&self.normal, others, reach).is_some_and(|at| dot(&self.normal, &at) <= self.bound)
    }
}

/// The point of `sides` that lies farthest in `direction`, within a box of this half width.
fn highest<'a>(
    direction: &[f64],
    sides: impl Iterator<Item = &'a HalfSpace>,
    reach: f64,
) -> Option<Vec<f64>> {
    let mut program = Problem::new(OptimizationDirection::Maximize);
    let vars: Vec<_> =
        direction.iter().map(|&part| program.add_var(part, (-reach, reach))).collect();
    for side in sides {
        let row: Vec<_> = vars.iter().copied().zip(side.normal.iter().copied()).collect();
        program.add_constraint(&row[..], ComparisonOp::Le, side.bound);
    }
    let best = program.solve().ok()?.into_solution().ok()?;
    Some(vars.iter().map(|&var| best.var_value(var)).collect())
}

impl Linear {
    /// An upper bound on how fast its modes are: the eighth root of the size of its eighth power.
    pub fn speed(&self) -> f64 {
        let mut rows = self.matrix.clone();
        for _ in 1..8 {
            rows = rows.iter().map(|row| self.pulled_back(row)).collect();
        }
        let sizes = rows.iter().map(|row| row.iter().map(|part| part.abs()).sum::<f64>());
        sizes.fold(0.0, f64::max).powf(0.125)
    }

    /// `normal * matrix`: the part of the rate of `normal · x` that depends on `x`.
    fn pulled_back(&self, normal: &[f64]) -> Vec<f64> {
        let column =
            |j: usize| self.matrix.iter().zip(normal).map(|(row, part)| row[j] * part).sum();
        (0..normal.len()).map(column).collect()
    }

    /// The most that the constant and the inputs add to the rate of `normal · x`.
    fn push(&self, normal: &[f64]) -> f64 {
        let inputs = self.columns.iter().map(|column| dot(normal, column).abs());
        dot(normal, &self.constant) + inputs.sum::<f64>()
    }

    /// An invariant polytope inside `limits` that holds `points`. Its sizes should be near 1.
    pub fn polytope(
        &self,
        limits: &[HalfSpace],
        points: &[Vec<f64>],
        step: f64,
        is_over: &dyn Fn() -> bool,
    ) -> Polytope {
        let mut faces: Vec<HalfSpace> = limits.iter().map(HalfSpace::normalised).collect();
        faces.iter_mut().for_each(|face| face.bound -= MARGIN);
        faces.extend(self.walls(BOX));
        let mut done = 0;
        while let Some(face) = faces.get(done) {
            if faces.len() > MAX_FACES || is_over() {
                return Polytope::TooLarge;
            }
            let change = self.pulled_back(&face.normal);
            let normal =
                face.normal.iter().zip(change).map(|(part, by)| part + step * by).collect();
            let bound = face.bound - step * self.push(&face.normal);
            let mut preimage = HalfSpace { normal, bound: bound - MARGIN / 2.0 };
            if !preimage.is_implied(faces.iter(), BOX) {
                preimage.bound -= MARGIN / 2.0;
                if !points.iter().all(|point| preimage.contains(point)) {
                    return Polytope::TooCoarse;
                }
                faces.push(preimage.normalised());
            }
            done += 1;
        }
        for position in (0..faces.len()).rev().take_while(|_| !is_over()) {
            let others = faces[..position].iter().chain(&faces[position + 1..]);
            if faces[position].is_implied(others, 2.0 * BOX) {
                faces.remove(position);
            }
        }
        faces.extend(self.walls(1.5 * BOX));
        Polytope::Found(faces)
    }

    /// The faces of a box of this half width.
    fn walls(&self, bound: f64) -> impl Iterator<Item = HalfSpace> + use<> {
        let count = self.matrix.len();
        (0..2 * count).map(move |wall| {
            let mut normal = vec![0.0; count];
            normal[wall / 2] = if wall % 2 == 0 { 1.0 } else { -1.0 };
            HalfSpace { normal, bound }
        })
    }

    /// The faces of a polytope that meet `face` where the flow comes nearest to leaving through it,
    /// or else that keep the polytope away from it; and the walls, which bound what rounding can do.
    pub fn support(&self, face: &HalfSpace, faces: &[HalfSpace]) -> Vec<usize> {
        let normal = face.normal.iter().map(|part| -part).collect();
        let (behind, reach) = (HalfSpace { normal, bound: -face.bound }, 2.0 * BOX);
        let worst = highest(&self.pulled_back(&face.normal), faces.iter().chain([&behind]), reach)
            .or_else(|| highest(&face.normal, faces.iter(), reach));
        let is_needed = |&other: &usize| {
            let HalfSpace { normal, bound } = &faces[other];
            other >= faces.len() - 2 * self.matrix.len()
                || worst.as_ref().is_none_or(|at| dot(normal, at) >= bound - MARGIN / 8.0)
        };
        (0..faces.len()).filter(is_needed).collect()
    }

    /// The inputs that bring `normal · x` highest from `start`: each time at which they switch,
    /// with whether each is high from then on. This is the maximum principle.
    pub fn worst_inputs(&self, normal: &[f64], start: &[f64]) -> Vec<(f64, Vec<bool>)> {
        const STEPS: usize = 6000;
        let step = 0.02 / self.speed().max(1e-9);
        let (mut weight, mut pushed) = (normal.to_vec(), 0.0);
        let (mut signs, mut peaks) = (Vec::new(), Vec::new());
        for _ in 0..STEPS {
            peaks.push(pushed + dot(&weight, start));
            let first = self.pulled_back(&weight);
            let middle: Vec<f64> =
                weight.iter().zip(first).map(|(w, by)| w + by * step / 2.0).collect();
            signs.push(
                self.columns.iter().map(|column| dot(&middle, column) > 0.0).collect::<Vec<_>>(),
            );
            pushed += step * self.push(&middle);
            weight.iter_mut().zip(self.pulled_back(&middle)).for_each(|(w, by)| *w += by * step);
        }
        // The first time at which nearly the highest value is reached makes the shortest run.
        let highest = peaks.iter().copied().fold(f64::MIN, f64::max);
        let is_near = |peak: &f64| highest - peak <= 1e-4 * (highest - peaks[0]);
        let end = peaks.iter().position(is_near).unwrap_or(0);
        let mut switches: Vec<(f64, Vec<bool>)> =
            (0..=end).map(|at| (at as f64 * step, signs[end - at].clone())).collect();
        switches.dedup_by(|later, earlier| later.1 == earlier.1);
        switches
    }
}
