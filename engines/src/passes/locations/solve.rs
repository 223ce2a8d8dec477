//! Turns a relation into guarded assignments: it solves equations for inputs, and splits the
//! disjunctions that hide such equations.

use std::sync::Arc;

use deferent_core::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{Edge, substitute_each, variables_in};

/// The cases into which one relation is split for the sake of its inputs.
const MAX_CASES: usize = 24;
/// The terms that one round over a program may visit.
pub const EFFORT: usize = 6_000_000;
/// How deep in a sum an input is looked for.
const MAX_NESTING: usize = 12;

pub struct EdgeSolver<'a> {
    pub terms: &'a mut Terms,
    /// The state variables. Every other variable is an input.
    pub states: &'a FxHashMap<Term, usize>,
    /// Terms visited so far.
    pub effort: usize,
    /// From this effort on, edges are left as they are.
    most_effort: usize,
}

impl<'a> EdgeSolver<'a> {
    pub fn new(
        terms: &'a mut Terms,
        states: &'a FxHashMap<Term, usize>,
        most_effort: usize,
    ) -> EdgeSolver<'a> {
        EdgeSolver { terms, states, effort: 0, most_effort }
    }

    pub fn is_exhausted(&self) -> bool {
        self.effort > self.most_effort
    }

    /// Edges that together take the same steps as `edge`, with as few free inputs as is cheap.
    pub fn cases(&mut self, edge: Edge) -> Vec<Edge> {
        let Some(edge) = self.solve(edge) else { return Vec::new() };
        let Some((choice, inputs)) = self.widest_choice(&edge) else { return vec![edge] };
        let covers_most = 2 * inputs > self.inputs_of(edge.roots()).len();
        let parts = self.split(&edge, choice);
        // A disjunction of the model's own transitions is always worth splitting.
        if covers_most && inputs > 2 && self.alternatives(choice).len() > 2 {
            let whole = |part: Edge| self.split_fully(vec![part.clone()]).unwrap_or(vec![part]);
            return parts.into_iter().flat_map(whole).collect();
        }
        self.split_fully(parts).unwrap_or(vec![edge])
    }

    /// Splits until no disjunction reads an input, unless that makes too many cases.
    fn split_fully(&mut self, mut pending: Vec<Edge>) -> Option<Vec<Edge>> {
        let mut done = Vec::new();
        while let Some(edge) = pending.pop() {
            match self.widest_choice(&edge) {
                Some((choice, _)) => pending.extend(self.split(&edge, choice)),
                None => done.push(edge),
            }
            if done.len() + pending.len() > MAX_CASES {
                return None;
            }
        }
        Some(done)
    }

    fn split(&mut self, edge: &Edge, choice: Term) -> Vec<Edge> {
        let mut alternatives = self.alternatives(choice);
        alternatives.sort_by_key(|&alternative| !is_literal(self.terms, alternative));
        let mut rest = edge.clone();
        rest.guard.retain(|&conjunct| conjunct != choice);
        let mut parts = Vec::new();
        for alternative in alternatives {
            if self.is_exhausted() {
                return vec![edge.clone()];
            }
            let mut part = rest.clone();
            part.guard.push(alternative);
            parts.extend(self.solve(part));
            if is_literal(self.terms, alternative) {
                rest.guard.push(self.terms.not(alternative));
            }
        }
        parts
    }

    /// The disjunction in the guard that reads the most inputs, and their number.
    fn widest_choice(&mut self, edge: &Edge) -> Option<(Term, usize)> {
        let mut widest = None;
        for &conjunct in &edge.guard {
            if self.is_exhausted() {
                return None;
            }
            if !is_literal(self.terms, conjunct) && self.alternatives(conjunct).len() > 1 {
                let inputs = self.inputs_of([conjunct]).len();
                if inputs > widest.map_or(0, |(_, most)| most) {
                    widest = Some((conjunct, inputs));
                }
            }
        }
        widest
    }

    fn alternatives(&mut self, condition: Term) -> Vec<Term> {
        if let (Op::Ite, &[test, then, otherwise]) =
            (self.terms.op(condition), self.terms.args(condition))
        {
            let unless = self.terms.not(test);
            return vec![self.terms.and(test, then), self.terms.and(unless, otherwise)];
        }
        operands(self.terms, Op::Or, &[condition])
    }

    fn inputs_of(&mut self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let (mut found, visited) = variables_in(self.terms, roots);
        self.effort += visited;
        found.retain(|&term| self.is_input(term));
        found.sort_unstable();
        found.dedup();
        found
    }

    fn is_input(&self, term: Term) -> bool {
        self.terms.is_var(term) && !self.states.contains_key(&term)
    }

    /// Replaces the inputs that the guard defines. Gives `None` if the guard is seen to be false.
    pub fn solve(&mut self, mut edge: Edge) -> Option<Edge> {
        loop {
            edge = self.propagate(edge)?;
            let definitions = self.definitions(&edge.guard);
            if definitions.is_empty() {
                return Some(edge);
            }
            // An equation need not fold to true when its own solution is put in.
            let used: FxHashSet<Term> = definitions.iter().map(|found| found.0).collect();
            edge.guard.retain(|conjunct| !used.contains(conjunct));
            self.define(&mut edge, definitions.into_iter().map(|found| found.1).collect());
        }
    }

    fn define(&mut self, edge: &mut Edge, definitions: Vec<(Term, Term)>) {
        let mut replacements = definitions.iter().copied().collect();
        edge.substitute(self.terms, &mut replacements);
        self.effort += replacements.len();
        Arc::make_mut(&mut edge.steps[0]).extend(definitions);
    }

    /// Flattens the guard, and simplifies the rest of the edge by its literals.
    pub fn propagate(&mut self, mut edge: Edge) -> Option<Edge> {
        loop {
            let conjuncts = operands(self.terms, Op::And, &edge.guard);
            let (literals, compound): (Vec<Term>, Vec<Term>) =
                conjuncts.into_iter().partition(|&conjunct| is_literal(self.terms, conjunct));
            let mut known = FxHashMap::from_iter([(Term::FALSE, Term::FALSE)]);
            for &literal in &literals {
                let (atom, truth) = atom_of(self.terms, literal);
                if *known.entry(atom).or_insert(truth.into()) != truth.into() {
                    return None;
                }
            }
            let simpler = self.terms.substitute(&compound, &mut known);
            substitute_each(self.terms, &mut edge.updates, &mut known);
            self.effort += known.len() + edge.updates.len();
            let is_stable = simpler == compound;
            edge.guard = [literals, simpler].concat();
            if is_stable {
                return Some(edge);
            }
        }
    }

    /// Conjuncts, each with the input and value that it defines. No value reads one of the inputs.
    fn definitions(&mut self, guard: &[Term]) -> Vec<(Term, (Term, Term))> {
        let (mut defined, mut read) = (FxHashSet::default(), FxHashSet::default());
        let mut found = Vec::new();
        for &conjunct in guard {
            if self.is_exhausted() {
                break;
            }
            let (atom, truth) = atom_of(self.terms, conjunct);
            let solution = match (self.terms.op(atom), self.terms.args(atom)) {
                (Op::Var(_), _) if self.is_input(atom) => Some((atom, truth.into())),
                (op @ (Op::Eq | Op::Xor), &[a, b]) if truth == (op == Op::Eq) => self.equate(a, b),
                (Op::Eq | Op::Xor, &[a, b]) if self.terms.sort(a) == Sort::Bool => {
                    let opposite = self.equate(a, b);
                    opposite.map(|(input, value)| (input, self.terms.not(value)))
                }
                _ => None,
            };
            let Some((input, value)) = solution else { continue };
            if defined.contains(&input) || read.contains(&input) {
                continue;
            }
            let sources = self.inputs_of([value]);
            if sources.iter().all(|source| *source != input && !defined.contains(source)) {
                defined.insert(input);
                read.extend(sources);
                found.push((conjunct, (input, value)));
            }
        }
        found
    }

    /// An input, and the value that makes the two sides equal.
    fn equate(&mut self, left: Term, right: Term) -> Option<(Term, Term)> {
        // The least nested input gives the simplest value.
        let sides = [(left, right), (right, left)].into_iter();
        let (route, side, other) = sides
            .filter_map(|(side, other)| Some((self.route(side, MAX_NESTING)?, side, other)))
            .min_by_key(|entry| entry.0.len())?;
        Some(self.isolate(side, other, &route))
    }

    /// The argument positions, innermost first, that lead from `term` through sums to an input.
    fn route(&self, term: Term, depth: usize) -> Option<Vec<usize>> {
        if self.is_input(term) {
            return Some(Vec::new());
        }
        let terms = &*self.terms;
        let is_minus_one = |factor: Term| {
            terms.value(factor).and_then(|value| value.to_rational()).is_some_and(|n| (-n).is_one())
        };
        let invertible = match (terms.op(term), terms.args(term)) {
            _ if depth == 0 || terms.sort(term) == Sort::Float64 => 0,
            (Op::Add | Op::Sub, _) => 2,
            (Op::Neg, _) => 1,
            (Op::Mul, &[_, factor]) if is_minus_one(factor) => 1,
            _ => 0,
        };
        (0..invertible).find_map(|position| {
            let mut route = self.route(terms.args(term)[position], depth - 1)?;
            route.push(position);
            Some(route)
        })
    }

    fn isolate(&mut self, mut side: Term, mut value: Term, route: &[usize]) -> (Term, Term) {
        for &position in route.iter().rev() {
            let arguments = self.terms.args(side).to_vec();
            value = match (self.terms.op(side), position) {
                (Op::Add, _) => self.terms.sub(value, arguments[1 - position]),
                (Op::Sub, 0) => self.terms.add(value, arguments[1]),
                (Op::Sub, _) => self.terms.sub(arguments[0], value),
                _ => self.terms.neg(value),
            };
            side = arguments[position];
        }
        (side, value)
    }

    /// Drops each comparison that an input can always meet, because nothing else reads that input.
    pub fn drop_free_tests(&mut self, edge: &mut Edge) {
        if self.is_exhausted() || self.inputs_of(edge.guard.iter().copied()).is_empty() {
            return;
        }
        let mut readers: FxHashMap<Term, usize> = FxHashMap::default();
        let parts = edge.guard.iter().map(std::slice::from_ref).chain([&edge.updates[..]]);
        for part in parts {
            for input in self.inputs_of(part.iter().copied()) {
                *readers.entry(input).or_default() += 1;
            }
        }
        for conjunct in std::mem::take(&mut edge.guard) {
            match self.witness(conjunct) {
                Some((input, value))
                    if readers[&input] == 1 && !self.inputs_of([value]).contains(&input) =>
                {
                    Arc::make_mut(&mut edge.steps[0]).push((input, value));
                }
                _ => edge.guard.push(conjunct),
            }
        }
    }

    /// An input, and a value for it that makes an inequality true.
    fn witness(&mut self, literal: Term) -> Option<(Term, Term)> {
        let (atom, truth) = atom_of(self.terms, literal);
        let &[left, right] = self.terms.args(atom) else { return None };
        let sort = self.terms.sort(left);
        let excess = match (self.terms.op(atom), sort, truth) {
            (Op::Eq, Sort::Int | Sort::Real | Sort::BitVec(_), false) => 1,
            (Op::Le | Op::Lt, Sort::Int | Sort::Real, true) => -1,
            (Op::Le | Op::Lt, Sort::Int | Sort::Real, false) => 1,
            _ => return None,
        };
        let excess = self.terms.number(sort, excess);
        let shifted = self.terms.add(right, excess);
        self.equate(left, shifted)
    }
}

/// The term under a negation, and whether there is none.
pub fn atom_of(terms: &Terms, literal: Term) -> (Term, bool) {
    match (terms.op(literal), terms.args(literal)) {
        (Op::Not, &[atom]) => (atom, false),
        _ => (literal, true),
    }
}

fn is_literal(terms: &Terms, condition: Term) -> bool {
    let atom = atom_of(terms, condition).0;
    terms.args(atom).first().is_none_or(|&first| terms.sort(first) != Sort::Bool)
}

/// The conjuncts (for `And`) or disjuncts (for `Or`) of `roots`, looking through negations.
pub fn operands(terms: &mut Terms, op: Op, roots: &[Term]) -> Vec<Term> {
    let (dual, neutral) = if op == Op::And { (Op::Or, Term::TRUE) } else { (Op::And, Term::FALSE) };
    let mut pending: Vec<Term> = roots.iter().rev().copied().collect();
    let (mut seen, mut found) = (FxHashSet::from_iter([neutral]), Vec::new());
    while let Some(term) = pending.pop() {
        match (terms.op(term), terms.args(term)) {
            _ if !seen.insert(term) => {}
            (same, &[a, b]) if same == op => pending.extend([b, a]),
            (Op::Not, &[inner]) if terms.op(inner) == dual => {
                let (a, b) = (terms.args(inner)[0], terms.args(inner)[1]);
                pending.extend([terms.not(b), terms.not(a)]);
            }
            _ => found.push(term),
        }
    }
    found
}
