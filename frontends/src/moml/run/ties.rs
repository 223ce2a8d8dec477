//! The order of DE events that have the same tag, depth and priority.
//!
//! Ptolemy II takes them in the order in which they were queued, which is an accident. Where it
//! matters, a free input chooses, so that a proof covers both orders. The input only says whether
//! to depart from an estimate of Ptolemy's order, which a simulation therefore follows.

use deferent_core::{Draw, Term};

use super::{Run, time};
use crate::moml::token::{Kind, Outcome, Token};
use crate::moml::tree::Id;

const FILED_AT: &str = "@filedAt";
const FILED_TURN: &str = "@filedTurn";

/// When an event was queued.
#[derive(Clone, Copy)]
pub(super) struct Stamp {
    /// False for the event of a token, which comes after all requests.
    is_request: Term,
    /// When the request that led to it was filed: a time, and a turn at that time.
    time: Term,
    turn: Term,
}

impl Stamp {
    pub fn of_request(run: &mut Run<'_>, child: Id, is_request: Term) -> Stamp {
        let turn = run.read(child, FILED_TURN).term().unwrap_or_else(|| run.whole(Kind::Int, 0));
        Stamp { is_request, time: time::read_time(run, child, FILED_AT), turn }
    }

    /// The stamp of a token that is sent in the firing for this event.
    pub fn of_token(self) -> Stamp {
        Stamp { is_request: Term::FALSE, ..self }
    }

    /// This one where `condition` holds, and else `other`.
    pub fn or_else(self, run: &mut Run<'_>, condition: Term, other: Stamp) -> Stamp {
        Stamp {
            is_request: run.ite(condition, self.is_request, other.is_request),
            time: run.ite(condition, self.time, other.time),
            turn: run.ite(condition, self.turn, other.turn),
        }
    }

    pub fn is_before(self, run: &mut Run<'_>, other: Stamp) -> Term {
        let (is_sooner, is_same) = (run.lt(self.time, other.time), run.eq(self.time, other.time));
        let has_earlier_turn = run.lt(self.turn, other.turn);
        let is_older = run.ite(is_same, has_earlier_turn, is_sooner);
        let differ = run.xor(self.is_request, other.is_request);
        run.ite(differ, self.is_request, is_older)
    }
}

/// Notes that a child files a request now, if its director has given it a turn.
pub(super) fn note_filing(run: &mut Run<'_>, child: Id) -> Outcome {
    let Some(&turn) = run.clocks.turns.get(&child) else { return Ok(()) };
    time::write_time(run, child, FILED_AT, run.clocks.now)?;
    run.write(child, FILED_TURN, &Token::Scalar(Kind::Int, turn))
}

/// A free condition that a simulation takes to be `estimate`.
pub(super) fn choice(run: &mut Run<'_>, child: Id, suffix: &str, estimate: Term) -> Term {
    let note = format!(
        "the order of simultaneous events at `{}` is an accident in Ptolemy II, so every order is covered",
        run.model.tree.label(child)
    );
    run.system.notes.push(note);
    let departs = run.free_condition(child, suffix, Draw::Bernoulli { probability: 0.0 });
    run.xor(estimate, departs)
}
