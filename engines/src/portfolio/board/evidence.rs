//! The only way for evidence to get onto the board: lifted back through the passes, and checked.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use deferent_checker::{CertificateError, CheckedProof, Checker, Stop};
use deferent_core::{Certificate, Lemmas, ReplayError, System, Term, Trace};

use super::{Author, Board, Message};
use crate::portfolio::{Answer, Outcome};

const LEAST_TIME_WITHOUT_AIDS: Duration = Duration::from_millis(100);

impl Board {
    /// Replays `trace`, on which at least `needed` of the `suspects` must fail.
    pub fn accept_trace(
        &self,
        author: &Author,
        suspects: &[usize],
        needed: usize,
        trace: Trace,
    ) -> bool {
        let trace = self.prepared.lift_trace(trace);
        match self.replay(author, suspects, &trace) {
            Ok(failed) if failed >= needed => {
                self.try_on_others(author, &trace);
                true
            }
            Ok(_) => self.refuse(author, "counterexample", &"the property holds on it"),
            Err(error @ ReplayError::Inexact) => {
                let remark = format!("a counterexample could not be confirmed: {error}");
                self.send(Message::Remark(remark));
                false
            }
            Err(error) => self.refuse(author, "counterexample", &error),
        }
    }

    /// Decides each of `properties` that fails on `trace`, and gives how many do.
    fn replay(
        &self,
        author: &Author,
        properties: &[usize],
        trace: &Trace,
    ) -> Result<usize, ReplayError> {
        let slice = self.original.slice(properties, &[]);
        let positions: Vec<usize> = (0..properties.len()).collect();
        let failures = Checker::new(&slice).counterexamples(&positions, trace)?;
        let has_one_run = slice.inputs.is_empty() && slice.states.iter().all(|s| s.init.is_some());
        let mut failed = 0;
        for (&property, failure) in properties.iter().zip(failures) {
            let Some(failure) = failure else { continue };
            let answer = Answer::Falsified(failure.trace().clone());
            let mut outcome = Outcome::new(answer, Some(failure.step()));
            outcome.certified = true;
            outcome.is_shortest =
                has_one_run || self.cleared_in_original(property) >= failure.step();
            self.decide(author, property, outcome);
            failed += 1;
        }
        Ok(failed)
    }

    /// One run often breaks many properties. While that does not happen, ever fewer runs are tried.
    fn try_on_others(&self, author: &Author, trace: &Trace) {
        let without_luck = self.traces_without_luck.fetch_add(1, Relaxed);
        if self.is_closed() || !(without_luck + 1).is_power_of_two() {
            return;
        }
        let open: Vec<usize> =
            (0..self.property_count()).filter(|&property| self.is_open(property)).collect();
        // A replay of everything pays only if it settles a fair part of what it looks at.
        let is_lucky = |failed: usize| failed * 64 >= open.len();
        if self.replay(author, &open, trace).is_ok_and(is_lucky) {
            self.traces_without_luck.store(0, Relaxed);
        }
    }

    pub fn accept_proof(
        &self,
        author: &Author,
        properties: &[usize],
        mut certificate: Certificate,
        is_moot: &Stop,
    ) -> bool {
        // A depth of 0 marks a certificate that is none, and must stay to be refused.
        if !certificate.is_absent() {
            let needed = self.invariants().depth_for(&certificate.lemmas);
            certificate.depth = certificate.depth.max(needed);
        }
        let is_checked = self.certify || author.guesses;
        let lifted = if is_checked {
            match self.check_proof(author, properties, &mut certificate, is_moot) {
                Ok(proof) => proof.certificate().clone(),
                Err(error) => return self.refuse_proof(author, &certificate, &error, is_moot),
            }
        } else {
            Arc::new(self.lift_proof(certificate.clone(), properties))
        };
        let depth = author.depth.max(certificate.depth);
        let mut outcome = Outcome::new(Answer::Proved(lifted), Some(depth));
        outcome.certified = is_checked;
        outcome.joint_claims = if properties.len() > 1 { properties.len() } else { 0 };
        // The lock comes first, so a lane that sees a property proved also finds its proof.
        let mut invariants = self.invariants();
        properties.iter().for_each(|&property| self.decide(author, property, outcome.clone()));
        // States that are distinct in a larger cone need not be so in this one, so a proof by
        // simple paths cannot become part of another.
        if (is_checked || author.is_trusted) && !certificate.simple_path && !self.is_closed() {
            add_claims(&mut certificate.lemmas, &self.prepared.task.system, properties);
            invariants.add_proof(&certificate, properties.len());
        }
        true
    }

    /// Most proofs are checked sooner without their aids, and then lose them. A few take far
    /// longer that way, so that attempt gets no more time than the search had.
    fn check_proof(
        &self,
        author: &Author,
        properties: &[usize],
        certificate: &mut Certificate,
        is_moot: &Stop,
    ) -> Result<CheckedProof, CertificateError> {
        if !certificate.aids.is_empty() {
            let (mut lean, is_moot) = (certificate.clone(), is_moot.clone());
            (lean.lemmas.roots, lean.aids) = (certificate.roots_without_aids(), 0..0);
            let deadline = Instant::now() + self.elapsed().max(LEAST_TIME_WITHOUT_AIDS);
            let stop = Arc::new(move || is_moot() || Instant::now() > deadline);
            if let Ok(proof) = self.check(author, properties, lean.clone(), stop) {
                *certificate = lean;
                return Ok(proof);
            }
        }
        self.check(author, properties, certificate.clone(), is_moot.clone())
    }

    /// Lifts a certificate, and checks it on the part of the original system that it is about.
    fn check(
        &self,
        author: &Author,
        properties: &[usize],
        certificate: Certificate,
        stop: Stop,
    ) -> Result<CheckedProof, CertificateError> {
        let certificate = self.lift_proof(certificate, properties);
        let (Lemmas { terms, roots }, original) = (&certificate.lemmas, self.original.system());
        let mentioned = terms.vars_of(roots.iter().copied()).into_iter();
        let mentioned: Vec<Term> =
            mentioned.filter_map(|var| original.terms.find_var(terms.name(var))).collect();
        let slice = self.original.slice(properties, &mentioned);
        let positions: Vec<usize> = (0..properties.len()).collect();
        Checker::new(&slice)
            .threads(author.threads)
            .stop(stop)
            .proof(&positions, certificate.into())
    }

    /// The proof about the original system, made to serve each of `properties` alone.
    fn lift_proof(&self, certificate: Certificate, properties: &[usize]) -> Certificate {
        let mut lifted = self.prepared.lift_certificate(certificate);
        if properties.len() > 1 {
            add_claims(&mut lifted.lemmas, self.original.system(), properties);
        }
        lifted
    }

    /// All that the lanes may assume, as a claim about the original system.
    pub fn lifted_invariants(&self) -> Option<Certificate> {
        let no_more = Lemmas { terms: self.prepared.task.system.terms.clone(), roots: Vec::new() };
        let claim = self.invariants().with(&no_more)?;
        Some(self.prepared.lift_certificate(claim))
    }

    fn refuse_proof(
        &self,
        author: &Author,
        certificate: &Certificate,
        error: &CertificateError,
        is_moot: &Stop,
    ) -> bool {
        // A pass can shrink the cone, and with it what it means for two states to be distinct.
        let is_lost_in_a_pass = certificate.simple_path && self.prepared.is_changed();
        match error {
            CertificateError::Undecided(_) if is_moot() => {}
            CertificateError::Undecided(_) => {
                self.send(Message::Remark(format!("a proof could not be checked: {error}")));
            }
            CertificateError::Step if is_lost_in_a_pass => self.send(Message::Remark(
                "a proof by simple paths does not carry over to the model before its passes".into(),
            )),
            _ => _ = self.refuse(author, "proof", error),
        }
        false
    }

    /// Lets all lanes assume `lemmas`, if their author is trusted or they pass the check.
    pub fn accept_lemmas(&self, author: &Author, lemmas: &Lemmas, stop: &Stop) {
        if author.is_trusted {
            return self.invariants().add(lemmas, 1);
        }
        let claim = self.invariants().with(lemmas).ok_or(CertificateError::Malformed);
        match claim.and_then(|claim| self.check(author, &[], claim, stop.clone())) {
            Ok(proof) => self.invariants().add(lemmas, proof.certificate().depth),
            Err(_) if stop() => {}
            Err(error) => {
                let remark = format!("lemmas from {} were not shared: {error}", author.engine);
                self.send(Message::Remark(remark));
            }
        }
    }

    fn refuse(&self, author: &Author, what: &str, why: &dyn std::fmt::Display) -> bool {
        if !author.guesses {
            let error = format!("a {what} from {} was refused: {why}", author.engine);
            self.send(Message::InternalError(error));
        }
        false
    }
}

/// Appends the claims that these properties of `system` hold.
fn add_claims(lemmas: &mut Lemmas, system: &System, properties: &[usize]) {
    let bads: Vec<Term> = properties.iter().map(|&p| system.properties[p].bad).collect();
    for bad in lemmas.terms.import(&system.terms, &bads).into_iter().flatten() {
        lemmas.roots.push(lemmas.terms.not(bad));
    }
}
