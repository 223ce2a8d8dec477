//! Reading AIGER and BTOR2: meaning, refusals and damaged files.

use deferent_core::{
    LoadOptions, Property, PropertyKind, Registry, Simulator, Sort, Source, System, Trace, Value,
};
use deferent_frontends::{Claim, btor2};

const ASCII: &str = "aag 40 1 2 1 2 1 1 1 1\n70\n10 70 1\n4 10 4\n5\n80\n70\n1\n4\n11\n\
    80 60 4\n60 10 70\ni0 go\nl0 first stage\nb0 three in a row\nc\nany text\n";
const BINARY: &[u8] = b"aig 5 1 2 0 2 1\n2 1\n4 6\n10\n\x04\x02\x02\x02i0 go\n";
const WORDS: &str = "; a memory\n1 sort bitvec 1\n2 sort bitvec 4\n3 sort array 2 2\n\
    4 input 2 at\n5 state 3 memory\n6 constd 2 -1\n7 init 3 5 6\n8 write 3 5 4 -6\n9 next 3 5 8\n\
    10 read 2 5 4 seen\n11 redor 1 10\n12 bad -11 cleared ; at step 1\n13 state 2 loose\n\
    14 slice 1 13 3 3\n15 constraint -14\n16 justice 2 11 14\n17 fair 11\n18 output 10\n";

fn load(ending: &str, bytes: impl AsRef<[u8]>) -> Result<System, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("m.{ending}"));
    std::fs::write(&path, bytes).unwrap();
    let mut registry = Registry::default();
    deferent_frontends::register(&mut registry);
    registry.load(&path, &LoadOptions::default()).map_err(|error| error.to_string())
}

/// Where the first property fails when every input stays at `value`.
fn failure(system: &System, value: Value) -> Option<usize> {
    let step: Vec<_> = system.inputs.iter().map(|input| (input.var, value.clone())).collect();
    Trace::new(vec![step; 4]).replay(system).unwrap()[0]
}

#[test]
fn ascii_and_binary_circuits_mean_the_same() {
    let saved_on_windows = format!("\u{feff}\r\n{}", ASCII.replace('\n', " \r\n\r\n"));
    for bytes in [ASCII.as_bytes(), saved_on_windows.as_bytes(), BINARY] {
        let system = load("aig", bytes).unwrap();
        assert_eq!(system.terms.name(system.inputs[0].var), "go");
        assert_eq!(system.states[1].init, None);
        assert_eq!(failure(&system, Value::Bool(true)), Some(1));
    }
    let system = load("aag", ASCII).unwrap();
    assert_eq!(system.properties[0].name, "three in a row");
    assert_eq!((system.constraints.len(), system.justice.len(), system.fairness.len()), (1, 1, 1));
}

#[test]
fn outputs_are_properties_only_where_no_other_is() {
    let count = |text: &str| load("aag", text).unwrap().properties.len();
    assert_eq!(count("aag 0 0 0 2 0\n0\n1\n"), 2);
    assert_eq!(count("aag 0 0 0 2 0 1\n0\n1\n0\n"), 1);
    assert_eq!(count("aag 0 0 0 1 0 0 0 1\n0\n1\n1\n"), 0);
}

#[test]
fn a_word_level_circuit_runs() {
    let system = load("btor2", WORDS).unwrap();
    assert_eq!(system.properties[0].name, "cleared");
    assert_eq!(system.inputs.len(), 2, "the state without `next` has an input of its own");
    assert_eq!(failure(&system, Value::bits(4, 3)), Some(1));
}

/// What an operator gives on `width` bits, by its definition on numbers.
fn expected(name: &str, width: u32, a: i64, b: i64) -> i64 {
    let size = 1i64 << width;
    let signed = |x: i64| if 2 * x >= size { x - size } else { x };
    let (x, y, turn) = (signed(a), signed(b), b % i64::from(width));
    let misfit = |exact: i64| i64::from(signed(exact.rem_euclid(size)) != exact);
    match name {
        "nand" => !(a & b),
        "nor" => !(a | b),
        "xnor" => !(a ^ b),
        "rol" => a << turn | a >> (i64::from(width) - turn),
        "ror" => a >> turn | a << (i64::from(width) - turn),
        "sra" => x >> b,
        "sdiv" => x.checked_div(y).unwrap_or(if x < 0 { 1 } else { -1 }),
        "smod" if y == 0 => x,
        "smod" => (x % y + y) % y,
        "ugt" => (a > b).into(),
        "sgte" => (x >= y).into(),
        "uaddo" => (a + b >= size).into(),
        "usubo" => (a < b).into(),
        "umulo" => (a * b >= size).into(),
        "saddo" => misfit(x + y),
        "ssubo" => misfit(x - y),
        "smulo" => misfit(x * y),
        "sdivo" => x.checked_div(y).map_or(0, misfit),
        _ => (a.count_ones() % 2).into(),
    }
    .rem_euclid(size)
}

#[test]
fn derived_operators_agree_with_arithmetic_on_all_operands() {
    let names = "nand nor xnor rol ror sra sdiv smod ugt sgte uaddo usubo umulo saddo ssubo smulo \
        sdivo redxor";
    for (at, name) in names.split(' ').enumerate() {
        for width in [1, 3, 5] {
            let (sort, operands) =
                (if at < 8 { 1 } else { 2 }, if name == "redxor" { "3" } else { "3 4" });
            let text = format!(
                "1 sort bitvec {width}\n2 sort bitvec 1\n3 input 1\n4 input 1\n\
                 5 {name} {sort} {operands}\n6 output 5"
            );
            let system = load("btor2", text).unwrap();
            let output = system.signals.last().unwrap();
            let mut simulator = Simulator::new(&system, output.terms());
            let value =
                |n: i64| if width == 1 { Value::Bool(n == 1) } else { Value::bits(width, n) };
            for (a, b) in (0..1 << width).flat_map(|a| (0..1 << width).map(move |b| (a, b))) {
                simulator
                    .step(&[(system.inputs[0].var, value(a)), (system.inputs[1].var, value(b))]);
                let got = simulator.cell(output).replace("true", "1").replace("false", "0");
                assert_eq!(
                    got,
                    expected(name, width, a, b).to_string(),
                    "{name} {a} {b}, {width} bits"
                );
            }
        }
    }
}

#[test]
fn faults_are_named_and_placed() {
    let cases: [(&str, &[u8], &str); 18] = [
        ("aag", b"", "m.aag:1:1: an AIGER file starts"),
        ("aag", b"aag 3 0 1 0 0\n2 2 6\n", "m.aag:2:5: literal 6 is no input"),
        ("aag", b"aag 1 0 1 0 0\n2 2 3\n", "m.aag:2: the variable `l0` starts from its own"),
        ("aag", b"aag 2 0 0 0 2\n2 4 1\n4 2 1\n", "m.aag:2:1: this gate depends on itself"),
        ("aag", b"aag 2 2 0 0 0\n2\n2\n", "m.aag:3:1: literal 2 is defined twice"),
        ("aag", b"aag 2 1 0 0 0\n2\n4 2 2\n", "m.aag:3:1: expected a symbol"),
        ("aag", b"aag 0 0 0 4000000000 0\n", "the file ends before an output"),
        ("aig", b"aig 4000000000 0 0 0 4000000000\n", "limit"),
        ("aig", b"aig 9000000 9000000 0 0 0\n", "limit"),
        ("aig", b"aig 1 0 0 0 1\n\x00\x00", "out of range"),
        ("aig", b"aig 0 0 0 0 0\r\n", "line ends"),
        ("btor2", b"1 sort bitvec 4000000000", "m.btor2:1:15: a width is from 1 to the limit"),
        ("btor2", b"1 sort bitvec 2\n2 constd 1 4", "m.btor2:2:12: this number does not fit"),
        ("btor2", b"1 sort bitvec 2\n2 one 1\n3 bad 2", "m.btor2:3:7: expected one bit"),
        ("btor2", b"1 sort bitvec 2\n2 one 1\n3 eq 1 2 2", "gives boolean, not bits[2]"),
        ("btor2", b"1 sort bitvec 2\n2 inptu 1", "did you mean `input`"),
        ("btor2", b"1 sort bitvec 2\n2 sort array 1 1\n3 sort array 1 2", "not supported"),
        ("btor2", b"1 sort bitvec 2\n2 state 1\n3 init 1 2 -2", "m.btor2:3: the variable `s0`"),
    ];
    for (ending, bytes, expected) in cases {
        let message = load(ending, bytes).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_short_file_cannot_fill_memory_with_constants() {
    let chain: String = (3..100_000).map(|id| format!("{id} dec 1 {}\n", id - 1)).collect();
    let message = load("btor2", format!("1 sort bitvec 1048576\n2 ones 1\n{chain}")).unwrap_err();
    assert!(message.contains("m.btor2:258:") && message.contains("limit"), "{message}");
}

#[test]
fn damaged_files_load_and_run_or_get_a_placed_error() {
    let mut random = fastrand::Rng::with_seed(7);
    let words =
        ["0", "1", "2", "3", "-5", "4294967295", "\n", "", "concat", "ror", "umulo", "ite", "水"];
    for (ending, clean) in [("aag", ASCII.as_bytes()), ("aig", BINARY), ("btor2", WORDS.as_bytes())]
    {
        for _ in 0..700 {
            let mut pieces: Vec<&[u8]> = clean.split(|&byte| byte == b' ').collect();
            let at = random.usize(..pieces.len());
            if random.bool() {
                pieces[at] = words[random.usize(..words.len())].as_bytes();
            }
            let mut bytes = pieces.join(&b' ');
            let at = random.usize(..bytes.len());
            match random.u8(..4) {
                0 => bytes.truncate(at),
                1 => bytes[at] = random.u8(..),
                2 => bytes[at] = random.u8(b'0'..=b'9'),
                _ => {}
            }
            match load(ending, &bytes) {
                Ok(system) => Simulator::new(&system, []).step(&[]),
                Err(message) => assert!(message.contains(&format!("m.{ending}:")), "{message}"),
            }
        }
    }
}

/// Enumerations, guards and initial conditions have no BTOR2 form, but must mean the same there.
#[test]
fn a_written_circuit_keeps_what_the_format_lacks() {
    let mut system = System::new("lights");
    let colours = system.terms.declare_enum(["red", "amber", "green"]);
    let wish = system.add_input("my; wish", Sort::Enum(colours));
    let light = system.terms.var("light", Sort::Enum(colours));
    system.add_state(light, None, wish);
    let [red, amber, green] = ["red", "amber", "green"].map(|c| system.terms.variant(colours, c));
    let [is_red, is_amber, is_green] = [red, amber, green].map(|c| system.terms.eq(light, c));
    system.initial.push(is_red);
    system.guards.push(system.terms.not(is_amber));
    system.properties.push(Property::new("green", PropertyKind::Invariant, is_green));
    system.finish().unwrap();

    let written = load("btor2", btor2::write(&system).unwrap()).unwrap();
    let replay = |text: &str| {
        let witnesses = btor2::read_witnesses(&written, &Source::new("w", text)).unwrap();
        witnesses[0].trace.replay(&written).ok().map(|failures| failures[0])
    };
    let run = Trace::new(vec![vec![(wish, Value::Enum(colours, 2))], vec![]]);
    assert_eq!(replay(&btor2::write_witness(&system, Claim::Bad(0), &run).unwrap()), Some(Some(1)));
    for no_run in ["#0|0 10|@0", "@0|0 11", "@0|0 01|@1|0 10|@2"] {
        assert_eq!(replay(&format!("sat|b0|{no_run}|.").replace('|', "\n")), None, "{no_run}");
    }
}
