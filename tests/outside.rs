//! Outside programs in the race, played by shell scripts.

use crate::circuits::circuit;
use crate::harness::{Run, Scratch, deferent};

const FAILS: &str = "aag 2 1 1 0 0 1|2|4 2|4";
const HOLDS: &str = "aag 2 0 2 0 0 1|2 2|4 2|4";

/// Races `scripts` alone. Each gets the model as `$0` and the evidence file as `$1`.
fn race(scratch: &Scratch, lines: &str, scripts: &[&str]) -> Run {
    let (mut definitions, mut names) = ("version = 1".to_owned(), Vec::new());
    for (number, script) in scripts.iter().enumerate() {
        names.push(format!("peer{number}"));
        definitions += &format!(
            "\n[solver.peer{number}]\nprogram = ['sh']\nreads = ['aag']\n\
             arguments = ['-c', '{script}', '{{model}}', '{{evidence}}']\n\
             safe = {{ exit = [20] }}\nunsafe = {{ exit = [10] }}"
        );
    }
    let (model, file) = (circuit(scratch, "m.aag", lines), scratch.file("peers.toml", definitions));
    deferent(&["check", &model, "--outside", &file, "-e", &names.join(","), "--json"])
}

#[test]
fn evidence_is_checked_and_its_absence_is_labelled() {
    let scratch = Scratch::new();
    let invariant = r#"printf "aag 3 0 2 0 1 1\n2 2\n4 2\n7\n6 5 3\n" > $1; exit 20"#;
    for (model, script, verdict, is_certified) in [
        (FAILS, r#"printf "log\n1\nb0\n0\n1\n0\n.\n"; exit 10"#, "falsified", true),
        (HOLDS, invariant, "proved", true),
        (FAILS, "exit 10", "falsified", false),
        (HOLDS, "exit 20", "proved", false),
        (HOLDS, r#"printf "1\nb0\n00\n\n\n.\n" > $1; exit 10"#, "unknown", false),
        (FAILS, "cp $0 $1; exit 20", "unknown", false),
        (FAILS, "exit 99", "unknown", false),
    ] {
        let found = &race(&scratch, model, &[script]).json()["properties"][0];
        assert!(
            found["verdict"] == verdict && found["certified"] == is_certified,
            "{script}: {found}"
        );
        let is_labelled = found["notes"].to_string().contains("without evidence");
        assert_eq!(is_labelled, !is_certified && verdict != "unknown", "{script}: {found}");
    }
}

#[test]
fn a_loser_is_killed_with_its_children_and_its_folder() {
    let scratch = Scratch::new();
    let trail = scratch.path("trail");
    let loser =
        format!(r#"sleep 600 & echo "$! $PWD" > {trail}.new; mv {trail}.new {trail}; wait"#);
    let winner = format!("until [ -e {trail} ]; do sleep 0.01; done; exit 20");
    assert_eq!(race(&scratch, HOLDS, &[&loser, &winner]).verdicts(), ["proved"]);
    let trail = std::fs::read_to_string(trail).unwrap();
    let (child, folder) = trail.trim().split_once(' ').unwrap();
    let is_alive =
        || std::fs::read(format!("/proc/{child}/cmdline")).is_ok_and(|line| !line.is_empty());
    let has_ended = (0..500).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        !is_alive()
    });
    assert!(has_ended && !std::fs::exists(folder).unwrap());
}
