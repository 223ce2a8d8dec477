//! Monitors: state that is added to a system to remember its past. None changes its runs.
//!
//! Their variables' names start with `@`, which keeps them apart from a model's own.

use crate::{Op, Sort, System, Term};

/// A monitor that counts from 0 up to a limit, and stays there.
#[derive(Clone, Copy, Debug)]
pub struct Counter {
    /// The count at the start of the step.
    pub var: Term,
    limit: u64,
}

impl Counter {
    /// Call [`Counter::drive`] to make it a state.
    pub fn declare(system: &mut System, name: &str, limit: u64) -> Counter {
        // Words keep a circuit finite; beside integers, solvers do better with one more integer.
        let sort = match system.has_arithmetic() {
            true => Sort::Int,
            false => Sort::BitVec((u64::BITS - limit.leading_zeros()).max(1)),
        };
        Counter { var: system.terms.var(name, sort), limit }
    }

    /// The count goes up after a step in which `counts` holds, and to 0 if `clears` does.
    pub fn drive(self, system: &mut System, counts: Term, clears: Term) {
        self.drive_from(system, self, counts, clears);
    }

    /// The count as it is once `clears` has taken effect in the middle of a step.
    pub(crate) fn cleared_if(self, system: &mut System, clears: Term) -> Counter {
        let zero = system.terms.zero(system.terms.sort(self.var));
        Counter { var: system.terms.ite(clears, zero, self.var), ..self }
    }

    /// As [`Counter::drive`], counting on from `now`.
    pub(crate) fn drive_from(self, system: &mut System, now: Counter, counts: Term, clears: Term) {
        let is_full = now.at_least(system, self.limit);
        let terms = &mut system.terms;
        let sort = terms.sort(self.var);
        let [zero, one, limit] = [0, 1, self.limit as i64].map(|n| terms.number(sort, n));
        // No run has a negative count, but induction starts anywhere.
        let is_negative = if sort == Sort::Int { terms.lt(now.var, zero) } else { Term::FALSE };
        let is_stuck = terms.or(is_full, is_negative);
        let raised = terms.add(now.var, one);
        let counted = terms.ite(counts, raised, now.var);
        let kept = terms.ite(is_stuck, limit, counted);
        let next = terms.ite(clears, zero, kept);
        system.add_state(self.var, Some(zero), next);
    }

    /// Whether the count has reached `count`, which is at most the limit.
    pub fn at_least(self, system: &mut System, count: u64) -> Term {
        let terms = &mut system.terms;
        let sort = terms.sort(self.var);
        let bound = terms.number(sort, count as i64);
        let op = if sort == Sort::Int { Op::Le } else { Op::UnsignedLe };
        if count == 0 { Term::TRUE } else { terms.apply(op, &[bound, self.var]) }
    }
}

impl System {
    /// The inputs and then the states.
    pub fn variables(&self) -> impl Iterator<Item = Term> + '_ {
        self.inputs.iter().map(|input| input.var).chain(self.states.iter().map(|state| state.var))
    }

    /// Whether some variable is an unbounded integer or a real.
    #[doc(hidden)]
    pub fn has_arithmetic(&self) -> bool {
        self.variables().any(|var| matches!(self.terms.sort(var), Sort::Int | Sort::Real))
    }

    /// A name for a monitor that says what it watches, if that is short.
    fn monitor_name(&self, operator: &str, watched: Term) -> String {
        const MAX_SHOWN_BYTES: usize = 60;
        let shown = self.terms.show(watched).replace('`', "");
        match shown.len() <= MAX_SHOWN_BYTES {
            true => format!("@{operator}({shown})"),
            false => format!("@{operator}"),
        }
    }

    pub(crate) fn since_name(&self, condition: Term, start: Term) -> String {
        self.monitor_name(if condition == Term::TRUE { "once" } else { "since" }, start)
    }

    /// A new count of the steps.
    pub(crate) fn tick(&mut self) -> Term {
        let var = self.terms.var("@tick", Sort::Int);
        let (zero, one) = (self.terms.int(0), self.terms.int(1));
        let next = self.terms.add(var, one);
        self.add_state(var, Some(zero), next);
        var
    }

    /// The value of `term` one step ago; false or zero in step 0.
    pub fn previous(&mut self, term: Term) -> Term {
        let sort = self.terms.sort(term);
        let zero = self.terms.zero(sort);
        let name = self.monitor_name("prev", term);
        let known = self.terms.find_var(&name).filter(|&var| {
            self.states.iter().rev().any(|s| (s.var, s.init, s.next) == (var, Some(zero), term))
        });
        known.unwrap_or_else(|| self.unshared_previous(term))
    }

    /// As [`System::previous`], but always with a new state.
    pub(crate) fn unshared_previous(&mut self, term: Term) -> Term {
        let (name, sort) = (self.monitor_name("prev", term), self.terms.sort(term));
        let (zero, var) = (self.terms.zero(sort), self.terms.var(&name, sort));
        self.add_state(var, Some(zero), term).var
    }

    /// The value of `term` in the latest earlier step in which `when` held; false or zero before.
    pub(crate) fn latest(&mut self, term: Term, when: Term) -> Term {
        if when == Term::TRUE {
            return self.previous(term);
        }
        let (name, sort) = (self.monitor_name("latest", term), self.terms.sort(term));
        let (var, zero) = (self.terms.var(&name, sort), self.terms.zero(sort));
        let next = self.terms.ite(when, term, var);
        self.add_state(var, Some(zero), next).var
    }

    /// Whether `start` held in some step so far, and `condition` in every step after it.
    pub fn since(&mut self, condition: Term, start: Term) -> Term {
        let name = self.since_name(condition, start);
        let before = self.terms.var(&name, Sort::Bool);
        let continues = self.terms.and(before, condition);
        let now = self.terms.or(start, continues);
        self.add_state(before, Some(Term::FALSE), now);
        now
    }

    /// Whether `condition` holds now or did earlier.
    pub fn once(&mut self, condition: Term) -> Term {
        self.since(Term::TRUE, condition)
    }

    /// Whether `condition` holds now and always did.
    pub fn historically(&mut self, condition: Term) -> Term {
        let fails = self.terms.not(condition);
        let failed = self.once(fails);
        self.terms.not(failed)
    }

    /// Whether `condition` held in this step and in the `earlier` steps before it.
    pub fn lasted(&mut self, name: &str, condition: Term, earlier: u64) -> Term {
        if earlier == 0 {
            return condition;
        }
        let streak = Counter::declare(self, name, earlier);
        let breaks = self.terms.not(condition);
        streak.drive(self, Term::TRUE, breaks);
        let is_long = streak.at_least(self, earlier);
        self.terms.and(condition, is_long)
    }

    /// A term that can recur for ever just on runs where some `trigger` never gets a `response`.
    ///
    /// A free input picks the trigger to follow.
    pub fn unanswered(&mut self, trigger: Term, response: Term) -> Term {
        let pick = self.add_input("@follow", Sort::Bool);
        let picked = self.terms.and(pick, trigger);
        let following = self.once(picked);
        let answer = self.terms.and(following, response);
        let answered = self.once(answer);
        let open = self.terms.not(answered);
        self.terms.and(following, open)
    }
}
