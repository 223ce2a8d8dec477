//! Sorts equations and solves them for their unknowns.
//!
//! A matching gives each unknown an equation. The strongly connected components of what then
//! depends on what are solved in turn: by reading a side off, or as a linear system.

mod linear;

use std::collections::BTreeSet;

use deferent_core::Term;
use petgraph::algo::{kosaraju_scc, maximum_matching};
use petgraph::graph::{DiGraph, NodeIndex, UnGraph};
use petgraph::visit::Dfs;
use rustc_hash::FxHashMap;

use super::limits::MAX_LOOP_EQUATIONS;
use super::model::{Equation, Fault};
use super::numbers::{Builder, Substitution};
use super::problems::{Outcome, Problems, Span, listing};

#[derive(Clone)]
pub(super) struct Unknown {
    pub var: Term,
    pub name: String,
    pub span: Span,
}

#[derive(Default)]
pub(super) struct Solution {
    /// Each unknown in terms of what is known.
    pub values: Substitution,
    /// The unknown of each equation.
    pub subjects: Vec<Term>,
    /// Where a coefficient can vanish at run time, by part.
    pub faults: Vec<(usize, Fault)>,
}

pub(super) fn solve(
    equations: &[Equation],
    unknowns: &[Unknown],
    terms: &mut Builder,
    problems: &mut Problems,
) -> Outcome<Solution> {
    let incidence = Incidence::new(equations, unknowns, terms);
    incidence.check_balance(problems)?;
    let subjects: Vec<usize> = incidence.unknown_of.iter().flatten().copied().collect();
    let mut solution = Solution {
        subjects: subjects.iter().map(|&unknown| unknowns[unknown].var).collect(),
        ..Solution::default()
    };
    let mut solved = Substitution::default();
    for block in kosaraju_scc(&incidence.dependencies()) {
        let rows: Vec<Equation> = block.iter().map(|node| equations[node.index()]).collect();
        let columns: Vec<&Unknown> =
            block.iter().map(|node| &unknowns[subjects[node.index()]]).collect();
        let vars: Vec<Term> = columns.iter().map(|unknown| unknown.var).collect();
        let (span, names) = (rows[0].span, || listing(columns.iter().map(|unknown| &unknown.name)));
        if rows.len() > MAX_LOOP_EQUATIONS {
            return Err(problems.error(
                span,
                format!(
                    "more than the limit of {MAX_LOOP_EQUATIONS} equations form one loop, over {}",
                    names()
                ),
            ));
        }
        let (values, singular) = match read_off(&rows, &vars, terms) {
            Some(value) => (vec![terms.replace(value, &mut solved)], Term::FALSE),
            None => linear::solve(&rows, &vars, &mut solved, terms).map_err(|why| {
                problems.error(span, format!("cannot solve for {}: {why}", names()))
            })?,
        };
        if singular == Term::TRUE {
            return Err(problems
                .error(span, format!("the equations for {} have no single solution", names())));
        }
        let what = "equations with no single solution";
        solution.faults.extend(
            (singular != Term::FALSE).then_some((rows[0].part, Fault::new(what, span, singular))),
        );
        solved.extend(vars.iter().copied().zip(values.iter().copied()));
        solution.values.extend(vars.into_iter().zip(values));
    }
    Ok(solution)
}

/// Equations that are one too many for the unknowns that they mention, with those unknowns.
pub(super) fn overdetermined_part(
    equations: &[Equation],
    unknowns: &[Unknown],
    terms: &Builder,
) -> Option<(Vec<Equation>, Vec<Unknown>)> {
    let incidence = Incidence::new(equations, unknowns, terms);
    let spare = incidence.unknown_of.iter().position(Option::is_none)?;
    let fixed = incidence.reached(&incidence.dependencies(), std::iter::once(spare));
    let matched = fixed.iter().filter_map(|&unknown| incidence.equation_of[unknown]);
    let part = std::iter::once(spare).chain(matched).map(|equation| equations[equation]);
    Some((part.collect(), fixed.iter().map(|&unknown| unknowns[unknown].clone()).collect()))
}

/// The other side, if the only unknown stands alone on one.
fn read_off(rows: &[Equation], vars: &[Term], terms: &Builder) -> Option<Term> {
    let (&[Equation { left, right, .. }], &[var]) = (rows, vars) else { return None };
    let other = [(left, right), (right, left)].into_iter().find(|(side, _)| *side == var)?.1;
    (!terms.vars_of([other]).contains(&var)).then_some(other)
}

struct Incidence<'a> {
    equations: &'a [Equation],
    unknowns: &'a [Unknown],
    /// The unknowns that each equation mentions.
    mentions: Vec<Vec<usize>>,
    unknown_of: Vec<Option<usize>>,
    equation_of: Vec<Option<usize>>,
}

impl<'a> Incidence<'a> {
    fn new(equations: &'a [Equation], unknowns: &'a [Unknown], terms: &Builder) -> Self {
        let positions: FxHashMap<Term, usize> =
            unknowns.iter().map(|unknown| unknown.var).zip(0..).collect();
        let mentioned = |equation: &Equation| {
            terms
                .vars_of([equation.left, equation.right])
                .iter()
                .filter_map(|var| positions.get(var).copied())
                .collect()
        };
        let mentions: Vec<Vec<usize>> = equations.iter().map(mentioned).collect();
        let count = equations.len();
        let mut graph = UnGraph::<(), ()>::default();
        (0..count + unknowns.len()).for_each(|_| _ = graph.add_node(()));
        for (equation, mentioned) in mentions.iter().enumerate() {
            graph.extend_with_edges(
                mentioned.iter().map(|unknown| (equation as u32, (count + unknown) as u32)),
            );
        }
        let matching = maximum_matching(&graph);
        let mate = |node: usize| matching.mate(NodeIndex::new(node)).map(NodeIndex::index);
        let unknown_of =
            (0..count).map(|equation| mate(equation).map(|node| node - count)).collect();
        let equation_of = (0..unknowns.len()).map(|unknown| mate(count + unknown)).collect();
        Incidence { equations, unknowns, mentions, unknown_of, equation_of }
    }

    /// Each equation points to those that are matched with the unknowns that it mentions.
    fn dependencies(&self) -> DiGraph<(), ()> {
        let mut graph = DiGraph::new();
        self.equations.iter().for_each(|_| _ = graph.add_node(()));
        for (equation, mentioned) in self.mentions.iter().enumerate() {
            let needed = mentioned.iter().filter_map(|&unknown| self.equation_of[unknown]);
            graph.extend_with_edges(needed.map(|other| (equation as u32, other as u32)));
        }
        graph
    }

    /// Names the under- and over-determined parts, after Dulmage and Mendelsohn.
    fn check_balance(&self, problems: &mut Problems) -> Outcome<()> {
        let mut graph = self.dependencies();
        let names = |unknowns: BTreeSet<usize>| {
            listing(unknowns.into_iter().map(|unknown| &self.unknowns[unknown].name))
        };
        let spare: Vec<usize> = (0..self.equations.len())
            .filter(|&equation| self.unknown_of[equation].is_none())
            .collect();
        if let Some(&first) = spare.first() {
            let fixed = self.reached(&graph, spare.iter().copied());
            let message = match fixed.is_empty() {
                true => "the equations are over-determined: this one has no unknown, \
                     since parameters, inputs, variables under `der` and those that a \
                     handler sets are known"
                    .to_owned(),
                false => format!(
                    "the equations are over-determined: {} too many for {}",
                    spare.len(),
                    names(fixed)
                ),
            };
            problems.error(self.equations[first].span, message);
        }
        let loose: BTreeSet<usize> = (0..self.unknowns.len())
            .filter(|&unknown| self.equation_of[unknown].is_none())
            .collect();
        if let Some(&first) = loose.first() {
            graph.reverse();
            let users = (0..self.equations.len()).filter(|&equation| {
                self.mentions[equation].iter().any(|unknown| loose.contains(unknown))
            });
            let undetermined = &self.reached(&graph, users) | &loose;
            problems.error(
                self.unknowns[first].span,
                format!(
                    "the equations are under-determined: {} too few for {}",
                    loose.len(),
                    names(undetermined)
                ),
            );
        }
        problems.check()
    }

    /// The unknowns of the equations that can be reached from `starts`.
    fn reached(
        &self,
        graph: &DiGraph<(), ()>,
        starts: impl Iterator<Item = usize>,
    ) -> BTreeSet<usize> {
        let mut search = Dfs::empty(graph);
        search.stack.extend(starts.map(NodeIndex::new));
        std::iter::from_fn(|| search.next(graph))
            .filter_map(|equation| self.unknown_of[equation.index()])
            .collect()
    }
}
