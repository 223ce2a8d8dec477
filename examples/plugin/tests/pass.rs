//! The example's pass works behind a portfolio file, and its evidence is checked.

use std::process::Command;

/// The exit code and stdout.
fn check(property: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_deferent-plugin-example"));
    command.args(["check", "models/twins.btor2", "--portfolio", "models/twins.toml"]);
    let output = command.args(["-p", property]).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn evidence_comes_back_through_the_pass() {
    let (code, text) = check("difference == 0");
    assert!(code == 0 && text.contains(", checked") && text.contains("left == right"), "{text}");
    let (code, text) = check("right != 7");
    assert!(code == 1 && text.contains("fails in tick 1"), "{text}");
}
