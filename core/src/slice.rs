//! Cone-of-influence slicing.

use rustc_hash::FxHashMap;

use crate::term::Visited;
use crate::{Property, System, Term};

/// Where a system declares each of its variables.
struct Declarations {
    inputs: FxHashMap<Term, usize>,
    states: FxHashMap<Term, usize>,
}

impl Declarations {
    fn of(system: &System) -> Declarations {
        Declarations {
            inputs: system.inputs.iter().map(|input| input.var).zip(0..).collect(),
            states: system.states.iter().map(|state| state.var).zip(0..).collect(),
        }
    }

    /// Terms depend on their arguments, and state variables on their `next` and `init`. An input
    /// that stands for the outcome of a flow depends on what that flow reads.
    fn cone(&self, system: &System, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut pending: Vec<Term> = roots.into_iter().collect();
        let (mut seen, mut variables) = (Visited::default(), Vec::new());
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            pending.extend(system.terms.args(term));
            if system.terms.is_var(term) {
                variables.push(term);
                let flow = system.timeline.iter().flat_map(|timeline| &timeline.flow);
                pending.extend(flow.filter_map(|flow| flow.behind(term)).flatten());
                if let Some(state) = self.states.get(&term).map(|&at| &system.states[at]) {
                    pending.extend(state.init.into_iter().chain([state.next]));
                }
            }
        }
        variables.sort_unstable();
        variables
    }

    fn slice(&self, system: &System, properties: Vec<Property>, also: &[Term]) -> System {
        let bads = properties.iter().map(|property| property.bad);
        let cone = self.cone(system, bads.chain(system.restrictions()).chain(also.iter().copied()));
        let kept = |declared: &FxHashMap<Term, usize>| {
            let mut positions: Vec<usize> =
                cone.iter().filter_map(|var| declared.get(var).copied()).collect();
            positions.sort_unstable();
            positions.into_iter()
        };
        System {
            name: system.name.clone(),
            terms: system.terms.clone(),
            inputs: kept(&self.inputs).map(|at| system.inputs[at].clone()).collect(),
            states: kept(&self.states).map(|at| system.states[at].clone()).collect(),
            initial: system.initial.clone(),
            constraints: system.constraints.clone(),
            guards: system.guards.clone(),
            properties,
            numbers: system.numbers,
            ..System::default()
        }
    }
}

impl System {
    /// The variables that can influence `roots`, in this step or an earlier one, oldest first.
    pub fn cone(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        Declarations::of(self).cone(self, roots)
    }

    /// The system with just these properties and the variables that matter to them.
    ///
    /// Every restriction stays, since one outside the cone can still end all runs. The slice has
    /// the same terms, so its traces and certificates are also those of the whole.
    pub fn slice(&self, properties: Vec<Property>) -> System {
        self.slice_with(properties, &[])
    }

    /// As [`System::slice`], keeping the cone of `also` too.
    pub fn slice_with(&self, properties: Vec<Property>, also: &[Term]) -> System {
        Declarations::of(self).slice(self, properties, also)
    }
}

/// Makes many slices of one system, each in a time that follows its own size and not the system's.
pub struct Slicer {
    system: System,
    declarations: Declarations,
}

impl Slicer {
    /// Takes the system to be sliced.
    pub fn new(system: System) -> Slicer {
        Slicer { declarations: Declarations::of(&system), system }
    }

    /// The whole system.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// As [`System::slice_with`], for the properties at these positions.
    pub fn slice(&self, properties: &[usize], also: &[Term]) -> System {
        let properties = properties.iter().map(|&at| self.system.properties[at].clone());
        self.declarations.slice(&self.system, properties.collect(), also)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Property, PropertyKind, Sort, System};

    #[test]
    fn a_slice_follows_next_init_and_constraints() {
        let mut system = System::new("slice");
        let [bad, by_next, by_init, constrained, unrelated] =
            ["a", "b", "c", "d", "e"].map(|name| system.terms.var(name, Sort::Bool));
        system.add_state(bad, Some(by_init), by_next);
        for var in [by_next, by_init, constrained, unrelated] {
            system.add_state(var, None, var);
        }
        system.add_constraint("c", constrained);
        let slice = system.slice(vec![Property::new("p", PropertyKind::Invariant, bad)]);
        let kept: Vec<_> = slice.states.iter().map(|state| state.var).collect();
        assert_eq!(kept, [bad, by_next, by_init, constrained]);
    }
}
