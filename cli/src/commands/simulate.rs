//! `deferent simulate`.

use std::ops::ControlFlow;
use std::path::PathBuf;

use deferent_analysis::{Error, Limits, Session, SimulateOptions, write_csv_row};
use deferent_core::{Numbers, Registry};
use serde_json::json;

use crate::exit::Exit;
use crate::options::{ModelArgs, WatchArgs};
use crate::output;

const EXAMPLES: &str = "\
Examples:
  deferent simulate model.xml --ticks 20
  deferent simulate model.xml --inputs counterexample.csv
  deferent simulate model.xml --ticks 50 --signal Sum.output --abs 0.001";

/// Rows are written in batches of about this size.
const BATCH_BYTES: usize = 1 << 15;
/// What closes the list of rows, and the object around it.
const JSON_END: &str = "]}";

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

pub(crate) fn run(args: &SimulateArgs, registry: &Registry) -> Result<Exit, Error> {
    let session = Session::new(registry, Limits::default());
    let mut options = SimulateOptions::default();
    (options.ticks, options.seed, options.watch) = (args.ticks, args.seed, args.watch.options());
    options.inputs.clone_from(&args.inputs);
    options.assumptions.clone_from(&args.assume);
    let simulation = session.simulate(args.model.load(&session, Numbers::Machine)?, &options)?;
    simulation.notes().iter().for_each(|note| output::tell("note", note));

    let mut sheet = Sheet::new(&simulation.columns(), args.json);
    let ending = simulation.run(|row| sheet.add(&row));
    sheet.finish()?;
    let ending = ending?;
    for (name, value) in &ending.added_settings {
        let passed = "the run passes a bound of the encoding";
        output::tell("note", format!("{passed}, so it goes on with --set {name}={value}"));
    }
    if let Some(tick) = ending.differs_from {
        output::warn(format!("from tick {tick} on, computed signals differ from the input file"));
    }
    if ending.has_finished {
        let ticks = output::counted(ending.ticks, "tick");
        output::tell("note", format!("the model's run ends after {ticks}"));
    }
    let Some(fault) = ending.fault else { return Ok(Exit::PROVED) };
    output::tell("error", fault);
    Ok(Exit::FALSIFIED)
}

/// The rows on their way to stdout, as CSV or as one JSON object. Neither is kept in memory.
struct Sheet {
    is_json: bool,
    batch: String,
    rows: usize,
    written: Result<(), Error>,
}

impl Sheet {
    fn new(columns: &[String], is_json: bool) -> Sheet {
        let mut batch = String::new();
        if is_json {
            batch = output::with_schema(json!({"columns": columns, "rows": []})).to_string();
            batch.truncate(batch.len() - JSON_END.len());
        } else {
            write_csv_row(&mut batch, columns);
        }
        Sheet { is_json, batch, rows: 0, written: Ok(()) }
    }

    /// Breaks when no more can be written, or nobody reads it.
    fn add(&mut self, row: &[String]) -> ControlFlow<()> {
        if self.is_json {
            self.batch += if self.rows > 0 { "," } else { "" };
            self.batch += &json!(row).to_string();
        } else {
            write_csv_row(&mut self.batch, row);
        }
        self.rows += 1;
        if self.batch.len() >= BATCH_BYTES {
            self.written = output::print(&std::mem::take(&mut self.batch));
        }
        if self.written.is_err() || output::is_closed() {
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    fn finish(mut self) -> Result<(), Error> {
        self.written?;
        if self.is_json {
            self.batch.extend([JSON_END, "\n"]);
        }
        output::print(&self.batch)
    }
}
