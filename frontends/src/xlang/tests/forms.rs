//! Forms that need more than a plain reading: derived derivatives, conversions, matrices, strings
//! and `infinite`.

use super::*;

fn stepped(text: &str, names: &str, ticks: usize) -> Vec<String> {
    run_stepped(text, Some(Rational::ONE / Rational::from(2)), names, ticks).rows
}

#[test]
fn der_applies_to_an_expression() {
    let text = "continuous C value: real a = 1, b = 2, rate; equation:
        der(a) = 2; der(b) = -1; rate = der(a * b + 3 * time - a / 2); end;";
    assert_eq!(stepped(text, "rate", 2), ["5.0", "3.0"]);
}

#[test]
fn der_of_a_driven_input_is_that_of_its_source() {
    let text = "continuous Square port: output real y; equation: y = time * time; end;
        continuous Slope value: real z; port: input real u = 0; equation: der(u) = z; end;
        couple Top part: Square a; Slope b; connection: connect(a.y, b.u); end;";
    assert_eq!(stepped(text, "b.u b.z", 3), ["0.0 0.0", "0.25 1.0", "1.0 2.0"]);
}

#[test]
fn a_derivative_term_closes_a_loop() {
    // x' = 3 (1 - x) - x', so x' = 1.5 (1 - x).
    let text = "continuous C value: real x = 0, e, u; equation:
        der(x) = u; e = 1 - x; u = 3 * e + der(e); end;";
    assert_eq!(stepped(text, "x u", 2), ["0.0 1.5", "0.75 0.375"]);
}

#[test]
fn joined_masses_move_as_one() {
    let text = "connector Flange value: real s; flow real f; end;
        continuous Mass parameter: real m; value: real s = 0, v = 0; port: Flange p;
        equation: s = p.s; der(s) = v; m * der(v) = p.f; end;
        continuous Push port: Flange p; equation: p.f = -8; end;
        couple Top part: Mass a(m = 1), b(m = 3); Push push;
        connection: connect(a.p, b.p); connect(b.p, push.p); end;";
    assert_eq!(
        stepped(text, "a.v b.v b.p", 3),
        ["0.0 0.0 {f = 6.0, s = 0.0}", "1.0 1.0 {f = 6.0, s = 0.0}", "2.0 2.0 {f = 6.0, s = 0.5}"]
    );
}

#[test]
fn a_first_value_that_equations_overrule_gets_a_warning() {
    let text = "continuous C value: real a = 1, b = 2; equation: a = b; der(a) + der(b) = 2; end;";
    let warnings = load_with(text, |_| {}).unwrap().warnings;
    assert!(warnings[0].message.contains("first value is not used"), "{warnings:?}");
}

#[test]
fn reals_become_ints() {
    let body = "a = floor(x); b = x; c = ceil(x); d = integer(-x); e = floor(100 * pi);";
    let text = once("real x = -2.5; int a = 0, b = 0, c = 0, d = 0, e = 0;", body);
    assert_eq!(rows(&text, "a b c d e", 2)[1], "-3 -2 -2 2 314");
}

#[test]
fn matrices_multiply() {
    let declarations = "int a[2, 2] = [[1, 2], [3, 4]], x[2] = [1, -1], y[2] = [0, 0], dot = 0;";
    let text = once(declarations, "y = x * a; x = a * x; dot = x * y; a = a * a;");
    assert_eq!(rows(&text, "x y dot a", 2)[1], "{-1, -1} {-2, -2} 4 {{7, 10}, {15, 22}}");
}

#[test]
fn a_string_grows_up_to_its_bound() {
    let text = r#"discrete D value: string s = "ab", last = ""; int n = 0; state: initial state a
        when entry() then statehold(1); end;
        when timeover() then s = s + s[n]; n++; last = s[s.size() - 1]; transition(a); end; end; end;"#;
    assert_eq!(rows(text, "s last", 3), [r#""ab" """#, r#""aba" "a""#, r#""abab" "b""#]);
    let doubling = text.replace("s + s[n]", r#"s + "c""#);
    let run = run_stepped(&doubling, None, "n", 40);
    assert_eq!(run.rows.len(), 17);
    assert!(run.fault.unwrap().contains("@items"));
}

#[test]
fn a_variable_holds_infinite() {
    let text = "discrete D value: real sigma = 3, other = 0; bool endless = false; state:
        initial state a when entry() then statehold(min(sigma, 5)); endless = sigma > 1000; end;
        when timeover() then other = infinite; sigma = other - elapsetime; transition(a); end; end; end;";
    assert_eq!(rows(text, "time endless", 3), ["3.0 false", "8.0 true", "13.0 true"]);
    let misuse = once("real sigma = infinite, x = 0;", "x = 2 * sigma;");
    assert!(run_stepped(&misuse, None, "x", 2).fault.unwrap().contains("finite number"));
}
