//! `deferent simulate`: seeds, input files, assumptions and faults.

use crate::command_line::ARBITER;
use crate::harness::{Scratch, deferent};

const GATE: &str = "examples/properties/gate.xml";

/// The cells under `heading`, joined by spaces.
pub fn column(csv: &str, heading: &str) -> String {
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let position = reader.headers().unwrap().iter().position(|name| name == heading);
    let position = position.unwrap_or_else(|| panic!("no column {heading} in {csv}"));
    reader.records().map(|row| row.unwrap()[position].to_owned()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_seed_repeats_its_run_and_a_run_replays() {
    let run = |seed| deferent(&["simulate", ARBITER, "--ticks", "30", "--seed", seed]).stdout;
    assert_eq!(run("1"), run("1"));
    assert_ne!(run("1"), run("2"));
    let scratch = Scratch::new();
    let replay = deferent(&["simulate", ARBITER, "--inputs", &scratch.file("run.csv", run("1"))]);
    assert_eq!((replay.stdout, replay.stderr), (run("1"), String::new()));
}

#[test]
fn input_files_are_read_as_people_save_them() {
    let scratch = Scratch::new();
    let clean = "tick,request\n0,absent\n1,true\n2,false\n3,false\n";
    let utf16: Vec<u8> =
        format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let excel = format!(
        "\u{feff}{}",
        clean.replace(',', ";").replace("true", "TRUE").replace('\n', "\r\n")
    );
    let spaced = format!("\n{}", clean.replace(',', "\t").replace('\n', " \n\n"));
    let typed = "# by hand\nTick,Request,\n0,absent,\n,,\n1,true,\n2,false,\n3,false,\n";
    for content in [clean.into(), typed.into(), utf16, excel.into_bytes(), spaced.into_bytes()] {
        let run = deferent(&["simulate", GATE, "--inputs", &scratch.file("in.csv", content)]);
        assert_eq!(column(&run.stdout, "Gate.@state"), "closed closed opening open", "{run:?}");
    }
}

#[test]
fn a_faulty_input_file_is_refused_with_its_line() {
    let scratch = Scratch::new();
    let run = |text| deferent(&["simulate", GATE, "--inputs", &scratch.file("in.csv", text)]);
    run("requets\ntrue\n").assert_refused(&["in.csv:1:", "did you mean `request`"]);
    run("request\ntrue\n\nmaybe\n").assert_refused(&["in.csv:4:", "`maybe` does not fit"]);
    run("tick,request\n0\n").assert_refused(&["in.csv:2:", "the header has 2"]);
    run("tick,request\n0,true\n5,true\n").assert_refused(&["in.csv:3:", "expected tick 1"]);
    run("").assert_refused(&["no header"]);
}

#[test]
fn narrow_assumptions_are_met_by_a_solver() {
    let scratch = Scratch::new();
    let model = scratch.file("word.btor2", "1 sort bitvec 24\n2 input 1 x\n");
    let run = |assumed| deferent(&["simulate", &model, "--ticks", "3", "--assume", assumed]);
    assert_eq!(column(&run("x == prev(x, 70000) + 7").stdout, "x"), "70007 70014 70021");
    run("x < 0").assert_refused(&["in tick 0, no choice of inputs meets `x < 0`"]);
}

#[test]
fn a_fault_ends_the_run_after_the_completed_ticks() {
    let run = deferent(&["simulate", "examples/properties/share.xml", "--ticks", "10"]);
    assert_eq!(column(&run.stdout, "Share.output"), "16 20 25 33 50 100");
    assert!(run.code == 1 && run.stderr.contains("fault in tick 6: division by zero"), "{run:?}");
}
