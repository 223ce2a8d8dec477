//! The part of a circuit that one table can show.
//!
//! A table looks through all states and signals of its system. A circuit can have as many failing
//! properties as states, so each of their tables is made from an excerpt instead.

use std::cell::RefCell;
use std::sync::Arc;

use deferent_core::{SignalId, SignalKind, Slicer, System, Term, Trace};
use rustc_hash::FxHashMap;

use crate::findings::open_parameters;

pub(super) struct Excerpts<'a> {
    system: &'a System,
    slicer: Slicer,
    /// The signals that any table may show.
    general: Vec<SignalId>,
    /// For each variable, the signals that may stand for it in a table.
    readers: FxHashMap<Term, Vec<SignalId>>,
    /// A table shows them all, also those that its excerpt lacks.
    pub open_parameters: Vec<Term>,
    /// One run often breaks many properties in a row, so the latest is kept with its index.
    latest_run: RefCell<Option<IndexedRun>>,
}

struct IndexedRun {
    run: Arc<Trace>,
    /// For each variable, the step and the position there of each of its values.
    places: FxHashMap<Term, Vec<(usize, usize)>>,
}

impl IndexedRun {
    fn new(run: &Arc<Trace>) -> IndexedRun {
        let mut places = FxHashMap::<_, Vec<_>>::default();
        for (step, given) in run.steps.iter().enumerate() {
            for (position, (var, _)) in given.iter().enumerate() {
                places.entry(*var).or_default().push((step, position));
            }
        }
        IndexedRun { run: run.clone(), places }
    }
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
        let (slicer, latest_run) = (Slicer::new(system.relation()), RefCell::default());
        let open_parameters = open_parameters(system);
        Some(Excerpts { system, slicer, general, readers, open_parameters, latest_run })
    }

    /// The system for the table of a property, and the positions of its `reads` there.
    pub fn around(&self, reads: &[SignalId], roots: &[Term]) -> (System, Vec<SignalId>) {
        let cone = self.slicer.slice(&[], roots);
        let nearby = variables(&cone).filter_map(|var| self.readers.get(&var)).flatten();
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

    /// The values that `run` gives to the variables of `excerpt`.
    pub fn run_within(&self, excerpt: &System, run: &Arc<Trace>) -> Trace {
        let mut latest = self.latest_run.borrow_mut();
        latest.take_if(|indexed| !Arc::ptr_eq(&indexed.run, run));
        let places = &latest.get_or_insert_with(|| IndexedRun::new(run)).places;
        let mut steps = vec![Vec::new(); run.steps.len()];
        for &(step, position) in variables(excerpt).filter_map(|var| places.get(&var)).flatten() {
            steps[step].push(run.steps[step][position].clone());
        }
        Trace::new(steps)
    }
}

fn variables(system: &System) -> impl Iterator<Item = Term> + '_ {
    system.inputs.iter().map(|input| input.var).chain(system.states.iter().map(|state| state.var))
}
