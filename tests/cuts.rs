//! `--free` and `--component`, for each frontend.

use deferent::model::{LoadOptions, Signal, SignalKind, Simulator, System, Term};
use deferent::{Query, Verdict};

use crate::drawing::{actor, composite, expression, parameter, stage, wires};
use crate::harness::{Run, Scratch, deferent, example};

fn check(model: &str, rest: &[&str]) -> Run {
    deferent(&[&["check", model, "--json", "-t", "120"], rest].concat())
}

fn first_verdict(model: &str, rest: &[&str]) -> String {
    let verdict = check(model, rest).verdicts().remove(0);
    verdict.split('@').next().unwrap().to_owned()
}

/// A source of the class `source` feeds `Limit`, which lets through no more than `top`.
fn limited(scratch: &Scratch, domain: &str, source: &str) -> String {
    let contents = [
        parameter("top=5.0"),
        actor("Source", source, if source == "Const" { "value=1.5" } else { "" }),
        stage("Limit", "", "min(x, top)"),
        wires("Source.output Limit.in"),
    ];
    scratch.file("limited.xml", composite("limited", domain, &contents))
}

#[test]
fn a_freed_port_takes_any_value_of_its_type_under_each_director() {
    let scratch = Scratch::new();
    for domain in ["SR", "SDF", "DE"] {
        let model =
            limited(&scratch, domain, if domain == "DE" { "DiscreteClock" } else { "Const" });
        let small = "present(Limit.out) -> Limit.out <= 2";
        assert_eq!(first_verdict(&model, &["-p", small]), "proved", "{domain}");
        for signal in ["Source.output", "Limit.in", "Limit.F.x"] {
            let limited = "present(Limit.out) -> Limit.out <= 5";
            let run = check(&model, &["--free", signal, "-p", limited, "-p", small]);
            let found = &run.json()["properties"];
            assert_eq!((&found[0]["verdict"], run.code), (&"proved".into(), 1), "{run:#?}");
            assert!(found[0]["notes"].to_string().contains(signal), "{run:#?}");
            assert_eq!(found[1]["needs_cut"], true, "{run:#?}");
            let narrowed = format!("present({signal}) -> {signal} < 2");
            let rest = ["--free", signal, "--assume", &narrowed, "-p", small];
            assert_eq!(first_verdict(&model, &rest), "proved", "{domain} {signal}");
        }
    }
}

#[test]
fn a_freed_port_may_be_absent_and_keeps_its_type() {
    let scratch = Scratch::new();
    let model = limited(&scratch, "SR", "Const");
    let between = "reach Limit.in > 0 && Limit.in < 1";
    for cut in [["--free", "Source.output"], ["--component", "Limit"]] {
        let run = check(&model, &[&cut[..], &["-p", "present(Limit.in)", "-p", between]].concat());
        assert_eq!(run.verdicts(), ["falsified@0", "proved"]);
    }
}

#[test]
fn a_run_that_the_uncut_model_has_too_is_no_spurious_one() {
    let scratch = Scratch::new();
    let model = limited(&scratch, "SR", "Ramp");
    let run =
        check(&model, &["--free", "Source.output", "-p", "present(Limit.out) -> Limit.out < 4"]);
    let found = &run.json()["properties"][0];
    assert_eq!((&found["needs_cut"], &found["possibly_spurious"]), (&false.into(), &false.into()));
}

#[test]
fn what_is_cut_away_may_have_no_encoding() {
    let scratch = Scratch::new();
    let limit = ["-p", "present(Limit.out) -> Limit.out <= 5"];
    for domain in ["SR", "SDF", "DE"] {
        let model = limited(&scratch, domain, "io.Camera");
        check(&model, &limit).assert_refused(&["Camera"]);
        for cut in [["--free", "Source.output"], ["--free", "Limit.in"], ["--component", "Limit"]] {
            assert_eq!(check(&model, &[cut, limit].concat()).code, 0, "{domain} {cut:?}");
        }
    }
    let contents = [
        actor("Plant", "domains.continuous.lib.Integrator", ""),
        stage("Law", "SR", "max(x, 0.0)"),
        wires("Plant.state Law.in"),
    ];
    let model = scratch.file("plant.xml", composite("plant", "Continuous", &contents));
    let asked = ["-p", "present(Law.out) -> Law.out >= 0", "-p", "present(Law.out) -> Law.out > 0"];
    check(&model, &asked).assert_refused(&["director"]);
    let alone = check(&model, &[&["--component", "Law"], &asked[..]].concat());
    assert_eq!(alone.verdicts(), ["proved", "falsified@0"]);
}

#[test]
fn a_variable_that_is_set_outside_the_component_is_free_too() {
    let scratch = Scratch::new();
    let setter = r#"<entity name="Set" class="ptolemy.actor.lib.SetVariable">
        <property name="variableName" value="offset"/></entity>"#;
    let contents = [
        parameter("offset=0; gain=2"),
        actor("Count", "Ramp", ""),
        setter.to_owned(),
        expression("Sum", "gain * x + offset"),
        wires("Count.output Set.input Sum.x"),
    ];
    let model = scratch.file("set.xml", composite("set", "SR", &contents));
    let sum = |rest: &str| format!("present(Sum.x) -> Sum.output == 2 * Sum.x{rest}");
    let run = check(&model, &["--component", "Sum", "-p", &sum(" + offset"), "-p", &sum("")]);
    assert_eq!(run.verdicts(), ["proved", "falsified@0"]);
    assert_eq!(run.json()["free"][0], "offset");
}

#[test]
fn a_machine_alone_keeps_its_names_and_leaves_out_the_properties_of_others() {
    let model = example("moml/crossing.xml");
    let run = check(&model, &["--component", "Walkers", "-p", "Walkers.count <= walkTime"]);
    let json = run.json();
    assert_eq!(run.verdicts(), ["proved", "proved"], "{run:#?}");
    assert_eq!(
        (&json["properties"][1]["name"], &json["component"]),
        (&"walking".into(), &"Walkers".into())
    );
    assert!(json["notes"].to_string().contains("outside it: safe; cars_resume"), "{run:#?}");
    assert_eq!(
        first_verdict(&model, &["--component", "Walkers", "-p", "Walkers.count < 8"]),
        "falsified"
    );
    check(&model, &["--component", "Walkers", "-p", "Cars.count > 0"])
        .assert_refused(&["Cars.count"]);
}

#[test]
fn a_refinement_alone_keeps_the_time_of_the_director_around_it() {
    let model = example("../frontends/tests/recorded/modal_inner_clock_runs_on.xml");
    let run = check(
        &model,
        &["--component", "Modes.Inner", "-p", "reach time > 0", "--bound", "3", "-e", "bmc"],
    );
    assert_eq!(run.verdicts()[0], "proved", "{run:#?}");
}

#[test]
fn a_wrong_cut_is_refused_by_name() {
    let (crossing, watchdog) = (example("moml/crossing.xml"), example("x/watchdog.x"));
    let crossed = example("../frontends/tests/recorded/link_across_levels.xml");
    for (model, cut, parts) in [
        (&crossing, ["--free", "Cars.claer"], &["did you mean `Cars.clear`"][..]),
        (&crossing, ["--free", "walkTime"], &["parameter", "--set"]),
        (&crossing, ["--free", "time"], &["cannot free `time`"]),
        (&crossing, ["--component", "Walker"], &["did you mean `Walkers`"]),
        (&crossing, ["--component", ""], &["no component"]),
        (&crossed, ["--component", "Box"], &["through no port"]),
        (&watchdog, ["--component", "dig"], &["did you mean `dog`"]),
        (&watchdog, ["--free", "dog"], &["cannot free `dog`"]),
        (&example("properties/arbiter.btor2"), ["--component", "a"], &["no components"]),
    ] {
        check(model, &cut).assert_refused(parts);
    }
}

const PLANT: &str = "
couple Plant
parameter: real top = 5;
part: Source source; Limit row[2](top = top); EXTRA
connection: connect(source.y, row[0].u); connect(row[0].y, row[1].u);
end;
discrete Source
port: event output real y;
state: initial state on
    when entry() then statehold(1); end;
    when timeover() then transition(on); out: send(y, 1.5); end;
end;
end;
discrete Limit
parameter: real top;
value: real last = 0;
port: event input real u; event output real y;
state: initial state on
    when receive(u) then last = min(u, top); out: send(y, last); end;
end;
end;
continuous Curved
value: real a; real b;
equation: a * b = 1; a * a + b = 3;
end;
";

#[test]
fn an_x_port_can_be_freed_and_an_x_part_checked_alone() {
    let scratch = Scratch::new();
    let top = ["--set", "@top=Plant"];
    let asked = [&top[..], &["-p", "row[1].last <= 5", "-p", "row[1].last <= 2"]].concat();
    let asked: Vec<String> = asked.iter().map(|text| text.replace("row[1]", "`row[1]`")).collect();
    let asked: Vec<&str> = asked.iter().map(String::as_str).collect();
    let verdicts = |model: &str, cut: &[&str]| {
        let verdicts = check(model, &[&asked, cut].concat()).verdicts();
        verdicts.iter().map(|verdict| verdict == "proved").collect::<Vec<_>>()
    };
    let model = scratch.file("plant.x", PLANT.replace("EXTRA", ""));
    assert_eq!(verdicts(&model, &[]), [true, true]);
    for signal in ["source.y", "row[0].y", "row[1].u"] {
        assert_eq!(verdicts(&model, &["--free", signal]), [true, false], "{signal}");
    }
    let narrowed = ["--free", "source.y", "--assume", "present(source.y) -> source.y < 2"];
    assert_eq!(verdicts(&model, &narrowed), [true, true]);

    let model = scratch.file("plant.x", PLANT.replace("EXTRA", "Curved curved;"));
    assert_eq!(check(&model, &asked).code, 2);
    assert_eq!(verdicts(&model, &["--component", "row[1]"]), [true, false]);
    assert_eq!(verdicts(&model, &["--component", "row[1]", "--set", "top=6"]), [false, false]);
}

#[test]
fn a_wire_or_a_register_of_a_circuit_can_be_freed() {
    let scratch = Scratch::new();
    // `low` is named after its reader, and `twin` computes the same in a node of its own.
    let btor = "1 sort bitvec 1\n2 input 1 a\n3 not 1 2\n4 and 1 2 3\n5 and 1 2 3\n6 zero 1\n\
                7 state 1 held\n8 init 1 7 6\n9 next 1 7 4\n10 xor 1 2 7\n11 xor 1 2 7\n\
                12 eq 1 10 11 agree\n13 uext 1 10 0 low\n14 output 11 twin\n";
    let btor = scratch.file("c.btor2", btor);
    let asked = ["-p", "agree", "-p", "!held", "-p", "twin == (a ^ held)"];
    let verdicts = |cut: &[&str]| check(&btor, &[&asked, cut].concat()).verdicts();
    assert_eq!(verdicts(&[]), ["proved"; 3]);
    assert_eq!(verdicts(&["--free", "low"]), ["falsified@0", "proved", "proved"]);
    assert_eq!(verdicts(&["--free", "held"]), ["proved", "falsified@0", "proved"]);

    let aag = "aag 4 1 1 1 2 1\n2\n4 4\n6\n8\n6 2 4\n8 6 2\ni0 a\nl0 off\no0 both\n";
    let aag = scratch.file("c.aag", aag);
    assert_eq!(check(&aag, &[]).code, 0);
    for signal in ["both", "off"] {
        assert_eq!(check(&aag, &["--free", signal]).code, 1);
        assert_eq!(check(&aag, &["--free", signal, "--assume", &format!("!{signal}")]).code, 0);
    }

    let vmt = "(declare-fun x () Int) (declare-fun x2 () Int)
        (define-fun n () Int (! x :next x2)) (define-fun i () Bool (! (> x 0) :init true))
        (define-fun t () Bool (! (= x2 x) :trans true))
        (define-fun p () Bool (! (> x 0) :invar-property 0))";
    let vmt = scratch.file("c.vmt", vmt);
    assert_eq!(check(&vmt, &[]).verdicts(), ["proved"]);
    assert_eq!(check(&vmt, &["--free", "x"]).verdicts(), ["falsified@0"]);
}

#[test]
fn evidence_for_a_cut_passes_for_no_other_question() {
    let scratch = Scratch::new();
    let (model, proof) = (limited(&scratch, "SR", "Const"), scratch.path("proof.json"));
    let cut = ["--component", "Limit"];
    let asked = ["-p", "present(Limit.out) -> Limit.out <= 5", "--certificate", &proof];
    assert_eq!(check(&model, &[&cut[..], &asked].concat()).code, 0);
    let certify = |rest: &[&str]| deferent(&[&["certify", &model, &proof], rest].concat());
    certify(&[]).assert_refused(&["another question", "--component 'Limit'"]);
    certify(&["--free", "Limit.in"]).assert_refused(&["another question"]);
    let accepted = certify(&cut);
    assert!(accepted.code == 0 && accepted.stdout.contains("`Limit` alone"), "{accepted:#?}");
}

#[test]
fn the_library_makes_the_same_cuts() {
    let query = Query::new(example("moml/sum.xml")).property("Ramp.output >= 0");
    let first = |query: Query| query.check(&deferent::registry()).unwrap().remove(0);
    assert_eq!(first(query.clone().free("Ramp.output")).verdict, Verdict::Falsified);
    let alone = first(query.component("Ramp"));
    assert_eq!(alone.verdict, Verdict::Proved);
    assert!(alone.notes.iter().any(|note| note.contains("`Ramp` alone")), "{alone:?}");
}

/// Feeds the cut system what the whole one has at the cuts. Gives the first signal that differs,
/// or `None` as well if some cut is not a plain input.
fn first_difference(whole: &System, cut: &System, compared: &mut usize) -> Option<String> {
    let namesake = |signal: &Signal| whole.signals.iter().rfind(|other| other.name == signal.name);
    let is_input = |term: &Term| cut.inputs.iter().any(|input| input.var == *term);
    let mut fed: Vec<(Term, Term)> = Vec::new();
    for (signal, theirs) in cut.signals.iter().filter_map(|s| Some((s, namesake(s)?))) {
        let pairs = signal.terms().into_iter().zip(theirs.terms());
        let fits = |&(own, other): &(Term, Term)| cut.terms.sort(own) == whole.terms.sort(other);
        fed.extend(pairs.filter(|(own, _)| is_input(own)).filter(fits));
    }
    if !cut.inputs.iter().all(|input| fed.iter().any(|(own, _)| *own == input.var)) {
        return None;
    }
    let all_terms =
        |system: &System| system.signals.iter().flat_map(Signal::terms).collect::<Vec<_>>();
    let mut runs = [whole, cut].map(|system| Simulator::new(system, all_terms(system)));
    *compared += 1;
    for tick in 0..6 {
        runs[0].step(&[]);
        let given: Vec<_> =
            fed.iter().map(|&(own, other)| (own, runs[0].value(other).clone())).collect();
        runs[1].step(&given);
        let outputs = cut.signals.iter().filter(|s| s.kind == SignalKind::Output && s.is_column);
        for (signal, theirs) in outputs.filter_map(|s| Some((s, namesake(s)?))) {
            if runs[1].cell(signal) != runs[0].cell(theirs) {
                return Some(format!("{} in tick {tick}", signal.name));
            }
        }
    }
    None
}

/// The uncut encodings of these models are compared with Ptolemy II's own runs elsewhere.
#[test]
fn a_cut_model_that_is_fed_the_real_values_does_what_the_whole_does() {
    let (registry, mut compared) = (deferent::registry(), 0);
    let models = "bus filters functions port_types lazy_composite many_instances";
    let recorded =
        models.split(' ').map(|name| example(&format!("../frontends/tests/recorded/{name}.xml")));
    for path in
        recorded.chain(["moml/gears.xml", "moml/sum.xml", "settle/switched.xml"].map(example))
    {
        let whole = registry.load(path.as_ref(), &LoadOptions::default()).unwrap();
        let is_port =
            |signal: &&Signal| matches!(signal.kind, SignalKind::Input | SignalKind::Output);
        let ports =
            whole.signals.iter().filter(is_port).filter(|port| !port.name.contains(['@', '[']));
        let mut cuts = Vec::new();
        for port in ports.step_by(3) {
            cuts.push_mut(LoadOptions::default()).free = vec![port.name.clone()];
        }
        for component in whole.components[1..].iter().filter(|c| !c.path.contains('@')).step_by(2) {
            cuts.push_mut(LoadOptions::default()).component = Some(component.path.clone());
        }
        for options in cuts {
            let cut = registry.load(path.as_ref(), &options).unwrap();
            assert_eq!(first_difference(&whole, &cut, &mut compared), None, "{path} {options:?}");
        }
    }
    assert!(compared > 50, "{compared}");
}
