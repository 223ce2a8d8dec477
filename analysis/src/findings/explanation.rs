//! Why a property is unknown.

use super::Table;

/// What a search has learnt of a property that it did not decide. The last tick that is known to
/// be safe is the finding's [depth](super::Finding::depth).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Explanation {
    /// Up to 100 invariants that were proved on the way, shortest first. Each passed the checker.
    pub lemmas: Vec<String>,
    /// How many there are in all.
    pub lemma_count: usize,
    /// A counterexample to induction: the property holds in each tick but the last.
    ///
    /// It starts in a state that meets the lemmas, and that is *possibly unreachable*. So it is no
    /// counterexample to the property. Its ticks are called `n`, `n+1` and so on.
    pub induction: Option<Table>,
    /// The state variables in which that state differs from the initial one, with their values.
    /// A lemma that rules these out is what the proof lacks, unless a run does get there.
    pub suspects: Vec<(String, String)>,
}
