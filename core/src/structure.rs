//! How a model is put together, in its own names. Engines never look at this.

use crate::{Datum, Place, Term};

/// A position in [`System::signals`](crate::System::signals).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SignalId(pub usize);

/// A position in [`System::components`](crate::System::components).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ComponentId(pub usize);

/// What part of a model a signal is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SignalKind {
    /// An output port.
    Output,
    /// An input port.
    Input,
    /// A variable, as it stands at the start of the step.
    Variable,
    Parameter,
    /// The state of a machine at the start of the step. It is named as the machine is.
    MachineState,
    /// Model time. It is named `time`.
    Time,
}

/// Something that a property can name and a table can show.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Signal {
    /// The path from the top level.
    pub name: String,
    pub kind: SignalKind,
    /// Whether it has a value in this step.
    pub present: Term,
    pub value: Datum,
    pub owner: Option<ComponentId>,
    /// Whether `simulate` prints it.
    pub is_column: bool,
}

impl Signal {
    /// A signal without an owner. Outputs, machine states and time are columns.
    pub fn new(name: impl Into<String>, kind: SignalKind, present: Term, value: Datum) -> Signal {
        let is_column =
            matches!(kind, SignalKind::Output | SignalKind::MachineState | SignalKind::Time);
        Signal { name: name.into(), kind, present, value, owner: None, is_column }
    }

    /// Its heading in a table.
    pub fn column_name(&self) -> String {
        match self.kind {
            SignalKind::MachineState if self.name.is_empty() => "@state".to_owned(),
            SignalKind::MachineState => format!("{}.@state", self.name),
            SignalKind::Time => "@time".to_owned(),
            _ => self.name.clone(),
        }
    }

    /// Its presence and every term of its value.
    pub fn terms(&self) -> Vec<Term> {
        let mut terms = vec![self.present];
        self.value.collect_terms(&mut terms);
        terms
    }
}

/// An actor, a part or a subsystem.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Component {
    pub path: String,
    pub class: String,
    pub parent: Option<ComponentId>,
    pub place: Option<Place>,
    /// Where its author drew it.
    pub position: Option<(f64, f64)>,
}

/// One signal feeds another, now or through state. It stands even where the terms fold it away.
#[derive(Clone, Copy, Debug)]
pub struct SignalLink {
    pub from: SignalId,
    pub to: SignalId,
    /// Whether the link is selected in this step; true unless it passes a switch.
    pub when: Term,
}

/// A state machine.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Machine {
    pub path: String,
    pub owner: Option<ComponentId>,
    pub states: Vec<MachineState>,
    pub transitions: Vec<MachineTransition>,
}

/// One state of a [`Machine`].
#[derive(Clone, Debug)]
pub struct MachineState {
    pub name: String,
    /// Whether the machine is in this state at the start of the step.
    pub active: Term,
    pub place: Option<Place>,
    pub position: Option<(f64, f64)>,
}

/// One transition of a [`Machine`].
#[derive(Clone, Debug)]
pub struct MachineTransition {
    /// Positions in [`Machine::states`].
    pub from: usize,
    pub to: usize,
    /// Its guard or trigger, as written.
    pub label: String,
    /// Whether it is taken in this step.
    pub taken: Term,
    pub place: Option<Place>,
}
