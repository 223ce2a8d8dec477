//! Rewrites a system whose integers have known ranges over Booleans and bit-vectors.

use std::collections::hash_map::Entry;

use dashu_base::{Abs, BitTest};
use deferent_core::{Integer, Op, Sort, System, Term, Terms, Trace, Value};
use rustc_hash::FxHashMap;

/// A variable with at most this many values gets one Boolean for each lower bound, so that a
/// clause over them reads as intervals. A larger one gets binary digits.
const UNARY_VALUES: usize = 24;
/// Bits in an intermediate result.
const MAX_WIDTH: u32 = 128;

/// An integer variable as `low` plus its digits.
struct Digits {
    var: Term,
    low: Integer,
    high: Integer,
    /// Each Boolean variable with its weight.
    digits: Vec<(Term, Integer)>,
    is_unary: bool,
}

/// How the integers of a system were turned into digits.
pub struct Digitised {
    /// What each digit means in the original system.
    meanings: FxHashMap<Term, Term>,
    variables: Vec<Digits>,
}

/// A signed bit-vector for an integer, wide enough for every value up to `magnitude`.
#[derive(Clone)]
struct Word {
    term: Term,
    magnitude: Integer,
}

fn width_for(magnitude: &Integer) -> u32 {
    magnitude.bit_len() as u32 + 1
}

fn resized(terms: &mut Terms, word: Term, width: u32) -> Term {
    match width.checked_sub(terms.sort(word).width().unwrap_or(0)) {
        Some(more) => terms.apply(Op::SignExtend(more), &[word]),
        None => terms.extract(word, width - 1, 0),
    }
}

impl Digits {
    fn new(terms: &mut Terms, var: Term, low: Integer, high: Integer) -> Digits {
        let span = &high - &low;
        let weights: Vec<Integer> = match usize::try_from(&span) {
            Ok(count) if count < UNARY_VALUES => vec![Integer::ONE; count],
            _ => (0..span.bit_len()).map(|bit| Integer::ONE << bit).collect(),
        };
        let is_unary = weights.iter().all(Integer::is_one);
        let digits =
            weights.into_iter().map(|weight| (terms.var("digit", Sort::Bool), weight)).collect();
        Digits { var, low, high, digits, is_unary }
    }

    fn word(&self, terms: &mut Terms) -> Word {
        let top = self.digits.iter().fold(self.low.clone(), |sum, digit| sum + &digit.1);
        let magnitude = top.abs().max(self.low.clone().abs());
        let width = width_for(&magnitude);
        let mut term = terms.bits(width, self.low.clone());
        if self.is_unary {
            for (position, (digit, _)) in self.digits.iter().enumerate() {
                let value = terms.bits(width, &self.low + position + 1);
                term = terms.ite(*digit, value, term);
            }
        } else {
            let [one, zero] = [1, 0].map(|bit| terms.bits(1, bit));
            let offset = self.digits.iter().rev().fold(zero, |upper, (digit, _)| {
                let bit = terms.ite(*digit, one, zero);
                terms.apply(Op::Concat, &[upper, bit])
            });
            let offset = resized(terms, offset, width);
            term = terms.add(term, offset);
        }
        Word { term, magnitude }
    }

    /// The digits of an integer term that lies in the range.
    fn of(&self, terms: &mut Terms, value: Term) -> Vec<Term> {
        let (low, two, one) = (terms.int(self.low.clone()), terms.int(2), terms.int(1));
        let digit = |(position, (_, weight)): (usize, &(Term, Integer))| {
            if self.is_unary {
                let level = terms.int(&self.low + position + 1);
                return terms.le(level, value);
            }
            let (offset, weight) = (terms.sub(value, low), terms.int(weight.clone()));
            let shifted = terms.apply(Op::DivEuclid, &[offset, weight]);
            let bit = terms.apply(Op::ModEuclid, &[shifted, two]);
            terms.eq(bit, one)
        };
        self.digits.iter().enumerate().map(digit).collect()
    }

    fn contains(&self, terms: &mut Terms, value: Term) -> Term {
        let (low, high) = (terms.int(self.low.clone()), terms.int(self.high.clone()));
        let bounds = [terms.le(low, value), terms.le(value, high)];
        terms.all(bounds)
    }

    fn value(&self, step: &[(Term, Value)]) -> Value {
        let is_set = |digit: &(Term, Integer)| {
            step.iter().any(|given| given.0 == digit.0 && given.1.is_true())
        };
        Value::Int(match self.is_unary {
            true => &self.low + self.digits.iter().rposition(is_set).map_or(0, |last| last + 1),
            false => {
                self.digits.iter().filter(|d| is_set(d)).fold(self.low.clone(), |sum, d| sum + &d.1)
            }
        })
    }
}

impl Digitised {
    /// Also gives the finite system. `ranges` must hold each integer variable in every step of
    /// every run.
    pub fn new(
        original: &System,
        ranges: Vec<(Term, Integer, Integer)>,
    ) -> Option<(System, Digitised)> {
        let mut system = original.clone();
        let variables: Vec<Digits> = ranges
            .into_iter()
            .map(|(var, low, high)| Digits::new(&mut system.terms, var, low, high))
            .collect();
        let mut meanings = FxHashMap::default();
        for variable in &variables {
            let digits = variable.digits.iter().map(|digit| digit.0);
            meanings.extend(digits.zip(variable.of(&mut system.terms, variable.var)));
            replace_variable(&mut system, variable);
        }
        let mut lowering = Lowering::default();
        for variable in &variables {
            lowering.words.insert(variable.var, variable.word(&mut system.terms));
        }
        for term in system.terms.subterms(system.roots()) {
            lowering.lower(&mut system.terms, term)?;
        }
        system.rewrite(|_, root| lowering.others.get(&root).copied().unwrap_or(root));
        system.finish().ok()?;
        Some((system, Digitised { meanings, variables }))
    }

    /// Lemmas about the narrow system, in `terms`, as lemmas about the original.
    pub fn widen_lemmas(&self, terms: &mut Terms, lemmas: &[Term]) -> Vec<Term> {
        terms.substitute(lemmas, &mut self.meanings.clone())
    }

    pub fn widen_trace(&self, mut trace: Trace) -> Trace {
        for step in &mut trace.steps {
            let values: Vec<(Term, Value)> =
                self.variables.iter().map(|v| (v.var, v.value(step))).collect();
            step.retain(|given| !self.meanings.contains_key(&given.0));
            step.extend(values);
        }
        trace
    }
}

/// Declares the digits in place of the variable. A value outside its range can only lead to a step
/// that a constraint forbids, so it ends the run.
fn replace_variable(system: &mut System, variable: &Digits) {
    let Some(position) = system.states.iter().position(|state| state.var == variable.var) else {
        system.inputs.retain(|input| input.var != variable.var);
        variable.digits.iter().for_each(|digit| system.declare_input(digit.0));
        return;
    };
    let (state, terms) = (system.states.remove(position), &mut system.terms);
    system.guards.push(variable.contains(terms, state.next));
    system.initial.push(variable.contains(terms, state.init.unwrap_or(state.var)));
    let (inits, nexts) =
        (state.init.map(|init| variable.of(terms, init)), variable.of(terms, state.next));
    for (position, (digit, next)) in variable.digits.iter().zip(nexts).enumerate() {
        system.add_state(digit.0, inits.as_ref().map(|inits| inits[position]), next);
    }
}

#[derive(Default)]
struct Lowering {
    words: FxHashMap<Term, Word>,
    /// Terms that are no integers.
    others: FxHashMap<Term, Term>,
}

impl Lowering {
    fn lower(&mut self, terms: &mut Terms, term: Term) -> Option<()> {
        let (op, arguments) = (terms.op(term), terms.args(term).to_vec());
        let words: Vec<Word> =
            arguments.iter().filter_map(|a| self.words.get(a).cloned()).collect();
        let others: Vec<Term> =
            arguments.iter().filter_map(|a| self.others.get(a).copied()).collect();
        if terms.sort(term) == Sort::Int {
            if let Entry::Vacant(entry) = self.words.entry(term) {
                entry.insert(integer(terms, term, &words, &others)?);
            }
            return Some(());
        }
        let lowered = match (op, &words[..]) {
            _ if arguments.is_empty() => term,
            (_, []) => terms.apply(op, &others),
            (Op::Eq | Op::Lt | Op::Le, [a, b]) => {
                let width = width_for((&a.magnitude).max(&b.magnitude));
                let sides = [a, b].map(|side| resized(terms, side.term, width));
                terms.apply(op, &sides)
            }
            (Op::IntToBits(width), [word]) => resized(terms, word.term, width),
            _ => return None,
        };
        self.others.insert(term, lowered);
        Some(())
    }
}

fn integer(terms: &mut Terms, term: Term, words: &[Word], others: &[Term]) -> Option<Word> {
    let op = terms.op(term);
    if let Some(value) = terms.value(term).and_then(Value::to_integer) {
        let magnitude = value.clone().abs();
        return Some(Word { term: terms.bits(width_for(&magnitude), value), magnitude });
    }
    let widest = words.iter().map(|word| &word.magnitude).max().cloned().unwrap_or_default();
    let magnitude = match (op, words) {
        (Op::Add | Op::Sub, [a, b]) => &a.magnitude + &b.magnitude,
        (Op::Mul, [a, b]) => &a.magnitude * &b.magnitude,
        (Op::Neg | Op::Ite | Op::Div | Op::Rem | Op::DivEuclid | Op::ModEuclid, _) => {
            widest.clone()
        }
        (Op::BitsToInt, _) => Integer::ONE << (terms.sort(others[0]).width()? as usize - 1),
        _ => return None,
    };
    let width = Some(width_for((&magnitude).max(&widest))).filter(|&width| width <= MAX_WIDTH)?;
    let sized = words.iter().map(|word| resized(terms, word.term, width));
    let operands: Vec<Term> = others.iter().copied().chain(sized).collect();
    let result = match op {
        Op::BitsToInt => operands[0],
        Op::Div | Op::Rem | Op::DivEuclid | Op::ModEuclid => {
            divide(terms, op, operands[0], operands[1])
        }
        _ => terms.apply(op, &operands),
    };
    Some(Word { term: resized(terms, result, width_for(&magnitude)), magnitude })
}

/// Integer division on words that it cannot overflow.
fn divide(terms: &mut Terms, op: Op, a: Term, b: Term) -> Term {
    let sort = terms.sort(a);
    let (zero, one) = (terms.zero(sort), terms.number(sort, 1));
    let power = terms.value(b).and_then(Value::to_integer).and_then(|divisor| {
        divisor.trailing_zeros().filter(|&zeros| divisor == Integer::ONE << zeros)
    });
    match (op, power) {
        (Op::DivEuclid, Some(zeros)) => {
            let distance = terms.number(sort, zeros as i64);
            return terms.apply(Op::ShiftRightArithmetic, &[a, distance]);
        }
        (Op::ModEuclid, Some(_)) => {
            let mask = terms.sub(b, one);
            return terms.and(a, mask);
        }
        _ => {}
    }
    let (mut quotient, mut remainder) = (terms.div(a, b), terms.rem(a, b));
    if matches!(op, Op::DivEuclid | Op::ModEuclid) {
        let (is_short, is_downward) = (terms.lt(remainder, zero), terms.lt(b, zero));
        let (minus_one, opposite) = (terms.neg(one), terms.neg(b));
        let (sign, size) =
            (terms.ite(is_downward, minus_one, one), terms.ite(is_downward, opposite, b));
        let corrected = [terms.sub(quotient, sign), terms.add(remainder, size)];
        quotient = terms.ite(is_short, corrected[0], quotient);
        remainder = terms.ite(is_short, corrected[1], remainder);
    }
    let by_zero = terms.eq(b, zero);
    match op {
        Op::Div | Op::DivEuclid => terms.ite(by_zero, zero, quotient),
        _ => terms.ite(by_zero, a, remainder),
    }
}

#[cfg(test)]
mod tests {
    use deferent_core::{Property, PropertyKind, Simulator};

    use super::*;

    #[test]
    fn narrow_terms_have_the_values_of_wide_ones() {
        use Op::*;
        for seed in 0..150 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut system = System::new("random");
            let [x, y] = ["x", "y"].map(|name| system.add_input(name, Sort::Int));
            let mut pool = vec![x, y, system.terms.int(random.i8(-4..5)), system.terms.int(4)];
            for _ in 0..5 {
                let op = random.choice([Add, Sub, Mul, Div, Rem, DivEuclid, ModEuclid]).unwrap();
                let operands = [0; 2].map(|_| pool[random.usize(..pool.len())]);
                pool.push(system.terms.apply(op, &operands));
                let bad = system.terms.lt(pool[pool.len() - 1], pool[random.usize(..pool.len())]);
                system.properties.push(Property::new("p", PropertyKind::Invariant, bad));
            }
            let ranges = vec![(x, (-4).into(), 3.into()), (y, (-30).into(), 33.into())];
            let Some((finite, narrowed)) = Digitised::new(&system, ranges) else { continue };
            let (mut narrow, mut wide) = (Simulator::new(&finite, []), Simulator::new(&system, []));
            for _ in 0..40 {
                let digits = finite.inputs.iter().map(|i| (i.var, Value::Bool(random.bool())));
                let trace = Trace::new(vec![digits.collect()]);
                narrow.step(&trace.steps[0]);
                wide.step(&narrowed.widen_trace(trace).steps[0]);
                for (small, large) in finite.properties.iter().zip(&system.properties) {
                    assert_eq!(narrow.holds(small.bad), wide.holds(large.bad), "seed {seed}");
                }
            }
        }
    }
}
