//! `--replay`: a copy of the model that runs a counterexample in Ptolemy II.
//!
//! The copies in `frontends/tests/recorded` were run in Ptolemy II, and their traces lie beside
//! them. If a change alters one, record it again.

use deferent::model::LoadOptions;
use deferent::{CheckOptions, Limits, Questions, Session};

use crate::harness::{Run, Scratch, deferent, example};
use crate::simulation::column;

const CHOICES: &str = "tests/models/choices.xml";
/// These leave one run, so that the copy is the same whichever engine finds it.
const ONE_RUN: [&str; 5] = [
    "stride == 3",
    "present(bonus) == (tick == 1 || tick == 3)",
    "present(bonus) -> bonus == 10 * tick",
    "Fair.Toss.output == (tick < 2) && Bent.Toss.output == (tick == 3)",
    "Walker.step == (tick == 1 || tick == 3 ? -3 : 3)",
];

fn check(model: &str, copy: &str, property: &str, rest: &[&str]) -> Run {
    let question =
        ["check", model, "-p", property, "--only", property, "--json", "--verdicts-only"];
    deferent(&[&question[..], &["--replay", copy], rest].concat())
}

fn read(path: &str) -> String {
    std::fs::read_to_string(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

/// Asserts that `copy` is the recorded one, and that Ptolemy II showed these columns of the run.
#[track_caller]
fn assert_recorded(copy: &str, name: &str, run: &Run, columns: &[&str]) {
    let recorded = format!("frontends/tests/recorded/{name}");
    assert_eq!(read(copy), read(&format!("{recorded}.xml")));
    let (ptolemy, json) = (read(&format!("{recorded}.trace.csv")), run.json());
    let table = &json["properties"][0]["trace"];
    for name in columns {
        let position =
            table["columns"].as_array().unwrap().iter().position(|c| c == name).expect(name);
        let rows = table["rows"].as_array().unwrap().iter();
        let cells: Vec<&str> = rows.map(|row| row[position].as_str().unwrap()).collect();
        let shown = column(&ptolemy, name);
        assert_eq!(shown.split(' ').take(cells.len()).collect::<Vec<_>>(), cells, "{name}");
    }
}

#[test]
fn ptolemy_repeats_inputs_draws_choices_and_open_parameters() {
    let scratch = Scratch::new();
    let copy = scratch.path("copy.xml");
    let mut options = vec!["--set", "stride=?"];
    options.extend(ONE_RUN.iter().flat_map(|assumption| ["--assume", assumption]));
    let run = check(CHOICES, &copy, "Total.output < 43", &options);
    assert_eq!((run.code, run.verdicts()), (1, vec!["falsified@4".to_owned()]), "{run:?}");
    let columns = ["Total.output", "Walker.step", "Fair.Toss.output", "Bent.Toss.output"];
    assert_recorded(&copy, "replay_of_choices", &run, &columns);
}

#[test]
fn ptolemy_repeats_random_times() {
    let scratch = Scratch::new();
    let (model, copy) = (example("moml/server.xml"), scratch.path("copy.xml"));
    let delays = ["--assume", "Arrivals.delay == (tick == 0 ? 0.25 : 0.5)"];
    let run = check(&model, &copy, "Door.inside < 3", &delays);
    assert_eq!(run.code, 1, "{run:?}");
    assert_recorded(&copy, "replay_of_server", &run, &["Arrivals.output", "Door.admitted"]);
}

#[test]
fn the_copy_of_a_wrong_model_fails_on_its_only_run_and_a_right_model_has_none() {
    let scratch = Scratch::new();
    let (model, copy) = (example("moml/crossing.xml"), scratch.path("copy.xml"));
    let safe = r#"!(state(Cars) == "green" && state(Walkers) == "walk")"#;
    let shorter = ["--set", "minimumGreen=1", "--set", "redTime=2"];
    let right = check(&model, &copy, safe, &[&shorter[..], &["--set", "walkTime=2"]].concat());
    assert!(right.code == 0 && right.stderr.contains("is not written"), "{right:?}");
    assert!(!std::path::Path::new(&copy).exists());

    let wrong = check(&model, &copy, safe, &[&shorter[..], &["--set", "walkTime=3"]].concat());
    assert_eq!(wrong.code, 1);
    assert_eq!(deferent(&["inspect", &copy, "--json"]).json()["inputs"], serde_json::json!([]));
    assert_eq!(deferent(&["check", &copy, "-p", safe, "--json"]).verdicts(), wrong.verdicts());
}

#[test]
fn a_file_is_replayed_as_people_save_it() {
    let scratch = Scratch::new();
    let text = read(CHOICES).replace("Walker", "Läufer &amp; Co");
    let latin = text.replace("UTF-8", "ISO-8859-1").chars().map(|c| c as u8).collect();
    let utf16 = "\u{feff}"
        .encode_utf16()
        .chain(text.replace("UTF-8", "UTF-16").encode_utf16())
        .flat_map(u16::to_le_bytes)
        .collect();
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes();
    let bare = text.split_once('\n').unwrap().1.into();
    let property = "`Läufer & Co.place` > -2";
    for bytes in [latin, utf16, windows, bare] as [Vec<u8>; 4] {
        let copy = scratch.path("copy.xml");
        let run = check(&scratch.file("model.xml", bytes), &copy, property, &[]);
        assert!(run.code == 1 && read(&copy).is_ascii(), "{run:?}");
        assert_eq!(
            deferent(&["check", &copy, "-p", property, "--json"]).verdicts(),
            run.verdicts()
        );
    }
}

#[test]
fn what_cannot_be_replayed_is_refused_by_name() {
    let scratch = Scratch::new();
    let copy = scratch.path("copy.xml");
    let circuit = check(&example("properties/arbiter.btor2"), &copy, "!grant_b", &[]);
    circuit.assert_refused(&["`btor2` cannot be replayed", "--csv"]);
    assert_eq!(circuit.stdout, "", "it is refused before the search");

    check(CHOICES, &copy, "present(bonus) -> bonus < 4000000000", &[])
        .assert_refused(&["ideal numbers"]);
    check(CHOICES, &copy, "false", &["--free", "Walker.step"])
        .assert_refused(&["cut at `Walker.step`"]);
    check(CHOICES, CHOICES, "false", &[]).assert_refused(&["it is also the model"]);

    let unknown = read(CHOICES).replace("lib.Accumulator\"/>", "lib.Strange\"><port name=\"input\"><property name=\"input\"/><property name=\"multiport\"/></port><port name=\"output\"><property name=\"output\"/></port></entity>");
    let guess = check(
        &scratch.file("unknown.xml", unknown),
        &copy,
        "!present(Total.output)",
        &["--abstract-unknown"],
    );
    guess.assert_refused(&["cannot be replayed", "`Total`", "unknown.xml:"]);

    let race = "frontends/tests/recorded/sr_variable_race.xml";
    let order = deferent(&["inspect", race, "--json"]).json()["inputs"][0]["name"]
        .as_str()
        .unwrap()
        .to_owned();
    let codes = ["", "!"].map(|not| {
        let run = check(
            race,
            &scratch.path("race.xml"),
            "tick < 3",
            &["--assume", &format!("{not}`{order}`")],
        );
        assert_eq!(run.code == 2, run.stderr.contains(&order), "{run:?}");
        run.code
    });
    assert!(codes == [1, 2] || codes == [2, 1], "only Ptolemy's own order is replayed: {codes:?}");
    assert!(!std::path::Path::new(&copy).exists());
}

#[test]
fn a_session_gives_the_copy() {
    let session = Session::new(&deferent::registry(), Limits::default());
    let model = session.load(example("moml/sum.xml"), &LoadOptions::default()).unwrap();
    let problem = model.ask(&Questions::default().property("Sum.output < 6")).unwrap();
    let report = session.check(&problem, &CheckOptions::default(), &mut ()).unwrap();
    let copy = session.replay(&report, &report.findings[0]).unwrap().bytes.unwrap();
    assert!(String::from_utf8(copy).unwrap().contains(r#"name="iterations" value="4""#));
    assert!(session.replay(&report, &report.findings[1]).is_err(), "a proof has no run");
}
