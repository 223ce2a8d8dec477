//! Gives the system the model's names: components, signals, machines, links and faults.

use std::collections::{BTreeMap, BTreeSet};

use deferent_core::{
    ComponentId, Datum, Machine, MachineState, MachineTransition, Property, PropertyKind, Signal,
    SignalId, SignalKind, SignalLink, Term,
};
use rustc_hash::FxHashMap;

use super::PartFault;
use super::dynamics::Dynamics;
use super::round::Round;
use super::wiring::Wiring;
use crate::xlang::library::Library;
use crate::xlang::model::{self, Model, Role, Trigger, Variable};
use crate::xlang::numbers::Builder;
use crate::xlang::syntax::{ClassKind, Direction};

pub(super) struct Publisher<'a, 'l> {
    pub model: &'a Model,
    pub wiring: &'a Wiring,
    pub dynamics: &'a Dynamics,
    pub round: &'a Round<'a>,
    pub library: &'a Library<'l>,
    /// The fault that stops time for all parts, and so has no owner.
    pub chatters: Term,
}

impl Publisher<'_, '_> {
    pub fn publish(&self, faults: Vec<PartFault>, terms: &mut Builder) {
        for part in &self.model.parts {
            let id = terms.system.add_component(&part.path, &part.class);
            let component = &mut terms.system.components[id.0];
            component.parent = part.parent.map(ComponentId);
            component.place = Some(self.library.place(part.span));
        }
        let time = Datum::plain(self.round.observed[&self.model.time]);
        terms.system.add_signal(Signal::new("time", SignalKind::Time, Term::TRUE, time));
        let mut signals = FxHashMap::default();
        for variable in &self.model.variables {
            let signal = self.signal(variable, terms);
            let id = terms.system.add_signal(signal);
            signals.extend(
                variable
                    .data
                    .leaves()
                    .into_iter()
                    .filter(|_| variable.role.is_some())
                    .map(|cell| (cell, id)),
            );
        }
        let discrete = self
            .model
            .machines()
            .filter(|(part, _)| self.model.parts[*part].kind == ClassKind::Discrete);
        let states = discrete
            .map(|(part, machine)| (part, self.add_machine(part, machine, terms)))
            .collect();
        self.add_links(&signals, &states, terms);
        self.add_faults(faults, terms);
    }

    /// An event port is present only in the round of an event. Continuous classes see theirs as held.
    fn signal(&self, variable: &Variable, terms: &mut Builder) -> Signal {
        let owner = self.model.parts[variable.part].kind;
        let (kind, has_events) = match variable.role {
            None => (SignalKind::Parameter, false),
            Some(Role::Port { direction: Direction::Input, event }) => {
                (SignalKind::Input, event && owner != ClassKind::Continuous)
            }
            Some(Role::Port { direction: Direction::Output, event }) => (SignalKind::Output, event),
            Some(_) => (SignalKind::Variable, false),
        };
        let mut present = Term::TRUE;
        let data =
            variable.data.map(
                &mut |cell| match self.round.events.get(&cell).filter(|_| has_events) {
                    Some(event) => {
                        present = event.present;
                        event.value
                    }
                    None => self.round.observed.get(&cell).copied().unwrap_or(cell),
                },
            );
        let mut signal = Signal::new(&variable.name, kind, present, data.datum(terms));
        signal.owner = Some(ComponentId(variable.part));
        let is_freed = |cell: &Term| self.model.cells.get(cell).is_some_and(|cell| cell.is_freed);
        let is_open = variable.part == 0 || variable.data.leaves().iter().any(is_freed);
        signal.is_column |= kind == SignalKind::Variable || kind == SignalKind::Input && is_open;
        signal
    }

    /// Gives the signal of its state. The top class's machine goes by the name of the class.
    fn add_machine(
        &self,
        position: usize,
        machine: &model::Machine,
        terms: &mut Builder,
    ) -> SignalId {
        let (part, owner) = (&self.model.parts[position], Some(ComponentId(position)));
        let mut published = Machine::default();
        (published.path, published.owner) = (part.label().to_owned(), owner);
        for state in &machine.states {
            let (active, place) =
                (terms.eq(machine.current, state.constant), Some(self.library.place(state.span)));
            published.states.push(MachineState {
                name: state.name.clone(),
                active,
                place,
                position: None,
            });
        }
        for firing in self.round.firings.iter().filter(|firing| firing.part == position) {
            let (label, place) = (
                self.library.text(firing.handler.span),
                Some(self.library.place(firing.handler.span)),
            );
            let transition = |&(to, taken)| MachineTransition {
                from: firing.state,
                to,
                label: label.clone(),
                taken,
                place: place.clone(),
            };
            published.transitions.extend(firing.taken.iter().map(transition));
        }
        terms.system.machines.push(published);
        let mut elapsed = Signal::new(
            part.path_of("elapsetime"),
            SignalKind::Variable,
            Term::TRUE,
            Datum::plain(self.round.observed[&part.elapsed]),
        );
        let mut state = Signal::new(
            part.label(),
            SignalKind::MachineState,
            Term::TRUE,
            Datum::plain(machine.current),
        );
        (elapsed.owner, state.owner) = (owner, owner);
        terms.system.add_signal(elapsed);
        terms.system.add_signal(state)
    }

    fn add_links(
        &self,
        signals: &FxHashMap<Term, SignalId>,
        states: &BTreeMap<usize, SignalId>,
        terms: &mut Builder,
    ) {
        let read_by = |roots: Vec<Term>| {
            terms
                .vars_of(roots)
                .into_iter()
                .filter_map(|var| signals.get(&var).copied())
                .collect::<Vec<_>>()
        };
        let mut links: BTreeSet<(SignalId, SignalId)> =
            self.model.wires.iter().map(|wire| (signals[&wire.from], signals[&wire.to])).collect();
        let is_wired = |cell: &Term| self.wiring.feeds.contains_key(cell);
        for (equation, subject) in
            self.dynamics.subjects.iter().filter(|(_, subject)| !is_wired(subject))
        {
            let sources = read_by(vec![equation.left, equation.right])
                .into_iter()
                .chain(states.get(&equation.part).copied());
            links.extend(sources.map(|source| (source, signals[subject])));
        }
        for (part, _, state) in self.model.states() {
            let triggers = state.handlers.iter().flat_map(|handler| match &handler.trigger {
                Trigger::Timeover => Vec::new(),
                Trigger::Condition(condition) => vec![*condition],
                Trigger::Receive(ports) => ports.clone(),
            });
            let holds = state
                .effects()
                .filter_map(|effect| effect.hold)
                .flat_map(|hold| [hold.is_set, hold.is_finite, hold.length]);
            let mut deciding = read_by(
                triggers
                    .chain(holds)
                    .chain(state.effects().flat_map(|effect| effect.targets.values().copied()))
                    .collect(),
            );
            if let Some(&hub) = states.get(&part) {
                links.extend(deciding.iter().map(|&source| (source, hub)));
                deciding = vec![hub];
            }
            for effect in state.effects() {
                let sent = effect
                    .sends
                    .iter()
                    .map(|(&port, event)| (port, vec![event.present, event.value]));
                for (cell, roots) in
                    effect.writes.iter().map(|&(cell, value)| (cell, vec![value])).chain(sent)
                {
                    links.extend(
                        read_by(roots)
                            .iter()
                            .chain(&deciding)
                            .map(|&source| (source, signals[&cell])),
                    );
                }
            }
        }
        terms.system.links.extend(
            links.into_iter().filter(|(from, to)| from != to).map(|(from, to)| SignalLink {
                from,
                to,
                when: Term::TRUE,
            }),
        );
    }

    /// One property for each kind of fault at each place in each part.
    fn add_faults(&self, faults: Vec<PartFault>, terms: &mut Builder) {
        let mut merged = BTreeMap::new();
        for (part, fault) in faults.into_iter().filter(|(_, fault)| fault.when != Term::FALSE) {
            let bad = merged.entry((part, fault.span, fault.what, fault.raised_by));
            let bad = bad.or_insert(Term::FALSE);
            *bad = terms.or(*bad, fault.when);
        }
        for ((part, span, what, raised_by), bad) in merged {
            let place = self.library.place(span);
            let name = format!(
                "{}@{}:{}: {what}",
                self.model.parts[part].label(),
                place.line,
                place.column
            );
            let mut property = Property::new(name, PropertyKind::Fault, bad);
            // What a couple computes goes to its parts along no link, so it bears on everything.
            let is_global = raised_by.is_some() && self.model.parts[part].kind == ClassKind::Couple;
            property.owner = (!is_global && bad != self.chatters).then_some(ComponentId(part));
            (property.place, property.raised_by) = (Some(place), raised_by);
            terms.system.properties.push(property);
        }
    }
}
