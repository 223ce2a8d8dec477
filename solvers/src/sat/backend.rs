//! What an unrolling needs of a SAT solver, and CaDiCaL as such a solver.

use std::sync::Arc;

use cadical_sys::{CaDiCal, Status, Terminator};

/// Call it every few milliseconds during a search, and end the search if it gives true. This is
/// also where a lane waits while others have their turn.
pub type Stop = Arc<dyn Fn() -> bool + Send + Sync>;

/// An incremental SAT solver, in the manner of IPASIR.
///
/// A variable is a number from 1, and a literal is a variable or its negative. A variable needs no
/// declaration, and may be assumed or asked about without being in any clause.
pub trait SatBackend {
    /// Adds a clause for good. It may be empty, or hold a variable twice.
    fn add_clause(&mut self, clause: &[i32]);

    /// Whether the clauses and `assumptions` have a model, or `None` if the search was stopped.
    fn solve(&mut self, assumptions: &[i32]) -> Option<bool>;

    /// The value of `variable` in the model that [`SatBackend::solve`] has just found.
    fn value(&mut self, variable: i32) -> bool;

    /// Adds a clause for the next search only, and gives whether the solver can do that. If not,
    /// the caller uses an activation literal.
    fn add_temporary_clause(&mut self, _clause: &[i32]) -> bool {
        false
    }
}

struct Stopper(Stop);

impl Terminator for Stopper {
    fn terminated(&mut self) -> bool {
        (self.0)()
    }
}

/// CaDiCaL, set up for a few hard queries.
pub struct Cadical(CaDiCal);

impl Cadical {
    /// The stable mode suits queries that have a model. Most of ours have none.
    pub fn new(stop: Stop, seed: u64, has_stable_mode: bool) -> Cadical {
        let mut solver = CaDiCal::new();
        let mut set = |option: &str, value: i32| {
            assert!(solver.set(option, value), "CaDiCaL has the option {option}");
        };
        // Lucky phases would cost a pass over all variables in each call.
        set("lucky", 0);
        set("stabilize", has_stable_mode.into());
        if seed != 0 {
            set("seed", (seed % 2_000_000_000) as i32);
            // Without these, the seed steers next to nothing.
            set("shuffle", 1);
            set("shufflerandom", 1);
        }
        solver.connect_terminator(Stopper(stop));
        Cadical(solver)
    }
}

impl SatBackend for Cadical {
    fn add_clause(&mut self, clause: &[i32]) {
        clause.iter().chain(&[0]).for_each(|&lit| self.0.add(lit));
    }

    fn solve(&mut self, assumptions: &[i32]) -> Option<bool> {
        assumptions.iter().for_each(|&lit| self.0.assume(lit));
        match self.0.solve() {
            Status::SATISFIABLE => Some(true),
            Status::UNSATISFIABLE => Some(false),
            Status::UNKNOWN => None,
        }
    }

    fn value(&mut self, variable: i32) -> bool {
        self.0.val(variable) > 0
    }

    fn add_temporary_clause(&mut self, clause: &[i32]) -> bool {
        clause.iter().chain(&[0]).for_each(|&lit| self.0.constrain(lit));
        true
    }
}
