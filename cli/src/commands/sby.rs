//! `deferent sby`: an engine for SymbiYosys.
//!
//! SymbiYosys knows a fixed list of engines, but lets the user say which program each one is. So
//! this takes the options that it gives to rIC3 and to btormc, and answers in their words.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Parser;
use deferent_analysis::{
    CheckOptions, Error, Finding, Observer, Questions, Report, Session, Verdict,
};
use deferent_core::{Frontend, LoadOptions, Registry};
use deferent_frontends::aiger::Aiger;

use crate::exit::Exit;
use crate::options::SearchArgs;
use crate::{output, signals};

const EXAMPLES: &str = "\
Examples:
  sby --rIC3 'deferent sby' design.sby       with `aiger rIC3` or `btor rIC3` under [engines]
  sby --btormc 'deferent sby' design.sby     with `btor btormc`, also in cover mode";

/// Run as an engine of SymbiYosys, in the place of rIC3 or btormc
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct SbyArgs {
    /// What SymbiYosys gives that engine, and the search options of `check`
    #[arg(required = true, trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

#[derive(Parser)]
#[command(name = "deferent sby", no_binary_name = true)]
struct Call {
    model: PathBuf,
    /// The last step of a bounded check
    #[arg(long)]
    end: Option<usize>,
    /// Only btormc is given this: 0 asks for a run to each property, as cover mode needs
    #[arg(long)]
    stop_first: Option<u8>,
    #[command(flatten)]
    search: SearchArgs,
}

impl Call {
    fn parse_from_sby(arguments: &[OsString]) -> Result<Call, Error> {
        let (mut given, mut kept) = (arguments.iter(), Vec::new());
        while let Some(argument) = given.next() {
            match argument.to_str() {
                Some("--witness") => {}
                Some("-v") => drop(given.next()),
                Some("-kmax") => kept.push("--end".into()),
                Some("-kmin") => return Err(Error::input("the option `skip` is not supported")),
                _ => kept.push(argument.clone()),
            }
        }
        let mut call =
            Call::try_parse_from(kept).map_err(|usage| Error::input(usage.to_string()))?;
        if call.end.is_some() {
            // Another engine could find a run beyond the bound, which must not count.
            (call.search.bound, call.search.engines) = (call.end, vec!["bmc".to_owned()]);
        }
        Ok(call)
    }

    /// Whether no run within the bound, or none at all, breaks the property.
    fn has_passed(&self, finding: &Finding) -> bool {
        match finding.verdict() {
            Verdict::Unknown => self.end.is_some() && finding.depth() >= self.end,
            verdict => verdict == Verdict::Proved && !finding.is_claimed(),
        }
    }
}

/// Ends the search at the first counterexample, which decides the whole file.
struct FirstFailure(Option<Arc<AtomicBool>>);

impl Observer for FirstFailure {
    fn decided(&mut self, finding: &Finding) {
        if let (Some(stop), Some(_)) = (&self.0, finding.trace()) {
            stop.store(true, Ordering::Relaxed);
        }
    }
}

pub(crate) fn run(args: &SbyArgs, registry: &Registry) -> Result<Exit, Error> {
    let call = Call::parse_from_sby(&args.arguments)?;
    let stop = Arc::new(AtomicBool::new(false));
    let session = Session::new(registry, call.search.limits().cancel(stop.clone().into()));
    let problem = session.load(&call.model, &LoadOptions::default())?.ask(&Questions::default())?;
    if !problem.system().justice.is_empty() {
        return Err(Error::input("the mode `live` is not supported; use `deferent check`"));
    }
    let count = problem.system().properties.len();
    let wants_all = call.stop_first == Some(0);
    let (mut witnesses, mut is_open) = (Vec::new(), false);
    if count > 0 {
        signals::stop_on_signals(&stop);
        let mut options = CheckOptions::default();
        (options.advice, options.tables) = (false, false);
        let report =
            session.check(&problem, &options, &mut FirstFailure((!wants_all).then_some(stop)))?;
        if let Some(error) = report.internal_errors.first() {
            return Err(Error::internal(error.clone()));
        }
        let failed = report.findings.iter().filter(|finding| finding.trace().is_some());
        for finding in failed.take(if wants_all { count } else { 1 }) {
            witnesses.push(witness(&session, &report, finding)?);
        }
        let is_undecided =
            |finding: &Finding| finding.trace().is_none() && !call.has_passed(finding);
        is_open = (wants_all || witnesses.is_empty()) && report.findings.iter().any(is_undecided);
    }
    // In a bounded check SymbiYosys takes "unknown" for a pass, so there it must get no answer.
    if is_open && call.end.is_some() {
        output::tell("error", "the search stopped before it reached the depth");
        return Ok(Exit::UNDECIDED);
    }
    let (text, exit) = answer(&call, count, &witnesses.concat(), is_open);
    output::print(&text).map(|()| exit)
}

fn witness(session: &Session, report: &Report, finding: &Finding) -> Result<String, Error> {
    let mut alone = report.clone();
    alone.findings = vec![finding.clone()];
    let written = session.competition_answer(&alone, true)?;
    Ok(String::from_utf8_lossy(&written.bytes.unwrap_or_default()).into_owned())
}

/// What the engine that we stand in for would print, and its exit code.
fn answer(call: &Call, count: usize, witnesses: &str, is_open: bool) -> (String, Exit) {
    if call.stop_first.is_some() {
        let text =
            format!("calling BMC on {count} properties\n{witnesses}deleting model checker:\n");
        return (text, Exit::PROVED);
    }
    let is_aiger = Aiger.reads(&call.model);
    match (witnesses, is_open) {
        ("", true) => (if is_aiger { "2\n" } else { "UNKNOWN\n" }.to_owned(), Exit(30)),
        ("", false) => (if is_aiger { "0\n" } else { "UNSAT\n" }.to_owned(), Exit(20)),
        _ => (witnesses.to_owned(), Exit(10)),
    }
}
