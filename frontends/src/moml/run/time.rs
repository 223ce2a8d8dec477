//! Model time: the clock of the top level, local clocks, periods and requests to be fired.
//!
//! With machine numbers a time is a count of the director's resolution, as in Ptolemy II. With
//! ideal numbers it is a rational.

use deferent_core::{Draw, Op, Term};
use rustc_hash::FxHashMap;

use super::{Deed, Effect, Run};
use crate::moml::model::{Composite, Domain};
use crate::moml::token::{Algebra, Kind, Operator, Outcome, Refusal, Token, Type};
use crate::moml::tree::Id;

const DEFAULT_RESOLUTION: f64 = 1e-10;
pub(super) const TIME: &str = "@time";
const TICK: &str = "@iteration";
const NEXT_TICK: &str = "nextTick";
/// While a refinement runs, how far its clock is behind. While it is suspended, what it shows.
const CLOCK: &str = "clock";
const SUSPENDED: &str = "suspended";

pub(super) struct Clocks {
    /// The time as the node at hand sees it.
    pub now: Term,
    pub global: Term,
    /// The time at which each DE director was last entered.
    pub of_director: FxHashMap<Id, Term>,
    resolution: f64,
    /// False if time stays at its start for ever.
    advances: bool,
}

impl Clocks {
    pub fn new(algebra: &mut Algebra) -> Clocks {
        let zero = algebra.no_time();
        Clocks {
            now: zero,
            global: zero,
            of_director: FxHashMap::default(),
            resolution: DEFAULT_RESOLUTION,
            advances: false,
        }
    }
}

impl Algebra {
    fn time_kind(&self) -> Kind {
        if self.is_ideal() { Kind::Double } else { Kind::Long }
    }

    pub(in crate::moml) fn no_time(&mut self) -> Term {
        self.whole(self.time_kind(), 0)
    }

    /// A time in the form in which it is stored.
    pub(in crate::moml) fn time_token(&self, time: Term) -> Token {
        Token::Scalar(self.time_kind(), time)
    }

    pub(in crate::moml) fn stored_time(&mut self, token: &Token) -> Term {
        token.term().unwrap_or_else(|| self.no_time())
    }
}

impl Run<'_> {
    /// The time that a number of seconds stands for.
    pub(in crate::moml) fn time_from(&mut self, seconds: &Token) -> Outcome<Term> {
        let mut time = self.convert(seconds, &Type::Scalar(Kind::Double))?;
        if !self.is_ideal() {
            let resolution = self.algebra.double(self.clocks.resolution);
            time = self.binary(Operator::Divide, &time, &resolution)?;
            time = self.round_to(Kind::Long, "round", &time)?;
        }
        match time {
            Token::Scalar(kind, term) if kind == self.time_kind() => Ok(term),
            Token::Never => Ok(self.no_time()),
            _ => Err(Refusal::unsupported("a time that may be infinite or `nil`")),
        }
    }

    pub(super) fn seconds(&mut self, time: Term) -> Token {
        if self.is_ideal() {
            return Token::Scalar(Kind::Double, time);
        }
        let resolution = self.clocks.resolution;
        let (count, resolution) = (self.apply(Op::BitsToFloat, &[time]), self.float(resolution));
        Token::Scalar(Kind::Double, self.mul(count, resolution))
    }

    /// A parameter that is a time, unless it is blank or infinite.
    pub(super) fn time_parameter(&mut self, owner: Id, name: &str) -> Outcome<Option<Term>> {
        let seconds = self.parameter(owner, name)?;
        if seconds == Token::Never
            || self.as_f64(&seconds).is_some_and(|seconds| seconds >= f64::MAX)
        {
            return Ok(None);
        }
        self.time_from(&seconds).map(Some)
    }

    /// Any delay that is not negative.
    pub(super) fn free_delay(&mut self, owner: Id, draw: Draw) -> Outcome<Term> {
        let suffix = if self.store.is_sealed { ".delay" } else { ".firstDelay" };
        let seconds = self.free(owner, suffix, &Type::Scalar(Kind::Double), draw);
        let (delay, zero) = (self.time_from(&seconds)?, self.no_time());
        let is_positive = self.lt(zero, delay);
        Ok(self.ite(is_positive, delay, zero))
    }

    pub(super) fn read_time(&mut self, owner: Id, name: &str) -> Term {
        let stored = self.read(owner, name);
        self.stored_time(&stored)
    }

    pub(super) fn write_time(&mut self, owner: Id, name: &str, time: Term) -> Outcome {
        self.write(owner, name, &self.time_token(time))
    }

    pub(super) fn note_time(&mut self, director: Id) {
        self.clocks.of_director.insert(director, self.clocks.now);
    }

    pub(super) fn period(&mut self, composite: &Composite) -> Outcome<Option<Term>> {
        if composite.domain == Domain::De {
            return Ok(None);
        }
        let zero = self.no_time();
        Ok(self.time_parameter(composite.director, "period")?.filter(|&period| period != zero))
    }

    pub(super) fn start_clock(&mut self) -> Outcome {
        let (tree, top) = (&self.model.tree, self.model.top);
        let Some(composite) = self.model.nodes[&top].composite() else { return Ok(()) };
        let holders = [tree.property(composite.director, "localClock"), Some(composite.director)];
        for (holder, name) in holders.into_iter().zip(["globalTimeResolution", "timeResolution"]) {
            let stated =
                holder.map(|holder| self.fixed_number(holder, name)).transpose()?.flatten();
            self.clocks.resolution =
                stated.filter(|&step| step > 0.0).unwrap_or(self.clocks.resolution);
        }
        self.clocks.advances = composite.domain == Domain::De || self.period(composite)?.is_some();
        let start =
            self.time_parameter(composite.director, "startTime")?.unwrap_or(self.clocks.now);
        (self.clocks.now, self.clocks.global) = (start, start);
        let zero = self.integer(0);
        self.write(top, TICK, &zero)?;
        self.write_time(top, TIME, start)
    }

    /// Takes up the time at the start of the step.
    pub(super) fn enter_step(&mut self) -> Term {
        if self.clocks.advances {
            self.clocks.global = self.read_time(self.model.top, TIME);
            self.clocks.now = self.clocks.global;
        }
        self.clocks.now
    }

    /// Says in which steps a simulation is over.
    pub(super) fn mark_end(&mut self) -> Outcome {
        let (top, now) = (self.model.top, self.clocks.now);
        let Some(composite) = self.model.nodes[&top].composite() else { return Ok(()) };
        let mut ended = self.is_finished(top);
        if let Some(stop) = self.time_parameter(composite.director, "stopTime")? {
            let is_past = self.lt(stop, now);
            ended = self.or(ended, is_past);
        }
        let limit = self.parameter(composite.director, "iterations")?;
        let limit = match self.as_i64(&limit) {
            Some(-1) if composite.domain == Domain::Sdf => Some(1),
            limit => limit.filter(|&limit| limit > 0),
        };
        if let (Some(limit), Some(tick)) = (limit, self.read(top, TICK).term()) {
            let [limit, one] = [limit, 1].map(|number| self.whole(Kind::Int, number));
            let (is_over, next) = (self.eq(tick, limit), self.add(tick, one));
            let next = self.ite(is_over, tick, next);
            self.write(top, TICK, &Token::Scalar(Kind::Int, next))?;
            ended = self.or(ended, is_over);
        }
        self.system.ended = Some(ended);
        Ok(())
    }

    pub(super) fn advance_clock(&mut self) -> Outcome {
        let (top, now) = (self.model.top, self.clocks.global);
        let Some(composite) = self.model.nodes[&top].composite() else { return Ok(()) };
        let Some(period) = self.period(composite)? else { return Ok(()) };
        let next = self.add(now, period);
        self.write_time(top, TIME, next)
    }

    pub(super) fn initialize_period(&mut self, id: Id, composite: &Composite) -> Outcome {
        if id == self.model.top {
            return Ok(());
        }
        if self.time_parameter(composite.director, "stopTime")?.is_some() {
            return Err(Refusal::unsupported("a finite `stopTime` below the top level"));
        }
        let is_periodic = self.period(composite)?.is_some();
        if is_periodic {
            self.write_time(id, NEXT_TICK, self.clocks.now)?;
        }
        let now = self.no_time();
        match composite.domain {
            Domain::Sr => self.request_firing(id, now, true),
            _ if is_periodic => self.request_refiring(id),
            _ => Ok(()),
        }
    }

    /// Whether an inner director with a period has a tick now.
    pub(super) fn is_due(&mut self, id: Id, composite: &Composite) -> Outcome<Term> {
        let Some(period) = self.period(composite)?.filter(|_| id != self.model.top) else {
            return Ok(Term::TRUE);
        };
        let (now, next, zero) = (self.clocks.now, self.read_time(id, NEXT_TICK), self.no_time());
        let has_come = self.le(next, now);
        // DE fires an SR composite at every tick that it asks for.
        let is_punctual = composite.domain == Domain::Sr && !self.model.is_refinement(id);
        if is_punctual && self.model.domain_around(id) == Domain::De {
            return Ok(has_come);
        }
        let lateness = self.sub(now, next);
        let excess = self.rem(lateness, period);
        let is_multiple = self.eq(excess, zero);
        let (has_missed, delay) = (self.unless(has_come, is_multiple), self.sub(period, excess));
        self.under(has_missed, |run| run.request_firing(id, delay, false))?;
        Ok(self.and(has_come, is_multiple))
    }

    pub(super) fn next_period(&mut self, id: Id, composite: &Composite) -> Outcome<Vec<Effect>> {
        let Some(period) = self.period(composite)?.filter(|_| id != self.model.top) else {
            return Ok(Vec::new());
        };
        let now = self.clocks.now;
        let next = self.add(now, period);
        let next = self.time_token(next);
        Ok(vec![
            self.effect(id, Deed::Write(NEXT_TICK.into(), next)),
            self.effect(id, Deed::Wake(period)),
        ])
    }

    /// Asks for a firing in the next microstep.
    pub(super) fn request_refiring(&mut self, node: Id) -> Outcome {
        let now = self.no_time();
        self.request_firing(node, now, false)
    }

    /// Ptolemy's `fireAt`. A director with a period cannot oblige, which is a fault if the node
    /// `insists` on a time between its ticks.
    pub(super) fn request_firing(&mut self, node: Id, delay: Term, insists: bool) -> Outcome {
        let (model, mut child, is_typing) = (self.model, node, self.is_typing);
        for outer in model.enclosing(node).filter(|_| !is_typing) {
            if let Some(composite) = model.nodes[&outer].composite() {
                if composite.domain == Domain::De {
                    return self.enqueue(outer, child, delay);
                }
                let period = self.period(composite)?;
                if (period.is_some() || outer == model.top) && insists && self.store.is_sealed {
                    let zero = self.no_time();
                    let excess = period.map_or(delay, |period| self.rem(delay, period));
                    let is_on_tick = self.eq(excess, zero);
                    // With a period, the tick at hand cannot be asked for again.
                    let is_now = self.eq(delay, zero);
                    let is_repeat = self.and(is_now, period.is_some().into());
                    let is_refused = self.implies(is_on_tick, is_repeat);
                    self.fault(
                        is_refused,
                        "timing incompatibility (no tick falls on the requested time)",
                    );
                }
                if period.is_some() {
                    break;
                }
            }
            child = outer;
        }
        Ok(())
    }

    pub(super) fn in_local_time<T>(
        &mut self,
        refinement: Id,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.clocks.now;
        if self.store.has(refinement, CLOCK) {
            let (is_suspended, clock) =
                (self.read_flag(refinement, SUSPENDED), self.read_time(refinement, CLOCK));
            let running = self.sub(outer, clock);
            self.clocks.now = self.ite(is_suspended, clock, running);
        }
        let result = body(self);
        self.clocks.now = outer;
        result
    }

    /// Starts the clock of an inner director at its `startTime`, or else at the time outside.
    pub(super) fn reset_clock(&mut self, id: Id, composite: &Composite) -> Outcome {
        let (outer, start) =
            (self.clocks.now, self.time_parameter(composite.director, "startTime")?);
        let may_be_suspended = self.clocks.advances && self.model.is_refinement(id);
        if id == self.model.top || start.is_none() && !may_be_suspended {
            return Ok(());
        }
        let lag = self.sub(outer, start.unwrap_or(outer));
        self.write_time(id, CLOCK, lag)?;
        self.write_flag(id, SUSPENDED, Term::FALSE)
    }

    /// Stops or restarts the clock of a refinement.
    pub(super) fn set_suspended(&mut self, refinement: Id, is_suspended: Term) -> Outcome {
        if !self.store.has(refinement, CLOCK) {
            return Ok(());
        }
        let (was_suspended, clock) =
            (self.read_flag(refinement, SUSPENDED), self.read_time(refinement, CLOCK));
        let now = self.clocks.now;
        let (changes, flipped) = (self.xor(was_suspended, is_suspended), self.sub(now, clock));
        self.under(changes, |run| run.write_time(refinement, CLOCK, flipped))?;
        self.write_flag(refinement, SUSPENDED, is_suspended)
    }
}
