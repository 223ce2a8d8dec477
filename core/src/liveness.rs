//! Reductions of [`Justice`] properties to safety.
//!
//! Liveness-to-safety (Biere, Artho and Schuppan, 2002) guesses where a loop starts, saves that
//! state, and fails when a fair run comes back to it. A failure is a real lasso on any system; a
//! proof counts only if the cone is finite, since otherwise an endless run need not repeat a state.
//!
//! k-liveness (Claessen and Sörensson, 2012) counts the rounds in which every condition has
//! recurred. A bound on that count is a proof on any system; a failure says nothing.
//!
//! A *rank* makes that bound small. It is a binary number whose bits are conditions on the state.
//! If it never falls, it stops changing on every endless run, so the count may start again whenever
//! it changes. Stabilising constraints and the shoals of rlive are both ranks.

use rustc_hash::FxHashMap;

use crate::{Counter, Justice, Scalar, Simulator, Sort, System, Term, Trace, Value};

/// The monitor that divides a run into rounds. A run counts against a claim if it has no last one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RoundMonitor {
    /// What must all recur.
    pub conditions: Vec<Term>,
    /// For each condition, the state that says it was met earlier in this round. A single condition
    /// needs none.
    pub seen: Vec<Term>,
    /// Whether this step ends a round.
    pub completes: Term,
}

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
        let monitor = self.add_round_monitor(claim);
        self.count_rounds(&monitor, Term::FALSE, rounds)
    }

    /// Adds the states that tell where the rounds of `claim` end.
    pub fn add_round_monitor(&mut self, claim: &Justice) -> RoundMonitor {
        let conditions = self.recurring(claim);
        if let [completes] = conditions[..] {
            return RoundMonitor { conditions, seen: Vec::new(), completes };
        }
        let flag = |&condition: &Term| {
            let seen = self.terms.var("@seen", Sort::Bool);
            (seen, self.terms.or(seen, condition))
        };
        let (seen, seen_now): (Vec<Term>, Vec<Term>) = conditions.iter().map(flag).unzip();
        let completes = self.terms.all(seen_now.iter().copied());
        for (&seen, seen_now) in seen.iter().zip(seen_now) {
            let next = self.terms.ite(completes, Term::FALSE, seen_now);
            self.add_state(seen, Some(Term::FALSE), next);
        }
        RoundMonitor { conditions, seen, completes }
    }

    /// Adds a counter, and gives a term that is true when `rank` falls, or more than `rounds` rounds
    /// end while it stays the same. The highest bit comes first.
    ///
    /// Gives `None` unless each bit is a Boolean term over states alone.
    pub fn add_ranked_counter(
        &mut self,
        monitor: &RoundMonitor,
        rank: &[Term],
        rounds: u64,
    ) -> Option<Term> {
        if rank.iter().any(|&bit| self.terms.sort(bit) != Sort::Bool) {
            return None;
        }
        let (later, terms) = (self.after_this_step(rank)?, &mut self.terms);
        let (mut is_same, mut falls) = (Term::TRUE, Term::FALSE);
        for (&bit, next) in rank.iter().zip(later) {
            let (is_cleared, stays) = (terms.not(next), terms.eq(bit, next));
            let falls_here = terms.all([is_same, bit, is_cleared]);
            (is_same, falls) = (terms.and(is_same, stays), terms.or(falls, falls_here));
        }
        let changes = terms.not(is_same);
        let exceeds = self.count_rounds(monitor, changes, rounds);
        let fails = self.terms.or(falls, exceeds);
        // A step that cannot be left is in no endless run.
        Some(self.terms.all(self.guards.iter().copied().chain([fails])))
    }

    /// The values that `terms` will have in the next step, unless one of them reads an input.
    pub fn after_this_step(&mut self, terms: &[Term]) -> Option<Vec<Term>> {
        let mut nexts: FxHashMap<Term, Term> =
            self.states.iter().map(|state| (state.var, state.next)).collect();
        let variables = self.terms.vars_of(terms.iter().copied());
        let reads_only_states = variables.iter().all(|var| nexts.contains_key(var));
        reads_only_states.then(|| self.terms.substitute(terms, &mut nexts))
    }

    /// Gives a term that is true when more than `rounds` rounds have ended since `restarts` held.
    fn count_rounds(&mut self, monitor: &RoundMonitor, restarts: Term, rounds: u64) -> Term {
        let counter = Counter::declare(self, "@rounds", rounds);
        counter.drive(self, monitor.completes, restarts);
        let (is_full, goes_on) = (counter.at_least(self, rounds), self.terms.not(restarts));
        self.terms.all([monitor.completes, is_full, goes_on])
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
    fn a_rank_reads_no_input_and_must_not_fall() {
        let first_failure = |inputs: &[bool]| {
            let (mut system, input, justice) = follower();
            let monitor = system.add_round_monitor(&justice);
            assert_eq!(system.add_ranked_counter(&monitor, &[input], 0), None);
            let bad = system.add_ranked_counter(&monitor, &justice.recurring, 1).unwrap();
            system.properties.push(crate::Property::new("", crate::PropertyKind::Invariant, bad));
            let steps = inputs.iter().map(|&value| vec![(input, Value::Bool(value))]).collect();
            Trace::new(steps).replay(&system).unwrap()[0]
        };
        assert_eq!(first_failure(&[false, true, true]), None);
        assert_eq!(first_failure(&[true, false]), Some(1), "the rank falls");
        assert_eq!(first_failure(&[true, true, true]), Some(2), "a second round in one rank");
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
