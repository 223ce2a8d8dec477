//! Where each port gets its values from, once the couples between are taken away.

use std::collections::{BTreeMap, BTreeSet};

use deferent_core::Term;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Walker};
use rustc_hash::FxHashSet;

use crate::xlang::model::{Cell, Model, Role, Trigger};
use crate::xlang::problems::{Outcome, Problems, Span};
use crate::xlang::syntax::{ClassKind, Direction};

#[derive(Clone, PartialEq)]
pub(super) enum Feed {
    /// It always equals this cell.
    Level(Term),
    /// It gets the events of these cells, and holds the latest value.
    Events(Vec<Term>),
}

pub(super) struct Wiring {
    /// The feed of every port that does not make its own values. An open port feeds itself.
    pub feeds: BTreeMap<Term, Feed>,
    /// What changes from outside the model: top-level inputs, freed ports, and all of an agent.
    pub open: BTreeSet<Term>,
    /// Outputs whose events come from `send`.
    pub senders: BTreeSet<Term>,
    /// Outputs that have a value but no events, yet feed a port that waits for events.
    pub sampled: BTreeMap<Term, Span>,
}

impl Wiring {
    pub fn new(model: &Model, problems: &mut Problems) -> Outcome<Wiring> {
        let mut wiring = Wiring {
            feeds: BTreeMap::new(),
            open: BTreeSet::new(),
            senders: senders(model),
            sampled: BTreeMap::new(),
        };
        wiring.open.extend(
            model.cells.iter().filter(|(_, cell)| is_open(model, cell)).map(|(symbol, _)| *symbol),
        );
        let upstream: DiGraphMap<Term, Span> =
            model.wires.iter().map(|wire| (wire.to, wire.from, wire.span)).collect();
        let is_fed = |symbol: Term| upstream.neighbors(symbol).next().is_some();
        let received: FxHashSet<Term> = (model.handlers())
            .flat_map(|(_, _, handler)| match &handler.trigger {
                Trigger::Receive(ports) => ports.clone(),
                _ => Vec::new(),
            })
            .collect();
        let computing: FxHashSet<usize> =
            model.equations.iter().map(|equation| equation.part).collect();
        let makes_values = |symbol: Term| {
            let cell = &model.cells[&symbol];
            match cell.role.direction() {
                _ if cell.is_freed => true,
                Some(Direction::Input) => cell.part == 0,
                _ => {
                    !is_fed(symbol)
                        && (model.kind_of(cell) != ClassKind::Couple
                            || computing.contains(&cell.part) && cell.start.is_none())
                }
            }
        };
        let has_feed = |cell: &Cell| cell.role.direction().is_some() || is_open(model, cell);
        for (&symbol, cell) in model.cells.iter().filter(|(_, cell)| has_feed(cell)) {
            let waits = received.contains(&symbol)
                || cell.role.is_event() && model.kind_of(cell) == ClassKind::Discrete;
            if wiring.open.contains(&symbol) {
                wiring.feeds.insert(symbol, Feed::Events(vec![symbol]));
            } else if let Some((_, _, &span)) = upstream.edges(symbol).next() {
                let origins = Dfs::new(&upstream, symbol)
                    .iter(&upstream)
                    .filter(|&other| makes_values(other) || wiring.senders.contains(&other))
                    .collect();
                wiring.feed(symbol, origins, waits, span, problems);
            } else if !makes_values(symbol) && !wiring.senders.contains(&symbol) {
                problems.warn(
                    cell.span,
                    format!(
                        "nothing is connected to `{}`, so it has no events and keeps its \
                     first value",
                        cell.name
                    ),
                );
                wiring.feeds.insert(symbol, Feed::Events(Vec::new()));
            }
        }
        problems.check().map(|()| wiring)
    }

    fn feed(
        &mut self,
        sink: Term,
        mut origins: Vec<Term>,
        waits: bool,
        span: Span,
        problems: &mut Problems,
    ) {
        origins.sort_unstable();
        let levels: Vec<Term> = origins
            .iter()
            .copied()
            .filter(|origin| !self.open.contains(origin) && !self.senders.contains(origin))
            .collect();
        let feed = match levels[..] {
            [level] if !waits && origins.len() == 1 => Feed::Level(level),
            [_, ..] if !waits => {
                problems
                    .error(span, "a port that follows a continuous value can have only one source");
                return;
            }
            _ => {
                self.sampled.extend(levels.into_iter().map(|level| (level, span)));
                Feed::Events(origins)
            }
        };
        self.feeds.insert(sink, feed);
    }

    /// An open port that is no event port has some value from the start, even before its first change.
    pub fn starts_free(&self, model: &Model, port: Term) -> bool {
        let cell = &model.cells[&port];
        self.open.contains(&port) && cell.start.is_none() && !cell.role.is_event()
    }

    /// Each port that holds events, with their origins.
    pub fn receivers(&self) -> impl Iterator<Item = (Term, &[Term])> {
        self.feeds.iter().filter_map(|(&sink, feed)| match feed {
            Feed::Events(origins) => Some((sink, &origins[..])),
            Feed::Level(_) => None,
        })
    }
}

fn is_open(model: &Model, cell: &Cell) -> bool {
    match cell.role {
        _ if cell.is_freed => true,
        Role::Port { direction: Direction::Input, event } => {
            cell.part == 0 && (event || cell.start.is_none())
        }
        Role::Port { direction: Direction::Output, .. } | Role::Value => {
            model.kind_of(cell) == ClassKind::Agent
        }
        _ => false,
    }
}

/// What is sent anywhere, and every event output of a discrete class that no `catch` defines.
fn senders(model: &Model) -> BTreeSet<Term> {
    let caught: FxHashSet<Term> = model
        .states()
        .flat_map(|(_, _, state)| &state.equations)
        .flat_map(|equation| [equation.left, equation.right])
        .collect();
    let is_silent = |(symbol, cell): &(&Term, &Cell)| {
        let is_event_output = cell.role == Role::Port { direction: Direction::Output, event: true };
        is_event_output
            && !cell.is_freed
            && model.kind_of(cell) == ClassKind::Discrete
            && !caught.contains(symbol)
    };
    let sent = model.handlers().flat_map(|(_, _, handler)| handler.effect.sends.keys());
    sent.chain(model.cells.iter().filter(is_silent).map(|(symbol, _)| symbol)).copied().collect()
}
