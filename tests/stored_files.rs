//! Files that users stored with a release must open in every later one. Never regenerate these.

use deferent_needs::needs;

use crate::harness::{Scratch, deferent, shared};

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

#[needs(shared)]
#[test]
fn the_evidence_of_every_release_certifies() {
    let mut checked = 0;
    for release in std::fs::read_dir(shared("released")).unwrap() {
        let folder = release.unwrap().path();
        let path = |name: &str| folder.join(name).display().to_string();
        for row in std::fs::read_to_string(path("index.tsv")).unwrap().lines().skip(1) {
            let [model, evidence, code] = row.split('\t').collect::<Vec<_>>()[..] else {
                panic!("`{row}` has not three columns");
            };
            let run = deferent(&["certify", &path(model), &path(evidence)]);
            assert_eq!(run.code.to_string(), code, "{evidence}: {run:#?}");
            checked += 1;
        }
    }
    assert!(checked > 0);
}

#[needs(shared)]
#[test]
fn a_released_table_of_inputs_replays() {
    let [model, table] =
        ["xml", "run.csv"].map(|end| shared(&format!("released/c688094/crossing.{end}")));
    let run = deferent(&["simulate", &model, "--inputs", &table]);
    assert_eq!(run.code, 0, "{run:#?}");
    assert_eq!(run.stdout.lines().count(), std::fs::read_to_string(table).unwrap().lines().count());
}
