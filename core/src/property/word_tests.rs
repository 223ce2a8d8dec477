use super::tests::compile;
use crate::{Simulator, Sort, System, Value};

/// Whether `text` holds with the 3-bit words `c` and `d`, and the wire `go` high.
fn holds(text: &str, c: i64, d: i64) -> bool {
    let mut system = System::new("words");
    let words = [("c", c), ("d", d)];
    let mut values = words
        .map(|(name, n)| (system.add_input(name, Sort::BitVec(3)), Value::bits(3, n)))
        .to_vec();
    values.push((system.add_input("go", Sort::Bool), Value::Bool(true)));
    let term = compile(&mut system, text).unwrap_or_else(|error| panic!("{text}: {error}"));
    let mut simulator = Simulator::new(&system, [term]);
    simulator.step(&values);
    simulator.holds(term)
}

#[test]
fn words_wrap_at_their_own_width_and_never_at_a_literals() {
    let truths = [
        "c + 1 == 0 && c + c == 6 && -c == 1 && c + d < 8 && d - 3 == 7 && abs(c) == 7",
        "c * 100 == 700 && c + -8 == -1 && c - 100 < 0 && 100 - c * 20 == -40",
        "c + 1 == 8 && -c == -7 && c * 5 > 30 && c * 5 * 20 == c * 100 && d - 3 == -1",
        "(go ? c : 100) * 100 == 700 && max(c, 9) * 9 == 81 && (go ? c + 1 : 0) == 8",
        "(c & 1) == 1 && (d | 1) == 3 && (c ^ d) == 5 && ~d == 5 && (c & ~1) + 2 == 0",
        "c << 1 == 6 && c << 1 == 14 && c >> 1 == 3 && c << d == 4 && c >> 9 == 0 && 1 << c == 128",
        "c[2:1] == 3 && d[1:0] == 2 && (c * 100)[9:8] == 2 && (go & c[0]) && (go ^ 0) && !~go",
        "(6 & 3 | 8 ^ 1) == 11 && 1 << 2 + 1 == 8 && (c * 4) >> 1 == 14",
    ];
    for text in truths {
        assert!(holds(text, 7, 2), "{text}");
    }
    assert!(!holds("c * 100 < 600", 7, 2) && !holds("-c <= 0", 7, 2));
}

/// An expression whose every operation has a large literal in it, and its value in integers.
fn exact(random: &mut fastrand::Rng, c: i128, d: i128, depth: u32) -> (String, i128) {
    if depth == 0 {
        let large = random.i128(8..300) * if random.bool() { 1 } else { -1 };
        return (format!("(c * {large})"), c * large);
    }
    let (x, a) = exact(random, c, d, depth - 1);
    let (y, b) = match random.u32(..3) {
        0 => ("d".to_owned(), d),
        1 => ("3".to_owned(), 3),
        _ => exact(random, c, d, depth - 1),
    };
    match random.u32(..11) {
        0 => (format!("({x} + {y})"), a + b),
        1 => (format!("({y} - {x})"), b - a),
        2 => (format!("({x} * {y})"), a * b),
        3 if b != 0 => (format!("({x} / {y})"), a / b),
        4 if b != 0 => (format!("({x} % {y})"), a % b),
        5 => (format!("({x} | {y})"), a | b),
        6 => (format!("({x} ^ {y})"), a ^ b),
        7 => (format!("({x} << d)"), a << d),
        8 => (format!("({x} >> d)"), a >> d),
        9 => (format!("~{x}"), !a),
        _ => (format!("-{x}"), -a),
    }
}

#[test]
fn exact_arithmetic_agrees_with_integers() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..2000 {
        let (c, d) = (random.i64(0..8), random.i64(0..8));
        let (text, value) = exact(&mut random, c.into(), d.into(), 3);
        assert!(holds(&format!("{text} == {value}"), c, d), "{text} with c = {c}, d = {d}");
    }
}
