//! Runs a system on concrete values.

mod enclosure;

use rustc_hash::FxHashMap;

use crate::{Draw, Op, Signal, System, Term, Value, eval};
use enclosure::Accuracy;

/// The bits after the point to which a [rounding](Simulator::rounding) simulator rounds.
pub(crate) const USUAL_PRECISION: usize = 2048;

#[derive(Clone, Copy)]
struct Instruction {
    /// `None` copies the first argument.
    op: Option<Op>,
    arguments: [u32; 3],
    arity: u8,
    result: u32,
}

/// Steps a [`System`], evaluating each of its terms once a step.
#[derive(Clone)]
pub struct Simulator<'a> {
    system: &'a System,
    slots: FxHashMap<Term, u32>,
    values: Vec<Value>,
    start: Vec<Instruction>,
    program: Vec<Instruction>,
    /// The slots of each state and of its next value.
    updates: Vec<(u32, u32)>,
    /// The slot and the default of each input.
    inputs: Vec<(u32, Value)>,
    is_input: Vec<bool>,
    steps_done: usize,
    /// The bits after the point to which long reals are rounded, if they are.
    precision: Option<usize>,
    /// For each slot; empty while nothing has been rounded.
    accuracies: Vec<Accuracy>,
}

impl<'a> Simulator<'a> {
    /// A simulator that can report the system's [roots](System::roots) and the `observed` terms.
    ///
    /// # Panics
    /// If the system would not pass [`System::finish`].
    pub fn new(system: &'a System, observed: impl IntoIterator<Item = Term>) -> Simulator<'a> {
        let terms = &system.terms;
        let computed = computed_inputs(system).map(|(_, term)| term);
        let order = terms.subterms(system.roots().chain(observed).chain(computed));
        let slots: FxHashMap<Term, u32> = order.iter().copied().zip(0..).collect();
        let instruction = |term: Term, op: Option<Op>, reads: &[Term]| {
            let mut arguments = [0; 3];
            arguments.iter_mut().zip(reads).for_each(|(slot, read)| *slot = slots[read]);
            Instruction { op, arguments, arity: reads.len() as u8, result: slots[&term] }
        };
        let application = |term: Term| {
            let reads = terms.args(term);
            (!reads.is_empty()).then(|| instruction(term, Some(terms.op(term)), reads))
        };
        let inits: FxHashMap<Term, Term> =
            system.states.iter().filter_map(|state| Some((state.var, state.init?))).collect();
        let start = (system.initial_order().expect("initial values form no cycle").into_iter())
            .filter_map(|term| match inits.get(&term) {
                Some(&init) => Some(instruction(term, None, &[init])),
                None => application(term),
            })
            .collect();
        let default = |term: Term| Value::zero(terms.sort(term));
        let inputs: Vec<_> =
            system.inputs.iter().map(|i| (slots[&i.var], default(i.var))).collect();
        let mut is_input = vec![false; order.len()];
        inputs.iter().for_each(|(slot, _)| is_input[*slot as usize] = true);
        Simulator {
            system,
            values: order.iter().map(|&t| terms.value(t).cloned().unwrap_or(default(t))).collect(),
            start,
            program: order.iter().filter_map(|&term| application(term)).collect(),
            updates: system.states.iter().map(|s| (slots[&s.var], slots[&s.next])).collect(),
            inputs,
            is_input,
            slots,
            steps_done: 0,
            precision: None,
            accuracies: Vec::new(),
        }
    }

    /// Lets it round real states whose exact values have grown to thousands of digits, so that a
    /// run with products of states stays quick. [`Simulator::is_certain`] tells what that leaves exact.
    #[must_use]
    pub fn rounding(self) -> Simulator<'a> {
        self.rounding_to(USUAL_PRECISION)
    }

    pub(crate) fn rounding_to(self, precision: usize) -> Simulator<'a> {
        Simulator { precision: Some(precision), ..self }
    }

    /// Whether the [value](Simulator::value) of `term` is that of the exact run, rounding or not.
    pub fn is_certain(&self, term: Term) -> bool {
        self.accuracies.is_empty() || self.accuracies[self.slots[&term] as usize] == Accuracy::Exact
    }

    /// Whether it is certain if the latest step meets the constraints.
    pub(crate) fn are_constraints_certain(&self) -> bool {
        self.system.constraints.iter().all(|constraint| self.is_certain(constraint.term))
    }

    /// Whether it is certain if the latest step may have a successor.
    pub(crate) fn are_guards_certain(&self) -> bool {
        self.system.guards.iter().all(|&guard| self.is_certain(guard))
    }

    /// Hands the accuracy of each next value on to its state, and rounds the states that are long.
    fn round_states(&mut self, precision: usize) {
        let of_next = |&(_, next): &(u32, u32)| self.accuracies.get(next as usize).cloned();
        let inherited: Vec<Accuracy> = self.updates.iter().filter_map(of_next).collect();
        let mut inherited = inherited.into_iter();
        for &(state, _) in &self.updates {
            let mut accuracy = inherited.next().unwrap_or_default();
            accuracy.round(&mut self.values[state as usize], precision);
            if accuracy != Accuracy::Exact || !self.accuracies.is_empty() {
                self.accuracies.resize(self.values.len(), Accuracy::Exact);
                self.accuracies[state as usize] = accuracy;
            }
        }
    }

    fn follow_accuracies(&mut self) {
        for instruction in &self.program {
            let Some(op) = instruction.op else { continue };
            let (slots, arity) =
                (instruction.arguments.map(|slot| slot as usize), instruction.arity.into());
            let (values, known) =
                (slots.map(|slot| &self.values[slot]), slots.map(|slot| &self.accuracies[slot]));
            self.accuracies[instruction.result as usize] =
                Accuracy::of(op, &values[..arity], &known[..arity]);
        }
    }

    /// Runs the next step with these inputs; the others are [`Value::zero`].
    ///
    /// In step 0, `given` also sets the states that have no `init`. Anything else in it is ignored.
    /// Restrictions are not enforced: see [`Simulator::constraints_hold`].
    pub fn step(&mut self, given: &[(Term, Value)]) {
        if self.steps_done > 0 {
            let next: Vec<Value> =
                self.updates.iter().map(|&(_, next)| self.values[next as usize].clone()).collect();
            for (&(state, _), value) in self.updates.iter().zip(next) {
                self.values[state as usize] = value;
            }
            if let Some(precision) = self.precision {
                self.round_states(precision);
            }
        }
        self.steps_done += 1;
        self.retry(given);
    }

    /// Runs the latest step again from the same state, with other inputs.
    pub fn retry(&mut self, given: &[(Term, Value)]) {
        let terms = &self.system.terms;
        let is_first = self.steps_done <= 1;
        for (slot, default) in &self.inputs {
            self.values[*slot as usize].clone_from(default);
        }
        if is_first {
            for (state, &(slot, _)) in self.system.states.iter().zip(&self.updates) {
                self.values[slot as usize] = Value::zero(terms.sort(state.var));
            }
        }
        for (var, value) in given {
            if let Some(&slot) = self.slots.get(var)
                && (self.is_input[slot as usize] || is_first && terms.is_var(*var))
            {
                self.values[slot as usize].clone_from(value);
            }
        }
        if is_first {
            run(&self.start, &mut self.values);
        }
        run(&self.program, &mut self.values);
        if !self.accuracies.is_empty() {
            self.follow_accuracies();
        }
    }

    /// Adds to `given` each [`Draw::Computed`] input that it lacks, and runs the latest step again.
    pub fn compute_inputs(&mut self, given: &mut Vec<(Term, Value)>) {
        let before = given.len();
        for (var, term) in computed_inputs(self.system) {
            if given.iter().all(|(known, _)| *known != var) {
                given.push((var, self.value(term).clone()));
            }
        }
        if given.len() > before {
            self.retry(given);
        }
    }

    /// Goes back to before step 0.
    pub fn restart(&mut self) {
        self.steps_done = 0;
        self.accuracies.clear();
    }

    /// The value in the latest step.
    ///
    /// # Panics
    /// If the term is no part of a root or of an observed term.
    pub fn value(&self, term: Term) -> &Value {
        &self.values[*self.slots.get(&term).expect("the term is observed") as usize]
    }

    pub fn holds(&self, term: Term) -> bool {
        self.value(term).is_true()
    }

    /// Whether the latest step meets the constraints and, in step 0, the initial conditions.
    pub fn constraints_hold(&self) -> bool {
        self.system.constraints.iter().all(|constraint| self.holds(constraint.term))
            && (self.steps_done > 1 || self.system.initial.iter().all(|&term| self.holds(term)))
    }

    /// Whether the latest step may have a successor.
    pub fn guards_hold(&self) -> bool {
        self.system.guards.iter().all(|&guard| self.holds(guard))
    }

    /// An observed signal as a table cell.
    pub fn cell(&self, signal: &Signal) -> String {
        if !self.holds(signal.present) {
            return "absent".to_owned();
        }
        signal.value.format(&self.system.terms, &|term| self.value(term).clone())
    }
}

fn computed_inputs(system: &System) -> impl Iterator<Item = (Term, Term)> + '_ {
    system.inputs.iter().filter_map(|input| match input.draw {
        Draw::Computed(term) => Some((input.var, term)),
        _ => None,
    })
}

fn run(program: &[Instruction], values: &mut [Value]) {
    for instruction in program {
        let arguments = instruction.arguments.map(|slot| &values[slot as usize]);
        let result = match (instruction.op, arguments) {
            // Circuits are nothing else, and their traces can be long.
            (Some(Op::And), [Value::Bool(a), Value::Bool(b), _]) => Value::Bool(a & b),
            (Some(Op::Not), [Value::Bool(a), ..]) => Value::Bool(!a),
            (Some(op), _) => eval::apply(op, &arguments[..instruction.arity as usize]),
            (None, [source, ..]) => source.clone(),
        };
        values[instruction.result as usize] = result;
    }
}
