//! Gaussian elimination over terms. It is exact where numbers are.

use std::collections::BTreeMap;

use deferent_core::{Op, Term, Value};
use rustc_hash::FxHashMap;

use crate::xlang::limits::{MAX_LOOP_CASES, MAX_TERMS};
use crate::xlang::model::Equation;
use crate::xlang::numbers::{Builder, Substitution};

const NOT_LINEAR: &str =
    "an unknown must stand alone on one side, or be real and occur linearly, outside conditions";
const TOO_LARGE: &str = "the solution passes the limit on terms";

/// The sum of `rest` and of each unknown, by its position, times its coefficient.
#[derive(Clone)]
struct Form {
    coefficients: BTreeMap<usize, Term>,
    rest: Term,
}

impl Form {
    fn map(&self, mut change: impl FnMut(Term) -> Term) -> Form {
        Form {
            coefficients: self
                .coefficients
                .iter()
                .map(|(&unknown, &term)| (unknown, change(term)))
                .collect(),
            rest: change(self.rest),
        }
    }

    fn combine(
        &self,
        other: &Form,
        terms: &mut Builder,
        join: impl Fn(&mut Builder, Term, Term) -> Term,
    ) -> Form {
        let zero = terms.fraction(0);
        let mut coefficients = BTreeMap::new();
        for &unknown in self.coefficients.keys().chain(other.coefficients.keys()) {
            let [ours, theirs] =
                [self, other].map(|form| form.coefficients.get(&unknown).copied().unwrap_or(zero));
            coefficients.entry(unknown).or_insert_with(|| join(terms, ours, theirs));
        }
        coefficients.retain(|_, coefficient| !terms.is_zero(*coefficient));
        Form { coefficients, rest: join(terms, self.rest, other.rest) }
    }
}

/// The values of `unknowns`, and the condition under which they have no single one.
pub(super) fn solve(
    equations: &[Equation],
    unknowns: &[Term],
    solved: &mut Substitution,
    terms: &mut Builder,
) -> Result<(Vec<Term>, Term), &'static str> {
    let mut rows = Vec::new();
    for equation in equations {
        if !terms.is_real(equation.left) {
            return Err(NOT_LINEAR);
        }
        let difference = terms.sub(equation.left, equation.right);
        rows.push(
            form_of(difference, unknowns, terms)
                .ok_or(NOT_LINEAR)?
                .map(|term| terms.replace(term, solved)),
        );
    }
    let cases = if rows.len() > 1 { MAX_LOOP_CASES } else { 1 };
    by_cases(rows, cases, terms)
}

fn form_of(root: Term, unknowns: &[Term], terms: &mut Builder) -> Option<Form> {
    let (zero, one) = (terms.fraction(0), terms.fraction(1));
    let unit = |position| Form { coefficients: BTreeMap::from([(position, one)]), rest: zero };
    let mut forms: FxHashMap<Term, Form> = unknowns.iter().copied().zip((0..).map(unit)).collect();
    let get = |forms: &FxHashMap<Term, Form>, term| {
        forms.get(&term).cloned().unwrap_or(Form { coefficients: BTreeMap::new(), rest: term })
    };
    for term in terms.subterms([root]) {
        let is_free = |term: Term| !forms.contains_key(&term);
        let arguments = terms.args(term).to_vec();
        if arguments.iter().all(|&argument| is_free(argument)) {
            continue;
        }
        let form = match (terms.op(term), &arguments[..]) {
            _ if !terms.is_real(term) => return None,
            (Op::Add, &[left, right]) => {
                get(&forms, left).combine(&get(&forms, right), terms, Builder::plus)
            }
            (Op::Sub, &[left, right]) => {
                get(&forms, left).combine(&get(&forms, right), terms, Builder::minus)
            }
            (Op::Neg, &[operand]) => forms[&operand].map(|term| terms.minus(zero, term)),
            (Op::Mul, &[factor, operand] | &[operand, factor]) if is_free(factor) => {
                forms[&operand].map(|term| terms.times(term, factor))
            }
            (Op::Div, &[operand, divisor]) if is_free(divisor) => {
                forms[&operand].map(|term| terms.over(term, divisor))
            }
            (Op::Ite, &[condition, then, otherwise]) if is_free(condition) => get(&forms, then)
                .combine(&get(&forms, otherwise), terms, |terms, then, otherwise| {
                    terms.ite(condition, then, otherwise)
                }),
            _ => return None,
        };
        forms.insert(term, form);
    }
    Some(get(&forms, root))
}

/// Splits on the switches in the coefficients, so that each case has constant pivots.
fn by_cases(
    rows: Vec<Form>,
    cases: usize,
    terms: &mut Builder,
) -> Result<(Vec<Term>, Term), &'static str> {
    let inside = terms.subterms(rows.iter().flat_map(|row| row.coefficients.values().copied()));
    let switch = inside.into_iter().rfind(|&term| terms.op(term) == Op::Ite && terms.is_real(term));
    let Some(condition) = switch.filter(|_| cases > 1).map(|term| terms.args(term)[0]) else {
        return eliminate(rows, terms);
    };
    let mut case = |value: Term| {
        let mut decided = Substitution::from_iter([(condition, value)]);
        let rows =
            rows.iter().map(|row| row.map(|term| terms.replace(term, &mut decided))).collect();
        by_cases(rows, cases / 2, terms)
    };
    let (then, otherwise) = (case(Term::TRUE)?, case(Term::FALSE)?);
    let values = then
        .0
        .into_iter()
        .zip(otherwise.0)
        .map(|(then, otherwise)| terms.ite(condition, then, otherwise))
        .collect();
    Ok((values, terms.ite(condition, then.1, otherwise.1)))
}

fn eliminate(mut rows: Vec<Form>, terms: &mut Builder) -> Result<(Vec<Term>, Term), &'static str> {
    let (count, zero) = (rows.len(), terms.fraction(0));
    let mut singular = Term::FALSE;
    let mut pivots = Vec::new();
    for unknown in 0..count {
        // The largest constant: it cannot vanish at run time, and on doubles it rounds least.
        let merit = |coefficient: Term| {
            terms.value(coefficient).and_then(Value::to_f64).map_or(-1.0, f64::abs)
        };
        let candidates = rows
            .iter()
            .enumerate()
            .filter_map(|(row, form)| Some((row, *form.coefficients.get(&unknown)?)));
        let best = candidates
            .filter(|(_, term)| !terms.is_zero(*term))
            .max_by(|a, b| merit(a.1).total_cmp(&merit(b.1)));
        let Some((row, pivot)) = best else { return Ok((vec![zero; count], Term::TRUE)) };
        let vanishes = terms.equals_zero(pivot);
        singular = terms.or(singular, vanishes);
        let mut chosen = rows.swap_remove(row);
        chosen.coefficients.remove(&unknown);
        let negated = terms.neg(pivot);
        let value = chosen.map(|term| terms.over(term, negated));
        for row in &mut rows {
            if let Some(factor) = row.coefficients.remove(&unknown) {
                *row =
                    row.combine(&value.map(|term| terms.times(term, factor)), terms, Builder::plus);
            }
        }
        pivots.push(value);
        if terms.len() > MAX_TERMS {
            return Err(TOO_LARGE);
        }
    }
    let mut values = vec![zero; count];
    for (unknown, form) in pivots.iter().enumerate().rev() {
        values[unknown] = form.coefficients.iter().filter(|(later, _)| **later > unknown).fold(
            form.rest,
            |sum, (&later, &coefficient)| {
                let product = terms.times(values[later], coefficient);
                terms.plus(sum, product)
            },
        );
    }
    Ok((values, singular))
}
