//! Splits the cells into those that are stored from step to step and those that equations define.

use std::collections::{BTreeMap, BTreeSet};

use deferent_core::Term;
use rustc_hash::{FxHashMap, FxHashSet};

use super::wiring::{Feed, Wiring};
use super::{PartFault, index};
use crate::xlang::model::{Equation, Model, State};
use crate::xlang::numbers::{Builder, Substitution};
use crate::xlang::problems::{Outcome, Problems};
use crate::xlang::solve::{Unknown, solve};
use crate::xlang::syntax::{ClassKind, Direction};

pub(super) struct Dynamics {
    pub stored: BTreeSet<Term>,
    /// The cells that are not stored, and the derivatives, in terms of the stored ones.
    pub defined: Substitution,
    /// As `defined`, and also the stored cells that a `catch` defines in some states.
    pub current: Substitution,
    /// Stored cells with their derivatives.
    pub flows: Vec<(Term, Term)>,
    /// Each equation with the cell that it gives a value or a derivative.
    pub subjects: Vec<(Equation, Term)>,
    pub faults: Vec<PartFault>,
}

/// The equations of the whole model, on their way to the solver.
struct Gathering<'a> {
    model: &'a Model,
    terms: &'a mut Builder,
    problems: &'a mut Problems,
    equations: Vec<Equation>,
    /// The cell of each derivative.
    integrals: FxHashMap<Term, Term>,
    /// For a cell that a `catch` defines, the unknown that stands for its value now.
    caught: Substitution,
}

impl Dynamics {
    pub fn new(
        model: &Model,
        wiring: &Wiring,
        terms: &mut Builder,
        problems: &mut Problems,
    ) -> Outcome<Dynamics> {
        let integrals = model.rates.iter().map(|(&cell, &rate)| (rate, cell)).collect();
        let mut gathering = Gathering {
            model,
            terms,
            problems,
            equations: model.equations.clone(),
            integrals,
            caught: Substitution::default(),
        };
        let mut computed = gathering.computed_cells(wiring);
        let (driven, followers): (Vec<Term>, Vec<Term>) =
            gathering.add_ports(wiring).into_iter().partition(|port| {
                model.rates.contains_key(port) && matches!(wiring.feeds[port], Feed::Level(_))
            });
        computed.extend(followers);
        gathering.add_catches();
        let Gathering { mut equations, caught, integrals, .. } = gathering;
        problems.check()?;
        let mut unknowns = Vec::new();
        for (symbol, cell) in &model.cells {
            let unknown = |var: &Term, name: String| Unknown { var: *var, name, span: cell.span };
            unknowns.extend(
                computed
                    .get(symbol)
                    .or(caught.get(symbol))
                    .map(|var| unknown(var, cell.name.clone())),
            );
            unknowns.extend(
                model.rates.get(symbol).map(|rate| unknown(rate, format!("der({})", cell.name))),
            );
        }
        computed.extend(index::reduce(
            model,
            &driven,
            &mut equations,
            &mut unknowns,
            terms,
            problems,
        ));
        let solution = solve(&equations, &unknowns, terms, problems)?;
        let defined = solution.values;
        let mut current = defined.clone();
        current.extend(caught.iter().map(|(&cell, now)| (cell, defined[now])));
        let flows = (model.cells.keys().filter(|cell| !computed.contains(cell)))
            .filter_map(|&cell| Some((cell, defined[model.rates.get(&cell)?])));
        let cells: Substitution =
            caught.into_iter().map(|(cell, now)| (now, cell)).chain(integrals).collect();
        let subjects = solution
            .subjects
            .into_iter()
            .map(|subject| cells.get(&subject).copied().unwrap_or(subject));
        Ok(Dynamics {
            stored: model.cells.keys().copied().filter(|cell| !computed.contains(cell)).collect(),
            flows: flows.filter(|(_, rate)| !terms.is_zero(*rate)).collect(),
            subjects: equations.into_iter().zip(subjects).collect(),
            faults: solution.faults,
            defined,
            current,
        })
    }
}

impl Gathering<'_> {
    /// The variables of continuous classes that neither `der` nor a handler carries along.
    fn computed_cells(&self, wiring: &Wiring) -> BTreeSet<Term> {
        let model = self.model;
        let written: FxHashSet<Term> = model
            .handlers()
            .flat_map(|(_, _, handler)| &handler.effect.writes)
            .map(|(cell, _)| *cell)
            .collect();
        let mentioned = self
            .terms
            .vars_of(model.equations.iter().flat_map(|equation| [equation.left, equation.right]));
        let cells = model.cells.iter().filter(|(symbol, cell)| {
            let is_carried = model.rates.contains_key(symbol)
                || written.contains(symbol)
                || wiring.senders.contains(symbol);
            let is_fed = wiring.feeds.contains_key(symbol)
                || cell.role.direction() == Some(Direction::Input);
            let is_idle = cell.start.is_some() && mentioned.binary_search(symbol).is_err();
            matches!(model.kind_of(cell), ClassKind::Continuous | ClassKind::Couple)
                && !is_carried
                && !is_fed
                && !is_idle
        });
        cells.map(|(symbol, _)| *symbol).collect()
    }

    /// Equates each port with its level, or with an earlier port that holds the very same events.
    /// Sharing spares a proof the lemmas that the copies of a broadcast agree.
    fn add_ports(&mut self, wiring: &Wiring) -> Vec<Term> {
        let mut holders = FxHashMap::default();
        let mut followers = Vec::new();
        for (&sink, cell) in &self.model.cells {
            let mut equate = |left, right| {
                self.equations.push(Equation { left, right, span: cell.span, part: cell.part })
            };
            let feed = wiring.feeds.get(&sink);
            let is_steady = feed.is_none_or(|feed| *feed == Feed::Events(Vec::new()));
            let holds_events = matches!(feed, Some(Feed::Events(_)));
            let is_input = cell.role.direction() == Some(Direction::Input);
            if let Some(&rate) = self.model.rates.get(&sink)
                && (if is_steady { is_input } else { holds_events })
            {
                equate(rate, self.terms.fraction(0));
                if !is_steady {
                    self.problems.warn(cell.span, index::jump_warning(&cell.name));
                }
            }
            let followed = match feed {
                Some(Feed::Level(level)) => *level,
                Some(Feed::Events(origins))
                    if origins.len() == 1 && !wiring.open.contains(&origins[0]) =>
                {
                    let start = cell.start.unwrap_or_else(|| self.terms.zero_like(sink));
                    *holders.entry((origins[0], start)).or_insert(sink)
                }
                Some(Feed::Events(origins))
                    if origins.len() == 1 && !self.model.cells[&origins[0]].role.is_event() =>
                {
                    origins[0]
                }
                _ => sink,
            };
            if followed != sink {
                equate(sink, followed);
                followers.push(sink);
            }
        }
        followers
    }

    /// Makes one equation of all that the states say about a subject. Elsewhere it stands still.
    fn add_catches(&mut self) {
        let mut cases: BTreeMap<Term, Vec<(Term, Equation)>> = BTreeMap::new();
        for (_, machine) in self.model.machines() {
            for state in &machine.states {
                let active = self.terms.eq(machine.current, state.constant);
                for (subject, equation) in self.subjects_of(state) {
                    cases.entry(subject).or_default().push((active, equation));
                }
            }
        }
        for &cell in cases.keys().filter(|subject| self.model.cells.contains_key(subject)) {
            let sort = self.terms.sort(cell);
            self.caught.insert(cell, self.terms.var("now", sort));
        }
        let mut now = self.caught.clone();
        let mut renamed = |terms: &mut Builder, equation: Equation| Equation {
            left: terms.replace(equation.left, &mut now),
            right: terms.replace(equation.right, &mut now),
            ..equation
        };
        self.equations.iter_mut().for_each(|equation| *equation = renamed(self.terms, *equation));
        for (subject, cases) in cases {
            let mut merged = match self.caught.get(&subject) {
                Some(&now) => Equation { left: now, right: subject, ..cases[0].1 },
                None => Equation { left: subject, right: self.terms.fraction(0), ..cases[0].1 },
            };
            for (active, equation) in cases {
                let equation = renamed(self.terms, equation);
                merged.left = self.terms.ite(active, equation.left, merged.left);
                merged.right = self.terms.ite(active, equation.right, merged.right);
            }
            self.equations.push(merged);
        }
    }

    /// Each derivative claims an equation. Each other equation defines the variable that is one of its sides.
    fn subjects_of(&mut self, state: &State) -> Vec<(Term, Equation)> {
        let mut open = state.equations.clone();
        let mut claimed: Vec<(Term, Equation)> = Vec::new();
        let mentioned =
            self.terms.vars_of(open.iter().flat_map(|equation| [equation.left, equation.right]));
        for rate in mentioned.into_iter().filter(|var| self.integrals.contains_key(var)) {
            let mentions = |equation: &Equation| {
                self.terms.is_real(equation.left)
                    && self.terms.vars_of([equation.left, equation.right]).contains(&rate)
            };
            match open
                .iter()
                .position(|equation| equation.left == rate)
                .or_else(|| open.iter().position(mentions))
            {
                Some(position) => claimed.push((rate, open.remove(position))),
                None => {
                    _ = self.problems.error(
                        state.span,
                        format!("this state has no equation left for `{}`", self.terms.name(rate)),
                    )
                }
            }
        }
        for equation in open {
            let is_free = |side: &Term| {
                let is_own = self
                    .model
                    .cells
                    .get(side)
                    .is_some_and(|cell| cell.role.direction() != Some(Direction::Input));
                is_own
                    && claimed.iter().all(|(subject, _)| {
                        subject != side && self.integrals.get(subject) != Some(side)
                    })
            };
            match [equation.left, equation.right].into_iter().find(is_free) {
                Some(subject) => claimed.push((subject, equation)),
                None => {
                    _ = self.problems.error(
                        equation.span,
                        "in a `catch`, an equation holds a `der`, or one side is a \
                     variable that no other defines",
                    )
                }
            }
        }
        for (subject, equation) in &mut claimed {
            if equation.right == *subject {
                (equation.left, equation.right) = (equation.right, equation.left);
            }
        }
        claimed
    }
}
