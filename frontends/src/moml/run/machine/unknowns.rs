//! What a machine can say about its outputs while some inputs are unknown.

use std::collections::BTreeMap;

use deferent_core::Term;

use super::{Step, Taken, states_by_refinements};
use crate::moml::model::NodeKind;
use crate::moml::run::node;
use crate::moml::run::{Channel, Run, Wires, channel};
use crate::moml::tree::Id;

impl Step<'_> {
    /// To see which outputs are absent, Ptolemy II tries guards once more, also those of states
    /// that it does not enter. A `timeout` in one of them then asks for a firing.
    pub(super) fn probe_timeouts(&self, run: &mut Run<'_>, occupancy: &[Term], first: &Taken) {
        let (model, machine) = (run.model, self.machine);
        if !machine.has_timeout || !run.clocks.has_events {
            return;
        }
        let (faults, has_moved) = (run.faults.len(), run.any(first.iter().map(|(_, when)| *when)));
        let is_settled = run.and(has_moved, machine.is_modal.into());
        for &port in
            model.nodes[&self.node].outputs.iter().filter(|port| model.ports[port].width > 0)
        {
            for (state, &is_in) in occupancy.iter().enumerate() {
                if machine.states[state].refinements.is_empty() {
                    let is_probed = run.unless(is_in, is_settled);
                    self.probe(run, port, is_probed, &mut vec![state]);
                }
            }
        }
        let probed = run.faults.split_off(faults);
        run.faults.extend(probed.into_iter().filter(|fault| !fault.is_thrown));
    }

    /// Tries the guards out of the last state of `path` until one may lead to a token on `port`.
    /// Returns whether none does.
    fn probe(&self, run: &mut Run<'_>, port: Id, mut goes_on: Term, path: &mut Vec<usize>) -> Term {
        for &at in &self.machine.states[path[path.len() - 1]].outgoing {
            let transition = &self.machine.transitions[at];
            if path.len() > 1 && !transition.is_immediate || run.spend(1).is_err() {
                continue;
            }
            let guard = run.under(goes_on, |run| self.evaluate_guard(run, transition));
            let may_hold = run.any([guard.holds, guard.reads_absent, guard.reads_unknown]);
            let (mut is_silent, is_skipped) =
                (run.and(goes_on, may_hold), run.unless(goes_on, may_hold));
            if !path.contains(&transition.to) {
                path.push(transition.to);
                is_silent = self.probe(run, port, is_silent, path);
                path.pop();
            }
            goes_on =
                if transition.writes(port, 0) { is_skipped } else { run.or(is_skipped, is_silent) };
        }
        goes_on
    }

    /// While a preemptive guard is undecided the refinements do not run. Their outputs are unknown,
    /// but for those that an inner machine cannot write whatever its inputs.
    pub(super) fn guess_blocked_refinements(&mut self, run: &mut Run<'_>, blocked: &[Term]) {
        let (model, node) = (run.model, &run.model.nodes[&self.node]);
        let unknown = |ports: &[Id]| -> Wires {
            ports
                .iter()
                .map(|port| (*port, vec![Channel::UNKNOWN; model.ports[port].width.max(1)]))
                .collect()
        };
        for sharing in states_by_refinements(self.machine) {
            let is_blocked = run.any(sharing.iter().map(|&state| blocked[state]));
            for &refinement in self.machine.states[sharing[0]]
                .refinements
                .iter()
                .filter(|_| is_blocked != Term::FALSE)
            {
                let mut guess = unknown(&node.outputs);
                if matches!(model.nodes[&refinement].kind, NodeKind::Machine(_)) {
                    let checkpoint = run.checkpoint();
                    guess = run
                        .under(Term::FALSE, |run| {
                            node::fire_refinement(
                                run,
                                self.node,
                                refinement,
                                &unknown(&node.inputs),
                            )
                        })
                        .outputs;
                    run.roll_back(checkpoint);
                    for output in guess.values_mut().flatten() {
                        *output = Channel {
                            known: run.unless(output.known, output.present),
                            ..Channel::UNKNOWN
                        };
                    }
                }
                node::overlay(run, &mut self.outputs, is_blocked, &guess);
            }
        }
    }

    /// Decides which outputs are known. `first` has the transitions out of the current state.
    pub(super) fn settle_outputs(
        &mut self,
        run: &mut Run<'_>,

        occupancy: &[Term],
        first: &Taken,
        are_known: Term,
    ) {
        let (model, machine) = (run.model, self.machine);
        if are_known == Term::TRUE {
            return self
                .outputs
                .values_mut()
                .flatten()
                .for_each(|output| output.known = Term::TRUE);
        }
        let from_states =
            machine.transitions.iter().enumerate().map(|(at, t)| (at, occupancy[t.from])).collect();
        let possible = self.still_possible(run, from_states);
        let mut undecided = BTreeMap::new();
        self.undecided.iter().for_each(|&(at, when)| run.accumulate(&mut undecided, at, when));
        let plain = first
            .iter()
            .filter(|(at, _)| machine.states[machine.transitions[*at].from].refinements.is_empty());
        let has_left = run.any(plain.map(|(_, when)| *when));
        let is_complete = run.unless(has_left, self.is_chain_open);
        for &port in &model.nodes[&self.node].outputs {
            let count =
                self.outputs.get(&port).map_or(0, Vec::len).max(model.ports[&port].width.max(1));
            let settled = (0..count).map(|at| {
                let output = channel(&self.outputs, port, at);
                let [may_be_written, may_be_replaced] =
                    [&possible, &undecided].map(|transitions| {
                        let writers = transitions
                            .iter()
                            .filter(|(t, _)| machine.transitions[**t].writes(port, at));
                        run.any(writers.map(|(_, when)| *when))
                    });
                let may_be_replaced = run.and(may_be_replaced, machine.is_modal.into());
                let may_be_written = run.unless(may_be_written, is_complete);
                let may_be_written = run.or(may_be_written, may_be_replaced);
                let may_change = run.ite(output.present, may_be_replaced, may_be_written);
                let is_open = run.or(may_change, self.is_stalled);
                let is_firm = run.unless(output.known, is_open);
                let known = run.or(are_known, is_firm);
                Channel { known, present: run.and(known, output.present), value: output.value }
            });
            let settled = settled.collect();
            self.outputs.insert(port, settled);
        }
    }

    /// The transitions of `start`, and the immediate ones after them, that are not known to be
    /// disabled. Ptolemy II counts one that reads an absent input as possible.
    fn still_possible(&self, run: &mut Run<'_>, start: Taken) -> BTreeMap<usize, Term> {
        let machine = self.machine;
        let mut guards: BTreeMap<usize, Term> = BTreeMap::new();
        let (mut possible, mut frontier) = (BTreeMap::new(), start);
        for _ in 0..=machine.states.len() {
            let mut entered = BTreeMap::new();
            for (at, when) in frontier.drain(..).filter(|(_, when)| *when != Term::FALSE) {
                let transition = &machine.transitions[at];
                let may_hold = *guards.entry(at).or_insert_with(|| {
                    let guard = run.under(Term::FALSE, |run| self.evaluate_guard(run, transition));
                    run.any([guard.holds, guard.reads_absent, guard.reads_unknown])
                });
                let when = run.and(when, may_hold);
                run.accumulate(&mut possible, at, when);
                run.accumulate(&mut entered, transition.to, when);
            }
            for (state, when) in entered {
                let outgoing = machine.states[state].outgoing.iter();
                frontier.extend(
                    outgoing
                        .filter(|&&at| machine.transitions[at].is_immediate)
                        .map(|&at| (at, when)),
                );
            }
            if frontier.is_empty() || run.spend(frontier.len()).is_err() {
                break;
            }
        }
        possible
    }
}
