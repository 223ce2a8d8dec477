//! Liveness beyond the reductions to safety: ranks and long lassos, and their files.

use deferent_needs::needs;

use crate::competition_checkers::certifaiger_accepts;
use crate::harness::{Scratch, deferent};

/// A counter of 40 bits that goes up when `go` is set. When it is full it `stops`, or else starts
/// again. The claim is that it does not both count and rest for ever.
fn counter(scratch: &Scratch, name: &str, stops: bool) -> String {
    let when_full = if stops { 5 } else { 4 };
    let lines = format!(
        "1 sort bitvec 1|2 sort bitvec 40|3 input 1 go|4 zero 2|5 state 2 count|6 init 2 5 4|\
         7 redand 1 5|8 inc 2 5|9 ite 2 3 8 5|10 ite 2 7 {when_full} 9|11 next 2 5 10|\
         12 and 1 3 -7|13 justice 2 12 -3|"
    );
    scratch.file(name, lines.replace('|', "\n"))
}

#[test]
fn a_proof_with_a_rank_is_stored_and_passes_on_its_model_only() {
    let scratch = Scratch::new();
    let (model, file) = (counter(&scratch, "a.btor2", true), scratch.path("c.json"));
    let run = deferent(&["check", &model, "--json", "-t", "60", "--certificate", &file]);
    assert_eq!(run.verdicts(), ["proved"]);
    let method = run.json()["properties"][0]["method"].to_string();
    assert!(method.contains("with a rank"), "{method}");
    assert_eq!(deferent(&["certify", &model, &file]).code, 0);
    assert_eq!(deferent(&["certify", &counter(&scratch, "b.btor2", false), &file]).code, 3);

    let stored: serde_json::Value = serde_json::from_slice(&std::fs::read(&file).unwrap()).unwrap();
    assert_eq!(stored["version"], 2);
    let mut reversed = stored.clone();
    reversed["proofs"][0]["rank"].as_array_mut().unwrap().reverse();
    // A rank that reads an input would seem not to change when it does.
    let mut with_input = stored;
    let proof = &mut with_input["proofs"][0];
    let row = proof["terms"].as_array().unwrap().len();
    proof["terms"].as_array_mut().unwrap().push(serde_json::json!(["var", "go"]));
    proof["rank"].as_array_mut().unwrap().push(row.into());
    for forged in [reversed, with_input] {
        let file = scratch.file("forged.json", forged.to_string());
        assert_eq!(deferent(&["certify", &model, &file]).code, 3);
    }
}

#[needs("certifaiger", "aigsplit", "aigtocnf", "cadical")]
#[test]
fn certifaiger_accepts_a_rank_on_its_model_only() {
    let scratch = Scratch::new();
    let (proof, export) = (scratch.path("c.aig"), scratch.path("e.aig"));
    let model = counter(&scratch, "a.btor2", true);
    assert_eq!(deferent(&["check", &model, "-t", "60", "--certificate", &proof]).code, 0);
    for (model, is_valid) in [(model, true), (counter(&scratch, "b.btor2", false), false)] {
        assert_eq!(deferent(&["export", &model, "-o", &export]).code, 0);
        assert_eq!(certifaiger_accepts(&export, &proof), is_valid);
    }
}

#[test]
fn a_lasso_too_long_for_a_solver_is_found_and_replays() {
    let scratch = Scratch::new();
    let lines = "1 sort bitvec 1|2 sort bitvec 13|3 zero 2|4 state 2 count|5 init 2 4 3|6 inc 2 4|\
                 7 next 2 4 6|8 redand 1 4|9 justice 1 8|";
    let (model, file) = (scratch.file("m.btor2", lines.replace('|', "\n")), scratch.path("w.json"));
    let run = deferent(&["check", &model, "--json", "-t", "60", "--witness", &file]);
    assert_eq!(run.verdicts(), ["falsified@8191"]);
    assert_eq!(deferent(&["certify", &model, &file]).code, 1);
}
