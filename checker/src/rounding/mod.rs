//! The error model of doubles: a system over the reals that has every run of one over doubles.
//!
//! A double becomes a flag for NaN and its [real value](Terms::real_value) under some limit. It is
//! *tame* if it is no NaN and its magnitude is at most that limit. A computation on tame doubles
//! gives its exact result plus an error, which is bounded by what rounding to nearest can cause at
//! such magnitudes. Any other gives anything at all, and so does one whose result is beyond the
//! limit. So a proof must show that what matters stays tame, which excludes overflow and NaN.

mod sum;
#[cfg(test)]
mod tests;

use deferent_core::{MathFunction, Op, Rational, Sort, System, Term, Terms, Value};
use rustc_hash::FxHashMap;

use crate::claim::InductionClaim;
use sum::{Sum, UNIT_ROUNDOFF};

/// What stands for a double.
#[derive(Clone, Copy, Debug)]
pub struct RealTwin {
    /// Its real value, which means nothing for NaN.
    pub value: Term,
    /// Whether it is NaN.
    pub is_nan: Term,
}

/// A system in which reals stand for the doubles of another.
pub struct OverTheReals {
    /// Its arena grew from the other's, and it has the same properties.
    pub system: System,
    /// Each variable that was a double, with the variables that stand for it.
    pub twins: Vec<(Term, RealTwin)>,
    /// The further conditions that were asked for, in the new variables.
    pub conditions: Vec<Term>,
}

impl OverTheReals {
    /// Translates `system` and the Boolean `conditions`, in which a real value under this limit
    /// is read exactly. Gives `None` for an array of doubles, or a limit that is no power of two.
    pub fn new(system: &System, conditions: &[Term], limit: f64) -> Option<OverTheReals> {
        let is_power_of_two = limit == 2f64.powi(limit.log2() as i32);
        if !is_power_of_two || !(1.0..=Terms::MAX_REAL_LIMIT).contains(&limit) {
            return None;
        }
        let mut result = System::new(&system.name);
        (result.terms, result.numbers) = (system.terms.clone(), system.numbers);
        let (doubles, sums, others) = Default::default();
        let mut model = ErrorModel { system: result, limit, doubles, sums, others };
        let twins = model.declare(system);
        model.translate(system.roots().chain(conditions.iter().copied()).collect())?;

        let updates =
            system.states.iter().flat_map(|state| state.init.into_iter().chain([state.next]));
        for update in updates.filter(|&term| system.terms.sort(term) == Sort::Float64) {
            model.twin(update);
        }

        let ErrorModel { system: mut result, doubles, others, .. } = model;
        let copy = |term: &Term| others[term];
        for state in &system.states {
            let Some(now) = doubles.get(&state.var) else {
                result.add_state(state.var, state.init.as_ref().map(copy), copy(&state.next));
                continue;
            };
            let (init, next) = (state.init.map(|init| doubles[&init]), doubles[&state.next]);
            result.add_state(now.value, init.map(|init| init.value), next.value);
            result.add_state(now.is_nan, init.map(|init| init.is_nan), next.is_nan);
        }
        result.initial = system.initial.iter().map(copy).collect();
        result.guards = system.guards.iter().map(copy).collect();
        for constraint in &system.constraints {
            result.add_constraint(&constraint.name, copy(&constraint.term));
        }
        result.properties.clone_from(&system.properties);
        result.properties.iter_mut().for_each(|property| property.bad = copy(&property.bad));
        result.terms.freeze();
        Some(OverTheReals {
            system: result,
            twins,
            conditions: conditions.iter().map(copy).collect(),
        })
    }
}

/// The same claim over the reals, if its invariant speaks of the real values of doubles.
///
/// Every run of the system is one of the new system, so a proof there is a proof here.
pub(crate) fn over_the_reals(claim: &InductionClaim) -> Option<InductionClaim> {
    let terms = &claim.system.terms;
    let (_, limit) =
        terms.subterms([claim.invariant]).into_iter().find_map(|term| terms.as_real_value(term))?;
    let OverTheReals { system, conditions, .. } =
        OverTheReals::new(&claim.system, &[claim.invariant], limit)?;
    Some(InductionClaim { system, invariant: conditions[0], ..*claim })
}

struct ErrorModel {
    system: System,
    limit: f64,
    doubles: FxHashMap<Term, RealTwin>,
    /// The doubles that are linear in others. One gets a twin only if something else reads it.
    sums: FxHashMap<Term, Sum>,
    /// What each term of another sort becomes.
    others: FxHashMap<Term, Term>,
}

impl ErrorModel {
    /// Makes the twins of the variables, and declares the inputs.
    fn declare(&mut self, original: &System) -> Vec<(Term, RealTwin)> {
        let mut twins = Vec::new();
        for var in original.variables().filter(|&var| original.terms.sort(var) == Sort::Float64) {
            let (terms, name) = (&mut self.system.terms, original.terms.name(var));
            let value = terms.var(&format!("real({name})"), Sort::Real);
            let twin = RealTwin { value, is_nan: terms.var(&format!("isNaN({name})"), Sort::Bool) };
            self.keep_within(value, 2.0 * self.limit);
            self.doubles.insert(var, twin);
            twins.push((var, twin));
        }
        for input in &original.inputs {
            match self.doubles.get(&input.var) {
                Some(twin) => {
                    self.system.declare_input(twin.value);
                    self.system.declare_input(twin.is_nan);
                }
                None => self.system.inputs.push(input.clone()),
            }
        }
        twins
    }

    fn translate(&mut self, roots: Vec<Term>) -> Option<()> {
        let mut read_exactly = FxHashMap::default();
        for term in self.system.terms.subterms(roots.iter().copied()) {
            let terms = &mut self.system.terms;
            if let Some((double, limit)) = terms.as_real_value(term)
                && limit == self.limit
                && terms.is_var(double)
                && terms.real_value(double, limit) == term
            {
                read_exactly.insert(term, self.doubles.get(&double)?.value);
            }
        }
        let order =
            self.system.terms.subterms_until(roots, |term| read_exactly.contains_key(&term));
        self.others = read_exactly;
        for term in order {
            let terms = &self.system.terms;
            let (op, arguments) = (terms.op(term), terms.args(term).to_vec());
            let reads_doubles = arguments.iter().any(|a| terms.sort(*a) == Sort::Float64);
            match terms.sort(term) {
                Sort::Array { element, .. } if Sort::from(element) == Sort::Float64 => return None,
                Sort::Float64 if terms.is_var(term) => {}
                Sort::Float64 if let Some(sum) = self.linear(op, &arguments) => {
                    self.sums.insert(term, sum);
                }
                Sort::Float64 => {
                    let twin = self.double(term, op, &arguments);
                    self.doubles.insert(term, twin);
                }
                sort => {
                    let copy = if reads_doubles {
                        self.of_doubles(op, &arguments, sort)
                    } else if arguments.is_empty() {
                        term
                    } else {
                        let copies: Vec<Term> = arguments.iter().map(|a| self.others[a]).collect();
                        self.system.terms.apply(op, &copies)
                    };
                    self.others.insert(term, copy);
                }
            }
        }
        Some(())
    }

    fn double(&mut self, term: Term, op: Op, arguments: &[Term]) -> RealTwin {
        if let Some(constant) = self.constant(term) {
            let is_nan = constant.is_nan().into();
            return RealTwin { value: self.system.terms.real_value(term, self.limit), is_nan };
        }
        let is_double = |argument: &&Term| self.system.terms.sort(**argument) == Sort::Float64;
        let doubles: Vec<Term> = arguments.iter().filter(is_double).copied().collect();
        let operands: Vec<RealTwin> = doubles.into_iter().map(|double| self.twin(double)).collect();
        let are_tame: Vec<Term> = operands.iter().map(|&operand| self.is_tame(operand)).collect();
        let terms = &mut self.system.terms;
        let mut applies = terms.all(are_tame);
        let exact = match (op, &operands[..]) {
            (Op::Ite, [then, otherwise]) => {
                let condition = self.others[&arguments[0]];
                return RealTwin {
                    value: terms.ite(condition, then.value, otherwise.value),
                    is_nan: terms.ite(condition, then.is_nan, otherwise.is_nan),
                };
            }
            (Op::Neg, [only]) => return RealTwin { value: terms.neg(only.value), ..*only },
            (Op::Mul, [a, b]) => terms.mul(a.value, b.value),
            (Op::Div | Op::Rem, [a, b]) => {
                let zero = terms.real(0);
                let is_zero = terms.eq(b.value, zero);
                applies = terms.ite(is_zero, Term::FALSE, applies);
                terms.apply(op, &[a.value, b.value])
            }
            (Op::FloatFloor, [only]) => {
                let whole = terms.apply(Op::Floor, &[only.value]);
                terms.apply(Op::ToReal, &[whole])
            }
            (Op::BitsToFloat, []) => {
                let whole = terms.apply(Op::BitsToInt, &[self.others[&arguments[0]]]);
                terms.apply(Op::ToReal, &[whole])
            }
            (Op::Math(MathFunction::Sin | MathFunction::Cos), _) => self.any_real("@sine", 1.0),
            _ => return self.anything(),
        };
        let is_within = self.is_within(exact, self.limit);
        let is_tame = self.system.terms.and(applies, is_within);
        self.approximately(Sum {
            exact,
            magnitude: self.limit,
            error: self.limit * UNIT_ROUNDOFF,
            is_tame,
        })
    }

    /// The operation as a sum, if it is linear and cannot overflow.
    fn linear(&mut self, op: Op, arguments: &[Term]) -> Option<Sum> {
        match (op, arguments) {
            (Op::Neg, [only]) => {
                let sum = *self.sums.get(only)?;
                Some(Sum { exact: self.system.terms.neg(sum.exact), ..sum })
            }
            (Op::Add | Op::Sub, &[a, b]) => {
                let (a, b) = (self.sum(a)?, self.sum(b)?);
                a.combined(&mut self.system.terms, op, b)
            }
            (Op::Mul | Op::Div, &[a, b]) => {
                let factor = self.constant(b)?;
                self.sum(a)?.scaled(&mut self.system.terms, op, factor)
            }
            _ => None,
        }
    }

    fn constant(&self, term: Term) -> Option<f64> {
        let Value::Float(constant) = self.system.terms.value(term)? else { return None };
        Some(constant.get())
    }

    fn sum(&mut self, double: Term) -> Option<Sum> {
        if let Some(constant) = self.constant(double) {
            return Sum::constant(&mut self.system.terms, constant);
        }
        if let Some(&sum) = self.sums.get(&double) {
            return Some(sum);
        }
        let twin = self.doubles[&double];
        Some(Sum {
            exact: twin.value,
            magnitude: self.limit,
            error: 0.0,
            is_tame: self.is_tame(twin),
        })
    }

    fn twin(&mut self, double: Term) -> RealTwin {
        if !self.doubles.contains_key(&double) {
            let twin = self.approximately(self.sums[&double]);
            self.doubles.insert(double, twin);
        }
        self.doubles[&double]
    }

    fn approximately(&mut self, sum: Sum) -> RealTwin {
        // A power of two that is well above the bound is a short number.
        let error =
            self.any_real("@rounding", 2f64.powi(sum.error.max(1e-300).log2().floor() as i32 + 2));
        let rounded = self.system.terms.add(sum.exact, error);
        let (is_within, wild) = (self.is_within(rounded, self.limit), self.anything());
        let terms = &mut self.system.terms;
        let is_tame = terms.and(sum.is_tame, is_within);
        RealTwin {
            value: terms.ite(is_tame, rounded, wild.value),
            is_nan: terms.ite(sum.is_tame, Term::FALSE, wild.is_nan),
        }
    }

    /// A comparison of doubles, or a conversion of one.
    fn of_doubles(&mut self, op: Op, arguments: &[Term], sort: Sort) -> Term {
        let &[left, right] = arguments else { return self.system.add_input("@converted", sort) };
        let (a, b) = (self.twin(left), self.twin(right));
        if left == right && op != Op::Lt {
            return self.system.terms.not(a.is_nan);
        }
        // Real values keep the order of doubles, but for two that are both beyond the limit.
        let within = [a, b].map(|operand| self.is_within(operand.value, self.limit));
        let unknown = self.system.add_input("@comparison", Sort::Bool);
        let terms = &mut self.system.terms;
        let (is_known, has_nan) = (terms.any(within), terms.or(a.is_nan, b.is_nan));
        let relation = if op == Op::FloatEq { Op::Eq } else { op };
        let holds = terms.apply(relation, &[a.value, b.value]);
        if op != Op::Eq {
            let ordered = terms.ite(is_known, holds, unknown);
            return terms.ite(has_nan, Term::FALSE, ordered);
        }
        // Identity tells the two zeros apart, and takes NaN for NaN.
        let zero = terms.real(0);
        let is_zero = terms.eq(a.value, zero);
        let is_known = terms.ite(is_zero, Term::FALSE, is_known);
        let is_the_same = terms.or(is_known, unknown);
        let (identical, are_nan) = (terms.and(holds, is_the_same), terms.and(a.is_nan, b.is_nan));
        terms.ite(has_nan, are_nan, identical)
    }

    fn is_tame(&mut self, double: RealTwin) -> Term {
        let is_within = self.is_within(double.value, self.limit);
        self.system.terms.ite(double.is_nan, Term::FALSE, is_within)
    }

    fn is_within(&mut self, real: Term, magnitude: f64) -> Term {
        let terms = &mut self.system.terms;
        let magnitude = terms.real(Rational::try_from(magnitude).expect("the limit is finite"));
        let least = terms.neg(magnitude);
        let (is_high_enough, is_low_enough) = (terms.le(least, real), terms.le(real, magnitude));
        terms.and(is_high_enough, is_low_enough)
    }

    fn keep_within(&mut self, real: Term, magnitude: f64) {
        let is_within = self.is_within(real, magnitude);
        self.system.add_constraint("the error model of doubles", is_within);
    }

    fn any_real(&mut self, name: &str, magnitude: f64) -> Term {
        let real = self.system.add_input(name, Sort::Real);
        self.keep_within(real, magnitude);
        real
    }

    fn anything(&mut self) -> RealTwin {
        let value = self.any_real("@untamed", 2.0 * self.limit);
        RealTwin { value, is_nan: self.system.add_input("@untamed is NaN", Sort::Bool) }
    }
}
