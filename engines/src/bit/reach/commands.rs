//! The first moves: the least sets of inputs that make a step legal in some state.
//!
//! Where inputs select guarded commands, these are the commands. Guessing would find them too, but
//! one at a time, and each would undo many guesses.

use deferent_core::Link;
use deferent_solvers::aig::Lit;
use deferent_solvers::cone::{ConeDomain, ConeQuery, ConeSolver};

use crate::bit::prepare::PreparedCircuit;

/// The solver's work for all of them, which takes about a fifth of a second.
const MAX_WORK: u64 = 30_000_000;
const MAX_CONFLICTS: u64 = 1000;

pub struct Commands {
    /// Each has the positions of its inputs, in order.
    pub input_sets: Vec<Vec<usize>>,
    /// Whether each legal choice that sets an input has one of these sets in it.
    pub is_complete: bool,
}

/// Finds up to `most` sets.
pub fn least_input_sets(circuit: &PreparedCircuit, most: usize, link: &dyn Link) -> Commands {
    let pins = &circuit.pins;
    let conditions = [pins.guards(), pins.constraints.clone()].concat();
    let domain = ConeDomain::of(&circuit.network, conditions.iter().copied());
    let is_read = |&position: &usize| domain.contains(pins.inputs[position].1.var());
    let selectors: Vec<usize> = (0..pins.inputs.len()).filter(is_read).collect();
    let mut solver = ConeSolver::new(&circuit.network, &[], &conditions);
    let lits = |set: &[usize]| -> Vec<Lit> { set.iter().map(|&at| pins.inputs[at].1).collect() };
    // A legal choice of inputs that has some of `allowed` set, and no others.
    let choose = |solver: &mut ConeSolver, allowed: &[usize]| -> Option<Vec<usize>> {
        let others = selectors.iter().filter(|at| allowed.binary_search(at).is_err());
        let assumptions: Vec<Lit> = others.map(|&at| !pins.inputs[at].1).collect();
        let some = lits(allowed);
        let query = ConeQuery { domain: &domain, assumptions: &assumptions, clause: Some(&some) };
        link.count_queries(1);
        let is_legal = solver.solve(query, &|conflicts| conflicts < MAX_CONFLICTS)?;
        let is_set = |&at: &usize| solver.is_true(pins.inputs[at].1);
        is_legal.then(|| allowed.iter().copied().filter(is_set).collect())
    };

    let mut sets = Vec::new();
    while sets.len() < most
        && solver.work() < MAX_WORK
        && link.proceed()
        && let Some(mut set) = choose(&mut solver, &selectors)
    {
        for input in set.clone() {
            let rest: Vec<usize> = set.iter().copied().filter(|&at| at != input).collect();
            if rest.len() < set.len() && solver.work() < MAX_WORK {
                set = choose(&mut solver, &rest).unwrap_or(set);
            }
        }
        solver.exclude(&lits(&set));
        sets.push(set);
    }
    let is_complete = sets.len() < most && solver.work() < MAX_WORK;
    Commands { input_sets: sets, is_complete }
}
