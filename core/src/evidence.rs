//! What backs a verdict: traces and certificates.

use std::fmt;
use std::ops::Range;

use crate::simulator::USUAL_PRECISION;
use crate::{Op, Simulator, Sort, System, Term, Terms, Value};

/// The choices that make one run: the inputs of each step, and in step 0 also the states without
/// an `init`. A variable that is not listed is [`Value::zero`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    pub steps: Vec<Vec<(Term, Value)>>,
}

/// Why a trace is no run of a system.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReplayError {
    /// It gives a value to something that is no variable, or a value of the wrong sort.
    Malformed { step: usize },
    /// It breaks a constraint, an initial condition or a guard.
    Restricted { step: usize },
    /// The outcome rests on a function that the evaluator can only approximate.
    Inexact,
}

impl fmt::Display for ReplayError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ReplayError::Malformed { step } => {
                write!(f, "step {step} has a value that does not fit")
            }
            ReplayError::Restricted { step } => write!(f, "step {step} breaks a constraint"),
            ReplayError::Inexact => f.write_str("it rests on a function that has no exact value"),
        }
    }
}

impl std::error::Error for ReplayError {}

impl Trace {
    pub fn new(steps: Vec<Vec<(Term, Value)>>) -> Trace {
        Trace { steps }
    }

    /// The value that step 0 gives to an input, or to a state without an `init`.
    pub fn start_value(&self, terms: &Terms, var: Term) -> Value {
        let given = self.steps.iter().take(1).flatten().rfind(|(known, _)| *known == var);
        given.map_or_else(|| Value::zero(terms.sort(var)), |(_, value)| value.clone())
    }

    /// Runs the trace, and gives for each property the first step in which it fails.
    pub fn replay(&self, system: &System) -> Result<Vec<Option<usize>>, ReplayError> {
        let terms = &system.terms;
        if let Some(step) = self.steps.iter().position(|step| !is_well_formed(terms, step)) {
            return Err(ReplayError::Malformed { step });
        }
        // Only a comparison that is all but an equality needs more digits.
        let mut precisions = [1, 8, 64].into_iter().map(|factor| factor * USUAL_PRECISION);
        let failures =
            precisions.find_map(|precision| self.replay_to(precision, system).transpose());
        let failures = failures.ok_or(ReplayError::Inexact)??;
        let failed = system.properties.iter().zip(&failures).filter(|(_, step)| step.is_some());
        if is_inexact(system) && is_inexact(&system.slice(failed.map(|f| f.0.clone()).collect())) {
            return Err(ReplayError::Inexact);
        }
        Ok(failures)
    }

    /// As [`Trace::replay`], or `None` if reals that are rounded to `precision` leave it open.
    fn replay_to(
        &self,
        precision: usize,
        system: &System,
    ) -> Result<Option<Vec<Option<usize>>>, ReplayError> {
        let mut simulator = Simulator::new(system, []).rounding_to(precision);
        let mut failures = vec![None; system.properties.len()];
        for (step, given) in self.steps.iter().enumerate() {
            if step > 0 && !simulator.are_guards_certain() {
                return Ok(None);
            }
            if step > 0 && !simulator.guards_hold() {
                return Err(ReplayError::Restricted { step: step - 1 });
            }
            simulator.step(given);
            if !simulator.are_constraints_certain() {
                return Ok(None);
            }
            if !simulator.constraints_hold() {
                return Err(ReplayError::Restricted { step });
            }
            let open =
                failures.iter_mut().zip(&system.properties).filter(|entry| entry.0.is_none());
            for (failure, property) in open {
                if !simulator.is_certain(property.bad) {
                    return Ok(None);
                }
                *failure = simulator.holds(property.bad).then_some(step);
            }
        }
        Ok(Some(failures))
    }
}

fn is_well_formed(terms: &Terms, step: &[(Term, Value)]) -> bool {
    let in_range = |value: &Value| match value {
        Value::Enum(id, position) => (*position as usize) < terms.variants(*id).len(),
        _ => true,
    };
    step.iter().all(|(var, value)| {
        var.index() < terms.len()
            && terms.is_var(*var)
            && terms.sort(*var) == value.sort()
            && in_range(value)
    })
}

fn is_inexact(system: &System) -> bool {
    let terms = &system.terms;
    let approximated =
        |t: &Term| matches!(terms.op(*t), Op::Math(_)) && terms.sort(*t) == Sort::Real;
    terms.subterms(system.roots()).iter().any(approximated)
}

/// Boolean terms over a system's variables, in an arena of their own.
#[derive(Clone, Debug)]
pub struct Lemmas {
    /// A clone of the system's arena, with whatever was added. See [`Terms::import`].
    pub terms: Terms,
    pub roots: Vec<Term>,
}

/// An integer variable that the system lacks, for all of whose values a proof's lemmas hold.
///
/// Such lemmas are inductive without the properties, where a step may assume them at each of the
/// `instances` too. In any state, the lemmas at those instances imply the properties.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Universal {
    /// A variable of the lemmas' arena.
    pub variable: Term,
    /// Values for it, as terms of that arena.
    pub instances: Vec<Term>,
}

impl Universal {
    pub fn new(variable: Term, instances: Vec<Term>) -> Universal {
        Universal { variable, instances }
    }
}

/// A proof by induction. Its claim is the lemmas together with the properties that it is for.
///
/// The claim holds in the first `depth` steps of every run. And wherever it holds in `depth`
/// steps in a row, reachable or not, it holds in the next.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certificate {
    pub lemmas: Lemmas,
    /// Set if the lemmas hold for every value of a variable, such as an index into an array.
    pub universal: Option<Universal>,
    /// The k of k-induction, at least 1.
    pub depth: usize,
    /// Whether induction may assume that those `depth + 1` steps have distinct states. The claim
    /// must then hold in the first `depth + 1` steps of every run.
    pub simple_path: bool,
    /// Positions of lemmas that the others imply within one step. They only help a hard check.
    pub aids: Range<usize>,
    /// In a proof of liveness, the bits of the [rank](System::add_ranked_counter) that its monitor
    /// was built with. They are terms of the lemmas' arena.
    pub rank: Vec<Term>,
}

impl Certificate {
    /// Stands in where a proof has no certificate of this kind. It passes no check.
    pub fn absent() -> Certificate {
        Certificate { depth: 0, ..Certificate::inductive(Terms::default(), Vec::new()) }
    }

    pub fn is_absent(&self) -> bool {
        self.depth == 0
    }

    /// A proof by plain induction.
    pub fn inductive(terms: Terms, roots: Vec<Term>) -> Certificate {
        let lemmas = Lemmas { terms, roots };
        Certificate {
            lemmas,
            universal: None,
            depth: 1,
            simple_path: false,
            aids: 0..0,
            rank: Vec::new(),
        }
    }

    /// Adds its [universal](Certificate::universal) variable to `terms`, so that the lemmas can be
    /// [imported](Terms::import) there. Gives `None` if it has none, or the name is taken.
    pub fn declare_universal(&self, terms: &mut Terms) -> Option<Term> {
        let (source, variable) = (&self.lemmas.terms, self.universal.as_ref()?.variable);
        let is_free = source.is_var(variable) && terms.find_var(source.name(variable)).is_none();
        is_free.then(|| terms.var(source.name(variable), source.sort(variable)))
    }

    /// The lemmas that are no [aids](Certificate::aids).
    pub fn roots_without_aids(&self) -> Vec<Term> {
        let roots = self.lemmas.roots.iter().enumerate();
        roots.filter(|root| !self.aids.contains(&root.0)).map(|root| *root.1).collect()
    }
}
