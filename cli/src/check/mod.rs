//! `deferent check`.

mod coverage;
pub(crate) mod decide;
mod explain;
pub(crate) mod findings;
pub(crate) mod json;
pub(crate) mod liveness;
mod progress;
pub(crate) mod replay;
pub(crate) mod text;
pub(crate) mod vacuity;

use deferent_core::{Numbers, Progress, Registry};

use crate::exchange::{Exchange, ExchangeArgs};
use crate::exit::{Exit, Failure};
use crate::options::{ModelArgs, QuestionArgs, SearchArgs};
use crate::output;
use crate::problem::Problem;
use crate::report::ReportArgs;
use decide::{Observer, add_advice, decide};
use findings::{Finding, Report};
use progress::LiveLines;
use replay::MachineReplay;

const EXAMPLES: &str = "\
Examples:
  deferent check model.xml
  deferent check model.xml -p 'present(Gate.output) -> Gate.output < 10'
  deferent check model.xml -p 'eventually state(Light) == \"green\"'
  deferent check model.xml --set 'gain=?' --assume 'gain < 1.0' --props loop.props
  deferent check circuit.aig -e ic3 -t 60 --json";

/// Prove properties, or find runs that break them
///
/// With no property on the command line, it also proves the model free of run-time faults, and
/// lists the states and transitions that no run reaches.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct CheckArgs {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    questions: QuestionArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    exchange: ExchangeArgs,
    #[command(flatten)]
    files: ReportArgs,
    /// List the actors and assumptions that each proof needs
    #[arg(long, help_heading = "Output")]
    explain: bool,
    /// Skip the searches for empty proofs and for unreachable states and transitions
    #[arg(long, help_heading = "Output")]
    verdicts_only: bool,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub(crate) fn run(args: &CheckArgs, registry: &Registry) -> Result<Exit, Failure> {
    args.files.check_paths(&args.model.model)?;
    let exchange = Exchange::new(&args.exchange, &args.model, &args.questions)?;
    let mut search = args.search.search(&exchange.engines(registry)?)?;
    let questions = args.questions.questions(&args.model.model)?;
    let problem = Problem::new(args.model.load(registry, Numbers::Ideal)?, &questions)?;
    problem.system.warnings.iter().for_each(output::warn);
    require_goals(&problem)?;
    exchange.prepare(&problem, &mut search)?;

    search.stop_on_interrupt();
    let machine = MachineReplay::new(&args.model, &questions, registry);
    let mut terminal = Terminal::new(args);
    let mut report = decide(problem, &search, Some(&machine), &mut terminal);
    if !args.verdicts_only && !args.exchange.hwmcc {
        add_advice(&mut report, &search);
    }
    if args.explain {
        explain::add_needs(&mut report, &search);
    }
    report.internal_errors = search.internal_errors();
    terminal.conclude(&report)?;
    if args.json {
        output::print_json(json::report(&report))?;
    }
    args.files.write(&report, &args.model.model)?;
    let exit = exchange.conclude(&report)?;
    // Freeing a large circuit would take a noticeable part of the run.
    std::mem::forget(report);
    Ok(exit)
}

/// A model with no possible fault passes, but a circuit with no property is a mistake.
pub(crate) fn require_goals(problem: &Problem) -> Result<(), Failure> {
    if problem.goals.is_empty() && (problem.system.numbers.is_none() || !problem.is_whole_model) {
        return Err(Failure::input("there is no property to check: give one with -p"));
    }
    Ok(())
}

/// Shows progress while the engines run, and each verdict as it comes.
struct Terminal {
    live: LiveLines,
    /// `None` if stdout is kept for another format.
    printer: Option<text::Printer>,
    wants_tables: bool,
    written: Result<(), Failure>,
}

impl Terminal {
    fn new(args: &CheckArgs) -> Terminal {
        let is_competing = args.exchange.hwmcc;
        let printer = (!args.json && !is_competing).then(text::Printer::default);
        Terminal { live: LiveLines::new(), printer, wants_tables: !is_competing, written: Ok(()) }
    }

    fn conclude(mut self, report: &Report) -> Result<(), Failure> {
        self.live.clear();
        self.written?;
        if self.printer.is_some() {
            output::print(&text::summary(report))?;
        }
        report.warnings.iter().for_each(output::warn);
        report.internal_errors.iter().for_each(|error| output::tell("internal error", error));
        Ok(())
    }
}

impl Observer for Terminal {
    fn decided(&mut self, finding: &Finding) {
        self.live.clear();
        if let (Some(printer), Ok(())) = (&mut self.printer, &self.written) {
            self.written = output::print(&printer.finding(finding));
        }
    }

    fn progress(&mut self, lane: &str, progress: &Progress) {
        self.live.update(lane, progress);
    }

    fn wants_tables(&self) -> bool {
        self.wants_tables
    }
}
