//! The values of everything stored, as handlers change them in the course of a round.

use std::collections::BTreeMap;

use deferent_core::Term;

use super::PartFault;
use super::dynamics::Dynamics;
use crate::xlang::model::{Effect, Event, Fault, Model, State};
use crate::xlang::numbers::{Builder, Substitution};

/// Where a machine stands.
#[derive(Clone)]
pub(super) struct Control {
    /// Whether it is in each state.
    pub active: Vec<Term>,
    /// Whether it is about to enter each state.
    pub entering: Vec<Term>,
    /// Whether it has entered a state in this round.
    pub has_entered: Term,
    pub is_timed: Term,
    pub time_left: Term,
}

pub(super) struct Store {
    /// Of stored cells, clocks and current states.
    pub values: Substitution,
    /// By part.
    pub controls: BTreeMap<usize, Control>,
    pub sent: BTreeMap<Term, Event>,
    pub faults: Vec<PartFault>,
    defined: Substitution,
    /// The values as the handlers of this phase see them: all as they were when it began.
    seen: Substitution,
}

impl Store {
    pub fn new(
        values: Substitution,
        controls: BTreeMap<usize, Control>,
        dynamics: &Dynamics,
    ) -> Store {
        Store {
            seen: values.clone(),
            values,
            controls,
            sent: BTreeMap::new(),
            faults: Vec::new(),
            defined: dynamics.defined.clone(),
        }
    }

    pub fn begin_phase(&mut self) {
        self.seen = self.values.clone();
    }

    /// A term over cells, as it stood at the start of the phase.
    pub fn read(&mut self, term: Term, terms: &mut Builder) -> Term {
        let over_stored = terms.replace(term, &mut self.defined);
        terms.replace(over_stored, &mut self.seen)
    }

    pub fn write(&mut self, cell: Term, when: Term, value: Term, terms: &mut Builder) {
        if let Some(stored) = self.values.get_mut(&cell) {
            *stored = terms.ite(when, value, *stored);
        }
    }

    pub fn note_faults<'f>(
        &mut self,
        part: usize,
        faults: impl IntoIterator<Item = &'f Fault>,
        when: Term,
        terms: &mut Builder,
    ) {
        for fault in faults {
            let fault = Fault { when: self.read(fault.when, terms), ..fault.clone() };
            self.faults.push((part, fault.provided(when, terms)));
        }
    }

    /// Lets `effect` happen if `when` holds. Gives the condition of each transition that it takes.
    pub fn apply(
        &mut self,
        part: usize,
        effect: &Effect,
        when: Term,
        terms: &mut Builder,
    ) -> Vec<(usize, Term)> {
        let provided = |store: &mut Store, condition: Term, terms: &mut Builder| {
            let condition = store.read(condition, terms);
            terms.and(when, condition)
        };
        for &(cell, value) in &effect.writes {
            let value = self.read(value, terms);
            self.write(cell, when, value, terms);
        }
        for (&port, event) in &effect.sends {
            let (present, value) =
                (provided(self, event.present, terms), self.read(event.value, terms));
            let sent = self.sent.entry(port).or_insert(Event { present: Term::FALSE, value });
            *sent = Event {
                present: terms.or(sent.present, present),
                value: terms.ite(present, value, sent.value),
            };
        }
        self.note_faults(part, &effect.faults, when, terms);
        let taken: Vec<(usize, Term)> = effect
            .targets
            .iter()
            .map(|(&target, &condition)| (target, provided(self, condition, terms)))
            .collect();
        let hold = effect.hold.map(|hold| {
            (
                provided(self, hold.is_set, terms),
                self.read(hold.is_finite, terms),
                self.read(hold.length, terms),
            )
        });
        let control = self.control(part);
        for &(target, condition) in &taken {
            control.entering[target] = terms.or(control.entering[target], condition);
        }
        if let Some((is_set, is_finite, length)) = hold {
            control.is_timed = terms.ite(is_set, is_finite, control.is_timed);
            control.time_left = if is_finite == Term::FALSE {
                control.time_left
            } else {
                terms.ite(is_set, length, control.time_left)
            };
        }
        taken
    }

    pub fn control(&mut self, part: usize) -> &mut Control {
        self.controls.get_mut(&part).expect("only parts with a machine have handlers")
    }

    /// Takes the transitions that handlers asked for, and runs the `entry` of each new state.
    pub fn enter(&mut self, model: &Model, entry: impl Fn(&State) -> &Effect, terms: &mut Builder) {
        let zero = terms.fraction(0);
        let mut entries = Vec::new();
        for (part, machine) in model.machines() {
            let control = self.control(part);
            let entering =
                std::mem::replace(&mut control.entering, vec![Term::FALSE; machine.states.len()]);
            let moves = terms.any(entering.iter().copied());
            control.has_entered = terms.or(control.has_entered, moves);
            control.is_timed = terms.unless(control.is_timed, moves);
            for (active, &enters) in control.active.iter_mut().zip(&entering) {
                *active = terms.ite(moves, enters, *active);
            }
            self.write(model.parts[part].elapsed, moves, zero, terms);
            for (state, enters) in
                machine.states.iter().zip(entering).filter(|(_, enters)| *enters != Term::FALSE)
            {
                self.write(machine.current, enters, state.constant, terms);
                entries.push((part, entry(state), enters));
            }
        }
        self.begin_phase();
        for (part, effect, enters) in entries {
            self.apply(part, effect, enters, terms);
        }
    }
}
