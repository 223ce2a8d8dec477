//! Lemmas that hold for every value of a variable, as two claims without a quantifier.
//!
//! The first claim makes that variable a state which starts anywhere and never changes, and says
//! that the lemmas are inductive. Its steps may assume the lemmas at the listed instances, which is
//! sound because by then they have been shown for every value. The second claim says that in any
//! state, reachable or not, those instances imply the properties.

use deferent_core::{Certificate, Sort, System, Term, Universal};

use crate::claim::InductionClaim;
use crate::error::CertificateError;

pub fn claims(
    system: &System,
    properties: &[usize],
    certificate: &Certificate,
    universal: &Universal,
) -> Result<Vec<InductionClaim>, CertificateError> {
    let (mut runs, source) = (system.relation(), &certificate.lemmas.terms);
    let given = || universal.instances.iter().copied().chain([universal.variable]);
    if certificate.simple_path || given().any(|term| term.index() >= source.len()) {
        return Err(CertificateError::Malformed);
    }
    // It must be new: a variable of the system has one value in each state, and not all.
    let variable = certificate.declare_universal(&mut runs.terms);
    let variable = variable.ok_or(CertificateError::Malformed)?;
    runs.add_state(variable, None, variable);
    runs.terms.freeze();

    let terms = &mut runs.terms;
    let lemmas = terms.import(source, &certificate.lemmas.roots);
    let values = terms.import(source, &given().collect::<Vec<_>>());
    let (lemmas, values) = lemmas.zip(values).ok_or(CertificateError::Malformed)?;
    if lemmas.iter().any(|&lemma| terms.sort(lemma) != Sort::Bool)
        || values.iter().any(|&value| terms.sort(value) != Sort::Int)
    {
        return Err(CertificateError::Malformed);
    }
    let at = |value| terms.substitute(&lemmas, &mut [(variable, value)].into_iter().collect());
    let instances: Vec<Term> = values.into_iter().flat_map(at).collect();
    runs.terms.freeze();

    let mut anywhere = runs.clone();
    anywhere.states.iter_mut().for_each(|state| (state.init, state.next) = (None, state.var));
    (anywhere.initial, anywhere.guards) = (Vec::new(), Vec::new());
    instances.iter().for_each(|&instance| anywhere.add_constraint("", instance));
    runs.guards.extend(instances);

    let mut induction = Certificate::inductive(runs.terms.clone(), lemmas);
    induction.depth = certificate.depth;
    let no_lemmas = Certificate::inductive(runs.terms.clone(), Vec::new());
    Ok(vec![
        InductionClaim::new(&runs, &[], &induction)?,
        InductionClaim::new(&anywhere, properties, &no_lemmas)?,
    ])
}

#[cfg(test)]
mod tests {
    use deferent_core::{Property, PropertyKind};

    use super::*;
    use crate::check_certificate;

    /// `x` counts up from 0, and is claimed to stay below 5.
    fn counter() -> (System, Term) {
        let mut system = System::new("counter");
        let x = system.terms.var("x", Sort::Int);
        let [zero, one, five] = [0, 1, 5].map(|number| system.terms.int(number));
        let (next, bad) = (system.terms.add(x, one), system.terms.le(five, x));
        system.add_state(x, Some(zero), next);
        system.properties.push(Property::new("small", PropertyKind::Invariant, bad));
        system.finish().unwrap();
        (system, x)
    }

    #[test]
    fn a_variable_of_the_system_cannot_be_universal() {
        let (system, x) = counter();
        let mut terms = system.terms.clone();
        let (zero, minus_one) = (terms.int(0), terms.int(-1));
        // This is an invariant, and its instance at -1 would be false and so imply anything.
        let lemma = terms.le(zero, x);
        let mut proof = Certificate::inductive(terms, vec![lemma]);
        proof.universal = Some(Universal::new(x, vec![minus_one]));
        assert_eq!(check_certificate(&system, &[0], &proof), Err(CertificateError::Malformed));
    }

    #[test]
    fn lemmas_must_hold_for_every_value_and_imply_the_property() {
        let (system, x) = counter();
        let mut terms = system.terms.clone();
        let (k, zero) = (terms.var("k", Sort::Int), terms.int(0));
        let (is_negative, is_below) = (terms.lt(k, zero), terms.lt(k, x));
        let is_true_but_weak = terms.implies(is_negative, is_below);
        for lemma in [is_below, is_true_but_weak] {
            let mut proof = Certificate::inductive(terms.clone(), vec![lemma]);
            proof.universal = Some(Universal::new(k, vec![x]));
            assert_eq!(check_certificate(&system, &[0], &proof), Err(CertificateError::Base));
        }
    }
}
