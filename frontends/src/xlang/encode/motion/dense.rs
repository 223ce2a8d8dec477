//! Exact motion in dense time, for rates that only change at events.
//!
//! During a wait every variable moves in a straight line. Each comparison that moves is watched:
//! the wait ends no later than where it changes, so it keeps the value that it has just after the start.

use deferent_core::{Op, Term};
use rustc_hash::FxHashMap;

use super::{Motion, Truth, Watched};
use crate::xlang::encode::clock::Clock;
use crate::xlang::numbers::{Builder, Substitution};

/// How a term changes during a wait. One that does not change has no shape.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    /// Only where a comparison does.
    Stepwise,
    Linear,
    Curved,
}

pub(super) struct Shapes {
    shapes: FxHashMap<Term, Shape>,
    /// The terms that change, but for variables, arguments first.
    order: Vec<Term>,
}

impl Shapes {
    pub fn new(
        moving: impl Iterator<Item = Term>,
        roots: impl Iterator<Item = Term>,
        terms: &Builder,
    ) -> Shapes {
        let mut shapes: FxHashMap<Term, Shape> = moving.map(|var| (var, Shape::Linear)).collect();
        let mut order = Vec::new();
        for term in terms.subterms(roots) {
            let inner: Vec<Option<Shape>> =
                terms.args(term).iter().map(|argument| shapes.get(argument).copied()).collect();
            let Some(widest) = inner.iter().flatten().max().copied() else { continue };
            let shape = match terms.op(term) {
                _ if widest != Shape::Linear => widest,
                op if op.is_comparison() => Shape::Stepwise,
                Op::Add | Op::Sub | Op::Neg | Op::Ite => Shape::Linear,
                Op::Mul if inner[0] != inner[1] => Shape::Linear,
                Op::Div if inner[1] != Some(Shape::Linear) => Shape::Linear,
                _ => Shape::Curved,
            };
            shapes.insert(term, shape);
            order.push(term);
        }
        Shapes { shapes, order }
    }

    pub fn moves(&self, term: Term) -> bool {
        self.shapes.contains_key(&term)
    }

    pub fn is_stepwise(&self, term: Term) -> bool {
        self.shapes.get(&term).is_none_or(|&shape| shape == Shape::Stepwise)
    }

    /// Whether it compares reals that move.
    fn is_threshold(&self, term: Term, terms: &Builder) -> bool {
        terms.op(term).is_comparison()
            && terms.args(term).iter().any(|&argument| !self.is_stepwise(argument))
    }

    /// For each term, a condition without which `roots` do not depend on it.
    fn relevance(
        &self,
        roots: impl Iterator<Item = (Term, Term)>,
        terms: &mut Builder,
    ) -> Substitution {
        let mut gates = Substitution::default();
        let widen = |gates: &mut Substitution, term: Term, gate: Term, terms: &mut Builder| {
            let known = gates.entry(term).or_insert(Term::FALSE);
            *known = terms.or(*known, gate);
        };
        roots.for_each(|(term, gate)| widen(&mut gates, term, gate, terms));
        for &term in self.order.iter().rev() {
            let Some(&gate) = gates.get(&term) else { continue };
            let arguments = terms.args(term).to_vec();
            let inner = match (terms.op(term), arguments[0]) {
                (Op::Ite, condition) if !self.moves(condition) => {
                    [gate, terms.and(gate, condition), terms.unless(gate, condition)]
                }
                _ => [gate; 3],
            };
            arguments
                .into_iter()
                .zip(inner)
                .for_each(|(argument, gate)| widen(&mut gates, argument, gate, terms));
        }
        gates
    }
}

/// A threshold at the start of the wait.
struct Gap {
    comparison: Term,
    left: Term,
    right: Term,
    /// How fast `left` gains on `right`.
    speed: Term,
}

/// The terms just after the start of the wait, under given rates.
struct Outlook {
    values: Substitution,
    gaps: Vec<Gap>,
}

impl Outlook {
    fn new(rates: &Substitution, shapes: &Shapes, terms: &mut Builder) -> Outlook {
        let zero = terms.fraction(0);
        let mut outlook = Outlook { values: Substitution::default(), gaps: Vec::new() };
        let mut slopes = rates.clone();
        for &term in &shapes.order {
            let op = terms.op(term);
            let values: Vec<Term> =
                terms.args(term).iter().map(|&argument| outlook.of(argument)).collect();
            let inner: Vec<Term> = terms
                .args(term)
                .iter()
                .map(|argument| slopes.get(argument).copied().unwrap_or(zero))
                .collect();
            if shapes.is_threshold(term, terms) {
                let gap = Gap {
                    comparison: term,
                    left: values[0],
                    right: values[1],
                    speed: terms.minus(inner[0], inner[1]),
                };
                outlook.values.insert(term, gap.just_after(op, terms));
                outlook.gaps.push(gap);
                continue;
            }
            outlook.values.insert(term, terms.apply(op, &values));
            let slope = match op {
                _ if shapes.is_stepwise(term) => continue,
                Op::Add => terms.plus(inner[0], inner[1]),
                Op::Sub => terms.minus(inner[0], inner[1]),
                Op::Neg => terms.minus(zero, inner[0]),
                Op::Div => terms.over(inner[0], values[1]),
                Op::Ite => terms.ite(values[0], inner[1], inner[2]),
                _ if terms.is_zero(inner[1]) => terms.times(inner[0], values[1]),
                _ => terms.times(inner[1], values[0]),
            };
            slopes.insert(term, slope);
        }
        outlook
    }

    fn of(&self, term: Term) -> Term {
        self.values.get(&term).copied().unwrap_or(term)
    }
}

impl Gap {
    fn just_after(&self, op: Op, terms: &mut Builder) -> Term {
        terms.order(self.left, self.right).just_after(terms, self.speed).meets(terms, op)
    }

    fn watch(&self, gate: Term, clock: &mut Clock, terms: &mut Builder) {
        let (now, heading) = (terms.order(self.left, self.right), terms.sign(self.speed));
        let (gained, lead) =
            (terms.times(self.speed, clock.delay), terms.sub(self.right, self.left));
        let moved = terms.plus(self.left, gained);
        let (end, distance) = (terms.order(moved, self.right), terms.over(lead, self.speed));
        for (is_behind, approaches, overshoots, falls_short) in [
            (now.below, heading.above, end.above, end.below),
            (now.above, heading.below, end.below, end.above),
        ] {
            let (is_set, arrives) =
                (terms.all([gate, is_behind, approaches]), terms.not(falls_short));
            clock.add_deadline(is_set, distance, overshoots, arrives, terms);
        }
    }
}

pub(super) fn follow(
    motion: &mut Motion,
    flows: &[(Term, Term)],
    watched: &[Watched],
    shapes: &Shapes,
    max_cascade: usize,
    clock: &mut Clock,
    terms: &mut Builder,
) {
    let always = || flows.iter().map(|&(_, rate)| (rate, Term::TRUE));
    let switches = shapes.relevance(always(), terms);
    let rates_under = |outlook: &Outlook| -> Substitution {
        flows.iter().map(|&(var, rate)| (var, outlook.of(rate))).collect()
    };
    // Rates depend on which way a threshold is left, and that depends on the rates: iterate.
    let now = Outlook::new(&Substitution::default(), shapes, terms);
    let mut rates = rates_under(&now);
    let mut outlook = Outlook::new(&rates, shapes, terms);
    let thresholds: Vec<Term> = now
        .gaps
        .iter()
        .map(|gap| gap.comparison)
        .filter(|term| switches.contains_key(term))
        .collect();
    motion.is_cascade_cut = thresholds.len() > max_cascade;
    for _ in 0..thresholds.len().min(max_cascade) {
        rates = rates_under(&outlook);
        let earlier = std::mem::replace(&mut outlook, Outlook::new(&rates, shapes, terms));
        motion.chatters = thresholds.iter().fold(Term::FALSE, |chatters, &threshold| {
            let differs = terms.xor(earlier.of(threshold), outlook.of(threshold));
            let matters = terms.and(switches[&threshold], differs);
            terms.or(chatters, matters)
        });
    }
    clock.add_urgency(motion.chatters, terms);
    let gates = shapes.relevance(
        always().chain(watched.iter().map(|watched| (watched.over_stored, watched.is_active))),
        terms,
    );
    for gap in &outlook.gaps {
        gap.watch(gates[&gap.comparison], clock, terms);
    }
    for &(var, _) in flows {
        let change = terms.times(rates[&var], clock.delay);
        motion.advanced.insert(var, terms.moved(var, change));
    }
    let mut advanced = motion.advanced.clone();
    for watched in watched {
        let while_waiting = outlook.of(watched.over_stored);
        let standing = now.of(watched.over_stored);
        let at_start = terms.or(standing, while_waiting);
        motion.truths.insert(
            watched.written,
            Truth {
                standing,
                at_start,
                while_waiting,
                at_end: terms.replace(at_start, &mut advanced),
            },
        );
    }
}
