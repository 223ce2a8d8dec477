//! Programs other than this one: how they are described, run under limits and understood.

pub(crate) mod definition;
pub(crate) mod engine;
pub(crate) mod process;

use std::path::Path;

use deferent_core::Source;

/// Reads a text file of settings or problem names.
pub(crate) fn read_text(path: &Path) -> Result<String, String> {
    Ok(Source::read(path).map_err(|error| error.to_string())?.text().to_owned())
}
