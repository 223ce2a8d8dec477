//! Shows the cuts of a model under the names of the ports that they stand for.

use deferent_core::{Diagnostic, LoadOptions, SignalId, SignalKind, SignalLink, System, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::signals::Signals;
use super::{Run, typing};
use crate::moml::model::{Domain, Model};
use crate::moml::token::Type;
use crate::moml::tree::Id;

/// The types of the ports, as far as they can be inferred.
pub(in crate::moml) fn port_types(model: &Model, options: &LoadOptions) -> FxHashMap<Id, Type> {
    let mut run = Run::new(model, options, true);
    typing::infer_types(&mut run);
    run.inference.port_types
}

/// Lets each freed port show the tokens of its stand-in.
pub(super) fn show(run: &mut Run<'_>, signals: &Signals) {
    let cuts = &run.model.cuts;
    if cuts.sources.is_empty() {
        return;
    }
    permit_what_is_cut_away(run, signals);
    let system = &mut run.algebra.system;
    let mut shown = FxHashMap::default();
    for source in &cuts.sources {
        for &id in signals.of(source.output) {
            let signal = &mut system.signals[id.0];
            if source.is_bypassed {
                shown.insert(signal.name.clone(), id);
            }
            signal.name += ".@free";
        }
    }
    system.links.retain(|link| !shown.contains_key(&system.signals[link.to.0].name));
    for to in (0..system.signals.len()).map(SignalId) {
        let Some(&from) = shown.get(&system.signals[to.0].name) else { continue };
        let free = system.signals[from.0].clone();
        (system.signals[to.0].present, system.signals[to.0].value) = (free.present, free.value);
        system.links.push(SignalLink { from, to, when: Term::TRUE });
    }
}

/// What has no encoding and feeds nothing but cuts needs no `--abstract-unknown`. Under DE it
/// would else be refused, since its events are ticks of the model.
fn permit_what_is_cut_away(run: &mut Run<'_>, signals: &Signals) {
    let (model, system) = (run.model, &mut run.algebra.system);
    let stand_ins = model.entities.iter().filter(|&&id| model.is_stand_in(id));
    let inputs = stand_ins.flat_map(|id| &model.nodes[id].inputs);
    let ends: Vec<SignalId> = inputs.flat_map(|&port| signals.of(port)).copied().collect();
    let is_before_cut = |link: &SignalLink| !ends.contains(&link.from);
    let feeding = FxHashSet::from_iter(system.upstream(&ends, is_before_cut));
    let beyond = (0..system.signals.len())
        .map(SignalId)
        .filter(|id| !feeding.contains(id) && system.signals[id.0].kind != SignalKind::Input);
    let in_use = FxHashSet::from_iter(system.upstream(&beyond.collect::<Vec<_>>(), is_before_cut));
    for (&(site, _), &at) in &run.abstractions {
        let outputs = model.nodes.get(&site).into_iter().flat_map(|node| &node.outputs);
        let connected = outputs.filter(|port| model.ports[port].width > 0);
        let mut sent = connected.flat_map(|&port| signals.of(port)).peekable();
        let is_cut_away = sent.peek().is_some() && sent.all(|id| !in_use.contains(id));
        system.abstractions[at].permitted |= is_cut_away;
    }
}

/// Says what was cut, and frees the variables that are set outside the component.
pub(super) fn finish(
    model: &Model,
    options: &LoadOptions,
    system: &mut System,
) -> Result<(), Diagnostic> {
    system.freed.clone_from(&model.cuts.freed);
    system.component.clone_from(&options.component);
    system.notes.extend(model.cuts.notes.iter().cloned());
    let mut stand_ins = model.cuts.sources.iter().map(|source| model.ports[&source.output].node);
    if stand_ins.any(|node| model.domain_around(node) == Domain::De) {
        system.notes.push("under DE a free port has at most one token in a tick".to_owned());
    }
    for name in model.cuts.variables.iter().map(|&id| model.tree.path(id)) {
        if system.signals.iter().any(|signal| signal.name == name) {
            system.free_variable(&name)?;
        }
    }
    Ok(())
}
