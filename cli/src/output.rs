//! Writing to the terminal, without a panic.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use deferent_analysis::Error;

/// The version of every JSON object that a command prints.
const JSON_SCHEMA: u32 = 1;

static IS_CLOSED: AtomicBool = AtomicBool::new(false);

/// Writes to stdout. A reader that has gone away is no error: the exit code still counts.
pub(crate) fn print(text: &str) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => {
            IS_CLOSED.store(true, Ordering::Relaxed);
            Ok(())
        }
        written => {
            written.map_err(|error| Error::input(format!("cannot write the output: {error}")))
        }
    }
}

/// Whether nobody reads stdout any more.
pub(crate) fn is_closed() -> bool {
    IS_CLOSED.load(Ordering::Relaxed)
}

/// Prints an object, with the schema's version as its first field.
pub(crate) fn print_json(object: serde_json::Value) -> Result<(), Error> {
    print(&format!("{}\n", with_schema(object)))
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

/// The object, with the schema's version as its first field.
pub(crate) fn with_schema(mut object: serde_json::Value) -> serde_json::Value {
    if let Some(fields) = object.as_object_mut() {
        fields.shift_insert(0, "schema".to_owned(), JSON_SCHEMA.into());
    }
    object
}
