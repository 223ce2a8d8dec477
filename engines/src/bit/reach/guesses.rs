//! Lemmas that no known state breaks, and the queries that test whether they are inductive.

use deferent_core::Link;
use deferent_solvers::aig::Lit;
use deferent_solvers::cone::{ConeQuery, ConeSolver, Cones};

use super::separate::Separator;
use crate::bit::prepare::PreparedCircuit;

/// A cube that seems to be unreachable. Its variables are positions of latches.
struct Guess {
    cube: Vec<Lit>,
    /// The guess whose induction asked for this one. The property has no position.
    parent: Option<usize>,
}

/// What the solver says of the newest guess that is not known to be inductive.
pub enum Test {
    /// All are inductive, and leave no bad state.
    AllHold,
    Holds,
    /// With these inputs set, each state of the cube breaks the guess or the property.
    Broken {
        cube: Vec<Lit>,
        inputs: Vec<usize>,
    },
}

pub struct Guesses<'a> {
    circuit: &'a PreparedCircuit,
    /// For each variable of the network that is a latch or an input, its position among those.
    positions: Vec<usize>,
    initial: Vec<Lit>,
    guards: Vec<Lit>,
    guesses: Vec<Guess>,
    /// Those that are still to be shown inductive, after the property itself.
    untested: Vec<Option<usize>>,
    /// How many of the known states all guesses were compared with.
    compared: usize,
    cones: Cones<'a>,
    solver: ConeSolver<'a>,
    /// The work of the solvers that came before.
    past_work: u64,
}

impl<'a> Guesses<'a> {
    pub fn new(circuit: &'a PreparedCircuit) -> Guesses<'a> {
        let (network, pins) = (&circuit.network, &circuit.pins);
        let mut positions = vec![usize::MAX; network.var_count()];
        pins.latches.iter().enumerate().for_each(|(at, latch)| positions[latch.lit.var()] = at);
        pins.inputs.iter().enumerate().for_each(|(at, input)| positions[input.1.var()] = at);
        let initial: Vec<Lit> =
            pins.latches.iter().filter_map(|l| Some(l.lit ^ !l.init?)).collect();
        let mut cones = Cones::new(network);
        cones.always_include(pins.constraints.iter().copied());
        Guesses {
            circuit,
            positions,
            solver: ConeSolver::new(network, &initial, &pins.constraints),
            initial,
            guards: pins.guards(),
            guesses: Vec::new(),
            untested: vec![None],
            compared: 0,
            cones,
            past_work: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.guesses.len()
    }

    pub fn work(&self) -> u64 {
        self.past_work + self.solver.work()
    }

    /// The cubes, in literals of the network.
    pub fn cubes(&self) -> impl Iterator<Item = Vec<Lit>> {
        self.guesses.iter().map(|guess| self.in_network(&guess.cube))
    }

    fn in_network(&self, cube: &[Lit]) -> Vec<Lit> {
        let latches = &self.circuit.pins.latches;
        cube.iter().map(|lit| latches[lit.var()].lit ^ lit.is_negated()).collect()
    }

    /// Gives `None` if the lane should stop.
    pub fn test(&mut self, link: &dyn Link) -> Option<Test> {
        let circuit = self.circuit;
        let goals: Vec<Lit> = match self.untested.last() {
            None => return Some(Test::AllHold),
            Some(None) => vec![circuit.pins.bads[0]],
            Some(&Some(guess)) => {
                let cube = self.in_network(&self.guesses[guess].cube);
                cube.iter().map(|&lit| circuit.next(lit)).chain(self.guards.clone()).collect()
            }
        };
        let domain = self.cones.of(goals.iter().copied());
        let query = ConeQuery { domain, assumptions: &goals, clause: None };
        link.count_queries(1);
        if !self.solver.solve(query, &|_| link.proceed())? {
            self.untested.pop();
            return Some(Test::Holds);
        }
        let (mut cube, mut inputs) = (Vec::new(), Vec::new());
        for &lit in self.solver.support() {
            match self.positions[lit.var()] {
                usize::MAX => {}
                at if circuit.is_state(lit) => cube.push(Lit::positive(at) ^ lit.is_negated()),
                at if !lit.is_negated() => inputs.push(at),
                _ => {}
            }
        }
        cube.sort_unstable();
        inputs.sort_unstable();
        Some(Test::Broken { cube, inputs })
    }

    /// Adds a guess for the sake of the one that was tested last.
    pub fn add(&mut self, cube: Vec<Lit>) {
        self.solver.exclude(&self.in_network(&cube));
        self.guesses.push(Guess { cube, parent: self.untested.last().copied().flatten() });
        self.untested.push(Some(self.guesses.len() - 1));
    }

    /// Drops the guesses that a new state breaks, and those that were made for their sake.
    pub fn drop_refuted(&mut self, mut known: Separator) {
        let first_new = std::mem::replace(&mut self.compared, known.states.len());
        if first_new == self.compared {
            return;
        }
        let count = self.guesses.len();
        let mut new_positions: Vec<Option<usize>> = Vec::new();
        for mut guess in std::mem::take(&mut self.guesses) {
            let parent = guess.parent.map(|parent| new_positions[parent]);
            let stays = parent != Some(None) && known.member(&guess.cube, first_new).is_none();
            new_positions.push(stays.then_some(self.guesses.len()));
            if stays {
                guess.parent = parent.flatten();
                self.guesses.push(guess);
            }
        }
        if self.guesses.len() == count {
            return;
        }
        // What the solver has learnt, and each induction so far, may rest on a dropped guess.
        let (network, constraints) = (&self.circuit.network, &self.circuit.pins.constraints);
        self.past_work += self.solver.work() + 20 * network.var_count() as u64;
        let mut solver = ConeSolver::new(network, &self.initial, constraints);
        self.cubes().for_each(|cube| solver.exclude(&cube));
        self.solver = solver;
        self.untested = [None].into_iter().chain((0..self.guesses.len()).map(Some)).collect();
    }
}
