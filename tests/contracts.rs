//! Contracts, lemmas and driven signals.

use serde_json::Value;

use crate::drawing::{actor, composite, delayed_stage, parameter, stage, wires};
use crate::harness::{Run, Scratch, deferent, example};

fn check(model: &str, statements: &str, rest: &[&str]) -> Run {
    let scratch = Scratch::new();
    let props = scratch.file("asked.props", format!("version 2\n{statements}"));
    deferent(&[&["check", model, "--props", &props, "--json", "-t", "300"], rest].concat())
}

#[track_caller]
fn named(run: &Run, name: &str) -> Value {
    let all = run.json()["properties"].take();
    let found = all.as_array().unwrap().iter().find(|property| property["name"] == name);
    found.unwrap_or_else(|| panic!("no {name} in {run:#?}")).clone()
}

#[track_caller]
fn assert_found(run: &Run, name: &str, verdict: &str, note: &str) {
    let found = named(run, name);
    assert!(found["verdict"] == verdict && found["notes"].to_string().contains(note), "{found:#}");
}

/// Three delayed stages in a ring. `C` computes `last`, and the others count to 9 and stay there.
fn ring(scratch: &Scratch, domain: &str, last: &str) -> String {
    let stages = [("A", "min(x + 1, 9)"), ("B", "min(x + 1, 9)"), ("C", last)];
    let stages = stages.map(|(name, text)| delayed_stage(name, domain, text)).concat();
    let wires = wires("A.out B.in; B.out C.in; C.out A.in");
    scratch.file("ring.xml", composite("ring", "SR", &[stages, wires]))
}

const IN_RANGE: &str =
    "contract A, B, C { assume fed: in >= 0 && in <= 9 guarantee sends: out >= 0 && out <= 9 }
                        invariant small: A.out + C.out <= 18";

#[test]
fn contracts_prove_a_ring_and_equal_components_are_proved_once() {
    let scratch = Scratch::new();
    for domain in ["", "SR"] {
        let (model, proof) = (ring(&scratch, domain, "9 - x"), scratch.path("proof.json"));
        let props = scratch.file("ring.props", format!("version 2\n{IN_RANGE}"));
        let run =
            deferent(&["check", &model, "--props", &props, "--json", "--certificate", &proof]);
        assert_eq!(run.verdicts(), ["proved"; 7], "{run:#?}");
        assert_found(&run, "A guarantees sends", "proved", "proved on A alone");
        assert_found(&run, "B guarantees sends", "proved", "that of A alone");
        assert_found(&run, "C guarantees sends", "proved", "proved on C alone");
        for name in ["small", "A may assume fed"] {
            let found = named(&run, name);
            assert!(found["engine"] == "contracts" && found["certified"] == true, "{found:#}");
        }
        assert_eq!(deferent(&["certify", &model, &proof]).code, 0);
        ring(&scratch, domain, "19 - x");
        assert_eq!(deferent(&["certify", &model, &proof]).code, 3);
    }
}

#[test]
fn a_component_that_breaks_its_contract_is_caught_and_nothing_rests_on_it() {
    let scratch = Scratch::new();
    let run = check(&ring(&scratch, "", "x + 5"), IN_RANGE, &[]);
    assert_eq!(run.code, 1);
    for name in ["C guarantees sends", "A may assume fed", "small"] {
        let found = named(&run, name);
        assert!(found["verdict"] == "falsified" && found["fails_alone"].is_null(), "{found:#}");
    }
    assert_found(&run, "A guarantees sends", "proved", "alone");
}

/// A constant 3 feeds `Double`.
fn doubled(scratch: &Scratch, domain: &str) -> String {
    let contents = [
        parameter("factor=2"),
        actor("Three", "Const", "value=3"),
        stage("Double", "", "factor * x"),
        wires("Three.output Double.in"),
    ];
    scratch.file("doubled.xml", composite("doubled", domain, &contents))
}

#[test]
fn a_guarantee_is_about_the_component_alone() {
    let scratch = Scratch::new();
    for domain in ["SR", "SDF"] {
        let model = doubled(&scratch, domain);
        let run = check(&model, "contract Double { assume in < 9 guarantee low: out < 10 }", &[]);
        let found = named(&run, "Double guarantees low");
        assert!(found["verdict"] == "falsified" && found["fails_alone"] == true, "{found:#}");
        assert!(found["trace"]["columns"].to_string().contains("Double.in") && run.code == 1);

        let narrow = "contract Double { assume in < 5 guarantee low: out < 10 }";
        assert_eq!(check(&model, narrow, &[]).code, 0);
        assert_eq!(check(&model, narrow, &["--component", "Double"]).verdicts(), ["proved"]);
        assert_eq!(check(&model, narrow, &["--component", "Double", "--set", "factor=3"]).code, 1);
        let run = check(&model, "contract Double { assume tiny: in < 2 guarantee out < 4 }", &[]);
        assert_eq!(run.verdicts(), ["proved", "falsified@0"]);
    }
}

#[test]
fn a_run_of_the_abstraction_is_no_counterexample_unless_the_model_has_it() {
    let scratch = Scratch::new();
    let model = ring(&scratch, "", "0");
    let statements = format!("{IN_RANGE} invariant zero: C.out == 0 invariant low: B.out < 2");
    let run = check(&model, &statements, &[]);
    assert_found(&run, "zero", "proved", "the contracts do not prove it");
    let low = named(&run, "low");
    assert!(low["verdict"] == "falsified" && low["depth"] == 2, "{low:#}");
}

#[test]
fn contracts_that_lean_on_each_other_within_a_tick_prove_nothing_false() {
    let scratch = Scratch::new();
    // Each passes its input on, but the loop starts from 7: both contracts hold, and are of no use.
    let delay = actor("Delay", "domains.sr.lib.NonStrictDelay", "initialValue=7");
    let wires = wires("Delay.output A.in; A.out B.in; B.out Delay.input");
    let contents = [stage("A", "", "x"), stage("B", "", "x"), delay, wires];
    let model = scratch.file("loop.xml", composite("loop", "SR", &contents));
    let statements = "contract A, B { assume in == 0 guarantee out == 0 } invariant B.out == 0";
    let verdicts = check(&model, statements, &[]).verdicts();
    assert_eq!(verdicts, ["falsified@0", "proved", "falsified@0", "proved", "falsified@0"]);
    // An assumption of its own output would let a component prove anything.
    let run = check(
        &model,
        "contract A { assume out == 0 guarantee out == 0 } invariant A.out == 0",
        &[],
    );
    assert_eq!(run.verdicts(), ["falsified@0", "proved", "falsified@0"]);
}

#[test]
fn a_contract_can_speak_of_the_past_and_of_a_machine() {
    let statements = r#"
        contract Walkers {
            guarantee asked: state() == "walk" -> once(present(clear))
            guarantee starts: state() == "walk" && prev(state()) == "wait" -> prev(present(clear))
            guarantee brief: within(10, state() == "walk", state() == "wait")
        }"#;
    let model = example("moml/crossing.xml");
    let run = check(&model, statements, &[]);
    assert!(run.code == 0 && !run.stdout.contains("carry over"), "{run:#?}");
    let run = check(&model, statements, &["--set", "walkTime=11"]);
    assert_eq!(named(&run, "Walkers guarantees brief")["verdict"], "falsified");
}

#[test]
fn an_x_part_can_have_a_contract() {
    let statements = "contract dog { guarantee patient: present(reset) -> elapsetime >= LEAST }";
    let model = example("x/watchdog.x");
    let run = check(&model, &statements.replace("LEAST", "timeout"), &[]);
    assert!(run.code == 0 && !run.stdout.contains("carry over"), "{run:#?}");
    assert_eq!(check(&model, &statements.replace("LEAST", "6"), &[]).code, 1);
}

#[test]
fn a_wrong_contract_is_refused_with_its_place() {
    let scratch = Scratch::new();
    let model = doubled(&scratch, "SR");
    for (statements, parts) in [
        ("contract Duoble { guarantee out > 0 }", &["props:2:10", "did you mean `Double`"][..]),
        ("contract Double { guarantee oot > 0 }", &["props:2:29", "did you mean `out`"]),
        ("contract Double { guarantee Three.output > 0 }", &["lies outside `Double`"]),
        ("contract Double, D* { guarantee out > 0 }", &["has a contract already"]),
    ] {
        check(&model, statements, &[]).assert_refused(parts);
    }
}

#[test]
fn the_isolator_is_proved_by_its_contracts_and_a_weak_spring_is_caught() {
    let (model, props) = (example("moml/isolator.xml"), example("moml/isolator_contracts.props"));
    let check =
        |rest: &[&str]| deferent(&[&["check", &model, "--props", &props, "--json"], rest].concat());
    assert_eq!(check(&["--verdicts-only"]).verdicts(), ["proved"; 13]);
    let weak = check(&["--set", "Spring3.damping=0.9", "--component", "Spring3"]);
    assert_eq!(named(&weak, "Spring3 guarantees calm_tip")["verdict"], "falsified");
}

/// Under k-induction alone, `Sum.output >= 0` needs to know that the ramp stays positive.
#[test]
fn a_lemma_helps_once_it_is_proved_and_never_before() {
    let scratch = Scratch::new();
    let (model, proof) = (example("moml/sum.xml"), scratch.path("proof.json"));
    let props = scratch.file("none.props", "");
    let check = |lemma: &str, claim: &str| {
        let asked = ["-p", lemma, "-p", claim, "--only", claim, "--certificate", &proof];
        deferent(
            &[
                &["check", &model, "--props", &props, "--json", "--bound", "5", "-e", "kind,bmc"],
                &asked[..],
            ]
            .concat(),
        )
    };
    assert_eq!(check("true", "Sum.output >= 0").verdicts(), ["unknown"]);
    let helped = check("lemma rising: Ramp.output >= 0", "Sum.output >= 0");
    assert_found(&helped, "Sum.output >= 0", "proved", "the lemma rising");
    assert_eq!(deferent(&["certify", &model, &proof]).code, 0);
    assert_eq!(
        check("lemma Ramp.output < 2", "Sum.output < 6").verdicts(),
        ["falsified@2", "falsified@3"]
    );
    // This one fails only past the bound, and would prove the claim.
    assert_eq!(check("lemma Ramp.output < 50", "Ramp.output < 60").verdicts(), ["unknown"; 2]);
}

#[test]
fn the_end_of_a_transient_drives_an_optimiser_to_the_peak() {
    let (model, props) = (example("settle/optimiser.xml"), example("settle/optimiser.props"));
    let run = deferent(&["check", &model, "--props", &props, "--json", "--verdicts-only"]);
    assert_eq!(run.verdicts(), ["proved"; 6], "{run:#?}");
    assert!(run.json()["notes"].to_string().contains("`ready` is driven by prev(settled("));

    let in_time = r#"invariant state(Optimiser) == "wait" && Optimiser.ready -> Box.X1.output == Optimiser.a"#;
    let hasty = check(&model, &format!("drive Optimiser.ready = true {in_time}"), &[]);
    assert_eq!(hasty.verdicts()[0], "falsified@1");
}

#[test]
fn a_drive_that_has_no_meaning_is_refused() {
    let model = example("settle/optimiser.xml");
    for (drive, why) in [
        ("drive ready = settled(Optimiser.p1)", "within one tick"),
        ("drive ready = 3", "do not go together"),
        ("drive raedy = true", "did you mean `ready`"),
        ("drive span = 1", "parameter"),
        ("drive ready = true drive ready = false", "driven already"),
        ("drive Box.p1 = Box.p2 drive Box.p2 = Box.p1", "within one tick"),
    ] {
        check(&model, &format!("{drive} invariant true"), &[])
            .assert_refused(&["cannot drive", why]);
    }
}
