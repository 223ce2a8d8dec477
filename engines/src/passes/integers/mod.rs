//! Reads each word as the integer that it stands for, so that lemmas can be linear.
//!
//! Sums wrap round exactly, as a choice between the plain sum and the wrapped one. An operator that
//! is not linear, such as a bitwise `and`, gives an arbitrary word. A lemma goes back as a formula
//! over words that are wide enough never to wrap, and is checked on those.

mod to_integers;
mod to_words;

use std::sync::Arc;

use deferent_core::{
    Certificate, GaveUp, Lift, Link, Op, Pass, Sort, Task, Term, Trace, Transformed, Value,
};
use rustc_hash::FxHashMap;

use to_integers::{ToIntegers, is_linear};

/// Narrower words are quicker as bits.
const WIDE_WORD: u32 = 16;
const MAX_WIDTH: u32 = 128;
const MAX_TERMS: usize = 30_000;
/// There must be this many linear operations on words for each other one.
const LINEAR_PER_OTHER: usize = 8;

pub(super) struct Integers;

impl Pass for Integers {
    fn name(&self) -> &str {
        "integers"
    }

    fn summary(&self) -> &str {
        "turns words that are mostly added and compared into integers that wrap round"
    }

    fn suits(&self, task: &Task) -> Result<(), GaveUp> {
        let (system, terms) = (&task.system, &task.system.terms);
        let is_wide = |term: Term| terms.sort(term).width().is_some_and(|w| w >= WIDE_WORD);
        if !system.states.iter().any(|state| is_wide(state.var)) {
            return Err(GaveUp::new("the state has no wide word"));
        }
        let all = terms.subterms(system.roots());
        let is_plain = |&term: &Term| match terms.sort(term) {
            Sort::Bool | Sort::Enum(_) | Sort::Real | Sort::BitVec(..=MAX_WIDTH) => true,
            // The way back takes each integer variable for a word.
            Sort::Int => !terms.is_var(term),
            _ => false,
        };
        if all.len() > MAX_TERMS || !all.iter().all(is_plain) {
            return Err(GaveUp::new("the system is large, or has more than words and reals"));
        }
        let count =
            |is_counted: &dyn Fn(Term) -> bool| all.iter().filter(|&&t| is_counted(t)).count();
        let is_sum = |term: Term| is_wide(term) && matches!(terms.op(term), Op::Add | Op::Sub);
        let reads_word = |term: Term| terms.args(term).first().is_some_and(|&first| is_wide(first));
        let is_bitwise = |term: Term| {
            !is_linear(terms, term) || matches!(terms.op(term), Op::Extract { .. } | Op::Concat)
        };
        if count(&is_sum) == 0 || count(&is_bitwise) * LINEAR_PER_OTHER > count(&reads_word) {
            return Err(GaveUp::new("the words are used as bits"));
        }
        Ok(())
    }

    fn apply(&self, task: &Task, _: &Arc<dyn Link>) -> Result<Option<Transformed>, GaveUp> {
        self.suits(task)?;
        let mut system = task.system.clone();
        let mut translation = ToIntegers::default();
        system.rewrite(|terms, term| translation.translate(terms, term));
        let terms = &mut system.terms;
        for state in &mut system.states {
            state.var = translation.translate(terms, state.var);
        }
        for input in &mut system.inputs {
            input.var = translation.translate(terms, input.var);
        }
        let mut words = FxHashMap::default();
        for (number, word) in translation.numbers {
            let is_in_range = to_integers::is_in_range(&mut system.terms, number, word);
            system.add_constraint("the range of a word", is_in_range);
            if !system.terms.is_var(word) {
                system.declare_input(number);
            }
            words.insert(number, word);
        }
        system.terms.freeze();
        let is_variable = |entry: (&Term, &Term)| {
            let width = system.terms.sort(*entry.1).width()?;
            Some((*entry.0, system.terms.is_var(*entry.1).then_some((*entry.1, width))))
        };
        let variables = words.iter().filter_map(is_variable).collect();
        Ok(Some((system, Box::new(Words { words, variables }))))
    }

    fn over_approximates(&self) -> bool {
        true
    }

    fn is_built_in(&self) -> bool {
        true
    }
}

/// The way back from integers to words.
struct Words {
    /// The word that each integer variable stands for.
    words: FxHashMap<Term, Term>,
    /// For each of those, the word and its width if that is a variable too.
    variables: FxHashMap<Term, Option<(Term, u32)>>,
}

impl Lift for Words {
    fn trace(&self, mut trace: Trace) -> Trace {
        let as_word = |(var, value): (Term, Value)| match self.variables.get(&var) {
            None => Some((var, value)),
            Some(word) => word.zip(value.to_integer()).map(|((w, n), it)| (w, Value::bits(n, it))),
        };
        for step in &mut trace.steps {
            *step = step.drain(..).filter_map(as_word).collect();
        }
        trace
    }

    fn certificate(&self, mut certificate: Certificate) -> Certificate {
        let lemmas = &mut certificate.lemmas;
        lemmas.roots = to_words::translate(&mut lemmas.terms, &lemmas.roots, &self.words);
        certificate
    }
}

#[cfg(test)]
mod tests;
