//! What an atomic actor sees and does in one firing.

mod library;
mod timing;

use std::ops::{Deref, DerefMut};

use deferent_core::{Draw, Term};

use super::node::FINISHED;

use super::{Channel, Deed, Effect, Event, Reaction, Run, Wires};
use super::{abstraction, node, time};
use crate::moml::actors::ActorClass;
use crate::moml::expr::Scope;
use crate::moml::model::{Domain, Source};
use crate::moml::token::{Algebra, Caller, Kind, Outcome, Refusal, Token, Type};
use crate::moml::tree::Id;

/// State that takes the value of a parameter whenever a variable in it is set.
#[derive(Clone, PartialEq)]
pub(super) struct Restart {
    pub actor: Id,
    pub parameter: Id,
    pub state: &'static str,
}

/// One firing of an actor, for all inputs at once. It dereferences to the [`Algebra`].
///
/// Ports and parameters are named as in the actor's [`Interface`](crate::moml::Interface).
pub struct Firing<'a, 'm> {
    pub(in crate::moml) run: &'a mut Run<'m>,
    node: Id,
    inputs: &'a Wires,
    reaction: Reaction,
    /// The conjunction of all that [`Firing::proceed_if`] was given.
    is_active: Term,
}

impl Deref for Firing<'_, '_> {
    type Target = Algebra;

    fn deref(&self) -> &Algebra {
        self.run
    }
}

impl DerefMut for Firing<'_, '_> {
    fn deref_mut(&mut self) -> &mut Algebra {
        self.run
    }
}

fn firing<'m>(
    run: &mut Run<'m>,
    node: Id,
    inputs: &Wires,
    body: impl FnOnce(&mut Firing<'_, 'm>) -> Outcome,
) -> Outcome<Reaction> {
    let (outer, faults) = (run.when, run.faults.len());
    let mut firing =
        Firing { run, node, inputs, reaction: Reaction::default(), is_active: Term::TRUE };
    let result = body(&mut firing).map(|()| firing.reaction);
    run.when = outer;
    if result.is_err() {
        run.faults.truncate(faults);
    }
    result
}

pub(super) fn initialize_actor(run: &mut Run<'_>, node: Id, class: &ActorClass) -> Outcome<Wires> {
    run.clear(node)?;
    let reaction =
        match firing(run, node, &Wires::default(), |firing| class.actor.initialize(firing)) {
            // Free outputs cannot stand in for the initial tokens that a schedule counts on.
            Err(refusal)
                if refusal.is_unsupported && run.model.tree.short_class(node) != "SampleDelay" =>
            {
                run.variables.unsupported.insert(node, refusal);
                return time::request_refiring(run, node).map(|()| Wires::default());
            }
            reaction => reaction?,
        };
    run.variables.unsupported.remove(&node);
    run.apply_effects(reaction.effects);
    Ok(reaction.outputs)
}

pub(super) fn fire_actor(
    run: &mut Run<'_>,
    node: Id,
    class: &ActorClass,
    inputs: &Wires,
) -> Outcome<Reaction> {
    let model = run.model;
    let needed = inputs
        .iter()
        .filter(|(port, _)| class.interface.is_strict && !model.ports[port].is_delayed);
    let may_fire = run.all(needed.flat_map(|(_, channels)| channels).map(|channel| channel.known));
    let result = match run.variables.unsupported.get(&node) {
        Some(refusal) => Err(refusal.clone()),
        None => {
            let is_exact = class.interface.keeps_precisions;
            run.caller = if is_exact { Caller::ExactActor } else { Caller::Actor };
            let result = run.under(may_fire, |run| {
                firing(run, node, inputs, |firing| class.actor.fire(firing))
            });
            run.caller = Caller::Actor;
            result
        }
    };
    let mut reaction = match result {
        Err(refusal) if refusal.is_unsupported && !model.targets.contains_key(&node) => {
            abstraction::abstract_actor(run, node, &refusal)
        }
        reaction => reaction?,
    };
    node::withhold(run, node, &mut reaction.outputs, may_fire);
    Ok(reaction)
}

impl Firing<'_, '_> {
    /// The channels of an input port.
    pub fn inputs(&self, port: &str) -> Vec<Channel> {
        self.port(port).and_then(|port| self.inputs.get(&port)).cloned().unwrap_or_default()
    }

    /// The first channel of an input port. An unconnected port is absent.
    pub fn input(&self, port: &str) -> Channel {
        self.port(port).map_or(Channel::ABSENT, |port| super::channel(self.inputs, port, 0))
    }

    /// The token on an input port. The rest of the firing happens only if there is one.
    pub fn take(&mut self, port: &str) -> Token {
        let input = self.input(port);
        self.proceed_if(input.present);
        input.value
    }

    /// The rest of the firing happens only if `condition` holds.
    pub fn proceed_if(&mut self, condition: Term) {
        let is_active = self.is_active;
        self.is_active = self.and(is_active, condition);
        self.narrow(condition);
    }

    /// Sends a token on every channel of an output port.
    pub fn send(&mut self, port: &str, value: Token) {
        self.send_if(port, Term::TRUE, value);
    }

    /// As [`Firing::send`], but only if `condition` holds.
    pub fn send_if(&mut self, port: &str, condition: Term, value: Token) {
        self.send_each(port, vec![Channel::new(condition, value); self.width(port).max(1)]);
    }

    /// The value of a parameter.
    pub fn parameter(&mut self, name: &str) -> Outcome<Token> {
        self.run.parameter(self.node, name)
    }

    /// A piece of the actor's state. Until something is kept there it is zero or false.
    pub fn state(&mut self, name: &str) -> Token {
        self.run.read(self.node, name)
    }

    /// Gives a piece of state its value for the next firing.
    pub fn keep(&mut self, name: &str, value: Token) {
        self.later(Term::TRUE, Deed::Write(name.into(), value));
    }
}

impl Firing<'_, '_> {
    fn port(&self, name: &str) -> Option<Id> {
        self.run.model.port(self.node, name)
    }

    fn later(&mut self, condition: Term, deed: Deed) {
        let when = self.when;
        let when = self.and(when, condition);
        self.reaction.effects.push(Effect { when, owner: self.node, deed });
    }

    pub(in crate::moml) fn domain(&self) -> Domain {
        self.run.model.domain_around(self.node)
    }

    /// The number of channels of a port.
    pub fn width(&self, port: &str) -> usize {
        self.port(port).map_or(0, |port| self.run.model.ports[&port].width)
    }

    pub(in crate::moml) fn is_driven(&self, port: &str) -> bool {
        self.port(port).is_some_and(|port| self.run.model.has_source(port))
    }

    /// Runs a part of the firing only if `condition` holds.
    pub(in crate::moml) fn within(
        &mut self,
        condition: Term,
        part: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        let outer = (self.is_active, self.when);
        self.proceed_if(condition);
        let result = part(self);
        (self.is_active, self.run.when) = outer;
        result
    }

    /// The names of the input ports, or of the output ports.
    pub(in crate::moml) fn port_names(&self, are_inputs: bool) -> Vec<std::rc::Rc<str>> {
        let (model, node) = (self.run.model, &self.run.model.nodes[&self.node]);
        let ports = if are_inputs { &node.inputs } else { &node.outputs };
        ports.iter().map(|&port| model.tree[port].name.clone()).collect()
    }

    /// As [`Firing::proceed_if`], for an actor whose `prefire` declines otherwise.
    pub fn require(&mut self, condition: Term) {
        let is_ready = self.reaction.is_ready;
        self.reaction.is_ready = self.and(is_ready, condition);
        self.proceed_if(condition);
    }

    /// The tokens of a port, without any of which the actor declines.
    pub fn require_all(&mut self, port: &str) -> Vec<Token> {
        let inputs = self.inputs(port);
        let are_present = self.all(inputs.iter().map(|input| input.present));
        self.require(are_present);
        inputs.into_iter().map(|input| input.value).collect()
    }

    pub(in crate::moml) fn any_present(&mut self, port: &str) -> Term {
        let inputs = self.inputs(port);
        self.any(inputs.iter().map(|input| input.present))
    }

    /// Whether some channel of a port has the token `true`.
    pub(in crate::moml) fn any_true(&mut self, port: &str) -> Outcome<Term> {
        self.inputs(port).iter().try_fold(Term::FALSE, |so_far, input| {
            let is_true = self.truth(&input.value)?;
            let here = self.and(input.present, is_true);
            Ok(self.or(so_far, here))
        })
    }

    /// Sends on each channel in turn, or several tokens in a row.
    pub fn send_each(&mut self, port: &str, mut channels: Vec<Channel>) {
        let is_active = self.is_active;
        channels
            .iter_mut()
            .for_each(|channel| channel.present = self.and(is_active, channel.present));
        self.reaction.outputs.extend(self.port(port).map(|port| (port, channels)));
    }

    /// Says when a switch joins a channel of an input to one of an output.
    pub(in crate::moml) fn note_route(
        &mut self,
        from: (&str, usize),
        to: (&str, usize),
        when: Term,
    ) {
        let [from, to] =
            [from, to].map(|(port, channel)| Some(Source { port: self.port(port)?, channel }));
        self.run.events.extend(from.zip(to).map(|(from, to)| Event::Routed { from, to, when }));
    }

    /// Whether the actor's `expression` has this word in it.
    pub(in crate::moml) fn mentions(&self, word: &str) -> bool {
        self.run.model.tree.text(self.node, "expression").is_some_and(|text| text.contains(word))
    }

    pub(in crate::moml) fn flag(&mut self, parameter: &str) -> Outcome<Term> {
        let value = self.parameter(parameter)?;
        self.truth(&value)
    }

    /// A parameter that picks one of the actor's functions.
    pub(in crate::moml) fn choice(
        &mut self,
        parameter: &str,
        known: &[&'static str],
    ) -> Outcome<&'static str> {
        let value = self.parameter(parameter)?;
        let text = self
            .text_of(&value)
            .ok_or_else(|| Refusal::unsupported(format!("a changing `{parameter}`")))?;
        let found = known.iter().find(|name| name.eq_ignore_ascii_case(text.trim()));
        found.copied().ok_or_else(|| {
            Refusal::invalid(format!("`{parameter}` must be one of {}", known.join(", ")))
        })
    }

    pub(in crate::moml) fn count(&mut self, parameter: &str) -> Outcome<usize> {
        Ok(self.run.fixed_number(self.node, parameter)?.unwrap_or(0.0) as usize)
    }

    /// Lets tokens on the parameter ports set their parameters.
    pub(in crate::moml) fn update_parameters(&mut self) -> Outcome {
        node::update_parameters(self.run, self.node, self.inputs)
    }

    /// The value of a parameter, which `state` takes again whenever a variable in it is set.
    pub(in crate::moml) fn follow(&mut self, name: &str, state: &'static str) -> Outcome<Token> {
        let before = self.run.variables.read.len();
        let value = self.parameter(name)?;
        let parameter = self.run.model.tree.property(self.node, name).filter(|_| self.is_typing);
        for restart in
            parameter.map(|parameter| Restart { actor: self.node, parameter, state }).iter()
        {
            for variable in &self.run.variables.read[before..] {
                let restarts = self.run.inference.restarts.entry(*variable).or_default();
                restarts.extend((!restarts.contains(restart)).then(|| restart.clone()));
            }
        }
        Ok(value)
    }

    pub(in crate::moml) fn state_flag(&mut self, name: &str) -> Term {
        self.run.read_flag(self.node, name)
    }

    pub(in crate::moml) fn keep_if(&mut self, name: &str, condition: Term, value: Token) {
        self.later(condition, Deed::Write(name.into(), value));
    }

    pub(in crate::moml) fn finish_if(&mut self, condition: Term) {
        self.keep_if(FINISHED, condition, Term::TRUE.into());
    }

    /// A free value, named like the output port.
    pub(in crate::moml) fn draw(&mut self, kind: Kind, draw: Draw) -> Token {
        self.run.free(self.node, ".output", &Type::Scalar(kind), draw)
    }

    /// The value of the actor's `expression`, in which `ports` gives the names of its own.
    pub(in crate::moml) fn evaluate(
        &mut self,
        ports: &dyn Fn(&str) -> Option<Channel>,
    ) -> Outcome<Token> {
        let property = self.run.model.tree.property(self.node, "expression");
        let expr =
            property.map(|property| self.run.expression(property, false)).transpose()?.flatten();
        let expr = expr.ok_or_else(|| Refusal::invalid("it has no expression"))?;
        let evaluation =
            self.run.evaluate(&expr, Scope { object: self.node, ports, machine: None });
        self.fault(evaluation.reads_absent, "an expression reads an unconnected port");
        evaluation.value
    }

    /// The variable of a SetVariable as it stands.
    pub(in crate::moml) fn target(&mut self) -> Outcome<Channel> {
        let Some(&variable) = self.run.model.targets.get(&self.node) else {
            return Ok(Channel::ABSENT);
        };
        Ok(Channel::new(self.run.has_value(variable), self.run.value_of(variable)?))
    }

    pub(in crate::moml) fn set_target(&mut self, value: Token, is_delayed: Term) -> Outcome {
        let Some(&variable) = self.run.model.targets.get(&self.node) else { return Ok(()) };
        self.later(is_delayed, Deed::SetLater(variable, value.clone()));
        let is_immediate = self.not(is_delayed);
        self.run.under(is_immediate, |run| run.assign(variable, &value))
    }
}
