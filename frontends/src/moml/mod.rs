//! Ptolemy II models, saved as MoML.
//!
//! The file becomes a tree of objects (`xml`), then a graph of actors (`model`). That graph is
//! executed as Ptolemy II would execute it, but on terms (`run`): once for `initialize`, which
//! gives the initial values, and once for an iteration, which gives the next ones.
//!
//! An outside crate adds an actor by implementing [`Actor`]:
//!
//! ```
//! use deferent_frontends::moml::{Actor, Firing, Interface, Moml, Operator, Outcome};
//!
//! struct Square;
//!
//! impl Actor for Square {
//!     fn interface(&self) -> Interface {
//!         Interface::new("org.example.Square").inputs("input").outputs("output")
//!     }
//!
//!     fn fire(&self, firing: &mut Firing<'_, '_>) -> Outcome {
//!         let value = firing.take("input");
//!         let square = firing.binary(Operator::Multiply, &value, &value)?;
//!         firing.send("output", square);
//!         Ok(())
//!     }
//! }
//!
//! let mut registry = deferent_core::Registry::default();
//! registry.add_frontend(Moml::default().with_actor(Square));
//! ```

mod actors;
mod expr;
mod limits;
mod model;
mod renamed;
mod replay;
mod run;
mod token;
mod tree;
mod xml;

use std::path::Path;
use std::sync::Arc;

use actors::Library;
pub use actors::{Actor, Interface};
use deferent_core::{Diagnostic, Diagnostics, Frontend, LoadOptions, Source, System, Trace};
pub use expr::Closure;
pub use run::{Channel, Firing};
pub use token::{Algebra, Kind, Operator, Outcome, Precision, Refusal, Token};

/// Enough for the deepest hierarchy, expression and chain of parameters within the limits.
const STACK_BYTES: usize = 256 << 20;

/// The frontend for MoML. By default it knows the built-in actors.
#[derive(Clone, Default)]
pub struct Moml {
    library: Library,
}

impl Moml {
    /// Adds an actor. It replaces a built-in one of its class.
    #[must_use]
    pub fn with_actor(mut self, actor: impl Actor + 'static) -> Moml {
        self.library.add(Arc::new(actor));
        self
    }

    fn build(&self, source: Source, options: &LoadOptions) -> Result<model::Model, Diagnostics> {
        let is_built_in = |class: &str| {
            model::is_structural(class)
                || self.library.get(class).is_some_and(|actor| !actor.interface.has_class_file)
        };
        let (tree, top) = xml::read(source, &options.class_path, &is_built_in)?;
        model::Model::build(tree, top, &self.library, options)
    }

    fn encode(&self, source: Source, options: &LoadOptions) -> Result<System, Diagnostics> {
        let model = self.build(source, options)?;
        let mut system = run::encode(&model, options)?;
        system
            .files
            .extend(model.tree.sources.iter().skip(1).map(|source| source.path().to_owned()));
        Ok(system)
    }
}

impl Frontend for Moml {
    fn name(&self) -> &str {
        "moml"
    }

    fn summary(&self) -> &str {
        "Ptolemy II models: SR, SDF, DE and modal models"
    }

    fn extensions(&self) -> &[&str] {
        &["xml", "moml"]
    }

    fn load(&self, path: &Path, options: &LoadOptions) -> Result<System, Diagnostics> {
        on_own_stack(|| self.encode(xml::source(path)?, options))
    }

    fn can_replay(&self) -> bool {
        true
    }

    fn replay(
        &self,
        path: &Path,
        options: &LoadOptions,
        system: &System,
        trace: &Trace,
        notes: &mut Vec<String>,
    ) -> Result<Vec<u8>, Diagnostics> {
        on_own_stack(|| replay::write(self, path, options, system, trace, notes))
            .map(String::into_bytes)
    }
}

fn on_own_stack<T: Send>(
    work: impl FnOnce() -> Result<T, Diagnostics> + Send,
) -> Result<T, Diagnostics> {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
        let worker = (builder.spawn_scoped(scope, work))
            .map_err(|error| Diagnostic::new(format!("cannot start a thread: {error}")))?;
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
