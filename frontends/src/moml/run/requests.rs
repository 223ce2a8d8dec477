//! What a DE director keeps between tags: its children's requests to be fired.
//!
//! Each child has one flag for the next microstep, and a queue of later times in order.

use deferent_core::Term;

use super::node::{self, FINISHED};
use super::queue::{self, Queue};
use super::time::{self, TIME};
use super::{Channel, Run, drift, ties};
use crate::moml::actors::Requests;
use crate::moml::model::{Composite, Domain, Model, NodeKind};
use crate::moml::token::{Kind, Operator, Outcome, Token};
use crate::moml::tree::Id;

const AGAIN: &str = "@again";
const LATER: &str = "@request";
const MICROSTEP: &str = "@microstep";
/// The local time at which a director that can be interrupted last ran.
const LAST_TIME: &str = "@lastTime";

/// Whether the top level has had its last tick, in which it finds only events of finished actors.
const IS_DRAINED: &str = "@drained";

/// A time, and whether there is one.
pub(super) type Deadline = (Term, Term);

/// Whether a modal model or a Case can keep this director from firing when it has asked to.
pub(super) fn can_be_interrupted(model: &Model, id: Id) -> bool {
    model.enclosing(id).any(|outer| model.nodes[&outer].composite().is_none())
}

/// Whether neither an input nor a stop time can make a clock change its plans.
fn is_undisturbed(run: &mut Run<'_>, clock: Id) -> Outcome<bool> {
    let model = run.model;
    let is_driven = model.nodes[&clock].inputs.iter().any(|port| model.ports[port].is_driven());
    Ok(!is_driven && time::time_parameter(run, clock, "stopTime")?.is_none())
}

/// How many later firings a node may have asked for at once.
fn capacity(run: &mut Run<'_>, id: Id) -> Outcome<usize> {
    let (model, node) = (run.model, &run.model.nodes[&id]);
    let is_timed = match &node.kind {
        NodeKind::Atomic(class) => match class.interface.scheduling.requests {
            Requests::None => false,
            Requests::All => true,
            Requests::Latest => return Ok(1),
            Requests::Periodic if is_undisturbed(run, id)? => return Ok(1),
            Requests::Periodic => true,
        },
        NodeKind::Unknown(_) => return Ok(1),
        NodeKind::Machine(machine) => machine.has_timeout,
        NodeKind::Composite(composite) => {
            time::period(run, composite)?.is_some() || stop_time(run, composite)?.is_some()
        }
        NodeKind::Case(_) => false,
    };
    let inner: Outcome<usize> = node.children().iter().map(|&child| capacity(run, child)).sum();
    // A clock that is resumed late makes even a request for the present a later one.
    let is_modal = |child: &&Id| model.nodes[child].composite().is_none();
    let may_lag = node.children().iter().filter(is_modal).any(|&child| time::can_lag(model, child));
    if is_timed || may_lag || inner? > 0 { queue::capacity(run, id) } else { Ok(0) }
}

fn later_requests(run: &mut Run<'_>, child: Id) -> Outcome<Queue> {
    let capacity = capacity(run, child)?;
    Ok(Queue::load(run, child, LATER, capacity))
}

/// Only the DE director heeds its `stopTime`.
pub(super) fn stop_time(run: &mut Run<'_>, composite: &Composite) -> Outcome<Option<Term>> {
    if composite.domain != Domain::De {
        return Ok(None);
    }
    time::time_parameter(run, composite.director, "stopTime")
}

/// Forgets all requests of a director's children.
pub(super) fn clear(run: &mut Run<'_>, id: Id, composite: &Composite) -> Outcome {
    let (now, one) = (run.clocks.now, run.integer(1));
    let time = run.time_token(now).type_of();
    for &child in &composite.children {
        Queue::new(child, LATER, vec![Channel::ABSENT; capacity(run, child)?])
            .declare(run, &time)?;
        run.write_flag(child, AGAIN, Term::FALSE)?;
    }
    if can_be_interrupted(run.model, id) {
        run.write(id, MICROSTEP, &one)?;
        time::write_time(run, id, LAST_TIME, now)?;
    }
    Ok(())
}

/// Files a child's request to be fired after `delay`.
pub(super) fn file(run: &mut Run<'_>, director: Id, child: Id, delay: Term) -> Outcome {
    let (zero, now) = (run.no_time(), run.clocks.of_director[&director]);
    let is_later = run.lt(zero, delay);
    let is_now = run.not(is_later);
    run.under(is_now, |run| run.write_flag(child, AGAIN, Term::TRUE))?;
    let (mut queue, time) = (later_requests(run, child)?, run.add(now, delay));
    let mut request = Channel::new(is_later, run.time_token(time));
    let replaces = match &run.model.nodes[&child].kind {
        NodeKind::Atomic(class) => match class.interface.scheduling.requests {
            Requests::Periodic => is_undisturbed(run, child)?,
            requests => requests == Requests::Latest,
        },
        kind => matches!(kind, NodeKind::Unknown(_)),
    };
    if queue.places.is_empty() {
        run.at(child, |run| run.unmodelled(is_later, "a request to be fired by an untimed actor"));
    } else if replaces {
        queue.places[0] = run.select_channel(is_later, &request, &queue.places[0]);
    } else {
        for place in &queue.places {
            let is_same = run.test(Operator::Equal, &place.value, &request.value)?;
            let is_filed = run.and(place.present, is_same);
            request.present = run.unless(request.present, is_filed);
        }
        run.at(child, |run| {
            queue.insert(run, &request, &mut |run, other| {
                let other = run.stored_time(other);
                run.lt(time, other)
            })
        });
    }
    queue.store(run)?;
    let is_new = run.or(is_now, request.present);
    run.under(is_new, |run| ties::note_filing(run, child))?;
    // While it is reset, a director passes every request on, and not only the earliest.
    if run.clocks.resetting.contains(&director) {
        time::request_firing(run, director, delay, true)?;
    }
    Ok(())
}

pub(super) fn awaits_next_microstep(run: &mut Run<'_>, child: Id) -> Term {
    run.read_flag(child, AGAIN)
}

/// Why a child is fired at this tag without an input.
#[derive(Clone, Copy)]
pub(super) struct Due {
    /// It asked for this time earlier.
    pub at_time: Term,
    /// It asked for this microstep at this time.
    pub again: Term,
}

/// Takes the requests of each child that are due at the present tag.
pub(super) fn take_due(
    run: &mut Run<'_>,
    id: Id,
    composite: &Composite,
    has_input: Term,
) -> Outcome<Vec<Due>> {
    let now = run.clocks.now;
    let is_interruptible = can_be_interrupted(run.model, id);
    let mut takes_again = Term::TRUE;
    if is_interruptible {
        drop_missed(run, id, composite)?;
        let (outer, stored) = microsteps(run, id);
        takes_again = run.le(stored, outer);
    } else if run.round != 0 {
        // The first firing at this tag has taken them.
        return Ok(vec![
            Due { at_time: Term::FALSE, again: Term::FALSE };
            composite.children.len()
        ]);
    }
    let (mut all, mut is_any_kept) = (Vec::new(), Term::FALSE);
    for &child in &composite.children {
        let mut queue = later_requests(run, child)?;
        let head = queue.head();
        let time = run.stored_time(&head.value);
        let has_come = run.le(time, now);
        let mut at_time = run.and(head.present, has_come);
        drift::check_punctual(run, id, at_time, time);
        queue.pop(run, at_time);
        queue.store(run)?;
        let mut flag = run.read_flag(child, AGAIN);
        let finished = node::is_finished(run, child);
        if id == run.model.top && finished != Term::FALSE {
            // What a finished actor asked for may have been passed over since.
            let (one, (microstep, _)) = (run.whole(Kind::Int, 1), microsteps(run, id));
            let (is_past, has_moved) = (run.lt(time, now), run.eq(microstep, one));
            let [is_past, has_moved] = [is_past, has_moved].map(|stale| run.and(finished, stale));
            (at_time, flag) = (run.unless(at_time, is_past), run.unless(flag, has_moved));
        }
        all.push(Due { at_time, again: run.and(flag, takes_again) });
        let stays = run.unless(flag, takes_again);
        is_any_kept = run.or(is_any_kept, stays);
        run.write_flag(child, AGAIN, stays)?;
    }
    if is_interruptible {
        catch_up(run, id, &all, has_input, is_any_kept)?;
    }
    Ok(all)
}

/// A director that was not fired in time forgets the events that it has missed.
fn drop_missed(run: &mut Run<'_>, id: Id, composite: &Composite) -> Outcome {
    let (now, last) = (run.clocks.now, time::read_time(run, id, LAST_TIME));
    let has_moved = run.lt(last, now);
    time::write_time(run, id, LAST_TIME, now)?;
    for &child in &composite.children {
        let again = run.read_flag(child, AGAIN);
        let mut has_missed = run.and(again, has_moved);
        run.under(has_moved, |run| run.write_flag(child, AGAIN, Term::FALSE))?;
        let mut queue = later_requests(run, child)?;
        for _ in 0..queue.places.len() {
            let head = queue.head();
            let time = run.stored_time(&head.value);
            let is_past = run.lt(time, now);
            let is_missed = run.and(head.present, is_past);
            queue.pop(run, is_missed);
            has_missed = run.or(has_missed, is_missed);
        }
        queue.store(run)?;
        if run.model.has_delay(child) {
            run.at(child, |run| run.unmodelled(has_missed, "a delayed event that its mode missed"));
        }
    }
    Ok(())
}

/// The microstep outside a director, and that for which its children have asked.
fn microsteps(run: &mut Run<'_>, id: Id) -> (Term, Term) {
    let one = run.whole(Kind::Int, 1);
    (run.clocks.microstep.unwrap_or(one), run.read(id, MICROSTEP).term().unwrap_or(one))
}

/// After a reset or a pause, a director works off its old events at their own microsteps.
fn catch_up(run: &mut Run<'_>, id: Id, due: &[Due], has_input: Term, is_any_kept: Term) -> Outcome {
    let (one, (outer, stored)) = (run.whole(Kind::Int, 1), microsteps(run, id));
    let is_timed = run.any(due.iter().map(|due| due.at_time));
    let again = run.any(due.iter().map(|due| due.again));
    let own = run.ite(is_timed, one, outer);
    let own = run.ite(again, stored, own);
    let next = run.add(own, one);
    let (is_behind, skips) = (run.lt(own, outer), run.lt(next, stored));
    let (is_put_off, is_ahead) = (run.and(is_behind, has_input), run.and(is_any_kept, skips));
    let is_astray = run.or(is_put_off, is_ahead);
    run.unmodelled(is_astray, "an event of a mode that is out of step with the microsteps outside");
    run.clocks.microstep = Some(own);
    run.write(id, MICROSTEP, &Token::Scalar(Kind::Int, next))
}

/// The time of a director's next event. Its stop time is one, even if nothing happens then.
pub(super) fn next_event(run: &mut Run<'_>, id: Id, composite: &Composite) -> Outcome<Deadline> {
    let now = run.clocks.now;
    let (mut again, mut later) = (Term::FALSE, None);
    for &child in &composite.children {
        // The top level passes over the events of a finished actor without a tick.
        let finished =
            if id == run.model.top { node::is_finished(run, child) } else { Term::FALSE };
        let flag = run.read_flag(child, AGAIN);
        let wants_again = run.unless(flag, finished);
        again = run.or(again, wants_again);
        let head = Queue::load(run, child, LATER, 1).head();
        if let Some(time) = head.value.term() {
            let own = (run.unless(head.present, finished), time);
            later = Some(earlier(run, own, later.unwrap_or((Term::FALSE, time))));
        }
    }
    let (has_later, time) = later.unwrap_or((Term::FALSE, now));
    let is_later = run.unless(has_later, again);
    let next = (run.or(again, has_later), run.ite(is_later, time, now));
    let Some(stop) = stop_time(run, composite)? else { return Ok(next) };
    let is_ahead = if run.store.is_sealed { run.lt(now, stop) } else { Term::TRUE };
    Ok(earlier(run, (is_ahead, stop), next))
}

fn earlier(
    run: &mut Run<'_>,
    (has_first, first): Deadline,
    (has_second, second): Deadline,
) -> Deadline {
    let is_before = run.lt(first, second);
    let leads = run.implies(has_second, is_before);
    let wins = run.and(has_first, leads);
    (run.or(has_first, has_second), run.ite(wins, first, second))
}

/// The microstep of the top level, if that is DE.
pub(super) fn top_microstep(run: &mut Run<'_>) -> Option<Term> {
    run.read(run.model.top, MICROSTEP).term()
}

/// Moves the top level on to its next tag.
pub(super) fn advance(run: &mut Run<'_>) -> Outcome {
    let top = run.model.top;
    let Some(composite) = run.model.nodes[&top].composite().filter(|c| c.domain == Domain::De)
    else {
        return Ok(());
    };
    let ((wants, time), now) = (next_event(run, top, composite)?, run.clocks.now);
    let one = run.whole(Kind::Int, 1);
    let following = top_microstep(run).map_or(one, |microstep| run.add(microstep, one));
    let is_same_time = run.eq(time, now);
    let microstep = run.ite(is_same_time, following, one);
    run.write(top, MICROSTEP, &Token::Scalar(Kind::Int, microstep))?;
    time::write_time(run, top, TIME, time)?;
    if !run.store.is_sealed {
        // Even a model without events has one tick.
        run.write_flag(top, FINISHED, Term::FALSE)?;
        return run.write_flag(top, IS_DRAINED, Term::FALSE);
    }
    let (mut has_leftover, is_drained) = (Term::FALSE, run.read_flag(top, IS_DRAINED));
    for &child in &composite.children {
        let (again, head) = (run.read_flag(child, AGAIN), Queue::load(run, child, LATER, 1).head());
        let (finished, has_event) = (node::is_finished(run, child), run.or(again, head.present));
        let is_left = run.and(finished, has_event);
        has_leftover = run.or(has_leftover, is_left);
    }
    let (is_empty, needs_draining) = (run.not(wants), run.unless(has_leftover, is_drained));
    let drains = run.and(is_empty, needs_draining);
    run.write_flag(top, IS_DRAINED, drains)?;
    let is_over = run.unless(is_empty, drains);
    if let (Some(stop), Some(microstep)) = (stop_time(run, composite)?, run.clocks.microstep) {
        // Ptolemy II takes its own event at the stop time without ending the iteration.
        let (is_at_stop, is_first) = (run.eq(now, stop), run.eq(microstep, one));
        let is_stopped = run.read_flag(top, FINISHED);
        let (is_ending, joins) =
            (run.or(is_over, is_stopped), run.all([is_at_stop, is_first, is_same_time]));
        run.system.continues_row = Some(run.unless(joins, is_ending));
    }
    run.under(is_over, |run| run.write_flag(top, FINISHED, Term::TRUE))
}
