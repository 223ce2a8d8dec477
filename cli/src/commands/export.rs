//! `deferent export`.

use std::path::PathBuf;

use deferent_analysis::{Error, Limits, Session};
use deferent_core::{Numbers, Registry};

use crate::exit::Exit;
use crate::options::{ModelArgs, QuestionArgs};
use crate::{destinations, output};

const EXAMPLES: &str = "\
Examples:
  deferent export model.xml -p 'Ramp.output >= 0' -o model.vmt
  deferent export model.xml --numbers machine -o model.btor2
  deferent export circuit.btor2 -o circuit.aig";

/// Write a model and its properties for another checker
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct ExportArgs {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    questions: QuestionArgs,
    /// Its ending picks the format: .aig, .aag, .btor2, .vmt, or .smt2 for Horn clauses
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub(crate) fn run(args: &ExportArgs, registry: &Registry) -> Result<Exit, Error> {
    let session = Session::new(registry, Limits::default());
    let problem = args.model.load(&session, Numbers::Ideal)?.ask(&args.questions.questions())?;
    destinations::check(problem.files(), [&args.output])?;
    if problem.system().properties.is_empty() && problem.system().justice.is_empty() {
        output::warn("the file has no property: give one with -p");
    }
    destinations::save(&args.output, &session.export(&problem, &args.output)?)?;
    Ok(Exit::PROVED)
}
