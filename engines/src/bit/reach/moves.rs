//! Moves: the circuit with all its inputs fixed. In a protocol that leaves one guarded command,
//! which is a few gates.

use deferent_solvers::aig::{Aig, Lit};
use deferent_solvers::circuit::AigCircuit;

use super::states::{BLOCK, Column, Origin, States, WORDS, ones};

pub struct Move {
    /// The positions of the inputs that are set, in order.
    pub inputs: Vec<usize>,
    failure: Program,
    step: Program,
    /// The latches that it may change, with their next values in `step`.
    updates: Vec<(usize, Lit)>,
    /// How many of the known states it has been tried on.
    pub tried: usize,
}

/// Gates that test conditions one after another, so that it can stop once no state meets them.
struct Program {
    /// Variable 0 is false, the latches follow, and then these gates.
    gates: Vec<[Lit; 2]>,
    /// Each with the number of gates that it needs.
    conditions: Vec<(usize, Lit)>,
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

    /// Those of `among` that meet the conditions. If there are any, all gates have their values.
    fn run(&mut self, program: &Program, first_gate: usize, mut among: Column) -> Column {
        self.values.resize(self.values.len().max(first_gate + program.gates.len()), [0; WORDS]);
        let mut done = 0;
        for &(needed, condition) in program.conditions.iter().chain(&[(usize::MAX, Lit::TRUE)]) {
            let needed = needed.min(program.gates.len());
            for (position, &[left, right]) in (done..).zip(&program.gates[done..needed]) {
                self.values[first_gate + position] = both(self.column(left), self.column(right));
            }
            self.work += 4 + 2 * (needed - done) as u64;
            (done, among) = (needed, both(among, self.column(condition)));
            if among == [0; WORDS] {
                break;
            }
        }
        among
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
        let testing = |conditions: &[Lit]| {
            let all = pins.constraints.iter().chain(conditions).map(|lit| lit.through(&table));
            Compiler::testing(&aig, pins.latches.len(), &all.collect::<Vec<Lit>>())
        };
        let (failure, mut step) = (testing(&pins.bads).program, testing(guards));
        let mut updates = Vec::new();
        for (position, latch) in pins.latches.iter().enumerate() {
            let next = latch.next.through(&table);
            if next != latch.lit.through(&table) {
                updates.push((position, step.compute(next)));
            }
        }
        Move { inputs, failure, step: step.program, updates, tried: 0 }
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
        if let Some(member) = ones(&space.run(&self.failure, first_gate, among)).next() {
            return Some(block * BLOCK + member);
        }
        let enabled = space.run(&self.step, first_gate, among);
        if enabled == [0; WORDS] {
            return None;
        }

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

/// Puts the gates of a graph into a program, as they are asked for.
struct Compiler<'a> {
    aig: &'a Aig,
    leaves: usize,
    table: Vec<Lit>,
    program: Program,
}

impl<'a> Compiler<'a> {
    /// Starts a program that tests `conditions`. The graph starts with its `leaves`.
    fn testing(aig: &'a Aig, leaves: usize, conditions: &[Lit]) -> Compiler<'a> {
        let mut table: Vec<Lit> = (0..=leaves).map(Lit::positive).collect();
        table.resize(aig.var_count(), Lit::NONE);
        let program = Program { gates: Vec::new(), conditions: Vec::new() };
        let mut compiler = Compiler { aig, leaves, table, program };
        for condition in aig.conjuncts(conditions) {
            let holds = compiler.compute(condition);
            compiler.program.conditions.push((compiler.program.gates.len(), holds));
        }
        compiler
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
                    self.program.gates.push(inputs.map(|input| input.through(&self.table)));
                    self.table[var] = Lit::positive(self.leaves + self.program.gates.len());
                }
            }
        }
        lit.through(&self.table)
    }
}
