//! One tick of SR, or one tag of DE: the least fixed point of the actors' outputs.
//!
//! Actors outside loops are fired once. A loop is swept until its feedback channels stop changing
//! as terms. In any run a sweep settles at least one more of them, or else nothing further ever
//! settles, so their number bounds the sweeps. Only the last sweep leaves its effects.

use deferent_core::Term;
use rustc_hash::FxHashSet;

use super::{Channel, Effect, Reaction, Run, Wires, channel};
use super::{events, node, time};
use crate::moml::model::{Composite, Domain, NodeKind, Source, Stage};
use crate::moml::token::{Operator, Outcome};
use crate::moml::tree::Id;

/// Signals that the name of a causality fault lists.
const MAX_LISTED: usize = 6;

/// A composite in the middle of being fired.
struct Tick {
    domain: Domain,
    /// Its own inputs, and the outputs of its children.
    wires: Wires,
    effects: Vec<Effect>,
    are_inputs_known: Term,
}

pub(super) fn fire_fixed_point(
    run: &mut Run<'_>,
    id: Id,
    composite: &Composite,
    inputs: Wires,
) -> Outcome<Reaction> {
    let model = run.model;
    let are_inputs_known = run.all_known(&inputs);
    let mut tick =
        Tick { domain: composite.domain, wires: inputs, effects: Vec::new(), are_inputs_known };
    time::note_time(run, id);
    let outer = run.when;
    for stage in &composite.stages {
        let faults = run.faults.len();
        match stage.members[..] {
            [child] if stage.feedback.is_empty() => fire_in_turn(run, child, &mut tick),
            _ => solve_loop(run, stage, &mut tick)?,
        }
        run.stop_if_thrown(faults);
    }
    for &child in &composite.children {
        if has_delay(run, child) {
            fire_child(run, child, &mut tick, true);
        }
    }
    run.when = outer;
    if composite.domain == Domain::De {
        tick.effects.extend(events::next_request(run, id, composite)?);
    }
    let outputs =
        model.nodes[&id].outputs.iter().map(|&port| (port, gather(run, port, &tick))).collect();
    Ok(Reaction { outputs, effects: tick.effects, ..Reaction::default() })
}

fn has_delay(run: &Run<'_>, child: Id) -> bool {
    run.model.nodes[&child].inputs.iter().any(|port| run.model.ports[port].is_delayed)
}

/// A delay only gives its outputs in its turn. It is fired in earnest once it has its inputs.
fn fire_in_turn(run: &mut Run<'_>, child: Id, tick: &mut Tick) {
    if !has_delay(run, child) {
        return fire_child(run, child, tick, true);
    }
    let checkpoint = run.checkpoint();
    run.under(Term::FALSE, |run| fire_child(run, child, tick, false));
    run.roll_back(checkpoint);
}

/// Fires a child. Unless it `is_complete`, its delayed inputs count as absent.
fn fire_child(run: &mut Run<'_>, child: Id, tick: &mut Tick, is_complete: bool) {
    let model = run.model;
    let ports = model.nodes[&child]
        .inputs
        .iter()
        .filter(|port| is_complete || !model.ports[port].is_delayed);
    let inputs: Wires = ports.map(|&port| (port, gather(run, port, tick))).collect();
    let mut reaction = match tick.domain {
        Domain::De => run.attempt(child, |run| events::fire_on_events(run, child, inputs)),
        _ => node::fire(run, child, inputs),
    };
    if !(is_complete && has_delay(run, child)) {
        for &port in &model.nodes[&child].outputs {
            tick.wires.insert(port, reaction.outputs.remove(&port).unwrap_or_default());
        }
    }
    if is_complete {
        tick.effects.extend(reaction.effects);
    }
}

/// The channels that arrive at a port.
fn gather(run: &mut Run<'_>, port: Id, tick: &Tick) -> Vec<Channel> {
    let model = run.model;
    let merged = |sources: &Vec<Source>| {
        let mut arriving =
            sources.iter().map(|source| channel(&tick.wires, source.port, source.channel));
        let first = arriving.next().unwrap_or(Channel::ABSENT);
        run.attempt(port, |run| {
            arriving.try_fold(first, |a, b| merge(run, tick.domain, &a, &b)).map(Some)
        })
    };
    model.ports[&port]
        .sources
        .iter()
        .map(merged)
        .map(|found| found.unwrap_or(Channel::ABSENT))
        .collect()
}

/// Two outputs on one relation.
fn merge(run: &mut Run<'_>, domain: Domain, first: &Channel, second: &Channel) -> Outcome<Channel> {
    let both = run.and(first.present, second.present);
    if domain == Domain::De {
        run.limit(both, "two simultaneous events on one channel");
    } else {
        let differ = run.test(Operator::NotEqual, &first.value, &second.value)?;
        let conflict = run.and(both, differ);
        run.fault(conflict, "conflicting outputs");
    }
    let (present, are_known) =
        (run.or(first.present, second.present), run.and(first.known, second.known));
    let value = run.choose(first.present, &first.value, &second.value)?;
    Ok(Channel { known: run.or(present, are_known), present, value })
}

fn solve_loop(run: &mut Run<'_>, stage: &Stage, tick: &mut Tick) -> Outcome {
    let model = run.model;
    let outputs = || stage.members.iter().flat_map(|member| &model.nodes[member].outputs);
    for port in outputs() {
        tick.wires.insert(*port, vec![Channel::UNKNOWN; model.ports[port].width]);
    }
    if run.open_loops == 0 {
        run.earlier_choices.clear();
    }
    let feedback = |tick: &Tick| -> Vec<Channel> {
        stage
            .feedback
            .iter()
            .map(|source| channel(&tick.wires, source.port, source.channel))
            .collect()
    };
    let (checkpoint, effects) = (run.checkpoint(), tick.effects.len());
    let (mut read, mut is_retracted) = (Vec::new(), Term::FALSE);
    // Only a machine may act on part of its inputs, and then change its mind.
    let may_retract =
        stage.members.iter().any(|member| !matches!(model.nodes[member].kind, NodeKind::Atomic(_)));
    run.open_loops += 1;
    for _ in 0..=stage.feedback.len() {
        run.roll_back(checkpoint);
        tick.effects.truncate(effects);
        read = feedback(tick);
        stage.members.iter().for_each(|&member| fire_in_turn(run, member, tick));
        for ((source, earlier), later) in
            stage.feedback.iter().zip(&read).zip(feedback(tick)).filter(|_| may_retract)
        {
            let has_changed = has_changed(run, source.port, earlier, &later);
            is_retracted = run.or(is_retracted, has_changed);
        }
        // A channel that is known in every run keeps the terms that first said so.
        for (source, earlier) in
            stage.feedback.iter().zip(&read).filter(|(_, c)| c.known == Term::TRUE)
        {
            if let Some(slot) =
                tick.wires.get_mut(&source.port).and_then(|all| all.get_mut(source.channel))
            {
                slot.clone_from(earlier);
            }
        }
        if feedback(tick) == read || run.spend(0).is_err() {
            break;
        }
    }
    run.open_loops -= 1;
    let is_settled = run.all(read.iter().map(|channel| channel.known));
    let is_stuck = run.unless(tick.are_inputs_known, is_settled);
    report_loop(run, stage, is_stuck);

    run.fault_at(stage.members[0], is_retracted, "conflicting outputs in a loop");
    // The fault speaks for what stays unknown, so the actors downstream need not.
    for port in outputs() {
        for output in tick.wires.get_mut(port).into_iter().flatten() {
            output.known = run.or(output.known, tick.are_inputs_known);
        }
    }
    run.spend(0)
}

/// Whether a channel that was known is now known to be something else.
fn has_changed(run: &mut Run<'_>, port: Id, earlier: &Channel, later: &Channel) -> Term {
    let (of, mut scalars) = (run.port_type(port), [Vec::new(), Vec::new()]);
    let are_flat = [earlier, later]
        .iter()
        .zip(&mut scalars)
        .all(|(channel, into)| run.flatten_token(&channel.value, &of, into).is_ok());
    let same: Vec<Term> = scalars[0]
        .iter()
        .zip(&scalars[1])
        .filter(|_| are_flat)
        .map(|(&a, &b)| run.eq(a, b))
        .collect();
    let (is_same_value, is_same_presence) = (run.all(same), run.eq(earlier.present, later.present));
    let is_same_value = run.implies(earlier.present, is_same_value);
    let (are_known, is_same) =
        (run.and(earlier.known, later.known), run.and(is_same_presence, is_same_value));
    run.unless(are_known, is_same)
}

fn report_loop(run: &mut Run<'_>, stage: &Stage, is_stuck: Term) {
    let model = run.model;
    let inputs = stage.members.iter().flat_map(|member| &model.nodes[member].inputs);
    let mut ports: Vec<Id> = inputs
        .flat_map(|port| model.ports[port].sources.iter().flatten())
        .map(|s| s.port)
        .collect();
    let members: FxHashSet<&Id> = stage.members.iter().collect();
    ports.retain(|port| members.contains(&model.ports[port].node));
    ports.sort();
    ports.dedup();
    let mut names: Vec<String> =
        ports.iter().take(MAX_LISTED).map(|&port| model.tree.path(port)).collect();
    names.extend((ports.len() > MAX_LISTED).then(|| "...".to_owned()));
    let outer = std::mem::replace(&mut run.site, stage.members[0]);
    run.limit(is_stuck, &format!("causality loop ({} unknown)", names.join(", ")));
    run.site = outer;
}
