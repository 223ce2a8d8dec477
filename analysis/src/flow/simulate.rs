//! Gives a simulation the inputs that make each of its steps follow the differential equations.

use deferent_core::{Flow, Simulator, System, Term, Value};

use super::evaluate::{Assignment, Known};
use super::integrate::{Integrator, Lost, Reached, Rigour};
use super::{flow_of, nearest_value};

/// The longest wait of one row, as for a model that rests.
const STRIDE: f64 = 1.0;
/// Steps shorter than this fraction of the longest only close in on something, and get no row.
const CLOSING_IN: f64 = 1.0 / 16.0;
const MAX_STEPS_IN_A_ROW: usize = 2_000;
/// The same, for a row whose length the user gave.
const MAX_STEPS_IN_A_GIVEN_ROW: usize = 1_000_000;

pub(crate) struct Follower<'a> {
    system: &'a System,
    delay: Term,
    integrator: Integrator<'a>,
}

impl<'a> Follower<'a> {
    /// Lets a step end wherever the integrator stops. It keeps to the flow by itself, up to a
    /// rounding that the constraint would not allow.
    pub fn prepare(system: &mut System) {
        if let Some(tie) = flow_of(system).map(|(flow, _): (&Flow, _)| flow.constraint) {
            system.constraints.retain(|constraint| constraint.term != tie);
            system.guards.clear();
        }
    }

    pub fn of(system: &'a System) -> Option<Follower<'a>> {
        let (flow, delay) = flow_of(system)?;
        let integrator = Integrator::new(&system.terms, flow, delay, Rigour::Numerical);
        Some(Follower { system, delay, integrator })
    }

    /// Sets the inputs of the wait from the state in which `simulator` stands. A delay among the
    /// `fixed` inputs is kept, unless a state event comes first. The first row shows time 0.
    pub fn complete(
        &mut self,
        simulator: &Simulator<'_>,
        fixed: &[(Term, Value)],
        is_first: bool,
        choice: &mut Vec<(Term, Value)>,
    ) -> Result<(), Lost> {
        let exact = |var: Term| (var, Known::Exact(simulator.value(var).clone()));
        let states: Assignment = self.system.states.iter().map(|state| exact(state.var)).collect();
        let mut wait = self.integrator.begin(states.clone())?;
        let given = fixed.iter().find(|(var, _)| *var == self.delay);
        let at_once = is_first.then(|| Value::zero(self.system.terms.sort(self.delay)));
        let given = given.map(|(_, delay)| delay.clone()).or(at_once).map(Known::Exact);
        let deadline = self.integrator.deadline(&wait)?.map(|(_, distance)| distance);
        let centre = |known: &Known| known.number().map_or(0.0, |number| number.centre);
        let is_given = given.is_some();
        let target =
            given.into_iter().chain(deadline).min_by(|a, b| centre(a).total_cmp(&centre(b)));
        let limit = if is_given { MAX_STEPS_IN_A_GIVEN_ROW } else { MAX_STEPS_IN_A_ROW };
        let usual = self.integrator.longest_step;
        for steps in 1.. {
            let before = wait.elapsed.centre;
            let reached = self.integrator.advance(&mut wait, target.as_ref(), STRIDE)?;
            let (elapsed, length) = (wait.elapsed.centre, wait.elapsed.centre - before);
            let has_row = length >= CLOSING_IN * usual || elapsed >= usual;
            if reached != Reached::Midway || has_row && !is_given {
                break;
            }
            if steps == limit {
                return Err(Lost);
            }
        }
        for (var, known) in self.integrator.ending(&wait) {
            if !states.contains_key(&var) {
                choice.retain(|(chosen, _)| *chosen != var);
                choice.push((var, nearest_value(&known, self.system.terms.sort(var))));
            }
        }
        Ok(())
    }
}
