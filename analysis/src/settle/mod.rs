//! Whether the transients of part of a model always end, and by when.

mod conclusion;
mod deadline;
mod single;

use deferent_core::watch::Watch;
use deferent_core::{Numbers, PropertyKind, SignalId, System};

use crate::check::provisos::Provisos;
use crate::check::{caveats, time_stop, vacuity};
use crate::error::Error;
use crate::findings::Table;
use crate::problem::{Bounds, Model, Parsed, abstractions_in_cone, parse_assumptions, refuse};
use crate::search::Search;
use crate::watch::SettleOptions;
pub use conclusion::{Conclusion, Settling, Staying};
use deadline::Analysis;

/// The answer of [`Session::settle`](crate::Session::settle).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SettleReport {
    /// Whether the part settles.
    pub conclusion: Conclusion,
    /// The conclusion's [run](Conclusion::run), in the model's signals.
    pub table: Option<Table>,
    /// How numbers were read, for formats that leave a choice.
    pub numbers: Option<Numbers>,
    /// How long it took.
    pub seconds: f64,
    /// The approximations that the conclusion rests on.
    pub notes: Vec<String>,
    /// Reasons to doubt that the conclusion says what the user meant.
    pub warnings: Vec<String>,
    /// Faults in Deferent or a plugin, such as evidence that failed its check.
    pub internal_errors: Vec<String>,
}

pub(crate) fn run(
    mut model: Model,
    asked: &SettleOptions,
    assumptions: &[String],
    search: &Search,
) -> Result<SettleReport, Error> {
    let system = &mut model.system;
    system.declared.clear();
    system.justice.clear();
    let options = asked.resolve(system)?;
    let watch = Watch::add(system, &options)?;
    keep_only_bounds_behind(system, &options.signals, &watch);
    let statements = parse_assumptions(assumptions)?;
    let mut problem = model.ask_parsed(Parsed { statements, ..Parsed::default() })?;
    let system = std::sync::Arc::make_mut(&mut problem.system);
    refuse(abstractions_in_cone(system, [watch.settled]))?;
    system.finish().map_err(|error| Error::internal(error.message))?;

    let (system, window) = (&*problem.system, asked.window);
    let analysis = Analysis { system, watch: &watch, options: &options, window, search };
    let mut conclusion = match vacuity::existence_of_runs(&problem, search).1 {
        Some(reason) => Conclusion::Unknown { reason, unsettled_after: None },
        None => analysis.conclude(),
    };
    let doubt = match &conclusion {
        Conclusion::Settles(_) | Conclusion::Never { loop_start: None, .. } => {
            let mut provisos = Provisos::new(&problem);
            provisos.search_the_rest(search);
            provisos.doubt_about(&options.signals, vec![watch.settled])
        }
        other => other.run().and_then(|(run, _)| {
            let (bound, tick) = Bounds::of(system).passed_by(run)?;
            Some(bound.reason(Some(tick)))
        }),
    };
    if let Some(reason) = doubt {
        conclusion = Conclusion::Unknown { reason, unsettled_after: None };
    }
    let settles = matches!(conclusion, Conclusion::Settles(_));
    let mut warnings =
        Vec::from_iter(settles.then(|| vacuity::dead_end(&problem, search)).flatten());
    let mut notes = system.notes.clone();
    if !matches!(conclusion, Conclusion::Unknown { .. }) {
        warnings.extend(time_stop::warning(system, search));
        notes.extend(caveats::notes_behind(system, vec![watch.settled], search));
    }
    let table = |(run, _)| Table::of(system, run, &options.signals, &[watch.settled]);
    Ok(SettleReport {
        table: conclusion.run().map(table),
        conclusion,
        numbers: system.numbers,
        seconds: search.elapsed().as_secs_f64(),
        notes,
        warnings,
        internal_errors: search.internal_errors(),
    })
}

/// Of the model's properties, only the bounds that the watch rests on matter here. They stay as
/// invariants, so that each is a goal.
fn keep_only_bounds_behind(system: &mut System, signals: &[SignalId], watch: &Watch) {
    let bounds = Bounds::of(system).behind(signals, vec![watch.settled]);
    system.properties = bounds.list.iter().map(|bound| bound.fault.clone()).collect();
    system.properties.iter_mut().for_each(|bound| bound.kind = PropertyKind::Invariant);
}
