//! A run as a value change dump (IEEE 1364), with one time unit for each tick.

use std::io;

use deferent_analysis::{Finding, Report};
use deferent_core::{Bits, Datum, Signal, Sort, Style, System, Term, Trace, Value};
use rustc_hash::FxHashSet;
use vcd::{IdCode, TimescaleUnit, VarType, Writer};

use super::runs;

/// One variable of the dump.
struct Wave {
    /// Its scopes, then its own name.
    path: Vec<String>,
    present: Term,
    datum: Datum,
    /// `None` while it is absent.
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
    waves.sort_by(|a, b| a.path.cmp(&b.path));
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    writer.version(concat!("Deferent ", env!("CARGO_PKG_VERSION")))?;
    let looping =
        finding.loop_start.map_or(String::new(), |start| format!("; it repeats from tick {start}"));
    writer.comment(&format!(
        "One time unit is one tick of the run for {}{looping}",
        identifier(finding.name())
    ))?;
    writer.timescale(1, TimescaleUnit::NS)?;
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
    writer.timestamp(trace.steps.len() as u64)?;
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
            changes: Vec::new(),
        }),
    }
}

impl Wave {
    /// The term of a wave that holds one number or truth value.
    fn number(&self, system: &System) -> Option<Term> {
        let Datum::Scalar(term, _) = self.datum else { return None };
        let sort = system.terms.sort(term);
        (sort == Sort::Bool || sort.is_numeric()).then_some(term)
    }

    fn shape(&self, system: &System) -> (VarType, u32) {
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
