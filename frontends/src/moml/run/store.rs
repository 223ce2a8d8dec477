//! All that a model remembers, as slots that become state variables.

use std::rc::Rc;

use deferent_core::{ComponentId, Term};
use rustc_hash::FxHashMap;

use super::Run;
use crate::moml::limits::{MAX_ELEMENTS, MAX_TYPE_DEPTH, MAX_WIDENINGS};

use crate::moml::token::{Outcome, Refusal, Token, Type};
use crate::moml::tree::Id;

#[derive(Default)]
struct Slot {
    owner: Id,
    name: Rc<str>,
    of: Type,
    value: Token,
    widenings: usize,
    /// Its first position in the system's states.
    first_state: usize,
}

#[derive(Default)]
pub(super) struct Store {
    slots: Vec<Slot>,
    by_owner: FxHashMap<Id, FxHashMap<Rc<str>, usize>>,
    /// Each write, with the value that it replaced.
    undo: Vec<(usize, Token)>,
    /// True once the slots are state variables, so that no more can be added.
    pub is_sealed: bool,
    /// Owners of slots whose types have grown, and of slots that were read.
    pub widened: Vec<Id>,
    pub read: Vec<Id>,
}

/// What the slots of one owner held at some point.
pub(super) struct Snapshot(Vec<(usize, Token)>);

impl Store {
    /// The same slots and types, without values.
    pub fn emptied(&mut self) -> Store {
        Store {
            slots: std::mem::take(&mut self.slots),
            by_owner: std::mem::take(&mut self.by_owner),
            ..Store::default()
        }
    }

    fn find(&self, owner: Id, name: &str) -> Option<usize> {
        self.by_owner.get(&owner)?.get(name).copied()
    }

    pub fn has(&self, owner: Id, name: &str) -> bool {
        self.find(owner, name).is_some()
    }

    pub fn declare(&mut self, owner: Id, name: &str, of: Type) -> usize {
        self.find(owner, name).unwrap_or_else(|| {
            let name: Rc<str> = name.into();
            self.by_owner.entry(owner).or_default().insert(name.clone(), self.slots.len());
            self.slots.push(Slot { owner, name, of, ..Slot::default() });
            self.slots.len() - 1
        })
    }

    pub fn snapshot(&self, owner: Id) -> Snapshot {
        let slots = self.by_owner.get(&owner).into_iter().flat_map(|slots| slots.values());
        Snapshot(slots.map(|&at| (at, self.slots[at].value.clone())).collect())
    }

    pub fn checkpoint(&self) -> usize {
        self.undo.len()
    }

    pub fn roll_back(&mut self, checkpoint: usize) {
        for (slot, value) in self.undo.drain(checkpoint..).rev() {
            self.slots[slot].value = value;
        }
    }
}

impl Run<'_> {
    pub(super) fn read(&mut self, owner: Id, name: &str) -> Token {
        if self.is_typing {
            self.store.read.push(owner);
        }
        let Some(at) = self.store.find(owner, name) else { return Token::Never };
        let Slot { of, value, .. } = &self.store.slots[at];
        match value {
            _ if self.is_typing => self.placeholder(&of.clone()),
            Token::Never => self.algebra.zero_of(of),
            _ => value.clone(),
        }
    }

    /// A Boolean slot. One that was never written is false.
    pub(super) fn read_flag(&mut self, owner: Id, name: &str) -> Term {
        self.read(owner, name).term().unwrap_or(Term::FALSE)
    }

    /// Sets a slot where `when` holds.
    pub(super) fn write(&mut self, owner: Id, name: &str, value: &Token) -> Outcome {
        if self.is_typing {
            return self.widen_slot(owner, name, &value.type_of());
        }
        let at = match self.store.find(owner, name) {
            _ if *value == Token::Never || self.store.is_sealed && self.when == Term::FALSE => {
                return Ok(());
            }
            Some(at) => at,
            None if self.store.is_sealed => {
                return Err(Refusal::invalid(format!("its state `{name}` has no type")));
            }
            None => self.store.declare(owner, name, value.type_of()),
        };
        let value = self.algebra.convert(value, &self.store.slots[at].of)?;
        let (when, old) = (self.when, self.read(owner, name));
        self.store.slots[at].value = self.select(when, &value, &old);
        self.store.undo.push((at, old));
        Ok(())
    }

    /// Gives slots their earlier values where `condition` holds.
    pub(super) fn put_back(&mut self, condition: Term, snapshot: &Snapshot) {
        for (at, earlier) in &snapshot.0 {
            let present = self.store.slots[*at].value.clone();
            self.store.slots[*at].value = self.select(condition, earlier, &present);
            self.store.undo.push((*at, present));
        }
    }

    pub(super) fn write_flag(&mut self, owner: Id, name: &str, value: Term) -> Outcome {
        self.write(owner, name, &value.into())
    }

    fn widen_slot(&mut self, owner: Id, name: &str, of: &Type) -> Outcome {
        let at = self.store.declare(owner, name, Type::Never);
        let slot = &mut self.store.slots[at];
        // A token on a parameter's port has been converted to the port's type. No other is.
        let keeps_types = self.model.written.contains_key(&owner)
            && !self.model.tree[owner].class.ends_with("PortParameter");
        let wider = if keeps_types { slot.of.or(of) } else { slot.of.widened(of) };
        if wider != slot.of {
            slot.widenings += 1;
            let widenings = slot.widenings;
            self.check_growth(owner, widenings, &wider)?;
            self.store.slots[at].of = wider;
            self.store.widened.push(owner);
        }
        Ok(())
    }

    /// Refuses a type that does not settle, such as that of an array that every tick makes longer.
    pub(super) fn check_growth(&mut self, owner: Id, widenings: usize, of: &Type) -> Outcome {
        if widenings <= MAX_WIDENINGS
            && of.size() <= 2 * MAX_ELEMENTS
            && of.depth() <= MAX_TYPE_DEPTH
        {
            return self.spend(of.size());
        }
        let refusal = Refusal::unsupported(format!(
            "an array or record that grows without a bound, or nests deeper than {MAX_TYPE_DEPTH},"
        ));
        self.report(owner, &refusal);
        Err(refusal)
    }

    /// Sets every slot of an actor to zero or false, but those of its director, which start with `@`.
    pub(super) fn clear(&mut self, owner: Id) -> Outcome {
        let mut slots: Vec<usize> =
            self.store.by_owner.get(&owner).into_iter().flat_map(|s| s.values().copied()).collect();
        slots.retain(|&at| !self.store.slots[at].name.starts_with('@'));
        slots.sort_unstable();
        slots.into_iter().try_for_each(|at| {
            let (name, zero) =
                (self.store.slots[at].name.clone(), self.algebra.zero_of(&self.store.slots[at].of));
            self.write(owner, &name, &zero)
        })
    }

    /// Makes a state variable of each scalar in the store, with what it holds as initial value.
    pub(super) fn declare_states(&mut self) {
        for at in 0..self.store.slots.len() {
            let Slot { owner, name, of, .. } = &self.store.slots[at];
            let path = self.model.tree.path(*owner);
            let parts: Vec<&str> =
                [&*path, name].into_iter().filter(|part| !part.is_empty()).collect();
            let (name, of) = (parts.join("."), of.clone());
            let mut initial = self.scalars(at).into_iter();
            self.store.slots[at].first_state = self.system.states.len();
            self.store.slots[at].value = self.assemble(&of, &name, &mut |algebra, name, kind| {
                let sort = algebra.sort_of(kind);
                let var = algebra.var(name, sort);
                algebra.system.add_state(var, initial.next(), var);
                var
            });
        }
        self.store.undo.clear();
        self.store.is_sealed = true;
    }

    /// Gives each state variable what the store now holds as its next value.
    pub(super) fn define_states(&mut self, component_of: &dyn Fn(Id) -> Option<ComponentId>) {
        for at in 0..self.store.slots.len() {
            let (first, owner) =
                (self.store.slots[at].first_state, component_of(self.store.slots[at].owner));
            let scalars = self.scalars(at);
            for (state, next) in self.system.states.iter_mut().skip(first).zip(scalars) {
                (state.next, state.owner) = (next, owner);
            }
        }
    }

    fn scalars(&mut self, at: usize) -> Vec<Term> {
        self.attempt(self.store.slots[at].owner, |run| {
            let (slot, mut scalars) = (&run.store.slots[at], Vec::new());
            run.algebra.flatten_token(&slot.value, &slot.of, &mut scalars)?;
            Ok(scalars)
        })
    }
}
