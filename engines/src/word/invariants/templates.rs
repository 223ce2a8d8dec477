//! Guesses of fixed shapes: Boolean facts, linear equations, and bounds on variables, on their
//! differences and on the sums that the system compares. Each may be under a condition.
//!
//! The guesses start as the strongest that simulation allows. Each step that the solver finds to
//! break one weakens them, a bound to the next constant of the system, until they are inductive.

use dashu_base::Abs;
use deferent_core::{Op, Rational, Sort, Term, Terms, Value};
use deferent_solvers::smt::SmtResult;
use rustc_hash::FxHashMap;

use super::{Generator, twins};
use crate::word::common::assignment::Assignment;
use crate::word::common::dice::Dice;
use crate::word::common::linear::{Comparator, Comparison, Linear};

/// Variables of one family whose differences are all bounded.
const MAX_PAIRED: usize = 8;
/// Variables of one family between which equations are sought.
const MAX_EQUATED: usize = 80;
/// The most conditions, times the guesses under each.
const MAX_GUESSES: usize = 20_000;
/// The most guesses, times the solver queries that they take.
const MAX_EFFORT: usize = 400_000;
/// Steps simulated onward from each state that the solver finds.
const STROLL: usize = 30;

/// What to guess.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Intervals alone, also for each state of a machine.
    Ranges,
    /// Everything, under no condition.
    Global,
    /// Everything, under each value of each finite variable.
    Conditional,
}

/// A form to bound from above, and the limits to try, rising.
struct BoundedForm {
    form: Linear,
    limits: Vec<Rational>,
}

/// What has held so far wherever `condition` did.
struct Guesses {
    condition: Term,
    facts: Vec<Term>,
    /// For each family, forms that are zero.
    equations: Vec<Vec<Linear>>,
    /// The upper bound in each direction, if one is left.
    limits: Vec<Option<Rational>>,
    is_reached: bool,
}

struct Templates {
    literals: Vec<Term>,
    /// Those that bring their own condition.
    implications: Vec<Term>,
    families: Vec<Vec<Term>>,
    directions: Vec<BoundedForm>,
    /// The first has no condition.
    guesses: Vec<Guesses>,
}

/// Candidate lemmas, unless they take too long to settle.
pub fn guess(generator: &mut Generator<'_>, scope: Scope) -> SmtResult<Option<Vec<Term>>> {
    let mut templates = Templates::new(generator, scope);
    let (start, step) = generator.solvers();
    let (system, terms) = (generator.system, &mut generator.terms);
    let states: Vec<Term> = system.states.iter().map(|state| state.var).collect();
    let (mut dice, mut effort) = (Dice::new(system, generator.context.seed()), 0);
    for (mut solver, after) in [(start, 0), (step, 1)] {
        loop {
            let lemmas = templates.lemmas(terms);
            effort += lemmas.len();
            if effort > MAX_EFFORT {
                return Ok(None);
            }
            solver.push();
            if after > 0 {
                lemmas.iter().for_each(|&lemma| solver.assert_term(terms, lemma, 0));
            }
            let kept: Vec<_> =
                lemmas.iter().map(|&lemma| solver.encode(terms, lemma, after)).collect();
            solver.assert_clause(
                &kept.into_iter().map(|lemma| solver.not(lemma)).collect::<Vec<_>>(),
            );
            if !solver.check(&[])? {
                break;
            }
            let mut state = Some(Assignment::read(&mut solver, terms, &states, after)?);
            solver.pop();
            dice.start_run();
            for _ in 0..STROLL {
                let Some(mut current) = state else { break };
                templates.admit(terms, &mut current);
                state = dice.successor(&mut current);
            }
        }
    }
    Ok(Some(templates.lemmas(terms)))
}

impl Templates {
    fn new(generator: &mut Generator<'_>, scope: Scope) -> Templates {
        let directions = directions(generator, &generator.state_families(MAX_PAIRED), scope);
        let mut families = generator.state_families(MAX_EQUATED);
        families.retain(|family| scope != Scope::Ranges && family.len() <= MAX_EQUATED);
        let (mut conditions, mut literals) = (vec![Term::TRUE], Vec::new());
        for state in &generator.system.states {
            let (terms, sort) = (&mut generator.terms, generator.system.terms.sort(state.var));
            let values = match sort {
                Sort::Bool => vec![Value::Bool(false), Value::Bool(true)],
                Sort::Enum(id) => {
                    (0..terms.variants(id).len() as u32).map(|at| Value::Enum(id, at)).collect()
                }
                _ => Vec::new(),
            };
            for value in values {
                let value = terms.constant(value);
                let holds = terms.eq(state.var, value);
                literals.push(terms.not(holds));
                if scope == Scope::Conditional || scope == Scope::Ranges && sort != Sort::Bool {
                    conditions.push(holds);
                }
            }
        }
        match scope {
            Scope::Ranges => literals.clear(),
            _ => literals.extend([residues(generator), equal_arrays(generator)].concat()),
        }
        conditions.truncate(1 + MAX_GUESSES / (1 + literals.len() + directions.len()));
        let guesses = conditions.into_iter().map(|condition| {
            let (facts, equations, limits) = Default::default();
            Guesses { condition, facts, equations, limits, is_reached: false }
        });
        let implications = match scope {
            Scope::Conditional => twins::guesses(generator.system, &mut generator.terms),
            _ => Vec::new(),
        };
        Templates { literals, implications, families, directions, guesses: guesses.collect() }
    }

    /// Weakens the guesses until `state` meets them.
    fn admit(&mut self, terms: &Terms, state: &mut Assignment) {
        let values: Vec<Rational> =
            self.directions.iter().map(|d| state.sum(terms, &d.form)).collect();
        self.implications.retain(|&implication| state.holds(terms, implication));
        for guesses in &mut self.guesses {
            if !state.holds(terms, guesses.condition) {
                continue;
            }
            if !std::mem::replace(&mut guesses.is_reached, true) {
                let mut fixed = |&var: &Term| Linear {
                    constant: -state.number(terms, var),
                    ..Linear::leaf(var)
                };
                guesses.facts = self.literals.clone();
                guesses.equations =
                    self.families.iter().map(|all| all.iter().map(&mut fixed).collect()).collect();
                guesses.limits = values.iter().cloned().map(Some).collect();
            }
            guesses.facts.retain(|&fact| state.holds(terms, fact));
            guesses.equations.iter_mut().for_each(|equations| extend_hull(equations, terms, state));
            for ((limit, value), direction) in
                guesses.limits.iter_mut().zip(&values).zip(&self.directions)
            {
                if limit.as_ref().is_some_and(|limit| limit < value) {
                    *limit = direction.limits.iter().find(|&higher| higher >= value).cloned();
                }
            }
        }
    }

    /// The guesses as terms. One that also holds without its condition is given only so.
    fn lemmas(&self, terms: &mut Terms) -> Vec<Term> {
        let mut lemmas = self.implications.clone();
        let mut unconditional = rustc_hash::FxHashSet::default();
        for guesses in &self.guesses {
            let mut facts =
                if guesses.is_reached { guesses.facts.clone() } else { vec![Term::FALSE] };
            facts.retain(|&fact| !is_about(terms, fact, guesses.condition));
            let equations = guesses.equations.iter().flatten();
            let fixed: Vec<Term> =
                equations.clone().filter(|e| e.parts.len() == 1).map(|e| e.parts[0].0).collect();
            let equations = equations.map(|form| (form.clone(), Comparator::Equal));
            let bounds =
                self.directions.iter().zip(&guesses.limits).filter_map(|(direction, limit)| {
                    let form = Linear { constant: -limit.clone()?, ..direction.form.clone() };
                    let is_news = !form.leaves().all(|leaf| fixed.contains(&leaf));
                    is_news.then_some((form, Comparator::AtMost))
                });
            facts.extend(
                equations
                    .chain(bounds)
                    .map(|(form, how)| Comparison::new(terms, form, how).to_term(terms)),
            );
            facts.retain(|fact| !unconditional.contains(fact));
            if guesses.condition == Term::TRUE {
                unconditional.extend(facts.iter().copied());
            }
            lemmas.extend(facts.into_iter().map(|fact| terms.implies(guesses.condition, fact)));
        }
        lemmas
    }
}

/// Whether `fact` only says that the machine in `condition` is in no other state.
fn is_about(terms: &Terms, fact: Term, condition: Term) -> bool {
    terms.op(condition) == Op::Eq && terms.vars_of([fact]) == terms.args(condition)[..1]
}

/// Widens the solutions of `equations` to the affine hull with `state` (Karr, 1976).
fn extend_hull(equations: &mut Vec<Linear>, terms: &Terms, state: &mut Assignment) {
    let mut errors: Vec<Rational> = equations.iter().map(|form| state.sum(terms, form)).collect();
    let broken = (0..errors.len()).filter(|&at| !errors[at].is_zero());
    let Some(position) = broken.min_by_key(|&at| equations[at].parts.len()) else { return };
    let (pivot, pivot_error) = (equations.remove(position), errors.remove(position));
    for (form, error) in equations.iter_mut().zip(errors).filter(|pair| !pair.1.is_zero()) {
        *form = form.plus(&pivot, &(-error / &pivot_error)).normalised();
    }
}

/// That an integer does not leave a certain remainder, for each small modulus of the system.
fn residues(generator: &mut Generator<'_>) -> Vec<Term> {
    let moduli =
        generator.survey.moduli.iter().filter_map(|m| i64::try_from(m.clone().abs().floor()).ok());
    let (terms, mut facts) = (&mut generator.terms, Vec::new());
    for modulus in moduli.filter(|modulus| (2..=4).contains(modulus)) {
        for state in generator
            .system
            .states
            .iter()
            .filter(|s| generator.system.terms.sort(s.var) == Sort::Int)
        {
            for residue in 0..modulus {
                let (modulus, residue) = (terms.int(modulus), terms.int(residue));
                let remainder = terms.apply(Op::ModEuclid, &[state.var, modulus]);
                let leaves_it = terms.eq(remainder, residue);
                facts.push(terms.not(leaves_it));
            }
        }
    }
    facts
}

/// That two arrays are the same, as they are in two versions of one program.
fn equal_arrays(generator: &mut Generator<'_>) -> Vec<Term> {
    let (terms, mut facts) = (&mut generator.terms, Vec::new());
    let states = generator.system.states.iter().map(|state| state.var);
    let arrays = states.filter(|&var| matches!(terms.sort(var), Sort::Array { .. }));
    let arrays: Vec<Term> = arrays.take(MAX_PAIRED).collect();
    for (position, &array) in arrays.iter().enumerate() {
        let partners = arrays[..position].iter();
        facts.extend(partners.filter_map(|&other| terms.try_apply(Op::Eq, &[other, array]).ok()));
    }
    facts
}

fn directions(generator: &Generator<'_>, families: &[Vec<Term>], scope: Scope) -> Vec<BoundedForm> {
    let (survey, mut forms) = (&generator.survey, Vec::new());
    // Copies carry constants through a family, so its variables share them.
    let family_of: FxHashMap<Term, usize> = (survey.families.iter().enumerate())
        .flat_map(|(family, members)| members.iter().map(move |&var| (var, family)))
        .collect();
    let mut constants = vec![survey.moduli.clone(); survey.families.len()];
    for form in survey.comparisons.iter().map(|comparison| &comparison.form) {
        if let [(var, weight)] = &form.parts[..] {
            constants[family_of[var]].push(-&form.constant / weight);
        } else if scope != Scope::Ranges
            && form.leaves().all(|leaf| generator.states.contains(&leaf))
        {
            forms
                .push((Linear { constant: Rational::ZERO, ..form.clone() }, vec![-&form.constant]));
        }
    }
    for family in families {
        for (position, &var) in family.iter().enumerate() {
            forms.push((Linear::leaf(var), constants[family_of[&var]].clone()));
            let is_paired = scope != Scope::Ranges
                && family.len() <= MAX_PAIRED
                && !survey.modes.contains(&var);
            let partners = if is_paired { &family[..position] } else { &[] };
            for &other in partners {
                forms.push((
                    Linear::leaf(other).plus(&Linear::leaf(var), &Rational::NEG_ONE),
                    Vec::new(),
                ));
            }
        }
    }
    let mut positions: FxHashMap<Linear, usize> = FxHashMap::default();
    let mut directions: Vec<BoundedForm> = Vec::new();
    for (form, values) in forms {
        for sign in [Rational::ONE, Rational::NEG_ONE] {
            let position = *positions.entry(form.scaled(&sign)).or_insert_with_key(|form| {
                directions.push(BoundedForm { form: form.clone(), limits: Vec::new() });
                directions.len() - 1
            });
            let centres = values.iter().map(|value| value * &sign).chain([Rational::ZERO]);
            let near =
                centres.flat_map(|centre| [-1, 0, 1].map(|shift| &centre + Rational::from(shift)));
            directions[position].limits.extend(near);
        }
    }
    directions.iter_mut().for_each(|direction| direction.limits.sort());
    directions
}
