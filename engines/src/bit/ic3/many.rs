//! IC3 on many properties at once, with one sequence of frames for all.
//!
//! A lemma says that some states cannot be reached in so many steps, whichever property it was
//! learnt for, so the frames stay when a property is decided. Each property has its own last frame
//! and its own obligations, and they take short turns, so an easy one never waits for a hard one.
//! One whose query is too hard rests, and comes back with twice the patience.
//! The frames as a whole may never converge while one property is hard. So after each propagation
//! the lemmas that are inductive among themselves become invariants (Flanagan and Leino, 2001), and
//! a property is proved as soon as the invariants alone exclude its bad states.

use deferent_core::Verdict;
use deferent_solvers::aig::Lit;
use deferent_solvers::cone::{ConeQuery, ConeSolver};
use rustc_hash::FxHashSet;

use super::frames::SharedCube;
use super::obligations::ObligationQueue;
use super::queries::go_on;
use super::{Blocking, Ic3, Stoppable, Stopped, witness};

/// The obligations in a property's turn, at least.
const LEAST_TURN: usize = 32;
/// The conflicts that one query may take at first.
const FIRST_PATIENCE: u64 = 1000;
/// About as many conflicts take as long as one obligation.
const CONFLICTS_PER_OBLIGATION: u64 = 8;
/// How often the search for inductive lemmas may ask about each of them, on average.
const QUERIES_PER_CANDIDATE: usize = 8;

/// A property that is being worked on.
struct Goal {
    property: usize,
    /// The first frame that may still have one of its bad states.
    frame: usize,
    queue: ObligationQueue,
    /// How many invariants there were when they were last seen to allow one of its bad states.
    tested_with: Option<usize>,
    /// The conflicts that one of its queries may take.
    patience: u64,
    /// The effort of the search at which it may go on.
    rests_until: usize,
}

pub(super) struct ManyProperties<'s, 'a> {
    ic3: &'s mut Ic3<'a>,
    goals: Vec<Goal>,
    /// The cubes that this lane has shown to be unreachable.
    own_invariants: Vec<SharedCube>,
    /// Those and the imported ones.
    known_invariants: FxHashSet<SharedCube>,
    /// Knows the constraints and the invariants.
    invariant_solver: ConeSolver<'a>,
    /// Proved, and not reported yet.
    proved: Vec<usize>,
    /// The obligations and propagated lemmas so far, and at the last report.
    effort: usize,
    effort_when_reported: usize,
}

impl<'s, 'a> ManyProperties<'s, 'a> {
    pub fn new(ic3: &'s mut Ic3<'a>) -> ManyProperties<'s, 'a> {
        let goal = |property| Goal {
            property,
            frame: 0,
            queue: ObligationQueue::default(),
            tested_with: None,
            patience: FIRST_PATIENCE,
            rests_until: 0,
        };
        let mut goals: Vec<Goal> = (0..ic3.circuit.pins.bads.len()).map(goal).collect();
        // Lanes with other seeds start elsewhere, and so spread over the properties.
        if ic3.options.seed != 0 {
            ic3.random.shuffle(&mut goals);
        }
        ManyProperties {
            invariant_solver: ic3.solver_excluding([]),
            ic3,
            goals,
            own_invariants: Vec::new(),
            known_invariants: FxHashSet::default(),
            proved: Vec::new(),
            effort: 0,
            effort_when_reported: 0,
        }
    }

    pub fn run(&mut self) -> Stoppable<()> {
        if let Some(proof) = self.ic3.proof_that_no_run_starts()? {
            let all: Vec<usize> = self.goals.iter().map(|goal| goal.property).collect();
            self.ic3.link.report(&all, proof);
            return Ok(());
        }
        loop {
            self.import_invariants();
            // If all rest, nothing is gained by waiting.
            let next_awake = self.goals.iter().map(|goal| goal.rests_until).min();
            self.effort = self.effort.max(next_awake.unwrap_or(0));
            let has_advanced = self.give_each_goal_a_turn()?;
            self.report_if_due()?;
            if self.goals.is_empty() {
                return Ok(());
            }
            if has_advanced {
                if self.goals.iter().any(|goal| goal.frame > self.ic3.frames.top()) {
                    self.ic3.frames.grow();
                }
                self.find_invariants()?;
            }
        }
    }

    /// Gives whether any goal has cleared a frame.
    fn give_each_goal_a_turn(&mut self) -> Stoppable<bool> {
        // The turns grow with what a propagation costs, so that it never takes most of the time.
        let frames = &self.ic3.frames;
        let behind = self.goals.iter().filter(|goal| goal.frame < frames.top()).count();
        let turn = LEAST_TURN + (frames.lemma_count() / 4 + 4 * frames.top()) / behind.max(1);
        let mut has_advanced = false;
        self.for_each_goal(|search, goal| {
            let frame = goal.frame;
            std::mem::swap(&mut search.ic3.queue, &mut goal.queue);
            let is_open = search.take_turn(goal.property, &mut goal.frame, turn);
            std::mem::swap(&mut search.ic3.queue, &mut goal.queue);
            has_advanced |= goal.frame > frame;
            Ok(is_open? && search.test_against_invariants(goal)?)
        })?;
        Ok(has_advanced)
    }

    /// Does `work` on each goal that is open and awake, and keeps those for which it gives true.
    fn for_each_goal(
        &mut self,
        mut work: impl FnMut(&mut Self, &mut Goal) -> Stoppable<bool>,
    ) -> Stoppable<()> {
        for mut goal in std::mem::take(&mut self.goals) {
            let mut is_open = self.ic3.link.is_open(goal.property);
            if is_open && goal.rests_until <= self.effort {
                self.ic3.max_conflicts = goal.patience;
                let result = work(self, &mut goal);
                self.ic3.max_conflicts = u64::MAX;
                match result {
                    Ok(stays_open) => is_open = stays_open,
                    Err(Stopped) if self.ic3.link.cancelled() => return Err(Stopped),
                    Err(Stopped) => {
                        let rest = goal.patience / CONFLICTS_PER_OBLIGATION;
                        goal.rests_until = self.effort.saturating_add(rest as usize);
                        goal.patience = goal.patience.saturating_mul(2);
                    }
                }
            }
            self.goals.extend(is_open.then_some(goal));
        }
        Ok(())
    }

    /// Blocks the property's bad states in one frame after another. Gives false if it fails.
    fn take_turn(&mut self, property: usize, frame: &mut usize, turn: usize) -> Stoppable<bool> {
        let Ic3 { circuit, task, link, .. } = *self.ic3;
        for _ in 0..turn {
            if *frame > self.ic3.frames.top() {
                break;
            }
            self.effort += 1;
            match self.ic3.take_one_obligation(*frame, circuit.pins.bads[property])? {
                Blocking::Unfinished => {}
                Blocking::Clear => {
                    *frame += 1;
                    link.clear(property, *frame);
                }
                Blocking::Reached(first) => {
                    let trace = witness::trace(circuit, &task.system.terms, &first);
                    link.report(&[property], Verdict::Fails(trace));
                    return Ok(false);
                }
            }
        }
        if link.proceed() { Ok(true) } else { Err(Stopped) }
    }

    /// Propagates, and makes invariants of the lemmas that have become inductive.
    fn find_invariants(&mut self) -> Stoppable<()> {
        self.effort += self.ic3.frames.lemma_count() / 4;
        let inductive: FxHashSet<SharedCube> = match self.ic3.propagate()? {
            Some(frame) => self.ic3.frames.cubes_from(frame).cloned().collect(),
            None => self.inductive_part_of_last_frame()?.into_iter().collect(),
        };
        for cube in self.ic3.frames.make_invariants(|cube| inductive.contains(cube)) {
            if self.note_invariant(&cube) {
                self.own_invariants.push(cube);
            }
        }
        Ok(())
    }

    /// Drops lemmas that a step can break until none can. Gives none if that takes too long.
    fn inductive_part_of_last_frame(&mut self) -> Stoppable<Vec<SharedCube>> {
        let frames = &self.ic3.frames;
        let mut candidates: Vec<SharedCube> = frames.cubes_from(frames.top()).cloned().collect();
        let mut queries_left = QUERIES_PER_CANDIDATE * candidates.len();
        while !candidates.is_empty() && queries_left >= candidates.len() {
            queries_left -= candidates.len();
            let assumed = self.ic3.frames.invariants().iter().chain(&candidates);
            let (mut solver, mut kept) = (self.ic3.solver_excluding(assumed), Vec::new());
            for cube in &candidates {
                let entered: Vec<Lit> =
                    cube.iter().map(|&lit| self.ic3.circuit.next(lit)).collect();
                if !self.ic3.is_satisfiable(&mut solver, &entered)? {
                    kept.push(cube.clone());
                }
            }
            if kept.len() == candidates.len() {
                return Ok(kept);
            }
            candidates = kept;
        }
        Ok(Vec::new())
    }

    fn import_invariants(&mut self) {
        for cube in self.ic3.imports.fetch(self.ic3.circuit, self.ic3.link) {
            let cube: SharedCube = cube.into();
            if !self.ic3.circuit.meets_initial(&cube) && self.note_invariant(&cube) {
                self.ic3.frames.add_invariant(cube);
            }
        }
    }

    /// Gives whether it is new.
    fn note_invariant(&mut self, cube: &SharedCube) -> bool {
        let is_new = self.known_invariants.insert(cube.clone());
        if is_new {
            self.invariant_solver.exclude(cube);
        }
        is_new
    }

    /// Gives false if the invariants exclude the goal's bad states, and so prove it.
    fn test_against_invariants(&mut self, goal: &mut Goal) -> Stoppable<bool> {
        let invariants = Some(self.known_invariants.len());
        let bad = self.ic3.circuit.pins.bads[goal.property];
        if goal.tested_with != invariants
            && !self.ic3.is_satisfiable(&mut self.invariant_solver, &[bad])?
        {
            self.proved.push(goal.property);
            return Ok(false);
        }
        goal.tested_with = invariants;
        Ok(true)
    }

    /// Each report has all invariants checked again. So one waits until a fair part of the goals is
    /// proved, or the search has gone on for a quarter longer.
    fn report_if_due(&mut self) -> Stoppable<()> {
        let Ic3 { circuit, task, link, .. } = *self.ic3;
        self.proved.retain(|&property| link.is_open(property));
        let is_due = 4 * self.proved.len() >= self.goals.len()
            || 4 * self.effort >= 5 * self.effort_when_reported;
        if self.proved.is_empty() || !is_due {
            return Ok(());
        }
        self.effort_when_reported = self.effort;
        let mut certificate =
            circuit.certificate(&task.system, self.own_invariants.iter().map(|cube| &**cube));
        let own_count = certificate.lemmas.roots.len();
        self.ic3.imports.add_to(&mut certificate);
        // What this lane reported earlier has come back among the imports.
        let imported = certificate.lemmas.roots.split_off(own_count);
        let own: FxHashSet<_> = certificate.lemmas.roots.iter().copied().collect();
        certificate.lemmas.roots.extend(imported.into_iter().filter(|lemma| !own.contains(lemma)));
        self.proved.sort_unstable();
        link.report(&std::mem::take(&mut self.proved), Verdict::Holds(certificate));
        if link.proceed() { Ok(()) } else { Err(Stopped) }
    }
}

impl<'a> Ic3<'a> {
    /// A solver for the states that keep the constraints and are in none of `cubes`.
    fn solver_excluding<'c>(
        &self,
        cubes: impl IntoIterator<Item = &'c SharedCube>,
    ) -> ConeSolver<'a> {
        let (network, constraints) = (&self.circuit.network, &self.circuit.pins.constraints);
        let mut solver = ConeSolver::new(network, self.frames.initial(), constraints);
        cubes.into_iter().for_each(|cube| solver.exclude(cube));
        solver
    }

    fn is_satisfiable(&mut self, solver: &mut ConeSolver, goals: &[Lit]) -> Stoppable<bool> {
        if !self.link.proceed() {
            return Err(Stopped);
        }
        self.queries += 1;
        let domain = self.cones.of(goals.iter().copied());
        let query = ConeQuery { domain, assumptions: goals, clause: None };
        solver.solve(query, &go_on(self.link, self.max_conflicts)).ok_or(Stopped)
    }
}
