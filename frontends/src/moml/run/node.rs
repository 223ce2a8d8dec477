//! What every kind of node goes through when it is initialized or fired.

use deferent_core::Term;

use super::{Channel, Deed, Event, Reaction, Run, Wires, channel};
use crate::moml::model::{Composite, Domain, NodeKind};
use crate::moml::token::{Kind, Operator, Outcome, Refusal, Token, Type};
use crate::moml::tree::Id;

pub(super) const FINISHED: &str = "finished";
const ITERATION: &str = "iteration";

impl Run<'_> {
    /// Starts or resets a node, and returns the tokens that it sends in doing so.
    pub(super) fn initialize(&mut self, id: Id) -> Wires {
        let node = &self.model.nodes[&id];
        self.attempt(id, |run| {
            run.spend(1)?;
            node.inputs.iter().try_for_each(|&input| run.initialize_input(input))?;
            let mut outputs = Wires::default();
            match &node.kind {
                NodeKind::Atomic(class) => outputs = run.initialize_actor(id, class)?,
                NodeKind::Composite(composite) => {
                    run.reset_clock(id, composite)?;
                    outputs =
                        run.in_local_time(id, |run| run.initialize_composite(id, composite))?
                }
                NodeKind::Machine(machine) => outputs = run.initialize_machine(id, machine)?,
                NodeKind::Case(refinements) => {
                    refinements.iter().try_for_each(|&id| run.initialize_quietly(id))?
                }
                NodeKind::Unknown(_) => run.request_refiring(id)?,
            }
            Ok(run.publish(&node.outputs, outputs))
        })
    }

    fn initialize_input(&mut self, id: Id) -> Outcome {
        let (model, port) = (self.model, &self.model.ports[&id]);
        if let Some(parameter) = port.parameter.filter(|id| model.written.contains_key(id)) {
            self.restore(parameter)?;
        }
        let Some(default) = port.default_value else { return Ok(()) };
        let (value, of) = (self.value_of(default)?, self.port_type(id));
        (0..port.width.max(1)).try_for_each(|at| {
            self.store.declare(id, &last_token(at), of.clone());
            self.write(id, &last_token(at), &value)
        })
    }

    /// Initializes a node whose initial tokens have nowhere to wait. SR drops them.
    pub(super) fn initialize_quietly(&mut self, id: Id) -> Outcome {
        let outputs = self.initialize(id);
        if self.model.domain_around(id) == Domain::Sr || self.any_present(&outputs) == Term::FALSE {
            return Ok(());
        }
        Err(Refusal::unsupported(
            "an output from a refinement or a DE actor while it is initialized",
        )
        .at(id))
    }

    fn initialize_composite(&mut self, id: Id, composite: &Composite) -> Outcome<Wires> {
        if self.iteration_limit(id, composite)?.is_some() {
            let zero = self.integer(0);
            self.write(id, ITERATION, &zero)?;
        }
        self.write_flag(id, FINISHED, Term::FALSE)?;
        self.initialize_period(id, composite)?;
        match composite.domain {
            Domain::Sdf => return self.initialize_dataflow(id, composite),
            Domain::Sr => {
                composite.children.iter().try_for_each(|&child| self.initialize_quietly(child))?
            }
            Domain::De => self.initialize_events(id, composite)?,
        }
        Ok(Wires::default())
    }

    /// The `iterations` of an inner director. Those of the top level bound only a simulation.
    fn iteration_limit(&mut self, id: Id, composite: &Composite) -> Outcome<Option<Token>> {
        if id == self.model.top || composite.domain == Domain::De {
            return Ok(None);
        }
        let limit = self.parameter(composite.director, "iterations")?;
        Ok((limit != Token::Never && self.as_i64(&limit).is_none_or(|limit| limit > 0))
            .then_some(limit))
    }

    /// Whether the node's `postfire` has said stop.
    pub(super) fn is_finished(&mut self, id: Id) -> Term {
        match &self.model.nodes[&id].kind {
            NodeKind::Machine(machine) if !self.store.has(id, FINISHED) => {
                self.is_in_final_state(id, machine)
            }
            _ => self.read_flag(id, FINISHED),
        }
    }

    pub(super) fn fire(&mut self, id: Id, inputs: Wires) -> Reaction {
        let node = &self.model.nodes[&id];
        let is_top_composite = node.parent.is_none() && node.composite().is_some();
        let finished = if is_top_composite { Term::FALSE } else { self.is_finished(id) };
        let (is_running, faults) = (self.not(finished), self.faults.len());
        let mut reaction = self.attempt(id, |run| {
            run.spend(1)?;
            let inputs = run.receive(&node.inputs, inputs)?;
            run.narrow(is_running);
            match &node.kind {
                NodeKind::Atomic(class) => run.fire_actor(id, class, &inputs),
                NodeKind::Composite(composite) => {
                    run.in_local_time(id, |run| run.fire_composite(id, composite, inputs))
                }
                NodeKind::Machine(machine) => run.fire_machine(id, machine, inputs),
                NodeKind::Case(refinements) => run.fire_case(id, refinements, &inputs),
                NodeKind::Unknown(_) => Ok(run.fire_unknown(id)),
            }
        });
        let thrown = if self.is_catching { self.thrown_since(faults) } else { Term::FALSE };
        let sends = self.unless(is_running, thrown);
        self.gate(&mut reaction.outputs, sends);
        reaction.is_ready = self.or(reaction.is_ready, finished);
        reaction.outputs = self.publish(&node.outputs, reaction.outputs);
        reaction
    }

    /// Makes outputs absent unless `condition` holds.
    pub(super) fn gate(&mut self, outputs: &mut Wires, condition: Term) {
        for output in outputs.values_mut().flatten() {
            output.present = self.and(condition, output.present);
            output.known = self.implies(condition, output.known);
        }
    }

    /// Makes outputs unknown unless `condition` holds.
    pub(super) fn withhold(&mut self, node: Id, outputs: &mut Wires, condition: Term) {
        for &port in &self.model.nodes[&node].outputs {
            let channels = outputs.entry(port).or_default();
            channels
                .resize(channels.len().max(self.model.ports[&port].width.max(1)), Channel::ABSENT);
            for output in channels {
                output.present = self.and(condition, output.present);
                output.known = self.and(condition, output.known);
            }
        }
    }

    fn receive(&mut self, ports: &[Id], mut inputs: Wires) -> Outcome<Wires> {
        let model = self.model;
        for &id in ports.iter().filter(|id| model.ports[id].default_value.is_some()) {
            let channels = inputs.entry(id).or_default();
            channels.resize(model.ports[&id].width.max(1), Channel::ABSENT);
            for (at, input) in channels.iter_mut().enumerate() {
                self.under(input.present, |run| run.write(id, &last_token(at), &input.value))?;
                *input = Channel {
                    known: input.known,
                    present: input.known,
                    value: self.read(id, &last_token(at)),
                };
            }
        }
        Ok(self.publish(ports, inputs))
    }

    /// Converts tokens to the types of their ports, and notes them for the signals.
    fn publish(&mut self, ports: &[Id], mut wires: Wires) -> Wires {
        for &id in ports {
            let (port, of) = (&self.model.ports[&id], self.port_type(id));
            let of = if of == Type::Never { &port.declared } else { &of };
            let channels = wires.get_mut(&id).map_or(&mut [][..], |channels| channels);
            let rate = (channels.len() / port.width.max(1)).max(1);
            for (at, channel) in channels.iter_mut().enumerate() {
                if !port.takes_anything {
                    channel.value = self.attempt(id, |run| run.convert(&channel.value, of));
                }
                let (outer, round) = (self.when, self.round_after(at % rate));
                let when = self.and(outer, channel.present);
                self.events.push(Event::Sent {
                    port: id,
                    channel: at / rate,
                    round,
                    when,
                    value: channel.value.clone(),
                });
            }
        }
        wires
    }

    /// A number for the given repetition within the present round.
    pub(super) fn round_after(&self, repetition: usize) -> u64 {
        let mixed =
            (self.round ^ repetition as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
        if repetition == 0 { self.round } else { mixed }
    }

    /// Lets the tokens on a node's parameter ports set their parameters.
    pub(super) fn update_parameters(&mut self, id: Id, inputs: &Wires) -> Outcome {
        let model = self.model;
        for &port in &model.nodes[&id].inputs {
            if let Some(parameter) =
                model.ports[&port].parameter.filter(|id| model.written.contains_key(id))
            {
                let input = channel(inputs, port, 0);
                self.under(input.present, |run| run.assign(parameter, &input.value))?;
            }
        }
        Ok(())
    }

    /// Whether it is known if a composite fires, and whether it does.
    fn readiness(
        &mut self,
        id: Id,
        composite: &Composite,
        inputs: &Wires,
    ) -> Outcome<(Term, Term)> {
        let model = self.model;
        let (mut is_decided, mut is_ready) = (Term::TRUE, self.is_due(id, composite)?);
        let enable =
            model.port(id, "enable").filter(|_| model.tree.short_class(id) == "EnabledComposite");
        for &port in &model.nodes[&id].inputs {
            let input = channel(inputs, port, 0);
            if Some(port) == enable {
                let is_true = self.truth(&input.value)?;
                is_ready = self.all([is_ready, input.present, is_true]);
            }
            if Some(port) == enable || model.ports[&port].parameter.is_some() {
                is_decided = self.and(is_decided, input.known);
            }
        }
        if composite.domain == Domain::Sdf {
            let has_tokens = self.has_enough_tokens(id, inputs);
            return Ok((self.all_known(inputs), self.and(is_ready, has_tokens)));
        }
        Ok((is_decided, is_ready))
    }

    fn fire_composite(
        &mut self,
        id: Id,
        composite: &Composite,
        inputs: Wires,
    ) -> Outcome<Reaction> {
        let (is_decided, is_ready) = self.readiness(id, composite, &inputs)?;
        let runs = self.and(is_decided, is_ready);
        self.narrow(runs);
        self.update_parameters(id, &inputs)?;
        let mut reaction = match composite.domain {
            Domain::Sdf => self.fire_dataflow(id, composite, &inputs)?,
            _ => self.fire_fixed_point(id, composite, inputs)?,
        };
        if let Some(limit) = self.iteration_limit(id, composite)? {
            let (count, one) = (self.read(id, ITERATION), self.integer(1));
            let count = self.binary(Operator::Add, &count, &one)?;
            let is_last = self.test(Operator::Equal, &count, &limit)?;
            reaction.effects.push(self.effect(id, Deed::Write(ITERATION.into(), count)));
            reaction.effects.push(self.under(is_last, |run| {
                run.effect(id, Deed::Write(FINISHED.into(), Term::TRUE.into()))
            }));
        }
        reaction.effects.extend(self.next_period(id, composite)?);
        self.gate(&mut reaction.outputs, is_ready);
        self.withhold(id, &mut reaction.outputs, is_decided);
        Ok(Reaction { is_ready, ..reaction })
    }

    /// Fires the refinement that is named like the value of `control`, or else `default`.
    fn fire_case(&mut self, id: Id, refinements: &[Id], inputs: &Wires) -> Outcome<Reaction> {
        let are_known = self.all_known(inputs);
        self.narrow(are_known);
        self.update_parameters(id, inputs)?;
        let (tree, control) = (&self.model.tree, self.parameter(id, "control")?);
        let (mut reaction, mut unmatched) = (Reaction::default(), Term::TRUE);
        let mut refinements = refinements.to_vec();
        refinements.sort_by_key(|&id| &*tree[id].name == "default");
        for refinement in refinements {
            let name = &*tree[refinement].name;
            let label = match &control {
                _ if name == "default" => control.clone(),
                Token::Scalar(Kind::String, _) => self.string(name),
                Token::Scalar(Kind::Boolean, _) if let Ok(value) = name.parse::<bool>() => {
                    Term::from(value).into()
                }
                Token::Scalar(Kind::Int, _) if let Ok(number) = name.parse::<i32>() => {
                    self.integer(number.into())
                }
                _ => {
                    return Err(Refusal::unsupported(format!(
                        "the case `{name}` for a control of type {}",
                        control.type_of()
                    )));
                }
            };
            let matches = self.test(Operator::Equal, &control, &label)?;
            let is_chosen = self.and(unmatched, matches);
            unmatched = self.unless(unmatched, matches);
            let inner = self.under(is_chosen, |run| run.fire_refinement(id, refinement, inputs));
            self.overlay(&mut reaction.outputs, is_chosen, &inner.outputs);
            reaction.is_ready = self.ite(is_chosen, inner.is_ready, reaction.is_ready);
            reaction.effects.extend(inner.effects);
        }
        self.withhold(id, &mut reaction.outputs, are_known);
        Ok(reaction)
    }

    /// Fires a refinement of `outer`. Both `ports` and the outputs are those of `outer`.
    pub(super) fn fire_refinement(&mut self, outer: Id, refinement: Id, ports: &Wires) -> Reaction {
        let model = self.model;
        let given = |&port: &Id| Some((port, ports.get(&model.mirrored(outer, port)?)?.clone()));
        let inputs = model.nodes[&refinement].inputs.iter().filter_map(given).collect();
        let mut reaction = self.fire(refinement, inputs);
        let outputs = reaction.outputs.into_iter();
        reaction.outputs =
            outputs.filter_map(|(port, sent)| Some((model.mirrored(outer, port)?, sent))).collect();
        reaction
    }

    /// Where `condition` holds, lets what is present or unknown in `later` replace `outputs`.
    pub(super) fn overlay(&mut self, outputs: &mut Wires, condition: Term, later: &Wires) {
        for (&port, channels) in later {
            let earlier = outputs.entry(port).or_default();
            earlier.resize(earlier.len().max(channels.len()), Channel::ABSENT);
            for (earlier, later) in earlier.iter_mut().zip(channels) {
                let replaces = self.implies(later.known, later.present);
                let replaces = self.and(condition, replaces);
                *earlier = self.select_channel(
                    replaces,
                    &Channel { present: later.known, ..later.clone() },
                    earlier,
                );
            }
        }
    }
}

/// The slot in which a port with a default value keeps its latest token.
fn last_token(channel: usize) -> String {
    format!("last[{channel}]")
}
