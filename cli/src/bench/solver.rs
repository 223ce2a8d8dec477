//! The solvers of a benchmark, and one run of one of them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, UNIX_EPOCH};

use super::problem::Problem;
use super::record::{Record, Verdict};
use super::{BenchArgs, interrupted};
use deferent_analysis::extension;
use deferent_analysis::outside::definition::{self, Answer, Definition, Signs};
use deferent_analysis::outside::process::{self, Finished, Limits, Stop};

const BUILT_IN: &str = include_str!("../../../benchmarks/peers/solvers.toml");
/// Exports for a peer are not timed, but must end.
const EXPORT_TIME: Duration = Duration::from_secs(300);

pub(super) struct Solver {
    pub name: String,
    pub threads: usize,
    definition: Definition,
    program: PathBuf,
}

/// The built-in definitions, then those of the user's files and of `--config`.
pub(super) fn definitions(args: &BenchArgs) -> Result<BTreeMap<String, Definition>, String> {
    let mut known = definition::parse(BUILT_IN)?;
    for file in &args.definitions {
        known.extend(definition::read_file(file)?);
    }
    for config in &args.config {
        let (name, options) = split_config(config)?;
        let deferent = Some(options.split_whitespace().map(str::to_owned).collect());
        known.insert(name.to_owned(), Definition { deferent, ..Definition::default() });
    }
    Ok(known)
}

fn split_config(config: &str) -> Result<(&str, &str), String> {
    config.split_once('=').ok_or_else(|| format!("--config takes NAME=OPTIONS, not `{config}`"))
}

pub(super) fn select(args: &BenchArgs) -> Result<Vec<Solver>, String> {
    let known = definitions(args)?;
    let configured: Result<Vec<_>, _> = args.config.iter().map(|text| split_config(text)).collect();
    let mut names: Vec<&str> = configured?.into_iter().map(|(name, _)| name).collect();
    names.extend(args.solvers.iter().map(String::as_str));
    if names.is_empty() {
        names.push("deferent");
    }
    let mut solvers: Vec<Solver> = Vec::new();
    for name in names {
        let definition = known.get(name).ok_or_else(|| {
            let all: Vec<&str> = known.keys().map(String::as_str).collect();
            format!("no solver is called `{name}`; there are {}", all.join(", "))
        })?;
        if solvers.iter().all(|solver| solver.name != name) {
            solvers.push(Solver::new(name, definition).map_err(|why| format!("{name}: {why}"))?);
        }
    }
    Ok(solvers)
}

fn own_program() -> Result<PathBuf, String> {
    std::env::current_exe().map_err(|error| format!("cannot find this program's file: {error}"))
}

/// Spells a configuration of ours out as the definition of a program.
fn own_definition(options: &[String], rest: &Definition) -> Definition {
    let words = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect::<Vec<_>>();
    Definition {
        arguments: [words(&["check", "{model}", "--verdicts-only"]), options.to_vec()].concat(),
        property_arguments: words(&["--only", "{property}"]),
        threads: rest.threads.or(thread_option(options)).or(Some(super::cores())),
        safe: Signs::exit_code(0),
        not_safe: Signs::exit_code(1),
        unknown: Signs::exit_code(3),
        ..rest.clone()
    }
}

fn thread_option(options: &[String]) -> Option<usize> {
    options.iter().enumerate().find_map(|(at, option)| {
        let value = option.strip_prefix("-j").or(option.strip_prefix("--threads"))?;
        let value = if value.is_empty() { options.get(at + 1)? } else { value };
        value.trim_start_matches('=').parse().ok()
    })
}

impl Solver {
    fn new(name: &str, definition: &Definition) -> Result<Self, String> {
        let (definition, program) = match &definition.deferent {
            Some(options) => (own_definition(options, definition), own_program()?),
            None => (definition.clone(), definition.locate()?),
        };
        Ok(Self {
            name: name.to_owned(),
            threads: definition.threads.unwrap_or(1),
            definition,
            program,
        })
    }

    /// A digest of all that decides a run's result. FNV-1a, which is the same in every build.
    pub fn setup(&self, problem: &Problem, args: &BenchArgs) -> String {
        let stamp = |path: &Path| {
            let data = path.metadata().ok()?;
            Some((data.len(), data.modified().ok()?.duration_since(UNIX_EPOCH).ok()?.as_secs()))
        };
        let facts = (
            &self.definition,
            stamp(&self.program),
            stamp(&problem.path),
            args.timeout,
            args.memory,
        );
        let digest = serde_json::to_vec(&facts)
            .unwrap_or_default()
            .iter()
            .fold(0xcbf2_9ce4_8422_2325_u64, |digest, &byte| {
                (digest ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
            });
        format!("{digest:016x}")
    }

    /// The record of a run that gave no measurement.
    pub fn record(
        &self,
        problem: &Problem,
        args: &BenchArgs,
        verdict: Verdict,
        detail: String,
    ) -> Record {
        Record {
            problem: problem.name.clone(),
            solver: self.name.clone(),
            verdict,
            expected: problem.expected,
            seconds: 0.0,
            peak_bytes: 0,
            time_limit: args.timeout,
            setup: self.setup(problem, args),
            detail,
        }
    }

    /// `None` when the user interrupted the run.
    pub fn run(&self, problem: &Problem, args: &BenchArgs) -> Option<Record> {
        let finished = match self.execute(problem, args) {
            Ok(finished) => finished,
            Err(_) if interrupted() => return None,
            Err((verdict, detail)) => return Some(self.record(problem, args, verdict, detail)),
        };
        let (verdict, detail) = match (finished.stopped, self.definition.answer(&finished)) {
            (Some(Stop::Cancelled), _) => return None,
            (Some(Stop::Time), _) => (Verdict::Timeout, String::new()),
            (Some(Stop::Memory), _) => (Verdict::Memout, String::new()),
            (None, Answer::Safe) => (Verdict::Safe, String::new()),
            (None, Answer::Unsafe) => (Verdict::Unsafe, String::new()),
            (None, Answer::Unknown) => (Verdict::Unknown, String::new()),
            (None, Answer::Failed(why)) => (Verdict::Error, why),
        };
        Some(Record {
            seconds: finished.elapsed.as_micros() as f64 / 1e6,
            peak_bytes: finished.peak_bytes,
            ..self.record(problem, args, verdict, detail)
        })
    }

    fn execute(&self, problem: &Problem, args: &BenchArgs) -> Result<Finished, (Verdict, String)> {
        let failed = |error: std::io::Error| (Verdict::Error, error.to_string());
        let scratch = tempfile::tempdir().map_err(failed)?;
        let model =
            self.input(problem, scratch.path()).map_err(|why| (Verdict::Unsupported, why))?;
        let link = format!("problem.{}", extension(&model));
        std::os::unix::fs::symlink(&model, scratch.path().join(&link)).map_err(failed)?;
        let model = model.to_string_lossy();
        let mut values = vec![("model", &*model), ("link", &link), ("evidence", "evidence")];
        values.extend(problem.property.as_deref().map(|property| ("property", property)));
        // Options of ours may name files relative to where the user stands.
        let folder =
            if self.definition.deferent.is_some() { Path::new(".") } else { scratch.path() };
        let limits = Limits {
            time: Some(Duration::from_secs_f64(args.timeout)),
            memory_bytes: Some(args.memory),
        };
        let command = self.definition.command(&self.program, folder, &values);
        process::run(command, limits, &interrupted).map_err(failed)
    }

    /// The file to give the solver: the problem, its twin in another format, or our export of it.
    fn input(&self, problem: &Problem, scratch: &Path) -> Result<PathBuf, String> {
        let Definition { deferent, reads, export_from, property_arguments, .. } = &self.definition;
        if problem.property.is_some() && property_arguments.is_empty() {
            return Err("cannot be told which property to check".into());
        }
        if deferent.is_some() {
            return Ok(problem.path.clone());
        }
        let twins = reads.iter().map(|format| problem.path.with_extension(format));
        let mut files =
            std::iter::once(problem.path.clone()).chain(problem.horn.clone()).chain(twins);
        if let Some(file) = files.find(|file| reads.contains(&extension(file)) && file.is_file()) {
            return Ok(file);
        }
        let format = extension(&problem.path);
        if !export_from.contains(&format) {
            return Err(format!("does not read .{format} files"));
        }
        export(&problem.path, scratch.join(format!("exported.{}", reads[0])))
    }
}

fn export(model: &Path, target: PathBuf) -> Result<PathBuf, String> {
    let mut command = Command::new(own_program()?);
    command.arg("export").arg(model).arg("-o").arg(&target);
    let limits = Limits { time: Some(EXPORT_TIME), memory_bytes: None };
    match process::run(command, limits, &interrupted) {
        Ok(finished) if finished.exit_code == Some(0) => Ok(target),
        Ok(finished) => Err(format!("the export ended with {}", finished.describe_failure())),
        Err(error) => Err(format!("the export did not start: {error}")),
    }
}
