//! Linear constrained Horn clauses, as CHC-COMP writes them.
//!
//! A state is one true atom: `predicate` says which, and the other variables are its arguments.
//! Facts start a run, rules are its steps, and the property is that no query fires.

use deferent_core::{Diagnostic, Op, Property, PropertyKind, Sort, System, Term, Terms};
use rustc_hash::FxHashMap;

use super::reader::{Atom, Reader};
use super::relation::{Relation, conjuncts};
use super::syntax::{Node, Script};

/// `body` and `condition` imply `head`. Without a head they must never hold together.
struct Clause {
    variables: Vec<Term>,
    body: Option<Atom>,
    condition: Term,
    head: Option<Atom>,
}

pub fn read(script: &Script<'_>) -> Result<System, Diagnostic> {
    let mut reader = Reader::new(script);
    let mut clauses = Vec::new();
    for command in &script.commands {
        match script.call(command) {
            Some(("declare-fun", [name, sorts, result])) => {
                if reader.sort(result)? != Sort::Bool {
                    return Err(
                        script.error(result, "Horn clauses declare only Boolean predicates")
                    );
                }
                reader.declare_predicate(name, sorts)?;
            }
            Some(("assert", [formula])) => clauses.push(clause(&mut reader, formula)?),
            _ => reader.common_command(command)?,
        }
    }
    let mut system = reader.theory.system;
    let mut layout = Layout::new(&mut system.terms, &reader.predicates, &clauses);
    // One formula each for facts, rules and queries.
    let mut cases = [Term::FALSE; 3];
    for clause in &clauses {
        let role = match (&clause.body, &clause.head) {
            (None, Some(_)) => 0,
            (Some(_), Some(_)) => 1,
            (_, None) => 2,
        };
        let case = layout.formula(&mut system.terms, clause, role);
        cases[role] = system.terms.or(cases[role], case);
    }
    let [facts, rules, queries] = cases;
    let mut relation = layout.relation;
    relation.initial.push(system.terms.or(facts, layout.is_idle));
    relation.transition.push(rules);
    relation.add_to(&mut system);
    system.properties.push(Property::new("queries", PropertyKind::Invariant, queries));
    Ok(system)
}

fn clause<'s>(reader: &mut Reader<'s>, formula: &'s Node<'s>) -> Result<Clause, Diagnostic> {
    let script = reader.script;
    let (mut bound, mut matrix, mut is_negated) = (Vec::new(), formula, false);
    loop {
        match script.call(matrix) {
            Some(("!", [inner, ..])) => matrix = inner,
            Some(("not", [inner])) => (matrix, is_negated) = (inner, !is_negated),
            Some((binder, [list, inner]))
                if binder == if is_negated { "exists" } else { "forall" } =>
            {
                bound.extend(script.pairs(list)?);
                matrix = inner;
            }
            _ => break,
        }
    }
    let variables = reader.bind_placeholders(&bound)?;
    let term = reader.term(matrix, Sort::Bool)?;
    bound.iter().for_each(|binding| reader.unbind(binding.0));
    let terms = &mut reader.theory.system.terms;
    let violation = if is_negated { term } else { terms.not(term) };
    let mut clause = Clause { variables, body: None, condition: Term::TRUE, head: None };
    for part in conjuncts(terms, &[violation]) {
        let is_head = terms.op(part) == Op::Not;
        let Some(atom) = reader.atoms.get(if is_head { &terms.args(part)[0] } else { &part })
        else {
            clause.condition = terms.and(clause.condition, part);
            continue;
        };
        let (slot, message) = match is_head {
            true => (&mut clause.head, "this clause has two heads, so it is not a Horn clause"),
            false => (&mut clause.body, "this clause is not linear: its body has two predicates"),
        };
        if slot.replace(atom.clone()).is_some() {
            return Err(script.error(formula, message));
        }
    }
    let arguments = clause.body.iter().chain(&clause.head).flat_map(|atom| atom.arguments.clone());
    if terms
        .vars_of(arguments.chain([clause.condition]))
        .iter()
        .any(|v| reader.atoms.contains_key(v))
    {
        let message = "a predicate may only be the head of a clause or a conjunct of its body";
        return Err(script.error(formula, message));
    }
    Ok(clause)
}

/// Which variables hold the arguments of each predicate. Predicates share them, sort by sort.
struct Layout {
    relation: Relation,
    arguments: Vec<Vec<[Term; 2]>>,
    /// For each predicate, that it is the current one and that it is the next.
    is_at: Vec<[Term; 2]>,
    /// A start in no predicate, for queries without one.
    is_idle: Term,
    /// The inputs that hold the other variables of clauses, by role and sort.
    locals: FxHashMap<(usize, Sort), Vec<Term>>,
}

impl Layout {
    fn new(terms: &mut Terms, predicates: &[(&str, Vec<Sort>)], clauses: &[Clause]) -> Layout {
        let mut relation = Relation::default();
        let mut state = |terms: &mut Terms, name: &str, sort: Sort| {
            let pair = [terms.var(name, sort), terms.var(&format!("{name}.next"), sort)];
            relation.states.push(pair.into());
            pair
        };
        let has_idle = clauses.iter().any(|clause| clause.body.is_none() && clause.head.is_none());
        let (mut is_at, mut is_idle) = (vec![[Term::TRUE; 2]; predicates.len()], Term::FALSE);
        if predicates.len() > 1 || has_idle {
            let names: Vec<&str> =
                predicates.iter().map(|p| p.0).chain(has_idle.then_some("|none|")).collect();
            let id = terms.declare_enum(&names);
            let pair = state(terms, "predicate", Sort::Enum(id));
            is_at = (0..names.len() as u32)
                .map(|position| {
                    let variant = terms.constant(deferent_core::Value::Enum(id, position));
                    pair.map(|var| terms.eq(var, variant))
                })
                .collect();
            is_idle = is_at.get(predicates.len()).map_or(Term::FALSE, |idle| idle[0]);
        }
        let mut slots: FxHashMap<(Sort, usize), [Term; 2]> = FxHashMap::default();
        let mut arguments = Vec::new();
        for (predicate, (_, sorts)) in predicates.iter().enumerate() {
            let mut bodies = clauses.iter().filter_map(|clause| clause.body.as_ref());
            let example = bodies.find(|atom| atom.predicate == predicate && predicates.len() == 1);
            let mut counts: FxHashMap<Sort, usize> = FxHashMap::default();
            let slot = |(position, &sort): (usize, &Sort)| {
                let (rank, count) =
                    (counts.entry(sort).and_modify(|n| *n += 1).or_default(), slots.len());
                *slots.entry((sort, *rank)).or_insert_with(|| {
                    let named =
                        example.and_then(|atom| written_name(terms, atom.arguments[position]));
                    state(terms, &named.unwrap_or(format!("x{count}")), sort)
                })
            };
            arguments.push(sorts.iter().enumerate().map(slot).collect());
        }
        Layout { relation, arguments, is_at, is_idle, locals: FxHashMap::default() }
    }

    /// That `clause` fires, over the state variables. Clauses of one `role` share inputs.
    fn formula(&mut self, terms: &mut Terms, clause: &Clause, role: usize) -> Term {
        let mut replacements: FxHashMap<Term, Term> = FxHashMap::default();
        let mut parts = vec![clause.condition];
        // The head of a rule is in the next state, and that of a fact in this one.
        for (step, atom) in clause.body.iter().chain(&clause.head).enumerate() {
            parts.push(self.is_at[atom.predicate][step]);
            for (&argument, slot) in atom.arguments.iter().zip(&self.arguments[atom.predicate]) {
                if terms.is_var(argument) && !replacements.contains_key(&argument) {
                    replacements.insert(argument, slot[step]);
                } else {
                    parts.push(terms.eq(argument, slot[step]));
                }
            }
        }
        let mut counts: FxHashMap<Sort, usize> = FxHashMap::default();
        let mut locals = terms.vars_of(parts.iter().copied());
        locals.retain(|var| {
            clause.variables.binary_search(var).is_ok() && !replacements.contains_key(var)
        });
        for var in locals {
            let sort = terms.sort(var);
            let rank = *counts.entry(sort).and_modify(|count| *count += 1).or_default();
            let pool = self.locals.entry((role, sort)).or_default();
            if rank == pool.len() {
                pool.push(terms.var(&written_name(terms, var).unwrap_or_default(), sort));
                self.relation.inputs.push(pool[rank]);
            }
            replacements.insert(var, pool[rank]);
        }
        let parts = terms.substitute(&parts, &mut replacements);
        terms.all(parts)
    }
}

/// The name that the file gave to a bound variable.
fn written_name(terms: &Terms, var: Term) -> Option<String> {
    let name = terms.name(var).strip_prefix('|')?;
    Some(name.rsplit_once('#').map_or(name, |(stem, _)| stem).to_owned())
}
