//! The portfolio that `-e` asks for: engines by name, each with its options.

use std::sync::Arc;

use deferent_core::{Diagnostic, Engine, Registry, Settings};

use super::lineup::{Entry, Portfolio};

impl Portfolio {
    /// The lanes that the named engines offer, behind the passes of the standard portfolio.
    ///
    /// Each choice is as `-e` takes it: `ic3`, `ic3:ctg=off`, or several with commas between them.
    /// A further `option=value` after a comma or a colon belongs to the engine before it.
    pub fn select<S: AsRef<str>>(
        registry: &Registry,
        choices: &[S],
    ) -> Result<Portfolio, Diagnostic> {
        let mut entries: Vec<Entry> = Vec::new();
        for piece in choices.iter().flat_map(|choice| choice.as_ref().split(',')).map(str::trim) {
            let (name, options) = split_choice(registry, piece, !entries.is_empty());
            if let Some(name) = name {
                let engine = engine_named(registry, name)?;
                entries.push(Entry { engine, settings: Settings::default(), plan: None });
            }
            if let Some(entry) = entries.last_mut() {
                options.split(':').filter(|o| !o.is_empty()).try_for_each(|o| set(entry, o))?;
            }
        }
        let mut portfolio = Portfolio { entries: Vec::new(), ..Portfolio::standard(registry) };
        // The registry's order, so that the order of the names does not change the race.
        for engine in registry.engines() {
            let first = portfolio.entries.len();
            for entry in entries.iter().filter(|entry| Arc::ptr_eq(&entry.engine, engine)) {
                if portfolio.entries[first..].iter().all(|known| known.settings != entry.settings) {
                    portfolio.entries.push(entry.clone());
                }
            }
        }
        Ok(portfolio)
    }
}

/// The engine that `piece` names, if it does not just go on with the options of the one before.
fn split_choice<'a>(
    registry: &Registry,
    piece: &'a str,
    may_go_on: bool,
) -> (Option<&'a str>, &'a str) {
    // An outside program may have any name.
    if registry.engines().iter().any(|engine| engine.name() == piece) {
        return (Some(piece), "");
    }
    let (head, options) = piece.split_once(':').unwrap_or((piece, ""));
    if may_go_on && head.contains('=') { (None, piece) } else { (Some(head), options) }
}

fn set(entry: &mut Entry, option: &str) -> Result<(), Diagnostic> {
    let set = match option.split_once('=') {
        Some((name, value)) => entry.settings.parse(&entry.engine.options(), name.trim(), value),
        None => Err(Diagnostic::new(format!("write `{option}` as NAME=VALUE"))),
    };
    set.map_err(|mut error| {
        error.message = format!("engine `{}`: {}", entry.engine.name(), error.message);
        error
    })
}

pub(super) fn engine_named(registry: &Registry, name: &str) -> Result<Arc<dyn Engine>, Diagnostic> {
    let found = registry.engines().iter().find(|engine| engine.name() == name);
    let known = || registry.engines().iter().map(|engine| engine.name()).collect();
    found.cloned().ok_or_else(|| not_registered("engine", "engines", name, known()))
}

pub(super) fn not_registered(kind: &str, kinds: &str, name: &str, known: Vec<&str>) -> Diagnostic {
    let error = Diagnostic::new(format!("there is no {kind} named `{name}`"));
    error.suggesting(name, &known).with_note(format!("the {kinds} are {}", known.join(", ")))
}
