//! X models, from the command line.

use std::process::Command;

use deferent_needs::needs;

use crate::harness::{Run, Scratch, deferent, example, shared};

/// The verdicts of the first `count` properties, without their ticks.
fn verdicts(run: &Run, count: usize) -> Vec<String> {
    run.verdicts()
        .iter()
        .take(count)
        .map(|verdict| verdict.split('@').next().unwrap().to_owned())
        .collect()
}

fn check(model: &str, options: &[&str], properties: &[&str]) -> Run {
    let mut arguments = vec!["check", model, "--json", "-t", "120"];
    arguments.extend(
        options.iter().copied().chain(properties.iter().flat_map(|property| ["-p", property])),
    );
    deferent(&arguments)
}

/// Checks properties that each start with their verdict: `+` for proved and `-` for falsified.
#[track_caller]
fn assert_verdicts(model: &str, options: &[&str], claims: &[&str]) -> Run {
    let run = check(model, options, &claims.iter().map(|claim| &claim[2..]).collect::<Vec<_>>());
    let expected: Vec<&str> = claims
        .iter()
        .map(|claim| if claim.starts_with('+') { "proved" } else { "falsified" })
        .collect();
    assert_eq!(verdicts(&run, claims.len()), expected, "{}", run.stdout);
    run
}

#[test]
fn each_case_study_is_proved_and_its_faulty_variant_caught() {
    for (name, step) in [("tank", "2"), ("watchdog", "1"), ("circuit", "0.01")] {
        let sound = check(&example(&format!("x/{name}.x")), &["--step", step], &[]);
        assert_eq!(sound.code, 0, "{sound:#?}");
        assert!(sound.verdicts().len() >= 2);
        assert_eq!(sound.json()["notes"].to_string().contains("discretised"), name != "watchdog");
        let faulty = check(&example(&format!("x/{name}_faulty.x")), &["--step", step], &[]);
        assert_eq!(faulty.code, 1, "{faulty:#?}");
    }
}

#[test]
fn the_circuit_converges_to_its_closed_form() {
    let error = |steps: usize| {
        let (step, ticks) = ((1.0 / steps as f64).to_string(), (steps + 1).to_string());
        let run =
            deferent(&["simulate", &example("x/circuit.x"), "--step", &step, "--ticks", &ticks]);
        let mut table = csv::Reader::from_reader(run.stdout.as_bytes());
        let column =
            table.headers().unwrap().iter().position(|name| name == "capacitor.v").unwrap();
        let errors = table.records().map(Result::unwrap).map(|row| {
            let (time, voltage): (f64, f64) =
                (row[1].parse().unwrap(), row[column].parse().unwrap());
            (voltage - 5.0 * (1.0 - (-time).exp())).abs()
        });
        errors.fold(0.0, f64::max)
    };
    // Euler's error at t = RC is 5 h / 2e, to first order.
    for steps in [10, 100, 1000] {
        assert!((error(steps) * steps as f64 - 0.92).abs() < 0.05, "{steps}: {}", error(steps));
    }
}

#[test]
fn fischer_is_safe_only_if_the_wait_outlasts_the_write() {
    let scratch = Scratch::new();
    let generator = example("../benchmarks/fischer/generate.py");
    assert!(
        Command::new("python3")
            .args([&generator, &scratch.path(""), "2", "4"])
            .status()
            .unwrap()
            .success()
    );
    let code = |write, wait| {
        check(&scratch.path("fischer_2.x"), &["--set", write, "--set", wait], &[]).code
    };
    assert_eq!(code("write=1", "wait=2"), 0);
    assert_eq!(code("write=2", "wait=1"), 1);
    assert_eq!(code("write=1", "wait=1"), 1);
    let swapped = ["--set", "write=2", "--set", "wait=1", "--only", "mutual_exclusion"];
    assert_eq!(check(&scratch.path("fischer_4.x"), &swapped, &[]).code, 1);
}

#[test]
fn one_controller_gets_the_same_verdicts_in_x_and_in_moml() {
    let claims = [
        r#"+ state(Gate) != "jammed""#,
        "+ Gate.timer <= hold",
        "- Gate.timer < hold",
        r#"+ present(Gate.opened) -> state(Gate) == "opening""#,
        r#"- state(Gate) == "closed" -> Gate.timer == 0"#,
    ];
    for model in ["x/gate.x", "properties/gate.xml"] {
        assert_verdicts(&example(model), &[], &claims);
        assert_verdicts(&example(model), &["--set", "hold=-1"], &[r#"- state(Gate) != "jammed""#]);
    }
}

#[test]
fn properties_are_checked_between_events() {
    let claims = [
        "+ temperature >= 18",
        "- temperature > 18",
        "- temperature != 21.3",
        "+ time == 0.25 -> temperature == 20.5",
    ];
    assert_verdicts(&example("x/thermostat.x"), &[], &claims);
}

#[needs(shared)]
#[test]
fn a_long_hold_costs_one_step() {
    let source = shared("xlang/spec/LiquidSource.x");
    let run = check(
        &source,
        &[],
        &["present(qOut) -> qOut < 0.06", "present(qOut) -> time == 0 || time == 150"],
    );
    assert_eq!(run.verdicts(), ["falsified@1", "proved"]);
}

#[test]
fn open_inputs_and_random_numbers_take_every_value_at_any_time() {
    let scratch = Scratch::new();
    let model = scratch.file(
        "m.x",
        r#"discrete M value: real r = 2, at = 0; string last = "none"; port: event input string u;
           state: initial state s when receive(u) then r = random(2, 3, 0); at = time; last = u; end; end; end;"#,
    );
    let claims = [
        "+ r >= 2 && r <= 3",
        "- r != 3",
        "- at != 0.123",
        "+ at <= time",
        r#"- last == "none" || last == """#,
    ];
    assert_verdicts(&model, &[], &claims);
}

#[test]
fn an_agent_is_a_black_box_and_a_run_through_it_says_so() {
    let scratch = Scratch::new();
    scratch
        .file("Pilot.x", "agent Pilot port: event output int order; plan fly climb(); end; end;");
    scratch.file("top.xl", "couple Top import Pilot; part: Pilot pilot; Limiter limiter; connection: connect(pilot.order, limiter.u); end;");
    scratch.file("parts.x", "discrete Limiter value: int n = 0; port: event input int u; state: initial state s when receive(u) then n = min(u, 5); end; end; end;");
    let run = assert_verdicts(&scratch.path(""), &[], &["+ limiter.n <= 5", "- limiter.n >= 0"]);
    assert!(run.json()["properties"][1]["notes"].to_string().contains("agent `pilot`"));
}

#[test]
fn a_plain_check_finds_faults_or_proves_that_there_is_none() {
    let scratch = Scratch::new();
    let model = scratch.file(
        "m.x",
        "discrete M parameter: real floor = 1; value: real t = 1; port: event input real u;
         state: initial state s when entry() then statehold(t); end;
         when timeover() then transition(s); end; when receive(u) then t = max(u, floor); end; end; end;",
    );
    let falsified = |floor| {
        let run = check(&model, &["--set", floor, "--set", "@rounds=5"], &[]).json();
        assert_eq!(run["properties"].as_array().unwrap().len(), 2);
        let found = run["properties"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|fault| fault["verdict"] != "proved");
        found
            .map(|fault| format!("{} {}", fault["verdict"], fault["name"]))
            .collect::<Vec<_>>()
            .join("\n")
    };
    assert_eq!(falsified("floor=1"), "");
    assert!(falsified("floor=0").starts_with(r#""falsified" "M@3:15: endless events"#));
    assert!(falsified("floor=-1").starts_with(r#""falsified" "M@2:51: negative hold time"#));
}

#[test]
fn imports_are_found_on_the_class_path() {
    let (library, scratch) = (Scratch::new(), Scratch::new());
    std::fs::create_dir(library.path("parts")).unwrap();
    library.file("parts/Ramp.x", "continuous Ramp value: real x = 0; equation: der(x) = 2; end;");
    let model = scratch.file("m.x", "couple Top import parts.Ramp as R; part: R r; end;");
    deferent(&["check", &model]).assert_refused(&["no class `R`"]);
    assert_verdicts(&model, &["--class-path", &library.path("")], &["+ r.x == 2 * time"]);
}

#[test]
fn a_function_can_be_checked_by_itself() {
    let scratch = Scratch::new();
    let model = scratch.file(
        "f.x",
        "function f port: input int a; output int b; action: b = b + 2 * abs(a); end;",
    );
    assert_verdicts(&model, &[], &["+ b >= a", "- b != 6"]);
}

#[test]
fn outside_events_cannot_hold_time_still() {
    let scratch = Scratch::new();
    let model = scratch.file(
        "m.x",
        "discrete M port: event input int u; state: initial state a when entry() then statehold(1); end;
         when timeover() then transition(b); end; end; state b end; end;",
    );
    let run = deferent(&[
        "check",
        &model,
        "--json",
        "-e",
        "bmc",
        "--bound",
        "6",
        "-p",
        r#"eventually state(M) == "b""#,
        "-p",
        "eventually present(u)",
    ]);
    assert_eq!(verdicts(&run, 2), ["unknown", "falsified"]);
}
