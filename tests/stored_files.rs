//! Files that users stored with a release must open in every later one. Never regenerate these.

use crate::harness::{Scratch, deferent};

const MODEL: &str = "tests/stored/v1/counter.btor2";

#[test]
fn version_1_evidence_is_accepted() {
    for (file, verdict) in [("proof.json", "proved"), ("run.json", "falsified")] {
        let run = deferent(&["certify", MODEL, &format!("tests/stored/v1/{file}"), "--json"]);
        assert_eq!(run.verdicts(), [verdict], "{run:?}");
    }
}

#[test]
fn version_1_properties_keep_their_verdicts() {
    let run = deferent(&["check", MODEL, "--props", "tests/stored/v1/all.props", "--json"]);
    assert_eq!(run.verdicts(), ["proved"; 5]);
}

#[test]
fn version_1_benchmark_results_merge() {
    let scratch = Scratch::new();
    let table = scratch.path("runs.csv");
    let run = deferent(&["bench", "--merge", "tests/stored/v1/results.jsonl", "--csv", &table]);
    assert_eq!(run.code, 0, "{run:?}");
    let rows = std::fs::read_to_string(table).unwrap();
    assert!(
        rows.lines().count() == 2 && rows.contains("arbiter.btor2") && rows.contains("safe"),
        "{rows}"
    );
}
