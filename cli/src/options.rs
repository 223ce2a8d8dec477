//! The groups of options that several commands share.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use deferent_core::property::{Statement, parse_decimal};
use deferent_core::{Diagnostic, Engine, LoadOptions, Numbers, Rational, Registry, Source, System};
use deferent_engines::RaceOptions;

use crate::exit::Failure;
use crate::problem::Questions;
use crate::search::Search;

/// A year: longer limits would overflow the clock, and mean nothing more.
const MAX_SECONDS: f64 = 365.0 * 86_400.0;

#[derive(clap::Args, Clone, Debug, Default)]
pub(crate) struct ModelArgs {
    /// The model's file; `deferent plugins` lists the formats
    pub model: PathBuf,
    /// Give a parameter another value; `?` leaves it symbolic
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_setting, help_heading = "Model")]
    pub set: Vec<(String, String)>,
    /// Where to look for MoML classes and X imports
    #[arg(long, value_name = "DIR", help_heading = "Model")]
    pub class_path: Vec<PathBuf>,
    /// How to read int and double [default: machine for simulate, else ideal]
    #[arg(long, value_parser = numbers_parser(), help_heading = "Model")]
    pub numbers: Option<Numbers>,
    /// Count 32-bit overflow as a run-time fault
    #[arg(long, help_heading = "Model")]
    pub overflow: bool,
    /// Let what cannot be modelled give any output, instead of refusing it
    #[arg(long, help_heading = "Model")]
    pub abstract_unknown: bool,
    /// The time step for dynamics that have no exact encoding
    #[arg(long, value_name = "TIME", value_parser = parse_step, help_heading = "Model")]
    pub step: Option<Rational>,
}

impl ModelArgs {
    /// Reads the model, with `default` numbers unless the user chose.
    pub fn load(&self, registry: &Registry, default: Numbers) -> Result<System, Failure> {
        let mut options = LoadOptions::default();
        options.numbers = self.numbers.unwrap_or(default);
        options.overrides.clone_from(&self.set);
        options.class_path.clone_from(&self.class_path);
        options.abstract_unknown = self.abstract_unknown;
        options.overflow = self.overflow;
        options.step.clone_from(&self.step);
        Ok(registry.load(&self.model, &options)?)
    }
}

#[derive(clap::Args, Clone, Debug, Default)]
pub(crate) struct QuestionArgs {
    /// An invariant, or `reach X`, `eventually X` or `leads_to X, Y`
    #[arg(short, long, value_name = "EXPR", allow_hyphen_values = true)]
    pub property: Vec<String>,
    /// A property file [default: the model's name with the ending .props, if there is one]
    #[arg(long, value_name = "FILE")]
    pub props: Option<PathBuf>,
    /// Consider only runs in which this holds in every tick
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub assume: Vec<String>,
    /// Check just the property of this name; b0 or j0 is a circuit's first bad or justice property
    #[arg(long, value_name = "NAME")]
    pub only: Vec<String>,
}

impl QuestionArgs {
    pub fn questions(&self, model: &Path) -> Result<Questions, Failure> {
        let given = self.property.iter().map(|text| Statement::parse(Source::new("-p", text)));
        let mut statements = given.collect::<Result<Vec<_>, _>>()?;
        statements.extend(assumptions(&self.assume)?);
        if let Some(path) = self.props.clone().or_else(|| file_beside(model)) {
            statements.extend(Statement::parse_file(Source::read(&path)?)?);
        }
        let all_faults = self.property.is_empty() && self.props.is_none();
        Ok(Questions { statements, all_faults, only: self.only.clone() })
    }
}

pub(crate) fn assumptions(texts: &[String]) -> Result<Vec<Statement>, Diagnostic> {
    texts.iter().map(|text| Statement::parse_assumption(Source::new("--assume", text))).collect()
}

fn file_beside(model: &Path) -> Option<PathBuf> {
    let candidates = [model.with_extension("props"), model.with_added_extension("props")];
    candidates.into_iter().find(|path| path.is_file())
}

#[derive(clap::Args, Clone, Debug, Default)]
pub(crate) struct SearchArgs {
    /// The engines that race [default: all]
    #[arg(short, long, value_name = "NAMES", value_delimiter = ',', help_heading = "Search")]
    pub engines: Vec<String>,
    /// How many engines run at once [default: one for each processor]
    #[arg(short = 'j', long, value_parser = clap::value_parser!(u16).range(1..), help_heading = "Search")]
    pub threads: Option<u16>,
    /// Stop after this long, and print what is known
    #[arg(short, long, value_name = "SECONDS", value_parser = parse_seconds, help_heading = "Search")]
    pub timeout: Option<Duration>,
    /// The last tick that bounded searches look at
    #[arg(long, value_name = "K", help_heading = "Search")]
    pub bound: Option<usize>,
    /// Stop at this much memory, such as 500M or 4G, and print what is known
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Search")]
    pub memory: Option<u64>,
    /// Skip the independent check of proofs
    #[arg(long, help_heading = "Search")]
    pub no_certify: bool,
}

impl SearchArgs {
    /// Starts the clock.
    pub fn search(&self, registry: &Registry) -> Result<Search, Failure> {
        let defaults = RaceOptions::default();
        let options = RaceOptions {
            threads: self.threads.map_or(defaults.threads, usize::from),
            timeout: self.timeout,
            bound: self.bound,
            memory: self.memory,
            certify: !self.no_certify,
            ..defaults
        };
        Ok(Search::new(self.chosen_engines(registry)?, registry, options))
    }

    fn chosen_engines(&self, registry: &Registry) -> Result<Vec<Arc<dyn Engine>>, Diagnostic> {
        let known: Vec<&str> = registry.engines().iter().map(|engine| engine.name()).collect();
        if let Some(wrong) = self.engines.iter().find(|name| !known.contains(&name.as_str())) {
            let error = Diagnostic::new(format!("there is no engine named `{wrong}`"));
            let error = error.suggesting(wrong, &known);
            return Err(error.with_note(format!("the engines are {}", known.join(", "))));
        }
        let is_chosen =
            |name: &str| self.engines.is_empty() || self.engines.iter().any(|e| e == name);
        Ok(registry.engines().iter().filter(|engine| is_chosen(engine.name())).cloned().collect())
    }
}

fn numbers_parser() -> impl TypedValueParser<Value = Numbers> {
    PossibleValuesParser::new(["ideal", "machine"])
        .map(|name| if name == "ideal" { Numbers::Ideal } else { Numbers::Machine })
}

fn parse_setting(text: &str) -> Result<(String, String), String> {
    let quoted = text.strip_prefix('`').and_then(|rest| rest.split_once("`="));
    let (name, value) = quoted.or(text.split_once('=')).ok_or("write it as NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

/// A decimal number that is not negative, read exactly.
pub(crate) fn parse_amount(text: &str) -> Result<Rational, String> {
    let amount = parse_decimal(text).filter(|amount| *amount >= Rational::ZERO);
    amount.ok_or_else(|| "expected a number that is not negative, such as 0.01 or 1e-6".to_owned())
}

fn parse_step(text: &str) -> Result<Rational, String> {
    let step = parse_decimal(text).filter(|step| *step > Rational::ZERO);
    step.ok_or_else(|| "expected a number above zero, such as 0.01".to_owned())
}

pub(crate) fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse::<f64>().ok().filter(|s| *s >= 0.0);
    let seconds = seconds.ok_or("expected seconds, such as 10 or 0.5")?;
    Ok(Duration::from_secs_f64(seconds.min(MAX_SECONDS)))
}

/// Bytes, with an optional K, M, G or T for powers of 1024.
pub(crate) fn parse_size(text: &str) -> Result<u64, String> {
    let lower = text.trim().to_lowercase();
    let bare = lower.strip_suffix("ib").or(lower.strip_suffix('b')).unwrap_or(&lower);
    let mut units = ['k', 'm', 'g', 't'].into_iter().zip(1..);
    let scaled = units.find_map(|(unit, power)| Some((bare.strip_suffix(unit)?, power)));
    let (number, power) = scaled.unwrap_or((bare, 0));
    let number = number.trim().parse::<f64>().ok().filter(|number| *number > 0.0);
    Ok((number.ok_or("expected a size, such as 500M or 4G")? * 1024f64.powi(power)) as u64)
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_are_read_as_people_write_them() {
        let read = ["4096", "500M", "1.5g", "2 GiB", "64kB"].map(|text| parse_size(text).unwrap());
        assert_eq!(read, [4096, 500 << 20, 3 << 29, 2 << 30, 64 << 10]);
        assert!(["", "G", "-1M", "0", "NaN", "4X"].iter().all(|text| parse_size(text).is_err()));
    }
}
