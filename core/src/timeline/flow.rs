//! Differential equations that a wait follows, where no term can give their solution.

use crate::Term;

/// What moves during a wait, and what can end it.
///
/// The system itself only over-approximates this. Inputs stand for where the variables arrive and
/// for whether each state event is due, so an engine's proof holds but its counterexample may not.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Flow {
    /// Every state that moves, clocks included.
    pub variables: Vec<Moving>,
    /// The conditions of state events that read them.
    pub crossings: Vec<Crossing>,
    /// For each deadline: whether it is set, and how long the wait until it is.
    pub deadlines: Vec<(Term, Term)>,
    /// The constraint of the system that ties those inputs together. It also holds of a wait that
    /// is cut short.
    pub constraint: Term,
}

/// A state that obeys a differential equation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Moving {
    /// Its value at the start of the wait.
    pub var: Term,
    /// Its value at the end: an input, or else a polynomial in the delay.
    pub end: Term,
    /// Its first few derivatives, as terms over the states, starting with its rate.
    pub derivatives: Vec<Term>,
}

/// The condition of a state event. It counts as true where it holds or is about to.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Crossing {
    /// A term over the states.
    pub condition: Term,
    /// While this term over the states holds, the condition cannot turn true.
    pub recedes: Term,
    /// Whether a handler waits for it.
    pub is_active: Term,
    /// The input that says whether it is true at the start of the wait.
    pub at_start: Term,
    /// The input that says whether it stays true all through the wait.
    pub lasts: Term,
    /// The input that says whether it is true at the end.
    pub at_end: Term,
}

impl Flow {
    /// A flow without deadlines.
    pub fn new(variables: Vec<Moving>, crossings: Vec<Crossing>, constraint: Term) -> Flow {
        Flow { variables, crossings, deadlines: Vec::new(), constraint }
    }

    /// The terms that decide `input`, if it stands for an outcome of this flow.
    pub(crate) fn behind(&self, input: Term) -> Option<[Term; 2]> {
        let moving = self.variables.iter().find(|moving| moving.end == input);
        let crossing =
            || self.crossings.iter().find(|c| [c.at_start, c.lasts, c.at_end].contains(&input));
        (moving.map(|moving| [moving.var, moving.derivatives[0]]))
            .or_else(|| crossing().map(|crossing| [crossing.condition; 2]))
    }

    pub(crate) fn visit(&mut self, visit: &mut dyn FnMut(&mut Term)) {
        for moving in &mut self.variables {
            moving.derivatives.iter_mut().chain([&mut moving.end]).for_each(&mut *visit);
        }
        for Crossing { condition, recedes, is_active, .. } in &mut self.crossings {
            [condition, recedes, is_active].into_iter().for_each(&mut *visit);
        }
        let deadlines = self.deadlines.iter_mut().flat_map(|(is_set, wait)| [is_set, wait]);
        deadlines.chain([&mut self.constraint]).for_each(visit);
    }
}

impl Moving {
    /// See the fields.
    pub fn new(var: Term, end: Term, derivatives: Vec<Term>) -> Moving {
        Moving { var, end, derivatives }
    }
}

impl Crossing {
    /// A crossing that no handler waits for yet, and that is not known to recede.
    pub fn new(condition: Term, [at_start, lasts, at_end]: [Term; 3]) -> Crossing {
        let (recedes, is_active) = (Term::FALSE, Term::FALSE);
        Crossing { condition, recedes, is_active, at_start, lasts, at_end }
    }
}
