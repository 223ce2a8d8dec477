//! Traversals. None recurses, since real terms nest deeply.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Term;
use crate::{Op, Terms};

/// A set of terms, with a bit for each in pages of neighbours. A large cone then fits in the cache,
/// and a small one costs no more in a large arena.
#[derive(Default)]
pub(crate) struct Visited(FxHashMap<u32, u64>);

impl Visited {
    /// Gives whether the term is new.
    pub fn insert(&mut self, term: Term) -> bool {
        let (page, bit) = (self.0.entry(term.0 / 64).or_default(), 1 << (term.0 % 64));
        std::mem::replace(page, *page | bit) & bit == 0
    }

    fn into_sorted(self) -> Vec<Term> {
        let mut pages: Vec<(u32, u64)> = self.0.into_iter().collect();
        pages.sort_unstable();
        let mut terms = Vec::new();
        for (page, mut bits) in pages {
            while bits != 0 {
                terms.push(Term(page * 64 + bits.trailing_zeros()));
                bits &= bits - 1;
            }
        }
        terms
    }
}

impl Terms {
    /// Every term that `roots` depend on, themselves included, arguments first.
    pub fn subterms(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        self.subterms_until(roots, |_| false)
    }

    /// As [`Terms::subterms`], but leaves out, and does not look into, a term that `is_known`.
    pub fn subterms_until(
        &self,
        roots: impl IntoIterator<Item = Term>,
        mut is_known: impl FnMut(Term) -> bool,
    ) -> Vec<Term> {
        let mut pending: Vec<Term> = roots.into_iter().collect();
        let mut seen = Visited::default();
        while let Some(term) = pending.pop() {
            if !is_known(term) && seen.insert(term) {
                pending.extend_from_slice(self.args(term));
            }
        }
        seen.into_sorted()
    }

    /// The variables that `roots` mention, oldest first.
    pub fn vars_of(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        self.subterms(roots).into_iter().filter(|&term| self.is_var(term)).collect()
    }

    /// `roots` with each key of `replacements` replaced, all at once.
    ///
    /// The map also records what was rebuilt, so a second call with it repeats no work.
    pub fn substitute(
        &mut self,
        roots: &[Term],
        replacements: &mut FxHashMap<Term, Term>,
    ) -> Vec<Term> {
        let mut arguments = Vec::new();
        for term in self.subterms_until(roots.iter().copied(), |t| replacements.contains_key(&t)) {
            arguments.clear();
            arguments.extend(self.args(term).iter().map(|argument| replacements[argument]));
            let unchanged = arguments == self.args(term);
            let rebuilt = if unchanged { term } else { self.apply(self.op(term), &arguments) };
            replacements.insert(term, rebuilt);
        }
        roots.iter().map(|root| replacements[root]).collect()
    }

    /// Copies `roots` from another arena that grew from the same frozen one.
    ///
    /// Gives `None` if they mention a variable that this arena lacks.
    pub fn import(&mut self, source: &Terms, roots: &[Term]) -> Option<Vec<Term>> {
        let shared = self.shared_len(source);
        let mut copies: FxHashMap<Term, Term> = FxHashMap::default();
        let copy_of =
            |copies: &FxHashMap<Term, Term>, term: &Term| *copies.get(term).unwrap_or(term);
        for term in source.subterms_until(roots.iter().copied(), |term| term.index() < shared) {
            let copy = match source.op(term) {
                Op::Const(_) => self.constant(source.value(term)?.clone()),
                Op::Var(_) => self
                    .find_var(source.name(term))
                    .filter(|&var| self.sort(var) == source.sort(term))?,
                op => {
                    let arguments: Vec<Term> =
                        source.args(term).iter().map(|a| copy_of(&copies, a)).collect();
                    self.apply(op, &arguments)
                }
            };
            copies.insert(term, copy);
        }
        Some(roots.iter().map(|root| copy_of(&copies, root)).collect())
    }

    /// The operands of nested applications of `op` (`And`, `Or`, `Add`), left to right.
    ///
    /// For `And` and `Or` a repeated operand is listed once.
    pub fn flatten(&self, op: Op, root: Term) -> Vec<Term> {
        let idempotent = matches!(op, Op::And | Op::Or);
        let mut seen = FxHashSet::default();
        let (mut pending, mut operands) = (vec![root], Vec::new());
        while let Some(term) = pending.pop() {
            let is_new = seen.insert(term);
            if is_new && self.op(term) == op {
                pending.extend(self.args(term).iter().rev());
            } else if is_new || !idempotent {
                operands.push(term);
            }
        }
        operands
    }
}

#[cfg(test)]
mod tests {
    use crate::{Sort, Terms};

    #[test]
    fn clones_share_frozen_terms_and_import_the_rest() {
        let mut base = Terms::default();
        let (x, y) = (base.var("x", Sort::Int), base.var("y", Sort::Int));
        base.freeze();
        let (mut first, mut second) = (base.clone(), base.clone());
        let difference = second.sub(x, y);
        let sum = first.add(x, y);
        assert_eq!(sum, difference, "the two arenas reuse one id");
        let private = first.var("z", Sort::Int);
        assert_eq!(second.import(&first, &[sum]), Some(vec![second.add(y, x)]));
        assert_eq!(second.import(&first, &[private]), None);
    }

    #[test]
    fn deep_terms_need_no_stack() {
        let mut terms = Terms::default();
        let x = terms.var("x", Sort::Int);
        let deep = (0..100_000).fold(x, |sum, _| terms.add(sum, x));
        let one = terms.int(1);
        let total = terms.substitute(&[deep], &mut [(x, one)].into_iter().collect());
        assert_eq!(total, [terms.int(100_001)]);
        assert!(terms.show(deep).len() < 10_000);
    }
}
