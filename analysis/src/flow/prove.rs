//! Proves a property of the differential equations: guessed sets become constraints that are true
//! of every motion, and the checker or the engines do the rest.

use std::cell::Cell;
use std::sync::Arc;
use std::time::Duration;

use deferent_core::{Certificate, Flow, System, Term};
use deferent_engines::{Answer, Outcome};

use super::barrier::Barrier;
use super::decimal;
use super::guess::Subject;
use super::linear::{HalfSpace, Linear, Polytope, dot};
use crate::search::{Search, asking};

/// The first step of a polytope, as a fraction of the fastest time constant, and how often it is halved.
const FIRST_STEP: f64 = 0.5;
const HALVINGS: usize = 8;
/// The linear programs that a second of budget buys. Counting them keeps the clock out of a verdict.
const PROGRAMS_PER_SECOND: u64 = 1000;

#[derive(Clone, Copy)]
pub(super) enum Method {
    /// The property itself as the set, which also covers what needs no set.
    Itself,
    Polytope,
    Conserved,
    Box,
    Rates,
}

impl Method {
    pub const ALL: [Method; 5] =
        [Method::Polytope, Method::Conserved, Method::Box, Method::Itself, Method::Rates];
}

pub(super) struct FlowProver<'a> {
    pub system: &'a System,
    pub flow: (&'a Flow, Term),
    pub bad: Term,
    pub subject: Option<&'a Subject<'a>>,
    pub search: &'a Search,
    pub budget: Duration,
}

impl FlowProver<'_> {
    /// A proof, with the name of its method.
    pub fn attempt(&self, method: Method) -> Option<(Outcome, String)> {
        let limits = self.subject.map_or(Vec::new(), |subject| {
            subject.limits.iter().map(|limit| subject.face(limit, 12)).collect()
        });
        match method {
            Method::Itself => {
                let sets = Vec::from_iter((!limits.is_empty()).then(|| limits.into()));
                Some((self.search_with(&sets)?, "its events and the direction of its flow".into()))
            }
            Method::Polytope => {
                let (set, step) = self.polytope()?;
                let how = format!(
                    "an invariant polytope of {} faces, from a step of {step}",
                    set.faces.len()
                );
                Some((self.check(&[set])?, how))
            }
            Method::Conserved => {
                let subject = self.subject?;
                let faces = subject.conserved(&subject.linear()?).into_iter();
                let proof = faces.into_iter().find_map(|face| self.check(&[vec![face].into()]))?;
                Some((proof, "a quantity that its flow conserves".into()))
            }
            Method::Box => {
                let proof = self.check(&[self.subject?.inward_box()?.into()])?;
                Some((proof, "a box that its flow does not leave".into()))
            }
            Method::Rates => {
                let faces = self.subject?.rate_bounds().into_iter().chain(limits);
                let sets: Vec<Barrier> = faces.map(|face| vec![face].into()).collect();
                Some((self.search_with(&sets)?, "bounds on its rates".into()))
            }
        }
    }

    /// The system with a witness for each set, and that a wait ends inside them all.
    fn strengthened(&self, sets: &[Barrier]) -> (System, Vec<Term>) {
        let mut system = self.system.relation();
        let inside = sets.iter().flat_map(|set| set.add_to(&mut system, self.flow)).collect();
        (system, inside)
    }

    /// Leaves it to the engines to find an invariant. Their counterexamples mean nothing here.
    fn search_with(&self, sets: &[Barrier]) -> Option<Outcome> {
        let question = asking(&self.strengthened(sets).0, &[self.bad]);
        let outcome = self.search.race(&question, Some(self.budget), &mut |_| {}).pop()?;
        matches!(outcome.answer, Answer::Proved(_)).then_some(outcome)
    }

    /// Has the checker find out whether the sets, with the ranges of the inputs, are a proof.
    fn check(&self, sets: &[Barrier]) -> Option<Outcome> {
        let (mut system, mut lemmas) = self.strengthened(sets);
        for &(var, (low, high)) in &self.subject?.inputs {
            // A strict bound was found from inside, so each end gets a little room.
            let room = 1e-8 * (high - low);
            let [low, high] =
                [low - room, high + room].map(|end| system.terms.real(decimal(end, 12)));
            lemmas.extend([system.terms.le(low, var), system.terms.le(var, high)]);
        }
        let question = asking(&system, &[self.bad]);
        let mut whole = system;
        (whole.terms, whole.properties) = (question.terms, question.properties);
        let certificate = Arc::new(Certificate::inductive(whole.terms.clone(), lemmas));
        self.search.checker(&whole, self.budget).proof(&[0], certificate.clone()).ok()?;
        let mut outcome = Outcome::new(Answer::Proved(certificate), Some(1));
        (outcome.engine, outcome.certified) = (Some(super::NAME.to_owned()), true);
        Some(outcome)
    }

    /// Works in units in which each variable was seen between -1 and 1.
    fn polytope(&self) -> Option<(Barrier, f64)> {
        let subject = self.subject.filter(|subject| !subject.limits.is_empty())?;
        let (middles, widths): (Vec<f64>, Vec<f64>) = subject.scales().into_iter().unzip();
        let times =
            |vector: &[f64]| vector.iter().zip(&widths).map(|(x, w)| x * w).collect::<Vec<_>>();
        let over =
            |vector: &[f64]| vector.iter().zip(&widths).map(|(x, w)| x / w).collect::<Vec<_>>();
        let Linear { matrix, constant, columns } = subject.linear()?;
        let at_middle: Vec<f64> =
            matrix.iter().zip(constant).map(|(row, b)| dot(row, &middles) + b).collect();
        let row = |(row, width): (&Vec<f64>, &f64)| times(row).iter().map(|x| x / width).collect();
        let scaled = Linear {
            matrix: matrix.iter().zip(&widths).map(row).collect(),
            constant: over(&at_middle),
            columns: columns.iter().map(|column| over(column)).collect(),
        };
        let limits = subject.limits.iter().map(|HalfSpace { normal, bound }| HalfSpace {
            normal: times(normal),
            bound: bound - dot(normal, &middles),
        });
        let limits: Vec<HalfSpace> = limits.collect();
        let centred =
            |point: Vec<f64>| point.iter().zip(&middles).map(|(x, m)| x - m).collect::<Vec<_>>();
        let points: Vec<Vec<f64>> = subject.points().map(|point| over(&centred(point))).collect();
        let programs = Cell::new(0);
        let is_over = || {
            programs.update(|count| count + 1);
            self.search.is_over() || programs.get() > self.budget.as_secs() * PROGRAMS_PER_SECOND
        };
        let mut step = decimal(FIRST_STEP / Some(scaled.speed()).filter(|&speed| speed > 0.0)?, 2)
            .to_f64()
            .value();
        for _ in 0..HALVINGS {
            match scaled.polytope(&limits, &points, step, &is_over) {
                Polytope::Found(sides) => {
                    let face = |side: &HalfSpace| {
                        let normal = over(&side.normal);
                        let bound = side.bound + dot(&normal, &middles);
                        subject.face(&HalfSpace { normal, bound }, 8)
                    };
                    let supports =
                        Some(sides.iter().map(|side| scaled.support(side, &sides)).collect());
                    return Some((
                        Barrier { faces: sides.iter().map(face).collect(), supports },
                        step,
                    ));
                }
                Polytope::TooCoarse => step /= 2.0,
                Polytope::TooLarge => break,
            }
        }
        None
    }
}
