//! The frontends, passes, engines and writers at hand.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::{
    Diagnostic, Diagnostics, Engine, Frontend, LoadOptions, Pass, Place, Product, Source, System,
    Writer, bytes,
};

/// How much of standard input the frontends see, to tell its format.
const SNIFFED_BYTES: usize = 1 << 20;

/// Frontends, passes, engines and writers, built in or not. A new one replaces an older one of its name.
#[derive(Clone, Default)]
pub struct Registry {
    frontends: Vec<Arc<dyn Frontend>>,
    passes: Vec<Arc<dyn Pass>>,
    engines: Vec<Arc<dyn Engine>>,
    writers: Vec<Arc<dyn Writer>>,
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

    /// Adds a writer of models, witnesses or certificates.
    pub fn add_writer(&mut self, writer: impl Writer + 'static) {
        self.writers.retain(|known| known.name() != writer.name());
        self.writers.push(Arc::new(writer));
    }

    /// Adds those writers of `other` whose names are new, as older than all that are here.
    pub fn add_missing_writers(&mut self, other: &Registry) {
        let is_new =
            |writer: &&Arc<dyn Writer>| self.writers.iter().all(|w| w.name() != writer.name());
        let missing: Vec<_> = other.writers.iter().filter(is_new).cloned().collect();
        self.writers.splice(0..0, missing);
    }

    /// The writers, oldest first.
    pub fn writers(&self) -> &[Arc<dyn Writer>] {
        &self.writers
    }

    /// The newest writer of this product that has the ending of `path`.
    pub fn writer_for(&self, product: Product, path: &Path) -> Option<&dyn Writer> {
        let ending = path.extension()?.to_string_lossy().to_lowercase();
        let mut writers = self.writers.iter().rev().map(|writer| &**writer);
        writers
            .find(|writer| writer.product() == product && writer.extensions().contains(&&*ending))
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

    /// The newest frontend that reads `path`, which may be packed, or `-` for standard input.
    pub fn frontend_for(&self, path: &Path) -> Result<&dyn Frontend, Diagnostic> {
        let refusal = |message: String| Diagnostic::at(Place::whole_file(path), message);
        let mut newest_first = self.frontends.iter().rev();
        if bytes::is_standard_input(path) {
            let bytes = Source::read_bytes(path)?;
            let start = Source::decode(path, &bytes[..bytes.len().min(SNIFFED_BYTES)], None);
            let found = newest_first.find(|frontend| frontend.recognises(start.text()));
            return found.map(|frontend| &**frontend).ok_or_else(|| {
                refusal(
                    "this is not a kind of model that Deferent reads from standard input".into(),
                )
                .with_note("it reads AIGER, BTOR2, VMT-LIB and Horn clauses there")
            });
        }
        path.metadata().map_err(|error| refusal(format!("cannot read this file: {error}")))?;
        let unpacked = Source::unpacked_name(path);
        let found = newest_first.find(|frontend| frontend.reads(path) || frontend.reads(&unpacked));
        found.map(|frontend| &**frontend).ok_or_else(|| {
            let endings = self.frontends.iter().flat_map(|frontend| frontend.extensions());
            let endings: Vec<String> = endings.map(|ending| format!(".{ending}")).collect();
            refusal("this is not a kind of model that Deferent reads".to_owned())
                .with_note(format!("the name should end in one of {}", endings.join(", ")))
        })
    }

    /// Reads a model with the frontend that suits it.
    pub fn load(&self, path: &Path, options: &LoadOptions) -> Result<System, Diagnostics> {
        let mut system = self.frontend_for(path)?.load(path, options)?;
        system.complete_cuts(options)?;
        Ok(system)
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Registry").finish_non_exhaustive()
    }
}
