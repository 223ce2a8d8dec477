//! A model before anything is asked of it.

use std::path::{Path, PathBuf};

use deferent_core::{LoadOptions, Registry, System};

use super::questions::Parsed;
use super::{Problem, Questions, build, cuts};
use crate::error::Error;
use crate::stack::on_large_stack;

/// A transition system, read from a file by [`Session::load`](crate::Session::load) or built in
/// memory.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) system: System,
    pub(crate) origin: Option<Origin>,
}

/// How a model was read, so that it can be read again with other options.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub path: PathBuf,
    pub options: LoadOptions,
    /// The name of the frontend, once it has been read.
    pub frontend: String,
    /// The frontends that it was read with.
    pub registry: Registry,
}

impl Model {
    pub(crate) fn load(registry: &Registry, mut origin: Origin) -> Result<Model, Error> {
        let mut system = on_large_stack(|| registry.load(&origin.path, &origin.options))?;
        cuts::note_cut(&mut system);
        origin.registry = registry.clone();
        origin.frontend = registry.frontend_for(&origin.path)?.name().to_owned();
        Ok(Model { system, origin: Some(origin) })
    }

    /// Takes a system that was built in memory, if it is [well formed](System::finish).
    pub fn from_system(mut system: System) -> Result<Model, Error> {
        cuts::note_cut(&mut system);
        system.finish()?;
        Ok(Model { system, origin: None })
    }

    /// The system, with the signals, parameters and properties that `deferent inspect` lists.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// Compiles the questions against the model. All their mistakes are listed at once.
    pub fn ask(self, questions: &Questions) -> Result<Problem, Error> {
        let path = self.origin.as_ref().map(|origin| origin.path.as_path());
        let parsed = on_large_stack(|| questions.parse(path))?;
        Ok(Problem { questions: questions.clone(), ..self.ask_parsed(parsed)? })
    }

    pub(crate) fn ask_parsed(self, parsed: Parsed) -> Result<Problem, Error> {
        on_large_stack(|| build::problem(self.driven(&parsed.drives)?, parsed))
    }
}

impl Origin {
    pub fn new(path: &Path, options: &LoadOptions) -> Origin {
        let (frontend, registry) = Default::default();
        Origin { path: path.to_owned(), options: options.clone(), frontend, registry }
    }
}
