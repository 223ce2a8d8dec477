//! Turns a transition relation into updates, as far as its equations define the next values.
//! What is left becomes guards over inputs that stand for those values.

use deferent_core::{Datum, Op, Signal, SignalKind, Sort, Style, System, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// Longer chains of definitions are left as conditions.
const MAX_CHAIN: usize = 200;
/// Longer sums are not solved for a variable.
const MAX_SUMMANDS: usize = 64;

#[derive(Default)]
pub struct Relation {
    /// Each state variable and its primed copy.
    pub states: Vec<(Term, Term)>,
    pub inputs: Vec<Term>,
    pub initial: Vec<Term>,
    pub transition: Vec<Term>,
    /// Further states that nothing else reads: a variable, its first value and its next. The next
    /// may mention primed copies.
    pub observers: Vec<[Term; 3]>,
}

impl Relation {
    pub fn add_to(self, system: &mut System) {
        let terms = &mut system.terms;
        let (current, primed) = self.states.iter().copied().unzip();
        let (inits, initial) = definitions(terms, &self.initial, &current);
        let (nexts, guards) = definitions(terms, &self.transition, &primed);
        (system.initial, system.guards) = (initial, guards);
        self.inputs.iter().for_each(|&var| system.declare_input(var));
        for &(var, primed) in &self.states {
            system.add_state(var, inits.get(&var).copied(), *nexts.get(&primed).unwrap_or(&primed));
            if !nexts.contains_key(&primed) {
                system.declare_input(primed);
            }
        }
        let mut updates = nexts;
        for [var, init, next] in self.observers {
            let next = system.terms.substitute(&[next], &mut updates)[0];
            system.add_state(var, Some(init), next);
        }
        let states = self.states.iter().map(|state| (state.0, SignalKind::Variable));
        for (var, kind) in states.chain(self.inputs.iter().map(|&var| (var, SignalKind::Input))) {
            let value = Datum::Scalar(var, Style::Unsigned);
            let mut signal = Signal::new(system.terms.name(var), kind, Term::TRUE, value);
            signal.is_column = kind == SignalKind::Variable;
            system.add_signal(signal);
        }
    }
}

/// The conjuncts of `conditions`, looking through negated disjunctions.
fn conjuncts(terms: &mut Terms, conditions: &[Term]) -> Vec<Term> {
    let mut pending: Vec<Term> = conditions.iter().rev().copied().collect();
    let (mut seen, mut found) = (FxHashSet::from_iter([Term::TRUE]), Vec::new());
    while let Some(term) = pending.pop() {
        match (terms.op(term), terms.args(term)) {
            _ if !seen.insert(term) => {}
            (Op::And, &[a, b]) => pending.extend([b, a]),
            (Op::Not, &[inner]) if terms.op(inner) == Op::Or => {
                let (a, b) = (terms.args(inner)[0], terms.args(inner)[1]);
                pending.extend([terms.not(b), terms.not(a)]);
            }
            _ => found.push(term),
        }
    }
    found
}

/// Values for those `unknowns` that `conditions` define, and the conditions that remain. Neither
/// mentions a defined variable.
fn definitions(
    terms: &mut Terms,
    conditions: &[Term],
    unknowns: &FxHashSet<Term>,
) -> (FxHashMap<Term, Term>, Vec<Term>) {
    let conditions = conjuncts(terms, conditions);
    let mut open = unknowns.clone();
    let mut waiting = candidates(terms, &conditions, &mut open);
    let (mut defined, mut used) = (FxHashMap::default(), FxHashSet::default());
    let mut replacements = FxHashMap::default();
    for _ in 0..MAX_CHAIN {
        let mut blocked: FxHashSet<Term> = waiting.iter().map(|found| found.var).collect();
        for term in terms.subterms(waiting.iter().map(|found| found.value)) {
            if terms.args(term).iter().any(|argument| blocked.contains(argument)) {
                blocked.insert(term);
            }
        }
        let ready: Vec<Definition> =
            waiting.extract_if(.., |d| !blocked.contains(&d.value)).collect();
        if ready.is_empty() {
            break;
        }
        for Definition { var, value, sources } in ready {
            let value = terms.substitute(&[value], &mut replacements)[0];
            replacements.insert(var, value);
            defined.insert(var, value);
            used.extend(sources);
        }
    }
    let rest: Vec<Term> = conditions.into_iter().filter(|term| !used.contains(term)).collect();
    let mut rest = terms.substitute(&rest, &mut replacements);
    rest.retain(|&condition| condition != Term::TRUE);
    (defined, rest)
}

struct Definition {
    var: Term,
    value: Term,
    /// The conjuncts that say just this.
    sources: Vec<Term>,
}

/// At most one definition for each of `open`. They may still depend on each other in a circle.
fn candidates(
    terms: &mut Terms,
    conditions: &[Term],
    open: &mut FxHashSet<Term>,
) -> Vec<Definition> {
    let mut found = Vec::new();
    // Printers split `x = (ite c a b)` into `c or x = b` and `not c or x = a`.
    let mut halves: FxHashMap<(Term, Term), (Term, Term)> = FxHashMap::default();
    for &condition in conditions {
        let (Op::Or, &[a, b]) = (terms.op(condition), terms.args(condition)) else { continue };
        for (unless, equation) in [(a, b), (b, a)] {
            for (var, value) in solutions(terms, equation, open) {
                halves.insert((var, unless), (value, condition));
                if let Some(&(other, source)) = halves.get(&(var, terms.not(unless)))
                    && terms.sort(var) != Sort::Bool
                    && open.remove(&var)
                {
                    let value = terms.ite(unless, other, value);
                    found.push(Definition { var, value, sources: vec![condition, source] });
                }
            }
        }
    }
    // An equation that could define either of two variables waits until the others have chosen.
    let mut pending = conditions.to_vec();
    for most in [1, 1, 1, usize::MAX] {
        pending.retain(|&condition| match solutions(terms, condition, open)[..] {
            ref all @ [(var, value), ..] if all.len() <= most => {
                open.remove(&var);
                found.push(Definition { var, value, sources: vec![condition] });
                false
            }
            ref all => !all.is_empty(),
        });
    }
    found
}

/// The ways to write `condition` as `var = value` for one of `open`.
fn solutions(terms: &mut Terms, condition: Term, open: &FxHashSet<Term>) -> Vec<(Term, Term)> {
    let sides = match (terms.op(condition), terms.args(condition)) {
        (Op::Eq, &[a, b]) => [a, b],
        (Op::Not, &[inner]) => [inner, Term::FALSE],
        _ => [condition, Term::TRUE],
    };
    let summands = summands(terms, sides);
    let unknown = summands.iter().enumerate().filter(|(_, summand)| open.contains(&summand.0));
    let solve = |(position, &(var, side)): (usize, &(Term, bool))| {
        let mut others = summands.clone();
        others.remove(position);
        let added = others.iter().filter(|other| other.1 != side).map(|other| other.0);
        let sum =
            added.reduce(|a, b| terms.add(a, b)).unwrap_or_else(|| terms.zero(terms.sort(var)));
        let taken = others.iter().filter(|other| other.1 == side);
        (var, taken.fold(sum, |so_far, other| terms.sub(so_far, other.0)))
    };
    unknown.map(solve).collect()
}

/// The summands of an equation, each with whether it counts for the right side.
fn summands(terms: &Terms, [left, right]: [Term; 2]) -> Vec<(Term, bool)> {
    let whole = vec![(left, false), (right, true)];
    if !matches!(terms.sort(left), Sort::Int | Sort::Real)
        || terms.is_var(left)
        || terms.is_var(right)
    {
        return whole;
    }
    let is_minus_one = |term: Term| {
        terms
            .value(term)
            .and_then(|value| value.to_rational())
            .is_some_and(|number| (-number).is_one())
    };
    let (mut pending, mut found) = (whole.clone(), Vec::new());
    for _ in 0..MAX_SUMMANDS {
        let Some((term, side)) = pending.pop() else { return found };
        match (terms.op(term), terms.args(term)) {
            (Op::Add, &[a, b]) => pending.extend([(a, side), (b, side)]),
            (Op::Sub, &[a, b]) => pending.extend([(a, side), (b, !side)]),
            (Op::Neg, &[a]) => pending.push((a, !side)),
            (Op::Mul, &[a, factor]) if is_minus_one(factor) => pending.push((a, !side)),
            _ => found.push((term, side)),
        }
    }
    whole
}
