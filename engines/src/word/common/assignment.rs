//! Values of variables, and of terms over them.

use deferent_core::{Op, Rational, System, Term, Terms, Value, eval};
use deferent_solvers::smt::{SmtResult, SmtSolver};
use rustc_hash::FxHashMap;

use super::linear::Linear;

/// An assignment that remembers what it has evaluated. A variable without a value is zero.
#[derive(Clone, Default)]
pub struct Assignment(FxHashMap<Term, Value>);

impl FromIterator<(Term, Value)> for Assignment {
    fn from_iter<I: IntoIterator<Item = (Term, Value)>>(values: I) -> Assignment {
        Assignment(values.into_iter().collect())
    }
}

impl Assignment {
    /// The values that the solver's latest model gives to `wanted` in `step`.
    pub fn read(
        solver: &mut SmtSolver,
        terms: &Terms,
        wanted: &[Term],
        step: usize,
    ) -> SmtResult<Assignment> {
        wanted.iter().map(|&term| Ok((term, solver.value(terms, term, step)?))).collect()
    }

    /// What a model of a step must give values to: the variables, and functions such as `sin`,
    /// for which the solver's value may differ from the evaluator's.
    pub fn leaves(system: &System) -> Vec<Term> {
        let mut leaves = system.terms.subterms(system.roots());
        leaves.retain(|&term| matches!(system.terms.op(term), Op::Var(_) | Op::Math(_)));
        leaves
    }

    /// Gives a value to a variable that nothing evaluated so far mentions.
    pub fn set(&mut self, var: Term, value: Value) {
        self.0.insert(var, value);
    }

    /// Evaluates only the branches that matter.
    pub fn value(&mut self, terms: &Terms, root: Term) -> &Value {
        if self.0.contains_key(&root) {
            return &self.0[&root];
        }
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            match self.try_value(terms, term) {
                Ok(value) => {
                    self.0.insert(term, value);
                    pending.pop();
                }
                Err(missing) => pending.push(missing),
            }
        }
        &self.0[&root]
    }

    /// The value, or an argument that must be evaluated first.
    fn try_value(&self, terms: &Terms, term: Term) -> Result<Value, Term> {
        let get = |argument: Term| self.0.get(&argument).ok_or(argument);
        Ok(match (terms.op(term), terms.args(term)) {
            (_, []) => terms.value(term).cloned().unwrap_or_else(|| Value::zero(terms.sort(term))),
            (Op::Ite, &[condition, then, otherwise]) => {
                get(if get(condition)?.is_true() { then } else { otherwise })?.clone()
            }
            (Op::And, &[first, _]) if *get(first)? == Value::Bool(false) => Value::Bool(false),
            (Op::Or, &[first, _]) if get(first)?.is_true() => Value::Bool(true),
            (op, &[a]) => eval::apply(op, &[get(a)?]),
            (op, &[a, b]) => eval::apply(op, &[get(a)?, get(b)?]),
            (op, all) => eval::apply(op, &[get(all[0])?, get(all[1])?, get(all[2])?]),
        })
    }

    pub fn holds(&mut self, terms: &Terms, term: Term) -> bool {
        self.value(terms, term).is_true()
    }

    pub fn holds_all(&mut self, terms: &Terms, conditions: &[Term]) -> bool {
        conditions.iter().all(|&condition| self.holds(terms, condition))
    }

    pub fn number(&mut self, terms: &Terms, term: Term) -> Rational {
        self.value(terms, term).to_rational().unwrap_or_default()
    }

    pub fn sum(&mut self, terms: &Terms, form: &Linear) -> Rational {
        form.evaluate(|leaf| self.number(terms, leaf))
    }
}
