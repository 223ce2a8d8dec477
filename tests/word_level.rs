//! VMT-LIB, Horn clauses, and what plain Z3 says to the files that we write.

use std::process::Command;

use deferent_needs::needs;

use crate::harness::{Scratch, deferent, example, shared, z3};

/// `total` grows by up to 3 a step. It is at most 3 times `count`, but can pass 10.
const TALLY: &str = "
(declare-const total Int) (declare-const total.next Int) (declare-const gain Int)
(declare-const count Int) (declare-const count.next Int)
(define-fun .total () Int (! total :next total.next))
(define-fun .count () Int (! count :next count.next))
(define-fun .init () Bool (! (= total count 0) :init true))
(define-fun .trans () Bool (! (and (<= 0 gain 3) (= total.next (+ total gain)) (= count.next (+ count 1))) :trans true))
(define-fun .safe () Bool (! (=> (= count 5) (<= total 15)) :invar-property 0))
(define-fun .unsafe () Bool (! (<= total 10) :invar-property 1))
";

#[test]
fn exported_files_keep_their_verdicts() {
    let scratch = Scratch::new();
    let model = scratch.file("tally.vmt", TALLY);
    for (property, verdict, answer) in [("p0", "proved", "sat"), ("p1", "falsified", "unsat")] {
        for name in ["copy.vmt", "clauses.smt2"] {
            let copy = scratch.path(name);
            assert_eq!(deferent(&["export", &model, "--only", property, "-o", &copy]).code, 0);
            assert!(deferent(&["check", &copy, "--json"]).verdicts()[0].starts_with(verdict));
        }
        assert_eq!(z3(&scratch.path("clauses.smt2")), answer);
    }
}

#[test]
fn z3_accepts_a_certificate_and_refuses_it_for_another_system() {
    let scratch = Scratch::new();
    let (model, proof) = (scratch.file("tally.vmt", TALLY), scratch.path("proof.smt2"));
    let run = deferent(&["check", &model, "--only", "p0", "--certificate", &proof]);
    assert_eq!((run.code, z3(&proof).as_str()), (0, "unsat"), "{run:?}");
    let text = std::fs::read_to_string(&proof).unwrap();
    for (right, wrong) in [("(<= gain 3)", "(<= gain 4)"), ("(= total 0)", "(= total 9)")] {
        assert!(text.contains(right), "{text}");
        assert_eq!(z3(&scratch.file("changed.smt2", text.replacen(right, wrong, 1))), "sat");
    }
}

#[needs(shared)]
#[test]
fn files_of_other_tools_are_read() {
    let folder = shared("wordlevel");
    let cases = [
        ("dialect/count2.vmt", 1),
        ("dialect/FibonacciSequence_reach.vmt", 1),
        ("dialect/FibonacciSequence_unreach.vmt", 0),
        ("lustre/two_counters.vmt", 0),
        ("lustre/two_counters_e1_268.smt2", 1),
        ("sally/inc_cas_prop1.smt2", 0),
        ("ctigar/seesaw.c.vmt", 0),
    ];
    for (name, code) in cases {
        assert_eq!(
            deferent(&["check", &format!("{folder}/{name}"), "-t", "120"]).code,
            code,
            "{name}"
        );
    }
}

#[test]
fn the_largest_bound_is_no_bound() {
    let scratch = Scratch::new();
    let (tally, largest) = (scratch.file("tally.vmt", TALLY), usize::MAX.to_string());
    let toggle = scratch.file("toggle.aag", "aag 1 0 1 0 0 1\n2 3\n2\n");
    let on_words = ["bmc", "kind", "ic3", "sim"].map(|engine| (&tally, "p1", engine));
    let on_bits = ["bmc", "bmc:leap=3", "kind", "ic3", "sim"].map(|engine| (&toggle, "b0", engine));
    for (model, property, engine) in on_words.into_iter().chain(on_bits) {
        let run =
            deferent(&["check", model, "--only", property, "-e", engine, "--bound", &largest]);
        assert_eq!(run.code, 1, "{engine}: {run:?}");
    }
}

#[test]
fn the_tickets_of_two_waiting_processes_are_found_to_differ() {
    let scratch = Scratch::new();
    let generator = example("../benchmarks/families/generate.py");
    let written = Command::new("python3").args([&generator, &scratch.path("")]).output().unwrap();
    assert!(written.status.success(), "{written:?}");
    let check = |name: &str| {
        let model = scratch.path(name);
        deferent(&["check", &model, "--only", "property", "-e", "invgen:polyhedra=off"]).code
    };
    assert_eq!([check("mutex_4_safe.xml"), check("mutex_4_faulty.xml")], [0, 3]);
}

#[test]
fn machine_integers_get_linear_lemmas() {
    let scratch = Scratch::new();
    let model = scratch.file(
        "laps.x",
        "discrete Laps
         value: int laps = 0; int metres = 0;
         state: initial state running
             when entry() then statehold(1); end;
             when timeover() then
                 if laps < 1000000 then laps = laps + 1; metres = metres + 3; end;
                 transition(running);
             end;
         end;
         end;",
    );
    let claim = "metres <= 3000000";
    let run = deferent(&["check", &model, "--numbers", "machine", "-p", claim, "-t", "120"]);
    assert_eq!(run.code, 0, "{run:?}");
}
