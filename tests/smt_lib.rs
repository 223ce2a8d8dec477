//! SMT-LIB's operators as Z3 computes them, and our files as cvc5 reads them.

use std::process::Command;

use deferent_needs::needs;

use crate::harness::{Scratch, deferent, z3};

/// Asserts that each closed formula is true for us exactly if it is for Z3.
fn assert_agree_with_z3(formulas: &[String]) {
    let scratch = Scratch::new();
    let questions: String =
        formulas.iter().map(|formula| format!("(simplify {formula})\n")).collect();
    let theirs = z3(&scratch.file("z3.smt2", questions));
    let property =
        |(n, formula)| format!("(define-fun p{n} () Bool (! {formula} :invar-property {n}))\n");
    let model =
        scratch.file("m.vmt", formulas.iter().enumerate().map(property).collect::<String>());
    let ours = deferent(&["check", &model, "--json", "--verdicts-only", "--no-certify"]).verdicts();
    assert_eq!((ours.len(), theirs.lines().count()), (formulas.len(), formulas.len()), "{theirs}");
    for ((formula, ours), theirs) in formulas.iter().zip(ours).zip(theirs.lines()) {
        assert_eq!(theirs, if ours == "proved" { "true" } else { "false" }, "{formula}");
    }
}

#[test]
fn operators_on_words_and_integers_agree_with_z3() {
    let mut formulas = Vec::new();
    for a in ["#b000", "#b011", "#b100", "#b111"] {
        formulas.push(format!("(bvnego {a})"));
        formulas.extend(["bvredor", "bvredand"].map(|op| format!("(= ({op} {a}) #b1)")));
        for b in ["#b001", "#b100", "#b111"] {
            let tests = ["uaddo", "saddo", "usubo", "ssubo", "umulo", "smulo", "sdivo"];
            formulas.extend(tests.map(|test| format!("(bv{test} {a} {b})")));
        }
    }
    for (a, b) in [("7", "3"), ("(- 7)", "3"), ("7", "(- 3)"), ("(- 7)", "(- 3)")] {
        formulas
            .extend(["1", "2", "(- 1)", "(- 2)"].map(|rest| format!("(= (rem {a} {b}) {rest})")));
        formulas.push(format!("(implies (< {a} 0) (< {b} 0))"));
    }
    assert_agree_with_z3(&formulas);
}

#[test]
fn operators_on_doubles_agree_with_z3() {
    let special = ["NaN", "+oo", "-zero"].map(|name| format!("(_ {name} 11 53)"));
    let written = ["RNE 0.1", "RNE (- 2.5)", "#x0000000000000001"]
        .map(|rest| format!("((_ to_fp 11 53) {rest})"));
    let mut formulas = vec![
        format!("(= {} ((_ to_fp 11 53) #x3fb999999999999a))", written[0]),
        "(fp.isPositive ((_ to_fp_unsigned 11 53) RNE #xff))".to_owned(),
        "(fp.isPositive ((_ to_fp 11 53) RNE #xff))".to_owned(),
    ];
    for a in special.iter().chain(&written) {
        let classes = ["NaN", "Zero", "Infinite", "Normal", "Subnormal", "Negative", "Positive"];
        formulas.extend(classes.map(|class| format!("(fp.is{class} {a})")));
        formulas.push(format!("(= (fp.abs {a}) {a})"));
        for mode in ["RTN", "RTP", "RTZ"] {
            formulas.push(format!("(fp.leq (fp.roundToIntegral {mode} {a}) {a})"));
            formulas.push(format!("(fp.isNegative (fp.roundToIntegral {mode} {a}))"));
        }
        for b in special.iter().chain(&written[..1]) {
            formulas.extend(["fp.min", "fp.max"].map(|op| format!("(= ({op} {a} {b}) {a})")));
        }
    }
    assert_agree_with_z3(&formulas);
}

#[test]
fn an_ltl_property_is_named_as_left_out() {
    let scratch = Scratch::new();
    let model = scratch.file(
        "m.vmt",
        "(declare-const on Bool) (declare-const on1 Bool) (define-fun n () Bool (! on :next on1))
         (define-fun i () Bool (! on :init true)) (define-fun t () Bool (! on1 :trans true))
         (define-fun l () Bool (! (ltl.U on (ltl.X on)) :ltl-property 4))
         (define-fun p () Bool (! on :invar-property 0))",
    );
    let run = deferent(&["check", &model, "--json"]);
    assert_eq!(run.verdicts(), ["proved"]);
    assert!(run.json()["notes"].to_string().contains("p4 is left out"), "{run:#?}");
}

#[needs("cvc5")]
#[test]
fn other_solvers_read_our_files_whatever_the_names() {
    let names = "update simplify include char witness sep pto wand iand pow2 eqrange tuple.select rel.join \
        table.group bag set.empty str.len nat2bv check-sat define-fun get-value block-model is par let \
        real.pi int.pow2 Int Bool Array String NUMERAL extract repeat zero_extend divisible fp RNE 水 a\"b";
    let mut text = "1 sort bitvec 1\n2 zero 1\n3 state 1 s\n4 init 1 3 2\n5 and 1 3 3\n".to_owned();
    let mut last = 5;
    for name in names.split_whitespace() {
        text += &format!("{} input 1 {name}\n{} and 1 {last} {}\n", last + 1, last + 2, last + 1);
        last += 2;
    }
    text += &format!("1000 next 1 3 {last}\n1001 bad 3\n");
    let scratch = Scratch::new();
    let (model, proof, copy) =
        (scratch.file("m.btor2", text), scratch.path("p.smt2"), scratch.path("c.vmt"));
    assert_eq!(deferent(&["check", &model, "--certificate", &proof]).code, 0);
    assert_eq!(z3(&proof), "unsat");
    let cvc5 = Command::new("cvc5").arg(&proof).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&cvc5.stdout).trim(), "unsat", "{cvc5:?}");

    assert_eq!(deferent(&["export", &model, "-o", &copy]).code, 0);
    let parsed =
        Command::new("cvc5").args(["--lang=smt2", "--parse-only", &copy]).output().unwrap();
    assert!(parsed.status.success(), "{parsed:?}");
}

#[test]
fn udivo_is_read_with_a_note_on_its_meaning() {
    let scratch = Scratch::new();
    let lines = "1 sort bitvec 1\n2 sort bitvec 3\n3 input 2 n\n4 ones 2\n5 udivo 1 3 4\n6 bad 5\n7 udivo 1 4 3\n8 bad 7\n";
    let run = deferent(&["check", &scratch.file("m.btor2", lines), "--json"]);
    assert_eq!(run.verdicts(), ["proved", "falsified@0"]);
    assert!(run.json()["notes"].to_string().contains("udivo"));
}
