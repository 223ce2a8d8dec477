//! One run of one solver on one problem.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use deferent_analysis::extension;
use deferent_analysis::outside::definition::{Definition, Reply};
use deferent_analysis::outside::process::{self, Finished, ProcessLimits, Stop};
use deferent_core::Source;

use super::record::{Record, Results, Verdict};
use super::solver::{Solver, digest, own_program};
use super::{BenchArgs, Problem, interrupted, machine};

/// Exports for a peer are not timed, but must end.
const EXPORT_TIME: Duration = Duration::from_secs(300);
/// Characters of a problem's name that the name of its log keeps, from the end.
const LOG_NAME_LENGTH: usize = 60;

#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub problem: &'a Problem,
    pub solver: &'a Solver,
    /// The problem's place among all of them, which decides its shard.
    pub position: usize,
}

/// Why a run gave no measurement.
type Refusal = (Verdict, String);

fn failed(error: std::io::Error) -> Refusal {
    (Verdict::Error, error.to_string())
}

impl Run<'_> {
    pub fn is_answered_by(&self, record: &Record, args: &BenchArgs) -> bool {
        record.problem == self.problem.name
            && record.solver == self.solver.name
            && record.setup == self.solver.setup(self.problem, args)
    }

    pub fn result<'r>(&self, args: &BenchArgs, results: &'r Results) -> Option<&'r Record> {
        let latest = results.get(&self.problem.name, &self.solver.name);
        latest.filter(|record| self.is_answered_by(record, args))
    }

    pub fn is_done(&self, args: &BenchArgs, results: &Results) -> bool {
        self.result(args, results).is_some_and(|record| record.verdict != Verdict::Lost)
    }

    /// The record of a run that gave no measurement.
    pub fn record(&self, args: &BenchArgs, verdict: Verdict, detail: String) -> Record {
        Record {
            problem: self.problem.name.clone(),
            solver: self.solver.name.clone(),
            verdict,
            expected: self.problem.expected,
            seconds: 0.0,
            peak_bytes: 0,
            time_limit: args.timeout,
            setup: self.solver.setup(self.problem, args),
            detail,
            cpu_seconds: None,
            cpu_limit: args.cpu_timeout,
            validation: None,
            solver_version: String::new(),
            command: Vec::new(),
            host: String::new(),
            cores: Vec::new(),
            log: String::new(),
        }
    }

    /// Runs it, on `cores` if there are any. `None` when the user interrupted it.
    pub fn measure(&self, args: &BenchArgs, cores: &[usize]) -> Option<Record> {
        let measured = self.try_measure(args, cores);
        let record = measured.unwrap_or_else(|(verdict, why)| self.record(args, verdict, why));
        if interrupted() { None } else { Some(record) }
    }

    fn try_measure(&self, args: &BenchArgs, cores: &[usize]) -> Result<Record, Refusal> {
        let scratch = tempfile::tempdir().map_err(failed)?;
        let model = self.input(scratch.path()).map_err(|why| (Verdict::Unsupported, why))?;
        let mut command = self.command(&model, scratch.path(), args).map_err(failed)?;
        if !cores.is_empty() {
            machine::pin(&mut command, cores);
        }
        let words = std::iter::once(command.get_program()).chain(command.get_args());
        let words: Vec<String> = words.map(|word| word.to_string_lossy().into_owned()).collect();
        let limits = ProcessLimits {
            time: Some(Duration::from_secs_f64(args.timeout)),
            cpu_time: args.cpu_timeout.map(Duration::from_secs_f64),
            memory_bytes: Some(args.memory),
        };
        let finished = process::run(command, limits, &interrupted).map_err(failed)?;
        let (verdict, detail) = match (finished.stopped, self.solver.definition.answer(&finished)) {
            (Some(Stop::Time | Stop::Cancelled), _) => (Verdict::Timeout, String::new()),
            (Some(Stop::Memory), _) => (Verdict::Memout, String::new()),
            (None, Reply::Safe) => (Verdict::Safe, String::new()),
            (None, Reply::Unsafe) => (Verdict::Unsafe, String::new()),
            (None, Reply::Unknown) => (Verdict::Unknown, String::new()),
            (None, Reply::Failed(why)) => (Verdict::Error, why),
        };
        let seconds = |time: Duration| time.as_micros() as f64 / 1e6;
        let mut record = Record {
            seconds: seconds(finished.elapsed),
            cpu_seconds: Some(seconds(finished.cpu_time)),
            peak_bytes: finished.peak_bytes,
            solver_version: self.solver.version.clone(),
            command: words,
            host: machine::HOST.clone(),
            cores: cores.to_vec(),
            ..self.record(args, verdict, detail)
        };
        if let Some(validator) = args.validator_of(verdict) {
            let is_ours = self.solver.definition.deferent.is_some();
            let folder = scratch.path().join(if is_ours { verdict.word() } else { "" });
            let (validation, detail) = validator.judge(&model, &folder, args);
            (record.validation, record.detail) = (Some(validation), detail);
        }
        if let Some(folder) = &args.logs {
            record.log = write_log(folder, &record, &finished).map_err(failed)?;
        }
        Ok(record)
    }

    fn command(&self, model: &Path, scratch: &Path, args: &BenchArgs) -> std::io::Result<Command> {
        let Solver { definition, program, .. } = self.solver;
        let link = format!("problem.{}", extension(model));
        std::os::unix::fs::symlink(model, scratch.join(&link))?;
        let model = model.to_string_lossy();
        let mut values = vec![("model", &*model), ("link", &link), ("evidence", "evidence")];
        values.extend(self.problem.property.as_deref().map(|property| ("property", property)));
        if definition.deferent.is_none() {
            return Ok(definition.command(program, scratch, &values));
        }
        // Options of ours may name files relative to where the user stands.
        let mut command = definition.command(program, Path::new("."), &values);
        if let Some(validator) = &args.validate_safe {
            command.arg("--certificate").arg(validator.evidence_in(&scratch.join("safe")));
        }
        if let Some(validator) = &args.validate_unsafe {
            command.arg("--witness").arg(validator.evidence_in(&scratch.join("unsafe")));
        }
        ["safe", "unsafe"].iter().try_for_each(|name| std::fs::create_dir(scratch.join(name)))?;
        Ok(command)
    }

    /// The file to give the solver: the problem, its twin in another format, or our export of it.
    fn input(&self, scratch: &Path) -> Result<PathBuf, String> {
        let Definition { deferent, reads, export_from, property_arguments, .. } =
            &self.solver.definition;
        let problem = self.problem;
        if problem.property.is_some() && property_arguments.is_empty() {
            return Err("cannot be told which property to check".into());
        }
        if deferent.is_some() {
            return Ok(problem.path.clone());
        }
        let unpacked = Source::unpacked_name(&problem.path);
        let twins = reads.iter().map(|format| unpacked.with_extension(format));
        let mut files =
            std::iter::once(problem.path.clone()).chain(problem.horn.clone()).chain(twins);
        if let Some(file) = files.find(|file| reads.contains(&extension(file)) && file.is_file()) {
            return Ok(file);
        }
        let format = extension(&unpacked);
        if reads.contains(&format) {
            let bytes = Source::read_bytes(&problem.path).map_err(|error| error.message)?;
            let copy = scratch.join(format!("unpacked.{format}"));
            return std::fs::write(&copy, bytes).map(|()| copy).map_err(|error| error.to_string());
        }
        if !export_from.contains(&format) {
            return Err(format!("does not read .{format} files"));
        }
        export(&problem.path, scratch.join(format!("exported.{}", reads[0])))
    }
}

fn export(model: &Path, target: PathBuf) -> Result<PathBuf, String> {
    let mut command = Command::new(own_program()?);
    command.arg("export").arg(model).arg("-o").arg(&target);
    let limits = ProcessLimits { time: Some(EXPORT_TIME), ..ProcessLimits::default() };
    match process::run(command, limits, &interrupted) {
        Ok(finished) if finished.exit_code == Some(0) => Ok(target),
        Ok(finished) => Err(format!("the export ended with {}", finished.describe_failure())),
        Err(error) => Err(format!("the export did not start: {error}")),
    }
}

/// Gives the log's path. A digest in its name keeps apart the names that read alike there.
fn write_log(folder: &Path, record: &Record, finished: &Finished) -> std::io::Result<String> {
    let plain = |name: &str| -> String {
        let kept = name.chars().skip(name.chars().count().saturating_sub(LOG_NAME_LENGTH));
        kept.map(|c| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' }).collect()
    };
    let Record { problem, solver, command, host, solver_version, seconds, .. } = record;
    let name =
        format!("{}.{}.{:.8}.log", plain(solver), plain(problem), digest(&(solver, problem)));
    let text = format!(
        "problem: {problem}\nsolver: {solver}\nversion: {solver_version}\nhost: {host}\n\
         command: {command:?}\nverdict: {} after {seconds} s\n\n--- stdout\n{}\n--- stderr\n{}",
        record.verdict.word(),
        finished.stdout,
        finished.stderr,
    );
    std::fs::write(folder.join(&name), text)?;
    Ok(folder.join(name).display().to_string())
}
