//! Programs as Horn clauses: locations, phases, arrays and words, each with checked evidence.

use fastrand::Rng;

use crate::harness::{Run, Scratch, deferent, z3};

/// Checks `text` with one lane, which stands behind the pass `locations` and then `passes`.
fn check_with(text: &str, engine: &str, passes: &[&str], options: &[&str]) -> Run {
    let scratch = Scratch::new();
    let lane = format!("[[lane]]\nengine = {engine:?}\npasses = {passes:?}");
    let portfolio =
        scratch.file("one.toml", format!("version = 1\npasses = ['locations']\n{lane}"));
    let file = scratch.file("program.smt2", text);
    let usual = ["check", &file, "--portfolio", &portfolio, "-j", "1", "-t", "300"];
    deferent(&[&usual[..], options].concat())
}

#[track_caller]
fn verdict(text: &str, engine: &str, passes: &[&str]) -> String {
    let run = check_with(text, engine, passes, &["--json", "--verdicts-only"]);
    assert!(matches!(run.code, 0 | 1 | 3), "{run:#?}\n{text}");
    run.verdicts().remove(0)
}

/// `count` goes up to 3 through a body of two steps, so the query fires in tick 10.
const SLOW_LOOP: &str = "
(declare-fun head (Int Int) Bool) (declare-fun body (Int Int) Bool) (declare-fun tail (Int) Bool)
(declare-fun done (Int) Bool)
(assert (forall ((unused Int)) (head 0 unused)))
(assert (forall ((n Int) (u Int)) (=> (and (head n u) (< n 3)) (body u n))))
(assert (forall ((n Int) (u Int) (m Int)) (=> (and (body u n) (= (- m n) 1)) (tail m))))
(assert (forall ((n Int) (u Int)) (=> (and (tail n) (> u n)) (head n u))))
(assert (forall ((n Int) (u Int)) (=> (and (head n u) (>= n 3)) (done n))))
(assert (forall ((n Int)) (=> (done n) (< n 3))))";

#[test]
fn evidence_covers_the_locations_that_were_inlined() {
    assert_eq!(verdict(SLOW_LOOP, "bmc", &[]), "falsified@10");
    let safe = SLOW_LOOP.replace("(done n) (< n 3)", "(done n) (= n 3)");
    for engine in ["ic3", "kind", "invgen"] {
        assert_eq!(verdict(&safe, engine, &[]), "proved", "{engine}");
    }
}

#[test]
fn a_bound_counts_the_steps_of_the_clauses() {
    let verdict =
        |bound| check_with(SLOW_LOOP, "bmc", &[], &["--json", "--bound", bound]).verdicts();
    assert_eq!([verdict("9"), verdict("10")], [["unknown"], ["falsified@10"]]);
}

#[test]
fn a_loop_is_split_into_its_phases() {
    let text = "
    (declare-fun at (Int Int) Bool) (assert (at 0 0))
    (assert (forall ((t Int) (y Int))
      (=> (at t y) (at (+ t 1) (+ y (ite (< t 7000) 3 (ite (< t 9000) 0 (- 7))))))))
    (assert (forall ((y Int)) (=> (at 12000 y) (= y 0))))";
    assert_eq!(verdict(text, "invgen", &[]), "proved");
}

/// Fills `a` with 7, copies it into `b`, and then reads `b`.
const COPY: &str = "
(define-sort Table () (Array Int Int))
(declare-fun fill (Table Table Int Int) Bool) (declare-fun copy (Table Table Int Int) Bool)
(declare-fun test (Table Int Int) Bool)
(assert (forall ((a Table) (b Table) (n Int)) (fill a b 0 n)))
(assert (forall ((a Table) (b Table) (i Int) (n Int))
  (=> (and (fill a b i n) (< i n)) (fill (store a i 7) b (+ i 1) n))))
(assert (forall ((a Table) (b Table) (i Int) (n Int)) (=> (and (fill a b i n) (>= i n)) (copy a b 0 n))))
(assert (forall ((a Table) (b Table) (i Int) (n Int))
  (=> (and (copy a b i n) (< i n)) (copy a (store b i (select a i)) (+ i 1) n))))
(assert (forall ((a Table) (b Table) (i Int) (n Int)) (=> (and (copy a b i n) (>= i n)) (test b 0 n))))
(assert (forall ((b Table) (i Int) (n Int)) (=> (and (test b i n) (< i n)) (test b (+ i 1) n))))
(assert (forall ((b Table) (i Int) (n Int)) (=> (and (test b i n) (< i n)) (= (select b i) 7))))";

#[test]
fn a_fact_about_all_cells_is_stored_and_checked_again() {
    let scratch = Scratch::new();
    let [stored, script] = ["proof.json", "proof.smt2"].map(|name| scratch.path(name));
    for path in [&stored, &script] {
        let options = ["--verdicts-only", "--certificate", path];
        let run = check_with(COPY, "invgen", &["cells"], &options);
        assert_eq!(run.code, 0, "{run:#?}");
    }
    assert_eq!(z3(&script), "unsat");
    let certify = |text: &str, proof: &serde_json::Value| {
        let proof = scratch.file("given.json", proof.to_string());
        deferent(&["certify", &scratch.file("program.smt2", text), &proof]).code
    };
    let proof: serde_json::Value = serde_json::from_slice(&std::fs::read(stored).unwrap()).unwrap();
    assert_eq!((&proof["version"], certify(COPY, &proof)), (&2.into(), 0));

    let one_short = COPY.replace("(>= i n)) (test", "(>= (+ i 1) n)) (test");
    assert_ne!(certify(&one_short, &proof), 0);
    assert_eq!(verdict(&one_short, "invgen", &["cells"]), "unknown");
    let mut without_instances = proof;
    without_instances["proofs"][0]["for_all"]["instances"] = serde_json::json!([]);
    assert_ne!(certify(COPY, &without_instances), 0);
}

#[test]
fn words_wrap_round_as_integers() {
    let text = |start: &str| {
        format!(
            "(define-sort Word () (_ BitVec 32)) (declare-fun at (Word Word) Bool)
             (assert (forall ((n Word)) (=> (bvsge n {start}) (at #x00000000 n))))
             (assert (forall ((i Word) (n Word))
               (=> (and (at i n) (bvsgt (bvadd n (bvmul #xffffffff i)) #x00000000))
                   (at (bvadd i #x00000001) n))))
             (assert (forall ((i Word) (n Word)) (=> (at i n) (bvsle (bvsub i n) #x00000000))))"
        )
    };
    assert_eq!(verdict(&text("#x00000000"), "ic3", &["integers"]), "proved");
    assert_eq!(verdict(&text("#x80000000"), "bmc", &["integers"]), "falsified@0");
}

#[test]
fn a_counter_of_words_fails_deep() {
    let text = "
    (define-sort Word () (_ BitVec 32)) (declare-fun at (Word Word) Bool)
    (assert (at #x00000000 #x7fff0000))
    (assert (forall ((i Word) (x Word))
      (=> (at i x) (at (bvadd i #x00000001) (bvadd x #x00000004)))))
    (assert (forall ((i Word) (x Word)) (=> (at i x) (bvsgt x #x00000000))))";
    assert_eq!(verdict(text, "accel", &["integers"]), "falsified@16384");
}

#[test]
fn a_premise_without_recursion_is_unfolded() {
    let text = |limit: u32| {
        format!(
            "(declare-fun small (Int) Bool) (declare-fun step (Int Int) Bool) (declare-fun at (Int Int) Bool)
             (assert (small 1)) (assert (small 2))
             (assert (forall ((x Int) (a Int) (b Int)) (=> (and (small a) (small b)) (step x (+ x a (* 3 b))))))
             (assert (at 0 0))
             (assert (forall ((n Int) (x Int) (y Int)) (=> (and (step x y) (at n x) (< n 2)) (at (+ n 1) y))))
             (assert (forall ((n Int) (x Int)) (=> (at n x) (not (= x {limit})))))"
        )
    };
    // A step adds 4, 5, 7 or 8, which needs each use of `small` to have its own value.
    assert_eq!(verdict(&text(5), "ic3", &[]), "falsified@1");
    assert_eq!(verdict(&text(15), "ic3", &[]), "falsified@2");
    assert_eq!(verdict(&text(6), "ic3", &[]), "proved");
    let answer = check_with(&text(6), "ic3", &[], &["--chc"]).stdout;
    assert!(answer.starts_with("sat") && !answer.contains("define-fun"), "{answer}");
}

fn number(random: &mut Rng) -> String {
    let var = ["a", "b", "c"][random.usize(..3)];
    let constant = format!("#b{:02b}", random.u8(..4));
    match random.u8(..5) {
        0 | 1 => constant,
        2 => format!("(bvadd {var} {constant})"),
        _ => var.to_owned(),
    }
}

fn condition(random: &mut Rng, depth: u8) -> String {
    match random.u8(..if depth == 0 { 3 } else { 6 }) {
        0 => format!("(= {} {})", number(random), number(random)),
        1 => format!("(bvult {} {})", number(random), number(random)),
        2 => format!("(distinct {} {})", number(random), number(random)),
        3 => "true".to_owned(),
        _ => format!("(or {} {})", condition(random, depth - 1), condition(random, depth - 1)),
    }
}

/// A chain of predicates over words of two bits, with a few jumps, some of which have two premises.
fn program(random: &mut Rng) -> String {
    let count = random.usize(3..6);
    let mut text = "(define-sort W () (_ BitVec 2)) (declare-fun pick (W) Bool)".to_owned();
    text.extend((0..count).map(|at| format!("(declare-fun p{at} (W W) Bool)")));
    text += "(assert (pick #b01)) (assert (pick #b10)) (assert (p0 #b00 #b01))\n";
    let mut edges: Vec<(usize, usize)> = (0..count).map(|at| (at, at + 1)).collect();
    edges.extend((0..2).map(|_| (random.usize(..count), random.usize(..count))));
    for (from, to) in edges {
        let head = format!("(p{to} {} {})", number(random), number(random));
        let head = if to == count { "false" } else { &head };
        let premise = if random.u8(..5) == 0 { "(pick c)" } else { "" };
        let body = format!("(and (p{from} a b) {premise} {})", condition(random, 1));
        text += &format!("(assert (forall ((a W) (b W) (c W)) (=> {body} {head})))\n");
    }
    text + "(check-sat)"
}

#[test]
fn random_programs_get_the_answers_of_z3() {
    let scratch = Scratch::new();
    let (mut satisfiable, mut refuted) = (0, 0);
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(30, |rounds| rounds.parse().unwrap());
    for seed in 0..rounds {
        let text = program(&mut Rng::with_seed(seed));
        let (theirs, ours) = (z3(&scratch.file("z3.smt2", &text)), verdict(&text, "ic3", &[]));
        match (theirs.as_str(), ours.split('@').next()) {
            ("sat", Some("proved")) => satisfiable += 1,
            ("unsat", Some("falsified")) => refuted += 1,
            _ => panic!("seed {seed}: Z3 says {theirs}, and we say {ours}:\n{text}"),
        }
    }
    assert!(satisfiable.min(refuted) >= rounds / 6, "{satisfiable} and {refuted}");
}
