//! Brings an ASCII circuit, whose numbers may have gaps and any order, into the binary order.

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Literal};
use super::parse::Fault;

/// The variables of an ASCII file.
#[derive(Default)]
pub(super) struct Definitions {
    /// For each variable, how many were defined before it.
    ranks: FxHashMap<u32, usize>,
    /// Where each is defined, by rank.
    offsets: Vec<usize>,
    /// Literals that were used before they were defined, and where.
    early_uses: Vec<(Literal, usize)>,
}

impl Definitions {
    pub fn define(&mut self, literal: Literal, offset: usize) -> Result<(), Fault> {
        if self.ranks.insert(literal / 2, self.offsets.len()).is_some() {
            return Err((offset, format!("literal {literal} is defined twice")));
        }
        self.offsets.push(offset);
        Ok(())
    }

    pub fn mention(&mut self, literal: Literal, offset: usize) {
        if !self.is_defined(literal) {
            self.early_uses.push((literal, offset));
        }
    }

    fn is_defined(&self, literal: Literal) -> bool {
        literal < 2 || self.ranks.contains_key(&(literal / 2))
    }

    fn rank(&self, literal: Literal) -> Option<usize> {
        self.ranks.get(&(literal / 2)).copied()
    }
}

pub(super) fn renumber(circuit: &mut Circuit, definitions: &Definitions) -> Result<(), Fault> {
    let mut uses = definitions.early_uses.iter();
    if let Some((literal, offset)) = uses.find(|(literal, _)| !definitions.is_defined(*literal)) {
        return Err((*offset, format!("literal {literal} is no input, latch or gate")));
    }
    let leaves = circuit.inputs + circuit.latches.len();
    let order = gate_order(&circuit.gates, leaves, definitions)?;
    let mut variables: Vec<u32> = (1..).take(leaves + order.len()).collect();
    for (place, &gate) in order.iter().enumerate() {
        variables[leaves + gate] = (1 + leaves + place) as u32;
    }
    circuit.gates = order.iter().map(|&gate| circuit.gates[gate]).collect();
    let literals = (circuit.gates.iter_mut().flatten())
        .chain(circuit.latches.iter_mut().flat_map(|latch| [&mut latch.next, &mut latch.reset]))
        .chain(&mut circuit.outputs)
        .chain(&mut circuit.bad)
        .chain(&mut circuit.constraints)
        .chain(circuit.justice.iter_mut().flatten())
        .chain(&mut circuit.fairness);
    for literal in literals {
        *literal = 2 * definitions.rank(*literal).map_or(0, |rank| variables[rank]) + *literal % 2;
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    Open,
    Done,
}

/// The positions of the gates, each after its operands. An order that is right already is kept.
fn gate_order(
    gates: &[[Literal; 2]],
    leaves: usize,
    definitions: &Definitions,
) -> Result<Vec<usize>, Fault> {
    let gate_of = |&literal: &Literal| definitions.rank(literal)?.checked_sub(leaves);
    let mut visits = vec![Visit::New; gates.len()];
    let (mut order, mut path) = (Vec::new(), Vec::new());
    for root in 0..gates.len() {
        path.extend((visits[root] == Visit::New).then_some(root));
        while let Some(&gate) = path.last() {
            visits[gate] = Visit::Open;
            match gates[gate].iter().filter_map(gate_of).find(|&g| visits[g] != Visit::Done) {
                Some(operand) if visits[operand] == Visit::Open => {
                    let offset = definitions.offsets[leaves + operand];
                    return Err((offset, "this gate depends on itself".into()));
                }
                Some(operand) => path.push(operand),
                None => {
                    visits[gate] = Visit::Done;
                    order.extend(path.pop());
                }
            }
        }
    }
    Ok(order)
}
