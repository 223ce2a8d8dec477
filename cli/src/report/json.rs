//! The result of a check, for programs. Fields may be added, but none changes its meaning.

use deferent_analysis::{Finding, Report, Vacuity};
use serde_json::{Map, Value, json};

use super::lemmas::LemmaTexts;
use super::{explanation, table};

/// A certificate file has them all.
const SHOWN_LEMMAS: usize = 100;
/// Thousands of properties share these, or writing them would take longer than the proofs did.
const SHOWN_LEMMAS_IN_ALL: usize = 50_000;

pub(super) fn report(report: &Report) -> Value {
    let (system, mut texts) = (report.problem.system(), LemmaTexts::default());
    let lemmas = (SHOWN_LEMMAS_IN_ALL / report.findings.len().max(1)).clamp(1, SHOWN_LEMMAS);
    let unreachable = report.unreachable.iter().map(|part| {
        let place = part.place.as_ref().map(ToString::to_string);
        json!({"machine": part.machine, "kind": part.kind, "name": part.name, "place": place})
    });
    let warnings = system.warnings.iter().map(ToString::to_string).chain(report.warnings.clone());
    json!({
        "model": system.name,
        "numbers": system.numbers.map(|numbers| numbers.to_string()),
        "properties": report.findings.iter().map(|f| finding(f, lemmas, &mut texts)).collect::<Value>(),
        "assumptions": report.problem.assumptions().iter().map(|a| &*a.name).collect::<Value>(),
        "free": system.freed,
        "component": system.component,
        "requirements": super::requirements::json(&report.requirements()),
        "unreachable": unreachable.collect::<Value>(),
        "notes": system.notes,
        "warnings": warnings.collect::<Value>(),
        "internal_errors": report.internal_errors,
    })
}

fn finding(finding: &Finding, lemmas: usize, texts: &mut LemmaTexts) -> Value {
    let always = [
        ("name", json!(finding.name())),
        ("verdict", json!(finding.verdict().to_string())),
        ("engine", json!(finding.engine())),
        ("depth", json!(finding.depth())),
        ("seconds", json!(finding.seconds())),
        ("certified", json!(finding.is_checked())),
        ("kind", json!(finding.kind().to_string())),
    ];
    let proof = texts.of(finding, |finding| finding.invariant(lemmas));
    let is_vacuous = finding.vacuity == Vacuity::Vacuous;
    let has_vacuity = proof.is_some() || is_vacuous;
    let table = finding.table.as_ref();
    let needs = finding.needs.as_ref();
    let where_known = [
        ("place", json!(finding.place().map(ToString::to_string))),
        ("reason", json!(finding.reason())),
        ("explanation", json!(finding.explanation.as_ref().map(explanation::json))),
        ("method", json!(finding.reduction.map(|method| method.to_string()))),
        ("invariant", json!(proof.as_ref().map(|proof| &proof.0))),
        ("lemmas", json!(proof.as_ref().map(|proof| proof.1))),
        ("vacuous", json!(has_vacuity.then_some(is_vacuous))),
        ("vacuity", json!(has_vacuity.then(|| finding.vacuity.to_string()))),
        ("broken_with_machine_numbers", json!(finding.broken_on_machine)),
        ("discretised", json!(finding.discretised)),
        ("claimed", json!(finding.is_claimed().then_some(true))),
        ("needs", json!(needs.map(|n| json!({"actors": n.actors, "assumptions": n.assumptions})))),
        ("trace", json!(table.map(table::json))),
        ("shortest", json!(finding.is_shortest())),
        ("loop_start", json!(finding.loop_start)),
        ("recurs_with_machine_numbers", json!(finding.recurs_on_machine)),
        ("possibly_spurious", json!(table.map(|_| finding.possibly_spurious))),
        ("needs_cut", json!(finding.needs_cut)),
        ("fails_alone", json!(finding.fails_alone.then_some(true))),
        ("notes", json!(finding.notes)),
    ];
    let fields =
        always.into_iter().chain(where_known.into_iter().filter(|field| !field.1.is_null()));
    fields.map(|(name, value)| (name.to_owned(), value)).collect::<Map<_, _>>().into()
}
