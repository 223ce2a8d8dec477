//! One thing to decide.

use std::fmt;

use deferent_core::property::Compiled;
use deferent_core::{Place, SignalId};

/// What a property claims.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GoalKind {
    /// Something holds in every tick.
    Invariant,
    /// A run-time fault never happens.
    Fault,
    /// Some run reaches something. A trace proves it, and a certificate falsifies it.
    Reach,
    /// Something happens in the end, on every endless run.
    Liveness,
}

impl fmt::Display for GoalKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            GoalKind::Invariant => "invariant",
            GoalKind::Fault => "fault",
            GoalKind::Reach => "reach",
            GoalKind::Liveness => "liveness",
        })
    }
}

/// A position in the system's `properties` or `justice`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    Safety(usize),
    Liveness(usize),
}

/// What part a goal has in the proofs of others. A number is a position among the contracts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Plain,
    Lemma,
    /// The model keeps an assumption of this contract.
    Assumption(usize),
    /// A guarantee of this contract holds for as long as its assumptions do.
    Guarantee(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Goal {
    pub name: String,
    pub kind: GoalKind,
    pub role: Role,
    /// For a clause of a contract, its name without the component.
    pub clause: Option<String>,
    pub place: Option<Place>,
    pub target: Target,
    /// What a statement compiled to; the model's own properties have none.
    pub compiled: Option<Compiled>,
    /// A fault that bears on the properties. It is reported unless it is proved absent.
    pub is_aside: bool,
    /// Its position among the model's own properties of its kind.
    pub in_model: Option<usize>,
}

impl Goal {
    /// The signals that its statement names.
    pub fn reads(&self) -> &[SignalId] {
        self.compiled.as_ref().map_or(&[], |compiled| &compiled.reads)
    }
}
