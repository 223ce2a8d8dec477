//! `deferent ranges`, for signals and for a parameter.

use deferent::model::LoadOptions;
use deferent::{Cancel, Limits, RangeOptions, Session};
use serde_json::{Value, json};

use crate::harness::{Run, Scratch, deferent, example};

/// With a time limit the search goes on until all is decided, however busy the machine is.
fn ranges(model: &str, rest: &[&str]) -> Run {
    deferent(&[&["ranges", model, "--json", "-t", "120"], rest].concat())
}

fn signal(run: &Run, name: &str) -> Value {
    let all = run.json()["signals"].as_array().unwrap().clone();
    all.into_iter()
        .find(|signal| signal["name"] == name)
        .unwrap_or_else(|| panic!("{name} in {run:?}"))
}

/// An end as `<= 3`, `< 3` or `none`, with `!` if a run reaches it.
fn end(signal: &Value, side: &str) -> String {
    let Some(value) = signal[side]["bound"]["value"].as_str() else { return "none".to_owned() };
    let relation = if signal[side]["bound"]["strict"] == true { "<" } else { "<=" };
    format!("{relation} {value}{}", if signal[side]["reached"] == true { "!" } else { "" })
}

fn ends(run: &Run, name: &str) -> [String; 2] {
    ["lower", "upper"].map(|side| end(&signal(run, name), side))
}

#[test]
fn a_model_without_a_property_gets_exact_ranges_and_a_wrong_one_gets_wider_ones() {
    let model = example("moml/crossing.xml");
    let right = ranges(&model, &[]);
    assert_eq!((right.code, &right.json()["stopped"]), (0, &json!(false)));
    assert_eq!(ends(&right, "Cars.count"), ["<= 0!", "<= 20!"]);
    assert_eq!(ends(&right, "Walkers.count"), ["<= 0!", "<= 8!"]);
    let cars = signal(&right, "Cars.@state");
    assert_eq!(
        (&cars["values"], &cars["no_other_value"]),
        (&json!(["green", "yellow", "red"]), &json!(true))
    );

    let wrong = ranges(&model, &["--signal", "Walkers.count", "--set", "walkTime=11"]);
    assert_eq!(ends(&wrong, "Walkers.count"), ["<= 0!", "<= 11!"]);

    let unpressed = ranges(&model, &["--assume", "!present(button)"]);
    assert_eq!(signal(&unpressed, "Cars.@state")["values"], json!(["green"]));
    let clear = signal(&unpressed, "Cars.clear");
    assert_eq!((&clear["values"], &clear["no_other_value"]), (&json!([]), &json!(true)));
}

#[test]
fn a_limit_that_no_run_reaches_is_strict_and_growth_has_no_bound() {
    let converging = ranges(&example("settle/feedback.xml"), &["--signal", "Sum.output"]);
    assert_eq!(ends(&converging, "Sum.output"), ["<= 1.0!", "< 2.0"]);
    assert_eq!(signal(&converging, "Sum.output")["upper"]["furthest"], "1.99999");

    let diverging = ["--signal", "Sum.output", "--set", "gain=1.5"];
    let diverging = ranges(&example("settle/feedback.xml"), &diverging);
    assert_eq!(ends(&diverging, "Sum.output"), ["<= 1.0!", "none"]);
}

/// A register jumps to `rare` on one input in 65,536, which no random run finds.
#[test]
fn a_value_that_simulation_misses_is_found_in_unsigned_words() {
    let scratch = Scratch::new();
    let circuit = scratch.file(
        "rare.btor2",
        "1 sort bitvec 16\n2 sort bitvec 1\n3 input 1 key\n4 state 1 level\n5 zero 1\n6 init 1 4 5\n\
         7 constd 1 12345\n8 eq 2 3 7\n9 constd 1 40000\n10 constd 1 31\n11 and 1 3 10\n\
         12 ite 1 8 9 11\n13 next 1 4 12\n",
    );
    assert_eq!(ends(&ranges(&circuit, &["--signal", "level"]), "level"), ["<= 0!", "<= 40000!"]);
}

#[test]
fn ranges_stop_at_a_fault_and_rest_on_no_bound_that_is_passed() {
    let faulty = ranges(&example("properties/share.xml"), &[]);
    assert_eq!(
        signal(&faulty, "Share.output")["values"],
        json!(["16", "20", "25", "33", "50", "100"])
    );
    assert!(faulty.json()["notes"].to_string().contains("division by zero in Share (tick 6)"));

    let small = ["--signal", "Door.inside", "--set", "queueCapacity=1"];
    let overflowing = ranges(&example("moml/server.xml"), &small);
    assert_eq!(ends(&overflowing, "Door.inside"), ["none", "none"]);
    assert!(signal(&overflowing, "Door.inside")["doubt"].to_string().contains("queueCapacity"));
}

#[test]
fn a_stopped_search_gives_what_runs_have_shown_and_no_bound() {
    let stop = Cancel::default();
    let session = Session::new(&deferent::registry(), Limits::default().cancel(stop.clone()));
    let model = session.load(example("moml/crossing.xml"), &LoadOptions::default()).unwrap();
    let mut options = RangeOptions::default();
    options.signals.push("Cars.count".to_owned());
    // The first news comes after the random runs, and before any proof.
    let report = session.ranges(model, &options, &mut |_| stop.cancel()).unwrap();
    let upper = report.signals[0].upper.as_ref().unwrap();
    assert!(report.was_stopped);
    assert_eq!((upper.furthest.as_deref(), &upper.bound), (Some("20"), &None));

    let at_once = deferent(&["ranges", &example("moml/crossing.xml"), "-t", "0"]);
    assert!(
        at_once.code == 3 && at_once.stdout.contains("0 of 5 signals bounded; stopped"),
        "{at_once:?}"
    );
}

#[test]
fn a_parameter_has_the_same_interval_from_a_safe_and_from_a_wrong_value() {
    let model = example("moml/crossing.xml");
    let short = ["--set", "minimumGreen=1", "--set", "redTime=3"];
    for (setting, code, verdict) in [("walkTime=2", 0, "proved"), ("walkTime=6", 1, "falsified")] {
        let question = ["--parameter", "walkTime", "--only", "safe", "--set", setting];
        let run = ranges(&model, &[&short[..], &question].concat());
        let answer = run.json();
        assert_eq!((run.code, &answer["verdict"]), (code, &json!(verdict)));
        assert_eq!(
            answer["proved"],
            json!({"lower": null, "upper": {"value": "3", "strict": false}})
        );
        assert_eq!((&answer["below"], &answer["above"]["value"]), (&Value::Null, &json!("4")));
        assert_eq!(answer["above"]["trace"]["parameters"], json!({"walkTime": "4"}));
    }
}

#[test]
fn a_real_parameter_has_an_open_and_a_closed_end() {
    let scratch = Scratch::new();
    let model = scratch.file(
        "level.x",
        "discrete Level\nparameter:\n    real offset = 1;\nvalue:\n    real level = 2 * offset;\n\
         state:\n    initial state only\n    end;\nend;\n",
    );
    let question =
        ["ranges", &model, "--parameter", "offset", "-p", "level > -3 && level <= 5", "-t", "120"];
    let text = deferent(&question).stdout;
    assert!(text.contains("proved     for offset in (-1.5, 2.5]"), "{text}");
    assert!(
        text.contains("falsified  for offset = -1.5:") && text.contains("offset = 2.501:"),
        "{text}"
    );
}

#[test]
fn wrong_names_and_questions_are_refused() {
    let model = example("moml/crossing.xml");
    ranges(&model, &["--signal", "Cars.cuont"]).assert_refused(&["Cars.count"]);
    ranges(&model, &["--parameter", "walktime"]).assert_refused(&["no parameter", "walkTime"]);
    ranges(&model, &["--parameter", "walkTime", "--set", "walkTime=?"])
        .assert_refused(&["to start from"]);
    ranges(&model, &["--parameter", "walkTime", "--only", "walking"])
        .assert_refused(&["needs an invariant"]);
    ranges(&model, &["-p", "true"]).assert_refused(&["--parameter"]);
    ranges(&example("x/tank.x"), &[]).assert_refused(&["--step"]);
}
