//! What the names in a property stand for.

use rustc_hash::FxHashMap;

use super::compile::Compiler;
use super::operand::{self, Operand, Typed};
use crate::{Datum, Diagnostic, SignalId, SignalKind, Sort, Style, System, Term};

/// The signals by name. A machine has an entry of its own, since a port may share its name.
#[derive(Default)]
pub(super) struct Index {
    values: FxHashMap<String, SignalId>,
    machines: FxHashMap<String, SignalId>,
    /// The path of a component, inside which a name is looked for first.
    pub scope: Option<String>,
}

impl Index {
    pub fn of(system: &System) -> Index {
        let mut index = Index::default();
        for (position, signal) in system.signals.iter().enumerate() {
            let is_machine = signal.kind == SignalKind::MachineState;
            let names = if is_machine { &mut index.machines } else { &mut index.values };
            names.entry(signal.name.clone()).or_insert(SignalId(position));
        }
        index
    }

    pub fn signal(&self, name: &str) -> Option<SignalId> {
        self.in_scope(name).and_then(|path| self.at_path(&path)).or_else(|| self.at_path(name))
    }

    fn machine(&self, name: &str) -> Option<SignalId> {
        let inner = self.in_scope(name).and_then(|path| self.machines.get(&path));
        inner.or_else(|| self.machines.get(name)).copied()
    }

    fn in_scope(&self, name: &str) -> Option<String> {
        let scope = self.scope.as_ref()?;
        Some(if name.is_empty() { scope.clone() } else { format!("{scope}.{name}") })
    }

    fn at_path(&self, name: &str) -> Option<SignalId> {
        let machine = || self.machines.get(name.strip_suffix(".@state").unwrap_or(name));
        self.values.get(name).or_else(machine).copied()
    }
}

impl Compiler<'_> {
    pub(super) fn read_signal(&mut self, id: SignalId) -> Operand {
        if !self.reads.contains(&id) {
            self.reads.push(id);
        }
        let signal = &self.system.signals[id.0];
        Operand::of(signal.value.clone(), signal.present)
    }

    /// A signal, a variable or `tick`, by its whole name.
    pub(super) fn exactly_named(&mut self, name: &str) -> Option<Operand> {
        if let Some(id) = self.index.signal(name) {
            let signal = self.read_signal(id);
            return Some(self.one_token(&signal).unwrap_or(signal));
        }
        if let Some(term) = self.system.terms.find_var(name).filter(|&var| self.is_declared(var)) {
            let style = if self.system.numbers.is_some() { Style::Plain } else { Style::Unsigned };
            return Some(Operand::new(Typed::new(term, style), Term::TRUE));
        }
        if name == "tick" {
            return Some(Operand::always(*self.tick.get_or_insert_with(|| self.system.tick())));
        }
        let port = self.index.signal(name.strip_suffix("_isPresent")?)?;
        Some(Operand::always(self.read_signal(port).present))
    }

    /// Any one of the tokens of a step, so that an invariant covers them all. Free inputs pick the
    /// position, the same for every signal. `nil` counts as no value.
    fn one_token(&mut self, signal: &Operand) -> Option<Operand> {
        let Datum::Each(cases) = &signal.datum else { return None };
        let cases: Vec<_> = cases.iter().filter(|(_, item)| !self.is_nil(item)).collect();
        let mut token: Option<Operand> = None;
        for (position, (is_sent, item)) in cases.into_iter().enumerate() {
            let present = self.system.terms.and(signal.present, *is_sent);
            let this = Operand::of(item.clone(), present);
            let Some(earlier) = token else {
                token = Some(this);
                continue;
            };
            if self.picks.len() < position {
                self.picks.push(self.system.add_input(&format!("@token {position}"), Sort::Bool));
            }
            let terms = &mut self.system.terms;
            let is_wanted = terms.implies(earlier.present, self.picks[position - 1]);
            let is_taken = terms.and(is_wanted, present);
            let chosen = operand::choose(terms, is_taken, &this, &earlier).ok()?;
            token = Some(Operand { present: terms.or(earlier.present, present), ..chosen });
        }
        token
    }

    fn is_nil(&self, item: &Datum) -> bool {
        let terms = &self.system.terms;
        matches!(item, Datum::Scalar(term, Style::Plain)
            if matches!(terms.sort(*term), Sort::Enum(id) if &*terms.variants(id)[0] == "nil"))
    }

    fn is_declared(&self, var: Term) -> bool {
        self.system.variables().any(|declared| declared == var)
    }

    /// The value of a path, whose last parts may be fields of a record.
    pub(super) fn named(&mut self, path: &str, offset: usize) -> Result<Operand, Diagnostic> {
        let ends = std::iter::once(path.len()).chain(path.rmatch_indices('.').map(|(at, _)| at));
        for end in ends {
            match self.exactly_named(&path[..end]) {
                Some(whole) if end == path.len() => return Ok(whole),
                Some(record @ Operand { datum: Datum::Record(_), .. }) => {
                    let mut fields = path[end + 1..].split('.');
                    return fields.try_fold(record, |base, name| self.field(base, name, offset));
                }
                _ => {}
            }
        }
        Err(self.unknown_name(path, offset))
    }

    pub(super) fn unknown_name(&self, path: &str, offset: usize) -> Diagnostic {
        let signals = self.system.signals.iter().map(|signal| signal.name.as_str());
        let variables = self.system.variables().map(|var| self.system.terms.name(var));
        let error = self.error(offset, format!("the model has nothing named `{path}`"));
        let inside = self.index.scope.as_ref().map(|scope| format!("{scope}."));
        let inner = signals.clone().filter_map(|name| name.strip_prefix(inside.as_ref()?));
        let error = error.suggesting(path, inner.chain(signals).chain(variables).chain(["tick"]));
        error.with_note("`deferent inspect` lists the names")
    }

    pub(super) fn field(
        &self,
        base: Operand,
        name: &str,
        offset: usize,
    ) -> Result<Operand, Diagnostic> {
        let Datum::Record(fields) = &base.datum else {
            return Err(self.error(offset, format!("only a record has a field such as `{name}`")));
        };
        match fields.iter().find(|(field, _)| field == name) {
            Some((_, datum)) => Ok(Operand::of(datum.clone(), base.present)),
            None => Err(self
                .error(offset, format!("this record has no field `{name}`"))
                .suggesting(name, fields.iter().map(|(field, _)| field))),
        }
    }

    pub(super) fn machine(&mut self, name: &str, offset: usize) -> Result<Operand, Diagnostic> {
        match self.index.machine(name) {
            Some(id) => Ok(self.read_signal(id)),
            None => Err(self
                .error(offset, format!("the model has no state machine named `{name}`"))
                .suggesting(name, self.index.machines.keys())),
        }
    }
}
