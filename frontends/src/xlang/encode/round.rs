//! One round of Parallel DEVS: internal events, delivery, entries, external events, entries.

use std::collections::BTreeMap;

use deferent_core::{Abstraction, ComponentId, Diagnostic, Draw, Sort, Term};
use rustc_hash::FxHashMap;

use super::PartFault;
use super::clock::Clock;
use super::dynamics::Dynamics;
use super::motion::Motion;
use super::store::{Control, Store};
use super::wiring::Wiring;
use crate::xlang::model::{Effect, Event, Handler, Machine, Model, State, Trigger};
use crate::xlang::numbers::{Builder, Substitution};
use crate::xlang::syntax::{ClassKind, Direction};

/// How often a simulated outside port has an event.
const OUTSIDE_EVENTS: Draw = Draw::Bernoulli { probability: 0.5 };

pub(super) struct Firing<'m> {
    pub part: usize,
    pub state: usize,
    pub handler: &'m Handler,
    pub fires: Term,
    /// Whether it would fire, were it the only handler of its state.
    pub is_enabled: Term,
    /// Each state that it can go to, and whether it does.
    pub taken: Vec<(usize, Term)>,
}

pub(super) struct Round<'m> {
    /// Every cell and clock after the wait, before the round.
    pub observed: Substitution,
    /// What each port sends or gets in the round.
    pub events: FxHashMap<Term, Event>,
    pub firings: Vec<Firing<'m>>,
    /// Whether an event comes from outside the model.
    pub outside: Term,
    /// Each port that can get two events in one round, and whether it does.
    pub collisions: Vec<(Term, Term)>,
    pub faults: Vec<PartFault>,
}

/// Keeps a state event from firing again until its condition has been false.
struct Latch {
    part: usize,
    var: Term,
    stays: Term,
}

struct Encoder<'m, 'a> {
    model: &'m Model,
    wiring: &'a Wiring,
    motion: &'a Motion,
    clock: &'a mut Clock,
    terms: &'a mut Builder,
    store: Store,
    round: Round<'m>,
    latches: Vec<Latch>,
    /// For ports that a `receive` handler sends on, the states that keep its event for a round.
    pending: BTreeMap<Term, Event>,
    /// Boolean inputs and states that all scalars of a port share, by name.
    flags: FxHashMap<String, Term>,
}

impl<'m> Round<'m> {
    pub fn run(
        model: &'m Model,
        wiring: &Wiring,
        dynamics: &Dynamics,
        motion: &Motion,
        start: &Store,
        clock: &mut Clock,
        terms: &mut Builder,
    ) -> Round<'m> {
        let mut advanced = motion.advanced.clone();
        let mut observed = motion.advanced.clone();
        for cell in model.cells.keys() {
            observed.insert(
                *cell,
                terms.replace(*dynamics.current.get(cell).unwrap_or(cell), &mut advanced),
            );
        }
        let values = start
            .values
            .keys()
            .map(|&var| (var, observed.get(&var).copied().unwrap_or(var)))
            .collect();
        let store = Store::new(values, BTreeMap::new(), dynamics);
        let round = Round {
            observed,
            events: FxHashMap::default(),
            firings: Vec::new(),
            outside: Term::FALSE,
            collisions: Vec::new(),
            faults: Vec::new(),
        };
        let mut encoder = Encoder {
            model,
            wiring,
            motion,
            clock,
            terms,
            store,
            round,
            latches: Vec::new(),
            pending: BTreeMap::new(),
            flags: FxHashMap::default(),
        };
        encoder.note_standing_faults(dynamics);
        let timers: Vec<Timer> = model
            .machines()
            .map(|(part, machine)| encoder.internal_events(part, machine))
            .collect();
        encoder.emit();
        encoder.deliver();
        encoder.store.enter(model, |state| &state.entry[0], encoder.terms);
        encoder.store.begin_phase();
        model.machines().for_each(|(part, machine)| encoder.external_events(part, machine));
        encoder.store.enter(model, |state| &state.entry[1], encoder.terms);
        encoder.keep_values(start, dynamics);
        encoder.keep_control(start, &timers);
        Round { faults: encoder.store.faults, ..encoder.round }
    }
}

/// The variables that count a machine's hold down.
struct Timer {
    part: usize,
    time_left: Term,
    /// Only there if the state alone does not tell whether a hold is running.
    is_timed: Option<Term>,
}

/// Whether a hold is running in this state, if that is the same at all times.
fn always_timed(state: &State) -> Option<bool> {
    let holds = || state.effects().filter_map(|effect| effect.hold);
    let timeover =
        state.handlers.iter().find(|handler| matches!(handler.trigger, Trigger::Timeover));
    let Some(timeover) = timeover.filter(|_| holds().any(|hold| hold.is_finite != Term::FALSE))
    else {
        return Some(false);
    };
    let sets_hold = |effect: &Effect| effect.hold.is_some_and(|hold| hold.is_set == Term::TRUE);
    let is_renewed = sets_hold(&timeover.effect) || timeover.always_leaves;
    (sets_hold(&state.entry[0]) && is_renewed && holds().all(|hold| hold.is_finite == Term::TRUE))
        .then_some(true)
}

impl<'m> Encoder<'m, '_> {
    fn note_standing_faults(&mut self, dynamics: &Dynamics) {
        for (position, part) in self.model.parts.iter().enumerate() {
            self.store.note_faults(position, &part.faults, Term::TRUE, self.terms);
        }
        for (part, fault) in &dynamics.faults {
            self.store.note_faults(*part, [fault], Term::TRUE, self.terms);
        }
    }

    fn start_timer(&mut self, part: usize, machine: &Machine) -> (Timer, Term) {
        let (terms, owner) = (&mut *self.terms, &self.model.parts[part]);
        let active: Vec<Term> =
            machine.states.iter().map(|state| terms.eq(machine.current, state.constant)).collect();
        let real = terms.real_sort;
        let mut timer =
            Timer { part, time_left: terms.var(&owner.path_of("@left"), real), is_timed: None };
        let mut is_timed = Term::FALSE;
        for (state, &is_active) in machine.states.iter().zip(&active) {
            let runs = always_timed(state).map_or_else(
                || {
                    *timer
                        .is_timed
                        .get_or_insert_with(|| terms.var(&owner.path_of("@timed"), Sort::Bool))
                },
                Term::from,
            );
            let runs_here = terms.and(is_active, runs);
            is_timed = terms.or(is_timed, runs_here);
        }
        let is_due = self.clock.add_timer(is_timed, timer.time_left, terms);
        let (entering, time_left) =
            (vec![Term::FALSE; active.len()], terms.sub(timer.time_left, self.clock.delay));
        self.store.controls.insert(
            part,
            Control { active, entering, has_entered: Term::FALSE, is_timed, time_left },
        );
        (timer, is_due)
    }

    fn internal_events(&mut self, part: usize, machine: &'m Machine) -> Timer {
        let (timer, is_due) = self.start_timer(part, machine);
        for (position, state) in machine.states.iter().enumerate() {
            let is_active = self.store.control(part).active[position];
            self.store.note_faults(part, &state.faults, is_active, self.terms);
            let mut is_open = is_active;
            for handler in &state.handlers {
                let (fires, is_triggered) = match handler.trigger {
                    Trigger::Receive(_) => continue,
                    Trigger::Condition(condition) => {
                        self.state_event(part, handler, condition, is_active, is_open)
                    }
                    Trigger::Timeover => {
                        let fires = self.terms.and(is_open, is_due);
                        let control = self.store.control(part);
                        control.is_timed = self.terms.unless(control.is_timed, fires);
                        (fires, is_due)
                    }
                };
                let is_enabled = self.terms.and(is_active, is_triggered);
                is_open = self.fire(part, position, handler, [fires, is_enabled], is_open);
            }
        }
        timer
    }

    /// Gives whether a later handler may still fire: in a discrete class only the first does.
    fn fire(
        &mut self,
        part: usize,
        state: usize,
        handler: &'m Handler,
        [fires, is_enabled]: [Term; 2],
        is_open: Term,
    ) -> Term {
        let taken = self.store.apply(part, &handler.effect, fires, self.terms);
        self.round.firings.push(Firing { part, state, handler, fires, is_enabled, taken });
        if self.model.parts[part].kind == ClassKind::Discrete {
            self.terms.unless(is_open, fires)
        } else {
            is_open
        }
    }

    /// Gives whether it fires, and whether its condition asks for that.
    fn state_event(
        &mut self,
        part: usize,
        handler: &Handler,
        condition: Term,
        is_active: Term,
        is_open: Term,
    ) -> (Term, Term) {
        let (terms, truth) = (&mut *self.terms, self.motion.truths[&condition]);
        let name = self.model.parts[part].path_of(&format!("@fired{}", self.latches.len()));
        let latch = if handler.always_leaves { Term::FALSE } else { terms.var(&name, Sort::Bool) };
        // A `when` of a continuous class waits for an edge, and one that starts true has had none.
        let is_first = if self.model.parts[part].kind == ClassKind::Discrete {
            Term::FALSE
        } else {
            self.clock.is_first
        };
        let is_old = terms.and(is_first, truth.standing);
        let was_spent = terms.or(latch, is_old);
        let is_ready = terms.unless(truth.at_start, was_spent);
        let is_urgent = terms.and(is_active, is_ready);
        self.clock.add_urgency(is_urgent, terms);
        let has_lasted = terms.ite(self.clock.at_once, truth.at_start, truth.while_waiting);
        let is_spent = terms.all([was_spent, truth.at_start, has_lasted]);
        let is_enabled = terms.unless(truth.at_end, is_spent);
        let fires = terms.all([is_open, self.motion.is_watching, is_enabled]);
        if latch != Term::FALSE {
            let has_fired = terms.or(fires, is_spent);
            self.latches.push(Latch {
                part,
                var: latch,
                stays: terms.and(has_fired, truth.at_end),
            });
        }
        (fires, terms.and(self.motion.is_watching, is_enabled))
    }

    /// A variable that all scalars of the port of `cell` share.
    fn flag(
        &mut self,
        cell: Term,
        suffix: &str,
        make: impl FnOnce(&mut Builder, &str) -> Term,
    ) -> Term {
        let name = format!("{}.@{suffix}", self.model.cells[&cell].port);
        *self.flags.entry(name).or_insert_with_key(|name| make(self.terms, name))
    }

    /// Of two events on one port in one round, either may be the one that counts.
    fn either(&mut self, cell: Term, suffix: &str, first: Event, second: Event) -> Event {
        let present = self.terms.or(first.present, second.present);
        if first.present == Term::FALSE || second.present == Term::FALSE {
            return if present == first.present { first } else { second };
        }
        self.round.collisions.push((cell, self.terms.and(first.present, second.present)));
        let choice =
            self.flag(cell, suffix, |terms, name| terms.input(name, Sort::Bool, Draw::Any));
        let is_beaten = self.terms.and(second.present, choice);
        let wins = self.terms.unless(first.present, is_beaten);
        Event { present, value: self.terms.ite(wins, first.value, second.value) }
    }

    fn silence(&mut self, cell: Term) -> Event {
        Event { present: Term::FALSE, value: self.terms.zero_like(cell) }
    }

    /// The events that set out in this round: sent just now, left over from the last, or from outside.
    fn emit(&mut self) {
        let model = self.model;
        let replying = model
            .handlers()
            .filter(|(_, _, handler)| matches!(handler.trigger, Trigger::Receive(_)));
        for &port in replying.flat_map(|(_, _, handler)| handler.effect.sends.keys()) {
            if !self.pending.contains_key(&port) {
                let (name, sort) =
                    (format!("{}.@reply", model.cells[&port].name), self.terms.sort(port));
                let present = self.flag(port, "pending", |terms, name| terms.var(name, Sort::Bool));
                self.clock.add_urgency(present, self.terms);
                self.pending.insert(port, Event { present, value: self.terms.var(&name, sort) });
            }
        }
        for &port in &self.wiring.senders {
            let silence = self.silence(port);
            let (earlier, now) = (
                self.pending.get(&port).copied().unwrap_or(silence),
                self.store.sent.remove(&port).unwrap_or(silence),
            );
            let event = self.either(port, "choice", earlier, now);
            self.round.events.insert(port, event);
        }
        for &port in &self.wiring.open {
            let present = self
                .flag(port, "present", |terms, name| terms.input(name, Sort::Bool, OUTSIDE_EVENTS));
            let (cell, sort) = (&model.cells[&port], self.terms.sort(port));
            // A freed port holds its value under the name that it has in the whole model.
            let suffix = if cell.is_freed { ".@free" } else { "" };
            let value = self.terms.input(&format!("{}{suffix}", cell.name), sort, Draw::Any);
            self.round.events.insert(port, Event { present, value });
            self.round.outside = self.terms.or(self.round.outside, present);
        }
        self.declare_agents();
    }

    fn declare_agents(&mut self) {
        let mut inputs: BTreeMap<usize, Vec<Term>> = BTreeMap::new();
        for (port, cell) in self.wiring.open.iter().map(|port| (port, &self.model.cells[port])) {
            if self.model.kind_of(cell) == ClassKind::Agent
                && cell.role.direction() != Some(Direction::Input)
                && !cell.is_freed
            {
                let (event, first) = (
                    self.round.events[port],
                    self.terms.find_var(&format!("{}.@start", cell.name)),
                );
                inputs
                    .entry(cell.part)
                    .or_default()
                    .extend([event.present, event.value].into_iter().chain(first));
            }
        }
        for (part, inputs) in inputs {
            let what = Diagnostic::new(format!(
                "the agent `{}` is a black box that may send anything at any time",
                self.model.parts[part].label()
            ));
            self.terms.system.abstractions.push(Abstraction { what, inputs, permitted: true });
        }
    }

    fn deliver(&mut self) {
        let mut arrivals = Vec::new();
        for (sink, origins) in self.wiring.receivers() {
            let mut arrival = self.silence(sink);
            for (position, origin) in origins.iter().enumerate() {
                let sample =
                    Event { present: self.motion.is_tick, value: self.round.observed[origin] };
                let event = self.round.events.get(origin).copied().unwrap_or(sample);
                arrival = self.either(sink, &format!("choice{position}"), arrival, event);
            }
            self.store.write(sink, arrival.present, arrival.value, self.terms);
            arrivals.push((sink, arrival));
        }
        self.round.events.extend(arrivals);
    }

    fn external_events(&mut self, part: usize, machine: &'m Machine) {
        for (position, state) in machine.states.iter().enumerate() {
            let is_active = self.store.control(part).active[position];
            let mut is_open = is_active;
            for handler in &state.handlers {
                if let Trigger::Receive(ports) = &handler.trigger {
                    let arrives = self.terms.any(
                        ports.iter().filter_map(|port| Some(self.round.events.get(port)?.present)),
                    );
                    let fires = self.terms.and(is_open, arrives);
                    let is_enabled = self.terms.and(is_active, arrives);
                    is_open = self.fire(part, position, handler, [fires, is_enabled], is_open);
                }
            }
        }
    }

    fn keep(&mut self, part: usize, var: Term, init: Term, next: Term) {
        self.terms.system.add_state(var, Some(init), next).owner = Some(ComponentId(part));
    }

    fn keep_values(&mut self, start: &Store, dynamics: &Dynamics) {
        let model = self.model;
        for &(var, init) in &model.frozen {
            self.terms.system.add_state(var, init, var);
        }
        let cells = dynamics.stored.iter().map(|var| (model.cells[var].part, *var));
        let clocks = model.parts.iter().map(|part| part.elapsed).enumerate();
        let machines = model.machines().map(|(part, machine)| (part, machine.current));
        for (part, var) in [(0, model.time)].into_iter().chain(machines).chain(cells).chain(clocks)
        {
            if let Some(&init) = start.values.get(&var) {
                self.keep(part, var, init, self.store.values[&var]);
            }
        }
        for (port, kept) in std::mem::take(&mut self.pending) {
            let (cell, reply, zero) =
                (&model.cells[&port], self.store.sent[&port], self.terms.zero_like(port));
            if cell.leader == port {
                self.keep(cell.part, kept.present, Term::FALSE, reply.present);
            }
            let value = self.terms.ite(reply.present, reply.value, zero);
            self.keep(cell.part, kept.value, zero, value);
        }
    }

    fn keep_control(&mut self, start: &Store, timers: &[Timer]) {
        let zero = self.terms.fraction(0);
        for &Timer { part, time_left, is_timed } in timers {
            let [first, next] =
                [&start.controls[&part], &self.store.controls[&part]].map(|control| {
                    (control.is_timed, self.terms.ite(control.is_timed, control.time_left, zero))
                });
            self.keep(part, time_left, first.1, next.1);
            if let Some(is_timed) = is_timed {
                self.keep(part, is_timed, first.0, next.0);
            }
        }
        for Latch { part, var, stays } in std::mem::take(&mut self.latches) {
            let next = self.terms.unless(stays, self.store.controls[&part].has_entered);
            self.keep(part, var, Term::FALSE, next);
        }
    }
}
