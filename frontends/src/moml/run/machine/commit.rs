//! A machine's `postfire` and `initialize`: set actions, the change of state, and resets.

use std::collections::BTreeMap;

use deferent_core::Term;

use super::{STATE, Step, Taken, leaving};
use crate::moml::model::{Domain, Machine, NodeKind, Trigger};
use crate::moml::run::node::FINISHED;
use crate::moml::run::{Channel, Event, Run, Wires};
use crate::moml::token::{Kind, Outcome, Token, Type};
use crate::moml::tree::Id;

const ENTERED: &str = "enteredAt";

/// What `fire` leaves for `postfire`.
pub(in crate::moml::run) struct Commit {
    pub(super) ports: Wires,
    pub(super) taken: Taken,
    pub(super) occupancy: Vec<Term>,
    pub(super) now: Term,
}

impl Run<'_> {
    pub(in crate::moml::run) fn commit(&mut self, node: Id, commit: Commit) -> Outcome {
        let NodeKind::Machine(machine) = &self.model.nodes[&node].kind else { return Ok(()) };
        let outer = std::mem::replace(&mut self.clocks.now, commit.now);
        let mut step = Step { taken: commit.taken, ..Step::new(node, machine, commit.ports) };
        let result = self
            .terminate(&mut step, &commit.occupancy)
            .and_then(|()| self.take_transitions(&step));
        self.clocks.now = outer;
        result
    }

    /// Tries the termination transitions of a state whose refinements have just finished.
    fn terminate(&mut self, step: &mut Step<'_>, occupancy: &[Term]) -> Outcome {
        let machine = step.machine;
        let has_moved = self.any(step.taken.iter().map(|(_, when)| *when));
        let mut first = Taken::new();
        for (position, state) in
            machine.states.iter().enumerate().filter(|(_, s)| !s.refinements.is_empty())
        {
            let finished: Vec<Term> =
                state.refinements.iter().map(|&id| self.is_finished(id)).collect();
            let have_finished = self.all(finished.into_iter().chain([occupancy[position]]));
            let (is_reached, candidates) = (
                self.unless(have_finished, has_moved),
                leaving(machine, position, Trigger::Termination),
            );
            first.extend(self.choose_transition(step, is_reached, &candidates).taken);
            let is_late = state
                .refinements
                .iter()
                .any(|&id| self.model.tree.short_class(id) != "ModalRefinement");
            for transition in candidates.iter().map(|&(at, _)| &machine.transitions[at]) {
                if is_late && !transition.output_actions.is_empty() {
                    let what = "output actions on a termination transition taken in postfire";
                    self.fault_at(transition.id, occupancy[position], what);
                }
            }
        }
        self.follow_chain(step, first)
    }

    fn take_transitions(&mut self, step: &Step<'_>) -> Outcome {
        let (machine, node) = (step.machine, step.node);
        let (mut resets, mut entered) = (BTreeMap::new(), BTreeMap::new());
        let mut has_moved = Term::FALSE;
        for (position, &(at, mut when)) in step.taken.iter().enumerate() {
            let transition = &machine.transitions[at];
            if machine.states[transition.from].is_final {
                when = self
                    .unless(when, entered.get(&transition.from).copied().unwrap_or(Term::FALSE));
            }
            self.under(when, |run| {
                let when = run.when;
                run.events.push(Event::Taken { transition: transition.id, when });
                run.perform_settings(step, transition);
                run.enter(node, machine, transition.to)
            })?;
            has_moved = self.or(has_moved, when);
            self.accumulate(&mut entered, transition.to, when);
            let refinements = &machine.states[transition.to].refinements;
            if !transition.keeps_history && !step.is_initializing && !refinements.is_empty() {
                let onward = step.taken[position + 1..].iter().filter(|(next, _)| {
                    machine.transitions[*next].from == transition.to
                        && machine.transitions[*next].is_immediate
                });
                let goes_on = self.any(onward.map(|(_, when)| *when));
                let stays = self.unless(when, goes_on);
                refinements
                    .iter()
                    .for_each(|&refinement| self.accumulate(&mut resets, refinement, stays));
            }
        }
        for (refinement, is_reset) in resets {
            self.under(is_reset, |run| run.initialize_quietly(refinement))?;
        }
        self.under(has_moved, |run| {
            run.suspend_inactive(node, machine).and_then(|()| run.request_refiring(node))
        })
    }

    fn enter(&mut self, node: Id, machine: &Machine, state: usize) -> Outcome {
        let current = self.read(node, STATE);
        let token = self.state_token(&current, state);
        if machine.has_timeout {
            self.write_time(node, ENTERED, self.clocks.now)?;
        }
        // Starting in a final state does not finish a machine, so then its state cannot tell.
        if machine.states[machine.initial].is_final {
            self.write_flag(node, FINISHED, machine.states[state].is_final.into())?;
        }
        self.write(node, STATE, &token)
    }

    /// Local time passes only in the refinements of the current state.
    fn suspend_inactive(&mut self, node: Id, machine: &Machine) -> Outcome {
        let mut active = BTreeMap::new();
        if machine.is_modal {
            for (state, is_in) in machine.states.iter().zip(self.occupancy(node, machine)) {
                state
                    .refinements
                    .iter()
                    .for_each(|&refinement| self.accumulate(&mut active, refinement, is_in));
            }
        }
        active.into_iter().try_for_each(|(refinement, is_active)| {
            let is_suspended = self.not(is_active);
            self.set_suspended(refinement, is_suspended)
        })
    }

    pub(in crate::moml::run) fn initialize_machine(
        &mut self,
        node: Id,
        machine: &Machine,
    ) -> Outcome<Wires> {
        let model = self.model;
        if !self.store.has(node, STATE) {
            let id =
                self.declare_enum(machine.states.iter().map(|state| &model.tree[state.id].name));
            self.store.declare(node, STATE, Type::Scalar(Kind::Mode(id)));
        }
        let unread = |&port: &Id| (port, vec![Channel::UNKNOWN; model.ports[&port].width.max(1)]);
        let unread: Wires = model.nodes[&node].inputs.iter().map(unread).collect();
        let mut step = Step::new(node, machine, Wires::default());
        // At the start of a run Ptolemy II does this in `preinitialize` as well.
        for _ in 0..if self.store.is_sealed { 1 } else { 2 } {
            step = Step { is_initializing: true, ..Step::new(node, machine, unread.clone()) };
            self.enter(node, machine, machine.initial)?;
            if self.store.has(node, FINISHED) {
                self.write_flag(node, FINISHED, Term::FALSE)?;
            }
            let first = self.choose_immediate(&mut step, machine.initial, Term::TRUE);
            self.follow_chain(&mut step, first)?;
            self.take_transitions(&step)?;
        }
        machine
            .refinements
            .iter()
            .try_for_each(|&refinement| self.initialize_quietly(refinement))?;
        self.suspend_inactive(node, machine)?;
        if model
            .enclosing(node)
            .any(|outer| model.nodes[&outer].composite().is_some_and(|c| c.domain == Domain::De))
        {
            self.request_if_enabled(&step)?;
        }
        Ok(step.outputs)
    }

    /// A machine that can move without any input asks to be fired.
    fn request_if_enabled(&mut self, step: &Step<'_>) -> Outcome {
        let occupancy = self.occupancy(step.node, step.machine);
        for transition in
            step.machine.transitions.iter().filter(|t| occupancy[t.from] != Term::FALSE)
        {
            self.under(occupancy[transition.from], |run| {
                let guard = run.evaluate_guard(step, transition);
                run.under(guard.holds, |run| run.request_refiring(step.node))
            })?;
        }
        Ok(())
    }

    /// The function `timeout`. Until it holds, it asks for a firing at the time when it will.
    pub(in crate::moml) fn has_timed_out(&mut self, node: Id, duration: &Token) -> Outcome<Term> {
        let (entered, duration, now) =
            (self.read_time(node, ENTERED), self.time_from(duration)?, self.clocks.now);
        let deadline = self.add(entered, duration);
        let (is_pending, delay) = (self.lt(now, deadline), self.sub(deadline, now));
        self.under(is_pending, |run| run.request_firing(node, delay, false))?;
        Ok(self.not(is_pending))
    }
}
