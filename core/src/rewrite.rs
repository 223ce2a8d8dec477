//! The one way to change the terms of a system.

use rustc_hash::FxHashMap;

use crate::{Datum, Draw, System, Term, Terms};

impl System {
    /// Replaces each term that the system holds by what `rewrite` makes of it: first those of the
    /// transition relation and its properties, then those of the diagram.
    ///
    /// The declared variables, [`State::var`](crate::State::var) and
    /// [`Input::var`](crate::Input::var), stay. Call [`System::finish`] afterwards.
    pub fn rewrite(&mut self, mut rewrite: impl FnMut(&mut Terms, Term) -> Term) {
        let mut terms = std::mem::take(&mut self.terms);
        let mut visit = |slot: &mut Term| *slot = rewrite(&mut terms, *slot);
        self.visit_relation(&mut visit);
        self.visit_diagram(&mut visit);
        self.terms = terms;
    }

    /// [Rewrites](System::rewrite) the system with the first of each pair replaced by the second,
    /// wherever it occurs.
    pub fn substitute(&mut self, replacements: impl IntoIterator<Item = (Term, Term)>) {
        let mut replacements: FxHashMap<Term, Term> = replacements.into_iter().collect();
        self.rewrite(|terms, term| terms.substitute(&[term], &mut replacements)[0]);
    }

    fn visit_relation(&mut self, visit: &mut dyn FnMut(&mut Term)) {
        let updates = self.states.iter_mut().flat_map(|s| s.init.iter_mut().chain([&mut s.next]));
        updates
            .chain(&mut self.initial)
            .chain(self.constraints.iter_mut().map(|constraint| &mut constraint.term))
            .chain(&mut self.guards)
            .chain(self.properties.iter_mut().map(|property| &mut property.bad))
            .chain(self.justice.iter_mut().flat_map(|justice| &mut justice.recurring))
            .chain(&mut self.fairness)
            .for_each(visit);
    }

    fn visit_diagram(&mut self, visit: &mut dyn FnMut(&mut Term)) {
        for input in &mut self.inputs {
            if let Draw::Computed(term) = &mut input.draw {
                visit(term);
            }
        }
        for signal in &mut self.signals {
            visit(&mut signal.present);
            visit_datum(&mut signal.value, visit);
        }
        for machine in &mut self.machines {
            machine.states.iter_mut().for_each(|state| visit(&mut state.active));
            machine.transitions.iter_mut().for_each(|transition| visit(&mut transition.taken));
        }
        if let Some(timeline) = &mut self.timeline {
            timeline.events.iter_mut().chain(&mut timeline.grid).for_each(&mut *visit);
            timeline.flow.iter_mut().for_each(|flow| flow.visit(visit));
        }
        self.caveats.iter_mut().for_each(|caveat| visit(&mut caveat.when));
        self.links
            .iter_mut()
            .map(|link| &mut link.when)
            .chain(&mut self.ended)
            .chain(&mut self.continues_row)
            .for_each(visit);
    }
}

fn visit_datum(datum: &mut Datum, visit: &mut dyn FnMut(&mut Term)) {
    match datum {
        Datum::Scalar(term, _) => visit(term),
        Datum::Array { items, length } => {
            length.iter_mut().for_each(&mut *visit);
            items.iter_mut().for_each(|item| visit_datum(item, visit));
        }
        Datum::Record(fields) => fields.iter_mut().for_each(|(_, item)| visit_datum(item, visit)),
        Datum::Spelled { value, text } => {
            let shown = text.iter_mut().filter_map(|(_, item)| item.as_mut());
            shown.chain([&mut **value]).for_each(|item| visit_datum(item, visit));
        }
        Datum::Each(cases) | Datum::Phrase(cases) => {
            for (condition, item) in cases {
                visit(condition);
                visit_datum(item, visit);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Datum, Justice, Property, PropertyKind, Signal, SignalKind, Sort, System};

    #[test]
    fn a_substitution_reaches_the_relation_and_the_diagram() {
        let mut system = System::new("rewrite");
        let [old, new] = ["old", "new"].map(|name| system.add_input(name, Sort::Bool));
        let state = system.terms.var("state", Sort::Bool);
        let both = system.terms.and(state, old);
        system.add_state(state, Some(old), both);
        system.add_constraint("c", old);
        system.guards.push(old);
        system.properties.push(Property::new("p", PropertyKind::Invariant, both));
        system.justice.push(Justice { name: "j".to_owned(), recurring: vec![old] });
        let value = Datum::Each(vec![(old, Datum::plain(both))]);
        system.add_signal(Signal::new("s", SignalKind::Output, old, value));

        system.substitute([(old, new)]);
        let held = (system.roots().skip(system.inputs.len()))
            .chain(system.signals[0].terms())
            .chain(system.justice[0].recurring.clone());
        assert_eq!(system.terms.vars_of(held), [new, state]);
    }
}
