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
//! A [`Session`] does all that the command line does, on a file or on a
//! [`System`](model::System) that was built in memory.
//!
//! A plugin adds an [`Engine`](model::Engine) or a [`Frontend`](model::Frontend) to the
//! [`registry`], and hands that to a session, a query or to [`run_command_line`].

#![warn(missing_docs)]

mod bench;
mod commands;
mod destinations;
mod exit;
mod options;
mod output;
mod query;
pub mod report;
mod signals;

pub use commands::run_command_line;
pub use deferent_analysis::{
    Breach, Cancel, CheckOptions, Conclusion, Ending, Error, Evidence, Explanation, Finding,
    GoalKind, Limits, Model, Needs, Observer, ParameterRange, Problem, Questions, RangeEnd,
    RangeLimit, RangeOptions, RangeReport, Reduction, Report, Requirement, RequirementStatus,
    Session, SettleOptions, SettleReport, Settling, SignalRange, SimulateOptions, Simulation,
    Staying, Table, Unreachable, Vacuity, Verdict, Written,
};
pub use deferent_core::{Numbers, Registry};
pub use deferent_engines::LaneStatistics;
pub use deferent_engines::toolkit;
pub use deferent_frontends::moml;
pub use query::{Answer, Query};

/// Terms, transition systems, and the traits that a plugin implements.
pub mod model {
    pub use deferent_core::{
        Abstraction, ArrayValue, Bits, Certificate, Component, ComponentId, Constraint, Content,
        Counterexample, Datum, DeclaredProperty, Diagnostic, Diagnostics, Double, Draw, Engine,
        EngineOption, EnumId, Frontend, GaveUp, Input, Integer, Justice, Lane, Lemmas, Lift, Link,
        LoadOptions, Machine, MachineState, MachineTransition, MathFunction, Op, OptionInfo, Pass,
        Place, Product, Progress, Property, PropertyKind, RaisedBy, Rational, ReplayError,
        RoundMonitor, Scalar, Settings, Signal, SignalId, SignalKind, SignalLink, Simulator, Sort,
        SortError, Source, State, Style, System, Task, Term, Terms, Trace, Transformed, Universal,
        Value, Verdict, Writer,
    };
}

/// Runs the examples of the manual as tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct LibraryManual;

/// Runs the examples of the toolkit's manual as tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/toolkit.md")]
struct ToolkitManual;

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
    deferent_analysis::register_writers(&mut registry);
    registry
}
