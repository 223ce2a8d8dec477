//! Free values: for the model's own inputs, and in place of what has no encoding.

use deferent_core::{Abstraction, Diagnostic, Draw, Term};

use super::time;
use super::{Channel, Deed, Reaction, Run, Wires};
use crate::moml::expr::parse;
use crate::moml::model::{Domain, NodeKind};
use crate::moml::token::{Kind, Refusal, Token, Type};
use crate::moml::tree::Id;

/// Ports that are looked at for a hint of a type.
const MAX_HINTS: usize = 100;

/// The inputs of the top level, which nothing drives.
pub(super) fn free_inputs(run: &mut Run<'_>) -> Wires {
    let top = &run.model.nodes[&run.model.top];
    let is_dataflow = top.composite().is_some_and(|composite| composite.domain == Domain::Sdf);
    let channels = |&port: &Id| (port, free_channels(run, port, Kind::Int, is_dataflow));
    top.inputs.iter().map(channels).collect()
}

fn free_channels(
    run: &mut Run<'_>,
    port: Id,
    usual: Kind,
    is_always_present: bool,
) -> Vec<Channel> {
    let of = free_type(run, port, usual);
    let width = run.model.ports[&port].width.max(1);
    let channel = |at| {
        let suffix = if width > 1 { format!("[{at}]") } else { String::new() };
        let value = run.free(port, &suffix, &of, Draw::Any);
        let present = match is_always_present {
            true => Term::TRUE,
            false => run.free_condition(port, &format!("{suffix}.present"), Draw::Any),
        };
        Channel::new(present, value)
    };
    (0..width).map(channel).collect()
}

/// The type that the port declares. Failing that, a guess, which the result then mentions.
fn free_type(run: &mut Run<'_>, port: Id, usual: Kind) -> Type {
    let model = run.model;
    let parameter = model.ports[&port].parameter.and_then(|id| run.defined_value(id).ok());
    let stated = [model.ports[&port].declared.clone(), parameter.unwrap_or_default().type_of()];
    if let Some(of) = stated.into_iter().find(Type::is_sized) {
        return of;
    }
    // An actor that fails only on real values has had its type inferred all the same.
    let is_atomic = matches!(model.nodes[&model.ports[&port].node].kind, NodeKind::Atomic(_));
    if is_atomic && !run.is_typing && run.port_type(port) != Type::Scalar(usual) {
        return run.port_type(port);
    }
    let mut reached = vec![port];
    for at in 0..MAX_HINTS {
        let sinks = reached.get(at).and_then(|port| run.inference.sinks.get(port));
        reached.extend(sinks.into_iter().flatten().take(MAX_HINTS.saturating_sub(reached.len())));
    }
    let of =
        reached.iter().find_map(|&sink| type_wanted_by(run, sink)).unwrap_or(Type::Scalar(usual));
    if of != Type::Scalar(Kind::Boolean) && reached.len() > 1 {
        run.system.notes.push(format!(
            "`{}` declares no type, and is taken to be {of}",
            model.tree.label(port)
        ));
    }
    of
}

fn type_wanted_by(run: &Run<'_>, sink: Id) -> Option<Type> {
    let (tree, port) = (&run.model.tree, &run.model.ports[&sink]);
    let name = &*tree[sink].name;
    let is_tested = match &run.model.nodes[&port.node].kind {
        NodeKind::Machine(machine) => {
            machine.transitions.iter().flat_map(|t| &t.guard).any(|guard| guard.tests(name, true))
        }
        _ => tree.text(port.node, "expression").is_some_and(|text| {
            parse(text).is_ok_and(|expr| expr.tests(name, tree.short_class(port.node) == "Assert"))
        }),
    };
    Some(port.declared.clone())
        .filter(Type::is_sized)
        .or(is_tested.then_some(Type::Scalar(Kind::Boolean)))
}

/// Runs `body`, and files the inputs that it adds under the abstraction of `what`.
fn abstracting<T>(
    run: &mut Run<'_>,
    site: Id,
    what: Diagnostic,
    body: impl FnOnce(&mut Run<'_>) -> T,
) -> T {
    let before = run.system.inputs.len();
    let result = body(run);
    let system = &mut run.algebra.system;
    let at = *run.abstractions.entry((site, what.message.clone())).or_insert_with(|| {
        system.abstractions.push(Abstraction {
            what,
            inputs: Vec::new(),
            permitted: run.options.abstract_unknown,
        });
        system.abstractions.len() - 1
    });
    system.abstractions[at].inputs.extend(system.inputs[before..].iter().map(|input| input.var));
    result
}

pub(super) fn fire_unknown(run: &mut Run<'_>, node: Id) -> Reaction {
    match run.model.unknown(node) {
        Some(what) => abstracting(run, node, what, |run| free_reaction(run, node)),
        // The user has asked for this stand-in, so there is nothing to refuse.
        None => free_reaction(run, node),
    }
}

/// Stands in for an actor that has met something unsupported.
pub(super) fn abstract_actor(run: &mut Run<'_>, node: Id, refusal: &Refusal) -> Reaction {
    abstracting(run, node, run.describe(node, refusal), |run| free_reaction(run, node))
}

fn free_reaction(run: &mut Run<'_>, node: Id) -> Reaction {
    let (model, domain) = (run.model, run.model.domain_around(node));
    let outputs = &model.nodes[&node].outputs;
    let channels =
        |&port: &Id| (port, free_channels(run, port, Kind::Double, domain == Domain::Sdf));
    let mut reaction =
        Reaction { outputs: outputs.iter().map(channels).collect(), ..Reaction::default() };
    if domain == Domain::De && outputs.iter().any(|port| model.ports[port].width > 0) {
        let delay = run.attempt(node, |run| time::free_delay(run, node, Draw::Any).map(Some));
        reaction.effects.extend(delay.map(|delay| run.effect(node, Deed::Wake(delay))));
    }
    reaction
}

/// Stands in for a guard or an action that has met something unsupported.
pub(super) fn abstract_value(
    run: &mut Run<'_>,
    suffix: &str,
    of: &Type,
    refusal: &Refusal,
) -> Token {
    let site = run.site;
    abstracting(run, site, run.describe(site, refusal), |run| run.free(site, suffix, of, Draw::Any))
}
