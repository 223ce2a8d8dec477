//! BTOR2 witnesses: for each step a part `#k` with the free states, and a part `@k` with the inputs.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use deferent_core::{
    ArrayValue, Diagnostic, Op, Simulator, Sort, Source, System, Term, Terms, Trace, Value,
};

use super::layout::{Layout, digits, value_of, width};
use crate::hardware::leaves;
use crate::witness::WitnessLines;
use crate::{Claim, Witness};

/// An array with an index of at most this many bits can be listed in full.
const LISTED_INDEX_BITS: u32 = 12;

/// The witness for the circuit that [`write`](super::write()) makes of `system`.
pub fn write_witness(system: &System, claim: Claim, trace: &Trace) -> Result<String, Diagnostic> {
    // States whose `init` becomes a condition need their values spelled out.
    let trace = &with_first_states(system, trace);
    let Layout { system, inputs, feeders } = &Layout::of(system)?;
    let terms = &system.terms;
    let read = indices_read(system, trace);
    let mut simulator = Simulator::new(system, []);
    let mut text = format!("sat\n{claim}\n");
    for (step, given) in trace.steps.iter().enumerate() {
        simulator.step(given);
        if step == 0 || !feeders.is_empty() {
            text += &format!("#{step}\n");
        }
        for (position, state) in system.states.iter().enumerate() {
            let is_free =
                if step == 0 { state.init.is_none() } else { feeders.contains_key(&state.var) };
            if is_free {
                text += &assignments(terms, position, simulator.value(state.var), None);
            }
        }
        text += &format!("@{step}\n");
        for (position, &var) in inputs.iter().enumerate() {
            text += &assignments(terms, position, simulator.value(var), Some(&read));
        }
    }
    Ok(text + ".\n")
}

fn with_first_states(system: &System, trace: &Trace) -> Trace {
    let mut trace = trace.clone();
    if let Some(first) = trace.steps.first_mut() {
        let mut simulator = Simulator::new(system, []);
        simulator.step(first);
        *first = leaves(system).map(|var| (var, simulator.value(var).clone())).collect();
    }
    trace
}

/// Every index at which the run reads any array.
fn indices_read(system: &System, trace: &Trace) -> BTreeSet<Value> {
    let terms = &system.terms;
    let mut reads = terms.subterms(system.roots());
    reads.retain(|&term| terms.op(term) == Op::Select);
    let mut simulator = Simulator::new(system, []);
    let mut indices = BTreeSet::new();
    for given in trace.steps.iter().filter(|_| !reads.is_empty()) {
        simulator.step(given);
        indices.extend(reads.iter().map(|&read| simulator.value(terms.args(read)[1]).clone()));
    }
    indices
}

/// The lines for one variable. Unlisted elements are zero. A state can say otherwise with `[*]`;
/// an input cannot, so it lists all elements, or if they are too many those that are `read`.
fn assignments(
    terms: &Terms,
    position: usize,
    value: &Value,
    read: Option<&BTreeSet<Value>>,
) -> String {
    let (Value::Array(array), Sort::Array { index, element }) = (value, value.sort()) else {
        return format!("{position} {}\n", digits(terms, value));
    };
    let mut text = String::new();
    let mut places: BTreeSet<Value> = array.entries().map(|(index, _)| index.clone()).collect();
    match (read, width(terms, index.into()).unwrap_or(0)) {
        _ if *array.default_element() == Value::zero(element.into()) => {}
        (None, _) => text = format!("{position} [*] {}\n", digits(terms, array.default_element())),
        (Some(_), bits @ ..=LISTED_INDEX_BITS) => {
            let spelled = (0..1u32 << bits).map(|place| format!("{place:0$b}", bits as usize));
            places.extend(spelled.filter_map(|digits| value_of(terms, index.into(), &digits)));
        }
        (Some(read), _) => {
            places.extend(read.iter().filter(|at| at.sort() == index.into()).cloned())
        }
    }
    for place in &places {
        text +=
            &format!("{position} [{}] {}\n", digits(terms, place), digits(terms, array.get(place)));
    }
    text
}

/// The counterexamples in a file.
pub fn read_witnesses(system: &System, source: &Source) -> Result<Vec<Witness>, Diagnostic> {
    let layout = Layout::of(system)?;
    let mut lines = WitnessLines::new(source);
    let mut witnesses = Vec::new();
    while let Some(status) = lines.next_unless(is_idle) {
        if status != "sat" {
            return Err(lines.error("a BTOR2 witness starts with a line `sat`"));
        }
        let claims = lines.next_unless(is_idle).ok_or_else(|| lines.cut_short())?;
        let claims = lines.claims(claims, system)?;
        let trace = read_trace(system, &layout, &mut lines)?;
        lines.confirm(system, &trace)?;
        witnesses.push(Witness { claims, trace });
    }
    Ok(witnesses)
}

fn is_idle(line: &str) -> bool {
    line.is_empty() || line.starts_with(';')
}

fn read_trace(
    system: &System,
    layout: &Layout,
    lines: &mut WitnessLines,
) -> Result<Trace, Diagnostic> {
    let mut steps: Vec<BTreeMap<Term, Value>> = Vec::new();
    let mut in_states = false;
    loop {
        let line = lines.next_unless(is_idle).ok_or_else(|| lines.cut_short())?;
        if line == "." {
            return Ok(Trace::new(steps.into_iter().map(Vec::from_iter).collect()));
        }
        if let Some(number) = line.strip_prefix(['#', '@']) {
            if line.starts_with('#') || !in_states {
                steps.push(BTreeMap::new());
            }
            in_states = line.starts_with('#');
            if number.parse() != Ok(steps.len() - 1) {
                return Err(lines.error(format!("expected step {}", steps.len() - 1)));
            }
            continue;
        }
        let step =
            steps.len().checked_sub(1).ok_or_else(|| lines.error("expected `#0` or `@0`"))?;
        let words: Vec<&str> = line.split_whitespace().collect();
        let position = words[0].parse().unwrap_or(usize::MAX);
        let (state, input) = (system.states.get(position), layout.inputs.get(position));
        let (var, step) = match (in_states, state, input) {
            (true, Some(state), _) => match layout.feeders.get(&state.var) {
                Some(&feeder) if step > 0 => (feeder, step - 1),
                // Writers list only some elements of an array that the model decides.
                _ if (step > 0 || state.init.is_some()) && line.contains('[') => continue,
                _ => (state.var, step),
            },
            (false, _, Some(&input)) => (input, step),
            _ => return Err(lines.error("the model has no such state or input")),
        };
        let sort = system.terms.sort(var);
        let value = steps[step].entry(var).or_insert_with(|| Value::zero(sort));
        assign(&system.terms, value, &words[1..])
            .ok_or_else(|| lines.error(format!("expected binary digits for {sort}")))?;
    }
}

fn assign(terms: &Terms, value: &mut Value, words: &[&str]) -> Option<()> {
    let sort = value.sort();
    let (Value::Array(array), Sort::Array { index, element }) = (&mut *value, sort) else {
        *value = value_of(terms, sort, words.first()?)?;
        return Some(());
    };
    let place = words.first()?.strip_prefix('[').and_then(|word| word.strip_suffix(']'));
    let element = value_of(terms, element.into(), words.get(usize::from(place.is_some()))?)?;
    match place {
        None | Some("*") => *array = Arc::new(ArrayValue::filled(index, element)),
        Some(place) => Arc::make_mut(array).set(value_of(terms, index.into(), place)?, element),
    }
    Some(())
}
