//! Fires the refinements of states and transitions, with the quirks of Ptolemy's receivers.
//!
//! A modal model's receivers keep their last value. So a later writer can erase an output, and a
//! refinement that the director did not expect to run sees old inputs.

use std::collections::BTreeSet;

use deferent_core::Term;

use super::{Step, occupancy};
use crate::moml::model::{Domain, Machine, Model, NodeKind, Target, Trigger};
use crate::moml::run::queue::Queue;
use crate::moml::run::{Channel, Deed, Effect, Reaction, Run, Wires, node};
use crate::moml::token::Outcome;
use crate::moml::tree::Id;

/// On an input of a refinement: what it was last given, and whether it has been given anything.
const LAST_GIVEN: &str = "@given";
const WAS_GIVEN: &str = "@wasGiven";
/// On an output of an inner machine: whether a guard that waits for an input may yet write it.
const UNDECIDED: &str = "@undecided";
/// On a composite: whether it was fired, and an error then kept it from its `postfire`.
const INTERRUPTED: &str = "@interrupted";

/// How the modal models around the node at hand are firing it.
#[derive(Clone, Copy)]
pub(in crate::moml::run) struct Circumstances {
    /// Whether it has been fired in this step already, so that `postfire` will be called twice.
    is_repeated: Term,
    /// Whether its unknown inputs will stay so.
    is_starved: Term,
    /// Tells its firings within a step apart.
    pub repetition: usize,
}

impl Circumstances {
    pub const PLAIN: Circumstances =
        Circumstances { is_repeated: Term::FALSE, is_starved: Term::FALSE, repetition: 0 };
}

/// The refinements that are given the inputs while the machine is in a state.
fn supplied_in(machine: &Machine, state: usize) -> BTreeSet<Id> {
    let mut supplied: BTreeSet<Id> = machine.states[state].refinements.iter().copied().collect();
    for transition in machine.states[state].outgoing.iter().map(|&at| &machine.transitions[at]) {
        if transition.trigger != Trigger::Error {
            supplied.extend(&transition.refinements);
        }
        if transition.trigger == Trigger::Preemptive {
            supplied.extend(&machine.states[transition.to].refinements);
        }
    }
    supplied
}

/// The refinements that can be fired without being given the inputs.
fn unexpected(machine: &Machine) -> BTreeSet<Id> {
    let mut found = BTreeSet::new();
    for transition in &machine.transitions {
        if transition.is_immediate || transition.trigger == Trigger::Error {
            found.extend(&transition.refinements);
        }
        if transition.is_immediate && transition.trigger != Trigger::Preemptive {
            found.extend(&machine.states[transition.from].refinements);
        }
    }
    found
}

fn encloses(model: &Model, node: Id, trigger: Trigger) -> bool {
    model.enclosing(node).any(|outer| match &model.nodes[&outer].kind {
        NodeKind::Machine(machine) => machine.transitions.iter().any(|t| t.trigger == trigger),
        _ => false,
    })
}

/// The machine of a refinement that is a modal model of its own.
pub(super) fn inner_modal(model: &Model, refinement: Id) -> Option<&Machine> {
    match &model.nodes[&refinement].kind {
        NodeKind::Machine(machine) if machine.controller != refinement => Some(machine),
        _ => None,
    }
}

/// Empties the receivers of a machine's refinements.
pub(super) fn forget_inputs(run: &mut Run<'_>, machine: &Machine) -> Outcome {
    let model = run.model;
    for &port in unexpected(machine).iter().flat_map(|id| &model.nodes[id].inputs) {
        let channels = vec![Channel::ABSENT; model.ports[&port].width];
        Queue::new(port, LAST_GIVEN, channels).declare(run, &run.port_type(port))?;
        run.write_flag(port, WAS_GIVEN, Term::FALSE)?;
    }
    Ok(())
}

/// Starts or resets a refinement.
pub(super) fn reset(run: &mut Run<'_>, refinement: Id) -> Outcome {
    let model = run.model;
    if model.nodes[&refinement].composite().is_some() && encloses(model, refinement, Trigger::Error)
    {
        run.write_flag(refinement, INTERRUPTED, Term::FALSE)?;
    }
    node::initialize_quietly(run, refinement)
}

impl Step<'_> {
    /// Gives the inputs to the refinements that the present state may need.
    pub(super) fn supply_inputs(&self, run: &mut Run<'_>, occupancy: &[Term]) -> Outcome {
        let (model, machine) = (run.model, self.machine);
        for refinement in unexpected(machine) {
            let states =
                (0..occupancy.len()).filter(|&at| supplied_in(machine, at).contains(&refinement));
            let is_supplied = run.any(states.map(|at| occupancy[at]));
            for &port in &model.nodes[&refinement].inputs {
                let Some(given) = self.input_for(model, port) else { continue };
                let are_known = run.all(given.iter().map(|channel| channel.known));
                run.under(is_supplied, |run| {
                    Queue::new(port, LAST_GIVEN, given.clone()).store(run)?;
                    run.write_flag(port, WAS_GIVEN, are_known)
                })?;
            }
        }
        Ok(())
    }

    fn input_for(&self, model: &Model, port: Id) -> Option<&Vec<Channel>> {
        let outer = model.mirrored(self.node, port).filter(|outer| model.ports[outer].is_input)?;
        self.ports.get(&outer)
    }

    /// Fires a refinement that a chain of transitions has reached, on what it was last given.
    pub(super) fn fire_in_passing(&mut self, run: &mut Run<'_>, id: Id, when: Term) -> Reaction {
        let (model, mut ports, mut is_starved) = (run.model, self.ports.clone(), Term::FALSE);
        ports.extend(self.outputs.clone());
        for &port in &model.nodes[&id].inputs {
            let is_read = model.nodes[&id].composite().is_none() || model.is_read_inside(port);
            let is_kept =
                is_read && run.store.has(port, WAS_GIVEN) && self.input_for(model, port).is_some();
            let Some(outer) = model.mirrored(self.node, port).filter(|_| is_kept) else { continue };
            let known = run.read_flag(port, WAS_GIVEN);
            let mut given = Queue::load(run, port, LAST_GIVEN, model.ports[&port].width).places;
            for channel in &mut given {
                (channel.known, channel.present) = (known, run.and(known, channel.present));
            }
            let is_missing = run.unless(self.are_inputs_known, known);
            is_starved = run.or(is_starved, is_missing);
            ports.insert(outer, given);
        }
        let outer = run.circumstances.is_starved;
        run.circumstances.is_starved = run.or(outer, is_starved);
        let reaction = self.fire_refinement(run, id, &ports, when, true);
        run.circumstances.is_starved = outer;
        reaction
    }

    /// Fires a refinement where `when` holds, and lets its outputs replace those so far.
    pub(super) fn fire_refinement(
        &mut self,
        run: &mut Run<'_>,
        id: Id,
        ports: &Wires,
        when: Term,
        has_predecessor: bool,
    ) -> Reaction {
        let (model, outer, had_ended) = (run.model, run.circumstances, node::is_finished(run, id));
        let runs = run.unless(when, had_ended);
        let (count, has_fired) = self.fired.get(&id).copied().unwrap_or((0, Term::FALSE));
        self.fired.insert(id, (count + 1, run.or(has_fired, runs)));
        self.drop_effects_of(run, id, runs);
        run.circumstances.is_repeated = run.or(outer.is_repeated, has_fired);
        run.circumstances.repetition = outer.repetition * (self.machine.states.len() + 2) + count;
        let mut reaction = run.under(when, |run| node::fire_refinement(run, self.node, id, ports));
        let fires = run.and(runs, reaction.is_ready);
        if model.nodes[&id].composite().is_some() {
            run.under(runs, |run| run.at(id, |run| self.check_inputs(run, id, ports)));
            let effect = run.under(fires, |run| run.attempt(id, |run| check_postfire(run, id)));
            reaction.effects.extend(effect);
        }
        let is_starved = run.circumstances.is_starved;
        for output in reaction.outputs.values_mut().flatten() {
            output.known = run.or(output.known, is_starved);
        }
        run.circumstances = outer;
        self.erase_outputs(run, id, fires, has_predecessor);
        for (&port, &is_cleared) in
            reaction.cleared.iter().filter(|_| inner_modal(model, id).is_some())
        {
            let is_cleared = run.and(fires, is_cleared);
            if let Some(outer) = model.mirrored(self.node, port) {
                run.accumulate(&mut self.cleared, outer, is_cleared);
            }
        }
        node::overlay(run, &mut self.outputs, when, &reaction.outputs);
        reaction
    }

    /// Only the last firing of a refinement decides what its `postfire` does.
    fn drop_effects_of(&mut self, run: &mut Run<'_>, refinement: Id, fires_again: Term) {
        let earlier = self.state_effects.iter_mut().filter(|(own, _)| *own == refinement);
        for effect in earlier.flat_map(|(_, effects)| effects) {
            effect.when = run.unless(effect.when, fires_again);
        }
    }

    fn check_inputs(&self, run: &mut Run<'_>, id: Id, ports: &Wires) {
        let (model, node) = (run.model, &run.model.nodes[&id]);
        let read = node.inputs.iter().filter(|&&port| model.is_read_inside(port));
        let channels = read.filter_map(|&port| ports.get(&model.mirrored(self.node, port)?));
        let are_known = run.all(channels.flatten().map(|channel| channel.known));
        let may_starve = run.circumstances.is_starved;
        let is_starved = run.unless(may_starve, are_known);
        run.fatal(is_starved, "unknown inputs (a refinement runs in a state that is only passed)");
        if run.loops.is_open() && node.composite().is_some_and(|own| own.domain != Domain::Sr) {
            let is_early = run.not(self.are_inputs_known);
            let what = "an SDF refinement that is fired before the inputs are known";
            run.lasting(|run| run.unmodelled(is_early, what));
        }
    }

    /// An SR refinement also writes absence, which erases what was sent before.
    fn erase_outputs(&mut self, run: &mut Run<'_>, id: Id, fires: Term, has_predecessor: bool) {
        let (model, node) = (run.model, &run.model.nodes[&id]);
        if node.composite().is_none_or(|composite| composite.domain != Domain::Sr) {
            return;
        }
        for port in &node.outputs {
            let Some(outer) = model.mirrored(self.node, *port) else { continue };
            if !model.ports[port].sources.is_empty() {
                run.accumulate(&mut self.cleared, outer, fires);
            }
            let earlier = self.outputs.get_mut(&outer).filter(|_| has_predecessor);
            for output in earlier.into_iter().flatten().take(model.ports[port].sources.len()) {
                output.present = run.unless(output.present, fires);
            }
        }
    }

    /// Notes the outputs of the transitions that wait for an input, until the next firing.
    pub(super) fn note_undecided(&self, run: &mut Run<'_>) -> Outcome {
        let model = run.model;
        if !model.is_refinement(self.node) || inner_modal(model, self.node).is_none() {
            return Ok(());
        }
        for &port in &model.nodes[&self.node].outputs {
            let writers = self.waiting.iter().filter(|&&(at, _)| {
                let mut actions = self.machine.transitions[at].output_actions.iter();
                actions.any(|action| matches!(action.target, Target::Port(own, _) if own == port))
            });
            let is_undecided = run.any(writers.map(|&(_, when)| when));
            if !self.is_initializing {
                let is_starved = run.circumstances.is_starved;
                let is_stuck = run.and(is_starved, is_undecided);
                run.unmodelled(is_stuck, "a guard on an input that a passed state is not given");
                if run.store.has(port, UNDECIDED) {
                    run.write_flag(port, UNDECIDED, Term::FALSE)?;
                }
            } else if encloses(model, self.node, Trigger::Preemptive) {
                let was_undecided = run.read_flag(port, UNDECIDED);
                let is_undecided = run.or(was_undecided, is_undecided);
                run.write_flag(port, UNDECIDED, is_undecided)?;
            }
        }
        Ok(())
    }

    /// An inner machine that has not been fired since its reset still holds its outputs undecided,
    /// and Ptolemy II takes back what anything else has sent on them.
    pub(super) fn withdraw_undecided(&mut self, run: &mut Run<'_>, when: Term) {
        let (model, mut pending) = (run.model, vec![(self.node, self.machine, when, true)]);
        while let Some((node, machine, is_active, is_certain)) = pending.pop() {
            for (state, is_in) in machine.states.iter().zip(occupancy(run, node, machine)) {
                let modals =
                    state.refinements.iter().map_while(|&id| Some((id, inner_modal(model, id)?)));
                for (position, (id, inner)) in modals.enumerate() {
                    let (is_active, is_certain) =
                        (run.and(is_active, is_in), is_certain && position == 0);
                    self.withdraw(run, id, is_active, is_certain);
                    pending.push((id, inner, is_active, is_certain));
                }
            }
        }
    }

    fn withdraw(&mut self, run: &mut Run<'_>, inner: Id, is_active: Term, is_certain: bool) {
        let model = run.model;
        for &port in &model.nodes[&inner].outputs {
            let sent = model.mirrored(self.node, port).and_then(|id| self.outputs.get_mut(&id));
            let Some(output) = sent.and_then(|channels| channels.last_mut()) else { continue };
            let is_undecided = run.read_flag(port, UNDECIDED);
            let is_lost = run.all([is_active, is_undecided, output.present]);
            if is_certain {
                output.present = run.unless(output.present, is_lost);
            } else {
                run.unmodelled(is_lost, "an output beside a machine that is preempted on entry");
            }
        }
    }
}

/// Reports what goes wrong unless each firing of a composite has exactly one `postfire`.
fn check_postfire(run: &mut Run<'_>, id: Id) -> Outcome<Option<Effect>> {
    let (model, is_repeated) = (run.model, run.circumstances.is_repeated);
    let Some(composite) = model.nodes[&id].composite() else { return Ok(None) };
    if is_repeated != Term::FALSE && composite.domain == Domain::Sr {
        let is_fed =
            |child: &&Id| model.nodes[child].inputs.iter().any(|p| model.ports[p].is_driven());
        let finished: Vec<Term> = composite
            .children
            .iter()
            .filter(is_fed)
            .map(|&id| node::is_finished(run, id))
            .collect();
        let are_finished = run.all(finished);
        let throws = run.unless(is_repeated, are_finished);
        run.fatal(throws, "unknown inputs (an immediate transition runs an SR refinement again)");
    }
    if is_repeated != Term::FALSE && composite.domain == Domain::Sdf {
        let finished: Vec<Term> =
            composite.children.iter().map(|&id| node::is_finished(run, id)).collect();
        let has_finished = run.any(finished);
        let runs_on = run.and(is_repeated, has_finished);
        run.unmodelled(runs_on, "an SDF refinement that runs twice in the tick in which it ends");
    }
    if node::iteration_limit(run, id, composite)?.is_some() {
        run.unmodelled(is_repeated, "a refinement with `iterations` that runs twice in a tick");
    }
    if !run.store.has(id, INTERRUPTED) {
        return Ok(None);
    }
    let was_interrupted = run.read_flag(id, INTERRUPTED);
    let is_resumed = run.unless(was_interrupted, is_repeated);
    run.unmodelled(is_resumed, "a refinement that goes on after an error without a reset");
    run.write_flag(id, INTERRUPTED, Term::TRUE)?;
    Ok(Some(run.effect(id, Deed::Write(INTERRUPTED.into(), Term::FALSE.into()))))
}
