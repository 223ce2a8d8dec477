//! A convex polyhedron for each combination of modes.
//!
//! The solver looks for a step that leaves the polyhedra so far. The linear case around that step
//! becomes an edge of a [`Flow`], which then finds new polyhedra. When no such step is left, they
//! are inductive.

use std::collections::BTreeSet;

use deferent_core::{Rational, Sort, Term, Terms, Value};
use deferent_solvers::smt::{SmtResult, SmtSolver, initial_conditions};
use petgraph::graph::NodeIndex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Generator;
use super::flow::{Flow, Pack};
use super::polyhedron::{Description, Vector};
use crate::word::common::assignment::Assignment;
use crate::word::common::implicant::{implicant, wrapping_remainders};
use crate::word::common::linear::{Comparator, Comparison, Linear};
use crate::word::common::project::project;

/// Variables in one polyhedron. A larger family gets intervals.
const MAX_DIMENSION: usize = 16;
/// Unrelated variables in one polyhedron. Each doubles the corners of a box.
const MAX_MERGED: usize = 8;
const MAX_LOCATIONS: usize = 300;
const MAX_EDGES: usize = 1200;
/// The most operations on polyhedra.
const MAX_EFFORT: usize = 100_000;

struct LocationAnalysis<'a, 'g> {
    generator: &'a mut Generator<'g>,
    control: &'a [Term],
    /// The variables of each pack, and then variables for their next values.
    packs: Vec<Vec<Term>>,
    /// The pack of each of those.
    pack_of: FxHashMap<Term, usize>,
    flow: Flow,
    nodes: FxHashMap<Vec<Value>, NodeIndex>,
    /// For each node, that the control variables have its values.
    conditions: Vec<Term>,
    wrapping: FxHashSet<Term>,
}

/// Candidate lemmas for each combination of values of `control`, unless there are too many. Those
/// are state variables, and then any conditions on the state.
pub fn guess(generator: &mut Generator<'_>, control: &[Term]) -> SmtResult<Option<Vec<Term>>> {
    let (mut start, mut step) = generator.solvers();
    let mut analysis = LocationAnalysis::new(generator, control);
    let mut stale = BTreeSet::from([Flow::source()]);
    let mut edges = 0;
    while let Some(&node) = stale.last() {
        let solver = if node == Flow::source() { &mut start } else { &mut step };
        let Some(mut model) = analysis.escape(solver, node)? else {
            stale.remove(&node);
            continue;
        };
        let (target, relations) = analysis.edge(node, &mut model);
        stale.extend(analysis.flow.add_edge(node, target, relations));
        edges += 1;
        if edges > MAX_EDGES
            || analysis.nodes.len() > MAX_LOCATIONS
            || analysis.flow.effort > MAX_EFFORT
        {
            tracing::debug!(edges, locations = analysis.nodes.len(), "too many polyhedra");
            return Ok(None);
        }
    }
    tracing::debug!(
        edges,
        locations = analysis.nodes.len(),
        effort = analysis.flow.effort,
        "polyhedra"
    );
    Ok(Some(analysis.lemmas()))
}

impl<'a, 'g> LocationAnalysis<'a, 'g> {
    fn new(generator: &'a mut Generator<'g>, control: &'a [Term]) -> LocationAnalysis<'a, 'g> {
        let mut packs: Vec<Vec<Term>> = Vec::new();
        for mut family in generator.state_families(MAX_MERGED) {
            if family.iter().all(|var| control.contains(var)) {
                continue;
            }
            family.sort_by_key(|var| !control.contains(var));
            let size = if family.len() > MAX_DIMENSION { 1 } else { MAX_DIMENSION };
            packs.extend(family.chunks(size).map(<[Term]>::to_vec));
        }
        let described = packs
            .iter()
            .map(|pack| Pack { dimension: pack.len(), thresholds: thresholds(generator, pack) });
        let flow = Flow::new(described.collect());
        let terms = &mut generator.terms;
        for pack in &mut packs {
            let nexts: Vec<Term> =
                pack.iter().map(|&var| terms.var("next", terms.sort(var))).collect();
            pack.extend(nexts);
        }
        let members = packs
            .iter()
            .enumerate()
            .flat_map(|(pack, all)| all.iter().map(move |&var| (var, pack)));
        let (pack_of, wrapping) = (members.collect(), wrapping_remainders(generator.system));
        let (nodes, conditions) = (FxHashMap::default(), vec![Term::TRUE]);
        LocationAnalysis { generator, control, packs, pack_of, flow, nodes, conditions, wrapping }
    }

    /// The constraints at a node.
    fn facts(&mut self, node: NodeIndex) -> Vec<Term> {
        let Some(region) = self.flow.region(node) else { return vec![Term::FALSE] };
        let (terms, mut facts) = (&mut self.generator.terms, Vec::new());
        for (polyhedron, pack) in region.iter().zip(&self.packs) {
            let Description { two_way, one_way } = &polyhedron.constraints;
            for (vectors, relation) in [(two_way, Comparator::Equal), (one_way, Comparator::AtMost)]
            {
                let forms = vectors.iter().map(|vector| form(vector, pack));
                facts.extend(
                    forms.map(|form| Comparison::new(terms, form, relation).to_term(terms)),
                );
            }
        }
        facts
    }

    /// A step from `node` that no edge out of it covers, or for the source an initial state.
    fn escape(&mut self, solver: &mut SmtSolver, node: NodeIndex) -> SmtResult<Option<Assignment>> {
        let after = usize::from(node != Flow::source());
        solver.push();
        for fact in self.facts(node).into_iter().chain([self.conditions[node.index()]]) {
            solver.assert_term(&self.generator.terms, fact, 0);
        }
        for successor in self.flow.successors(node) {
            let inside =
                self.facts(successor).into_iter().chain([self.conditions[successor.index()]]);
            let inside: Vec<_> =
                inside.map(|fact| solver.encode(&self.generator.terms, fact, after)).collect();
            solver.assert_clause(
                &inside.into_iter().map(|fact| solver.not(fact)).collect::<Vec<_>>(),
            );
        }
        let Generator { terms, wanted, .. } = &*self.generator;
        let model =
            solver.check(&[])?.then(|| Assignment::read(solver, terms, wanted, 0)).transpose();
        solver.pop();
        model
    }

    /// The target and the relations of the linear case that `model` is in.
    fn edge(&mut self, from: NodeIndex, model: &mut Assignment) -> (NodeIndex, Vec<Description>) {
        let (system, terms) = (self.generator.system, &mut self.generator.terms);
        let is_start = from == Flow::source();
        let after: FxHashMap<Term, Term> =
            system.states.iter().map(|s| (s.var, if is_start { s.var } else { s.next })).collect();
        let mut roots =
            if is_start { initial_conditions(system, terms) } else { system.guards.clone() };
        roots.extend(system.constraints.iter().map(|constraint| constraint.term));
        for pack in &self.packs {
            let (vars, nexts) = pack.split_at(pack.len() / 2);
            for (var, &next) in vars.iter().zip(nexts) {
                let value = model.value(terms, after[var]).clone();
                model.set(next, value);
                roots.push(terms.eq(next, after[var]));
            }
        }
        let later = terms.substitute(self.control, &mut after.clone());
        let values: Vec<Value> = later.iter().map(|&it| model.value(terms, it).clone()).collect();
        let (mut condition, mut known) = (Term::TRUE, FxHashMap::default());
        for ((&control, later), value) in self.control.iter().zip(later).zip(&values) {
            let value = terms.constant(value.clone());
            roots.push(terms.eq(later, value));
            // A test that belongs to another state of the machine says nothing here.
            let control = terms.substitute(&[control], &mut known)[0];
            let is_there = terms.eq(control, value);
            condition = terms.and(condition, is_there);
            if matches!(terms.sort(control), Sort::Enum(_)) {
                known.insert(control, value);
            }
        }
        let target = *self.nodes.entry(values).or_insert_with(|| {
            self.conditions.push(condition);
            self.flow.add_node()
        });
        let literals = implicant(terms, model, &roots, &self.wrapping);
        let literals = linear_only(terms, literals);
        let kept = self.pack_of.keys().chain(after.keys()).copied().collect();
        let mut relations = vec![Description::default(); self.packs.len()];
        for Comparison { form, relation } in project(terms, model, literals, &kept).comparisons {
            let Some(&pack) = self.pack_of.get(&form.parts[0].0) else { continue };
            let Description { two_way, one_way } = &mut relations[pack];
            let side = if relation == Comparator::Equal { two_way } else { one_way };
            side.extend(vector(&form, &self.packs[pack]));
        }
        (target, relations)
    }

    fn lemmas(&mut self) -> Vec<Term> {
        let reached: Vec<NodeIndex> = (1..self.conditions.len())
            .map(NodeIndex::new)
            .filter(|&n| self.flow.region(n).is_some())
            .collect();
        let mut lemmas = vec![
            self.generator.terms.any(reached.iter().map(|node| self.conditions[node.index()])),
        ];
        for node in reached {
            let (facts, terms) = (self.facts(node), &mut self.generator.terms);
            let facts = terms.all(facts);
            lemmas.push(terms.implies(self.conditions[node.index()], facts));
        }
        lemmas
    }
}

/// Projection would fix an input inside any other literal to one value, and need an edge for each.
fn linear_only(terms: &Terms, mut literals: Vec<Term>) -> Vec<Term> {
    literals.retain(|&literal| {
        let atom = if let &[inner] = terms.args(literal) { inner } else { literal };
        Comparison::of(terms, atom).is_some_and(|c| c.form.leaves().all(|leaf| terms.is_var(leaf)))
    });
    literals
}

/// Inequalities for widening to stop at: the system's own, signs, and orders between variables.
fn thresholds(generator: &Generator<'_>, pack: &[Term]) -> Vec<Vector> {
    let mut forms: Vec<Linear> =
        generator.survey.comparisons.iter().map(|c| c.form.clone()).collect();
    for (position, &var) in pack.iter().enumerate() {
        forms.push(Linear::leaf(var));
        let others = pack[..position].iter().map(|&other| Linear::leaf(other));
        forms.extend(others.map(|other| other.plus(&Linear::leaf(var), &Rational::NEG_ONE)));
    }
    let is_whole = pack.iter().all(|&var| generator.terms.sort(var) == Sort::Int);
    let mut thresholds = Vec::new();
    for bound in forms.iter().filter_map(|form| vector(form, pack)) {
        for sign in [1, -1] {
            for shift in if is_whole { -1..=1 } else { 0..=0 } {
                let mut threshold: Vector = bound.iter().map(|entry| entry * sign).collect();
                threshold[0] = threshold[0].saturating_add(shift).max(-i64::MAX);
                thresholds.push(threshold);
            }
        }
    }
    thresholds.sort_unstable();
    thresholds.dedup();
    thresholds
}

/// The vector that says `form <= 0`, if the form is over these variables and its numbers are small.
fn vector(form: &Linear, variables: &[Term]) -> Option<Vector> {
    let scale = -Rational::from(form.constant.denominator().clone());
    let entry = |number: &Rational| {
        i64::try_from((number * &scale).floor()).ok().filter(|&n| n != i64::MIN)
    };
    let mut vector = vec![0; variables.len() + 1];
    vector[0] = entry(&form.constant)?;
    for (leaf, weight) in &form.parts {
        vector[variables.iter().position(|var| var == leaf)? + 1] = entry(weight)?;
    }
    Some(vector)
}

fn form(vector: &[i64], variables: &[Term]) -> Linear {
    let start = Linear { parts: Vec::new(), constant: (-vector[0]).into() };
    (variables.iter().zip(&vector[1..]))
        .fold(start, |form, (&var, &weight)| form.plus(&Linear::leaf(var), &(-weight).into()))
}
