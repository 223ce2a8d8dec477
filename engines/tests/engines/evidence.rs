//! The checker refuses evidence that has been tampered with.

use deferent_core::{Certificate, Sort, System, Term};
use deferent_engines::{Answer, CertificateError, check_certificate};

use crate::{counter, decide, equals, forbid, options};

const SORTS: [Sort; 2] = [Sort::BitVec(6), Sort::Int];

/// A counter that stays below 10 and so is never 20.
fn bounded(sort: Sort) -> (System, Term) {
    let mut system = System::new("bounded");
    let count = counter(&mut system, sort, 10);
    let bad = equals(&mut system, count, 20);
    forbid(&mut system, bad);
    (system, count)
}

fn range(system: &System, count: Term, low: i64, high: i64) -> Certificate {
    let mut terms = system.terms.clone();
    let [low, high] = [low, high].map(|value| terms.number(terms.sort(count), value));
    let roots = vec![terms.le(low, count), terms.le(count, high)];
    Certificate::inductive(terms, roots)
}

#[test]
fn a_corrupted_invariant_is_refused() {
    for sort in SORTS {
        let (system, count) = bounded(sort);
        let check = |low, high| check_certificate(&system, &[0], &range(&system, count, low, high));
        assert_eq!(check(0, 9), Ok(()));
        assert_eq!(check(1, 9), Err(CertificateError::Base));
        assert_eq!(check(0, 8), Err(CertificateError::Step));
        assert_eq!(check(0, 19), Err(CertificateError::Step));
    }
}

#[test]
fn a_found_invariant_is_refused_without_its_lemmas() {
    for sort in SORTS {
        let (system, _) = bounded(sort);
        let outcomes = decide(&system, &["ic3"], &options(None));
        let Answer::Proved(certificate) = &outcomes[0].answer else { panic!("{outcomes:?}") };
        let mut bare = Certificate::clone(certificate);
        bare.lemmas.roots.clear();
        assert_eq!(check_certificate(&system, &[0], &bare), Err(CertificateError::Step));
    }
}

#[test]
fn depth_counts_in_the_base_and_in_the_step() {
    for sort in SORTS {
        let (mut system, count) = bounded(sort);
        let reached = equals(&mut system, count, 5);
        forbid(&mut system, reached);
        let check = |property: usize, depth: usize| {
            let mut certificate = Certificate::inductive(system.terms.clone(), Vec::new());
            certificate.depth = depth;
            check_certificate(&system, &[property], &certificate)
        };
        assert_eq!(check(0, 0), Err(CertificateError::Malformed));
        assert_eq!(check(0, 10), Err(CertificateError::Step));
        assert_eq!(check(0, 11), Ok(()));
        assert_eq!(check(1, 12), Err(CertificateError::Base));
    }
}

#[test]
fn a_lemma_about_another_model_is_refused() {
    let (system, _) = bounded(Sort::Int);
    let mut terms = system.terms.clone();
    let stranger = terms.var("stranger", Sort::Bool);
    let certificate = Certificate::inductive(terms, vec![stranger]);
    assert_eq!(check_certificate(&system, &[0], &certificate), Err(CertificateError::Malformed));
}
