//! Writes a program as a system whose updates are functions of the state and a few choices.

use std::collections::BTreeMap;

use deferent_core::{Sort, System, Term, Terms, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::program::Program;
use super::solve::atom_of;

/// How a system stands for a program.
pub struct Encoding {
    /// The variable that holds the location, if more than one is left.
    pub counter: Option<Term>,
    /// Its value in each location that is left.
    pub labels: BTreeMap<usize, Term>,
    /// The inputs that choose between edges.
    pub choices: Vec<Term>,
    /// For each edge, that it is taken.
    pub is_taken: Vec<Term>,
    /// For each edge, the values of the choices that lead to it.
    pub chosen_by: Vec<Vec<(Term, Term)>>,
    /// For each edge from the start, the free inputs that a variable has taken the place of.
    pub aliases: Vec<Vec<(Term, Term)>>,
}

/// The new system has the properties of `original`.
pub fn encode(
    program: &mut Program,
    is_live: &[Vec<bool>],
    original: &System,
) -> (System, Encoding) {
    let outgoing = program.edges_by(|edge| edge.from);
    let mut encoding = Encoding::new(program, &outgoing);
    let mut system = System::new(&original.name);
    (system.numbers, system.properties) = (original.numbers, original.properties.clone());

    let (mut moves, mut failures) = (Vec::new(), Vec::new());
    for (location, label) in encoding.labels.clone() {
        let is_here = encoding.counter.map_or(Term::TRUE, |at| program.terms.eq(at, label));
        let (steps, failing): (Vec<usize>, Vec<usize>) =
            outgoing[location].iter().partition(|&&edge| program.edges[edge].to.is_some());
        moves.extend(encoding.decide(program, steps, is_here));
        for edge in failing {
            let guard = program.terms.all(program.edges[edge].guard.iter().copied());
            encoding.is_taken[edge] = program.terms.and(is_here, guard);
            failures.push(encoding.is_taken[edge]);
        }
    }
    system.properties[0].bad = program.terms.any(failures);
    let can_move = program.terms.any(moves.iter().map(|&(edge, _)| encoding.is_taken[edge]));
    system.guards.extend((can_move != Term::TRUE).then_some(can_move));

    // Each variable of the new system, with the value that each edge gives it.
    let mut columns: Vec<(Term, Vec<Term>)> = Vec::new();
    if let Some(counter) = encoding.counter {
        let targets = program.edges.iter().map(|e| e.to.map_or(counter, |to| encoding.labels[&to]));
        columns.push((counter, targets.collect()));
    }
    for (position, &var) in program.variables.iter().enumerate() {
        if encoding.labels.keys().any(|&location| is_live[location][position]) {
            let values = program.edges.iter().map(|e| *e.updates.get(position).unwrap_or(&var));
            columns.push((var, values.collect()));
        }
    }
    for (var, values) in &columns {
        let cases = moves.iter().map(|&(edge, is_selected)| (is_selected, values[edge]));
        system.add_state(*var, None, select(&mut program.terms, cases).unwrap_or(*var));
    }
    encoding.start(program, &columns, &mut system);

    program.terms.freeze();
    system.terms = program.terms.clone();
    let states: FxHashSet<Term> = columns.iter().map(|column| column.0).collect();
    let mut inputs = system.terms.vars_of(system.roots());
    inputs.retain(|var| !states.contains(var));
    inputs.into_iter().for_each(|var| system.declare_input(var));
    (system, encoding)
}

impl Encoding {
    fn new(program: &mut Program, outgoing: &[Vec<usize>]) -> Encoding {
        let terms = &mut program.terms;
        let left: Vec<usize> = (0..outgoing.len()).filter(|&at| !outgoing[at].is_empty()).collect();
        let mut labels: BTreeMap<usize, Term> = left.iter().map(|&at| (at, Term::TRUE)).collect();
        let mut counter = None;
        if left.len() > 1 {
            let id = terms.declare_enum(left.iter().map(|location| format!("l{location}")));
            counter = Some(terms.var("@location", Sort::Enum(id)));
            for (label, position) in labels.values_mut().zip(0..) {
                *label = terms.constant(Value::Enum(id, position));
            }
        }
        let count = program.edges.len();
        Encoding {
            counter,
            labels,
            choices: Vec::new(),
            is_taken: vec![Term::FALSE; count],
            chosen_by: vec![Vec::new(); count],
            aliases: vec![Vec::new(); count],
        }
    }

    /// Gives each of `edges` a condition under which it alone is selected. A decision tree tells
    /// them apart by their own tests where it can, and by a free choice elsewhere.
    fn decide(
        &mut self,
        program: &mut Program,
        edges: Vec<usize>,
        is_here: Term,
    ) -> Vec<(usize, Term)> {
        let mut selected = Vec::new();
        let mut pending = vec![(edges, is_here, Vec::new())];
        while let Some((mut edges, condition, choices)) = pending.pop() {
            if edges.len() <= 1 {
                for edge in edges {
                    let guard = program.terms.all(program.edges[edge].guard.iter().copied());
                    self.is_taken[edge] = program.terms.and(condition, guard);
                    self.chosen_by[edge].clone_from(&choices);
                    selected.push((edge, condition));
                }
                continue;
            }
            let (test, others, is_choice) = match common_test(program, &edges) {
                Some(test) => {
                    let fails = |edge: &mut usize| !program.edges[*edge].guard.contains(&test);
                    (test, edges.extract_if(.., fails).collect(), false)
                }
                None => {
                    if choices.len() == self.choices.len() {
                        self.choices.push(program.terms.var("@choice", Sort::Bool));
                    }
                    (self.choices[choices.len()], edges.split_off(edges.len() / 2), true)
                }
            };
            for (edges, truth) in [(edges, true), (others, false)] {
                let outcome = program.terms.eq(test, truth.into());
                let mut choices = choices.clone();
                choices.extend(is_choice.then_some((test, truth.into())));
                pending.push((edges, program.terms.and(condition, outcome), choices));
            }
        }
        selected
    }

    /// States the edges from the start as first values where they agree, and else as a condition.
    fn start(&mut self, program: &mut Program, columns: &[(Term, Vec<Term>)], system: &mut System) {
        let Program { terms, edges, .. } = program;
        let mut entries: Vec<(usize, Vec<Term>, Vec<Term>)> = Vec::new();
        for (position, edge) in edges.iter().enumerate().filter(|entry| entry.1.from.is_none()) {
            let mut aliases = FxHashMap::default();
            for (var, values) in columns.iter().filter(|column| terms.is_var(column.1[position])) {
                aliases.entry(values[position]).or_insert(*var);
            }
            self.aliases[position] = aliases.iter().map(|(&input, &var)| (input, var)).collect();
            let values: Vec<Term> = columns.iter().map(|column| column.1[position]).collect();
            let values = terms.substitute(&values, &mut aliases);
            entries.push((position, terms.substitute(&edge.guard, &mut aliases), values));
        }
        for (column, state) in system.states.iter_mut().enumerate() {
            let first = entries.first().map(|entry| entry.2[column]);
            if first != Some(state.var) && entries.iter().all(|e| Some(e.2[column]) == first) {
                state.init = first;
                continue;
            }
            for (_, guard, values) in &mut entries {
                guard.push(terms.eq(state.var, values[column]));
            }
        }
        for (position, guard, _) in &entries {
            self.is_taken[*position] = terms.all(guard.iter().copied());
        }
        let starts = terms.any(entries.iter().map(|entry| self.is_taken[entry.0]));
        system.initial.extend((starts != Term::TRUE).then_some(starts));
    }
}

/// An atom that the guard of each edge has as a conjunct, some as it is and some negated.
fn common_test(program: &Program, edges: &[usize]) -> Option<Term> {
    let mut counts: BTreeMap<Term, [usize; 2]> = BTreeMap::new();
    for &conjunct in edges.iter().flat_map(|&edge| &program.edges[edge].guard) {
        let (atom, truth) = atom_of(&program.terms, conjunct);
        counts.entry(atom).or_default()[usize::from(truth)] += 1;
    }
    let is_state_test = |atom: Term| {
        program.terms.vars_of([atom]).iter().all(|var| program.positions.contains_key(var))
    };
    let splits = |&(atom, [no, yes]): &(Term, [usize; 2])| {
        no > 0 && yes > 0 && no + yes == edges.len() && is_state_test(atom)
    };
    counts.into_iter().find(splits).map(|found| found.0)
}

/// The value of the one case whose condition holds. The commonest value needs no test.
fn select(terms: &mut Terms, cases: impl Iterator<Item = (Term, Term)>) -> Option<Term> {
    let mut groups: BTreeMap<Term, Vec<Term>> = BTreeMap::new();
    cases.for_each(|(condition, value)| groups.entry(value).or_default().push(condition));
    let commonest = *groups.iter().max_by_key(|group| group.1.len())?.0;
    groups.remove(&commonest);
    Some(groups.into_iter().fold(commonest, |otherwise, (value, conditions)| {
        let condition = terms.any(conditions);
        terms.ite(condition, value, otherwise)
    }))
}
