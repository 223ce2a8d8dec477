//! The part of a circuit that one table can show.
//!
//! A table looks through all states and signals of its system. A circuit can have as many failing
//! properties as states, so each of their tables is made from an excerpt instead.

use deferent_core::{SignalId, SignalKind, Slicer, System, Term};
use rustc_hash::FxHashMap;

pub(super) struct Excerpts<'a> {
    system: &'a System,
    slicer: Slicer,
    /// The signals that any table may show.
    general: Vec<SignalId>,
    /// For each variable, the signals that may stand for it in a table.
    readers: FxHashMap<Term, Vec<SignalId>>,
}

impl<'a> Excerpts<'a> {
    /// Gives `None` for a model that is drawn, whose tables follow its links.
    pub fn of(system: &'a System) -> Option<Excerpts<'a>> {
        if !system.links.is_empty() {
            return None;
        }
        let (mut general, mut readers) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for (position, signal) in system.signals.iter().enumerate() {
            match signal.kind {
                SignalKind::Time | SignalKind::MachineState => general.push(SignalId(position)),
                SignalKind::Output => {}
                _ if signal.is_column || system.terms.is_var(signal.present) => {
                    for var in system.terms.vars_of(signal.terms()) {
                        readers.entry(var).or_default().push(SignalId(position));
                    }
                }
                _ => {}
            }
        }
        Some(Excerpts { system, slicer: Slicer::new(system.relation()), general, readers })
    }

    /// The system for the table of a property, and the positions of its `reads` there.
    pub fn around(&self, reads: &[SignalId], roots: &[Term]) -> (System, Vec<SignalId>) {
        let cone = self.slicer.slice(&[], roots);
        let variables = cone.inputs.iter().map(|i| i.var).chain(cone.states.iter().map(|s| s.var));
        let nearby = variables.filter_map(|var| self.readers.get(&var)).flatten();
        let mut kept: Vec<SignalId> = nearby.chain(reads).chain(&self.general).copied().collect();
        kept.sort_unstable();
        kept.dedup();
        let signals: Vec<_> = kept.iter().map(|id| self.system.signals[id.0].clone()).collect();
        let shown: Vec<Term> = signals.iter().flat_map(|signal| signal.terms()).collect();
        let mut excerpt = self.slicer.slice(&[], &[roots, &shown].concat());
        excerpt.signals = signals;
        let position = |id: &SignalId| SignalId(kept.partition_point(|other| other < id));
        (excerpt, reads.iter().map(position).collect())
    }
}
