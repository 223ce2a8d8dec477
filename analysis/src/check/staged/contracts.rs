//! The first stage: each contract on its component alone, and what follows for the whole model.

use std::sync::Arc;

use deferent_core::{Term, Trace};
use deferent_engines::{Answer, Outcome};
use rustc_hash::FxHashMap;

use super::Stages;
use super::alone::{Decided, Encodings};
use super::facts::Proof;
use super::transfer::{Names, carry};
use crate::check::machine_numbers::MachineTwin;
use crate::check::provisos::Provisos;
use crate::check::runs;
use crate::findings::Finding;
use crate::problem::{GoalKind, Problem, Role};
use crate::search::ASIDE;

/// A goal of the whole model that is proved on its component alone.
struct ProvedAlone<'a> {
    goal: usize,
    decided: &'a Decided,
    /// Its place among the guarantees, unless it is a fault.
    guarantee: Option<usize>,
}

impl Stages<'_> {
    pub(super) fn prove_contracts(&mut self) {
        if self.problem.contracts.is_empty() {
            return;
        }
        let (names, mut encodings) = (Names::of(&self.problem.system), Encodings::default());
        let goals = self.problem.goals.iter().enumerate();
        let faults = goals.filter(|(_, goal)| goal.kind == GoalKind::Fault);
        let faults = faults.map(|(at, goal)| (goal.name.as_str(), at)).collect();
        let mut broken = Vec::new();
        for at in 0..self.problem.contracts.len() {
            let guarantees = self.open_goals(|role| role == Role::Guarantee(at));
            let alone = match self.search.is_over() {
                true => Err("there was no time left for its component".to_owned()),
                false => self.problem.alone(at).map_err(|error| {
                    let first = error.diagnostics().first().map_or("", |first| &first.message);
                    format!("its component cannot be checked alone: {first}")
                }),
            };
            match alone {
                Ok(alone) => {
                    let known = Known { names: &names, faults: &faults, guarantees };
                    broken.extend(self.prove_contract(at, &alone, &known, &mut encodings));
                }
                Err(reason) => guarantees.into_iter().for_each(|goal| {
                    self.report(goal, Outcome::new(Answer::Unknown(reason.clone()), None));
                }),
            }
        }
        self.report_broken(broken);
    }

    /// Gives the guarantees that fail on the component alone, with their findings there.
    fn prove_contract(
        &mut self,
        at: usize,
        alone: &Problem,
        known: &Known<'_>,
        encodings: &mut Encodings,
    ) -> Vec<(usize, Finding)> {
        let (contract, own) = (&self.problem.contracts[at], alone.own_contract());
        let (shared, renamed) = encodings.decide(alone, own, self.search, self.listener);
        let (mut proved, mut broken) = (Vec::<ProvedAlone<'_>>::new(), Vec::new());
        let findings = findings_alone(alone, &shared.decided, &renamed);
        for (position, (finding, decided)) in findings.into_iter().zip(&shared.decided).enumerate()
        {
            // The guarantees are the first goals of the component alone.
            let Some(&goal) = known.guarantees.get(position) else {
                let goal =
                    known.faults.get(finding.name()).filter(|goal| self.open.contains_key(goal));
                if let (Some(&goal), Some(_)) = (goal, finding.certificate()) {
                    proved.push(ProvedAlone { goal, decided, guarantee: None });
                }
                continue;
            };
            if finding.certificate().is_some() {
                proved.push(ProvedAlone { goal, decided, guarantee: Some(position) });
                self.note(goal, proved_where(&contract.path, &shared.path));
            } else if finding.trace().is_some() {
                broken.push((goal, finding));
            } else {
                let why = finding.reason().unwrap_or("a verdict came without evidence");
                let reason = format!("on {} alone: {why}", contract.path);
                self.report(goal, Outcome::new(Answer::Unknown(reason), None));
            }
        }
        let counterparts = known.names.counterparts(&alone.system, own, contract);
        let counterpart = |var| counterparts.get(renamed.get(&var)?).copied();
        let mut is_carried = self.carry_over(at, &proved, &counterpart);
        if !is_carried && proved.iter().any(|proved| proved.guarantee.is_none()) {
            proved.retain(|proved| proved.guarantee.is_some());
            is_carried = self.carry_over(at, &proved, &counterpart);
        }
        if !is_carried {
            // The model may fire the component in ways that it does not meet alone.
            let note = "that proof does not carry over, so one was sought in the whole model";
            proved.iter().for_each(|proved| self.note(proved.goal, note.to_owned()));
        }
        broken
    }

    /// Makes facts of what is proved alone, each for as long as the assumptions have held. Gives
    /// whether the checker agrees.
    fn carry_over(
        &mut self,
        at: usize,
        proved: &[ProvedAlone<'_>],
        counterpart: &dyn Fn(Term) -> Option<Term>,
    ) -> bool {
        let contract = &self.problem.contracts[at];
        let (mut proof, mut claims) = (Proof::default(), Vec::<Term>::new());
        for ProvedAlone { goal, decided, guarantee } in proved {
            let Answer::Proved(certificate) = &decided.outcome.answer else { continue };
            let fault = self.property(*goal).bad;
            let terms = &mut self.facts.terms;
            let holds =
                guarantee.map_or_else(|| terms.not(fault), |at| contract.guarantees[at].holds);
            // The claim itself is known in the whole model, so it need not be carried.
            let parts: Vec<Term> = decided.lemmas.iter().map(|(part, _)| *part).collect();
            let mut copies =
                carry(&certificate.lemmas.terms, &parts[..parts.len() - 1], counterpart, terms);
            copies.push(Some(holds));
            let conditional = |(copy, (_, premises)): (Option<Term>, &(Term, Vec<usize>))| {
                let assumed = premises.iter().map(|&at| contract.assumptions[at].holds);
                let premise = terms.all(assumed.chain([contract.was_respected]));
                Some(terms.implies(premise, copy?))
            };
            let lemmas: Vec<Term> =
                copies.into_iter().zip(&decided.lemmas).filter_map(conditional).collect();
            claims.extend(lemmas.last());
            proof.join(Proof { lemmas, depth: certificate.depth });
        }
        let guarantees = || proved.iter().filter(|proved| proved.guarantee.is_some());
        let positions: Vec<usize> = guarantees().map(|proved| self.position(proved.goal)).collect();
        if positions.is_empty() {
            return true;
        }
        let Ok(certificate) = self.facts.check(&proof, &positions, self.search) else {
            return false;
        };
        for ProvedAlone { goal, decided, .. } in guarantees() {
            let mut outcome = Outcome::new(Answer::Proved(certificate.clone()), Some(proof.depth));
            (outcome.engine, outcome.certified) = (decided.outcome.engine.clone(), true);
            self.report(*goal, outcome);
        }
        self.facts.proof.join(proof);
        self.facts.claims.extend(claims);
        self.facts.replaced.push(at);
        true
    }

    /// A guarantee that fails alone is broken. If the model itself has such a run, that is shown.
    fn report_broken(&mut self, broken: Vec<(usize, Finding)>) {
        let bads: Vec<Term> = broken.iter().map(|(goal, _)| self.property(*goal).bad).collect();
        let in_model = self.search.probe(&self.problem.system, &bads, ASIDE);
        for ((goal, alone), outcome) in broken.into_iter().zip(in_model) {
            let in_model = match outcome.answer {
                Answer::Falsified(_) => {
                    self.report(goal, outcome);
                    continue;
                }
                Answer::Proved(_) => "this model never feeds it so",
                Answer::Unknown(_) => "no such run of the whole model was found",
            };
            let tick = alone.depth().unwrap_or_default();
            let reason = format!("fails in tick {tick} on the component alone; {in_model}");
            let mut outcome = Outcome::new(Answer::Unknown(reason), None);
            (outcome.engine, outcome.certified) = (alone.outcome.engine, true);
            let mut finding = Finding::new(&self.problem.goals[goal], outcome);
            (finding.table, finding.notes) = (alone.table, alone.notes);
            (finding.fails_alone, finding.possibly_spurious) = (true, alone.possibly_spurious);
            self.report_finding(goal, finding);
        }
    }
}

/// Where one contract's results belong in the whole model.
struct Known<'a> {
    names: &'a Names<'a>,
    /// The goals of the faults, by name.
    faults: &'a FxHashMap<&'a str, usize>,
    /// The goals of its guarantees.
    guarantees: Vec<usize>,
}

fn proved_where(path: &str, first: &str) -> String {
    match path == first {
        true => format!("proved on {path} alone"),
        false => format!("the proof is that of {first} alone, which has the same encoding"),
    }
}

/// The findings of the component alone, none of which rests on a bound that a run may pass.
fn findings_alone(
    alone: &Problem,
    decided: &[Decided],
    renamed: &FxHashMap<Term, Term>,
) -> Vec<Finding> {
    let own = |(goal, decided): (_, &Decided)| {
        let mut outcome = decided.outcome.clone();
        if let Answer::Falsified(trace) = &mut outcome.answer {
            let steps = trace.steps.iter().map(|given| {
                let own =
                    given.iter().map(|(var, value)| Some((*renamed.get(var)?, value.clone())));
                own.flatten().collect()
            });
            *trace = Arc::new(Trace::new(steps.collect()));
        }
        Finding::new(goal, outcome)
    };
    let findings: Vec<Finding> = alone.goals.iter().zip(decided).map(own).collect();
    let mut provisos = Provisos::new(alone);
    findings.iter().for_each(|finding| _ = provisos.learn(finding));
    let complete = |finding: Finding| {
        let mut finding = provisos.applied_to(finding);
        if let Some(origin) = alone.origin.as_ref().filter(|_| finding.kind() != GoalKind::Fault) {
            runs::describe(alone, &mut finding, &MachineTwin::new(alone, &origin.registry), None);
        }
        finding
    };
    findings.into_iter().map(complete).collect()
}
