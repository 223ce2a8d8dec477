//! Proved bounds for signals, and the values that small ones take.

mod faults;
mod quantity;
mod record;
mod side;
mod survey;

use std::time::{Duration, Instant};

use deferent_core::{Numbers, Op, PropertyKind, Sort, System, Term};

use super::limit::RangeLimit;
use crate::check::{caveats, time_stop, vacuity};
use crate::error::Error;
use crate::problem::{
    Model, Parsed, abstractions_in_cone, discretisation, parse_assumptions, refuse,
};
use crate::search::Search;
use faults::Faults;
use quantity::Quantity;
use record::Record;
use survey::Survey;

/// Unless signals are named, this many quantities get a range.
const MAX_QUANTITIES: usize = 500;
/// The observer hears no more often than this.
const NEWS_INTERVAL: Duration = Duration::from_millis(100);

/// Which signals get a range, and on which runs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RangeOptions {
    /// The names of the signals. With none, they are all outputs, variables and machines.
    pub signals: Vec<String>,
    /// Only the runs in which these conditions hold in every tick count.
    pub assumptions: Vec<String>,
}

/// The answer of [`Session::ranges`](crate::Session::ranges).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RangeReport {
    /// One for each signal, and for each element or field of one that has several.
    pub signals: Vec<SignalRange>,
    /// Whether a time limit or a cancellation ended the search. What it says holds all the same.
    pub was_stopped: bool,
    /// How numbers were read, for formats that leave a choice.
    pub numbers: Option<Numbers>,
    /// How long it took.
    pub seconds: f64,
    /// The assumptions and approximations that the ranges rest on.
    pub notes: Vec<String>,
    /// Reasons to doubt that the ranges say what the user meant.
    pub warnings: Vec<String>,
    /// Faults in Deferent or a plugin, such as evidence that failed its check.
    pub internal_errors: Vec<String>,
}

/// What is known of the values that a signal has when it is present.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SignalRange {
    /// As in a table, with `(2)` for an element of an array and `.name` for a field.
    pub name: String,
    /// How low it gets, if it is a number.
    pub lower: Option<RangeEnd>,
    /// How high it gets, if it is a number.
    pub upper: Option<RangeEnd>,
    /// The values that runs have shown. A number with more than eight lists none.
    pub values: Vec<String>,
    /// Whether it is proved to have no value but these. With none, it is never present.
    pub has_no_other_value: bool,
    /// Whether what is said of runs rests on rounding, as with `sin`. Bounds never do.
    pub is_approximate: bool,
    /// Why nothing can be proved of it.
    pub doubt: Option<String>,
}

/// How far a number goes in one direction.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RangeEnd {
    /// No run passes this. Its proof has passed the checker.
    pub bound: Option<RangeLimit>,
    /// Whether a run reaches the bound, so that there is no tighter one.
    pub is_reached: bool,
    /// Some run gets at least this far.
    pub furthest: Option<String>,
    /// The tick in which it does.
    pub tick: Option<usize>,
}

pub(crate) fn run(
    mut model: Model,
    options: &RangeOptions,
    search: &Search,
    observer: &mut dyn FnMut(&[SignalRange]),
) -> Result<RangeReport, Error> {
    model.system.declared.clear();
    model.system.justice.clear();
    let mut faults = std::mem::take(&mut model.system.properties);
    let statements = parse_assumptions(&options.assumptions)?;
    let problem = model.ask_parsed(Parsed { statements, ..Parsed::default() })?;
    let mut system = System::clone(&problem.system);
    faults.retain(|fault| fault.kind == PropertyKind::Fault && faults::is_modelled(&system, fault));
    // As in a check, runs go on past the iterations or the stop time of the top level.
    (system.properties, system.ended) = (faults, None);

    let assumed = problem.assumptions().iter().map(|assumed| format!("assuming {}", assumed.name));
    let mut notes: Vec<String> = assumed.chain(system.notes.clone()).collect();
    notes.extend(discretisation(&system).map(|how| format!("discretised: {how}")));
    let quantities = chosen_quantities(&mut system, options, &mut notes)?;
    let roots: Vec<Term> = quantities.iter().flat_map(Quantity::terms).collect();
    let records = records(&system, quantities);

    let mut told: Option<Instant> = None;
    let on_news = &mut |system: &System, records: &[Record]| {
        if told.is_none_or(|told| told.elapsed() > NEWS_INTERVAL) {
            observer(&ranges(system, records));
            told = Some(Instant::now());
        }
    };
    let mut faults = Faults::new(&system);
    let mut survey = Survey { system, records, possible_faults: Vec::new(), search, on_news };
    survey.simulate();
    for patience in super::patience(search).take_while(|_| !search.is_over()) {
        let is_waiting = faults.review(&mut survey, patience);
        if !survey.pass(patience) && !is_waiting {
            break;
        }
    }
    notes.extend(faults.note(&survey.system));
    let was_stopped = search.is_over();

    notes.extend(caveats::notes_behind(&survey.system, roots, search));
    let no_run = vacuity::existence_of_runs(&problem, search).1;
    let mut warnings = Vec::from_iter(no_run.or_else(|| vacuity::dead_end(&problem, search)));
    warnings.extend(time_stop::warning(&problem.system, search));
    Ok(RangeReport {
        signals: ranges(&survey.system, &survey.records),
        was_stopped,
        numbers: survey.system.numbers,
        seconds: search.elapsed().as_secs_f64(),
        notes,
        warnings,
        internal_errors: search.internal_errors(),
    })
}

fn ranges(system: &System, records: &[Record]) -> Vec<SignalRange> {
    records.iter().map(|record| record.range(&system.terms)).collect()
}

/// A named signal that rests on what is not modelled is refused, and any other is left out.
fn chosen_quantities(
    system: &mut System,
    options: &RangeOptions,
    notes: &mut Vec<String>,
) -> Result<Vec<Quantity>, Error> {
    if !options.signals.is_empty() {
        let named = quantity::named(system, &options.signals)?;
        refuse(abstractions_in_cone(system, named.iter().flat_map(Quantity::terms)))?;
        return Ok(named);
    }
    let mut usual = quantity::usual(system);
    if usual.len() > MAX_QUANTITIES {
        let count = usual.len();
        notes.push(format!(
            "these are the first {MAX_QUANTITIES} of {count} signals; --signal picks others"
        ));
        usual.truncate(MAX_QUANTITIES);
    }
    let is_unmodelled = |q: &mut Quantity| refuse(abstractions_in_cone(system, q.terms())).is_err();
    let left_out: Vec<Quantity> = usual.extract_if(.., is_unmodelled).collect();
    if usual.is_empty() {
        refuse(abstractions_in_cone(system, left_out.iter().flat_map(Quantity::terms)))?;
    }
    if !left_out.is_empty() {
        let names: Vec<&str> = left_out.iter().map(|quantity| quantity.name.as_str()).collect();
        notes.push(format!(
            "left out, since they rest on what is not modelled: {}",
            names.join(", ")
        ));
    }
    Ok(usual)
}

fn records(system: &System, quantities: Vec<Quantity>) -> Vec<Record> {
    let terms = &system.terms;
    let is_inexact = |t: &Term| matches!(terms.op(*t), Op::Math(_)) && terms.sort(*t) == Sort::Real;
    let reads_inexact = |system: &System, observed: Vec<Term>| {
        terms.subterms(system.roots().chain(observed)).iter().any(is_inexact)
    };
    let has_inexact = reads_inexact(system, quantities.iter().flat_map(Quantity::terms).collect());
    let record = |quantity: Quantity| {
        let observed = quantity.terms();
        let mut record = Record::new(quantity);
        record.is_approximate =
            has_inexact && reads_inexact(&system.slice_with(Vec::new(), &observed), observed);
        record
    };
    quantities.into_iter().map(record).collect()
}
