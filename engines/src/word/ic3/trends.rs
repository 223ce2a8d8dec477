//! Spots lemmas that differ only in their constants, and guesses where the series is heading
//! (after Vediramana Krishnan, Chen, Shoham and Gurfinkel, 2020).

use std::rc::Rc;

use dashu_base::Signed;
use deferent_core::{Rational, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cube::{LinearBound, Literals, SmtCube};
use super::generalise::weighted_sum;

/// A cube without the constants of its bounds.
type CubeShape = (Vec<Term>, Vec<usize>);

#[derive(Default)]
pub struct Trends {
    latest: FxHashMap<CubeShape, Vec<Rc<LinearBound>>>,
    guessed: FxHashSet<SmtCube>,
}

impl Trends {
    /// Notes a blocked cube. If an earlier one had its shape, gives new cubes that cover both and
    /// all that would follow in the same direction, the widest first.
    pub fn extrapolate(
        &mut self,
        literals: &mut Literals,
        cube: &[Term],
        modes: &FxHashSet<Term>,
    ) -> Vec<SmtCube> {
        let mut bounds: Vec<Rc<LinearBound>> =
            cube.iter().filter_map(|&l| literals.quantity(l, modes).cloned()).collect();
        bounds.sort_by_key(|bound| bound.direction);
        let mut fixed: SmtCube =
            cube.iter().copied().filter(|&l| literals.quantity(l, modes).is_none()).collect();
        let shape = (fixed.clone(), bounds.iter().map(|bound| bound.direction).collect());
        let Some(earlier) = self.latest.insert(shape, bounds.clone()) else { return Vec::new() };
        let (mut tightening, mut loosening) = (Vec::new(), Vec::new());
        for (new, old) in bounds.iter().zip(&earlier) {
            let change: Rational = new.constant() - old.constant();
            if change.is_zero() {
                fixed.push(literals.add(new.comparison.clone()));
            } else if change.is_positive() {
                tightening.push((&old.comparison, change));
            } else {
                loosening.push((&old.comparison, -change));
            }
        }
        // Fourier-Motzkin elimination of the distance travelled along the series.
        for (tight, speed) in &tightening {
            for (loose, opposite) in &loosening {
                let sum = weighted_sum(&literals.terms, tight, loose, speed / opposite);
                fixed.push(literals.add(sum));
            }
        }
        let mut onward = fixed.clone();
        onward.extend(tightening.iter().map(|(tight, _)| literals.add((*tight).clone())));
        let mut guesses = vec![literals.tidy(fixed), literals.tidy(onward)];
        guesses.retain(|guess| !guess.is_empty() && self.guessed.insert(guess.clone()));
        guesses
    }
}
