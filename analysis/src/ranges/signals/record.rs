//! What is known of one quantity, and what to guess about it next.

use deferent_core::{Certificate, Rational, Simulator, Style, Term, Terms, Value};

use super::quantity::Quantity;
use super::side::Side;
use super::{RangeEnd, SignalRange};
use crate::ranges::decimal::{self, Grid};
use crate::ranges::limit::{Direction, Limit, RangeLimit};

/// A number with more values than this gets bounds instead of a list.
const MAX_VALUES: usize = 8;
/// A bound with more digits than any double has, and any long value of a run, has `SHOWN_DIGITS`.
const EXACT_DIGITS: i32 = 17;
const SHOWN_DIGITS: i32 = 6;

#[derive(Clone, Debug)]
pub(super) enum Guess {
    /// It takes no value but the first so many that were seen.
    Values(usize),
    Bound(Direction, Limit),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum ValuesStanding {
    ToAsk,
    /// Undecided in this pass.
    Open,
    Proved,
    TooMany,
}

#[derive(Clone, Debug)]
pub(super) struct Record {
    pub quantity: Quantity,
    /// Why nothing can be proved of it.
    pub doubt: Option<String>,
    /// Whether its values on runs rest on rounding, or on a function such as `sin`.
    pub is_approximate: bool,
    /// In the order in which they were seen.
    values: Vec<(Value, Style)>,
    standing: ValuesStanding,
    lower: Side,
    upper: Side,
}

impl Record {
    pub fn new(quantity: Quantity) -> Record {
        let [lower, upper] = Direction::BOTH.map(|direction| {
            let mut side = Side::default();
            let extremes = quantity.numbers().map(|(_, scalar)| scalar.extreme(direction));
            side.extreme =
                extremes.collect::<Option<Vec<_>>>().and_then(|all| all.into_iter().max());
            side
        });
        let (values, standing) = (Vec::new(), ValuesStanding::ToAsk);
        Record { quantity, doubt: None, is_approximate: false, values, standing, lower, upper }
    }

    fn side(&self, direction: Direction) -> &Side {
        if direction == Direction::Up { &self.upper } else { &self.lower }
    }

    fn side_mut(&mut self, direction: Direction) -> &mut Side {
        if direction == Direction::Up { &mut self.upper } else { &mut self.lower }
    }

    /// Takes note of the tick in which `simulator` stands.
    pub fn observe(&mut self, simulator: &Simulator<'_>, tick: usize) {
        for &(when, scalar) in &self.quantity.tokens {
            if !simulator.holds(when) {
                continue;
            }
            self.is_approximate |=
                !simulator.is_certain(when) || !simulator.is_certain(scalar.term);
            let value = simulator.value(scalar.term);
            if self.standing != ValuesStanding::TooMany && self.values.iter().all(|v| v.0 != *value)
            {
                self.values.push((value.clone(), scalar.style));
                if scalar.sort.is_numeric() && self.values.len() > MAX_VALUES {
                    self.standing = ValuesStanding::TooMany;
                }
            }
            for (direction, side) in
                Direction::BOTH.into_iter().zip([&mut self.lower, &mut self.upper])
            {
                match (scalar.number(value), value) {
                    (Some(number), _) => side.observe(direction.orient(&number), tick),
                    (None, Value::Float(double)) => {
                        let is_this_way = (double.get() > 0.0) == (direction == Direction::Up);
                        side.is_hopeless |= double.get().is_nan() || is_this_way;
                    }
                    (None, _) => {}
                }
            }
        }
    }

    /// How far runs have got in each direction.
    pub fn reach(&self) -> Option<[Rational; 2]> {
        Some([self.lower.seen.as_ref()?.value.clone(), self.upper.seen.as_ref()?.value.clone()])
    }

    /// Marks the sides on which a longer run has added much to the `earlier` reach.
    pub fn note_growth(&mut self, earlier: &[Rational; 2]) {
        let Some(now) = self.reach() else { return };
        let half_width = (&earlier[0] + &earlier[1]) / Rational::from(2);
        for (position, direction) in Direction::BOTH.into_iter().enumerate() {
            let has_grown = &now[position] - &earlier[position] > half_width;
            self.side_mut(direction).is_growing =
                has_grown && self.standing == ValuesStanding::TooMany;
        }
    }

    /// A bound near zero is refined as far as the other one calls for, up to a size of 1.
    fn grid(&self, direction: Direction) -> Grid {
        let size = |side: &Side| side.seen.as_ref().map(|seen| decimal::magnitude(&seen.value));
        let other = size(self.side(direction.opposite())).min(Some(Rational::ONE));
        let scale = size(self.side(direction)).max(other).unwrap_or_default();
        Grid::around(&scale, self.quantity.is_whole())
    }

    /// The guesses that the runs so far have shown all there is.
    pub fn likeliest(&self) -> Vec<Guess> {
        self.guessing(|side, grid| Vec::from_iter(side.likeliest(grid)))
    }

    pub fn guesses(&self) -> Vec<Guess> {
        self.guessing(Side::guesses)
    }

    fn guessing(&self, of_side: impl Fn(&Side, &Grid) -> Vec<Limit>) -> Vec<Guess> {
        let bounds = |direction: Direction| {
            let limits = of_side(self.side(direction), &self.grid(direction));
            limits.into_iter().map(move |limit| Guess::Bound(direction, limit))
        };
        match self.standing {
            _ if self.doubt.is_some() => Vec::new(),
            ValuesStanding::ToAsk => vec![Guess::Values(self.values.len())],
            ValuesStanding::Proved => Vec::new(),
            _ => Direction::BOTH.into_iter().flat_map(bounds).collect(),
        }
    }

    /// True in a tick that shows the guess to be wrong.
    pub fn refutation(&self, terms: &mut Terms, guess: &Guess) -> Term {
        let mut is_wrong = Term::FALSE;
        for &(when, scalar) in &self.quantity.tokens {
            let fits = match guess {
                Guess::Values(count) => {
                    let values = self.values[..*count].iter().filter(|v| v.0.sort() == scalar.sort);
                    values.fold(Term::FALSE, |so_far, (value, _)| {
                        let constant = terms.constant(value.clone());
                        let is_this = terms.eq(scalar.term, constant);
                        terms.or(so_far, is_this)
                    })
                }
                Guess::Bound(..) if !scalar.sort.is_numeric() => Term::TRUE,
                Guess::Bound(direction, limit) => scalar.keeps(terms, *direction, limit),
            };
            let misfits = terms.ite(fits, Term::FALSE, when);
            is_wrong = terms.or(is_wrong, misfits);
        }
        is_wrong
    }

    /// Takes note of a guess that `proof` has proved.
    pub fn accept(&mut self, guess: &Guess, proof: &Certificate) {
        let (direction, limit) = match guess {
            Guess::Bound(direction, limit) => (*direction, limit),
            // An approximate run may have added a value since.
            Guess::Values(count) if *count < self.values.len() => return self.reject(guess),
            Guess::Values(_) => return self.accept_values(),
        };
        let (terms, is_whole) = (&proof.lemmas.terms, self.quantity.is_whole());
        let constants = terms.subterms(proof.lemmas.roots.iter().copied()).into_iter();
        let numbers = constants.filter_map(|term| terms.value(term)?.to_rational());
        let side = self.side_mut(direction);
        side.accept(limit.clone());
        if side.thresholds.is_empty() {
            let fitting = numbers.filter(|number| match is_whole {
                true => number.denominator().is_one(),
                false => decimal::has_at_most_digits(number, SHOWN_DIGITS),
            });
            side.thresholds.extend(fitting.map(|number| direction.orient(&number)));
        }
    }

    fn accept_values(&mut self) {
        self.standing = ValuesStanding::Proved;
        for side in [&mut self.lower, &mut self.upper] {
            if let Some(seen) = side.seen.clone().filter(|_| !side.is_hopeless) {
                side.accept(Limit::at_most(seen.value));
            }
        }
    }

    /// Takes note of a guess that was not proved, after any run against it was observed.
    pub fn reject(&mut self, guess: &Guess) {
        match guess {
            Guess::Values(count) if *count == self.values.len() => {
                self.standing = ValuesStanding::Open
            }
            Guess::Values(_) => {}
            Guess::Bound(direction, limit) => self.side_mut(*direction).reject(limit.clone()),
        }
    }

    /// Starts another pass, in which undecided guesses are made again.
    pub fn reopen(&mut self) {
        if self.standing == ValuesStanding::Open {
            self.standing = ValuesStanding::ToAsk;
        }
        self.lower.reopen();
        self.upper.reopen();
    }

    pub fn range(&self, terms: &Terms) -> SignalRange {
        let is_numeric = self.quantity.is_numeric();
        let mut values = self.values.clone();
        if self.standing == ValuesStanding::TooMany {
            values.clear();
        }
        let number = |value: &Value| self.quantity.numbers().find_map(|(_, s)| s.number(value));
        values.sort_by_cached_key(|(value, _)| (number(value), value.clone()));
        SignalRange {
            name: self.quantity.name.clone(),
            lower: is_numeric.then(|| self.end(Direction::Down)),
            upper: is_numeric.then(|| self.end(Direction::Up)),
            values: values.iter().map(|(value, style)| style.format(terms, value)).collect(),
            has_no_other_value: self.standing == ValuesStanding::Proved,
            is_approximate: self.is_approximate,
            doubt: self.doubt.clone(),
        }
    }

    /// A long number is rounded so that what is said stays true: a bound outward, a run's inward.
    fn end(&self, direction: Direction) -> RangeEnd {
        let (side, grid) = (self.side(direction), self.grid(direction));
        let outward = |number: &Rational, exact_digits: i32| match grid.is_whole
            || decimal::has_at_most_digits(number, exact_digits)
        {
            true => number.clone(),
            false => decimal::round_up_to_digits(number, SHOWN_DIGITS),
        };
        let text = |number: Rational| grid.text(&direction.orient(&number));
        let proved = side.proved.as_ref().map(|limit| (outward(&limit.value, EXACT_DIGITS), limit));
        let seen = side.seen.as_ref().map(|seen| &seen.value);
        let is_reached = proved.as_ref().is_some_and(|(shown, _)| Some(shown) == seen);
        let digits = if is_reached { EXACT_DIGITS } else { SHOWN_DIGITS };
        let furthest = seen.map(|seen| text(-outward(&-seen.clone(), digits)));
        let bound = proved
            .map(|(shown, limit)| RangeLimit { value: text(shown), is_strict: limit.is_strict });
        RangeEnd {
            bound,
            is_reached: is_reached && !self.is_approximate,
            furthest,
            tick: side.seen.as_ref().map(|seen| seen.tick),
        }
    }
}
