//! What a certificate claims, and the part of the system that it is about.

use deferent_core::{Certificate, Op, Sort, System, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::CertificateError;

/// A Boolean term, and the value that it must have.
pub type TermLiteral = (Term, bool);

/// The statement that `invariant` holds in every step, by induction over `depth` steps.
pub struct InductionClaim {
    /// The cone of the invariant and of all restrictions.
    pub system: System,
    /// The conjunction of the lemmas and the properties.
    pub invariant: Term,
    pub depth: usize,
    pub simple_path: bool,
}

impl InductionClaim {
    pub fn new(
        system: &System,
        properties: &[usize],
        certificate: &Certificate,
    ) -> Result<InductionClaim, CertificateError> {
        let &Certificate { ref lemmas, depth, simple_path, .. } = certificate;
        let mut terms = system.terms.clone();
        let mut conjuncts =
            terms.import(&lemmas.terms, &lemmas.roots).ok_or(CertificateError::Malformed)?;
        for &property in properties {
            let property = system.properties.get(property).ok_or(CertificateError::Malformed)?;
            conjuncts.push(terms.not(property.bad));
        }
        if depth == 0 || conjuncts.iter().any(|&conjunct| terms.sort(conjunct) != Sort::Bool) {
            return Err(CertificateError::Malformed);
        }
        let invariant = terms.all(conjuncts.iter().copied());
        let mut whole = System::new(&system.name);
        whole.terms = terms;
        whole.inputs = system.inputs.clone();
        whole.states = system.states.clone();
        whole.initial = system.initial.clone();
        whole.constraints = system.constraints.clone();
        whole.guards = system.guards.clone();
        let system = whole.slice_with(Vec::new(), &[invariant]);
        let mut claim = InductionClaim { system, invariant, depth, simple_path };
        claim.fill_in_parameters(&conjuncts.into_iter().collect());
        Ok(claim)
    }

    /// Replaces each word that starts as a constant and never changes, if a lemma says so. A
    /// product with a parameter would otherwise be a whole multiplier, or not linear.
    fn fill_in_parameters(&mut self, lemmas: &FxHashSet<Term>) {
        let System { terms, states, initial, constraints, guards, .. } = &mut self.system;
        let mut values = FxHashMap::default();
        for state in states.iter().filter(|state| state.next == state.var) {
            if let Some(init) = state.init
                && terms.value(init).is_some()
                && terms.sort(init) != Sort::Bool
                && lemmas.contains(&terms.eq(state.var, init))
            {
                values.insert(state.var, init);
            }
        }
        if values.is_empty() {
            return;
        }
        states.retain(|state| !values.contains_key(&state.var));
        let mut fill = |term: &mut Term| *term = terms.substitute(&[*term], &mut values)[0];
        for state in states {
            state.init.iter_mut().for_each(&mut fill);
            fill(&mut state.next);
        }
        constraints.iter_mut().for_each(|constraint| fill(&mut constraint.term));
        initial.iter_mut().chain(guards).for_each(&mut fill);
        fill(&mut self.invariant);
    }

    /// Every term that the check looks at, arguments first.
    pub fn subterms(&self) -> Vec<Term> {
        self.system.terms.subterms(self.system.roots().chain([self.invariant]))
    }

    /// The invariant as a conjunction of clauses.
    pub fn clauses(&self) -> Vec<Vec<TermLiteral>> {
        let terms = &self.system.terms;
        let mut clauses = Vec::new();
        for conjunct in terms.flatten(Op::And, self.invariant) {
            let (atom, value) = literal(terms, conjunct);
            match (terms.op(atom), terms.args(atom)) {
                (op @ (Op::Eq | Op::Xor), &[left, right]) if terms.sort(left) == Sort::Bool => {
                    let are_equal = (op == Op::Eq) == value;
                    clauses.push(vec![(left, true), (right, !are_equal)]);
                    clauses.push(vec![(left, false), (right, are_equal)]);
                }
                _ => {
                    let options = terms.flatten(Op::Or, conjunct).into_iter();
                    clauses.push(options.map(|option| literal(terms, option)).collect());
                }
            }
        }
        clauses
    }

    /// The options of a clause, each as a conjunction.
    pub fn cases(&self, clause: &[TermLiteral]) -> Vec<Vec<TermLiteral>> {
        let terms = &self.system.terms;
        let conjuncts = |&(option, value): &TermLiteral| match value {
            true => terms.flatten(Op::And, option).into_iter().map(|t| literal(terms, t)).collect(),
            false => vec![(option, false)],
        };
        clause.iter().map(conjuncts).collect()
    }
}

fn literal(terms: &Terms, term: Term) -> TermLiteral {
    match (terms.op(term), terms.args(term)) {
        (Op::Not, &[inner]) => (inner, false),
        _ => (term, true),
    }
}
