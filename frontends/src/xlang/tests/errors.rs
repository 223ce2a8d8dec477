use super::*;

#[track_caller]
fn assert_refused(text: &str, parts: &[&str]) {
    let message = load_with(text, |_| {}).map(drop).expect_err(text).to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} in {message}");
    assert!(message.contains("model.x:"), "{message}");
}

#[test]
fn names_and_types_are_checked_even_in_dead_code() {
    let body = "if false then levle = 1; end; n = true; transition(t); b = 1 and true; p = 2;";
    let parts = [
        "did you mean `level`?",
        "expected `int` here, found `bool`",
        "no state `t`",
        "expected `bool`",
        "is a parameter",
    ];
    assert_refused(&once("real level; int n; bool b; constant int p = 1;", body), &parts);
    assert_refused(&once("", "..."), &["left out"]);
    assert_refused(&once("int t;", "t = infinite;"), &["`infinite` is supported only"]);
    assert_refused(&once("int a[2];", "a[2] = 0;"), &["from 0 to 1"]);
}

#[test]
fn connections_are_checked() {
    let text = "agent A port: event output real r; event output int i; event input real u; end;
        couple Top part: A a, b; connection: connect(a.i, b.u); connect(a.r, b.r); connect(a.r, b.v); end;";
    assert_refused(
        text,
        &["`int` and `real`", "both of these ports send", "no member of `A` called `v`"],
    );
}

#[test]
fn ill_determined_systems_name_their_variables() {
    let class = |equations| {
        format!("continuous C value: real x, y, fine; equation: fine = 1; {equations} end;")
    };
    assert_refused(&class("x + y = fine;"), &["under-determined: 1 too few for `x`, `y`"]);
    assert_refused(&class("x = 1; x = 2; y = 0;"), &["over-determined: 1 too many for `x`"]);
    assert_refused(&class("x + y = 1; 2 * x + 2 * y = 3;"), &["no single solution"]);
    assert_refused(&class("x * x = 2; y = 0;"), &["cannot solve for `x`"]);
    assert_refused(&class("if time > 1 then x = 1; y = 1; else x = 2; end;"), &["equally many"]);
    assert_refused(&class("der(x) = -x; y = 0;"), &["`x` is not piecewise constant", "--step"]);
}

#[test]
fn what_has_no_end_is_refused() {
    assert_refused("discrete A extends B; end; discrete B extends A; end;", &["extends itself"]);
    assert_refused("couple A part: A a; end;", &["used inside itself"]);
    assert_refused(&(once("R r;", "") + "record R value: R next; end;"), &["used inside itself"]);
    assert_refused(
        &(once("int n = f(1);", "")
            + "function f port: input int a; output int b; action: b = f(a); end;"),
        &["recursion"],
    );
    assert_refused(&once("int a = b, b = a;", ""), &["depends on itself"]);
    assert_refused(&once("real a[1000000000];", ""), &["limit"]);
    assert_refused(&once("int n = 9 ^ 30000;", ""), &["limit"]);
    assert_refused(
        &once(&format!("int n = {}1;", "(".repeat(100_000)), ""),
        &["nested more than 200"],
    );
}

#[test]
fn an_unknown_override_is_an_error() {
    let error = load_with(&once("real level;", ""), |options| {
        options.overrides.push(("levl".into(), "1".into()))
    });
    assert!(error.unwrap_err().to_string().contains("did you mean `level`?"));
}
