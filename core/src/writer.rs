//! How a system or its evidence becomes a file.

use crate::{Certificate, Diagnostic, System, Trace};

/// A writer of one kind of file. The ending of the file's name picks it.
pub trait Writer: Send + Sync {
    /// What `deferent plugins` calls it.
    fn name(&self) -> &str;

    /// One line for `deferent plugins`.
    fn summary(&self) -> &str;

    /// What its files hold.
    fn product(&self) -> Product;

    /// The endings of its files, in lower case and without the dot.
    fn extensions(&self) -> &[&str];

    /// The frontend whose own format this is. Evidence about that frontend's models is written so
    /// when no writer has the file's ending, and counts properties as the model's file does.
    fn native_to(&self) -> Option<&str> {
        None
    }

    /// Refuses, before any search, a system whose evidence the format could not hold.
    fn admit(&self, _system: &System) -> Result<(), Diagnostic> {
        Ok(())
    }

    /// Whether it can write a proof that needs [simple paths](Certificate::simple_path).
    fn holds_simple_paths(&self) -> bool {
        false
    }

    /// Whether it can write a proof of liveness: see [`Content::rounds`].
    fn holds_liveness(&self) -> bool {
        false
    }

    /// The bytes of the file. What its user should know goes into `notes`.
    fn write(&self, content: &Content<'_>, notes: &mut Vec<String>) -> Result<Vec<u8>, Diagnostic>;
}

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Product {
    /// A system with its properties, for `export`.
    Model,
    /// Counterexamples, for `--witness`.
    Witness,
    /// A proof, for `--certificate`.
    Certificate,
}

/// What a [`Writer`] is given.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Content<'a> {
    /// The system, with just the properties that were asked for.
    pub system: &'a System,
    /// For a witness, at least one.
    pub counterexamples: Vec<Counterexample<'a>>,
    /// For a certificate, one proof of all the properties.
    pub proof: Option<&'a Certificate>,
    /// If given, the system's only claim is a justice property, and the proof shows that the term
    /// which [`System::add_ranked_counter`] makes for it, with this bound and the proof's
    /// [rank](Certificate::rank), is never true.
    pub rounds: Option<u64>,
}

impl<'a> Content<'a> {
    /// A system without evidence.
    pub fn new(system: &'a System) -> Content<'a> {
        Content { system, counterexamples: Vec::new(), proof: None, rounds: None }
    }
}

/// A run against one property.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Counterexample<'a> {
    /// The position that the file should name: among the justice properties for a lasso, and else
    /// among the others.
    pub property: usize,
    /// The run.
    pub trace: &'a Trace,
    /// For a lasso, the step that follows the last.
    pub loop_start: Option<usize>,
}

impl<'a> Counterexample<'a> {
    /// A run, which is a lasso if it has a `loop_start`.
    pub fn new(property: usize, trace: &'a Trace, loop_start: Option<usize>) -> Counterexample<'a> {
        Counterexample { property, trace, loop_start }
    }
}
