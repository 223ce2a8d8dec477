//! `deferent export`.

use std::path::{Path, PathBuf};

use deferent_core::{Diagnostic, Numbers, Place, Registry, System};
use deferent_frontends::aiger::Encoding;
use deferent_frontends::vmt;

use super::circuit::{Circuit, Format};
use super::{asked_system, encoding_of, extension};
use crate::exit::{Exit, Failure};
use crate::options::{ModelArgs, QuestionArgs};
use crate::output;
use crate::problem::Problem;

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

pub(crate) fn run(args: &ExportArgs, registry: &Registry) -> Result<Exit, Failure> {
    output::check_targets(&args.model.model, [&args.output])?;
    let questions = args.questions.questions(&args.model.model)?;
    let problem = Problem::new(args.model.load(registry, Numbers::Ideal)?, &questions)?;
    problem.system.warnings.iter().for_each(output::warn);
    problem.system.notes.iter().for_each(|note| output::tell("note", note));
    if problem.goals.is_empty() {
        output::warn("the file has no property: give one with -p");
    }
    let (bytes, _) = export(asked_system(&problem), &args.output)?;
    output::write_file(&args.output, &bytes).map(|()| Exit::PROVED)
}

/// What a file called `path` should hold, and the circuit if it is one.
pub(crate) fn export(
    system: System,
    path: &Path,
) -> Result<(Vec<u8>, Option<Circuit>), Diagnostic> {
    if let Some(format) = Format::of_model(path) {
        let circuit = Circuit::new(system, format, &[])?;
        return Ok((
            circuit.to_file(encoding_of(path).unwrap_or(Encoding::Binary))?,
            Some(circuit),
        ));
    }
    let text = match extension(path).as_str() {
        "vmt" => vmt::write_vmt(&system)?,
        "smt2" => vmt::write_horn(&system)?,
        _ => {
            let message = "the name should end in .aig, .aag, .btor2, .vmt or .smt2";
            return Err(Diagnostic::at(Place::whole_file(path), message));
        }
    };
    Ok((text.into_bytes(), None))
}
