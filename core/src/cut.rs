//! Cuts a variable from its update, which needs no help from the frontend.

use rustc_hash::FxHashSet;

use crate::{Diagnostic, LoadOptions, Op, Signal, SignalId, SignalKind, State, System, Term};

impl System {
    /// Makes the cuts that the frontend has left, or refuses them.
    pub(crate) fn complete_cuts(&mut self, options: &LoadOptions) -> Result<(), Diagnostic> {
        if let (Some(path), None) = (&options.component, &self.component) {
            let message = format!("cannot check `{path}` alone: this format has no components");
            return Err(Diagnostic::new(message));
        }
        for name in &options.free {
            if !self.freed.contains(name) {
                self.free_variable(name)?;
            }
        }
        Ok(())
    }

    /// Lets the signal of this name take any value in each step, and adds it to
    /// [`System::freed`]. It must be an input, or be held in states of its own.
    pub fn free_variable(&mut self, name: &str) -> Result<(), Diagnostic> {
        let refusal = |why: &str| Diagnostic::new(format!("cannot free `{name}`: {why}"));
        let Some(id) = self.signals.iter().position(|signal| signal.name == name) else {
            let known = self.signals.iter().map(|signal| &signal.name);
            return Err(refusal("the model has no signal of that name").suggesting(name, known));
        };
        let signal = &self.signals[id];
        if signal.kind == SignalKind::Parameter {
            let advice = format!("`--set '{name}=?'` gives it any one value");
            return Err(refusal("it is a parameter").with_note(advice));
        }
        let held = self.holders(signal).ok_or_else(|| {
            refusal("it is computed from other values")
                .with_note("a port can be freed, and so can a variable that is only assigned")
        })?;
        let (freed, kept): (Vec<State>, _) =
            std::mem::take(&mut self.states).into_iter().partition(|s| held.contains(&s.var));
        self.states = kept;
        freed.into_iter().for_each(|state| self.make_input(state));
        self.links.retain(|link| link.to != SignalId(id));
        self.freed.push(name.to_owned());
        self.finish()
    }

    /// The variables that hold the signal, unless it is computed from them.
    fn holders(&self, signal: &Signal) -> Option<FxHashSet<Term>> {
        let terms = &self.terms;
        if signal.kind == SignalKind::Time || signal.present != Term::TRUE {
            return None;
        }
        let mut variables = FxHashSet::from_iter(terms.vars_of(signal.terms()));
        if self.numbers.is_some() {
            // A model's signal may merely repeat another's variable.
            let states: FxHashSet<Term> = self.states.iter().map(|state| state.var).collect();
            let is_own =
                |var: Term| states.contains(&var) && terms.name(var).contains(&signal.name);
            let is_plain = |term: Term| term == Term::TRUE || is_own(term);
            return signal.terms().into_iter().all(is_plain).then_some(variables);
        }
        if signal.kind == SignalKind::Output {
            let is_wiring = |term: &Term| match terms.op(*term) {
                Op::Var(_) | Op::Const(_) | Op::Not => true,
                Op::Concat => terms.args(*term).iter().all(|&part| terms.value(part).is_none()),
                Op::Ite => terms.args(*term)[1..].iter().all(|&level| terms.value(level).is_some()),
                _ => false,
            };
            let is_wired = terms.subterms(signal.terms()).iter().all(is_wiring);
            return (is_wired && !variables.is_empty()).then_some(variables);
        }
        // Yosys chooses a register's first value with a latch that all registers share.
        let marks_start = |s: &&State| (s.init, s.next) == (Some(Term::FALSE), Term::TRUE);
        if let Some(start) = self.states.last().filter(marks_start)
            && variables.len() > 1
        {
            variables.remove(&start.var);
        }
        Some(variables)
    }

    /// An initial condition speaks of the source, so it goes to a state that nothing else reads.
    fn make_input(&mut self, state: State) {
        self.declare_input(state.var);
        if !self.terms.vars_of(self.initial.iter().copied()).contains(&state.var) {
            return;
        }
        let name = format!("{}.@source", self.terms.name(state.var));
        let source = self.terms.var(&name, self.terms.sort(state.var));
        self.add_state(source, state.init, source);
        let mut renamed = [(state.var, source)].into_iter().collect();
        self.initial = self.terms.substitute(&self.initial, &mut renamed);
    }
}
