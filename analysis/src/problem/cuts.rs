//! What a cut changes in a question: driven signals, statements that no longer apply, and caveats.

use deferent_core::property::{Drive, Statement};
use deferent_core::{Diagnostics, SignalKind, System};

use super::Model;

/// Whether `path` is the component `outer`, or something in it, or one of its elements.
pub(crate) fn is_within(path: &str, outer: &str) -> bool {
    path.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
}

/// Whether the system is not the model as its file has it.
pub(crate) fn is_cut(system: &System) -> bool {
    system.component.is_some() || !system.freed.is_empty()
}

/// How the system differs from the model, as in "with `x` free". `None` if it does not.
pub(crate) fn describe_cut(system: &System) -> Option<String> {
    let alone = system.component.iter().map(|path| format!("on `{path}` alone, with free inputs"));
    let names = system.freed.join("`, `");
    let freed = (!names.is_empty()).then(|| format!("with `{names}` cut loose and free"));
    is_cut(system).then(|| alone.chain(freed).collect::<Vec<_>>().join(", and "))
}

/// Adds the caveat that every result of a cut system must mention.
pub(super) fn note_cut(system: &mut System) {
    system.notes.extend(caveat(system));
}

fn caveat(system: &System) -> Option<String> {
    describe_cut(system).map(|how| format!("every result is {how}"))
}

/// Whether these paths can mean something in a system that may be one component alone. A wrong
/// name inside the component counts, so that it is reported.
fn applies(system: &System, paths: &[&str]) -> bool {
    let Some(component) = &system.component else { return true };
    paths.iter().all(|&path| {
        let plain = path.strip_suffix("_isPresent").unwrap_or(path);
        is_within(plain, component)
            || path == "tick"
            || system.terms.find_var(path).is_some()
            || system.signals.iter().any(|signal| is_within(plain, &signal.name))
    })
}

/// Drops the statements of files that name what `--component` has cut away, and says so.
pub(super) fn leave_out_the_rest(
    system: &mut System,
    statements: &mut Vec<Statement>,
    is_for_contract: bool,
) {
    let mut left_out = Vec::new();
    statements.retain(|statement| {
        // A mistake on the command line is reported as one.
        let is_typed_in = statement.place.is_none() && !is_for_contract;
        let is_kept = is_typed_in || applies(system, &statement.paths());
        left_out.extend((!is_kept).then(|| statement.name.clone()));
        is_kept
    });
    if !left_out.is_empty() {
        let names = left_out.join("; ");
        system.notes.push(format!("left out, since they name something outside it: {names}"));
    }
}

impl Model {
    /// The model with each signal of `drives` replaced by its expression.
    pub(super) fn driven(mut self, drives: &[Drive]) -> Result<Model, Diagnostics> {
        let fits =
            |drive: &&Drive| applies(&self.system, &[drive.paths(), vec![&drive.signal]].concat());
        let drives: Vec<&Drive> = drives.iter().filter(fits).collect();
        if drives.is_empty() {
            return Ok(self);
        }
        self.system = self.with_free_targets(&drives)?;
        let system = &mut self.system;
        for drive in drives {
            drive.apply(system)?;
            system.freed.retain(|name| *name != drive.signal);
            system.notes.push(format!("`{}` is driven by {}", drive.signal, drive.text()));
        }
        note_cut(system);
        system.finish()?;
        Ok(self)
    }

    /// The system in which the driven signals are free, without the caveat of its cuts.
    fn with_free_targets(&self, drives: &[&Drive]) -> Result<System, Diagnostics> {
        for (at, drive) in drives.iter().enumerate() {
            let signals = &self.system.signals;
            let refusal = match signals.iter().find(|signal| signal.name == drive.signal) {
                None => drive
                    .error("the model has no signal of that name")
                    .suggesting(&drive.signal, signals.iter().map(|signal| &signal.name)),
                Some(signal) if signal.kind == SignalKind::Parameter => {
                    drive.error("it is a parameter")
                }
                _ if drives[..at].iter().any(|earlier| earlier.signal == drive.signal) => {
                    drive.error("it is driven already")
                }
                _ => continue,
            };
            return Err(refusal.into());
        }
        let names = drives.iter().map(|drive| drive.signal.clone());
        let Some(origin) = &self.origin else {
            let mut system = self.system.clone();
            system.notes.retain(|note| Some(note) != caveat(&self.system).as_ref());
            names.into_iter().try_for_each(|name| system.free_variable(&name))?;
            return Ok(system);
        };
        let mut options = origin.options.clone();
        options.free.extend(names);
        origin.registry.load(&origin.path, &options)
    }
}
