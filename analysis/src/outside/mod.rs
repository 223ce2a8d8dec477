//! Programs other than this one: how they are described, run under limits and understood.

#![expect(missing_docs, reason = "only the benchmark runner uses this from outside")]

pub mod definition;
mod engine;
pub mod process;

use std::path::Path;

use deferent_core::Source;

pub(crate) use engine::Outsiders;

/// Reads a text file of settings or problem names.
pub fn read_text(path: &Path) -> Result<String, String> {
    Ok(Source::read(path).map_err(|error| error.to_string())?.text().to_owned())
}
