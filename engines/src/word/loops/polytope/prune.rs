//! Drops the facets that an invariant can do without. The exact check is slow on many of them.

use super::super::mode::Mode;
use super::{Facet, Polytopes, box_rows};

/// One thing that must be shown of the polytopes.
enum Duty<'a> {
    /// The property cannot fail in this mode.
    Exclude(&'a Mode),
    /// They lie on the inner side of this wall of the covered box.
    StayWithin(Facet),
    /// No step of the mode crosses the facet at this position.
    Keep(usize, &'a Mode),
}

/// A duty, and the positions of the facets by which it was shown.
struct Shown<'a> {
    duty: Duty<'a>,
    reasons: Vec<usize>,
}

impl<'a> Polytopes<'a> {
    /// Shows everything once more, and gives the facets that are left when each that can go is gone.
    pub(super) fn pruned(mut self, proceed: &dyn Fn() -> bool) -> Option<Vec<Facet>> {
        let mut shown = self.show_all(proceed)?;
        for position in (0..self.facets.len()).rev() {
            let Some(facet) = self.facets[position].take() else { continue };
            let is_own =
                |one: &Shown<'_>| matches!(one.duty, Duty::Keep(kept, _) if kept == position);
            let mut affected =
                shown.iter_mut().filter(|one| !is_own(one) && one.reasons.contains(&position));
            let can_go = affected
                .all(|one| self.show(&one.duty).map(|reasons| one.reasons = reasons).is_some());
            if can_go {
                shown.retain(|one| !is_own(one));
            } else {
                self.facets[position] = Some(facet);
            }
            if !proceed() {
                return None;
            }
        }
        Some(self.facets.into_iter().flatten().collect())
    }

    /// Shows the duties of the property and of each facet that they rest on. Drops the other facets.
    fn show_all(&mut self, proceed: &dyn Fn() -> bool) -> Option<Vec<Shown<'a>>> {
        let setting = self.setting;
        let failing = setting.modes.iter().filter(|mode| mode.target.is_none());
        let mut pending: Vec<Duty<'a>> = failing.map(Duty::Exclude).collect();
        for polytope in 0..setting.kept.len() {
            let walls = box_rows(setting.covered).into_iter().map(|row| Facet { polytope, row });
            pending.extend(walls.map(Duty::StayWithin));
        }
        let (mut shown, mut needed) = (Vec::new(), vec![None; self.facets.len()]);
        while let Some(duty) = pending.pop() {
            let reasons = self.show(&duty).filter(|_| proceed())?;
            for &position in &reasons {
                if needed[position].is_none() {
                    let facet = self.facets[position].clone()?;
                    pending.extend(
                        setting.entering(&facet).into_iter().map(|mode| Duty::Keep(position, mode)),
                    );
                    needed[position] = Some(facet);
                }
            }
            shown.push(Shown { duty, reasons });
        }
        self.facets = needed;
        Some(shown)
    }

    fn show(&self, duty: &Duty<'_>) -> Option<Vec<usize>> {
        match duty {
            Duty::Exclude(mode) => self.reasons(mode, None),
            Duty::StayWithin(wall) => self.implying(wall),
            Duty::Keep(position, mode) => self.reasons(mode, self.facets[*position].as_ref()),
        }
    }
}
