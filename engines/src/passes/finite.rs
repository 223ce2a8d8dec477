//! Stores a number that only takes a few values as an enumeration.
//!
//! Identifiers, modes and rates that events set are such numbers. A proof then need not discover
//! their ranges, and a product with one of them, such as a rate times the delay, becomes linear.
//! The values are found by abstract interpretation over small sets, so they cover every run.
//!
//! Release 0.1.0 did this while it read an X model, so its stored proofs name the variables
//! `NAME.@value` that are made here. Their names and values must stay as they are.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use deferent_core::{
    Certificate, GaveUp, Lemmas, Lift, Link, Numbers, Op, Pass, Sort, Style, System, Task, Term,
    Terms, Trace, Transformed, Value,
};
use rustc_hash::FxHashMap;

const MAX_VALUES: usize = 24;
/// Terms visited before the analysis gives up, and numbers stay as they are.
const MAX_VISITS: usize = 2_000_000;
const MAX_CONSTANT_WORDS: usize = 256;

type Substitution = FxHashMap<Term, Term>;
/// The constants that a term can equal. A term that is not listed can be anything.
type Ranges = FxHashMap<Term, BTreeSet<Term>>;
/// Each value of a term with its condition. Exactly one holds.
type Cases = BTreeMap<Term, Term>;

pub(super) struct Finite;

impl Pass for Finite {
    fn name(&self) -> &str {
        "finite"
    }

    fn summary(&self) -> &str {
        "stores the numbers of a timed model that take few values as enumerations"
    }

    fn suits(&self, task: &Task) -> Result<(), GaveUp> {
        let System { terms, inputs, guards, numbers, .. } = &task.system;
        // A step that waits has a real input, and a guard that ends the wait at an event.
        let waits = !guards.is_empty() && inputs.iter().any(|i| terms.sort(i.var) == Sort::Real);
        if !waits || *numbers != Some(Numbers::Ideal) {
            return Err(GaveUp::new("it is for timed models with ideal numbers"));
        }
        Ok(())
    }

    fn apply(&self, task: &Task, _: &Arc<dyn Link>) -> Result<Option<Transformed>, GaveUp> {
        self.suits(task)?;
        Ok(enumerate(&task.system))
    }

    fn is_built_in(&self) -> bool {
        true
    }
}

fn enumerate(original: &System) -> Option<Transformed> {
    let mut system = original.relation();
    let ranges = variable_ranges(&mut system).filter(|ranges| !ranges.is_empty())?;
    let (mut rewriter, mut numbers) = (Rewriter::default(), Substitution::default());
    let (mut enumerated, mut roots) = (Vec::new(), Vec::new());
    for (position, state) in original.states.iter().enumerate() {
        let Some(range) = ranges.get(&state.var) else { continue };
        let terms = &mut system.terms;
        let (var, variants) = rewriter.declare(state.var, range, terms);
        numbers.insert(var, state.var);
        numbers.extend(variants.iter().map(|(&value, &variant)| (variant, value)));
        let choices: Vec<Term> = range.iter().map(|&value| terms.eq(state.var, value)).collect();
        roots.push(terms.any(choices));
        enumerated.push((position, var, variants));
    }
    system.rewrite(|terms, root| {
        for term in terms.subterms_until([root], |term| rewriter.rebuilt.contains_key(&term)) {
            rewriter.rewrite(term, terms);
        }
        rewriter.rebuilt[&root]
    });
    for (position, var, variants) in enumerated {
        let (old, terms) = (&original.states[position], &mut system.terms);
        let mut encoded =
            |term: Term| select(&rewriter.cases[&term], terms, |value, _| variants[&value]);
        let (init, next) = (old.init.map(&mut encoded), encoded(old.next));
        let state = &mut system.states[position];
        (state.var, state.init, state.next) = (var, init, next);
    }
    system.terms.freeze();
    Some((system, Box::new(AsNumbers { numbers, in_range: roots })))
}

/// The way back from enumerations to numbers.
struct AsNumbers {
    /// The number for each new variable and each variant.
    numbers: Substitution,
    /// That each number has one of its values. Together these lemmas are inductive.
    in_range: Vec<Term>,
}

impl Lift for AsNumbers {
    fn trace(&self, mut trace: Trace) -> Trace {
        for step in &mut trace.steps {
            step.retain(|(var, _)| !self.numbers.contains_key(var));
        }
        trace
    }

    fn certificate(&self, mut certificate: Certificate) -> Certificate {
        let Lemmas { terms, roots } = &mut certificate.lemmas;
        *roots = terms.substitute(roots, &mut self.numbers.clone());
        roots.extend(&self.in_range);
        certificate
    }
}

/// What `result` gives for the value that holds.
fn select(cases: &Cases, terms: &mut Terms, result: impl Fn(Term, &mut Terms) -> Term) -> Term {
    let chain = cases.iter().fold(None, |otherwise, (&value, &condition)| {
        let then = result(value, terms);
        Some(otherwise.map_or(then, |otherwise| terms.ite(condition, then, otherwise)))
    });
    chain.expect("a term has at least one value")
}

#[derive(Default)]
struct Rewriter {
    rebuilt: Substitution,
    cases: FxHashMap<Term, Cases>,
}

impl Rewriter {
    /// Gives the variable that replaces `old`, and the variant for each value.
    fn declare(
        &mut self,
        old: Term,
        range: &BTreeSet<Term>,
        terms: &mut Terms,
    ) -> (Term, Substitution) {
        let names: Vec<String> = range
            .iter()
            .filter_map(|&value| Some(Style::Exact.format(terms, terms.value(value)?)))
            .collect();
        let (sort, name) = (terms.declare_enum(names), format!("{}.@value", terms.name(old)));
        let var = terms.var(&name, Sort::Enum(sort));
        let variants: Substitution = range
            .iter()
            .zip(0..)
            .map(|(&value, position)| (value, terms.constant(Value::Enum(sort, position))))
            .collect();
        let cases: Cases = range
            .iter()
            .map(|&value| {
                (value, if range.len() == 1 { Term::TRUE } else { terms.eq(var, variants[&value]) })
            })
            .collect();
        self.rebuilt.insert(old, select(&cases, terms, |value, _| value));
        self.cases.insert(old, cases);
        (var, variants)
    }

    fn rewrite(&mut self, term: Term, terms: &mut Terms) {
        let (op, old) = (terms.op(term), terms.args(term).to_vec());
        let new: Vec<Term> = old.iter().map(|argument| self.rebuilt[argument]).collect();
        let cases = self.cases_of(term, &new, terms);
        let split = |side: usize| {
            self.cases
                .get(&old[side])
                .filter(|_| terms.value(new[1 - side]).is_none() || op != Op::Mul)
                .map(|cases| (side, cases))
        };
        let factor = match op {
            Op::Mul => split(0).or_else(|| split(1)),
            Op::Div | Op::Rem => split(1),
            _ => None,
        };
        let rebuilt = match (&cases, factor) {
            (Some(cases), _) if terms.sort(term) == Sort::Bool => {
                cases.get(&Term::TRUE).copied().unwrap_or(Term::FALSE)
            }
            (_, Some((side, cases))) => select(cases, terms, |value, terms| {
                terms.apply(op, &[0, 1].map(|other| if other == side { value } else { new[other] }))
            }),
            _ if new == old => term,
            _ => terms.apply(op, &new),
        };
        self.rebuilt.insert(term, rebuilt);
        self.cases.extend(
            cases
                .filter(|cases| cases.len() <= MAX_VALUES && terms.sort(term) != Sort::Bool)
                .map(|cases| (term, cases)),
        );
    }

    /// Mirrors [`sweep`], and also decides comparisons.
    fn cases_of(&self, term: Term, new: &[Term], terms: &mut Terms) -> Option<Cases> {
        let op = terms.op(term);
        let inner: Vec<Option<&Cases>> =
            terms.args(term).iter().map(|argument| self.cases.get(argument)).collect();
        let mut found = Vec::new();
        match (op, &inner[..]) {
            (Op::Const(_), _) if matches!(terms.sort(term), Sort::Int | Sort::Real) => {
                found.push((term, Term::TRUE))
            }
            (Op::Ite, &[_, Some(then), Some(otherwise)]) => {
                for value in then.keys().chain(otherwise.keys()) {
                    let [then, otherwise] = [then, otherwise]
                        .map(|cases| cases.get(value).copied().unwrap_or(Term::FALSE));
                    found.push((*value, terms.ite(new[0], then, otherwise)));
                }
            }
            (Op::Neg | Op::ToReal, &[Some(operand)]) => found.extend(
                operand.iter().map(|(&value, &condition)| (terms.apply(op, &[value]), condition)),
            ),
            (
                Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Rem | Op::Eq | Op::Lt | Op::Le,
                &[Some(left), Some(right)],
            ) => {
                for ((&left, &ours), (&right, &theirs)) in
                    left.iter().flat_map(|left| right.iter().map(move |right| (left, right)))
                {
                    let value = Some(terms.apply(op, &[left, right]))
                        .filter(|&value| !is_oversized(terms, value))?;
                    found.extend((value != Term::FALSE).then(|| (value, terms.and(ours, theirs))));
                }
            }
            _ => return None,
        }
        let mut cases = Cases::new();
        for (value, condition) in found {
            let known = cases.entry(value).or_insert(Term::FALSE);
            *known = terms.or(*known, condition);
        }
        Some(cases)
    }
}

fn variable_ranges(system: &mut System) -> Option<Ranges> {
    let terms = &mut system.terms;
    let numeric = system
        .states
        .iter()
        .filter(|state| matches!(terms.sort(state.var), Sort::Int | Sort::Real));
    let states: Vec<(Term, Term, Term)> =
        numeric.filter_map(|state| Some((state.var, state.init?, state.next))).collect();
    let first =
        sweep(&terms.subterms(states.iter().map(|state| state.1)), Ranges::default(), terms);
    let mut variables: Ranges =
        states.iter().filter_map(|(var, init, _)| Some((*var, first.get(init)?.clone()))).collect();
    let order = terms.subterms(states.iter().map(|state| state.2));
    for _ in 0..MAX_VISITS / order.len().max(1) {
        let all = sweep(&order, variables.clone(), terms);
        let widened = states
            .iter()
            .filter_map(|(var, _, next)| Some((*var, variables.get(var)? | all.get(next)?)));
        let widened: Ranges = widened.filter(|(_, range)| range.len() <= MAX_VALUES).collect();
        if widened == variables {
            return Some(variables);
        }
        variables = widened;
    }
    None
}

/// Extends the ranges of variables to the numeric terms in `order`.
fn sweep(order: &[Term], mut ranges: Ranges, terms: &mut Terms) -> Ranges {
    for &term in order {
        let op = terms.op(term);
        let inner: Vec<Option<&BTreeSet<Term>>> =
            terms.args(term).iter().map(|argument| ranges.get(argument)).collect();
        let range: BTreeSet<Term> = match (op, &inner[..]) {
            _ if !matches!(terms.sort(term), Sort::Int | Sort::Real) => continue,
            (Op::Const(_), _) => [term].into(),
            (Op::Ite, &[_, Some(then), Some(otherwise)]) => then | otherwise,
            (Op::Neg | Op::ToReal, &[Some(operand)]) => {
                operand.iter().map(|&value| terms.apply(op, &[value])).collect()
            }
            (Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Rem, &[Some(left), Some(right)]) => {
                let pairs =
                    left.iter().flat_map(|&left| right.iter().map(move |&right| [left, right]));
                pairs.map(|pair| terms.apply(op, &pair)).collect()
            }
            _ => continue,
        };
        if range.len() <= MAX_VALUES && !range.iter().any(|&value| is_oversized(terms, value)) {
            ranges.insert(term, range);
        }
    }
    ranges
}

/// Whether a constant has grown past the limit, as one that is squared in each step does.
fn is_oversized(terms: &Terms, value: Term) -> bool {
    terms.value(value).and_then(Value::to_rational).is_some_and(|number| {
        let words = number.numerator().as_sign_words().1.len();
        words.max(number.denominator().as_words().len()) > MAX_CONSTANT_WORDS
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rate_with_two_values_makes_no_product_and_comes_back_as_a_lemma() {
        let mut system = System::new("rates");
        let (delay, fast) = (system.add_input("d", Sort::Real), system.add_input("f", Sort::Bool));
        let terms = &mut system.terms;
        let [rate, x] = ["rate", "x"].map(|name| terms.var(name, Sort::Real));
        let [one, two] = [1, 2].map(|value| terms.real(value));
        let (next_rate, gain) = (terms.ite(fast, two, rate), terms.mul(rate, delay));
        let next_x = terms.add(x, gain);
        system.add_state(rate, Some(one), next_rate);
        system.add_state(x, Some(one), next_x);

        let (new, lift) = enumerate(&system).unwrap();
        let is_product = |&term: &Term| {
            let is_open = |&factor: &Term| new.terms.value(factor).is_none();
            new.terms.op(term) == Op::Mul && new.terms.args(term).iter().all(is_open)
        };
        assert!(!new.terms.subterms(new.roots()).iter().any(is_product));
        let (mut terms, stored) = (new.terms.clone(), new.states[0].var);
        assert_eq!(terms.name(stored), "rate.@value");
        let is_first = terms.eq(stored, new.states[0].init.unwrap());
        let Lemmas { terms, roots } =
            lift.certificate(Certificate::inductive(terms, vec![is_first])).lemmas;
        let shown: Vec<String> = roots.iter().map(|&root| terms.show(root)).collect();
        assert_eq!(shown, ["rate == 1.0", "rate == 1.0 || rate == 2.0"]);
    }
}
