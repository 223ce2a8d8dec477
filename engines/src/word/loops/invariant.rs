//! Tries the settings of the search for polytopes, and writes what it finds as lemmas.

use dashu_base::Abs;
use deferent_core::{Integer, Rational, Term};

use super::affine::{Interval, Row, norm};
use super::explore::Explorer;
use super::mode::Mode;
use super::polytope::{Cutting, Facet, RESOLUTION};

/// The search starts from boxes that are this many times as wide as the sampled runs.
const BOX_WIDTHS: [f64; 2] = [2.5, 8.0];
/// The modes must cover a box that is this many times as wide as the sampled runs.
pub const COVERED_WIDTH: f64 = 10.0;
const MAX_STRETCH: f64 = 4096.0;

/// Variables of about unit size: each is `centre + scale * z`. Scales are powers of ten.
struct Units {
    centres: Vec<f64>,
    exponents: Vec<i32>,
}

impl Units {
    fn of(extent: &[Interval]) -> Units {
        let exponents: Vec<i32> =
            extent.iter().map(|range| range.radius().log10().round() as i32).collect();
        let centre = |(range, &exponent): (&Interval, &i32)| {
            (range.centre() / 10f64.powi(exponent)).round() * 10f64.powi(exponent)
        };
        Units { centres: extent.iter().zip(&exponents).map(centre).collect(), exponents }
    }

    fn scales(&self) -> Vec<f64> {
        self.exponents.iter().map(|&exponent| 10f64.powi(exponent)).collect()
    }

    fn state(&self, state: &[f64]) -> Vec<f64> {
        let shifted = state.iter().zip(&self.centres).map(|(value, centre)| value - centre);
        shifted.zip(self.scales()).map(|(value, scale)| value / scale).collect()
    }

    /// The box that is `width` times as wide as `extent`.
    fn widened(&self, extent: &[Interval], width: f64) -> Vec<Interval> {
        let centres = self.state(&extent.iter().map(|range| range.centre()).collect::<Vec<_>>());
        let radii =
            extent.iter().zip(self.scales()).map(|(range, scale)| width * range.radius() / scale);
        centres
            .into_iter()
            .zip(radii)
            .map(|(centre, radius)| Interval::around(centre, radius))
            .collect()
    }

    /// The row as an exact inequality over the system's variables.
    fn inequality(&self, explorer: &mut Explorer<'_>, row: &Row) -> Term {
        let whole = |number: f64| Rational::from(Integer::from(number.round() as i128));
        let decimal = |number: f64| whole(number * RESOLUTION) / whole(RESOLUTION);
        let terms = &mut explorer.terms;
        let (mut sum, mut limit) = (terms.real(0), -decimal(row.constant));
        for (position, &var) in explorer.variables.iter().enumerate() {
            let (factor, exponent) = (decimal(row.state[position]), self.exponents[position]);
            limit += &factor * whole(self.centres[position] / 10f64.powi(exponent));
            let power = Rational::from(Integer::from(10).pow(exponent.unsigned_abs() as usize));
            let factor = if exponent < 0 { factor * power } else { factor / power };
            let is_negative = factor < Rational::ZERO;
            let size = terms.real(factor.abs());
            let product = terms.mul(var, size);
            sum = match (is_negative, terms.value(sum)) {
                (true, Some(_)) if terms.value(product).is_none() => terms.neg(product),
                (true, _) => terms.sub(sum, product),
                (false, Some(_)) => product,
                (false, None) => terms.add(sum, product),
            };
        }
        let limit = terms.real(limit);
        terms.le(sum, limit)
    }
}

/// Lemmas that are inductive together and exclude every mode in which the property fails.
///
/// `states` are those that runs reached in each location, and `extent` is their range.
pub fn find(
    explorer: &mut Explorer<'_>,
    states: &[Vec<Vec<f64>>],
    extent: &[Interval],
    max_facets: usize,
    proceed: &dyn Fn() -> bool,
) -> Option<Vec<Term>> {
    let units = Units::of(extent);
    let region: Vec<Interval> = extent
        .iter()
        .map(|range| Interval::around(range.centre(), COVERED_WIDTH * range.radius()))
        .collect();
    let modes: Vec<Mode> = explorer
        .modes
        .iter()
        .map(|mode| mode.rescaled(&units.centres, &units.scales(), &region))
        .collect();
    let states: Vec<Vec<Vec<f64>>> = states
        .iter()
        .map(|states| states.iter().map(|state| units.state(state)).collect())
        .collect();
    let covered = &units.widened(extent, COVERED_WIDTH);

    // One polytope for all locations has the fewest facets, but one for each can say more.
    let mut groupings = vec![vec![0; states.len()], (0..states.len()).collect()];
    groupings.dedup();
    let starts = BOX_WIDTHS.map(|width| units.widened(extent, width));
    for polytope_of in &groupings {
        let mut kept = vec![Vec::new(); polytope_of.last()? + 1];
        for (&polytope, states) in polytope_of.iter().zip(&states) {
            kept[polytope].extend(states.iter().map(Vec::as_slice));
        }
        let (modes, kept) = (&modes, &kept);
        for stretch in stretches(modes) {
            for start in &starts {
                let cutting =
                    Cutting { modes, polytope_of, kept, start, covered, stretch, max_facets };
                if let Some(facets) = cutting.search(proceed) {
                    tracing::debug!(
                        facets = facets.len(),
                        stretch,
                        modes = modes.len(),
                        "found polytopes"
                    );
                    return Some(lemmas(explorer, &units, polytope_of, &facets));
                }
            }
        }
    }
    None
}

/// From the stretch at which a step moves about as far as the state is large, down to none.
fn stretches(modes: &[Mode]) -> impl Iterator<Item = f64> {
    let speed = |(position, row): (usize, &Row)| {
        let mut change = row.state.clone();
        change[position] -= 1.0;
        norm(&change)
    };
    let moving = modes.iter().filter(|mode| mode.source.is_some());
    let fastest =
        moving.flat_map(|mode| mode.update.iter().enumerate().map(speed)).fold(0.0, f64::max);
    let first = if fastest > 0.0 { (2.0 / fastest).clamp(1.0, MAX_STRETCH) } else { 1.0 };
    std::iter::successors(Some(first), |&stretch| (stretch > 1.0).then(|| (stretch / 1.5).max(1.0)))
}

fn lemmas(
    explorer: &mut Explorer<'_>,
    units: &Units,
    polytope_of: &[usize],
    facets: &[Facet],
) -> Vec<Term> {
    let locations: Vec<Term> =
        (0..polytope_of.len()).map(|location| explorer.is_in(location)).collect();
    let is_shared = polytope_of.iter().all(|&polytope| polytope == 0);
    let mut lemmas = vec![explorer.terms.any(locations.iter().copied())];
    for facet in facets {
        let inequality = units.inequality(explorer, &facet.row);
        let applies = if is_shared { Term::TRUE } else { locations[facet.polytope] };
        lemmas.push(explorer.terms.implies(applies, inequality));
    }
    lemmas
}
