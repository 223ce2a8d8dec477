//! A system as a circuit in a competition format, and evidence on its way to and from that circuit.

use std::collections::BTreeMap;
use std::path::Path;

use deferent_checker::{CertificateError, check_certificate};
use deferent_core::{
    Certificate, Diagnostic, Frontend, Lemmas, Numbers, Op, Property, PropertyKind, Sort, Source,
    System, Term, Terms, Trace, Value,
};
use deferent_frontends::aiger::{self, Encoding, Rank, WitnessCircuit};
use deferent_frontends::{Claim, Witness, btor2};
use deferent_solvers::blast::layout;
use deferent_solvers::{Blasted, bit_blast};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::problem::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Aiger,
    Btor2,
}

impl Format {
    const ALL: [Format; 2] = [Format::Aiger, Format::Btor2];

    pub fn frontend(self) -> &'static dyn Frontend {
        if self == Format::Aiger { &aiger::Aiger } else { &btor2::Btor2 }
    }

    /// The model's own format, if it is a circuit.
    pub fn native_to(problem: &Problem) -> Option<Format> {
        Format::ALL.into_iter().find(|format| problem.frontend() == Some(format.frontend().name()))
    }

    pub fn of_model(path: &Path) -> Option<Format> {
        Format::ALL.into_iter().find(|format| format.frontend().reads(&Source::unpacked_name(path)))
    }
}

pub(crate) struct ExportedCircuit {
    pub format: Format,
    pub original: System,
    lemmas: Vec<Term>,
    /// The original in bits, where the format needs that.
    blasted: Option<Blasted>,
}

impl ExportedCircuit {
    /// `lemmas` are terms of `system`, for [`Circuit::witness_circuit`].
    pub fn new(
        system: System,
        format: Format,
        lemmas: &[Term],
    ) -> Result<ExportedCircuit, Diagnostic> {
        let (system, mut blasted) = (without_idle_numbers(system), None);
        if format == Format::Aiger && !is_boolean(&system, lemmas) {
            let refusal = |why: String| {
                misfit(&system, Diagnostic::new(format!("AIGER holds only bits: {why}")))
            };
            blasted = Some(bit_blast(&system, lemmas).map_err(|why| refusal(why.0))?);
        }
        Ok(ExportedCircuit { format, original: system, lemmas: lemmas.to_vec(), blasted })
    }

    fn system(&self) -> &System {
        self.blasted.as_ref().map_or(&self.original, |blasted| &blasted.system)
    }

    /// The encoding matters only to AIGER.
    pub fn to_file(&self, encoding: Encoding) -> Result<Vec<u8>, Diagnostic> {
        let bytes = match self.format {
            Format::Aiger => aiger::write(self.system(), encoding),
            Format::Btor2 => btor2::write(self.system()).map(String::into_bytes),
        };
        bytes.map_err(|error| misfit(&self.original, error))
    }

    pub fn witness(&self, claim: Claim, trace: &Trace) -> Result<String, Diagnostic> {
        let Some(blasted) = &self.blasted else {
            return match self.format {
                Format::Aiger => Ok(aiger::write_witness(&self.original, claim, trace)),
                Format::Btor2 => btor2::write_witness(&self.original, claim, trace),
            };
        };
        let in_bits = |(var, value): &(Term, Value)| {
            let bits = blasted.bits.get(var).into_iter().flatten().copied();
            bits.zip(Blasted::encode(&self.original.terms, value).into_iter().map(Value::Bool))
        };
        let steps =
            trace.steps.iter().map(|step| step.iter().flat_map(in_bits).collect()).collect();
        Ok(aiger::write_witness(&blasted.system, claim, &Trace::new(steps)))
    }

    /// The witnesses in `source`, as traces of the original system.
    pub fn read_witnesses(&self, source: &Source) -> Result<Vec<Witness>, Diagnostic> {
        let mut witnesses = match self.format {
            Format::Aiger => aiger::read_witnesses(self.system(), source)?,
            Format::Btor2 => btor2::read_witnesses(self.system(), source)?,
        };
        for step in witnesses.iter_mut().flat_map(|witness| &mut witness.trace.steps) {
            // The circuit's own further states are none of the original's.
            step.retain(|(var, _)| var.index() < self.system().terms.len());
            if let Some(blasted) = &self.blasted {
                *step = in_words(&self.original.terms, &blasted.bits, step);
            }
        }
        Ok(witnesses)
    }

    pub fn witness_circuit(&self, depth: usize, encoding: Encoding) -> Result<Vec<u8>, Diagnostic> {
        let lemmas = self.blasted.as_ref().map_or(&self.lemmas, |blasted| &blasted.also);
        aiger::write_witness_circuit(self.system(), lemmas, depth, encoding)
    }

    /// The witness circuit for a proof that the only justice property has at most `rounds` rounds.
    pub fn ranked_witness_circuit(
        mut system: System,
        rounds: u64,
        proof: &Certificate,
        encoding: Encoding,
    ) -> Result<Vec<u8>, Diagnostic> {
        let no_ranking = || Diagnostic::new("this proof of liveness has no ranking in bits");
        let monitor = system.add_round_monitor(&system.justice[0].clone());
        let rank = system.terms.import(&proof.lemmas.terms, &proof.rank).ok_or_else(no_ranking)?;
        let excess = system.add_ranked_counter(&monitor, &rank, rounds).ok_or_else(no_ranking)?;
        system.properties = vec![Property::new("", PropertyKind::Invariant, excess)];
        let count = system.states.last().expect("the counter is the last state").var;
        let lemmas = system.terms.import(&proof.lemmas.terms, &proof.lemmas.roots);
        let (Some(mut lemmas), Some(width), false) =
            (lemmas, system.terms.sort(count).width(), monitor.conditions.is_empty())
        else {
            return Err(no_ranking());
        };
        let (rank, follows) = latch_rank(&mut system, &rank).ok_or_else(no_ranking)?;
        lemmas.push(follows);
        let (terms, seen) = (&mut system.terms, monitor.seen);
        // Both are inductive alone, and the rank grows only where they hold.
        let limit = terms.bits(width, rounds);
        lemmas.push(terms.apply(Op::UnsignedLe, &[count, limit]));
        if !seen.is_empty() {
            let all_seen = terms.all(seen.iter().copied());
            lemmas.push(terms.not(all_seen));
        }
        let bits = (0..width).rev().filter_map(|position| bit_of(terms, count, position));
        let roots: Vec<Term> =
            rank.iter().copied().chain(bits).chain(seen.iter().copied()).chain(lemmas).collect();
        let circuit = ExportedCircuit::new(system, Format::Aiger, &roots)?;
        let roots = circuit.blasted.as_ref().map_or(&roots, |blasted| &blasted.also);
        let (count, rest) = roots.split_at(rank.len() + width as usize);
        let (seen, lemmas) = rest.split_at(seen.len());
        aiger::write_ranked_witness_circuit(
            circuit.system(),
            lemmas,
            proof.depth,
            &Rank { count, seen },
            encoding,
        )
    }

    /// Why the witness circuit at `path` does not prove all properties, or `None` if it does.
    pub fn flaw_of(&self, path: &Path) -> Result<Option<String>, Diagnostic> {
        let checks = WitnessCircuit::read(self.system(), path)?.obligations()?;
        let no_lemmas = Certificate::inductive(checks.terms.clone(), Vec::new());
        let flaw = |(position, check): (usize, &Property)| {
            Some(match check_certificate(&checks, &[position], &no_lemmas).err()? {
                CertificateError::Undecided(reason) => reason,
                _ => format!("the witness circuit fails the {} check", check.name),
            })
        };
        Ok(checks.properties.iter().enumerate().find_map(flaw))
    }

    /// What the witness circuit at `path` claims of the original's Booleans and words. Unchecked.
    pub fn lemmas_of(&self, path: &Path) -> Result<Lemmas, Diagnostic> {
        let lemmas = WitnessCircuit::read(self.system(), path)?.lemmas();
        let Some(blasted) = &self.blasted else { return Ok(lemmas) };
        let mut terms = self.original.terms.clone();
        let mut copies: FxHashMap<Term, Term> =
            [Term::FALSE, Term::TRUE].map(|t| (t, t)).into_iter().collect();
        for (&var, bits) in &blasted.bits {
            let bits = bits.iter().zip(0..);
            copies.extend(bits.filter_map(|(&bit, at)| Some((bit, bit_of(&mut terms, var, at)?))));
        }
        for term in lemmas.terms.subterms(lemmas.roots.iter().copied()) {
            let arguments: Option<Vec<Term>> = lemmas
                .terms
                .args(term)
                .iter()
                .map(|argument| copies.get(argument).copied())
                .collect();
            if let Some(arguments) = arguments.filter(|arguments| !arguments.is_empty()) {
                copies.insert(term, terms.apply(lemmas.terms.op(term), &arguments));
            }
        }
        Ok(Lemmas {
            terms,
            roots: lemmas.roots.iter().filter_map(|root| copies.get(root).copied()).collect(),
        })
    }
}

/// Certifaiger compares latches, so each bit of a rank gets one. Gives those, and the invariant that
/// they hold the rank. Only in step 0 they may not, and are then 0, which is no higher.
fn latch_rank(system: &mut System, rank: &[Term]) -> Option<(Vec<Term>, Term)> {
    let (mut latches, mut are_equal, mut are_clear) = (Vec::new(), Term::TRUE, Term::TRUE);
    for (&bit, next) in rank.iter().zip(system.after_this_step(rank)?) {
        let latch = system.terms.var("@rank", Sort::Bool);
        latches.push(system.add_state(latch, Some(Term::FALSE), next).var);
        let terms = &mut system.terms;
        let (is_equal, is_clear) = (terms.eq(latch, bit), terms.not(latch));
        (are_equal, are_clear) = (terms.and(are_equal, is_equal), terms.and(are_clear, is_clear));
    }
    Some((latches, system.terms.or(are_equal, are_clear)))
}

/// Numbers that no circuit can hold, such as model time, do no harm outside the properties' cone.
fn without_idle_numbers(system: System) -> System {
    let is_number =
        |term| matches!(system.terms.sort(term), Sort::Int | Sort::Real | Sort::Float64);
    if !system.terms.subterms(system.roots()).into_iter().any(is_number) {
        return system;
    }
    let mut cone =
        system.slice_with(system.properties.clone(), &Vec::from_iter(system.liveness_terms()));
    (cone.justice, cone.fairness) = (system.justice, system.fairness);
    cone
}

fn is_boolean(system: &System, lemmas: &[Term]) -> bool {
    let roots = system.roots().chain(system.liveness_terms()).chain(lemmas.iter().copied());
    system.terms.subterms(roots).iter().all(|&term| system.terms.sort(term) == Sort::Bool)
}

fn misfit(system: &System, error: Diagnostic) -> Diagnostic {
    match system.numbers {
        Some(Numbers::Ideal) => error.with_note("--numbers machine reads integers as words"),
        _ => error,
    }
}

/// A bit of a Boolean or a word, if it has one at that position.
fn bit_of(terms: &mut Terms, var: Term, position: u32) -> Option<Term> {
    let width = if terms.sort(var) == Sort::Bool { 1 } else { terms.sort(var).width()? };
    (position < width).then(|| layout::bit_of(terms, var, position as usize))
}

fn in_words(
    terms: &Terms,
    bits: &BTreeMap<Term, Vec<Term>>,
    step: &[(Term, Value)],
) -> Vec<(Term, Value)> {
    let set: FxHashSet<Term> =
        step.iter().filter(|given| given.1.is_true()).map(|given| given.0).collect();
    let word = |(&var, bits): (&Term, &Vec<Term>)| {
        let bits: Vec<bool> = bits.iter().map(|bit| set.contains(bit)).collect();
        bits.contains(&true).then(|| (var, Blasted::decode(terms, terms.sort(var), &bits)))
    };
    bits.iter().filter_map(word).collect()
}

/// One proof of all that `proofs` prove: their lemmas together, at the greatest of their depths.
pub(super) fn joint_proof<'a>(
    system: &System,
    proofs: impl Iterator<Item = &'a Certificate>,
) -> Option<Certificate> {
    let mut joint = Certificate::inductive(system.terms.clone(), Vec::new());
    let mut seen = FxHashSet::default();
    let proofs: Vec<_> = proofs.filter(|&proof| seen.insert(std::ptr::from_ref(proof))).collect();
    if proofs.iter().any(|proof| proof.universal.is_some()) {
        return (proofs.len() == 1).then(|| proofs[0].clone());
    }
    for proof in proofs {
        let roots = joint.lemmas.terms.import(&proof.lemmas.terms, &proof.lemmas.roots)?;
        joint.lemmas.roots.extend(roots);
        joint.depth = joint.depth.max(proof.depth);
        joint.simple_path |= proof.simple_path;
    }
    // Paths that are simple in one cone need not be so in another.
    (!joint.simple_path || seen.len() == 1).then_some(joint)
}
