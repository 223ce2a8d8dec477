//! Fires FSMActors and modal models, in the order of Ptolemy's `FSMActor.fire`.

mod actions;
mod choice;
mod commit;
mod echoes;
mod refinements;
mod unknowns;

use std::collections::BTreeMap;

pub(super) use actions::try_out_actions;
pub(in crate::moml) use commit::has_timed_out;
pub(super) use commit::{Commit, commit, initialize_machine};
use deferent_core::{Term, Value};
pub(super) use refinements::Circumstances;

use super::{Channel, Deed, Effect, Reaction, Run, Wires, channel};
use crate::moml::model::{Machine, Model, Trigger};
use crate::moml::run::node;
use crate::moml::token::{Kind, Outcome, Token};
use crate::moml::tree::Id;

pub(super) const STATE: &str = "state";

/// Positions of transitions, each with a condition.
type Taken = Vec<(usize, Term)>;

/// A machine in the middle of being fired.
struct Step<'m> {
    node: Id,
    machine: &'m Machine,
    /// What guards and actions read: the inputs, and what the state's refinements sent.
    ports: Wires,
    outputs: Wires,
    /// The outputs before the present link of a chain.
    earlier_outputs: Wires,
    /// Transitions in the order of their actions.
    taken: Taken,
    /// The effects of the refinements of states, and of transitions.
    state_effects: Vec<(Id, Vec<Effect>)>,
    transition_effects: Vec<Effect>,
    /// Transitions that wait for an unknown input.
    undecided: Taken,
    /// Those of them whose own guards wait.
    waiting: Taken,
    /// For each refinement, how often it may have been fired, and whether it has been.
    fired: BTreeMap<Id, (usize, Term)>,
    are_inputs_known: Term,
    /// The outputs on which a refinement has written absence.
    cleared: BTreeMap<Id, Term>,
    /// Whether an immediate transition might still extend the chain.
    is_chain_open: Term,
    /// Whether an output action reads an unknown input.
    is_stalled: Term,
    is_initializing: bool,
}

impl<'m> Step<'m> {
    fn new(node: Id, machine: &'m Machine, ports: Wires) -> Step<'m> {
        Step {
            node,
            machine,
            ports,
            outputs: Wires::default(),
            earlier_outputs: Wires::default(),
            taken: Vec::new(),
            state_effects: Vec::new(),
            transition_effects: Vec::new(),
            undecided: Vec::new(),
            waiting: Vec::new(),
            fired: BTreeMap::new(),
            are_inputs_known: Term::TRUE,
            cleared: BTreeMap::new(),
            is_chain_open: Term::FALSE,
            is_stalled: Term::FALSE,
            is_initializing: false,
        }
    }

    /// What `in`, `in_1` or `in_isPresent` stands for.
    fn lookup(&self, model: &Model, name: &str) -> Option<Channel> {
        let find = |name: &str| {
            let port = model
                .port(self.node, name)
                .filter(|port| self.machine.is_modal || model.ports[port].is_input);
            let last = port
                .map(|port| (port, self.ports.get(&port).map_or(0, Vec::len).saturating_sub(1)));
            last.or_else(|| {
                let (name, number) = name.rsplit_once('_')?;
                Some((model.port(self.node, name)?, number.parse().ok()?))
            })
        };
        if let Some((port, at)) = find(name) {
            return Some(channel(&self.ports, port, at));
        }
        let (port, at) = find(name.strip_suffix("_isPresent")?)?;
        let input = channel(&self.ports, port, at);
        // An FSMActor never reads an unconnected port, so even this name is undefined.
        let is_defined =
            self.machine.is_modal || self.ports.get(&port).is_some_and(|all| at < all.len());
        let present = if is_defined { input.known } else { Term::FALSE };
        Some(Channel { known: input.known, present, value: input.present.into() })
    }
}

/// For each state, whether the machine is in it.
pub(super) fn occupancy(run: &mut Run<'_>, node: Id, machine: &Machine) -> Vec<Term> {
    let current = run.read(node, STATE);
    let is_in = |position| match (current.term(), state_token(run, &current, position).term()) {
        _ if machine.states.len() == 1 => Term::TRUE,
        (Some(current), Some(state)) => run.eq(current, state),
        _ => Term::FALSE,
    };
    (0..machine.states.len()).map(is_in).collect()
}

/// The token for a state of the machine that `like` belongs to.
fn state_token(run: &mut Run<'_>, like: &Token, position: usize) -> Token {
    let &Token::Scalar(kind @ Kind::Mode(id), _) = like else { return Token::Never };
    Token::Scalar(kind, run.constant(Value::Enum(id, position as u32)))
}

pub(super) fn is_in_final_state(run: &mut Run<'_>, node: Id, machine: &Machine) -> Term {
    let occupancy = occupancy(run, node, machine);
    run.any(
        machine
            .states
            .iter()
            .zip(occupancy)
            .filter(|(state, _)| state.is_final)
            .map(|(_, is_in)| is_in),
    )
}

pub(super) fn fire_machine(
    run: &mut Run<'_>,
    node: Id,
    machine: &Machine,
    inputs: Wires,
) -> Outcome<Reaction> {
    node::update_parameters(run, node, &inputs)?;
    let are_known = run.all_known(&inputs);
    let occupancy = occupancy(run, node, machine);
    let mut step = Step { are_inputs_known: are_known, ..Step::new(node, machine, inputs) };
    step.supply_inputs(run, &occupancy)?;
    check_terminations(run, machine, &occupancy);
    let refined =
        machine.states.iter().zip(&occupancy).filter(|(state, _)| !state.refinements.is_empty());
    let is_refined = run.any(refined.map(|(_, is_in)| *is_in));
    step.show_echoes(run);
    let (mut first, mut proceeds, mut blocked) = (Taken::new(), Vec::new(), Vec::new());
    for (state, &is_in) in occupancy.iter().enumerate() {
        let choice =
            step.choose_transition(run, is_in, &leaving(machine, state, Trigger::Preemptive));
        let goes_on = run.unless(is_in, choice.is_made);
        proceeds.push(run.unless(goes_on, choice.meets_unknown));
        blocked.push(run.and(goes_on, choice.meets_unknown));
        first.extend(choice.taken);
    }
    let is_preempted = run.any(first.iter().map(|(_, when)| *when));

    let faults = run.faults.len();
    let endings = step.fire_state_refinements(run, &proceeds);
    let thrown = step.catch_errors(run, faults, &proceeds, &mut first);
    step.guess_blocked_refinements(run, &blocked);
    step.show_echoes(run);
    for (state, &is_reached) in proceeds.iter().enumerate() {
        let mut candidates = leaving(machine, state, Trigger::Ordinary);
        let terminations = leaving(machine, state, Trigger::Termination);
        candidates.extend(terminations.into_iter().map(|(at, _)| (at, endings[state])));
        let is_reached = run.unless(is_reached, thrown);
        first.extend(step.choose_transition(run, is_reached, &candidates).taken);
    }
    step.follow_chain(run, first.clone())?;

    step.withdraw_for_waiting(run);
    step.note_undecided(run)?;
    step.probe_timeouts(run, &occupancy, &first);
    let is_sound = run.not(thrown);
    step.withdraw_undecided(run, is_sound);
    step.settle_outputs(run, &occupancy, &first, are_known);
    // Ptolemy II looks only at the first link of a chain.
    let finals =
        first.iter().filter(|(at, _)| machine.states[machine.transitions[*at].to].is_final);
    let is_finishing = run.any(finals.map(|(_, when)| *when));
    let commit =
        Commit { ports: step.ports, taken: step.taken, first, occupancy, now: run.clocks.now };
    let mut effects: Vec<Effect> =
        step.state_effects.into_iter().flat_map(|(_, own)| own).collect();
    effects.push(run.effect(node, Deed::Commit(Box::new(commit))));
    effects.extend(step.transition_effects);
    // A modal model says that it is silent, unless it leaves that to a refinement.
    let is_plain = run.implies(is_refined, is_preempted);
    let mut cleared = step.cleared;
    if machine.is_modal {
        run.model.nodes[&node]
            .outputs
            .iter()
            .for_each(|&port| run.accumulate(&mut cleared, port, is_plain));
    }
    Ok(Reaction { outputs: step.outputs, effects, cleared, is_finishing, ..Reaction::default() })
}

impl Step<'_> {
    /// Fires the refinements of each state where it is `active`. Returns, for each state, whether
    /// they are all modal models that have ended or end now.
    fn fire_state_refinements(&mut self, run: &mut Run<'_>, active: &[Term]) -> Vec<Term> {
        let (model, states) = (run.model, &self.machine.states);
        let mut endings = vec![Term::FALSE; states.len()];
        let was_catching = run.is_catching;
        run.is_catching |= catches_errors(self.machine);
        for sharing in states_by_refinements(self.machine) {
            let mut is_active = run.any(sharing.iter().map(|&state| active[state]));
            let mut all_end = Term::TRUE;
            for (position, &refinement) in states[sharing[0]].refinements.iter().enumerate() {
                let has_ended = node::is_finished(run, refinement);
                let (faults, ports) = (run.faults.len(), self.ports.clone());
                let mut reaction =
                    self.fire_refinement(run, refinement, &ports, is_active, position > 0);
                if run.is_catching {
                    let thrown = run.thrown_since(faults);
                    is_active = run.unless(is_active, thrown);
                    reaction
                        .effects
                        .iter_mut()
                        .for_each(|effect| effect.when = run.unless(effect.when, thrown));
                }
                self.state_effects.push((refinement, reaction.effects));
                let ends = run.or(has_ended, reaction.is_finishing);
                let is_modal = refinements::inner_modal(model, refinement).is_some();
                all_end = run.all([all_end, ends, is_modal.into()]);
            }
            sharing.iter().for_each(|&state| endings[state] = all_end);
        }
        run.is_catching = was_catching;
        endings
    }

    /// Tries the error transitions where a refinement has thrown, and returns whether one has.
    fn catch_errors(
        &mut self,
        run: &mut Run<'_>,

        faults: usize,
        active: &[Term],
        first: &mut Taken,
    ) -> Term {
        if !catches_errors(self.machine) {
            return Term::FALSE;
        }
        let (thrown, last) = (run.thrown_since(faults), run.faults.len());

        let mut caught = Term::FALSE;
        for (state, &is_active) in active.iter().enumerate() {
            let (fails, candidates) =
                (run.and(is_active, thrown), leaving(self.machine, state, Trigger::Error));
            let choice = self.choose_transition(run, fails, &candidates);
            caught = run.or(caught, choice.is_made);
            first.extend(choice.taken);
        }
        for at in (faults..last).filter(|&at| run.faults[at].is_thrown).collect::<Vec<_>>() {
            let condition = run.faults[at].condition;
            run.faults[at].condition = run.unless(condition, caught);
        }
        thrown
    }
}

/// Ptolemy II finds these mistakes when it first fires a machine in the state that has them.
fn check_terminations(run: &mut Run<'_>, machine: &Machine, occupancy: &[Term]) {
    for transition in machine.transitions.iter().filter(|t| t.trigger == Trigger::Termination) {
        let refinements = &machine.states[transition.from].refinements;
        let is_late =
            refinements.iter().any(|&id| refinements::inner_modal(run.model, id).is_none());
        let what = if refinements.is_empty() {
            "a termination transition out of a state without a refinement"
        } else if is_late && !transition.output_actions.is_empty() {
            "output actions on a termination transition taken in postfire"
        } else {
            continue;
        };
        run.fault_at(transition.id, occupancy[transition.from], what);
    }
}

fn catches_errors(machine: &Machine) -> bool {
    machine.transitions.iter().any(|transition| transition.trigger == Trigger::Error)
}

/// The transitions out of a state that have this trigger, each always eligible.
fn leaving(machine: &Machine, state: usize, trigger: Trigger) -> Taken {
    let outgoing = machine.states[state].outgoing.iter().copied();
    outgoing
        .filter(|&at| machine.transitions[at].trigger == trigger)
        .map(|at| (at, Term::TRUE))
        .collect()
}

/// The refined states, grouped so that a shared list of refinements is encoded once.
fn states_by_refinements(machine: &Machine) -> Vec<Vec<usize>> {
    let mut groups: BTreeMap<&[Id], Vec<usize>> = BTreeMap::new();
    for (position, state) in
        machine.states.iter().enumerate().filter(|(_, s)| !s.refinements.is_empty())
    {
        groups.entry(&state.refinements).or_default().push(position);
    }
    groups.into_values().collect()
}
