//! Steps of a network in CaDiCaL, each gate encoded only when something asks for it.

use std::sync::Arc;

use cadical_sys::{CaDiCal, Status, Terminator};

use crate::aig::Lit;
use crate::network::Network;

/// Asked now and then during a search, which ends if it gives true.
pub type Stop = Arc<dyn Fn() -> bool + Send + Sync>;

struct Stopper(Stop);

impl Terminator for Stopper {
    fn terminated(&mut self) -> bool {
        (self.0)()
    }
}

/// What an unrolling will be asked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Queries {
    FewHard,
    ManyEasy,
}

/// A literal of the solver.
pub type Timed = i32;

pub const TRUE: Timed = 1;
const UNENCODED: Timed = 0;

/// Any run of the network. Nothing is assumed of step 0 but what [`SatUnrolling::start_at`] says.
pub struct SatUnrolling<'a> {
    network: &'a Network,
    /// For each latch its next value; [`Lit::NONE`] for other variables.
    nexts: Vec<Lit>,
    steps: Vec<Vec<Timed>>,
    solver: CaDiCal,
    last_var: Timed,
    /// The cubes of the gate being encoded, each ended by 0: for true, and for false.
    sides: [Vec<Timed>; 2],
}

impl<'a> SatUnrolling<'a> {
    pub fn new(
        network: &'a Network,
        nexts: Vec<Lit>,
        queries: Queries,
        stop: Stop,
    ) -> SatUnrolling<'a> {
        let mut solver = CaDiCal::new();
        // Lucky phases would cost a pass over all variables in each call. Most answers are
        // refutations, for which the stable mode does little.
        let always = [("lucky", 0), ("stabilize", 0)];
        let brisk =
            [("inprocessing", 0), ("ilb", 2)].into_iter().filter(|_| queries == Queries::ManyEasy);
        for (option, value) in always.into_iter().chain(brisk) {
            assert!(solver.set(option, value), "CaDiCaL has the option {option}");
        }
        solver.connect_terminator(Stopper(stop));
        solver.clause1(TRUE);
        let (steps, sides) = Default::default();
        SatUnrolling { network, nexts, steps, solver, last_var: TRUE, sides }
    }

    /// Fixes the value of a latch in step 0, before anything reads it.
    pub fn start_at(&mut self, latch: Lit, value: bool) {
        self.reach(0);
        self.steps[0][latch.var()] = if value { TRUE } else { -TRUE };
    }

    /// A rough measure of the memory taken.
    pub fn bytes(&self) -> usize {
        self.steps.len() * (self.nexts.len() + 16) * size_of::<Timed>()
            + self.last_var as usize * 500
    }

    pub fn fresh(&mut self) -> Timed {
        self.last_var += 1;
        self.last_var
    }

    pub fn add_clause(&mut self, clause: &[Timed]) {
        clause.iter().chain(&[0]).for_each(|&lit| self.solver.add(lit));
    }

    /// Makes each of `lits` hold in `step`.
    pub fn require(&mut self, step: usize, lits: &[Lit]) {
        for &lit in lits {
            let timed = self.at(step, lit);
            self.add_clause(&[timed]);
        }
    }

    /// Makes two steps differ in at least one of `lits`.
    pub fn require_distinct(&mut self, steps: [usize; 2], lits: &[Lit]) {
        let mut differences = Vec::new();
        for &lit in lits {
            let [a, b] = steps.map(|step| self.at(step, lit));
            if a != b {
                let differs = self.fresh();
                self.add_clause(&[-differs, a, b]);
                self.add_clause(&[-differs, -a, -b]);
                differences.push(differs);
            }
        }
        self.add_clause(&differences);
    }

    /// Whether `assumptions` and one of `goals` can hold together; `None` if stopped.
    pub fn solve(&mut self, assumptions: &[Timed], goals: &[Timed]) -> Option<bool> {
        let goals: Vec<Timed> = goals.iter().copied().filter(|&goal| goal != -TRUE).collect();
        match goals[..] {
            [] => return Some(false),
            [only] => self.solver.assume(only),
            _ => goals.iter().chain(&[0]).for_each(|&goal| self.solver.constrain(goal)),
        }
        assumptions.iter().for_each(|&lit| self.solver.assume(lit));
        match self.solver.solve() {
            Status::SATISFIABLE => Some(true),
            Status::UNSATISFIABLE => Some(false),
            Status::UNKNOWN => None,
        }
    }

    /// The value in the run just found. What was never encoded counts as a false variable.
    pub fn value(&mut self, step: usize, lit: Lit) -> bool {
        let timed = self.steps.get(step).map_or(UNENCODED, |vars| vars[lit.var()]);
        let is_set = timed != UNENCODED && (self.solver.val(timed.abs()) > 0) == (timed > 0);
        is_set != lit.is_negated()
    }

    /// Two of the first `count` steps in which the run just found agrees on all of `lits`.
    pub fn repeated_steps(&mut self, count: usize, lits: &[Lit]) -> Option<[usize; 2]> {
        let mut seen = rustc_hash::FxHashMap::default();
        (0..count).find_map(|step| {
            let values: Vec<bool> = lits.iter().map(|&lit| self.value(step, lit)).collect();
            seen.insert(values, step).map(|earlier| [earlier, step])
        })
    }

    /// The solver's literal for `lit` in `step`.
    pub fn at(&mut self, step: usize, lit: Lit) -> Timed {
        self.reach(step);
        let mut pending = vec![(step, lit.var())];
        while let Some(&(step, var)) = pending.last() {
            let (waiting, next) = (pending.len(), self.nexts[var]);
            if self.steps[step][var] != UNENCODED {
                pending.pop();
            } else if self.network.is_gate(var) {
                let inputs = self.network.inputs(var).iter().map(|&input| (step, input as usize));
                pending.extend(inputs.filter(|&(_, input)| self.steps[step][input] == UNENCODED));
                if pending.len() == waiting {
                    self.steps[step][var] = self.encode_gate(step, var);
                }
            } else if step == 0 || next == Lit::NONE {
                self.steps[step][var] = self.fresh();
            } else if self.steps[step - 1][next.var()] == UNENCODED {
                pending.push((step - 1, next.var()));
            } else {
                self.steps[step][var] = known(&self.steps[step - 1], next);
            }
        }
        known(&self.steps[step], lit)
    }

    fn reach(&mut self, step: usize) {
        while self.steps.len() <= step {
            self.steps.push_mut(vec![UNENCODED; self.nexts.len()])[0] = -TRUE;
        }
    }

    fn encode_gate(&mut self, step: usize, var: usize) -> Timed {
        let vars = &self.steps[step];
        for (side, sign) in self.sides.iter_mut().zip([1, -1]) {
            side.clear();
            for cube in self.network.cubes(Lit::positive(var) ^ (sign < 0)) {
                let lits = cube.iter().map(|&lit| known(vars, lit)).filter(|&lit| lit != TRUE);
                if lits.clone().all(|lit| lit != -TRUE) {
                    side.extend(lits.chain([0]));
                }
            }
            match side[..] {
                [] => return -sign * TRUE,
                [0, ..] => return sign * TRUE,
                [only, 0] => return sign * only,
                _ => {}
            }
        }
        let gate = self.fresh();
        for (side, implied) in self.sides.iter().zip([gate, -gate]) {
            for &lit in side {
                if lit == 0 {
                    self.solver.add(implied);
                }
                self.solver.add(-lit);
            }
        }
        gate
    }
}

fn known(vars: &[Timed], lit: Lit) -> Timed {
    if lit.is_negated() { -vars[lit.var()] } else { vars[lit.var()] }
}
