//! The solvers of a benchmark.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, UNIX_EPOCH};

use deferent_analysis::outside::definition::{self, Definition, Signs};
use deferent_analysis::outside::process::{self, ProcessLimits};
use serde::Serialize;

use super::problem::Problem;
use super::{BenchArgs, interrupted};

const BUILT_IN: &str = include_str!("../../../benchmarks/peers/solvers.toml");
/// How long a program may take to tell its version.
const VERSION_TIME: Duration = Duration::from_secs(10);

pub(super) struct Solver {
    pub name: String,
    pub threads: usize,
    pub definition: Definition,
    pub program: PathBuf,
    /// As the program tells it. Empty if its definition does not say how to ask.
    pub version: String,
}

/// The built-in definitions, then those of the user's files and of `--config`.
pub(super) fn definitions(args: &BenchArgs) -> Result<BTreeMap<String, Definition>, String> {
    let mut known = definition::parse(BUILT_IN)?;
    for file in &args.definitions {
        known.extend(definition::read_file(file)?);
    }
    for config in &args.config {
        let (name, options) = split_config(config)?;
        let deferent = Some(options.split_whitespace().map(str::to_owned).collect());
        known.insert(name.to_owned(), Definition { deferent, ..Definition::default() });
    }
    Ok(known)
}

fn split_config(config: &str) -> Result<(&str, &str), String> {
    config.split_once('=').ok_or_else(|| format!("--config takes NAME=OPTIONS, not `{config}`"))
}

pub(super) fn select(args: &BenchArgs) -> Result<Vec<Solver>, String> {
    let known = definitions(args)?;
    let configured: Result<Vec<_>, _> = args.config.iter().map(|text| split_config(text)).collect();
    let mut names: Vec<&str> = configured?.into_iter().map(|(name, _)| name).collect();
    names.extend(args.solvers.iter().map(String::as_str));
    if names.is_empty() {
        names.push("deferent");
    }
    let mut solvers: Vec<Solver> = Vec::new();
    for name in names {
        let definition = known.get(name).ok_or_else(|| {
            let all: Vec<&str> = known.keys().map(String::as_str).collect();
            format!("no solver is called `{name}`; there are {}", all.join(", "))
        })?;
        if solvers.iter().all(|solver| solver.name != name) {
            solvers.push(Solver::new(name, definition).map_err(|why| format!("{name}: {why}"))?);
        }
    }
    Ok(solvers)
}

pub(super) fn own_program() -> Result<PathBuf, String> {
    std::env::current_exe().map_err(|error| format!("cannot find this program's file: {error}"))
}

/// Spells a configuration of ours out as the definition of a program.
fn own_definition(options: &[String], rest: &Definition) -> Definition {
    let words = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect::<Vec<_>>();
    Definition {
        arguments: [words(&["check", "{model}", "--verdicts-only"]), options.to_vec()].concat(),
        property_arguments: words(&["--only", "{property}"]),
        version_arguments: words(&["--version"]),
        threads: rest.threads.or(thread_option(options)),
        safe: Signs::exit_code(0),
        not_safe: Signs::exit_code(1),
        unknown: Signs::exit_code(3),
        ..rest.clone()
    }
}

fn thread_option(options: &[String]) -> Option<usize> {
    options.iter().enumerate().find_map(|(at, option)| {
        let value = option.strip_prefix("-j").or(option.strip_prefix("--threads"))?;
        let value = if value.is_empty() { options.get(at + 1)? } else { value };
        value.trim_start_matches('=').parse().ok()
    })
}

impl Solver {
    fn new(name: &str, definition: &Definition) -> Result<Self, String> {
        let (definition, program) = match &definition.deferent {
            Some(options) => (own_definition(options, definition), own_program()?),
            None => (definition.clone(), definition.locate()?),
        };
        // This stays out of the definition, and so of the digest: a node may have other cores.
        let default_threads = if definition.deferent.is_some() { super::cores() } else { 1 };
        Ok(Self {
            name: name.to_owned(),
            threads: definition.threads.unwrap_or(default_threads),
            version: version_of(&program, &definition.version_arguments).unwrap_or_default(),
            definition,
            program,
        })
    }

    /// A digest of all that decides a run's result.
    pub fn setup(&self, problem: &Problem, args: &BenchArgs) -> String {
        let stamp = |path: &Path| {
            let data = path.metadata().ok()?;
            Some((data.len(), data.modified().ok()?.duration_since(UNIX_EPOCH).ok()?.as_secs()))
        };
        let facts = (
            &self.definition,
            stamp(&self.program),
            stamp(&problem.path),
            args.timeout,
            args.memory,
        );
        // Without these options the digest is the one in the results that users have stored.
        match (args.cpu_timeout, args.pin, &args.validate_safe, &args.validate_unsafe) {
            (None, false, None, None) => digest(&facts),
            options => digest(&(facts, options)),
        }
    }
}

fn version_of(program: &Path, arguments: &[String]) -> Option<String> {
    arguments.first()?;
    let mut command = Command::new(program);
    command.args(arguments);
    let limits = ProcessLimits { time: Some(VERSION_TIME), ..ProcessLimits::default() };
    let printed = process::run(command, limits, &interrupted).ok()?.stdout;
    printed.lines().map(str::trim).find(|line| !line.is_empty()).map(str::to_owned)
}

/// FNV-1a, which is the same in every build.
pub(super) fn digest(facts: &impl Serialize) -> String {
    let mix = |digest: u64, &byte: &u8| (digest ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    let bytes = serde_json::to_vec(facts).unwrap_or_default();
    format!("{:016x}", bytes.iter().fold(0xcbf2_9ce4_8422_2325, mix))
}
