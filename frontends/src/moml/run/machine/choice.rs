//! Which transitions are taken.

use std::collections::BTreeMap;

use deferent_core::{Draw, Term};

use super::{Step, Taken, leaving};
use crate::moml::expr::{Evaluation, Scope};
use crate::moml::model::{Transition, Trigger};
use crate::moml::run::Run;
use crate::moml::token::{Kind, Outcome, Type};

/// The outcome of trying some transitions.
pub(super) struct Choice {
    pub taken: Taken,
    pub is_made: Term,
    /// Whether one of their guards names an unknown input.
    pub meets_unknown: Term,
}

pub(super) struct Guard {
    pub holds: Term,
    /// Whether it stopped at an input that is absent, or unknown.
    pub reads_absent: Term,
    pub reads_unknown: Term,
}

impl Run<'_> {
    pub(super) fn evaluate_guard(&mut self, step: &Step<'_>, transition: &Transition) -> Guard {
        let (model, never) = (self.model, Term::FALSE);
        let scope = Scope {
            object: step.machine.controller,
            ports: &|name| step.lookup(model, name),
            machine: Some(step.node),
        };
        let guard = self.attempt(transition.id, |run| {
            let Evaluation { value, reads_absent, reads_unknown } = match &transition.guard {
                Ok(guard) => run.evaluate(guard, scope),
                Err(refusal) => Evaluation {
                    value: Err(refusal.clone()),
                    reads_absent: never,
                    reads_unknown: never,
                },
            };
            let stops = run.or(reads_absent, reads_unknown);
            let value = match value {
                Err(_) if stops == Term::TRUE => never.into(),
                Err(refusal) if refusal.is_unsupported => {
                    run.abstract_value(".guard", &Type::Scalar(Kind::Boolean), &refusal)
                }
                value => value?,
            };
            let is_true = run.truth(&value)?;
            Ok(Some(Guard { holds: run.unless(is_true, stops), reads_absent, reads_unknown }))
        });
        guard.unwrap_or(Guard { holds: never, reads_absent: never, reads_unknown: never })
    }

    fn names_unknown(&mut self, step: &Step<'_>, transition: &Transition) -> Term {
        let (model, names) = (self.model, transition.guard.iter().flat_map(|guard| guard.names()));
        let are_known = self.all(names.filter_map(|name| Some(step.lookup(model, name)?.known)));
        self.not(are_known)
    }

    /// Tries transitions of one priority where `is_reached` holds. Each comes with the condition
    /// under which it is among them.
    pub(super) fn choose_transition(
        &mut self,
        step: &mut Step<'_>,
        is_reached: Term,
        candidates: &Taken,
    ) -> Choice {
        let (mut ordinary, mut defaults, mut meets_unknown) =
            (Taken::new(), Taken::new(), Term::FALSE);
        for &(at, is_eligible) in candidates {
            let transition = &step.machine.transitions[at];
            let is_tried = self.and(is_reached, is_eligible);
            let guard = self.under(is_tried, |run| run.evaluate_guard(step, transition));
            let names_unknown = self.names_unknown(step, transition);
            let names_unknown = self.and(is_eligible, names_unknown);
            meets_unknown = self.or(meets_unknown, names_unknown);
            step.undecided.push((at, self.and(is_tried, guard.reads_unknown)));
            let class = if transition.is_default { &mut defaults } else { &mut ordinary };
            class.push((at, self.and(is_eligible, guard.holds)));
        }
        let has_ordinary = self.any(ordinary.iter().map(|(_, enabled)| *enabled));
        let falls_back = self.unless(is_reached, has_ordinary);
        for &(at, enabled) in &defaults {
            step.undecided.push((at, self.all([falls_back, meets_unknown, enabled])));
        }
        let falls_back = self.unless(falls_back, meets_unknown);
        let mut taken = self.pick(step, is_reached, &ordinary);
        taken.extend(self.pick(step, falls_back, &defaults));
        let has_default = self.any(defaults.iter().map(|(_, enabled)| *enabled));
        let (by_ordinary, by_default) =
            (self.and(is_reached, has_ordinary), self.and(falls_back, has_default));
        Choice { taken, is_made: self.or(by_ordinary, by_default), meets_unknown }
    }

    /// Takes one of the enabled transitions. A free input decides among nondeterministic ones.
    fn pick(&mut self, step: &Step<'_>, is_reached: Term, enabled: &Taken) -> Taken {
        self.check_determinism(step, is_reached, enabled);
        let is_free = |&(at, _): &(usize, Term)| step.machine.transitions[at].is_nondeterministic;
        let (free, fixed): (Taken, Taken) = enabled.iter().copied().partition(is_free);
        let (mut taken, mut remaining) = (Taken::new(), is_reached);
        // Outside a fault at most one unmarked transition is enabled, and then no other is.
        for (at, is_enabled) in fixed {
            taken.push((at, self.and(remaining, is_enabled)));
            remaining = self.unless(remaining, is_enabled);
        }
        for (position, (input, is_preferred)) in
            self.preferences(step, &free).into_iter().enumerate()
        {
            let (at, is_enabled) = free[position];
            let has_rival =
                self.any(free[position + 1..].iter().map(|(_, is_enabled)| *is_enabled));
            let prevails = self.implies(has_rival, is_preferred);
            let wins = self.and(is_enabled, prevails);
            let is_taken = self.and(remaining, wins);
            remaining = self.unless(remaining, wins);
            taken.push((at, is_taken));
            if self.open_loops > 0 && free.len() > 1 {
                let earlier = self.earlier_choices.get(&input).copied().unwrap_or(Term::FALSE);
                let ever = self.or(earlier, is_taken);
                self.earlier_choices.insert(input, ever);
            }
        }
        taken.retain(|(_, when)| *when != Term::FALSE);
        taken
    }

    /// For each transition its free input, and whether it wins over those after it. A choice that
    /// an earlier sweep made stands.
    fn preferences(&mut self, step: &Step<'_>, free: &Taken) -> Vec<(Term, Term)> {
        let input = |(position, &(at, _)): (usize, &(usize, Term))| {
            let draw = Draw::Bernoulli { probability: 1.0 / (free.len() - position) as f64 };
            let id = step.machine.transitions[at].id;
            if free.len() == 1 { Term::TRUE } else { self.free_condition(id, ".preferred", draw) }
        };
        let inputs: Vec<Term> = free.iter().enumerate().map(input).collect();
        let earlier =
            |input: &Term| self.earlier_choices.get(input).copied().filter(|_| self.open_loops > 0);
        let earlier: Vec<Term> =
            inputs.iter().map(|input| earlier(input).unwrap_or(Term::FALSE)).collect();
        let is_decided = self.any(earlier.iter().copied());
        inputs
            .into_iter()
            .zip(earlier)
            .map(|(input, earlier)| (input, self.ite(is_decided, earlier, input)))
            .collect()
    }

    fn check_determinism(&mut self, step: &Step<'_>, is_reached: Term, enabled: &Taken) {
        let Some(&(first, _)) = enabled.first() else { return };
        let (mut any, mut any_unmarked, mut clash) = (Term::FALSE, Term::FALSE, Term::FALSE);
        for &(at, is_enabled) in enabled {
            let is_marked = step.machine.transitions[at].is_nondeterministic;
            let here = self.and(is_enabled, if is_marked { any_unmarked } else { any });
            clash = self.or(clash, here);
            any = self.or(any, is_enabled);
            any_unmarked = if is_marked { any_unmarked } else { self.or(any_unmarked, is_enabled) };
        }
        let clash = self.and(is_reached, clash);
        let state = step.machine.states[step.machine.transitions[first].from].id;
        self.fault_at(state, clash, "multiple enabled transitions");
    }

    /// Runs the output actions of `first`, then of the immediate transitions that follow them.
    pub(super) fn follow_chain(&mut self, step: &mut Step<'_>, first: Taken) -> Outcome {
        let machine = step.machine;
        let is_immediate = |at: &usize| machine.transitions[*at].is_immediate;
        let longest =
            machine.states.iter().filter(|state| state.outgoing.iter().any(is_immediate)).count();
        let mut visited = vec![Term::FALSE; machine.states.len()];
        let (mut links, mut resets) = (first, BTreeMap::new());
        for position in 0..=longest {
            if links.is_empty() {
                break;
            }
            self.spend(links.len())?;
            step.earlier_outputs = step.outputs.clone();
            self.fire_passed_states(step, &links, &std::mem::take(&mut resets))?;
            let mut entered = BTreeMap::new();
            for &(at, when) in &links {
                let transition = &machine.transitions[at];
                self.perform_outputs(step, transition, when);
                let is_self_loop =
                    position == 0 && transition.is_immediate && transition.from == transition.to;
                let repeats = self.or(visited[transition.to], is_self_loop.into());
                let is_cycle = self.and(when, repeats);
                self.fault_at(
                    machine.states[transition.to].id,
                    is_cycle,
                    "cycle of immediate transitions",
                );
                let enters = self.unless(when, repeats);
                self.accumulate(&mut entered, transition.to, enters);
                self.accumulate(
                    &mut resets,
                    transition.to,
                    if transition.keeps_history { Term::FALSE } else { enters },
                );
            }
            step.taken.append(&mut links);
            for (state, enters) in entered {
                visited[state] = self.or(visited[state], enters);
                links.extend(self.choose_immediate(step, state, enters));
            }
        }
        Ok(())
    }

    /// Tries the immediate transitions out of a state, the preemptive ones first.
    pub(super) fn choose_immediate(
        &mut self,
        step: &mut Step<'_>,
        state: usize,
        mut is_reached: Term,
    ) -> Taken {
        let mut taken = Taken::new();
        for trigger in [Trigger::Preemptive, Trigger::Ordinary] {
            let mut candidates = leaving(step.machine, state, trigger);
            candidates.retain(|&(at, _)| step.machine.transitions[at].is_immediate);
            let choice = self.choose_transition(step, is_reached, &candidates);
            is_reached = self.unless(is_reached, choice.is_made);
            let is_open = self.and(is_reached, choice.meets_unknown);
            step.is_chain_open = self.or(step.is_chain_open, is_open);
            taken.extend(choice.taken);
        }
        taken
    }

    /// A state that a chain passes through runs its refinements, unless it is left preemptively.
    /// `resets` has the states that the chain has just entered.
    fn fire_passed_states(
        &mut self,
        step: &mut Step<'_>,
        links: &Taken,
        resets: &BTreeMap<usize, Term>,
    ) -> Outcome {
        let mut passed = BTreeMap::new();
        for &(at, when) in links {
            let transition = &step.machine.transitions[at];
            if transition.trigger != Trigger::Preemptive
                && (step.is_initializing || resets.contains_key(&transition.from))
            {
                self.accumulate(&mut passed, transition.from, when);
            }
        }
        for (position, is_passed) in passed {
            let state = &step.machine.states[position];
            for &refinement in &state.refinements {
                if step.is_initializing {
                    self.fault_at(
                        state.id,
                        is_passed,
                        "an immediate transition out of a refined initial state",
                    );
                    continue;
                }
                let is_reset = self.and(is_passed, resets[&position]);
                self.under(is_reset, |run| run.initialize_quietly(refinement))?;
                let reaction = self.under(is_passed, |run| {
                    run.fire_refinement(step.node, refinement, &step.ports)
                });
                self.overlay(&mut step.outputs, is_passed, &reaction.outputs);
                step.state_effects.extend(reaction.effects);
            }
        }
        Ok(())
    }
}
