//! Breadth-first search with the moves that are known.

use deferent_solvers::aig::Lit;
use deferent_solvers::circuit::AigCircuit;
use rustc_hash::FxHashMap;

use super::moves::{Move, Workspace};
use super::separate::Separator;
use super::states::{BLOCK, States};

/// A reachable state, and a move under whose inputs it is bad.
#[derive(Clone, Copy)]
pub struct Failure {
    state: usize,
    by_move: usize,
}

pub struct Explorer<'a> {
    circuit: &'a AigCircuit,
    guards: Vec<Lit>,
    pub states: States,
    moves: Vec<Move>,
    numbers: FxHashMap<Vec<usize>, usize>,
    pub space: Workspace,
}

/// What making a move costs for each gate, in word operations.
const COMPILE_WORK: u64 = 20;

impl<'a> Explorer<'a> {
    pub fn new(circuit: &'a AigCircuit) -> Explorer<'a> {
        let (moves, numbers, space) = Default::default();
        let states = States::new(circuit.pins.latches.len());
        let guards = circuit.pins.guards();
        let mut explorer = Explorer { circuit, guards, states, moves, numbers, space };
        explorer.add_initial_state(&[]);
        explorer
    }

    pub fn move_count(&self) -> usize {
        self.moves.len()
    }

    pub fn separator(&mut self) -> Separator<'_> {
        Separator { states: &self.states, work: &mut self.space.work }
    }

    /// Adds an initial state, whose free latches agree with `cube`.
    pub fn add_initial_state(&mut self, cube: &[Lit]) -> usize {
        let mut row = self.states.blank_row();
        for (position, latch) in self.circuit.pins.latches.iter().enumerate() {
            let is_set = latch.init.unwrap_or_else(|| cube.contains(&Lit::positive(position)));
            row[position / 64] |= u64::from(is_set) << (position % 64);
        }
        self.states.insert(&row, None)
    }

    /// Adds the move in which just these inputs are set, unless it is known. Gives its number.
    pub fn add_move(&mut self, inputs: Vec<usize>) -> usize {
        *self.numbers.entry(inputs).or_insert_with_key(|inputs| {
            self.moves.push(Move::new(self.circuit, &self.guards, inputs.clone()));
            self.space.work += COMPILE_WORK * self.circuit.aig.var_count() as u64;
            self.moves.len() - 1
        })
    }

    /// Takes the step from `state` in which just these inputs are set, and keeps it as a move.
    pub fn step(&mut self, state: usize, inputs: Vec<usize>) -> Result<(), Failure> {
        let by_move = self.add_move(inputs);
        let block = state / BLOCK;
        self.space.load(&self.states, block);
        let [from, after] = [state, state + 1].map(|first| self.states.members(block, first));
        let only = std::array::from_fn(|word| from[word] & !after[word]);
        let failing =
            self.moves[by_move].apply(by_move, (block, only), &mut self.states, &mut self.space);
        failing.map_or(Ok(()), |state| Err(Failure { state, by_move }))
    }

    /// Tries each move on the oldest states that it has not seen. Gives whether there were any.
    pub fn expand(&mut self) -> Result<bool, Failure> {
        let oldest = self.moves.iter().map(|known| known.tried).min();
        let Some(oldest) = oldest.filter(|&oldest| oldest < self.states.len()) else {
            return Ok(false);
        };
        let block = oldest / BLOCK;
        let end = self.states.len().min((block + 1) * BLOCK);
        self.space.load(&self.states, block);
        self.space.work += 2 * self.moves.len() as u64;
        // States that are added from here on are not in the columns that were loaded.
        let loaded = self.states.members(block, 0);
        for (by_move, known) in self.moves.iter_mut().enumerate().filter(|m| m.1.tried < end) {
            let untried = self.states.members(block, known.tried);
            let among = std::array::from_fn(|word| loaded[word] & untried[word]);
            known.tried = end;
            if let Some(state) =
                known.apply(by_move, (block, among), &mut self.states, &mut self.space)
            {
                return Err(Failure { state, by_move });
            }
        }
        Ok(true)
    }

    /// The initial state of the run to a failure, and the inputs that are set in each of its steps.
    pub fn run_to(&self, Failure { mut state, by_move }: Failure) -> (usize, Vec<&[usize]>) {
        let mut steps = vec![&self.moves[by_move].inputs[..]];
        while let Some(origin) = self.states.origin(state) {
            steps.push(&self.moves[origin.by_move as usize].inputs);
            state = origin.parent as usize;
        }
        steps.reverse();
        (state, steps)
    }
}
