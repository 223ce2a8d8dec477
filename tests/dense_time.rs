//! Verdicts in dense time, against the closed form of random piecewise-linear models.
//!
//! A model is a chain of states with whole rates and holds. Every comparison then changes at a
//! multiple of 1/12, so the oracle needs only those instants and one point in each gap between them.

use fastrand::Rng;

use crate::harness::{Scratch, deferent};

/// Samples in one unit of time. An odd one stands for the whole gap around it.
const RATE: i64 = 24;

struct Phase {
    hold: i64,
    slopes: [i64; 2],
    /// What `x` is set to at the end.
    reset: Option<i64>,
}

/// `x`, `y` and `time`, each times [`RATE`].
struct Point {
    values: [i64; 3],
    is_gap: bool,
}

enum Formula {
    Compare(Quantity, &'static str, i64),
    Not(Box<Formula>),
    And(Box<[Formula; 2]>),
    Once(Box<Formula>),
    Historically(Box<Formula>),
    Since(Box<[Formula; 2]>),
}

type Quantity = (&'static str, fn([i64; 3]) -> i64);

const QUANTITIES: [Quantity; 5] = [
    ("x", |[x, ..]| x),
    ("y", |[_, y, _]| y),
    ("x - y", |[x, y, _]| x - y),
    ("abs(x) + y", |[x, y, _]| x.abs() + y),
    ("time", |[.., time]| time),
];

fn model_text(phases: &[Phase]) -> String {
    let states = phases.iter().enumerate().map(|(n, Phase { hold, slopes: [x, y], reset })| {
        let reset = reset.map_or(String::new(), |value| format!("x = {value};"));
        format!(
            "state s{n} when entry() then statehold({hold}); end;
             catch equation der(x) = {x}; der(y) = {y}; end;
             when timeover() then {reset} transition(s{}); end; end;\n",
            n + 1
        )
    });
    let (states, last) = (states.collect::<String>(), phases.len());
    format!("discrete M value: real x = 0, y = 1; state: initial {states} state s{last} end; end;")
}

/// The run, up to a time after which no comparison changes.
fn solution(phases: &[Phase]) -> Vec<Point> {
    let rest = Phase { hold: 6, slopes: [0, 0], reset: None };
    let (mut start, mut points) = ([0, RATE, 0], Vec::new());
    for Phase { hold, slopes: [x, y], reset } in phases.iter().chain([&rest]) {
        let at = |n: i64| [start[0] + x * n, start[1] + y * n, start[2] + n];
        points.extend((0..=hold * RATE).map(|n| Point { values: at(n), is_gap: n % 2 == 1 }));
        start = at(hold * RATE);
        start[0] = reset.map_or(start[0], |value| value * RATE);
    }
    points
}

impl Formula {
    fn random(random: &mut Rng, depth: u32) -> Formula {
        let kind = if depth == 0 { 0 } else { random.u8(..8) };
        let mut inner = || Formula::random(random, depth.saturating_sub(1));
        match kind {
            1 => Formula::Not(inner().into()),
            2 | 3 => Formula::And([inner(), inner()].into()),
            4 => Formula::Once(inner().into()),
            5 => Formula::Historically(inner().into()),
            6 | 7 => Formula::Since([inner(), inner()].into()),
            _ => {
                let symbol = ["<", "<=", ">", ">=", "==", "!="][random.usize(..6)];
                Formula::Compare(QUANTITIES[random.usize(..5)], symbol, random.i64(-2..4))
            }
        }
    }

    fn text(&self) -> String {
        match self {
            Formula::Compare((name, _), symbol, bound) => format!("{name} {symbol} {bound}"),
            Formula::Not(inner) => format!("!({})", inner.text()),
            Formula::And(both) => format!("({} && {})", both[0].text(), both[1].text()),
            Formula::Once(inner) => format!("once({})", inner.text()),
            Formula::Historically(inner) => format!("historically({})", inner.text()),
            Formula::Since(both) => format!("since({}, {})", both[0].text(), both[1].text()),
        }
    }

    fn truth(&self, run: &[Point]) -> Vec<bool> {
        let each = |at: &dyn Fn(usize) -> bool| (0..run.len()).map(at).collect();
        match self {
            Formula::Compare((_, value), symbol, bound) => each(&|n| {
                let order = value(run[n].values).cmp(&(bound * RATE));
                match *symbol {
                    "<" => order.is_lt(),
                    "<=" => order.is_le(),
                    ">" => order.is_gt(),
                    ">=" => order.is_ge(),
                    "==" => order.is_eq(),
                    _ => order.is_ne(),
                }
            }),
            Formula::Not(inner) => inner.truth(run).iter().map(|holds| !holds).collect(),
            Formula::And(both) => {
                let [left, right] = both.each_ref().map(|side| side.truth(run));
                each(&|n| left[n] && right[n])
            }
            Formula::Once(inner) => {
                let inner = inner.truth(run);
                each(&|n| inner[..=n].contains(&true))
            }
            Formula::Historically(inner) => {
                let inner = inner.truth(run);
                each(&|n| !inner[..=n].contains(&false))
            }
            Formula::Since(both) => {
                let [kept, start] = both.each_ref().map(|side| side.truth(run));
                // After a start inside a gap comes the rest of that gap.
                let lasts = |from: usize, n| {
                    !kept[from + usize::from(!run[from].is_gap)..=n].contains(&false)
                };
                each(&|n| start[n] || (0..n).any(|from| start[from] && lasts(from, n)))
            }
        }
    }
}

/// Statements about `run`, each with whether it is true.
fn claims(random: &mut Rng, run: &[Point]) -> Vec<(String, bool)> {
    let mut claims = Vec::new();
    for _ in 0..5 {
        // Looking at one time makes true and false claims about equally likely.
        let (formula, time) = (Formula::random(random, 3), random.i64(1..7));
        let truth = formula.truth(run);
        let holds = run.iter().zip(truth).all(|(at, holds)| holds || at.values[2] != time * RATE);
        claims.push((format!("time == {time} -> {}", formula.text()), holds));
    }
    let [goal, trigger, response] = [(); 3].map(|()| Formula::random(random, 1));
    claims.push((format!("eventually {}", goal.text()), goal.truth(run).contains(&true)));
    let [asked, answered] =
        [&trigger, &response].map(|formula| formula.truth(run).iter().rposition(|&holds| holds));
    claims.push((format!("leads_to {}, {}", trigger.text(), response.text()), asked <= answered));
    // A run never repeats its time, so a claim of liveness about time has no lasso.
    claims.retain(|(text, _)| text.starts_with("time") || !text.contains("time"));
    claims
}

#[track_caller]
fn assert_claims(model: &str, options: &[&str], claims: &[(String, bool)]) {
    let mut arguments = vec!["check", model, "--json", "--verdicts-only", "-t", "300"];
    arguments.extend(options.iter().copied().chain(claims.iter().flat_map(|c| ["-p", &c.0])));
    let (report, text) = (deferent(&arguments).json(), std::fs::read_to_string(model).unwrap());
    for (position, (claim, holds)) in claims.iter().enumerate() {
        let expected = if *holds { "proved" } else { "falsified" };
        let found = &report["properties"][position]["verdict"];
        assert_eq!(found, expected, "{claim} with {options:?} on {text}");
    }
}

#[test]
fn verdicts_are_those_of_the_closed_form() {
    let scratch = Scratch::new();
    let mut counts = [0, 0];
    for seed in 0..4 {
        let mut random = Rng::with_seed(seed);
        let mut phase = || Phase {
            hold: random.i64(1..4),
            slopes: [random.i64(-2..3), random.i64(-2..3)],
            reset: random.bool().then(|| random.i64(-2..3)),
        };
        let phases = [phase(), phase()];
        let (model, run) = (scratch.file("m.x", model_text(&phases)), solution(&phases));
        let claims = claims(&mut random, &run);
        claims.iter().for_each(|(_, holds)| counts[usize::from(*holds)] += 1);
        assert_claims(&model, &[], &claims);

        // Time goes on just as far as an assumption has held at every instant.
        let assumed = Formula::random(&mut random, 1);
        let end = run.iter().zip(assumed.truth(&run)).find(|(_, holds)| !holds);
        let passes = |time: i64| end.is_none_or(|(end, _)| end.values[2] > time * RATE + 1);
        let bounds = [1, 3, 5].map(|time| (format!("time <= {time}"), !passes(time)));
        assert_claims(&model, &["--assume", &assumed.text()], &bounds);
    }
    assert!(counts.iter().all(|&count| count >= 6), "{counts:?}");
}
