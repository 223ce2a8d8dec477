//! Lays out cactus and scatter plots in a square of 100 by 100, for the page to draw.

use super::record::Verdict;
use super::summary::{Judged, Summary};

/// Below this, a time says more about starting a process than about solving.
const SHORTEST_SECONDS: f64 = 0.01;
/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"];

pub(super) struct Plot {
    pub horizontal: Axis,
    pub vertical: Axis,
    pub series: Vec<Series>,
    /// A scatter plot has a diagonal, and its points are not joined.
    pub is_scatter: bool,
}

pub(super) struct Axis {
    pub title: String,
    pub ticks: Vec<(f64, String)>,
}

pub(super) struct Series {
    pub name: String,
    pub colour: &'static str,
    pub points: Vec<Point>,
}

pub(super) struct Point {
    pub x: f64,
    pub y: f64,
    pub label: String,
}

/// A logarithmic scale of seconds that ends where unsolved runs lie, at twice the limit.
struct TimeScale {
    longest: f64,
}

impl TimeScale {
    fn of(summary: &Summary) -> Self {
        Self { longest: summary.runs().map(|run| 2.0 * run.record.time_limit).fold(0.1, f64::max) }
    }

    fn place(&self, seconds: f64) -> f64 {
        let seconds = seconds.clamp(SHORTEST_SECONDS, self.longest);
        rounded(100.0 * (seconds / SHORTEST_SECONDS).ln() / (self.longest / SHORTEST_SECONDS).ln())
    }

    fn axis(&self, title: String) -> Axis {
        let decades =
            (-2..).map(|power| 10f64.powi(power)).take_while(|&tick| tick <= self.longest);
        Axis { title, ticks: decades.map(|tick| (self.place(tick), tick.to_string())).collect() }
    }
}

fn rounded(place: f64) -> f64 {
    (place * 100.0).round() / 100.0
}

pub(super) fn cactus(summary: &Summary) -> Plot {
    let scale = TimeScale::of(summary);
    let problems = summary.problems.len().max(1);
    let place = |count: usize| rounded(100.0 * count as f64 / problems as f64);
    let series =
        summary.contestants().into_iter().enumerate().map(|(solver, (name, mut solved))| {
            solved.retain(|run| run.is_solved());
            solved.sort_by(|first, second| first.par2().total_cmp(&second.par2()));
            let points = solved.iter().enumerate().map(|(before, run)| Point {
                x: place(before + 1),
                y: scale.place(run.par2()),
                label: format!("{}: {:.2} s", run.record.problem, run.par2()),
            });
            Series {
                name: name.to_owned(),
                colour: COLOURS[solver % COLOURS.len()],
                points: points.collect(),
            }
        });
    let ticks =
        (0..=problems).step_by(problems.div_ceil(8)).map(|count| (place(count), count.to_string()));
    Plot {
        horizontal: Axis { title: "problems solved".into(), ticks: ticks.collect() },
        vertical: scale.axis("seconds for each".into()),
        series: series.collect(),
        is_scatter: false,
    }
}

pub(super) fn scatter(summary: &Summary, pair: (usize, usize)) -> Plot {
    let scale = TimeScale::of(summary);
    let common = summary.common_attempts(pair);
    let verdict = |runs: &(&Judged, &Judged)| {
        [runs.0, runs.1]
            .iter()
            .find(|run| run.is_solved())
            .map_or(Verdict::Unknown, |run| run.record.verdict)
    };
    let kinds = [
        (Verdict::Safe, COLOURS[0]),
        (Verdict::Unsafe, COLOURS[1]),
        (Verdict::Unknown, COLOURS[6]),
    ];
    let series = kinds.map(|(kind, colour)| {
        let points =
            common.iter().filter(|runs| verdict(runs) == kind).map(|(first, second)| Point {
                x: scale.place(second.par2()),
                y: scale.place(first.par2()),
                label: format!(
                    "{}: {:.2} s against {:.2} s",
                    first.record.problem,
                    first.par2(),
                    second.par2()
                ),
            });
        Series { name: kind.word().to_owned(), colour, points: points.collect() }
    });
    Plot {
        horizontal: scale.axis(format!("{}, seconds", summary.solvers[pair.1])),
        vertical: scale.axis(format!("{}, seconds", summary.solvers[pair.0])),
        series: series.into(),
        is_scatter: true,
    }
}
