//! A task as the SAT engines get it: lowered, simplified and in clause form, once for all lanes.

mod ancestry;
mod dead_ends;
mod reduce;
mod reverse;
mod signals;

use std::sync::Arc;

use deferent_core::{Certificate, EngineOption, GaveUp, Lane, Link, System, Task, Terms, Trace};
use deferent_solvers::aig::Lit;
use deferent_solvers::blast::{self, Estimate, SpareCodes};
use deferent_solvers::circuit::{AigCircuit, Pins};
use deferent_solvers::lift::{self, Lifter};
use deferent_solvers::network::Network;
use rustc_hash::FxHashMap;

use crate::chore;
use ancestry::{Ancestry, Change};
use dead_ends::DeadEnds;
use reverse::Reversal;
use signals::InternalSignal;

pub const REDUCE: EngineOption<bool> = EngineOption::switch(
    "reduce",
    true,
    "on bits, first merge the signals that are always equal; one lane does it for all",
);

pub const THOROUGH: EngineOption<usize> = EngineOption::count(
    "thorough",
    0,
    0..=64,
    "on bits, go on merging signals, by induction over up to this many steps and across latches; \
     beside other engines the lane ends if that merges little",
);

pub const BACKWARD: EngineOption<bool> = EngineOption::switch(
    "backward",
    false,
    "on bits, search from the bad states toward the initial ones; the lane ends at once unless \
     the circuit is a function in that direction",
);

/// A reduction matters if it saves one variable in so many.
const LEAST_GAIN: usize = 10;

/// A circuit, its clause form, and how it was got from the system.
pub struct PreparedCircuit {
    pub graph: Arc<AigCircuit>,
    pub network: Network,
    /// The pins of the circuit, as literals of the network.
    pub pins: Pins,
    /// For each variable of the network, its literal in the circuit.
    sources: Vec<Lit>,
    nexts: Vec<Lit>,
    /// For each variable its literal that is true initially, or [`Lit::NONE`].
    initial: Vec<Lit>,
    has_signals: bool,
    ancestry: Ancestry,
    /// Set if the circuit runs backwards.
    reversal: Option<Arc<Reversal>>,
}

struct Whole(Result<Arc<AigCircuit>, GaveUp>);
struct Trimmed(Arc<AigCircuit>);
struct Reversed(Option<Arc<PreparedCircuit>>);
struct Reduced(Result<Arc<PreparedCircuit>, GaveUp>);

/// The circuit with every state of the task's system.
pub fn whole_circuit(task: &Task) -> Result<Arc<AigCircuit>, GaveUp> {
    let lower = || blast::lower(&task.system, &[], SpareCodes::Unreachable);
    task.shared().get_or_init(|| Whole(lower().map(AigCircuit::new).map(Arc::new))).0.clone()
}

/// The circuit, cut to the cone of influence.
pub fn trimmed_circuit(task: &Task) -> Result<Arc<AigCircuit>, GaveUp> {
    let whole = whole_circuit(task)?;
    Ok(task.shared().get_or_init(|| Trimmed(Arc::new(whole.trimmed()))).0.clone())
}

impl PreparedCircuit {
    /// With every state of the system, as an argument by simple paths needs.
    pub fn whole(task: &Task) -> Result<Arc<PreparedCircuit>, GaveUp> {
        let circuit = whole_circuit(task)?;
        Ok(Arc::new(PreparedCircuit::new(Ancestry::new(&circuit), circuit, &[])))
    }

    /// Cut to the cone of influence, which is quick.
    pub fn trimmed(task: &Task) -> Result<PreparedCircuit, GaveUp> {
        let whole = whole_circuit(task)?;
        Ok(PreparedCircuit::new(Ancestry::new(&whole), trimmed_circuit(task)?, &[]))
    }

    /// With equivalent signals merged.
    pub fn reduced(task: &Task, link: &Arc<dyn Link>) -> Result<Arc<PreparedCircuit>, GaveUp> {
        let reduced = task.shared::<Reduced>();
        // The claim comes before all work, so that it goes to the first lane, which is the heaviest.
        let _claim = chore::claim_or_await::<Reduced>(task, &**link);
        let build = || {
            let whole = whole_circuit(task)?;
            let mut ancestry = Ancestry::new(&whole);
            let circuit = reduce::reduce(trimmed_circuit(task)?, &mut ancestry, &**link);
            Ok(Arc::new(PreparedCircuit::new(ancestry, circuit, &[])))
        };
        reduced.get_or_init(|| Reduced(build())).0.clone()
    }

    /// Reduced or only trimmed, as the lane's options say.
    pub fn for_lane(
        task: &Task,
        lane: &Lane,
        link: &Arc<dyn Link>,
    ) -> Result<Arc<PreparedCircuit>, GaveUp> {
        match lane.settings.get(&REDUCE) {
            true => PreparedCircuit::reduced(task, link),
            false => PreparedCircuit::trimmed(task).map(Arc::new),
        }
    }

    /// The same circuit with more signals merged, by induction over up to `depth` steps.
    pub fn thoroughly_reduced(&self, depth: usize, link: &dyn Link) -> PreparedCircuit {
        let mut ancestry = self.ancestry.clone();
        let circuit = reduce::thoroughly(self.graph.clone(), depth, &mut ancestry, link);
        PreparedCircuit::new(ancestry, circuit, &[])
    }

    /// As [`PreparedCircuit::for_lane`], or reversed if the lane's options say so. Not every
    /// circuit can be reversed.
    pub fn in_direction(
        task: &Task,
        lane: &Lane,
        link: &Arc<dyn Link>,
    ) -> Result<Option<Arc<PreparedCircuit>>, GaveUp> {
        if !lane.settings.get(&BACKWARD) {
            return PreparedCircuit::for_lane(task, lane, link).map(Some);
        }
        let (whole, forward) = (whole_circuit(task)?, trimmed_circuit(task)?);
        let build = || {
            let (circuit, reversal) = reverse::reverse(forward)?;
            let prepared = PreparedCircuit::new(Ancestry::new(&whole), Arc::new(circuit), &[]);
            Some(Arc::new(PreparedCircuit { reversal: Some(Arc::new(reversal)), ..prepared }))
        };
        match task.shared().get_or_init(|| Reversed(build())).0.clone() {
            None if task.alone => Err(GaveUp::new("the circuit is no function backwards")),
            reversed => Ok(reversed),
        }
    }

    /// The same circuit, whose runs end where they can no longer reach a bad state.
    pub fn without_dead_ends(self: Arc<Self>) -> Arc<PreparedCircuit> {
        if self.is_reversed() {
            return self;
        }
        let dead_ends = DeadEnds::of(&self.graph);
        if dead_ends.alive.is_empty() {
            return self;
        }
        let (circuit, mut ancestry) = (dead_ends.cut_from(&self.graph), self.ancestry.clone());
        let DeadEnds { later, alive } = dead_ends;
        ancestry.push(self.graph.clone(), Change::Pruned { later, alive });
        Arc::new(PreparedCircuit::new(ancestry, Arc::new(circuit), &[]))
    }

    /// Whether it has lost so much of `earlier` that a search of its own is worth starting.
    pub fn is_much_smaller_than(&self, earlier: &PreparedCircuit) -> bool {
        let size = earlier.network.var_count();
        self.network.var_count() <= size - size / LEAST_GAIN
    }

    /// Whether it runs backwards. Its steps and invariants then mean nothing to other lanes.
    pub fn is_reversed(&self) -> bool {
        self.reversal.is_some()
    }

    /// Whether [`PreparedCircuit::reduced`] would have to wait for another lane.
    pub fn is_being_reduced(task: &Task) -> bool {
        chore::is_under_way::<Reduced>(task)
    }

    /// The same circuit, in which gates that read only latches count as state too.
    pub fn with_internal_signals(&self) -> Option<PreparedCircuit> {
        let (aig, signals) = signals::with_next_values(&self.graph, &self.sources);
        let circuit = Arc::new(AigCircuit { aig, pins: self.graph.pins.clone() });
        (!signals.is_empty()).then(|| PreparedCircuit {
            reversal: self.reversal.clone(),
            ..PreparedCircuit::new(self.ancestry.clone(), circuit, &signals)
        })
    }

    fn new(
        ancestry: Ancestry,
        circuit: Arc<AigCircuit>,
        signals: &[InternalSignal],
    ) -> PreparedCircuit {
        let signal_lits = signals.iter().flat_map(|signal| [signal.initial, signal.next]);
        let (network, table) = Network::new(&circuit.aig, circuit.pins.lits().chain(signal_lits));
        let mut pins = circuit.pins.clone();
        pins.renumber(&table);
        let mut nexts = pins.next_table(network.var_count());
        let mut initial = vec![Lit::NONE; nexts.len()];
        for latch in &pins.latches {
            initial[latch.lit.var()] = latch.init.map_or(Lit::NONE, |init| latch.lit ^ !init);
        }
        for signal in signals {
            let lit = signal.initial.through(&table);
            (initial[lit.var()], nexts[lit.var()]) =
                (lit, signal.next.through(&table) ^ lit.is_negated());
        }
        let sources = Network::sources(&table);
        let (gates, latches) = (circuit.aig.gates().count(), pins.latches.len());
        tracing::debug!(
            gates,
            latches,
            signals = signals.len(),
            variables = nexts.len(),
            "circuit"
        );
        PreparedCircuit {
            graph: circuit,
            network,
            pins,
            sources,
            nexts,
            initial,
            has_signals: !signals.is_empty(),
            ancestry,
            reversal: None,
        }
    }

    /// A literal of the network, in the circuit.
    pub fn source(&self, lit: Lit) -> Lit {
        lit.through(&self.sources)
    }

    pub fn has_signals(&self) -> bool {
        self.has_signals
    }

    /// Whether it is a latch or an internal signal.
    pub fn is_state(&self, lit: Lit) -> bool {
        self.nexts.get(lit.var()).is_some_and(|&next| next != Lit::NONE)
    }

    /// The value of a state literal in the next step.
    pub fn next(&self, lit: Lit) -> Lit {
        lit.through(&self.nexts)
    }

    /// Whether a state literal is true in all initial states.
    pub fn is_initial(&self, lit: Lit) -> bool {
        self.initial[lit.var()] == lit
    }

    /// Whether it is a latch's literal, and false initially.
    pub fn rests_against(&self, lit: Lit) -> bool {
        self.is_initial(!lit) && !self.network.is_gate(lit.var())
    }

    pub fn meets_initial(&self, cube: &[Lit]) -> bool {
        !cube.iter().any(|&lit| self.is_initial(!lit))
    }

    /// The inductive certificate that no state is in any of `cubes`, whose literals are the network's.
    pub fn certificate<'c>(
        &self,
        system: &System,
        cubes: impl IntoIterator<Item = &'c [Lit]>,
    ) -> Certificate {
        self.ancestry.certificate(system, &self.graph, |lifter| {
            let in_circuit = |cube: &'c [Lit]| cube.iter().map(|&lit| self.source(lit));
            let cubes = cubes.into_iter().map(in_circuit);
            let Some(reversal) = &self.reversal else {
                return cubes.map(|cube| lifter.clause(cube.map(|lit| !lit))).collect();
            };
            let cubes: Vec<_> = cubes.map(|cube| lifter.cube(cube)).collect();
            let never_met = lifter.terms().any(cubes);
            reversal.lemmas(&mut Lifter::new(&reversal.forward, lifter.terms()), never_met)
        })
    }

    /// The system's run for one of `steps` steps, in which `is_set` tells the network's leaves.
    pub fn trace(
        &self,
        terms: &Terms,
        steps: usize,
        mut is_set: impl FnMut(usize, Lit) -> bool,
    ) -> Trace {
        let Some(reversal) = &self.reversal else {
            return lift::trace(terms, &self.pins, steps, is_set);
        };
        let in_network: FxHashMap<Lit, Lit> =
            self.graph.pins.leaves().zip(self.pins.leaves()).collect();
        reversal.trace(terms, &self.graph, steps, |step, leaf| is_set(step, in_network[&leaf]))
    }
}

fn estimate(task: &Task) -> Result<Estimate, GaveUp> {
    task.shared::<Result<Estimate, GaveUp>>().get_or_init(|| blast::estimate(&task.system)).clone()
}

/// Whether a lane that runs backwards is worth starting.
pub fn may_be_reversible(task: &Task) -> bool {
    task.system.properties.len() == 1 && reverse::guesses_next_state(&task.system)
}

/// Whether the task can be turned into bits.
pub fn fits(task: &Task) -> bool {
    estimate(task).is_ok()
}

/// Whether it fits so well that word-level engines would only take time away.
pub fn suffices(task: &Task) -> bool {
    estimate(task).is_ok_and(|size| !size.favours_words())
}
/// These lanes if the task can be turned into bits. If not, an engine that is alone says why.
pub fn lanes_if_finite(task: &Task, lanes: Vec<Lane>) -> Result<Vec<Lane>, GaveUp> {
    match estimate(task) {
        Ok(_) => Ok(lanes),
        Err(reason) if task.alone => Err(reason),
        Err(_) => Ok(Vec::new()),
    }
}
