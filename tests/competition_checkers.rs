//! The hardware competition's own checkers judge our evidence. No registry has them, so these
//! tests run where someone has put them on `PATH`.

use std::path::Path;
use std::process::{Command, Output};

use deferent_needs::needs;

use crate::circuits::{PITFALLS, circuit};
use crate::evidence::{SHIFT, twins};
use crate::harness::{Scratch, deferent};

fn run(folder: &Path, tool: &str, arguments: &[&str]) -> Output {
    Command::new(tool).args(arguments).current_dir(folder).output().expect(tool)
}

/// Has `simulator` replay the witness of `model`, on its export.
#[track_caller]
fn assert_replays(simulator: &str, model: &str, [export, witness]: [&str; 2], options: &[&str]) {
    let scratch = Scratch::new();
    let (export, witness) = (scratch.path(export), scratch.path(witness));
    assert_eq!(deferent(&[&["check", model, "--witness", &witness], options].concat()).code, 1);
    assert_eq!(deferent(&["export", model, "-o", &export]).code, 0);
    let output = run(Path::new("."), simulator, &["-c", &export, &witness]);
    assert!(output.status.success(), "{model}: {output:?}");
}

#[needs("aigsim")]
#[test]
fn aigsim_replays_our_witnesses() {
    let scratch = Scratch::new();
    for (name, lines, _) in PITFALLS.iter().filter(|case| case.2.contains("falsified")) {
        assert_replays("aigsim", &circuit(&scratch, name, lines), ["e.aig", "w.aiw"], &[]);
    }
    let lasso = circuit(&scratch, "m.aag", "aag 2 0 2 0 0 0 0 2|2 3|4 1|1|1|5|2");
    assert_replays("aigsim", &lasso, ["e.aig", "w.aiw"], &["--only", "j1"]);
}

#[needs("btorsim")]
#[test]
fn btorsim_replays_our_witnesses() {
    let scratch = Scratch::new();
    for (name, lines, verdicts) in PITFALLS {
        // btorsim crashes on any value for an array input.
        if verdicts.contains("falsified") && !name.contains("array_input") {
            let model = circuit(&scratch, name, lines);
            assert_replays("btorsim", &model, ["e.btor2", "w.btorwit"], &[]);
        }
    }
}

pub fn certifaiger_accepts(model: &str, witness: &str) -> bool {
    let folder = tempfile::tempdir().unwrap();
    let run = |tool, arguments: &[&str]| run(folder.path(), tool, arguments).status;
    assert!(run("certifaiger", &[model, witness, "all.aig"]).success());
    run("aigsplit", &["all.aig", "part"]);
    let names = folder.path().read_dir().unwrap().map(|file| file.unwrap().file_name());
    let parts: Vec<String> = names.map(|name| name.into_string().unwrap()).collect();
    let mut answers = Vec::new();
    for part in parts.iter().filter(|name| name.starts_with("part")) {
        run("aigtocnf", &[part, "check.cnf"]);
        answers.push(run("cadical", &["-q", "check.cnf"]).code());
    }
    assert!(answers.len() >= 5);
    answers.iter().all(|&code| code == Some(20))
}

#[needs("certifaiger", "aigsplit", "aigtocnf", "cadical")]
#[test]
fn certifaiger_accepts_a_proof_on_its_model_only() {
    let scratch = Scratch::new();
    let shifts = [("a.aag", SHIFT), ("b.aag", &SHIFT.replace("6 4|", "6 4 1|"))];
    let shifts = shifts.map(|(name, lines)| circuit(&scratch, name, lines));
    let counters = [twins(&scratch, "a.btor2", 5, 0), twins(&scratch, "b.btor2", 5, 1)];
    let (proof, export) = (scratch.path("c.aig"), scratch.path("e.aig"));
    for ([model, broken], engine) in [(&shifts, "kind"), (&shifts, "ic3"), (&counters, "ic3")] {
        assert_eq!(deferent(&["check", model, "-e", engine, "--certificate", &proof]).code, 0);
        for (model, is_valid) in [(model, true), (broken, false)] {
            assert_eq!(deferent(&["export", model, "-o", &export]).code, 0);
            assert_eq!(certifaiger_accepts(&export, &proof), is_valid, "{model}, {engine}");
        }
    }
}

#[needs("certifaiger", "aigsplit", "aigtocnf", "cadical")]
#[test]
fn certifaiger_accepts_a_ranking_on_its_model_only() {
    let scratch = Scratch::new();
    // A one travels along three latches. The justice signal, that the last is low, stops recurring.
    let single = "aag 3 0 3 0 0 0 0 1|2 1|4 2|6 4|1|7";
    // The same with a free input and a latch that toggles as further conditions.
    let several = "aag 5 1 4 0 0 0 0 1 1|2|4 1|6 4|8 6|10 11|2|2|9|10";
    let proof = scratch.path("c.aig");
    for (lines, broken) in
        [(single, single.replace("2 1|", "2 0|")), (several, several.replace("4 1|", "4 0|"))]
    {
        let (model, broken) =
            (circuit(&scratch, "m.aag", lines), circuit(&scratch, "broken.aag", &broken));
        // Induction fails where a run can wait for ever.
        for engine in
            ["ic3", "kind"].into_iter().filter(|&engine| engine == "ic3" || lines == single)
        {
            std::fs::remove_file(&proof).ok();
            let run =
                deferent(&["check", &model, "-e", engine, "-t", "60", "--certificate", &proof]);
            assert_eq!(run.code, 0, "{run:#?}");
            assert!(certifaiger_accepts(&model, &proof), "{lines}, {engine}");
            assert!(!certifaiger_accepts(&broken, &proof), "{lines}, {engine}");
        }
    }
}
