//! Evaluates terms on values of which some are only enclosed. It never guesses.

use std::rc::Rc;

use deferent_core::{MathFunction, Op, Sort, Term, Terms, Value, eval};
use rustc_hash::FxHashMap;

use super::number::Affine;

/// What is known of a value.
#[derive(Clone, Debug)]
pub(super) enum Known {
    Exact(Value),
    /// Clones of one range stand for the very same number.
    Range(Rc<Affine>),
    Nothing,
}

/// The variables. Of one that is not listed, nothing is known.
pub(super) type Assignment = FxHashMap<Term, Known>;

impl Known {
    pub fn truth(&self) -> Option<bool> {
        match self {
            Known::Exact(Value::Bool(truth)) => Some(*truth),
            _ => None,
        }
    }

    pub fn number(&self) -> Option<Rc<Affine>> {
        match self {
            Known::Exact(value) => Affine::of(value).map(Rc::new),
            Known::Range(range) => Some(range.clone()),
            Known::Nothing => None,
        }
    }

    fn is_same_range(&self, other: &Known) -> bool {
        matches!((self, other), (Known::Range(a), Known::Range(b)) if Rc::ptr_eq(a, b))
    }
}

impl From<Option<bool>> for Known {
    fn from(truth: Option<bool>) -> Known {
        truth.map_or(Known::Nothing, |truth| Known::Exact(Value::Bool(truth)))
    }
}

impl From<Affine> for Known {
    fn from(range: Affine) -> Known {
        Known::Range(Rc::new(range))
    }
}

/// What to make of a number that may jump within the ranges of its operands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Jumps {
    Enclose,
    /// Nothing is known of it. So a number that is known is smooth over those ranges.
    Refuse,
}

/// Some terms, ready to be evaluated many times.
pub(super) struct Program<'a> {
    terms: &'a Terms,
    /// Each term with the positions of its arguments.
    order: Vec<(Term, Vec<usize>)>,
    roots: Vec<usize>,
}

impl<'a> Program<'a> {
    pub fn new(terms: &'a Terms, roots: impl IntoIterator<Item = Term>) -> Program<'a> {
        let roots: Vec<Term> = roots.into_iter().collect();
        let order = terms.subterms(roots.iter().copied());
        let positions = |listed: &[Term]| -> Vec<usize> {
            listed.iter().map(|term| order.partition_point(|other| other < term)).collect()
        };
        let roots = positions(&roots);
        let order = order.iter().map(|&term| (term, positions(terms.args(term)))).collect();
        Program { terms, order, roots }
    }

    /// The roots, in their order.
    pub fn run(&self, variables: &Assignment, jumps: Jumps) -> Vec<Known> {
        let mut known: Vec<Known> = Vec::with_capacity(self.order.len());
        for (term, arguments) in &self.order {
            let result = match (self.terms.op(*term), self.terms.value(*term)) {
                (_, Some(value)) => Some(Known::Exact(value.clone())),
                (Op::Var(_), _) => variables.get(term).cloned(),
                (op, _) => {
                    let operands: Vec<&Known> = arguments.iter().map(|&at| &known[at]).collect();
                    apply(op, self.terms.sort(*term), &operands, jumps)
                }
            };
            known.push(result.unwrap_or(Known::Nothing));
        }
        self.roots.iter().map(|&root| known[root].clone()).collect()
    }
}

fn apply(op: Op, sort: Sort, operands: &[&Known], jumps: Jumps) -> Option<Known> {
    let exact = operands.iter().map(|operand| match operand {
        Known::Exact(value) => Some(value),
        _ => None,
    });
    let is_approximated = matches!(op, Op::Math(_)) && sort == Sort::Real;
    if let Some(values) = exact.collect::<Option<Vec<&Value>>>().filter(|_| !is_approximated) {
        return Some(Known::Exact(eval::apply(op, &values)));
    }
    let is_real = matches!(sort, Sort::Real | Sort::Float64);
    match (op, operands) {
        (Op::And | Op::Or, _) => {
            let deciding = Some(op == Op::Or);
            operands.iter().any(|side| side.truth() == deciding).then(|| deciding.into())
        }
        (Op::Ite, [test, then, otherwise]) => match test.truth() {
            Some(holds) => Some(Known::clone(if holds { then } else { otherwise })),
            None if is_real && jumps == Jumps::Enclose => {
                Some(then.number()?.hull(&*otherwise.number()?)?.into())
            }
            None => None,
        },
        (Op::Lt | Op::Le | Op::Eq | Op::FloatEq, [left, right]) => {
            Some(compare(op, left, right).into())
        }
        (Op::Sub, [left, right]) if left.is_same_range(right) => {
            Some(Known::Exact(Value::zero(sort)))
        }
        (Op::ToReal, [whole]) => Some(Known::clone(whole)),
        (Op::Floor | Op::FloatFloor, [real]) => {
            let floor = floor(&*real.number()?, jumps)?;
            if floor.radius() > 0.0 || is_real {
                return Some(floor.into());
            }
            let whole = deferent_core::Rational::try_from(floor.centre).ok()?;
            Some(Known::Exact(Value::int(whole.floor())))
        }
        _ if is_real => {
            let numbers: Option<Vec<Rc<Affine>>> = operands.iter().map(|x| x.number()).collect();
            calculate(op, &numbers?, jumps).map(Known::from)
        }
        _ => None,
    }
}

fn compare(op: Op, left: &Known, right: &Known) -> Option<bool> {
    if left.is_same_range(right) {
        return Some(op != Op::Lt);
    }
    let gap = &*left.number()? - &*right.number()?;
    let (low, high) = (gap.low(), gap.high());
    let (holds, fails) = match op {
        Op::Lt => (high < 0.0, low >= 0.0),
        Op::Le => (high <= 0.0, low > 0.0),
        _ => (low == 0.0 && high == 0.0, low > 0.0 || high < 0.0),
    };
    (holds || fails).then_some(holds)
}

fn floor(real: &Affine, jumps: Jumps) -> Option<Affine> {
    let (low, high) = (real.low().floor(), real.high().floor());
    let is_known = low == high || low < high && jumps == Jumps::Enclose;
    is_known.then(|| Affine::between(low, high))
}

fn calculate(op: Op, operands: &[Rc<Affine>], jumps: Jumps) -> Option<Affine> {
    let (first, last) = (&**operands.first()?, &**operands.last()?);
    match op {
        Op::Neg => Some(-first),
        Op::Add => Some(first + last),
        Op::Sub => Some(first - last),
        Op::Mul => Some(first * last),
        Op::Div => Some(first * &last.reciprocal()?),
        Op::Rem => {
            let quotient = first * &last.reciprocal()?;
            let count = if quotient.low() > -1.0 && quotient.high() < 1.0 {
                Affine::point(0.0)
            } else if quotient.low() > 0.0 {
                floor(&quotient, jumps)?
            } else if quotient.high() < 0.0 {
                -&floor(&-&quotient, jumps)?
            } else {
                return None;
            };
            Some(first - &(&count * last))
        }
        Op::Math(MathFunction::Pow) => {
            (&first.apply(MathFunction::Ln)? * last).apply(MathFunction::Exp)
        }
        Op::Math(MathFunction::Sqrt) if jumps == Jumps::Refuse && first.low() <= 0.0 => None,
        Op::Math(function) => first.apply(function),
        _ => None,
    }
}
