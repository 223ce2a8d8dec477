//! The DE director. A step is one tag: a time and a microstep.
//!
//! Tokens travel within a tag as they do in SR, so all that is queued are requests to be fired:
//! for each actor one flag for the next microstep, and its future times in order.

use deferent_core::Term;

use super::node::FINISHED;
use super::queue::Queue;
use super::time::TIME;
use super::{Channel, Deed, Effect, Reaction, Run, Wires};
use super::{node, queue, time};
use crate::moml::model::{Composite, Domain, NodeKind};
use crate::moml::token::{Kind, Operator, Outcome, Token};
use crate::moml::tree::Id;

const AGAIN: &str = "@again";
const REQUESTS: &str = "@request";
const WAITING: &str = "waiting";
pub(super) const MICROSTEP: &str = "@microstep";

pub(super) fn initialize_events(run: &mut Run<'_>, id: Id, composite: &Composite) -> Outcome {
    time::note_time(run, id);
    let zero = run.no_time();
    let time = run.time_token(zero).type_of();
    for &child in &composite.children {
        let places = vec![Channel::ABSENT; request_capacity(run, child)?];
        queue::reset_queue(run, child, REQUESTS, &time, places)?;
        run.write_flag(child, AGAIN, Term::FALSE)?;
        for port in waiting_ports(run, child) {
            for at in 0..run.model.ports[&port].width {
                let places = vec![Channel::ABSENT; queue::queue_capacity(run, child)?];
                queue::reset_queue(
                    run,
                    port,
                    &format!("{WAITING}{at}"),
                    &run.port_type(port),
                    places,
                )?;
            }
        }
        node::initialize_quietly(run, child)?;
    }
    let request = next_request(run, id, composite)?;
    run.apply_effects(request.into_iter().collect());
    Ok(())
}

/// How many future firings a node may have asked for at once.
fn request_capacity(run: &mut Run<'_>, id: Id) -> Outcome<usize> {
    let node = &run.model.nodes[&id];
    let is_timed = match &node.kind {
        NodeKind::Atomic(class) => return Ok(class.interface.is_timed.into()),
        NodeKind::Unknown(_) => return Ok(1),
        NodeKind::Machine(machine) => machine.has_timeout,
        NodeKind::Composite(composite) => time::period(run, composite)?.is_some(),
        NodeKind::Case(_) => false,
    };
    let inner: Outcome<usize> =
        node.children().iter().map(|&child| request_capacity(run, child)).sum();
    if is_timed || inner? > 0 { queue::queue_capacity(run, id) } else { Ok(0) }
}

fn requests(run: &mut Run<'_>, child: Id) -> Outcome<Queue> {
    let capacity = request_capacity(run, child)?;
    Ok(queue::load_queue(run, child, REQUESTS, capacity))
}

/// The inputs at which tokens wait until the actor has all that it needs.
fn waiting_ports(run: &Run<'_>, id: Id) -> Vec<Id> {
    let (model, node) = (run.model, &run.model.nodes[&id]);
    let driven: Vec<Id> =
        node.inputs.iter().copied().filter(|port| model.ports[port].is_driven()).collect();
    let channels: usize = driven.iter().map(|port| model.ports[port].width).sum();
    let has_parameter_port = driven.iter().any(|port| model.ports[port].parameter.is_some());
    let has_trigger = driven.iter().any(|&port| &*model.tree[port].name == "trigger");
    let waits = match &node.kind {
        NodeKind::Atomic(class) => class.interface.waits || has_parameter_port && has_trigger,
        NodeKind::Composite(composite) => composite.domain == Domain::Sdf,
        _ => false,
    };
    if waits && channels > 1 { driven } else { Vec::new() }
}

/// Files a child's request. That of an atomic actor replaces its earlier one.
pub(super) fn enqueue(run: &mut Run<'_>, director: Id, child: Id, delay: Term) -> Outcome {
    let (zero, now) = (run.no_time(), run.clocks.of_director[&director]);
    let is_later = run.lt(zero, delay);
    let is_now = run.not(is_later);
    run.under(is_now, |run| run.write_flag(child, AGAIN, Term::TRUE))?;
    let (mut queue, time) = (requests(run, child)?, run.add(now, delay));
    let mut request = Channel::new(is_later, run.time_token(time));
    if queue.places.is_empty() {
        return Ok(());
    } else if matches!(run.model.nodes[&child].kind, NodeKind::Atomic(_) | NodeKind::Unknown(_)) {
        queue.places[0] = run.select_channel(is_later, &request, &queue.places[0]);
    } else {
        for place in &queue.places {
            let is_same = run.test(Operator::Equal, &place.value, &request.value)?;
            let is_filed = run.and(place.present, is_same);
            request.present = run.unless(request.present, is_filed);
        }
        let outer = std::mem::replace(&mut run.site, child);
        queue::insert(run, &mut queue, &request, &mut |run, other| {
            let other = run.stored_time(other);
            run.lt(time, other)
        });
        run.site = outer;
    }
    queue::store_queue(run, child, &queue)
}

/// Fires a child if it has an event at this tag. Its `postfire` follows at once.
pub(super) fn fire_on_events(run: &mut Run<'_>, child: Id, mut inputs: Wires) -> Outcome<Reaction> {
    let (are_known, has_input) = (run.all_known(&inputs), run.any_present(&inputs));
    let is_due = take_request(run, child)?;
    let is_active = run.or(is_due, has_input);
    let mut queues = Vec::new();
    for port in waiting_ports(run, child) {
        for (at, input) in inputs.get_mut(&port).into_iter().flatten().enumerate() {
            let capacity = queue::queue_capacity(run, child)?;
            let mut queue = queue::load_queue(run, port, &format!("{WAITING}{at}"), capacity);
            queue::insert(run, &mut queue, input, &mut |_, _| Term::FALSE);
            let head = queue.head();
            *input = Channel {
                known: input.known,
                present: run.and(input.known, head.present),
                value: head.value,
            };
            queues.push((port, queue));
        }
    }
    let may_be_active = run.implies(are_known, is_active);
    let mut reaction = run.under(may_be_active, |run| node::fire(run, child, inputs));
    run.apply_effects(std::mem::take(&mut reaction.effects));
    let consumes = run.and(is_active, reaction.is_ready);
    for (port, mut queue) in queues {
        queue::pop(run, &mut queue, consumes);
        queue::store_queue(run, port, &queue)?;
    }
    for output in reaction.outputs.values_mut().flatten() {
        // It is open whether this is sent at all, until an input shows up or all are known.
        let is_certain = run.implies(output.present, is_active);
        let is_known = run.and(output.known, is_certain);
        (output.known, output.present) =
            (run.or(is_known, are_known), run.and(is_active, output.present));
    }
    Ok(reaction)
}

fn take_request(run: &mut Run<'_>, child: Id) -> Outcome<Term> {
    let mut queue = requests(run, child)?;
    let (head, now) = (queue.head(), run.clocks.now);
    let time = run.stored_time(&head.value);
    let has_come = run.le(time, now);
    let is_due = run.and(head.present, has_come);
    queue::pop(run, &mut queue, is_due);
    queue::store_queue(run, child, &queue)?;
    let again = run.read_flag(child, AGAIN);
    run.write_flag(child, AGAIN, Term::FALSE)?;
    Ok(run.or(again, is_due))
}

/// Whether any child wants to be fired, and the earliest time at which one does.
fn earliest_request(run: &mut Run<'_>, composite: &Composite) -> (Term, Term) {
    let now = run.clocks.now;
    let (mut again, mut has_later, mut earliest) = (Term::FALSE, Term::FALSE, None);
    for &child in &composite.children {
        let (finished, flag) = (node::is_finished(run, child), run.read_flag(child, AGAIN));
        let wants_again = run.unless(flag, finished);
        again = run.or(again, wants_again);
        let head = queue::load_queue(run, child, REQUESTS, 1).head();
        if let Some(time) = head.value.term() {
            let wants = run.unless(head.present, finished);
            earliest = Some(earlier(run, (wants, time), (has_later, earliest.unwrap_or(time))));
            has_later = run.or(has_later, wants);
        }
    }
    (run.or(again, has_later), run.ite(again, now, earliest.unwrap_or(now)))
}

/// The earlier of two times, each of which may be missing.
fn earlier(
    run: &mut Run<'_>,
    (has_first, first): (Term, Term),
    (has_second, second): (Term, Term),
) -> Term {
    let is_before = run.lt(first, second);
    let leads = run.implies(has_second, is_before);
    let wins = run.and(has_first, leads);
    run.ite(wins, first, second)
}

/// An inner director asks to be fired for its next event.
pub(super) fn next_request(
    run: &mut Run<'_>,
    id: Id,
    composite: &Composite,
) -> Outcome<Option<Effect>> {
    if id == run.model.top {
        return Ok(None);
    }
    let ((wants, time), now) = (earliest_request(run, composite), run.clocks.now);
    let delay = run.sub(time, now);
    Ok(Some(run.under(wants, |run| run.effect(id, Deed::Wake(delay)))))
}

/// Moves the top level on to its next tag. The stop time is one, even if nothing happens then.
pub(super) fn advance_events(run: &mut Run<'_>) -> Outcome {
    let top = run.model.top;
    let Some(composite) = run.model.nodes[&top].composite().filter(|c| c.domain == Domain::De)
    else {
        return Ok(());
    };
    let ((mut wants, mut time), now) = (earliest_request(run, composite), run.clocks.now);
    if let Some(stop) = time::time_parameter(run, composite.director, "stopTime")? {
        let is_ahead = if run.store.is_sealed { run.lt(now, stop) } else { Term::TRUE };
        time = earlier(run, (is_ahead, stop), (wants, time));
        wants = run.or(wants, is_ahead);
    }
    let (microstep, one) = (run.read(top, MICROSTEP), run.whole(Kind::Int, 1));
    let following = microstep.term().map_or(one, |microstep| run.add(microstep, one));
    let is_same_time = run.eq(time, now);
    let microstep = run.ite(is_same_time, following, one);
    run.write(top, MICROSTEP, &Token::Scalar(Kind::Int, microstep))?;
    time::write_time(run, top, TIME, time)?;
    if run.store.is_sealed {
        run.system.guards.push(wants);
    }
    let is_over = run.not(wants);
    run.write_flag(top, FINISHED, is_over)
}
