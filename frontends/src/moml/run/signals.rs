//! Describes the encoded model in its own names: signals, components, links, machines and faults.

use std::collections::BTreeMap;

use deferent_core::{
    ComponentId, Datum, DeclaredProperty, MachineState, MachineTransition, Property, PropertyKind,
    Signal, SignalId, SignalKind, SignalLink, Sort, Term,
};
use rustc_hash::FxHashMap;

use super::machine::STATE;
use super::{Channel, Event, Run};
use super::{machine, time};
use crate::moml::model::{Domain, Machine, NodeKind, Source};
use crate::moml::token::Token;
use crate::moml::tree::{Id, Role};

#[derive(Default)]
pub(super) struct Signals {
    components: FxHashMap<Id, ComponentId>,
    /// The signals of each port by channel, of each variable, and of each machine's state.
    of: FxHashMap<Id, Vec<SignalId>>,
    occupancy: FxHashMap<Id, Vec<Term>>,
    routes: FxHashMap<(SignalId, SignalId), Term>,
    is_first_step: Option<Term>,
}

/// What was sent on each channel, firing by firing.
type Sent = FxHashMap<Source, Vec<(u64, Channel)>>;

impl Signals {
    /// Names what stands at the start of a step.
    pub fn at_start(run: &mut Run<'_>) -> Signals {
        let (model, mut signals) = (run.model, Signals::default());
        let now = time::enter_step(run);
        for &id in &model.entities {
            let component = run.system.add_component(&model.tree.path(id), &model.tree[id].class);
            let described = &mut run.system.components[component.0];
            described.parent =
                model.tree[id].parent.and_then(|parent| signals.owner(&model.tree, parent));
            (described.place, described.position) =
                (Some(model.tree.place(id)), model.tree.position(id));
            signals.components.insert(id, component);
        }
        let (faults, abstractions) = (run.faults.len(), run.system.abstractions.len());
        for id in model
            .parameters()
            .filter(|&id| !is_property(&model.tree[id].name) && !model.tree[id].name.is_empty())
        {
            let kind = if model.written.contains_key(&id) {
                SignalKind::Variable
            } else {
                SignalKind::Parameter
            };
            let Some(value) = run.value_of(id).ok().filter(|value| *value != Token::Never) else {
                continue;
            };
            let (present, datum) = (run.has_value(id), run.datum(&value));
            signals.add(run, id, Signal::new(model.tree.path(id), kind, present, datum));
        }
        run.faults.truncate(faults);
        run.system.abstractions.truncate(abstractions);
        for (id, machine) in machines(run) {
            let state = run.read(id, STATE);
            let datum = run.datum(&state);
            signals.add(
                run,
                id,
                Signal::new(model.tree.path(id), SignalKind::MachineState, Term::TRUE, datum),
            );
            signals.occupancy.insert(id, machine::occupancy(run, id, machine));
        }
        let seconds = time::seconds(run, now);
        let mut time = Signal::new("time", SignalKind::Time, Term::TRUE, run.datum(&seconds));
        time.is_column =
            model.nodes[&model.top].composite().is_some_and(|top| top.domain == Domain::De);
        run.system.add_signal(time);
        signals
    }

    fn owner(&self, tree: &crate::moml::tree::Tree, id: Id) -> Option<ComponentId> {
        tree.ancestry(id).find_map(|id| self.components.get(&id).copied())
    }

    fn add(&mut self, run: &mut Run<'_>, id: Id, mut signal: Signal) {
        signal.owner = self.owner(&run.model.tree, id);
        self.of.entry(id).or_default().push(run.system.add_signal(signal));
    }

    pub fn of(&self, id: Id) -> &[SignalId] {
        self.of.get(&id).map_or(&[], |signals| signals)
    }

    /// Names what the step did.
    pub fn complete(&mut self, run: &mut Run<'_>) {
        let (model, mut sent) = (run.model, Sent::default());
        let (mut taken, mut selected) = (BTreeMap::new(), BTreeMap::new());
        for event in std::mem::take(&mut run.events) {
            match event {
                Event::Sent { port, channel, round, when, value } => {
                    let (firings, new) = (
                        sent.entry(Source { port, channel }).or_default(),
                        Channel::new(when, value),
                    );
                    match firings.last_mut().filter(|(last, _)| *last == round) {
                        Some((_, old)) => {
                            *old = run.select_channel(
                                when,
                                &Channel { present: Term::TRUE, ..new },
                                old,
                            )
                        }
                        None => firings.push((round, new)),
                    }
                }
                Event::Routed { from, to, when } => run.accumulate(&mut selected, (from, to), when),
                Event::Taken { transition, when } => run.accumulate(&mut taken, transition, when),
                Event::SetLater { .. } => {}
            }
        }
        self.add_ports(run, &sent);
        let signal = |end: Source| self.of(end.port).get(end.channel).copied();
        let routes = selected
            .into_iter()
            .filter_map(|((from, to), when)| Some(((signal(from)?, signal(to)?), when)));
        self.routes = routes.collect();
        self.add_links(run);
        for (id, machine) in machines(run) {
            self.add_machine(run, id, machine, &taken);
        }
        self.add_faults(run);
        run.define_states(&|id| self.owner(&model.tree, id));
        add_declared_properties(run);
        run.system.notes.sort();
        run.system.notes.dedup();
        run.system.guards.retain(|&guard| guard != Term::TRUE);
    }

    fn add_ports(&mut self, run: &mut Run<'_>, sent: &Sent) {
        let model = run.model;
        for (&id, node) in model.entities.iter().filter_map(|id| Some((id, model.nodes.get(id)?))) {
            let is_modal = |outer: Id| matches!(model.nodes[&outer].kind, NodeKind::Machine(_));
            let is_helper = model.tree[id].name.starts_with(crate::moml::model::HELPER_PREFIX);
            for &port in node.outputs.iter().chain(&node.inputs) {
                let (is_input, width) = (model.ports[&port].is_input, model.ports[&port].width);
                let has_parameter = model.ports[&port].parameter.is_some();
                let channels = (0..if is_input { width } else { width.max(1) })
                    .map(|channel| Source { port, channel });
                let kind = if is_input { SignalKind::Input } else { SignalKind::Output };
                let channels: Vec<Source> = channels.collect();
                let complete = self.add_with_initial_tokens(run, port, &channels, sent);
                for mut signal in port_signals(run, port, kind, channels, sent) {
                    signal.is_column = if is_input {
                        id == model.top
                    } else {
                        !is_helper && !node.parent.is_some_and(is_modal)
                    };
                    // The plain name is the parameter's.
                    signal.name += if has_parameter { ".port" } else { "" };
                    self.add(run, port, signal);
                }
                for (&from, to) in self.of(port).iter().zip(complete) {
                    run.system.links.push(SignalLink { from, to, when: Term::TRUE });
                }
            }
        }
        for (port, channels) in &model.aliases {
            let kind = if model.tree.has_flag(*port, "input") {
                SignalKind::Input
            } else {
                SignalKind::Output
            };
            let sources: Option<Vec<Source>> =
                channels.iter().map(|s| s.first().copied().filter(|_| s.len() == 1)).collect();
            for mut signal in port_signals(run, *port, kind, sources.unwrap_or_default(), sent) {
                signal.is_column = false;
                self.add(run, *port, signal);
            }
        }
    }

    /// A table has no row for initial tokens, but a property must see them. So an output that has
    /// some gets a first signal of its name, which counts them among those of the first step.
    fn add_with_initial_tokens(
        &mut self,
        run: &mut Run<'_>,
        port: Id,
        channels: &[Source],
        sent: &Sent,
    ) -> Vec<SignalId> {
        if !channels.iter().any(|source| run.initial_tokens.contains_key(source)) {
            return Vec::new();
        }
        let is_first = *self.is_first_step.get_or_insert_with(|| {
            let var = run.var("@isFirstStep", Sort::Bool);
            run.system.add_state(var, Some(Term::TRUE), Term::FALSE);
            var
        });
        let mut all = Sent::default();
        for source in channels {
            let initial = run.initial_tokens.get(source).into_iter().flatten();
            let initial = initial.map(|token| (0, Channel::new(is_first, token.value.clone())));
            all.insert(
                *source,
                sent.get(source).into_iter().flatten().cloned().chain(initial).collect(),
            );
        }
        let signals = port_signals(run, port, SignalKind::Output, channels.to_vec(), &all);
        let add = |mut signal: Signal| {
            (signal.is_column, signal.owner) = (false, self.owner(&run.model.tree, port));
            run.system.add_signal(signal)
        };
        signals.into_iter().map(add).collect()
    }

    fn add_links(&self, run: &mut Run<'_>) {
        let (model, mut links) = (run.model, Vec::new());
        let driven = model
            .entities
            .iter()
            .filter_map(|id| model.nodes.get(id))
            .flat_map(|n| n.inputs.iter().chain(&n.outputs));
        let wired = driven.map(|port| (port, &model.ports[port].sources));
        for (&port, channels) in
            wired.chain(model.aliases.iter().map(|(port, channels)| (port, channels)))
        {
            for (sources, &to) in channels.iter().zip(self.of(port)) {
                links.extend(
                    sources.iter().filter_map(|source| {
                        Some((*self.of(source.port).get(source.channel)?, to))
                    }),
                );
            }
        }
        let mut read: FxHashMap<Id, Vec<Id>> = FxHashMap::default();
        for (&variable, readers) in
            run.inference.readers.iter().filter(|(id, _)| model.written.contains_key(id))
        {
            readers.iter().for_each(|&reader| read.entry(reader).or_default().push(variable));
        }
        for &id in model.entities.iter().filter(|id| model.nodes.contains_key(id)) {
            for (from, to) in dependencies(run, id, read.remove(&id).unwrap_or_default()) {
                let pairs = self
                    .of(from)
                    .iter()
                    .flat_map(|&from| self.of(to).iter().map(move |&to| (from, to)));
                links.extend(pairs.filter(|(from, to)| from != to));
            }
            if run.spend(0).is_err() || links.len() > crate::moml::limits::MAX_WORK {
                drop(run.spend(links.len()));
                return;
            }
        }
        for (from, to) in links {
            let when = self.routes.get(&(from, to)).copied().unwrap_or(Term::TRUE);
            run.system.links.push(SignalLink { from, to, when });
        }
    }

    fn add_machine(
        &self,
        run: &mut Run<'_>,
        id: Id,
        machine: &Machine,
        taken: &BTreeMap<Id, Term>,
    ) {
        let (tree, mut described) = (&run.model.tree, deferent_core::Machine::default());
        (described.path, described.owner) = (tree.path(id), self.owner(tree, id));
        for (state, &active) in machine.states.iter().zip(&self.occupancy[&id]) {
            let (name, place) = (tree[state.id].name.to_string(), Some(tree.place(state.id)));
            described.states.push(MachineState {
                name,
                active,
                place,
                position: tree.position(state.id),
            });
        }
        for transition in &machine.transitions {
            described.transitions.push(MachineTransition {
                from: transition.from,
                to: transition.to,
                label: tree.text(transition.id, "guardExpression").unwrap_or("true").to_owned(),
                taken: taken.get(&transition.id).copied().unwrap_or(Term::FALSE),
                place: Some(tree.place(transition.id)),
            });
        }
        run.system.machines.push(described);
    }

    /// One property for each kind of fault at each place.
    fn add_faults(&self, run: &mut Run<'_>) {
        let (tree, mut conditions) = (&run.model.tree, BTreeMap::new());
        for fault in std::mem::take(&mut run.faults) {
            run.accumulate(
                &mut conditions,
                (fault.site, fault.what, fault.raised_by),
                fault.condition,
            );
        }
        for ((site, what, raised_by), bad) in conditions {
            let mut property =
                Property::new(format!("{what} in {}", tree.label(site)), PropertyKind::Fault, bad);
            (property.place, property.owner) = (Some(tree.place(site)), self.owner(tree, site));
            property.raised_by = raised_by;
            run.system.properties.push(property);
        }
    }
}

fn machines<'m>(run: &Run<'m>) -> Vec<(Id, &'m Machine)> {
    let model = run.model;
    let machine = |id: &Id| match &model.nodes.get(id)?.kind {
        NodeKind::Machine(machine) => Some((*id, machine)),
        _ => None,
    };
    model.entities.iter().filter_map(machine).collect()
}

/// The signals of a port whose channels show what was sent on `sources`.
fn port_signals(
    run: &mut Run<'_>,
    port: Id,
    kind: SignalKind,
    sources: Vec<Source>,
    sent: &Sent,
) -> Vec<Signal> {
    let path = run.model.tree.path(port);
    let signal = |(at, source): (usize, &Source)| {
        let firings =
            sent.get(source).into_iter().flatten().filter(|(_, sent)| sent.present != Term::FALSE);
        let mut tokens: Vec<(Term, Datum)> =
            firings.map(|(_, sent)| (sent.present, run.datum(&sent.value))).collect();
        let present = run.any(tokens.iter().map(|(when, _)| *when));
        let datum = match tokens.len() {
            0 => {
                let nothing = run.algebra.zero_of(
                    run.inference.port_types.get(&source.port).unwrap_or(&Default::default()),
                );
                run.datum(&nothing)
            }
            1 => tokens.remove(0).1,
            _ => Datum::Each(tokens),
        };
        Signal::new(
            if sources.len() > 1 { format!("{path}[{at}]") } else { path.clone() },
            kind,
            present,
            datum,
        )
    };
    sources.iter().enumerate().map(signal).collect()
}

/// Pairs of a port, variable or machine and another that it affects through one node.
fn dependencies(run: &Run<'_>, id: Id, mut read: Vec<Id>) -> Vec<(Id, Id)> {
    use crate::moml::model::Target;
    let (model, node) = (run.model, &run.model.nodes[&id]);
    read.sort();
    let causes = node.inputs.iter().chain(&read).copied();
    let mut pairs: Vec<(Id, Id)> =
        node.inputs.iter().filter_map(|port| Some((*port, model.ports[port].parameter?))).collect();
    if let Some(modal) = node.parent.filter(|_| model.is_refinement(id)) {
        pairs.extend(
            node.inputs.iter().filter_map(|&port| Some((model.mirrored(modal, port)?, port))),
        );
        pairs.extend(
            node.outputs.iter().filter_map(|&port| Some((port, model.mirrored(modal, port)?))),
        );
    }
    let mut effects = node.outputs.clone();
    match &node.kind {
        // A machine's state stands between all that it reads and all that it writes.
        NodeKind::Machine(machine) => {
            let actions = machine.transitions.iter().flat_map(|transition| &transition.set_actions);
            effects.extend(actions.map(|action| match action.target {
                Target::Port(target, _) | Target::Variable(target) => target,
            }));
            effects.sort();
            effects.dedup();
            pairs.extend(
                causes
                    .chain(machine.refinements.iter().flat_map(|r| model.nodes[r].outputs.clone()))
                    .map(|from| (from, id)),
            );
            pairs.extend(
                effects.into_iter().chain(machine.refinements.iter().copied()).map(|to| (id, to)),
            );
        }
        NodeKind::Composite(_) => {
            let enable = model.port(id, "enable");
            pairs.extend(
                enable.into_iter().flat_map(|from| effects.iter().map(move |&to| (from, to))),
            );
        }
        _ => {
            effects.extend(model.targets.get(&id));
            pairs.extend(causes.flat_map(|from| effects.iter().map(move |&to| (from, to))));
        }
    }
    pairs
}

fn is_property(name: &str) -> bool {
    name.strip_prefix("property")
        .is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '_']))
}

/// Top-level parameters named `property NAME` hold text in the property language.
fn add_declared_properties(run: &mut Run<'_>) {
    let (tree, top) = (&run.model.tree, run.model.top);
    for id in tree.children(top, Role::Property).filter(|&id| is_property(&tree[id].name)) {
        let Some(text) = tree.text(top, &tree[id].name) else { continue };
        let is_quoted = !tree[id].class.contains("String");
        let inner =
            text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).filter(|_| is_quoted);
        let name = tree[id]
            .name
            .get("property_".len()..)
            .filter(|name| !name.is_empty())
            .unwrap_or("property");
        let text = inner.map_or(text.to_owned(), |inner| inner.replace("\\\"", "\""));
        run.system.declared.push(DeclaredProperty {
            name: name.to_owned(),
            text,
            place: Some(tree.place(id)),
        });
    }
}
