//! The command line: its subcommands, and the way from arguments to an exit code.

mod certify;
mod check;
mod export;
mod inspect;
mod plugins;
mod progress;
mod ranges;
mod sby;
mod settle;
mod simulate;

use std::panic::{AssertUnwindSafe, catch_unwind};

use clap::{ArgAction, CommandFactory, FromArgMatches, Parser, Subcommand};
use deferent_analysis::{Error, on_large_stack};
use deferent_core::Registry;
use tracing::Level;

use crate::exit::Exit;
use crate::{bench, output};

const EXAMPLES: &str = "\
Examples:
  deferent check model.xml                      prove that it has no run-time fault
  deferent check model.xml -p 'Ramp.output >= 0'
  deferent inspect model.xml                    list the names that a property can use
  deferent ranges model.xml                     find proved bounds for its signals
  deferent simulate model.xml --ticks 20
  deferent settle model.xml --signal Sum.output --abs 0.001

Exit codes: 0 proved, 1 falsified, 2 bad input or usage, 3 undecided, 4 internal error";

/// Proves invariants of Ptolemy II models, X models and hardware circuits
#[derive(Parser)]
#[command(name = "deferent", after_help = EXAMPLES, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Log what the engines do, to stderr; repeat for more
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 100)]
    verbose: u8,
}

#[derive(Subcommand)]
enum Command {
    Check(Box<check::CheckArgs>),
    Simulate(Box<simulate::SimulateArgs>),
    Inspect(Box<inspect::InspectArgs>),
    Ranges(Box<ranges::RangesArgs>),
    Settle(Box<settle::SettleArgs>),
    Export(Box<export::ExportArgs>),
    Certify(Box<certify::CertifyArgs>),
    Bench(Box<bench::BenchArgs>),
    Sby(sby::SbyArgs),
    Plugins(plugins::PluginsArgs),
    /// Print the completion script for a shell
    Completions {
        shell: clap_complete::Shell,
    },
}

impl Command {
    fn run(&self, registry: &Registry) -> Result<Exit, Error> {
        match self {
            Command::Check(args) => check::run(args, registry),
            Command::Simulate(args) => simulate::run(args, registry),
            Command::Inspect(args) => inspect::run(args, registry),
            Command::Ranges(args) => ranges::run(args, registry),
            Command::Settle(args) => settle::run(args, registry),
            Command::Export(args) => export::run(args, registry),
            Command::Certify(args) => certify::run(args, registry),
            Command::Bench(args) => bench::run(args).map_err(Error::input),
            Command::Sby(args) => sby::run(args, registry),
            Command::Plugins(args) => plugins::run(args, registry),
            Command::Completions { shell } => print_completions(*shell),
        }
    }
}

/// Runs the whole command line with the frontends and engines of `registry`, and ends the process.
///
/// ```no_run
/// let registry = deferent::registry();
/// // Add engines and frontends here.
/// deferent::run_command_line(&registry)
/// ```
pub fn run_command_line(registry: &Registry) -> ! {
    on_large_stack(|| catch_unwind(AssertUnwindSafe(|| run(registry))).unwrap_or(Exit::INTERNAL))
        .leave()
}

fn run(registry: &Registry) -> Exit {
    let parsed =
        definition().try_get_matches().and_then(|found| Arguments::from_arg_matches(&found));
    let arguments = match parsed {
        Ok(arguments) => arguments,
        Err(usage) => {
            _ = usage.print();
            return if usage.use_stderr() { Exit::BAD_INPUT } else { Exit::PROVED };
        }
    };
    start_logging(arguments.verbose);
    arguments.command.run(registry).unwrap_or_else(|error| {
        let label = if error.is_internal() { "internal error" } else { "error" };
        error.diagnostics().iter().for_each(|diagnostic| output::tell(label, diagnostic));
        Exit::of_error(&error)
    })
}

fn definition() -> clap::Command {
    let version =
        format!("{} ({})", env!("CARGO_PKG_VERSION"), deferent_solvers::solver_versions());
    Arguments::command().version(&*version.leak())
}

fn start_logging(verbosity: u8) {
    let level = match verbosity {
        0 => return,
        1 => Level::INFO,
        2 => Level::DEBUG,
        _ => Level::TRACE,
    };
    let logger = tracing_subscriber::fmt().with_max_level(level).with_writer(std::io::stderr);
    let timer = tracing_subscriber::fmt::time::uptime();
    _ = logger.with_timer(timer).log_internal_errors(false).try_init();
}

fn print_completions(shell: clap_complete::Shell) -> Result<Exit, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut definition(), "deferent", &mut script);
    output::print(&String::from_utf8_lossy(&script)).map(|()| Exit::PROVED)
}
