//! How a file becomes a system.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::{Diagnostic, Diagnostics, Rational, Sort, System, Trace};

/// A reader of one model format.
pub trait Frontend: Send + Sync {
    fn name(&self) -> &str;

    /// One line for `deferent plugins`.
    fn summary(&self) -> &str;

    /// The endings of its files, in lower case and without the dot.
    fn extensions(&self) -> &[&str];

    /// Whether this file or folder is its to read.
    fn reads(&self, path: &Path) -> bool {
        let ending = path.extension().map(|ending| ending.to_string_lossy().to_lowercase());
        ending.is_some_and(|ending| self.extensions().contains(&ending.as_str()))
    }

    /// Whether it can read a model from standard input that starts with this text.
    fn recognises(&self, _start: &str) -> bool {
        false
    }

    /// The [finished](System::finish) system, or everything that is wrong with the model.
    fn load(&self, path: &Path, options: &LoadOptions) -> Result<System, Diagnostics>;

    /// Whether it implements [`Frontend::replay`].
    fn can_replay(&self) -> bool {
        false
    }

    /// A copy of the model that makes the choices of `trace` by itself, for the model's own tool.
    ///
    /// `system` is what [`Frontend::load`] gave for this path and these options, with monitors
    /// added. What cannot be replayed is refused by name, and caveats go into `notes`.
    fn replay(
        &self,
        _path: &Path,
        _options: &LoadOptions,
        _system: &System,
        _trace: &Trace,
        _notes: &mut Vec<String>,
    ) -> Result<Vec<u8>, Diagnostics> {
        Err(Diagnostic::new("models of this format cannot be replayed").into())
    }
}

/// How `int` and `double` are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Numbers {
    /// Mathematical integers and exact rationals.
    #[default]
    Ideal,
    /// Words that wrap around, and IEEE doubles.
    Machine,
}

impl Numbers {
    /// The sort of an integer that has `width` bits on a machine.
    pub fn integer(self, width: u32) -> Sort {
        match self {
            Numbers::Ideal => Sort::Int,
            Numbers::Machine => Sort::BitVec(width),
        }
    }

    /// The sort of a `double`.
    pub fn double(self) -> Sort {
        match self {
            Numbers::Ideal => Sort::Real,
            Numbers::Machine => Sort::Float64,
        }
    }
}

impl fmt::Display for Numbers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Numbers::Ideal => "ideal",
            Numbers::Machine => "machine",
        })
    }
}

/// The user's choices about reading a model.
///
/// A frontend gives its inputs the same names under both kinds of [`Numbers`], so that a trace
/// found with one can be replayed with the other.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    pub numbers: Numbers,
    /// Parameters and their new values; `?` leaves one symbolic. An unknown name is an error.
    pub overrides: Vec<(String, String)>,
    /// Where classes and imports are looked for.
    pub class_path: Vec<PathBuf>,
    /// Whether what cannot be modelled may stand as free inputs.
    pub abstract_unknown: bool,
    /// Whether a 32-bit overflow is a fault.
    pub overflow: bool,
    /// The time step for dynamics that have no exact encoding.
    pub step: Option<Rational>,
    /// Whether, without a step, such dynamics may come as a [`Flow`](crate::Flow) and not be
    /// refused. Only a session's `check` and `simulate` know what to do with one.
    pub continuous: bool,
    /// Signals to cut from their sources, as `--free` does. A frontend lists those that it has cut
    /// in [`System::freed`]; of the others, plain variables are cut for it.
    pub free: Vec<String>,
    /// The path of the one component to read, with free inputs, as `--component` does. A frontend
    /// that can do so sets [`System::component`].
    pub component: Option<String>,
}
