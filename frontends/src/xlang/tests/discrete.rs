use super::*;

/// The named variables after `body` has run.
#[track_caller]
fn result(declarations: &str, body: &str, names: &str) -> String {
    rows(&once(declarations, body), names, 2).remove(1)
}

#[track_caller]
fn fault_of(declarations: &str, body: &str) -> String {
    run_stepped(&once(declarations, body), None, "time", 3).fault.unwrap_or_default()
}

#[test]
fn arithmetic_is_that_of_c() {
    let body =
        "a = -7 / 2; b = mod(-7, 2); x = 7 / 2 + 2 ^ -1; a--; y = -2 ^ 2 + abs(-1.5) * sgn(-3);";
    assert_eq!(result("int a, b; real x, y;", body, "a b x y"), "-4 -1 3.5 -5.5");
}

#[test]
fn loops_and_branches_run_on_variables() {
    let declarations = "int n = 6; int steps, sum; int a[3] = [5, 1, 3]; int i = 2;";
    let body =
        "while n != 1 loop if mod(n, 2) == 0 then n = n / 2; else n = 3 * n + 1; end; steps++; end;
                for k in i:-1:0 loop sum = 10 * sum + a[k]; end; a[i] = 9;";
    let system = load_with(&once(declarations, body), |options| {
        options.overrides.push(("@turns".into(), "8".into()))
    });
    assert_eq!(
        simulate(&system.unwrap(), "steps sum a", 2),
        Run { rows: vec!["0 0 {5, 1, 3}".into(), "8 315 {5, 1, 9}".into()], fault: None }
    );
}

#[test]
fn lists_maps_and_strings() {
    let declarations =
        r#"list<int> l = {1, 2}; map<string, real> m = {"a": 1}; real x; int n; string s = "a";"#;
    let body = r#"l.append(4); l.insert(1, 7); l.remove(0); m["b"] = 2; m.add(s, 3); m.remove("b"); m["c"] = 5;
                  x = m["a"] + m["c"]; n = 10 * l.size() + m.size(); s = "ab"[1] + "c";"#;
    assert_eq!(result(declarations, body, "l x n s"), r#"{7, 2, 4} 8.0 32 "bc""#);
}

#[test]
fn records_are_copied_and_functions_inlined() {
    let text =
        once("V a(x = 1), b; real d;", "b = a; b.y = 2; a = V(3, y = 4); d = dot(a, b = b);")
            + "record V value: real x, y; end;
           function dot port: input V a, b; output real d; action: d = a.x * b.x + a.y * b.y; end;";
    assert_eq!(rows(&text, "a b d", 2)[1], "{x = 3.0, y = 4.0} {x = 1.0, y = 2.0} 11.0");
}

#[test]
fn each_fault_has_a_model_that_shows_it_and_one_that_does_not() {
    let cases = [
        ("int d = N; int x;", "x = 1 / d;", "division by zero", "0", "2"),
        ("int a[2]; int i = N;", "a[i] = 1;", "index out of range", "2", "1"),
        ("list<int> l = {1}; int i = N;", "i = l[i];", "index out of range", "1", "0"),
        ("map<int, int> m = {1: 2}; int i = N;", "i = m[i];", "key not in the map", "0", "1"),
        ("real t = N;", "statehold(t);", "negative hold time", "-1", "1"),
        ("real x = N;", "x = sqrt(x);", "domain", "-1", "4"),
        ("int n = N;", "while n > 0 loop n--; end;", "more than 32 turns", "33", "32"),
        ("list<int> l;", "for i in 1:N loop l.append(i); end;", "more than 16 items", "17", "16"),
        ("map<int, int> m;", "for i in 1:N loop m[i] = i; end;", "more than 16 items", "17", "16"),
    ];
    for (declarations, body, name, bad, good) in cases {
        let fault = |value| fault_of(&declarations.replace('N', value), &body.replace('N', value));
        assert!(fault(bad).contains(name), "{name}: {}", fault(bad));
        assert_eq!(fault(good), "");
    }
    assert_eq!(
        fault_of("int d = 0; bool b;", "b = d != 0 and 1 / d > 0; if d > 0 then d = 10 / d; end;"),
        ""
    );
}

#[test]
fn endless_events_are_told_from_a_burst() {
    let burst = |length| {
        let body = format!("n++; if n < {length} then statehold(0); end;");
        run_stepped(&once("int n;", &body), None, "time", 200).fault
    };
    assert_eq!(burst(100), None);
    assert!(burst(101).unwrap().contains("endless events at one instant"));
}

#[test]
fn a_state_event_without_a_transition_fires_once_per_edge() {
    let text = "discrete D value: int n = 0; int k = 0; state: initial state s
        when entry() then statehold(1); end;
        when timeover() then k = mod(k + 1, 3); statehold(1); end;
        when k > 0 then n++; end; end; end;";
    let expected = ["1.0 0 0", "1.0 1 0", "2.0 1 1", "3.0 2 1", "4.0 0 1", "4.0 1 1", "5.0 1 2"];
    assert_eq!(rows(text, "time k n", 7), expected);
}

#[test]
fn nested_couples_arrays_and_inheritance() {
    let text = "
        discrete Beat parameter: real period = 1; port: event output real o;
        state: initial state s when entry() then statehold(period); end;
               when timeover() then transition(s); out: send(o, time); end; end; end;
        discrete Slow extends Beat(period = 5); end;
        couple Bank port: event output real o[3]; part: Beat beat[2](period = [2, 3]); Slow slow;
        connection: for i in 0:1 loop connect(beat[i].o, o[i]); end; connect(slow.o, Bank.o[2]); end;
        couple Top part: Bank bank; end;";
    let expected = [
        "2.0 absent absent",
        "absent 3.0 absent",
        "4.0 absent absent",
        "absent absent 5.0",
        "6.0 6.0 absent",
    ];
    assert_eq!(rows(text, "bank.o[0] bank.o[1] bank.slow.o", 5), expected);
}

#[test]
fn chinese_names_and_full_width_punctuation() {
    let text = "discrete 水泵\nport：event output real 流量；输出\nstate：initial state 开 // 注释\n\
        when entry（） then statehold（１．５）；end；\n\
        when timeover（） then out：send（流量，2＊3）；end；end；end；";
    assert_eq!(rows(text, "time 流量 水泵", 1), ["1.5 6.0 开"]);
}
