//! What a race tells its caller.

use std::sync::Arc;

use deferent_core::{Certificate, Progress, Settings, Trace};

/// What evidence shows of one property. A verdict without evidence is a [`Claim`], and never this.
#[derive(Clone, Debug)]
pub enum Answer {
    /// The certificate needs no other property.
    Proved(Arc<Certificate>),
    /// The trace ends in the failing step.
    Falsified(Arc<Trace>),
    /// With the reason.
    Unknown(String),
}

/// A verdict that came without evidence, and that none overruled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    /// Whether the property is said to hold.
    pub holds: bool,
    /// The name of the engine.
    pub by: String,
}

/// An answer, and how it came about.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// What evidence shows.
    pub answer: Answer,
    /// Only beside an unknown answer, so that nothing is built on it by mistake.
    pub claim: Option<Claim>,
    /// The engine that found it.
    pub engine: Option<String>,
    /// The failing step, the depth of a proof, or else the last step known to be safe.
    pub depth: Option<usize>,
    /// From the start of the race.
    pub seconds: f64,
    /// Whether the checker has accepted the evidence.
    pub certified: bool,
    /// How many properties were proved as one. Their claims end the certificate's lemmas.
    pub joint_claims: usize,
    /// For a counterexample, whether the property is known to hold in all earlier steps of all runs.
    pub is_shortest: bool,
    /// Beside an unknown answer, if that was [asked for](super::RaceOptions::keep_invariants): what
    /// the lanes have shared, about the original system. It is not checked.
    pub invariants: Option<Arc<Certificate>>,
}

impl Outcome {
    /// An answer that no engine has put its name to.
    pub fn new(answer: Answer, depth: Option<usize>) -> Outcome {
        Outcome {
            answer,
            claim: None,
            engine: None,
            depth,
            seconds: 0.0,
            certified: false,
            joint_claims: 0,
            is_shortest: false,
            invariants: None,
        }
    }

    /// Whether the property holds, by evidence or else by a claim. This is for showing a verdict.
    pub fn is_said_to_hold(&self) -> Option<bool> {
        match self.answer {
            Answer::Proved(_) => Some(true),
            Answer::Falsified(_) => Some(false),
            Answer::Unknown(_) => self.claim.as_ref().map(|claim| claim.holds),
        }
    }
}

/// All that a race has found.
#[derive(Clone, Debug, Default)]
pub struct RaceResult {
    /// One for each property, in order.
    pub outcomes: Vec<Outcome>,
    /// Panics, and evidence that was refused.
    pub internal_errors: Vec<String>,
    /// Each claim that evidence or another claim contradicts, as a sentence for the user.
    pub disagreements: Vec<String>,
    /// One for each lane that started.
    pub lanes: Vec<LaneStatistics>,
}

/// What one lane was, and what it did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LaneStatistics {
    /// Its name in progress lines.
    pub label: String,
    /// The name of its engine.
    pub engine: String,
    /// The names of the passes that it ran behind.
    pub passes: Vec<String>,
    /// The options that were set for it.
    pub settings: Settings,
    /// Its seed, with that of the race added.
    pub seed: u64,
    /// Its share of the processors.
    pub weight: u32,
    /// The processor time of its thread.
    pub seconds: f64,
    /// An estimate of the most bytes that it held.
    pub memory: u64,
    /// The steps that it unrolled, or its frames.
    pub depth: usize,
    /// Its calls of a solver.
    pub queries: u64,
    /// The lemmas that it held last.
    pub lemmas: usize,
    /// The [work](deferent_core::Link::count_work) that it did.
    pub work: u64,
    /// How many properties it decided.
    pub decided: usize,
    /// Why it gave up or was ended before the race was over.
    pub gave_up: Option<String>,
}

/// News from a race that is under way.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// A property has its answer. Only a claim can be followed by another.
    Decided { property: usize, outcome: &'a Outcome },
    /// How far a lane is. It comes several times a second.
    Progress { lane: &'a str, progress: &'a Progress },
    /// A lane panicked, or its evidence was refused.
    InternalError(&'a str),
}
