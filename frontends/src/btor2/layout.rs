//! How a system's variables and values appear in a BTOR2 file and in its witnesses.

use deferent_core::{
    Bits, Diagnostic, Natural, Op, Scalar, Sort, State, System, Term, Terms, Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::hardware::with_constraints_only;

pub(super) struct Layout {
    /// The same runs, with no initial condition, guard or `init` that the format lacks.
    pub system: System,
    pub inputs: Vec<Term>,
    /// The input that feeds each state without `next`.
    pub feeders: FxHashMap<Term, Term>,
}

impl Layout {
    pub fn of(system: &System) -> Result<Layout, Diagnostic> {
        let mut system = system.clone();
        let terms = &system.terms;
        let all = terms.subterms(system.roots().chain(system.liveness_terms()));
        if let Some(&term) = all.iter().find(|&&term| !fits(terms, terms.sort(term))) {
            let message =
                format!("BTOR2 has no {}, as in `{}`", terms.sort(term), terms.show(term));
            return Err(Diagnostic::new(message));
        }
        let feeders = feeders(&system);
        move_late_inits(&mut system);
        let fed: FxHashSet<Term> = feeders.values().copied().collect();
        let inputs = system.inputs.iter().map(|input| input.var).filter(|var| !fed.contains(var));
        Ok(Layout { inputs: inputs.collect(), system: with_constraints_only(system), feeders })
    }
}

fn fits(terms: &Terms, sort: Sort) -> bool {
    match sort {
        Sort::Array { element: Scalar::Enum(_), .. } => false,
        Sort::Array { index, element } => fits(terms, index.into()) && fits(terms, element.into()),
        _ => width(terms, sort).is_some(),
    }
}

fn feeders(system: &System) -> FxHashMap<Term, Term> {
    let terms = &system.terms;
    let is_fed =
        |state: &State| terms.name(state.next) == super::feeder_name(terms.name(state.var));
    let (fed, others): (Vec<&State>, Vec<&State>) =
        system.states.iter().partition(|state| is_fed(state));
    if fed.is_empty() {
        return FxHashMap::default();
    }
    let other_uses = (others.iter().map(|state| state.next))
        .chain(system.states.iter().flat_map(|state| state.init.into_iter().chain([state.var])))
        .chain(system.properties.iter().map(|property| property.bad))
        .chain(system.restrictions().chain(system.liveness_terms()));
    let used = terms.vars_of(other_uses);
    let private = fed.iter().filter(|state| used.binary_search(&state.next).is_err());
    private.map(|state| (state.var, state.next)).collect()
}

/// The reference parser lets an `init` read only earlier states. Any other becomes a condition.
/// So does one that needs a constant array, which is a state that comes after all others.
fn move_late_inits(system: &mut System) {
    let mut earlier = FxHashSet::default();
    for state in &mut system.states {
        let terms = &system.terms;
        let comes_later = |term: Term, init: Term| match terms.op(term) {
            Op::Var(_) => !earlier.contains(&term),
            Op::Const(_) => terms.sort(term).scalar().is_none(),
            Op::ConstArray(_) => term != init,
            _ => false,
        };
        let is_late =
            |init: &mut Term| terms.subterms([*init]).iter().any(|&t| comes_later(t, *init));
        if let Some(init) = state.init.take_if(is_late) {
            system.initial.push(system.terms.eq(state.var, init));
        }
        earlier.insert(state.var);
    }
}

/// The bits of a scalar sort. An enumeration's values are the positions of its variants.
pub(super) fn width(terms: &Terms, sort: Sort) -> Option<u32> {
    match sort {
        Sort::Enum(id) => Some(terms.variants(id).len().next_power_of_two().ilog2().max(1)),
        _ => super::operators::width_of(sort),
    }
}

/// A scalar as binary digits.
pub(super) fn digits(terms: &Terms, value: &Value) -> String {
    let width = width(terms, value.sort()).unwrap_or(0);
    let bits = match value {
        Value::BitVec(bits) => bits.clone(),
        Value::Enum(_, position) => Bits::new(width, *position),
        _ => Bits::new(width, u8::from(value.is_true())),
    };
    (0..width).rev().map(|position| if bits.bit(position) { '1' } else { '0' }).collect()
}

pub(super) fn value_of(terms: &Terms, sort: Sort, digits: &str) -> Option<Value> {
    let width = width(terms, sort).filter(|&width| width as usize == digits.len())?;
    digits.bytes().all(|digit| b"01".contains(&digit)).then_some(())?;
    let number = Natural::from_str_radix(digits, 2).ok()?;
    match sort {
        Sort::Bool => Some(Value::Bool(number.is_one())),
        Sort::Enum(id) => {
            let position = u32::try_from(number).ok()?;
            ((position as usize) < terms.variants(id).len()).then_some(Value::Enum(id, position))
        }
        _ => Some(Value::bits(width, number)),
    }
}
