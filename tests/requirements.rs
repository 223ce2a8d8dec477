//! Requirements, in each form of a report.

use deferent::model::LoadOptions;
use deferent::{CheckOptions, Limits, Questions, RequirementStatus, Session};

use crate::harness::{Run, Scratch, deferent, example};

const STATED: &str = r#"version 2
invariant safe: !(state(Cars) == "green" && state(Walkers) == "walk")
invariant counts: Walkers.count >= 0
invariant empty: Walkers.count < 0 -> false
requirement Child { parent: Top  type: functional  level: system  verified_by: safe
                    text: "No <car> & no walker" "at once." }
requirement Top { verified_by: counts }
requirement Open { verified_by: counts }
requirement Bare { parent: Open }
requirement Empty { verified_by: empty }
"#;

fn check(scratch: &Scratch, stated: &str, rest: &[&str]) -> Run {
    let (model, props) = (example("moml/crossing.xml"), scratch.file("r.props", stated));
    deferent(&[&["check", &model, "--props", &props], rest].concat())
}

fn statuses(rest: &[&str]) -> String {
    let json = check(&Scratch::new(), STATED, &[rest, &["--json"]].concat()).json();
    let all = json["requirements"].as_array().unwrap().iter();
    let all: Vec<_> =
        all.map(|r| format!("{} {}", r["id"], r["status"]).replace('"', "")).collect();
    all.join(", ")
}

#[test]
fn a_requirement_is_no_better_than_its_properties_and_its_children() {
    let rest = "Open not covered, Bare not covered, Empty undecided";
    assert_eq!(statuses(&[]), format!("Top met, Child met, {rest}"));
    assert_eq!(statuses(&["--set", "walkTime=13"]), format!("Top broken, Child broken, {rest}"));
    assert_eq!(statuses(&["--only", "counts"]), format!("Top undecided, Child undecided, {rest}"));
}

#[test]
fn a_verdict_that_rests_on_a_cut_decides_no_requirement() {
    assert!(statuses(&["--free", "Cars.clear"]).starts_with("Top undecided, Child undecided"));
    assert!(statuses(&["--component", "Walkers"]).contains("Open undecided"));
}

#[test]
fn the_text_the_page_and_junit_show_each_requirement() {
    let scratch = Scratch::new();
    let (page, junit) = (scratch.path("page.html"), scratch.path("junit.xml"));
    let run =
        check(&scratch, STATED, &["--set", "walkTime=13", "--report", &page, "--junit", &junit]);
    let line = "broken         Child (functional, system): No <car> & no walker at once.";
    assert!(run.stdout.contains(line) && run.stdout.contains("safe is falsified"), "{run:#?}");
    let [page, junit] = [page, junit].map(|path| std::fs::read_to_string(path).unwrap());
    assert!(page.contains(">not covered</span>") && page.contains("Child is broken"));
    assert!(
        page.contains("no walker at once") && !page.contains("<car>") && !junit.contains("<car>")
    );
    assert!(junit.contains(r#"tests="8" failures="3" errors="1" skipped="2""#), "{junit}");
}

#[test]
fn a_requirement_that_names_no_property_is_refused() {
    let stated = STATED.replace("verified_by: safe", "verified_by: sfae");
    check(&Scratch::new(), &stated, &[]).assert_refused(&["r.props:5:", "did you mean `safe`"]);
}

#[test]
fn a_guarantee_meets_a_requirement_only_where_its_assumptions_hold() {
    let scratch = Scratch::new();
    let session = Session::new(&deferent::registry(), Limits::default());
    let status = |assumption: &str| {
        let stated = format!(
            "version 2 contract Sum {{ assume {assumption} guarantee up: output >= 0 }}
             requirement R {{ verified_by: up }}"
        );
        let questions = Questions::default().property_file(scratch.file("sum.props", stated));
        let model = session.load(example("moml/sum.xml"), &LoadOptions::default()).unwrap();
        let report =
            session.check(&model.ask(&questions).unwrap(), &CheckOptions::default(), &mut ());
        report.unwrap().requirements()[0].status
    };
    assert_eq!(status("input >= 0"), RequirementStatus::Met);
    assert_eq!(status("input == 0"), RequirementStatus::Undecided);
}
