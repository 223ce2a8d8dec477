//! Replaces a product with a bounded variable by any value between the products with its bounds.
//!
//! A rate that is drawn from a range, times a delay, is such a product. The new system is linear
//! and has more runs, as a rectangular automaton has. The bounds come from the constraints, and pass
//! from variable to variable by assignment; they join each proof.

use std::collections::BTreeMap;
use std::sync::Arc;

use deferent_core::{
    Certificate, GaveUp, Lemmas, Lift, Link, Op, Pass, Rational, Sort, System, Task, Term, Terms,
    Trace, Transformed,
};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Envelope;

impl Pass for Envelope {
    fn name(&self) -> &str {
        "envelope"
    }

    fn summary(&self) -> &str {
        "replaces products with a bounded real by linear bounds on them"
    }

    fn suits(&self, task: &Task) -> Result<(), GaveUp> {
        match relax(&task.system) {
            Some(_) => Ok(()),
            None => Err(GaveUp::new("there is no product with a bounded real")),
        }
    }

    fn apply(&self, task: &Task, _: &Arc<dyn Link>) -> Result<Option<Transformed>, GaveUp> {
        Ok(relax(&task.system))
    }

    fn over_approximates(&self) -> bool {
        true
    }

    fn is_built_in(&self) -> bool {
        true
    }
}

fn is_product(terms: &Terms, term: Term) -> bool {
    (terms.op(term), terms.sort(term)) == (Op::Mul, Sort::Real)
        && terms.args(term).iter().all(|&factor| terms.value(factor).is_none())
}

fn relax(original: &System) -> Option<Transformed> {
    original.variables().find(|&var| original.terms.sort(var) == Sort::Real)?;
    let order = original.terms.subterms(original.roots());
    order.iter().find(|&&term| is_product(&original.terms, term))?;
    let mut system = original.relation();
    let mut relaxer = Relaxer { bounds: Bounds::of(original), stand_ins: BTreeMap::new() };
    let mut rebuilt: FxHashMap<Term, Term> = FxHashMap::default();
    for term in order.into_iter().filter(|&term| is_product(&original.terms, term)) {
        let terms = &mut system.terms;
        let factors = terms.substitute(original.terms.args(term), &mut rebuilt);
        let spread = [[factors[0], factors[1]], [factors[1], factors[0]]]
            .into_iter()
            .find_map(|[rate, other]| relaxer.spread(terms, rate, other));
        rebuilt.extend(spread.map(|spread| (term, spread)));
    }
    relaxer.stand_ins.first_key_value()?;
    system.substitute(rebuilt);
    let (mut products, mut in_range) = (FxHashMap::default(), Vec::new());
    for (&(var, other), &stand_in) in &relaxer.stand_ins {
        system.declare_input(stand_in);
        let terms = &mut system.terms;
        let ends = relaxer.bounds.of_variable(var)?.map(|end| terms.real(end));
        let ([low, high], zero) = (ends.map(|end| terms.mul(other, end)), terms.real(0));
        let [rising, falling] =
            [[low, high], [high, low]].map(|ends| between(terms, stand_in, ends));
        let is_positive = terms.le(zero, other);
        let is_inside = terms.ite(is_positive, rising, falling);
        products.insert(stand_in, terms.mul(var, other));
        for source in relaxer.bounds.sources(var).0 {
            let ends = relaxer.bounds.of_variable(source)?.map(|end| terms.real(end));
            in_range.push(between(terms, source, ends));
        }
        system.add_constraint("@envelope", is_inside);
    }
    system.terms.freeze();
    Some((system, Box::new(AsProducts { products, in_range })))
}

fn between(terms: &mut Terms, value: Term, [low, high]: [Term; 2]) -> Term {
    let sides = [terms.le(low, value), terms.le(value, high)];
    terms.all(sides)
}

struct Relaxer<'a> {
    bounds: Bounds<'a>,
    /// The input for the product of each bounded variable with each other term.
    stand_ins: BTreeMap<(Term, Term), Term>,
}

impl Relaxer<'_> {
    /// `rate * other`, if `rate` is made of constants and bounded variables by sums and choices.
    fn spread(&mut self, terms: &mut Terms, rate: Term, other: Term) -> Option<Term> {
        let parts = terms.subterms_until([rate], |term| terms.sort(term) != Sort::Real);
        let fits = |&part: &Term| match terms.op(part) {
            Op::Var(_) => self.bounds.of_variable(part).is_some(),
            Op::Mul => !is_product(terms, part),
            Op::Div => terms.value(terms.args(part)[1]).is_some(),
            op => matches!(op, Op::Const(_) | Op::Add | Op::Sub | Op::Neg | Op::Ite),
        };
        parts.iter().all(fits).then_some(())?;
        let mut products: FxHashMap<Term, Term> = FxHashMap::default();
        for part in parts {
            let (op, mut arguments) = (terms.op(part), terms.args(part).to_vec());
            let product = match op {
                Op::Const(_) => terms.mul(other, part),
                Op::Var(_) => *self.stand_ins.entry((part, other)).or_insert_with(|| {
                    let name = format!("@product({})", terms.name(part));
                    terms.var(&name, Sort::Real)
                }),
                _ => {
                    let scaled = if matches!(op, Op::Mul | Op::Div) { 1 } else { arguments.len() };
                    for argument in &mut arguments[..scaled] {
                        *argument = products.get(argument).copied().unwrap_or(*argument);
                    }
                    terms.apply(op, &arguments)
                }
            };
            products.insert(part, product);
        }
        Some(products[&rate])
    }
}

struct Bounds<'a> {
    system: &'a System,
    /// The lower and the upper bound that the constraints put on each variable.
    stated: FxHashMap<Term, [Option<Rational>; 2]>,
}

impl<'a> Bounds<'a> {
    fn of(system: &'a System) -> Bounds<'a> {
        let terms = &system.terms;
        let mut stated: FxHashMap<Term, [Option<Rational>; 2]> = FxHashMap::default();
        for part in system.constraints.iter().flat_map(|c| terms.flatten(Op::And, c.term)) {
            if let (Op::Le | Op::Lt, &[left, right]) = (terms.op(part), terms.args(part)) {
                for (side, var, end) in [(0, right, left), (1, left, right)] {
                    if let Some(end) = terms.value(end).filter(|_| terms.is_var(var)) {
                        stated.entry(var).or_default()[side] = end.to_rational();
                    }
                }
            }
        }
        Bounds { system, stated }
    }

    /// The states whose values can be copied to `var`, itself included, and the bounds of all else
    /// that can. `None` stands for something without bounds.
    fn sources(&self, var: Term) -> (Vec<Term>, Option<Vec<Rational>>) {
        let System { terms, states, .. } = self.system;
        let (mut copied, mut ends) = (Vec::new(), Vec::new());
        let (mut pending, mut seen) = (vec![var], FxHashSet::default());
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            let state = || states.iter().find(|state| state.var == term);
            if let Some([Some(low), Some(high)]) = self.stated.get(&term) {
                ends.extend([low.clone(), high.clone()]);
            } else if term.index() >= terms.len() {
                return (copied, None);
            } else if let Some(value) = terms.value(term) {
                ends.extend(value.to_rational());
            } else if terms.op(term) == Op::Ite {
                pending.extend(&terms.args(term)[1..]);
            } else if let Some((Some(init), next)) = state().map(|state| (state.init, state.next)) {
                copied.push(term);
                pending.extend([init, next]);
            } else {
                return (copied, None);
            }
        }
        (copied, Some(ends))
    }

    fn of_variable(&self, var: Term) -> Option<[Rational; 2]> {
        let ends = self.sources(var).1?;
        Some([ends.iter().min()?.clone(), ends.iter().max()?.clone()])
    }
}

/// The way back from the new inputs to the products.
struct AsProducts {
    products: FxHashMap<Term, Term>,
    in_range: Vec<Term>,
}

impl Lift for AsProducts {
    fn trace(&self, mut trace: Trace) -> Trace {
        for step in &mut trace.steps {
            step.retain(|(var, _)| !self.products.contains_key(var));
        }
        trace
    }

    fn certificate(&self, mut certificate: Certificate) -> Certificate {
        let Lemmas { terms, roots } = &mut certificate.lemmas;
        *roots = terms.substitute(roots, &mut self.products.clone());
        roots.extend(&self.in_range);
        certificate
    }
}
