//! One affine piece of a system's step.

use std::collections::BTreeMap;

use deferent_core::{MathFunction, Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

use super::affine::{Interval, Row, dot, norm};

/// A free value that varies by less than this, as a rounding error does, is only noise.
const NOISE_RADIUS: f64 = 1e-7;

/// A convex set of steps, and the affine map that they apply to the loop's variables.
///
/// A location is one combination of values of the discrete state variables.
#[derive(Clone, Debug)]
pub struct Mode {
    /// The location that it leaves. `None` if it describes initial states.
    pub source: Option<usize>,
    /// The location that it enters. `None` if it describes steps in which the property fails.
    pub target: Option<usize>,
    /// Conditions that all its steps meet.
    pub guard: Vec<Row>,
    /// The next value of each variable, up to its `noise`.
    pub update: Vec<Row>,
    pub noise: Vec<f64>,
    /// Whether each variable keeps its value exactly.
    pub keeps: Vec<bool>,
    /// The reals that are free in it: inputs, other states, and terms that are not affine.
    pub free: Vec<Term>,
    /// What the guard says of each of them alone.
    pub ranges: Vec<Interval>,
    /// The exact conditions, in the system's terms.
    pub literals: Vec<Term>,
}

impl Mode {
    /// The mode in which `literals` hold and the `variables` become `next`. Neither has a choice
    /// left in it. What is not linear over the reals is left out, which only adds steps.
    pub fn new(
        terms: &Terms,
        variables: &[Term],
        [source, target]: [Option<usize>; 2],
        literals: Vec<Term>,
        next: &[Term],
    ) -> Mode {
        let columns = if source.is_some() { variables } else { &[] };
        let dimension = variables.len();
        let mut reader =
            RowReader { terms, columns, dimension, free: Vec::new(), known: FxHashMap::default() };
        let update = next.iter().map(|&term| reader.row(term)).collect();
        let mut guard: Vec<Row> =
            literals.iter().flat_map(|&literal| reader.conditions(literal)).collect();
        guard.extend(reader.ranges_of_functions());
        let keeps =
            next.iter().zip(variables).map(|(next, var)| source.is_some() && next == var).collect();
        let (noise, free) = (vec![0.0; dimension], reader.free);
        let mut mode = Mode {
            source,
            target,
            guard,
            update,
            noise,
            keeps,
            free,
            ranges: Vec::new(),
            literals,
        };
        mode.ranges = mode.find_ranges();
        mode.absorb_noise();
        mode.drop_unrelated_conditions();
        mode
    }

    /// Whether its steps change nothing that matters.
    pub fn is_idle(&self) -> bool {
        self.source == self.target && self.keeps_all()
    }

    pub fn keeps_all(&self) -> bool {
        self.keeps.iter().all(|&keeps| keeps)
    }

    /// The largest value that `row` can have after a step, as a row over the step itself.
    pub fn after(&self, row: &Row) -> Row {
        let noise = row.state.iter().zip(&self.noise).map(|(factor, noise)| factor.abs() * noise);
        let mut result = Row::constant(row.state.len(), row.constant + noise.sum::<f64>());
        row.state.iter().zip(&self.update).for_each(|(&factor, next)| result.add(factor, next));
        result
    }

    /// The same mode over `z`, where each variable is `centre + scale * z`. Conditions that hold
    /// all over `region`, which is in the old variables, are left out.
    pub fn rescaled(&self, centres: &[f64], scales: &[f64], region: &[Interval]) -> Mode {
        let substituted = |row: &Row| Row {
            state: row.state.iter().zip(scales).map(|(factor, scale)| factor * scale).collect(),
            free: row.free.clone(),
            constant: row.constant + dot(&row.state, centres),
        };
        let mut mode = self.clone();
        mode.guard.retain(|row| !row.reads_state() || row.maximum(region, &self.ranges) > 0.0);
        mode.drop_unrelated_conditions();
        for row in &mut mode.guard {
            *row = substituted(row);
            *row = row.times(1.0 / norm(&row.state).max(norm(&row.free)));
        }
        for (position, row) in mode.update.iter_mut().enumerate() {
            *row = substituted(row);
            row.constant -= centres[position];
            *row = row.times(1.0 / scales[position]);
            mode.noise[position] /= scales[position];
        }
        mode
    }

    fn find_ranges(&self) -> Vec<Interval> {
        let mut ranges = vec![Interval::ALL; self.free.len()];
        for row in self.guard.iter().filter(|row| !row.reads_state()) {
            if let [(column, factor)] = row.free_entries().collect::<Vec<_>>()[..] {
                let (range, end) = (&mut ranges[column], -row.constant / factor);
                if factor > 0.0 {
                    range.high = range.high.min(end);
                } else {
                    range.low = range.low.max(end);
                }
            }
        }
        ranges
    }

    /// Takes the free values that hardly vary out of the rows, and widens the rows for them.
    fn absorb_noise(&mut self) {
        let ranges = &self.ranges;
        let absorb = |row: &mut Row| {
            let mut spread = 0.0;
            for (factor, range) in row.free.iter_mut().zip(ranges) {
                if range.is_bounded() && range.radius() < NOISE_RADIUS {
                    row.constant += *factor * range.centre();
                    spread += (*factor * range.radius()).abs();
                    *factor = 0.0;
                }
            }
            spread
        };
        for row in &mut self.guard {
            let spread = absorb(row);
            row.constant -= spread;
        }
        self.noise.iter_mut().zip(&mut self.update).for_each(|(noise, row)| *noise = absorb(row));
    }

    /// Keeps the conditions that bear on the variables or their update, directly or through free
    /// values. Of those on one free value alone, its range is enough.
    fn drop_unrelated_conditions(&mut self) {
        let mut rest = std::mem::take(&mut self.guard);
        rest.retain(|row| {
            row.reads_state()
                || row.free_entries().count() > 1 && row.maximum(&[], &self.ranges) > 0.0
        });
        let mut is_related = vec![false; self.free.len()];
        let relate = |row: &Row, is_related: &mut [bool]| {
            row.free_entries().for_each(|(column, _)| is_related[column] = true);
        };
        self.update.iter().for_each(|row| relate(row, &mut is_related));
        while let Some(position) = rest.iter().position(|row| {
            row.reads_state() || row.free_entries().any(|(column, _)| is_related[column])
        }) {
            relate(self.guard.push_mut(rest.remove(position)), &mut is_related);
        }
        let dimension = self.noise.len();
        for (column, range) in self.ranges.iter().enumerate().filter(|entry| is_related[entry.0]) {
            for (sign, end) in [(1.0, range.high), (-1.0, range.low)] {
                if end.is_finite() {
                    let free = super::affine::unit(column + 1, column, sign);
                    self.guard.push(Row { free, ..Row::constant(dimension, -sign * end) });
                }
            }
        }
    }
}

/// Reads real terms as rows.
struct RowReader<'a> {
    terms: &'a Terms,
    /// The variables that have a column of the state.
    columns: &'a [Term],
    dimension: usize,
    free: Vec<Term>,
    known: FxHashMap<Term, Row>,
}

impl RowReader<'_> {
    fn row(&mut self, root: Term) -> Row {
        let terms = self.terms;
        // An argument is older than its term, so rising order has each after its arguments.
        let (mut needed, mut pending) = (BTreeMap::new(), vec![root]);
        while let Some(term) = pending.pop() {
            if !self.known.contains_key(&term) && !needed.contains_key(&term) {
                let summands = summands(terms, term);
                pending.extend(summands.iter().flatten().map(|summand| summand.1));
                needed.insert(term, summands);
            }
        }
        for (term, summands) in needed {
            let mut row = Row::constant(self.dimension, 0.0);
            if let Some(summands) = summands {
                summands.iter().for_each(|(factor, part)| row.add(*factor, &self.known[part]));
            } else if let Some(value) = number(terms, term) {
                row.constant = value;
            } else if let Some(column) = self.columns.iter().position(|&var| var == term) {
                row.state[column] = 1.0;
            } else {
                self.free.push(term);
                row.free = super::affine::unit(self.free.len(), self.free.len() - 1, 1.0);
            }
            self.known.insert(term, row);
        }
        self.known[&root].clone()
    }

    /// What a literal says of the reals. A strict bound is read as its closure.
    fn conditions(&mut self, literal: Term) -> Vec<Row> {
        let terms = self.terms;
        let (atom, holds) = match (terms.op(literal), terms.args(literal)) {
            (Op::Not, &[atom]) => (atom, false),
            _ => (literal, true),
        };
        let &[left, right] = terms.args(atom) else { return Vec::new() };
        if terms.sort(left) != Sort::Real {
            return Vec::new();
        }
        let mut difference = self.row(left);
        difference.add(-1.0, &self.row(right));
        match (terms.op(atom), holds) {
            (Op::Lt | Op::Le, true) => vec![difference],
            (Op::Lt | Op::Le, false) => vec![difference.times(-1.0)],
            (Op::Eq, true) => vec![difference.times(-1.0), difference],
            _ => Vec::new(),
        }
    }

    fn ranges_of_functions(&self) -> Vec<Row> {
        let is_wave = |term: &&Term| {
            matches!(self.terms.op(**term), Op::Math(MathFunction::Sin | MathFunction::Cos))
        };
        let bound = |term: &Term, sign: f64| Row { constant: -1.0, ..self.known[term].times(sign) };
        self.free
            .iter()
            .filter(is_wave)
            .flat_map(|term| [bound(term, 1.0), bound(term, -1.0)])
            .collect()
    }
}

fn number(terms: &Terms, term: Term) -> Option<f64> {
    terms.value(term)?.to_f64()
}

/// The term as a weighted sum of its arguments, if it is one.
fn summands(terms: &Terms, term: Term) -> Option<Vec<(f64, Term)>> {
    Some(match (terms.op(term), terms.args(term)) {
        (Op::Neg, &[only]) => vec![(-1.0, only)],
        (Op::Add, &[a, b]) => vec![(1.0, a), (1.0, b)],
        (Op::Sub, &[a, b]) => vec![(1.0, a), (-1.0, b)],
        (Op::Mul, &[a, b]) => vec![(number(terms, b)?, a)],
        (Op::Div, &[a, b]) => vec![(1.0 / number(terms, b).filter(|&by| by != 0.0)?, a)],
        _ => return None,
    })
}
