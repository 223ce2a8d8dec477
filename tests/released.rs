//! What scripts and programs rely on in the release still holds. See `released/README.md`.

#[rustfmt::skip]
#[path = "../released/api.rs"]
mod api;

use std::collections::BTreeSet;

use serde::Deserialize;
use serde_json::Value;

use crate::harness::deferent;

#[derive(Deserialize)]
struct Snapshot {
    options: std::collections::BTreeMap<String, Vec<Flag>>,
    runs: Vec<Outcome>,
}

#[derive(Debug, Deserialize)]
struct Flag {
    /// As the help shows them: `-t, --timeout`.
    names: String,
    takes_value: bool,
    default: Option<String>,
    choices: Vec<String>,
}

#[derive(Deserialize)]
struct Outcome {
    arguments: Vec<String>,
    exit: i32,
    fields: BTreeSet<String>,
}

fn snapshot() -> Snapshot {
    serde_json::from_str(include_str!("../released/command-line.json")).unwrap()
}

/// The help's entry for each option, on one line.
fn entries(command: &str) -> Vec<String> {
    let mut entries: Vec<String> = Vec::new();
    for line in deferent(&[command, "-h"]).stdout.lines() {
        let indent = line.len() - line.trim_start().len();
        if line.trim_start().starts_with('-') && indent <= 6 || indent == 0 {
            entries.push(String::new());
        }
        entries
            .last_mut()
            .unwrap()
            .extend(line.split_whitespace().flat_map(|word| [word.trim_end_matches("..."), " "]));
    }
    entries
}

#[test]
fn every_released_option_is_there() {
    for (command, flags) in snapshot().options {
        let entries = entries(&command);
        for flag in flags {
            // An option may gain a short name.
            let names = format!("{} ", flag.names);
            let rest = |entry: &'_ String| {
                let long = entry.split_once(", ").filter(|parts| parts.0.len() == 2);
                let rest = entry
                    .strip_prefix(&names)
                    .or(long.and_then(|parts| parts.1.strip_prefix(&names)));
                rest.map(str::to_owned)
            };
            let rest =
                entries.iter().find_map(rest).unwrap_or_else(|| panic!("{command} lacks {flag:?}"));
            assert_eq!(rest.starts_with('<'), flag.takes_value, "{command} {flag:?}");
            let default = flag.default.iter().map(|default| format!("[default: {default}]"));
            for part in default.chain(flag.choices.iter().cloned()) {
                assert!(rest.contains(&part), "{command} {} lacks {part}", flag.names);
            }
        }
    }
}

fn collect_fields(value: &Value, path: &str, found: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Null => return,
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(items) => {
            items.iter().for_each(|item| collect_fields(item, &format!("{path}/*"), found));
            "array"
        }
        Value::Object(fields) => {
            fields
                .iter()
                .for_each(|(name, inner)| collect_fields(inner, &format!("{path}/{name}"), found));
            "object"
        }
    };
    found.insert(format!("{path}: {kind}"));
}

#[test]
fn every_released_exit_code_and_json_field_is_there() {
    for released in snapshot().runs {
        let arguments: Vec<&str> = released.arguments.iter().map(String::as_str).collect();
        let run = deferent(&arguments);
        assert_eq!(run.code, released.exit, "{arguments:?}: {run:#?}");
        if !released.fields.is_empty() {
            let mut found = BTreeSet::new();
            collect_fields(&run.json(), "", &mut found);
            // Which remarks and lemmas there are depends on the search, but the lists are promised.
            let lost =
                released.fields.difference(&found).filter(|field| !field.ends_with("/*: string"));
            assert_eq!(lost.collect::<Vec<_>>(), Vec::<&String>::new(), "{arguments:?}");
        }
    }
}
