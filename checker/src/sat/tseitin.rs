//! Steps of gates in CaDiCaL: a variable for each gate that a query reads, and the clauses that
//! define it (Tseitin, 1968).

use cadical_sys::{CaDiCal, Status, Terminator};
use deferent_core::Term;

use super::blast::GateStep;
use super::gates::Bit;
use crate::error::{CertificateError, Stop};
use crate::induction::Steps;

struct StopRequest(Stop);

impl Terminator for StopRequest {
    fn terminated(&mut self) -> bool {
        (self.0)()
    }
}

/// Stands for a node that the solver has not been told of.
const UNKNOWN: Bit = Bit(0);

pub struct SatSteps<'a> {
    step: &'a GateStep,
    solver: CaDiCal,
    stop: Stop,
    /// For each step and node, its literal in the solver.
    literals: Vec<Vec<Bit>>,
    last_variable: i32,
}

impl<'a> SatSteps<'a> {
    pub fn new(step: &'a GateStep, depth: usize, stop: &Stop) -> SatSteps<'a> {
        let mut solver = CaDiCal::new();
        // Each query is expected to have no model, and there is one for each clause. These
        // settings skip work that CaDiCaL would repeat in every one.
        let mut settings = vec![("lucky", 0), ("stabilize", 0)];
        if depth == 1 {
            settings.extend([("inprocessing", 0), ("ilb", 2)]);
        }
        for (name, value) in settings {
            assert!(solver.set(name, value), "CaDiCaL has the option {name}");
        }
        solver.connect_terminator(StopRequest(stop.clone()));
        solver.clause1(Bit::TRUE.0);
        SatSteps { step, solver, stop: stop.clone(), literals: Vec::new(), last_variable: 1 }
    }

    fn fresh(&mut self) -> Bit {
        self.last_variable += 1;
        Bit(self.last_variable)
    }

    fn reach(&mut self, step: usize) {
        while self.literals.len() <= step {
            let mut literals = vec![UNKNOWN; self.step.gates.inputs.len()];
            literals[Bit::TRUE.node()] = Bit::TRUE;
            self.literals.push(literals);
        }
    }

    /// The solver's literal for `bit` in `step`. Circuits are deep, so this does not recurse.
    fn literal(&mut self, bit: Bit, step: usize) -> Bit {
        self.reach(step);
        let mut pending = vec![(bit.node(), step)];
        while let Some(&(node, step)) = pending.last() {
            match self.define(node, step) {
                Ok(literal) => {
                    self.literals[step][node] = literal;
                    pending.pop();
                }
                Err(needed) => pending.push(needed),
            }
        }
        bit.signed(self.literals[step][bit.node()])
    }

    /// The literal of a bit that has one, or else its node and step.
    fn known(&self, bit: Bit, step: usize) -> Result<Bit, (usize, usize)> {
        match self.literals[step][bit.node()] {
            UNKNOWN => Err((bit.node(), step)),
            literal => Ok(bit.signed(literal)),
        }
    }

    /// The literal for a node, or a node and step that must get one first.
    fn define(&mut self, node: usize, step: usize) -> Result<Bit, (usize, usize)> {
        if self.literals[step][node] != UNKNOWN {
            return Ok(self.literals[step][node]);
        }
        let Some([a, b]) = self.step.gates.inputs[node] else {
            return match self.step.nexts.get(&node) {
                Some(&next) if step > 0 => self.known(next, step - 1),
                _ => Ok(self.fresh()),
            };
        };
        if let Some([condition, then, otherwise]) = self.as_choice(a, b) {
            let (condition, then) = (self.known(condition, step)?, self.known(then, step)?);
            let otherwise = self.known(otherwise, step)?;
            return Ok(self.choice(condition, then, otherwise));
        }
        let (a, b) = (self.known(a, step)?, self.known(b, step)?);
        Ok(a.trivial_and(b).unwrap_or_else(|| {
            let gate = self.fresh();
            self.require_any(&[!gate, a]);
            self.require_any(&[!gate, b]);
            self.require_any(&[gate, !a, !b]);
            gate
        }))
    }

    /// Reads `!(c & t) & !(!c & e)` as "if `c` then `!t` else `!e`", which needs one variable.
    fn as_choice(&self, a: Bit, b: Bit) -> Option<[Bit; 3]> {
        if a.0 > 0 || b.0 > 0 {
            return None;
        }
        let (first, second) =
            (self.step.gates.inputs[a.node()]?, self.step.gates.inputs[b.node()]?);
        let mut places = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter();
        let (i, j) = places.find(|&(i, j)| first[i] == !second[j])?;
        Some([first[i], !first[1 - i], !second[1 - j]])
    }

    fn choice(&mut self, condition: Bit, then: Bit, otherwise: Bit) -> Bit {
        if condition == Bit::TRUE || then == otherwise {
            return then;
        }
        if condition == Bit::FALSE {
            return otherwise;
        }
        let gate = self.fresh();
        for (unless, value) in [(!condition, then), (condition, otherwise)] {
            self.require_any(&[unless, !value, gate]);
            self.require_any(&[unless, value, !gate]);
        }
        gate
    }
}

impl Steps for SatSteps<'_> {
    type Formula = Bit;

    fn at(&mut self, term: Term, step: usize) -> Bit {
        self.literal(self.step.word(term)[0], step)
    }

    fn differs(&mut self, var: Term, steps: [usize; 2]) -> Bit {
        let mut differs = Bit::FALSE;
        for &bit in self.step.word(var) {
            let [a, b] = steps.map(|step| self.literal(bit, step));
            let differs_here = if a == b { Bit::FALSE } else { self.choice(a, !b, b) };
            differs = self.choice(differs, Bit::TRUE, differs_here);
        }
        differs
    }

    fn start(&mut self, var: Term, init: Term) {
        for (&bit, &value) in self.step.word(var).iter().zip(self.step.word(init)) {
            let value = self.literal(value, 0);
            let is_free = self.step.gates.inputs[bit.node()].is_none();
            if is_free && self.known(bit, 0).is_err() {
                self.literals[0][bit.node()] = bit.signed(value);
            } else {
                let bit = self.literal(bit, 0);
                self.require_any(&[!bit, value]);
                self.require_any(&[bit, !value]);
            }
        }
    }

    fn require_any(&mut self, options: &[Bit]) {
        if !options.contains(&Bit::TRUE) {
            options.iter().for_each(|option| self.solver.add(option.0));
            self.solver.add(0);
        }
    }

    fn can_hold(&mut self, assumptions: &[Bit]) -> Result<bool, CertificateError> {
        if assumptions.contains(&Bit::FALSE) {
            return Ok(false);
        }
        // CaDiCaL does not ask during a query that propagation alone settles.
        if (self.stop)() {
            return Err(CertificateError::stopped());
        }
        assumptions.iter().for_each(|assumption| self.solver.assume(assumption.0));
        match self.solver.solve() {
            Status::SATISFIABLE => Ok(true),
            Status::UNSATISFIABLE => Ok(false),
            Status::UNKNOWN => Err(CertificateError::stopped()),
        }
    }

    fn repeats(&mut self, var: Term, [first, second]: [usize; 2]) -> bool {
        self.reach(first.max(second));
        self.step.word(var).iter().all(|&bit| {
            let (Ok(a), Ok(b)) = (self.known(bit, first), self.known(bit, second)) else {
                return true;
            };
            let [a, b] = [a, b].map(|side| (self.solver.val(side.0.abs()) > 0) == (side.0 > 0));
            a == b
        })
    }
}
