//! The methods on bits that suit one kind of circuit each, on circuits of that kind.

use deferent_core::{Op, Registry, Scalar, Sort, System, Term};
use deferent_engines::{Answer, Outcome, Portfolio, RaceOptions};
use fastrand::Rng;

use crate::{equals, failing_step, forbid, is_proved, options};

/// The outcomes on one thread, with the engine and the options that `-e` would take.
pub fn run_alone(system: &System, choice: &str, bound: Option<usize>) -> Vec<Outcome> {
    let mut registry = Registry::default();
    deferent_engines::register(&mut registry);
    let options = RaceOptions { threads: 1, ..options(bound) };
    let result =
        Portfolio::select(&registry, &[choice]).unwrap().race(system, &options, &mut |_| {});
    assert_eq!(result.internal_errors, [""; 0], "{} with {choice}", system.name);
    result.outcomes
}

fn outcome(system: &System, choice: &str) -> Outcome {
    run_alone(system, choice, None).remove(0)
}

/// Two counters, of which `up` counts `length` steps and `down` then takes over. An input picks the
/// one that moves. A wrong pick is recorded in `legal`, and spoils both.
fn relay(length: i64, forbidden: i64) -> System {
    let mut system = System::new("relay");
    let sort = Sort::BitVec(12);
    let [pick_up, pick_down] =
        ["pick up", "pick down"].map(|name| system.add_input(name, Sort::Bool));
    let terms = &mut system.terms;
    let [up, down] = ["up", "down"].map(|name| terms.var(name, sort));
    let legal = terms.var("legal", Sort::Bool);
    let [zero, one, three, end] = [0, 1, 3, length].map(|value| terms.number(sort, value));
    let (up_is_done, down_is_done) = (terms.eq(up, end), terms.eq(down, end));
    let (up_may, down_is_open) = (terms.not(up_is_done), terms.not(down_is_done));
    let down_may = terms.and(up_is_done, down_is_open);
    let picks = [terms.eq(pick_up, up_may), terms.eq(pick_down, down_may), legal];
    let stays_legal = terms.all(picks);
    let stride = terms.ite(legal, one, three);
    let [next_up, next_down] = [(pick_up, up), (pick_down, down)].map(|(pick, count)| {
        let more = terms.add(count, stride);
        terms.ite(pick, more, count)
    });
    system.add_state(up, Some(zero), next_up);
    system.add_state(down, Some(zero), next_down);
    system.add_state(legal, Some(Term::TRUE), stays_legal);
    let is_forbidden = equals(&mut system, down, forbidden);
    let bad = system.terms.and(legal, is_forbidden);
    forbid(&mut system, bad);
    system
}

#[test]
fn explicit_search_decides_what_lies_thousands_of_steps_deep() {
    assert_eq!(failing_step(&outcome(&relay(1500, 1400), "reach")), Some(2900));
    assert!(is_proved(&outcome(&relay(1500, 1501), "reach")));
}

/// A random function of five bits, written backwards: each step guesses a state that the function
/// takes to the present one. Gives the system, and whether it is safe.
fn guessing_circuit(seed: u64) -> (System, bool) {
    let mut random = Rng::with_seed(seed);
    let mut system = System::new(format!("guessing circuit {seed}"));
    let choice = system.add_input("choice", Sort::Bool);
    let guesses = [(); 5].map(|()| system.add_input("guess", Sort::Bool));
    let terms = &mut system.terms;
    let bits = guesses.map(|_| terms.var("bit", Sort::Bool));
    let [started, legal] = ["started", "legal"].map(|name| terms.var(name, Sort::Bool));
    // Each bit is `a ^ (b & c)`, negated or not, where the sixth operand is the choice.
    let rules = bits.map(|_| ([(); 3].map(|()| random.usize(..6)), random.bool()));
    let operands = [&guesses[..], &[choice]].concat();
    let mut fits = vec![legal];
    for (&bit, ([a, b, c], negated)) in bits.iter().zip(rules) {
        let both = terms.and(operands[b], operands[c]);
        let value = terms.apply(Op::Xor, &[operands[a], both]);
        let value = if negated { terms.not(value) } else { value };
        fits.push(terms.eq(bit, value));
    }
    let [first, last] = [(); 2].map(|()| random.usize(..32));
    let mut spells = |word: [Term; 5], value: usize| {
        let lit = |at: usize| if value >> at & 1 == 1 { word[at] } else { terms.not(word[at]) };
        let lits: Vec<Term> = (0..5).map(lit).collect();
        terms.all(lits)
    };
    let (starts_right, is_last) = (spells(guesses, first), spells(bits, last));
    let steps_right = terms.all(fits);
    let (stays_legal, bad) =
        (terms.ite(started, steps_right, starts_right), terms.and(legal, is_last));
    for (bit, guess) in bits.into_iter().zip(guesses) {
        system.add_state(bit, Some(Term::FALSE), guess);
    }
    system.add_state(started, Some(Term::FALSE), Term::TRUE);
    system.add_state(legal, Some(Term::FALSE), stays_legal);
    forbid(&mut system, bad);

    let image = |operands: usize| {
        let bit = |at: usize| operands >> at & 1;
        let values =
            rules.map(|([a, b, c], negated)| bit(a) ^ bit(b) & bit(c) ^ usize::from(negated));
        values.iter().rev().fold(0, |state, value| 2 * state + value)
    };
    let (mut seen, mut pending) = ([false; 32], vec![last]);
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut seen[state], true) {
            pending.extend([image(state), image(state + 32)]);
        }
    }
    (system, !seen[first])
}

#[test]
fn a_circuit_that_guesses_its_steps_is_decided_backwards() {
    let mut counts = [0; 2];
    for seed in 0..60 {
        let (system, is_safe) = guessing_circuit(seed);
        for choice in ["ic3:backward=on", "reach:backward=on"] {
            let outcome = outcome(&system, choice);
            if !matches!(outcome.answer, Answer::Unknown(_)) {
                assert_eq!(is_proved(&outcome), is_safe, "seed {seed}, {choice}");
                counts[usize::from(is_safe)] += 1;
            }
        }
    }
    assert!(counts[0] >= 10 && counts[1] >= 30, "{counts:?}");
}

#[test]
fn a_circuit_that_is_no_function_backwards_says_so() {
    let Answer::Unknown(reason) = outcome(&relay(5, 9), "ic3:backward=on").answer else { panic!() };
    assert!(reason.contains("no function backwards"), "{reason}");
}

/// One copy delays the sum of two accumulators, and the other adds their delayed values.
fn retimed_pair() -> System {
    let mut system = System::new("retimed pair");
    let sort = Sort::BitVec(10);
    let zero = system.terms.zero(sort);
    let register = |system: &mut System, next: &dyn Fn(&mut System, Term) -> Term| {
        let var = system.terms.var("register", sort);
        let next = next(system, var);
        system.add_state(var, Some(zero), next).var
    };
    let [left, right] = ["left", "right"].map(|name| system.add_input(name, sort));
    let sum = system.terms.add(left, right);
    let late_sum = register(&mut system, &|_, _| sum);
    let [late_left, late_right] = [left, right].map(|input| register(&mut system, &|_, _| input));
    let sum_of_late = system.terms.add(late_left, late_right);
    let totals = [late_sum, sum_of_late]
        .map(|step| register(&mut system, &|system, total| system.terms.add(total, step)));
    let early = register(&mut system, &|system, total| system.terms.add(total, sum));
    let delayed = register(&mut system, &|_, _| early);
    let agree = [totals[0], totals[1]].map(|total| system.terms.eq(total, delayed));
    let agree = system.terms.all(agree);
    let bad = system.terms.not(agree);
    forbid(&mut system, bad);
    system
}

#[test]
fn a_thorough_reduction_proves_retimed_copies_equal() {
    let outcome = outcome(&retimed_pair(), "ic3:thorough=4");
    assert!(is_proved(&outcome), "{outcome:?}");
}

/// A memory of `address_bits`, and a test bench that keeps its own copy of one word. With
/// `is_faulty`, the bench misses the writes of the value 200.
fn watched_memory(address_bits: u32, is_faulty: bool, watches_any_word: bool) -> System {
    let mut system = System::new("watched memory");
    let (index, element) = (Scalar::BitVec(address_bits), Scalar::BitVec(8));
    let place = system.add_input("place", index.into());
    let value = system.add_input("value", element.into());
    let is_missed = equals(&mut system, value, 200);
    let terms = &mut system.terms;
    let memory = terms.var("memory", Sort::Array { index, element });
    let (watched, copy) = (terms.var("watched", index.into()), terms.var("copy", element.into()));
    let zero = terms.zero(element.into());
    let blank = terms.apply(Op::ConstArray(index), &[zero]);
    let written = terms.apply(Op::Store, &[memory, place, value]);
    // A bench that follows the latest write has no address that stays.
    let next_watched = if watches_any_word { place } else { watched };
    let is_hit = terms.eq(place, next_watched);
    let is_noticed = if is_faulty { terms.not(is_missed) } else { Term::TRUE };
    let updates = terms.and(is_hit, is_noticed);
    let next_copy = terms.ite(updates, value, copy);
    let stored = terms.apply(Op::Select, &[memory, watched]);
    let agrees = terms.eq(stored, copy);
    let bad = terms.not(agrees);
    system.add_state(memory, Some(blank), written);
    system.add_state(watched, None, next_watched);
    system.add_state(copy, Some(zero), next_copy);
    forbid(&mut system, bad);
    system
}

#[test]
fn a_memory_too_large_for_gates_is_proved_by_one_cell() {
    assert!(is_proved(&outcome(&watched_memory(30, false, false), "cegar")));
    assert_eq!(failing_step(&outcome(&watched_memory(30, true, false), "cegar")), Some(1));
}

#[test]
fn a_memory_that_the_proof_needs_comes_back() {
    assert_eq!(failing_step(&outcome(&watched_memory(6, true, true), "cegar")), Some(1));
}

#[test]
fn only_the_product_that_the_proof_needs_comes_back() {
    let mut system = System::new("products");
    let [needed, idle] = [12, 64].map(|width| {
        let sort = Sort::BitVec(width);
        let [left, right] = ["left", "right"].map(|name| system.add_input(name, sort));
        let terms = &mut system.terms;
        let (even, register) = (terms.add(left, left), terms.var("product", sort));
        let (product, zero) = (terms.apply(Op::Mul, &[even, right]), terms.zero(sort));
        system.add_state(register, Some(zero), product).var
    });
    let both = [equals(&mut system, needed, 7), equals(&mut system, idle, 6)];
    let bad = system.terms.all(both);
    forbid(&mut system, bad);
    assert!(is_proved(&outcome(&system, "cegar")));
}

#[test]
fn leaps_find_a_deep_failure_and_clear_no_step() {
    assert_eq!(failing_step(&outcome(&relay(20, 15), "bmc:leap=10")), Some(35));
    let safe = run_alone(&relay(20, 21), "bmc:leap=10", Some(30)).remove(0);
    assert!(matches!(safe.answer, Answer::Unknown(_)) && safe.depth.is_none(), "{safe:?}");
}
