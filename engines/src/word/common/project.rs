//! Model-based projection (Komuravelli, Gurfinkel and Chaki, 2014).
//!
//! It removes variables from a conjunction. The result holds in the model, and wherever it holds
//! the removed variables have values that satisfy the conjunction. Linear variables are replaced by
//! their tightest bound (Loos and Weispfenning, 1993), others by a definition or their value.

use dashu_base::{Abs, Signed};
use deferent_core::{Op, Rational, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::assignment::Assignment;
use super::linear::{Comparator, Comparison, Linear};

/// A conjunction of literals.
#[derive(Default)]
pub struct Conjunction {
    pub comparisons: Vec<Comparison>,
    pub others: Vec<Term>,
}

impl Conjunction {
    /// Sorts literals that hold in `model`. A disequality becomes the inequality that holds there.
    pub fn new(terms: &Terms, model: &mut Assignment, literals: &[Term]) -> Conjunction {
        let mut conjunction = Conjunction::default();
        for &literal in literals.iter().filter(|&&literal| literal != Term::TRUE) {
            let is_negated = terms.op(literal) == Op::Not;
            let atom = if is_negated { terms.args(literal)[0] } else { literal };
            let Some(comparison) = Comparison::of(terms, atom) else {
                conjunction.others.push(literal);
                continue;
            };
            conjunction.comparisons.push(match comparison.relation {
                _ if !is_negated => comparison,
                Comparator::Equal if model.sum(terms, &comparison.form).is_negative() => {
                    Comparison::new(terms, comparison.form, Comparator::Below)
                }
                _ => comparison.negated(terms),
            });
        }
        conjunction
    }

    /// The terms in which a variable cannot be treated as linear.
    pub fn opaque(&self, terms: &Terms) -> Vec<Term> {
        let leaves = self.comparisons.iter().flat_map(|comparison| comparison.form.leaves());
        leaves.filter(|&leaf| !terms.is_var(leaf)).chain(self.others.iter().copied()).collect()
    }

    /// A term without `var` that some equation makes it equal to.
    fn definition(&self, terms: &mut Terms, var: Term) -> Option<Term> {
        let is_free = |terms: &Terms, term: Term| !terms.vars_of([term]).contains(&var);
        for &other in self.others.iter().filter(|&&other| terms.op(other) == Op::Eq) {
            match *terms.args(other) {
                [a, b] | [b, a] if a == var && is_free(terms, b) => return Some(b),
                _ => {}
            }
        }
        let equations = self.comparisons.iter().filter(|c| c.relation == Comparator::Equal);
        let equation = equations.into_iter().find(|c| is_solvable(terms, c, var))?;
        let solved = solve(&equation.form, var).to_term(terms, terms.sort(var));
        is_free(terms, solved).then_some(solved)
    }
}

/// Removes the variables that are not `kept` from `literals`, which hold in `model`.
pub fn project(
    terms: &mut Terms,
    model: &mut Assignment,
    mut literals: Vec<Term>,
    kept: &FxHashSet<Term>,
) -> Conjunction {
    let is_whole = |literal: &mut Term| stays_whole(terms, *literal, kept);
    let disequalities: Vec<Term> = literals.extract_if(.., is_whole).collect();
    let mut conjunction = loop {
        // A Boolean variable is a literal by itself, and occurs in no other.
        literals.retain(|&literal| {
            let atom = if terms.op(literal) == Op::Not { terms.args(literal)[0] } else { literal };
            !terms.is_var(atom) || kept.contains(&atom)
        });
        let conjunction = Conjunction::new(terms, model, &literals);
        let mut tangled = terms.vars_of(conjunction.opaque(terms));
        tangled.retain(|var| !kept.contains(var));
        if tangled.is_empty() {
            break conjunction;
        }
        let defined =
            tangled.iter().find_map(|&var| Some((var, conjunction.definition(terms, var)?)));
        let mut replacements: FxHashMap<Term, Term> = match defined {
            Some(definition) => [definition].into_iter().collect(),
            None => (tangled.into_iter())
                .map(|var| {
                    let value = model.value(terms, var).clone();
                    (var, terms.constant(value))
                })
                .collect(),
        };
        literals = terms.substitute(&literals, &mut replacements);
    };
    let is_doomed = |terms: &Terms, leaf: Term| terms.is_var(leaf) && !kept.contains(&leaf);
    loop {
        // Equations go first, since they lose nothing.
        let comparisons = &mut conjunction.comparisons;
        let equations = comparisons.iter().filter(|c| c.relation == Comparator::Equal);
        let mut leaves = equations.chain(comparisons.iter()).flat_map(|c| c.form.leaves());
        let Some(var) = leaves.find(|&leaf| is_doomed(terms, leaf)) else { break };
        drop(leaves);
        let touched = comparisons.extract_if(.., |c| c.form.weight(var).is_some()).collect();
        comparisons.extend(eliminate(terms, model, touched, var, kept));
    }
    conjunction.comparisons.retain(|comparison| !comparison.form.parts.is_empty());
    conjunction.others.extend(disequalities);
    conjunction
}

/// Whether this says that an array's element differs from something, with nothing to remove.
/// Elements are mostly compared for equality alone, so taking one side would double the cubes.
fn stays_whole(terms: &Terms, literal: Term, kept: &FxHashSet<Term>) -> bool {
    let (Op::Not, &[atom]) = (terms.op(literal), terms.args(literal)) else { return false };
    terms.op(atom) == Op::Eq
        && terms.args(atom).iter().any(|&side| terms.op(side) == Op::Select)
        && terms.vars_of([atom]).iter().all(|var| kept.contains(var))
}

/// Whether solving for `var` gives a value of its sort.
fn is_solvable(terms: &Terms, comparison: &Comparison, var: Term) -> bool {
    comparison.form.weight(var).is_some_and(|weight| {
        terms.sort(var) == Sort::Real
            || weight.clone().abs().is_one() && comparison.form.has_integer_leaves(terms)
    })
}

/// The value of `var` at which `form` is zero.
fn solve(form: &Linear, var: Term) -> Linear {
    let weight = form.weight(var).expect("the form mentions the variable");
    Linear::leaf(var).plus(form, &(Rational::NEG_ONE / weight))
}

fn eliminate(
    terms: &mut Terms,
    model: &mut Assignment,
    all: Vec<Comparison>,
    var: Term,
    kept: &FxHashSet<Term>,
) -> Vec<Comparison> {
    let replaced = |terms: &Terms, c: &Comparison, value: &Linear, relation: Comparator| {
        let change = value.plus(&Linear::leaf(var), &Rational::NEG_ONE);
        let weight = c.form.weight(var).expect("the comparison mentions the variable");
        Comparison::new(terms, c.form.plus(&change, weight), relation)
    };
    let replace_all = |terms: &Terms, value: &Linear| -> Vec<Comparison> {
        all.iter().map(|c| replaced(terms, c, value, c.relation)).collect()
    };
    let mut equations = all.iter().filter(|c| c.relation == Comparator::Equal);
    if let Some(equation) = equations.clone().find(|c| is_solvable(terms, c, var)) {
        return replace_all(terms, &solve(&equation.form, var));
    }
    let by_value = Linear { parts: Vec::new(), constant: model.number(terms, var) };
    if let Some(equation) = equations.next() {
        let Some(divisible) = divisibility(terms, &equation.form, var, kept) else {
            return replace_all(terms, &by_value);
        };
        let mut result = replace_all(terms, &solve(&equation.form, var));
        result.push(divisible);
        return result;
    }
    let is_lower = |c: &Comparison| c.form.weight(var).is_some_and(Signed::is_negative);
    let (lower, upper): (Vec<&Comparison>, Vec<_>) = all.iter().partition(|c| is_lower(c));
    if lower.is_empty() || upper.is_empty() {
        return Vec::new();
    }
    let usable =
        [lower, upper].into_iter().filter(|side| side.iter().all(|c| is_solvable(terms, c, var)));
    let Some(side) = usable.min_by_key(Vec::len) else { return replace_all(terms, &by_value) };
    let gap = |c: &&Comparison| {
        let distance = model.sum(terms, &solve(&c.form, var)) - &by_value.constant;
        (distance.abs(), c.relation != Comparator::Below)
    };
    let tightest = side.into_iter().min_by_key(gap).expect("the side has a bound");
    let value = solve(&tightest.form, var);
    let relation = |c: &Comparison| match tightest.relation {
        // The variable lies just beyond a strict bound.
        Comparator::Below if is_lower(c) == is_lower(tightest) => Comparator::AtMost,
        Comparator::Below => Comparator::Below,
        _ => c.relation,
    };
    all.iter().map(|c| replaced(terms, c, &value, relation(c))).collect()
}

/// The condition that an integer equation has a whole solution for `var`.
fn divisibility(
    terms: &mut Terms,
    form: &Linear,
    var: Term,
    kept: &FxHashSet<Term>,
) -> Option<Comparison> {
    let weight = form.weight(var)?;
    let rest = form.plus(&Linear::leaf(var), &-weight);
    // Inside a remainder, variables that are still to be removed would be out of reach.
    if !form.has_integer_leaves(terms) || !rest.leaves().all(|leaf| kept.contains(&leaf)) {
        return None;
    }
    let (rest, modulus) = (rest.to_term(terms, Sort::Int), terms.int(weight.floor().abs()));
    let (remainder, zero) = (terms.apply(Op::ModEuclid, &[rest, modulus]), terms.int(0));
    Some(Comparison::new(terms, Linear::difference(terms, remainder, zero), Comparator::AtMost))
}

#[cfg(test)]
mod tests {
    use deferent_core::Value;

    use super::*;
    use deferent_solvers::smt::{Profile, SmtContext, SmtSolver};

    /// The projection must hold in the model, and each of its solutions must extend.
    #[test]
    fn projections_under_approximate() {
        let context = SmtContext::unwatched();
        for seed in 0..120 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut terms = Terms::default();
            let sort = if seed % 2 == 0 { Sort::Int } else { Sort::Real };
            let mut vars: Vec<Term> = (0..4).map(|_| terms.var("v", sort)).collect();
            let point = |random: &mut fastrand::Rng| match sort {
                Sort::Int => Value::int(random.i32(-2..3)),
                _ => Value::real(random.i32(-2..3)),
            };
            let mut model: Assignment = vars.iter().map(|&var| (var, point(&mut random))).collect();
            let literals: Vec<Term> = (0..5)
                .map(|_| {
                    let parts = vars.iter().map(|&var| (var, random.i32(-2..3) * random.i32(0..2)));
                    let parts = parts.filter(|p| p.1 != 0).map(|p| (p.0, p.1.into())).collect();
                    let form = Linear { parts, constant: random.i32(-2..3).into() };
                    let (form, zero) = (form.to_term(&mut terms, sort), terms.zero(sort));
                    let atom =
                        terms.apply([Op::Le, Op::Lt, Op::Eq][random.usize(..3)], &[form, zero]);
                    if model.holds(&terms, atom) { atom } else { terms.not(atom) }
                })
                .collect();
            random.shuffle(&mut vars);
            let kept = vars[..2].iter().copied().collect();
            let projected = project(&mut terms, &mut model, literals.clone(), &kept);
            let result: Vec<Term> =
                projected.comparisons.iter().map(|c| c.to_term(&mut terms)).collect();
            assert!(model.holds_all(&terms, &result), "seed {seed}");
            assert!(
                terms.vars_of(result.clone()).iter().all(|var| kept.contains(var)),
                "seed {seed}"
            );
            let mut solver = SmtSolver::new(&context, Profile::Linear);
            literals.iter().for_each(|&literal| solver.assert_term(&terms, literal, 0));
            for _ in 0..20 {
                let values = [0, 1].map(|at| (vars[at], point(&mut random)));
                if values.iter().cloned().collect::<Assignment>().holds_all(&terms, &result) {
                    let fixed = values.map(|(var, value)| {
                        let value = terms.constant(value);
                        let fixed = terms.eq(var, value);
                        solver.assumption(&terms, fixed, 0)
                    });
                    assert_eq!(solver.check(&fixed), Ok(true), "seed {seed}");
                }
            }
        }
    }
}
