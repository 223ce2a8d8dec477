//! A flattened model: scalars, what handlers do to them, equations and wires.

use std::collections::BTreeMap;

use deferent_core::{RaisedBy, Term};
use rustc_hash::FxHashMap;

use super::data::Data;
use super::problems::Span;
use super::syntax::{ClassKind, Direction};

pub(super) struct Model {
    pub time: Term,
    /// Parents come before their parts, so the top class is first.
    pub parts: Vec<Part>,
    /// Every scalar that can change, by the variable that stands for it.
    pub cells: BTreeMap<Term, Cell>,
    pub variables: Vec<Variable>,
    /// Parameters that have no constant value, and what they start as.
    pub frozen: Vec<(Term, Option<Term>)>,
    /// The inputs behind `random`, each with what it must satisfy.
    pub randoms: Vec<(Term, Term)>,
    /// The variable that stands for the derivative of a cell.
    pub rates: FxHashMap<Term, Term>,
    pub equations: Vec<Equation>,
    pub initial_equations: Vec<Equation>,
    pub wires: Vec<Wire>,
}

impl Model {
    /// Every handler, with the positions of its part and its state.
    pub fn handlers(&self) -> impl Iterator<Item = (usize, usize, &Handler)> {
        self.states().flat_map(|(part, position, state)| {
            state.handlers.iter().map(move |handler| (part, position, handler))
        })
    }

    /// Every state, with the position of its part and its own.
    pub fn states(&self) -> impl Iterator<Item = (usize, usize, &State)> {
        self.machines().flat_map(|(part, machine)| {
            machine.states.iter().enumerate().map(move |(position, state)| (part, position, state))
        })
    }

    pub fn machines(&self) -> impl Iterator<Item = (usize, &Machine)> {
        self.parts
            .iter()
            .enumerate()
            .filter_map(|(position, part)| Some((position, part.machine.as_ref()?)))
    }

    /// The variables whose rate is always 1.
    pub fn clocks(&self) -> impl Iterator<Item = Term> {
        self.parts.iter().map(|part| part.elapsed).chain([self.time])
    }

    pub fn kind_of(&self, cell: &Cell) -> ClassKind {
        self.parts[cell.part].kind
    }
}

pub(super) struct Cell {
    pub name: String,
    /// The path of the variable or port that it is a scalar of.
    pub port: String,
    pub part: usize,
    pub span: Span,
    pub role: Role,
    /// The declared initial value.
    pub start: Option<Term>,
    /// The first scalar of the same port: they have their events together.
    pub leader: Term,
    /// Whether a cut has made it an open port.
    pub is_freed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Value,
    Port { direction: Direction, event: bool },
    Connector { flow: bool },
}

impl Role {
    pub fn is_event(self) -> bool {
        matches!(self, Role::Port { event: true, .. })
    }

    pub fn direction(self) -> Option<Direction> {
        match self {
            Role::Port { direction, .. } => Some(direction),
            _ => None,
        }
    }
}

/// Something that a property can name.
pub(super) struct Variable {
    pub name: String,
    pub part: usize,
    /// `None` for a parameter.
    pub role: Option<Role>,
    pub data: Data,
}

pub(super) struct Part {
    pub path: String,
    pub class: String,
    pub kind: ClassKind,
    pub parent: Option<usize>,
    pub span: Span,
    /// Stands for `elapsetime`.
    pub elapsed: Term,
    pub machine: Option<Machine>,
    /// Faults of parameters and initial values.
    pub start_faults: Vec<Fault>,
    /// Faults of equations and conditions, which can happen at any time.
    pub faults: Vec<Fault>,
}

impl Part {
    /// Its path; for the top class, which has none, the name of the class.
    pub fn label(&self) -> &str {
        if self.path.is_empty() { &self.class } else { &self.path }
    }

    pub fn path_of(&self, name: &str) -> String {
        if self.path.is_empty() { name.to_owned() } else { format!("{}.{name}", self.path) }
    }
}

/// The states of a discrete class, or the `when` clauses of a continuous one as a single state.
pub(super) struct Machine {
    /// Stands for the current state.
    pub current: Term,
    pub initial: usize,
    pub states: Vec<State>,
}

pub(super) struct State {
    pub name: String,
    pub span: Span,
    pub constant: Term,
    /// A round can enter a state twice, and each time needs random numbers of its own.
    pub entry: [Effect; 2],
    /// The entry at time 0.
    pub first_entry: Effect,
    pub handlers: Vec<Handler>,
    pub equations: Vec<Equation>,
    /// Faults of its conditions and equations.
    pub faults: Vec<Fault>,
}

impl State {
    pub fn effects(&self) -> impl Iterator<Item = &Effect> {
        self.handlers.iter().map(|handler| &handler.effect).chain(&self.entry[..1])
    }
}

pub(super) struct Handler {
    pub trigger: Trigger,
    pub span: Span,
    pub effect: Effect,
    /// Whether every path through it calls `transition`.
    pub always_leaves: bool,
}

pub(super) enum Trigger {
    Timeover,
    Condition(Term),
    Receive(Vec<Term>),
}

/// What a block of statements does, in terms of the cells as they were before it.
#[derive(Clone, Default)]
pub(super) struct Effect {
    pub writes: Vec<(Term, Term)>,
    pub sends: BTreeMap<Term, Event>,
    /// Each target state with its condition; at most one holds.
    pub targets: BTreeMap<usize, Term>,
    pub hold: Option<Hold>,
    pub faults: Vec<Fault>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Event {
    pub present: Term,
    pub value: Term,
}

/// The last `statehold` of a block.
#[derive(Clone, Copy)]
pub(super) struct Hold {
    pub is_set: Term,
    pub is_finite: Term,
    /// Not negative.
    pub length: Term,
    pub may_be_zero: bool,
}

#[derive(Clone)]
pub(super) struct Fault {
    pub what: String,
    pub span: Span,
    pub when: Term,
    /// If it is only a bound of the encoding: the setting that raises it.
    pub raised_by: Option<RaisedBy>,
}

impl Fault {
    pub fn new(what: impl Into<String>, span: Span, when: Term) -> Fault {
        Fault { what: what.into(), span, when, raised_by: None }
    }

    /// The fault of passing a bound of the encoding, which `setting` has put at `bound`.
    pub fn of_bound(what: String, span: Span, when: Term, setting: &str, bound: usize) -> Fault {
        let (name, value) = (setting.to_owned(), (2 * bound).to_string());
        Fault { what, span, when, raised_by: Some(RaisedBy::Setting { name, value }) }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Equation {
    pub left: Term,
    pub right: Term,
    pub span: Span,
    pub part: usize,
}

/// A directed connection between two scalars of ports.
#[derive(Clone, Copy)]
pub(super) struct Wire {
    pub from: Term,
    pub to: Term,
    pub span: Span,
}
