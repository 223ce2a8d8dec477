//! The file of `simulate --inputs`.

use std::collections::BTreeSet;
use std::path::Path;

use deferent_core::{Datum, Diagnostic, Op, Place, Signal, SignalId, Source, System, Term, Value};

use super::cells;

/// What the file says of one tick.
#[derive(Default)]
pub(super) struct Row {
    pub given: Vec<(Term, Value)>,
    /// Cells of signals that are computed. Open choices are made to match them where they can be.
    pub expected: Vec<(SignalId, String)>,
}

#[derive(Default)]
pub(super) struct Inputs {
    pub rows: Vec<Row>,
}

/// What a heading stands for.
enum Column {
    Tick,
    Ignored,
    Variable(Term),
    /// A signal, and the inputs that are its presence and its value, where it has such.
    Signal {
        id: SignalId,
        present: Option<Term>,
        value: Option<Term>,
    },
}

impl Inputs {
    pub fn read(path: &Path, system: &System) -> Result<Inputs, Diagnostic> {
        let source = Source::read(path)?;
        let delimiter = delimiter(source.text());
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .trim(csv::Trim::All)
            .has_headers(false)
            .flexible(true)
            .from_reader(source.text().as_bytes());
        let (mut columns, mut rows) = (Vec::new(), Vec::new());
        for record in reader.records() {
            let record =
                record.map_err(|e| Diagnostic::at(Place::whole_file(path), e.to_string()))?;
            let start = record.position().map_or(0, |position| position.byte() as usize);
            let start = source.text().len() - source.text()[start..].trim_start_matches('\n').len();
            let located = |mut error: Diagnostic| {
                error.place = Some(Place { column: 0, ..source.place(start) });
                error
            };
            let mut record: Vec<&str> = record.iter().map(cells::unguarded).collect();
            while record.len() > columns.len() && record.last() == Some(&"") {
                record.pop();
            }
            if record.iter().all(|cell| cell.is_empty())
                || columns.is_empty() && is_preamble(record[0])
            {
                continue;
            } else if columns.is_empty() {
                columns = header(system, &record).map_err(located)?;
            } else {
                rows.push(row(system, &columns, &record, rows.len(), delimiter).map_err(located)?);
            }
        }
        if columns.is_empty() {
            return Err(Diagnostic::at(Place::whole_file(path), "this file has no header line"));
        }
        Ok(Inputs { rows })
    }
}

/// A comment, or Excel's hint of the separator.
fn is_preamble(line: &str) -> bool {
    line.starts_with("# ") || line.starts_with("sep=")
}

/// Spreadsheets in many countries separate with `;`, and some with tabs.
fn delimiter(text: &str) -> u8 {
    let header =
        text.lines().find(|line| !line.trim().is_empty() && !is_preamble(line)).unwrap_or_default();
    let unquoted: String = header.split('"').step_by(2).collect();
    let count = |&candidate: &u8| unquoted.bytes().filter(|&byte| byte == candidate).count();
    [b'\t', b';', b','].into_iter().max_by_key(count).unwrap_or(b',')
}

/// The heading of the column that counts the ticks: `tick`, unless the model has that name.
pub fn counter_heading(system: &System) -> &'static str {
    let is_taken = system.terms.find_var("tick").is_some()
        || system.signals.iter().any(|signal| signal.name == "tick");
    if is_taken { "@tick" } else { "tick" }
}

fn header(system: &System, headings: &[&str]) -> Result<Vec<(String, Column)>, Diagnostic> {
    let mut columns = Vec::new();
    let mut variables = BTreeSet::new();
    for (position, &name) in headings.iter().enumerate() {
        // Older files head the counter `tick` even beside an input of that name.
        let is_counter = position == 0 && name == "tick" && headings[1..].contains(&"tick");
        let column = if is_counter { Column::Tick } else { column(system, name)? };
        if matches!(column, Column::Variable(var) if !variables.insert(var)) {
            return Err(Diagnostic::new(format!("there are two columns for `{name}`")));
        }
        columns.push((name.to_owned(), column));
    }
    Ok(columns)
}

/// Whether it names an input that a property adds, which a counterexample lists too.
fn is_monitor_input(name: &str) -> bool {
    ["@follow", "@save", "@token "].iter().any(|start| {
        name.strip_prefix(start).is_some_and(|number| !number.contains(char::is_alphabetic))
    })
}

fn column(system: &System, name: &str) -> Result<Column, Diagnostic> {
    if name.eq_ignore_ascii_case("@tick") {
        return Ok(Column::Tick);
    }
    let terms = &system.terms;
    let is_input = |term: &Term| system.inputs.iter().any(|input| input.var == *term);
    let is_free = |var: &Term| {
        is_input(var) || system.states.iter().any(|state| state.var == *var && state.init.is_none())
    };
    let variable = terms.find_var(name).filter(is_free);
    if let Some(position) = system.signals.iter().position(|s| s.column_name() == name) {
        let Signal { present, value, .. } = &system.signals[position];
        let value = match *value {
            Datum::Scalar(term, _) if terms.op(term) == Op::Ite => {
                terms.args(term)[1..].iter().copied().find(is_input)
            }
            Datum::Scalar(term, _) => Some(term).filter(is_free),
            _ => None,
        };
        let present = Some(*present).filter(is_input);
        return Ok(Column::Signal { id: SignalId(position), present, value: variable.or(value) });
    }
    match variable.or(terms.find_var(name)) {
        Some(var) => Ok(Column::Variable(var)),
        None if name.eq_ignore_ascii_case("tick") => Ok(Column::Tick),
        None if is_monitor_input(name) => Ok(Column::Ignored),
        None => column(system, &respelled(system, name)?),
    }
}

/// The one known name that differs from `name` only in letter case.
fn respelled(system: &System, name: &str) -> Result<String, Diagnostic> {
    let variables = system.variables().map(|var| system.terms.name(var).to_owned());
    let known: BTreeSet<String> =
        system.signals.iter().map(Signal::column_name).chain(variables).collect();
    let alike: Vec<&String> =
        known.iter().filter(|k| k.to_lowercase() == name.to_lowercase()).collect();
    match alike[..] {
        [only] => Ok(only.clone()),
        _ => Err(Diagnostic::new(format!("the model has no input or signal named `{name}`"))
            .suggesting(name, &known)
            .with_note(
                "the first line is the header, and each heading names an input or a signal",
            )),
    }
}

fn row(
    system: &System,
    columns: &[(String, Column)],
    record: &[&str],
    tick: usize,
    delimiter: u8,
) -> Result<Row, Diagnostic> {
    if record.len() != columns.len() {
        let (found, wanted) = (record.len(), columns.len());
        return Err(Diagnostic::new(format!(
            "this row has {found} cells, but the header has {wanted}"
        )));
    }
    let mut row = Row::default();
    for ((name, column), &cell) in columns.iter().zip(record).filter(|(_, cell)| !cell.is_empty()) {
        let value_for = |var: Term| {
            let sort = system.terms.sort(var);
            let has_decimal_comma = delimiter != b',' && sort.is_numeric();
            let text = if has_decimal_comma { cell.replace(',', ".") } else { cell.to_owned() };
            let value = cells::parse(&system.terms, sort, &text).map(|value| (var, value));
            value.ok_or_else(|| {
                Diagnostic::new(format!(
                    "`{cell}` does not fit `{name}`, which has the type {sort}"
                ))
            })
        };
        let is_absent = cell.eq_ignore_ascii_case("absent");
        match *column {
            Column::Tick if cell.parse::<f64>() != Ok(tick as f64) => {
                let error = Diagnostic::new(format!("expected tick {tick}, but found `{cell}`"));
                return Err(error.with_note("there is one row for each tick, counted from 0"));
            }
            Column::Tick | Column::Ignored => {}
            Column::Variable(var) => row.given.push(value_for(var)?),
            Column::Signal { id, present, value } => {
                // A column of its own for the presence says more than a cell that is filled.
                let is_listed = |var| {
                    columns
                        .iter()
                        .any(|(_, other)| matches!(other, Column::Variable(v) if *v == var))
                };
                let present = present.filter(|&var| !is_listed(var));
                row.given.extend(present.map(|var| (var, Value::Bool(!is_absent))));
                match value.filter(|_| !is_absent) {
                    Some(var) => row.given.push(value_for(var)?),
                    None if is_absent => row.expected.push((id, "absent".to_owned())),
                    None => row.expected.push((id, cell.to_owned())),
                }
            }
        }
    }
    Ok(row)
}
