//! Steps of a network in a SAT solver, each gate encoded only when something asks for it.

use rustc_hash::FxHashMap;

use super::SatBackend;
use crate::aig::Lit;
use crate::network::Network;

/// A literal of the solver.
pub type Timed = i32;

const TRUE: Timed = 1;
const UNENCODED: Timed = 0;

/// Any run of the network. Nothing is assumed of step 0 but what [`SatUnrolling::start_at`] says.
pub struct SatUnrolling<'a> {
    network: &'a Network,
    /// For each latch its next value; [`Lit::NONE`] for other variables.
    nexts: Vec<Lit>,
    steps: Vec<Vec<Timed>>,
    solver: Box<dyn SatBackend>,
    last_var: Timed,
    /// The cubes of the gate being encoded, each ended by 0: for true, and for false.
    sides: [Vec<Timed>; 2],
    clause: Vec<Timed>,
    /// What turned on the goals of the last query, for a solver without temporary clauses.
    switch: Option<Timed>,
}

impl<'a> SatUnrolling<'a> {
    pub fn new(
        network: &'a Network,
        nexts: Vec<Lit>,
        mut solver: Box<dyn SatBackend>,
    ) -> SatUnrolling<'a> {
        solver.add_clause(&[TRUE]);
        let (steps, sides, clause) = Default::default();
        SatUnrolling { network, nexts, steps, solver, last_var: TRUE, sides, clause, switch: None }
    }

    /// Fixes the value of a latch in step 0. Before anything reads it, that costs no clause.
    pub fn start_at(&mut self, latch: Lit, value: bool) {
        self.reach(0);
        match self.steps[0][latch.var()] {
            UNENCODED => self.steps[0][latch.var()] = if value { TRUE } else { -TRUE },
            _ => self.require(0, &[latch ^ !value]),
        }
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
        self.solver.add_clause(clause);
    }

    /// Makes each of `lits` hold in `step`.
    pub fn require(&mut self, step: usize, lits: &[Lit]) {
        for &lit in lits {
            let timed = self.at(step, lit);
            self.add_clause(&[timed]);
        }
    }

    /// Makes at least one literal of `cube` false in `step`.
    pub fn exclude(&mut self, step: usize, cube: &[Lit]) {
        let clause: Vec<Timed> = cube.iter().map(|&lit| self.at(step, !lit)).collect();
        self.add_clause(&clause);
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
        if goals.is_empty() {
            return Some(false);
        }
        if let Some(switch) = self.switch.take() {
            self.solver.add_clause(&[-switch]);
        }
        let mut assumed = Vec::new();
        if let [only] = goals[..] {
            assumed.push(only);
        } else if !self.solver.add_temporary_clause(&goals) {
            let switch = self.fresh();
            self.solver.add_clause(&[&goals[..], &[-switch]].concat());
            self.switch = Some(switch);
            assumed.push(switch);
        }
        assumed.extend(assumptions);
        self.solver.solve(&assumed)
    }

    /// Whether the clauses have a model; `None` if stopped.
    pub fn is_satisfiable(&mut self) -> Option<bool> {
        self.solver.solve(&[])
    }

    /// The value in the run just found. What was never encoded counts as a false variable.
    pub fn value(&mut self, step: usize, lit: Lit) -> bool {
        let timed = self.steps.get(step).map_or(UNENCODED, |vars| vars[lit.var()]);
        let is_set = timed != UNENCODED && self.solver.value(timed.abs()) == (timed > 0);
        is_set != lit.is_negated()
    }

    /// As [`SatUnrolling::value`], but a gate or a later latch that was never encoded has the value
    /// that follows from the run.
    pub fn evaluate(&mut self, step: usize, lit: Lit) -> bool {
        self.reach(step);
        let mut values: FxHashMap<(usize, usize), bool> = FxHashMap::default();
        let mut pending = vec![(step, lit.var())];
        while let Some(&(step, var)) = pending.last() {
            let (is_encoded, next) = (self.steps[step][var] != UNENCODED, self.nexts[var]);
            let holds = |step: usize, lit: Lit| values[&(step, lit.var())] != lit.is_negated();
            let value = if !is_encoded && self.network.is_gate(var) {
                let mut inputs = self.network.inputs(var).iter().map(|&i| (step, i as usize));
                if let Some(missing) = inputs.find(|input| !values.contains_key(input)) {
                    pending.push(missing);
                    continue;
                }
                let mut cubes = self.network.cubes(Lit::positive(var));
                cubes.any(|cube| cube.iter().all(|&lit| holds(step, lit)))
            } else if !is_encoded && step > 0 && next != Lit::NONE {
                if !values.contains_key(&(step - 1, next.var())) {
                    pending.push((step - 1, next.var()));
                    continue;
                }
                holds(step - 1, next)
            } else {
                self.value(step, Lit::positive(var))
            };
            values.insert((step, var), value);
            pending.pop();
        }
        values[&(step, lit.var())] != lit.is_negated()
    }

    /// Two of the first `count` steps in which the run just found agrees on all of `lits`.
    pub fn repeated_steps(&mut self, count: usize, lits: &[Lit]) -> Option<[usize; 2]> {
        let mut seen = FxHashMap::default();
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
                    self.clause.push(implied);
                    self.solver.add_clause(&self.clause);
                    self.clause.clear();
                } else {
                    self.clause.push(-lit);
                }
            }
        }
        gate
    }
}

fn known(vars: &[Timed], lit: Lit) -> Timed {
    if lit.is_negated() { -vars[lit.var()] } else { vars[lit.var()] }
}
