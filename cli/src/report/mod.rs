//! The files that `check` writes for people and their tools: HTML, VCD, CSV and JUnit.

mod html;
mod junit;
mod waves;

use std::path::{Path, PathBuf};

use deferent_core::{Datum, Signal, SignalKind, Simulator, Style, System, Term, Trace, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::findings::{Finding, Report, Verdict};
use crate::exit::Failure;
use crate::output;
use crate::problem::Target;
use crate::simulate::cells::write_row;
use crate::table::variable_as_signal;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct ReportArgs {
    /// Write a page with the verdicts, invariants, waveforms and diagrams; it works offline
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Write the first counterexample for a waveform viewer
    #[arg(long, value_name = "FILE.vcd")]
    vcd: Option<PathBuf>,
    /// Write the inputs of the first counterexample, for `simulate --inputs`
    #[arg(long, value_name = "FILE.csv")]
    csv: Option<PathBuf>,
    /// Write the verdicts as JUnit XML, for a CI server
    #[arg(long, value_name = "FILE.xml")]
    junit: Option<PathBuf>,
}

impl ReportArgs {
    /// Refuses, before a long search, a file that could not be written or that would replace another.
    pub fn check_paths(&self, model: &Path) -> Result<(), Failure> {
        Ok(output::check_targets(
            model,
            [&self.report, &self.vcd, &self.csv, &self.junit].into_iter().flatten(),
        )?)
    }

    pub fn write(&self, report: &Report, model: &Path) -> Result<(), Failure> {
        let system = &report.problem.system;
        let unrenderable = |error| Failure::internal(format!("cannot make the report: {error}"));
        if let Some(path) = &self.report {
            output::write_file(path, html::page(report, model).map_err(unrenderable)?.as_bytes())?;
        }
        if let Some(path) = &self.junit {
            output::write_file(path, junit::document(report).map_err(unrenderable)?.as_bytes())?;
        }
        let runs = report.findings.iter().filter_map(|finding| Some((finding, finding.trace()?)));
        let Some((finding, trace)) =
            runs.min_by_key(|(finding, _)| finding.verdict() != Verdict::Falsified)
        else {
            for path in self.vcd.iter().chain(&self.csv) {
                output::warn(format!(
                    "there is no counterexample, so {} is not written",
                    path.display()
                ));
            }
            return Ok(());
        };
        if let Some(path) = &self.vcd {
            let dump = waves::dump(system, finding, trace)
                .map_err(|error| Failure::internal(format!("cannot make the VCD: {error}")))?;
            output::write_file(path, &dump)?;
        }
        if let Some(path) = &self.csv {
            output::write_file(path, inputs_table(system, trace).as_bytes())?;
        }
        Ok(())
    }
}

/// Every open choice of a run, exactly. A cell that is left empty would be drawn at random.
fn inputs_table(system: &System, trace: &Trace) -> String {
    let terms = &system.terms;
    let free = system.states.iter().filter(|state| state.init.is_none()).map(|state| state.var);
    let columns: Vec<Term> = system.inputs.iter().map(|input| input.var).chain(free).collect();
    let mut text = String::new();
    let names = columns.iter().map(|&var| terms.name(var).to_owned());
    write_row(&mut text, &std::iter::once("tick".to_owned()).chain(names).collect::<Vec<_>>());
    for (tick, step) in trace.steps.iter().enumerate() {
        let given: FxHashMap<Term, &Value> =
            step.iter().map(|(var, value)| (*var, value)).collect();
        let cells = columns.iter().enumerate().map(|(position, var)| match given.get(var) {
            _ if tick > 0 && position >= system.inputs.len() => String::new(),
            Some(value) => Style::Exact.format(terms, value),
            None => Style::Exact.format(terms, &Value::zero(terms.sort(*var))),
        });
        write_row(&mut text, &std::iter::once(tick.to_string()).chain(cells).collect::<Vec<_>>());
    }
    text
}

/// The model's signals in their order, then its inputs, and a circuit's registers.
fn all_signals(system: &System) -> Vec<Signal> {
    let named: FxHashSet<&str> = system.signals.iter().map(|signal| &*signal.name).collect();
    let states =
        system.states.iter().filter(|state| system.components.is_empty() || state.init.is_none());
    let variables =
        system.inputs.iter().map(|input| input.var).chain(states.map(|state| state.var));
    let unnamed = variables.filter(|&var| {
        !named.contains(system.terms.name(var)) && !system.terms.name(var).starts_with('@')
    });
    system
        .signals
        .iter()
        .cloned()
        .chain(unnamed.map(|var| variable_as_signal(system, var)))
        .collect()
}

/// A signal that is true in the steps in which the finding's property fails.
fn failure_signal(system: &System, finding: &Finding) -> Option<Signal> {
    let Target::Safety(position) = finding.goal.target else { return None };
    let name = if finding.verdict() == Verdict::Falsified { "@fails" } else { "@reached" };
    Some(Signal::new(
        name,
        SignalKind::Variable,
        Term::TRUE,
        Datum::plain(system.properties[position].bad),
    ))
}

/// Calls `visit` in each tick of the run.
fn replay(
    system: &System,
    trace: &Trace,
    observed: Vec<Term>,
    mut visit: impl FnMut(usize, &Simulator<'_>),
) {
    let mut simulator = Simulator::new(system, observed);
    for (tick, given) in trace.steps.iter().enumerate() {
        simulator.step(given);
        visit(tick, &simulator);
    }
}

/// What every verdict of the report is subject to.
fn caveats(report: &Report) -> Vec<String> {
    let problem = &report.problem;
    let numbers = problem.system.numbers.map(|numbers| format!("with {numbers} numbers"));
    let assumptions =
        problem.assumptions().iter().map(|assumed| format!("assuming {}", assumed.name));
    numbers.into_iter().chain(assumptions).chain(problem.system.notes.iter().cloned()).collect()
}
