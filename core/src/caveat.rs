//! Choices of a frontend that a verdict may rest on.

use crate::{System, Term};

/// What kind of choice a [`Caveat`] tells of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CaveatKind {
    /// Differential equations were replaced by a recurrence. It bears on every verdict.
    Discretised,
    /// An input was given one value for all time.
    FrozenInput,
    /// The language's specification allows several behaviours, and the frontend models one.
    OpenRule,
}

/// A choice that the frontend made, which each verdict that rests on it must mention.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Caveat {
    /// What kind of choice it is.
    pub kind: CaveatKind,
    /// The choice, as a clause for the user.
    pub text: String,
    /// The variables whose values it can change.
    pub affects: Vec<Term>,
    /// True in a step in which it makes a difference.
    pub when: Term,
}

impl Caveat {
    /// A choice that makes a difference in every step.
    pub fn new(kind: CaveatKind, text: impl Into<String>, affects: Vec<Term>) -> Caveat {
        Caveat { kind, text: text.into(), affects, when: Term::TRUE }
    }
}

impl System {
    /// The caveats that can influence `roots`.
    pub fn caveats_behind(&self, roots: impl IntoIterator<Item = Term>) -> Vec<&Caveat> {
        if self.caveats.is_empty() {
            return Vec::new();
        }
        let cone = self.cone(roots);
        let bears = |caveat: &&Caveat| {
            caveat.kind == CaveatKind::Discretised
                || caveat.affects.iter().any(|var| cone.binary_search(var).is_ok())
        };
        self.caveats.iter().filter(bears).collect()
    }
}
