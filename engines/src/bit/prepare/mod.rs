//! A task as the SAT engines get it: lowered, simplified and in clause form, once for all lanes.

mod reduce;
mod signals;

use std::sync::Arc;

use deferent_core::{Certificate, EngineOption, GaveUp, Lane, Link, System, Task, Term};
use deferent_solvers::aig::Lit;
use deferent_solvers::blast::{self, Estimate, SpareCodes};
use deferent_solvers::circuit::{AigCircuit, LatchRole, Pins};
use deferent_solvers::lift::{self, Lifter};
use deferent_solvers::network::Network;

use crate::chore;
use reduce::MergedSignals;
use signals::InternalSignal;

pub const REDUCE: EngineOption<bool> = EngineOption::switch(
    "reduce",
    true,
    "on bits, first merge the signals that are always equal; one lane does it for all",
);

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
    ancestry: Arc<Ancestry>,
}

/// What a certificate has to make up for.
struct Ancestry {
    reductions: Vec<MergedSignals>,
    sets_first_step_apart: bool,
}

impl Ancestry {
    fn new(whole: &AigCircuit, reductions: Vec<MergedSignals>) -> Arc<Ancestry> {
        let sets_first_step_apart = whole.pins.latches.iter().any(|l| l.role == LatchRole::First);
        Arc::new(Ancestry { reductions, sets_first_step_apart })
    }
}

struct Whole(Result<Arc<AigCircuit>, GaveUp>);
struct Reduced(Result<Arc<PreparedCircuit>, GaveUp>);

/// The circuit with every state of the task's system.
pub fn whole_circuit(task: &Task) -> Result<Arc<AigCircuit>, GaveUp> {
    let lower = || blast::lower(&task.system, &[], SpareCodes::Unreachable);
    task.shared().get_or_init(|| Whole(lower().map(AigCircuit::new).map(Arc::new))).0.clone()
}

impl PreparedCircuit {
    /// With every state of the system, as an argument by simple paths needs.
    pub fn whole(task: &Task) -> Result<Arc<PreparedCircuit>, GaveUp> {
        let circuit = whole_circuit(task)?;
        Ok(Arc::new(PreparedCircuit::new(Ancestry::new(&circuit, Vec::new()), circuit, &[])))
    }

    /// Cut to the cone of influence, which is quick.
    pub fn trimmed(task: &Task) -> Result<PreparedCircuit, GaveUp> {
        let whole = whole_circuit(task)?;
        Ok(PreparedCircuit::new(Ancestry::new(&whole, Vec::new()), Arc::new(whole.trimmed()), &[]))
    }

    /// With equivalent signals merged.
    pub fn reduced(task: &Task, link: &Arc<dyn Link>) -> Result<Arc<PreparedCircuit>, GaveUp> {
        let reduced = task.shared::<Reduced>();
        // The claim comes before all work, so that it goes to the first lane, which is the heaviest.
        let _claim = chore::claim_or_await::<Reduced>(task, &**link);
        let build = || {
            let whole = whole_circuit(task)?;
            let (circuit, reductions) = reduce::reduce(whole.trimmed(), &|| !link.proceed());
            Ok(Arc::new(PreparedCircuit::new(
                Ancestry::new(&whole, reductions),
                Arc::new(circuit),
                &[],
            )))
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

    /// Whether [`PreparedCircuit::reduced`] would have to wait for another lane.
    pub fn is_being_reduced(task: &Task) -> bool {
        chore::is_under_way::<Reduced>(task)
    }

    /// The same circuit, in which gates that read only latches count as state too.
    pub fn with_internal_signals(&self) -> Option<PreparedCircuit> {
        let (aig, signals) = signals::with_next_values(&self.graph, &self.sources);
        let circuit = Arc::new(AigCircuit { aig, pins: self.graph.pins.clone() });
        (!signals.is_empty())
            .then(|| PreparedCircuit::new(self.ancestry.clone(), circuit, &signals))
    }

    fn new(
        ancestry: Arc<Ancestry>,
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
        let mut terms = system.terms.clone();
        let (mut lemmas, mut aids) = (Vec::new(), 0..0);
        for MergedSignals { circuit, equalities, holds_in_any_state } in &self.ancestry.reductions {
            let (mut lifter, start) = (Lifter::new(circuit, &mut terms), lemmas.len());
            let lifted = equalities.iter().map(|&(left, right)| lifter.equality(left, right));
            lemmas.extend(lifted.filter(|&lemma| lemma != Term::TRUE));
            if *holds_in_any_state {
                aids = start..lemmas.len();
            }
        }
        let mut lifter = Lifter::new(&self.graph, &mut terms);
        let clause = |cube: &[Lit]| lifter.clause(cube.iter().map(|&lit| !self.source(lit)));
        lemmas.extend(cubes.into_iter().map(clause).filter(|&lemma| lemma != Term::TRUE));
        if self.ancestry.sets_first_step_apart {
            lift::admit_first_step(system, &mut terms, &mut lemmas);
        }
        let mut certificate = Certificate::inductive(terms, lemmas);
        certificate.aids = aids;
        certificate
    }
}

fn estimate(task: &Task) -> Result<Estimate, GaveUp> {
    task.shared::<Result<Estimate, GaveUp>>().get_or_init(|| blast::estimate(&task.system)).clone()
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
