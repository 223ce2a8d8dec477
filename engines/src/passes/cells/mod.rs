//! Replaces each array by one of its cells, so that a lemma about that cell is a fact about all
//! (Monniaux and Gonnord, 2016).
//!
//! A new state, the index, starts anywhere and never changes. It fixes which cell of each array is
//! watched, and a read of any other cell gives an arbitrary value. A failure only counts if the
//! index has foretold the cell that it reads. Some value of the index always has, so no failure is
//! lost.
//!
//! The lifted lemmas hold for every index. The certificate says so, and lists the values at which
//! the check needs them, so it has no quantifier for a solver to deal with.

mod positions;

use std::sync::Arc;

use deferent_core::{
    Certificate, GaveUp, Lift, Link, Op, Pass, Scalar, Sort, System, Task, Term, Terms, Trace,
    Transformed, Universal,
};
use rustc_hash::FxHashMap;

use super::locations::{EFFORT, Program, extract};
use positions::{Positions, Prophecy};

/// A larger system has more reads of other cells than one watched cell can make up for.
const MAX_TERMS: usize = 20_000;

pub(super) struct Cells;

impl Pass for Cells {
    fn name(&self) -> &str {
        "cells"
    }

    fn summary(&self) -> &str {
        "replaces each array by one arbitrary cell, which proves facts about all cells"
    }

    fn suits(&self, task: &Task) -> Result<(), GaveUp> {
        let system = &task.system;
        let sorts = system.states.iter().map(|state| system.terms.sort(state.var));
        if !sorts.into_iter().any(is_table) {
            return Err(GaveUp::new("the state has no array over the integers"));
        }
        if system.terms.subterms(system.roots()).len() > MAX_TERMS {
            return Err(GaveUp::new("the system is too large"));
        }
        Ok(())
    }

    fn apply(&self, task: &Task, _: &Arc<dyn Link>) -> Result<Option<Transformed>, GaveUp> {
        let original = &task.system;
        let states = original.states.iter().map(|state| state.var);
        let control: Vec<Term> =
            states.filter(|&var| matches!(original.terms.sort(var), Sort::Enum(_))).collect();
        let program = (original.properties.len() == 1).then(|| extract(original, &control, EFFORT));
        let (mut program, _) =
            program.flatten().ok_or(GaveUp::new("the system is no small program"))?;
        let index = program.terms.var("@index", Sort::Int);
        let positions = positions::choose(&mut program, index);
        let instances: Vec<Term> = positions.prophecies.iter().filter_map(|p| p.index).collect();

        let mut system = original.clone();
        let nexts = system.states.iter().map(|state| (state.var, state.next)).collect();
        foretell(&mut program, &positions.prophecies, index, &nexts, &mut system);
        let claim = program.terms.not(system.properties[0].bad);
        let mut abstraction = Abstraction::new(program, &positions, index);
        abstraction.apply(&mut system, nexts);
        system.add_state(index, None, index);
        system.terms = abstraction.terms;
        system.terms.freeze();
        let meanings = abstraction.meanings;
        let lift = AllCells { terms: system.terms.clone(), meanings, claim, index, instances };
        Ok(Some((system.slice(system.properties.clone()), Box::new(lift))))
    }

    fn over_approximates(&self) -> bool {
        true
    }

    fn is_built_in(&self) -> bool {
        true
    }
}

fn is_table(sort: Sort) -> bool {
    matches!(sort, Sort::Array { index: Scalar::Int, .. })
}

/// Lets a run fail, or enter a location that always fails, only with the index that it reads.
fn foretell(
    program: &mut Program,
    prophecies: &[Prophecy],
    index: Term,
    nexts: &FxHashMap<Term, Term>,
    system: &mut System,
) {
    let Program { terms, conditions, edges, .. } = program;
    let mut ways: Vec<(Option<usize>, Term)> = Vec::new();
    for prophecy in prophecies {
        let edge = &edges[prophecy.edge];
        let is_foretold = prophecy.index.map(|value| terms.eq(index, value));
        let is_here = edge.from.map(|from| conditions[from]);
        let parts = is_here.into_iter().chain(edge.guard.iter().copied()).chain(is_foretold);
        ways.push((edge.to, terms.all(parts)));
    }
    let mut targets: Vec<Option<usize>> = ways.iter().map(|way| way.0).chain([None]).collect();
    targets.sort_unstable();
    targets.dedup();
    for target in targets {
        let foretold = terms.any(ways.iter().filter(|way| way.0 == target).map(|way| way.1));
        match target {
            None => system.properties[0].bad = terms.and(system.properties[0].bad, foretold),
            Some(location) => {
                let enters = terms.substitute(&[conditions[location]], &mut nexts.clone())[0];
                system.guards.push(terms.implies(enters, foretold));
            }
        }
    }
}

struct Abstraction {
    terms: Terms,
    /// For each array variable, its watched position and the variable that holds that cell.
    cells: FxHashMap<Term, (Term, Term)>,
    /// What each new variable stands for.
    meanings: FxHashMap<Term, Term>,
    /// The new inputs, by what they stand for.
    unknowns: FxHashMap<Term, Term>,
    /// Terms that are no arrays, with their reads of arrays replaced.
    rewritten: FxHashMap<Term, Term>,
}

impl Abstraction {
    fn new(program: Program, positions: &Positions, index: Term) -> Abstraction {
        let Program { mut terms, variables, conditions, .. } = program;
        let (mut cells, mut meanings) = (FxHashMap::default(), FxHashMap::default());
        for array in variables {
            if !is_table(terms.sort(array)) {
                continue;
            }
            let mut position = None;
            for (watched, &is_here) in positions.watched.iter().zip(&conditions) {
                if let Some(cell) = watched.get(&array) {
                    let cell = cell.to_term(&mut terms, Sort::Int);
                    position = Some(position.map_or(cell, |other| terms.ite(is_here, cell, other)));
                }
            }
            let position = position.unwrap_or(index);
            let meaning = terms.apply(Op::Select, &[array, position]);
            let cell = terms.var(&format!("{}@cell", terms.name(array)), terms.sort(meaning));
            cells.insert(array, (position, cell));
            meanings.insert(cell, meaning);
        }
        let (unknowns, rewritten) = Default::default();
        Abstraction { terms, cells, meanings, unknowns, rewritten }
    }

    fn apply(&mut self, system: &mut System, mut nexts: FxHashMap<Term, Term>) {
        for state in &mut system.states {
            if let Some(&(position, cell)) = self.cells.get(&state.var) {
                let later = self.terms.substitute(&[position], &mut nexts)[0];
                state.init = state.init.map(|init| self.terms.apply(Op::Select, &[init, position]));
                (state.var, state.next) =
                    (cell, self.terms.apply(Op::Select, &[state.next, later]));
            }
        }
        system.rewrite(|_, term| self.rewrite(term));
        system.inputs.retain(|input| !is_table(self.terms.sort(input.var)));
        let mut inputs: Vec<Term> = self.unknowns.values().copied().collect();
        inputs.sort_unstable();
        inputs.into_iter().for_each(|input| system.declare_input(input));
    }

    fn rewrite(&mut self, root: Term) -> Term {
        for term in self.terms.subterms_until([root], |term| self.rewritten.contains_key(&term)) {
            let arguments = self.terms.args(term).to_vec();
            let result = match (self.terms.op(term), &arguments[..]) {
                _ if arguments.is_empty() || is_table(self.terms.sort(term)) => term,
                (Op::Select, &[array, at]) if is_table(self.terms.sort(array)) => {
                    self.read(array, at)
                }
                (Op::Eq, &[left, right]) if is_table(self.terms.sort(left)) => {
                    self.equality(term, left, right)
                }
                (op, _) => {
                    let arguments: Vec<Term> =
                        arguments.iter().map(|a| self.rewritten[a]).collect();
                    self.terms.apply(op, &arguments)
                }
            };
            self.rewritten.insert(term, result);
        }
        self.rewritten[&root]
    }

    /// Equal arrays agree in the watched cells. Arrays that agree there may still differ.
    fn equality(&mut self, equation: Term, left: Term, right: Term) -> Term {
        let mut result = self.unknown(equation);
        for side in [left, right] {
            if let Some(&(position, _)) = self.cells.get(&side) {
                self.rewrite(position);
                let [first, second] = [left, right].map(|array| self.read(array, position));
                let agree = self.terms.eq(first, second);
                result = self.terms.and(result, agree);
            }
        }
        result
    }

    /// The element at `at`. That, and the parts of `array`, have been rewritten.
    fn read(&mut self, array: Term, at: Term) -> Term {
        let (place, mut elements) = (self.rewritten[&at], FxHashMap::default());
        for layer in self.terms.subterms_until([array], |term| !is_table(self.terms.sort(term))) {
            let element = match (self.terms.op(layer), self.terms.args(layer)) {
                (Op::Store, &[inner, written, value]) => {
                    let is_there = self.terms.eq(self.rewritten[&written], place);
                    self.terms.ite(is_there, self.rewritten[&value], elements[&inner])
                }
                (Op::Ite, &[test, then, otherwise]) => {
                    self.terms.ite(self.rewritten[&test], elements[&then], elements[&otherwise])
                }
                (Op::ConstArray(_), &[value]) => self.rewritten[&value],
                _ => self.read_leaf(layer, at, place),
            };
            elements.insert(layer, element);
        }
        elements[&array]
    }

    fn read_leaf(&mut self, array: Term, at: Term, place: Term) -> Term {
        if let Some(deferent_core::Value::Array(constant)) = self.terms.value(array)
            && constant.entries().next().is_none()
        {
            return self.terms.constant(constant.default_element().clone());
        }
        let meaning = self.terms.apply(Op::Select, &[array, at]);
        let other = self.unknown(meaning);
        let Some(&(position, cell)) = self.cells.get(&array) else { return other };
        let is_watched = self.terms.eq(place, position);
        self.terms.ite(is_watched, cell, other)
    }

    fn unknown(&mut self, meaning: Term) -> Term {
        *self.unknowns.entry(meaning).or_insert_with(|| {
            let input = self.terms.var("@unwatched", self.terms.sort(meaning));
            self.meanings.insert(input, meaning);
            input
        })
    }
}

/// The way back from one cell to all.
struct AllCells {
    terms: Terms,
    meanings: FxHashMap<Term, Term>,
    /// That no failure is foretold.
    claim: Term,
    index: Term,
    instances: Vec<Term>,
}

impl Lift for AllCells {
    /// The arrays of a run are not known, so it is only a counterexample if they do not matter.
    fn trace(&self, mut trace: Trace) -> Trace {
        let is_original = |var: &Term| *var != self.index && !self.meanings.contains_key(var);
        trace.steps.iter_mut().for_each(|step| step.retain(|given| is_original(&given.0)));
        trace
    }

    fn certificate(&self, mut certificate: Certificate) -> Certificate {
        let lemmas = &mut certificate.lemmas;
        if lemmas.terms.len() >= self.terms.len() {
            lemmas.roots = lemmas.terms.substitute(&lemmas.roots, &mut self.meanings.clone());
            lemmas.roots.push(self.claim);
            certificate.universal = Some(Universal::new(self.index, self.instances.clone()));
        }
        certificate
    }
}
