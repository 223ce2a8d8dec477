//! Guesses sets that no run leaves, from the property and from simulations. None is trusted.

use deferent_core::{Flow, Op, Rational, Sort, System, Term};
use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::barrier::Face;
use super::decimal;
use super::evaluate::{Assignment, Jumps, Known, Program};
use super::linear::{HalfSpace, Linear, dot};
use super::number::Affine;
use super::plan::Freedom;
use super::run::RunSurvey;

const MAX_VARIABLES: usize = 12;
/// The choices inside one comparison that are split on.
const MAX_SPLITS: usize = 4;

/// The moving variables that bear on one property.
pub(super) struct Subject<'a> {
    system: &'a System,
    flow: &'a Flow,
    surveys: &'a [RunSurvey],
    /// Positions in [`Flow::variables`]. Every vector here has an entry for each.
    pub variables: Vec<usize>,
    /// The least and the greatest value of each that was seen.
    pub hull: Vec<(f64, f64)>,
    /// The reals that their rates read and that only events change, each with its range.
    pub inputs: Vec<(Term, (f64, f64))>,
    /// The linear comparisons in the property that no simulation crossed.
    pub limits: Vec<HalfSpace>,
}

fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)))
}

impl<'a> Subject<'a> {
    /// `None` if nothing was simulated, or too much moves.
    pub fn of(
        system: &'a System,
        (flow, delay): (&'a Flow, Term),
        bad: Term,
        surveys: &'a [RunSurvey],
        freedom: &Freedom<'_>,
    ) -> Option<Subject<'a>> {
        surveys.first()?.samples.first()?;
        let mut terms = system.terms.clone();
        let mut at_once: FxHashMap<Term, Term> = FxHashMap::from_iter([(delay, terms.real(0))]);
        at_once.extend(flow.variables.iter().map(|moving| (moving.end, moving.var)));
        let bad = terms.substitute(&[bad], &mut at_once)[0];
        let (mut variables, mut read) = (Vec::new(), terms.vars_of([bad]));
        while let Some(new) = (0..flow.variables.len())
            .find(|at| !variables.contains(at) && read.contains(&flow.variables[*at].var))
        {
            variables.push(new);
            read.extend(terms.vars_of([flow.variables[new].derivatives[0]]));
            if variables.len() > MAX_VARIABLES {
                return None;
            }
        }
        let samples = || surveys.iter().flat_map(|survey| &survey.samples);
        let hull = variables.iter().map(|&at| extremes(samples().map(|s| s.values[at]))).collect();
        let mut steady =
            terms.vars_of(variables.iter().map(|&at| flow.variables[at].derivatives[0]));
        steady.retain(|&var| {
            terms.sort(var) == Sort::Real && flow.variables.iter().all(|moving| moving.var != var)
        });
        let inputs = steady.into_iter().map(|var| {
            let starts = surveys.iter().flat_map(|survey| &survey.starts);
            let seen = extremes(starts.filter_map(|start| Some(start.get(&var)?.number()?.centre)));
            (var, freedom.ranges.get(&var).copied().unwrap_or(seen))
        });
        let (inputs, limits) = (inputs.collect(), Vec::new());
        let mut subject = Subject { system, flow, surveys, variables, hull, inputs, limits };
        subject.limits = subject.limits_of(&mut terms, bad);
        Some(subject)
    }

    /// Each simulated instant.
    pub fn points(&self) -> impl Iterator<Item = Vec<f64>> {
        let samples = self.surveys.iter().flat_map(|survey| &survey.samples);
        samples.map(|sample| self.variables.iter().map(|&at| sample.values[at]).collect())
    }

    /// The first state, with `value` of each variable's position and then of each input's.
    fn assignment(&self, value: impl Fn(usize) -> Affine) -> Assignment {
        let mut all = self.surveys[0].starts[0].clone();
        let vars = self.variables.iter().map(|&at| self.flow.variables[at].var);
        let vars = vars.chain(self.inputs.iter().map(|input| input.0));
        all.extend(vars.enumerate().map(|(position, var)| (var, value(position).into())));
        all
    }

    /// The terms as affine forms in the variables and then the inputs, for those that are.
    fn forms(&self, program: &Program<'_>) -> Vec<Option<Affine>> {
        let count = self.variables.len();
        let all = self.assignment(|position| match position.checked_sub(count) {
            None => Affine::unknown(0.0, position),
            Some(input) => {
                let (low, high) = self.inputs[input].1;
                let swing = &Affine::unknown(0.0, position) * &Affine::point((high - low) / 2.0);
                &swing + &Affine::point(f64::midpoint(low, high))
            }
        });
        let form = |known: Known| {
            let mut form = Affine::clone(&*known.number()?);
            form.shares.resize(count + self.inputs.len(), 0.0);
            (form.error <= 1e-11 * form.magnitude()).then_some(form)
        };
        program.run(&all, Jumps::Refuse).into_iter().map(form).collect()
    }

    fn limits_of(&self, terms: &mut deferent_core::Terms, bad: Term) -> Vec<HalfSpace> {
        let mut gaps = Vec::new();
        for term in terms.subterms([bad]) {
            if let (Op::Lt | Op::Le | Op::Eq, &[left, right]) = (terms.op(term), terms.args(term))
                && terms.sort(left) == Sort::Real
            {
                gaps.push(terms.sub(left, right));
            }
        }
        for _ in 0..MAX_SPLITS {
            for gap in std::mem::take(&mut gaps) {
                let choice = terms.subterms([gap]).into_iter().rfind(|&t| terms.op(t) == Op::Ite);
                let Some(test) = choice.map(|choice| terms.args(choice)[0]) else {
                    gaps.push(gap);
                    continue;
                };
                for outcome in [Term::TRUE, Term::FALSE] {
                    let mut decided = FxHashMap::from_iter([(test, outcome)]);
                    gaps.extend(terms.substitute(&[gap], &mut decided));
                }
            }
        }
        gaps.sort_unstable();
        gaps.dedup();
        let count = self.variables.len();
        let forms = self.forms(&Program::new(terms, gaps)).into_iter().flatten();
        let sides = forms.flat_map(|form| [-&form, form]).map(|form| {
            let swing: f64 = form.shares[count..].iter().map(|share| share.abs()).sum();
            HalfSpace { normal: form.shares[..count].to_vec(), bound: -form.centre - swing }
        });
        let moves = |side: &HalfSpace| side.normal.iter().any(|&part| part != 0.0);
        sides.filter(|side| moves(side) && self.points().all(|at| side.contains(&at))).collect()
    }

    fn rates(&self) -> Program<'a> {
        let rates = self.variables.iter().map(|&at| self.flow.variables[at].derivatives[0]);
        Program::new(&self.system.terms, rates)
    }

    /// The dynamics of the first state, if they are linear.
    pub fn linear(&self) -> Option<Linear> {
        let rows: Vec<Affine> = self.forms(&self.rates()).into_iter().collect::<Option<_>>()?;
        let count = rows.len();
        let column = |input: usize| rows.iter().map(|row| row.shares[count + input]).collect();
        (count > 0).then(|| Linear {
            matrix: rows.iter().map(|row| row.shares[..count].to_vec()).collect(),
            constant: rows.iter().map(|row| row.centre).collect(),
            columns: (0..self.inputs.len()).map(column).collect(),
        })
    }

    pub fn face(&self, side: &HalfSpace, digits: usize) -> Face {
        let parts = side.normal.iter().zip(&self.variables).filter(|(part, _)| **part != 0.0);
        Face {
            monomials: parts.map(|(&part, &at)| (decimal(part, digits), vec![at])).collect(),
            offset: decimal(-side.bound, digits),
            is_relative: false,
        }
    }

    /// `sign * x ≤ sign * bound`, for the variable at `position`.
    fn wall(&self, position: usize, sign: f64, bound: f64) -> HalfSpace {
        let mut normal = vec![0.0; self.variables.len()];
        normal[position] = sign;
        HalfSpace { normal, bound: sign * bound }
    }

    /// The middle and the half width of what was seen of each variable.
    pub fn scales(&self) -> Vec<(f64, f64)> {
        let widest = self.hull.iter().map(|(low, high)| high - low).fold(0.0, f64::max);
        let scale = |&(low, high): &(f64, f64)| {
            let least = if widest > 0.0 { 1e-3 * widest } else { 1.0 };
            (
                f64::midpoint(low, high),
                if high - low > 1e-6 * least { (high - low) / 2.0 } else { least },
            )
        };
        self.hull.iter().map(scale).collect()
    }

    /// A box around the simulations and inside the limits, at whose corners the flow points inwards.
    pub fn inward_box(&self) -> Option<Vec<Face>> {
        const TRIES: usize = 400;
        let (count, scales) = (self.variables.len(), self.scales());
        let corners =
            1usize << Some(count + self.inputs.len()).filter(|size| (1..=6).contains(size))?;
        let (rates, mut random) = (self.rates(), Rng::with_seed(0));
        let inwardness = |bounds: &[(f64, f64)]| {
            let ends: Vec<(f64, f64)> =
                bounds.iter().copied().chain(self.inputs.iter().map(|input| input.1)).collect();
            (0..corners).try_fold(f64::INFINITY, |least, corner| {
                let is_high = |position: usize| corner >> position & 1 == 1;
                let end = |position: usize| {
                    if is_high(position) { ends[position].1 } else { ends[position].0 }
                };
                let point: Vec<f64> = (0..count).map(end).collect();
                self.limits.iter().all(|limit| limit.contains(&point)).then_some(())?;
                let values =
                    rates.run(&self.assignment(|at| Affine::point(end(at))), Jumps::Enclose);
                values.iter().enumerate().try_fold(least, |least, (position, rate)| {
                    let rate = rate.number()?.centre / scales[position].1;
                    let inwards = if is_high(position) { -rate } else { rate };
                    (inwards > 0.0).then_some(least.min(inwards))
                })
            })
        };
        let boxes = (0..TRIES).filter_map(|attempt| {
            let reach = 0.5f64.powi(attempt as i32 % 6) * 2.0;
            let mut pad = |width: f64| width * (1.0 + reach * random.f64());
            let bounds: Vec<(f64, f64)> = scales
                .iter()
                .map(|&(middle, width)| (middle - pad(width), middle + pad(width)))
                .collect();
            Some((inwardness(&bounds)?, bounds))
        });
        let (_, bounds) = boxes.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let walls = bounds.iter().enumerate().flat_map(|(position, &(low, high))| {
            [self.wall(position, -1.0, low), self.wall(position, 1.0, high)]
        });
        Some(walls.map(|wall| self.face(&wall, 5)).collect())
    }

    /// For each variable: that it keeps its sign, and that it moves no faster than it was seen to
    /// in some wait. Each is a set of its own, and holds only in some modes.
    pub fn rate_bounds(&self) -> Vec<Face> {
        const MAX_BOUNDS: usize = 3;
        let is_clock = |moving: &deferent_core::Moving| {
            self.system.terms.value(moving.derivatives[0]).and_then(|rate| rate.to_f64())
                == Some(1.0)
        };
        let Some(clock) = self.flow.variables.iter().rposition(is_clock) else { return Vec::new() };
        let mut faces = Vec::new();
        for (position, &at) in self.variables.iter().enumerate() {
            if !self.system.terms.is_var(self.flow.variables[at].end) {
                continue;
            }
            for sign in [1.0, -1.0] {
                let wall = self.wall(position, sign, 0.0);
                faces.extend(self.points().all(|x| wall.contains(&x)).then(|| self.face(&wall, 3)));
                let waits =
                    self.surveys.iter().flat_map(|s| s.samples.chunk_by(|a, b| a.wait == b.wait));
                let mut fastest: Vec<f64> =
                    waits.map(|wait| extremes(wait.iter().map(|s| sign * s.rates[at])).1).collect();
                let top = fastest.iter().fold(0.0, |top, rate| rate.abs().max(top));
                fastest
                    .iter_mut()
                    .filter(|rate| rate.abs() < 1e-3 * top)
                    .for_each(|rate| *rate = 0.0);
                fastest.sort_by(|a, b| b.total_cmp(a));
                fastest.dedup_by(|lower, higher| *higher - *lower <= 0.1 * top);
                faces.extend(fastest.iter().take(MAX_BOUNDS).map(|&rate| Face {
                    monomials: vec![
                        (decimal(sign, 1), vec![at]),
                        (decimal(-rate - 0.01 * rate.abs(), 3), vec![clock]),
                    ],
                    offset: Rational::ZERO,
                    is_relative: true,
                }));
            }
        }
        faces
    }

    /// Quadratic forms that linear dynamics conserve, such as an energy, each at most what was seen.
    pub fn conserved(&self, linear: &Linear) -> Vec<Face> {
        let count = self.variables.len();
        if count > 4 || linear.columns.iter().flatten().any(|&part| part != 0.0) {
            return Vec::new();
        }
        // The position `count` stands for the constant 1, so a monomial is a pair of positions.
        let pairs: Vec<[usize; 2]> =
            (0..=count).flat_map(|j| (0..=j).map(move |i| [i, j])).collect();
        let rate = |of: usize, by: usize| match (linear.matrix.get(of), by < count) {
            (None, _) => Rational::ZERO,
            (Some(row), true) => decimal(row[by], 12),
            (Some(_), false) => decimal(linear.constant[of], 12),
        };
        let monomials = &pairs[..pairs.len() - 1];
        let slopes = monomials.iter().map(|&[i, j]| {
            let mut slope = vec![Rational::ZERO; pairs.len()];
            for ([changing, kept], by) in
                [[i, j], [j, i]].into_iter().flat_map(|p| (0..=count).map(move |by| (p, by)))
            {
                let (low, high) = (kept.min(by), kept.max(by));
                slope[high * (high + 1) / 2 + low] += rate(changing, by);
            }
            slope
        });
        let mut faces = Vec::new();
        for (factors, sign) in
            vanishing_sums(slopes.collect()).iter().flat_map(|f| [(f, 1), (f, -1)])
        {
            let factors: Vec<Rational> =
                factors.iter().map(|factor| factor * Rational::from(sign)).collect();
            let rounded: Vec<f64> = factors.iter().map(|factor| factor.to_f64().value()).collect();
            let value = |point: Vec<f64>| {
                let part = |at: usize| point.get(at).copied().unwrap_or(1.0);
                dot(
                    &rounded,
                    &monomials.iter().map(|&[i, j]| part(i) * part(j)).collect::<Vec<_>>(),
                )
            };
            let first = self.points().next().map_or(0.0, value);
            let (least, most) = extremes(self.points().map(value));
            let room = 1e-4 * least.abs().max(most.abs());
            if most <= first + room {
                let variables = |pair: &[usize; 2]| {
                    pair.iter().filter_map(|&at| self.variables.get(at).copied()).collect()
                };
                let used =
                    factors.into_iter().zip(monomials).filter(|(factor, _)| !factor.is_zero());
                faces.push(Face {
                    monomials: used.map(|(factor, pair)| (factor, variables(pair))).collect(),
                    offset: decimal(-first - room, 6),
                    is_relative: false,
                });
            }
        }
        faces
    }
}

/// Factors for `vectors` that sum to zero: a basis of them, by Gaussian elimination.
fn vanishing_sums(vectors: Vec<Vec<Rational>>) -> Vec<Vec<Rational>> {
    let count = vectors.len();
    let (mut pivots, mut sums): (Vec<(usize, Vec<Rational>)>, _) = (Vec::new(), Vec::new());
    for (position, mut row) in vectors.into_iter().enumerate() {
        let width = row.len();
        row.extend((0..count).map(|other| Rational::from(u8::from(other == position))));
        for (column, pivot) in &pivots {
            let factor = &row[*column] / &pivot[*column];
            row.iter_mut().zip(pivot).for_each(|(entry, by)| *entry -= by * &factor);
        }
        match row[..width].iter().position(|entry| !entry.is_zero()) {
            Some(column) => pivots.push((column, row)),
            None => sums.push(row.split_off(width)),
        }
    }
    sums
}
