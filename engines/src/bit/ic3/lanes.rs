//! The configurations of IC3, and which of them race.

use std::sync::Arc;

use deferent_core::{Engine, GaveUp, Lane, Link, Task};

use super::Ic3;
use crate::bit::prepare::PreparedCircuit;

/// More lanes than this mostly repeat each other's work.
const MAX_LANES: usize = 16;
/// Enough for a processor of its own, once there are two.
const LEAD_WEIGHT: u32 = 250;
const SIDE_WEIGHT: u32 = 30;

/// One way to run IC3.
#[derive(Clone, Copy)]
pub(super) struct Style {
    label: &'static str,
    /// Whether the effort to generalise follows how hard the obligations are.
    pub adaptive: bool,
    /// Whether lemmas may mention gates that read only latches.
    internal_signals: bool,
    /// Whether latches are free inputs until a spurious counterexample needs them.
    pub localised: bool,
    /// Whether it shares its frames with the other lanes that do.
    pub in_team: bool,
}

const PLAIN: Style = Style {
    label: "ic3",
    adaptive: false,
    internal_signals: false,
    localised: false,
    in_team: true,
};
const ADAPTIVE: Style = Style { label: "ic3 adaptive", adaptive: true, ..PLAIN };

/// In the order in which further processors take them up. Later rounds differ in their seeds.
const STYLES: [Style; 6] = [
    PLAIN,
    Style { label: "ic3 localised", localised: true, in_team: false, ..PLAIN },
    Style { label: "ic3 signals", internal_signals: true, in_team: false, ..PLAIN },
    ADAPTIVE,
    Style { label: "ic3 solo", in_team: false, ..ADAPTIVE },
    Style { label: "ic3 partner", ..PLAIN },
];

pub(crate) struct BitIc3;

impl Engine for BitIc3 {
    fn name(&self) -> &str {
        "ic3"
    }

    fn summary(&self) -> &str {
        "IC3/PDR: builds an inductive invariant, or finds a counterexample"
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        let own_processors = task.threads.saturating_sub(if task.alone { 0 } else { 2 });
        let count = if task.threads == 1 { 1 } else { own_processors.clamp(4, MAX_LANES) };
        let lane = |variant: usize| {
            let (round, style) = (variant / STYLES.len(), STYLES[variant % STYLES.len()]);
            let mut lane = Lane::new(style.label);
            if round > 0 {
                lane.label = format!("{} {}", style.label, round + 1);
            }
            lane.variant = variant;
            lane.weight = match variant {
                0 => LEAD_WEIGHT,
                _ if own_processors > 1 && style.in_team => 4 * SIDE_WEIGHT,
                _ => SIDE_WEIGHT,
            };
            lane
        };
        Ok((0..count).map(lane).collect())
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        let mut style = STYLES[lane.variant % STYLES.len()];
        style.in_team &= task.threads > 1;
        let mut model = PreparedCircuit::reduced(task, link)?;
        if style.internal_signals {
            let Some(extended) = model.with_internal_signals() else { return Ok(()) };
            model = Arc::new(extended);
        }
        let mut search = Ic3::new(task, &model, &**link, style, lane.variant as u64);
        let verdict = search.run();
        let (frames, lemmas) = (search.frames.top(), search.frames.lemma_count());
        tracing::debug!(lane = lane.label, frames, lemmas, search.queries);
        if let Ok(verdict) = verdict {
            link.report(&[0], verdict);
        }
        Ok(())
    }
}
