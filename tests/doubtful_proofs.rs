//! Proofs that are true of the system, but may not say what their reader thinks.

use serde_json::Value;

use crate::circuits::circuit;
use crate::harness::{Scratch, deferent, example};

/// A bit that is set from tick 1 on, with the bad state that it is set.
const RISING: &str =
    "1 sort bitvec 1|2 input 1 go|3 zero 1|4 state 1 bit|5 init 1 4 3|6 next 1 4 -3|7 bad 4";

fn rising(scratch: &Scratch, name: &str, more: &str) -> String {
    scratch.file(name, format!("{RISING}|{more}").replace('|', "\n"))
}

fn first_property(arguments: &[&str]) -> (Value, String) {
    let run = deferent(&[arguments, &["--json"]].concat());
    (run.json()["properties"][0].clone(), run.stderr)
}

#[test]
fn a_files_own_restrictions_can_make_a_proof_empty() {
    let scratch = Scratch::new();
    let no_start = "(declare-fun x () Int)(declare-fun y () Int)\
        (define-fun n () Int (! x :next y))(define-fun i () Bool (! (and (> x 0) (< x 0)) :init true))\
        (define-fun t () Bool (! (= y x) :trans true))(define-fun p () Bool (! (= x 7) :invar-property 0))";
    let no_input = rising(&scratch, "a.btor2", "8 constraint 2|9 constraint -2");
    for model in [no_input, scratch.file("b.vmt", no_start)] {
        let (proof, warnings) = first_property(&["check", &model]);
        assert!(proof["vacuous"] == true && proof["vacuity"] == "vacuous", "{proof}");
        assert!(warnings.contains("there is no run"), "{warnings}");
        let (proof, _) = first_property(&["check", &model, "--verdicts-only"]);
        assert!(proof["vacuous"] == false && proof["vacuity"] == "not checked", "{proof}");
    }
    let one_tick = rising(&scratch, "c.btor2", "8 constraint -4");
    let (proof, warnings) = first_property(&["check", &one_tick]);
    assert_eq!(proof["vacuity"], "not vacuous");
    assert!(warnings.contains("end every run"), "{warnings}");
}

#[test]
fn a_certificates_assumptions_can_make_its_proof_empty() {
    let (scratch, model) = (Scratch::new(), example("properties/arbiter.btor2"));
    let file = scratch.path("proof.json");
    deferent(&[
        "check",
        &model,
        "-p",
        "!grant_b",
        "--assume",
        "!request_b",
        "--certificate",
        &file,
    ]);
    let (proof, warnings) = first_property(&["certify", &model, &file]);
    assert!(proof["vacuity"] == "not vacuous" && warnings.is_empty(), "{proof} {warnings}");

    let edited = std::fs::read_to_string(&file).unwrap().replace("[\"!request_b\"]", "[\"false\"]");
    let (proof, warnings) =
        first_property(&["certify", &model, &scratch.file("proof.json", edited)]);
    assert!(proof["vacuous"] == true && warnings.contains("every proof is empty"), "{proof}");
}

#[test]
fn a_run_with_machine_numbers_may_break_a_proof_with_ideal_ones() {
    let scratch = Scratch::new();
    let model = scratch.file(
        "tenths.xml",
        r#"<entity name="m" class="ptolemy.actor.TypedCompositeActor">
          <property name="SR" class="ptolemy.domains.sr.kernel.SRDirector"/>
          <entity name="Up" class="ptolemy.actor.lib.Ramp">
            <property name="init" value="0.0"/><property name="step" value="0.1"/>
          </entity></entity>"#,
    );
    let (proof, warnings) =
        first_property(&["check", &model, "-p", "tick == 3 -> Up.output <= 0.3"]);
    assert!(proof["verdict"] == "proved" && proof["broken_with_machine_numbers"] == 3, "{proof}");
    assert!(warnings.contains("machine numbers breaks it in tick 3"), "{warnings}");
    let (proof, warnings) = first_property(&["check", &model, "-p", "Up.output >= 0.0"]);
    assert!(proof.get("broken_with_machine_numbers").is_none() && warnings.is_empty(), "{proof}");
}

#[test]
fn a_witness_circuit_for_some_of_a_files_properties_says_so() {
    let scratch = Scratch::new();
    let model = circuit(&scratch, "two.aag", "aag 2 0 2 0 0 2|2 2|4 4|2|4");
    let file = scratch.path("proof.aig");
    assert_eq!(deferent(&["check", &model, "--certificate", &file]).stderr, "");
    let run = deferent(&["check", &model, "--only", "b0", "--certificate", &file]);
    assert!(run.code == 0 && run.stderr.contains("deferent export"), "{run:?}");
}
