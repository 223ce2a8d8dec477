//! What is known of the transients of a watched part.

use std::sync::Arc;

use deferent_core::Trace;

/// Whether the watched part settles.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Conclusion {
    /// Every run settles.
    Settles(Settling),
    /// Some run never settles.
    #[non_exhaustive]
    Never {
        /// The start of such a run.
        run: Arc<Trace>,
        /// From this step on the run repeats for ever. Without one, no run at all settles.
        loop_start: Option<usize>,
    },
    /// This run diverges. It ends with the second of the two windows.
    Diverges(Arc<Trace>),
    /// None of these is known.
    #[non_exhaustive]
    Unknown {
        /// Why not.
        reason: String,
        /// Some run is still unsettled after this many ticks.
        unsettled_after: Option<u64>,
    },
}

/// When and where every run settles.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settling {
    /// Every run has settled this many ticks after the watch was armed.
    pub deadline: u64,
    /// Whether some run is known to need that long.
    pub is_least: bool,
    /// The watched signals as cells, when one of the slowest runs settles.
    pub values: Vec<(String, String)>,
    /// Whether every run settles at just those values, if that is known.
    pub values_are_unique: Option<bool>,
    /// What happens afterwards.
    pub staying: Staying,
}

/// Whether a part that has settled stays so.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Staying {
    /// On every run it does.
    Proved,
    /// It moves again in the last step of this run.
    MovesAgain(Arc<Trace>),
    /// That is not known, for this reason.
    Unknown(String),
}

impl Conclusion {
    /// The run that goes with the conclusion, and where its loop starts.
    pub fn run(&self) -> Option<(&Trace, Option<usize>)> {
        match self {
            Conclusion::Never { run, loop_start } => Some((run, *loop_start)),
            Conclusion::Diverges(run)
            | Conclusion::Settles(Settling { staying: Staying::MovesAgain(run), .. }) => {
                Some((run, None))
            }
            _ => None,
        }
    }
}
