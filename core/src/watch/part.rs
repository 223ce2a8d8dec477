//! The part of a model that a watch covers, and when each piece of it counts.

use std::collections::BTreeMap;

use super::WatchOptions;
use crate::{ComponentId, Diagnostic, SignalId, SignalKind, SignalLink, State, System, Term};

/// Signals and states, each with the condition under which it influences the watched signals.
pub(super) struct Part {
    pub signals: BTreeMap<SignalId, Term>,
    pub states: Vec<(State, Term)>,
}

impl Part {
    pub fn of(system: &mut System, options: &WatchOptions) -> Result<Part, Diagnostic> {
        if options.signals.is_empty() {
            return Err(Diagnostic::new("name at least one signal to watch"));
        }
        let subsystem = options.subsystem.as_deref().map(|path| find(system, path)).transpose()?;
        let mut signals = selected(system, &options.signals);
        // Where steps wait, every variable is a signal, and the other states are clocks.
        let is_timed = system.timeline.is_some();
        let states = if is_timed { Vec::new() } else { hidden_states(system, &signals) };
        let is_inside = |owner: Option<ComponentId>| {
            subsystem.is_none_or(|outer| system.lineage(owner).any(|component| component == outer))
        };
        signals.retain(|id, _| is_inside(system.signals[id.0].owner));
        if signals.is_empty() {
            return Err(Diagnostic::new("nothing in that subsystem influences the signals"));
        }
        let states = states.into_iter().filter(|(state, _)| is_inside(state.owner)).collect();
        Ok(Part { signals, states })
    }
}

fn find(system: &System, path: &str) -> Result<ComponentId, Diagnostic> {
    let paths = || system.components.iter().map(|component| component.path.as_str());
    paths().position(|known| known == path).map(ComponentId).ok_or_else(|| {
        Diagnostic::new(format!("the model has no subsystem named `{path}`"))
            .suggesting(path, paths())
    })
}

/// The cone of `roots`, each signal with the condition that some path from it is switched on.
fn selected(system: &mut System, roots: &[SignalId]) -> BTreeMap<SignalId, Term> {
    let is_fixed = |link: &SignalLink| link.when == Term::TRUE;
    let cone = system.upstream(roots, |_| true);
    let switched: Vec<(SignalLink, Vec<SignalId>)> = (system.links.iter())
        .filter(|link| !is_fixed(link) && cone.contains(&link.to))
        .map(|link| (*link, system.upstream(&[link.from], is_fixed)))
        .collect();
    let mut always: BTreeMap<SignalId, Term> = cone.iter().map(|&id| (id, Term::FALSE)).collect();
    always.extend(system.upstream(roots, is_fixed).into_iter().map(|id| (id, Term::TRUE)));

    // Each round follows paths through one more switch, and no path needs a switch twice.
    let mut counts = always.clone();
    for _ in 0..switched.len() {
        let mut next = always.clone();
        for (link, sources) in &switched {
            let passes = system.terms.and(link.when, counts[&link.to]);
            for source in sources {
                next.insert(*source, system.terms.or(next[source], passes));
            }
        }
        if next == counts {
            break;
        }
        counts = next;
    }
    counts
}

/// The states behind `signals`. Each counts when a signal of its component does.
fn hidden_states(system: &mut System, signals: &BTreeMap<SignalId, Term>) -> Vec<(State, Term)> {
    let mut counts_by_owner: BTreeMap<ComponentId, Term> = BTreeMap::new();
    for (id, &counts) in signals {
        let signal = &system.signals[id.0];
        if let Some(owner) = signal.owner.filter(|_| signal.kind != SignalKind::Parameter) {
            let so_far = counts_by_owner.entry(owner).or_insert(Term::FALSE);
            *so_far = system.terms.or(*so_far, counts);
        }
    }
    let cone = system.cone(signals.keys().flat_map(|id| system.signals[id.0].terms()));
    let counts = |state: &State| {
        let nearest = system.lineage(state.owner).find_map(|owner| counts_by_owner.get(&owner));
        nearest.copied().unwrap_or(Term::TRUE)
    };
    let states = system.states.iter().filter(|state| cone.binary_search(&state.var).is_ok());
    states.map(|state| (state.clone(), counts(state))).collect()
}
