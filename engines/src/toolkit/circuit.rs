//! A finite system as latches and gates.

use std::ops::Not;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use deferent_core::{Certificate, GaveUp, Link, Task, Term};
use deferent_solvers::aig::Lit;
use deferent_solvers::circuit::LatchRole;

use crate::bit::prepare::PreparedCircuit;

/// An input, a latch or a gate of one [`Circuit`], or with `!` its negation.
///
/// Giving it to another circuit, or to another circuit's unroller, panics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wire {
    circuit: u32,
    lit: Lit,
}

impl Wire {
    /// A number below [`Circuit::size`], for tables. A wire and its negation have the same.
    pub fn index(self) -> usize {
        self.lit.var()
    }

    /// Whether it is the negation of an input, a latch or a gate.
    pub fn is_negated(self) -> bool {
        self.lit.is_negated()
    }
}

impl Not for Wire {
    type Output = Wire;

    fn not(self) -> Wire {
        Wire { lit: !self.lit, ..self }
    }
}

/// One bit of state.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Latch {
    /// Its value in this step.
    pub wire: Wire,
    /// Its value in the next step.
    pub next: Wire,
    /// Its value in step 0, unless that is free or follows from the constraints.
    pub init: Option<bool>,
    /// The state variable that it is a bit of, and which bit, counted from the least significant.
    /// The latches that stand for initial conditions and for guards have none.
    pub origin: Option<(Term, usize)>,
}

/// The system of a task as latches and gates, with the same runs.
///
/// A run starts with each latch at its `init`, and the [constraints](Circuit::constraints) hold in
/// each of its steps. Only what the properties and the constraints depend on is there.
pub struct Circuit<'a> {
    pub(super) task: &'a Task,
    pub(super) prepared: Arc<PreparedCircuit>,
    id: u32,
}

impl<'a> Circuit<'a> {
    /// The task's circuit, or the reason why it has none, such as an integer.
    pub fn new(task: &'a Task) -> Result<Circuit<'a>, GaveUp> {
        Ok(Circuit::wrap(task, Arc::new(PreparedCircuit::trimmed(task)?)))
    }

    /// As [`Circuit::new`], with the signals merged that are always equal. One lane does that work
    /// for all, and [`Circuit::certificate`] makes up for it.
    pub fn reduced(task: &'a Task, link: &Arc<dyn Link>) -> Result<Circuit<'a>, GaveUp> {
        Ok(Circuit::wrap(task, PreparedCircuit::reduced(task, link)?))
    }

    pub(super) fn wrap(task: &'a Task, prepared: Arc<PreparedCircuit>) -> Circuit<'a> {
        static CIRCUITS: AtomicU32 = AtomicU32::new(0);
        Circuit { task, prepared, id: CIRCUITS.fetch_add(1, Relaxed) }
    }

    pub(super) fn wire(&self, lit: Lit) -> Wire {
        Wire { circuit: self.id, lit }
    }

    #[track_caller]
    pub(super) fn lit(&self, wire: Wire) -> Lit {
        assert_eq!(wire.circuit, self.id, "the wire belongs to another circuit");
        wire.lit
    }

    /// How many inputs, latches and gates there are, with the constant.
    pub fn size(&self) -> usize {
        self.prepared.network.var_count()
    }

    /// The wire that always has this value.
    pub fn constant(&self, value: bool) -> Wire {
        self.wire(Lit::constant(value))
    }

    /// The wires that are free in every step.
    pub fn inputs(&self) -> impl Iterator<Item = Wire> {
        self.prepared.pins.inputs.iter().map(|input| self.wire(input.1))
    }

    /// The bits of state.
    pub fn latches(&self) -> impl Iterator<Item = Latch> {
        self.prepared.pins.latches.iter().map(|latch| Latch {
            wire: self.wire(latch.lit),
            next: self.wire(latch.next),
            init: latch.init,
            origin: match latch.role {
                LatchRole::State(bit) => Some((bit.var, bit.position)),
                LatchRole::First | LatchRole::Allowed => None,
            },
        })
    }

    /// The wires that are true in every step of a run.
    pub fn constraints(&self) -> impl Iterator<Item = Wire> {
        self.prepared.pins.constraints.iter().map(|&lit| self.wire(lit))
    }

    /// The wire that is true where this property of the task fails.
    pub fn bad(&self, property: usize) -> Wire {
        self.wire(self.prepared.pins.bads[property])
    }

    /// The definition of a gate: it is true exactly where all wires of some cube are. Those have
    /// lower indexes. An input, a latch and the constant have none.
    pub fn gate(&self, wire: Wire) -> Option<Vec<Vec<Wire>>> {
        let (network, lit) = (&self.prepared.network, self.lit(wire));
        let wires = |cube: &[Lit]| cube.iter().map(|&lit| self.wire(lit)).collect();
        network.is_gate(lit.var()).then(|| network.cubes(lit).map(wires).collect())
    }

    /// The certificate, on the task's system, that `clauses` and the properties are inductive
    /// together. For k-induction, set its `depth` afterwards.
    pub fn certificate(&self, clauses: &[Vec<Wire>]) -> Certificate {
        let cube = |clause: &Vec<Wire>| clause.iter().map(|&wire| !self.lit(wire)).collect();
        let cubes: Vec<Vec<Lit>> = clauses.iter().map(cube).collect();
        self.prepared.certificate(&self.task.system, cubes.iter().map(Vec::as_slice))
    }
}
