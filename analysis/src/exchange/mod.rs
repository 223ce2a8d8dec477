//! What passes between Deferent and other tools, or a later run: models, traces and certificates.

pub(crate) mod certify;
pub(crate) mod circuit;
mod codec;
pub(crate) mod competition;
mod evidence;
pub(crate) mod export;
pub(crate) mod replay;
mod stored;
mod universal;
pub(crate) mod write;
pub(crate) mod writers;

use std::path::Path;

pub use evidence::Evidence;
pub(crate) use evidence::reuse;

/// The contents of a file, and what its user should know.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Written {
    /// `None` if there is nothing to write. A note then says why.
    pub bytes: Option<Vec<u8>>,
    /// Caveats of the file.
    pub notes: Vec<String>,
}

impl Written {
    fn of(bytes: impl Into<Vec<u8>>) -> Written {
        Written { bytes: Some(bytes.into()), notes: Vec::new() }
    }

    fn nothing(path: &Path, reason: &str) -> Written {
        Written { bytes: None, notes: vec![format!("{} is not written: {reason}", path.display())] }
    }
}

/// A file's ending, in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}
