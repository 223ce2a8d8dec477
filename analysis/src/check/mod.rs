//! The course of a check: the verdicts, and then the questions that the user did not ask.

pub(crate) mod caveats;
mod coverage;
mod decide;
mod excerpts;
mod explain;
pub(crate) mod liveness;
mod machine_numbers;
pub(crate) mod provisos;
pub(crate) mod runs;
mod staged;
pub(crate) mod time_stop;
mod uncut;
mod unknown;
pub(crate) mod vacuity;

use std::cell::OnceCell;
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use deferent_core::{Progress, Registry};

use crate::findings::{Finding, Report};
use crate::problem::Problem;
use crate::search::Search;
use crate::stack::on_large_stack;
use machine_numbers::MachineTwin;
use unknown::Unknowns;

/// How long runs still get their tables once the search is over.
const TIME_FOR_TABLES: Duration = Duration::from_millis(200);

/// What a check does besides deciding the properties.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Whether to look for empty proofs, for unreachable states and transitions, and for runs with
    /// machine numbers that break a proof, and to [explain](Finding::explanation) what is unknown.
    /// On by default; `--verdicts-only` turns it off.
    pub advice: bool,
    /// Whether each run comes with its table and notes, which takes a simulation. On by default.
    pub tables: bool,
    /// Whether a run waits for a bounded search for a shorter one. On by default;
    /// `--verdicts-only` turns it off.
    pub shorten: bool,
    /// Whether to find the actors and assumptions that each proof needs, as `--explain` does.
    pub explain: bool,
    /// An earlier certificate whose lemmas the search starts from, as `--reuse`.
    pub reuse: Option<PathBuf>,
    /// Files that define programs which join the race, as `--outside`.
    pub outside: Vec<PathBuf>,
    /// The name that [`Session::witness`](crate::Session::witness) will be given. A model that
    /// its format cannot hold is then refused before the search.
    pub witness: Option<PathBuf>,
    /// The name that [`Session::certificate`](crate::Session::certificate) will be given. The
    /// search then finds only proofs that its format can hold.
    pub certificate: Option<PathBuf>,
    /// Whether [`Session::replay`](crate::Session::replay) will be called. A model of a format
    /// that has no replay is then refused before the search.
    pub replay: bool,
}

impl Default for CheckOptions {
    fn default() -> CheckOptions {
        CheckOptions {
            advice: true,
            tables: true,
            shorten: true,
            explain: false,
            reuse: None,
            outside: Vec::new(),
            witness: None,
            certificate: None,
            replay: false,
        }
    }
}

/// Hears of a check while it runs, on the thread that called it. `()` hears nothing.
pub trait Observer {
    /// Comes once for each finding, as soon as its verdict is final. Advice is added later.
    /// Only a claim can be followed by another finding, if evidence turns up after all.
    fn decided(&mut self, _finding: &Finding) {}

    /// Comes about ten times a second for each lane of the race.
    fn progress(&mut self, _lane: &str, _progress: &Progress) {}
}

impl Observer for () {}

pub(crate) fn run(
    problem: &Problem,
    registry: &Registry,
    search: &Search,
    options: &CheckOptions,
    observer: &mut dyn Observer,
) -> Report {
    let twin = MachineTwin::new(problem, registry);
    let caveats = caveats::Caveats::new(problem, options.advice.then_some(search));
    let (over_since, excerpts) = (OnceCell::new(), OnceCell::new());
    let describe = |finding: &mut Finding| {
        caveats.add_to(finding);
        if !options.tables || finding.trace().is_none() {
            return;
        }
        // Thousands of runs take longer to tabulate than to find, and the time limit must hold.
        if search.is_over() && over_since.get_or_init(Instant::now).elapsed() > TIME_FOR_TABLES {
            let note = "there was no time left for its table; `--only` checks it alone";
            finding.notes.push(note.to_owned());
        } else {
            let excerpts = excerpts.get_or_init(|| excerpts::Excerpts::of(&problem.system));
            runs::describe(problem, finding, &twin, excerpts.as_ref());
        }
    };
    let uncut = uncut::Uncut::new(problem, options.advice.then_some(search));
    let describe = |finding: &mut Finding| {
        describe(finding);
        uncut.describe(finding);
    };
    let mut report = Report::new(problem, decide::all(problem, search, &describe, observer));
    if options.advice {
        add_advice(&mut report, &twin, search);
    }
    if options.explain {
        explain::add_needs(&mut report, search);
    }
    report.warnings.extend(search.disagreements());
    report.internal_errors = search.internal_errors();
    report.lanes = search.lanes();
    report
}

fn add_advice(report: &mut Report, twin: &MachineTwin<'_>, search: &Search) {
    let problem = &report.problem.clone();
    let unknowns = Unknowns::of(problem, &report.findings);
    thread::scope(|scope| {
        // Past the time limit all advice shares one short grace, so none waits for the other.
        let explaining = unknowns
            .map(|unknowns| scope.spawn(move || on_large_stack(|| unknowns.explain(search))));
        report.warnings = vacuity::warnings(problem, &mut report.findings, search);
        report.warnings.extend(twin.breaches(&mut report.findings, search));
        if problem.is_whole_model {
            coverage::add_unreachable(report, search);
        }
        let Some(explaining) = explaining else { return };
        let explained = explaining.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        for (position, explanation) in explained {
            report.findings[position].explanation = Some(explanation);
        }
    });
}
