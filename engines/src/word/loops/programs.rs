//! The two linear programs of the search: a bound on a row, and a cut between two sets.

use microlp::{ComparisonOp, OptimizationDirection, Problem, Solution, Variable};

use super::affine::{Interval, Row, norm};

/// No multiplier is larger, so that a program has a solution even where its rows have none.
const MAX_MULTIPLIER: f64 = 1e5;
/// Smaller coefficients are left to the residual.
const NEGLIGIBLE: f64 = 1e-12;
const MAX_CUT_ROUNDS: usize = 40;

/// An upper bound, and the positions of the rows that it rests on.
pub struct UpperBound {
    pub value: f64,
    pub support: Vec<usize>,
}

/// Bounds `objective` where all `rows` hold, which keep the state in `region`.
///
/// It solves the dual program and adds up the combination itself, so an error of the solver only
/// makes the bound worse. Where the rows contradict each other, the bound is far below zero.
pub fn upper_bound(
    objective: &Row,
    rows: &[&Row],
    region: &[Interval],
    ranges: &[Interval],
) -> UpperBound {
    let mut program = Problem::new(OptimizationDirection::Minimize);
    let multipliers: Vec<Variable> =
        rows.iter().map(|row| program.add_var(-row.constant, (0.0, MAX_MULTIPLIER))).collect();
    for column in 0..region.len() {
        add_equation(
            &mut program,
            &multipliers,
            rows,
            |row| row.state[column],
            objective.state[column],
        );
    }
    for column in 0..ranges.len() {
        let entry = |row: &Row| row.free.get(column).copied().unwrap_or(0.0);
        add_equation(&mut program, &multipliers, rows, entry, entry(objective));
    }
    let Some(solution) = solve(&program) else {
        return UpperBound { value: f64::INFINITY, support: Vec::new() };
    };
    let (mut residual, mut support) = (objective.clone(), Vec::new());
    for (position, (&multiplier, row)) in multipliers.iter().zip(rows).enumerate() {
        let weight = solution.var_value(multiplier);
        if weight > 0.0 {
            residual.add(-weight, row);
            support.push(position);
        }
    }
    residual
        .free
        .iter_mut()
        .filter(|factor| factor.abs() < NEGLIGIBLE)
        .for_each(|factor| *factor = 0.0);
    UpperBound { value: residual.maximum(region, ranges), support }
}

/// A combination of `rows` that reads no free value, and is as far above zero as can be on all of
/// `kept`. So it is a row that holds wherever they all do, and fails on each state that is kept.
pub fn separating_combination(rows: &[&Row], kept: &[&[f64]]) -> Option<Row> {
    let mut program = Problem::new(OptimizationDirection::Maximize);
    let margin = program.add_var(1.0, (0.0, MAX_MULTIPLIER));
    let multipliers: Vec<Variable> =
        rows.iter().map(|_| program.add_var(0.0, (0.0, MAX_MULTIPLIER))).collect();
    add_equation(&mut program, &multipliers, rows, |row| norm(&row.state), 1.0);
    for column in 0..rows.iter().map(|row| row.free.len()).max()? {
        add_equation(
            &mut program,
            &multipliers,
            rows,
            |row| row.free.get(column).copied().unwrap_or(0.0),
            0.0,
        );
    }
    // Few of the states matter, so each is added only when a solution misses it.
    let mut nearest = *kept.first()?;
    for _ in 0..MAX_CUT_ROUNDS {
        let values = multipliers
            .iter()
            .zip(rows)
            .map(|(&multiplier, row)| (multiplier, row.at(nearest, &[])));
        program.add_constraint(
            values.chain([(margin, -1.0)]).collect::<Vec<_>>(),
            ComparisonOp::Ge,
            0.0,
        );
        let solution = solve(&program)?;
        let mut combination = Row::default();
        multipliers
            .iter()
            .zip(rows)
            .for_each(|(&multiplier, row)| combination.add(solution.var_value(multiplier), row));
        combination.free.clear();
        let values = kept.iter().map(|&state| (combination.at(state, &[]), state));
        let (least, state) = values.min_by(|a, b| a.0.total_cmp(&b.0))?;
        if least >= 0.99 * solution.var_value(margin) {
            return Some(combination);
        }
        nearest = state;
    }
    None
}

/// Requires the combination of one entry of each row to be `sum`.
fn add_equation(
    program: &mut Problem,
    multipliers: &[Variable],
    rows: &[&Row],
    entry: impl Fn(&Row) -> f64,
    sum: f64,
) {
    let parts = multipliers.iter().zip(rows).map(|(&multiplier, row)| (multiplier, entry(row)));
    let parts: Vec<(Variable, f64)> = parts.filter(|part| part.1.abs() > NEGLIGIBLE).collect();
    if !parts.is_empty() || sum.abs() > NEGLIGIBLE {
        program.add_constraint(parts, ComparisonOp::Eq, sum);
    }
}

fn solve(program: &Problem) -> Option<Solution> {
    program.solve().ok()?.into_solution().ok()
}
