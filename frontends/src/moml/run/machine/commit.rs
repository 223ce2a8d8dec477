//! A machine's `postfire` and `initialize`: set actions, the change of state, and resets.

use std::collections::BTreeMap;

use deferent_core::Term;

use super::{STATE, Step, Taken, leaving};
use crate::moml::model::{Domain, Machine, NodeKind, Trigger};
use crate::moml::run::node::FINISHED;
use crate::moml::run::{Channel, Event, Run, Wires};
use crate::moml::run::{node, time};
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

pub(in crate::moml::run) fn commit(run: &mut Run<'_>, node: Id, commit: Commit) -> Outcome {
    let NodeKind::Machine(machine) = &run.model.nodes[&node].kind else { return Ok(()) };
    let outer = std::mem::replace(&mut run.clocks.now, commit.now);
    let mut step = Step { taken: commit.taken, ..Step::new(node, machine, commit.ports) };
    let result = step.terminate(run, &commit.occupancy).and_then(|()| step.take_transitions(run));
    run.clocks.now = outer;
    result
}

fn enter(run: &mut Run<'_>, node: Id, machine: &Machine, state: usize) -> Outcome {
    let current = run.read(node, STATE);
    let token = super::state_token(run, &current, state);
    if machine.has_timeout {
        time::write_time(run, node, ENTERED, run.clocks.now)?;
    }
    // Starting in a final state does not finish a machine, so then its state cannot tell.
    if machine.states[machine.initial].is_final {
        run.write_flag(node, FINISHED, machine.states[state].is_final.into())?;
    }
    run.write(node, STATE, &token)
}

/// Local time passes only in the refinements of the current state.
fn suspend_inactive(run: &mut Run<'_>, node: Id, machine: &Machine) -> Outcome {
    let mut active = BTreeMap::new();
    if machine.is_modal {
        for (state, is_in) in machine.states.iter().zip(super::occupancy(run, node, machine)) {
            state
                .refinements
                .iter()
                .for_each(|&refinement| run.accumulate(&mut active, refinement, is_in));
        }
    }
    active.into_iter().try_for_each(|(refinement, is_active)| {
        let is_suspended = run.not(is_active);
        time::set_suspended(run, refinement, is_suspended)
    })
}

pub(in crate::moml::run) fn initialize_machine(
    run: &mut Run<'_>,
    node: Id,
    machine: &Machine,
) -> Outcome<Wires> {
    let model = run.model;
    if !run.store.has(node, STATE) {
        let id = run.declare_enum(machine.states.iter().map(|state| &model.tree[state.id].name));
        run.store.declare(node, STATE, Type::Scalar(Kind::Mode(id)));
    }
    let unread = |&port: &Id| (port, vec![Channel::UNKNOWN; model.ports[&port].width.max(1)]);
    let unread: Wires = model.nodes[&node].inputs.iter().map(unread).collect();
    let mut step = Step::new(node, machine, Wires::default());
    // At the start of a run Ptolemy II does this in `preinitialize` as well.
    for _ in 0..if run.store.is_sealed { 1 } else { 2 } {
        step = Step { is_initializing: true, ..Step::new(node, machine, unread.clone()) };
        enter(run, node, machine, machine.initial)?;
        if run.store.has(node, FINISHED) {
            run.write_flag(node, FINISHED, Term::FALSE)?;
        }
        let first = step.choose_immediate(run, machine.initial, Term::TRUE);
        step.follow_chain(run, first)?;
        step.take_transitions(run)?;
    }
    machine
        .refinements
        .iter()
        .try_for_each(|&refinement| node::initialize_quietly(run, refinement))?;
    suspend_inactive(run, node, machine)?;
    if model
        .enclosing(node)
        .any(|outer| model.nodes[&outer].composite().is_some_and(|c| c.domain == Domain::De))
    {
        step.request_if_enabled(run)?;
    }
    Ok(step.outputs)
}

/// The function `timeout`. Until it holds, it asks for a firing at the time when it will.
pub(in crate::moml) fn has_timed_out(
    run: &mut Run<'_>,
    node: Id,
    duration: &Token,
) -> Outcome<Term> {
    let (entered, duration, now) =
        (time::read_time(run, node, ENTERED), time::time_from(run, duration)?, run.clocks.now);
    let deadline = run.add(entered, duration);
    let (is_pending, delay) = (run.lt(now, deadline), run.sub(deadline, now));
    run.under(is_pending, |run| time::request_firing(run, node, delay, false))?;
    Ok(run.not(is_pending))
}

impl Step<'_> {
    /// Tries the termination transitions of a state whose refinements have just finished.
    fn terminate(&mut self, run: &mut Run<'_>, occupancy: &[Term]) -> Outcome {
        let machine = self.machine;
        let has_moved = run.any(self.taken.iter().map(|(_, when)| *when));
        let mut first = Taken::new();
        for (position, state) in
            machine.states.iter().enumerate().filter(|(_, s)| !s.refinements.is_empty())
        {
            let finished: Vec<Term> =
                state.refinements.iter().map(|&id| node::is_finished(run, id)).collect();
            let have_finished = run.all(finished.into_iter().chain([occupancy[position]]));
            let (is_reached, candidates) = (
                run.unless(have_finished, has_moved),
                leaving(machine, position, Trigger::Termination),
            );
            first.extend(self.choose_transition(run, is_reached, &candidates).taken);
            let is_late = state
                .refinements
                .iter()
                .any(|&id| run.model.tree.short_class(id) != "ModalRefinement");
            for transition in candidates.iter().map(|&(at, _)| &machine.transitions[at]) {
                if is_late && !transition.output_actions.is_empty() {
                    let what = "output actions on a termination transition taken in postfire";
                    run.fault_at(transition.id, occupancy[position], what);
                }
            }
        }
        self.follow_chain(run, first)
    }

    fn take_transitions(&self, run: &mut Run<'_>) -> Outcome {
        let (machine, node) = (self.machine, self.node);
        let (mut resets, mut entered) = (BTreeMap::new(), BTreeMap::new());
        let mut has_moved = Term::FALSE;
        for (position, &(at, mut when)) in self.taken.iter().enumerate() {
            let transition = &machine.transitions[at];
            if machine.states[transition.from].is_final {
                when =
                    run.unless(when, entered.get(&transition.from).copied().unwrap_or(Term::FALSE));
            }
            run.under(when, |run| {
                let when = run.when;
                run.events.push(Event::Taken { transition: transition.id, when });
                self.perform_settings(run, transition);
                enter(run, node, machine, transition.to)
            })?;
            has_moved = run.or(has_moved, when);
            run.accumulate(&mut entered, transition.to, when);
            let refinements = &machine.states[transition.to].refinements;
            if !transition.keeps_history && !self.is_initializing && !refinements.is_empty() {
                let onward = self.taken[position + 1..].iter().filter(|(next, _)| {
                    machine.transitions[*next].from == transition.to
                        && machine.transitions[*next].is_immediate
                });
                let goes_on = run.any(onward.map(|(_, when)| *when));
                let stays = run.unless(when, goes_on);
                refinements
                    .iter()
                    .for_each(|&refinement| run.accumulate(&mut resets, refinement, stays));
            }
        }
        for (refinement, is_reset) in resets {
            run.under(is_reset, |run| node::initialize_quietly(run, refinement))?;
        }
        run.under(has_moved, |run| {
            suspend_inactive(run, node, machine).and_then(|()| time::request_refiring(run, node))
        })
    }

    /// A machine that can move without any input asks to be fired.
    fn request_if_enabled(&self, run: &mut Run<'_>) -> Outcome {
        let occupancy = super::occupancy(run, self.node, self.machine);
        for transition in
            self.machine.transitions.iter().filter(|t| occupancy[t.from] != Term::FALSE)
        {
            run.under(occupancy[transition.from], |run| {
                let guard = self.evaluate_guard(run, transition);
                run.under(guard.holds, |run| time::request_refiring(run, self.node))
            })?;
        }
        Ok(())
    }
}
