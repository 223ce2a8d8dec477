//! A model of Horn clauses: a definition of each predicate under which all clauses hold.
//!
//! A proof by k-induction gives the invariant "the claim holds in this step and the next k - 1,
//! whatever the inputs". A predicate holds of its arguments if the invariant does in their state.

use deferent_core::{
    Certificate, Datum, Diagnostic, Signal, SignalKind, Sort, System, Term, Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::QUERIES;
use crate::vmt::print::{Printer, sort};

/// Whether the system was read from Horn clauses, and nothing else is asked of it.
pub fn asks_for_satisfiability(system: &System) -> bool {
    let is_check = |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit()) == QUERIES;
    system.constraints.is_empty()
        && system.justice.is_empty()
        && !system.properties.is_empty()
        && system.properties.iter().all(|property| is_check(&property.name))
}

/// The answer to `get-model`, from a proof without simple paths.
pub fn write_model(system: &System, proof: &Certificate) -> Result<String, Diagnostic> {
    let refusal = |why: &str| Diagnostic::new(format!("there is no model to write: {why}"));
    let mut system = system.clone();
    let is_predicate = |signal: &&Signal| signal.kind == SignalKind::Output;
    let predicates: Vec<Signal> = system.signals.iter().filter(is_predicate).cloned().collect();
    let names: FxHashSet<&str> = predicates.iter().map(|signal| &*signal.name).collect();
    let is_unfolded = |signal: &Signal| {
        signal.kind == SignalKind::Variable && matches!(signal.value, Datum::Array { .. })
    };
    let bad = match &system.properties[..] {
        _ if !asks_for_satisfiability(&system) => return Err(refusal("these are no Horn clauses")),
        _ if system.signals.iter().any(is_unfolded) => {
            return Err(refusal("a clause has several predicates in its body"));
        }
        [only] if only.undecided_if.is_some() => {
            return Err(refusal("it would also have to define a division by zero"));
        }
        [only] if only.name == QUERIES && names.len() == predicates.len() => only.bad,
        _ => return Err(refusal("the script asks several times, or declares a predicate twice")),
    };
    // A variable for all of whose values the lemmas hold is bound like the inputs.
    proof.declare_universal(&mut system.terms);
    let lemmas = system.terms.import(&proof.lemmas.terms, &proof.lemmas.roots);
    let lemmas = lemmas.ok_or_else(|| refusal("the proof is about another system"))?;
    if proof.simple_path || reads_inputs_of_facts(&system, &lemmas) {
        return Err(refusal("the proof is no invariant of the predicates alone"));
    }
    let good = system.terms.not(bad);
    let claim = system.terms.all(lemmas.into_iter().chain([good]));
    let invariant = looking_ahead(&mut system, claim, proof.depth);
    let mut text = "(\n".to_owned();
    for (position, predicate) in predicates.iter().enumerate() {
        text += &definition(&mut system, invariant, position, predicate)?;
    }
    Ok(text + ")\n")
}

/// A proof may tie such an input to the first state, so it need not hold for all its values.
fn reads_inputs_of_facts(system: &System, lemmas: &[Term]) -> bool {
    let inits = system.states.iter().filter_map(|state| state.init);
    let at_start = system.terms.vars_of(inits.chain(system.initial.iter().copied()));
    let read = system.terms.vars_of(lemmas.iter().copied());
    let is_in = |vars: &[Term], var| vars.binary_search(var).is_ok();
    system.inputs.iter().any(|input| is_in(&at_start, &input.var) && is_in(&read, &input.var))
}

/// That `claim` holds in `depth` steps from here. Each later step has inputs of its own.
fn looking_ahead(system: &mut System, claim: Term, depth: usize) -> Term {
    let terms = &mut system.terms;
    let guards = terms.all(system.guards.iter().copied());
    let mut invariant = claim;
    let mut inputs: Vec<Term> = system.inputs.iter().map(|input| input.var).collect();
    for _ in 1..depth {
        let mut later: FxHashMap<Term, Term> =
            system.states.iter().map(|s| (s.var, s.next)).collect();
        for var in terms.vars_of([invariant]) {
            if inputs.contains(&var) {
                later.insert(var, *inputs.push_mut(terms.var("later", terms.sort(var))));
            }
        }
        let afterward = terms.substitute(&[invariant], &mut later)[0];
        let afterward = terms.implies(guards, afterward);
        invariant = terms.and(claim, afterward);
    }
    invariant
}

fn definition(
    system: &mut System,
    invariant: Term,
    position: usize,
    predicate: &Signal,
) -> Result<String, Diagnostic> {
    let mut arguments = Vec::new();
    Datum::collect_terms(&predicate.value, &mut arguments);
    let terms = &mut system.terms;
    // No clause restricts the variables that a predicate does not use, so any value serves.
    let others = system.states.iter().map(|state| state.var).filter(|var| !arguments.contains(var));
    let fix = |var| match terms.sort(var) {
        Sort::Enum(id) => (var, terms.constant(Value::Enum(id, position as u32))),
        other => (var, terms.zero(other)),
    };
    let mut fixed: FxHashMap<Term, Term> = others.map(fix).collect();
    let body = terms.substitute(&[invariant], &mut fixed)[0];
    let mut bound = terms.vars_of([body]);
    bound.retain(|var| !arguments.contains(var));
    let printer = Printer::new(terms, arguments.iter().chain(&bound).copied());
    let typed = |vars: &[Term]| {
        let entry =
            |&var: &Term| format!("({} {})", printer.symbol(var, ""), sort(terms.sort(var)));
        vars.iter().map(entry).collect::<Vec<_>>().join(" ")
    };
    let ranges: Vec<String> = bound.iter().filter_map(|&var| printer.range(var, "")).collect();
    let mut body = printer.conjunction(&[body])?;
    if !ranges.is_empty() {
        body = format!("\n  (=> {}{body})", ranges.join(" "));
    }
    if !bound.is_empty() {
        body = format!("\n  (forall ({}){body})", typed(&bound));
    }
    Ok(format!("(define-fun |{}| ({}) Bool{body})\n", predicate.name, typed(&arguments)))
}
