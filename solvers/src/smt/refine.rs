//! Facts about operators that the solver first sees as uninterpreted functions.
//!
//! Each fact is true of the real operator, so the abstraction stays an over-approximation. This is
//! incremental linearisation (Cimatti, Griggio, Irfan, Roveri and Sebastiani, 2018).

use deferent_core::axioms::{Axioms, is_inexact};
use deferent_core::{Op, Sort, Term, Terms, Value, eval};

/// Products of narrower words are cheap enough to encode at once.
const WIDE_WORD: u32 = 16;
/// Tangent planes tried on one product before Z3's nonlinear solver gets it.
const TANGENT_ROUNDS: u32 = 6;

/// Whether this application should wait until a model gets it wrong.
pub fn is_deferred(terms: &Terms, term: Term) -> bool {
    let is_open = |position: usize| terms.value(terms.args(term)[position]).is_none();
    let divides = matches!(
        terms.op(term),
        Op::Div | Op::Rem | Op::DivEuclid | Op::ModEuclid | Op::UnsignedDiv | Op::UnsignedRem
    );
    match (terms.op(term), terms.sort(term)) {
        (Op::Math(_), _) | (Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Rem, Sort::Float64) => true,
        (_, Sort::BitVec(width)) if width < WIDE_WORD => false,
        (Op::Mul, _) => is_open(0) && is_open(1),
        _ => divides && is_open(1),
    }
}

/// Builds facts about one application. Most come from its axioms; a product also has tangent
/// planes, and in the end its exact definition.
pub struct Facts {
    pub axioms: Axioms,
    op: Op,
    sort: Sort,
}

impl Facts {
    pub fn new(op: Op, sort: Sort) -> Facts {
        Facts { axioms: Axioms::new(op, sort), op, sort }
    }

    /// What is asserted from the start.
    pub fn basic(&mut self, is_square: bool) -> Term {
        match (self.op, self.sort) {
            (Op::Mul, Sort::Int | Sort::Real) => self.product_signs(is_square),
            _ => self.axioms.basic(),
        }
    }

    /// A fact that these values break, unless they are right as far as can be told.
    pub fn against(&mut self, values: &[Value; 3], round: u32) -> Option<Term> {
        if is_inexact(self.op, self.sort) {
            return self.axioms.against(values);
        }
        let [x, y, result] = values;
        if eval::apply(self.op, &[x, y]) == *result {
            return None;
        }
        let terms = &mut self.axioms.terms;
        let is_product = matches!((self.op, self.sort), (Op::Mul, Sort::Int | Sort::Real));
        if is_product && round < TANGENT_ROUNDS {
            let [a, b] = [x, y].map(|value| terms.constant(value.clone()));
            return Some(self.tangent_plane(a, b));
        }
        let exact = terms.apply(self.op, &[self.axioms.x, self.axioms.y]);
        Some(terms.eq(self.axioms.result, exact))
    }

    fn product_signs(&mut self, is_square: bool) -> Term {
        let zero = self.axioms.terms.zero(self.sort);
        let signs = self.tangent_plane(zero, zero);
        let square =
            if is_square { self.axioms.terms.le(zero, self.axioms.result) } else { Term::TRUE };
        self.axioms.terms.and(signs, square)
    }

    /// `(x - a) * (y - b)` has the sign of its factors.
    fn tangent_plane(&mut self, a: Term, b: Term) -> Term {
        let Axioms { x, y, result, .. } = self.axioms;
        let terms = &mut self.axioms.terms;
        let (bx, ay, ab) = (terms.mul(x, b), terms.mul(y, a), terms.mul(a, b));
        let sum = terms.add(bx, ay);
        let plane = terms.sub(sum, ab);
        let (x_sides, y_sides) =
            ([terms.lt(x, a), terms.lt(a, x)], [terms.lt(y, b), terms.lt(b, y)]);
        let outcomes = [terms.lt(plane, result), terms.lt(result, plane)];
        let on_axis = [terms.eq(x, a), terms.eq(y, b)];
        let (on_axis, on_plane) = (terms.any(on_axis), terms.eq(result, plane));
        let mut fact = terms.implies(on_axis, on_plane);
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let quadrant = terms.and(x_sides[i], y_sides[j]);
            let rule = terms.implies(quadrant, outcomes[i ^ j]);
            fact = terms.and(fact, rule);
        }
        fact
    }
}
