//! Commands keep the user's files, and what they know when they are stopped.

use std::process::{Command, Stdio};
use std::time::Duration;

use crate::harness::{Run, Scratch, command, deferent};

/// A counter that steps when its input, which is named `tick`, is set. It is bad at 2.
const COUNTER: &str = "1 sort bitvec 1|2 sort bitvec 2|3 input 1 tick|4 zero 2|5 state 2 count|\
    6 init 2 5 4|7 inc 2 5|8 ite 2 3 7 5|9 next 2 5 8|10 constd 2 2|11 eq 1 5 10|12 bad 11";

fn counter(scratch: &Scratch) -> String {
    scratch.file("m.btor2", COUNTER.replace('|', "\n"))
}

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let scratch = Scratch::new();
    let model = counter(&scratch);
    let beside = scratch.file("m.props", "invariant count < 3");
    let earlier = scratch.file("earlier.json", "{}");
    let (link, output) = (scratch.path("link"), scratch.path("out"));
    std::fs::hard_link(&model, &link).unwrap();
    for options in [
        &["--junit", &beside][..],
        &["--csv", &link],
        &["--witness", &output, "--vcd", &output],
        &["--reuse", &earlier, "--report", &earlier],
    ] {
        deferent(&[&["check", &model], options].concat()).assert_refused(&["it is also"]);
    }
    assert_eq!(std::fs::read_to_string(beside).unwrap(), "invariant count < 3");
    assert!(!std::fs::exists(output).unwrap());
}

#[test]
fn sigterm_prints_what_is_known_and_cleans_up() {
    let scratch = Scratch::new();
    let (model, trail) = (counter(&scratch), scratch.path("trail"));
    let definition = format!(
        "version = 1\n[solver.slow]\nprogram = ['sh']\nreads = ['btor2']\nsafe = {{ exit = [20] }}\n\
         arguments = ['-c', 'pwd > {trail}.new; mv {trail}.new {trail}; sleep 600', '{{model}}']"
    );
    let peers = scratch.file("peers.toml", definition);
    let mut check = command(&["check", &model, "--outside", &peers, "-e", "slow", "--json"]);
    let child = check.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let has_started = (0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        std::fs::exists(&trail).unwrap()
    });
    assert!(has_started);
    Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap();
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!((run.code, run.verdicts()), (3, vec!["unknown".to_owned()]));
    assert!(!std::fs::exists(std::fs::read_to_string(trail).unwrap().trim()).unwrap());
}

#[test]
fn a_run_replays_although_an_input_is_named_tick() {
    let scratch = Scratch::new();
    let (model, run) = (counter(&scratch), scratch.path("run.csv"));
    assert_eq!(deferent(&["check", &model, "-e", "bmc", "--csv", &run]).code, 1);
    let written = std::fs::read_to_string(&run).unwrap();
    assert!(written.starts_with("@tick,tick\n"), "{written}");
    let older = scratch.file("older.csv", written.trim_start_matches('@'));
    for file in [run, older] {
        let rows =
            deferent(&["simulate", &model, "--inputs", &file, "--json"]).json()["rows"].take();
        assert_eq!(rows[2].as_array().unwrap().last().unwrap(), "2", "{rows}");
    }
}

#[test]
fn a_misspelled_column_is_not_ignored() {
    let scratch = Scratch::new();
    let model = counter(&scratch);
    let simulate =
        |text| deferent(&["simulate", &model, "--inputs", &scratch.file("in.csv", text)]);
    simulate("tick,@dealy\n1,1\n").assert_refused(&["in.csv:1", "@dealy"]);
    assert_eq!(simulate("tick,@follow\n1,true\n").code, 0);
}

#[test]
fn a_simulation_ends_with_its_model() {
    let scratch = Scratch::new();
    let model = scratch.file(
        "three.vmt",
        "(declare-fun x () Int)(declare-fun y () Int)(define-fun n () Int (! x :next y))\
         (define-fun i () Bool (! (= x 0) :init true))\
         (define-fun t () Bool (! (and (< x 2) (= y (+ x 1))) :trans true))",
    );
    let run = deferent(&["simulate", &model, "--ticks", "10", "--json"]);
    assert_eq!((run.code, run.json()["rows"].as_array().unwrap().len()), (0, 3), "{run:?}");
    assert!(run.stderr.contains("ends after 3 ticks"), "{run:?}");
}
