use deferent_core::{Simulator, Sort, Term, Trace, Value};

use super::*;

const COUNTER: &str = "
(declare-fun x () Int) (declare-fun |x next| () Int) (declare-const go Bool)
(define-fun twice ((n Int)) Int (* 2 n))
(define-fun .x () Int (! x :next |x next|))
(define-fun i () Bool (! (= .x 0) :init))
(define-fun t () Bool (! (let ((s (ite go (twice 1) 0))) (= (+ x (* (- 1) |x next|) s) 0)) :trans true))
(define-fun b () Bool (! (< x 4) :invar-property 1))
(define-fun a () Bool (! (>= x 0) :invar-property 0))
(assert true)";

const TWO_LOOPS: &str = "
(set-logic HORN)
(declare-fun up (Int) Bool) (declare-fun down (Int Real) Bool)
(assert (up 0))
(assert (forall ((n Int)) (=> (and (up n) (< n 2)) (up (+ n 1)))))
(assert (forall ((n Int)) (=> (and (up n) (>= n 2)) (down n 1))))
(assert (not (exists ((n Int) (r Real)) (and (down n r) (> n r)))))
(check-sat)";

fn parse(text: &str) -> Result<System, Diagnostic> {
    read(&Source::new("m.vmt", text))
}

/// The value of a closed term.
fn evaluate(sort: &str, term: &str) -> Value {
    let text = format!(
        "(declare-const x {sort}) (declare-const y {sort}) (define-fun n () {sort} (! x :next y))
         (define-fun i () Bool (! (= x {term}) :init))"
    );
    let system = parse(&text).unwrap();
    let mut simulator = Simulator::new(&system, []);
    simulator.step(&[]);
    simulator.value(system.states[0].var).clone()
}

#[test]
fn equations_become_updates() {
    let system = parse(COUNTER).unwrap();
    assert!(system.guards.is_empty() && system.initial.is_empty());
    let go = vec![(system.terms.find_var("go").unwrap(), Value::Bool(true))];
    assert_eq!(Trace::new(vec![go; 4]).replay(&system), Ok(vec![None, Some(2)]));
}

#[test]
fn circular_equations_stay_conditions() {
    let system = parse(
        "(declare-const a Int) (declare-const a1 Int) (define-fun l () Int (! a :next a1))
         (define-fun t () Bool (! (= a1 (- (* 2 a1) a)) :trans))",
    );
    assert_eq!(system.unwrap().guards.len(), 1);
}

#[test]
fn horn_predicates_share_their_variables() {
    let system = parse(TWO_LOOPS).unwrap();
    let var = |name: &str| system.terms.find_var(name).unwrap();
    let Sort::Enum(id) = system.terms.sort(var("predicate")) else { panic!("no enumeration") };
    let step = |predicate: u32, n: i32| {
        vec![
            (var("predicate.next"), Value::Enum(id, predicate)),
            (var("x0.next"), Value::int(n)),
            (var("x1.next"), Value::real(1)),
        ]
    };
    let run = vec![step(0, 1), step(0, 2), step(1, 2), Vec::new()];
    assert_eq!(Trace::new(run).replay(&system), Ok(vec![Some(3)]));
    assert!(Trace::new(vec![step(1, 0), Vec::new()]).replay(&system).is_err());
}

#[test]
fn operators_follow_the_standard() {
    assert_eq!(evaluate("Int", "(div (- 7) 2)"), Value::int(-4));
    assert_eq!(evaluate("Int", "(mod (- 7) (- 2))"), Value::int(1));
    assert_eq!(evaluate("Int", "(- 10 1 (abs -2))"), Value::int(7));
    assert_eq!(evaluate("Int", "(let ((a 1)) (let ((a 2) (b a)) (+ a b)))"), Value::int(3));
    assert_eq!(evaluate("Int", "(ite (=> false false false) (bv2nat #xF) 0)"), Value::int(15));
    assert_eq!(evaluate("Real", "(+ (/ 3 2) 0.50)"), Value::real(2));
    assert_eq!(evaluate("Bool", "(and (< 1 2 3) (not (distinct 1 2 1)))"), Value::Bool(true));
    assert_eq!(evaluate("(_ BitVec 3)", "((_ rotate_left 4) #b110)"), Value::bits(3, 5));
    assert_eq!(evaluate("(_ BitVec 6)", "((_ repeat 3) (_ bv2 2))"), Value::bits(6, 42));
}

#[test]
fn a_division_by_zero_may_give_anything() {
    let system =
        parse("(declare-const d Int) (define-fun p () Bool (! (= (div 0 d) 0) :invar-property 0))");
    assert!(matches!(&system.unwrap().states[..], [table] if table.init.is_none()));
}

#[test]
fn what_is_wrong_is_named_and_located() {
    let squares =
        format!("(assert (let ((a 10)) {}a{}", "(let ((a (* a a))) ".repeat(40), ")".repeat(42));
    let cases = [
        ("(declare-fun f (Int) Int)", "m.vmt:1:14: Deferent does not read uninterpreted"),
        ("(declare-const x Int)\n(assert (< y 1))", "m.vmt:2:12: `y` is neither declared"),
        ("(assert (+ true 1))", "`+` does not apply to (boolean, integer)"),
        ("(declare-const x (_ BitVec 0))", "from 1 to"),
        ("(declare-const x Bool) (assert x)", "may only assert `true`"),
        ("(define-fun p () Bool (! (ltl.G true) :init true))", "may not mention an LTL operator"),
        (&TWO_LOOPS.replace("(< n 2)", "(forall ((m Int)) (< m n))"), "`forall` in a body"),
        (&TWO_LOOPS.replace("(up 0)", "(or (up 0) (up 1))"), "two heads"),
        (&TWO_LOOPS.replace("(up 0)", "(up (ite (up 1) 0 1))"), "under Boolean connectives"),
        (&TWO_LOOPS.replace("(check-sat)", "(push 2) (pop 1) (pop 2)"), "has no `push`"),
        (&TWO_LOOPS.replace("(check-sat)", "(query up)"), "`assert` beside `rule`"),
        (&COUNTER.replace("(< x 4)", "(< |x next| 4)"), "may not mention a next value"),
        (&TWO_LOOPS.replace("(< n 2)", "(up 1)"), "not linear"),
        ("(assert (and true)", "m.vmt:1:1: this `(` is never closed"),
        (&squares, "beyond the limits"),
        ("", "no transition system"),
    ];
    for (text, expected) in cases {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn deep_nesting_needs_no_stack() {
    let nested = format!("{}true{}", "(let ((a true)) (and a ".repeat(50_000), "))".repeat(50_000));
    let system = parse(&format!("(define-fun p () Bool (! {nested} :invar-property 0))")).unwrap();
    assert_eq!(system.properties[0].bad, Term::FALSE);
}

#[test]
fn written_files_read_back_whatever_the_names() {
    let mut system = System::new("names");
    let vars =
        ["and", "a|b", "a_b", "t!0", "水 1", ""].map(|name| system.terms.var(name, Sort::Int));
    let (minus_seven, two) = (system.terms.int(-7), system.terms.int(2));
    for (position, &var) in vars.iter().enumerate() {
        let half = system.terms.div(vars[position.saturating_sub(1)], two);
        let next = system.terms.add(var, half);
        system.add_state(var, Some(minus_seven), next);
    }
    let limit = system.terms.int(-100);
    let bad = system.terms.lt(vars[5], limit);
    let kind = deferent_core::PropertyKind::Invariant;
    system.properties.push(deferent_core::Property::new("two\nlines", kind, bad));
    let run = Trace::new(vec![Vec::new(); 10]);
    assert_eq!(run.replay(&system), Ok(vec![Some(7)]));
    for text in [write_vmt(&system), write_horn(&system)] {
        assert_eq!(run.replay(&parse(&text.unwrap()).unwrap()), Ok(vec![Some(7)]));
    }
}

#[test]
fn mutated_files_never_panic() {
    let spare = "( ) _ ! as let forall - / div mod select store const Array BitVec Int Real Bool 0 1.5 \
        #b1 #x 99999999999 extract repeat bv1 concat fp fp.add RNE to_fp abs is_int distinct => ite \
        bvcomp exists push pop exit rule query rem fp.min bvnego ltl.G :next :init :named | \" ; 水 () true";
    let spare: Vec<&str> = spare.split(' ').collect();
    let mut accepted = 0;
    for seed in 0..20_000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let spaced = [COUNTER, TWO_LOOPS][seed as usize % 2].replace('(', "( ").replace(')', " )");
        let mut tokens: Vec<&str> = spaced.split_whitespace().collect();
        for _ in 0..random.usize(1..4) {
            let (at, other) = (random.usize(..tokens.len()), random.usize(..tokens.len()));
            match random.u8(..4) {
                0 => tokens.swap(at, other),
                1 => tokens.insert(at, spare[random.usize(..spare.len())]),
                2 => tokens[at] = tokens[other],
                _ => tokens[at] = spare[random.usize(..spare.len())],
            }
        }
        match parse(&tokens.join(" ")) {
            Ok(_) => accepted += 1,
            Err(error) => assert!(error.place.is_some(), "seed {seed}"),
        }
    }
    assert!(accepted > 100);
}
