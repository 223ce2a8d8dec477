//! Every engine against explicit-state search, on small random systems.

use std::collections::BTreeSet;

use deferent_core::{Op, Sort, System, Term, Value, eval};
use deferent_engines::{Answer, check_certificate};
use fastrand::Rng;

use crate::circuits::run_alone;
use crate::{decide, failing_step, forbid, is_proved, options};

/// Makes random terms, mostly from recent ones.
struct Generator {
    random: Rng,
    system: System,
    booleans: Vec<Term>,
    numbers: Vec<Term>,
    modes: Vec<Term>,
    /// Bits send the system to the SAT engines, and integers to the SMT ones.
    number_sort: Sort,
}

impl Generator {
    fn pool(&mut self, sort: Sort) -> &mut Vec<Term> {
        match sort {
            Sort::Bool => &mut self.booleans,
            Sort::Enum(_) => &mut self.modes,
            _ => &mut self.numbers,
        }
    }

    fn pick(&mut self, sort: Sort) -> Term {
        let length = self.pool(sort).len();
        let position = self.random.usize(..length).max(self.random.usize(..length));
        self.pool(sort)[position]
    }

    fn constant(&mut self, sort: Sort) -> Term {
        let value = self.random.choice(values(sort)).unwrap();
        self.system.terms.constant(value)
    }

    fn grow(&mut self, mode: Sort) {
        let number = self.number_sort;
        let (op, sorts) = match self.random.usize(..11) {
            0 | 1 => (Op::And, vec![Sort::Bool; 2]),
            2 => (Op::Or, vec![Sort::Bool; 2]),
            3 => (Op::Xor, vec![Sort::Bool; 2]),
            4 => (Op::Not, vec![Sort::Bool]),
            5 => (Op::Eq, vec![number; 2]),
            6 => (Op::Lt, vec![number; 2]),
            7 => (Op::Eq, vec![mode; 2]),
            8 => (Op::Add, vec![number; 2]),
            9 => (Op::Ite, vec![Sort::Bool, number, number]),
            _ => (Op::Ite, vec![Sort::Bool, mode, mode]),
        };
        let arguments: Vec<Term> = sorts.into_iter().map(|sort| self.pick(sort)).collect();
        let mut term = self.system.terms.apply(op, &arguments);
        if op == Op::Add && number == Sort::Int {
            let eight = self.system.terms.int(8);
            term = self.system.terms.apply(Op::ModEuclid, &[term, eight]);
        }
        if self.system.terms.value(term).is_none() {
            self.pool(self.system.terms.sort(term)).push(term);
        }
    }

    fn unlikely(&mut self) -> Term {
        let (a, b) = (self.pick(Sort::Bool), self.pick(Sort::Bool));
        self.system.terms.and(a, b)
    }

    fn likely(&mut self) -> Term {
        let unlikely = self.unlikely();
        self.system.terms.not(unlikely)
    }
}

fn values(sort: Sort) -> Vec<Value> {
    match sort {
        Sort::Bool => vec![Value::Bool(false), Value::Bool(true)],
        Sort::Enum(id) => (0..3).map(|variant| Value::Enum(id, variant)).collect(),
        Sort::BitVec(width) => (0..8).map(|value| Value::bits(width, value)).collect(),
        _ => (0..8).map(Value::int).collect(),
    }
}

pub fn random_system(seed: u64, number_sort: Sort) -> System {
    let mut system = System::new(format!("random system {seed}"));
    let mode = Sort::Enum(system.terms.declare_enum(["a", "b", "c"]));
    let (booleans, numbers, modes) = Default::default();
    let mut g =
        Generator { random: Rng::with_seed(seed), system, booleans, numbers, modes, number_sort };
    for sort in [number_sort, number_sort, mode] {
        let constant = g.constant(sort);
        g.pool(sort).push(constant);
    }
    let inputs = [g.system.add_input("in", Sort::Bool), g.system.add_input("choice", mode)];
    let sorts = [Sort::Bool, Sort::Bool, Sort::Bool, mode, number_sort, number_sort];
    let states = sorts.map(|sort| g.system.terms.var("s", sort));
    inputs.iter().chain(&states).for_each(|&var| g.pool(g.system.terms.sort(var)).push(var));
    (0..30).for_each(|_| g.grow(mode));
    for (position, (&var, sort)) in states.iter().zip(sorts).enumerate() {
        let init = match g.random.usize(..10) {
            0 if sort != Sort::Int => None,
            1 if position > 0 && sorts[position - 1] == sort => Some(states[position - 1]),
            2 if position == 0 => Some(inputs[0]),
            _ => Some(g.constant(sort)),
        };
        let next = g.pick(sort);
        g.system.add_state(var, init, next);
    }
    let [constraint, guard, initial] =
        [4, 4, 6].map(|odds| (g.random.usize(..odds) == 0).then(|| g.likely()));
    constraint.inspect(|&term| g.system.add_constraint("c", term));
    g.system.guards.extend(guard);
    g.system.initial.extend(initial);
    for _ in 0..[1, 1, 3][g.random.usize(..3)] {
        let (state, value) = (states[g.random.usize(4..6)], g.constant(number_sort));
        let (has_value, condition) = (g.system.terms.eq(state, value), g.pick(Sort::Bool));
        let bad = g.system.terms.and(has_value, condition);
        forbid(&mut g.system, bad);
    }
    g.system
}

fn assignments(system: &System, vars: impl Iterator<Item = Term>) -> Vec<Vec<Value>> {
    vars.fold(vec![Vec::new()], |partial, var| {
        let options = values(system.terms.sort(var));
        let extend = |start: &Vec<Value>| -> Vec<_> {
            options.iter().map(|value| [&start[..], std::slice::from_ref(value)].concat()).collect()
        };
        partial.iter().flat_map(extend).collect()
    })
}

/// For each property the first step in which it can fail, by breadth-first search.
fn explore(system: &System) -> Vec<Option<usize>> {
    let terms = &system.terms;
    let order = terms.subterms(system.roots());
    let state_vars = || system.states.iter().map(|state| state.var);
    let input_vars = || system.inputs.iter().map(|input| input.var);
    let all_inputs = assignments(system, input_vars());
    let starts_right = |state: &Vec<Value>| {
        let constants = system.states.iter().map(|s| s.init.and_then(|init| terms.value(init)));
        constants.zip(state).all(|(init, value)| init.is_none_or(|init| init == value))
    };
    let mut layer: Vec<_> =
        assignments(system, state_vars()).into_iter().filter(starts_right).collect();
    let (mut seen, mut failures) = (BTreeSet::new(), vec![None; system.properties.len()]);
    let mut value = vec![Value::Bool(false); terms.len()];
    for step in 0.. {
        let mut successors = Vec::new();
        for (state, inputs) in layer.iter().flat_map(|s| all_inputs.iter().map(move |i| (s, i))) {
            let given = state_vars().zip(state).chain(input_vars().zip(inputs));
            given.for_each(|(var, given)| value[var.index()] = given.clone());
            for &term in order.iter().filter(|&&term| !terms.is_var(term)) {
                let arguments: Vec<&Value> =
                    terms.args(term).iter().map(|a| &value[a.index()]).collect();
                let constant = terms.value(term).cloned();
                value[term.index()] =
                    constant.unwrap_or_else(|| eval::apply(terms.op(term), &arguments));
            }
            let holds = |term: &Term| value[term.index()].is_true();
            let is_initial = system.initial.iter().all(holds)
                && (system.states.iter())
                    .all(|s| s.init.is_none_or(|init| value[init.index()] == value[s.var.index()]));
            if (step > 0 || is_initial) && system.constraints.iter().all(|c| holds(&c.term)) {
                for (failure, property) in failures.iter_mut().zip(&system.properties) {
                    *failure = failure.or(holds(&property.bad).then_some(step));
                }
                let next: Vec<Value> =
                    system.states.iter().map(|s| value[s.next.index()].clone()).collect();
                if system.guards.iter().all(holds) && seen.insert(next.clone()) {
                    successors.push(next);
                }
            }
        }
        if successors.is_empty() {
            break;
        }
        layer = successors;
    }
    failures
}

fn compare(seeds: u64, number_sort: Sort, line_ups: &[&[&str]]) {
    let (mut safe, mut deep) = (0, 0);
    for seed in 0..seeds {
        let system = random_system(seed, number_sort);
        let expected = explore(&system);
        safe += expected.iter().filter(|failure| failure.is_none()).count();
        deep += expected.iter().filter(|&&failure| failure > Some(1)).count();
        let deepest = expected.iter().flatten().max().map_or(0, |&step| step);
        for &names in line_ups {
            let is_complete = names.contains(&"ic3");
            let outcomes = decide(&system, names, &options((!is_complete).then_some(deepest + 3)));
            for (property, (outcome, &failure)) in outcomes.iter().zip(&expected).enumerate() {
                let case = format!("seed {seed}, {names:?}, property {property}: {outcome:?}");
                match failure {
                    Some(_) if names == ["bmc"] => {
                        assert_eq!(failing_step(outcome), failure, "{case}")
                    }
                    Some(_) => assert!(failing_step(outcome) >= failure, "{case}"),
                    None if is_complete => assert!(is_proved(outcome), "{case}"),
                    None => assert_eq!(failing_step(outcome), None, "{case}"),
                }
                if let Answer::Proved(certificate) = &outcome.answer {
                    assert_eq!(
                        check_certificate(&system, &[property], certificate),
                        Ok(()),
                        "{case}"
                    );
                }
            }
        }
    }
    assert!(safe as u64 > seeds / 4 && deep as u64 > seeds / 20, "{safe} safe, {deep} deep");
}

#[test]
fn bit_level_engines_agree_with_explicit_search() {
    compare(300, Sort::BitVec(3), &[&["bmc"], &["kind"], &["ic3"], &["bmc", "kind", "ic3", "sim"]]);
}

#[test]
fn explicit_search_and_thorough_reduction_agree_with_the_reference() {
    for seed in 0..200 {
        let system = random_system(seed, Sort::BitVec(3));
        let expected = explore(&system);
        for choice in ["reach", "reach:reduce=off,search-share=0", "ic3:thorough=4"] {
            for (outcome, &failure) in run_alone(&system, choice, None).iter().zip(&expected) {
                let case = format!("seed {seed}, {choice}: {outcome:?}");
                assert_eq!(is_proved(outcome), failure.is_none(), "{case}");
                assert!(failing_step(outcome) >= failure, "{case}");
            }
        }
    }
}

#[test]
fn word_level_engines_agree_with_explicit_search() {
    compare(
        40,
        Sort::Int,
        &[&["bmc"], &["kind"], &["ic3"], &["ic3", "invgen", "narrow", "accel", "sim"]],
    );
}
