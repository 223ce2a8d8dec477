//! The engines that are made with the toolkit.

use std::process::Command;

/// The exit code and stdout of a check of a counter that runs from 0 to 9, or waits.
fn check(engine: &str, property: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_deferent-plugin-example"));
    let output = command.args(["check", "models/digit.btor2", "-e", engine, "-p", property]);
    let output = output.output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn both_engines_prove_and_refute() {
    for engine in ["induction", "ic3-low"] {
        let (code, text) = check(engine, "digit != 13");
        assert!(code == 0 && text.contains(engine) && text.contains(", checked"), "{text}");
        let (code, text) = check(engine, "digit != 7");
        assert!(code == 1 && text.contains("falsified"), "{text}");
    }
}

#[test]
fn without_simple_paths_waiting_defeats_induction() {
    let (code, text) = check("induction:simple-path=off,max-k=8", "digit != 13");
    assert!(code != 0 && text.contains("not inductive up to k = 8"), "{text}");
}
