//! The way back from a program to the system that it was found in.

use deferent_core::{Certificate, Lemmas, Lift, Op, System, Term, Terms, Trace, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::encode::Encoding;
use super::inline::Inlined;
use super::program::{Definitions, Edge, Program};
use crate::word::common::assignment::Assignment;

pub struct ProgramLift {
    pub original: System,
    pub encoded: System,
    pub program: Program,
    pub encoding: Encoding,
    pub inlined: Vec<Inlined>,
    pub is_live: Vec<Vec<bool>>,
    /// For each state variable of the original, the input that holds its first value.
    pub starts: Vec<Term>,
}

type Values = Vec<(Term, Value)>;

impl Lift for ProgramLift {
    fn trace(&self, trace: Trace) -> Trace {
        let mut run = Run { lift: self, state: Vec::new(), steps: Vec::new() };
        // A trace that is no run of the program ends early, and the checker refuses it.
        _ = run.follow(&trace);
        Trace::new(run.steps)
    }

    fn certificate(&self, mut certificate: Certificate) -> Certificate {
        let lemmas = certificate.roots_without_aids();
        let (depth, is_universal) = (certificate.depth, certificate.universal.is_some());
        let terms = &mut certificate.lemmas.terms;
        let Some(mut proof) = LocalClaims::new(self, terms) else { return certificate };
        let mut roots = vec![proof.terms.any(self.program.conditions.iter().copied())];
        let mut claims = vec![Term::TRUE; self.program.conditions.len()];
        for &location in self.encoding.labels.keys() {
            claims[location] = proof.kept(location, &lemmas, is_universal);
        }
        let inputs: FxHashSet<Term> = self.original.inputs.iter().map(|input| input.var).collect();
        let read = proof.terms.vars_of(claims.iter().copied());
        let reads_inputs = read.iter().any(|var| inputs.contains(var));
        for Inlined { location, exits } in self.inlined.iter().rev() {
            claims[*location] = proof.precondition(exits, &claims);
        }
        for (&is_here, claim) in self.program.conditions.iter().zip(claims) {
            for conjunct in proof.terms.flatten(Op::And, claim) {
                roots.push(proof.terms.implies(is_here, conjunct));
            }
        }
        roots.retain(|&root| root != Term::TRUE);
        if let Some(universal) = &mut certificate.universal {
            universal.instances = proof.instances(&universal.instances);
        }
        // Induction that looks back, or at inputs, must reach the locations that were kept.
        if depth > 1 || depth == 1 && reads_inputs && !is_universal {
            let exits = self.inlined.iter().flat_map(|inlined| &inlined.exits);
            let lengths = self.program.edges.iter().chain(exits).map(|edge| edge.steps.len());
            certificate.depth *= lengths.max().unwrap_or(1);
        }
        let Lemmas { roots: old, .. } = &mut certificate.lemmas;
        (*old, certificate.aids) = (roots, 0..0);
        certificate
    }
}

/// Builds what a proof says of each location, in the proof's arena.
struct LocalClaims<'a> {
    lift: &'a ProgramLift,
    terms: &'a mut Terms,
}

impl<'a> LocalClaims<'a> {
    /// There is none unless `terms` grew from the program's arena, as an engine's does.
    fn new(lift: &'a ProgramLift, terms: &'a mut Terms) -> Option<LocalClaims<'a>> {
        (terms.len() >= lift.program.terms.len()).then_some(LocalClaims { lift, terms })
    }

    /// The values that the new system has in a location, where the original has none or others.
    fn fixed_at(&mut self, location: usize) -> FxHashMap<Term, Term> {
        let ProgramLift { program, encoding, is_live, starts, .. } = self.lift;
        let variables = program.variables.iter().zip(&is_live[location]);
        let dead = variables.filter(|entry| !*entry.1).map(|entry| entry.0);
        let zero = |&var: &Term| (var, self.terms.zero(self.terms.sort(var)));
        let mut fixed: FxHashMap<Term, Term> =
            dead.chain(starts).chain(&encoding.choices).map(zero).collect();
        fixed.extend(encoding.counter.map(|counter| (counter, encoding.labels[&location])));
        fixed
    }

    /// The lemmas and the property in a location that the new system has.
    fn kept(&mut self, location: usize, lemmas: &[Term], is_universal: bool) -> Term {
        let ProgramLift { program, encoding, .. } = self.lift;
        let mut fixed = self.fixed_at(location);
        let mut facts = self.terms.substitute(lemmas, &mut fixed);
        let reads_choices =
            self.terms.vars_of(lemmas.iter().copied()).iter().any(|v| encoding.choices.contains(v));
        for (edge, choices) in program.edges.iter().zip(&encoding.chosen_by) {
            if edge.from != Some(location) {
                continue;
            }
            // A universal proof does not assume the property: its instances imply it.
            if edge.to.is_none() && !is_universal {
                let fails = self.terms.all(edge.guard.iter().copied());
                facts.push(self.terms.not(fails));
            }
            // A lemma holds for every choice, and the step along this edge may need it for these.
            if reads_choices {
                let mut fixed = self.fixed_at(location);
                fixed.extend(choices.iter().copied());
                facts.extend(self.terms.substitute(lemmas, &mut fixed));
            }
        }
        self.terms.all(facts)
    }

    /// That each of `exits` leads to where the claims hold.
    fn precondition(&mut self, exits: &[Edge], claims: &[Term]) -> Term {
        let mut precondition = Term::TRUE;
        for exit in exits {
            let variables = self.lift.program.variables.iter().copied();
            let mut after = variables.zip(exit.updates.iter().copied()).collect();
            let claim = exit.to.map_or(Term::FALSE, |to| claims[to]);
            let claim = self.terms.substitute(&[claim], &mut after)[0];
            let guard = self.terms.all(exit.guard.iter().copied());
            let is_kept = self.terms.implies(guard, claim);
            precondition = self.terms.and(precondition, is_kept);
        }
        precondition
    }

    /// Each instance as it reads in each location.
    fn instances(&mut self, given: &[Term]) -> Vec<Term> {
        let mut instances = Vec::new();
        for &location in self.lift.encoding.labels.keys() {
            let mut fixed = self.fixed_at(location);
            instances.extend(self.terms.substitute(given, &mut fixed));
        }
        instances.sort_unstable();
        instances.dedup();
        instances
    }
}

/// A run of the original system, as far as it has been made.
struct Run<'a> {
    lift: &'a ProgramLift,
    state: Values,
    steps: Vec<Values>,
}

impl Run<'_> {
    fn follow(&mut self, trace: &Trace) -> Option<()> {
        let ProgramLift { program, encoding, .. } = self.lift;
        let (terms, outgoing) = (&program.terms, program.edges_by(|edge| edge.from));
        let (mut location, mut first_values) = self.start(trace.steps.first()?)?;
        for (step, given) in trace.steps.iter().enumerate() {
            let mut inputs = given.clone();
            inputs.retain(|(var, _)| !program.positions.contains_key(var));
            let label = terms.value(encoding.labels[&location]).cloned();
            let counter = encoding.counter.zip(label);
            let mut values: Assignment =
                self.state.iter().chain(&inputs).cloned().chain(counter).collect();
            let is_last = step + 1 == trace.steps.len();
            let mut exits = outgoing[location].iter().copied();
            let taken = exits.find(|&exit| {
                program.edges[exit].to.is_none() == is_last
                    && values.holds(terms, encoding.is_taken[exit])
            });
            let edge = &program.edges[taken?];
            for definitions in &edge.steps {
                self.step(definitions, std::mem::take(&mut inputs));
            }
            self.steps[0].append(&mut first_values);
            location = edge.to?;
        }
        Some(())
    }

    /// Takes the edge from the start. Gives its target, and what step 0 of the trace must also hold.
    fn start(&mut self, given: &Values) -> Option<(usize, Values)> {
        let ProgramLift { program, encoding, encoded, original, starts, .. } = self.lift;
        let terms = &program.terms;
        let mut values: Assignment = given.iter().cloned().collect();
        // A first value reads only inputs, and states that have none.
        for state in &encoded.states {
            if let Some(init) = state.init {
                let value = values.value(terms, init).clone();
                values.set(state.var, value);
            }
        }
        let mut entries = (0..program.edges.len()).filter(|&at| program.edges[at].from.is_none());
        let entry = entries.find(|&at| values.holds(terms, encoding.is_taken[at]))?;
        let aliases = encoding.aliases[entry].iter();
        let aliases = aliases.map(|&(input, var)| (input, values.value(terms, var).clone()));
        let mut values: Assignment = given.iter().cloned().chain(aliases).collect();
        let edge = &program.edges[entry];
        define(terms, &mut values, &edge.steps[0]);

        let mut first_values = Vec::new();
        for (state, &start) in original.states.iter().zip(starts) {
            let entry = (state.var, values.value(terms, start).clone());
            first_values.extend(state.init.is_none().then(|| entry.clone()));
            self.state.push(entry);
        }
        let inputs = super::start_inputs(original).into_iter();
        first_values.extend(inputs.map(|var| (var, values.value(terms, var).clone())));
        edge.steps[1..].iter().for_each(|definitions| self.step(definitions, Vec::new()));
        Some((edge.to?, first_values))
    }

    /// Adds one step of the original, in which the free inputs have these values.
    fn step(&mut self, definitions: &Definitions, mut inputs: Values) {
        let ProgramLift { program, original, encoding, .. } = self.lift;
        let terms = &program.terms;
        let is_original = |var: Term| var.index() < original.terms.len();
        inputs.retain(|&(var, _)| {
            is_original(var)
                && Some(var) != encoding.counter
                && definitions.iter().all(|definition| definition.0 != var)
        });
        let mut values: Assignment = self.state.drain(..).chain(inputs.clone()).collect();
        define(terms, &mut values, definitions);
        inputs.extend(definitions.iter().map(|&(var, _)| (var, values.value(terms, var).clone())));
        self.steps.push(inputs);
        let nexts = original.states.iter().map(|s| (s.var, values.value(terms, s.next).clone()));
        self.state.extend(nexts);
    }
}

fn define(terms: &Terms, values: &mut Assignment, definitions: &Definitions) {
    for &(input, definition) in definitions.iter().rev() {
        let value = values.value(terms, definition).clone();
        values.set(input, value);
    }
}
