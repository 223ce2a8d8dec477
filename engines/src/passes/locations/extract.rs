//! Finds the control-flow graph of a system, by following the values of its control variables.

use std::sync::Arc;

use deferent_core::{Op, Sort, System, Term, Terms, Value};
use deferent_solvers::smt::initial_conditions;
use rustc_hash::FxHashMap;

use super::program::{Edge, Program};
use super::solve::{EdgeSolver, atom_of, operands};

const MAX_LOCATIONS: usize = 1000;
const MAX_EDGES: usize = 4000;

/// One disjunct of a relation, with the control values that it plainly asks for.
struct Case {
    condition: Term,
    needs: Vec<(Term, Term)>,
}

struct Explorer<'a> {
    solver: EdgeSolver<'a>,
    control: &'a [Term],
    /// The values of the control variables in each location.
    locations: Vec<Vec<Term>>,
    numbers: FxHashMap<Vec<Term>, usize>,
    edges: Vec<Edge>,
}

/// The program with a location for each value of `control` that runs may reach, unless it is too
/// large or takes `most_effort`. Beside it stands, for each state variable, the input that holds its first value.
pub fn extract(
    system: &System,
    control: &[Term],
    most_effort: usize,
) -> Option<(Program, Vec<Term>)> {
    let mut terms = system.terms.clone();
    let variables: Vec<Term> = system.states.iter().map(|state| state.var).collect();
    let positions: FxHashMap<Term, usize> = variables.iter().copied().zip(0..).collect();
    let mut first_value = |&var: &Term| {
        terms.var(&format!("{}@start", system.terms.name(var)), system.terms.sort(var))
    };
    let starts: Vec<Term> = variables.iter().map(&mut first_value).collect();
    let initial = initial_conditions(system, &mut terms);
    let initial = terms
        .substitute(&initial, &mut variables.iter().copied().zip(starts.iter().copied()).collect());
    let [entries, steps, failures] = [&initial, &system.guards, &vec![system.properties[0].bad]]
        .map(|conditions| disjuncts(&mut terms, conditions, control));
    let nexts: Vec<Term> = system.states.iter().map(|state| state.next).collect();

    let mut explorer = Explorer {
        solver: EdgeSolver::new(&mut terms, &positions, most_effort),
        control,
        locations: Vec::new(),
        numbers: FxHashMap::default(),
        edges: Vec::new(),
    };
    explorer.follow(None, &entries, Some(&starts))?;
    let mut explored = 0;
    while explored < explorer.locations.len() {
        explorer.follow(Some(explored), &steps, Some(&nexts))?;
        explorer.follow(Some(explored), &failures, None)?;
        explored += 1;
    }
    let Explorer { locations, edges, .. } = explorer;
    let conditions = locations.iter().map(|values| {
        let equations: Vec<Term> =
            control.iter().zip(values).map(|(&var, &value)| terms.eq(var, value)).collect();
        terms.all(equations)
    });
    let conditions = conditions.collect();
    Some((Program { terms, variables, positions, conditions, edges }, starts))
}

/// A lone condition is taken apart here, so that each location only looks at its own cases.
fn disjuncts(terms: &mut Terms, conditions: &[Term], control: &[Term]) -> Vec<Case> {
    let whole = terms.all(conditions.iter().copied());
    let is_about_control = |(var, _): &(Term, Term)| control.contains(var);
    let cases = operands(terms, Op::Or, &[whole]).into_iter().map(|condition| {
        let conjuncts = operands(terms, Op::And, &[condition]).into_iter();
        let needs = conjuncts.filter_map(|conjunct| fixed_value(terms, conjunct));
        Case { condition, needs: needs.filter(is_about_control).collect() }
    });
    cases.collect()
}

/// The variable and the constant, if `literal` says just that they are equal.
pub fn fixed_value(terms: &Terms, literal: Term) -> Option<(Term, Term)> {
    let (atom, truth) = atom_of(terms, literal);
    match (terms.op(atom), terms.args(atom)) {
        (Op::Var(_), _) => Some((atom, truth.into())),
        (Op::Eq, &[var, value]) if truth && terms.is_var(var) && terms.value(value).is_some() => {
            Some((var, value))
        }
        _ => None,
    }
}

impl Explorer<'_> {
    /// Adds the edges that `cases` give out of a location. Without `updates` they are failures.
    fn follow(
        &mut self,
        from: Option<usize>,
        cases: &[Case],
        updates: Option<&[Term]>,
    ) -> Option<()> {
        let values = from.map_or(&[][..], |location| &self.locations[location]);
        let mut known: FxHashMap<Term, Term> =
            self.control.iter().copied().zip(values.iter().copied()).collect();
        for case in cases {
            if case.needs.iter().any(|(var, value)| known.get(var).is_some_and(|is| is != value)) {
                continue;
            }
            let mut edge = Edge {
                from,
                to: None,
                guard: vec![case.condition],
                updates: updates.unwrap_or_default().to_vec(),
                steps: vec![Arc::default()],
            };
            edge.substitute(self.solver.terms, &mut known);
            let mut pending = self.solver.cases(edge);
            while let Some(edge) = pending.pop() {
                match updates {
                    Some(_) => pending.extend(self.arrive(edge)),
                    None => self.edges.push(edge),
                }
                if self.locations.len() > MAX_LOCATIONS
                    || self.edges.len() > MAX_EDGES
                    || self.solver.is_exhausted()
                {
                    return None;
                }
            }
        }
        self.solver.effort += known.len();
        (!self.solver.is_exhausted()).then_some(())
    }

    /// Adds the edge if it has one target. Otherwise gives its cases by one more control variable.
    fn arrive(&mut self, mut edge: Edge) -> Vec<Edge> {
        let positions = self.control.iter().map(|var| self.solver.states[var]);
        let is_open = |&position: &usize| self.solver.terms.value(edge.updates[position]).is_none();
        let Some(open) = positions.clone().find(is_open) else {
            let values: Vec<Term> = positions.map(|position| edge.updates[position]).collect();
            edge.to = Some(*self.numbers.entry(values).or_insert_with_key(|values| {
                self.locations.push(values.clone());
                self.locations.len() - 1
            }));
            self.edges.push(edge);
            return Vec::new();
        };
        let next = edge.updates[open];
        let values = match self.solver.terms.sort(next) {
            Sort::Enum(id) => {
                let count = self.solver.terms.variants(id).len() as u32;
                (0..count).map(|position| Value::Enum(id, position)).collect()
            }
            _ => vec![Value::Bool(false), Value::Bool(true)],
        };
        let mut cases = Vec::new();
        for value in values {
            let (mut case, value) = (edge.clone(), self.solver.terms.constant(value));
            case.guard.push(self.solver.terms.eq(next, value));
            case.updates[open] = value;
            cases.extend(self.solver.cases(case));
        }
        cases
    }
}
