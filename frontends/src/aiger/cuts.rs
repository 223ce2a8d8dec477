//! `--free` on an output: inputs take the place of the gates that drive it.

use std::path::Path;

use deferent_core::{Diagnostic, Op, SignalKind, Sort, System, Term};

use super::circuit::Circuit;
use crate::hardware;

impl Circuit {
    /// The system with the outputs that `free` names cut. Latches are left to the caller.
    pub fn with_cuts(&self, path: &Path, free: &[String]) -> Result<System, Diagnostic> {
        let mut whole = self.to_system(path)?;
        if free.is_empty() {
            return Ok(whole);
        }
        let leaves: Vec<Term> = hardware::leaves(&whole).collect();
        let outputs = self.wire(&mut whole.terms, &leaves).all(&mut whole.terms, &self.outputs);
        let mut cuts: Vec<(usize, String)> = Vec::new();
        for name in free {
            let bits = bits_of_output(&whole, name);
            let shown = self.outputs.iter().zip(&outputs).filter(|(_, term)| bits.contains(term));
            for variable in shown.map(|(literal, _)| *literal as usize / 2) {
                if variable > leaves.len() && cuts.iter().all(|cut| cut.0 != variable) {
                    cuts.push((variable, format!("{name}.@free")));
                }
            }
        }
        self.to_system_around(path, &cuts)
    }
}

/// The wires of the output of this name, which may be a word.
fn bits_of_output(system: &System, name: &str) -> Vec<Term> {
    let named = system.signals.iter().find(|signal| signal.name == name);
    let output = named.filter(|signal| signal.kind == SignalKind::Output);
    let (terms, mut bits) = (&system.terms, Vec::new());
    let mut pending = output.map_or(Vec::new(), |signal| signal.terms().split_off(1));
    while let Some(term) = pending.pop() {
        match terms.op(term) {
            Op::Const(_) => {}
            _ if terms.sort(term) == Sort::Bool => bits.push(term),
            _ => pending.extend(terms.args(term)),
        }
    }
    bits
}
