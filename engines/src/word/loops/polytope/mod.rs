//! Cuts a box down to polytopes that no step leaves, and in which the property cannot fail.
//!
//! Where a step can cross a facet, the states that it starts from are cut off, and the new facet
//! is looked at in turn. On a stable linear loop that ends with the largest invariant set (Gilbert
//! and Tan, 1991). With several modes a cut is not unique, and the one farthest from the states
//! of sampled runs is taken.
//!
//! A loop that moves little in a step would need a facet for each step of its transient. But a
//! convex set that holds a state and its move stretched by some factor holds the plain move too
//! (Blanchini, 1999). So cuts are made for stretched moves, and far fewer are needed.

mod prune;

use super::affine::{Interval, Row, norm, unit};
use super::mode::Mode;
use super::programs::{separating_combination, upper_bound};

/// A facet's coefficients and offset are whole multiples of the inverse of this.
pub const RESOLUTION: f64 = 1e4;
/// A step must stay this far inside a facet, which covers the error of floating point.
const MARGIN: f64 = 1e-9;
/// The cuts for one facet and one mode.
const MAX_TRIES: usize = 3;

/// The setting of one search. All is in rescaled variables.
pub struct Cutting<'a> {
    pub modes: &'a [Mode],
    /// For each location, the polytope that it has. Locations may share one.
    pub polytope_of: &'a [usize],
    /// For each polytope, states that it must keep.
    pub kept: &'a [Vec<&'a [f64]>],
    /// Every polytope starts as this box.
    pub start: &'a [Interval],
    /// The modes cover the steps from this larger box, so the polytopes must stay inside.
    pub covered: &'a [Interval],
    pub stretch: f64,
    pub max_facets: usize,
}

/// A facet of one polytope.
#[derive(Clone)]
pub struct Facet {
    pub polytope: usize,
    pub row: Row,
}

struct Polytopes<'a> {
    setting: &'a Cutting<'a>,
    /// A facet that the others have come to imply is `None`.
    facets: Vec<Option<Facet>>,
}

impl<'a> Cutting<'a> {
    /// The facets of invariant polytopes. It gives up when `proceed` gives false.
    pub fn search(&self, proceed: &dyn Fn() -> bool) -> Option<Vec<Facet>> {
        let mut polytopes = Polytopes { setting: self, facets: Vec::new() };
        for (polytope, kept) in self.kept.iter().enumerate() {
            let mut rows = box_rows(self.start);
            // Where no run has been, none may go.
            rows.extend(kept.is_empty().then(|| Row::constant(self.start.len(), 1.0)));
            polytopes.facets.extend(rows.into_iter().map(|row| Some(Facet { polytope, row })));
        }
        for mode in self.modes.iter().filter(|mode| mode.target.is_none()) {
            polytopes.enforce(mode, None)?;
        }
        // The polytopes only shrink, so what was shown for a facet stays true.
        let mut position = 0;
        while position < polytopes.facets.len() {
            if polytopes.facets.len() > self.max_facets || !proceed() {
                return None;
            }
            polytopes.make_invariant(position)?;
            position += 1;
        }
        polytopes.pruned(proceed)
    }

    fn source(&self, mode: &Mode) -> Option<usize> {
        mode.source.map(|location| self.polytope_of[location])
    }

    /// The modes whose steps could cross this facet.
    fn entering(&self, facet: &Facet) -> Vec<&'a Mode> {
        let may_cross = |mode: &&Mode| {
            mode.target.map(|location| self.polytope_of[location]) == Some(facet.polytope)
                && !(self.source(mode) == Some(facet.polytope) && keeps(mode, &facet.row))
        };
        self.modes.iter().filter(may_cross).collect()
    }
}

/// Whether the mode leaves each variable of the row exactly as it is.
fn keeps(mode: &Mode, row: &Row) -> bool {
    row.reads_state()
        && row.state.iter().zip(&mode.keeps).all(|(&factor, &keeps)| keeps || factor == 0.0)
}

fn box_rows(region: &[Interval]) -> Vec<Row> {
    let row = |position: usize, sign: f64, end: f64| Row {
        state: unit(region.len(), position, sign),
        free: Vec::new(),
        constant: (-sign * end * RESOLUTION).round() / RESOLUTION,
    };
    let ends = region.iter().enumerate();
    ends.flat_map(|(at, range)| [row(at, 1.0, range.high), row(at, -1.0, range.low)]).collect()
}

impl Polytopes<'_> {
    fn make_invariant(&mut self, position: usize) -> Option<()> {
        let (setting, facet) = (self.setting, self.facets[position].clone()?);
        let mut is_known_to_matter = false;
        for mode in setting.entering(&facet) {
            if self.reasons(mode, Some(&facet)).is_some() {
                continue;
            }
            if !is_known_to_matter {
                self.facets[position] = None;
                if self.implying(&facet).is_some() {
                    return Some(());
                }
                (self.facets[position], is_known_to_matter) = (Some(facet.clone()), true);
            }
            self.enforce(mode, Some(&facet))?;
        }
        Some(())
    }

    /// Cuts until no step of `mode` crosses `facet`, or without a facet, until it has no step.
    fn enforce(&mut self, mode: &Mode, facet: Option<&Facet>) -> Option<()> {
        for _ in 0..MAX_TRIES {
            if self.reasons(mode, facet).is_some() {
                return Some(());
            }
            let polytope = self.setting.source(mode)?;
            let row = self.cut(mode, polytope, facet)?;
            self.facets.push(Some(Facet { polytope, row }));
        }
        self.reasons(mode, facet).map(drop)
    }

    fn cut(&self, mode: &Mode, polytope: usize, facet: Option<&Facet>) -> Option<Row> {
        let Cutting { kept, start, stretch, .. } = self.setting;
        let is_kept = |row: &Row| kept[polytope].iter().all(|state| row.at(state, &[]) < 0.0);
        // A copy of the facet loses nothing, so it can go round a cycle of such modes.
        if let Some(facet) = facet.filter(|facet| keeps(mode, &facet.row) && is_kept(&facet.row)) {
            return Some(facet.row.clone());
        }
        let crossing = facet.map(|facet| {
            let mut beyond = mode.after(&facet.row).times(-1.0);
            if facet.polytope == polytope {
                beyond.add(1.0 - 1.0 / stretch, &facet.row);
            }
            beyond.times(1.0 / norm(&beyond.state).max(MARGIN))
        });
        let unwanted: Vec<&Row> = mode.guard.iter().chain(&crossing).collect();
        let combination = separating_combination(&unwanted, &kept[polytope])?;
        let exact = combination.times(-1.0 / norm(&combination.state).max(MARGIN));
        // Short coefficients keep the exact check quick. The offset makes up for their rounding.
        let state = exact.state.iter().map(|factor| (factor * RESOLUTION).round() / RESOLUTION);
        let mut row = Row { state: state.collect(), free: Vec::new(), constant: 0.0 };
        let mut shortfall = exact;
        shortfall.add(-1.0, &row);
        row.constant = ((shortfall.maximum(start, &[]) * RESOLUTION).ceil() + 1.0) / RESOLUTION;
        is_kept(&row).then_some(row)
    }

    /// The facets by which no step of `mode` crosses `facet`, or by which it has no step at all.
    fn reasons(&self, mode: &Mode, facet: Option<&Facet>) -> Option<Vec<usize>> {
        let (source, dimension) = (self.setting.source(mode), self.setting.start.len());
        if let Some(facet) = facet.filter(|facet| keeps(mode, &facet.row)) {
            let copy = self.of(source).find(|(_, row)| **row == facet.row);
            if let Some((position, _)) = copy {
                return Some(vec![position]);
            }
        }
        let objective = facet.map_or(Row::constant(dimension, 0.0), |facet| mode.after(&facet.row));
        self.below_zero(&objective, source, &mode.guard, &mode.ranges)
    }

    /// The facets that imply this one with room to spare.
    fn implying(&self, facet: &Facet) -> Option<Vec<usize>> {
        self.below_zero(&facet.row, Some(facet.polytope), &[], &[])
    }

    fn below_zero(
        &self,
        objective: &Row,
        polytope: Option<usize>,
        guard: &[Row],
        ranges: &[Interval],
    ) -> Option<Vec<usize>> {
        let (positions, mut rows): (Vec<usize>, Vec<&Row>) = self.of(polytope).unzip();
        rows.extend(guard);
        let bound = upper_bound(objective, &rows, self.setting.covered, ranges);
        let support = bound.support.iter().filter_map(|&row| positions.get(row).copied());
        (bound.value < -MARGIN).then(|| support.collect())
    }

    fn of(&self, polytope: Option<usize>) -> impl Iterator<Item = (usize, &Row)> {
        let facets =
            self.facets.iter().enumerate().filter_map(|(at, facet)| Some((at, facet.as_ref()?)));
        facets
            .filter(move |(_, facet)| Some(facet.polytope) == polytope)
            .map(|(at, facet)| (at, &facet.row))
    }
}
