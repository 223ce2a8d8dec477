//! `deferent inspect`.

use deferent_analysis::{Error, Limits, Session};
use deferent_core::{
    Datum, Numbers, PropertyKind, Registry, Signal, SignalKind, Sort, Style, System, Term, Terms,
};
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::exit::Exit;
use crate::options::ModelArgs;
use crate::output;
use crate::report::table::aligned;

/// List a model's signals, state vector, parameters and properties
#[derive(clap::Args)]
pub(crate) struct InspectArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &InspectArgs, registry: &Registry) -> Result<Exit, Error> {
    let model = args.model.load(&Session::new(registry, Limits::default()), Numbers::Ideal)?;
    let system = model.system();
    let sections = sections(system);
    let numbers = system.numbers.map(|numbers| numbers.to_string());
    if args.json {
        let mut object = json!({"model": system.name, "numbers": numbers});
        sections.into_iter().for_each(|(name, rows)| object[name] = rows.into());
        output::print_json(object)?;
    } else {
        let numbers = numbers.map_or(String::new(), |numbers| format!(" ({numbers} numbers)"));
        let mut parts = vec![format!("model {}{numbers}\n", output::printable(&system.name))];
        let filled = sections.iter().filter(|(_, rows)| !rows.is_empty());
        parts.extend(filled.map(|(name, rows)| section(name, rows)));
        output::print(&parts.join("\n"))?;
    }
    Ok(Exit::PROVED)
}

fn sections(system: &System) -> Vec<(&'static str, Vec<Value>)> {
    let terms = &system.terms;
    let variable =
        |var: Term| json!({"name": terms.name(var), "type": sort_name(terms, terms.sort(var))});
    let states = system.states.iter().map(|state| {
        let mut row = variable(state.var);
        row["initial"] = state.init.map_or("any".to_owned(), |init| terms.show(init)).into();
        row
    });
    let machines = system.machines.iter().map(|machine| {
        let states: Vec<&str> = machine.states.iter().map(|state| state.name.as_str()).collect();
        json!({"name": machine.path, "states": states})
    });
    let (parameters, signals): (Vec<&Signal>, Vec<&Signal>) =
        system.signals.iter().partition(|signal| signal.kind == SignalKind::Parameter);
    let unsupported = system.abstractions.iter().map(|abstraction| {
        let place = abstraction.what.place.as_ref().map(ToString::to_string);
        json!({"message": abstraction.what.message, "place": place})
    });
    vec![
        ("signals", signals.into_iter().map(|found| signal(terms, found)).collect()),
        ("machines", machines.collect()),
        ("parameters", parameters.into_iter().map(|found| parameter(terms, found)).collect()),
        ("states", states.collect()),
        ("inputs", system.inputs.iter().map(|input| variable(input.var)).collect()),
        ("properties", properties(system)),
        ("unsupported", unsupported.collect()),
        ("notes", system.notes.iter().map(|note| json!(note)).collect()),
    ]
}

fn signal(terms: &Terms, signal: &Signal) -> Value {
    let kind = match signal.kind {
        SignalKind::Output => "output",
        SignalKind::Input => "input",
        SignalKind::MachineState => "state",
        SignalKind::Time => "time",
        _ => "variable",
    };
    let present = match signal.present {
        Term::TRUE => "always",
        Term::FALSE => "never",
        _ => "not always",
    };
    let present = format!("{present} present");
    json!({"name": signal.name, "kind": kind, "type": type_name(terms, &signal.value), "presence": present})
}

fn parameter(terms: &Terms, signal: &Signal) -> Value {
    let is_constant = signal.terms().iter().all(|&term| terms.value(term).is_some());
    let constant = |term| terms.value(term).cloned().expect("every term is a constant");
    let value = if is_constant { signal.value.format(terms, &constant) } else { "?".to_owned() };
    json!({"name": signal.name, "type": type_name(terms, &signal.value), "value": value})
}

fn properties(system: &System) -> Vec<Value> {
    let own = system.properties.iter().map(|property| {
        let kind = if property.kind == PropertyKind::Fault { "fault" } else { "invariant" };
        (&property.name, kind, &property.place)
    });
    let justice = system.justice.iter().map(|justice| (&justice.name, "liveness", &None));
    let declared = system.declared.iter().map(|found| (&found.name, "declared", &found.place));
    let all = declared.chain(own).chain(justice);
    all.map(|(name, kind, place)| {
        json!({"name": name, "kind": kind, "place": place.as_ref().map(ToString::to_string)})
    })
    .collect()
}

fn sort_name(terms: &Terms, sort: Sort) -> String {
    match sort {
        Sort::Enum(id) => format!("one of {}", terms.variants(id).join(", ")),
        _ => sort.to_string(),
    }
}

fn type_name(terms: &Terms, datum: &Datum) -> String {
    match datum {
        Datum::Scalar(_, Style::Quoted) => "string".to_owned(),
        Datum::Scalar(term, _) => terms.sort(*term).to_string(),
        Datum::Array { items, .. } if let Some(first) = items.first() => {
            format!("array of {} {}", items.len(), type_name(terms, first))
        }
        Datum::Record(fields) => {
            let field =
                |(name, item): &(String, Datum)| format!("{name}: {}", type_name(terms, item));
            format!("{{{}}}", fields.iter().map(field).collect::<Vec<_>>().join(", "))
        }
        _ => "other".to_owned(),
    }
}

/// A heading, and under it one aligned line for each JSON object.
pub(crate) fn section(heading: &str, objects: &[Value]) -> String {
    let cells = |object: &Value| match object {
        Value::Object(fields) => fields.values().map(cell).collect(),
        other => vec![cell(other)],
    };
    let rows: Vec<Vec<String>> = objects.iter().map(cells).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let lines = rows.iter().map(|row| format!("  {}\n", aligned(row, &widths)));
    format!("{heading}:\n{}", lines.collect::<String>())
}

fn cell(value: &Value) -> String {
    match value {
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(", "),
        other => other.as_str().unwrap_or_default().to_owned(),
    }
}
