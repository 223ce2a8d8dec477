//! Replays a counterexample for its reader: the table, and what else is worth knowing of it.

use std::cell::OnceCell;

use deferent_core::{
    Numbers, Registry, SignalId, SignalKind, Simulator, Sort, System, Term, Trace, Value,
};

use super::findings::Finding;
use crate::options::ModelArgs;
use crate::problem::{Goal, Problem, Questions, Target, abstractions_in_cone};
use crate::table::Table;

pub(super) fn describe_run(
    problem: &Problem,
    finding: &mut Finding,
    machine: Option<&MachineReplay<'_>>,
) {
    let Some(trace) = finding.trace() else { return };
    let (system, goal) = (&problem.system, &finding.goal);
    let roots = problem.roots(goal);
    let table = Table::of(system, trace, &shown_first(system, goal), &roots);
    let mut notes = Vec::from_iter(blame_absence(system, goal, trace));
    let recurs = machine.and_then(|machine| machine.recurs(problem, goal, trace));
    if recurs == Some(false) {
        notes.push("this run needs ideal numbers: it does not recur with machine numbers".into());
    }
    let unmodelled = abstractions_in_cone(system, roots);
    let doubt = |message: &String| format!("this run is possibly spurious: {message}");
    notes.extend(unmodelled.iter().map(|abstraction| doubt(&abstraction.what.message)));
    finding.possibly_spurious = !unmodelled.is_empty();
    (finding.table, finding.recurs_on_machine) = (Some(table), recurs);
    finding.notes.extend(notes);
}

/// The signals that a property names, or those of the component that has a fault.
fn shown_first(system: &System, goal: &Goal) -> Vec<SignalId> {
    let Target::Safety(position) = goal.target else { return goal.reads().to_vec() };
    let owned = |owner| {
        let signals = system.signals.iter().enumerate();
        let owned =
            signals.filter(|(_, s)| s.owner == Some(owner) && s.kind != SignalKind::Parameter);
        Some(owned.map(|(id, _)| SignalId(id)).collect::<Vec<_>>()).filter(|ids| !ids.is_empty())
    };
    let of_owner = system.lineage(system.properties[position].owner).find_map(owned);
    of_owner.unwrap_or_else(|| goal.reads().to_vec())
}

/// Says so if the invariant fails only because it compares a value that is absent.
fn blame_absence(system: &System, goal: &Goal, trace: &Trace) -> Option<String> {
    let lenient = goal.compiled.as_ref()?.ignoring_absence?;
    let signals = || goal.reads().iter().map(|id| &system.signals[id.0]);
    let mut simulator = Simulator::new(system, signals().map(|s| s.present).chain([lenient]));
    trace.steps.iter().for_each(|given| simulator.step(given));
    let absent = signals().find(|signal| !simulator.holds(signal.present));
    let name = &absent.filter(|_| simulator.holds(lenient))?.name;
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || "_.[]".contains(c));
    let name = if is_plain { name.clone() } else { format!("`{name}`") };
    Some(format!(
        "{name} is absent in tick {}, and a comparison that reads an absent value is false; \
         did you mean present({name}) -> ...?",
        trace.steps.len() - 1
    ))
}

/// The same problem with machine numbers, loaded when the first counterexample needs it.
pub(crate) struct MachineReplay<'a> {
    model: &'a ModelArgs,
    questions: &'a Questions,
    registry: &'a Registry,
    loaded: OnceCell<Option<Problem>>,
}

impl<'a> MachineReplay<'a> {
    pub fn new(model: &'a ModelArgs, questions: &'a Questions, registry: &'a Registry) -> Self {
        MachineReplay { model, questions, registry, loaded: OnceCell::new() }
    }

    fn load(&self) -> Option<Problem> {
        let model = ModelArgs { numbers: Some(Numbers::Machine), ..self.model.clone() };
        Problem::new(model.load(self.registry, Numbers::Machine).ok()?, self.questions).ok()
    }

    /// Whether the same choices break the same goal with machine numbers, if that can be tried.
    fn recurs(&self, ideal: &Problem, goal: &Goal, trace: &Trace) -> Option<bool> {
        if ideal.system.numbers != Some(Numbers::Ideal) {
            return None;
        }
        let machine = self.loaded.get_or_init(|| self.load()).as_ref()?;
        let is_namesake = |other: &&Goal| other.name == goal.name && other.kind == goal.kind;
        let rank = ideal.goals.iter().filter(is_namesake).position(|g| g.target == goal.target)?;
        let system = &machine.system;
        let trace = translate(trace, &ideal.system, system);
        Some(match machine.goals.iter().filter(is_namesake).nth(rank)?.target {
            Target::Safety(property) => {
                trace.replay(system).is_ok_and(|failures| failures[property].is_some())
            }
            Target::Liveness(claim) => trace.loop_start(system, &system.justice[claim]).is_some(),
        })
    }
}

/// The same choices for the variables of the same names.
fn translate(trace: &Trace, from: &System, to: &System) -> Trace {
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
