//! States and handlers, with the commands that only they may give.

use deferent_core::{Op, Sort, Term, Value};

use super::{Context, Elaborator, each};
use crate::xlang::data::Data;
use crate::xlang::model::{Effect, Event, Handler, Hold, Machine, Role, State, Trigger};
use crate::xlang::problems::{Outcome, Span};
use crate::xlang::syntax::{
    self, Argument, ClassKind, Direction, Expression, ExpressionKind, Name, Statement,
    StatementKind,
};

fn always_leaves(statements: &[Statement]) -> bool {
    statements.iter().any(|statement| match &statement.kind {
        StatementKind::Call(call) => matches!(call.as_call(), Some(("transition", _))),
        StatementKind::If { branches, otherwise } => {
            branches.iter().all(|(_, body)| always_leaves(body)) && always_leaves(otherwise)
        }
        _ => false,
    })
}

impl<'a> Elaborator<'a, '_> {
    pub(super) fn machine(&mut self, class: &Name, states: &[&'a syntax::State]) -> Outcome<()> {
        self.states.clear();
        each(states.iter().enumerate(), |(position, state)| {
            match self.states.insert(&state.name.text, position) {
                Some(_) => self.error(
                    state.name.span,
                    format!("the state `{}` is declared twice", state.name.text),
                ),
                None => Ok(()),
            }
        })?;
        let initial: Vec<usize> =
            (0..states.len()).filter(|&position| states[position].initial).collect();
        let checked = match initial[..] {
            [only] => Ok(only),
            [] => self.error(class.span, format!("`{}` needs an `initial state`", class.text)),
            [_, second, ..] => {
                self.error(states[second].name.span, "only one state can be `initial`")
            }
        };
        let mut built = Vec::new();
        each(states, |state| self.state(state).map(|state| built.push(state)))?;
        self.add_machine(built, checked?);
        Ok(())
    }

    pub(super) fn add_machine(&mut self, mut states: Vec<State>, initial: usize) {
        let sort = self.terms.declare_enum(states.iter().map(|state| &state.name));
        for (state, position) in states.iter_mut().zip(0..) {
            state.constant = self.terms.constant(Value::Enum(sort, position));
        }
        let part = &mut self.model.parts[self.part];
        let current = match &states[..] {
            [only] => only.constant,
            _ => self.terms.var(&part.path_of("@state"), Sort::Enum(sort)),
        };
        part.machine = Some(Machine { current, initial, states });
    }

    fn state(&mut self, state: &'a syntax::State) -> Outcome<State> {
        let is_entry =
            |handler: &&syntax::Handler| matches!(handler.trigger, syntax::Trigger::Entry);
        let (entries, others): (Vec<_>, Vec<_>) = state.handlers.iter().partition(is_entry);
        let on_entry: Vec<&Statement> = entries
            .iter()
            .flat_map(|entry| entry.body.iter().chain(&entry.output))
            .chain(&state.setup)
            .collect();
        let mut entry = |is_needed: bool| {
            if is_needed {
                self.effect_of(Context::Entry, on_entry.iter().copied())
            } else {
                Ok(Effect::default())
            }
        };
        let entries = [entry(true), entry(true), entry(state.initial)];
        // The faults of conditions and equations only count while the state lasts.
        let outer = std::mem::take(&mut self.effect.faults);
        let mut handlers = Vec::new();
        let handled =
            each(others, |handler| self.handler(handler).map(|handler| handlers.push(handler)));
        self.context = Context::Equation;
        let equations = self.equations_of(&state.equations, None);
        let faults = std::mem::replace(&mut self.effect.faults, outer);
        let [internal, external, first_entry] = entries;
        handled?;
        let (name, span) = (state.name.text.clone(), state.name.span);
        Ok(State {
            name,
            span,
            constant: Term::FALSE,
            entry: [internal?, external?],
            first_entry: first_entry?,
            handlers,
            equations: equations?,
            faults,
        })
    }

    pub(super) fn handler(&mut self, handler: &'a syntax::Handler) -> Outcome<Handler> {
        self.context = Context::Condition;
        let is_discrete = self.model.parts[self.part].kind == ClassKind::Discrete;
        let trigger = match &handler.trigger {
            syntax::Trigger::Timeover if is_discrete => Ok(Trigger::Timeover),
            syntax::Trigger::Timeover | syntax::Trigger::Entry => {
                self.error(handler.span, "this trigger belongs in a state of a discrete class")
            }
            syntax::Trigger::Condition(condition) => {
                self.condition(condition).map(Trigger::Condition)
            }
            syntax::Trigger::Receive(ports) => self.received(ports).map(Trigger::Receive),
        };
        let effect = self.effect_of(Context::Handler, handler.body.iter().chain(&handler.output));
        let always_leaves = always_leaves(&handler.body) || always_leaves(&handler.output);
        Ok(Handler { trigger: trigger?, span: handler.span, effect: effect?, always_leaves })
    }

    /// With no port listed, `receive()` waits for any event input.
    fn received(&mut self, ports: &[Expression]) -> Outcome<Vec<Term>> {
        let mut cells = Vec::new();
        if ports.is_empty() {
            let role = Role::Port { direction: Direction::Input, event: true };
            let own = self
                .model
                .cells
                .iter()
                .filter(|(_, cell)| cell.part == self.part && cell.role == role);
            cells.extend(own.map(|(symbol, _)| *symbol));
        }
        each(ports, |port| {
            let leaves = self.evaluate(port)?.leaves();
            if !leaves.iter().all(|&leaf| self.is_port(leaf, Direction::Input)) {
                return self.error(port.span, "`receive` takes input ports, and this is none");
            }
            cells.extend(leaves);
            Ok(())
        })?;
        Ok(cells)
    }

    fn is_port(&self, leaf: Term, direction: Direction) -> bool {
        self.model
            .cells
            .get(&leaf)
            .is_some_and(|cell| cell.part == self.part && cell.role.direction() == Some(direction))
    }

    fn effect_of(
        &mut self,
        context: Context,
        statements: impl IntoIterator<Item = &'a Statement>,
    ) -> Outcome<Effect> {
        let outer =
            (std::mem::take(&mut self.effect), std::mem::replace(&mut self.context, context));
        let outcome = each(statements, |statement| self.execute(statement));
        let mut effect = std::mem::replace(&mut self.effect, outer.0);
        self.context = outer.1;
        for (name, value) in std::mem::take(&mut self.frame.assigned) {
            let cells = self.frame.bindings[name].declared.leaves();
            effect.writes.extend(
                cells.into_iter().zip(value.leaves()).filter(|(cell, value)| cell != value),
            );
        }
        outcome.map(|()| effect)
    }

    /// A call that stands as a statement.
    pub(super) fn command(&mut self, call: &Expression) -> Outcome<()> {
        let ExpressionKind::Call(callee, arguments) = &call.kind else {
            unreachable!("the parser lets only calls stand alone")
        };
        let span = call.span;
        if let ExpressionKind::Field(whole, method) = &callee.kind {
            return self
                .update(whole, &mut |this, old| this.after_method(old, method, arguments, span));
        }
        let in_state =
            !self.frame.is_function && self.model.parts[self.part].kind == ClassKind::Discrete;
        match callee.as_name().unwrap_or_default() {
            name @ ("send" | "transition" | "trasition") if self.context == Context::Entry => self
                .error(
                    span,
                    format!("`{name}` cannot stand in `entry`: use `statehold(0)` and `timeover`"),
                ),
            "send" if !self.frame.is_function => self.send(arguments, span),
            "statehold" if in_state => self.hold(arguments, span),
            "transition" if in_state => self.transition(arguments, span),
            "trasition" if in_state => {
                self.library.problems.warn(callee.span, "read as `transition`");
                self.transition(arguments, span)
            }
            "reinit" => {
                let [place, value] = self.positional(arguments, span)?;
                self.assign(place, value)
            }
            "seed" => {
                let [seed] = self.positional(arguments, span)?;
                self.number(seed).map(drop)
            }
            _ => self
                .evaluate(call)
                .map(|_| self.library.problems.warn(span, "the result of this call is not used")),
        }
    }

    fn transition(&mut self, arguments: &[Argument], span: Span) -> Outcome<()> {
        let [target] = self.positional(arguments, span)?;
        let Some(name) = target.as_name() else {
            return self.error(target.span, "expected the name of a state");
        };
        let Some(&position) = self.states.get(name) else {
            return Err(self.library.problems.unknown(
                target.span,
                "state",
                name,
                self.states.keys(),
            ));
        };
        for condition in self.effect.targets.values_mut() {
            *condition = self.terms.unless(*condition, self.path);
        }
        let condition = self.effect.targets.entry(position).or_insert(Term::FALSE);
        *condition = self.terms.or(*condition, self.path);
        Ok(())
    }

    fn hold(&mut self, arguments: &[Argument], span: Span) -> Outcome<()> {
        let [written] = self.positional(arguments, span)?;
        let zero = self.terms.fraction(0);
        let mut hold =
            Hold { is_set: self.path, is_finite: Term::FALSE, length: zero, may_be_zero: false };
        let value = self.evaluate(written)?;
        if value != Data::Infinite {
            let (is_infinite, length) = self.split(&value, written.span)?;
            (hold.is_finite, hold.length) = (self.terms.not(is_infinite), length);
            let least =
                self.terms.sign(self.lower_ends.get(&hold.length).copied().unwrap_or(hold.length));
            hold.may_be_zero = least.above != Term::TRUE;
            if least.below != Term::FALSE {
                let is_negative = self.terms.sign(hold.length).below;
                self.fault(is_negative, span, "negative hold time");
                hold.length = self.terms.ite(is_negative, zero, hold.length);
            }
        }
        if let Some(earlier) = self.effect.hold {
            hold = Hold {
                is_set: self.terms.or(earlier.is_set, self.path),
                is_finite: self.terms.ite(self.path, hold.is_finite, earlier.is_finite),
                length: self.terms.ite(self.path, hold.length, earlier.length),
                may_be_zero: hold.may_be_zero || earlier.may_be_zero,
            };
        }
        self.effect.hold = Some(hold);
        Ok(())
    }

    /// The cells of a port, whatever was assigned to it. A variable index leaves a choice of them.
    fn port(&mut self, port: &Expression) -> Outcome<Data> {
        match &port.kind {
            ExpressionKind::Index(whole, index) => {
                let (whole, key) = (self.port(whole)?, self.evaluate(index)?);
                self.element(&whole, &key, index.span)
            }
            ExpressionKind::Name(name) => {
                let current = self.evaluate(port)?;
                Ok(self
                    .frame
                    .bindings
                    .get(name.as_str())
                    .map_or(current, |binding| binding.declared.clone()))
            }
            _ => self.error(port.span, "`send` takes a whole output port"),
        }
    }

    fn send(&mut self, arguments: &[Argument], span: Span) -> Outcome<()> {
        let [port, value] = self.positional(arguments, span)?;
        let cells = self.port(port)?;
        let sent = self.evaluate(value)?;
        let sent = self.convert(&sent, &cells, value.span)?;
        let mut pending: Vec<_> = cells
            .leaves()
            .into_iter()
            .zip(sent.leaves())
            .map(|(cell, value)| (cell, value, self.path))
            .collect();
        while let Some((cell, value, when)) = pending.pop() {
            if let (Op::Ite, &[condition, then, otherwise]) =
                (self.terms.op(cell), self.terms.args(cell))
            {
                pending.push((then, value, self.terms.and(when, condition)));
                pending.push((otherwise, value, self.terms.unless(when, condition)));
            } else if self.is_port(cell, Direction::Output) {
                let event =
                    self.effect.sends.entry(cell).or_insert(Event { present: Term::FALSE, value });
                *event = Event {
                    present: self.terms.or(event.present, when),
                    value: self.terms.ite(when, value, event.value),
                };
            } else {
                return self.error(port.span, "`send` takes an output port, and this is none");
            }
        }
        self.update(port, &mut |_, _| Ok(sent.clone()))
    }
}
