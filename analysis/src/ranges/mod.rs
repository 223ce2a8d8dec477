//! Finds bounds where no property states them: of signals, and of a parameter. `docs/ranges.md` is
//! the manual.
//!
//! Both searches guess a limit, and ask the usual race whether a run passes it. So a limit counts
//! only with a proof that the checker has accepted, and nothing here has to be trusted but the
//! wording of the question.

mod decimal;
mod limit;
pub(crate) mod parameter;
pub(crate) mod signals;

use std::time::Duration;

use crate::search::Search;
pub use limit::RangeLimit;
pub use parameter::{Breach, ParameterRange};
pub use signals::{RangeEnd, RangeOptions, RangeReport, SignalRange};

/// The budget of a question when it is first asked.
const FIRST_PATIENCE: Duration = Duration::from_secs(1);
/// What stays open is asked again with this many times the budget.
const PATIENCE_GROWTH: u32 = 4;
/// Without a time limit the search must still end, so it makes this many passes.
const PASSES_WITHOUT_LIMIT: usize = 2;
/// The last of these gives each question days.
const MAX_PASSES: usize = 10;

/// The budget of a question in each pass.
fn patience(search: &Search) -> impl Iterator<Item = Duration> + use<> {
    let passes = if search.remaining().is_some() { MAX_PASSES } else { PASSES_WITHOUT_LIMIT };
    std::iter::successors(Some(FIRST_PATIENCE), |budget| Some(*budget * PATIENCE_GROWTH))
        .take(passes)
}
