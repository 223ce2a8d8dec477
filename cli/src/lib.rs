//! Proves invariants of Ptolemy II models, X models and hardware circuits.
//!
//! A [`Query`] asks what `deferent check` asks:
//!
//! ```
//! use deferent::{Query, Verdict};
//!
//! let answers = Query::new("examples/properties/arbiter.btor2")
//!     .property("!(grant_a && grant_b)")
//!     .property("!grant_b")
//!     .check(&deferent::registry())?;
//! assert_eq!(answers[0].verdict, Verdict::Proved);
//! assert_eq!((answers[1].verdict, answers[1].depth), (Verdict::Falsified, Some(1)));
//! # Ok::<(), deferent::Error>(())
//! ```
//!
//! A plugin adds an [`Engine`](model::Engine) or a [`Frontend`](model::Frontend) to the
//! [`registry`], and hands that to a query or to [`run_command_line`].

mod bench;
mod check;
mod commands;
mod exchange;
mod exit;
mod inspect;
mod options;
mod output;
mod outside;
mod plugins;
mod problem;
mod query;
mod report;
mod search;
mod settle;
mod simulate;
mod stack;
mod table;

pub use check::findings::Verdict;
pub use commands::run_command_line;
pub use deferent_core::{Numbers, Registry};
pub use deferent_frontends::moml;
pub use exit::Failure as Error;
pub use query::{Answer, Query};
pub use table::Table;

/// Terms, transition systems, and the traits that a plugin implements.
pub mod model {
    pub use deferent_core::{
        Abstraction, ArrayValue, Bits, Certificate, Component, ComponentId, Constraint, Datum,
        DeclaredProperty, Diagnostic, Diagnostics, Double, Draw, Engine, EnumId, Frontend, GaveUp,
        Input, Integer, Justice, Lane, Lemmas, Link, LoadOptions, Machine, MachineState,
        MachineTransition, MathFunction, Op, Place, Progress, Property, PropertyKind, Rational,
        ReplayError, Scalar, Signal, SignalId, SignalKind, SignalLink, Simulator, Sort, SortError,
        Source, State, Style, System, Task, Term, Terms, Trace, Value, Verdict,
    };
}

/// The built-in frontends and engines.
///
/// ```
/// let registry = deferent::registry();
/// assert!(registry.engines().iter().any(|engine| engine.name() == "ic3"));
/// ```
pub fn registry() -> Registry {
    let mut registry = Registry::default();
    deferent_frontends::register(&mut registry);
    deferent_engines::register(&mut registry);
    registry
}
