//! A model and its properties, for another checker.

use std::path::Path;

use deferent_core::{Content, Diagnostic, Place, Product, Registry, System};

use super::circuit::{ExportedCircuit, Format};
use super::{Written, writers};
use crate::problem::{Bounds, Problem, Target};

pub(crate) fn problem(
    problem: &Problem,
    path: &Path,
    registry: &Registry,
) -> Result<Written, Diagnostic> {
    let mut notes = problem.system.notes.clone();
    let bytes = model_file(&problem.asked_system(), path, registry, &mut notes)?;
    let mut written = Written { notes, ..Written::of(bytes) };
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

fn model_file(
    system: &System,
    path: &Path,
    registry: &Registry,
    notes: &mut Vec<String>,
) -> Result<Vec<u8>, Diagnostic> {
    let Some(writer) = registry.writer_for(Product::Model, path) else {
        let writers = registry.writers().iter().filter(|writer| writer.product() == Product::Model);
        let endings: Vec<String> =
            writers.flat_map(|w| w.extensions()).map(|e| format!(".{e}")).collect();
        let message = format!("the name should end in one of {}", endings.join(", "));
        return Err(Diagnostic::at(Place::whole_file(path), message));
    };
    writer.write(&Content::new(system), notes)
}

/// What a file called `path` should hold for an outside program, and the circuit if it is one.
pub(crate) fn export(
    system: System,
    path: &Path,
) -> Result<(Vec<u8>, Option<ExportedCircuit>), Diagnostic> {
    let bytes =
        model_file(&system, path, &writers::with_built_in(&Registry::default()), &mut Vec::new())?;
    let circuit = Format::of_model(path).map(|format| ExportedCircuit::new(system, format, &[]));
    Ok((bytes, circuit.transpose()?))
}
