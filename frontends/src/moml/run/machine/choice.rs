//! Which transitions are taken.

use std::collections::BTreeMap;

use deferent_core::{Draw, Term};

use super::{Step, Taken, leaving, refinements};
use crate::moml::expr::{Evaluation, Scope};
use crate::moml::model::{Transition, Trigger};
use crate::moml::run::Run;
use crate::moml::run::{abstraction, node};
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

impl Step<'_> {
    pub(super) fn evaluate_guard(&self, run: &mut Run<'_>, transition: &Transition) -> Guard {
        let (model, never) = (run.model, Term::FALSE);
        let scope = Scope {
            object: self.machine.controller,
            ports: &|name| self.lookup(model, name),
            machine: Some(self.node),
        };
        let guard = run.attempt(transition.id, |run| {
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
                Err(refusal) if refusal.is_unsupported => abstraction::abstract_value(
                    run,
                    ".guard",
                    &Type::Scalar(Kind::Boolean),
                    &refusal,
                ),
                value => value?,
            };
            let is_true = run.truth(&value)?;
            Ok(Some(Guard { holds: run.unless(is_true, stops), reads_absent, reads_unknown }))
        });
        guard.unwrap_or(Guard { holds: never, reads_absent: never, reads_unknown: never })
    }

    pub(super) fn names_unknown(&self, run: &mut Run<'_>, transition: &Transition) -> Term {
        let (model, names) = (run.model, transition.guard.iter().flat_map(|guard| guard.names()));
        let are_known = run.all(names.filter_map(|name| Some(self.lookup(model, name)?.known)));
        run.not(are_known)
    }

    /// Tries transitions of one priority where `is_reached` holds. Each comes with the condition
    /// under which it is among them.
    pub(super) fn choose_transition(
        &mut self,
        run: &mut Run<'_>,

        is_reached: Term,
        candidates: &Taken,
    ) -> Choice {
        let (mut ordinary, mut defaults, mut meets_unknown) =
            (Taken::new(), Taken::new(), Term::FALSE);
        for &(at, is_eligible) in candidates {
            let transition = &self.machine.transitions[at];
            let is_tried = run.and(is_reached, is_eligible);
            let guard = run.under(is_tried, |run| self.evaluate_guard(run, transition));
            let names_unknown = self.names_unknown(run, transition);
            let names_unknown = run.and(is_eligible, names_unknown);
            meets_unknown = run.or(meets_unknown, names_unknown);
            let waits = (at, run.and(is_tried, guard.reads_unknown));
            self.undecided.push(waits);
            self.waiting.push(waits);
            let class = if transition.is_default { &mut defaults } else { &mut ordinary };
            class.push((at, run.and(is_eligible, guard.holds)));
        }
        let has_ordinary = run.any(ordinary.iter().map(|(_, enabled)| *enabled));
        let falls_back = run.unless(is_reached, has_ordinary);
        for &(at, enabled) in &defaults {
            self.undecided.push((at, run.all([falls_back, meets_unknown, enabled])));
        }
        let falls_back = run.unless(falls_back, meets_unknown);
        let mut taken = self.pick(run, is_reached, &ordinary);
        taken.extend(self.pick(run, falls_back, &defaults));
        let has_default = run.any(defaults.iter().map(|(_, enabled)| *enabled));
        let (by_ordinary, by_default) =
            (run.and(is_reached, has_ordinary), run.and(falls_back, has_default));
        Choice { taken, is_made: run.or(by_ordinary, by_default), meets_unknown }
    }

    /// Takes one of the enabled transitions. A free input decides among nondeterministic ones.
    fn pick(&self, run: &mut Run<'_>, is_reached: Term, enabled: &Taken) -> Taken {
        self.check_determinism(run, is_reached, enabled);
        let is_free = |&(at, _): &(usize, Term)| self.machine.transitions[at].is_nondeterministic;
        let (free, fixed): (Taken, Taken) = enabled.iter().copied().partition(is_free);
        let (mut taken, mut remaining) = (Taken::new(), is_reached);
        // Outside a fault at most one unmarked transition is enabled, and then no other is.
        for (at, is_enabled) in fixed {
            taken.push((at, run.and(remaining, is_enabled)));
            remaining = run.unless(remaining, is_enabled);
        }
        for (position, (input, is_preferred)) in
            self.preferences(run, &free).into_iter().enumerate()
        {
            let (at, is_enabled) = free[position];
            let has_rival = run.any(free[position + 1..].iter().map(|(_, is_enabled)| *is_enabled));
            let prevails = run.implies(has_rival, is_preferred);
            let wins = run.and(is_enabled, prevails);
            let is_taken = run.and(remaining, wins);
            remaining = run.unless(remaining, wins);
            taken.push((at, is_taken));
            if run.loops.is_open() && free.len() > 1 {
                let earlier = run.loops.earlier_choices.get(&input).copied().unwrap_or(Term::FALSE);
                let ever = run.or(earlier, is_taken);
                run.loops.earlier_choices.insert(input, ever);
            }
        }
        taken.retain(|(_, when)| *when != Term::FALSE);
        taken
    }

    /// For each transition its free input, and whether it wins over those after it. A choice that
    /// an earlier sweep made stands.
    fn preferences(&self, run: &mut Run<'_>, free: &Taken) -> Vec<(Term, Term)> {
        let input = |(position, &(at, _)): (usize, &(usize, Term))| {
            let draw = Draw::Bernoulli { probability: 1.0 / (free.len() - position) as f64 };
            let id = self.machine.transitions[at].id;
            if free.len() == 1 { Term::TRUE } else { run.free_condition(id, ".preferred", draw) }
        };
        let inputs: Vec<Term> = free.iter().enumerate().map(input).collect();
        let earlier = |input: &Term| {
            run.loops.earlier_choices.get(input).copied().filter(|_| run.loops.is_open())
        };
        let earlier: Vec<Term> =
            inputs.iter().map(|input| earlier(input).unwrap_or(Term::FALSE)).collect();
        let is_decided = run.any(earlier.iter().copied());
        inputs
            .into_iter()
            .zip(earlier)
            .map(|(input, earlier)| (input, run.ite(is_decided, earlier, input)))
            .collect()
    }

    fn check_determinism(&self, run: &mut Run<'_>, is_reached: Term, enabled: &Taken) {
        let Some(&(first, _)) = enabled.first() else { return };
        let (mut any, mut any_unmarked, mut clash) = (Term::FALSE, Term::FALSE, Term::FALSE);
        for &(at, is_enabled) in enabled {
            let is_marked = self.machine.transitions[at].is_nondeterministic;
            let here = run.and(is_enabled, if is_marked { any_unmarked } else { any });
            clash = run.or(clash, here);
            any = run.or(any, is_enabled);
            any_unmarked = if is_marked { any_unmarked } else { run.or(any_unmarked, is_enabled) };
        }
        let clash = run.and(is_reached, clash);
        let state = self.machine.states[self.machine.transitions[first].from].id;
        run.fault_at(state, clash, "multiple enabled transitions");
    }

    /// Runs the output actions of `first`, then of the immediate transitions that follow them.
    pub(super) fn follow_chain(&mut self, run: &mut Run<'_>, first: Taken) -> Outcome {
        let machine = self.machine;
        let is_immediate = |at: &usize| machine.transitions[*at].is_immediate;
        let longest =
            machine.states.iter().filter(|state| state.outgoing.iter().any(is_immediate)).count();
        let mut visited = vec![Term::FALSE; machine.states.len()];
        let (mut links, mut resets) = (first.clone(), BTreeMap::new());
        for position in 0..=longest {
            if links.is_empty() {
                break;
            }
            run.spend(links.len())?;
            self.earlier_outputs = self.outputs.clone();
            self.fire_passed_states(run, &links, &std::mem::take(&mut resets))?;
            let mut entered = BTreeMap::new();
            for &(at, when) in &links {
                let transition = &machine.transitions[at];
                self.perform_outputs(run, transition, when);
                let is_self_loop =
                    position == 0 && transition.is_immediate && transition.from == transition.to;
                let repeats = run.or(visited[transition.to], is_self_loop.into());
                let is_cycle = run.and(when, repeats);
                run.fault_at(
                    machine.states[transition.to].id,
                    is_cycle,
                    "cycle of immediate transitions",
                );
                let enters = run.unless(when, repeats);
                run.accumulate(&mut entered, transition.to, enters);
                run.accumulate(
                    &mut resets,
                    transition.to,
                    if transition.keeps_history { Term::FALSE } else { enters },
                );
            }
            if position > 0 {
                self.forget_detour(run, &first, &links);
            }
            self.taken.append(&mut links);
            for (state, enters) in entered {
                visited[state] = run.or(visited[state], enters);
                links.extend(self.choose_immediate(run, state, enters));
            }
        }
        Ok(())
    }

    /// Ptolemy II keeps one chosen transition for each state. So a chain that leaves its first
    /// state a second time loses the set actions of all links before that.
    fn forget_detour(&mut self, run: &mut Run<'_>, first: &Taken, links: &Taken) {
        let source = |at: usize| self.machine.transitions[at].from;
        let mut restarts = Term::FALSE;
        for &(at, when) in links {
            let began_here =
                run.any(first.iter().filter(|own| source(own.0) == source(at)).map(|own| own.1));
            let leaves_again = run.and(began_here, when);
            restarts = run.or(restarts, leaves_again);
        }
        self.taken.iter_mut().for_each(|(_, when)| *when = run.unless(*when, restarts));
    }

    /// Tries the immediate transitions out of a state, the preemptive ones first.
    pub(super) fn choose_immediate(
        &mut self,
        run: &mut Run<'_>,

        state: usize,
        mut is_reached: Term,
    ) -> Taken {
        let mut taken = Taken::new();
        for trigger in [Trigger::Preemptive, Trigger::Ordinary] {
            let mut candidates = leaving(self.machine, state, trigger);
            candidates.retain(|&(at, _)| self.machine.transitions[at].is_immediate);
            let choice = self.choose_transition(run, is_reached, &candidates);
            is_reached = run.unless(is_reached, choice.is_made);
            let is_open = run.and(is_reached, choice.meets_unknown);
            self.is_chain_open = run.or(self.is_chain_open, is_open);
            taken.extend(choice.taken);
        }
        taken
    }

    /// An immediate transition that is not preemptive first runs the refinements of the state that
    /// it leaves, even if they have just run. `resets` has the states that the chain has just entered.
    fn fire_passed_states(
        &mut self,
        run: &mut Run<'_>,
        links: &Taken,
        resets: &BTreeMap<usize, Term>,
    ) -> Outcome {
        let (machine, mut passed) = (self.machine, BTreeMap::new());
        for &(at, when) in links {
            let transition = &machine.transitions[at];
            if transition.is_immediate && transition.trigger != Trigger::Preemptive {
                run.accumulate(&mut passed, transition.from, when);
            }
        }
        for (position, mut is_passed) in passed {
            let state = &machine.states[position];
            if self.is_initializing && !state.refinements.is_empty() {
                run.fault_at(
                    state.id,
                    is_passed,
                    "an immediate transition out of a refined initial state",
                );
                continue;
            }
            if let Some(&resets) = resets.get(&position) {
                let is_reset = run.and(is_passed, resets);
                for &refinement in &state.refinements {
                    run.under(is_reset, |run| refinements::reset(run, refinement))?;
                }
            }
            for &refinement in &state.refinements {
                // One that has finished keeps those after it from running.
                let has_ended = node::is_finished(run, refinement);
                is_passed = run.unless(is_passed, has_ended);
                let reaction = self.fire_in_passing(run, refinement, is_passed);
                self.state_effects.push((refinement, reaction.effects));
            }
        }
        Ok(())
    }
}
