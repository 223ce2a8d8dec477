//! Transition systems in SMT-LIB: VMT-LIB and linear Horn clauses, read and written.

mod annotated;
mod floats;
mod horn;
mod print;
mod reader;
mod relation;
mod syntax;
#[cfg(test)]
mod tests;
mod theory;
mod write;

use std::path::Path;

use deferent_core::{Diagnostic, Diagnostics, Frontend, LoadOptions, Place, Source, System};

use crate::first_statement;
pub use horn::model::{asks_for_satisfiability, write_model};
use syntax::Script;
pub use write::{write_certificate, write_horn, write_vmt};

/// The reader of VMT-LIB and of linear Horn clauses.
pub struct Vmt;

impl Frontend for Vmt {
    fn name(&self) -> &str {
        "vmt"
    }

    fn summary(&self) -> &str {
        "VMT-LIB transition systems and linear Horn clauses in SMT-LIB"
    }

    fn extensions(&self) -> &[&str] {
        &["vmt", "smt2"]
    }

    fn recognises(&self, start: &str) -> bool {
        first_statement(start).starts_with('(')
    }

    fn load(&self, path: &Path, options: &LoadOptions) -> Result<System, Diagnostics> {
        if let Some((name, _)) = options.overrides.first() {
            let message = format!("`{name}` cannot be set: this format has no parameters");
            return Err(Diagnostic::at(Place::whole_file(path), message).into());
        }
        Ok(read(&Source::read(path)?)?)
    }
}

/// The content decides the dialect, since both come under either ending.
fn read(source: &Source) -> Result<System, Diagnostic> {
    let script = Script::parse(source)?;
    let whole_file = Place::whole_file(source.path());
    let is_horn = horn::is_dialect_of(&script);
    let mut system = if is_horn { horn::read(&script)? } else { annotated::read(&script)? };
    if !is_horn
        && system.states.is_empty()
        && system.properties.is_empty()
        && system.justice.is_empty()
    {
        return Err(Diagnostic::at(whole_file, "this file holds no transition system").with_note(
            "VMT-LIB marks one with `:next`, and Horn clauses start with `(set-logic HORN)`",
        ));
    }
    system.name = Source::unpacked_name(source.path())
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    system.finish().map_err(|error| Diagnostic::at(whole_file, error.message))?;
    Ok(system)
}
