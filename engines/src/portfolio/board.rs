//! What the lanes of a race know together, and the only way for a verdict to get in.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use deferent_checker::{CertificateError, Checker, Stop};
use deferent_core::{Certificate, Lemmas, ReplayError, System, Term, Trace};

use super::{Answer, Outcome};

const LEAST_TIME_WITHOUT_AIDS: Duration = Duration::from_millis(100);

pub(super) enum Message {
    Decided(usize, Outcome),
    InternalError(String),
    /// Part of the reason for an `unknown`.
    Remark(String),
    Ended,
}

/// Who hands in evidence.
pub(super) struct Author<'a> {
    pub engine: &'a str,
    pub depth: usize,
    /// Whether the evidence is a guess, whose refusal is nobody's fault.
    pub guesses: bool,
    /// How many threads the check may use.
    pub threads: usize,
}

#[derive(Default)]
struct Standing {
    decided: AtomicBool,
    falsified: AtomicBool,
    cleared: AtomicUsize,
}

pub(super) struct Board {
    system: System,
    /// What was folded into the lanes' system, and so is part of each proof.
    assumed: Lemmas,
    certify: bool,
    started: Instant,
    standings: Vec<Standing>,
    /// How many properties are decided. It changes whenever a lane may have lost its purpose.
    decided: AtomicUsize,
    closed: AtomicBool,
    lemmas: Mutex<Vec<Arc<Lemmas>>>,
    messages: Sender<Message>,
}

impl Board {
    pub fn new(
        system: &System,
        assumed: Lemmas,
        certify: bool,
        messages: Sender<Message>,
    ) -> Board {
        Board {
            system: without_structure(system),
            assumed,
            certify,
            started: Instant::now(),
            standings: system.properties.iter().map(|_| Standing::default()).collect(),
            decided: AtomicUsize::new(0),
            closed: AtomicBool::new(false),
            lemmas: Mutex::default(),
            messages,
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn close(&self) {
        self.closed.store(true, Relaxed);
    }

    pub fn is_closed(&self) -> bool {
        self.closed.load(Relaxed) || self.open_count() == 0
    }

    pub fn open_count(&self) -> usize {
        self.standings.len() - self.decided_count()
    }

    pub fn decided_count(&self) -> usize {
        self.decided.load(Acquire)
    }

    pub fn is_open(&self, property: usize) -> bool {
        !self.standings[property].decided.load(Relaxed)
    }

    pub fn is_falsified(&self, property: usize) -> bool {
        self.standings[property].falsified.load(Relaxed)
    }

    pub fn clear(&self, property: usize, steps: usize) {
        self.standings[property].cleared.fetch_max(steps, Relaxed);
    }

    pub fn cleared(&self, property: usize) -> usize {
        self.standings[property].cleared.load(Relaxed)
    }

    pub fn lemmas(&self) -> MutexGuard<'_, Vec<Arc<Lemmas>>> {
        self.lemmas.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn send(&self, message: Message) {
        // Nobody listens once the race is over.
        let _ = self.messages.send(message);
    }

    pub fn internal_error(&self, error: String) {
        self.send(Message::InternalError(error));
    }

    /// Replays `trace`, on which at least `needed` of the `suspects` must fail.
    pub fn accept_trace(
        &self,
        author: &Author,
        suspects: &[usize],
        needed: usize,
        trace: &Trace,
    ) -> bool {
        let failures = match Checker::new(&self.system).counterexamples(suspects, trace) {
            Ok(failures) => failures,
            Err(error @ ReplayError::Inexact) => {
                let remark = format!("a counterexample could not be confirmed: {error}");
                self.send(Message::Remark(remark));
                return false;
            }
            Err(error) => return self.refuse(author, "counterexample", &error),
        };
        if failures.iter().flatten().count() < needed {
            return self.refuse(author, "counterexample", &"the property holds on it");
        }
        for (&property, failure) in suspects.iter().zip(failures) {
            if let Some(failure) = failure.filter(|_| self.is_open(property)) {
                self.decide(
                    author,
                    property,
                    Outcome::new(Answer::Falsified(failure.trace().clone()), Some(failure.step())),
                );
            }
        }
        true
    }

    pub fn accept_proof(
        &self,
        author: &Author,
        properties: &[usize],
        mut certificate: Certificate,
        is_moot: Stop,
    ) -> bool {
        self.complete(&mut certificate.lemmas, properties);
        if self.certify || author.guesses {
            match self.check_proof(author, properties, &mut certificate, &is_moot) {
                Ok(()) => {}
                Err(CertificateError::Undecided(_)) if is_moot() => return false,
                Err(CertificateError::Undecided(reason)) => {
                    self.send(Message::Remark(format!("a proof could not be checked: {reason}")));
                    return false;
                }
                Err(error) => return self.refuse(author, "proof", &error),
            }
        }
        let depth = author.depth.max(certificate.depth);
        let certificate = Arc::new(certificate);
        let mut outcome = Outcome::new(Answer::Proved(certificate.clone()), Some(depth));
        outcome.joint_claims = if properties.len() > 1 { properties.len() } else { 0 };
        properties.iter().for_each(|&property| self.decide(author, property, outcome.clone()));
        if certificate.depth == 1 && !certificate.simple_path && !self.is_closed() {
            let mut lemmas = certificate.lemmas.clone();
            if let &[only] = properties {
                lemmas.roots.push(lemmas.terms.not(self.system.properties[only].bad));
            }
            self.lemmas().push(Arc::new(lemmas));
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
    ) -> Result<(), CertificateError> {
        let check = |certificate: &Certificate, stop: Stop| {
            let checker = Checker::new(&self.system).threads(author.threads).stop(stop);
            checker.proof(properties, Arc::new(certificate.clone())).map(drop)
        };
        if !certificate.aids.is_empty() {
            let (mut lean, is_moot) = (certificate.clone(), is_moot.clone());
            (lean.lemmas.roots, lean.aids) = (certificate.roots_without_aids(), 0..0);
            let deadline = Instant::now() + self.elapsed().max(LEAST_TIME_WITHOUT_AIDS);
            if check(&lean, Arc::new(move || is_moot() || Instant::now() > deadline)).is_ok() {
                *certificate = lean;
                return Ok(());
            }
        }
        check(certificate, is_moot.clone())
    }

    /// Takes a verdict that has no evidence. Nothing else is ever built on it.
    pub fn accept_word(&self, author: &Author, properties: &[usize], holds: bool) -> bool {
        // That a conjunction fails does not say which of its properties does.
        if !holds && properties.len() > 1 {
            return false;
        }
        let answer = match holds {
            true => Answer::Proved(Arc::new(Certificate::absent())),
            false => Answer::Falsified(Arc::default()),
        };
        let outcome = Outcome::new(answer, None);
        properties.iter().for_each(|&property| self.decide(author, property, outcome.clone()));
        true
    }

    /// Adds all else that a proof of `properties` leans on, so that it serves each of them alone.
    fn complete(&self, lemmas: &mut Lemmas, properties: &[usize]) {
        let assumed = lemmas.terms.import(&self.assumed.terms, &self.assumed.roots);
        lemmas.roots.extend(assumed.into_iter().flatten());
        if properties.len() > 1 {
            let bads: Vec<Term> =
                properties.iter().map(|&p| self.system.properties[p].bad).collect();
            for bad in lemmas.terms.import(&self.system.terms, &bads).into_iter().flatten() {
                lemmas.roots.push(lemmas.terms.not(bad));
            }
        }
    }

    fn refuse(&self, author: &Author, what: &str, why: &dyn std::fmt::Display) -> bool {
        if !author.guesses {
            self.internal_error(format!("a {what} from {} was refused: {why}", author.engine));
        }
        false
    }

    /// Only a verdict without evidence has no `depth`.
    fn decide(&self, author: &Author, property: usize, outcome: Outcome) {
        let standing = &self.standings[property];
        if standing.decided.swap(true, Relaxed) {
            return;
        }
        let falsified = matches!(outcome.answer, Answer::Falsified(_));
        standing.falsified.store(falsified, Relaxed);
        let outcome = Outcome {
            engine: Some(author.engine.to_owned()),
            seconds: self.elapsed().as_secs_f64(),
            certified: outcome.depth.is_some() && (falsified || self.certify || author.guesses),
            ..outcome
        };
        self.send(Message::Decided(property, outcome));
        self.decided.fetch_add(1, Release);
    }
}

/// The same runs and properties, without the signals and diagrams that are costly to copy.
fn without_structure(system: &System) -> System {
    let mut bare = System::new(&system.name);
    bare.terms = system.terms.clone();
    bare.inputs = system.inputs.clone();
    bare.states = system.states.clone();
    bare.initial = system.initial.clone();
    bare.constraints = system.constraints.clone();
    bare.guards = system.guards.clone();
    bare.properties = system.properties.clone();
    bare.numbers = system.numbers;
    bare
}
