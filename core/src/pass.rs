//! Transformations of a system, each with the way back for its evidence.

use std::sync::Arc;

use crate::{Certificate, GaveUp, Link, System, Task, Trace};

/// What a [`Pass`] makes: another system, and the way back from it.
pub type Transformed = (System, Box<dyn Lift>);

/// A transformation that makes a system easier for engines.
///
/// No pass is trusted. Evidence is lifted back and checked on the original system, so a wrong pass
/// costs an answer and never gives a wrong one.
pub trait Pass: Send + Sync {
    /// The name that a portfolio file takes.
    fn name(&self) -> &str;

    /// One line for `deferent plugins`.
    fn summary(&self) -> &str;

    /// A quick look, before any lane starts, at whether lanes that need this pass are of use.
    fn suits(&self, _task: &Task) -> Result<(), GaveUp> {
        Ok(())
    }

    /// Transforms the task's system.
    ///
    /// The new system is [finished](System::finish), its arena grew from a clone of the old one,
    /// and it has the same properties in the same order. With `Ok(None)` there is nothing to change
    /// and the lane goes on; with an error the lane ends. Long work calls [`Link::proceed`].
    fn apply(&self, task: &Task, link: &Arc<dyn Link>) -> Result<Option<Transformed>, GaveUp>;

    /// Whether the new system has runs that the old one lacks. Evidence from behind such a pass is a
    /// guess: it is always checked, and it is no error if it is refused.
    fn over_approximates(&self) -> bool {
        false
    }

    /// As [`Engine::is_built_in`](crate::Engine::is_built_in). Such a pass never delays the step in
    /// which a property first fails.
    #[doc(hidden)]
    fn is_built_in(&self) -> bool {
        false
    }
}

/// Turns evidence about a transformed system into evidence about the one that it was made from.
pub trait Lift: Send + Sync {
    /// The same run, in the variables of the original.
    fn trace(&self, trace: Trace) -> Trace;

    /// The same proof in the variables of the original, with the lemmas that justify the pass.
    ///
    /// New lemmas go last, so that the positions in [`Certificate::aids`] stay right.
    fn certificate(&self, certificate: Certificate) -> Certificate;
}
