//! AIGER and BTOR2 on every engine: corner cases, and faults that other checkers have shipped.

use deferent_needs::needs;

use crate::harness::{Scratch, deferent, shared};

const ENGINES: [&str; 4] = ["bmc", "kind", "ic3", "bmc,kind,ic3,sim"];

/// `expected` has `proved` or `falsified@TICK` for each property. Only BMC finds the earliest tick.
#[track_caller]
fn check_on_every_engine(model: &str, expected: &[String]) {
    for engines in ENGINES {
        let bound: &[&str] =
            if matches!(engines, "bmc" | "kind") { &["--bound", "7"] } else { &[] };
        let run =
            deferent(&[&["check", model, "--json", "-t", "60", "-e", engines], bound].concat());
        let found = run.verdicts();
        let agrees = |(found, expected): (&String, &String)| match (engines, expected.as_str()) {
            // An element that is never written keeps any value, so no depth is inductive.
            ("kind", "proved") if model.ends_with("array_const_init.btor2") => found == "unknown",
            ("bmc", "proved") => found == "unknown" || found == "proved",
            ("bmc", _) | (_, "proved") => found == expected,
            _ => found.starts_with("falsified@"),
        };
        let is_right = found.len() >= expected.len() && found.iter().zip(expected).all(agrees);
        assert!(
            is_right && run.code != 4,
            "{model} on {engines}: {found:?}, not {expected:?}\n{}",
            run.stderr
        );
    }
}

/// These files have one reachable state. Wide dividers take the engines long, but not the evaluator.
fn assert_operators_agree(model: &str) {
    let text = std::fs::read_to_string(model).unwrap();
    let bads = text.lines().filter(|line| line.split(' ').nth(1) == Some("bad")).count();
    let claims: String = (0..bads).map(|position| format!("b{position} ")).collect();
    let scratch = Scratch::new();
    let run = deferent(&["certify", model, &scratch.file("w", format!("sat\n{claims}\n@0\n.\n"))]);
    assert_eq!(run.stdout.matches("the property holds on it").count(), bads, "{run:?}");
    if !model.ends_with("w67.btor2") {
        assert_eq!(deferent(&["check", model]).code, 0, "{model}");
    }
}

#[needs(shared)]
#[test]
fn the_shared_corner_cases_get_their_verdicts() {
    let folder = shared("hwmcc/formats");
    let index = std::fs::read_to_string(format!("{folder}/index.tsv")).unwrap();
    for row in index.lines().skip(1) {
        let [file, expected, ..] = row.split('\t').collect::<Vec<_>>()[..] else { continue };
        let model = format!("{folder}/{file}");
        match expected {
            "valid" | "invalid" => {
                let stem = file.split('.').next().unwrap();
                let models = ["aag", "btor2"].map(|ending| format!("{folder}/{stem}.{ending}"));
                let original = models.iter().find(|path| std::fs::exists(path).unwrap()).unwrap();
                let code = if expected == "invalid" { 3 } else { file.ends_with(".wit").into() };
                assert_eq!(deferent(&["certify", original, &model]).code, code, "{file}");
            }
            "no safety property" => assert_eq!(deferent(&["check", &model]).code, 1, "{file}"),
            "all safe" => assert_operators_agree(&model),
            _ => {
                let verdict = |entry: &str| match entry.split_once('@') {
                    Some((_, tick)) => format!("falsified@{tick}"),
                    None => "proved".to_owned(),
                };
                check_on_every_engine(
                    &model,
                    &expected.split(',').map(verdict).collect::<Vec<_>>(),
                );
            }
        }
    }
}

/// Sort 1 is a bit and sort 2 has three; nodes 3 and 4 are false and true, and 5 is the word 1.
const PRELUDE: &str = "1 sort bitvec 1|2 sort bitvec 3|3 zero 1|4 one 1|5 one 2|";

/// What each case guards against, its lines, and its verdicts.
pub const PITFALLS: [(&str, &str, &str); 12] = [
    (
        "bad_state_without_successor.btor2",
        "6 state 1|7 init 1 6 4|8 next 1 6 3|9 constraint 6|10 input 1|11 bad 10",
        "falsified@0",
    ),
    ("all_runs_end_after_the_bad_step.aag", "aag 2 0 2 0 0 1 1|2 1|4 2|2|5", "falsified@1"),
    (
        "one_bad_line_twice.btor2",
        "6 state 1|7 init 1 6 3|8 next 1 6 -6|9 bad 6|10 bad 6",
        "falsified@1 falsified@1",
    ),
    ("uninitialised_latch.aag", "aag 1 0 1 0 0 1|2 2 2|2", "falsified@0"),
    ("only_the_second_fails.aag", "aag 2 0 2 0 0 2|2 2|4 5|2|4", "proved falsified@1"),
    (
        "later_bad_under_a_constraint.aag",
        "aag 5 2 3 0 0 3 1|2|4|6 2|8 4|10 8|6|2|10|3",
        "proved proved falsified@2",
    ),
    ("constraint_on_a_latch.aag", "aag 3 1 2 0 0 1 1|2|4 2|6 4|6|5", "proved"),
    ("bad_reads_an_input.aag", "aag 1 1 0 0 0 1|2|2", "falsified@0"),
    (
        "four_free_latches_and_no_input.aag",
        "aag 7 0 4 0 3 1|2 2 2|4 4 4|6 6 6|8 8 8|14|10 2 5|12 6 9|14 10 12",
        "falsified@0",
    ),
    (
        "rotation_by_a_variable.btor2",
        "6 input 2|7 ror 2 5 6|8 redor 1 7|9 bad -8|10 slice 1 7 1 1|11 bad 10",
        "proved falsified@0",
    ),
    (
        "init_after_its_state_and_from_another.btor2",
        "6 state 2|7 state 2|8 and 2 7 5|9 init 2 6 8|10 next 2 6 6|11 ugt 1 6 5|12 bad 11|13 eq 1 6 5|14 bad 13",
        "proved falsified@0",
    ),
    (
        "filled_array_and_array_input.btor2",
        "6 sort array 2 2|7 state 6|8 init 6 7 5|9 next 6 7 7|10 input 6|11 input 2|\
         12 read 2 7 11|13 read 2 10 11|14 eq 1 12 13|15 bad 14",
        "falsified@0",
    ),
];

/// Writes a circuit whose lines are separated by bars.
pub fn circuit(scratch: &Scratch, name: &str, lines: &str) -> String {
    let prelude = if name.ends_with("btor2") { PRELUDE } else { "" };
    scratch.file(name, format!("{prelude}{lines}|").replace('|', "\n"))
}

#[test]
fn known_pitfalls_are_avoided() {
    let scratch = Scratch::new();
    for (name, lines, expected) in PITFALLS {
        let expected: Vec<String> = expected.split(' ').map(str::to_owned).collect();
        check_on_every_engine(&circuit(&scratch, name, lines), &expected);
    }
}

#[test]
fn an_impossible_reset_is_placed() {
    let scratch = Scratch::new();
    for (reset, place) in [(3, "m.aag:2:"), (9, "m.aag:2:5")] {
        let model = circuit(&scratch, "m.aag", &format!("aag 1 0 1 0 0 1|2 2 {reset}|2"));
        deferent(&["check", &model]).assert_refused(&[place]);
    }
}
