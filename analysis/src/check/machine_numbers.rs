//! Holds the verdicts for ideal numbers against the same model with machine numbers.

use std::cell::OnceCell;

use deferent_core::{Draw, Numbers, Property, Registry, Sort, System, Term, Trace, Value};
use rustc_hash::FxHashMap;

use crate::findings::Finding;
use crate::problem::{Goal, GoalKind, Problem, Target};
use crate::search::Search;
use crate::simulate::first_failures;

/// How many terms the runs that try the proofs may evaluate: about a tenth of a second.
const RUN_BUDGET: usize = 3_000_000;

/// The same problem with machine numbers, loaded when it is first needed.
pub(super) struct MachineTwin<'a> {
    ideal: &'a Problem,
    registry: &'a Registry,
    loaded: OnceCell<Option<Loaded>>,
}

struct Loaded {
    problem: Problem,
    /// For each target of the ideal problem, its counterpart.
    targets: FxHashMap<Target, Target>,
}

impl<'a> MachineTwin<'a> {
    pub fn new(ideal: &'a Problem, registry: &'a Registry) -> MachineTwin<'a> {
        MachineTwin { ideal, registry, loaded: OnceCell::new() }
    }

    fn loaded(&self) -> Option<&Loaded> {
        let load = || {
            if self.ideal.system.numbers != Some(Numbers::Ideal) {
                return None;
            }
            let mut origin = self.ideal.origin.clone()?;
            // Differential equations have no meaning in doubles.
            origin.options.continuous = false;
            origin.options.numbers = Numbers::Machine;
            let problem = self.ideal.reloaded(self.registry, origin).ok()?;
            Some(Loaded { targets: counterparts(self.ideal, &problem), problem })
        };
        self.loaded.get_or_init(load).as_ref()
    }

    /// Whether the same choices break the same goal with machine numbers, if that can be tried.
    pub fn recurs(&self, goal: &Goal, trace: &Trace) -> Option<bool> {
        let Loaded { problem, targets } = self.loaded()?;
        let system = &problem.system;
        let trace = translate(trace, &self.ideal.system, system);
        Some(match *targets.get(&goal.target)? {
            Target::Safety(property) => {
                let slice = system.slice(vec![system.properties[property].clone()]);
                trace.replay(&slice).is_ok_and(|failures| failures[0].is_some())
            }
            Target::Liveness(claim) => trace.loop_start(system, &system.justice[claim]).is_some(),
        })
    }

    /// Follows runs with machine numbers for a moment, and warns of each proof that one breaks.
    pub fn breaches(&self, findings: &mut [Finding], search: &Search) -> Vec<String> {
        let is_safety_proof = |finding: &&mut Finding| {
            finding.covers_all_runs() && finding.kind() != GoalKind::Liveness
        };
        let mut proofs: Vec<&mut Finding> = findings.iter_mut().filter(is_safety_proof).collect();
        if proofs.is_empty() || search.is_cancelled() {
            return Vec::new();
        }
        let Some(Loaded { problem, targets }) = self.loaded() else { return Vec::new() };
        let mut properties = Vec::new();
        proofs.retain(|proof| {
            let Some(&Target::Safety(position)) = targets.get(&proof.goal.target) else {
                return false;
            };
            properties.push(problem.system.properties[position].clone());
            true
        });
        let failures = first_failures(&runnable_slice(&problem.system, properties), RUN_BUDGET);
        let mut warnings = Vec::new();
        for (proof, failure) in proofs.into_iter().zip(failures) {
            let Some(tick) = failure else { continue };
            let breach = format!("a run with machine numbers breaks it in tick {tick}");
            let name = proof.name();
            warnings.push(format!(
                "the verdict on `{name}` holds only for ideal numbers: {breach}; see --numbers machine"
            ));
            proof.notes.push(breach);
            proof.broken_on_machine = Some(tick);
        }
        warnings
    }
}

/// Pairs the goals of one name and kind, in order.
fn counterparts(ideal: &Problem, machine: &Problem) -> FxHashMap<Target, Target> {
    let mut namesakes: FxHashMap<(&str, GoalKind), Vec<Target>> = FxHashMap::default();
    for goal in machine.goals.iter().rev() {
        namesakes.entry((&goal.name, goal.kind)).or_default().push(goal.target);
    }
    let mut pairs = FxHashMap::default();
    for goal in ideal.goals.iter() {
        let twin = namesakes.get_mut(&(goal.name.as_str(), goal.kind)).and_then(Vec::pop);
        pairs.extend(twin.map(|twin| (goal.target, twin)));
    }
    pairs
}

/// The slice for `properties`, with all that its computed inputs read.
fn runnable_slice(system: &System, properties: Vec<Property>) -> System {
    let computed = system.inputs.iter().filter_map(|input| match input.draw {
        Draw::Computed(term) => Some(term),
        _ => None,
    });
    system.slice_with(properties, &computed.collect::<Vec<Term>>())
}

/// The same choices for the variables of the same names.
pub(super) fn translate(trace: &Trace, from: &System, to: &System) -> Trace {
    let choice = |(var, value): &(Term, Value)| {
        let twin = to.terms.find_var(from.terms.name(*var))?;
        let value = match (to.terms.sort(twin), value) {
            (Sort::Enum(id), Value::Enum(old, position)) => {
                let name = &from.terms.variants(*old)[*position as usize];
                Value::Enum(id, to.terms.variants(id).iter().position(|v| v == name)? as u32)
            }
            (sort, _) if sort == value.sort() => value.clone(),
            (Sort::BitVec(width), _) => Value::bits(width, value.to_integer()?),
            (Sort::Float64, _) => Value::float(value.to_f64()?),
            _ => return None,
        };
        Some((twin, value))
    };
    Trace::new(trace.steps.iter().map(|step| step.iter().filter_map(choice).collect()).collect())
}
