//! `deferent settle`.

mod analysis;
mod print;
mod single;

use deferent_core::watch::{Watch, WatchOptions};
use deferent_core::{Diagnostic, Numbers, Rational, Registry, SignalId, System};

use crate::check::vacuity;
use crate::exit::{Exit, Failure};
use crate::options::{ModelArgs, SearchArgs, assumptions, parse_amount};
use crate::output;
use crate::problem::{Problem, Questions, abstractions_in_cone, refuse};
use crate::table::variable_as_signal;
use analysis::{Analysis, Conclusion};

const EXAMPLES: &str = "\
Examples:
  deferent settle loop.xml --signal Sum.output --abs 0.001
  deferent settle loop.xml --signal Sum.output --abs 0.001 --set gain=1.5 --window 10

Exit codes: 0 it always settles, 1 some run does not, 3 undecided";

#[derive(clap::Args)]
#[command(next_help_heading = "Settling")]
pub(crate) struct WatchArgs {
    /// Watch this signal and everything that influences it
    #[arg(long, value_name = "NAME", num_args = 1..)]
    pub signal: Vec<String>,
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
    pub window: Option<u32>,
    /// Arm the watch anew whenever this signal is present and neither false nor zero
    #[arg(long, value_name = "SIGNAL", requires = "signal")]
    reset: Option<String>,
}

impl WatchArgs {
    pub fn options(&self, system: &mut System) -> Result<WatchOptions, Diagnostic> {
        let mut options = WatchOptions::default();
        for name in &self.signal {
            options.signals.push(find_signal(system, name)?);
        }
        options.reset = self.reset.as_deref().map(|name| find_signal(system, name)).transpose()?;
        options.subsystem.clone_from(&self.subsystem);
        options.quiet = self.quiet;
        options.absolute.clone_from(&self.abs);
        options.relative.clone_from(&self.rel);
        options.floor = self.floor.clone().unwrap_or(Rational::ZERO);
        Ok(options)
    }
}

/// The signal of this name. A variable becomes one.
fn find_signal(system: &mut System, name: &str) -> Result<SignalId, Diagnostic> {
    let name = &name.replace('`', "");
    let position = system.signals.iter().position(|s| s.name == *name || s.column_name() == *name);
    let variable = system.variables().find(|&var| system.terms.name(var) == name);
    match (position, variable) {
        (Some(position), _) => Ok(SignalId(position)),
        (None, Some(var)) => Ok(system.add_signal(variable_as_signal(system, var))),
        (None, None) => Err(Diagnostic::new(format!("the model has no signal named `{name}`"))
            .suggesting(name, system.signals.iter().map(|signal| &signal.name))),
    }
}

/// Prove that the transients of part of a model always end, and by when
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("signal", |signal| signal.required(true)))]
pub(crate) struct SettleArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// Consider only runs in which this holds in every tick
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    assume: Vec<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    watch: WatchArgs,
}

pub(crate) fn run(args: &SettleArgs, registry: &Registry) -> Result<Exit, Failure> {
    let search = args.search.search(registry)?;
    let mut system = args.model.load(registry, Numbers::Ideal)?;
    system.warnings.iter().for_each(output::warn);
    system.declared.clear();
    system.properties.clear();
    system.justice.clear();
    let questions = Questions { statements: assumptions(&args.assume)?, ..Questions::default() };
    let mut problem = Problem::new(system, &questions)?;
    let options = args.watch.options(&mut problem.system)?;
    let watch = Watch::add(&mut problem.system, &options)?;
    refuse(abstractions_in_cone(&problem.system, [watch.settled]))?;
    problem.system.finish().map_err(|error| Failure::internal(error.message))?;

    search.stop_on_interrupt();
    let (system, window) = (&problem.system, args.watch.window);
    let analysis = Analysis { system, watch: &watch, options: &options, window, search: &search };
    let conclusion = match vacuity::contradiction(&problem, &search) {
        Some(reason) => Conclusion::Unknown { reason, unsettled_after: None },
        None => analysis.conclude(),
    };
    let settles = matches!(conclusion, Conclusion::Settles(_));
    let warnings = Vec::from_iter(settles.then(|| vacuity::dead_end(&problem, &search)).flatten());
    if args.json {
        output::print_json(print::json(&analysis, &conclusion, &warnings))?;
    } else {
        output::print(&print::text(&analysis, &conclusion))?;
    }
    warnings.iter().for_each(output::warn);
    match (search.internal_errors().first(), conclusion) {
        (Some(error), _) => Err(Failure::internal(error)),
        (None, Conclusion::Settles(_)) => Ok(Exit::PROVED),
        (None, Conclusion::Unknown { .. }) => Ok(Exit::UNDECIDED),
        (None, _) => Ok(Exit::FALSIFIED),
    }
}
