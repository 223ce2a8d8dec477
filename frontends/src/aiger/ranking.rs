//! Witness circuits for liveness, with the ranking that certifaiger checks.
//!
//! A proof by k-liveness bounds a count of the rounds in which every condition has recurred. The
//! count, followed by the flags of the conditions seen in this round, is a number that never falls.
//! Where it does not rise, a condition that is not yet seen stays false. The witness states this
//! with justice and fairness signals that compare the rank in one step with that in another.

use deferent_core::{Diagnostic, Sort, System, Term};

use super::circuit::Circuit;
use super::witness_circuit::with_inductive_property;
use super::write::Encoding;

/// The latches of the monitor that [`System::add_round_counter`] adds.
pub struct Rank<'a> {
    /// The highest bit first.
    pub count: &'a [Term],
    /// One for each justice signal and then each fairness constraint, or none if there is only one.
    pub seen: &'a [Term],
}

/// The witness circuit for a system with one justice property. Its safety property, which bounds
/// the count, is `depth`-inductive together with `lemmas`.
pub fn write_ranked_witness_circuit(
    system: &System,
    lemmas: &[Term],
    depth: usize,
    rank: &Rank<'_>,
    encoding: Encoding,
) -> Result<Vec<u8>, Diagnostic> {
    let bits = [rank.count, rank.seen].concat();
    let mut witness = with_inductive_property(system, lemmas, depth, &bits);
    let others: Vec<Term> =
        bits.iter().map(|_| witness.add_input("@other rank", Sort::Bool)).collect();
    let terms = &mut witness.terms;
    let mut is_no_lower = Term::TRUE;
    for (&own, &other) in bits.iter().zip(&others).rev() {
        let is_tie = terms.eq(own, other);
        is_no_lower = terms.ite(is_tie, is_no_lower, own);
    }
    let rises = terms.not(is_no_lower);
    let mut signals: Vec<Term> = rank.seen.iter().map(|&seen| terms.or(rises, seen)).collect();
    if signals.is_empty() {
        signals.push(rises);
    }
    let mut justice = system.justice[0].clone();
    witness.fairness = signals.split_off(justice.recurring.len());
    justice.recurring = signals;
    witness.justice = vec![justice];

    let mut circuit = Circuit::of(&witness)?;
    let first_other = witness.inputs.len() - others.len();
    for (offset, bit) in bits.iter().enumerate() {
        let latch = witness.states.iter().position(|state| state.var == *bit);
        let latch = latch.ok_or_else(|| Diagnostic::new("a bit of the rank is no latch"))?;
        // Certifaiger replaces that input with this latch as it is in the other step.
        circuit.symbols.insert(('l', latch), format!("< {}", 2 * (1 + first_other + offset)));
    }
    Ok(circuit.to_bytes(encoding))
}
