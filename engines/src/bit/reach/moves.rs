//! Moves: the circuit with all its inputs fixed. In a protocol that leaves one guarded command,
//! which is a few gates.

use deferent_solvers::aig::{Aig, Lit};
use deferent_solvers::circuit::AigCircuit;

use super::states::{BLOCK, Column, Origin, States, WORDS, ones};

pub struct Move {
    /// The positions of the inputs that are set, in order.
    pub inputs: Vec<usize>,
    /// Variable 0 is false, the latches follow, and then these gates.
    gates: Vec<[Lit; 2]>,
    /// How many of the gates it takes to tell `fails` and `is_enabled`.
    guard_gates: usize,
    fails: Lit,
    is_enabled: Lit,
    /// The latches that it may change, with their next values.
    updates: Vec<(usize, Lit)>,
    /// How many of the known states it has been tried on.
    pub tried: usize,
}

/// Room to work in, and a count of the work in word operations.
#[derive(Default)]
pub struct Workspace {
    values: Vec<Column>,
    flips: Vec<u64>,
    pub work: u64,
}

/// What looking a state up costs, in word operations.
const LOOKUP_WORK: u64 = 60;

impl Workspace {
    pub fn load(&mut self, states: &States, block: usize) {
        let columns = states.block(block);
        self.values.resize(self.values.len().max(1 + columns.len()), [0; WORDS]);
        self.values[1..=columns.len()].copy_from_slice(columns);
        self.work += columns.len() as u64;
    }

    fn column(&self, lit: Lit) -> Column {
        let negation = u64::from(lit.is_negated()).wrapping_neg();
        self.values[lit.var()].map(|word| word ^ negation)
    }

    fn evaluate(&mut self, first_var: usize, gates: &[[Lit; 2]]) {
        self.values.resize(self.values.len().max(first_var + gates.len()), [0; WORDS]);
        for (position, &[left, right]) in gates.iter().enumerate() {
            self.values[first_var + position] = both(self.column(left), self.column(right));
        }
        self.work += 4 + 2 * gates.len() as u64;
    }
}

fn both(left: Column, right: Column) -> Column {
    std::array::from_fn(|word| left[word] & right[word])
}

impl Move {
    /// A step needs the constraints and all of `guards`.
    pub fn new(circuit: &AigCircuit, guards: &[Lit], inputs: Vec<usize>) -> Move {
        let pins = &circuit.pins;
        let mut aig = Aig::default();
        let mut table = vec![Lit::FALSE; circuit.aig.var_count()];
        pins.latches.iter().for_each(|latch| table[latch.lit.var()] = aig.leaf());
        inputs.iter().for_each(|&input| table[pins.inputs[input].1.var()] = Lit::TRUE);
        aig.copy_gates(&circuit.aig, &mut table);
        let is_legal = aig.all(pins.constraints.iter().map(|lit| lit.through(&table)));
        let fails = aig.and(is_legal, pins.bads[0].through(&table));
        let is_enabled = aig.all(guards.iter().map(|lit| lit.through(&table)).chain([is_legal]));

        let mut program = Program::new(&aig, pins.latches.len());
        let [fails, is_enabled] = [fails, is_enabled].map(|lit| program.compute(lit));
        let guard_gates = program.gates.len();
        let mut updates = Vec::new();
        for (position, latch) in pins.latches.iter().enumerate() {
            let next = latch.next.through(&table);
            if next != latch.lit.through(&table) && is_enabled != Lit::FALSE {
                updates.push((position, program.compute(next)));
            }
        }
        Move { inputs, gates: program.gates, guard_gates, fails, is_enabled, updates, tried: 0 }
    }

    /// Adds the successors of the states `among` the loaded block. This move has the number
    /// `by_move`. Gives a state in which it shows a failure, if there is one.
    pub fn apply(
        &self,
        by_move: usize,
        (block, among): (usize, Column),
        states: &mut States,
        space: &mut Workspace,
    ) -> Option<usize> {
        let first_gate = 1 + states.block(block).len();
        space.evaluate(first_gate, &self.gates[..self.guard_gates]);
        if let Some(member) = ones(&both(space.column(self.fails), among)).next() {
            return Some(block * BLOCK + member);
        }
        let enabled = both(space.column(self.is_enabled), among);
        if enabled == [0; WORDS] {
            return None;
        }
        space.evaluate(first_gate + self.guard_gates, &self.gates[self.guard_gates..]);

        let width = states.row(0).len();
        let mut flips = std::mem::take(&mut space.flips);
        flips.resize(BLOCK * width, 0);
        for &(latch, next) in &self.updates {
            let (old, new) = (space.values[1 + latch], space.column(next));
            let changed: Column = std::array::from_fn(|at| (old[at] ^ new[at]) & enabled[at]);
            for member in ones(&changed) {
                flips[member * width + latch / 64] |= 1 << (latch % 64);
                space.work += 2;
            }
        }
        for member in ones(&enabled) {
            let (parent, row) = (block * BLOCK + member, &mut flips[member * width..][..width]);
            row.iter_mut().zip(states.row(parent)).for_each(|(word, old)| *word ^= old);
            states.insert(row, Some(Origin { parent: parent as u32, by_move: by_move as u32 }));
            row.fill(0);
            space.work += LOOKUP_WORK + 8 * width as u64;
        }
        space.work += 4 * self.updates.len() as u64;
        space.flips = flips;
        None
    }
}

/// The gates of a graph that are asked for, in the order of asking.
struct Program<'a> {
    aig: &'a Aig,
    leaves: usize,
    table: Vec<Lit>,
    gates: Vec<[Lit; 2]>,
}

impl<'a> Program<'a> {
    /// The graph starts with its `leaves`.
    fn new(aig: &'a Aig, leaves: usize) -> Program<'a> {
        let mut table: Vec<Lit> = (0..=leaves).map(Lit::positive).collect();
        table.resize(aig.var_count(), Lit::NONE);
        Program { aig, leaves, table, gates: Vec::new() }
    }

    fn compute(&mut self, lit: Lit) -> Lit {
        let mut pending = vec![lit.var()];
        while let Some(&var) = pending.last() {
            let inputs = self.aig.gate(var).filter(|_| self.table[var] == Lit::NONE);
            let Some(inputs) = inputs else {
                pending.pop();
                continue;
            };
            match inputs.iter().find(|input| self.table[input.var()] == Lit::NONE) {
                Some(missing) => pending.push(missing.var()),
                None => {
                    self.gates.push(inputs.map(|input| input.through(&self.table)));
                    self.table[var] = Lit::positive(self.leaves + self.gates.len());
                }
            }
        }
        lit.through(&self.table)
    }
}
