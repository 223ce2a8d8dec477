//! What `unknown` says of itself, and the open parameters of a counterexample.

use deferent::model::LoadOptions;
use deferent::{CheckOptions, Limits, Questions, Session, Verdict};
use serde_json::{Value, json};

use crate::harness::{Run, Scratch, deferent, example};

/// Two gears turn together. Their worn teeth meet in tick 271, which this search is too weak for.
fn shallow_check(rest: &[&str]) -> Run {
    let model = example("moml/gears.xml");
    deferent(&[&["check", &model, "-e", "bmc,invgen", "--bound", "3"], rest].concat())
}

fn cells(table: &Value, name: &str) -> Vec<String> {
    let columns = table["columns"].as_array().unwrap();
    let position = columns.iter().position(|column| column == name).expect(name);
    let rows = table["rows"].as_array().unwrap().iter();
    rows.map(|row| row[position].as_str().unwrap().to_owned()).collect()
}

#[test]
fn an_unknown_property_has_true_lemmas_and_a_counterexample_to_induction() {
    let run = shallow_check(&["--json"]);
    assert_eq!((run.code, run.verdicts()), (3, vec!["unknown".to_owned()]));
    let property = &run.json()["properties"][0];
    assert_eq!((&property["depth"], property.get("trace")), (&json!(3), None));

    let induction = &property["explanation"]["counterexample_to_induction"];
    assert_eq!(induction["possibly_unreachable"], true);
    assert_eq!(cells(induction, "tick"), ["n", "n+1", "n+2", "n+3"]);
    let [small, large] = ["Small.tooth", "Large.tooth"].map(|name| cells(induction, name));
    let meet = (0..4).map(|tick| small[tick] == "15" && large[tick] == "16");
    assert_eq!(Vec::from_iter(meet), [false, false, false, true]);
    assert_eq!(induction["suspects"], json!({"Small.tooth": small[0], "Large.tooth": large[0]}));

    // Each lemma is a property in the model's names, and holds.
    let lemmas = property["explanation"]["invariant"].as_array().unwrap();
    assert!(lemmas.contains(&json!("Small.tooth <= 15")), "{lemmas:?}");
    let model = example("moml/gears.xml");
    let mut arguments = vec!["check", &model, "--verdicts-only"];
    for lemma in lemmas.iter().map(|lemma| lemma.as_str().unwrap()) {
        arguments.extend(["-p", lemma, "--only", lemma]);
    }
    assert_eq!(deferent(&arguments).code, 0);
}

#[test]
fn the_text_and_the_page_mark_the_run_as_possibly_unreachable() {
    let scratch = Scratch::new();
    let page = scratch.path("page.html");
    let text = shallow_check(&["--report", &page]).stdout;
    assert!(text.contains("safe up to tick 3"), "{text}");
    for output in [text, std::fs::read_to_string(page).unwrap()] {
        for part in ["possibly unreachable", "Small.tooth = 1", "Large.tooth", "n+3", "on the way"]
        {
            assert!(output.contains(part), "{part} in {output}");
        }
    }
}

#[test]
fn only_what_is_unknown_is_explained_and_only_as_advice() {
    let bare = shallow_check(&["--json", "--verdicts-only"]);
    assert_eq!(bare.json()["properties"][0].get("explanation"), None);
    let decided = deferent(&["check", &example("moml/sum.xml"), "--json"]);
    assert_eq!(decided.json()["properties"][0].get("explanation"), None);
}

#[test]
fn an_inductive_property_has_no_counterexample_to_induction() {
    let session = Session::new(&deferent::registry(), Limits::default().engine("bmc").bound(2));
    let model = session.load(example("moml/sum.xml"), &LoadOptions::default()).unwrap();
    let [inductive, other] = ["Ramp.output >= 0", "Ramp.output != 40"];
    let problem = model.ask(&Questions::default().property(inductive).property(other)).unwrap();
    let findings = session.check(&problem, &CheckOptions::default(), &mut ()).unwrap().findings;
    assert!(findings.iter().all(|finding| finding.verdict() == Verdict::Unknown));
    assert!(findings[0].explanation.is_none());
    let suspects = &findings[1].explanation.as_ref().unwrap().suspects;
    assert_eq!(suspects, &[("Ramp.ST_Ramp".to_owned(), "37".to_owned())]);
}

#[test]
fn a_counterexample_shows_each_open_parameter() {
    let (scratch, model) = (Scratch::new(), example("moml/crossing.xml"));
    let [page, junit] = ["page.html", "junit.xml"].map(|name| scratch.path(name));
    // The property does not depend on `walkTime`, so no column has it.
    let question = [
        ["check", &model],
        ["--set", "walkTime=?"],
        ["--set", "minimumGreen=?"],
        ["--assume", "minimumGreen == 2"],
        ["-p", "Cars.count < 2"],
        ["--only", "Cars.count < 2"],
    ]
    .concat();
    let text = deferent(&[&question[..], &["--report", &page, "--junit", &junit]].concat()).stdout;
    let files = [page, junit].map(|file| std::fs::read_to_string(file).unwrap());
    for output in files.iter().chain([&text]) {
        assert!(output.contains("with minimumGreen = 2, walkTime = 0"), "{output}");
    }
    let json = deferent(&[&question[..], &["--json"]].concat()).json();
    let parameters = &json["properties"][0]["trace"]["parameters"];
    assert_eq!(parameters, &json!({"minimumGreen": "2", "walkTime": "0"}));

    let closed = deferent(&["check", &model, "-p", "Cars.count < 2", "--json"]).json();
    assert_eq!(closed["properties"][0]["trace"].get("parameters"), None);
}
