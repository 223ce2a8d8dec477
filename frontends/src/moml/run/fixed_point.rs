//! One tick of SR: the least fixed point of the actors' outputs.
//!
//! Actors outside loops are fired once. A loop is swept until its feedback channels stop changing
//! as terms. In any run a sweep settles at least one more of them, or else nothing further ever
//! settles, so their number bounds the sweeps. Only the last sweep leaves its effects.

use std::rc::Rc;

use deferent_core::Term;
use rustc_hash::FxHashSet;

use super::races::Referee;
use super::sweeps::Sweeps;
use super::{Channel, Effect, Reaction, Run, Wires, channel, node};
use crate::moml::model::{Composite, NodeKind, Source, Stage};
use crate::moml::token::{Kind, Operator, Outcome, Token};
use crate::moml::tree::Id;

/// Signals that the name of a causality fault lists.
const MAX_LISTED: usize = 6;

/// An SR composite in the middle of being fired.
struct Tick<'a> {
    sweeps: &'a Sweeps,
    referee: Referee<'a>,
    /// Its own inputs, and the outputs of its children.
    wires: Wires,
    /// The effects of each child that has fired, with its place in the order of `postfire`.
    effects: Vec<(usize, Vec<Effect>)>,
    are_inputs_known: Term,
}

pub(super) fn fire(
    run: &mut Run<'_>,
    id: Id,
    composite: &Composite,
    inputs: Wires,
) -> Outcome<Reaction> {
    if !run.sweeps.contains_key(&id) {
        let sweeps = Sweeps::new(run, id, composite)?;
        run.sweeps.insert(id, Rc::new(sweeps));
    }
    let (model, sweeps, outer) = (run.model, run.sweeps[&id].clone(), run.when);
    let mut tick = Tick {
        sweeps: &sweeps,
        referee: Referee::new(&sweeps.races),
        are_inputs_known: run.all_known(&inputs),
        wires: inputs,
        effects: Vec::new(),
    };
    for stage in &sweeps.stages {
        let faults = run.faults.len();
        match stage.members[..] {
            [child] if stage.feedback.is_empty() => tick.fire_in_turn(run, child),
            _ => tick.solve_loop(run, stage)?,
        }
        run.stop_if_thrown(faults);
    }
    for &child in composite.children.iter().filter(|&&child| model.has_delay(child)) {
        tick.fire_child(run, child, true);
    }
    for &child in composite.children.iter().filter(|child| sweeps.refired.contains(child)) {
        tick.check_resending(run, child);
    }
    run.when = outer;
    let outputs =
        model.nodes[&id].outputs.iter().map(|&port| (port, tick.gather(run, port))).collect();
    tick.effects.sort_by_key(|(place, _)| *place);
    let effects = tick.effects.into_iter().flat_map(|(_, effects)| effects).collect();
    Ok(Reaction { outputs, effects, ..Reaction::default() })
}

impl Tick<'_> {
    /// A delay only gives its outputs in its turn. It is fired in earnest once it has its inputs.
    fn fire_in_turn(&mut self, run: &mut Run<'_>, child: Id) {
        if !run.model.has_delay(child) {
            return self.fire_child(run, child, true);
        }
        let checkpoint = run.checkpoint();
        run.under(Term::FALSE, |run| self.fire_child(run, child, false));
        run.roll_back(checkpoint);
    }

    /// Fires a child. Unless it `is_complete`, its delayed inputs count as absent.
    fn fire_child(&mut self, run: &mut Run<'_>, child: Id, is_complete: bool) {
        let (model, node) = (run.model, &run.model.nodes[&child]);
        let ports = node.inputs.iter().filter(|port| is_complete || !model.ports[port].is_delayed);
        let inputs: Wires = ports.map(|&port| (port, self.gather(run, port))).collect();
        let mut reaction = self.referee.around(run, child, |run| node::fire(run, child, inputs));
        if !(is_complete && model.has_delay(child)) {
            for &port in &node.outputs {
                self.wires.insert(port, reaction.outputs.remove(&port).unwrap_or_default());
            }
        }
        if is_complete {
            self.effects.push((self.sweeps.places[&child], reaction.effects));
        }
    }

    /// The channels that arrive at a port.
    fn gather(&self, run: &mut Run<'_>, port: Id) -> Vec<Channel> {
        let model = run.model;
        let merged = |sources: &Vec<Source>| {
            let mut arriving = sources.iter().map(|&source| self.sent_on(source));
            let first = arriving.next().unwrap_or(Channel::ABSENT);
            run.attempt(port, |run| arriving.try_fold(first, |a, b| merge(run, &a, &b)).map(Some))
                .unwrap_or(Channel::ABSENT)
        };
        model.ports[&port].sources.iter().map(merged).collect()
    }

    fn sent_on(&self, source: Source) -> Channel {
        channel(&self.wires, source.port, source.channel)
    }

    /// A receiver throws unless a token that is sent again equals the first, and NaN does not.
    fn check_resending(&self, run: &mut Run<'_>, child: Id) {
        let model = run.model;
        let is_read = |port: &&Id| run.inference.sinks.contains_key(port);
        let ports = model.nodes[&child].outputs.iter().filter(is_read);
        let sent: Vec<&Channel> = ports.filter_map(|port| self.wires.get(port)).flatten().collect();
        for output in sent {
            let value @ Token::Scalar(Kind::Double, _) = &output.value else { continue };
            run.attempt(child, |run| {
                let is_nan = run.test(Operator::NotEqual, value, value)?;
                let is_sent = run.and(output.present, is_nan);
                if model.has_delay(child) {
                    run.fault(is_sent, "conflicting outputs (NaN is sent twice)");
                } else {
                    run.unmodelled(is_sent, "a NaN that may be sent twice");
                }
                Ok(())
            });
        }
    }

    fn solve_loop(&mut self, run: &mut Run<'_>, stage: &Stage) -> Outcome {
        let model = run.model;
        let outputs = || stage.members.iter().flat_map(|member| &model.nodes[member].outputs);
        for port in outputs() {
            self.wires.insert(*port, vec![Channel::UNKNOWN; model.ports[port].width]);
        }
        // A machine or a hasty actor may act on part of its inputs, and then change its mind.
        let fickle: Vec<Source> = outputs()
            .filter(|port| match &model.nodes[&model.ports[port].node].kind {
                NodeKind::Atomic(class) => class.interface.scheduling.is_hasty,
                _ => true,
            })
            .filter(|port| run.inference.sinks.contains_key(port))
            .flat_map(|&port| {
                (0..model.ports[&port].width).map(move |channel| Source { port, channel })
            })
            .collect();
        let shown = |tick: &Tick<'_>, sources: &[Source]| -> Vec<Channel> {
            sources.iter().map(|&source| tick.sent_on(source)).collect()
        };
        let (checkpoint, effects) = (run.checkpoint(), self.effects.len());
        let (mut read, mut is_retracted) = (Vec::new(), Term::FALSE);
        run.loops.open();
        for _ in 0..=stage.feedback.len() {
            run.roll_back(checkpoint);
            self.effects.truncate(effects);
            read = shown(self, &stage.feedback);
            let said = shown(self, &fickle);
            stage.members.iter().for_each(|&member| self.fire_in_turn(run, member));
            for (&source, earlier) in fickle.iter().zip(&said) {
                let has_changed = has_changed(run, source.port, earlier, &self.sent_on(source));
                is_retracted = run.or(is_retracted, has_changed);
            }
            // A channel that is known in every run keeps the terms that first said so.
            for (source, earlier) in stage.feedback.iter().zip(&read) {
                let slot = self.wires.get_mut(&source.port).and_then(|c| c.get_mut(source.channel));
                if let Some(slot) = slot.filter(|_| earlier.known == Term::TRUE) {
                    slot.clone_from(earlier);
                }
            }
            if shown(self, &stage.feedback) == read || run.spend(0).is_err() {
                break;
            }
        }
        let lasting = run.loops.close();
        run.faults.extend(lasting);
        let is_settled = run.all(read.iter().map(|channel| channel.known));
        let is_stuck = run.unless(self.are_inputs_known, is_settled);
        report_loop(run, stage, is_stuck);
        run.fault_at(stage.members[0], is_retracted, "conflicting outputs in a loop");
        // The fault speaks for what stays unknown, so the actors downstream need not.
        for port in outputs() {
            for output in self.wires.get_mut(port).into_iter().flatten() {
                output.known = run.or(output.known, self.are_inputs_known);
            }
        }
        run.spend(0)
    }
}

/// Two outputs on one relation.
fn merge(run: &mut Run<'_>, first: &Channel, second: &Channel) -> Outcome<Channel> {
    let both = run.and(first.present, second.present);
    let differ = run.test(Operator::NotEqual, &first.value, &second.value)?;
    let conflict = run.and(both, differ);
    run.fault(conflict, "conflicting outputs");
    let (present, are_known) =
        (run.or(first.present, second.present), run.and(first.known, second.known));
    let value = run.choose(first.present, &first.value, &second.value)?;
    Ok(Channel { known: run.or(present, are_known), present, value })
}

/// Whether a channel that was known is now known to be something else.
fn has_changed(run: &mut Run<'_>, port: Id, earlier: &Channel, later: &Channel) -> Term {
    let (of, mut before, mut after) = (run.port_type(port), Vec::new(), Vec::new());
    let are_flat = run.flatten_token(&earlier.value, &of, &mut before).is_ok()
        && run.flatten_token(&later.value, &of, &mut after).is_ok();
    let mut is_same_value = Term::TRUE;
    if are_flat {
        let same: Vec<Term> = before.iter().zip(&after).map(|(&a, &b)| run.eq(a, b)).collect();
        is_same_value = run.all(same);
    }
    let is_same_presence = run.eq(earlier.present, later.present);
    let is_same_value = run.implies(earlier.present, is_same_value);
    let (are_known, is_same) =
        (run.and(earlier.known, later.known), run.and(is_same_presence, is_same_value));
    run.unless(are_known, is_same)
}

fn report_loop(run: &mut Run<'_>, stage: &Stage, is_stuck: Term) {
    let model = run.model;
    let inputs = stage.members.iter().flat_map(|member| &model.nodes[member].inputs);
    let sources = inputs.flat_map(|port| model.ports[port].sources.iter().flatten());
    let mut ports: Vec<Id> = sources.map(|source| source.port).collect();
    let members: FxHashSet<&Id> = stage.members.iter().collect();
    ports.retain(|port| members.contains(&model.ports[port].node));
    ports.sort();
    ports.dedup();
    let mut names: Vec<String> =
        ports.iter().take(MAX_LISTED).map(|&port| model.tree.path(port)).collect();
    names.extend((ports.len() > MAX_LISTED).then(|| "...".to_owned()));
    let what = format!("causality loop ({} unknown)", names.join(", "));
    run.at(stage.members[0], |run| run.fatal(is_stuck, &what));
}
