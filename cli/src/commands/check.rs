//! `deferent check`.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use deferent_analysis::{CheckOptions, Error, Finding, Observer, Report, Session, Verdict};
use deferent_core::{Numbers, Progress, Registry};

use super::progress::LiveLines;
use crate::exit::Exit;
use crate::options::{ModelArgs, QuestionArgs, SearchArgs};
use crate::report::{self, lanes, text};
use crate::{destinations, output, signals};

const EVIDENCE: &str = "Evidence";
/// A name that picks the writer of models for Horn clauses.
const HORN_MODEL: &str = "answer.chcmodel";
const EXAMPLES: &str = "\
Examples:
  deferent check model.xml
  deferent check model.xml -p 'present(Gate.output) -> Gate.output < 10'
  deferent check model.xml -p 'eventually state(Light) == \"green\"'
  deferent check model.xml --set 'gain=?' --assume 'gain < 1.0' --props loop.props
  deferent check model.xml --free Sensor.output --assume 'Sensor.output < 100'
  deferent check model.xml --component Controller -p 'Controller.command <= 1'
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
    evidence: EvidenceArgs,
    #[command(flatten)]
    files: ReportArgs,
    /// List the actors and assumptions that each proof needs
    #[arg(long, help_heading = "Output")]
    explain: bool,
    /// Skip the searches for shorter runs, empty proofs, and unreachable states and transitions
    #[arg(long, help_heading = "Output")]
    verdicts_only: bool,
    /// Show each lane's time, memory, depth, queries and lemmas
    #[arg(long, conflicts_with = "hwmcc", help_heading = "Output")]
    stats: bool,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    json: bool,
}

#[derive(clap::Args)]
struct EvidenceArgs {
    /// Write the counterexamples: a circuit's in its own format, others and FILE.json in Deferent's
    #[arg(long, value_name = "FILE", help_heading = EVIDENCE)]
    witness: Option<PathBuf>,
    /// Write the proofs: .aig or .aag as a witness circuit, .smt2 for an SMT solver, else as JSON
    #[arg(long, value_name = "FILE", help_heading = EVIDENCE)]
    certificate: Option<PathBuf>,
    /// Start from the lemmas of an earlier certificate that still hold
    #[arg(long, value_name = "CERTIFICATE", help_heading = EVIDENCE)]
    reuse: Option<PathBuf>,
    /// Let the programs that this TOML file defines join the race
    #[arg(long, value_name = "FILE", help_heading = "Search")]
    outside: Vec<PathBuf>,
    /// Answer as in the hardware model checking competition: exit 10 unsafe, 20 safe, 0 unknown
    #[arg(long, conflicts_with = "json", help_heading = "Output")]
    hwmcc: bool,
    /// Answer as a solver of Horn clauses: `sat` with a model, `unsat` or `unknown`, and exit 0
    #[arg(long, help_heading = "Output")]
    #[arg(conflicts_with_all = ["json", "hwmcc", "certificate", "covers"])]
    chc: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
struct ReportArgs {
    /// Write a page with the verdicts, invariants, waveforms and diagrams; it works offline
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Write the first counterexample for a waveform viewer
    #[arg(long, value_name = "FILE.vcd")]
    vcd: Option<PathBuf>,
    /// Write the inputs of the first counterexample, for `simulate --inputs`
    #[arg(long, value_name = "FILE.csv")]
    csv: Option<PathBuf>,
    /// Write a copy of a Ptolemy II model that runs the first counterexample in Vergil
    #[arg(long, value_name = "FILE.xml")]
    replay: Option<PathBuf>,
    /// Write the verdicts as JUnit XML, for a CI server
    #[arg(long, value_name = "FILE.xml")]
    junit: Option<PathBuf>,
}

pub(crate) fn run(args: &CheckArgs, registry: &Registry) -> Result<Exit, Error> {
    let stop = Arc::new(AtomicBool::new(false));
    let session = Session::new(registry, args.search.limits().cancel(stop.clone().into()));
    let problem = args.model.load(&session, Numbers::Ideal)?.ask(&args.questions.questions())?;
    let evidence = &args.evidence;
    let definitions = evidence.outside.iter().chain(&args.search.portfolio).map(PathBuf::as_path);
    let mut inputs = Vec::from_iter(problem.files().into_iter().chain(definitions));
    // A certificate may replace the one that it starts from: that is how one is kept fresh.
    destinations::check(&inputs, args.files.paths().chain(evidence.paths()))?;
    inputs.extend(evidence.reuse.as_deref());
    destinations::check(&inputs, args.files.paths().chain(&evidence.witness))?;

    signals::stop_on_signals(&stop);
    let mut terminal = Terminal::new(args);
    let report = session.check(&problem, &args.options(), &mut terminal)?;
    terminal.conclude(&report)?;
    match (args.json, args.stats) {
        (true, true) => output::print_json(lanes::json_with_lanes(&report))?,
        (true, false) => output::print(&report::json(&report))?,
        (false, true) => output::print(&lanes::text(&report.lanes))?,
        (false, false) => {}
    }
    args.files.write(&report)?;
    let exit = evidence.write(&session, &report)?;
    // It comes last, since a refusal must not keep the other files from being written.
    args.files.write_replay(&session, &report)?;
    // Freeing a large circuit would take a noticeable part of the run.
    std::mem::forget(report);
    Ok(exit)
}

impl CheckArgs {
    fn options(&self) -> CheckOptions {
        let mut options = CheckOptions::default();
        options.advice = !self.verdicts_only && !self.evidence.is_competing();
        options.shorten = options.advice;
        options.tables = !self.evidence.is_competing();
        options.explain = self.explain;
        options.replay = self.files.replay.is_some();
        options.reuse.clone_from(&self.evidence.reuse);
        options.outside.clone_from(&self.evidence.outside);
        options.witness.clone_from(&self.evidence.witness);
        options.certificate.clone_from(&self.evidence.certificate);
        if self.evidence.chc {
            options.certificate = Some(HORN_MODEL.into());
        }
        options
    }
}

impl EvidenceArgs {
    fn is_competing(&self) -> bool {
        self.hwmcc || self.chc
    }

    fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.witness.iter().chain(&self.certificate)
    }

    /// Writes what was asked for, and gives the exit code.
    fn write(&self, session: &Session, report: &Report) -> Result<Exit, Error> {
        if let Some(path) = &self.witness {
            destinations::save(path, &session.witness(report, path)?)?;
        }
        if let Some(path) = &self.certificate {
            destinations::save(path, &session.certificate(report, path)?)?;
        }
        if self.chc {
            return print_horn_answer(session, report);
        }
        if !self.hwmcc {
            return Ok(Exit::of_report(report));
        }
        let answer = session.competition_answer(report, self.witness.is_none())?;
        answer.notes.iter().for_each(output::warn);
        output::print(&String::from_utf8_lossy(&answer.bytes.unwrap_or_default()))?;
        Ok(Exit::of_competition(report))
    }
}

/// A line for each `check-sat`, and the model of a single one that is satisfiable.
fn print_horn_answer(session: &Session, report: &Report) -> Result<Exit, Error> {
    if !report.internal_errors.is_empty() {
        return Ok(Exit::INTERNAL);
    }
    for finding in &report.findings {
        output::print(match finding.verdict() {
            Verdict::Proved => "sat\n",
            Verdict::Falsified => "unsat\n",
            Verdict::Unknown => "unknown\n",
        })?;
    }
    if report.count(Verdict::Proved) == report.findings.len() {
        // The answer stands without its model.
        match session.certificate(report, HORN_MODEL) {
            Ok(model) => {
                model.notes.iter().for_each(output::warn);
                output::print(&String::from_utf8_lossy(&model.bytes.unwrap_or_default()))?;
            }
            Err(error) => error.diagnostics().iter().for_each(output::warn),
        }
    }
    Ok(Exit::PROVED)
}

impl ReportArgs {
    fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.report, &self.vcd, &self.csv, &self.replay, &self.junit].into_iter().flatten()
    }

    fn write(&self, report: &Report) -> Result<(), Error> {
        if let Some(path) = &self.report {
            destinations::write_file(path, report::html(report)?.as_bytes())?;
        }
        if let Some(path) = &self.junit {
            destinations::write_file(path, report::junit(report)?.as_bytes())?;
        }
        let Some(finding) = report::first_run(report) else {
            for path in self.vcd.iter().chain(&self.csv).chain(&self.replay) {
                let path = path.display();
                output::warn(format!("there is no counterexample, so {path} is not written"));
            }
            return Ok(());
        };
        if let Some(path) = &self.vcd {
            destinations::write_file(path, &report::vcd(report, finding)?)?;
        }
        if let Some(path) = &self.csv {
            destinations::write_file(path, report::inputs_csv(report, finding)?.as_bytes())?;
        }
        Ok(())
    }

    fn write_replay(&self, session: &Session, report: &Report) -> Result<(), Error> {
        match self.replay.as_ref().zip(report::first_run(report)) {
            Some((path, finding)) => destinations::save(path, &session.replay(report, finding)?),
            None => Ok(()),
        }
    }
}

/// Shows progress while the engines run, and each verdict as it comes.
struct Terminal {
    live: LiveLines,
    /// `None` if stdout is kept for another format.
    printer: Option<text::Printer>,
    written: Result<(), Error>,
}

impl Terminal {
    fn new(args: &CheckArgs) -> Terminal {
        let printer = (!args.json && !args.evidence.is_competing()).then(text::Printer::default);
        Terminal { live: LiveLines::new(), printer, written: Ok(()) }
    }

    fn conclude(mut self, report: &Report) -> Result<(), Error> {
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
}
