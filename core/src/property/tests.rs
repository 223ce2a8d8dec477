use super::*;
use crate::{
    Datum, Numbers, Signal, SignalKind, Simulator, Sort, Source, Style, System, Term, Value,
};

pub(super) fn compile(system: &mut System, text: &str) -> Result<Term, String> {
    let statement = Statement::parse(Source::new("-p", text)).map_err(|e| e.to_string())?;
    match Compiler::new(system).compile(&statement).map_err(|e| e.to_string())?.claim {
        Claim::Invariant(term) => Ok(term),
        other => panic!("{other:?} is no invariant"),
    }
}

/// Constant signals of every shape.
fn constants() -> System {
    let mut system = System::new("constants");
    system.numbers = Some(Numbers::Ideal);
    let terms = &mut system.terms;
    let colours = terms.declare_enum(["red", "green"]);
    let [one, two, seven] = [1, 2, 7].map(|n| Datum::plain(terms.int(n)));
    let list = Datum::Array { items: vec![one.clone(), two.clone()], length: None };
    let signals = [
        ("A.out", true, seven.clone()),
        ("Control Clock.out", true, two.clone()),
        ("Wide.out[1]", true, two),
        ("gone", false, seven.clone()),
        ("byte", true, Datum::Scalar(terms.bits(8, 200), Style::UnsignedByte)),
        ("word", true, Datum::plain(terms.bits(32, i32::MAX))),
        ("text", true, Datum::Scalar(terms.variant(colours, "red"), Style::Quoted)),
        ("pair", true, Datum::Record(vec![("a".into(), one), ("list".into(), list)])),
        ("reach", true, seven),
    ];
    let light = Datum::plain(terms.variant(colours, "green"));
    for (name, present, value) in signals {
        system.add_signal(Signal::new(name, SignalKind::Output, present.into(), value));
    }
    system.add_signal(Signal::new("Light", SignalKind::MachineState, Term::TRUE, light));
    system
}

#[test]
fn expressions_have_ptolemys_meaning() {
    let truths = [
        "1 + 2 * 3 == 7 && 7 - 2 - 1 == 4",
        "-7 / 2 == -3 && -7 % 2 == -1 && 7 / 2.0 == 3.5",
        "0.1 + 0.2 == 0.3 && 1e-3 == .001 && 0x10 == 16 && 010 == 10 && 14L == 14",
        "false -> false -> false",
        "(A.out > 5 ? 1 : 2.5) == 1",
        "`Control Clock`.out == `Control Clock.out` && Wide.out[1] == 2",
        "!(gone == 7) && !(gone != 7) && !(gone + 1 > 0) && !present(gone) && A.out_isPresent",
        "!(1 / 0 == 0) && !present(A.out % 0)",
        "state(Light) == \"green\" && text != \"blue\" && text != state(Light)",
        "byte > 127 && byte > -1 && byte < 256 && byte != 456 && -byte == -200",
        "word + 1 < 0 && word < 4294967296 && word > byte && word > 0.5",
        "pair.a == 1 && pair.list(1) == 2 && pair.list[pair.a] == 2",
        "abs(-3) == 3 && min(1, 2.5) == 1 && max(1, 2.5) == 2.5 && !present(max(gone, 1))",
        "byte + 100 == 300 && byte + 100ub == 44 && word + 1L > 0 && word * 4294967296 > word",
        "(word & 6) == 6 && word << 1 == -2 && -word >> 40 == -1 && A.out << 2 == 28 && -7 >> 1 == -4",
        "reach > 1",
    ];
    for text in truths {
        assert_eq!(compile(&mut constants(), text), Ok(Term::TRUE), "{text}");
    }
}

#[test]
fn mistakes_are_located_and_explained() {
    let mistakes = [
        ("A.ou > 1", "-p:1:1: the model has nothing named `A.ou`", "did you mean `A.out`"),
        ("state(Light) != \"gren\"", "-p:1:17: there is no state", "did you mean `green`"),
        ("state(Lihgt) == \"red\"", "no state machine named", "did you mean `Light`"),
        ("A.out = 7", "-p:1:7: expected an operator", "equality is `==`"),
        ("A.out + 1", "expected a condition", "integer"),
        ("A.out == true", "do not go together", "boolean"),
        ("onse(true)", "no function", "did you mean `once`"),
        ("within(A.out, true)", "write this as", "within(ticks"),
        ("within(-1, true, true)", "-p:1:8", "not negative"),
        ("pair.list(2) == 0", "-p:1:11", "has 2 elements"),
        ("word ^ 2 > 0", "-p:1:8", "exclusive or"),
        ("word[2:3] == 0", "-p:1:6", "from 31 down to 0"),
        ("(1 << word) > 0", "-p:1:7", "shift by a slice"),
        ("1e99999 > 0", "-p:1:1", "is not a number"),
        ("(true", "-p:1:6", "expected `)`, but found the end"),
    ];
    for (text, first, second) in mistakes {
        let message = compile(&mut constants(), text).unwrap_err();
        assert!(message.contains(first) && message.contains(second), "{message}");
    }
}

#[test]
fn length_is_free_but_nesting_is_limited() {
    let long = vec!["A.out > 0"; 20_000].join(" && ");
    assert_eq!(compile(&mut constants(), &long), Ok(Term::TRUE));
    for opening in ["(", "!", "once(", "true -> "] {
        // Unoptimised frames are large, and a test's own stack is small.
        let thread = std::thread::Builder::new().stack_size(16 << 20);
        let refuse = move || compile(&mut constants(), &opening.repeat(100_000)).unwrap_err();
        let message = thread.spawn(refuse).unwrap().join().unwrap();
        assert!(message.contains("nested deeper than the limit"), "{message}");
    }
}

#[test]
fn a_file_has_named_entries_over_several_lines() {
    let text = "version 1 // first\nassume a > 0\ninvariant safe:\n a >\n 0; # note\n\
                reach \"two words\": b\neventually e: b\nleads_to l: (a > 0), b\nleads_to(a > 0, b)";
    let statements = PropertyFile::parse(Source::new("m.props", text)).unwrap().statements;
    let names: Vec<&str> = statements.iter().map(|statement| statement.name.as_str()).collect();
    assert_eq!(names, ["assume a > 0", "safe", "two words", "e", "l", "leads_to(a > 0, b)"]);
    assert_eq!(statements[1].place.as_ref().unwrap().to_string(), "m.props:3:1");
    let refusal = |text| PropertyFile::parse(Source::new("f", text)).unwrap_err().to_string();
    assert!(refusal("version 3").contains("only versions 1 and 2"));
    assert!(refusal("invarient a").contains("did you mean `invariant`"));
}

#[test]
fn an_invariant_covers_every_token_of_a_step() {
    let mut system = System::new("tokens");
    let tokens = [(false, 9), (true, 1), (true, 3)];
    let tokens = tokens.map(|(sent, n)| (sent.into(), Datum::plain(system.terms.int(n))));
    let tokens = Datum::Each(tokens.into());
    system.add_signal(Signal::new("out", SignalKind::Output, Term::TRUE, tokens));
    let outcomes = |text: &str| {
        let mut system = system.clone();
        let term = compile(&mut system, text).unwrap();
        let mut simulator = Simulator::new(&system, [term]);
        [false, true].map(|pick| {
            let picks: Vec<_> = system.inputs.iter().map(|i| (i.var, Value::Bool(pick))).collect();
            simulator.step(&picks);
            simulator.holds(term)
        })
    };
    assert_eq!(outcomes("out < 5"), [true, true]);
    assert_eq!(outcomes("!(out == 3)"), [true, false]);
    assert_eq!(outcomes("!(out == 1)"), [false, true]);
}

const STEPS: usize = 24;

/// A random formula, and its truth in each step by the definitions, with no monitor.
fn formula(random: &mut fastrand::Rng, inputs: &[Vec<bool>], depth: u32) -> (String, Vec<bool>) {
    if depth == 0 {
        let input = random.usize(..inputs.len());
        return (format!("i{input}"), inputs[input].clone());
    }
    let [(x, a), (y, b)] = [(); 2].map(|()| {
        let depth = random.u32(..depth);
        formula(random, inputs, depth)
    });
    let n = random.usize(..5);
    let unanswered = |s: usize, t: usize| a[s] && !b[s..=t].contains(&true);
    let (text, holds): (String, &dyn Fn(usize) -> bool) = match random.u32(..9) {
        0 => (format!("!{x}"), &|t| !a[t]),
        1 => (format!("({x} -> {y})"), &|t| !a[t] || b[t]),
        2 => (format!("prev({x})"), &|t| t > 0 && a[t - 1]),
        3 => (format!("prev({x}, {y})"), &|t| if t > 0 { a[t - 1] } else { b[0] }),
        4 => (format!("once({x})"), &|t| a[..=t].contains(&true)),
        5 => (format!("historically({x})"), &|t| !a[..=t].contains(&false)),
        6 => (format!("since({x}, {y})"), &|t| (0..=t).any(|s| b[s] && (s + 1..=t).all(|u| a[u]))),
        7 => (format!("(tick == {n} || tick > {n}0)"), &|t| t == n || t > n * 10),
        _ => (format!("within({n}, {x}, {y})"), &|t| {
            !(0..=t).any(|s| s + n <= t && unanswered(s, t))
        }),
    };
    (text, (0..STEPS).map(holds).collect())
}

#[test]
fn temporal_operators_agree_with_their_definitions() {
    let mut random = fastrand::Rng::with_seed(7);
    for round in 0..1500 {
        let inputs = [0.2, 0.5, 0.9].map(|p| (0..STEPS).map(|_| random.f64() < p).collect());
        let (text, expected) = formula(&mut random, &inputs, 3);
        let mut system = System::new("random");
        let vars = ["i0", "i1", "i2"].map(|name| system.add_input(name, Sort::Bool));
        // Counters are integers beside an integer, and words otherwise.
        if round % 2 == 0 {
            system.add_input("unused", Sort::Int);
        }
        let term = compile(&mut system, &text).unwrap();
        system.finish().unwrap();
        let mut simulator = Simulator::new(&system, [term]);
        for (step, expected) in expected.into_iter().enumerate() {
            simulator.step(&[0, 1, 2].map(|i| (vars[i], Value::Bool(inputs[i][step]))));
            assert_eq!(simulator.holds(term), expected, "{text} in step {step} of {inputs:?}");
        }
    }
}

#[test]
fn random_text_is_compiled_or_refused() {
    let words: Vec<&str> = "( ) ( ) [ ] , . ! - + * / % & | ^ ~ << >> < == && -> ? : = 0 1 2.5 300 4294967296 true \
        \"red\" A.out gone byte word text pair pair.list state(Light) tick prev( once( since( within( \
        abs( min( present( settled( quiet `水` reach leads_to"
        .split(' ')
        .collect();
    let mut random = fastrand::Rng::with_seed(11);
    let mut accepted = 0;
    for _ in 0..30_000 {
        let text: Vec<&str> =
            (0..random.usize(1..8)).map(|_| words[random.usize(..words.len())]).collect();
        let Ok(statement) = Statement::parse(Source::new("-p", text.join(" "))) else { continue };
        let mut system = constants();
        if Compiler::new(&mut system).compile(&statement).is_ok() {
            system.finish().unwrap();
            accepted += 1;
        }
    }
    assert!(accepted > 50, "only {accepted} were well formed");
}
