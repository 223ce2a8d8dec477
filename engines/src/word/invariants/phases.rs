//! The tests that split a loop into phases, each of which may have a simple invariant of its own.

use deferent_core::{Op, Rational, Sort, State, System, Term, Terms, Value};
use rustc_hash::FxHashMap;

use super::Generator;
use crate::word::common::linear::{Comparator, Comparison, Linear};

/// The tests in one state of the machine. Each can double the number of polyhedra there.
const MAX_TESTS: usize = 8;
const MAX_MACHINE_STATES: usize = 16;
/// The choices in one equation that are told apart.
const MAX_CHOICES: usize = 3;
/// A larger system has too many tests for a few of them to tell its phases.
const MAX_TERMS: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Split {
    /// By where a parameter lies among the values that a counter runs through.
    ByParameters,
    /// By the system's own tests.
    ByTests,
}

/// Conditions on the state that decide which update a step makes. With one machine, each is only
/// about the state of that machine in which it is tested.
pub fn tests(generator: &mut Generator<'_>, machines: &[Term], split: Split) -> Vec<Term> {
    let terms = &mut generator.terms;
    let mut places: Vec<Option<(Term, Term)>> = vec![None];
    if let [machine] = *machines
        && let Sort::Enum(id) = terms.sort(machine)
    {
        let states = 0..terms.variants(id).len() as u32;
        places = states.map(|at| Some((machine, terms.constant(Value::Enum(id, at))))).collect();
    }
    let size = terms.subterms(generator.system.roots()).len();
    if machines.len() > 1 || places.len() > MAX_MACHINE_STATES || size > MAX_TERMS {
        return Vec::new();
    }
    let mut tests = Vec::new();
    for place in places {
        let is_here = place.map_or(Term::TRUE, |(machine, at)| generator.terms.eq(machine, at));
        for test in tests_under(generator, split, place.into_iter().collect()) {
            tests.push(generator.terms.and(is_here, test));
        }
    }
    tests
}

fn tests_under(
    generator: &mut Generator<'_>,
    split: Split,
    mut fixed: FxHashMap<Term, Term>,
) -> Vec<Term> {
    let Generator { terms, system, states, .. } = generator;
    let nexts: Vec<Term> = system.states.iter().map(|state| state.next).collect();
    let roots = [nexts, system.guards.clone(), vec![system.properties[0].bad]];
    let [updates, guards, failures] = roots.map(|roots| {
        let roots = terms.substitute(&roots, &mut fixed);
        let mut atoms = terms.subterms(roots);
        atoms.retain(|&atom| Comparison::of(terms, atom).is_some());
        atoms
    });
    let mut own = [updates, guards].concat();
    let equations: Vec<Term> =
        own.iter().copied().chain(failures).filter(|&atom| terms.op(atom) == Op::Eq).collect();
    let equations: Vec<Term> = equations.into_iter().flat_map(|it| cases(terms, it)).collect();
    let is_plain = |part: Term| match terms.op(part) {
        Op::Var(_) => states.contains(&part),
        op => !matches!(op, Op::Ite | Op::Select),
    };
    own.retain(|&atom| terms.subterms([atom]).into_iter().all(is_plain));
    let mut tests = Vec::new();
    if split == Split::ByParameters {
        return stretches_of_parameters(generator, &equations, &own, &mut fixed);
    }
    for atom in own {
        let terms = &mut generator.terms;
        let Some(comparison) = Comparison::of(terms, atom) else { continue };
        let is_linear = comparison.form.leaves().all(|leaf| terms.is_var(leaf));
        let sides = if is_linear { comparison.inequalities() } else { vec![comparison] };
        for side in sides.into_iter().filter(|side| !side.form.parts.is_empty()) {
            let (test, opposite) = (side.to_term(terms), side.negated(terms).to_term(terms));
            if !tests.contains(&test) && !tests.contains(&opposite) && tests.len() < MAX_TESTS {
                tests.push(test);
            }
        }
    }
    tests
}

/// The atom under each outcome of the first few choices in it.
fn cases(terms: &mut Terms, atom: Term) -> Vec<Term> {
    let mut cases = vec![atom];
    for _ in 0..MAX_CHOICES {
        for case in std::mem::take(&mut cases) {
            let parts = terms.subterms([case]);
            let Some(choice) = parts.into_iter().rfind(|&part| terms.op(part) == Op::Ite) else {
                cases.push(case);
                continue;
            };
            let test = terms.args(choice)[0];
            for outcome in [Term::TRUE, Term::FALSE] {
                cases.extend(
                    terms.substitute(&[case], &mut [(test, outcome)].into_iter().collect()),
                );
            }
        }
    }
    cases
}

/// Where a counter is tested for meeting a parameter, as it is for the watched cell of an array:
/// whether the parameter is in the counter's range, and whether the counter has passed it.
fn stretches_of_parameters(
    generator: &mut Generator<'_>,
    equations: &[Term],
    atoms: &[Term],
    fixed: &mut FxHashMap<Term, Term>,
) -> Vec<Term> {
    let (system, terms) = (generator.system, &mut generator.terms);
    let mut tests = Vec::new();
    for &equation in equations {
        let Some((parameter, counter)) = meeting(system, terms, equation) else { continue };
        let (next, zero) = (terms.substitute(&[counter.next], fixed)[0], terms.int(0));
        let counts_down = cases(terms, next).into_iter().any(|next| {
            let change = Linear::difference(terms, next, counter.var);
            change.parts.is_empty() && change.constant < Rational::ZERO
        });
        let comparison = if counts_down { Op::Le } else { Op::Lt };
        let mut splits = vec![terms.apply(comparison, &[parameter, counter.var])];
        let bounds = atoms.iter().copied().filter(|&atom| is_bound_on(terms, atom, counter.var));
        let bounds: Vec<Term> = bounds.collect();
        let mut renaming = [(counter.var, parameter)].into_iter().collect();
        splits.extend(terms.substitute(&bounds, &mut renaming));
        let is_natural = terms.le(zero, parameter);
        for split in [Term::TRUE].into_iter().chain(splits) {
            let test = terms.and(is_natural, split);
            if !tests.contains(&test) && tests.len() < MAX_TESTS {
                tests.push(test);
            }
        }
    }
    tests
}

/// The two integers that `equation` compares, if one starts anywhere and never changes.
fn meeting<'s>(system: &'s System, terms: &Terms, equation: Term) -> Option<(Term, &'s State)> {
    let [(a, _), (b, _)] = Comparison::of(terms, equation)?.form.parts[..] else { return None };
    let state = |var| system.states.iter().find(|s| s.var == var && terms.sort(var) == Sort::Int);
    let is_frozen = |state: &State| state.next == state.var;
    match [state(a)?, state(b)?] {
        [parameter, counter] | [counter, parameter]
            if is_frozen(parameter) && parameter.init.is_none() && !is_frozen(counter) =>
        {
            Some((parameter.var, counter))
        }
        _ => None,
    }
}

/// A sum of the counter and another variable is an address, and no bound.
fn is_bound_on(terms: &Terms, atom: Term, counter: Term) -> bool {
    Comparison::of(terms, atom).is_some_and(|Comparison { form, relation }| {
        let mut others = form.leaves().filter(|&leaf| leaf != counter);
        relation != Comparator::Equal
            && form.weight(counter).is_some()
            && others.all(|other| form.weight(other) != form.weight(counter))
    })
}
