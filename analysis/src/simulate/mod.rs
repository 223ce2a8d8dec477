//! Runs a model tick by tick, with given or random choices.

mod cells;
mod draw;
mod inputs;
mod rows;
mod sample;
mod stepper;

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use deferent_core::watch::Watch;
use deferent_core::{
    Datum, Diagnostic, PropertyKind, RaisedBy, Registry, Signal, SignalKind, System, Term,
};

use crate::error::Error;
use crate::findings::variable_as_signal;
use crate::flow::Follower;
use crate::problem::{Bounds, Model, Origin, Parsed, parse_assumptions};
use crate::raising::{self, MAX_RAISES};
use crate::search::Search;
use crate::stack::on_large_stack;
use crate::watch::SettleOptions;
pub use cells::write_csv_row;
use inputs::Inputs;
pub use inputs::counter_heading;
use rows::Rows;
pub(crate) use sample::{first_failures, follow_random_run};
use stepper::{Step, Stepper};

/// How the open choices of a simulation are made, and how long it is.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SimulateOptions {
    /// How many ticks to run. By default, as many as `inputs` has rows.
    pub ticks: Option<usize>,
    /// A CSV file with a column for each free input, and a row for each tick.
    pub inputs: Option<PathBuf>,
    /// Seeds the choices that `inputs` leaves open.
    pub seed: u64,
    /// Only choices for which these conditions hold are made.
    pub assumptions: Vec<String>,
    /// Adds the columns `@settled` and, with a window, `@diverges`.
    pub watch: Option<SettleOptions>,
}

/// A model that is ready to run.
pub struct Simulation {
    /// Its only properties are its faults.
    system: System,
    columns: Vec<Signal>,
    inputs: Inputs,
    search: Search,
    ticks: usize,
    options: SimulateOptions,
    /// With these the model is read again, when a run passes a bound of its encoding.
    origin: Option<Origin>,
    registry: Registry,
}

/// How a simulation ended.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Ending {
    /// How many ticks were completed.
    pub ticks: usize,
    /// Whether the model's own run has no further tick.
    pub has_finished: bool,
    /// The run-time fault that ended it, in the tick after the completed ones.
    pub fault: Option<Diagnostic>,
    /// If that fault is only a bound of the encoding, what raises it.
    pub raised_by: Option<RaisedBy>,
    /// The overrides that were added on the way, since the run passed bounds of the encoding.
    pub added_settings: Vec<(String, String)>,
    /// The first tick in which computed signals differ from the input file.
    pub differs_from: Option<usize>,
}

impl Simulation {
    pub(crate) fn new(
        mut model: Model,
        options: &SimulateOptions,
        registry: &Registry,
        search: Search,
    ) -> Result<Simulation, Error> {
        model.system.declared.clear();
        model.system.justice.clear();
        model.system.properties.retain(|property| property.kind == PropertyKind::Fault);
        let statements = parse_assumptions(&options.assumptions)?;
        let problem =
            model.ask_parsed(Parsed { statements, all_faults: true, ..Parsed::default() })?;
        let (mut system, origin) = (Arc::unwrap_or_clone(problem.system), problem.origin);
        Follower::prepare(&mut system);
        let mut columns = columns(&system);
        if let Some(watch) = &options.watch {
            columns.extend(watch_columns(&mut system, watch)?);
        }
        let inputs =
            options.inputs.as_deref().map(|path| Inputs::read(path, &system)).transpose()?;
        let inputs = inputs.unwrap_or_default();
        let ticks = options.ticks.unwrap_or(inputs.rows.len());
        let (options, registry) = (options.clone(), registry.clone());
        Ok(Simulation { system, columns, inputs, search, ticks, options, origin, registry })
    }

    /// The heading of each cell of a row: the tick, and then the signals.
    pub fn columns(&self) -> Vec<String> {
        let names = self.columns.iter().map(Signal::column_name);
        std::iter::once(counter_heading(&self.system).to_owned()).chain(names).collect()
    }

    /// The approximations that the run rests on.
    pub fn notes(&self) -> &[String] {
        &self.system.notes
    }

    /// Hands each completed tick to `on_row`, until the run ends, that breaks, or the session is
    /// cancelled. It is an error if no choice meets the assumptions or the input file.
    ///
    /// At a bound of the encoding that nobody has chosen, the run goes on with a higher one.
    pub fn run(
        &self,
        mut on_row: impl FnMut(Vec<String>) -> ControlFlow<()>,
    ) -> Result<Ending, Error> {
        let mut ending = self.run_as_it_is(&mut on_row)?;
        let Some(asked) = &self.origin else { return Ok(ending) };
        let (mut raised, mut added_settings) = (asked.clone(), Vec::new());
        for _ in 0..MAX_RAISES {
            let setting = ending.raised_by.as_ref().and_then(|by| raising::free_setting(asked, by));
            let Some(setting) = setting else { break };
            raising::apply(&mut raised, setting.clone());
            let Ok(model) = Model::load(&self.registry, raised.clone()) else { break };
            added_settings.push(setting);
            let Simulation { options, registry, search, .. } = self;
            let again =
                on_large_stack(|| Simulation::new(model, options, registry, search.clone()))?;
            // The seed is the same, so the run repeats the rows that are out already.
            let mut handed_out = 0..ending.ticks;
            ending = again.run_as_it_is(|row| match handed_out.next() {
                Some(_) => ControlFlow::Continue(()),
                None => on_row(row),
            })?;
        }
        Ok(Ending { added_settings, ..ending })
    }

    fn run_as_it_is(
        &self,
        mut on_row: impl FnMut(Vec<String>) -> ControlFlow<()>,
    ) -> Result<Ending, Error> {
        let Simulation { system, columns, inputs, search, .. } = self;
        let observed = columns
            .iter()
            .flat_map(Signal::terms)
            .chain(system.ended)
            .chain(system.continues_row)
            .collect();
        let mut stepper = Stepper::new(system, observed, inputs, Some(search), self.options.seed);
        let mut ending = Ending::default();
        // An input file has a row for each step, so its replay joins none.
        let mut rows = Rows::new(system, columns, inputs.rows.is_empty());
        for step in 0.. {
            if ending.ticks >= self.ticks || ending.has_finished || search.is_over() {
                break;
            }
            ending.has_finished = stepper.step(step)? == Step::Ended;
            let cells = if ending.has_finished {
                rows.last(&stepper.simulator)
            } else if let Some((fault, raised_by)) = self.fault(&stepper, ending.ticks) {
                (ending.fault, ending.raised_by) = (Some(fault), raised_by);
                break;
            } else {
                rows.add(&stepper.simulator)
            };
            let Some(cells) = cells else { continue };
            let row = std::iter::once(ending.ticks.to_string()).chain(cells).collect();
            ending.ticks += 1;
            if on_row(row).is_break() {
                break;
            }
        }
        ending.differs_from = stepper.differs_from;
        Ok(ending)
    }

    /// The fault of the latest step, with what raises it if it is only a bound.
    fn fault(&self, stepper: &Stepper<'_>, tick: usize) -> Option<(Diagnostic, Option<RaisedBy>)> {
        let position = stepper.failing()?;
        let fault = &self.system.properties[position];
        let message = format!("run-time fault in tick {tick}: {}", fault.name);
        let mut diagnostic = Diagnostic::at(fault.place.clone(), message);
        let bound = Bounds::of(&self.system).list.into_iter().find(|b| b.position == position);
        diagnostic.notes.extend(bound.map(|bound| bound.note()));
        Some((diagnostic, fault.raised_by.clone()))
    }
}

/// The model's own columns, or every variable of a circuit that names none.
fn columns(system: &System) -> Vec<Signal> {
    let own: Vec<Signal> = system.signals.iter().filter(|s| s.is_column).cloned().collect();
    if own.is_empty() && system.numbers.is_none() {
        return system.variables().map(|var| variable_as_signal(system, var)).collect();
    }
    own
}

fn watch_columns(system: &mut System, asked: &SettleOptions) -> Result<Vec<Signal>, Error> {
    let options = asked.resolve(system)?;
    let watch = Watch::add(system, &options)?;
    let diverges = asked.window.map(|window| ("@diverges", watch.diverges(system, window)));
    let column =
        |(name, term)| Signal::new(name, SignalKind::Output, Term::TRUE, Datum::plain(term));
    Ok([("@settled", watch.settled)].into_iter().chain(diverges).map(column).collect())
}
