//! `deferent settle`.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use deferent_analysis::{Conclusion, Error, Session};
use deferent_core::{Numbers, Registry};

use crate::exit::Exit;
use crate::options::{ModelArgs, SearchArgs, WatchArgs};
use crate::report::settle;
use crate::{output, signals};

const EXAMPLES: &str = "\
Examples:
  deferent settle loop.xml --signal Sum.output --abs 0.001
  deferent settle loop.xml --signal Sum.output --abs 0.001 --set gain=1.5 --window 10

Exit codes: 0 it always settles, 1 some run does not, 3 undecided";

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

pub(crate) fn run(args: &SettleArgs, registry: &Registry) -> Result<Exit, Error> {
    let stop = Arc::new(AtomicBool::new(false));
    let session = Session::new(registry, args.search.limits().cancel(stop.clone().into()));
    let options = args.watch.options().expect("the parser requires a signal");
    let model = args.model.load(&session, Numbers::Ideal)?;
    signals::stop_on_signals(&stop);
    let report = session.settle(model, &options, &args.assume)?;
    if args.json {
        output::print_json(settle::json(&report))?;
    } else {
        output::print(&settle::text(&report, &options))?;
    }
    report.warnings.iter().for_each(output::warn);
    match (report.internal_errors.first(), report.conclusion) {
        (Some(error), _) => Err(Error::internal(error)),
        (None, Conclusion::Settles(_)) => Ok(Exit::PROVED),
        (None, Conclusion::Never { .. } | Conclusion::Diverges(_)) => Ok(Exit::FALSIFIED),
        (None, _) => Ok(Exit::UNDECIDED),
    }
}
