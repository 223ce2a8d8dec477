//! Guesses about two instances of one component, such as that no two waiting processes hold the same
//! ticket. These are the two-index invariants of parameterised protocols (Pnueli, Ruah and Zuck, 2001).

use std::collections::BTreeMap;

use deferent_core::{Sort, System, Term, Terms, Value};

/// Beyond this many, the guesses would cost more than all others together.
const MAX_GUESSES: usize = 2000;

/// A number of a component, and the conditions that the component is in each of its states.
struct Member {
    var: Term,
    modes: Vec<Term>,
}

/// For each two machines that have a number of the same name, and each two of their states: that
/// those numbers differ there, and that they are equal.
pub fn guesses(system: &System, terms: &mut Terms) -> Vec<Term> {
    let mut guesses = Vec::new();
    for members in members_by_name(system, terms).values() {
        for (position, first) in members.iter().enumerate() {
            for second in &members[..position] {
                if guesses.len() + 2 * first.modes.len() * second.modes.len() > MAX_GUESSES {
                    return guesses;
                }
                let are_equal = terms.eq(first.var, second.var);
                let relations = [terms.not(are_equal), are_equal];
                for &mode in &first.modes {
                    for &other_mode in &second.modes {
                        let both = terms.and(mode, other_mode);
                        guesses.extend(relations.map(|relation| terms.implies(both, relation)));
                    }
                }
            }
        }
    }
    guesses
}

/// The numbers that stand beside a machine's state, by their own name and their sort.
fn members_by_name(system: &System, terms: &mut Terms) -> BTreeMap<(String, bool), Vec<Member>> {
    let in_components = || {
        let states = system.states.iter().map(|state| state.var);
        states.filter_map(|var| Some((var, system.terms.name(var).rsplit_once('.')?)))
    };
    let mut modes: BTreeMap<&str, Vec<Term>> = BTreeMap::new();
    for (var, (component, _)) in in_components() {
        if let Sort::Enum(id) = terms.sort(var) {
            for variant in 0..terms.variants(id).len() as u32 {
                let value = terms.constant(Value::Enum(id, variant));
                modes.entry(component).or_default().push(terms.eq(var, value));
            }
        }
    }
    let mut members: BTreeMap<_, Vec<Member>> = BTreeMap::new();
    for (var, (component, name)) in in_components() {
        if let (sort @ (Sort::Int | Sort::Real), Some(modes)) =
            (terms.sort(var), modes.get(component))
        {
            let key = (name.to_owned(), sort == Sort::Int);
            members.entry(key).or_default().push(Member { var, modes: modes.clone() });
        }
    }
    members
}
