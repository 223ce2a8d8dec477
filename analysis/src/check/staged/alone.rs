//! Decides a contract on its component alone, once for all components with the same encoding.

use std::fmt::Write;
use std::rc::Rc;

use deferent_core::{Certificate, Op, Property, Sort, System, Term};
use deferent_engines::{Answer, Event, Outcome};
use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::Proof;
use super::{Listener, share};
use crate::problem::{Contracted, Problem};
use crate::search::{ASIDE, Search};

/// What is known of one goal of a component alone.
pub(super) struct Decided {
    pub outcome: Outcome,
    /// The conjuncts of its certificate, and last its own claim. Each comes with the positions of
    /// the assumptions that it needs in its own step; in earlier steps it may use all.
    pub lemmas: Vec<(Term, Vec<usize>)>,
}

/// The results for one encoding, in the terms of the first component that had it.
pub(super) struct Shared {
    pub path: String,
    /// One for each goal of the problem.
    pub decided: Vec<Decided>,
    variables: Vec<Term>,
}

/// The results so far, by the listing of their encoding.
#[derive(Default)]
pub(super) struct Encodings(FxHashMap<String, Rc<Shared>>);

impl Encodings {
    /// The results for `alone`, and for each variable in them its own.
    pub fn decide(
        &mut self,
        alone: &Problem,
        contract: &Contracted,
        search: &Search,
        listener: Listener<'_>,
    ) -> (Rc<Shared>, FxHashMap<Term, Term>) {
        let (listing, variables) = listing(alone, contract);
        let shared = self.0.entry(listing).or_insert_with(|| {
            let decided = decide_anew(alone, contract, search, listener);
            Rc::new(Shared { path: contract.path.clone(), decided, variables: variables.clone() })
        });
        (shared.clone(), shared.variables.iter().copied().zip(variables).collect())
    }
}

/// The whole question without its names, and its variables in the order of that listing. Two
/// questions with one listing have one answer, whatever classes and parameters they come from.
fn listing(alone: &Problem, contract: &Contracted) -> (String, Vec<Term>) {
    let clauses: Vec<Term> = contract.clauses().map(|clause| clause.holds).collect();
    let system = alone.system.slice_with(alone.system.properties.clone(), &clauses);
    let all = system.terms.subterms(system.roots().chain(clauses.iter().copied()));
    let (terms, place) = (&system.terms, |term: Term| all.binary_search(&term).ok());
    let mut listing = String::new();
    for &term in &all {
        let arguments: Vec<_> = terms.args(term).iter().map(|&argument| place(argument)).collect();
        let op = Some(terms.op(term)).filter(|op| !matches!(op, Op::Var(_) | Op::Const(_)));
        _ = write!(listing, "{op:?}{arguments:?}{:?}{:?}", terms.value(term), terms.sort(term));
        if let (Sort::Enum(id), true) = (terms.sort(term), terms.is_var(term)) {
            _ = write!(listing, "{:?}", terms.variants(id));
        }
    }
    for state in &system.states {
        _ = write!(listing, "{:?}", (place(state.var), state.init.map(place), place(state.next)));
    }
    let constraints = system.constraints.iter().map(|constraint| constraint.term).collect();
    let bads = system.properties.iter().map(|property| property.bad).collect();
    for list in [&system.initial, &constraints, &system.guards, &bads, &clauses] {
        _ = write!(listing, "{:?}", list.iter().map(|&term| place(term)).collect::<Vec<_>>());
    }
    _ = write!(listing, "{}", contract.assumptions.len());
    (listing, all.iter().copied().filter(|&term| terms.is_var(term)).collect())
}

fn decide_anew(
    alone: &Problem,
    contract: &Contracted,
    search: &Search,
    listener: Listener<'_>,
) -> Vec<Decided> {
    let mut search = search.clone();
    search.options.hints = None;
    let system = &alone.system;
    let (guarantees, faults) = system.properties.split_at(contract.guarantees.len());
    let asked = system.slice(guarantees.to_vec());
    let mut outcomes = search.race(&asked, share(&search, 2), &mut |event| {
        if let Event::Progress { lane, progress } = event {
            (listener.progress)(&format!("{}: {lane}", contract.path), progress);
        }
    });
    let faults: Vec<Term> = faults.iter().map(|fault| fault.bad).collect();
    outcomes.extend(search.probe(system, &faults, ASIDE));
    let decided = |(outcome, property): (Outcome, &Property)| {
        let lemmas = match &outcome.answer {
            Answer::Proved(proof) => with_premises(system, contract, property, proof, &search),
            _ => Vec::new(),
        };
        Decided { outcome, lemmas }
    };
    outcomes.into_iter().zip(&system.properties).map(decided).collect()
}

/// The parts of a proof, each with only those assumptions that share an input with it, if the
/// proof still holds so. The fewer a guarantee needs, the more it is worth in a loop of
/// components: the output of a delay is good whatever its input is just now.
fn with_premises(
    system: &System,
    contract: &Contracted,
    property: &Property,
    proof: &Certificate,
    search: &Search,
) -> Vec<(Term, Vec<usize>)> {
    let mut terms = proof.lemmas.terms.clone();
    let conjuncts = proof.lemmas.roots.iter().flat_map(|&root| terms.flatten(Op::And, root));
    let mut parts: Vec<Term> = conjuncts.collect();
    parts.push(terms.not(property.bad));
    let assumed: Vec<Term> = contract.assumptions.iter().map(|clause| clause.holds).collect();
    let inputs: FxHashSet<Term> = system.inputs.iter().map(|input| input.var).collect();
    let read = |term: Term| terms.vars_of([term]).into_iter().filter(|var| inputs.contains(var));
    let read_by: Vec<FxHashSet<Term>> = assumed.iter().map(|&a| read(a).collect()).collect();
    let tied = |&part: &Term| {
        let is_tied = |&at: &usize| read(part).any(|input| read_by[at].contains(&input));
        (part, (0..assumed.len()).filter(is_tied).collect::<Vec<_>>())
    };
    let few: Vec<(Term, Vec<usize>)> = parts.iter().map(tied).collect();

    let mut relaxed = system.relation();
    relaxed.constraints.truncate(system.constraints.len() - assumed.len());
    relaxed.guards.extend(&assumed);
    let conditional = |(part, premises): &(Term, Vec<usize>)| {
        let premise = terms.all(premises.iter().map(|&at| assumed[at]));
        terms.implies(premise, *part)
    };
    let stronger = Proof { lemmas: few.iter().map(conditional).collect(), depth: proof.depth };
    if assumed.is_empty() || stronger.check(&relaxed, &terms, &[], search).is_ok() {
        return few;
    }
    parts.into_iter().map(|part| (part, (0..assumed.len()).collect())).collect()
}
