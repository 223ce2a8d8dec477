//! Terms, transition systems and the traits that join Deferent's parts.
//!
//! This crate knows no solver and no file format. A [`Frontend`] builds a [`System`], an
//! [`Engine`] answers with a [`Trace`] or a [`Certificate`], and the [`Simulator`] runs the very
//! terms that engines prove.

pub mod axioms;
mod bits;
mod bytes;
mod caveat;
mod cut;
mod datum;
mod diagnostic;
mod engine;
pub mod eval;
mod evidence;
mod frontend;
mod influence;
pub mod limits;
mod liveness;
mod monitor;
mod op;
mod options;
mod pass;
pub mod property;
mod raised_by;
mod registry;
mod rewrite;
mod simulator;
mod slice;
mod sort;
mod source;
mod structure;
mod suggest;
mod system;
mod term;
mod timeline;
mod value;
pub mod watch;
mod writer;

pub use bits::Bits;
pub use caveat::{Caveat, CaveatKind};
pub use datum::{Datum, Style};
pub use diagnostic::{Diagnostic, Diagnostics, Place};
pub use engine::{Engine, GaveUp, Lane, Link, Progress, Task, Verdict};
pub use evidence::{Certificate, Lemmas, ReplayError, Trace, Universal};
pub use frontend::{Frontend, LoadOptions, Numbers};
pub use liveness::RoundMonitor;
pub use monitor::Counter;
pub use op::{MathFunction, Op, SortError};
pub use options::{EngineOption, OptionInfo, Settings};
pub use pass::{Lift, Pass, Transformed};
pub use raised_by::RaisedBy;
pub use registry::Registry;
pub use simulator::Simulator;
pub use slice::Slicer;
pub use sort::{EnumId, Scalar, Sort};
pub use source::Source;
pub use structure::{
    Component, ComponentId, Machine, MachineState, MachineTransition, Signal, SignalId, SignalKind,
    SignalLink,
};
pub use suggest::nearest_names;
pub use system::{
    Abstraction, Constraint, DeclaredProperty, Draw, Input, Justice, Property, PropertyKind, State,
    System,
};
pub use term::{Term, Terms};
pub use timeline::{Crossing, Flow, Moving, Order, Timeline};
pub use value::{ArrayValue, Double, Value};
pub use writer::{Content, Counterexample, Product, Writer};

/// A mathematical integer.
pub type Integer = dashu_int::IBig;
/// A mathematical integer that is not negative.
pub type Natural = dashu_int::UBig;
/// An exact fraction.
pub type Rational = dashu_ratio::RBig;
