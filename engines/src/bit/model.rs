//! A task as the SAT engines get it: lowered, simplified and in clause form, once for all lanes.

use std::sync::Arc;

use deferent_core::{Certificate, GaveUp, Link, System, Task};

use super::aig::Lit;
use super::blast::{self, SpareCodes};
use super::circuit::{Circuit, Pins, Role};
use super::lift::{self, Lifter};
use super::network::Network;
use super::reduce::{self, Reduction};
use super::unroll::Unrolling;

/// A circuit, its clause form, and how it was got from the system.
pub struct Model {
    pub circuit: Arc<Circuit>,
    pub network: Network,
    /// The pins of the circuit, as literals of the network.
    pub pins: Pins,
    /// For each variable of the network, its literal in the circuit.
    sources: Vec<Lit>,
    reductions: Vec<Reduction>,
    sets_first_step_apart: bool,
}

struct Whole(Result<Arc<Circuit>, GaveUp>);
struct Trimmed(Arc<Model>);
struct Reduced(Arc<Model>);

/// The circuit with every state of the task's system.
pub fn whole_circuit(task: &Task) -> Result<Arc<Circuit>, GaveUp> {
    let lower = || blast::lower(&task.system, &[], SpareCodes::Unreachable);
    task.shared().get_or_init(|| Whole(lower().map(Circuit::new).map(Arc::new))).0.clone()
}

impl Model {
    /// With every state of the system, as an argument by simple paths needs.
    pub fn whole(task: &Task) -> Result<Arc<Model>, GaveUp> {
        let circuit = whole_circuit(task)?;
        Ok(Arc::new(Model::new(&circuit, circuit.clone(), Vec::new())))
    }

    /// Cut to the cone of influence, which is quick.
    pub fn trimmed(task: &Task) -> Result<Arc<Model>, GaveUp> {
        let whole = whole_circuit(task)?;
        let build = || Trimmed(Arc::new(Model::new(&whole, Arc::new(whole.trimmed()), Vec::new())));
        Ok(task.shared().get_or_init(build).0.clone())
    }

    /// With equivalent signals merged.
    pub fn reduced(task: &Task, link: &Arc<dyn Link>) -> Result<Arc<Model>, GaveUp> {
        let whole = whole_circuit(task)?;
        let build = || {
            let (circuit, reductions) = reduce::reduce(whole.trimmed(), &|| link.cancelled());
            Reduced(Arc::new(Model::new(&whole, Arc::new(circuit), reductions)))
        };
        Ok(task.shared().get_or_init(build).0.clone())
    }

    fn new(whole: &Circuit, circuit: Arc<Circuit>, reductions: Vec<Reduction>) -> Model {
        let (network, table) = Network::new(&circuit.aig, circuit.pins.lits());
        let mut pins = circuit.pins.clone();
        pins.renumber(&table);
        let sources = (0..table.len()).filter(|&var| table[var] != Lit::NONE).map(Lit::positive);
        let sets_first_step_apart = whole.pins.latches.iter().any(|l| l.role == Role::First);
        let (gates, latches) = (circuit.aig.gates().count(), pins.latches.len());
        tracing::debug!(gates, latches, variables = network.var_count(), "circuit");
        Model {
            circuit,
            network,
            pins,
            sources: sources.collect(),
            reductions,
            sets_first_step_apart,
        }
    }

    /// An unrolling from any state, which takes turns with the other lanes while it searches.
    pub fn unrolling(&self, link: &Arc<dyn Link>) -> Unrolling<'_> {
        let (nexts, link) = (self.pins.next_table(self.network.var_count()), link.clone());
        Unrolling::new(&self.network, nexts, Arc::new(move || !link.proceed()))
    }

    /// The inductive certificate that no state is in any of `cubes`, whose literals are the network's.
    pub fn certificate<'c>(
        &self,
        system: &System,
        cubes: impl IntoIterator<Item = &'c [Lit]>,
    ) -> Certificate {
        let mut terms = system.terms.clone();
        let mut lifter = Lifter::new(&self.circuit, &mut terms);
        let clause =
            |cube: &[Lit]| lifter.clause(cube.iter().map(|lit| !lit.through(&self.sources)));
        let mut lemmas: Vec<_> = cubes.into_iter().map(clause).collect();
        for Reduction { circuit, equalities } in &self.reductions {
            let mut lifter = Lifter::new(circuit, &mut terms);
            lemmas.extend(equalities.iter().map(|&(left, right)| lifter.equality(left, right)));
        }
        if self.sets_first_step_apart {
            lift::admit_first_step(system, &mut terms, &mut lemmas);
        }
        lemmas.retain(|&lemma| lemma != deferent_core::Term::TRUE);
        Certificate::inductive(terms, lemmas)
    }
}
