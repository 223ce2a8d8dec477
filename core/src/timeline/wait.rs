//! What terms do during one wait.
//!
//! A number that moves is a straight line in the delay, or a choice among lines. So a comparison
//! can only change where two lines cross, and it is enough to look at each such instant and just
//! after it. These are the test points of Loos and Weispfenning (1993).

use rustc_hash::FxHashMap;

use super::Order;
use crate::{Op, Sort, System, Term, Terms};

/// The most lines that one number may choose among, and the most crossings in one condition.
const MAX_LINES: usize = 128;
/// A slope is split on at most this many choices, so that dividing by it stays linear.
const MAX_SPLITS: usize = 10;

/// A number moves, but not along a few straight lines.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Curved;

/// The number `base + slope * delay`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Line {
    pub base: Term,
    pub slope: Term,
}

/// Some conditions at one instant, counted from the start of the wait, and just after it.
pub(crate) struct Sample<const N: usize> {
    pub instant: Term,
    /// Whether the wait passes the instant.
    pub is_inside: Term,
    pub at: [Term; N],
    pub after: [Term; N],
}

pub(crate) struct Wait<'a> {
    terms: &'a mut Terms,
    delay: Term,
    zero: Term,
    /// Makes each event false.
    silence: FxHashMap<Term, Term>,
    /// The inputs that stand for where a flow arrives. Nothing is known of their way there.
    arrivals: Vec<Term>,
}

/// Terms at one instant, and just after it. One that is not listed does not move.
#[derive(Default)]
struct Snapshot {
    at: FxHashMap<Term, Term>,
    after: FxHashMap<Term, Term>,
    slopes: FxHashMap<Term, Term>,
}

fn value_in(values: &FxHashMap<Term, Term>, term: Term) -> Term {
    values.get(&term).copied().unwrap_or(term)
}

impl<'a> Wait<'a> {
    /// `None` if the system's steps do not wait.
    pub fn of(system: &'a mut System) -> Option<Wait<'a>> {
        let (timeline, terms) = (system.timeline.as_ref()?, &mut system.terms);
        let events = timeline.events.iter().filter(|&&event| terms.value(event).is_none());
        let silence = events.map(|&event| (event, Term::FALSE)).collect();
        let zero = terms.zero(terms.sort(timeline.delay));
        let moving = timeline.flow.iter().flat_map(|flow| &flow.variables);
        let arrivals =
            moving.filter(|m| m.end != m.var && terms.is_var(m.end)).map(|m| m.end).collect();
        Some(Wait { terms, delay: timeline.delay, zero, silence, arrivals })
    }

    /// Whether `term` reads neither the delay nor an event.
    pub fn is_steady(&mut self, term: Term) -> bool {
        self.silent(term) == term && self.moving(&[term]).is_empty()
    }

    /// Enough samples to know `conditions` at every instant before the end of the wait.
    pub fn samples<const N: usize>(
        &mut self,
        conditions: [Term; N],
    ) -> Result<Vec<Sample<N>>, Curved> {
        let conditions = conditions.map(|condition| self.silent(condition));
        let moving = self.moving(&conditions);
        let mut samples = Vec::new();
        for instant in self.crossings(&moving)? {
            let snapshot = self.snapshot(&moving, instant)?;
            let bounds = [self.terms.le(self.zero, instant), self.terms.lt(instant, self.delay)];
            samples.push(Sample {
                instant,
                is_inside: self.terms.all(bounds),
                at: conditions.map(|condition| value_in(&snapshot.at, condition)),
                after: conditions.map(|condition| value_in(&snapshot.after, condition)),
            });
        }
        Ok(samples)
    }

    /// The line on which `value` sets out. Its slope is zero for what is no real.
    pub fn first_line(&mut self, value: Term) -> Result<Line, Curved> {
        let value = self.silent(value);
        let moving = self.moving(&[value]);
        let snapshot = self.snapshot(&moving, self.zero)?;
        let slope = snapshot.slopes.get(&value).copied().unwrap_or(self.zero);
        Ok(Line { base: value_in(&snapshot.after, value), slope })
    }

    fn silent(&mut self, term: Term) -> Term {
        self.terms.substitute(&[term], &mut self.silence)[0]
    }

    /// The terms under `roots` that read the delay, arguments first.
    fn moving(&self, roots: &[Term]) -> Vec<Term> {
        let mut moving = Vec::new();
        for term in self.terms.subterms(roots.iter().copied()) {
            let moves = |argument: &Term| moving.binary_search(argument).is_ok();
            if term == self.delay
                || self.arrivals.contains(&term)
                || self.terms.args(term).iter().any(moves)
            {
                moving.push(term);
            }
        }
        moving
    }

    /// The start of the wait, and every instant at which a comparison among `moving` can change.
    fn crossings(&mut self, moving: &[Term]) -> Result<Vec<Term>, Curved> {
        let (zero, one) = (self.zero, self.one());
        let mut lines = FxHashMap::from_iter([(self.delay, vec![Line { base: zero, slope: one }])]);
        let mut instants = vec![zero];
        for &term in moving.iter().filter(|&&term| term != self.delay).collect::<Vec<_>>() {
            let (op, arguments) = (self.terms.op(term), self.terms.args(term).to_vec());
            let of = |argument: &Term| {
                let still = || vec![Line { base: *argument, slope: zero }];
                lines.get(argument).cloned().unwrap_or_else(still)
            };
            if self.terms.sort(term) == Sort::Bool {
                if op.is_comparison() {
                    for pair in combinations(arguments.iter().map(of))? {
                        instants.extend(self.crossing(pair[0], pair[1]));
                    }
                }
                continue;
            }
            let mut own = Vec::new();
            if op == Op::Ite && moving.binary_search(&arguments[0]).is_ok() {
                own.extend(arguments[1..].iter().flat_map(of));
            } else {
                for operands in combinations(arguments.iter().map(of))? {
                    own.push(self.apply(op, &operands)?);
                }
            }
            own.sort_unstable();
            own.dedup();
            lines.insert(term, own);
        }
        instants.sort_unstable();
        instants.dedup();
        if instants.len() > MAX_LINES { Err(Curved) } else { Ok(instants) }
    }

    /// Where two lines meet. Where they turn out to be parallel, any instant will do.
    fn crossing(&mut self, left: Line, right: Line) -> Option<Term> {
        let speed = self.difference(left.slope, right.slope);
        if speed == self.zero {
            return None;
        }
        // A falling gap is turned round, so that `c < delay` crosses at the very term `c`.
        let (rising, other) = if left.slope == self.zero { (right, left) } else { (left, right) };
        let speed = self.difference(rising.slope, other.slope);
        let lead = self.difference(other.base, rising.base);
        Some(self.quotient(lead, speed, MAX_SPLITS))
    }

    /// Divides by each constant that `divisor` can choose, where that takes few `splits`.
    fn quotient(&mut self, dividend: Term, divisor: Term, splits: usize) -> Term {
        let terms = &mut *self.terms;
        let numbers = terms.subterms_until([divisor], |term| terms.sort(term) == Sort::Bool);
        let choice = numbers.into_iter().rfind(|&term| terms.op(term) == Op::Ite);
        let (Some(choice), 1..) = (choice, splits) else {
            return if divisor == self.zero { divisor } else { terms.div(dividend, divisor) };
        };
        let test = terms.args(choice)[0];
        let [then, otherwise] = [Term::TRUE, Term::FALSE].map(|outcome| {
            let mut decided = FxHashMap::from_iter([(test, outcome)]);
            let divisor = self.terms.substitute(&[divisor], &mut decided)[0];
            self.quotient(dividend, divisor, splits - 1)
        });
        self.terms.ite(test, then, otherwise)
    }

    fn snapshot(&mut self, moving: &[Term], instant: Term) -> Result<Snapshot, Curved> {
        let mut snapshot = Snapshot::default();
        for &term in moving {
            let (op, arguments) = (self.terms.op(term), self.terms.args(term).to_vec());
            let at: Vec<Term> = arguments.iter().map(|&a| value_in(&snapshot.at, a)).collect();
            let line = |&argument: &Term| Line {
                base: value_in(&snapshot.after, argument),
                slope: snapshot.slopes.get(&argument).copied().unwrap_or(self.zero),
            };
            let lines: Vec<Line> = arguments.iter().map(line).collect();
            let (at, after) = if term == self.delay {
                (instant, Line { base: instant, slope: self.one() })
            } else if op.is_comparison() && lines.iter().any(|line| line.slope != self.zero) {
                let speed = self.difference(lines[0].slope, lines[1].slope);
                let now = Order::of(self.terms, at[0], at[1]).meets(self.terms, op);
                let limit = Order::of(self.terms, lines[0].base, lines[1].base);
                let soon = limit.just_after(self.terms, speed).meets(self.terms, op);
                (now, Line { base: soon, slope: self.zero })
            } else {
                (self.terms.apply(op, &at), self.apply(op, &lines)?)
            };
            snapshot.at.insert(term, at);
            snapshot.after.insert(term, after.base);
            snapshot.slopes.insert(term, after.slope);
        }
        Ok(snapshot)
    }

    /// The line that `op` makes of its operands' lines.
    fn apply(&mut self, op: Op, operands: &[Line]) -> Result<Line, Curved> {
        let zero = self.zero;
        let bases: Vec<Term> = operands.iter().map(|line| line.base).collect();
        let slope = match (op, operands) {
            (Op::Var(_), _) => return Err(Curved),
            _ if operands.iter().all(|line| line.slope == zero) => zero,
            (Op::Add, &[still, moving] | &[moving, still]) if still.slope == zero => moving.slope,
            (Op::Add, &[left, right]) => self.terms.add(left.slope, right.slope),
            (Op::Sub, &[left, right]) => self.difference(left.slope, right.slope),
            (Op::Neg, &[line]) => self.terms.neg(line.slope),
            (Op::Mul, &[factor, line] | &[line, factor]) if factor.slope == zero => {
                self.terms.mul(line.slope, factor.base)
            }
            (Op::Div, &[line, divisor]) if divisor.slope == zero => {
                self.terms.div(line.slope, divisor.base)
            }
            (Op::Ite, &[test, then, otherwise]) => {
                self.terms.ite(test.base, then.slope, otherwise.slope)
            }
            _ => return Err(Curved),
        };
        Ok(Line { base: self.terms.apply(op, &bases), slope })
    }

    /// Drops a zero even on doubles, so that what stands still keeps the slope `zero`.
    fn difference(&mut self, left: Term, right: Term) -> Term {
        if right == self.zero { left } else { self.terms.sub(left, right) }
    }

    fn one(&mut self) -> Term {
        let sort = self.terms.sort(self.delay);
        self.terms.number(sort, 1)
    }
}

/// Every way to take one line of each operand.
fn combinations(operands: impl Iterator<Item = Vec<Line>>) -> Result<Vec<Vec<Line>>, Curved> {
    let mut all = vec![Vec::new()];
    for lines in operands {
        if all.len() * lines.len() > MAX_LINES {
            return Err(Curved);
        }
        let extended = |chosen: &Vec<Line>| {
            lines.iter().map(|&line| [&chosen[..], &[line]].concat()).collect::<Vec<_>>()
        };
        all = all.iter().flat_map(extended).collect();
    }
    Ok(all)
}
