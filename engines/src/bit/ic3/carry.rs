//! Carries the lemmas of a search that was stopped over to the lane's next one (Chockler et al.,
//! 2011).
//!
//! That one has other properties and another cone, so nothing is taken on trust. A lemma enters
//! frame 1 if a query shows that it holds there, and propagation takes it as far as it goes.

use super::{Ic3, Stoppable};

impl Ic3<'_> {
    /// Call it when frame 0 is clear and frame 1 exists.
    pub(super) fn resume_from_kept_lemmas(&mut self) -> Stoppable<()> {
        let Some(kept) = self.link.kept_lemmas() else { return Ok(()) };
        for cube in self.imports.cubes_of(self.circuit, &kept) {
            if !self.circuit.meets_initial(&cube)
                && self.is_relatively_inductive(0, &cube, false)?
            {
                cube.iter().for_each(|lit| self.is_visible[lit.var()] = true);
                self.frames.add(1, cube.into());
            }
        }
        Ok(())
    }

    pub(super) fn keep_lemmas(&self) {
        if self.frames.lemma_count() == 0 {
            return;
        }
        self.link.keep_lemmas(&mut || {
            let cubes = self.frames.cubes_from(0).map(|cube| &**cube);
            self.circuit.certificate(&self.task.system, cubes).lemmas
        });
    }
}
