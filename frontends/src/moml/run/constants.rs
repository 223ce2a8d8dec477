//! Removes state variables that never leave their initial value, such as the presence bit of a
//! delay whose input is always there.
//!
//! Every state is first assumed constant. Each term then has a value or none, and whatever loses
//! its value takes it from its users, so the whole analysis is linear.

use deferent_core::{Datum, Op, System, Term, Terms};
use rustc_hash::FxHashMap;

pub(super) fn remove_constant_states(system: &mut System) {
    let mut replacements = constant_states(system);
    system.states.retain(|state| !replacements.contains_key(&state.var));
    if !replacements.is_empty() {
        let mut roots = Vec::new();
        for_each_term(system, &mut |term| roots.push(*term));
        let mut rewritten = system.terms.substitute(&roots, &mut replacements).into_iter();
        for_each_term(system, &mut |term| *term = rewritten.next().unwrap_or(*term));
    }
    system.properties.retain(|fault| fault.bad != Term::FALSE);
    system.guards.retain(|&guard| guard != Term::TRUE);
}

fn constant_states(system: &mut System) -> FxHashMap<Term, Term> {
    let terms = &mut system.terms;
    let candidates = system
        .states
        .iter()
        .filter_map(|s| Some((s.var, s.init.filter(|&i| terms.value(i).is_some())?, s.next)));
    let candidates: Vec<(Term, Term, Term)> = candidates.collect();
    let mut values: FxHashMap<Term, Term> =
        candidates.iter().map(|&(var, init, _)| (var, init)).collect();
    let mut users: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
    for term in terms.subterms(candidates.iter().map(|&(_, _, next)| next)) {
        if let Some(value) = value_of(terms, &values, term) {
            values.insert(term, value);
            terms
                .args(term)
                .iter()
                .for_each(|&argument| users.entry(argument).or_default().push(term));
        }
    }
    let mut pending = Vec::new();
    for &(var, init, next) in &candidates {
        users.entry(next).or_default().push(var);
        pending.extend((values.get(&next) != Some(&init)).then_some(var));
    }
    while let Some(term) = pending.pop() {
        if (terms.is_var(term) || value_of(terms, &values, term).is_none())
            && values.remove(&term).is_some()
        {
            pending.extend(users.remove(&term).unwrap_or_default());
        }
    }
    values.retain(|&term, _| terms.is_var(term));
    values
}

/// The value of a term, if those of its arguments settle it.
fn value_of(terms: &mut Terms, values: &FxHashMap<Term, Term>, term: Term) -> Option<Term> {
    let arguments: Vec<Option<Term>> =
        terms.args(term).iter().map(|argument| values.get(argument).copied()).collect();
    match (terms.op(term), &arguments[..]) {
        (Op::Const(_), _) => Some(term),
        (Op::Var(_), _) => values.get(&term).copied(),
        (Op::And, _) if arguments.contains(&Some(Term::FALSE)) => Some(Term::FALSE),
        (Op::Or, _) if arguments.contains(&Some(Term::TRUE)) => Some(Term::TRUE),
        (Op::Ite, &[Some(condition), then, otherwise]) => {
            if condition == Term::TRUE {
                then
            } else {
                otherwise
            }
        }
        (Op::Ite, &[None, then, otherwise]) => then.filter(|_| then == otherwise),
        (op, _) => {
            let folded = terms.apply(op, &arguments.into_iter().collect::<Option<Vec<_>>>()?);
            terms.value(folded).map(|_| folded)
        }
    }
}

/// Visits every term that this frontend puts in a system, but the variables themselves.
fn for_each_term(system: &mut System, visit: &mut dyn FnMut(&mut Term)) {
    for state in &mut system.states {
        state.init.iter_mut().chain([&mut state.next]).for_each(&mut *visit);
    }
    for signal in &mut system.signals {
        visit(&mut signal.present);
        for_each_in(&mut signal.value, visit);
    }
    for machine in &mut system.machines {
        machine.states.iter_mut().for_each(|state| visit(&mut state.active));
        machine.transitions.iter_mut().for_each(|transition| visit(&mut transition.taken));
    }
    system.properties.iter_mut().for_each(|property| visit(&mut property.bad));
    system.links.iter_mut().for_each(|link| visit(&mut link.when));
    system.guards.iter_mut().chain(&mut system.ended).for_each(visit);
}

fn for_each_in(datum: &mut Datum, visit: &mut dyn FnMut(&mut Term)) {
    match datum {
        Datum::Scalar(term, _) => visit(term),
        Datum::Array { items, length } => {
            length.iter_mut().for_each(&mut *visit);
            items.iter_mut().for_each(|item| for_each_in(item, visit));
        }
        Datum::Record(fields) => fields.iter_mut().for_each(|(_, item)| for_each_in(item, visit)),
        Datum::Spelled { value, text } => {
            let shown = text.iter_mut().filter_map(|(_, item)| item.as_mut());
            shown.chain([&mut **value]).for_each(|item| for_each_in(item, visit));
        }
        Datum::Each(cases) | Datum::Phrase(cases) => cases.iter_mut().for_each(|(when, item)| {
            visit(when);
            for_each_in(item, visit);
        }),
        _ => {}
    }
}
