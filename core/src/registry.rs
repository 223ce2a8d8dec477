//! The frontends, passes and engines at hand.

use std::path::Path;
use std::sync::Arc;

use crate::{Diagnostic, Diagnostics, Engine, Frontend, LoadOptions, Pass, Place, System};

/// Frontends, passes and engines, built in or not. A new one replaces an older one of its name.
#[derive(Clone, Default)]
pub struct Registry {
    frontends: Vec<Arc<dyn Frontend>>,
    passes: Vec<Arc<dyn Pass>>,
    engines: Vec<Arc<dyn Engine>>,
}

impl Registry {
    /// Adds a reader of a file format.
    pub fn add_frontend(&mut self, frontend: impl Frontend + 'static) {
        self.frontends.retain(|known| known.name() != frontend.name());
        self.frontends.push(Arc::new(frontend));
    }

    /// Adds a pass. It runs where a portfolio names it.
    pub fn add_pass(&mut self, pass: impl Pass + 'static) {
        self.passes.retain(|known| known.name() != pass.name());
        self.passes.push(Arc::new(pass));
    }

    /// Adds an engine. It joins the default race.
    pub fn add_engine(&mut self, engine: impl Engine + 'static) {
        self.engines.retain(|known| known.name() != engine.name());
        self.engines.push(Arc::new(engine));
    }

    /// The frontends, oldest first.
    pub fn frontends(&self) -> &[Arc<dyn Frontend>] {
        &self.frontends
    }

    /// The passes, oldest first.
    pub fn passes(&self) -> &[Arc<dyn Pass>] {
        &self.passes
    }

    /// The engines, oldest first.
    pub fn engines(&self) -> &[Arc<dyn Engine>] {
        &self.engines
    }

    /// The newest frontend that reads `path`.
    pub fn frontend_for(&self, path: &Path) -> Result<&dyn Frontend, Diagnostic> {
        let refusal = |message: String| Diagnostic::at(Place::whole_file(path), message);
        path.metadata().map_err(|error| refusal(format!("cannot read this file: {error}")))?;
        let found = self.frontends.iter().rev().find(|frontend| frontend.reads(path));
        found.map(|frontend| &**frontend).ok_or_else(|| {
            let endings = self.frontends.iter().flat_map(|frontend| frontend.extensions());
            let endings: Vec<String> = endings.map(|ending| format!(".{ending}")).collect();
            refusal("this is not a kind of model that Deferent reads".to_owned())
                .with_note(format!("the name should end in one of {}", endings.join(", ")))
        })
    }

    /// Reads a model with the frontend that suits it.
    pub fn load(&self, path: &Path, options: &LoadOptions) -> Result<System, Diagnostics> {
        self.frontend_for(path)?.load(path, options)
    }
}
