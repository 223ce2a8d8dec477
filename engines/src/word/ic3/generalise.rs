//! Widens a blocked cube: drops literals, then replaces pairs of inequalities by their sums.

use dashu_base::Signed;
use deferent_core::{Op, Rational, Sort, Term, Terms};
use deferent_solvers::smt::SmtResult;

use super::SmtIc3;
use super::cube::SmtCube;
use super::frames::Consecution;
use super::options::DropFirst;
use crate::word::common::assignment::Assignment;
use crate::word::common::linear::{Comparator, Comparison};

/// A way into a cube that was too wide: a step, or an initial state.
struct Refutation {
    before: Option<Assignment>,
    after: Assignment,
}

/// A blocked cube on its way to becoming a lemma.
pub struct LemmaDraft {
    pub cube: SmtCube,
    /// The last frame in which it is blocked.
    pub level: usize,
    /// The frame in which it has to stay blocked.
    needed_level: usize,
    refutations: Vec<Refutation>,
    refuted: usize,
}

impl SmtIc3<'_> {
    /// A draft for `cube`, if it holds no initial state and is blocked at `level`.
    pub(super) fn draft(&mut self, cube: &[Term], level: usize) -> SmtResult<Option<LemmaDraft>> {
        let Consecution::Blocked { core, level: reached } =
            self.frames.consecution(&mut self.literals, cube, level)?
        else {
            return Ok(None);
        };
        let cube = self.clear_of_start(core, cube)?;
        Ok(Some(LemmaDraft {
            cube,
            level: reached,
            needed_level: level,
            refutations: Vec::new(),
            refuted: 0,
        }))
    }

    /// `core` with enough of the `whole` cube to hold no initial state.
    fn clear_of_start(&mut self, mut core: SmtCube, whole: &[Term]) -> SmtResult<SmtCube> {
        core.extend(whole.iter().filter(|&&literal| self.is_pinned(literal)));
        let mut core = self.literals.tidy(core);
        let terms = &self.literals.terms;
        if core.len() < whole.len() && self.frames.initiation(terms, &core)?.is_none() {
            core.extend(self.frames.initiation(terms, whole)?.unwrap_or_else(|| whole.to_vec()));
        }
        Ok(self.literals.tidy(core))
    }

    /// Whether the literal names the location to which a lemma is kept.
    fn is_pinned(&self, literal: Term) -> bool {
        let terms = &self.literals.terms;
        self.options.local
            && terms.op(literal) == Op::Eq
            && matches!(terms.sort(terms.args(literal)[0]), Sort::Enum(_))
    }

    /// Tries to drop each literal, toward a minimal inductive clause.
    pub(super) fn mic(&mut self, draft: &mut LemmaDraft) -> SmtResult<()> {
        let mut order = draft.cube.clone();
        order.retain(|&literal| !self.is_pinned(literal));
        // With the seed 0 the oldest literal goes first.
        if self.context.seed() != 0 {
            self.random.shuffle(&mut order);
        }
        let is_bound = |literal: &Term| self.literals.bound(*literal).is_some();
        match self.options.drop_first {
            DropFirst::Bounds => order.sort_by_key(|literal| !is_bound(literal)),
            DropFirst::Modes => order.sort_by_key(is_bound),
            DropFirst::Any => {}
        }
        let mut failures = 0;
        for literal in order {
            if draft.cube.len() > 1
                && draft.cube.contains(&literal)
                && failures < self.options.drop_failures
            {
                let rest = draft.cube.iter().copied().filter(|&other| other != literal).collect();
                failures = if self.down(draft, rest)? { 0 } else { failures + 1 };
            }
        }
        Ok(())
    }

    /// Replaces the draft's cube by `wider`, or by a part of it, if that is still blocked.
    pub(super) fn down(&mut self, draft: &mut LemmaDraft, wider: SmtCube) -> SmtResult<bool> {
        if self.refutation(draft, &wider).is_some() {
            return Ok(false);
        }
        let variables = self.literals.terms.vars_of(draft.cube.iter().copied());
        let terms = &self.literals.terms;
        if self.frames.initiation(terms, &wider)?.is_none() {
            let after = self.frames.start_model(terms, &variables)?;
            draft.refutations.push(Refutation { before: None, after });
            return Ok(false);
        }
        match self.frames.consecution(&mut self.literals, &wider, draft.needed_level)? {
            Consecution::Blocked { core, level } => {
                (draft.cube, draft.level) = (self.clear_of_start(core, &wider)?, level);
                Ok(true)
            }
            Consecution::Predecessor => {
                draft.refuted += 1;
                if draft.cube.iter().any(|&literal| self.literals.bound(literal).is_some()) {
                    let terms = &self.literals.terms;
                    let before = Some(self.frames.step_model(terms, &variables, 0)?);
                    let after = self.frames.step_model(terms, &variables, 1)?;
                    draft.refutations.push(Refutation { before, after });
                }
                Ok(false)
            }
        }
    }

    /// A state of `cube` that is already known to be initial or entered from outside.
    fn refutation<'d>(
        &self,
        draft: &'d mut LemmaDraft,
        cube: &[Term],
    ) -> Option<&'d mut Assignment> {
        let terms = &self.literals.terms;
        draft.refutations.iter_mut().find_map(|Refutation { before, after }| {
            let was_inside = before.as_mut().is_some_and(|before| before.holds_all(terms, cube));
            (!was_inside && after.holds_all(terms, cube)).then_some(after)
        })
    }

    /// Merges inequalities while it can. A sum relates variables, as a Farkas interpolant would.
    pub(super) fn combine(&mut self, draft: &mut LemmaDraft) -> SmtResult<()> {
        let limit = draft.refuted + self.options.sum_queries;
        'merged: loop {
            let mut bounds = draft.cube.clone();
            bounds.retain(|&literal| self.literals.quantity(literal, &self.modes).is_some());
            for (position, &first) in bounds.iter().enumerate() {
                for &second in &bounds[..position] {
                    if self.combine_pair(draft, [first, second], limit)? {
                        continue 'merged;
                    }
                }
            }
            return Ok(());
        }
    }

    /// Walks the Stern-Brocot tree of weightings. Each refuting state shows which way to go.
    fn combine_pair(
        &mut self,
        draft: &mut LemmaDraft,
        pair: [Term; 2],
        limit: usize,
    ) -> SmtResult<bool> {
        let [Some(a), Some(b)] = pair.map(|literal| self.literals.bound(literal).cloned()) else {
            return Ok(false);
        };
        let (a, b) = (&a.comparison, &b.comparison);
        let (mut light, mut heavy) = ((0, 1), (1, 0));
        for _ in 0..self.options.weightings {
            let weights: (u32, u32) = (light.0 + heavy.0, light.1 + heavy.1);
            let sum = weighted_sum(
                &self.literals.terms,
                a,
                b,
                Rational::from(weights.1) / Rational::from(weights.0),
            );
            if sum.form.parts.is_empty() || draft.refuted >= limit {
                break;
            }
            let mut wider: SmtCube =
                draft.cube.iter().copied().filter(|l| !pair.contains(l)).collect();
            wider.push(self.literals.add(sum));
            let wider = self.literals.tidy(wider);
            if self.down(draft, wider.clone())? {
                return Ok(true);
            }
            let Some(state) = self.refutation(draft, &wider) else { break };
            let terms = &self.literals.terms;
            match [a, b].map(|part| state.sum(terms, &part.form).is_positive()) {
                [true, false] => light = weights,
                [false, true] => heavy = weights,
                _ => break,
            }
        }
        Ok(false)
    }
}

/// `a + factor * b`, for inequalities and a positive factor.
pub fn weighted_sum(terms: &Terms, a: &Comparison, b: &Comparison, factor: Rational) -> Comparison {
    let relation = if a.relation == Comparator::Below { Comparator::Below } else { b.relation };
    Comparison::new(terms, a.form.plus(&b.form, &factor), relation)
}
