//! Runs a benchmark on this machine, as many runs at once as their threads allow.

use std::sync::mpsc;

use indicatif::{ProgressBar, ProgressStyle};

use super::record::{Record, Results};
use super::{BenchArgs, Run, interrupted, machine, note};

pub(super) fn run_here(
    runs: &[Run],
    args: &BenchArgs,
    results: &mut Results,
) -> Result<(), String> {
    let cores = args.jobs.get();
    let cost = |run: &Run| run.solver.threads.clamp(1, cores);
    let mut idle = Vec::new();
    if args.pin {
        idle = machine::allowed_cores().map_err(|error| format!("cannot pin: {error}"))?;
        if idle.len() < cores {
            return Err(format!("cannot pin {cores} jobs to {} cores", idle.len()));
        }
    }
    let pinnable = idle.len();
    let pinned = |run: &Run| run.solver.threads.max(1).min(pinnable);
    let mut waiting = runs.to_vec();
    let (mut free, mut failure) = (cores, None);
    let progress = Progress::new(runs.len());
    let (sender, finished) = mpsc::channel();
    std::thread::scope(|scope| {
        loop {
            let may_start = !interrupted() && failure.is_none();
            let fits = |run: &Run| may_start && cost(run) <= free && pinned(run) <= idle.len();
            if let Some(at) = waiting.iter().position(fits) {
                let (run, sender) = (waiting.remove(at), sender.clone());
                let taken: Vec<usize> = idle.drain(..pinned(&run)).collect();
                free -= cost(&run);
                scope.spawn(move || sender.send((run, run.measure(args, &taken), taken)).ok());
                continue;
            }
            if free == cores {
                break;
            }
            let Ok((run, record, taken)) = finished.recv() else { break };
            idle.extend(taken);
            idle.sort_unstable();
            free += cost(&run);
            if let Some(record) = record {
                progress.show(&record);
                failure = failure.take().or(results.append(record).err());
            }
        }
    });
    progress.bar.finish_and_clear();
    failure.map_or(Ok(()), Err)
}

/// A line for each finished run, above a bar when stderr is a terminal.
struct Progress {
    bar: ProgressBar,
    total: usize,
}

impl Progress {
    fn new(total: usize) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {eta} left");
        let bar = ProgressBar::new(total as u64);
        Self { bar: bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())), total }
    }

    fn show(&self, record: &Record) {
        self.bar.inc(1);
        let Record { problem, solver, verdict, expected, seconds, .. } = record;
        let is_wrong =
            verdict.is_decided() && expected.is_some_and(|expected| expected != *verdict);
        let line = format!(
            "[{}/{}] {:<11} {seconds:>7.2} s  {solver}  {problem}{}",
            self.bar.position(),
            self.total,
            verdict.word(),
            if is_wrong { "  WRONG" } else { "" },
        );
        self.bar.suspend(|| note(&line));
    }
}
