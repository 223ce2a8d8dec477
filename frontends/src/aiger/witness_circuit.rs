//! Witness circuits, the proof certificates of HWMCC (Yu, Biere and Heljanko, CAV 2021).
//!
//! A witness circuit simulates its model on the variables that they share, and its own property is
//! inductive and implies the model's.

use std::path::Path;

use deferent_core::{
    Diagnostic, Lemmas, Op, Place, Property, PropertyKind, Sort, Source, System, Term, Terms,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::Circuit;
use super::write::Encoding;
use crate::hardware::{leaves, with_constraints_only};

/// The witness circuit for a proof that `lemmas` and all properties together are `depth`-inductive.
pub fn write_witness_circuit(
    system: &System,
    lemmas: &[Term],
    depth: usize,
    encoding: Encoding,
) -> Result<Vec<u8>, Diagnostic> {
    Ok(Circuit::of(&with_inductive_property(system, lemmas, depth, &[]))?.to_bytes(encoding))
}

/// The system with one property, which is inductive. The states `monitors` are not the model's.
pub(super) fn with_inductive_property(
    system: &System,
    lemmas: &[Term],
    depth: usize,
    monitors: &[Term],
) -> System {
    let mut witness = with_constraints_only(system.clone());
    // Latches stand for the model's by their position.
    witness.states.sort_by_key(|state| monitors.contains(&state.var));
    let bad = witness.terms.any(system.properties.iter().map(|property| property.bad));
    let good = witness.terms.not(bad);
    let mut claim = witness.terms.all(lemmas.iter().copied().chain([good]));
    if depth > 1 {
        claim = add_history(&mut witness, claim, depth);
    }
    let bad = witness.terms.not(claim);
    witness.properties = vec![Property::new("", PropertyKind::Invariant, bad)];
    witness.justice.clear();
    witness.fairness.clear();
    witness
}

/// Adds states that remember the last `depth - 1` steps, and gives a claim that is 1-inductive:
/// the remembered steps form a path on which `claim` holds, from a reset if they are fewer.
fn add_history(system: &mut System, claim: Term, depth: usize) -> Term {
    let constraints = system.terms.all(system.constraints.iter().map(|constraint| constraint.term));
    let cone = system.cone([claim, constraints]);
    let states: Vec<_> = system
        .states
        .iter()
        .filter(|state| cone.binary_search(&state.var).is_ok())
        .cloned()
        .collect();
    let resets = states.iter().filter_map(|state| Some((state.var, state.init?)));
    let mut is_reset = all_equal(&mut system.terms, resets);
    let step_holds = system.terms.and(claim, constraints);
    let mut roots = vec![step_holds, is_reset];
    roots.extend(states.iter().map(|state| state.next));

    let mut newer: FxHashMap<Term, Term> = cone.iter().map(|&var| (var, var)).collect();
    let mut newer_exists = Term::TRUE;
    let mut parts = vec![claim];
    for age in 1..depth {
        let mut remember = |name: String, value: Term| {
            let var = system.terms.var(&name, Sort::Bool);
            system.add_state(var, Some(Term::FALSE), value).var
        };
        let exists = remember(format!("@exists {age}"), newer_exists);
        let copy = |&var: &Term| (var, remember(format!("@{} {age}", var.index()), newer[&var]));
        let older: FxHashMap<Term, Term> = cone.iter().map(copy).collect();
        let terms = &mut system.terms;
        let copies = terms.substitute(&roots, &mut older.clone());
        let followers = states.iter().map(|state| newer[&state.var]);
        let leads_on = all_equal(terms, followers.zip(copies[2..].iter().copied()));
        let with_step = terms.all([newer_exists, copies[0], leads_on]);
        let without_step = terms.implies(newer_exists, is_reset);
        parts.push(terms.ite(exists, with_step, without_step));
        (newer, newer_exists, is_reset) = (older, exists, copies[1]);
    }
    system.terms.all(parts)
}

fn all_equal(terms: &mut Terms, pairs: impl Iterator<Item = (Term, Term)>) -> Term {
    let equalities: Vec<Term> = pairs.map(|(left, right)| terms.eq(left, right)).collect();
    terms.all(equalities)
}

/// A witness circuit beside the model that it is for.
pub struct WitnessCircuit {
    model: System,
    circuit: Circuit,
    /// For each input and latch of the witness, the position of the model's that it stands for.
    shared: Vec<Option<usize>>,
}

/// One circuit in one step.
struct Frame {
    /// Each latch with its reset and its next value.
    latches: Vec<[Term; 3]>,
    constraints: Term,
    is_good: Term,
}

impl Frame {
    fn new(circuit: &Circuit, terms: &mut Terms, leaves: &[Term]) -> Frame {
        let wiring = circuit.wire(terms, leaves);
        let latches = circuit.latches.iter().zip(&leaves[circuit.inputs..]);
        let latches = latches
            .map(|(latch, &var)| {
                [var, wiring.term(terms, latch.reset), wiring.term(terms, latch.next)]
            })
            .collect();
        let constraints = wiring.all(terms, &circuit.constraints);
        let bad = wiring.all(terms, circuit.bad_states());
        let bad = terms.any(bad);
        Frame { latches, constraints: terms.all(constraints), is_good: terms.not(bad) }
    }

    /// That the `chosen` latches are at their resets, and that they step to `later`.
    fn resets_and_steps(&self, terms: &mut Terms, later: &Frame, chosen: &[usize]) -> [Term; 2] {
        let resets = chosen.iter().map(|&at| (self.latches[at][0], self.latches[at][1]));
        let steps = chosen.iter().map(|&at| (later.latches[at][0], self.latches[at][2]));
        [all_equal(terms, resets), all_equal(terms, steps)]
    }
}

impl WitnessCircuit {
    pub fn read(model: &System, path: &Path) -> Result<WitnessCircuit, Diagnostic> {
        let circuit = super::parse::parse(path, &Source::read_bytes(path)?)?;
        // Resets that form a cycle could have no solution, and would then prove anything.
        circuit.to_system(path)?;
        let model = with_constraints_only(model.clone());
        let shared = shared_leaves(&circuit, &model).ok_or_else(|| {
            let message =
                "the mapping must pair inputs with inputs and latches with latches, each once";
            Diagnostic::at(Place::whole_file(path), message)
        })?;
        Ok(WitnessCircuit { model, circuit, shared })
    }

    /// A system without states whose properties all hold if the witness is valid.
    pub fn obligations(&self) -> Result<System, Diagnostic> {
        let model = Circuit::of(&self.model)?;
        let mut checks = System::new("obligations");
        let [(m0, w0), (m1, w1)] = [0, 1].map(|step| {
            let mut fresh =
                || checks.add_input(&format!("{step}.{}", checks.inputs.len()), Sort::Bool);
            let ours: Vec<Term> = leaves(&self.model).map(|_| fresh()).collect();
            let theirs: Vec<Term> = self
                .shared
                .iter()
                .map(|shared| shared.map_or_else(&mut fresh, |at| ours[at]))
                .collect();
            let terms = &mut checks.terms;
            (Frame::new(&model, terms, &ours), Frame::new(&self.circuit, terms, &theirs))
        });
        let latches = self.shared[self.circuit.inputs..].iter().enumerate();
        let (in_witness, in_model): (Vec<usize>, Vec<usize>) =
            latches.filter_map(|(at, shared)| Some((at, (*shared)? - model.inputs))).unzip();
        let terms = &mut checks.terms;
        let [m_reset, m_step] = m0.resets_and_steps(terms, &m1, &in_model);
        let [w_reset, w_step] = w0.resets_and_steps(terms, &w1, &in_witness);
        let [all_reset, all_step] =
            w0.resets_and_steps(terms, &w1, &Vec::from_iter(0..w0.latches.len()));
        let [mc0, mc1, wc0, wc1] = [&m0, &m1, &w0, &w1].map(|frame| frame.constraints);
        let obligations: [(&str, &[Term], &[Term]); 5] = [
            ("reset", &[m_reset, mc0], &[w_reset, wc0]),
            ("transition", &[m_step, mc0, mc1, wc0], &[w_step, wc1]),
            ("safety", &[mc0, wc0, w0.is_good], &[m0.is_good]),
            ("base", &[all_reset, wc0], &[w0.is_good]),
            ("induction", &[all_step, wc0, wc1, w0.is_good], &[w1.is_good]),
        ];
        for (name, premises, conclusions) in obligations {
            let conclusion = terms.all(conclusions.iter().copied());
            let fails = terms.not(conclusion);
            let bad = terms.all(premises.iter().copied().chain([fails]));
            checks.properties.push(Property::new(name, PropertyKind::Invariant, bad));
        }
        checks.finish().map(|()| checks)
    }

    /// The parts of the witness's property that speak only of the model's variables.
    pub fn lemmas(&self) -> Lemmas {
        let mut terms = self.model.terms.clone();
        let ours: Vec<Term> = leaves(&self.model).collect();
        let foreign = terms.var("@foreign", Sort::Bool);
        let theirs: Vec<Term> =
            self.shared.iter().map(|at| at.map_or(foreign, |at| ours[at])).collect();
        let is_good = Frame::new(&self.circuit, &mut terms, &theirs).is_good;
        let mut tainted = FxHashSet::from_iter([foreign]);
        for term in terms.subterms([is_good]) {
            if terms.args(term).iter().any(|argument| tainted.contains(argument)) {
                tainted.insert(term);
            }
        }
        let mut roots = terms.flatten(Op::And, is_good);
        roots.retain(|root| !tainted.contains(root));
        Lemmas { terms, roots }
    }
}

fn shared_leaves(witness: &Circuit, model: &System) -> Option<Vec<Option<usize>>> {
    let (inputs, latches) = (model.inputs.len(), model.states.len());
    let pairs = stated_mapping(witness).unwrap_or_else(|| {
        let shared_inputs = (0..witness.inputs).zip(0..inputs);
        let shared_latches =
            (witness.inputs..).zip(inputs..).take(witness.latches.len().min(latches));
        shared_inputs.chain(shared_latches).map(|(a, b)| (2 * a + 2, 2 * b + 2)).collect()
    });
    let position =
        |literal: usize| literal.is_multiple_of(2).then_some(literal / 2)?.checked_sub(1);
    let mut shared = vec![None; witness.inputs + witness.latches.len()];
    let mut is_taken = vec![false; inputs + latches];
    for (theirs, ours) in pairs {
        let (theirs, ours) = (position(theirs)?, position(ours)?);
        let is_repeated = shared.get_mut(theirs)?.replace(ours).is_some()
            || std::mem::replace(is_taken.get_mut(ours)?, true);
        if is_repeated || (theirs < witness.inputs) != (ours < inputs) {
            return None;
        }
    }
    Some(shared)
}

/// Literals of the witness and of the model, from a `MAPPING` comment or symbols such as `= 4`.
fn stated_mapping(witness: &Circuit) -> Option<Vec<(usize, usize)>> {
    let number = |text: &str| text.split_whitespace().next()?.parse::<usize>().ok();
    let mut comments = witness.comments.iter();
    if let Some(count) = comments.find_map(|line| number(line.strip_prefix("MAPPING ")?)) {
        let pair = |line: &String| {
            let (theirs, ours) = line.trim().split_once(char::is_whitespace)?;
            number(theirs).zip(number(ours))
        };
        return comments.take(count).map(pair).collect();
    }
    let pairs = witness.symbols.iter().filter_map(|(&(letter, position), name)| {
        let skipped = [('i', 0), ('l', witness.inputs)].iter().find(|kind| kind.0 == letter)?.1;
        Some((2 * (skipped + position + 1), number(name.split_once('=')?.1)?))
    });
    Some(pairs.collect::<Vec<_>>()).filter(|pairs| !pairs.is_empty())
}
