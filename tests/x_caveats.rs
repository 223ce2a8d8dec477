//! What a verdict about an X model says of the choices, bounds and times that it rests on.

use serde_json::Value;

use crate::harness::{Scratch, deferent};

fn run(command: &str, model: &str, options: &[&str]) -> Value {
    let scratch = Scratch::new();
    let model = scratch.file("m.x", model);
    deferent(&[&[command, &model, "--json"], options].concat()).json()
}

fn verdict_and_notes(report: &Value, position: usize) -> String {
    let property = &report["properties"][position];
    format!("{} {}", property["verdict"].as_str().unwrap(), property["notes"])
}

/// `Pulse` sends once. The gate closes at time 4, unless it was opened before.
const GATE: &str = "couple Top parameter: real at = 4; part: Pulse p(at = at); Gate g;
    connection: connect(p.y, g.u); end;
    discrete Pulse parameter: real at; port: event output bool y; state:
    initial state a when entry() then statehold(at); end;
    when timeover() then transition(b); out: send(y, true); end; end; state b end; end;
    discrete Gate port: event input bool u; state:
    initial state waiting when entry() then statehold(4); end; when receive(u) then transition(open); end;
    when timeover() then transition(closed); end; end; state open end; state closed end; end;";

#[test]
fn a_tie_rule_is_named_only_where_a_verdict_rests_on_it() {
    let claims = ["-p", r#"state(g) != "open""#, "-p", r#"state(p) == "a" -> time <= 9"#];
    let tied = run("check", GATE, &claims);
    assert!(verdict_and_notes(&tied, 0).contains("rests on a tie rule"), "{tied}");
    assert_eq!(verdict_and_notes(&tied, 1), "proved []");
    let apart = run("check", GATE, &[&claims[..], &["--set", "at=5"]].concat());
    assert_eq!(verdict_and_notes(&apart, 0), "proved []");
}

#[test]
fn a_frozen_input_is_named_only_in_the_cone() {
    let model = "continuous C value: real a = 0, b = 0; port: input real u = 2;
        equation: der(a) = u; der(b) = 1; end;";
    let report = run("check", model, &["-p", "a == 2 * time", "-p", "b == time"]);
    assert!(
        verdict_and_notes(&report, 0).starts_with("proved [\"the proof rests on the input `u`")
    );
    assert_eq!(verdict_and_notes(&report, 1), "proved []");
    assert_eq!(report["warnings"].to_string(), "[]");
}

#[test]
fn a_stop_of_time_gets_a_warning() {
    let halving = "discrete D value: real d = 1; state: initial state s
        when entry() then statehold(d); end; when timeover() then d = d / 2; transition(s); end; end; end;";
    let warnings = run("check", halving, &["-p", "d <= 1"])["warnings"].to_string();
    assert!(warnings.contains("time stops"), "{warnings}");
    let ramp = "continuous C value: real x = 0; equation: der(x) = 2; end;";
    let report = run("check", ramp, &["-p", "x < 2", "--assume", "x <= 1 || x >= 1.5"]);
    assert_eq!(verdict_and_notes(&report, 0), "proved []");
    assert!(report["warnings"].to_string().contains("time stops at 0.5"), "{report}");
}

const LAG: &str = "continuous C value: real x = 0; equation: der(x) = 1 - x; end;";

#[test]
fn a_verdict_about_a_recurrence_says_so() {
    let report = run("check", LAG, &["-p", "x <= 1", "--step", "0.5"]);
    assert_eq!(report["properties"][0]["discretised"], "explicit Euler with a fixed step of 0.5");
}

#[test]
fn a_proof_does_not_rest_on_the_turns_of_a_loop() {
    let model = "discrete D value: int n = 0, last = 3; state: initial state s
        when entry() then statehold(1); end; when timeover() then while n < last loop n++; end; end; end; end;";
    let verdict = |turns| run("check", model, &["-p", "n <= 2", "--set", turns]);
    let cut = verdict("@turns=2");
    assert_eq!(cut["properties"][0]["verdict"], "unknown");
    assert!(cut["properties"][0]["reason"].to_string().contains("--set @turns=4"), "{cut}");
    assert_eq!(verdict("@turns=4")["properties"][0]["verdict"], "falsified");
}

#[test]
fn an_agent_may_change_its_variables() {
    let model = "agent A value: int n = 4; port: event output int y; end;";
    assert_eq!(run("check", model, &["-p", "n == 4"])["properties"][0]["verdict"], "falsified");
}

#[test]
fn doubles_merge_only_what_rounding_explains() {
    let state_at_the_end = |hold: &str, at: &str| {
        let model = GATE.replace("statehold(4)", &format!("statehold({hold})"));
        let sheet = run("simulate", &model, &["--ticks", "9", "--set", at]);
        let last = sheet["rows"].as_array().unwrap().last().unwrap().as_array().unwrap();
        last.last().unwrap().as_str().unwrap().to_owned()
    };
    assert_eq!(state_at_the_end("4e-15", "at=3e-15"), "open");
    assert_eq!(state_at_the_end("1000", "at=999.99999999995"), "open");
    assert_eq!(state_at_the_end("0.1 + 0.2", "at=0.3"), "closed");
}

#[test]
fn a_ramp_never_settles_however_close_the_events_are() {
    let model = "discrete D value: real x = 0; state: initial state s catch equation der(x) = 1; end;
        when entry() then statehold(0.0001); end; when timeover() then transition(s); end; end; end;";
    assert_eq!(run("settle", model, &["--signal", "x", "--abs", "0.01"])["verdict"], "never");
}

/// x is 1 - 2^-t, so the first step of at most 0.01 is in tick 7.
#[test]
fn feedback_settles() {
    let answer = run("settle", LAG, &["--signal", "x", "--abs", "0.01", "--step", "0.5"]);
    assert_eq!(
        format!("{} {} {}", answer["verdict"], answer["tick"], answer["stays"]),
        r#""settles" 7 true"#
    );
}

/// Release 0.1.0 stored `rate` as an enumeration, and wrote this proof about that.
#[test]
fn a_released_proof_about_an_enumeration_certifies() {
    let scratch = Scratch::new();
    let model = "discrete D value: real x = 0, rate = 1; state:
        initial state slow catch equation der(x) = rate; end; when entry() then statehold(2); end;
        when timeover() then rate = -2; transition(fast); end; end;
        state fast catch equation der(x) = rate; end; when entry() then statehold(1); end;
        when timeover() then rate = 1; transition(slow); end; end; end;";
    let proof = r#"{"format":"deferent-certificate","version":1,"question":{"properties":["once(rate < 0) || time <= 2"],"property_file":null,"assumptions":[],"only":[],"set":[],"machine_numbers":false,"overflow":false,"abstract_unknown":false,"step":null},"proofs":[{"properties":["once(rate < 0) || time <= 2"],"depth":1,"simple_path":false,"lemmas":[7],"terms":[["const","enum of @state","fast"],["var","@state"],["eq",1,0],["var","rate.@value"],["const","enum of rate.@value","-2.0"],["eq",3,4],["not",2],["or",5,6]]}]}"#;
    let certify = |model: &str| {
        deferent(&["certify", &scratch.file("m.x", model), &scratch.file("proof.json", proof)]).code
    };
    assert_eq!(certify(model), 0);
    assert_eq!(certify(&model.replace("statehold(2)", "statehold(3)")), 3);
}
