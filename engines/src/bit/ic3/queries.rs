//! The questions that IC3 asks its solvers.

use deferent_core::Link;
use deferent_solvers::aig::Lit;
use deferent_solvers::cone::ConeQuery;

use super::{Ic3, Stoppable, Stopped};

/// Tells a solver, from the conflicts of its query so far, whether to go on.
pub(super) fn go_on(link: &dyn Link, max_conflicts: u64) -> impl Fn(u64) -> bool {
    move |conflicts| link.proceed() && conflicts <= max_conflicts
}

impl Ic3<'_> {
    /// Whether `frame` has a state in which all of `goals` hold.
    pub(super) fn can_hold(&mut self, frame: usize, goals: &[Lit]) -> Stoppable<bool> {
        self.queries += 1;
        let domain = self.cones.of(goals.iter().copied());
        let query = ConeQuery { domain, assumptions: goals, clause: None };
        self.frames
            .load_solver(frame)
            .solve(query, &go_on(self.link, self.max_conflicts))
            .ok_or(Stopped)
    }

    /// Whether the negation of `cube` is inductive relative to `frame`: no state of the frame
    /// outside the cube steps into it.
    ///
    /// With `is_excluded`, the frame is known to have no state inside it.
    pub(super) fn is_relatively_inductive(
        &mut self,
        frame: usize,
        cube: &[Lit],
        is_excluded: bool,
    ) -> Stoppable<bool> {
        if !self.link.proceed() {
            return Err(Stopped);
        }
        self.clause.clear();
        self.clause.extend_from_slice(cube);
        let activity = &self.activity;
        self.clause.sort_unstable_by_key(|lit| std::cmp::Reverse(activity.of(*lit)));
        self.assumptions.clear();
        self.assumptions.extend(self.clause.iter().map(|&lit| self.circuit.next(lit)));
        self.clause.iter_mut().for_each(|lit| *lit = !*lit);
        if self.circuit.has_signals() {
            self.cones.always_include(cube.iter().copied());
        }
        let domain = self.cones.of(self.assumptions.iter().copied());
        let clause = (!is_excluded && frame > 0).then_some(&self.clause[..]);
        let query = ConeQuery { domain, assumptions: &self.assumptions, clause };
        let answer =
            self.frames.load_solver(frame).solve(query, &go_on(self.link, self.max_conflicts));
        if answer == Some(true) && self.options.samples {
            self.frames.record_sample(frame);
        }
        self.queries += 1;
        answer.map(|can_enter| !can_enter).ok_or(Stopped)
    }

    /// Cuts `cube` to what [`Ic3::is_relatively_inductive`] just needed, keeping it clear of the initial
    /// states. The order stays.
    pub(super) fn shrink_to_core(&self, frame: usize, cube: &mut Vec<Lit>) {
        let (solver, circuit) = (self.frames.solver(frame), self.circuit);
        let is_blamed = |lit: Lit| solver.is_blamed(circuit.next(lit));
        let separators = cube.iter().copied().filter(|&lit| circuit.is_initial(!lit));
        let separator = separators.max_by_key(|&lit| (is_blamed(lit), self.activity.of(lit)));
        cube.retain(|&lit| is_blamed(lit) || Some(lit) == separator);
    }

    /// The state just found in `frame`, widened to a cube, and its inputs.
    ///
    /// With those inputs, all states of the cube keep the constraints and meet the query's goals.
    pub(super) fn justified_state(&self, frame: usize) -> (Vec<Lit>, Vec<Lit>) {
        let support = self.frames.solver(frame).support().iter().copied();
        let is_input = |lit: Lit| lit.var() != 0 && !self.circuit.network.is_gate(lit.var());
        support
            .filter(|&lit| self.is_visible[lit.var()] || is_input(lit))
            .partition(|lit| self.is_visible[lit.var()])
    }

    /// As [`Ic3::justified_state`], with more effort to widen it, and with sorted inputs.
    pub(super) fn lifted_state(&mut self, frame: usize) -> (Vec<Lit>, Vec<Lit>) {
        let (mut cube, mut inputs) = self.justified_state(frame);
        let is_input =
            |&&lit: &&Lit| !self.circuit.is_state(lit) && !self.circuit.network.is_gate(lit.var());
        inputs.extend(self.frames.solver(frame).assigned().iter().filter(is_input));
        inputs.sort_unstable();
        inputs.dedup();
        if frame > 0 {
            self.minimise_lifted(&mut cube, &inputs);
        }
        (cube, inputs)
    }

    /// Drops the latches that the goals follow without, as a justification cannot see all of them.
    fn minimise_lifted(&mut self, cube: &mut Vec<Lit>, inputs: &[Lit]) {
        let circuit = self.circuit;
        self.clause.clear();
        self.clause
            .extend(self.assumptions.iter().chain(&circuit.pins.constraints).map(|&goal| !goal));
        self.clause.sort_unstable();
        self.clause.dedup();
        let domain = self.cones.of(self.assumptions.iter().copied());
        let is_latch = |lit: &Lit| !circuit.network.is_gate(lit.var());
        cube.sort_unstable_by_key(|lit| std::cmp::Reverse(self.activity.of(*lit)));
        for round in 0..2 {
            if round > 0 {
                cube.reverse();
            }
            self.assumptions.clear();
            self.assumptions
                .extend(inputs.iter().copied().chain(cube.iter().copied().filter(is_latch)));
            let query =
                ConeQuery { domain, assumptions: &self.assumptions, clause: Some(&self.clause) };
            self.queries += 1;
            if self.lifter.solve(query, &|_| false) != Some(false) {
                return;
            }
            let before = cube.len();
            cube.retain(|lit| !is_latch(lit) || self.lifter.is_blamed(*lit));
            if cube.len() == before {
                return;
            }
        }
    }
}
