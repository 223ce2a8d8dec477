//! The files that a command writes: each whole or not at all, and none over another.

use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use deferent_analysis::{Error, Written};
use deferent_core::{Diagnostic, Place};

use crate::output;

/// What a path stands for, whatever links lead to it.
#[derive(PartialEq, Eq)]
enum Identity {
    File {
        device: u64,
        inode: u64,
    },
    /// It does not exist yet.
    Name(PathBuf),
}

impl Identity {
    /// `None` for a pipe or a device, which any number of outputs may share.
    fn of(path: &Path) -> Option<Identity> {
        if let Ok(found) = path.metadata() {
            return found
                .is_file()
                .then(|| Identity::File { device: found.dev(), inode: found.ino() });
        }
        let whole = std::path::absolute(path).ok()?;
        Some(Identity::Name(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?)))
    }
}

/// Refuses, before any work is done, outputs that cannot be written or that would replace an
/// input or each other.
pub(crate) fn check(
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    outputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<(), Diagnostic> {
    let inputs: Vec<Identity> =
        inputs.into_iter().filter_map(|p| Identity::of(p.as_ref())).collect();
    let mut earlier = Vec::new();
    for path in outputs {
        let path = path.as_ref();
        let has_folder =
            std::path::absolute(path).is_ok_and(|p| p.parent().is_some_and(Path::is_dir));
        let problem = match Identity::of(path) {
            _ if path.is_dir() => "this is a folder",
            _ if !has_folder => "its folder does not exist",
            Some(file) if inputs.contains(&file) => "it is also the model, or another input",
            Some(file) if earlier.contains(&file) => "it is also another output",
            file => {
                earlier.extend(file);
                continue;
            }
        };
        let message = format!("cannot write this file: {problem}");
        return Err(Diagnostic::at(Place::whole_file(path), message));
    }
    Ok(())
}

/// Writes the file if there is one, and tells its notes.
pub(crate) fn save(path: &Path, written: &Written) -> Result<(), Error> {
    written.notes.iter().for_each(|note| output::tell("note", note));
    written.bytes.as_ref().map_or(Ok(()), |bytes| write_file(path, bytes))
}

/// Writes the whole file, or leaves what was there.
pub(crate) fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    replace(path, bytes).map_err(|error| {
        Diagnostic::at(Place::whole_file(path), format!("cannot write this file: {error}")).into()
    })
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = path.metadata().ok();
    // A pipe or a device must be written to, not replaced.
    if path.starts_with("/dev/fd")
        || path == "/dev/stdout"
        || existing.as_ref().is_some_and(|e| !e.is_file())
    {
        return std::fs::write(path, bytes);
    }
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let mut draft = tempfile::Builder::new()
        .permissions(existing.map_or(PermissionsExt::from_mode(0o666), |file| file.permissions()))
        .tempfile_in(target.parent().unwrap_or(&target))
        .map_err(|error| io::Error::from(error.kind()))?;
    draft.as_file_mut().write_all(bytes)?;
    draft.persist(&target).map(drop).map_err(|refusal| refusal.error)
}
