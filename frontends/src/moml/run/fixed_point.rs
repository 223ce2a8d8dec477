//! One tick of SR, or one tag of DE: the least fixed point of the actors' outputs.
//!
//! Actors outside loops are fired once. A loop is swept until its feedback channels stop changing
//! as terms. In any run a sweep settles at least one more of them, or else nothing further ever
//! settles, so their number bounds the sweeps. Only the last sweep leaves its effects.

use deferent_core::Term;
use rustc_hash::FxHashSet;

use super::{Channel, Effect, Reaction, Run, Wires, channel};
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

impl Run<'_> {
    pub(super) fn fire_fixed_point(
        &mut self,
        id: Id,
        composite: &Composite,
        inputs: Wires,
    ) -> Outcome<Reaction> {
        let model = self.model;
        let are_inputs_known = self.all_known(&inputs);
        let mut tick =
            Tick { domain: composite.domain, wires: inputs, effects: Vec::new(), are_inputs_known };
        self.note_time(id);
        let outer = self.when;
        for stage in &composite.stages {
            let faults = self.faults.len();
            match stage.members[..] {
                [child] if stage.feedback.is_empty() => self.fire_in_turn(child, &mut tick),
                _ => self.solve_loop(stage, &mut tick)?,
            }
            self.stop_if_thrown(faults);
        }
        for &child in &composite.children {
            if self.has_delay(child) {
                self.fire_child(child, &mut tick, true);
            }
        }
        self.when = outer;
        if composite.domain == Domain::De {
            tick.effects.extend(self.next_request(id, composite)?);
        }
        let outputs =
            model.nodes[&id].outputs.iter().map(|&port| (port, self.gather(port, &tick))).collect();
        Ok(Reaction { outputs, effects: tick.effects, ..Reaction::default() })
    }

    fn has_delay(&self, child: Id) -> bool {
        self.model.nodes[&child].inputs.iter().any(|port| self.model.ports[port].is_delayed)
    }

    /// A delay only gives its outputs in its turn. It is fired in earnest once it has its inputs.
    fn fire_in_turn(&mut self, child: Id, tick: &mut Tick) {
        if !self.has_delay(child) {
            return self.fire_child(child, tick, true);
        }
        let checkpoint = self.checkpoint();
        self.under(Term::FALSE, |run| run.fire_child(child, tick, false));
        self.roll_back(checkpoint);
    }

    /// Fires a child. Unless it `is_complete`, its delayed inputs count as absent.
    fn fire_child(&mut self, child: Id, tick: &mut Tick, is_complete: bool) {
        let model = self.model;
        let ports = model.nodes[&child]
            .inputs
            .iter()
            .filter(|port| is_complete || !model.ports[port].is_delayed);
        let inputs: Wires = ports.map(|&port| (port, self.gather(port, tick))).collect();
        let mut reaction = match tick.domain {
            Domain::De => self.attempt(child, |run| run.fire_on_events(child, inputs)),
            _ => self.fire(child, inputs),
        };
        if !(is_complete && self.has_delay(child)) {
            for &port in &model.nodes[&child].outputs {
                tick.wires.insert(port, reaction.outputs.remove(&port).unwrap_or_default());
            }
        }
        if is_complete {
            tick.effects.extend(reaction.effects);
        }
    }

    /// The channels that arrive at a port.
    fn gather(&mut self, port: Id, tick: &Tick) -> Vec<Channel> {
        let model = self.model;
        let merged = |sources: &Vec<Source>| {
            let mut arriving =
                sources.iter().map(|source| channel(&tick.wires, source.port, source.channel));
            let first = arriving.next().unwrap_or(Channel::ABSENT);
            self.attempt(port, |run| {
                arriving.try_fold(first, |a, b| run.merge(tick.domain, &a, &b)).map(Some)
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
    fn merge(&mut self, domain: Domain, first: &Channel, second: &Channel) -> Outcome<Channel> {
        let both = self.and(first.present, second.present);
        if domain == Domain::De {
            self.limit(both, "two simultaneous events on one channel");
        } else {
            let differ = self.test(Operator::NotEqual, &first.value, &second.value)?;
            let conflict = self.and(both, differ);
            self.fault(conflict, "conflicting outputs");
        }
        let (present, are_known) =
            (self.or(first.present, second.present), self.and(first.known, second.known));
        let value = self.choose(first.present, &first.value, &second.value)?;
        Ok(Channel { known: self.or(present, are_known), present, value })
    }

    fn solve_loop(&mut self, stage: &Stage, tick: &mut Tick) -> Outcome {
        let model = self.model;
        let outputs = || stage.members.iter().flat_map(|member| &model.nodes[member].outputs);
        for port in outputs() {
            tick.wires.insert(*port, vec![Channel::UNKNOWN; model.ports[port].width]);
        }
        if self.open_loops == 0 {
            self.earlier_choices.clear();
        }
        let feedback = |tick: &Tick| -> Vec<Channel> {
            stage
                .feedback
                .iter()
                .map(|source| channel(&tick.wires, source.port, source.channel))
                .collect()
        };
        let (checkpoint, effects) = (self.checkpoint(), tick.effects.len());
        let (mut read, mut is_retracted) = (Vec::new(), Term::FALSE);
        // Only a machine may act on part of its inputs, and then change its mind.
        let may_retract = stage
            .members
            .iter()
            .any(|member| !matches!(model.nodes[member].kind, NodeKind::Atomic(_)));
        self.open_loops += 1;
        for _ in 0..=stage.feedback.len() {
            self.roll_back(checkpoint);
            tick.effects.truncate(effects);
            read = feedback(tick);
            stage.members.iter().for_each(|&member| self.fire_in_turn(member, tick));
            for ((source, earlier), later) in
                stage.feedback.iter().zip(&read).zip(feedback(tick)).filter(|_| may_retract)
            {
                let has_changed = self.has_changed(source.port, earlier, &later);
                is_retracted = self.or(is_retracted, has_changed);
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
            if feedback(tick) == read || self.spend(0).is_err() {
                break;
            }
        }
        self.open_loops -= 1;
        let is_settled = self.all(read.iter().map(|channel| channel.known));
        let is_stuck = self.unless(tick.are_inputs_known, is_settled);
        self.report_loop(stage, is_stuck);

        self.fault_at(stage.members[0], is_retracted, "conflicting outputs in a loop");
        // The fault speaks for what stays unknown, so the actors downstream need not.
        for port in outputs() {
            for output in tick.wires.get_mut(port).into_iter().flatten() {
                output.known = self.or(output.known, tick.are_inputs_known);
            }
        }
        self.spend(0)
    }

    /// Whether a channel that was known is now known to be something else.
    fn has_changed(&mut self, port: Id, earlier: &Channel, later: &Channel) -> Term {
        let (of, mut scalars) = (self.port_type(port), [Vec::new(), Vec::new()]);
        let are_flat = [earlier, later]
            .iter()
            .zip(&mut scalars)
            .all(|(channel, into)| self.flatten_token(&channel.value, &of, into).is_ok());
        let same: Vec<Term> = scalars[0]
            .iter()
            .zip(&scalars[1])
            .filter(|_| are_flat)
            .map(|(&a, &b)| self.eq(a, b))
            .collect();
        let (is_same_value, is_same_presence) =
            (self.all(same), self.eq(earlier.present, later.present));
        let is_same_value = self.implies(earlier.present, is_same_value);
        let (are_known, is_same) =
            (self.and(earlier.known, later.known), self.and(is_same_presence, is_same_value));
        self.unless(are_known, is_same)
    }

    fn report_loop(&mut self, stage: &Stage, is_stuck: Term) {
        let model = self.model;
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
        let outer = std::mem::replace(&mut self.site, stage.members[0]);
        self.limit(is_stuck, &format!("causality loop ({} unknown)", names.join(", ")));
        self.site = outer;
    }
}
