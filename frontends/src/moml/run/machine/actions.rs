//! Output actions and set actions.

use deferent_core::Term;

use super::Step;
use crate::moml::expr::{Evaluation, Scope};
use crate::moml::model::{Action, Domain, Machine, Target, Transition};
use crate::moml::run::{Channel, Run, Wires, channel};
use crate::moml::token::{Kind, Operator, Outcome, Refusal, Token, Type};
use crate::moml::tree::Id;

impl Run<'_> {
    /// The value of an action, and whether it reads an unknown input.
    fn evaluate_action(&mut self, step: &Step<'_>, action: &Action) -> Outcome<(Token, Term)> {
        let model = self.model;
        let scope = Scope {
            object: step.machine.controller,
            ports: &|name| step.lookup(model, name),
            machine: Some(step.node),
        };
        let Evaluation { value, reads_absent, reads_unknown } = self.evaluate(&action.value, scope);
        self.fault(reads_absent, "an action reads an absent input");
        let value = match value {
            Err(refusal) if refusal.is_unsupported => {
                let (target, stated) = match action.target {
                    Target::Port(port, _) => (port, model.ports[&port].declared.clone()),
                    Target::Variable(variable) => {
                        (variable, self.defined_value(variable)?.type_of())
                    }
                };
                let of = Some(stated).filter(Type::is_sized).unwrap_or(Type::Scalar(Kind::Double));
                self.abstract_value(&format!(".{}", model.tree[target].name), &of, &refusal)
            }
            value => value?,
        };
        Ok((value, reads_unknown))
    }

    /// Evaluates every guard and action once, to learn their types.
    pub(in crate::moml::run) fn try_out_actions(
        &mut self,
        node: Id,
        machine: &Machine,
        ports: Wires,
    ) -> Wires {
        let (step, mut outputs) = (Step::new(node, machine, ports), Wires::default());
        for transition in &machine.transitions {
            self.evaluate_guard(&step, transition);
            for action in transition.output_actions.iter().chain(&transition.set_actions) {
                self.attempt(transition.id, |run| {
                    let (value, _) = run.evaluate_action(&step, action)?;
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

    /// Runs the output actions and refinements of a transition where `is_taken` holds.
    pub(super) fn perform_outputs(
        &mut self,
        step: &mut Step<'_>,
        transition: &Transition,
        is_taken: Term,
    ) {
        let outer = self.narrow(is_taken);
        // Outside SR a set action of an FSMActor may send too, in the same step.
        let may_send = self.model.domain_around(step.node) != Domain::Sr && !step.machine.is_modal;
        let late = transition
            .set_actions
            .iter()
            .take_while(|action| may_send && matches!(action.target, Target::Port(..)));
        for action in transition.output_actions.iter().chain(late) {
            self.attempt(transition.id, |run| {
                let (value, reads_unknown) = run.evaluate_action(step, action)?;
                let stalls = run.and(is_taken, reads_unknown);
                step.is_stalled = run.or(step.is_stalled, stalls);
                run.put(step, action.target, is_taken, &value)
            });
        }
        for &refinement in &transition.refinements {
            let mut ports = step.ports.clone();
            ports.extend(step.outputs.clone());
            let reaction = self.fire_refinement(step.node, refinement, &ports);
            self.overlay(&mut step.outputs, is_taken, &reaction.outputs);
            step.transition_effects.extend(reaction.effects);
        }
        self.when = outer;
    }

    fn put(
        &mut self,
        step: &mut Step<'_>,
        target: Target,
        is_taken: Term,
        value: &Token,
    ) -> Outcome {
        let Target::Port(port, only) = target else { return Ok(()) };
        let of = self.port_type(port);
        let value = self.convert(value, &of)?;
        let channels = step.outputs.entry(port).or_default();
        channels.resize(channels.len().max(self.model.ports[&port].width.max(1)), Channel::ABSENT);
        for (at, output) in
            channels.iter_mut().enumerate().filter(|(at, _)| only.is_none_or(|only| only == *at))
        {
            let earlier = channel(&step.earlier_outputs, port, at);
            let is_twice = self.and(is_taken, earlier.present);
            if !step.machine.is_modal && is_twice != Term::FALSE {
                if self.model.domain_around(step.node) != Domain::Sr {
                    return Err(Refusal::unsupported("sending twice on one port in one firing"));
                }
                let differs = self.test(Operator::NotEqual, &earlier.value, &value)?;
                let conflict = self.and(is_twice, differs);
                self.fault(conflict, "conflicting outputs");
            }
            *output =
                self.select_channel(is_taken, &Channel::new(Term::TRUE, value.clone()), output);
        }
        Ok(())
    }

    /// Runs the set actions of a transition, each on the results of those before it.
    pub(super) fn perform_settings(&mut self, step: &Step<'_>, transition: &Transition) {
        let mut has_set = false;
        for action in &transition.set_actions {
            self.attempt(transition.id, |run| match action.target {
                Target::Variable(variable) => {
                    has_set = true;
                    let (value, _) = run.evaluate_action(step, action)?;
                    run.assign(variable, &value)
                }
                // A modal model has passed on its outputs by now, so the token is lost.
                Target::Port(..) if step.machine.is_modal => Ok(()),
                Target::Port(..) if run.model.domain_around(step.node) == Domain::Sr => {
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
