//! The two checkers share no encoding, so each is the other's oracle.

use deferent_core::{Op, Term};

use super::*;

/// A circuit whose latches start low, and a claim of equalities and clauses about it.
fn random_claim(random: &mut fastrand::Rng) -> (System, Term) {
    let mut system = System::new("random");
    let latches = [(); 4].map(|()| system.terms.var("latch", Sort::Bool));
    let mut signals = [&latches[..], &[system.add_input("input", Sort::Bool)]].concat();
    for _ in 0..8 {
        let [left, right] = [(); 2].map(|()| *random.choice(&signals).unwrap());
        let op = random.choice([Op::And, Op::And, Op::Or, Op::Xor]).unwrap();
        signals.push(system.terms.apply(op, &[left, right]));
    }
    let mut pick = || *random.choice(&signals).unwrap();
    for latch in latches {
        system.add_state(latch, Some(Term::FALSE), pick());
    }
    let terms = &mut system.terms;
    let [a, b, c] = [(); 3].map(|()| pick());
    let (either, first, second) = (terms.or(b, c), terms.and(a, b), terms.and(a, c));
    let (factored, spread) = (terms.and(a, either), terms.or(first, second));
    let (not_a, not_b) = (terms.not(a), terms.not(b));
    let mut lemmas = [
        terms.eq(factored, spread),
        terms.eq(latches[0], latches[1]),
        terms.eq(pick(), pick()),
        terms.eq(first, second),
        terms.any([not_a, not_b, pick()]),
        terms.implies(pick(), pick()),
    ];
    random.shuffle(&mut lemmas);
    let claim = terms.all(lemmas[..3].iter().copied());
    (system, claim)
}

#[test]
fn sat_and_smt_give_the_same_answer_on_random_claims() {
    let (mut random, mut answers) = (fastrand::Rng::with_seed(7), Vec::new());
    for round in 0..200 {
        let ((system, claim), depth) = (random_claim(&mut random), 1 + round % 2);
        let Clauses { atoms, clauses, .. } = Clauses::of(&system.terms, claim);
        let checker = sat::SatChecker::new(&system, &atoms, Arc::new(|| false)).unwrap();
        let answer = checker.check(&clauses, depth, false, 1);
        assert_eq!(checker.check(&clauses, depth, false, 3), answer);
        assert_eq!(answer, smt::check(&system, claim, depth, false, &|| false), "round {round}");
        answers.push(answer);
    }
    for expected in [Ok(()), Err(CertificateError::Base), Err(CertificateError::Step)] {
        assert!(answers.iter().filter(|&answer| *answer == expected).count() >= 10, "{expected:?}");
    }
}
