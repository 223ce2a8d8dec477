//! Says where the encoding chooses for the user: inputs that it freezes, and ties between events
//! that the specification does not break.
//!
//! An event from outside ties with nothing. It can as well come a moment sooner or later, and a
//! proof covers both.

use std::collections::BTreeMap;

use deferent_core::{Caveat, CaveatKind, Term};

use super::dynamics::Dynamics;
use super::round::{Firing, Round};
use super::wiring::{Feed, Wiring};
use crate::xlang::model::{Model, Trigger};
use crate::xlang::numbers::{Builder, Substitution};
use crate::xlang::syntax::{ClassKind, Direction};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tie {
    InputAtOwnEvent,
    SeveralHandlers,
    SeveralInputs,
    SharedValue,
}

impl Tie {
    fn rule(self, part: &str) -> String {
        match self {
            Tie::InputAtOwnEvent => {
                format!("`{part}` runs its own event before an input of the same instant")
            }
            Tie::SeveralHandlers => {
                format!("of several handlers of `{part}` that are enabled, only the first runs")
            }
            Tie::SeveralInputs => format!("`{part}` takes inputs of one round as a single event"),
            Tie::SharedValue => {
                format!("`{part}` does not see what another handler sets in the same round")
            }
        }
    }
}

/// Each part's ties, with the conditions under which they happen.
type Ties = Vec<(usize, Tie, Term)>;

pub(super) fn add(
    model: &Model,
    wiring: &Wiring,
    dynamics: &Dynamics,
    round: &Round<'_>,
    terms: &mut Builder,
) {
    add_frozen_inputs(model, wiring, terms);
    let mut ties = shared_values(model, dynamics, round, terms);
    let mut by_part: BTreeMap<usize, Vec<&Firing<'_>>> = BTreeMap::new();
    round.firings.iter().for_each(|firing| by_part.entry(firing.part).or_default().push(firing));
    for (part, firings) in by_part {
        ties.extend(ties_within(part, &firings, round, terms));
    }
    for &(port, when) in &round.collisions {
        ties.push((model.cells[&port].part, Tie::SeveralInputs, when));
    }
    let mut undisturbed: Substitution =
        wiring.open.iter().map(|port| (round.events[port].present, Term::FALSE)).collect();
    let mut merged = BTreeMap::new();
    for (part, tie, when) in ties {
        let when = terms.replace(when, &mut undisturbed);
        let so_far = merged.entry((part, tie)).or_insert(Term::FALSE);
        *so_far = terms.or(*so_far, when);
    }
    let mut owned: BTreeMap<usize, Vec<Term>> = BTreeMap::new();
    for state in terms.system.states.iter().filter(|state| state.var != model.time) {
        state.owner.iter().for_each(|owner| owned.entry(owner.0).or_default().push(state.var));
    }
    for ((part, tie), when) in merged.into_iter().filter(|&(_, when)| when != Term::FALSE) {
        let rule = tie.rule(model.parts[part].label());
        let text = format!("a tie rule that the specification leaves open: {rule}");
        let affects = owned.get(&part).cloned().unwrap_or_default();
        let mut caveat = Caveat::new(CaveatKind::OpenRule, text, affects);
        caveat.when = when;
        terms.system.caveats.push(caveat);
    }
}

fn add_frozen_inputs(model: &Model, wiring: &Wiring, terms: &mut Builder) {
    let mut ports: BTreeMap<(&str, bool), Vec<Term>> = BTreeMap::new();
    for (symbol, cell) in &model.cells {
        if cell.role.direction() != Some(Direction::Input) {
            continue;
        }
        let is_top = cell.part == 0;
        let is_frozen = match wiring.feeds.get(symbol) {
            None => is_top,
            Some(feed) => *feed == Feed::Events(Vec::new()),
        };
        if is_frozen {
            ports.entry((&cell.port, is_top)).or_default().push(*symbol);
        }
    }
    for ((port, is_top), cells) in ports {
        let why =
            if is_top { "without one it would be free" } else { "nothing is connected to it" };
        let value = if is_top { "declared" } else { "first" };
        let text = format!("the input `{port}` being frozen at its {value} value; {why}");
        terms.system.caveats.push(Caveat::new(CaveatKind::FrozenInput, text, cells));
    }
}

fn is_internal(firing: &Firing<'_>) -> bool {
    !matches!(firing.handler.trigger, Trigger::Receive(_))
}

fn ties_within(
    part: usize,
    firings: &[&Firing<'_>],
    round: &Round<'_>,
    terms: &mut Builder,
) -> Ties {
    let mut ties = Ties::new();
    let mut has_input = Term::FALSE;
    for firing in firings {
        ties.push((part, Tie::SeveralHandlers, terms.unless(firing.is_enabled, firing.fires)));
        let Trigger::Receive(ports) = &firing.handler.trigger else { continue };
        let mut arrivals: Vec<Term> =
            ports.iter().filter_map(|port| Some(round.events.get(port)?.present)).collect();
        // The scalars of one port have their events together.
        arrivals.dedup();
        let mut has_earlier = Term::FALSE;
        for arrives in arrivals {
            ties.push((part, Tie::SeveralInputs, terms.all([firing.fires, has_earlier, arrives])));
            has_earlier = terms.or(has_earlier, arrives);
        }
        has_input = terms.or(has_input, has_earlier);
    }
    let has_own = terms.any(firings.iter().filter(|f| is_internal(f)).map(|firing| firing.fires));
    ties.push((part, Tie::InputAtOwnEvent, terms.and(has_own, has_input)));
    ties
}

/// Handlers that run side by side, of which one uses a variable that the other sets.
fn shared_values(
    model: &Model,
    dynamics: &Dynamics,
    round: &Round<'_>,
    terms: &mut Builder,
) -> Ties {
    let mut writers: BTreeMap<Term, Vec<&Firing<'_>>> = BTreeMap::new();
    for firing in &round.firings {
        for (cell, _) in &firing.handler.effect.writes {
            writers.entry(*cell).or_default().push(firing);
        }
    }
    let mut current = dynamics.current.clone();
    let mut ties = Ties::new();
    for firing in &round.firings {
        let effect = &firing.handler.effect;
        let written = effect.writes.iter().flat_map(|&(cell, value)| [cell, value]);
        let sent = effect.sends.values().flat_map(|event| [event.present, event.value]);
        let hold = effect.hold.map(|hold| hold.length);
        let used: Vec<Term> =
            written.chain(sent).chain(effect.targets.values().copied()).chain(hold).collect();
        let used = terms.substitute(&used, &mut current);
        let runs_alone = model.parts[firing.part].kind == ClassKind::Discrete;
        for other in terms.vars_of(used).iter().filter_map(|cell| writers.get(cell)).flatten() {
            let is_own = other.part == firing.part && runs_alone || std::ptr::eq(*other, firing);
            if !is_own && is_internal(other) == is_internal(firing) {
                ties.push((firing.part, Tie::SharedValue, terms.and(firing.fires, other.fires)));
            }
        }
    }
    ties
}
