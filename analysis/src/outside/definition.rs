//! Solver definitions, as users write them in TOML.

use std::collections::BTreeMap;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::{Deserialize, Serialize};

use super::process::Finished;

const VERSION: u32 = 1;
const PLACEHOLDERS: [&str; 4] = ["model", "link", "evidence", "property"];

/// One way to run one solver.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Definition {
    /// Options of `deferent check`: makes this a configuration of ours, with no other key needed.
    pub deferent: Option<Vec<String>>,
    /// Names or paths of the program; the first that exists is used.
    pub program: Vec<String>,
    pub arguments: Vec<String>,
    /// Added when the run is about one property of a file.
    pub property_arguments: Vec<String>,
    /// Make the program print its version. They decide no result, so no digest holds them.
    #[serde(skip_serializing)]
    pub version_arguments: Vec<String>,
    pub environment: BTreeMap<String, String>,
    /// File extensions that the program reads, the preferred one first.
    pub reads: Vec<String>,
    /// Extensions of problems that are exported to the preferred format for it.
    pub export_from: Vec<String>,
    pub threads: Option<usize>,
    pub safe: Signs,
    #[serde(rename = "unsafe")]
    pub not_safe: Signs,
    pub unknown: Signs,
}

/// What tells one answer of a program; any one sign is enough.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Signs {
    pub exit: Vec<i32>,
    pub line: Vec<String>,
    pub contains: Vec<String>,
}

impl Signs {
    pub fn exit_code(code: i32) -> Self {
        Self { exit: vec![code], ..Self::default() }
    }

    fn is_empty(&self) -> bool {
        self.exit.is_empty() && self.line.is_empty() && self.contains.is_empty()
    }

    fn seen_in(&self, run: &Finished) -> bool {
        run.exit_code.is_some_and(|code| self.exit.contains(&code))
            || self.contains.iter().any(|text| run.stdout.contains(text))
            || run.stdout.lines().any(|line| self.line.iter().any(|text| text == line.trim()))
    }
}

/// What a program that ended by itself said.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    Safe,
    Unsafe,
    Unknown,
    Failed(String),
}

#[derive(Deserialize)]
struct Versioned {
    version: Option<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct DefinitionFile {
    #[serde(rename = "version")]
    _version: u32,
    #[serde(default)]
    solver: BTreeMap<String, Definition>,
}

/// Reads a file of definitions. Program paths in it are relative to the file.
pub fn read_file(path: &Path) -> Result<BTreeMap<String, Definition>, String> {
    let mut definitions = parse(&super::read_text(path)?)
        .map_err(|problem| format!("{}: {problem}", path.display()))?;
    let folder = path.parent().unwrap_or(Path::new(""));
    for program in definitions.values_mut().flat_map(|definition| &mut definition.program) {
        if program.contains('/') {
            *program = folder.join(&*program).to_string_lossy().into_owned();
        }
    }
    Ok(definitions)
}

pub fn parse(text: &str) -> Result<BTreeMap<String, Definition>, String> {
    match toml::from_str::<Versioned>(text).map_err(|error| error.to_string())?.version {
        Some(VERSION) => {}
        Some(other) => {
            return Err(format!("version {other} is not known; we read version {VERSION}"));
        }
        None => return Err(format!("the file must start with `version = {VERSION}`")),
    }
    let file: DefinitionFile = toml::from_str(text).map_err(|error| error.to_string())?;
    for (name, definition) in &file.solver {
        definition.validate().map_err(|problem| format!("solver `{name}` {problem}"))?;
    }
    Ok(file.solver)
}

impl Definition {
    fn validate(&self) -> Result<(), &'static str> {
        if self.threads == Some(0) {
            return Err("needs at least one thread");
        }
        match (&self.deferent, self.program.is_empty()) {
            (Some(_), true) => Ok(()),
            (Some(_), false) => Err("has both `deferent` and `program`; give one of them"),
            (None, true) => Err("needs `program` or `deferent`"),
            _ if self.reads.is_empty() => Err("needs `reads`, the file extensions that it reads"),
            _ if !self.mentions("model") && !self.mentions("link") => {
                Err("is never given the problem; put {model} or {link} in `arguments`")
            }
            _ if self.safe.is_empty() && self.not_safe.is_empty() => {
                Err("needs `safe` or `unsafe`, to tell what it answered")
            }
            _ => Ok(()),
        }
    }

    pub fn mentions(&self, placeholder: &str) -> bool {
        let marker = format!("{{{placeholder}}}");
        self.arguments.iter().any(|argument| argument.contains(&marker))
    }

    /// The absolute path of the program.
    pub fn locate(&self) -> Result<PathBuf, String> {
        let search_path = std::env::var_os("PATH").unwrap_or_default();
        let places = |name: &String| -> Vec<PathBuf> {
            if name.contains('/') {
                return vec![name.into()];
            }
            std::env::split_paths(&search_path).map(|folder| folder.join(name)).collect()
        };
        let found = self.program.iter().flat_map(places).find(|path| is_executable(path));
        found
            .and_then(|path| std::path::absolute(path).ok())
            .ok_or_else(|| format!("no program was found at {}", self.program.join(" or ")))
    }

    /// The command to run in `folder`, with no shell in between.
    pub fn command(&self, program: &Path, folder: &Path, values: &[(&str, &str)]) -> Command {
        let about_one_property = values.iter().any(|(name, _)| *name == "property");
        let extra = if about_one_property { &self.property_arguments[..] } else { &[] };
        let mut command = Command::new(program);
        command.args(self.arguments.iter().chain(extra).map(|text| fill_in(text, values)));
        command.envs(&self.environment).current_dir(folder);
        command
    }

    pub fn answer(&self, run: &Finished) -> Reply {
        if run.exit_code.is_none() {
            return Reply::Failed(run.describe_failure());
        }
        // A script of several commands may print a later command's success after a counterexample.
        if self.not_safe.seen_in(run) {
            Reply::Unsafe
        } else if self.safe.seen_in(run) {
            Reply::Safe
        } else if self.unknown.seen_in(run) || run.exit_code == Some(0) {
            Reply::Unknown
        } else {
            Reply::Failed(run.describe_failure())
        }
    }
}

fn is_executable(path: &Path) -> bool {
    path.metadata().is_ok_and(|data| data.is_file() && data.permissions().mode() & 0o111 != 0)
}

/// Replaces placeholders in one pass, so that braces in a file's name stay as they are.
fn fill_in(template: &str, values: &[(&str, &str)]) -> String {
    let mut pieces = template.split('{');
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once('}').filter(|(name, _)| PLACEHOLDERS.contains(name)) {
            Some((name, rest)) => {
                filled += values.iter().find(|(key, _)| *key == name).map_or("", |pair| pair.1);
                filled += rest;
            }
            None => filled.extend(["{", piece]),
        }
    }
    filled
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn braces_in_a_value_are_not_filled_in_again() {
        let values = [("model", "a{link}.aig"), ("link", "b")];
        assert_eq!(fill_in("{x} {model}; {link}{", &values), "{x} a{link}.aig; b{");
    }

    #[test]
    fn faulty_definitions_are_explained() {
        for (text, expected) in [
            ("[solver.a]", "version = 1"),
            ("version = 2", "version 2"),
            ("version = 1\n[solver.a]\nprogramme = []", "line 3"),
            ("version = 1\n[solver.a]\nprogram = ['a']\nreads = ['aig']", "{model}"),
        ] {
            let problem = parse(text).unwrap_err();
            assert!(problem.contains(expected), "{problem}");
        }
    }
}
