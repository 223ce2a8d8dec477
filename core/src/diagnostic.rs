//! Errors and warnings about input, with their places.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

/// A position in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub file: Arc<Path>,
    /// From 1; 0 stands for the whole file.
    pub line: u32,
    /// In characters from 1; 0 stands for the whole line.
    pub column: u32,
}

impl Place {
    pub fn whole_file(path: &Path) -> Place {
        Place { file: path.into(), line: 0, column: 0 }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.file.display())?;
        [self.line, self.column].iter().take_while(|&&n| n > 0).try_for_each(|n| write!(f, ":{n}"))
    }
}

/// One thing that is wrong with some input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    pub message: String,
    pub place: Option<Place>,
    pub notes: Vec<String>,
    /// The source line, split at the caret.
    pub(crate) excerpt: Option<Box<(String, String)>>,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Diagnostic {
        Diagnostic { message: message.into(), place: None, notes: Vec::new(), excerpt: None }
    }

    pub fn at(place: impl Into<Option<Place>>, message: impl Into<String>) -> Diagnostic {
        Diagnostic { place: place.into(), ..Diagnostic::new(message) }
    }

    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    /// Adds "did you mean" with the `known` names nearest to `wrong`, if any is near.
    #[must_use]
    pub fn suggesting<S: AsRef<str>>(
        self,
        wrong: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Diagnostic {
        let nearest = crate::nearest_names(wrong, known);
        if nearest.is_empty() {
            return self;
        }
        self.with_note(format!("did you mean `{}`?", nearest.join("`, `")))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(f, "{place}: ")?;
        }
        f.write_str(&self.message)?;
        if let Some((before, after)) = self.excerpt.as_deref() {
            write!(f, "\n  | {before}{after}\n  | {}^", " ".repeat(before.width()))?;
        }
        self.notes.iter().try_for_each(|note| write!(f, "\n  = {note}"))
    }
}

impl std::error::Error for Diagnostic {}

/// Everything that is wrong with some input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Diagnostics(pub Vec<Diagnostic>);

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Diagnostics {
        Diagnostics(vec![diagnostic])
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<String> = self.0.iter().map(Diagnostic::to_string).collect();
        f.write_str(&parts.join("\n"))
    }
}

impl std::error::Error for Diagnostics {}
