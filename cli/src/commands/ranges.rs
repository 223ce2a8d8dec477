//! `deferent ranges`.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use deferent_analysis::{Error, Model, RangeOptions, Session, Verdict};
use deferent_core::{Numbers, Registry};

use super::progress::LiveLines;
use crate::exit::Exit;
use crate::options::{ModelArgs, QuestionArgs, SearchArgs, parse_seconds, parse_size};
use crate::report::ranges;
use crate::{output, signals};

const EXAMPLES: &str = "\
Examples:
  deferent ranges model.xml                     all outputs, variables and machines
  deferent ranges model.xml --signal Room.temperature -t 60
  deferent ranges model.xml --parameter walkTime -p 'Walkers.count <= 10'

Exit codes: 0 the search has ended, 3 a limit or Ctrl-C stopped it
With --parameter: 0 its present value is safe, 1 it is not, 3 undecided";

/// Find proved bounds for signals, or the safe interval of a parameter
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct RangesArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// Find the range of this signal [default: all outputs, variables and machines]
    #[arg(long, value_name = "NAME", conflicts_with_all = ["parameter", "property", "props", "only"])]
    signal: Vec<String>,
    /// Consider only runs in which this holds in every tick
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    assume: Vec<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Find the values of this parameter for which the invariants hold
    #[arg(long, value_name = "NAME", help_heading = "Parameter")]
    parameter: Option<String>,
    /// An invariant
    #[arg(short, long, value_name = "EXPR", allow_hyphen_values = true)]
    #[arg(requires = "parameter", help_heading = "Parameter")]
    property: Vec<String>,
    /// A property file [default: the model's name with the ending .props, if there is one]
    #[arg(long, value_name = "FILE", requires = "parameter", help_heading = "Parameter")]
    props: Option<PathBuf>,
    /// Consider just the property of this name
    #[arg(long, value_name = "NAME", requires = "parameter", help_heading = "Parameter")]
    only: Vec<String>,
    /// Refine for this long, and print what is known [default: a fixed effort for each question]
    #[arg(short, long, value_name = "SECONDS", value_parser = parse_seconds, help_heading = "Search")]
    timeout: Option<Duration>,
    /// How many engines run at once [default: one for each processor]
    #[arg(short = 'j', long, value_parser = clap::value_parser!(u16).range(1..), help_heading = "Search")]
    threads: Option<u16>,
    /// Leave a question undecided at this much memory, such as 500M or 4G
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Search")]
    memory: Option<u64>,
    /// Seed the random runs and the engines [default: 0]
    #[arg(long, value_name = "N", help_heading = "Search")]
    seed: Option<u64>,
}

pub(crate) fn run(args: &RangesArgs, registry: &Registry) -> Result<Exit, Error> {
    let stop = Arc::new(AtomicBool::new(false));
    let RangesArgs { timeout, threads, memory, seed, .. } = *args;
    let limits = SearchArgs { timeout, threads, memory, seed, ..SearchArgs::default() }.limits();
    let session = Session::new(registry, limits.cancel(stop.clone().into()));
    let model = args.model.load(&session, Numbers::Ideal)?;
    signals::stop_on_signals(&stop);
    match &args.parameter {
        Some(name) => of_parameter(args, &session, model, name),
        None => of_signals(args, &session, model),
    }
}

fn of_signals(args: &RangesArgs, session: &Session, model: Model) -> Result<Exit, Error> {
    let mut options = RangeOptions::default();
    options.signals.clone_from(&args.signal);
    options.assumptions.clone_from(&args.assume);
    let mut live = LiveLines::new();
    let report =
        session.ranges(model, &options, &mut |known| live.show(|| ranges::signal_lines(known)));
    live.clear();
    let report = report?;
    match args.json {
        true => output::print_json(ranges::signals_json(&report))?,
        false => output::print(&ranges::signals_text(&report))?,
    }
    let exit = if report.was_stopped { Exit::UNDECIDED } else { Exit::PROVED };
    conclude(exit, &report.warnings, &report.internal_errors)
}

fn of_parameter(
    args: &RangesArgs,
    session: &Session,
    model: Model,
    name: &str,
) -> Result<Exit, Error> {
    let questions = QuestionArgs {
        property: args.property.clone(),
        props: args.props.clone(),
        assume: args.assume.clone(),
        only: args.only.clone(),
        ..QuestionArgs::default()
    };
    let problem = model.ask(&questions.questions())?;
    let mut live = LiveLines::new();
    let range = session
        .parameter_range(&problem, name, &mut |known| live.show(|| ranges::parameter_lines(known)));
    live.clear();
    let range = range?;
    match args.json {
        true => output::print_json(ranges::parameter_json(&range))?,
        false => output::print(&ranges::parameter_text(&range))?,
    }
    let exit = match range.verdict {
        Verdict::Proved => Exit::PROVED,
        Verdict::Falsified => Exit::FALSIFIED,
        Verdict::Unknown => Exit::UNDECIDED,
    };
    conclude(exit, &range.warnings, &range.internal_errors)
}

fn conclude(exit: Exit, warnings: &[String], internal_errors: &[String]) -> Result<Exit, Error> {
    warnings.iter().for_each(output::warn);
    internal_errors.first().map_or(Ok(exit), |error| Err(Error::internal(error)))
}
