//! The groups of options that several commands share.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use deferent_analysis::{Error, Limits, Model, Questions, Session, SettleOptions};
use deferent_core::property::parse_decimal;
use deferent_core::{LoadOptions, Numbers, Rational};

use crate::output;

/// A year: longer limits would overflow the clock, and mean nothing more.
const MAX_SECONDS: f64 = 365.0 * 86_400.0;

#[derive(clap::Args, Clone, Debug, Default)]
pub(crate) struct ModelArgs {
    /// The model's file, or - for standard input; `deferent plugins` lists the formats
    pub model: PathBuf,
    /// Give a parameter another value; `?` leaves it symbolic
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_setting, help_heading = "Model")]
    pub set: Vec<(String, String)>,
    /// Cut this signal from its source: it takes any value, or is absent, in each tick
    #[arg(long, value_name = "SIGNAL", help_heading = "Model")]
    pub free: Vec<String>,
    /// Take just this composite, machine or X part, with free inputs
    #[arg(long, value_name = "PATH", help_heading = "Model")]
    pub component: Option<String>,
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
    /// Replace differential equations by Euler steps of this length
    #[arg(long, value_name = "TIME", value_parser = parse_step, help_heading = "Model")]
    pub step: Option<Rational>,
}

impl ModelArgs {
    /// Reads the model with `default` numbers unless the user chose, and tells its warnings.
    pub fn load(&self, session: &Session, default: Numbers) -> Result<Model, Error> {
        let model = session.load(&self.model, &self.options(default))?;
        model.system().warnings.iter().for_each(output::warn);
        Ok(model)
    }

    pub fn options(&self, default: Numbers) -> LoadOptions {
        let mut options = LoadOptions::default();
        options.numbers = self.numbers.unwrap_or(default);
        options.overrides.clone_from(&self.set);
        options.free = self.free.iter().map(|name| name.replace('`', "")).collect();
        options.component = self.component.as_ref().map(|path| path.replace('`', ""));
        options.class_path.clone_from(&self.class_path);
        options.abstract_unknown = self.abstract_unknown;
        options.overflow = self.overflow;
        options.step.clone_from(&self.step);
        options.continuous = true;
        options
    }
}

#[derive(clap::Args, Clone, Debug, Default)]
pub(crate) struct QuestionArgs {
    /// An invariant, or `lemma X`, `reach X`, `eventually X` or `leads_to X, Y`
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
    /// Read a circuit's bad states as `reach` properties, as Yosys writes cover statements
    #[arg(long)]
    pub covers: bool,
}

impl QuestionArgs {
    pub fn questions(&self) -> Questions {
        let questions = self.property.iter().fold(Questions::default(), Questions::property);
        let questions = self.props.iter().fold(questions, Questions::property_file);
        let questions = self.assume.iter().fold(questions, Questions::assume);
        self.only.iter().fold(questions, Questions::only).covers(self.covers)
    }
}

#[derive(clap::Args, Clone, Debug, Default)]
pub(crate) struct SearchArgs {
    /// The engines that race, each with any options as in ic3:ctg=off [default: all]
    #[arg(short, long, value_name = "NAMES", value_delimiter = ',', help_heading = "Search")]
    pub engines: Vec<String>,
    /// Race the lanes of this TOML file; `deferent plugins --portfolio` prints the default one
    #[arg(long, value_name = "FILE", conflicts_with = "engines", help_heading = "Search")]
    pub portfolio: Option<PathBuf>,
    /// Seed the random choices of the engines [default: 0]
    #[arg(long, value_name = "N", help_heading = "Search")]
    pub seed: Option<u64>,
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
    /// Starts the clock, so that reading the model counts toward `-t`.
    pub fn limits(&self) -> Limits {
        let mut limits = self.engines.iter().fold(Limits::default(), Limits::engine);
        if let Some(path) = &self.portfolio {
            limits = limits.portfolio(path);
        }
        if let Some(threads) = self.threads {
            limits = limits.threads(threads.into());
        }
        if let Some(timeout) = self.timeout {
            limits = limits.deadline(Instant::now() + timeout);
        }
        if let Some(bound) = self.bound {
            limits = limits.bound(bound);
        }
        if let Some(memory) = self.memory {
            limits = limits.memory(memory);
        }
        limits.seed(self.seed.unwrap_or(0)).certify(!self.no_certify).own_process()
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Settling")]
pub(crate) struct WatchArgs {
    /// Watch this signal and everything that influences it
    #[arg(long, value_name = "NAME", num_args = 1..)]
    signal: Vec<String>,
    /// Ignore changes outside this composite actor or part
    #[arg(long, value_name = "PATH", requires = "signal")]
    subsystem: Option<String>,
    /// Settled means this many ticks without a change
    #[arg(long, value_name = "N", default_value_t = 1, requires = "signal")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    quiet: u32,
    /// A real number that moves by at most this has not changed
    #[arg(long, value_name = "X", value_parser = parse_amount, requires = "signal")]
    abs: Option<Rational>,
    /// The same, as a fraction of the larger of its two magnitudes
    #[arg(long, value_name = "X", value_parser = parse_amount, requires = "signal")]
    rel: Option<Rational>,
    /// The relative test ignores moves up to this size
    #[arg(long, value_name = "X", value_parser = parse_amount, requires = "rel")]
    floor: Option<Rational>,
    /// A run diverges if its largest change does not shrink from one M ticks to the next
    #[arg(long, value_name = "M", requires = "signal")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    window: Option<u32>,
    /// Arm the watch anew whenever this signal is present and neither false nor zero
    #[arg(long, value_name = "SIGNAL", requires = "signal")]
    reset: Option<String>,
}

impl WatchArgs {
    /// `None` if no signal is watched.
    pub fn options(&self) -> Option<SettleOptions> {
        self.signal.first()?;
        let mut options = SettleOptions::new(&self.signal);
        options.subsystem.clone_from(&self.subsystem);
        options.quiet = self.quiet;
        options.absolute.clone_from(&self.abs);
        options.relative.clone_from(&self.rel);
        options.floor.clone_from(&self.floor);
        options.window = self.window;
        options.reset.clone_from(&self.reset);
        Some(options)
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
fn parse_amount(text: &str) -> Result<Rational, String> {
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
