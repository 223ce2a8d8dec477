//! Reads doubles as reals with bounded rounding errors, by the checker's own error model.
//!
//! That adds runs, so a counterexample may not recur with doubles. A proof is lifted to lemmas on
//! the real values of the doubles, which the checker verifies in the same model.

use std::sync::Arc;

use deferent_checker::{OverTheReals, RealTwin};
use deferent_core::{
    Certificate, GaveUp, Lemmas, Lift, Link, Op, Pass, Rational, Sort, System, Task, Term, Terms,
    Trace, Transformed, Value,
};
use rustc_hash::FxHashMap;

/// Values may be this many times the model's largest constant. More room means a coarser bound on
/// each error.
const HEADROOM: f64 = 65_536.0;
/// A larger constant stands for "no limit", and says nothing of the model's own sizes.
const LARGEST_SIZE: f64 = 1e15;

pub(super) struct Rounding;

impl Pass for Rounding {
    fn name(&self) -> &str {
        "rounding"
    }

    fn summary(&self) -> &str {
        "turns doubles into reals with a bounded error in each operation"
    }

    fn suits(&self, task: &Task) -> Result<(), GaveUp> {
        let System { terms, states, .. } = &task.system;
        if states.iter().any(|state| terms.sort(state.var) == Sort::Float64) {
            return Ok(());
        }
        Err(GaveUp::new("the state has no double"))
    }

    fn apply(&self, task: &Task, _: &Arc<dyn Link>) -> Result<Option<Transformed>, GaveUp> {
        self.suits(task)?;
        let limit = limit_for(&task.system);
        let Some(OverTheReals { system, twins, .. }) = OverTheReals::new(&task.system, &[], limit)
        else {
            return Err(GaveUp::new("the system has an array of doubles"));
        };
        let old_terms = task.system.terms.len();
        Ok(Some((system, Box::new(ToDoubles { twins, limit, old_terms }))))
    }

    fn over_approximates(&self) -> bool {
        true
    }

    fn is_built_in(&self) -> bool {
        true
    }
}

/// A power of two well above the constants that states start from and that are computed with.
fn limit_for(system: &System) -> f64 {
    let terms = &system.terms;
    let computed = terms
        .subterms(system.roots())
        .into_iter()
        .filter(|&term| terms.sort(term) == Sort::Float64);
    let operands = computed.flat_map(|term| terms.args(term).iter().copied());
    let constants = operands.chain(system.states.iter().filter_map(|state| state.init));
    let sizes = constants.filter_map(|term| match terms.value(term)? {
        Value::Float(double) => Some(double.get().abs()),
        _ => None,
    });
    let largest = sizes.filter(|&size| size <= LARGEST_SIZE).fold(1.0, f64::max);
    HEADROOM * 2f64.powi(largest.log2().ceil() as i32)
}

struct ToDoubles {
    twins: Vec<(Term, RealTwin)>,
    limit: f64,
    /// Every later variable is the error model's own.
    old_terms: usize,
}

impl ToDoubles {
    /// A true lemma that mentions a real value, by which the checker knows to use the error model.
    fn marker(&self, terms: &mut Terms) -> Option<Term> {
        let (double, _) = *self.twins.last()?;
        let most = terms.real(Rational::try_from(2.0 * self.limit).ok()?);
        let real = terms.real_value(double, self.limit);
        Some(terms.le(real, most))
    }
}

impl Lift for ToDoubles {
    fn trace(&self, mut trace: Trace) -> Trace {
        for step in &mut trace.steps {
            let given: FxHashMap<Term, Value> = step.iter().cloned().collect();
            step.retain(|(var, _)| var.index() < self.old_terms);
            for (double, twin) in &self.twins {
                let is_nan = given.get(&twin.is_nan).is_some_and(Value::is_true);
                let nearest = given.get(&twin.value).and_then(Value::to_f64);
                step.extend(
                    if is_nan { Some(f64::NAN) } else { nearest }
                        .map(|value| (*double, Value::float(value))),
                );
            }
        }
        trace
    }

    fn certificate(&self, mut certificate: Certificate) -> Certificate {
        let Lemmas { terms, roots } = &mut certificate.lemmas;
        let mut meanings = FxHashMap::default();
        for &(double, twin) in &self.twins {
            let is_number = terms.apply(Op::FloatEq, &[double, double]);
            meanings.insert(twin.is_nan, terms.not(is_number));
            meanings.insert(twin.value, terms.real_value(double, self.limit));
        }
        *roots = terms.substitute(roots, &mut meanings);
        let subterms = terms.subterms(roots.iter().copied());
        if subterms.iter().all(|&term| terms.as_real_value(term).is_none()) {
            roots.extend(self.marker(terms));
        }
        certificate
    }
}
