//! The questions that Deferent answers: safety, faults, liveness, empty proofs, ranges and settling.
//!
//! A [`Session`] serves them all. This crate prints nothing, handles no signal and knows no exit
//! code: each answer is a value.

#![warn(missing_docs)]

mod check;
mod error;
mod exchange;
mod findings;
mod flow;
mod limits;
pub mod outside;
mod problem;
mod raising;
mod ranges;
mod search;
mod session;
mod settle;
mod simulate;
mod stack;
mod watch;

pub use check::{CheckOptions, Observer};
pub use error::Error;
pub use exchange::writers::register as register_writers;
pub use exchange::{Evidence, Written, extension};
pub use findings::{
    Explanation, Finding, Needs, Reduction, Report, Requirement, RequirementStatus, Table,
    Unreachable, Vacuity, Verdict, variable_as_signal,
};
pub use limits::{Cancel, Limits};
pub use problem::{GoalKind, Model, Problem, Questions};
pub use ranges::{
    Breach, ParameterRange, RangeEnd, RangeLimit, RangeOptions, RangeReport, SignalRange,
};
pub use session::Session;
pub use settle::{Conclusion, SettleReport, Settling, Staying};
pub use simulate::{Ending, SimulateOptions, Simulation, counter_heading, write_csv_row};
pub use stack::on_large_stack;
pub use watch::SettleOptions;
