//! A bit-blasted system as a [`System`] again, for writing it to a bit-level format.

use std::collections::BTreeMap;

use deferent_core::{GaveUp, Sort, System, Term, Terms, Value};

use super::{BitOrigin, SpareCodes, layout, lower};
use crate::aig::Lit;

/// A system of Boolean variables, `And` and `Not`, with the runs of a finite one.
#[derive(Clone, Debug)]
pub struct Blasted {
    /// Inputs and states keep their order. Justice and fairness are lowered too.
    pub system: System,
    /// The further Boolean terms that were asked for.
    pub also: Vec<Term>,
    /// For each original variable, its new ones: least significant first, elements end to end.
    pub bits: BTreeMap<Term, Vec<Term>>,
}

impl Blasted {
    /// The bits of a value, in the order of [`Blasted::bits`].
    pub fn encode(terms: &Terms, value: &Value) -> Vec<bool> {
        layout::encode(terms, value)
    }

    /// The reverse of [`Blasted::encode`].
    pub fn decode(terms: &Terms, sort: Sort, bits: &[bool]) -> Value {
        layout::decode(terms, sort, bits)
    }
}

/// Lowers `system` and the Boolean terms `also` to bits, or says what stands in the way.
pub fn bit_blast(system: &System, also: &[Term]) -> Result<Blasted, GaveUp> {
    let recurring = system.justice.iter().flat_map(|justice| &justice.recurring);
    let wanted: Vec<Term> = recurring.chain(&system.fairness).chain(also).copied().collect();
    let lowered = lower(system, &wanted, SpareCodes::FirstVariant)?;

    let mut flat = System::new(&system.name);
    let mut bits: BTreeMap<Term, Vec<Term>> = BTreeMap::new();
    let mut nodes = vec![Term::FALSE; lowered.aig.var_count()];
    let states = lowered.states.iter().map(|state| (state.origin, state.lit));
    for (BitOrigin { var, position }, lit) in lowered.inputs.iter().copied().chain(states) {
        let name = match (system.terms.name(var), system.terms.sort(var)) {
            (name, Sort::Bool) => name.to_owned(),
            (name, _) => format!("{name}[{position}]"),
        };
        nodes[lit.var()] = flat.terms.var(&name, Sort::Bool);
        bits.entry(var).or_default().push(nodes[lit.var()]);
    }
    let term = |terms: &mut Terms, nodes: &[Term], lit: Lit| match lit.is_negated() {
        true => terms.not(nodes[lit.var()]),
        false => nodes[lit.var()],
    };
    for (var, inputs) in lowered.aig.gates() {
        let [left, right] = inputs.map(|lit| term(&mut flat.terms, &nodes, lit));
        nodes[var] = flat.terms.and(left, right);
    }
    for input in &system.inputs {
        for &var in &bits[&input.var] {
            flat.inputs.push_mut(input.clone()).var = var;
        }
    }
    for state in &lowered.states {
        let init = state.init.map(|lit| term(&mut flat.terms, &nodes, lit));
        let next = term(&mut flat.terms, &nodes, state.next);
        flat.add_state(nodes[state.lit.var()], init, next);
    }
    let mut all = |lits: &[Lit]| -> Vec<Term> {
        lits.iter().map(|&lit| term(&mut flat.terms, &nodes, lit)).collect()
    };
    (flat.initial, flat.guards) = (all(&lowered.initial), all(&lowered.guards));
    (flat.constraints, flat.properties) = (system.constraints.clone(), system.properties.clone());
    flat.constraints.iter_mut().zip(all(&lowered.constraints)).for_each(|(c, term)| c.term = term);
    flat.properties.iter_mut().zip(all(&lowered.bads)).for_each(|(p, bad)| p.bad = bad);
    let mut wanted = all(&lowered.also).into_iter();
    (flat.justice, flat.fairness) = (system.justice.clone(), system.fairness.clone());
    let recurring = flat.justice.iter_mut().flat_map(|justice| &mut justice.recurring);
    recurring.chain(&mut flat.fairness).zip(&mut wanted).for_each(|(slot, term)| *slot = term);
    flat.terms.freeze();
    Ok(Blasted { system: flat, also: wanted.collect(), bits })
}
