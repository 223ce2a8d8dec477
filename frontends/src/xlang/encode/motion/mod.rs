//! What happens to continuous variables while a step waits.
//!
//! Piecewise-constant rates are followed exactly, and each crossing of a threshold is an event.
//! With any other rate, every variable moves by explicit Euler at the ticks of `--step`, or without a
//! step stays in continuous time.

mod dense;
mod flow;

use deferent_core::{Caveat, CaveatKind, Flow, Rational, Term};
use rustc_hash::FxHashMap;

use super::clock::Clock;
use super::dynamics::Dynamics;
use super::wiring::Wiring;
use crate::xlang::model::{Model, Trigger};
use crate::xlang::numbers::{Builder, Substitution};
use crate::xlang::problems::{Outcome, Problems, Span, listing};
use crate::xlang::settings::Settings;
use dense::Shapes;

/// Whether a state event's condition holds. At a boundary, so does one that holds just after it.
#[derive(Clone, Copy)]
pub(super) struct Truth {
    /// At the start, with no regard to what follows.
    pub standing: Term,
    pub at_start: Term,
    pub while_waiting: Term,
    pub at_end: Term,
}

pub(super) struct Motion {
    /// Clocks and continuous variables after the wait.
    pub advanced: Substitution,
    /// By the condition as its handler has it.
    pub truths: FxHashMap<Term, Truth>,
    /// Whether the wait ends at a tick of `--step`.
    pub is_tick: Term,
    /// Whether state events are looked for after this wait.
    pub is_watching: Term,
    /// Whether if-equations switch back and forth without time passing.
    pub chatters: Term,
    /// Whether they might instead come to rest after more switches than are followed.
    pub is_cascade_cut: bool,
    /// Whether any variable changes between events.
    pub has_flows: bool,
    /// The differential equations, if they stay unsolved.
    pub unsolved: Option<Flow>,
}

/// A state event's condition.
struct Watched {
    written: Term,
    over_stored: Term,
    /// Whether its state is the current one.
    is_active: Term,
    span: Span,
}

impl Motion {
    pub fn new(
        model: &Model,
        wiring: &Wiring,
        dynamics: &Dynamics,
        settings: &Settings,
        clock: &mut Clock,
        terms: &mut Builder,
        problems: &mut Problems,
    ) -> Outcome<Motion> {
        let one = terms.fraction(1);
        let clocks: Vec<(Term, Term)> = model.clocks().map(|clock| (clock, one)).collect();
        let flows = [&clocks[..], &dynamics.flows[..]].concat();
        let watched = watched_conditions(model, dynamics, terms);
        let roots = flows
            .iter()
            .map(|flow| flow.1)
            .chain(watched.iter().map(|watched| watched.over_stored));
        let shapes = Shapes::new(flows.iter().map(|flow| flow.0), roots, terms);
        let obstacle = obstacle(model, dynamics, &watched, &shapes);
        let reads_time =
            terms.vars_of(dynamics.current.values().copied()).iter().any(|&var| shapes.moves(var));
        let has_flows = reads_time || !dynamics.flows.is_empty();
        let mut motion = Motion {
            advanced: Substitution::default(),
            truths: FxHashMap::default(),
            is_tick: Term::FALSE,
            is_watching: Term::TRUE,
            chatters: Term::FALSE,
            is_cascade_cut: false,
            has_flows,
            unsolved: None,
        };
        let sampled = wiring.sampled.first_key_value().map(|(cell, &span)| {
            (
                span,
                format!(
                    "`{}` has a value at all times, but this port waits for events",
                    model.cells[cell].name
                ),
            )
        });
        if settings.continuous && settings.step.is_none() && obstacle.is_some() && sampled.is_none()
        {
            motion.unsolved = Some(flow::follow(&mut motion, &flows, &watched, clock, terms));
            return Ok(motion);
        }
        match (&settings.step, sampled.as_ref().or(obstacle.as_ref())) {
            (None, Some((span, why))) => {
                return Err(problems.error(
                    *span,
                    format!(
                        "{why}, so the model needs a fixed step: give one with `--step SECONDS`"
                    ),
                ));
            }
            (Some(step), need) if need.is_some() || has_flows => {
                motion.is_tick = ticks(step, clock, terms)
            }
            _ => {}
        }
        let shown = settings.step.as_ref().map(|step| step.to_f64().value()).unwrap_or_default();
        if sampled.is_some() {
            let names = listing(wiring.sampled.keys().map(|cell| &model.cells[cell].name));
            terms.system.notes.push(format!(
                "the result is about the model in which {names} is sampled with a period of {shown}"
            ));
            let text = format!("{names} sampled with a period of {shown}");
            terms.system.caveats.push(Caveat::new(CaveatKind::Discretised, text, Vec::new()));
        }
        match &settings.step {
            Some(step) if obstacle.is_some() => {
                let text = format!("explicit Euler with a fixed step of {shown}");
                let note = format!("the result is about the discretised model: {text}");
                terms.system.notes.push(note);
                terms.system.caveats.push(Caveat::new(CaveatKind::Discretised, text, Vec::new()));
                motion.step_by(step, &clocks, dynamics, &watched, clock, terms);
            }
            _ => dense::follow(
                &mut motion,
                &flows,
                &watched,
                &shapes,
                settings.switches,
                clock,
                terms,
            ),
        }
        Ok(motion)
    }

    fn step_by(
        &mut self,
        step: &Rational,
        clocks: &[(Term, Term)],
        dynamics: &Dynamics,
        watched: &[Watched],
        clock: &Clock,
        terms: &mut Builder,
    ) {
        let (step, moves) =
            (terms.fraction(step.clone()), terms.unless(self.is_tick, clock.is_first));
        self.advanced.extend(clocks.iter().map(|&(var, _)| (var, terms.add(var, clock.delay))));
        for &(var, rate) in &dynamics.flows {
            let change = terms.times(rate, step);
            let moved = terms.add(var, change);
            self.advanced.insert(var, terms.ite(moves, moved, var));
        }
        self.is_watching = terms.or(self.is_tick, clock.at_once);
        let mut advanced = self.advanced.clone();
        for &Watched { written, over_stored, .. } in watched {
            self.truths.insert(
                written,
                Truth {
                    standing: over_stored,
                    at_start: over_stored,
                    while_waiting: over_stored,
                    at_end: terms.replace(over_stored, &mut advanced),
                },
            );
        }
    }
}

fn watched_conditions(model: &Model, dynamics: &Dynamics, terms: &mut Builder) -> Vec<Watched> {
    let mut current = dynamics.current.clone();
    let mut watched = Vec::new();
    for (_, machine) in model.machines() {
        for state in &machine.states {
            for handler in &state.handlers {
                if let Trigger::Condition(written) = handler.trigger {
                    let is_active = terms.eq(machine.current, state.constant);
                    watched.push(Watched {
                        written,
                        over_stored: terms.replace(written, &mut current),
                        is_active,
                        span: handler.span,
                    });
                }
            }
        }
    }
    watched
}

/// What keeps the model from being followed exactly.
fn obstacle(
    model: &Model,
    dynamics: &Dynamics,
    watched: &[Watched],
    shapes: &Shapes,
) -> Option<(Span, String)> {
    if let Some((var, _)) = dynamics.flows.iter().find(|(_, rate)| !shapes.is_stepwise(*rate)) {
        let cell = &model.cells[var];
        return Some((cell.span, format!("the rate of `{}` is not piecewise constant", cell.name)));
    }
    let curved = watched.iter().find(|watched| !shapes.is_stepwise(watched.over_stored))?;
    Some((curved.span, "this condition is not linear in time".to_owned()))
}

/// Whether the wait ends at a multiple of `step`. The first tick is step 0, at time 0.
fn ticks(step: &Rational, clock: &mut Clock, terms: &mut Builder) -> Term {
    let (real, zero, step) = (terms.real_sort, terms.fraction(0), terms.fraction(step.clone()));
    let time_left = terms.var("@until_tick", real);
    let is_tick = clock.add_timer(Term::TRUE, time_left, terms);
    let counted_down = terms.sub(time_left, clock.delay);
    let next = terms.ite(is_tick, step, counted_down);
    terms.system.add_state(time_left, Some(zero), next);
    is_tick
}
