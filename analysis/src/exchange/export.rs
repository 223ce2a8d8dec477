//! A model and its properties, for another checker.

use std::path::Path;

use deferent_core::{Diagnostic, Place, System};
use deferent_frontends::aiger::Encoding;
use deferent_frontends::vmt;

use super::circuit::{Circuit, Format};
use super::{Written, encoding_of, extension};
use crate::problem::{Bounds, Problem, Target};

pub(crate) fn problem(problem: &Problem, path: &Path) -> Result<Written, Diagnostic> {
    let mut written = Written::of(export(problem.asked_system(), path)?.0);
    written.notes.clone_from(&problem.system.notes);
    let is_left_out = |position: usize| {
        problem.goals.iter().any(|goal| goal.is_aside && goal.target == Target::Safety(position))
    };
    for bound in Bounds::of(&problem.system).list {
        if is_left_out(bound.position) {
            written
                .notes
                .push(format!("the file may differ from the model: {}", bound.reason(None)));
        }
    }
    Ok(written)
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
