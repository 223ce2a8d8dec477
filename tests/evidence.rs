//! Witnesses, certificates, exports and their reuse.

use crate::circuits::{PITFALLS, circuit};
use crate::harness::{Scratch, deferent, example};

/// A token moves along four latches after an input, which a constraint keeps low: 4-inductive.
pub const SHIFT: &str = "aag 6 1 5 0 0 1 1|2|4 2|6 4|8 6|10 8|12 10|12|3";

/// Two counters move together while `go` is set, and wrap around after `last`.
pub fn twins(scratch: &Scratch, name: &str, last: u8, second_start: u8) -> String {
    let lines = format!(
        "6 input 1 go|7 zero 2|8 constd 2 {last}|9 constd 2 {second_start}|\
         10 state 2 a|11 state 2 b|12 init 2 10 7|13 init 2 11 9|\
         14 inc 2 10|15 eq 1 10 8|16 ite 2 15 7 14|17 ite 2 6 16 10|18 next 2 10 17|\
         19 inc 2 11|20 eq 1 11 8|21 ite 2 20 7 19|22 ite 2 6 21 11|23 next 2 11 22|\
         24 and 1 15 -20|25 bad 24 apart"
    );
    circuit(scratch, name, &lines)
}

#[test]
fn counterexamples_replay_in_every_format() {
    let scratch = Scratch::new();
    for (name, lines, _) in PITFALLS.iter().filter(|case| case.2.contains("falsified")) {
        let model = circuit(&scratch, name, lines);
        for (witness, export) in
            [("w.json", None), ("w.aiw", Some("e.aig")), ("w.btorwit", Some("e.btor2"))]
        {
            let witness = scratch.path(witness);
            assert_eq!(deferent(&["check", &model, "--witness", &witness]).code, 1);
            let run = deferent(&["certify", &model, &witness]);
            assert_eq!(run.code, 1, "{name}, {witness}: {run:?}");
            let Some(export) = export.map(|name| scratch.path(name)) else { continue };
            assert_eq!(deferent(&["export", &model, "-o", &export]).code, 0);
            assert_eq!(deferent(&["certify", &export, &witness]).code, 1, "{name}, {export}");
        }
    }
}

#[test]
fn the_competition_gets_its_own_answers() {
    let scratch = Scratch::new();
    let answer = |name, lines, more: &[&str]| {
        let run =
            deferent(&[&["check", &circuit(&scratch, name, lines), "--hwmcc"], more].concat());
        (run.code, run.stdout.replace('\n', "|"))
    };
    let two = "aag 2 1 1 0 0 2|2|4 4|4|2";
    assert_eq!(answer("m.aag", two, &[]), (10, "1|b1|0|1|.|0|b0|.|".into()));
    assert_eq!(answer("m.aag", two, &["--only", "b1"]), (10, "1|b1|0|1|.|".into()));
    assert_eq!(answer("m.aag", two, &["--witness", &scratch.path("w")]), (10, "sat|".into()));
    assert_eq!(answer("m.aag", SHIFT, &[]), (20, "0|b0|.|".into()));
    assert_eq!(answer("m.aag", SHIFT, &["-e", "bmc", "--bound", "2"]), (0, "2|b0|.|".into()));
    assert_eq!(answer("m.btor2", "6 bad 3", &[]), (20, "unsat|".into()));
    let loose = "6 state 1|7 init 1 6 3|8 bad 6";
    assert_eq!(answer("m.btor2", loose, &["-e", "bmc"]), (10, "sat|b0|#0|@0|#1|0 1|@1|.|".into()));
}

#[test]
fn liveness_has_evidence_too() {
    let scratch = Scratch::new();
    let model = circuit(&scratch, "m.aag", "aag 2 0 2 0 0 0 0 2|2 3|4 1|1|1|5|2");
    for (only, flag, file, code) in [
        ("j1", "--witness", "w.aiw", 1),
        ("j1", "--witness", "w.json", 1),
        ("j0", "--certificate", "c.json", 0),
    ] {
        let file = scratch.path(file);
        assert_eq!(deferent(&["check", &model, "--only", only, flag, &file]).code, code);
        assert_eq!(deferent(&["certify", &model, &file]).code, code, "{file}");
    }
    let straight = scratch.file("straight", "1\nj1\n00\n\n.\n");
    assert_eq!(deferent(&["certify", &model, &straight]).code, 3);
}

#[test]
fn proofs_pass_on_their_model_and_fail_on_a_broken_one() {
    let scratch = Scratch::new();
    let shifts = [("a.aag", SHIFT), ("b.aag", &SHIFT.replace("6 4|", "6 4 1|"))];
    let shifts = shifts.map(|(name, lines)| circuit(&scratch, name, lines));
    let counters = [twins(&scratch, "a.btor2", 5, 0), twins(&scratch, "b.btor2", 5, 1)];
    for ([model, broken], engine) in [(&shifts, "kind"), (&shifts, "ic3"), (&counters, "ic3")] {
        for file in ["c.json", "c.aig", "c.aag"].map(|name| scratch.path(name)) {
            assert_eq!(deferent(&["check", model, "-e", engine, "--certificate", &file]).code, 0);
            for (model, is_valid) in [(model, true), (broken, false)] {
                let run = deferent(&["certify", model, &file]);
                assert_eq!(
                    run.code,
                    if is_valid { 0 } else { 3 },
                    "{model}, {engine}, {file}: {run:?}"
                );
            }
        }
    }
}

#[test]
fn forged_evidence_is_refused() {
    let scratch = Scratch::new();
    let model = circuit(&scratch, "m.aag", "aag 3 1 2 0 0 1|2|4 2|6 4|6");
    let header = r#"{"format": "deferent-certificate", "version""#;
    let proof = |rest| {
        format!(
            r#"{header}: 1, "proofs": [{{"properties": ["b0"], "simple_path": false, {rest}}}]}}"#
        )
    };
    for (text, code, message) in [
        ("1|b0|00|0|0|0|.", 3, "the property holds on it"),
        ("1|b0|01|0|.", 2, "`l1` cannot have its value"),
        ("1|b0|00|1|0", 2, "ends without"),
        ("1|b7|00|1|.", 2, "no property `b7`"),
        ("aag 3 1 2 0 0 1|2|4 2|6 4|0", 3, "safety"),
        ("aag 3 1 2 0 0 1|2|4 2|6 6|6", 3, "transition"),
        ("aag 3 1 2 0 0 1|2|4 2|6 4|1", 3, "base"),
        ("aag 3 1 2 0 0 1 1|2|4 2|6 4|6|0", 3, "reset"),
        ("aag 4 1 3 0 0 1|2|4 2|6 4|8 8 9|1", 2, "starts from its own value"),
        ("aag 3 1 2 0 0 1|2|4 2|6 4|6|l0 = 6|l1 = 6", 2, "mapping"),
        (
            &proof(r#""depth": 1, "lemmas": [0], "terms": [["const", "bool", false]]"#),
            3,
            "at the start",
        ),
        (&proof(r#""depth": 2, "lemmas": [0, 9], "terms": [["and", 0, 5]]"#), 3, "not inductive"),
        (&proof(r#""depth": 0, "lemmas": [], "terms": []"#), 2, "depth"),
        (&format!("{header}: 3}}"), 2, "version 3"),
    ] {
        let run = deferent(&["certify", &model, &scratch.file("e", text.replace('|', "\n"))]);
        assert!(
            run.code == code && (run.stdout.clone() + &run.stderr).contains(message),
            "{text}: {run:?}"
        );
    }
}

#[test]
fn a_certificate_remembers_its_question_and_shows_it() {
    let scratch = Scratch::new();
    let (model, file) = (twins(&scratch, "m.btor2", 5, 0), scratch.path("proof"));
    assert_eq!(
        deferent(&["check", &model, "-p", "a == 0", "--assume", "!go", "--certificate", &file])
            .code,
        0
    );
    let run = deferent(&["certify", &model, &file]);
    assert!(
        run.code == 0 && run.stdout.contains("a == 0") && run.stdout.contains("assuming !go"),
        "{run:?}"
    );
    assert_eq!(deferent(&["certify", &model, &file, "-p", "a == 0"]).code, 3);
}

#[test]
fn models_of_other_frontends_have_evidence_too() {
    let scratch = Scratch::new();
    let (trace, proof) = (scratch.path("trace"), scratch.path("proof"));
    for (name, file, code) in [("x/watchdog.x", &proof, 0), ("x/watchdog_faulty.x", &trace, 1)] {
        let model = example(name);
        let run = deferent(&["check", &model, "--witness", &trace, "--certificate", &proof]);
        assert_eq!((run.code, deferent(&["certify", &model, file]).code), (code, code), "{name}");
    }
}

#[test]
fn numbers_stop_an_export_only_inside_the_cone() {
    let scratch = Scratch::new();
    let model = |property| {
        let text = format!(
            "(declare-fun n () Int) (declare-fun m () Int) (declare-fun go () Bool)
             (define-fun s () Int (! n :next m))
             (define-fun p () Bool (! {property} :invar-property 0))"
        );
        scratch.file("m.vmt", text)
    };
    for file in ["e.aig", "e.btor2"].map(|name| scratch.path(name)) {
        assert_eq!(deferent(&["export", &model("go"), "-o", &file]).code, 0);
        assert_eq!(deferent(&["check", &file]).code, 1);
        deferent(&["export", &model("(< n 0)"), "-o", &file]).assert_refused(&["integer"]);
    }
}

#[test]
fn reuse_proves_at_once_and_a_stale_certificate_does_no_harm() {
    let scratch = Scratch::new();
    let shift = circuit(&scratch, "shift.aag", SHIFT);
    let model = twins(&scratch, "m.btor2", 5, 0);
    for (model, engine, file) in
        [(&shift, "kind", "k.json"), (&model, "ic3", "c.json"), (&model, "ic3", "c.aig")]
    {
        let file = scratch.path(file);
        deferent(&["check", model, "-e", engine, "--certificate", &file]);
        let again = deferent(&["check", model, "--reuse", &file, "--json"]).json();
        assert_eq!(again["properties"][0]["engine"], "reuse", "{file}");
        for (last, start, code) in [(6, 0, 0), (5, 1, 1)] {
            let edited = twins(&scratch, "edited.btor2", last, start);
            assert_eq!(deferent(&["check", &edited, "--reuse", &file, "--no-certify"]).code, code);
        }
    }
}

#[test]
fn unfit_outputs_are_refused_before_the_search() {
    let scratch = Scratch::new();
    let model = circuit(&scratch, "m.aag", SHIFT);
    deferent(&["check", &model, "--certificate", &model]).assert_refused(&["also the model"]);
    deferent(&["check", &model, "--witness", &scratch.path("no/w")]).assert_refused(&["folder"]);
    deferent(&["check", &model, "--witness", &scratch.path("w.vcd")]).assert_refused(&["--vcd"]);
    deferent(&["export", &model, "-o", &scratch.path("m.txt")]).assert_refused(&[".btor2"]);
}
