use super::*;

#[test]
fn equations_are_solved_in_any_order_and_in_loops() {
    let text = "continuous C value: real a, b, c, v[2]; bool big; equation:
        a + b = 3 * c; big = a > b; 8 = 4 * c; a - b = c; for i in 0:1 loop 0.5 * v[i] = a + i; end; end;";
    assert_eq!(rows(text, "a b c v big", 1), ["4.0 2.0 2.0 {8.0, 10.0} true"]);
}

#[test]
fn a_switch_inside_a_loop() {
    let text = "continuous C value: real u, i; equation:
        10 = u + 2 * i; if time < 1 then i = 0; else u = 2 * i; end; end;";
    assert_eq!(rows(text, "time u i", 2), ["0.0 10.0 0.0", "1.0 5.0 2.5"]);
}

#[test]
fn a_divider_through_nested_connectors() {
    let text = "connector Pin value: real v; flow real i; end;
        continuous R parameter: real r; port: Pin p, n; equation: p.v - n.v = r * p.i; p.i + n.i = 0; end;
        continuous Rail parameter: real v; port: Pin p; equation: p.v = v; end;
        couple Parallel port: Pin p, n; part: R a(r = 4), b(r = 4);
        connection: connect(p, a.p); connect(a.p, b.p); connect(a.n, n); connect(n, b.n); end;
        couple Top part: Rail high(v = 8), low(v = 0); R r(r = 2), loose(r = 1); Parallel both;
        connection: connect(high.p, r.p); connect(r.n, both.p); connect(both.n, low.p); connect(loose.p, r.n); end;";
    assert_eq!(rows(text, "both.p both.a.p", 1), ["{i = 2.0, v = 4.0} {i = 1.0, v = 4.0}"]);
}

#[test]
fn crossings_are_exact() {
    let text = "continuous C value: real x = 0, y = 0; equation:
        if x > 1 then der(x) = 4; else der(x) = 0.5; end;
        if x < 5 then der(y) = 1; else der(y) = 0; end; end;";
    assert_eq!(
        rows(text, "time x y", 4),
        ["2.0 1.0 2.0", "3.0 5.0 3.0", "3.0 5.0 3.0", "4.0 9.0 3.0"]
    );
}

#[test]
fn when_clauses_fire_on_edges_and_may_reset() {
    let text = "continuous C value: real x = 1; int n = 0, never = 0; equation: der(x) = 2;
        when x > 4 then x = 0; n++; end; when x >= 0 then never++; end; end;";
    assert_eq!(rows(text, "time x n never", 3), ["1.5 4.0 0 0", "3.5 4.0 1 0", "5.5 4.0 2 0"]);
}

#[test]
fn a_catch_defines_variables_only_while_its_state_lasts() {
    let text = "discrete D value: real x = 0, y = 7; state:
        initial state a catch equation 2 = der(x); y = 3 * x; end; when y >= 12 then transition(b); end; end;
        state b when elapsetime >= 1 then transition(c); end; end;
        state c catch equation x = 0; end; when entry() then statehold(1); end; when timeover() then transition(a); end; end; end;";
    assert_eq!(
        rows(text, "time D x y", 4),
        ["2.0 a 4.0 12.0", "3.0 b 4.0 12.0", "4.0 c 0.0 12.0", "6.0 a 4.0 12.0"]
    );
}

#[test]
fn chattering_is_a_fault() {
    let text = "continuous C value: real x = 1; equation: if x > 0 then der(x) = -1; else der(x) = 1; end; end;";
    assert!(run_stepped(text, None, "time", 5).fault.unwrap().contains("endless events"));
}

#[test]
fn other_dynamics_take_euler_steps_from_their_initial_equations() {
    let text = "continuous C value: real x, z; initial equation: der(x) = -8; equation: der(x) = -z; z = 2 * x; end;";
    let quarter = Rational::ONE / Rational::from(4);
    assert_eq!(
        run_stepped(text, Some(quarter.clone()), "time x", 3).rows,
        ["0.0 4.0", "0.25 2.0", "0.5 1.0"]
    );
    let system = load_with(text, |options| options.step = Some(quarter)).unwrap();
    assert!(system.notes[0].contains("discretised model"));
}

#[test]
fn a_discrete_class_samples_a_continuous_output() {
    let text = "continuous Ramp value: real x = 0; port: event output real y; equation: der(x) = 3; y = x; end;
        discrete Sum value: real total = 0; port: event input real u;
        state: initial state s when receive(u) then total = total + u; end; end; end;
        couple Top part: Ramp ramp; Sum sum; connection: connect(ramp.y, sum.u); end;";
    assert_eq!(
        run_stepped(text, Some(Rational::from(2)), "time sum.u sum.total", 3).rows,
        ["0.0 0.0 0.0", "2.0 6.0 0.0", "4.0 12.0 6.0"]
    );
}
