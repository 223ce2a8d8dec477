//! Random circuits are small enough to try every path.

use std::sync::Arc;

use deferent_core::{Op, Sort, System, Term};

use super::{answer, claim};
use crate::{CertificateError, Stop, sat, smt};

const LATCHES: usize = 3;

/// A circuit with one input, perhaps a constraint and a guard, and a claim about it.
fn random_claim(random: &mut fastrand::Rng) -> (System, Term) {
    let mut system = System::new("random");
    let latches = [(); LATCHES].map(|()| system.terms.var("latch", Sort::Bool));
    let mut signals = [&latches[..], &[system.add_input("input", Sort::Bool)]].concat();
    for _ in 0..8 {
        let operands = [(); 2].map(|()| *random.choice(&signals).unwrap());
        let op = random.choice([Op::And, Op::And, Op::Or, Op::Xor, Op::Eq]).unwrap();
        signals.push(system.terms.apply(op, &operands));
    }
    let [a, b, c, d, constraint, guard] = [(); 6].map(|()| *random.choice(&signals).unwrap());
    for latch in latches {
        let init = (random.u8(..8) > 0).then_some(Term::FALSE);
        system.add_state(latch, init, *random.choice(&signals).unwrap());
    }
    match random.u8(..4) {
        0 => system.add_constraint("constraint", constraint),
        1 => system.guards.push(guard),
        _ => {}
    }
    let terms = &mut system.terms;
    let (not_a, differ) = (terms.not(a), terms.xor(b, c));
    let lemmas = [terms.eq(a, d), terms.not(differ), terms.any([not_a, b, d]), terms.implies(c, d)];
    let invariant = terms.all(lemmas.into_iter().filter(|_| random.bool()));
    (system, invariant)
}

/// What the definition of a certificate says. A step is a number: its latches, then its input.
fn by_enumeration(
    system: &System,
    invariant: Term,
    depth: usize,
    simple_path: bool,
) -> Result<(), CertificateError> {
    let vars = system.states.iter().map(|state| state.var).chain([system.inputs[0].var]);
    let holds = |term: Term, step: usize| {
        let values = vars.clone().enumerate().map(|(at, var)| (var, (step >> at & 1 == 1).into()));
        system.terms.clone().substitute(&[term], &mut values.collect()) == [Term::TRUE]
    };
    let latches = |step: usize| step % (1 << LATCHES);
    let steps: Vec<usize> = (0..2 << LATCHES)
        .filter(|&step| system.constraints.iter().all(|constraint| holds(constraint.term, step)))
        .collect();
    let extended = |paths: Vec<Vec<usize>>| {
        let mut longer = Vec::new();
        for path in paths {
            let last = path[path.len() - 1];
            if holds(invariant, last) && system.guards.iter().all(|&guard| holds(guard, last)) {
                let bits = system.states.iter().rev().map(|state| holds(state.next, last));
                let next = bits.fold(0, |number, bit| 2 * number + usize::from(bit));
                let successors = steps.iter().filter(|&&step| latches(step) == next);
                longer.extend(successors.map(|&step| [&path[..], &[step]].concat()));
            }
        }
        longer
    };
    let fails = |path: &Vec<usize>| !holds(invariant, path[path.len() - 1]);
    let mut paths: Vec<Vec<usize>> = steps.iter().map(|&step| vec![step]).collect();
    let mut runs = paths.clone();
    runs.retain(|run| system.states.iter().all(|s| s.init.is_none() || !holds(s.var, run[0])));
    for _ in 0..depth + usize::from(simple_path) {
        if runs.iter().any(fails) {
            return Err(CertificateError::Base);
        }
        runs = extended(runs);
    }
    for _ in 0..depth {
        paths = extended(paths);
    }
    if simple_path {
        paths.retain(|path| (0..=depth).all(|i| (0..i).all(|j| latches(path[i] ^ path[j]) != 0)));
    }
    if paths.iter().any(fails) { Err(CertificateError::Step) } else { Ok(()) }
}

#[test]
fn both_solvers_agree_with_enumeration_on_random_claims() {
    let (mut random, mut answers) = (fastrand::Rng::with_seed(7), Vec::new());
    for round in 0..150 {
        let (system, invariant) = random_claim(&mut random);
        let (depth, simple_path) = (1 + round % 3, round % 2 == 0);
        let expected = by_enumeration(&system, invariant, depth, simple_path);
        assert_eq!(answer(&claim(&system, invariant, depth, simple_path)), expected, "{round}");
        answers.push(expected);
    }
    for expected in [Ok(()), Err(CertificateError::Base), Err(CertificateError::Step)] {
        assert!(answers.iter().filter(|&answer| *answer == expected).count() >= 8, "{expected:?}");
    }
}

/// Latches that stay low, but for one that follows an input.
fn many_latches(count: usize, faulty: usize) -> (System, Term) {
    let mut system = System::new("many");
    let (input, mut invariant) = (system.add_input("input", Sort::Bool), Term::TRUE);
    for position in 0..count {
        let latch = system.terms.var("latch", Sort::Bool);
        system.add_state(latch, Some(Term::FALSE), if position == faulty { input } else { latch });
        let is_low = system.terms.not(latch);
        invariant = system.terms.and(invariant, is_low);
    }
    (system, invariant)
}

#[test]
fn no_clause_falls_between_the_threads() {
    let (count, never): (usize, Stop) = (101, Arc::new(|| false));
    for faulty in 0..=count {
        let (system, invariant) = many_latches(count, faulty);
        let answer = sat::check(&claim(&system, invariant, 1, false), 1 + faulty % 4, &never);
        assert_eq!(answer, if faulty < count { Err(CertificateError::Step) } else { Ok(()) });
    }
}

/// A counter of 7 bits that wraps after `count` values, and that it has one of them but `missing`.
fn one_of_many_values(count: usize, missing: usize) -> (System, Term) {
    let mut system = System::new("values");
    let bits = [(); 7].map(|()| system.terms.var("bit", Sort::Bool));
    let terms = &mut system.terms;
    let mut has_value = |value: usize| {
        let literal = |at: usize| if value >> at & 1 == 1 { bits[at] } else { terms.not(bits[at]) };
        let literals: Vec<Term> = (0..bits.len()).map(literal).collect();
        terms.all(literals)
    };
    let values: Vec<Term> = (0..count).map(&mut has_value).collect();
    for (at, bit) in bits.into_iter().enumerate() {
        let sets_it = (0..count).filter(|value| ((value + 1) % count) >> at & 1 == 1);
        let next = system.terms.any(sets_it.map(|value| values[value]));
        system.add_state(bit, Some(Term::FALSE), next);
    }
    let invariant = system.terms.any((0..count).filter(|&v| v != missing).map(|v| values[v]));
    (system, invariant)
}

#[test]
fn no_case_of_a_long_disjunction_is_left_out() {
    let (count, never): (usize, Stop) = (70, Arc::new(|| false));
    for missing in 0..=count {
        let (system, invariant) = one_of_many_values(count, missing);
        let expected = match missing {
            0 => Err(CertificateError::Base),
            _ if missing < count => Err(CertificateError::Step),
            _ => Ok(()),
        };
        let claim = claim(&system, invariant, 1, false);
        assert_eq!(sat::check(&claim, 1 + missing % 4, &never), expected, "{missing}");
    }
}

#[test]
fn a_stopped_check_is_undecided() {
    // No two of 14 pigeons share one of 13 holes, which takes either solver hours to refute.
    let mut system = System::new("pigeons");
    let pigeons = [(); 14].map(|()| system.add_input("pigeon", Sort::BitVec(4)));
    let terms = &mut system.terms;
    let (holes, mut invariant) = (terms.bits(4, 13), Term::FALSE);
    for (position, &pigeon) in pigeons.iter().enumerate() {
        let mut flaws = vec![terms.apply(Op::UnsignedLe, &[holes, pigeon])];
        flaws.extend(pigeons[..position].iter().map(|&other| terms.eq(pigeon, other)));
        invariant = terms.any(flaws.into_iter().chain([invariant]));
    }
    let (claim, always): (_, Stop) = (claim(&system, invariant, 1, false), Arc::new(|| true));
    assert_eq!(sat::check(&claim, 1, &always), Err(CertificateError::stopped()));
    assert_eq!(smt::check(&claim, 0, &always), Err(CertificateError::stopped()));
    let never: Stop = Arc::new(|| false);
    assert!(matches!(smt::check(&claim, 10_000, &never), Err(CertificateError::Undecided(_))));
}
