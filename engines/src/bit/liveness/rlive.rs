//! rlive (Xia, Cimatti, Griggio and Li, 2024): liveness as a series of small safety questions.
//!
//! It follows one run, from the end of each round to the end of the next. If a state comes back,
//! that run is a lasso. If no further round can end, IC3's invariant is a *shoal*: a set of states
//! that is never left and has no more rounds. The search then steps back, and avoids the shoal. When
//! no round can end outside the shoals, the order in which they were found is a rank.
//!
//! We depart from the paper in two ways. Stabilising signals are part of the rank, so after the
//! first round only steps that leave them alone are followed. And clauses that turn out to hold in
//! all runs are kept as invariants, which later questions assume. The checker verifies the whole.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use deferent_checker::{CertificateError, Checker};
use deferent_core::{
    Certificate, Engine, GaveUp, Lane, Lemmas, Link, Progress, Property, PropertyKind, Simulator,
    System, Task, Term, Trace, Value, Verdict,
};
use rustc_hash::FxHashSet;

use super::query::Turn;
use super::rank::Rank;
use super::stable::add_stabilising_signals;
use super::{Claims, LivenessNews, only_lane};
use crate::bit::inductive_subset;
use crate::bit::unroll::stop_for;

const WEIGHT: u32 = 500;
/// The work on stabilising signals, for all claims together.
const WORK_TO_STABILISE: u64 = 50_000;
/// The same for one claim, each time that it looks again.
const WORK_TO_REVIEW: u64 = 5_000;
/// The work in a claim's first turn, where there are several. Each later turn has twice as much.
const FIRST_TURN: u64 = 5_000;

pub(super) struct RliveEngine(pub Arc<Claims>);

impl Engine for RliveEngine {
    fn name(&self) -> &str {
        "rlive"
    }

    fn summary(&self) -> &str {
        "a rank or a lasso for a claim of liveness, from many runs of IC3"
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        only_lane(task, self.name(), WEIGHT)
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        let Claims { system, monitors, listener } = &*self.0;
        let mut searches = Vec::new();
        for (claim, monitor) in monitors.iter().enumerate().take_while(|_| link.proceed()) {
            let mut rank = Rank::new(system, monitor);
            if link.is_open(claim) {
                add_stabilising_signals(&mut rank, link, WORK_TO_STABILISE / monitors.len() as u64);
            }
            tracing::debug!(claim, bits = rank.bits.len(), "stabilised");
            let bits = Lemmas { terms: rank.system.terms.clone(), roots: rank.bits.clone() };
            listener(self.name(), claim, LivenessNews::Stable(bits.into()));
            searches.push((claim, Rlive::new(task, lane, rank)));
        }
        let mut work = if searches.len() == 1 { u64::MAX } else { FIRST_TURN };
        while !searches.is_empty() && link.proceed() {
            for (claim, mut search) in std::mem::take(&mut searches) {
                let work_left = Arc::new(AtomicU64::new(work));
                let turn = Turn { link: link.clone(), claim, work_left };
                match search.run(&turn) {
                    Some(news) => listener(self.name(), claim, news),
                    None if turn.is_over() && link.is_open(claim) => searches.push((claim, search)),
                    None => {}
                }
            }
            work = work.saturating_mul(2);
        }
        Ok(())
    }
}

/// The part of the run from the end of one round to the end of the next.
struct Leg {
    steps: Vec<Vec<(Term, Value)>>,
    /// A fingerprint of the state in each of its steps.
    fingerprints: Vec<u64>,
    /// The state after its last step.
    end: Vec<Value>,
}

struct Rlive<'a> {
    task: &'a Task,
    lane: &'a Lane,
    rank: Rank<'a>,
    legs: Vec<Leg>,
    /// The fingerprints of all legs.
    visited: FxHashSet<u64>,
    /// What IC3 has learnt about the runs from the initial states.
    lemmas: Option<Arc<Lemmas>>,
    /// The clauses of the shoals since the last review.
    recent_clauses: Vec<Term>,
    shoals: usize,
    /// The number of shoals at which the next review is due.
    next_review: usize,
}

impl<'a> Rlive<'a> {
    fn new(task: &'a Task, lane: &'a Lane, rank: Rank<'a>) -> Rlive<'a> {
        Rlive {
            task,
            lane,
            rank,
            legs: Vec::new(),
            visited: FxHashSet::default(),
            lemmas: None,
            recent_clauses: Vec::new(),
            shoals: 0,
            next_review: 1,
        }
    }

    /// Goes on until the claim is decided or the turn is over.
    fn run(&mut self, turn: &Turn) -> Option<LivenessNews> {
        while !turn.is_over() {
            turn.link.progress(Progress { depth: self.legs.len(), lemmas: self.rank.bits.len() });
            if self.shoals >= self.next_review {
                self.review(turn);
            }
            let (system, bad) = self.next_question();
            let invariants =
                Lemmas { terms: system.terms.clone(), roots: self.rank.invariants.clone() };
            let lemmas = self.legs.is_empty().then_some(&mut self.lemmas);
            match turn.ask((self.task, self.lane), (system.clone(), bad), invariants, lemmas)? {
                Verdict::Fails(trace) => {
                    if let Some(lasso) = self.follow(&system, trace) {
                        return Some(LivenessNews::Lasso(lasso));
                    }
                }
                Verdict::Holds(proof) => match self.legs.pop() {
                    Some(leg) => self.step_back(&leg, &proof.lemmas)?,
                    None => return self.check(&proof, turn),
                },
                _ => return None,
            }
        }
        None
    }

    /// Keeps the clauses that hold in all runs, and looks again for stabilising signals.
    fn review(&mut self, turn: &Turn) {
        self.next_review = self.shoals + 1 + self.shoals / 2;
        let Rank { system, invariants, .. } = &mut self.rank;
        let mut candidates = std::mem::take(&mut self.recent_clauses);
        let learnt = self.lemmas.as_ref().and_then(|l| system.terms.import(&l.terms, &l.roots));
        candidates.extend(learnt.iter().flatten().chain(&*invariants));
        candidates.sort_unstable();
        candidates.dedup();
        let inductive = inductive_subset(system, candidates, stop_for(&turn.link));
        // It has all the earlier ones, unless it was stopped.
        if inductive.len() > invariants.len() {
            *invariants = inductive;
        }
        let known = self.rank.bits.len();
        add_stabilising_signals(&mut self.rank, &turn.link, WORK_TO_REVIEW);
        // The run so far may take steps that are no longer live.
        if self.rank.bits.len() > known {
            self.legs.clear();
            self.visited.clear();
        }
    }

    /// Can a live step end a round? From the end of a leg, only live steps may lead there.
    fn next_question(&mut self) -> (System, Term) {
        let is_live = self.rank.is_live_step();
        let bad = self.rank.system.terms.and(is_live, self.rank.monitor.completes);
        let mut system = self.rank.system.clone();
        if let Some(leg) = self.legs.last() {
            for (state, value) in system.states.iter_mut().zip(&leg.end) {
                state.init = Some(system.terms.constant(value.clone()));
            }
            // With a constraint, the shoal of a state without live steps would be just that state.
            (system.initial, system.constraints, system.guards) = (vec![], vec![], vec![is_live]);
        }
        (system, bad)
    }

    /// Adds a run of `system` as the next leg, or gives the lasso that it closes.
    fn follow(&mut self, system: &System, mut trace: Trace) -> Option<Trace> {
        let mut simulator = Simulator::new(system, []);
        let mut leg = Leg { steps: Vec::new(), fingerprints: Vec::new(), end: Vec::new() };
        let state = |simulator: &Simulator<'_>| -> Vec<Value> {
            system.states.iter().map(|state| simulator.value(state.var).clone()).collect()
        };
        for given in trace.steps.drain(..) {
            simulator.step(&given);
            let now = fingerprint(&state(&simulator));
            // A round has ended since each step of the earlier legs.
            if self.visited.contains(&now) {
                return Some(self.run_through(leg));
            }
            leg.fingerprints.push(now);
            leg.steps.push(given);
        }
        simulator.step(&[]);
        leg.end = state(&simulator);
        self.visited.extend(&leg.fingerprints);
        if self.visited.contains(&fingerprint(&leg.end)) {
            return Some(self.run_through(leg));
        }
        self.legs.push(leg);
        None
    }

    fn run_through(&mut self, last: Leg) -> Trace {
        Trace::new(self.legs.drain(..).chain([last]).flat_map(|leg| leg.steps).collect())
    }

    /// Gives up a leg that ends in the shoal which `invariant` describes.
    fn step_back(&mut self, leg: &Leg, invariant: &Lemmas) -> Option<()> {
        leg.fingerprints.iter().for_each(|fingerprint| _ = self.visited.remove(fingerprint));
        let clauses = self.new_clauses(invariant)?;
        self.recent_clauses.extend(&clauses);
        self.shoals += 1;
        let system = &mut self.rank.system;
        tracing::debug!(legs = self.legs.len(), clauses = clauses.len(), "shoal");
        let shoal = system.terms.all(clauses);
        let next = system.after_this_step(&[shoal])?[0];
        self.rank.add_shoal([shoal, next]);
        Some(())
    }

    /// Those of `lemmas` that are not among the invariants.
    fn new_clauses(&mut self, lemmas: &Lemmas) -> Option<Vec<Term>> {
        let mut clauses = self.rank.system.terms.import(&lemmas.terms, &lemmas.roots)?;
        clauses.retain(|clause| self.rank.invariants.binary_search(clause).is_err());
        Some(clauses)
    }

    /// Has the checker verify the rank, given the invariant under which no live step ends a round.
    fn check(&mut self, invariant: &Certificate, turn: &Turn) -> Option<LivenessNews> {
        let mut lemmas = self.new_clauses(&invariant.lemmas)?;
        lemmas.extend(&self.rank.invariants);
        let mut system = self.rank.system.clone();
        let bad = system.add_ranked_counter(self.rank.monitor, &self.rank.bits, 0)?;
        system.properties = vec![Property::new("rank", PropertyKind::Invariant, bad)];
        system.terms.freeze();
        let mut certificate = Certificate::inductive(system.terms.clone(), lemmas);
        certificate.rank.clone_from(&self.rank.bits);
        let (link, claim, lane_thread) =
            (turn.link.clone(), turn.claim, std::thread::current().id());
        let stop = Arc::new(move || {
            let has_turns = std::thread::current().id() == lane_thread;
            has_turns && !link.proceed() || link.cancelled() || !link.is_open(claim)
        });
        tracing::debug!(bits = self.rank.bits.len(), "checking a rank");
        let checker = Checker::new(&system).threads(1 + turn.link.idle_processors()).stop(stop);
        match checker.proof(&[0], certificate.into()) {
            Ok(proof) => Some(LivenessNews::Proof(proof)),
            Err(CertificateError::Undecided(_)) => None,
            Err(error) => Some(LivenessNews::Refused(error.to_string())),
        }
    }
}

/// Two states with one fingerprint would only give a lasso that fails its replay.
fn fingerprint(state: &[Value]) -> u64 {
    let mut hasher = DefaultHasher::new();
    state.hash(&mut hasher);
    hasher.finish()
}
