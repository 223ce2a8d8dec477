//! `deferent bench`: competition-style runs, each problem and solver in a process of its own.

mod machine;
mod plot;
mod problem;
mod record;
mod report;
mod run;
mod schedule;
mod slurm;
mod solver;
mod summary;
mod validate;

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use crate::exit::Exit;
use crate::options::{parse_seconds, parse_size};
use crate::{destinations, output, signals};
use problem::Problem;
use record::{Record, Results, Verdict};
use run::Run;
use summary::{Judged, Summary};
use validate::Validator;

const EXAMPLES: &str = "Examples:
  deferent bench problems/ -t 10 --solvers deferent,abc-pdr,ric3-ic3 --html bench.html
  deferent bench index.tsv --config 'ic3=-e ic3 -j 1' --jobs 8
  deferent bench problems/ --slurm --slurm-option=--partition=long
  deferent bench --merge shard-1.jsonl shard-2.jsonl --csv all.csv";

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Compare solvers on a set of problems, as a competition does
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(crate) struct BenchArgs {
    /// Models, folders of them, or index files (.tsv, .csv) with expected verdicts
    #[arg(required_unless_present = "merge")]
    problems: Vec<PathBuf>,
    /// The solvers to compare [default: deferent]
    #[arg(short, long, value_name = "NAMES", value_delimiter = ',')]
    solvers: Vec<String>,
    /// Also run `deferent check` with these options, under this name
    #[arg(long, value_name = "NAME=OPTIONS")]
    config: Vec<String>,
    /// A TOML file with further solvers
    #[arg(long, value_name = "FILE")]
    definitions: Vec<PathBuf>,
    /// Wall-clock limit of each run
    #[arg(short, long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: f64,
    /// Limit on the CPU time of each run, with all its threads and children
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    cpu_timeout: Option<f64>,
    /// Limit on the resident memory of each run
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = parse_size)]
    memory: u64,
    /// Cores to fill; a run takes as many as it has threads
    #[arg(short, long, value_name = "CORES", default_value = "1")]
    jobs: NonZeroUsize,
    /// Keep each run on cores of its own
    #[arg(long)]
    pin: bool,
    /// Write each run's command and output to a file in this folder
    #[arg(long, value_name = "DIR")]
    logs: Option<PathBuf>,
    /// A command that must accept each proof, such as 'check {model} {evidence}.aig'
    #[arg(long, value_name = "COMMAND", value_parser = Validator::parse)]
    validate_safe: Option<Validator>,
    /// A command that must accept each counterexample, such as 'aigsim -c {model} {evidence}'
    #[arg(long, value_name = "COMMAND", value_parser = Validator::parse)]
    validate_unsafe: Option<Validator>,
    /// Where each result is appended; runs that it already holds are not repeated
    #[arg(long, value_name = "FILE", default_value = "bench-results.jsonl")]
    results: PathBuf,
    /// Write a row for each run
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write the table of totals
    #[arg(long, value_name = "FILE")]
    totals_csv: Option<PathBuf>,
    /// Write one page with tables, a cactus plot and scatter plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Run only every N-th problem, starting with the I-th (from 1)
    #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with = "slurm")]
    shard: Option<(usize, usize)>,
    /// Run nothing, and report on these results files together
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["problems", "slurm"])]
    merge: Vec<PathBuf>,
    /// Run as a Slurm job array, and merge its results
    #[arg(long)]
    slurm: bool,
    /// The most tasks in the array
    #[arg(long, value_name = "N", default_value = "100", requires = "slurm")]
    slurm_tasks: NonZeroUsize,
    /// How often a failed task is submitted again
    #[arg(long, value_name = "N", default_value = "2", requires = "slurm")]
    slurm_retries: usize,
    /// An option for sbatch
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true, requires = "slurm")]
    slurm_option: Vec<String>,
}

fn seconds(text: &str) -> Result<f64, String> {
    let seconds = Some(parse_seconds(text)?.as_secs_f64()).filter(|&seconds| seconds > 0.0);
    seconds.ok_or_else(|| "expected a time above 0".to_owned())
}

fn shard(text: &str) -> Result<(usize, usize), String> {
    let parts = text.split_once('/').and_then(|(i, n)| Some((i.parse().ok()?, n.parse().ok()?)));
    let valid = parts.filter(|(index, count)| (1..=*count).contains(index));
    valid.ok_or_else(|| "expected I/N with I from 1 to N, such as 2/8".to_owned())
}

impl BenchArgs {
    fn validator_of(&self, verdict: Verdict) -> Option<&Validator> {
        match verdict {
            Verdict::Safe => self.validate_safe.as_ref(),
            Verdict::Unsafe => self.validate_unsafe.as_ref(),
            _ => None,
        }
    }

    /// Refuses outputs that would replace an input or each other.
    fn check_destinations(&self, problems: &[Problem]) -> Result<(), String> {
        let given = self.problems.iter().chain(&self.definitions).chain(&self.merge).cloned();
        let mut inputs: Vec<PathBuf> =
            given.chain(problems.iter().flat_map(Problem::files)).collect();
        let mut outputs: Vec<&PathBuf> =
            [&self.csv, &self.totals_csv, &self.html].into_iter().flatten().collect();
        if self.merge.is_empty() {
            outputs.insert(0, &self.results);
        } else {
            inputs.push(self.results.clone());
        }
        destinations::check(inputs, outputs).map_err(|error| error.to_string())
    }
}

pub(crate) fn run(args: &BenchArgs) -> Result<Exit, String> {
    let problems = problem::collect(&args.problems)?;
    args.check_destinations(&problems)?;
    let records = if args.merge.is_empty() {
        measure(&problems, args)?
    } else {
        args.merge.iter().map(|file| record::read(file)).collect::<Result<Vec<_>, _>>()?.concat()
    };
    let summary = Summary::new(records);
    output::print(&report::text(&summary)).map_err(|failure| failure.to_string())?;
    if let Some(path) = &args.csv {
        save(path, &report::runs_csv(&summary)?)?;
    }
    if let Some(path) = &args.totals_csv {
        save(path, &report::csv(&summary.totals())?)?;
    }
    if let Some(path) = &args.html {
        save(path, &report::html(&summary)?)?;
    }
    Ok(if summary.runs().any(Judged::is_suspect) {
        Exit::FALSIFIED
    } else if interrupted() || summary.runs().any(Judged::has_failed) {
        Exit::UNDECIDED
    } else {
        Exit::PROVED
    })
}

fn save(path: &Path, bytes: &[u8]) -> Result<(), String> {
    destinations::write_file(path, bytes).map_err(|failure| failure.to_string())
}

/// Makes the runs that the results file lacks, and gives the records of all.
fn measure(problems: &[Problem], args: &BenchArgs) -> Result<Vec<Record>, String> {
    let solvers = solver::select(args)?;
    if let Some(folder) = &args.logs {
        std::fs::create_dir_all(folder)
            .map_err(|error| format!("{}: {error}", folder.display()))?;
    }
    let (index, count) = args.shard.unwrap_or((1, 1));
    let mine = problems.iter().enumerate().skip(index - 1).step_by(count);
    let runs: Vec<Run> = mine
        .flat_map(|(position, problem)| {
            solvers.iter().map(move |solver| Run { problem, solver, position })
        })
        .collect();
    let mut results = Results::open(&args.results)?;
    let open: Vec<Run> = runs.iter().copied().filter(|run| !run.is_done(args, &results)).collect();
    if open.len() < runs.len() {
        let (done, file) = (runs.len() - open.len(), args.results.display());
        note(&format!("{done} of {} runs are in {file} already", runs.len()));
    }
    signals::stop_on_signals(&INTERRUPTED);
    if args.slurm {
        slurm::run_on_cluster(&runs, args, &mut results)?;
    } else {
        schedule::run_here(&open, args, &mut results)?;
    }
    if interrupted() {
        note("interrupted; the same command goes on from here");
    }
    let with_expectation = |run: &Run| {
        Some(Record { expected: run.problem.expected, ..run.result(args, &results)?.clone() })
    };
    Ok(runs.iter().filter_map(with_expectation).collect())
}

fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZeroUsize::get)
}

/// A line on stderr, which may be closed.
fn note(line: &str) {
    writeln!(std::io::stderr(), "{}", output::printable(line)).ok();
}
