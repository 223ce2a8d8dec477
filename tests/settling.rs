//! `deferent settle`, and the same watch in `simulate` and in properties.

use serde_json::{Value, json};

use crate::command_line::ARBITER;
use crate::harness::{Scratch, deferent, example};
use crate::simulation::column;

const FEEDBACK: &str = "examples/settle/feedback.xml";
const SWITCHED: &str = "examples/settle/switched.xml";

/// The exit code and the answer. `options` are separated by spaces.
fn settle(model: &str, options: &str) -> (i32, Value) {
    let arguments = ["settle", model, "--json", "-t", "60"].into_iter().chain(options.split(' '));
    let run = deferent(&arguments.collect::<Vec<_>>());
    (run.code, run.json())
}

/// The sum is 2 - 2^-t and the delay shows it a tick later, so the last step above 0.01 is in tick 7.
#[test]
fn a_gain_below_one_settles_and_stays_settled() {
    let (code, answer) = settle(FEEDBACK, "--signal Sum.output --abs 0.01");
    assert_eq!((code, &answer["tick"], &answer["stays"]), (0, &json!(8), &json!(true)), "{answer}");
    assert_eq!(answer["values"], json!({"Sum.output": "1.99609375"}));
    assert_eq!((&answer["least"], &answer["values_unique"]), (&json!(true), &json!(true)));
    assert_eq!(
        settle(FEEDBACK, "--signal Sum.output --abs 0.01 --quiet 5 --window 3").1["tick"],
        12
    );
    assert_eq!(settle(FEEDBACK, "--signal Sum.output --rel 0.01").1["tick"], 7);
}

#[test]
fn a_gain_above_one_diverges() {
    let (code, answer) =
        settle(FEEDBACK, "--signal Sum.output --abs 0.01 --set gain=1.5 --window 5");
    assert_eq!((code, &answer["verdict"], &answer["tick"]), (1, &json!("diverges"), &json!(10)));
    assert_eq!(settle(FEEDBACK, "--signal Sum.output --abs 0.01 --set gain=1.5").0, 1);
}

#[test]
fn an_oscillation_is_a_run_that_never_settles() {
    let (code, answer) = settle(FEEDBACK, "--signal Sum.output --set gain=-1.0");
    assert_eq!((code, &answer["verdict"]), (1, &json!("never")));
    let length = answer["trace"]["rows"].as_array().unwrap().len() as u64;
    assert_eq!((length - answer["loop_start"].as_u64().unwrap()) % 2, 0);
}

#[test]
fn only_the_selected_branch_matters() {
    assert_eq!(settle(SWITCHED, "--signal Switch.output --abs 0.01").1["tick"], 8);
    assert_eq!(settle(SWITCHED, "--signal Switch.output --abs 0.01 --set useRamp=true").0, 1);
}

/// A ramp that a gain of zero hides, and a subsystem that only sees the zero.
fn hidden_ramp(scratch: &Scratch) -> String {
    let relation = |name, from, to| {
        format!(
            r#"<relation name="{name}" class="ptolemy.actor.TypedIORelation"/>
            <link port="{from}" relation="{name}"/><link port="{to}" relation="{name}"/>"#
        )
    };
    let [a, b] =
        [relation("a", "Ramp.output", "Zero.input"), relation("b", "Zero.output", "Box.in")];
    let inner = relation("c", "in", "Twice.input");
    let text = format!(
        r#"<entity name="m" class="ptolemy.actor.TypedCompositeActor">
        <property name="SR" class="ptolemy.domains.sr.kernel.SRDirector"/>
        <entity name="Ramp" class="ptolemy.actor.lib.Ramp"/>
        <entity name="Zero" class="ptolemy.actor.lib.Scale"><property name="factor" value="0"/></entity>
        <entity name="Box" class="ptolemy.actor.TypedCompositeActor">
        <port name="in" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
        <entity name="Twice" class="ptolemy.actor.lib.Scale"/>{inner}</entity>{a}{b}</entity>"#
    );
    scratch.file("hidden.xml", text)
}

#[test]
fn a_gain_of_zero_hides_nothing_but_a_subsystem_does() {
    let scratch = Scratch::new();
    let model = hidden_ramp(&scratch);
    assert_eq!(settle(&model, "--signal Box.Twice.output").1["verdict"], "never");
    assert_eq!(settle(&model, "--signal Box.Twice.output --subsystem Box").1["tick"], 1);
}

#[test]
fn a_change_travels_through_a_variable() {
    let scratch = Scratch::new();
    let extra = r#"<property name="v" class="ptolemy.data.expr.Parameter" value="0.0"/>
        <entity name="Set" class="ptolemy.actor.lib.SetVariable"><property name="variableName" value="v"/></entity>
        <entity name="Read" class="ptolemy.actor.lib.Expression"><property name="expression" value="v * 0.0"/></entity>
        <link port="Set.input" relation="sum"/></entity>"#;
    let text = std::fs::read_to_string(example("settle/feedback.xml")).unwrap();
    let model = scratch.file(
        "variable.xml",
        text.trim_end().strip_suffix("</entity>").unwrap().to_owned() + extra,
    );
    assert_eq!(settle(&model, "--signal Read.output --abs 0.01").1["tick"], 8);
}

#[test]
fn free_inputs_are_covered_and_a_reset_arms_anew() {
    assert_eq!(settle(ARBITER, "--signal grant_a").1["verdict"], "never");
    let (code, answer) =
        settle(ARBITER, "--signal grant_a --assume !request_b --assume request_a==(tick>4)");
    assert_eq!((code, &answer["tick"], &answer["stays"]), (0, &json!(1), &json!(false)));
    let pulses = "--signal grant_a --assume !request_b --reset request_a";
    let (code, answer) = settle(ARBITER, pulses);
    // After two requests the grant stands for two ticks, which is quiet, and then falls.
    assert_eq!(
        (code, &answer["tick"], &answer["stays"]),
        (0, &json!(3), &json!(false)),
        "{answer}"
    );
    let (_, answer) = settle(ARBITER, &format!("{pulses} --quiet 2"));
    assert_eq!(answer["stays"], true, "{answer}");
}

#[test]
fn what_is_not_decided_has_its_own_exit_code() {
    assert_eq!(settle(ARBITER, "--signal grant_a -e bmc --bound 1").0, 3);
    deferent(&["settle", FEEDBACK, "--signal", "Sum.ouptut"])
        .assert_refused(&["mean `Sum.output`"]);
}

#[test]
fn the_watch_is_the_same_in_simulate_and_in_properties() {
    let run = deferent(&[
        "simulate",
        FEEDBACK,
        "--ticks",
        "10",
        "--signal",
        "Sum.output",
        "--abs",
        "0.01",
    ]);
    assert_eq!(column(&run.stdout, "@settled"), "false ".repeat(8) + "true true");
    let by = |tick| format!("tick >= {tick} -> settled(Sum.output, abs = 0.01)");
    let run = deferent(&["check", FEEDBACK, "--json", "-t", "60", "-p", &by(8), "-p", &by(7)]);
    assert_eq!(run.verdicts(), ["proved", "falsified@7"]);
}

/// Inputs that change nothing make the engines answer what one simulation otherwise does.
#[test]
fn a_single_run_and_the_engines_agree() {
    let scratch = Scratch::new();
    let model = |name, addend| {
        let text = format!(
            "(declare-fun x () Real)(declare-fun y () Real)(declare-fun u () Real)
            (define-fun s () Real (! x :next y))(define-fun i () Bool (! (= x 0.0) :init true))
            (define-fun t () Bool (! (= y (+ (* 0.5 x) {addend})) :trans true))"
        );
        scratch.file(name, text)
    };
    let (single, free) = (model("single.vmt", "1.0"), model("free.vmt", "u"));
    let options = "--signal x --abs 0.1 --quiet 2";
    let (one, all) =
        (settle(&single, options).1, settle(&free, &format!("{options} --assume u==1")).1);
    assert_eq!(one["tick"], 6);
    for field in ["verdict", "tick", "least", "stays", "values", "values_unique"] {
        assert_eq!(one[field], all[field], "{field}");
    }
}
