//! What `check` answers besides invariants: faults, reachability, liveness, vacuity and needs.

use deferent_needs::needs;
use serde_json::{Value, json};

use crate::command_line::ARBITER;
use crate::harness::{Run, Scratch, deferent, example, shared};

const SHARE: &str = "examples/properties/share.xml";

fn check(model: &str, rest: &[&str]) -> Run {
    deferent(&[&["check", model, "--json", "-t", "60"], rest].concat())
}

/// The gate without its property file, and with `extra` at its top level.
fn gate(scratch: &Scratch, extra: &str) -> String {
    let text = std::fs::read_to_string(example("properties/gate.xml")).unwrap();
    scratch.file("gate.xml", text.replacen("<doc>", &format!("{extra}<doc>"), 1))
}

fn first(run: &Run) -> Value {
    run.json()["properties"][0].clone()
}

/// The earliest tick of a falsified property.
fn first_failure(run: &Run) -> Option<u64> {
    let json = run.json();
    let failed = json["properties"].as_array()?.iter().filter(|p| p["verdict"] == "falsified");
    failed.filter_map(|property| property["depth"].as_u64()).min()
}

#[test]
fn a_plain_check_finds_faults_or_proves_that_there_are_none() {
    let faulty = check(SHARE, &[]);
    assert_eq!((faulty.code, first_failure(&faulty)), (1, Some(6)));
    assert_eq!(first(&faulty)["kind"], "fault");
    assert!(first(&faulty)["place"].as_str().unwrap().contains("share.xml:"));
    let sound = deferent(&["check", SHARE, "--set", "leaving=-1"]);
    assert!(sound.code == 0 && sound.stdout.contains("no run-time fault is possible"), "{sound:?}");
}

#[test]
fn overflow_is_a_fault_on_request() {
    let growing = ["--set", "leaving=-1000000000"];
    assert_eq!(check(SHARE, &growing).code, 0);
    let watched = ["--overflow", "--only", "32-bit overflow in Takers"];
    assert_eq!(check(SHARE, &[&growing[..], &watched].concat()).verdicts(), ["falsified@2"]);
}

#[test]
fn only_a_fault_in_the_cone_is_reported_beside_a_property() {
    assert_eq!(check(SHARE, &["-p", "Share.output <= 100"]).verdicts(), ["proved", "falsified@6"]);
    assert_eq!(check(SHARE, &["-p", "Clock.output >= 0"]).verdicts(), ["proved"]);
}

#[needs(shared)]
#[test]
fn every_probe_that_throws_is_caught_in_that_tick() {
    let folder = shared("moml/actors");
    let mut caught = 0;
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path().display().to_string();
        // Two probes record accidents of Ptolemy II's scheduler.
        let Some(stem) = path.strip_suffix(".error.txt").filter(|s| !s.ends_with("firedTooEarly"))
        else {
            continue;
        };
        let error = std::fs::read_to_string(&path).unwrap();
        let Some(tick) = error.lines().next().unwrap().strip_prefix("phase: tick ") else {
            continue;
        };
        assert_eq!(first_failure(&check(&format!("{stem}.xml"), &[])), tick.parse().ok(), "{stem}");
        caught += 1;
    }
    assert!(caught > 20);
}

#[test]
fn unreachable_states_and_transitions_are_listed() {
    let scratch = Scratch::new();
    let unreachable = |hold| {
        let json = check(&gate(&scratch, ""), &["--set", hold]).json();
        json["unreachable"]
            .as_array()
            .unwrap()
            .iter()
            .map(|part| part["name"].clone())
            .collect::<Value>()
    };
    assert_eq!(unreachable("hold=3"), json!(["jammed", "open -> jammed [timer > hold]"]));
    let stuck = json!(["open -> open [timer < hold]", "open -> closed [timer == hold]"]);
    assert_eq!(unreachable("hold=-1"), stuck);
    assert_eq!(check(&gate(&scratch, ""), &["--verdicts-only"]).json()["unreachable"], json!([]));
}

#[test]
fn the_file_beside_a_model_is_picked_up() {
    let run = check(&example("properties/gate.xml"), &["-p", "tick >= 0"]);
    let names: Value =
        run.json()["properties"].as_array().unwrap().iter().map(|p| p["name"].clone()).collect();
    assert_eq!(names, json!(["tick >= 0", "asked", "prompt", "counted", "busy", "closes"]));
    assert_eq!(run.code, 0, "{run:#?}");
}

#[test]
fn a_property_can_live_in_the_model() {
    let scratch = Scratch::new();
    let parameter = r#"<property name="property quick" class="ptolemy.data.expr.StringParameter" value="Gate.timer &lt; 2"/>"#;
    let found = first(&check(&gate(&scratch, parameter), &[]));
    assert!(found["name"].as_str().unwrap().contains("quick") && found["verdict"] == "falsified");
}

#[test]
fn each_kind_of_statement_can_hold_and_fail() {
    let cases = [
        ("grant_a -> prev(request_a)", "proved"),
        ("grant_a -> prev(request_b)", "falsified"),
        ("grant_b -> once(request_b)", "proved"),
        ("grant_b -> historically(request_b)", "falsified"),
        ("grant_b -> since(!grant_a, prev(request_b))", "proved"),
        ("grant_b -> since(request_b, grant_a)", "falsified"),
        ("within(2, request_b, grant_b || !request_b)", "proved"),
        ("within(1, request_b, grant_b || !request_b)", "falsified"),
        ("reach grant_b && prev(grant_a)", "proved"),
        ("reach grant_a && grant_b", "falsified"),
        ("eventually grant_b || !request_b", "proved"),
        ("leads_to request_b, grant_b || !request_b", "proved"),
    ];
    let arguments: Vec<&str> = cases.iter().flat_map(|case| ["-p", case.0]).collect();
    for (verdict, (text, expected)) in check(ARBITER, &arguments).verdicts().iter().zip(cases) {
        assert_eq!(verdict.split('@').next(), Some(expected), "{text}");
    }
}

#[test]
fn a_liveness_counterexample_is_a_lasso() {
    let starved = first(&check(ARBITER, &["-p", "leads_to request_b, grant_b"]));
    assert_eq!(starved["verdict"], "falsified");
    let rows = starved["trace"]["rows"].as_array().unwrap();
    let looping = &rows[starved["loop_start"].as_u64().unwrap() as usize..];
    assert_eq!(starved["trace"]["columns"][2], "grant_b");
    assert!(!looping.is_empty() && looping.iter().all(|row| row[2] == "false"), "{starved}");
    let patient = "prev(request_b) && !grant_b -> request_b";
    assert_eq!(check(ARBITER, &["-p", "leads_to request_b, grant_b", "--assume", patient]).code, 0);
}

#[test]
fn the_lack_of_a_lasso_proves_nothing_on_infinite_state() {
    let scratch = Scratch::new();
    let ramp = "(declare-fun x () Int)\n(declare-fun y () Int)\n(define-fun s () Int (! x :next y))\n\
                (define-fun i () Bool (! (= x 0) :init true))\n\
                (define-fun t () Bool (! (= y (+ x 1)) :trans true))\n";
    let model = scratch.file("ramp.vmt", ramp);
    assert_eq!(check(&model, &["-p", "eventually x == 5"]).verdicts(), ["proved"]);
    let never = deferent(&["check", &model, "-p", "eventually x < 0", "-t", "1", "--json"]);
    assert_eq!(never.verdicts(), ["unknown"]);
}

#[needs(shared)]
#[test]
fn justice_properties_get_the_published_verdicts() {
    let folder = shared("hwmcc/liveness");
    let index = std::fs::read_to_string(format!("{folder}/index.tsv")).unwrap();
    for file in ["counter.aig", "mutex.aig", "ring.aig", "short.aig", "srg5.aig"] {
        let rows = index.lines().filter(|row| row.starts_with(file));
        let expected: Vec<bool> = rows.map(|row| row.contains("holds")).collect();
        let verdicts = check(&format!("{folder}/{file}"), &[]).verdicts();
        assert!(!verdicts.contains(&"unknown".to_owned()), "{file}");
        assert_eq!(verdicts.iter().map(|v| v == "proved").collect::<Vec<_>>(), expected, "{file}");
    }
}

#[test]
fn empty_proofs_are_warned_of() {
    let warning = |property, assumptions: &[&str]| {
        let assumed = assumptions.iter().flat_map(|assumption| ["--assume", assumption]);
        let run = check(ARBITER, &["-p", property].into_iter().chain(assumed).collect::<Vec<_>>());
        assert_eq!(run.code, 0);
        (run.stderr.clone(), first(&run)["vacuous"] == true)
    };
    let (text, is_vacuous) = warning("false", &["request_a", "!request_a"]);
    assert!(text.contains("contradict each other") && is_vacuous, "{text}");
    let (text, is_vacuous) = warning("grant_a && grant_b -> false", &[]);
    assert!(text.contains("`grant_a && grant_b` can never hold") && is_vacuous, "{text}");
    let (text, _) = warning("true", &["grant_a -> request_b", "grant_a -> !request_b"]);
    assert!(text.contains("dead end") && text.contains("tick 1"), "{text}");
    let (text, is_vacuous) = warning("eventually false", &["tick < 3"]);
    assert!(text.contains("every run ends") && is_vacuous, "{text}");
    let sound = warning("grant_a -> prev(request_a)", &["request_a != grant_a", "request_b"]);
    assert_eq!(sound, (String::new(), false));
}

#[test]
fn explain_leaves_out_what_a_proof_does_not_need() {
    let scratch = Scratch::new();
    let needs = |rest: &[&str]| {
        first(&check(&gate(&scratch, ""), &[rest, &["--explain"]].concat()))["needs"].clone()
    };
    let assumed =
        ["-p", "state(Gate) == \"closed\"", "--assume", "tick >= 0", "--assume", "!request"];
    assert_eq!(needs(&assumed), json!({"actors": ["Gate"], "assumptions": ["!request"]}));
    let rising = needs(&["-p", "present(Openings.output) -> Openings.output > 0"]);
    assert_eq!(rising["actors"], json!(["Gate", "Openings"]));
    let bounded = check(SHARE, &["-p", "Share.output <= 100 || Takers.output < 1", "--explain"]);
    assert_eq!(first(&bounded)["needs"]["actors"], json!(["Share"]));
}

#[test]
fn a_counterexample_says_when_absence_is_to_blame() {
    let scratch = Scratch::new();
    let notes =
        |property| first(&check(&gate(&scratch, ""), &["-p", property]))["notes"].to_string();
    assert!(notes("Openings.output > 0").contains("present(Openings.output) -> "));
    assert_eq!(notes("present(Openings.output) -> Openings.output < 2"), "[]");
    assert_eq!(notes("present(Openings.output) && Openings.output > 0"), "[]");
}

#[test]
fn an_ideal_counterexample_is_replayed_with_machine_numbers() {
    let recurs = |property| {
        let run = check(SHARE, &["--set", "leaving=-1000000000", "-p", property]);
        first(&run)["recurs_with_machine_numbers"].clone()
    };
    assert_eq!(recurs("Takers.output < 2000000000"), true);
    assert_eq!(recurs("Takers.output < 3000000000"), false);
}

#[needs(shared)]
#[test]
fn the_traffic_light_never_shows_two_greens() {
    for dialect in ["verification", "v8"] {
        let model = shared(&format!("moml/public/{dialect}/SimpleTrafficLight.xml"));
        let run = check(&model, &["-p", "!(Cgrn == 1 && Pgrn == 1)", "-p", "Pgrn == 0"]);
        let verdicts = run.verdicts();
        assert!(
            verdicts.len() == 2 && verdicts[0] == "proved" && verdicts[1].starts_with("falsified")
        );
        let failure = &run.json()["properties"][1];
        assert_eq!(failure["recurs_with_machine_numbers"], true);
        assert_eq!(failure["trace"]["rows"].as_array().unwrap().last().unwrap()[1], "1");
    }
}

#[test]
fn an_assumption_on_a_held_input_is_a_dead_end_only_if_another_forbids_that_input() {
    let scratch = Scratch::new();
    let model = scratch.file("hold.aag", "aag 2 1 1 0 0\n2\n4 2 1\ni0 given\nl0 held\n");
    let check = ["check", &model, "-p", "held", "--assume", "held"];
    assert_eq!(deferent(&check).stderr, "");
    let run = deferent(&[&check[..], &["--assume", "!given"]].concat());
    assert!(run.stderr.contains("dead end"), "{run:?}");
}
