//! An engine: breadth-first search of the states of a small system.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use deferent::model::{
    Certificate, Engine, GaveUp, Lane, Link, Progress, Simulator, Sort, System, Task, Term, Trace,
    Value, Verdict,
};

const MAX_INPUTS: usize = 8;
const MAX_STATES: usize = 1000;

pub struct Explore;

impl Engine for Explore {
    fn name(&self) -> &str {
        "explore"
    }

    fn summary(&self) -> &str {
        "visits every state of a small system"
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        let System { inputs, states, terms, .. } = &task.system;
        if inputs.len() > MAX_INPUTS || inputs.iter().any(|i| terms.sort(i.var) != Sort::Bool) {
            return Err(GaveUp(format!("it takes at most {MAX_INPUTS} inputs, all Boolean")));
        }
        if states.iter().any(|state| state.init.is_none_or(|init| terms.value(init).is_none())) {
            return Err(GaveUp::new("it needs one initial state"));
        }
        Ok(vec![Lane::new(self.name())])
    }

    fn run(&self, task: &Task, _lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        let system = &task.system;
        let start = system.states.iter().filter_map(|state| system.terms.value(state.init?));
        let mut seen = BTreeSet::from([start.cloned().collect::<Vec<Value>>()]);
        let mut pending = VecDeque::from([(Simulator::new(system, []), Vec::new())]);
        while let Some((before, path)) = pending.pop_front() {
            if !link.proceed() || seen.len() > MAX_STATES {
                return Err(GaveUp(format!("it stopped after {} states", seen.len())));
            }
            link.progress(Progress { depth: path.len(), lemmas: 0 });
            for inputs in all_inputs(system) {
                let mut after = before.clone();
                after.step(&inputs);
                if !after.constraints_hold() {
                    continue;
                }
                let path = [&path[..], &[inputs]].concat();
                if after.holds(system.properties[0].bad) {
                    link.report(&[0], Verdict::Fails(Trace::new(path)));
                    return Ok(());
                }
                let next = system.states.iter().map(|state| after.value(state.next).clone());
                if after.guards_hold() && seen.insert(next.collect()) {
                    pending.push_back((after, path));
                }
            }
        }
        link.report(&[0], Verdict::Holds(is_one_of(system, seen)));
        Ok(())
    }
}

fn all_inputs(system: &System) -> impl Iterator<Item = Vec<(Term, Value)>> {
    (0..1u32 << system.inputs.len()).map(|bits| {
        let inputs = system.inputs.iter().zip(0..);
        inputs.map(|(input, bit)| (input.var, Value::Bool(bits >> bit & 1 == 1))).collect()
    })
}

/// The invariant that the state is one of `reachable`.
fn is_one_of(system: &System, reachable: BTreeSet<Vec<Value>>) -> Certificate {
    let mut terms = system.terms.clone();
    let mut invariant = Term::FALSE;
    for values in reachable {
        let mut is_this = Term::TRUE;
        for (state, value) in system.states.iter().zip(values) {
            let value = terms.constant(value);
            let equal = terms.eq(state.var, value);
            is_this = terms.and(is_this, equal);
        }
        invariant = terms.or(invariant, is_this);
    }
    Certificate::inductive(terms, vec![invariant])
}
