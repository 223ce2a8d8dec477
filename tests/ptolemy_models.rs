//! Questions about MoML models: the examples, open parameters, and what cannot be modelled.

use crate::harness::{Run, Scratch, deferent, example};
use crate::simulation::column;

fn check(model: &str, rest: &[&str]) -> Run {
    deferent(&[&["check", model, "--json", "-t", "120"], rest].concat())
}

/// An SR model of `body`.
fn model(scratch: &Scratch, body: &[String]) -> String {
    let director = r#"<property name="SR" class="ptolemy.domains.sr.kernel.SRDirector"/>"#;
    let top = r#"<entity name="top" class="ptolemy.actor.TypedCompositeActor">"#;
    scratch.file("model.xml", format!("{top}{director}\n{}\n</entity>", body.join("\n")))
}

fn entity(name: &str, class: &str, content: &str) -> String {
    format!(r#"<entity name="{name}" class="{class}">{content}</entity>"#)
}

fn actor(name: &str, class: &str, content: &str) -> String {
    entity(name, &format!("ptolemy.actor.lib.{class}"), content)
}

fn parameter(name: &str, value: &str) -> String {
    format!(r#"<property name="{name}" class="ptolemy.data.expr.Parameter" value="{value}"/>"#)
}

fn port(name: &str, direction: &str) -> String {
    let class = "ptolemy.actor.TypedIOPort";
    format!(r#"<port name="{name}" class="{class}"><property name="{direction}"/></port>"#)
}

fn wire(name: &str, ports: &[&str]) -> String {
    let links = ports.iter().map(|port| format!(r#"<link port="{port}" relation="{name}"/>"#));
    let relation = format!(r#"<relation name="{name}" class="ptolemy.actor.TypedIORelation"/>"#);
    relation + &links.collect::<String>()
}

/// An Expression of the Ramp `x`.
fn of_ramp(start: i32, expression: &str) -> [String; 3] {
    let text = format!(r#"<property name="expression" value="{expression}"/>"#);
    [
        actor("Ramp", "Ramp", &parameter("init", &start.to_string())),
        actor("F", "Expression", &(text + &port("x", "input"))),
        wire("r", &["Ramp.output", "F.x"]),
    ]
}

#[test]
fn the_crossing_is_safe_unless_the_walk_outlasts_the_red_light() {
    let crossing = example("moml/crossing.xml");
    assert_eq!(check(&crossing, &[]).verdicts()[..3], ["proved"; 3]);
    let long_walk = ["--only", "safe", "--set", "walkTime=13", "-e", "bmc"];
    assert_eq!(check(&crossing, &long_walk).verdicts(), ["falsified@35"]);
}

#[test]
fn one_proof_covers_every_value_of_an_open_parameter() {
    let with = |assumption| {
        let open = ["--only", "safe", "--set", "walkTime=?", "--assume", assumption];
        check(&example("moml/crossing.xml"), &open).code
    };
    assert_eq!((with("walkTime <= redTime"), with("walkTime <= redTime + 1")), (0, 1));
}

#[test]
fn ic3_proves_what_k_induction_cannot() {
    let buffer = example("moml/buffer.xml");
    assert_eq!(check(&buffer, &["-e", "ic3"]).verdicts()[0], "proved");
    assert_eq!(check(&buffer, &["-e", "kind", "--bound", "6"]).verdicts()[0], "unknown");
}

#[test]
fn a_bug_past_tick_200_is_found() {
    let gears = example("moml/gears.xml");
    assert_eq!(
        check(&gears, &["-e", "bmc", "--assume", "Motor.output"]).verdicts(),
        ["falsified@271"]
    );
    let race = check(&gears, &[]);
    assert!(race.code == 1 && race.json()["properties"][0]["depth"].as_u64() >= Some(271));
}

#[test]
fn an_unbounded_sum_is_proved() {
    assert_eq!(check(&example("moml/sum.xml"), &[]).verdicts(), ["proved"]);
}

#[test]
fn machine_numbers_wrap_where_ideal_ones_do_not() {
    let scratch = Scratch::new();
    let model = model(&scratch, &of_ramp(i32::MAX - 2, "x"));
    let with = |numbers| check(&model, &["-p", "F.output > 0", "--numbers", numbers]).verdicts();
    assert_eq!([with("ideal"), with("machine")], [["proved"], ["falsified@3"]]);
}

#[test]
fn division_truncates_as_in_java() {
    let scratch = Scratch::new();
    let model = model(&scratch, &of_ramp(-101, "x / 100"));
    for engine in ["bmc", "kind", "ic3"] {
        let run = check(&model, &["-p", "Ramp.output < 0 -> F.output < 0", "-e", engine]);
        assert_eq!(run.verdicts(), ["falsified@2"], "{engine}");
    }
}

#[test]
fn integers_in_a_mixed_sum_wrap_until_they_meet_a_double() {
    let scratch = Scratch::new();
    let body = [
        actor("Whole", "Const", &parameter("value", "2147483647")),
        actor("Half", "Const", &(parameter("value", "0.5") + &parameter("firingCountLimit", "1"))),
        actor("Sum", "AddSubtract", ""),
        wire("a", &["Whole.output", "Sum.plus"]),
        actor("One", "Const", ""),
        wire("c", &["One.output", "Sum.plus"]),
        wire("b", &["Half.output", "Sum.minus"]),
    ];
    let model = model(&scratch, &body);
    let run = deferent(&["simulate", &model, "--ticks", "2"]);
    assert_eq!(column(&run.stdout, "Sum.output"), "-2.1474836485E9 -2.147483648E9");
}

#[test]
fn a_division_in_a_dead_branch_is_no_fault() {
    let scratch = Scratch::new();
    let model = model(&scratch, &of_ramp(0, "x > 0 ? 10 / x : 1"));
    assert_eq!(check(&model, &[]).code, 0);
    assert_eq!(
        column(&deferent(&["simulate", &model, "--ticks", "4"]).stdout, "F.output"),
        "1 10 5 3"
    );
}

#[test]
fn a_fault_names_the_instance_and_classes_come_from_neighbouring_files() {
    let scratch = Scratch::new();
    let inside = [parameter("start", "1"), of_ramp(0, "10 / (x + start)").concat()].concat();
    let class = r#"<class name="Part" extends="ptolemy.actor.TypedCompositeActor">"#;
    scratch.file("Part.xml", format!("{class}{inside}</class>"));
    let parts = [entity("Good", "Part", ""), entity("Bad", "Part", &parameter("start", "-2"))];
    let json = check(&model(&scratch, &parts), &[]).json();
    let properties = json["properties"].as_array().unwrap();
    let failed: Vec<_> = properties.iter().filter(|p| p["verdict"] == "falsified").collect();
    assert_eq!(failed.len(), 1);
    assert_eq!(
        (&failed[0]["name"], &failed[0]["depth"]),
        (&"division by zero in Bad.F".into(), &2.into())
    );
}

#[test]
fn a_run_is_the_same_with_and_without_a_property() {
    let scratch = Scratch::new();
    let delay = |name| {
        entity(name, "ptolemy.domains.sr.lib.NonStrictDelay", &parameter("initialValue", "7"))
    };
    let wires = [wire("a", &["Ramp.output", "A.input"]), wire("b", &["A.output", "B.input"])];
    let model =
        model(&scratch, &[actor("Ramp", "Ramp", ""), delay("A"), delay("B"), wires.concat()]);
    let run = deferent(&["simulate", &model, "--ticks", "5"]);
    assert_eq!(column(&run.stdout, "B.output"), "7 7 0 1 2");
    let json = check(&model, &["-p", "B.output != 2"]).json();
    let rows = json["properties"][0]["trace"]["rows"].as_array().unwrap();
    assert_eq!(
        rows.iter().map(|row| row[1].as_str().unwrap()).collect::<Vec<_>>(),
        ["7", "7", "0", "1", "2"]
    );
}

#[test]
fn channels_follow_the_order_of_links_and_insert_at() {
    let scratch = Scratch::new();
    let source = |name: &str, value| {
        actor(name, "Const", &parameter("value", value)) + &wire(name, &[&format!("{name}.output")])
    };
    let links = r#"<link port="All.input" relation="B"/><link port="All.input" relation="A"/>
        <relation name="far" class="ptolemy.actor.TypedIORelation"/><link relation1="C" relation2="far"/>
        <link port="All.input" relation="far" insertAt="1"/>"#;
    let body = [
        source("A", "1"),
        source("B", "2"),
        source("C", "3"),
        actor("All", "ElementsToArray", ""),
        links.into(),
    ];
    let run = deferent(&["simulate", &model(&scratch, &body), "--ticks", "1"]);
    assert_eq!(column(&run.stdout, "All.output"), "{2, 3, 1}");
}

#[test]
fn an_unknown_actor_is_refused_unless_it_is_irrelevant_or_abstracted() {
    let scratch = Scratch::new();
    let body = [
        entity("Odd", "org.example.Odd", &port("out", "output")),
        actor("Noise", "Expression", r#"<property name="expression" value="readFile(1)"/>"#),
        actor("Limit", "Limiter", ""),
        wire("r", &["Odd.out", "Limit.input"]),
        actor("Ramp", "Ramp", ""),
    ];
    let model = model(&scratch, &body);
    let both = ["model.xml:2:", "org.example.Odd", "model.xml:3:", "readFile"];
    deferent(&["simulate", &model, "--ticks", "1"]).assert_refused(&both);
    let bounded = "present(Limit.output) -> Limit.output <= 1";
    check(&model, &["-p", bounded]).assert_refused(&["org.example.Odd"]);
    let outside = check(&model, &["-p", "Ramp.output >= 0"]);
    assert!(
        outside.code == 0 && outside.json()["notes"].to_string().contains("Odd"),
        "{outside:?}"
    );
    let free =
        check(&model, &["--abstract-unknown", "-p", bounded, "-p", "!present(Limit.output)"]);
    assert_eq!(free.verdicts(), ["proved", "falsified@0"]);
    assert_eq!(free.json()["properties"][1]["possibly_spurious"], true);
}

#[test]
fn a_full_event_queue_is_a_fault() {
    let scratch = Scratch::new();
    let text = [
        r#"<property name="DE" class="ptolemy.domains.de.kernel.DEDirector"/>"#.to_owned(),
        actor("Clock", "DiscreteClock", ""),
        actor("Delay", "TimeDelay", r#"<property name="delay" value="3.5"/>"#),
        wire("r", &["Clock.output", "Delay.input"]),
    ];
    let model =
        scratch.file("de.xml", entity("top", "ptolemy.actor.TypedCompositeActor", &text.concat()));
    assert_eq!(check(&model, &["--set", "queueCapacity=3"]).verdicts(), ["falsified@3"]);
    assert_eq!(check(&model, &["--set", "queueCapacity=4"]).verdicts(), ["proved"]);

    let longer = std::fs::read_to_string(&model).unwrap().replace("3.5", "9.5");
    let raised = check(&scratch.file("de.xml", longer), &[]);
    assert_eq!(raised.verdicts(), ["proved"]);
    assert!(raised.stderr.contains("--set queueCapacity=16"), "{raised:?}");
}

#[test]
fn the_protocol_and_the_server_are_proved_and_their_faulty_variants_caught() {
    for name in ["alternating_bit", "server"] {
        assert_eq!(check(&example(&format!("moml/{name}.xml")), &[]).code, 0, "{name}");
        let faulty = check(&example(&format!("moml/{name}_faulty.xml")), &[]);
        assert!(faulty.verdicts()[0].starts_with("falsified"), "{faulty:?}");
    }
}

/// One engine each keeps this quick. The default race gives the same verdicts.
#[test]
fn the_timed_protocol_is_proved_and_its_faulty_variant_caught() {
    let sound = check(&example("moml/timed_alternating_bit.xml"), &["-e", "invgen"]);
    assert_eq!(sound.code, 0, "{sound:?}");
    let faulty =
        check(&example("moml/timed_alternating_bit_faulty.xml"), &["-e", "bmc", "--bound", "6"]);
    assert_eq!(faulty.verdicts()[0], "falsified@6", "{faulty:?}");
}

#[test]
fn a_capacity_in_the_model_is_kept_although_it_has_channels() {
    let scratch = Scratch::new();
    let text = [
        r#"<property name="DE" class="ptolemy.domains.de.kernel.DEDirector"/>"#.to_owned(),
        r#"<property name="queueCapacity" class="ptolemy.data.expr.Parameter" value="2"/>"#.into(),
        actor("Clock", "DiscreteClock", ""),
        actor("Delay", "TimeDelay", r#"<property name="delay" value="3.5"/>"#),
        actor("Out", "Publisher", r#"<property name="channel" value="late"/>"#),
        wire("r", &["Clock.output", "Delay.input"]),
        wire("s", &["Delay.output", "Out.input"]),
    ];
    let model =
        scratch.file("de.xml", entity("top", "ptolemy.actor.TypedCompositeActor", &text.concat()));
    assert_eq!(check(&model, &[]).verdicts(), ["falsified@2"]);
}

#[test]
fn simulate_joins_the_microsteps_of_the_stop_time_and_raises_a_full_queue() {
    let scratch = Scratch::new();
    let stop = r#"<property name="stopTime" value="9.0"/>"#;
    let text = [
        format!(
            r#"<property name="DE" class="ptolemy.domains.de.kernel.DEDirector">{stop}</property>"#
        ),
        actor("Clock", "DiscreteClock", ""),
        actor("Soon", "MicrostepDelay", ""),
        actor("Late", "TimeDelay", r#"<property name="delay" value="20.0"/>"#),
        wire("r", &["Clock.output", "Soon.input", "Late.input"]),
    ];
    let model =
        scratch.file("de.xml", entity("top", "ptolemy.actor.TypedCompositeActor", &text.concat()));
    let run = deferent(&["simulate", &model, "--ticks", "50"]);
    let rows: Vec<&str> = run.stdout.lines().skip(1).collect();
    assert_eq!(
        rows[17..],
        ["17,8.0,absent,1,absent", "18,9.0,1,1,absent", "19,10.0,absent,absent,absent"]
    );
    assert!(run.code == 0 && run.stderr.contains("--set queueCapacity=16"), "{run:?}");
}

#[test]
fn a_property_sees_initial_tokens() {
    let scratch = Scratch::new();
    let initial = r#"<property name="initialOutputs" value="{-4}"/>"#;
    let text = [
        r#"<property name="SDF" class="ptolemy.domains.sdf.kernel.SDFDirector"/>"#.to_owned(),
        actor("Ramp", "Ramp", ""),
        entity("Delay", "ptolemy.domains.sdf.lib.SampleDelay", initial),
        wire("r", &["Ramp.output", "Delay.input"]),
    ];
    let model =
        scratch.file("sdf.xml", entity("top", "ptolemy.actor.TypedCompositeActor", &text.concat()));
    let run = check(&model, &["-p", "Delay.output >= 0", "-p", "Delay.output >= -4"]);
    assert_eq!(run.verdicts(), ["falsified@0", "proved"]);
}

#[test]
fn a_proof_covers_both_orders_of_a_race() {
    for director in ["sr", "sdf"] {
        let root = env!("CARGO_MANIFEST_DIR");
        let model = format!("{root}/frontends/tests/recorded/{director}_variable_race.xml");
        let claims =
            ["== 5", "== 0", "<= 5"].map(|claim| format!("tick == 0 -> After.output {claim}"));
        let run = check(&model, &["-p", &claims[0], "-p", &claims[1], "-p", &claims[2]]);
        assert_eq!(run.verdicts()[..3], ["falsified@0", "falsified@0", "proved"]);
    }
}

#[test]
fn a_model_reads_the_same_however_it_was_saved() {
    let scratch = Scratch::new();
    let text =
        std::fs::read_to_string(example("moml/sum.xml")).unwrap().replace("\"Sum", "\"Zähler");
    let latin = |text: String| text.chars().map(|c| c as u8).collect::<Vec<u8>>();
    let saved = [
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        latin(text.replace("standalone", r#"encoding="ISO-8859-1" standalone"#)),
        latin(text),
    ];
    for bytes in saved {
        let run = deferent(&["simulate", &scratch.file("sum.xml", bytes), "--ticks", "4"]);
        assert_eq!(column(&run.stdout, "Zähler.output"), "0 1 3 6");
    }
}
