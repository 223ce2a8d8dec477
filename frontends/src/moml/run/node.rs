//! What every kind of node goes through when it is initialized or fired.

use deferent_core::Term;

use super::{Channel, Deed, Event, Reaction, Run, Wires, channel};
use super::{abstraction, dataflow, drift, events, firing, fixed_point, machine, precisions, time};
use crate::moml::model::{Composite, Constant, Domain, NodeKind};
use crate::moml::token::{Kind, Operator, Outcome, Refusal, Token, Type};
use crate::moml::tree::Id;

pub(super) const FINISHED: &str = "finished";
const ITERATION: &str = "iteration";
/// The tokens that a constant port with a limit has sent.
const SENT: &str = "sent";
/// Keeps the rounds of repeated firings apart from those of the tokens within one firing.
pub(super) const ROUND_STRIDE: usize = crate::moml::limits::MAX_FIRINGS;

/// Starts or resets a node, and returns the tokens that it sends in doing so.
pub(super) fn initialize(run: &mut Run<'_>, id: Id) -> Wires {
    let node = &run.model.nodes[&id];
    run.attempt(id, |run| {
        run.spend(1)?;
        node.inputs.iter().try_for_each(|&input| initialize_input(run, input))?;
        for &port in &node.outputs {
            if run.model.constants.get(&port).is_some_and(|constant| constant.limit.is_some()) {
                let zero = run.integer(0);
                run.write(port, SENT, &zero)?;
            }
        }
        let mut outputs = Wires::default();
        match &node.kind {
            NodeKind::Atomic(class) => outputs = firing::initialize_actor(run, id, class)?,
            NodeKind::Composite(composite) => {
                let start = time::time_parameter(run, composite.director, "startTime")?;
                drift::start(run, id, composite, start)?;
                if !run.drifts.has(id) {
                    time::reset_lag(run, id, start)?;
                }
                outputs =
                    time::in_local_time(run, id, |run| initialize_composite(run, id, composite))?
            }
            NodeKind::Machine(machine) => {
                time::reset_lag(run, id, None)?;
                outputs = machine::initialize_machine(run, id, machine)?
            }
            NodeKind::Case(refinements) => {
                refinements.iter().try_for_each(|&id| initialize_quietly(run, id))?
            }
            NodeKind::Unknown(_) => time::request_refiring(run, id)?,
        }
        Ok(publish(run, &node.outputs, outputs))
    })
}

fn initialize_input(run: &mut Run<'_>, id: Id) -> Outcome {
    let (model, port) = (run.model, &run.model.ports[&id]);
    if let Some(parameter) = port.parameter.filter(|id| model.written.contains_key(id)) {
        run.restore(parameter)?;
    }
    let Some(default) = port.default_value else { return Ok(()) };
    let (value, of) = (run.value_of(default)?, run.port_type(id));
    (0..port.width.max(1)).try_for_each(|at| {
        run.store.declare(id, &last_token(at), of.clone());
        run.write(id, &last_token(at), &value)
    })
}

/// Initializes a node whose initial tokens have nowhere to wait. SR drops them.
pub(super) fn initialize_quietly(run: &mut Run<'_>, id: Id) -> Outcome {
    let outputs = initialize(run, id);
    if run.model.domain_around(id) == Domain::Sr || run.any_present(&outputs) == Term::FALSE {
        return Ok(());
    }
    Err(Refusal::unsupported("an output from a refinement or a DE actor while it is initialized")
        .at(id))
}

fn initialize_composite(run: &mut Run<'_>, id: Id, composite: &Composite) -> Outcome<Wires> {
    if iteration_limit(run, id, composite)?.is_some() {
        let zero = run.integer(0);
        run.write(id, ITERATION, &zero)?;
    }
    run.write_flag(id, FINISHED, Term::FALSE)?;
    time::initialize_period(run, id, composite)?;
    match composite.domain {
        Domain::Sdf => return dataflow::initialize(run, id, composite),
        Domain::Sr => {
            composite.children.iter().try_for_each(|&child| initialize_quietly(run, child))?
        }
        Domain::De => events::initialize(run, id, composite)?,
    }
    Ok(Wires::default())
}

/// The `iterations` of an inner director. Those of the top level bound only a simulation.
pub(super) fn iteration_limit(
    run: &mut Run<'_>,
    id: Id,
    composite: &Composite,
) -> Outcome<Option<Token>> {
    if id == run.model.top || composite.domain == Domain::De {
        return Ok(None);
    }
    let limit = run.parameter(composite.director, "iterations")?;
    Ok((limit != Token::Never && run.as_i64(&limit).is_none_or(|limit| limit > 0)).then_some(limit))
}

/// Whether the node's `postfire` has said stop.
pub(super) fn is_finished(run: &mut Run<'_>, id: Id) -> Term {
    match &run.model.nodes[&id].kind {
        NodeKind::Machine(machine) if !run.store.has(id, FINISHED) => {
            machine::is_in_final_state(run, id, machine)
        }
        _ => run.read_flag(id, FINISHED),
    }
}

pub(super) fn fire(run: &mut Run<'_>, id: Id, inputs: Wires) -> Reaction {
    let node = &run.model.nodes[&id];
    let is_top_composite = node.parent.is_none() && node.composite().is_some();
    let finished = if is_top_composite { Term::FALSE } else { is_finished(run, id) };
    let (is_running, faults) = (run.not(finished), run.faults.len());
    let mut reaction = run.attempt(id, |run| {
        run.spend(1)?;
        let inputs = receive(run, &node.inputs, inputs)?;
        run.narrow(is_running);
        time::note_firing(run, id)?;
        match &node.kind {
            NodeKind::Atomic(class) => firing::fire_actor(run, id, class, &inputs),
            NodeKind::Composite(composite) => {
                let outer = (run.circumstances, run.round);
                // SR sends once in a tick, however often it is fired.
                if composite.domain != Domain::Sr {
                    run.round = run.round_after(outer.0.repetition * ROUND_STRIDE);
                }
                run.circumstances = machine::Circumstances::PLAIN;
                let reaction =
                    time::in_local_time(run, id, |run| fire_composite(run, id, composite, inputs));
                (run.circumstances, run.round) = outer;
                reaction
            }
            NodeKind::Machine(machine) => machine::fire_machine(run, id, machine, inputs),
            NodeKind::Case(refinements) => fire_case(run, id, refinements, &inputs),
            NodeKind::Unknown(_) => Ok(abstraction::fire_unknown(run, id)),
        }
    });
    let thrown = if run.is_catching { run.thrown_since(faults) } else { Term::FALSE };
    let sends = run.unless(is_running, thrown);
    gate(run, &mut reaction.outputs, sends);
    reaction.is_ready = run.or(reaction.is_ready, finished);
    reaction.outputs = publish(run, &node.outputs, reaction.outputs);
    reaction
}

/// Makes outputs absent unless `condition` holds.
pub(super) fn gate(run: &mut Run<'_>, outputs: &mut Wires, condition: Term) {
    for output in outputs.values_mut().flatten() {
        output.present = run.and(condition, output.present);
        output.known = run.implies(condition, output.known);
    }
}

/// Makes outputs unknown unless `condition` holds.
pub(super) fn withhold(run: &mut Run<'_>, node: Id, outputs: &mut Wires, condition: Term) {
    for &port in &run.model.nodes[&node].outputs {
        let channels = outputs.entry(port).or_default();
        channels.resize(channels.len().max(run.model.ports[&port].width.max(1)), Channel::ABSENT);
        for output in channels {
            output.present = run.and(condition, output.present);
            output.known = run.and(condition, output.known);
        }
    }
}

fn receive(run: &mut Run<'_>, ports: &[Id], mut inputs: Wires) -> Outcome<Wires> {
    let model = run.model;
    for &id in ports.iter().filter(|id| model.ports[id].default_value.is_some()) {
        let channels = inputs.entry(id).or_default();
        channels.resize(model.ports[&id].width.max(1), Channel::ABSENT);
        for (at, input) in channels.iter_mut().enumerate() {
            run.under(input.present, |run| run.write(id, &last_token(at), &input.value))?;
            *input = Channel {
                known: input.known,
                present: input.known,
                value: run.read(id, &last_token(at)),
            };
        }
    }
    Ok(publish(run, ports, inputs))
}

/// Converts tokens to the types of their ports, and notes them for the signals.
fn publish(run: &mut Run<'_>, ports: &[Id], mut wires: Wires) -> Wires {
    for &id in ports {
        let (port, of) = (&run.model.ports[&id], run.port_type(id));
        let of = if of == Type::Never { &port.declared } else { &of };
        let channels = wires.get_mut(&id).map_or(&mut [][..], |channels| channels);
        let rate = (channels.len() / port.width.max(1)).max(1);
        for (at, channel) in channels.iter_mut().enumerate() {
            if let Some(&constant) = run.model.constants.get(&id) {
                run.attempt(id, |run| replace_by_constant(run, id, constant, channel));
            }
            if !port.takes_anything {
                channel.value = run.attempt(id, |run| precisions::convert(run, id, channel, of));
            }
            let (outer, round) = (run.when, run.round_after(at % rate));
            let when = run.and(outer, channel.present);
            run.events.push(Event::Sent {
                port: id,
                channel: at / rate,
                round,
                when,
                value: channel.value.clone(),
            });
        }
    }
    wires
}

fn replace_by_constant(
    run: &mut Run<'_>,
    port: Id,
    constant: Constant,
    channel: &mut Channel,
) -> Outcome {
    let is_absent = run.unless(channel.known, channel.present);
    run.unmodelled(is_absent, "an absent token, which the readers of a constant port may replace");
    channel.value = run.value_of(constant.value)?;
    let Some(limit) = constant.limit else { return Ok(()) };
    let (count, limit, one) = (run.read(port, SENT), run.integer(limit), run.integer(1));
    let has_room = run.test(Operator::Less, &count, &limit)?;
    channel.present = run.and(channel.present, has_room);
    run.under(channel.present, |run| {
        let count = run.binary(Operator::Add, &count, &one)?;
        run.write(port, SENT, &count)
    })
}

/// Lets the tokens on a node's parameter ports set their parameters.
pub(super) fn update_parameters(run: &mut Run<'_>, id: Id, inputs: &Wires) -> Outcome {
    let model = run.model;
    for &port in &model.nodes[&id].inputs {
        if let Some(parameter) =
            model.ports[&port].parameter.filter(|id| model.written.contains_key(id))
        {
            let input = channel(inputs, port, 0);
            run.under(input.present, |run| run.assign(parameter, &input.value))?;
        }
    }
    Ok(())
}

/// Whether it is known if a composite fires, and whether it does.
fn readiness(
    run: &mut Run<'_>,
    id: Id,
    composite: &Composite,
    inputs: &Wires,
) -> Outcome<(Term, Term)> {
    let model = run.model;
    let (mut is_decided, mut is_ready) = (Term::TRUE, time::is_due(run, id, composite)?);
    let enable =
        model.port(id, "enable").filter(|_| model.tree.short_class(id) == "EnabledComposite");
    for &port in &model.nodes[&id].inputs {
        let input = channel(inputs, port, 0);
        if Some(port) == enable {
            let is_true = run.truth(&input.value)?;
            is_ready = run.all([is_ready, input.present, is_true]);
        }
        if Some(port) == enable || model.ports[&port].parameter.is_some() {
            is_decided = run.and(is_decided, input.known);
        }
    }
    if composite.domain == Domain::Sdf {
        let has_tokens = dataflow::has_enough_tokens(run, id, inputs);
        return Ok((run.all_known(inputs), run.and(is_ready, has_tokens)));
    }
    Ok((is_decided, is_ready))
}

fn fire_composite(
    run: &mut Run<'_>,
    id: Id,
    composite: &Composite,
    inputs: Wires,
) -> Outcome<Reaction> {
    let (is_decided, is_ready) = readiness(run, id, composite, &inputs)?;
    let runs = run.and(is_decided, is_ready);
    run.narrow(runs);
    update_parameters(run, id, &inputs)?;
    let mut reaction = match composite.domain {
        Domain::Sdf => dataflow::fire(run, id, composite, &inputs)?,
        Domain::Sr => fixed_point::fire(run, id, composite, inputs)?,
        Domain::De => events::fire(run, id, composite, &inputs)?,
    };
    let mut goes_on = Term::TRUE;
    if let Some(limit) = iteration_limit(run, id, composite)? {
        let (count, one) = (run.read(id, ITERATION), run.integer(1));
        let count = run.binary(Operator::Add, &count, &one)?;
        let is_last = run.test(Operator::Equal, &count, &limit)?;
        // Only SR asks for its next period even after its last iteration.
        if composite.domain == Domain::Sdf {
            goes_on = run.not(is_last);
        }
        reaction.effects.push(run.effect(id, Deed::Write(ITERATION.into(), count)));
        reaction.effects.push(
            run.under(is_last, |run| {
                run.effect(id, Deed::Write(FINISHED.into(), Term::TRUE.into()))
            }),
        );
    }
    reaction.effects.extend(run.under(goes_on, |run| time::next_period(run, id, composite))?);
    gate(run, &mut reaction.outputs, is_ready);
    withhold(run, id, &mut reaction.outputs, is_decided);
    Ok(Reaction { is_ready, ..reaction })
}

/// Fires the refinement that is named like the value of `control`, or else `default`.
fn fire_case(run: &mut Run<'_>, id: Id, refinements: &[Id], inputs: &Wires) -> Outcome<Reaction> {
    let are_known = run.all_known(inputs);
    run.narrow(are_known);
    update_parameters(run, id, inputs)?;
    let (tree, control) = (&run.model.tree, run.parameter(id, "control")?);
    let (mut reaction, mut unmatched) = (Reaction::default(), Term::TRUE);
    let mut refinements = refinements.to_vec();
    refinements.sort_by_key(|&id| &*tree[id].name == "default");
    for refinement in refinements {
        let name = &*tree[refinement].name;
        let label = match &control {
            _ if name == "default" => control.clone(),
            Token::Scalar(Kind::String, _) => run.string(name),
            Token::Scalar(Kind::Boolean, _) if let Ok(value) = name.parse::<bool>() => {
                Term::from(value).into()
            }
            Token::Scalar(Kind::Int, _) if let Ok(number) = name.parse::<i32>() => {
                run.integer(number.into())
            }
            _ => {
                return Err(Refusal::unsupported(format!(
                    "the case `{name}` for a control of type {}",
                    control.type_of()
                )));
            }
        };
        let matches = run.test(Operator::Equal, &control, &label)?;
        let is_chosen = run.and(unmatched, matches);
        unmatched = run.unless(unmatched, matches);
        let inner = run.under(is_chosen, |run| fire_refinement(run, id, refinement, inputs));
        overlay(run, &mut reaction.outputs, is_chosen, &inner.outputs);
        reaction.is_ready = run.ite(is_chosen, inner.is_ready, reaction.is_ready);
        reaction.effects.extend(inner.effects);
    }
    withhold(run, id, &mut reaction.outputs, are_known);
    Ok(reaction)
}

/// Fires a refinement of `outer`. Both `ports` and the outputs are those of `outer`.
pub(super) fn fire_refinement(
    run: &mut Run<'_>,
    outer: Id,
    refinement: Id,
    ports: &Wires,
) -> Reaction {
    let model = run.model;
    let given = |&port: &Id| Some((port, ports.get(&model.mirrored(outer, port)?)?.clone()));
    let inputs = model.nodes[&refinement].inputs.iter().filter_map(given).collect();
    let mut reaction = fire(run, refinement, inputs);
    let outputs = reaction.outputs.into_iter();
    reaction.outputs =
        outputs.filter_map(|(port, sent)| Some((model.mirrored(outer, port)?, sent))).collect();
    reaction
}

/// Where `condition` holds, lets what is present or unknown in `later` replace `outputs`.
pub(super) fn overlay(run: &mut Run<'_>, outputs: &mut Wires, condition: Term, later: &Wires) {
    for (&port, channels) in later {
        let earlier = outputs.entry(port).or_default();
        earlier.resize(earlier.len().max(channels.len()), Channel::ABSENT);
        for (earlier, later) in earlier.iter_mut().zip(channels) {
            let replaces = run.implies(later.known, later.present);
            let replaces = run.and(condition, replaces);
            *earlier = run.select_channel(
                replaces,
                &Channel { present: later.known, ..later.clone() },
                earlier,
            );
        }
    }
}

/// The slot in which a port with a default value keeps its latest token.
fn last_token(channel: usize) -> String {
    format!("last[{channel}]")
}
