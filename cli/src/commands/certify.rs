//! `deferent certify`.

use std::path::PathBuf;

use deferent_analysis::{Error, Evidence, Finding, Limits, Report, Session, Verdict};
use deferent_core::{Numbers, Registry};

use crate::exit::Exit;
use crate::options::{ModelArgs, QuestionArgs};
use crate::output::{self, printable};
use crate::report;

const EXAMPLES: &str = "\
Examples:
  deferent certify model.xml proof.json
  deferent certify model.xml proof.json -p 'Ramp.output >= 0'
  deferent certify circuit.aig witness.aiw

Exit codes: 0 the proof holds, 1 the counterexample replays, 2 bad input, 3 the evidence is refused";

/// Check a stored trace or certificate against a model
///
/// Deferent's own files remember the properties and options of their check. These apply unless
/// the command line has properties or assumptions.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct CertifyArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// A trace or certificate of Deferent's, an AIGER or BTOR2 witness, or a witness circuit
    evidence: PathBuf,
    #[command(flatten)]
    questions: QuestionArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &CertifyArgs, registry: &Registry) -> Result<Exit, Error> {
    let evidence = Evidence::read(&args.evidence)?;
    let (mut options, mut questions) =
        (args.model.options(Numbers::Ideal), args.questions.questions());
    evidence.complete(&args.model.model, &mut options, &mut questions);
    options.numbers = args.model.numbers.unwrap_or(options.numbers);
    let session = Session::new(registry, Limits::default());
    let problem = session.load(&args.model.model, &options)?.ask(&questions)?;
    let report = session.certify(&problem, &evidence)?;
    output::print(&if args.json { report::json(&report) } else { text(&report) })?;
    report.warnings.iter().for_each(output::warn);
    report.internal_errors.iter().for_each(|error| output::tell("internal error", error));
    // One counterexample that replays does not excuse another that does not.
    let is_refused = report.count(Verdict::Unknown) > 0;
    Ok(if is_refused { Exit::UNDECIDED } else { Exit::of_report(&report) })
}

fn text(report: &Report) -> String {
    let verdict =
        |found: &Finding| format!("{:<10} {}: {}", found.verdict(), found.name(), how(found));
    let mut lines: Vec<String> = report.findings.iter().map(verdict).collect();
    let (system, assumptions) = (report.problem.system(), report.problem.assumptions());
    lines.extend(assumptions.iter().map(|assumed| format!("assuming {}", assumed.name)));
    lines.extend(system.numbers.map(|numbers| format!("with {numbers} numbers")));
    lines.extend(system.notes.iter().cloned());
    lines.iter().map(|line| format!("{}\n", printable(line))).collect()
}

fn how(finding: &Finding) -> String {
    match (finding.reason(), finding.trace(), finding.loop_start) {
        (Some(reason), ..) => reason.to_owned(),
        (None, None, _) => "the proof holds".to_owned(),
        (None, Some(_), Some(start)) => format!("the run replays, and loops back to tick {start}"),
        (None, Some(run), None) => format!("the run replays, up to tick {}", run.steps.len() - 1),
    }
}
