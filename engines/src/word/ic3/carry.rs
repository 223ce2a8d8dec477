//! Carries the lemmas of a search that was stopped over to the lane's next one.
//!
//! That one has other properties and another cone, so nothing is taken on trust. A lemma enters
//! frame 1 if queries show that it holds there, and propagation takes it as far as it goes.

use deferent_core::{Lemmas, Op, Term};
use deferent_solvers::smt::SmtResult;

use super::SmtIc3;
use super::cube::SmtCube;
use super::frames::Consecution;
use crate::word::common::linear::Comparison;

impl SmtIc3<'_> {
    pub(super) fn resume_from_kept_lemmas(&mut self) -> SmtResult<()> {
        let Some(kept) = self.link.kept_lemmas() else { return Ok(()) };
        for &root in &kept.roots {
            let Some(lemma) = self.literals.terms.import(&kept.terms, &[root]) else { continue };
            let variables = self.literals.terms.vars_of([lemma[0]]);
            if !variables.iter().all(|var| self.preimages.states.contains(var)) {
                continue;
            }
            let cube = self.cube_excluded_by(lemma[0]);
            if self.frames.initiation(&self.literals.terms, &cube)?.is_some()
                && let Consecution::Blocked { level, .. } =
                    self.frames.consecution(&mut self.literals, &cube, 1)?
            {
                self.add_lemma(cube, level);
            }
        }
        Ok(())
    }

    pub(super) fn keep_lemmas(&mut self) {
        let SmtIc3 { link, frames, literals, .. } = self;
        link.keep_lemmas(&mut || {
            let roots = frames.lemmas.iter().map(|lemma| literals.clause(&lemma.cube)).collect();
            Lemmas { terms: literals.terms.clone(), roots }
        });
    }

    fn cube_excluded_by(&mut self, clause: Term) -> SmtCube {
        let mut cube = Vec::new();
        for option in self.literals.terms.flatten(Op::Or, clause) {
            let sides = Comparison::of(&self.literals.terms, option).map(Comparison::inequalities);
            // Only an inequality that the lane has registered takes part in sums and subsumption.
            let literal = match sides.map(<[Comparison; 1]>::try_from) {
                Some(Ok([inequality])) => self.literals.add(inequality),
                _ => option,
            };
            cube.push(self.literals.negation(literal));
        }
        self.literals.tidy(cube)
    }
}
