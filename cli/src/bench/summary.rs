//! Judges the runs of a benchmark and adds them up.

use std::collections::{BTreeMap, BTreeSet};

use super::record::{Record, Verdict};
use super::validate::Validation;

const VIRTUAL_BEST: &str = "virtual best";
const MEGABYTE: f64 = (1 << 20) as f64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Judgement {
    Solved,
    Unsolved,
    /// Contradicts the expected verdict.
    Wrong,
    /// Contradicts another solver, and no verdict is expected.
    Disputed,
    /// The validator refused its evidence.
    Invalid,
}

impl Judgement {
    pub fn word(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::Unsolved => "unsolved",
            Self::Wrong => "wrong",
            Self::Disputed => "disputed",
            Self::Invalid => "invalid",
        }
    }
}

pub(super) struct Judged {
    pub record: Record,
    pub judgement: Judgement,
}

impl Judged {
    pub fn is_solved(&self) -> bool {
        self.judgement == Judgement::Solved
    }

    pub fn is_suspect(&self) -> bool {
        matches!(self.judgement, Judgement::Wrong | Judgement::Disputed | Judgement::Invalid)
    }

    /// Whether the solver, its task or its validator broke down.
    pub fn has_failed(&self) -> bool {
        matches!(self.record.verdict, Verdict::Error | Verdict::Lost)
            || self.record.validation == Some(Validation::Undecided)
    }

    /// The time of a solved run, and twice the limit for any other.
    pub fn par2(&self) -> f64 {
        if self.is_solved() { self.record.seconds } else { 2.0 * self.record.time_limit }
    }

    fn was_attempted(&self) -> bool {
        self.record.verdict != Verdict::Unsupported
    }
}

pub(super) struct Table {
    pub titles: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// How many columns, from the left, hold names and not numbers.
    pub name_columns: usize,
}

pub(super) struct Summary {
    pub solvers: Vec<String>,
    /// For each problem, the run of each solver.
    pub problems: BTreeMap<String, Vec<Option<Judged>>>,
}

impl Summary {
    /// Of several records of one problem and solver, the last counts.
    pub fn new(records: Vec<Record>) -> Self {
        let mut solvers: Vec<String> = Vec::new();
        let mut runs: BTreeMap<String, BTreeMap<usize, Record>> = BTreeMap::new();
        for record in records {
            let column =
                solvers.iter().position(|name| *name == record.solver).unwrap_or_else(|| {
                    solvers.push(record.solver.clone());
                    solvers.len() - 1
                });
            runs.entry(record.problem.clone()).or_default().insert(column, record);
        }
        let problems =
            runs.into_iter().map(|(name, row)| (name, judge(row, solvers.len()))).collect();
        Self { solvers, problems }
    }

    pub fn runs(&self) -> impl Iterator<Item = &Judged> {
        self.problems.values().flatten().flatten()
    }

    pub fn attempts(&self, solver: usize) -> impl Iterator<Item = &Judged> {
        self.problems
            .values()
            .filter_map(move |row| row[solver].as_ref())
            .filter(|run| run.was_attempted())
    }

    /// The run with the least PAR-2 time on a problem.
    pub fn best_on(&self, problem: &str) -> Option<&Judged> {
        let attempts = self.problems[problem].iter().flatten().filter(|run| run.was_attempted());
        attempts.min_by(|first, second| first.par2().total_cmp(&second.par2()))
    }

    /// Each solver's attempts. Several are followed by the best attempt on each problem.
    pub fn contestants(&self) -> Vec<(&str, Vec<&Judged>)> {
        let own = self
            .solvers
            .iter()
            .enumerate()
            .map(|(at, name)| (&**name, self.attempts(at).collect()));
        let best = self.problems.keys().filter_map(|problem| self.best_on(problem));
        own.chain((self.solvers.len() > 1).then(|| (VIRTUAL_BEST, best.collect()))).collect()
    }

    /// Each solver with a version of it and a host that it ran on.
    pub fn origins(&self) -> BTreeSet<[&str; 3]> {
        let records = self.runs().map(|run| &run.record).filter(|record| !record.host.is_empty());
        records.map(|record| [&*record.solver, &record.solver_version, &record.host]).collect()
    }

    /// The runs of two solvers on the problems that both attempted.
    pub fn common_attempts(&self, (first, second): (usize, usize)) -> Vec<(&Judged, &Judged)> {
        let both =
            self.problems.values().filter_map(|row| row[first].as_ref().zip(row[second].as_ref()));
        both.filter(|(first, second)| first.was_attempted() && second.was_attempted()).collect()
    }

    /// Each solver with every later one that it shares a problem with.
    pub fn pairs(&self) -> Vec<(usize, usize)> {
        let count = self.solvers.len();
        let all =
            (0..count).flat_map(|first| (first + 1..count).map(move |second| (first, second)));
        all.filter(|&pair| !self.common_attempts(pair).is_empty()).collect()
    }

    pub fn totals(&self) -> Table {
        let titles = "solver,problems,solved,safe,unsafe,unique,wrong,errors,PAR-2 s,time s,median MB,peak MB,CPU s,validated";
        Table {
            titles: titles.split(',').map(str::to_owned).collect(),
            rows: self.contestants().iter().map(|(name, runs)| self.total_of(name, runs)).collect(),
            name_columns: 1,
        }
    }

    fn total_of(&self, name: &str, runs: &[&Judged]) -> Vec<String> {
        let count = |test: &dyn Fn(&Judged) -> bool| {
            runs.iter().filter(|run| test(run)).count().to_string()
        };
        let solvers_of = |run: &Judged| {
            self.problems[&run.record.problem]
                .iter()
                .flatten()
                .filter(|run| run.is_solved())
                .count()
        };
        let megabytes: Vec<f64> =
            runs.iter().map(|run| run.record.peak_bytes as f64 / MEGABYTE).collect();
        let solved = || runs.iter().filter(|run| run.is_solved()).map(|run| &run.record);
        let solved_time = solved().fold(0.0, |sum, record| sum + record.seconds);
        let cpu_time =
            solved().fold(0.0, |sum, record| sum + record.cpu_seconds.unwrap_or(f64::NAN));
        vec![
            name.to_owned(),
            runs.len().to_string(),
            count(&Judged::is_solved),
            count(&|run| run.is_solved() && run.record.verdict == Verdict::Safe),
            count(&|run| run.is_solved() && run.record.verdict == Verdict::Unsafe),
            count(&|run| run.is_solved() && solvers_of(run) == 1),
            count(&Judged::is_suspect),
            count(&Judged::has_failed),
            figure(runs.iter().map(|run| run.par2()).sum::<f64>() / runs.len() as f64, 2),
            figure(solved_time, 1),
            figure(median(megabytes.clone()), 1),
            figure(megabytes.into_iter().fold(f64::NAN, f64::max), 1),
            figure(cpu_time, 1),
            count(&|run| run.record.validation == Some(Validation::Accepted)),
        ]
    }

    pub fn ratios(&self) -> Table {
        let titles = "solver,against,problems,both solved,PAR-2 ratio,time ratio,memory ratio";
        Table {
            titles: titles.split(',').map(str::to_owned).collect(),
            rows: self.pairs().into_iter().map(|pair| self.ratio_of(pair)).collect(),
            name_columns: 2,
        }
    }

    fn ratio_of(&self, pair: (usize, usize)) -> Vec<String> {
        let common = self.common_attempts(pair);
        let solved: Vec<_> = common
            .iter()
            .copied()
            .filter(|runs| runs.0.is_solved() && runs.1.is_solved())
            .collect();
        let ratio = |runs: &[(&Judged, &Judged)]| {
            runs.iter().map(|runs| runs.0.par2()).sum::<f64>()
                / runs.iter().map(|runs| runs.1.par2()).sum::<f64>()
        };
        let memory = solved
            .iter()
            .map(|runs| runs.0.record.peak_bytes as f64 / runs.1.record.peak_bytes as f64);
        vec![
            self.solvers[pair.0].clone(),
            self.solvers[pair.1].clone(),
            common.len().to_string(),
            solved.len().to_string(),
            figure(ratio(&common), 2),
            figure(ratio(&solved), 2),
            figure(median(memory.collect()), 2),
        ]
    }

    /// A line for each run that someone should look at.
    pub fn findings(&self) -> Vec<String> {
        let finding = |run: &Judged| {
            let Record { problem, solver, verdict, detail, .. } = &run.record;
            let (judgement, said) = (run.judgement.word(), verdict.word());
            if run.is_suspect() {
                let because = if detail.is_empty() { String::new() } else { format!(": {detail}") };
                return Some(format!("{judgement}: {solver} says {said} on {problem}{because}"));
            }
            run.has_failed().then(|| format!("{said}: {solver} on {problem}: {detail}"))
        };
        self.runs().filter_map(finding).collect()
    }
}

fn judge(mut row: BTreeMap<usize, Record>, solvers: usize) -> Vec<Option<Judged>> {
    let someone_says = |verdict| row.values().any(|record| record.verdict == verdict);
    let disputed = someone_says(Verdict::Safe) && someone_says(Verdict::Unsafe);
    let judged = |record: Record| {
        let judgement = match record.expected {
            _ if !record.verdict.is_decided() => Judgement::Unsolved,
            Some(expected) if expected != record.verdict => Judgement::Wrong,
            _ if record.validation == Some(Validation::Refused) => Judgement::Invalid,
            None if disputed => Judgement::Disputed,
            _ => Judgement::Solved,
        };
        Judged { record, judgement }
    };
    (0..solvers).map(|solver| row.remove(&solver).map(judged)).collect()
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    match values.len() {
        0 => f64::NAN,
        count => (values[(count - 1) / 2] + values[count / 2]) / 2.0,
    }
}

fn figure(value: f64, decimals: usize) -> String {
    if value.is_finite() { format!("{value:.decimals$}") } else { "-".to_owned() }
}
