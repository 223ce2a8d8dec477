//! BTOR2: word-level circuits with arrays (Niemetz, Preiner, Wolf and Biere, CAV 2018).
//!
//! A system's inputs, states and properties are those of its file, in the file's order. Words of
//! one bit are Booleans. A state without `next` is fed by an input that follows the file's own.

mod layout;
mod operators;
mod parse;
mod witness;
mod write;

use std::path::Path;

use deferent_core::{Diagnostics, Frontend, LoadOptions, Source, System};

use crate::{first_statement, hardware};
pub use witness::{read_witnesses, write_witness};
pub use write::write;

/// The frontend for `.btor2` files.
pub struct Btor2;

impl Frontend for Btor2 {
    fn name(&self) -> &str {
        "btor2"
    }

    fn summary(&self) -> &str {
        "word-level circuits with arrays, in BTOR2"
    }

    fn extensions(&self) -> &[&str] {
        &["btor2", "btor"]
    }

    fn recognises(&self, start: &str) -> bool {
        first_statement(start).starts_with(|c: char| c.is_ascii_digit())
    }

    fn load(&self, path: &Path, options: &LoadOptions) -> Result<System, Diagnostics> {
        hardware::refuse_overrides(path, options)?;
        let source = Source::read(path)?;
        Ok(match &options.free[..] {
            [] => parse::parse(&source)?,
            free => parse::parse_with_cuts(&source, free)?,
        })
    }
}

/// The name of the input that feeds a state without `next`. No BTOR2 symbol holds a blank.
fn feeder_name(state: &str) -> String {
    format!("next {state}")
}
