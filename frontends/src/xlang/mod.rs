//! The X language: DEVS state machines joined with equations. `docs/x-language.md` is the manual.
//!
//! `syntax` parses and `library` finds classes. `elaborate` checks names and types while it
//! flattens the top class into a `model`, whose equations `solve` sorts and `encode` turns into
//! steps.

mod data;
mod derivative;
mod elaborate;
mod encode;
mod library;
mod limits;
mod model;
mod numbers;
mod problems;
mod settings;
mod solve;
mod syntax;
#[cfg(test)]
mod tests;

use std::path::Path;

use deferent_core::{Diagnostic, Diagnostics, Frontend, LoadOptions, System};
use typed_arena::Arena;

use library::Library;
use problems::Outcome;
use settings::Settings;

/// Syntax trees are walked recursively, and the limits on nesting are sized to this stack.
const STACK_BYTES: usize = 256 << 20;

/// The reader of `.x` files, and of folders of them.
#[derive(Clone, Copy, Debug, Default)]
pub struct XLanguage;

impl Frontend for XLanguage {
    fn name(&self) -> &str {
        "x"
    }

    fn summary(&self) -> &str {
        "X language models: discrete, continuous and coupled (a file or a folder)"
    }

    fn extensions(&self) -> &[&str] {
        &library::EXTENSIONS
    }

    fn reads(&self, path: &Path) -> bool {
        if path.is_dir() { !library::files_in(path).is_empty() } else { library::is_x_file(path) }
    }

    fn load(&self, path: &Path, options: &LoadOptions) -> Result<System, Diagnostics> {
        std::thread::scope(|scope| {
            let reader = std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, || load(path, options))
                .map_err(|error| {
                    Diagnostic::new(format!("cannot start a thread to read the model: {error}"))
                })?;
            reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}

fn load(path: &Path, options: &LoadOptions) -> Result<System, Diagnostics> {
    let classes = Arena::new();
    let mut library = Library::open(path, &options.class_path, &classes)?;
    let settings = Settings::new(options)?;
    let mut system = build(&mut library, &settings)
        .map_err(|_| Diagnostics(library.describe(&library.problems.errors)))?;
    system.warnings = library.describe(&library.problems.warnings);
    system.files = library.paths();
    system.finish()?;
    Ok(system)
}

fn build(library: &mut Library<'_>, settings: &Settings) -> Outcome<System> {
    library.problems.check()?;
    let top = library.top_class(settings.top.as_deref())?;
    let (model, builder) = elaborate::flatten(top, library, settings)?;
    encode::encode(model, builder, library, settings)
}
