//! Options, seeds, portfolio files and statistics on the command line.

use serde_json::Value;

use crate::circuits::circuit;
use crate::harness::{Run, Scratch, deferent, example};

/// Eight latches in a ring pass one token on, and the first and the fifth never both have it.
const RING: &str = "aag 9 0 8 0 1 1|2 16 1|4 2|6 4|8 6|10 8|12 10|14 12|16 14|18|18 2 10";

fn check(scratch: &Scratch, options: &[&str]) -> Run {
    let model = circuit(scratch, "ring.aag", RING);
    deferent(&[&["check", &model, "--json", "--stats"], options].concat())
}

fn lanes(run: &Run) -> Vec<Value> {
    assert_eq!(run.verdicts(), ["proved"]);
    run.json()["lanes"].as_array().expect("a list of lanes").clone()
}

#[test]
fn options_reach_every_lane_of_their_engine() {
    let scratch = Scratch::new();
    for choice in ["ic3:ctg=off,decay=0.5,bmc", "bmc,ic3:ctg=off:decay=0.5"] {
        let lanes = lanes(&check(&scratch, &["-e", choice, "-j", "2"]));
        assert!(lanes.len() > 2 && lanes[0]["engine"] == "bmc");
        for options in lanes[1..].iter().map(|lane| &lane["options"]) {
            assert!(options["ctg"] == "off" && options["decay"] == "0.5", "{options}");
        }
    }
}

#[test]
fn a_wrong_option_is_refused_with_what_is_right() {
    let refused = |choice: &str| check(&Scratch::new(), &["-e", choice]);
    refused("ic3:ctgs=off").assert_refused(&["engine `ic3`", "did you mean `ctg`"]);
    refused("ic3:ctg=7").assert_refused(&["`ctg` takes on or off"]);
    refused("ic3:ctg").assert_refused(&["NAME=VALUE"]);
    refused("ctg=off").assert_refused(&["no engine named"]);
}

#[test]
fn a_lane_with_a_seed_repeats_exactly_from_a_file_and_from_the_command_line() {
    let scratch = Scratch::new();
    let text = "version = 1\n[[lane]]\nengine = 'ic3'\nseed = 3\noptions = { shuffle = 0.9 }";
    let file = scratch.file("one.toml", text);
    let course = |options: &[&str]| {
        let run = check(&scratch, options);
        let lane = &lanes(&run)[0];
        assert!(lane["queries"].as_u64() > Some(0) && lane["seed"] == 7, "{lane}");
        let counts = ["queries", "lemmas", "depth"].map(|field| lane[field].clone());
        (counts, run.json()["properties"][0]["invariant"].clone())
    };
    let first = course(&["-e", "ic3:shuffle=0.9", "-j", "1", "--seed", "7"]);
    assert_eq!(first, course(&["-e", "ic3:shuffle=0.9", "-j", "1", "--seed", "7"]));
    assert_eq!(first, course(&["--portfolio", &file, "--seed", "4"]));
}

#[test]
fn the_default_portfolio_is_a_file_that_reads_back_however_it_is_saved() {
    let scratch = Scratch::new();
    let names = |options: &[&str]| {
        let lanes = lanes(&check(&scratch, &[options, &["-j", "2"]].concat()));
        lanes.iter().map(|lane| lane["name"].clone()).collect::<Vec<_>>()
    };
    let text = deferent(&["plugins", "--portfolio"]).stdout;
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.into_bytes(), windows.into_bytes(), utf16] {
        assert_eq!(names(&["--portfolio", &scratch.file("copy.toml", bytes)]), names(&[]));
    }
}

#[test]
fn a_fault_in_a_portfolio_file_is_refused_at_its_place() {
    let scratch = Scratch::new();
    let lane = |rest: &str| format!("version = 1\n[[lane]]\nengine = 'ic3'\n{rest}");
    for (text, place, message) in [
        (String::new(), "1:1", "version = 1"),
        ("version = 2\nnovelty = 1".to_owned(), "1:11", "version 2"),
        ("version = 1".to_owned(), "1:1", "no lane"),
        ("version = 1\nengines = ['ic4']".to_owned(), "2:12", "did you mean `ic3`"),
        (lane("passes = ['narow']"), "4:11", "did you mean `narrow`"),
        (lane("options = { ctg = 3.5 }"), "4:13", "on or off"),
        (lane("wieght = 1"), "4:1", "unknown field `wieght`"),
        (lane("weight = 0"), "4:10", "at least 1"),
        (lane("seed = -1"), "4:8", "-1"),
        (lane("repeat = true"), "4:10", "spare"),
    ] {
        let run = check(&scratch, &["--portfolio", &scratch.file("bad.toml", text)]);
        run.assert_refused(&[&format!("bad.toml:{place}:"), message]);
    }
}

#[test]
fn plugins_lists_the_options_and_the_passes() {
    let listed = deferent(&["plugins", "--json"]).json();
    let named = |list: &Value, name: &str| {
        list.as_array().unwrap().iter().find(|entry| entry["name"] == name).expect(name).clone()
    };
    let ctg = named(&named(&listed["engines"], "ic3")["options"], "ctg");
    assert!(ctg["default"] == "on" && ctg["range"] == "on or off", "{ctg}");
    named(&listed["passes"], "narrow");
    assert!(deferent(&["plugins"]).stdout.contains("ctg=on  (on or off)"));
}

#[test]
fn a_script_that_only_exits_20_does_not_prove_a_false_property() {
    let scratch = Scratch::new();
    let liar = "version = 1\n[solver.liar]\nprogram = ['sh']\narguments = ['-c', 'exit 20', '{model}']\n\
        reads = ['btor2']\nsafe = { exit = [20] }\nunsafe = { exit = [10] }";
    let (file, model) = (scratch.file("liar.toml", liar), example("properties/arbiter.btor2"));
    let run = deferent(&["check", &model, "--outside", &file, "-p", "!grant_b", "--json"]);
    assert_eq!((run.code, run.verdicts()), (1, vec!["falsified@1".to_owned()]));
    assert_eq!(run.json()["properties"][0]["shortest"], true);
}

#[test]
fn bench_compares_two_options_of_ic3() {
    let scratch = Scratch::new();
    let model = circuit(&scratch, "ring.aag", RING);
    let configs =
        ["--config", "with=-e ic3 -j 1", "--config", "without=-e ic3:ctg=off,decay=0.5 -j 1"];
    let table = scratch.path("runs.csv");
    let results = scratch.path("runs.jsonl");
    let bench = ["bench", &model, "--csv", &table, "--results", &results];
    let run = deferent(&[&bench[..], &configs[..]].concat());
    assert_eq!(run.code, 0, "{run:?}");
    let rows = std::fs::read_to_string(table).unwrap();
    for name in ["with,", "without,"] {
        assert!(rows.lines().any(|row| row.contains(name) && row.contains("safe")), "{rows}");
    }
}
