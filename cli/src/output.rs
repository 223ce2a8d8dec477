//! Writing to the terminal and to files, without a panic or a half-written file.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use deferent_core::{Diagnostic, Place};

use crate::exit::Failure;

/// The version of every JSON object that a command prints.
const JSON_SCHEMA: u32 = 1;

static IS_CLOSED: AtomicBool = AtomicBool::new(false);

/// Writes to stdout. A reader that has gone away is no error: the exit code still counts.
pub(crate) fn print(text: &str) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => {
            IS_CLOSED.store(true, Ordering::Relaxed);
            Ok(())
        }
        written => {
            written.map_err(|error| Failure::input(format!("cannot write the output: {error}")))
        }
    }
}

/// Whether nobody reads stdout any more.
pub(crate) fn is_closed() -> bool {
    IS_CLOSED.load(Ordering::Relaxed)
}

/// Prints an object, with the schema's version as its first field.
pub(crate) fn print_json(mut object: serde_json::Value) -> Result<(), Failure> {
    if let Some(fields) = object.as_object_mut() {
        fields.shift_insert(0, "schema".to_owned(), JSON_SCHEMA.into());
    }
    print(&format!("{object}\n"))
}

/// Writes a line to stderr. If that fails there is nobody left to tell.
pub(crate) fn tell(label: &str, message: impl Display) {
    let text = format!("{label}: {message}");
    let lines: Vec<Cow<'_, str>> = text.lines().map(printable).collect();
    _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}

pub(crate) fn warn(message: impl Display) {
    tell("warning", message);
}

/// A model's text with its control characters spelled out, so that it cannot drive a terminal.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    let spell = |c: char| if c.is_control() { c.escape_debug().to_string() } else { c.to_string() };
    text.chars().map(spell).collect::<String>().into()
}

/// A count and its noun, such as "1 tick" or "2 ticks".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Refuses, before any work is done, outputs that cannot be written or would replace something.
pub(crate) fn check_targets<'a>(
    model: &Path,
    targets: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Diagnostic> {
    let resolved = |path: &Path| {
        path.canonicalize()
            .or_else(|_| std::path::absolute(path))
            .unwrap_or_else(|_| path.to_owned())
    };
    let mut taken = vec![resolved(model)];
    for path in targets {
        let target = resolved(path);
        let problem = if target.is_dir() {
            "this is a folder"
        } else if !target.parent().is_some_and(Path::is_dir) {
            "its folder does not exist"
        } else if taken.contains(&target) && (target.is_file() || !target.exists()) {
            "it is also the model, or another output"
        } else {
            taken.push(target);
            continue;
        };
        return Err(Diagnostic::at(
            Place::whole_file(path),
            format!("cannot write this file: {problem}"),
        ));
    }
    Ok(())
}

/// Writes the whole file, or leaves what was there.
pub(crate) fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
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
