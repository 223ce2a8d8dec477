//! The built-in writers. The formats are the frontends'; what is added here is the bit-blasting.

use deferent_core::{
    Certificate, Content, Counterexample, Diagnostic, Frontend, Product, Registry, Simulator,
    System, Trace, Value, Writer,
};
use deferent_frontends::aiger::{Aiger, Encoding};
use deferent_frontends::btor2::Btor2;
use deferent_frontends::{Claim, vmt};
use rustc_hash::FxHashSet;

use super::circuit::{ExportedCircuit, Format};

const MAX_LASSO_STEPS: usize = 20_000;
const OPEN_LASSO: &str =
    "this lasso closes only on the property's cone, so aigsim will not accept it";

/// Adds the built-in writers.
pub fn register(registry: &mut Registry) {
    for encoding in [Encoding::Binary, Encoding::Ascii] {
        registry.add_writer(CircuitFile(Format::Aiger, encoding));
        registry.add_writer(WitnessCircuit(encoding));
    }
    registry.add_writer(CircuitFile(Format::Btor2, Encoding::Ascii));
    registry.add_writer(CircuitWitness(Format::Aiger));
    registry.add_writer(CircuitWitness(Format::Btor2));
    for writer in [SmtLib::Vmt, SmtLib::Horn, SmtLib::Certificate, SmtLib::HornModel] {
        registry.add_writer(writer);
    }
}

/// `registry` on top of the built-in writers, which are there for every session.
pub(crate) fn with_built_in(registry: &Registry) -> Registry {
    let mut built_in = Registry::default();
    register(&mut built_in);
    let mut whole = registry.clone();
    whole.add_missing_writers(&built_in);
    whole
}

fn proof_of<'a>(content: &Content<'a>) -> Result<&'a Certificate, Diagnostic> {
    content.proof.ok_or_else(|| Diagnostic::new("there is no proof"))
}

fn aiger_endings(encoding: Encoding) -> &'static [&'static str] {
    if encoding == Encoding::Binary { &["aig"] } else { &["aag"] }
}

struct CircuitFile(Format, Encoding);

impl Writer for CircuitFile {
    fn name(&self) -> &str {
        self.extensions()[0]
    }

    fn summary(&self) -> &str {
        match (self.0, self.1) {
            (Format::Aiger, Encoding::Binary) => "the model in binary AIGER",
            (Format::Aiger, Encoding::Ascii) => "the model in ASCII AIGER",
            (Format::Btor2, _) => "the model in BTOR2",
        }
    }

    fn product(&self) -> Product {
        Product::Model
    }

    fn extensions(&self) -> &[&str] {
        if self.0 == Format::Aiger { aiger_endings(self.1) } else { Btor2.extensions() }
    }

    fn write(&self, content: &Content<'_>, _: &mut Vec<String>) -> Result<Vec<u8>, Diagnostic> {
        ExportedCircuit::new(content.system.clone(), self.0, &[])?.to_file(self.1)
    }
}

pub(super) struct CircuitWitness(pub Format);

impl Writer for CircuitWitness {
    fn name(&self) -> &str {
        if self.0 == Format::Aiger { "aiger-witness" } else { "btor2-witness" }
    }

    fn summary(&self) -> &str {
        match self.0 {
            Format::Aiger => "counterexamples for aigsim",
            Format::Btor2 => "the first counterexample, for btorsim",
        }
    }

    fn product(&self) -> Product {
        Product::Witness
    }

    fn extensions(&self) -> &[&str] {
        if self.0 == Format::Aiger { &["aiw"] } else { &["btorwit"] }
    }

    fn native_to(&self) -> Option<&str> {
        Some(self.0.frontend().name())
    }

    fn admit(&self, system: &System) -> Result<(), Diagnostic> {
        ExportedCircuit::new(system.clone(), self.0, &[])?.to_file(Encoding::Binary).map(drop)
    }

    fn write(&self, content: &Content<'_>, notes: &mut Vec<String>) -> Result<Vec<u8>, Diagnostic> {
        let circuit = ExportedCircuit::new(content.system.clone(), self.0, &[])?;
        let witness = |&Counterexample { property, trace, loop_start, .. }: &Counterexample<'_>| {
            let Some(start) = loop_start else {
                return circuit.witness(Claim::Bad(property), trace);
            };
            let closed = closed(&circuit.original, trace, start);
            if closed.is_none() {
                notes.push(OPEN_LASSO.to_owned());
            }
            circuit.witness(Claim::Justice(property), closed.as_ref().unwrap_or(trace))
        };
        // btorsim reads no more than one.
        let most = if self.0 == Format::Btor2 { 1 } else { usize::MAX };
        let text: Result<String, _> =
            content.counterexamples.iter().take(most).map(witness).collect();
        text.map(String::into_bytes)
    }
}

/// Our lassos close on the property's cone, but aigsim wants every latch back. So this goes round
/// the loop until the whole state has come back.
fn closed(system: &System, lasso: &Trace, start: usize) -> Option<Trace> {
    let mut simulator = Simulator::new(system, []);
    lasso.steps[..start].iter().for_each(|given| simulator.step(given));
    let (mut steps, mut seen) = (lasso.steps[..start].to_vec(), FxHashSet::default());
    while steps.len() < MAX_LASSO_STEPS {
        simulator.step(&lasso.steps[start]);
        let state: Vec<Value> =
            system.states.iter().map(|s| simulator.value(s.var).clone()).collect();
        // A circuit marks step 0 with a latch if there are initial conditions.
        let is_marked = steps.is_empty() && !system.initial.is_empty();
        if !seen.insert((is_marked, state)) {
            return Some(Trace::new(steps));
        }
        lasso.steps[start + 1..].iter().for_each(|given| simulator.step(given));
        steps.extend_from_slice(&lasso.steps[start..]);
    }
    None
}

struct WitnessCircuit(Encoding);

impl Writer for WitnessCircuit {
    fn name(&self) -> &str {
        if self.0 == Encoding::Binary { "witness-circuit" } else { "ascii-witness-circuit" }
    }

    fn summary(&self) -> &str {
        "a proof for certifaiger"
    }

    fn product(&self) -> Product {
        Product::Certificate
    }

    fn extensions(&self) -> &[&str] {
        aiger_endings(self.0)
    }

    fn native_to(&self) -> Option<&str> {
        Some(Aiger.name())
    }

    fn admit(&self, system: &System) -> Result<(), Diagnostic> {
        ExportedCircuit::new(system.clone(), Format::Aiger, &[]).map(drop)
    }

    fn holds_liveness(&self) -> bool {
        true
    }

    fn write(&self, content: &Content<'_>, _: &mut Vec<String>) -> Result<Vec<u8>, Diagnostic> {
        let (mut system, proof) = (content.system.clone(), proof_of(content)?);
        if let Some(rounds) = content.rounds {
            return ExportedCircuit::ranked_witness_circuit(system, rounds, proof, self.0);
        }
        system.terms = proof.lemmas.terms.clone();
        ExportedCircuit::new(system, Format::Aiger, &proof.lemmas.roots)?
            .witness_circuit(proof.depth, self.0)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum SmtLib {
    Vmt,
    Horn,
    Certificate,
    HornModel,
}

impl Writer for SmtLib {
    fn name(&self) -> &str {
        match self {
            SmtLib::Vmt => "vmt",
            SmtLib::Horn => "horn",
            SmtLib::Certificate => "smt-certificate",
            SmtLib::HornModel => "horn-model",
        }
    }

    fn summary(&self) -> &str {
        match self {
            SmtLib::Vmt => "the model in VMT-LIB",
            SmtLib::Horn => "the model as Horn clauses",
            SmtLib::Certificate => "a proof for any SMT solver",
            SmtLib::HornModel => "definitions of the predicates that satisfy Horn clauses",
        }
    }

    fn product(&self) -> Product {
        match self {
            SmtLib::Vmt | SmtLib::Horn => Product::Model,
            SmtLib::Certificate | SmtLib::HornModel => Product::Certificate,
        }
    }

    fn extensions(&self) -> &[&str] {
        match self {
            SmtLib::Vmt => &["vmt"],
            SmtLib::Horn | SmtLib::Certificate => &["smt2"],
            SmtLib::HornModel => &["chcmodel"],
        }
    }

    fn admit(&self, system: &System) -> Result<(), Diagnostic> {
        if *self == SmtLib::HornModel && !vmt::asks_for_satisfiability(system) {
            return Err(Diagnostic::new("only Horn clauses with no further question have a model"));
        }
        Ok(())
    }

    fn holds_simple_paths(&self) -> bool {
        *self == SmtLib::Certificate
    }

    fn write(&self, content: &Content<'_>, _: &mut Vec<String>) -> Result<Vec<u8>, Diagnostic> {
        let system = content.system;
        let text = match self {
            SmtLib::Vmt => vmt::write_vmt(system),
            SmtLib::Horn => vmt::write_horn(system),
            SmtLib::Certificate => {
                let properties = Vec::from_iter(0..system.properties.len());
                vmt::write_certificate(system, &properties, proof_of(content)?)
            }
            SmtLib::HornModel => vmt::write_model(system, proof_of(content)?),
        };
        text.map(String::into_bytes)
    }
}
