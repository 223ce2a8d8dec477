//! AIGER 1.9, ASCII and binary, with the reset functions of HWMCC 2025.
//!
//! A system's inputs, states and properties are those of its file, in the file's order.
//! Everything that writes or checks here takes a system whose terms are all Boolean.

mod circuit;
mod cuts;
mod parse;
mod ranking;
mod renumber;
mod witness;
mod witness_circuit;
mod write;
mod yosys;

use std::path::Path;

use deferent_core::{Diagnostics, Frontend, LoadOptions, Source, System};

use crate::hardware;
pub use ranking::{Rank, write_ranked_witness_circuit};
pub use witness::{read_witnesses, write_witness};
pub use witness_circuit::{WitnessCircuit, write_witness_circuit};
pub use write::{Encoding, write};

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

    fn recognises(&self, start: &str) -> bool {
        ["aig ", "aag "].iter().any(|magic| start.trim_start().starts_with(magic))
    }

    fn load(&self, path: &Path, options: &LoadOptions) -> Result<System, Diagnostics> {
        hardware::refuse_overrides(path, options)?;
        let circuit = parse::parse(path, &Source::read_bytes(path)?)?;
        Ok(circuit.with_cuts(path, &options.free)?)
    }
}
