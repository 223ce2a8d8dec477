//! AIGER 1.9, ASCII and binary, with the reset functions of HWMCC 2025.
//!
//! A system's inputs, states and properties are those of its file, in the file's order.

mod circuit;
mod parse;
mod renumber;

use std::path::Path;

use deferent_core::{Diagnostics, Frontend, LoadOptions, Source, System};

use crate::hardware;

/// The frontend for `.aig` and `.aag` files.
pub struct Aiger;

impl Frontend for Aiger {
    fn name(&self) -> &str {
        "aiger"
    }

    fn summary(&self) -> &str {
        "and-inverter graphs in AIGER 1.9, ASCII or binary"
    }

    fn extensions(&self) -> &[&str] {
        &["aig", "aag"]
    }

    fn load(&self, path: &Path, options: &LoadOptions) -> Result<System, Diagnostics> {
        hardware::refuse_overrides(path, options)?;
        Ok(parse::parse(path, &Source::read_bytes(path)?)?.to_system(path)?)
    }
}
