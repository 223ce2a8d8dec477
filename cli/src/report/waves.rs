//! A run as a value change dump (IEEE 1364), with a nanosecond for each tick.

use std::collections::BTreeSet;
use std::io;

use deferent_analysis::{Finding, Report};
use deferent_core::{
    Bits, Datum, Natural, Scalar, Signal, Sort, Style, System, Term, Trace, Value,
};
use rustc_hash::FxHashSet;
use vcd::{IdCode, TimescaleUnit, VarType, Writer};

use super::{clocks, runs};

/// Time units in a tick where there is a clock, which also changes in the middle of one.
const CLOCKED_UNITS: usize = 10;
/// A memory with addresses of up to this many bits is shown whole. Of a larger one, the words that
/// the run sets are shown, up to a limit, and the value of all others.
const WHOLE_MEMORY_BITS: u32 = 6;
const MAX_MEMORY_WORDS: usize = 1024;

/// One variable of the dump.
struct Wave {
    /// Its scopes, then its own name.
    path: Vec<String>,
    present: Term,
    datum: Datum,
    /// Its width, if it is one word of the memory in `datum`.
    word_width: Option<u32>,
    /// By time. `None` while it is absent.
    changes: Vec<(usize, Option<Sample>)>,
}

#[derive(PartialEq)]
enum Sample {
    Number(Value),
    Text(String),
}

pub(super) fn dump(report: &Report, finding: &Finding, trace: &Trace) -> io::Result<Vec<u8>> {
    let system = report.problem.system();
    let mut waves = Vec::new();
    for signal in runs::all_signals(system).iter().chain(&runs::failure_signal(report, finding)) {
        add_signal(signal, &mut waves);
    }
    record(system, trace, &mut waves);
    let mut waves: Vec<Wave> = waves.into_iter().flat_map(|wave| wave.in_words(system)).collect();
    let clocks = clocks::of(system);
    let units = if clocks.is_empty() { 1 } else { CLOCKED_UNITS };
    for wave in &mut waves {
        wave.changes.iter_mut().for_each(|change| change.0 *= units);
        if wave.number(system).is_some_and(|term| clocks.contains(&term)) {
            wave.make_tick(trace.steps.len());
        }
    }
    waves.sort_by(|a, b| a.path.cmp(&b.path));
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    writer.version(concat!("Deferent ", env!("CARGO_PKG_VERSION")))?;
    let looping =
        finding.loop_start.map_or(String::new(), |start| format!("; it repeats from tick {start}"));
    writer.comment(&format!(
        "One nanosecond is one tick of the run for {}{looping}",
        identifier(finding.name())
    ))?;
    let (count, unit) = if units == 1 { (1, TimescaleUnit::NS) } else { (100, TimescaleUnit::PS) };
    writer.timescale(count, unit)?;
    writer.add_module(&identifier(&system.name))?;
    let declared = declare(system, &waves, &mut writer)?;
    writer.upscope()?;
    writer.enddefinitions()?;
    let mut changes: Vec<_> = waves
        .iter()
        .zip(declared)
        .flat_map(|(wave, var)| wave.changes.iter().map(move |(tick, sample)| (*tick, var, sample)))
        .collect();
    changes.sort_by_key(|change| change.0);
    for same_tick in changes.chunk_by(|a, b| a.0 == b.0) {
        writer.timestamp(same_tick[0].0 as u64)?;
        same_tick
            .iter()
            .try_for_each(|(_, var, sample)| var.change(sample.as_ref(), &mut writer))?;
    }
    writer.timestamp((units * trace.steps.len()) as u64)?;
    Ok(bytes)
}

/// A blank would end the name, `$` could start a keyword, and brackets would select bits.
fn identifier(name: &str) -> String {
    let safe = |c: char| match c {
        '[' => '(',
        ']' => ')',
        _ if c == '$' || c.is_whitespace() || c.is_control() => '_',
        _ => c,
    };
    if name.is_empty() { "_".to_owned() } else { name.chars().map(safe).collect() }
}

/// Strings are an extension of GTKWave's, which reads octal escapes.
fn escaped(text: &str) -> String {
    let escape = |byte: u8| {
        if byte.is_ascii_graphic() && byte != b'\\' {
            char::from(byte).to_string()
        } else {
            format!("\\{byte:03o}")
        }
    };
    if text.is_empty() { "\"\"".to_owned() } else { text.bytes().map(escape).collect() }
}

fn add_signal(signal: &Signal, waves: &mut Vec<Wave>) {
    let name = signal.column_name();
    if signal.present != Term::TRUE {
        add_datum(&format!("{name}@present"), Term::TRUE, &Datum::plain(signal.present), waves);
    }
    add_datum(&name, signal.present, &signal.value, waves);
}

fn add_datum(name: &str, present: Term, datum: &Datum, waves: &mut Vec<Wave>) {
    match datum {
        Datum::Record(fields) => fields
            .iter()
            .for_each(|(field, item)| add_datum(&format!("{name}.{field}"), present, item, waves)),
        Datum::Array { items, length: None } => items
            .iter()
            .enumerate()
            .for_each(|(index, item)| add_datum(&format!("{name}[{index}]"), present, item, waves)),
        _ => waves.push(Wave {
            path: name.split('.').map(identifier).collect(),
            present,
            datum: datum.clone(),
            word_width: None,
            changes: Vec::new(),
        }),
    }
}

impl Wave {
    /// The term of a wave that holds one number, truth value or memory.
    fn number(&self, system: &System) -> Option<Term> {
        let Datum::Scalar(term, _) = self.datum else { return None };
        let sort = system.terms.sort(term);
        let is_memory =
            matches!(sort, Sort::Array { index: Scalar::BitVec(_), element: Scalar::BitVec(_) });
        (sort == Sort::Bool || sort.is_numeric() || is_memory).then_some(term)
    }

    /// Makes it a clock, whose active edge starts each tick. It rests at the level that it had.
    fn make_tick(&mut self, ticks: usize) {
        let rest =
            matches!(self.changes.first(), Some((_, Some(Sample::Number(Value::Bool(true))))));
        let level = |half: usize| Some(Sample::Number(Value::Bool(rest ^ half.is_multiple_of(2))));
        self.changes = (0..2 * ticks).map(|half| (half * CLOCKED_UNITS / 2, level(half))).collect();
    }

    /// A wave for each word of a memory, and any other wave as it is.
    fn in_words(self, system: &System) -> Vec<Wave> {
        let sort = self.number(system).map(|term| system.terms.sort(term));
        let Some(Sort::Array { index: Scalar::BitVec(bits), element: Scalar::BitVec(width) }) =
            sort
        else {
            return vec![self];
        };
        let contents = self.changes.iter().filter_map(|change| match change {
            (tick, Some(Sample::Number(Value::Array(memory)))) => Some((*tick, memory)),
            _ => None,
        });
        let addresses: BTreeSet<Natural> = if bits <= WHOLE_MEMORY_BITS {
            (0..1u32 << bits).map(Natural::from).collect()
        } else {
            let set = contents.clone().flat_map(|(_, memory)| memory.entries());
            set.filter_map(|(at, _)| {
                if let Value::BitVec(at) = at { Some(at.unsigned().clone()) } else { None }
            })
            .collect()
        };
        let others =
            (bits > WHOLE_MEMORY_BITS && addresses.len() <= MAX_MEMORY_WORDS).then_some(None);
        let word = |address: Option<Natural>| {
            let mut path = self.path.clone();
            let label = address.as_ref().map_or("others".to_owned(), Natural::to_string);
            path.last_mut().into_iter().for_each(|name| *name += &format!("({label})"));
            let address = address.map(|address| Value::bits(bits, address));
            let mut changes = Vec::new();
            for (tick, memory) in contents.clone() {
                let value = address.as_ref().map_or(memory.default_element(), |at| memory.get(at));
                changes.push((tick, Some(Sample::Number(value.clone()))));
            }
            changes.dedup_by(|later, earlier| later.1 == earlier.1);
            Wave {
                path,
                present: self.present,
                datum: self.datum.clone(),
                word_width: Some(width),
                changes,
            }
        };
        addresses.into_iter().take(MAX_MEMORY_WORDS).map(Some).chain(others).map(word).collect()
    }

    fn shape(&self, system: &System) -> (VarType, u32) {
        if let Some(width) = self.word_width {
            return (VarType::Wire, width);
        }
        let bits_needed = |(_, sample): &(usize, Option<Sample>)| match sample {
            Some(Sample::Number(Value::Int(whole))) if i32::try_from(whole).is_err() => {
                64 * whole.as_sign_words().1.len() as u32 + 1
            }
            _ => 32,
        };
        match self.number(system).map(|term| system.terms.sort(term)) {
            None => (VarType::String, 1),
            Some(Sort::Bool) => (VarType::Wire, 1),
            Some(Sort::BitVec(width))
                if matches!(self.datum, Datum::Scalar(_, Style::Unsigned)) =>
            {
                (VarType::Wire, width)
            }
            Some(Sort::BitVec(width)) => (VarType::Integer, width),
            Some(Sort::Int) => {
                (VarType::Integer, self.changes.iter().map(bits_needed).max().unwrap_or(32))
            }
            Some(_) => (VarType::Real, 64),
        }
    }
}

fn record(system: &System, trace: &Trace, waves: &mut [Wave]) {
    let mut observed: Vec<Term> = waves.iter().map(|wave| wave.present).collect();
    waves.iter().for_each(|wave| wave.datum.collect_terms(&mut observed));
    runs::replay(system, trace, observed, |tick, simulator| {
        for wave in waves.iter_mut() {
            let sample = simulator.holds(wave.present).then(|| match wave.number(system) {
                Some(term) => Sample::Number(simulator.value(term).clone()),
                None => Sample::Text(
                    wave.datum.format(&system.terms, &|term| simulator.value(term).clone()),
                ),
            });
            if wave.changes.last().is_none_or(|(_, last)| *last != sample) {
                wave.changes.push((tick, sample));
            }
        }
    });
}

#[derive(Clone, Copy)]
struct Declared {
    code: IdCode,
    kind: VarType,
    width: u32,
}

/// Declares the waves, which are sorted by path, in nested scopes.
fn declare(
    system: &System,
    waves: &[Wave],
    writer: &mut Writer<&mut Vec<u8>>,
) -> io::Result<Vec<Declared>> {
    let (mut open, mut declared, mut taken) = (&[][..], Vec::new(), FxHashSet::default());
    for wave in waves {
        let (name, scopes) = wave.path.split_last().expect("splitting gives at least one piece");
        let shared = scopes.iter().zip(open).take_while(|(new, old)| new == old).count();
        (shared..open.len()).try_for_each(|_| writer.upscope())?;
        scopes[shared..].iter().try_for_each(|scope| writer.add_module(scope))?;
        open = scopes;
        let name = if taken.insert(&wave.path) {
            name.clone()
        } else {
            format!("{name}#{}", declared.len())
        };
        let (kind, width) = wave.shape(system);
        declared.push(Declared { code: writer.add_var(kind, width, &name, None)?, kind, width });
    }
    open.iter().try_for_each(|_| writer.upscope())?;
    Ok(declared)
}

impl Declared {
    fn change(self, sample: Option<&Sample>, writer: &mut Writer<&mut Vec<u8>>) -> io::Result<()> {
        let vector = |bits: &Bits| {
            (0..self.width)
                .rev()
                .map(|position| vcd::Value::from(bits.bit(position)))
                .collect::<Vec<_>>()
        };
        match sample {
            Some(Sample::Text(text)) => writer.change_string(self.code, &escaped(text)),
            Some(Sample::Number(Value::Bool(value))) => writer.change_scalar(self.code, *value),
            Some(Sample::Number(Value::BitVec(bits))) => {
                writer.change_vector(self.code, vector(bits))
            }
            Some(Sample::Number(Value::Int(whole))) => {
                writer.change_vector(self.code, vector(&Bits::new(self.width, whole.clone())))
            }
            Some(Sample::Number(real)) => {
                writer.change_real(self.code, real.to_f64().unwrap_or(f64::NAN))
            }
            None if self.kind == VarType::String => writer.change_string(self.code, "absent"),
            None if self.kind == VarType::Real => writer.change_real(self.code, f64::NAN),
            None if self.width == 1 => writer.change_scalar(self.code, vcd::Value::X),
            None => writer.change_vector(self.code, [vcd::Value::X]),
        }
    }
}
