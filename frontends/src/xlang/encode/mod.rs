//! Turns a flattened model into a transition system.
//!
//! A step waits for `@delay`, which cannot pass the next deadline, and then runs one round of
//! Parallel DEVS. Signals are read after the wait and before the round. A step in which nothing
//! happens has no successor: it lets a property look between two events, at no cost in depth.

mod caveats;
mod clock;
mod dynamics;
mod index;
mod instants;
mod motion;

mod publish;
mod round;
mod start;
mod store;
mod wiring;

use deferent_core::{System, Term, Timeline};

use super::library::Library;
use super::limits::MAX_TERMS;
use super::model::{Fault, Model};
use super::numbers::Builder;
use super::problems::Outcome;
use super::settings::Settings;
use clock::Clock;
use dynamics::Dynamics;
use motion::Motion;
use round::Round;
use wiring::Wiring;

pub(super) fn encode(
    model: Model,
    mut builder: Builder,
    library: &mut Library<'_>,
    settings: &Settings,
) -> Outcome<System> {
    let (model, terms) = (&model, &mut builder);
    let wiring = Wiring::new(model, &mut library.problems)?;
    let dynamics = Dynamics::new(model, &wiring, terms, &mut library.problems)?;
    let start = start::initial_store(model, &wiring, &dynamics, terms, &mut library.problems)?;
    let mut clock = Clock::new(terms);
    let motion =
        Motion::new(model, &wiring, &dynamics, settings, &mut clock, terms, &mut library.problems)?;
    let round = Round::run(model, &wiring, &dynamics, &motion, &start, &mut clock, terms);
    let mut faults = round.faults.clone();
    faults.extend(
        start.faults.iter().map(|(part, fault)| (*part, fault.provided(clock.is_first, terms))),
    );
    faults.extend(instants::endless_switches(model, &dynamics, &motion, settings.switches));
    faults.extend(instants::endless_runs(
        model,
        &wiring,
        &motion,
        &round,
        &clock,
        settings.rounds,
        terms,
    ));
    if round.outside != Term::FALSE {
        // A flood of outside events that stops time is no counterexample to liveness.
        let time_passes = terms.not(clock.at_once);
        terms.system.fairness.push(time_passes);
    }
    let mut timeline = Timeline::new(clock.delay);
    timeline.events.extend(round.events.values().map(|event| event.present));
    timeline.grid = Some(motion.is_tick).filter(|&is_tick| is_tick != Term::FALSE);
    timeline.events.extend(timeline.grid);
    timeline.flow = motion.unsolved.clone();
    timeline.flow.iter_mut().for_each(|flow| flow.deadlines = clock.deadlines());
    terms.system.timeline = Some(timeline);
    caveats::add(model, &wiring, &dynamics, &round, terms);
    clock.finish(round.outside, wiring.open.is_empty() && !motion.has_flows, terms);
    let publisher = publish::Publisher {
        model,
        wiring: &wiring,
        dynamics: &dynamics,
        round: &round,
        library,
        chatters: motion.chatters,
    };
    publisher.publish(faults, terms);
    bound_random_numbers(model, terms);
    if terms.len() > MAX_TERMS {
        return Err(library.problems.error(
            model.parts[0].span,
            format!("the model needs more than the limit of {MAX_TERMS} terms"),
        ));
    }
    Ok(builder.system)
}

/// Keeps each random number in its range, and drops those of entries that never run.
fn bound_random_numbers(model: &Model, terms: &mut Builder) {
    let mut roots = Vec::new();
    terms.system.rewrite(|_, term| *roots.push_mut(term));
    let used = terms.vars_of(roots);
    let (kept, unused): (Vec<(Term, Term)>, Vec<_>) =
        model.randoms.iter().partition(|(input, _)| used.binary_search(input).is_ok());
    terms
        .system
        .inputs
        .retain(|input| unused.binary_search_by_key(&input.var, |entry| entry.0).is_err());
    let in_range = terms.all(kept.into_iter().map(|(_, condition)| condition));
    if in_range != Term::TRUE {
        terms.system.add_constraint("@random", in_range);
    }
}

/// A fault, with the position of the part in which it happens.
type PartFault = (usize, Fault);

impl Fault {
    fn provided(&self, condition: Term, terms: &mut Builder) -> Self {
        Self { when: terms.and(condition, self.when), ..self.clone() }
    }
}
