//! Output actions and set actions.

use deferent_core::Term;

use super::Step;
use crate::moml::expr::{Evaluation, Scope};
use crate::moml::model::{Action, Domain, Machine, Target, Transition};
use crate::moml::run::{Channel, Run, Wires, channel};
use crate::moml::run::{abstraction, node};
use crate::moml::token::{Kind, Operator, Outcome, Refusal, Token, Type};
use crate::moml::tree::Id;

/// Evaluates every guard and action once, to learn their types.
pub(in crate::moml::run) fn try_out_actions(
    run: &mut Run<'_>,
    node: Id,
    machine: &Machine,
    ports: Wires,
) -> Wires {
    let (step, mut outputs) = (Step::new(node, machine, ports), Wires::default());
    for transition in &machine.transitions {
        step.evaluate_guard(run, transition);
        for action in transition.output_actions.iter().chain(&transition.set_actions) {
            run.attempt(transition.id, |run| {
                let (value, _) = step.evaluate_action(run, action)?;
                match action.target {
                    Target::Port(port, _) => {
                        outputs.entry(port).or_default().push(Channel::new(Term::TRUE, value))
                    }
                    Target::Variable(variable) => run.assign(variable, &value)?,
                }
                Ok(())
            });
        }
    }
    outputs
}

impl Step<'_> {
    /// The value of an action, and whether it reads an unknown input.
    fn evaluate_action(&self, run: &mut Run<'_>, action: &Action) -> Outcome<(Token, Term)> {
        let model = run.model;
        let scope = Scope {
            object: self.machine.controller,
            ports: &|name| self.lookup(model, name),
            machine: Some(self.node),
        };
        let Evaluation { value, reads_absent, reads_unknown } = run.evaluate(&action.value, scope);
        run.fault(reads_absent, "an action reads an absent input");
        let value = match value {
            Err(refusal) if refusal.is_unsupported => {
                let (target, stated) = match action.target {
                    Target::Port(port, _) => (port, model.ports[&port].declared.clone()),
                    Target::Variable(variable) => {
                        (variable, run.defined_value(variable)?.type_of())
                    }
                };
                let of = Some(stated).filter(Type::is_sized).unwrap_or(Type::Scalar(Kind::Double));
                abstraction::abstract_value(
                    run,
                    &format!(".{}", model.tree[target].name),
                    &of,
                    &refusal,
                )
            }
            value => value?,
        };
        Ok((value, reads_unknown))
    }

    /// Runs the output actions and refinements of a transition where `is_taken` holds.
    pub(super) fn perform_outputs(
        &mut self,
        run: &mut Run<'_>,

        transition: &Transition,
        is_taken: Term,
    ) {
        let outer = run.narrow(is_taken);
        // Outside SR a set action of an FSMActor may send too, in the same self.
        let may_send = run.model.domain_around(self.node) != Domain::Sr && !self.machine.is_modal;
        let late = transition
            .set_actions
            .iter()
            .take_while(|action| may_send && matches!(action.target, Target::Port(..)));
        for action in transition.output_actions.iter().chain(late) {
            run.attempt(transition.id, |run| {
                let (value, reads_unknown) = self.evaluate_action(run, action)?;
                run.lasting(|run| {
                    run.fault(reads_unknown, "an action reads an input that is still unknown")
                });
                let stalls = run.and(is_taken, reads_unknown);
                self.is_stalled = run.or(self.is_stalled, stalls);
                self.put(run, action.target, is_taken, &value)
            });
        }
        let mut is_reached = is_taken;
        for &refinement in &transition.refinements {
            let has_ended = node::is_finished(run, refinement);
            is_reached = run.unless(is_reached, has_ended);
            let reaction = self.fire_in_passing(run, refinement, is_reached);
            self.transition_effects.extend(reaction.effects);
        }
        run.when = outer;
    }

    fn put(&mut self, run: &mut Run<'_>, target: Target, is_taken: Term, value: &Token) -> Outcome {
        let Target::Port(port, only) = target else { return Ok(()) };
        let of = run.port_type(port);
        let value = run.convert(value, &of)?;
        let channels = self.outputs.entry(port).or_default();
        channels.resize(channels.len().max(run.model.ports[&port].width.max(1)), Channel::ABSENT);
        for (at, output) in
            channels.iter_mut().enumerate().filter(|(at, _)| only.is_none_or(|only| only == *at))
        {
            let earlier = channel(&self.earlier_outputs, port, at);
            let is_twice = run.and(is_taken, earlier.present);
            if !self.machine.is_modal && is_twice != Term::FALSE {
                if run.model.domain_around(self.node) != Domain::Sr {
                    return Err(Refusal::unsupported("sending twice on one port in one firing"));
                }
                let differs = run.test(Operator::NotEqual, &earlier.value, &value)?;
                let conflict = run.and(is_twice, differs);
                run.fault(conflict, "conflicting outputs");
            }
            *output =
                run.select_channel(is_taken, &Channel::new(Term::TRUE, value.clone()), output);
        }
        Ok(())
    }

    /// Runs the set actions of a transition, each on the results of those before it.
    pub(super) fn perform_settings(&self, run: &mut Run<'_>, transition: &Transition) {
        let mut has_set = false;
        for action in &transition.set_actions {
            run.attempt(transition.id, |run| match action.target {
                Target::Variable(variable) => {
                    has_set = true;
                    let (value, _) = self.evaluate_action(run, action)?;
                    run.assign(variable, &value)
                }
                // A modal model has passed on its outputs by now, so the token is lost.
                Target::Port(..) if self.machine.is_modal => Ok(()),
                Target::Port(..) if run.model.domain_around(self.node) == Domain::Sr => {
                    run.fault(Term::TRUE, "conflicting outputs (a set action writes to a port)");
                    Ok(())
                }
                Target::Port(..) if has_set => {
                    Err(Refusal::unsupported("a set action that sends after one that sets"))
                }
                Target::Port(..) => Ok(()),
            });
        }
    }
}
