//! Runs a benchmark as a Slurm job array: each task is `deferent bench --shard`.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io::Write;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use super::record::{self, Results, Verdict};
use super::{BenchArgs, Run, interrupted, note, validate};

const POLL_INTERVAL: Duration = Duration::from_secs(1);
/// Polls in a row that may fail, as while the controller restarts, before we give a job up.
const FAILED_POLLS: u32 = 120;
/// Memory that a task asks for beyond the solver's limit, for the runner and for overshoot.
const RUNNER_MEGABYTES: u64 = 256;

struct Array<'a> {
    args: &'a BenchArgs,
    runs: &'a [Run<'a>],
    tasks: usize,
    /// Holds the job script, and each task's results and log. The nodes must see it.
    folder: PathBuf,
}

pub(super) fn run_on_cluster(
    runs: &[Run],
    args: &BenchArgs,
    results: &mut Results,
) -> Result<(), String> {
    let mut folder = args.results.clone().into_os_string();
    folder.push(".slurm");
    let problems = runs.iter().map(|run| run.position + 1).max().unwrap_or(1);
    let array =
        Array { args, runs, tasks: args.slurm_tasks.get().min(problems), folder: folder.into() };
    std::fs::create_dir_all(&array.folder)
        .map_err(|error| format!("{}: {error}", array.folder.display()))?;
    let mut unfinished = array.merge(results)?;
    for _ in 0..=args.slurm_retries {
        if unfinished.is_empty() || interrupted() {
            return Ok(());
        }
        let job = array.submit(&unfinished, results)?;
        note(&format!("Slurm job {}: {} tasks", job.id, unfinished.len()));
        let waited = job.await_end();
        unfinished = array.merge(results)?;
        waited?;
    }
    if interrupted() { Ok(()) } else { array.report_lost(results) }
}

impl Array<'_> {
    fn task_of(&self, run: &Run) -> usize {
        run.position % self.tasks + 1
    }

    fn runs_of(&self, task: usize) -> impl Iterator<Item = &Run<'_>> {
        self.runs.iter().filter(move |run| self.task_of(run) == task)
    }

    fn results_of(&self, task: usize) -> PathBuf {
        self.folder.join(format!("task-{task}.jsonl"))
    }

    /// Takes over what the tasks have written, and returns those that still owe a result.
    fn merge(&self, results: &mut Results) -> Result<BTreeSet<usize>, String> {
        let mut unfinished = BTreeSet::new();
        for task in 1..=self.tasks {
            let file = self.results_of(task);
            let written = if file.exists() { record::read(&file)? } else { Vec::new() };
            for run in self.runs_of(task) {
                if run.is_done(self.args, results) {
                    continue;
                }
                match written.iter().rfind(|record| run.is_answered_by(record, self.args)) {
                    Some(record) => results.append(record.clone())?,
                    None => drop(unfinished.insert(task)),
                }
            }
        }
        Ok(unfinished)
    }

    /// Starts a task's file afresh with what is known, so that the task repeats nothing.
    fn seed(&self, task: usize, results: &Results) -> Result<(), String> {
        std::fs::remove_file(self.results_of(task)).ok();
        let mut file = Results::open(&self.results_of(task))?;
        let known = self.runs_of(task).filter_map(|run| run.result(self.args, results));
        known
            .filter(|record| record.verdict != Verdict::Lost)
            .try_for_each(|record| file.append(record.clone()))
    }

    fn submit(&self, tasks: &BTreeSet<usize>, results: &Results) -> Result<Job, String> {
        tasks.iter().try_for_each(|&task| self.seed(task, results))?;
        let script = self.folder.join("task.sh");
        self.script()
            .and_then(|text| std::fs::write(&script, text))
            .map_err(|error| format!("{}: {error}", script.display()))?;
        let threads = self.runs.iter().map(|run| run.solver.threads).max().unwrap_or(1);
        let longest = tasks.iter().map(|&task| self.runs_of(task).count()).max().unwrap_or(1);
        let validates = self.args.validate_safe.is_some() || self.args.validate_unsafe.is_some();
        let validation = if validates { 1.0 + validate::TIME_FACTOR } else { 1.0 };
        let minutes = (longest as f64 * (self.args.timeout * validation + 5.0) / 60.0).ceil() + 5.0;
        let list: Vec<String> = tasks.iter().map(usize::to_string).collect();
        let logs = self.folder.to_string_lossy().replace('%', "%%");
        let mut sbatch = Command::new("sbatch");
        sbatch.args(["--parsable", "--job-name=deferent-bench", "--open-mode=append"]).args([
            format!("--array={}", list.join(",")),
            format!("--cpus-per-task={threads}"),
            format!("--mem={}M", (self.args.memory >> 20) + RUNNER_MEGABYTES),
            format!("--time={minutes}"),
            format!("--output={logs}/task-%a.log"),
        ]);
        let answer =
            output_of(sbatch.args(&self.args.slurm_option).arg(Path::new(".").join(script)))?;
        let mut parts =
            answer.trim().lines().last().unwrap_or_default().split(';').map(str::to_owned);
        Ok(Job { id: parts.next().unwrap_or_default(), cluster: parts.next() })
    }

    fn script(&self) -> std::io::Result<Vec<u8>> {
        let args = self.args;
        let option = |name: &str, value: &dyn AsRef<std::ffi::OsStr>| {
            OsString::from_vec([b"--", name.as_bytes(), b"=", value.as_ref().as_bytes()].concat())
        };
        let mut words = vec![
            option("timeout", &args.timeout.to_string()),
            option("memory", &args.memory.to_string()),
        ];
        words.extend(args.solvers.iter().map(|name| option("solvers", name)));
        words.extend(args.config.iter().map(|config| option("config", config)));
        words.extend(args.definitions.iter().map(|file| option("definitions", file)));
        words.extend(args.cpu_timeout.map(|limit| option("cpu-timeout", &limit.to_string())));
        words.extend(args.pin.then(|| "--pin".into()));
        words.extend(args.logs.iter().map(|folder| option("logs", folder)));
        words.extend(args.validate_safe.iter().map(|by| option("validate-safe", &by.text)));
        words.extend(args.validate_unsafe.iter().map(|by| option("validate-unsafe", &by.text)));
        words.push("--".into());
        words.extend(args.problems.iter().map(OsString::from));

        let mut text = b"#!/bin/sh\nexec ".to_vec();
        text.extend(quoted(std::env::current_exe()?.as_os_str().as_bytes()));
        write!(text, " bench --shard \"$SLURM_ARRAY_TASK_ID/{}\" --results=", self.tasks)?;
        text.extend(quoted(self.folder.as_os_str().as_bytes()));
        write!(text, "\"/task-$SLURM_ARRAY_TASK_ID.jsonl\"")?;
        for word in words {
            text.push(b' ');
            text.extend(quoted(word.as_bytes()));
        }
        text.push(b'\n');
        Ok(text)
    }

    fn report_lost(&self, results: &mut Results) -> Result<(), String> {
        for run in self.runs {
            if run.result(self.args, results).is_none() {
                let task = self.task_of(run);
                let detail = format!(
                    "Slurm task {task} failed; see {}/task-{task}.log",
                    self.folder.display()
                );
                results.append(run.record(self.args, Verdict::Lost, detail))?;
            }
        }
        Ok(())
    }
}

struct Job {
    id: String,
    /// Where it went, if sbatch was told of several clusters.
    cluster: Option<String>,
}

impl Job {
    /// A Slurm command for this job's cluster, without the user's default filters, which could
    /// hide the job.
    fn command(&self, name: &str) -> Command {
        let (mut command, prefix) = (Command::new(name), format!("{}_", name.to_uppercase()));
        for (variable, _) in std::env::vars_os() {
            if variable.as_bytes().starts_with(prefix.as_bytes()) {
                command.env_remove(variable);
            }
        }
        command.args(self.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        command
    }

    /// Returns when none of its tasks is left in the queue. Ctrl-C cancels it.
    fn await_end(&self) -> Result<(), String> {
        let mut failed_polls = 0;
        loop {
            std::thread::sleep(POLL_INTERVAL);
            if interrupted() {
                return output_of(self.command("scancel").arg(&self.id)).map(drop);
            }
            // Asking for the job by its id is an error once Slurm has forgotten it.
            match output_of(self.command("squeue").args([
                "--noheader",
                "--all",
                "--me",
                "--format=%F",
            ])) {
                Ok(queue) if queue.lines().any(|line| line.trim() == self.id) => failed_polls = 0,
                Ok(_) => return Ok(()),
                Err(why) if failed_polls == FAILED_POLLS => return Err(why),
                Err(_) => failed_polls += 1,
            }
        }
    }
}

fn output_of(command: &mut Command) -> Result<String, String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command.stdin(Stdio::null()).process_group(0).output();
    let output = output.map_err(|error| format!("cannot run Slurm's {name}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{name} failed: {}", String::from_utf8_lossy(&output.stderr).trim()));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// One word of a shell script, whatever it holds.
fn quoted(word: &[u8]) -> Vec<u8> {
    let inner = word.split(|&byte| byte == b'\'').collect::<Vec<_>>().join(&br"'\''"[..]);
    [b"'", &inner[..], b"'"].concat()
}
