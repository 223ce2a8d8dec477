//! The library: a session on systems that are built in memory.

use std::ops::ControlFlow;
use std::sync::Arc;

use deferent::model::{
    Certificate, Engine, GaveUp, Lane, Link, LoadOptions, Progress, Property, PropertyKind,
    RaisedBy, Sort, System, Task, Term, Trace,
};
use deferent::{
    Cancel, CheckOptions, Conclusion, Evidence, Finding, Limits, Model, Observer, Problem,
    Questions, Report, Session, SettleOptions, SimulateOptions, Vacuity, Verdict,
};

use crate::harness::{Scratch, example};

/// A counter that climbs to 5 whenever the input `up` is set, and the term of its value.
fn counter() -> (System, Term) {
    let mut system = System::new("counter");
    let up = system.add_input("up", Sort::Bool);
    let terms = &mut system.terms;
    let count = terms.var("count", Sort::Int);
    let [zero, one, top] = [0, 1, 5].map(|number| terms.int(number));
    let (has_room, more) = (terms.lt(count, top), terms.add(count, one));
    let climbs = terms.and(up, has_room);
    let next = terms.ite(climbs, more, count);
    system.add_state(count, Some(zero), next);
    (system, count)
}

fn ask(system: System, properties: &[&str]) -> Problem {
    let questions = properties.iter().copied().fold(Questions::default(), Questions::property);
    Model::from_system(system).unwrap().ask(&questions).unwrap()
}

fn session() -> Session {
    Session::new(&deferent::registry(), Limits::default().threads(2))
}

fn check(problem: &Problem) -> Report {
    session().check(problem, &CheckOptions::default(), &mut ()).unwrap()
}

fn verdicts(report: &Report) -> Vec<Verdict> {
    report.findings.iter().map(Finding::verdict).collect()
}

/// Notes the names of the findings, and cancels the search at its first sign of life.
#[derive(Default)]
struct Impatient {
    decided: Vec<String>,
    cancel: Cancel,
}

impl Observer for Impatient {
    fn decided(&mut self, finding: &Finding) {
        self.decided.push(finding.name().to_owned());
    }

    fn progress(&mut self, _lane: &str, _progress: &Progress) {
        self.cancel.cancel();
    }
}

/// Searches for ever, and finds nothing.
struct Endless;

impl Engine for Endless {
    fn name(&self) -> &str {
        "endless"
    }

    fn summary(&self) -> &str {
        "never answers"
    }

    fn run(&self, _task: &Task, _lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        while link.proceed() {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        Ok(())
    }
}

#[test]
fn a_system_in_memory_is_checked_cancelled_and_certified() {
    let problem = ask(counter().0, &["count >= 0 && count != 7", "count < 3"]);

    let (mut registry, mut observer) = (deferent::registry(), Impatient::default());
    registry.add_engine(Endless);
    let limits = Limits::default().engine("endless").cancel(observer.cancel.clone());
    let stopped =
        Session::new(&registry, limits).check(&problem, &CheckOptions::default(), &mut observer);
    let stopped = stopped.unwrap();
    assert_eq!(verdicts(&stopped), [Verdict::Unknown; 2]);
    assert!(stopped.findings[0].reason().unwrap().contains("interrupted"));
    assert_eq!(observer.decided.len(), 2);

    let report = check(&problem);
    let [proved, falsified] = &report.findings[..] else { panic!("{report:?}") };
    assert_eq!(verdicts(&report), [Verdict::Proved, Verdict::Falsified]);
    assert!(proved.is_checked() && proved.vacuity == Vacuity::NotVacuous);
    let (proof, run) = (proved.certificate().unwrap(), falsified.trace().unwrap());

    let certified = |evidence| verdicts(&session().certify(&problem, &evidence).unwrap());
    assert_eq!(certified(Evidence::proof(proved.name(), proof.clone())), [Verdict::Proved]);
    assert_eq!(certified(Evidence::run(falsified.name(), run.clone())), [Verdict::Falsified]);
    let no_lemmas = Certificate::inductive(problem.system().terms.clone(), Vec::new());
    assert_eq!(certified(Evidence::proof(falsified.name(), no_lemmas)), [Verdict::Unknown]);
    let too_short = Trace::new(run.steps[..2].to_vec());
    assert_eq!(certified(Evidence::run(falsified.name(), too_short)), [Verdict::Unknown]);
}

#[test]
fn stored_evidence_remembers_its_question() {
    let (session, scratch) = (session(), Scratch::new());
    let model = example("properties/arbiter.btor2");
    let questions = Questions::default().property("!grant_b").assume("!request_b");
    let problem = session.load(&model, &LoadOptions::default()).unwrap().ask(&questions).unwrap();
    let written = session.certificate(&check(&problem), "proof.json").unwrap();
    let evidence = Evidence::read(scratch.file("proof.json", written.bytes.unwrap()).as_ref());
    let evidence = evidence.unwrap();

    let (mut options, mut questions) = (LoadOptions::default(), Questions::default());
    evidence.complete(model.as_ref(), &mut options, &mut questions);
    let problem = session.load(&model, &options).unwrap().ask(&questions).unwrap();
    let report = session.certify(&problem, &evidence).unwrap();
    assert_eq!(
        (report.findings[0].name(), report.findings[0].verdict()),
        ("!grant_b", Verdict::Proved)
    );
    assert!(deferent::report::text(&report).contains("assuming !request_b"));
}

#[test]
fn a_system_in_memory_is_simulated_settled_and_exported() {
    let (session, model) = (session(), Model::from_system(counter().0).unwrap());
    let always_up = ["up".to_owned()];

    let mut options = SimulateOptions::default();
    (options.ticks, options.assumptions) = (Some(8), always_up.to_vec());
    let simulation = session.simulate(model.clone(), &options).unwrap();
    assert_eq!(simulation.columns(), ["tick", "up", "count"]);
    let mut counts = String::new();
    let ending = simulation.run(|row| {
        counts += &row[2];
        ControlFlow::Continue(())
    });
    assert_eq!((counts.as_str(), ending.unwrap().ticks), ("01234555", 8));

    let settled = session.settle(model, &SettleOptions::new(["count"]), &always_up).unwrap();
    let Conclusion::Settles(settling) = settled.conclusion else { panic!("{settled:?}") };
    assert_eq!(settling.values, [("count".to_owned(), "5".to_owned())]);

    let clauses = session.export(&ask(counter().0, &["count <= 5"]), "counter.smt2").unwrap();
    assert!(String::from_utf8(clauses.bytes.unwrap()).unwrap().contains("(set-logic HORN)"));
}

/// The counter, whose encoding is only right while the count is at most `places`.
fn bounded_counter(places: i64) -> System {
    let (mut system, count) = counter();
    let places = system.terms.int(places);
    let mut bound = Property::new("overflow", PropertyKind::Fault, system.terms.lt(places, count));
    bound.raised_by = Some(RaisedBy::Setting { name: "places".into(), value: "9".into() });
    system.properties.push(bound);
    system
}

#[test]
fn no_verdict_rests_on_a_bound_that_a_run_passes() {
    let properties = ["count <= 5", "reach count == 6", "count != 5", "count != 2"];
    let report = check(&ask(bounded_counter(5), &properties));
    assert_eq!(verdicts(&report)[..2], [Verdict::Proved, Verdict::Falsified]);
    assert_eq!(verdicts(&report)[2..], [Verdict::Falsified; 2]);

    let problem = ask(bounded_counter(3), &properties);
    let report = check(&problem);
    for finding in &report.findings[..3] {
        assert!(finding.reason().is_some_and(|why| why.contains("--set places=9")), "{finding:?}");
    }
    assert_eq!(report.findings[3].verdict(), Verdict::Falsified, "its run keeps the bound");

    let proof = Certificate::inductive(problem.system().terms.clone(), Vec::new());
    let certified = session().certify(&problem, &Evidence::proof("count <= 5", proof)).unwrap();
    assert!(certified.findings[0].reason().unwrap().contains("--set places=9"));

    let model = Model::from_system(bounded_counter(3)).unwrap();
    let settled = session().settle(model, &SettleOptions::new(["count"]), &["up".to_owned()]);
    assert!(matches!(settled.unwrap().conclusion, Conclusion::Unknown { .. }));
}
