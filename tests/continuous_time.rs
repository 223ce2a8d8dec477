//! Verdicts about differential equations, against their closed forms.

use fastrand::Rng;
use serde_json::Value;

use crate::harness::{Run, Scratch, deferent, example};

fn run(command: &str, model: &str, options: &[&str]) -> Run {
    let scratch = Scratch::new();
    deferent(&[&[command, &scratch.file("m.x", model), "--json"], options].concat())
}

fn verdicts(model: &str, options: &[&str], claims: &[&str]) -> Vec<String> {
    let asked = claims.iter().flat_map(|claim| ["-p", claim]);
    let options: Vec<&str> =
        asked.chain(["--verdicts-only"]).chain(options.iter().copied()).collect();
    let report = run("check", model, &options).json();
    let verdict = |at: usize| report["properties"][at]["verdict"].as_str().unwrap().to_owned();
    (0..claims.len()).map(verdict).collect()
}

/// `x'' = size * w² - w² x - 2 z w x'`, from rest.
struct Mode {
    frequency: f64,
    damping: f64,
    size: f64,
}

impl Mode {
    fn random(random: &mut Rng) -> Mode {
        let mut tenths = |range| f64::from(random.u8(range)) / 10.0;
        Mode { frequency: tenths(8..20), damping: tenths(3..8), size: tenths(5..20) }
    }

    fn at(&self, time: f64) -> f64 {
        let decay = self.damping * self.frequency;
        let turn = self.frequency * (1.0 - self.damping.powi(2)).sqrt();
        let swing = (turn * time).cos() + decay / turn * (turn * time).sin();
        self.size * (1.0 - (-decay * time).exp() * swing)
    }

    fn equations(&self, n: usize) -> String {
        let Mode { frequency: w, damping: z, size } = self;
        format!(
            "der(x[{n}]) = v[{n}]; der(v[{n}]) = {w} ^ 2 * ({size} - x[{n}]) - 2 * {z} * {w} * v[{n}];"
        )
    }
}

#[test]
fn bounds_near_the_peak_of_a_linear_system_get_no_wrong_verdict() {
    for seed in 0..4 {
        let mut random = Rng::with_seed(seed);
        let modes: Vec<Mode> = (0..=seed % 2).map(|_| Mode::random(&mut random)).collect();
        let equations: String =
            modes.iter().enumerate().map(|(n, mode)| mode.equations(n)).collect();
        let (count, sum) = (modes.len(), ["x[0]", "x[1]"][..modes.len()].join(" + "));
        let model = format!(
            "continuous C value: real x[{count}], v[{count}], y; equation: y = {sum}; {equations} end;"
        );
        let output = |step: u32| modes.iter().map(|mode| mode.at(f64::from(step) / 1e3)).sum();
        let peak = (0..40_000).map(output).fold(0.0, f64::max);
        let [below, above, well_above] =
            [0.995, 1.001, 1.3].map(|by| format!("y <= {:.6}", by * peak));
        assert_eq!(verdicts(&model, &[], &[&below]), ["falsified"], "{below} on {model}");
        // So tight a bound may stay open. Whenever the search is stopped, it may not be falsified.
        assert_ne!(verdicts(&model, &["-t", "2"], &[&above]), ["falsified"], "{above} on {model}");
        assert_eq!(verdicts(&model, &[], &[&well_above]), ["proved"], "{well_above} on {model}");
    }
}

/// Over all inputs, the peak is coth(π z / 2 √(1 - z²)), which is 1.39. Only switching reaches it.
#[test]
fn inputs_may_do_their_worst() {
    let model = "continuous C value: real x = 0, v = 0; port: input real u;
        equation: der(x) = v; der(v) = u - x - v; end;";
    let found = verdicts(model, &["--assume", "abs(u) <= 1"], &["x <= 1.38", "abs(x) <= 1.75"]);
    assert_eq!(found, ["falsified", "proved"]);
}

/// Euler's method would stop short of 45, or spiral out of the circle.
#[test]
fn polynomials_and_conserved_quantities_are_exact() {
    let fall = "discrete D value: real v = 0, s = 0; state: initial state a
        when entry() then statehold(3); end; catch equation der(v) = 10; der(s) = v; end;
        when timeover() then transition(b); end; end; state b end; end;";
    assert_eq!(verdicts(fall, &[], &["s <= 45", "s < 45"]), ["proved", "falsified"]);
    let circle =
        "continuous C value: real x = 0, y = 2; equation: der(x) = 3 * y; der(y) = -3 * x; end;";
    assert_eq!(verdicts(circle, &[], &["x <= 2.1", "x <= 1.99"]), ["proved", "falsified"]);
}

/// x is 1 - exp(-t), so it passes a window that is a millionth wide just after ln 2.
const WINDOW: &str = "discrete D value: real x = 0, seen = 0; state:
    initial state a catch equation der(x) = 1 - x; end;
    when x >= 0.5 and x <= 0.500001 then seen = time; transition(b); end; end; state b end; end;";

#[test]
fn no_state_event_is_stepped_over() {
    assert_eq!(verdicts(WINDOW, &[], &["seen < 0.6931"]), ["falsified"]);
    assert_ne!(verdicts(WINDOW, &["-t", "2"], &["seen < 0.6932"]), ["falsified"]);
}

fn last_row(sheet: &Value) -> Vec<f64> {
    let row = sheet["rows"].as_array().unwrap().last().unwrap().as_array().unwrap();
    row.iter().map(|cell| cell.as_str().unwrap().parse().unwrap_or(f64::NAN)).collect()
}

#[test]
fn a_simulation_controls_its_error_and_locates_crossings() {
    let row = last_row(&run("simulate", WINDOW, &["--ticks", "20"]).json());
    assert!((row[3] - 2f64.ln()).abs() < 1e-7, "{row:?}");
    let drag = "continuous C value: real v = 0; equation: der(v) = 1 - v ^ 2; end;";
    let row = last_row(&run("simulate", drag, &["--ticks", "20"]).json());
    assert!(row[1] > 0.5 && (row[2] - row[1].tanh()).abs() < 1e-7, "{row:?}");
}

#[test]
fn what_continuous_time_cannot_do_is_refused() {
    let scratch = Scratch::new();
    let proof = scratch.path("proof.json");
    run("check", WINDOW, &["-p", "x <= 1", "--certificate", &proof]).assert_refused(&["--step"]);
    run("check", WINDOW, &["-p", "!once(x > 0.2)"]).assert_refused(&["not linear in time"]);
    run("settle", WINDOW, &["--signal", "x"]).assert_refused(&["--step"]);
}

#[test]
fn a_proof_names_the_frozen_input_of_a_rate_and_the_limit_of_time() {
    let notes = |model, claim| {
        let report = run("check", model, &["-p", claim, "--verdicts-only"]).json();
        report["properties"][0]["notes"].to_string()
    };
    let lag =
        "continuous C value: real x = 0; port: input real u = 1; equation: der(x) = u - x; end;";
    assert!(notes(lag, "x <= 2").contains("the input `u` being frozen"));
    // The falls take 1, 1, 1/2, 1/4 and so on.
    let ball = "continuous C value: real h = 1, v = 0; equation: der(h) = v; der(v) = -2;
        when h <= 0 then v = -v / 2; end; end;";
    assert!(notes(ball, "h <= 1.5").contains("time stops near 3,"));
}

#[test]
fn a_rate_from_a_range_is_covered() {
    let model = "discrete D value: real x = 0, rate = 2; state: initial state a
        when entry() then x = 0; rate = random(2, 3); statehold(4); end;
        catch equation der(x) = rate; end; when timeover() then transition(a); end; end; end;";
    assert_eq!(verdicts(model, &[], &["x <= 12", "x <= 11.9"]), ["proved", "falsified"]);
}

#[test]
fn each_case_study_is_proved_and_its_faulty_variant_caught() {
    for name in ["takeoff", "attitude", "defence"] {
        for (variant, code) in [("", 0), ("_faulty", 1)] {
            let model = example(&format!("x/{name}{variant}.x"));
            let run = deferent(&["check", &model, "--verdicts-only"]);
            assert_eq!(run.code, code, "{run:#?}");
        }
    }
}

#[test]
fn bounds_on_a_held_input_are_no_dead_end() {
    let run = deferent(&["check", &example("x/attitude.x"), "--only", "fin_within_travel"]);
    assert_eq!((run.code, run.stderr.as_str()), (0, ""), "{run:#?}");
}
