//! What a MoML file may say: each attribute, port and expression is modelled or refused by name.

use deferent_core::{Frontend, LoadOptions, Numbers, RaisedBy, Simulator, System, Value};
use deferent_frontends::moml::Moml;

const PARAMETER: &str = "ptolemy.data.expr.Parameter";

fn load_as(name: &str, contents: &str, numbers: Numbers) -> Result<System, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("{name}.xml"));
    let director = r#"<property name="D" class="ptolemy.domains.sr.kernel.SRDirector"/>"#;
    let class = "ptolemy.actor.TypedCompositeActor";
    let text = format!(r#"<entity name="{name}" class="{class}">{director}{contents}</entity>"#);
    std::fs::write(&path, text).unwrap();
    let mut options = LoadOptions::default();
    options.numbers = numbers;
    let system = Moml::default().load(&path, &options).map_err(|errors| errors.to_string())?;
    match system.abstractions.first() {
        Some(abstraction) => Err(abstraction.what.to_string()),
        None => Ok(system),
    }
}

fn load(contents: &str) -> Result<System, String> {
    load_as("Model", contents, Numbers::Machine)
}

#[track_caller]
fn assert_refused(contents: &str, words: &str) {
    let message = load(contents).err().unwrap_or_else(|| panic!("this loads: {contents}"));
    assert!(message.contains(words), "{message}");
}

fn actor(name: &str, class: &str, contents: &str) -> String {
    format!(r#"<entity name="{name}" class="ptolemy.actor.lib.{class}">{contents}</entity>"#)
}

fn property(name: &str, class: &str, value: &str) -> String {
    let class = if class.is_empty() { String::new() } else { format!(r#"class="{class}""#) };
    let value = value.replace('&', "&amp;").replace('<', "&lt;");
    format!(r#"<property name="{name}" {class} value='{value}'/>"#)
}

fn constant(expression: &str) -> String {
    actor("C", "Const", &property("value", "", expression))
}

fn wire(relation: &str, ports: &[&str]) -> String {
    let links = ports.iter().map(|port| format!(r#"<link port="{port}" relation="{relation}"/>"#));
    let class = "ptolemy.actor.TypedIORelation";
    format!(r#"<relation name="{relation}" class="{class}"/>{}"#, links.collect::<String>())
}

/// The cell of `A.output` after each step, in which all inputs have the given value.
fn outputs(system: &System, draws: &[Value]) -> Vec<String> {
    let signal = system.signals.iter().find(|signal| signal.name == "A.output").unwrap();
    let mut simulator = Simulator::new(system, signal.terms());
    let step = |draw: &Value| {
        let inputs = system.inputs.iter().map(|input| (input.var, draw.clone()));
        simulator.step(&inputs.collect::<Vec<_>>());
        simulator.cell(signal)
    };
    draws.iter().map(step).collect()
}

#[test]
fn an_attribute_that_may_act_is_refused_by_its_class() {
    for class in [
        "ptolemy.actor.parameters.ParameterSet",
        "ptolemy.data.unit.UnitSystem",
        "ptolemy.actor.ExecutionTimeAttributes",
        "org.example.SneakyParameter",
    ] {
        let attribute = property("extra", class, "1");
        assert_refused(&attribute, class);
        assert_refused(&actor("A", "Ramp", &attribute), class);
        assert_refused(
            &actor("A", "Ramp", &format!(r#"<port name="output">{attribute}</port>"#)),
            class,
        );
    }
}

#[test]
fn own_parameters_and_drawings_are_welcome() {
    let own = property("gain", PARAMETER, "3")
        + &property("_size", "ptolemy.actor.gui.SizeAttribute", "[1, 1]");
    let system = load(&actor("A", "Const", &(own + &property("value", "", "gain + 1")))).unwrap();
    assert_eq!(outputs(&system, &[Value::Bool(false)]), ["4"]);
}

#[test]
fn a_parameter_that_is_not_modelled_is_refused() {
    assert_refused(&actor("A", "Ramp", &property("stride", "", "2")), "`A.stride`");
    let backwards = |value| property("enableBackwardTypeInference", PARAMETER, value);
    assert_refused(&backwards("1 > 0"), "other than false");
    assert!(load(&backwards("1 < 0")).is_ok());
}

#[test]
fn shared_parameters_may_not_differ() {
    let shared = |name, value| {
        actor(name, "Const", &property("k", "ptolemy.actor.parameters.SharedParameter", value))
    };
    assert_refused(&(shared("A", "1") + &shared("B", "2")), "sharing");
    assert!(load(&(shared("A", "1") + &shared("B", "1"))).is_ok());
}

#[test]
fn ports_and_relations_of_other_classes_are_refused() {
    let class = "ptolemy.domains.wireless.kernel.WirelessIOPort";
    let port = format!(r#"<port name="air" class="{class}"><property name="input"/></port>"#);
    assert_refused(&actor("A", "Const", &port), class);
    assert_refused(r#"<relation name="r" class="org.example.Lossy"/>"#, "org.example.Lossy");
    let turned = r#"<port name="output"><property name="input"/></port>"#;
    assert_refused(&actor("A", "Const", turned), "input or an output");
}

#[test]
fn a_channel_needs_one_publisher_and_a_steady_name() {
    let end = |name, class| actor(name, class, &property("channel", "", "c$k"));
    let reader = property("k", PARAMETER, "1") + &end("S", "Subscriber");
    assert_refused(&reader, "nothing publishes on `c1`");
    let joined =
        reader + &end("P", "Publisher") + &constant("1") + &wire("r", &["C.output", "P.input"]);
    assert!(load(&joined).is_ok());
    assert_refused(&(joined.clone() + &end("Q", "Publisher")), "several ports publish");
    let setter = actor("V", "SetVariable", &property("variableName", "", "k"));
    assert_refused(&(joined + &setter), "changes with `k`");
}

#[test]
fn a_class_may_not_change_once_it_has_instances() {
    let class = |value| {
        format!(
            r#"<class name="K" extends="ptolemy.actor.TypedCompositeActor">{}</class>"#,
            property("k", PARAMETER, value)
        )
    };
    assert_refused(
        &(class("1") + r#"<entity name="I" class="K"/>"# + &class("2")),
        "after it has instances",
    );
}

#[test]
fn a_missing_class_is_not_the_model_of_its_name() {
    let message =
        load_as("Valve", r#"<entity name="V" class="com.example.Valve"/>"#, Numbers::Ideal)
            .err()
            .unwrap();
    assert!(message.contains("the class `com.example.Valve` is not supported"), "{message}");
}

#[test]
fn what_ptolemy_rejects_is_refused() {
    for expression in [
        "average({1.0, 2.0})",
        "update({1, 2}, 0, 3)",
        "!1",
        "!!true",
        "1 << 33L",
        "{1, 2} < 3",
        "{1, 2} & 1",
        "4.0 ^ 0.5",
        "1 == 1 == true",
        "1.",
        r#""a" + {b = 1}"#,
        "[1, 2] * [1, 2]",
        "[1:0:3]",
        "fix(0.5, 8, 4) + 1",
    ] {
        assert_refused(&constant(expression), "`C.value`");
    }
}

#[test]
fn a_function_needs_to_know_the_type_of_its_argument() {
    let formula = |text| actor("A", "Expression", &property("expression", "", text));
    for text in ["sin({7, 4}.getElement(1))", "abs({1, 2}.append({3}))"] {
        assert_refused(&formula(text), "a method of arrays");
    }
    let system = load(&formula("sum({1, 2}.append({3}))")).unwrap();
    assert_eq!(outputs(&system, &[Value::Bool(false)]), ["6"]);
}

#[test]
fn a_director_class_needs_its_present_name() {
    let old = property("directorClass", "", "ptolemy.domains.fsm.kernel.FSMDirector");
    let modal = format!(
        r#"<entity name="M" class="ptolemy.domains.modal.modal.ModalModel">{old}</entity>"#
    );
    assert_refused(&modal, "`ptolemy.domains.modal.kernel.FSMDirector`");
}

#[test]
fn recursion_needs_constants_to_end_it() {
    let endless = property("f", PARAMETER, "function(n, g) g(n + 1, g)");
    assert_refused(&(endless + &constant("f(0, f)")), "limit");
    let counting = property("f", PARAMETER, "function(n, g) n < 1 ? 0 : 1 + g(n - 1, g)");
    let user = actor("E", "Expression", &property("expression", "", "f(iteration, f)"));
    assert_refused(&(counting + &user), "recursion");
}

#[test]
fn a_precision_that_grows_in_a_loop_is_refused() {
    let start = property("initialValue", "", "fix(0.5, 4, 2)");
    let delay = format!(
        r#"<entity name="L" class="ptolemy.domains.sr.lib.NonStrictDelay">{start}</entity>"#
    );
    let input = r#"<port name="x"><property name="input"/></port>"#;
    let sum = actor("E", "Expression", &(property("expression", "", "x + x") + input));
    let wires = wire("a", &["L.output", "E.x"]) + &wire("b", &["E.output", "L.input"]);
    assert_refused(&(delay + &sum + &wires), "precision");
}

#[test]
fn leaving_the_ideal_numbers_is_a_bound_of_the_encoding() {
    let raised_by = |expression| {
        let model = actor("E", "Expression", &property("expression", "", expression));
        load_as("Model", &model, Numbers::Ideal).unwrap().properties.remove(0).raised_by
    };
    assert_eq!(raised_by("1.0 / (iteration - 3)"), Some(RaisedBy::MachineNumbers));
    assert_eq!(raised_by("sqrt(3.0 - iteration)"), Some(RaisedBy::MachineNumbers));
    assert_eq!(raised_by("1 / (iteration - 3)"), None);
}

#[test]
fn random_sources_send_all_that_they_can_and_nothing_else() {
    let sent = |class, contents: &str, draws: &[Value]| {
        outputs(&load(&actor("A", class, contents)).unwrap(), draws)
    };
    let doubles = [0.25, 1.0, 7.0, -1.0, f64::NAN].map(Value::float);
    assert_eq!(sent("Triangular", "", &doubles), ["0.25", "1.0", "0.0", "0.0", "0.0"]);
    assert_eq!(sent("Rician", "", &doubles), ["0.25", "1.0", "7.0", "0.0", "0.0"]);
    let odds =
        property("pmf", "", "{0.0, 0.5, 0.5, 0.0}") + &property("values", "", "{1, 2, 3, 4}");
    assert_eq!(sent("DiscreteRandomSource", &odds, &[true, false].map(Value::Bool)), ["2", "3"]);
}

#[test]
fn a_sinewave_needs_no_class_file() {
    let tuning = property("samplingFrequency", "", "4.0") + &property("frequency", "", "1.0");
    let cells =
        outputs(&load(&actor("A", "Sinewave", &tuning)).unwrap(), &[false; 4].map(Value::Bool));
    assert_eq!([&cells[0], &cells[1], &cells[3]], ["0.0", "1.0", "-1.0"]);
}
