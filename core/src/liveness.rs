//! Reductions of [`Justice`] properties to safety.
//!
//! Liveness-to-safety (Biere, Artho and Schuppan, 2002) guesses where a loop starts, saves that
//! state, and fails when a fair run comes back to it. A failure is a real lasso on any system; a
//! proof counts only if the cone is finite, since otherwise an endless run need not repeat a state.
//!
//! k-liveness (Claessen and Sörensson, 2012) counts the rounds in which every condition has
//! recurred. A bound on that count is a proof on any system; a failure says nothing.

use rustc_hash::FxHashMap;

use crate::{Counter, Justice, Scalar, Simulator, Sort, System, Term, Trace, Value};

impl System {
    /// What must recur on a run that counts against `justice`.
    fn recurring(&self, justice: &Justice) -> Vec<Term> {
        justice.recurring.iter().chain(&self.fairness).copied().collect()
    }

    /// The states that must repeat for a loop to count against `justice`.
    fn loop_states(&self, justice: &Justice) -> Vec<Term> {
        let cone = self.cone(self.recurring(justice).into_iter().chain(self.restrictions()));
        let states = self.states.iter().map(|state| state.var);
        states.filter(|var| cone.binary_search(var).is_ok()).collect()
    }

    /// Whether a run that counts against `justice` must come back to a state.
    pub fn must_loop(&self, justice: &Justice) -> bool {
        self.loop_states(justice).iter().all(|&var| match self.terms.sort(var) {
            Sort::Int | Sort::Real => false,
            Sort::Array { index, element } => {
                ![index, element].iter().any(|part| matches!(part, Scalar::Int | Scalar::Real))
            }
            _ => true,
        })
    }

    /// Adds monitors, and gives for each of `claims` a term that is true in the step after a lasso.
    pub fn add_lasso_monitors(&mut self, claims: &[Justice]) -> Vec<Term> {
        let repeating: Vec<Vec<Term>> =
            claims.iter().map(|claim| self.loop_states(claim)).collect();
        let save = self.add_input("@save", Sort::Bool);
        let saved = self.terms.var("@saved", Sort::Bool);
        let in_loop = self.terms.or(saved, save);
        self.add_state(saved, Some(Term::FALSE), in_loop);
        let mut is_back: FxHashMap<Term, Term> = FxHashMap::default();
        let mut closings = Vec::new();
        for (claim, states) in claims.iter().zip(repeating) {
            let mut conditions = vec![saved];
            for var in states {
                conditions.push(*is_back.entry(var).or_insert_with(|| self.shadow(var, saved)));
            }
            for condition in self.recurring(claim) {
                let seen = self.terms.var("@seen", Sort::Bool);
                let sees = self.terms.and(in_loop, condition);
                let next = self.terms.or(seen, sees);
                conditions.push(self.add_state(seen, Some(Term::FALSE), next).var);
            }
            closings.push(self.terms.all(conditions));
        }
        closings
    }

    /// Adds a copy of `var` that stops following it once `saved`, and gives whether they are equal.
    fn shadow(&mut self, var: Term, saved: Term) -> Term {
        let (name, sort) = (format!("@saved({})", self.terms.name(var)), self.terms.sort(var));
        let (copy, zero) = (self.terms.var(&name, sort), self.terms.zero(sort));
        let next = self.terms.ite(saved, copy, var);
        self.add_state(copy, Some(zero), next);
        self.terms.eq(copy, var)
    }

    /// Adds monitors, and gives a term that is true when `claim` has had more than `rounds` rounds.
    pub fn add_round_counter(&mut self, claim: &Justice, rounds: u64) -> Term {
        let conditions = self.recurring(claim);
        let completes = match conditions[..] {
            [only] => only,
            _ => {
                let flags: Vec<(Term, Term)> = (conditions.into_iter())
                    .map(|condition| {
                        let seen = self.terms.var("@seen", Sort::Bool);
                        (seen, self.terms.or(seen, condition))
                    })
                    .collect();
                let completes = self.terms.all(flags.iter().map(|flag| flag.1));
                for (seen, seen_now) in flags {
                    let next = self.terms.ite(completes, Term::FALSE, seen_now);
                    self.add_state(seen, Some(Term::FALSE), next);
                }
                completes
            }
        };
        let counter = Counter::declare(self, "@rounds", rounds);
        counter.drive(self, completes, Term::FALSE);
        let is_full = counter.at_least(self, rounds);
        self.terms.and(completes, is_full)
    }
}

impl Trace {
    /// The step that this trace returns to after its last, if it is a lasso against `justice`.
    ///
    /// It uses the evaluator alone, so it checks the reductions as well as the engines.
    pub fn loop_start(&self, system: &System, justice: &Justice) -> Option<usize> {
        let (recurring, repeating) = (system.recurring(justice), system.loop_states(justice));
        let mut simulator = Simulator::new(system, recurring.iter().copied()).rounding();
        let state = |simulator: &Simulator<'_>| -> Vec<Value> {
            repeating.iter().map(|&var| simulator.value(var).clone()).collect()
        };
        let mut latest: Vec<Option<usize>> = vec![None; recurring.len()];
        let mut visited = Vec::new();
        for (step, given) in self.steps.iter().enumerate() {
            simulator.step(given);
            let is_certain =
                recurring.iter().chain(&repeating).all(|&term| simulator.is_certain(term));
            if !is_certain || !simulator.constraints_hold() || !simulator.guards_hold() {
                return None;
            }
            visited.push(state(&simulator));
            for (seen, &condition) in latest.iter_mut().zip(&recurring) {
                *seen = simulator.holds(condition).then_some(step).or(*seen);
            }
        }
        simulator.step(&[]);
        if !repeating.iter().all(|&var| simulator.is_certain(var)) {
            return None;
        }
        let last = state(&simulator);
        let is_same =
            |(a, b): (&Value, &Value)| crate::eval::apply(crate::Op::Eq, &[a, b]).is_true();
        let start = visited.iter().position(|earlier| earlier.iter().zip(&last).all(is_same))?;
        latest.iter().all(|&seen| seen >= Some(start)).then_some(start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A bit that copies an input, and the claim that it is not set again and again.
    fn follower() -> (System, Term, Justice) {
        let mut system = System::new("follower");
        let (input, bit) = (system.add_input("i", Sort::Bool), system.terms.var("b", Sort::Bool));
        system.add_state(bit, Some(Term::FALSE), input);
        (system, input, Justice { name: "j".into(), recurring: vec![bit] })
    }

    #[test]
    fn only_a_closed_and_fair_loop_is_a_lasso() {
        let (system, input, justice) = follower();
        let start = |inputs: &[bool]| {
            let steps = inputs.iter().map(|&value| vec![(input, Value::Bool(value))]).collect();
            Trace::new(steps).loop_start(&system, &justice)
        };
        assert_eq!(start(&[true, true]), Some(1));
        assert_eq!(start(&[true, false]), Some(0));
        assert_eq!(start(&[true]), None, "the state does not repeat");
        assert_eq!(start(&[false]), None, "the loop never sets the bit");
    }

    #[test]
    fn an_integer_in_the_cone_may_never_repeat() {
        let (mut system, _, mut justice) = follower();
        let tick = system.tick();
        assert!(system.must_loop(&justice));
        let zero = system.terms.int(0);
        justice.recurring.push(system.terms.lt(zero, tick));
        assert!(!system.must_loop(&justice));
    }
}
