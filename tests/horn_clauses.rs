//! Horn clauses: what a script asks, and the same answers as Z3 on random ones.

use fastrand::Rng;

use crate::harness::{Run, Scratch, deferent, z3};

fn check(text: &str) -> Run {
    let scratch = Scratch::new();
    let file = scratch.file("m.smt2", text);
    deferent(&["check", &file, "--json", "--verdicts-only", "-j", "1", "-t", "60"])
}

/// The verdicts without their ticks.
fn answers(run: &Run) -> Vec<String> {
    run.verdicts().iter().map(|verdict| verdict.split('@').next().unwrap().to_owned()).collect()
}

const START: &str = "(declare-fun p (Int) Bool) (assert (p 5))";
const POSITIVE: &str = "(assert (forall ((k Int)) (=> (p k) (> k 0))))";

#[test]
fn each_check_sees_the_clauses_that_are_then_in_force() {
    let cases = [
        ("(check-sat) (exit) (assert (p 0)) (check-sat) ((", "proved"),
        ("(check-sat) (assert (p 0))", "proved"),
        ("(check-sat) (assert (p 0)) (check-sat)", "proved falsified"),
        ("(push) (assert (p 0)) (check-sat) (pop) (check-sat)", "falsified proved"),
        (
            "(push 2) (assert (p 0)) (pop 1) (check-sat) (assert false) (pop 1) (check-sat)",
            "proved proved",
        ),
        (
            "(push) (declare-const q Bool) (assert q) (pop) (declare-const q Bool) (assert (not q))",
            "proved",
        ),
        (
            "(assert (p 0)) (check-sat) (reset) (declare-fun p () Bool) (assert p) (check-sat)",
            "falsified proved",
        ),
        ("(check-sat) (reset-assertions) (assert false) (check-sat)", "proved falsified"),
    ];
    for (rest, expected) in cases {
        assert_eq!(
            answers(&check(&format!("{START} {POSITIVE} {rest}"))).join(" "),
            expected,
            "{rest}"
        );
    }
}

#[test]
fn each_query_of_the_rule_dialect_is_a_property() {
    let run = check(
        "(declare-rel at (Int)) (declare-rel far (Int)) (declare-var k Int)
         (rule (at 1) start) (rule (=> (and (at k) (< k 4)) (at (* 2 k))))
         (rule (=> (and (at k) (> k 4)) (far k)))
         (query far :print-certificate true) (query (and (at k) (= k 4))) (rule (at 9)) (query far)",
    );
    assert_eq!(answers(&run), ["proved", "falsified", "falsified"]);
}

#[test]
fn each_use_of_a_definition_has_bound_variables_of_its_own() {
    let run = check(&format!(
        "{START} (define-fun odd ((n Int)) Bool (exists ((h Int)) (= n (+ h h 1))))
         (assert (forall ((k Int)) (not (and (p k) (odd k) (odd (+ k 2))))))"
    ));
    assert_eq!(answers(&run), ["falsified"]);
}

#[test]
fn a_refutation_never_chooses_what_smt_lib_leaves_open() {
    let cases = [
        ("(= (mod k 0) 4)", "proved"),
        ("(= (div k 0) 0)", "unknown"),
        ("(= (/ 1.0 (- k 5)) 0.0)", "unknown"),
        ("(or (= k 5) (= (div 1 (- k 5)) 7))", "falsified"),
        ("(= (ite (= k 5) 1 (mod 3 (- k 5))) 1)", "falsified"),
        ("(= (div 10 k) 2)", "falsified"),
    ];
    for (condition, expected) in cases {
        for clauses in [
            format!("(assert (forall ((k Int)) (not (and (p k) {condition}))))"),
            format!(
                "(assert (forall ((k Int)) (=> (and (p k) (= k 5) {condition}) (p 0)))) {POSITIVE}"
            ),
        ] {
            assert_eq!(answers(&check(&format!("{START} {clauses}"))), [expected], "{clauses}");
        }
    }
}

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn constant(random: &mut Rng) -> String {
    format!("(_ bv{} 2)", random.u8(..4))
}

/// A word of two bits. Over those Z3 decides any quantified formula, and not as Horn clauses.
fn number(random: &mut Rng) -> String {
    let var = pick(random, &["a", "b"]);
    match random.u8(..5) {
        0 => constant(random),
        1 => format!("(bvadd {var} #b01)"),
        2 => format!("(bvnot {var})"),
        _ => var.to_owned(),
    }
}

fn condition(random: &mut Rng) -> String {
    format!(
        "({} {} {})",
        pick(random, &["=", "=", "bvult", "distinct"]),
        number(random),
        number(random)
    )
}

fn atom(random: &mut Rng) -> String {
    match random.u8(..6) {
        0 | 1 => format!("(p {})", number(random)),
        2 | 3 => format!("(q {} {})", number(random), number(random)),
        4 => format!("(both {})", number(random)),
        _ => "r".to_owned(),
    }
}

/// A formula with at most one predicate in each of its cases.
fn body(random: &mut Rng, depth: u8) -> String {
    let Some(depth) = depth.checked_sub(1) else { return atom(random) };
    let (inner, test) = (body(random, depth), condition(random));
    match random.u8(..8) {
        0 => format!("(or {inner} {})", body(random, depth)),
        1 => format!("(exists ((b Word)) (and {inner} {test}))"),
        2 => format!("(ite {test} {inner} {})", body(random, depth)),
        3 => format!("(let ((a b) (b a)) {inner})"),
        4 => format!("(not (=> {inner} {test}))"),
        _ => format!("(and {test} {inner})"),
    }
}

fn clause(random: &mut Rng, is_query: bool) -> String {
    let premise = body(random, 2);
    let head = match random.u8(..4) {
        _ if is_query => condition(random),
        0 => format!("(and {} {})", atom(random), atom(random)),
        1 => format!("(or {} {})", condition(random), atom(random)),
        _ => atom(random),
    };
    match random.u8(..3) {
        0 => format!("(assert (not (exists ((a Word) (b Word)) (and {premise} (not {head})))))\n"),
        1 => {
            format!(
                "(assert (forall ((a Word)) (forall ((b Word)) (or (not {premise}) {head}))))\n"
            )
        }
        _ => format!("(assert (forall ((a Word) (b Word)) (=> {premise} {head})))\n"),
    }
}

fn script(random: &mut Rng) -> String {
    let mut text = format!(
        "(define-sort Word () (_ BitVec 2))
         (declare-fun p (Word) Bool) (declare-fun q (Word Word) Bool)
         (declare-fun r () Bool) (define-fun both ((a Word)) Bool (q a a))
         (assert (p {})) (assert (q {} {}))\n",
        constant(random),
        constant(random),
        constant(random)
    );
    for _ in 0..3 {
        text += &clause(random, false);
        text += &format!(
            "(push 1) {} {} (check-sat) (pop 1)\n",
            clause(random, false),
            clause(random, true)
        );
    }
    text
}

#[test]
fn random_scripts_get_the_answers_of_z3() {
    let scratch = Scratch::new();
    let (mut satisfiable, mut refuted) = (0, 0);
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(25, |rounds| rounds.parse().unwrap());
    for seed in 0..rounds {
        let text = script(&mut Rng::with_seed(seed));
        let theirs = z3(&scratch.file("z3.smt2", &text));
        let ours = answers(&check(&text));
        assert_eq!((theirs.lines().count(), ours.len()), (3, 3), "{theirs}\n{text}");
        for (theirs, ours) in theirs.lines().zip(ours) {
            match (theirs, ours.as_str()) {
                ("sat", "proved") => satisfiable += 1,
                ("unsat", "falsified") => refuted += 1,
                _ => panic!("seed {seed}: Z3 says {theirs}, and we say {ours}:\n{text}"),
            }
        }
    }
    println!("{satisfiable} satisfiable and {refuted} refuted, of {}", 3 * rounds);
    assert!(satisfiable.min(refuted) >= rounds / 3);
}

/// What Z3 says of the negated `clauses`, with the predicates defined as in our model.
fn z3_on_model(declarations: &str, clauses: &[&str], options: &[&str]) -> String {
    let scratch = Scratch::new();
    let assertions: String = clauses.iter().map(|clause| format!("(assert {clause})\n")).collect();
    let file = scratch.file("m.smt2", format!("{declarations}{assertions}(check-sat)"));
    let run = deferent(&[&["check", &file, "--chc"], options].concat());
    let model = run.stdout.strip_prefix("sat\n(").and_then(|rest| rest.strip_suffix(")\n"));
    let model = model.unwrap_or_else(|| panic!("{run:#?}"));
    z3(&scratch.file(
        "check.smt2",
        format!("{model}(assert (not (and {})))(check-sat)", clauses.join(" ")),
    ))
}

#[test]
fn z3_validates_our_models() {
    let declarations = "(declare-fun up (Int) Bool) (declare-fun |way down| (Int Int Bool) Bool) (declare-fun done () Bool)";
    let loops = [
        "(up 0)",
        "(forall ((n Int)) (=> (and (up n) (< n 9)) (up (+ n 1))))",
        "(forall ((n Int) (b Bool)) (=> (and (up n) (>= n 9)) (|way down| n 0 b)))",
        "(forall ((n Int) (m Int) (b Bool)) (=> (and (|way down| n m b) (> n 0)) (|way down| (- n 1) m b)))",
        "(forall ((m Int)) (=> (|way down| 0 m true) done))",
        "(forall ((n Int) (m Int) (k Int)) (=> (and (|way down| n m true) (< k 0)) (> n k)))",
    ];
    assert_eq!(z3_on_model(declarations, &loops, &["-e", "ic3"]), "unsat");
    let rotation = [
        "(at 0 1 2)",
        "(forall ((a Int) (b Int) (c Int) (d Int)) (=> (and (at a b c) (>= d a)) (at b c d)))",
        "(forall ((a Int) (b Int) (c Int)) (=> (at a b c) (>= a 0)))",
    ];
    assert_eq!(
        z3_on_model("(declare-fun at (Int Int Int) Bool)", &rotation, &["-e", "kind"]),
        "unsat"
    );
}

#[test]
fn the_competition_gets_a_word_for_each_check() {
    let scratch = Scratch::new();
    let file = scratch
        .file("m.smt2", format!("{START} {POSITIVE} (check-sat) (assert (p 0)) (check-sat)"));
    let run = deferent(&["check", &file, "--chc"]);
    assert_eq!((run.code, run.stdout.as_str()), (0, "sat\nunsat\n"));
    deferent(&["check", "released/properties/arbiter.btor2", "--chc", "-p", "true"])
        .assert_refused(&["Horn"]);
}
