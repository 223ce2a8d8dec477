//! What can influence a goal: components, faults, and what is not modelled.

use deferent_core::{
    Abstraction, ComponentId, Diagnostic, Diagnostics, Property, SignalId, SignalKind, System, Term,
};
use rustc_hash::FxHashSet;

use super::Target;

/// The terms whose cone decides the target.
pub(super) fn roots(system: &System, target: Target) -> Vec<Term> {
    match target {
        Target::Safety(position) => vec![system.properties[position].bad],
        Target::Liveness(position) => {
            [&system.justice[position].recurring[..], &system.fairness].concat()
        }
    }
}

/// The signals of the component that has the fault, or of the nearest one around it that has any.
pub(crate) fn signals_of(system: &System, fault: &Property) -> Option<Vec<SignalId>> {
    system.lineage(fault.owner).find_map(|owner| {
        let signals = system.signals.iter().enumerate();
        let owned =
            signals.filter(|(_, s)| s.owner == Some(owner) && s.kind != SignalKind::Parameter);
        Some(owned.map(|(id, _)| SignalId(id)).collect::<Vec<_>>()).filter(|ids| !ids.is_empty())
    })
}

/// The part of a model that lies behind some signals and terms.
pub(super) struct Influence<'a> {
    system: &'a System,
    components: FxHashSet<ComponentId>,
    /// The terms that the restrictions are made of, where those count.
    restricting: Vec<Term>,
}

impl<'a> Influence<'a> {
    pub fn on(system: &'a System, reads: &[SignalId], roots: Vec<Term>) -> Influence<'a> {
        let components = components_behind(system, reads, roots);
        Influence { system, components, restricting: Vec::new() }
    }

    /// As [`Influence::on`], with all that can end a run, since that hides its later steps.
    pub fn with_restrictions(
        system: &'a System,
        reads: &[SignalId],
        mut roots: Vec<Term>,
    ) -> Influence<'a> {
        roots.extend(system.restrictions());
        let mut restricting = system.terms.subterms(system.restrictions());
        restricting.sort_unstable();
        Influence { restricting, ..Influence::on(system, reads, roots) }
    }

    /// Whether the fault happens in this part. Where the model does not say, it may.
    pub fn includes(&self, fault: &Property) -> bool {
        fault.owner.is_none()
            || self.system.links.is_empty()
            || self.system.lineage(fault.owner).any(|owner| self.components.contains(&owner))
            || self.restricting.binary_search(&fault.bad).is_ok()
    }
}

/// The components that own what feeds `signals`, or a state in the cone of `roots`.
pub(crate) fn components_behind(
    system: &System,
    signals: &[SignalId],
    roots: Vec<Term>,
) -> FxHashSet<ComponentId> {
    let cone = system.cone(roots);
    let states = system.states.iter().filter(|state| cone.binary_search(&state.var).is_ok());
    let signals = system.upstream(signals, |_| true).into_iter();
    let owners =
        signals.map(|id| system.signals[id.0].owner).chain(states.map(|state| state.owner));
    owners.flatten().collect()
}

/// What is not modelled and can influence `roots` or the system's restrictions.
pub(crate) fn abstractions_in_cone(
    system: &System,
    roots: impl IntoIterator<Item = Term>,
) -> Vec<&Abstraction> {
    if system.abstractions.is_empty() {
        return Vec::new();
    }
    let cone = system.cone(roots.into_iter().chain(system.restrictions()));
    let is_inside = |input: &Term| cone.binary_search(input).is_ok();
    system.abstractions.iter().filter(|found| found.inputs.iter().any(is_inside)).collect()
}

/// Fails with all of `abstractions` that the user has not permitted.
pub(crate) fn refuse(abstractions: Vec<&Abstraction>) -> Result<(), Diagnostics> {
    let refused = abstractions.into_iter().filter(|abstraction| !abstraction.permitted);
    let mut refused: Vec<Diagnostic> = refused.map(|found| found.what.clone()).collect();
    let Some(last) = refused.last_mut() else { return Ok(()) };
    last.notes.push("with --abstract-unknown, what cannot be modelled gives any output".to_owned());
    Err(Diagnostics(refused))
}
