//! The transition system: what frontends build and engines prove.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Caveat, Component, ComponentId, Diagnostic, Machine, Numbers, Place, RaisedBy, Signal,
    SignalId, SignalLink, Sort, Term, Terms, Timeline,
};

/// A transition system, with the names that its model gave to things.
///
/// A run of steps 0 to `n` starts with each state at its `init` and with `initial` true. The
/// `constraints` hold in every step, and the `guards` in every step but the last. A property
/// fails if some run ends in a step in which its `bad` term is true: that step needs no successor.
///
/// The fields fall in two parts. Those up to `numbers` are the [relation](System::relation): all
/// that a verdict rests on, and all that passes and engines see. The rest is the diagram, which
/// gives the model's own names to terms, for the property language, tables and reports.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct System {
    /// The model's name, for reports.
    pub name: String,
    /// The arena of every term below.
    pub terms: Terms,
    /// The variables that are free in each step.
    pub inputs: Vec<Input>,
    /// The variables that a step hands to the next.
    pub states: Vec<State>,
    /// Conditions on step 0, beyond each state's `init`.
    pub initial: Vec<Term>,
    /// Conditions on every step.
    pub constraints: Vec<Constraint>,
    /// Conditions for leaving a step. A transition relation goes here, over inputs that stand for
    /// the next values.
    pub guards: Vec<Term>,
    /// What must never happen.
    pub properties: Vec<Property>,
    /// What must not go on for ever.
    pub justice: Vec<Justice>,
    /// Conditions that recur for ever on each run that counts against a [`Justice`] property.
    pub fairness: Vec<Term>,
    /// How numbers were read, for formats that leave a choice.
    pub numbers: Option<Numbers>,

    /// Properties that the model carries as text.
    pub declared: Vec<DeclaredProperty>,
    /// What a property can name and a table can show.
    pub signals: Vec<Signal>,
    /// The actors, parts and subsystems.
    pub components: Vec<Component>,
    /// Which signal feeds which.
    pub links: Vec<SignalLink>,
    /// The state machines.
    pub machines: Vec<Machine>,
    /// What is not modelled, and stands as free inputs.
    pub abstractions: Vec<Abstraction>,
    /// The signals that are cut from their sources, and take any value.
    pub freed: Vec<String>,
    /// The path of the component that this is, if it is not the whole model.
    pub component: Option<String>,
    /// True in a step that the model's own run no longer has, where `simulate` stops.
    pub ended: Option<Term>,
    /// True in a step that the model's own tool shows in one row with the next. That tool then
    /// also shows the first step that has `ended`, as a row without tokens. Only `simulate` does so.
    pub continues_row: Option<Term>,
    /// How time passes, if a step waits while signals move.
    pub timeline: Option<Timeline>,
    /// Choices of the frontend that only some verdicts rest on.
    pub caveats: Vec<Caveat>,
    /// Approximations that every result must mention.
    pub notes: Vec<String>,
    /// What the frontend found doubtful, but could read.
    pub warnings: Vec<Diagnostic>,
    /// The files that the frontend read besides the model, such as classes and imports.
    pub files: Vec<std::path::PathBuf>,
}

/// A variable that takes any value in every step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    pub var: Term,
    /// How a simulation picks it. Proofs cover every value.
    pub draw: Draw,
}

/// The distribution of a simulated input.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Draw {
    /// Whatever suits its sort.
    Any,
    /// False or zero, unless the user gives a value.
    Zero,
    Bernoulli {
        probability: f64,
    },
    Uniform {
        low: f64,
        high: f64,
    },
    Gaussian {
        mean: f64,
        deviation: f64,
    },
    Exponential {
        mean: f64,
    },
    /// The value of a term that reads only states and inputs drawn in another way, such as the
    /// delay until the next event. See [`Simulator::compute_inputs`](crate::Simulator::compute_inputs).
    Computed(Term),
}

/// A variable that a step hands to the next one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct State {
    pub var: Term,
    /// Its value in step 0, which may read other variables of that step. `None` leaves it free.
    pub init: Option<Term>,
    pub next: Term,
    pub owner: Option<ComponentId>,
}

/// An assumption about every step.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub name: String,
    pub term: Term,
}

/// Why a property is there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PropertyKind {
    /// A user or the file states it.
    Invariant,
    /// The model would throw, or pass a bound of its encoding.
    Fault,
}

/// The claim that `bad` is never true.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Property {
    pub name: String,
    pub kind: PropertyKind,
    pub bad: Term,
    pub place: Option<Place>,
    /// The component in which a fault happens.
    pub owner: Option<ComponentId>,
    /// For a fault that is only a bound of the encoding: what raises the bound. The real model
    /// goes on there, so no proof may rest on the bound.
    pub raised_by: Option<RaisedBy>,
    /// A run that fails the property in a step in which this term is true is no counterexample:
    /// the property is then unknown, for the reason beside the term.
    pub undecided_if: Option<(Term, String)>,
}

impl Property {
    pub fn new(name: impl Into<String>, kind: PropertyKind, bad: Term) -> Property {
        Property {
            name: name.into(),
            kind,
            bad,
            place: None,
            owner: None,
            raised_by: None,
            undecided_if: None,
        }
    }
}

/// The claim that no endless run makes each of `recurring` true again and again.
#[derive(Clone, Debug)]
pub struct Justice {
    pub name: String,
    pub recurring: Vec<Term>,
}

/// A property that the model carries as text, in the property language.
#[derive(Clone, Debug)]
pub struct DeclaredProperty {
    pub name: String,
    pub text: String,
    pub place: Option<Place>,
}

/// Free inputs that stand for something that is not modelled. Proofs hold all the same, but a
/// counterexample that depends on them may be spurious.
#[derive(Clone, Debug)]
pub struct Abstraction {
    /// What it is and where, such as "actor `Filter` of class `IIR` is not supported".
    pub what: Diagnostic,
    pub inputs: Vec<Term>,
    /// If false, a command whose cone holds one of the inputs must refuse the model.
    pub permitted: bool,
}

impl System {
    pub fn new(name: impl Into<String>) -> System {
        System { name: name.into(), ..System::default() }
    }

    pub fn add_input(&mut self, name: &str, sort: Sort) -> Term {
        let var = self.terms.var(name, sort);
        self.declare_input(var);
        var
    }

    /// Makes an input of `var`, which comes from [`Terms::var`].
    pub fn declare_input(&mut self, var: Term) {
        self.inputs.push(Input { var, draw: Draw::Any });
    }

    /// Makes a state of `var`, which comes from [`Terms::var`] so that `next` can mention it.
    pub fn add_state(&mut self, var: Term, init: Option<Term>, next: Term) -> &mut State {
        self.states.push_mut(State { var, init, next, owner: None })
    }

    pub fn add_constraint(&mut self, name: impl Into<String>, term: Term) {
        self.constraints.push(Constraint { name: name.into(), term });
    }

    pub fn add_signal(&mut self, signal: Signal) -> SignalId {
        self.signals.push(signal);
        SignalId(self.signals.len() - 1)
    }

    pub fn add_component(&mut self, path: &str, class: &str) -> ComponentId {
        let (path, class) = (path.to_owned(), class.to_owned());
        self.components.push(Component { path, class, ..Component::default() });
        ComponentId(self.components.len() - 1)
    }

    /// The same runs and properties, without the diagram, which is costly to copy.
    pub fn relation(&self) -> System {
        System {
            name: self.name.clone(),
            terms: self.terms.clone(),
            inputs: self.inputs.clone(),
            states: self.states.clone(),
            initial: self.initial.clone(),
            constraints: self.constraints.clone(),
            guards: self.guards.clone(),
            properties: self.properties.clone(),
            justice: self.justice.clone(),
            fairness: self.fairness.clone(),
            numbers: self.numbers,
            ..System::default()
        }
    }

    /// Every term that limits the runs: initial conditions, constraints and guards.
    pub fn restrictions(&self) -> impl Iterator<Item = Term> + '_ {
        let constraints = self.constraints.iter().map(|constraint| constraint.term);
        self.initial.iter().copied().chain(constraints).chain(self.guards.iter().copied())
    }

    /// Every term that an engine needs: variables, updates, restrictions and properties.
    pub fn roots(&self) -> impl Iterator<Item = Term> + '_ {
        let states = self.states.iter().flat_map(|s| [s.var, s.next].into_iter().chain(s.init));
        let inputs = self.inputs.iter().map(|input| input.var);
        let bads = self.properties.iter().map(|property| property.bad);
        inputs.chain(states).chain(self.restrictions()).chain(bads)
    }

    /// The conditions of all justice properties and of fairness, which are not among the roots.
    pub fn liveness_terms(&self) -> impl Iterator<Item = Term> + '_ {
        self.justice.iter().flat_map(|justice| &justice.recurring).chain(&self.fairness).copied()
    }

    /// Checks that the system is well formed, and freezes its terms so that clones share them.
    ///
    /// Call it after building a system and after adding to one.
    pub fn finish(&mut self) -> Result<(), Diagnostic> {
        self.terms.freeze();
        let terms = &self.terms;
        let fail = |var: Term, problem: &str| {
            Err(Diagnostic::new(format!("the variable `{}` {problem}", terms.name(var))))
        };
        let mut declared = FxHashSet::default();
        for var in self.inputs.iter().map(|i| i.var).chain(self.states.iter().map(|s| s.var)) {
            if !terms.is_var(var) || !declared.insert(var) {
                return fail(var, "is declared twice");
            }
        }
        for state in &self.states {
            let sort = terms.sort(state.var);
            if state.init.into_iter().chain([state.next]).any(|term| terms.sort(term) != sort) {
                return fail(state.var, "is given a value of another type");
            }
        }
        let mut conditions = self.restrictions().chain(self.properties.iter().map(|p| p.bad));
        if conditions.any(|term| terms.sort(term) != Sort::Bool) {
            return Err(Diagnostic::new("a constraint or property is not Boolean"));
        }
        if let Some(&var) = terms.vars_of(self.roots()).iter().find(|v| !declared.contains(v)) {
            return fail(var, "is neither an input nor a state");
        }
        self.initial_order().map(drop).or_else(|var| fail(var, "starts from its own value"))
    }

    /// The terms of all `init`s and their states, each after what it reads, or a term on a cycle.
    pub(crate) fn initial_order(&self) -> Result<Vec<Term>, Term> {
        let inits: FxHashMap<Term, Term> =
            self.states.iter().filter_map(|state| Some((state.var, state.init?))).collect();
        let mut is_done: FxHashMap<Term, bool> = FxHashMap::default();
        let mut pending: Vec<(Term, bool)> = self.states.iter().map(|s| (s.var, false)).collect();
        let mut order = Vec::new();
        while let Some((term, leaving)) = pending.pop() {
            match is_done.get(&term) {
                _ if leaving => {
                    is_done.insert(term, true);
                    order.push(term);
                }
                Some(true) => {}
                Some(false) => {
                    let mut open =
                        pending.iter().rev().filter(|entry| entry.1).map(|entry| entry.0);
                    return Err(open.find(|t| inits.contains_key(t)).unwrap_or(term));
                }
                None => {
                    is_done.insert(term, false);
                    pending.push((term, true));
                    let reads = self.terms.args(term).iter().chain(inits.get(&term));
                    pending.extend(reads.map(|&read| (read, false)));
                }
            }
        }
        Ok(order)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn initial_values_may_not_form_a_cycle() {
        let mut system = System::new("cycle");
        let [a, b] = ["a", "b"].map(|name| system.terms.var(name, Sort::Bool));
        let not_a = system.terms.not(a);
        system.add_state(a, Some(b), a);
        system.add_state(b, Some(not_a), b);
        assert!(system.finish().unwrap_err().message.contains("starts from its own value"));
        system.states[0].init = None;
        assert!(system.finish().is_ok());
    }
}
