//! `deferent simulate`.

pub(crate) mod cells;
mod draw;
mod inputs;
mod stepper;

use std::path::PathBuf;

use deferent_core::watch::Watch;
use deferent_core::{
    Datum, Diagnostic, Numbers, Property, PropertyKind, Registry, Signal, SignalKind, System, Term,
};

use crate::exit::{Exit, Failure};
use crate::options::{ModelArgs, SearchArgs, assumptions};
use crate::output;
use crate::problem::{Problem, Questions};
use crate::settle::WatchArgs;
use crate::table::variable_as_signal;
use inputs::Inputs;
use stepper::Stepper;

const EXAMPLES: &str = "\
Examples:
  deferent simulate model.xml --ticks 20
  deferent simulate model.xml --inputs counterexample.csv
  deferent simulate model.xml --ticks 50 --signal Sum.output --abs 0.001";

/// Rows are written in batches of about this size.
const BATCH_BYTES: usize = 1 << 15;

/// Run a model, and print its signals as CSV
///
/// With --signal, the columns @settled and @diverges show the watch of `deferent settle`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct SimulateArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// How many ticks to run [default: as many as --inputs has rows]
    #[arg(long, value_name = "N", required_unless_present = "inputs")]
    ticks: Option<usize>,
    /// Values for the free inputs: a column for each, and a row for each tick
    #[arg(long, value_name = "FILE.csv")]
    inputs: Option<PathBuf>,
    /// Seeds the choices that --inputs leaves open
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Make only choices for which this holds
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    assume: Vec<String>,
    /// Print one JSON object instead
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    watch: WatchArgs,
}

pub(crate) fn run(args: &SimulateArgs, registry: &Registry) -> Result<Exit, Failure> {
    let mut system = load(args, registry)?;
    let mut columns = columns(&system);
    columns.extend(watch_columns(&mut system, &args.watch)?);
    let inputs = args.inputs.as_deref().map(|path| Inputs::read(path, &system)).transpose()?;
    let inputs = inputs.unwrap_or_default();
    let search = SearchArgs::default().search(registry)?;
    let observed = columns.iter().flat_map(Signal::terms).chain(system.ended).collect();
    let mut stepper = Stepper::new(&system, observed, &inputs, &search, args.seed);

    let mut sheet = Sheet::new(&columns, args.json)?;
    let mut ending = Ok(None);
    for tick in 0..args.ticks.unwrap_or(inputs.rows.len()) {
        ending = stepper.step(tick).map(|()| stepper.fault().map(|fault| (tick, fault)));
        let is_over = || system.ended.is_some_and(|ended| stepper.simulator.holds(ended));
        if ending.is_ok() && is_over() {
            ending = Ok(None);
            break;
        }
        if !matches!(ending, Ok(None)) || output::is_closed() {
            break;
        }
        let cells = columns.iter().map(|signal| stepper.simulator.cell(signal));
        sheet.add(std::iter::once(tick.to_string()).chain(cells).collect())?;
    }
    sheet.finish()?;
    Ok(ending?.map_or(Exit::PROVED, |(tick, fault)| report_fault(tick, fault)))
}

/// The system with the assumptions, and with its faults as its only properties.
fn load(args: &SimulateArgs, registry: &Registry) -> Result<System, Failure> {
    let mut system = args.model.load(registry, Numbers::Machine)?;
    system.warnings.iter().for_each(output::warn);
    system.declared.clear();
    system.justice.clear();
    system.properties.retain(|property| property.kind == PropertyKind::Fault);
    let statements = assumptions(&args.assume)?;
    let questions = Questions { statements, all_faults: true, only: Vec::new() };
    let system = Problem::new(system, &questions)?.system;
    system.notes.iter().for_each(|note| output::tell("note", note));
    Ok(system)
}

/// The model's own columns, or every variable of a circuit that names none.
fn columns(system: &System) -> Vec<Signal> {
    let own: Vec<Signal> = system.signals.iter().filter(|s| s.is_column).cloned().collect();
    if own.is_empty() && system.numbers.is_none() {
        return system.variables().map(|var| variable_as_signal(system, var)).collect();
    }
    own
}

fn watch_columns(system: &mut System, args: &WatchArgs) -> Result<Vec<Signal>, Failure> {
    if args.signal.is_empty() {
        return Ok(Vec::new());
    }
    let options = args.options(system)?;
    let watch = Watch::add(system, &options)?;
    let diverges = args.window.map(|window| ("@diverges", watch.diverges(system, window)));
    let column =
        |(name, term)| Signal::new(name, SignalKind::Output, Term::TRUE, Datum::plain(term));
    Ok([("@settled", watch.settled)].into_iter().chain(diverges).map(column).collect())
}

fn report_fault(tick: usize, fault: &Property) -> Exit {
    let message = format!("run-time fault in tick {tick}: {}", fault.name);
    output::tell("error", Diagnostic::at(fault.place.clone(), message));
    Exit::FALSIFIED
}

/// The rows on their way to stdout: CSV as they come, or JSON at the end.
enum Sheet {
    Csv(String),
    Json { columns: Vec<String>, rows: Vec<Vec<String>> },
}

impl Sheet {
    fn new(signals: &[Signal], is_json: bool) -> Result<Sheet, Failure> {
        let names = signals.iter().map(Signal::column_name);
        let columns: Vec<String> = std::iter::once("tick".to_owned()).chain(names).collect();
        if is_json {
            return Ok(Sheet::Json { columns, rows: Vec::new() });
        }
        let mut sheet = Sheet::Csv(String::new());
        sheet.add(columns).map(|()| sheet)
    }

    fn add(&mut self, row: Vec<String>) -> Result<(), Failure> {
        match self {
            Sheet::Json { rows, .. } => rows.push(row),
            Sheet::Csv(batch) => {
                cells::write_row(batch, &row);
                if batch.len() >= BATCH_BYTES {
                    output::print(&std::mem::take(batch))?;
                }
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<(), Failure> {
        match self {
            Sheet::Csv(batch) => output::print(&batch),
            Sheet::Json { columns, rows } => {
                output::print_json(serde_json::json!({"columns": columns, "rows": rows}))
            }
        }
    }
}
