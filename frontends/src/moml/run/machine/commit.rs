//! A machine's `postfire` and `initialize`: set actions, the change of state, and resets.

use std::collections::{BTreeMap, BTreeSet};

use deferent_core::Term;

use super::{STATE, Step, Taken, leaving, refinements};
use crate::moml::model::{Domain, Machine, NodeKind, Trigger};
use crate::moml::run::node::FINISHED;
use crate::moml::run::{Channel, Event, Run, Wires};
use crate::moml::run::{node, time};
use crate::moml::token::{Kind, Outcome, Token, Type};
use crate::moml::tree::Id;

const ENTERED: &str = "enteredAt";
/// The earliest time that `timeout` has asked for in this state, and whether it has.
const AWAITED: &str = "timeoutAt";
const IS_AWAITED: &str = "awaitsTimeout";

/// What `fire` leaves for `postfire`.
pub(in crate::moml::run) struct Commit {
    pub(super) ports: Wires,
    pub(super) taken: Taken,
    /// The transitions out of the state in which it began.
    pub(super) first: Taken,
    pub(super) occupancy: Vec<Term>,
    pub(super) now: Term,
}

pub(in crate::moml::run) fn commit(run: &mut Run<'_>, node: Id, commit: Commit) -> Outcome {
    let NodeKind::Machine(machine) = &run.model.nodes[&node].kind else { return Ok(()) };
    let outer = std::mem::replace(&mut run.clocks.now, commit.now);
    let mut step = Step { taken: commit.taken, ..Step::new(node, machine, commit.ports) };
    let result = step.terminate(run, &commit.occupancy).and_then(|terminations| {
        restart_clocks(run, machine, &[commit.first, terminations].concat())?;
        step.take_transitions(run)
    });
    run.clocks.now = outer;
    result
}

fn enter(run: &mut Run<'_>, node: Id, machine: &Machine, state: usize) -> Outcome {
    let current = run.read(node, STATE);
    let token = super::state_token(run, &current, state);
    if machine.has_timeout {
        time::write_time(run, node, ENTERED, run.clocks.now)?;
        if run.clocks.has_events {
            time::write_time(run, node, AWAITED, run.clocks.now)?;
            run.write_flag(node, IS_AWAITED, Term::FALSE)?;
        }
    }
    // Starting in a final state does not finish a machine, so then its state cannot tell.
    if machine.states[machine.initial].is_final {
        run.write_flag(node, FINISHED, machine.states[state].is_final.into())?;
    }
    run.write(node, STATE, &token)
}

/// Local time stands still in a state that is left. Ptolemy II lets it go on from there in the
/// first state of a chain, even if the machine does not stay in that.
fn restart_clocks(run: &mut Run<'_>, machine: &Machine, first: &Taken) -> Outcome {
    let mut restarted = BTreeMap::new();
    for &(at, when) in first {
        let ends = [machine.transitions[at].from, machine.transitions[at].to];
        for &refinement in ends.iter().flat_map(|&state| &machine.states[state].refinements) {
            run.accumulate(&mut restarted, refinement, when);
        }
    }
    restarted
        .into_iter()
        .try_for_each(|(id, when)| run.under(when, |run| time::restart_clock(run, id)))
}

/// Whether exactly `count` of the refinements of all states and transitions have finished.
fn have_finished(run: &mut Run<'_>, machine: &Machine, count: usize) -> Term {
    let of_states = machine.states.iter().flat_map(|state| &state.refinements);
    let all: BTreeSet<&Id> =
        of_states.chain(machine.transitions.iter().flat_map(|t| &t.refinements)).collect();
    let mut exactly = vec![Term::FALSE; count + 1];
    exactly[0] = Term::TRUE;
    for &refinement in all {
        let finished = node::is_finished(run, refinement);
        for number in (0..=count).rev() {
            let one_less = number.checked_sub(1).map_or(Term::FALSE, |less| exactly[less]);
            exactly[number] = run.ite(finished, one_less, exactly[number]);
        }
    }
    exactly[count]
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
    // Only the receivers of SR and of modal models can be unknown.
    let can_be_unknown = machine.is_modal || model.domain_around(node) == Domain::Sr;
    let unread: Wires = if can_be_unknown {
        model.nodes[&node].inputs.iter().map(unread).collect()
    } else {
        Wires::default()
    };
    refinements::forget_inputs(run, machine)?;
    let mut step = Step::new(node, machine, Wires::default());
    // At the start of a run Ptolemy II does this in `preinitialize` as well.
    for _ in 0..if run.store.is_sealed { 1 } else { 2 } {
        step = Step { is_initializing: true, ..Step::new(node, machine, unread.clone()) };
        step.show_echoes(run);
        enter(run, node, machine, machine.initial)?;
        if run.store.has(node, FINISHED) {
            run.write_flag(node, FINISHED, Term::FALSE)?;
        }
        let first = step.choose_immediate(run, machine.initial, Term::TRUE);
        step.follow_chain(run, first)?;
        step.take_transitions(run)?;
    }
    machine.refinements.iter().try_for_each(|&refinement| refinements::reset(run, refinement))?;
    step.request_if_enabled(run)?;
    step.note_undecided(run)?;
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
    if run.store.has(node, IS_AWAITED) {
        let (is_awaited, awaited) =
            (run.read_flag(node, IS_AWAITED), time::read_time(run, node, AWAITED));
        let is_sooner = run.lt(deadline, awaited);
        let is_news = run.implies(is_awaited, is_sooner);
        let asks = run.and(is_pending, is_news);
        run.write_flag(node, IS_AWAITED, is_pending)?;
        run.under(asks, |run| {
            time::write_time(run, node, AWAITED, deadline)?;
            time::request_firing(run, node, delay, false)
        })?;
    }
    Ok(run.not(is_pending))
}

impl Step<'_> {
    /// Tries the termination transitions of a state once as many refinements have finished as it
    /// has. Ptolemy II counts those of all states.
    fn terminate(&mut self, run: &mut Run<'_>, occupancy: &[Term]) -> Outcome<Taken> {
        let machine = self.machine;
        let has_moved = run.any(self.taken.iter().map(|(_, when)| *when));
        let mut first = Taken::new();
        for (position, state) in machine.states.iter().enumerate() {
            let candidates = leaving(machine, position, Trigger::Termination);
            if state.refinements.is_empty() || candidates.is_empty() {
                continue;
            }
            let have_finished = have_finished(run, machine, state.refinements.len());
            let has_stayed = run.unless(occupancy[position], has_moved);
            let is_reached = run.and(has_stayed, have_finished);
            first.extend(self.choose_transition(run, is_reached, &candidates).taken);
        }
        self.follow_chain(run, first.clone())?;
        Ok(first)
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
            run.under(is_reset, |run| refinements::reset(run, refinement))?;
        }
        run.under(has_moved, |run| time::request_refiring(run, node))
    }

    /// A machine that can move without any input asks to be fired.
    fn request_if_enabled(&mut self, run: &mut Run<'_>) -> Outcome {
        let (machine, mut is_enabled) = (self.machine, Term::FALSE);
        // Ptolemy II ignores what the guards throw here.
        let faults = run.faults.len();
        for (state, is_in) in machine.states.iter().zip(super::occupancy(run, self.node, machine)) {
            if is_in == Term::FALSE {
                continue;
            }
            let is_preemptive =
                |at: &usize| machine.transitions[*at].trigger == Trigger::Preemptive;
            let (preemptive, others): (Vec<usize>, _) =
                state.outgoing.iter().copied().partition(is_preemptive);
            for group in [preemptive, others] {
                let has_enabled = self.has_enabled(run, is_in, &group);
                is_enabled = run.or(is_enabled, has_enabled);
            }
        }
        run.faults.truncate(faults);
        run.under(is_enabled, |run| time::request_refiring(run, self.node))
    }

    fn has_enabled(&mut self, run: &mut Run<'_>, is_in: Term, group: &[usize]) -> Term {
        let transitions = &self.machine.transitions;
        let unknown: Vec<Term> =
            group.iter().map(|&at| self.names_unknown(run, &transitions[at])).collect();
        let (meets_unknown, mut has_enabled) = (run.any(unknown), Term::FALSE);
        for &at in group {
            let guard = run.under(is_in, |run| self.evaluate_guard(run, &transitions[at]));
            self.waiting.push((at, run.and(is_in, guard.reads_unknown)));
            let is_held_back = run.and(meets_unknown, transitions[at].is_default.into());
            let counts = run.unless(guard.holds, is_held_back);
            has_enabled = run.or(has_enabled, counts);
        }
        run.and(is_in, has_enabled)
    }
}
