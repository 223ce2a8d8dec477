//! What to watch, by name.

use deferent_core::watch::WatchOptions;
use deferent_core::{Diagnostic, Rational, SignalId, System};

use crate::findings::variable_as_signal;

/// The part of a model whose transients are watched, and what counts as a change.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SettleOptions {
    /// The signals to watch, with everything that influences them.
    pub signals: Vec<String>,
    /// Changes outside this composite actor or part are ignored.
    pub subsystem: Option<String>,
    /// Settled means this many ticks without a change. It is at least 1, the default.
    pub quiet: u32,
    /// A real number that moves by at most this has not changed.
    pub absolute: Option<Rational>,
    /// The same, as a fraction of the larger of its two magnitudes.
    pub relative: Option<Rational>,
    /// The relative test ignores moves up to this size.
    pub floor: Option<Rational>,
    /// A run diverges if its largest change does not shrink from one such window to the next.
    pub window: Option<u32>,
    /// The watch is armed anew whenever this signal is present and neither false nor zero.
    pub reset: Option<String>,
}

impl SettleOptions {
    /// Watches these signals, for any change.
    pub fn new(signals: impl IntoIterator<Item = impl Into<String>>) -> SettleOptions {
        let signals = signals.into_iter().map(Into::into).collect();
        let (subsystem, absolute, relative, floor, window, reset) = Default::default();
        SettleOptions { signals, subsystem, quiet: 1, absolute, relative, floor, window, reset }
    }

    pub(crate) fn resolve(&self, system: &mut System) -> Result<WatchOptions, Diagnostic> {
        if self.signals.is_empty() || self.quiet == 0 || self.window == Some(0) {
            return Err(Diagnostic::new(
                "a watch needs a signal, and its quiet time and window need at least one tick",
            ));
        }
        let mut options = WatchOptions::default();
        for name in &self.signals {
            options.signals.push(find_signal(system, name)?);
        }
        options.reset = self.reset.as_deref().map(|name| find_signal(system, name)).transpose()?;
        options.subsystem.clone_from(&self.subsystem);
        options.quiet = self.quiet;
        options.absolute.clone_from(&self.absolute);
        options.relative.clone_from(&self.relative);
        options.floor = self.floor.clone().unwrap_or(Rational::ZERO);
        Ok(options)
    }
}

/// The signal of this name. A variable becomes one.
pub(crate) fn find_signal(system: &mut System, name: &str) -> Result<SignalId, Diagnostic> {
    let name = &name.replace('`', "");
    let position = system.signals.iter().position(|s| s.name == *name || s.column_name() == *name);
    let variable = system.variables().find(|&var| system.terms.name(var) == name);
    match (position, variable) {
        (Some(position), _) => Ok(SignalId(position)),
        (None, Some(var)) => Ok(system.add_signal(variable_as_signal(system, var))),
        (None, None) => Err(Diagnostic::new(format!("the model has no signal named `{name}`"))
            .suggesting(name, system.signals.iter().map(|signal| &signal.name))),
    }
}
