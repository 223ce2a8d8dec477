//! One self-contained page. The verdicts are plain HTML; a script draws the runs from embedded JSON.

use askama::Template;
use deferent_analysis::{Finding, Report};
use deferent_core::{Machine, Signal, SignalKind, System, Term, Trace};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::lemmas::LemmaTexts;
use super::runs::{all_signals, replay};
use super::text::{how, totals};

// Past these a browser gets slow. The page says what it leaves out.
const MAX_LEMMAS: usize = 500;
const MAX_RUNS: usize = 20;
const MAX_SIGNALS: usize = 2000;
const MAX_SAMPLES: usize = 2_000_000;

#[derive(Template)]
#[template(path = "report/page/page.html")]
struct Page<'a> {
    report: &'a Report,
    file: String,
    totals: String,
    caveats: Vec<String>,
    warnings: Vec<String>,
    rows: Vec<Row<'a>>,
    /// JSON without a `<`, so that no name can end its element.
    data: String,
}

struct Row<'a> {
    finding: &'a Finding,
    how: String,
    parameters: Option<String>,
    lemmas: Vec<String>,
    lemma_count: usize,
    /// Its position among the runs that are drawn.
    run: Option<usize>,
}

pub(super) fn page(report: &Report) -> askama::Result<String> {
    let system = report.problem.system();
    let signals = all_signals(system);
    let (mut rows, mut runs) = (Vec::new(), Vec::new());
    let mut texts = LemmaTexts::default();
    for finding in &report.findings {
        let trace = finding.trace().filter(|_| runs.len() < MAX_RUNS);
        let shown = texts.of(finding, |finding| finding.invariant(MAX_LEMMAS));
        let (lemmas, lemma_count) = shown.as_deref().cloned().unwrap_or_default();
        rows.push(Row {
            finding,
            how: how(finding),
            parameters: finding.table.as_ref().and_then(super::table::parameters),
            lemmas,
            lemma_count,
            run: trace.map(|_| runs.len()),
        });
        runs.extend(trace.map(|trace| run(system, &signals, finding, trace)));
    }
    let mut data = structure(system);
    data["runs"] = runs.into();
    let warnings =
        system.warnings.iter().map(ToString::to_string).chain(report.warnings.iter().cloned());
    Page {
        report,
        file: report.problem.path().map_or("memory".to_owned(), |path| path.display().to_string()),
        totals: totals(report),
        caveats: super::caveats(report),
        warnings: warnings.collect(),
        rows,
        data: data.to_string().replace('<', "\\u003c"),
    }
    .render()
}

/// Components, machines, and the links that cross from one component to another.
fn structure(system: &System) -> Value {
    let components = system.components.iter().map(|component| {
        json!({
            "path": component.path,
            "class": component.class,
            "parent": component.parent.map(|id| id.0),
            "position": component.position,
        })
    });
    let links = system.links.iter().filter_map(|link| {
        let [from, to] =
            [link.from, link.to].map(|id| system.signals[id.0].owner.map(|owner| owner.0));
        (from != to).then(|| json!({"from": from, "to": to, "signal": link.from.0}))
    });
    let machines = system.machines.iter().map(|machine| {
        let states = machine.states.iter().map(|state| {
            json!({
                "name": state.name,
                "position": state.position,
            })
        });
        let transitions = machine.transitions.iter().map(|edge| {
            json!({
                "from": edge.from,
                "to": edge.to,
                "label": edge.label,
            })
        });
        json!({
            "path": machine.path,
            "states": states.collect::<Value>(),
            "transitions": transitions.collect::<Value>(),
        })
    });
    json!({
        "name": system.name,
        "components": components.collect::<Value>(),
        "links": links.collect::<Value>(),
        "machines": machines.collect::<Value>(),
    })
}

/// The signals to draw, by position in `signals`, those of the finding's table first.
fn chosen<'s>(
    signals: &'s [Signal],
    finding: &Finding,
    room: usize,
) -> Vec<(usize, &'s Signal, bool)> {
    let columns = finding.table.iter().flat_map(|table| table.columns.iter().map(String::as_str));
    let ranks: FxHashMap<&str, usize> = columns.zip(0..).collect();
    let rank = |signal: &Signal| ranks.get(&*signal.column_name()).copied();
    let mut ordered: Vec<(usize, &Signal)> = signals.iter().enumerate().collect();
    ordered.sort_by_cached_key(|(_, signal)| rank(signal).unwrap_or(usize::MAX));
    ordered
        .into_iter()
        .take(room)
        .map(|(id, signal)| (id, signal, rank(signal).is_some() && !signal.name.contains('@')))
        .collect()
}

/// The ticks at which something changes, each with its new value.
#[derive(Clone, Default)]
struct Changes(Vec<(usize, Value)>);

impl Changes {
    fn note(&mut self, tick: usize, value: Value) {
        if self.0.last().is_none_or(|(_, last)| *last != value) {
            self.0.push((tick, value));
        }
    }
}

fn run(system: &System, signals: &[Signal], finding: &Finding, trace: &Trace) -> Value {
    let ticks = trace.steps.len();
    let shown = chosen(signals, finding, (MAX_SAMPLES / ticks.max(1)).clamp(1, MAX_SIGNALS));
    let of_machine = |machine: &Machine| -> [Vec<Term>; 2] {
        [
            machine.states.iter().map(|state| state.active).collect(),
            machine.transitions.iter().map(|edge| edge.taken).collect(),
        ]
    };
    let conditions: Vec<[Vec<Term>; 2]> = system.machines.iter().map(of_machine).collect();
    let observed = shown
        .iter()
        .flat_map(|(_, signal, _)| signal.terms())
        .chain(conditions.iter().flatten().flatten().copied());
    let (mut values, mut machines) =
        (vec![Changes::default(); shown.len()], vec![Changes::default(); conditions.len()]);
    replay(system, trace, observed.collect(), |tick, simulator| {
        for ((_, signal, _), changes) in shown.iter().zip(&mut values) {
            changes
                .note(tick, json!(simulator.holds(signal.present).then(|| simulator.cell(signal))));
        }
        let holding = |terms: &[Term]| {
            (0..terms.len()).filter(|&at| simulator.holds(terms[at])).collect::<Value>()
        };
        for ([active, taken], changes) in conditions.iter().zip(&mut machines) {
            changes.note(tick, json!({"active": holding(active), "taken": holding(taken)}));
        }
    });
    let waves = shown.iter().zip(values).map(|(&(id, signal, is_relevant), changes)| {
        let kind = match signal.kind {
            SignalKind::Output => "output",
            SignalKind::Input => "input",
            SignalKind::Parameter => "parameter",
            SignalKind::MachineState => "state",
            SignalKind::Time => "time",
            _ => "variable",
        };
        json!({
            "id": id,
            "name": signal.column_name(),
            "kind": kind,
            "owner": signal.owner.map(|owner| owner.0),
            "relevant": is_relevant,
            "events": signal.present != Term::TRUE && matches!(kind, "input" | "output"),
            "changes": changes.0,
        })
    });
    json!({
        "name": finding.name(),
        "verdict": finding.verdict().to_string(),
        "ticks": ticks,
        "loopStart": finding.loop_start,
        "signals": waves.collect::<Value>(),
        "omitted": signals.len() - shown.len(),
        "machines": machines.into_iter().map(|changes| json!(changes.0)).collect::<Value>(),
    })
}
