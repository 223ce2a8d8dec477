//! Errors and warnings, gathered so that a run shows several at a time.

use rustc_hash::FxHashSet;

/// Errors past this many are dropped: they are mostly echoes of the first ones.
const MAX_PROBLEMS: usize = 50;

/// A range of bytes in one of the model's files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Span {
    pub file: usize,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.end), ..self }
    }
}

/// Shows that an error has been recorded, so the caller only has to give up on its construct.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reported;

pub(super) type Outcome<T> = Result<T, Reported>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Problem {
    pub span: Span,
    pub message: String,
    pub note: Option<String>,
}

#[derive(Default)]
pub(super) struct Problems {
    pub errors: Vec<Problem>,
    pub warnings: Vec<Problem>,
    /// A class is visited once per instance and a loop body once per turn; a place is blamed once.
    blamed: FxHashSet<Span>,
    warned: FxHashSet<Span>,
}

impl Problems {
    pub fn error(&mut self, span: Span, message: impl Into<String>) -> Reported {
        if !self.is_full() && self.blamed.insert(span) {
            self.errors.push(Problem { span, message: message.into(), note: None });
        }
        Reported
    }

    /// An error about a name that is none of the `known` ones.
    pub fn unknown<S: AsRef<str>>(
        &mut self,
        span: Span,
        what: &str,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Reported {
        let position = self.errors.len();
        self.error(span, format!("there is no {what} `{name}`"));
        if let Some(problem) = self.errors.get_mut(position) {
            let nearest = deferent_core::nearest_names(name, known);
            problem.note =
                (!nearest.is_empty()).then(|| format!("did you mean `{}`?", nearest.join("`, `")));
        }
        Reported
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>) {
        if self.warnings.len() < MAX_PROBLEMS && self.warned.insert(span) {
            self.warnings.push(Problem { span, message: message.into(), note: None });
        }
    }

    /// Drops later errors at this place.
    pub fn silence(&mut self, span: Span) {
        self.blamed.insert(span);
    }

    pub fn is_full(&self) -> bool {
        self.errors.len() >= MAX_PROBLEMS
    }

    pub fn absorb(&mut self, other: Problems) {
        for Problem { span, message, .. } in other.errors {
            self.error(span, message);
        }
        for Problem { span, message, .. } in other.warnings {
            self.warn(span, message);
        }
    }

    pub fn check(&self) -> Outcome<()> {
        if self.errors.is_empty() { Ok(()) } else { Err(Reported) }
    }
}

/// Names in backquotes for a message, cut short when there are many.
pub(super) fn listing<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    const SHOWN: usize = 12;
    let names: Vec<String> = names.into_iter().map(|name| format!("`{}`", name.as_ref())).collect();
    match names.len().saturating_sub(SHOWN) {
        0 => names.join(", "),
        more => format!("{} and {more} more", names[..SHOWN].join(", ")),
    }
}
