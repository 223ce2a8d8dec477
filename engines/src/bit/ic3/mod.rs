//! IC3: strengthens a sequence of frames with lemmas until two of them are equal.

mod frames;
mod generalise;
mod imports;
mod lanes;
mod obligations;
mod queries;
mod samples;
mod team;
mod witness;

use std::cell::Cell;
use std::rc::Rc;

use deferent_core::{Link, Progress, Task, Verdict};
use deferent_solvers::aig::Lit;
use deferent_solvers::cone::{ConeSolver, Cones};

use super::prepare::PreparedCircuit;
use frames::Frames;
use generalise::{Effort, Priority};
use imports::Imports;
pub(crate) use lanes::BitIc3;
use lanes::Style;
use obligations::{Obligation, Queue};

/// An obligation that keeps coming back is let go: a fresh bad state may lead to better lemmas.
const MAX_ATTEMPTS: f32 = 20.0;

/// The race wants no more of this lane.
struct Stopped;

type Step<T> = Result<T, Stopped>;

struct Ic3<'a> {
    task: &'a Task,
    model: &'a PreparedCircuit,
    link: &'a dyn Link,
    style: Style,
    frames: Frames<'a>,
    queue: Queue,
    imports: Imports,
    cones: Cones<'a>,
    /// Knows the gates and nothing else.
    lifter: ConeSolver<'a>,
    priority: Priority,
    random: fastrand::Rng,
    /// The variables that cubes may mention.
    is_visible: Vec<bool>,
    /// The goals of the last query.
    assumptions: Vec<Lit>,
    clause: Vec<Lit>,
    queries: u64,
}

impl<'a> Ic3<'a> {
    fn new(
        task: &'a Task,
        model: &'a PreparedCircuit,
        link: &'a dyn Link,
        style: Style,
        seed: u64,
    ) -> Ic3<'a> {
        let network = &model.network;
        let mut cones = Cones::new(network);
        cones.always_include(model.pins.constraints.iter().copied());
        let is_visible = |var: usize| !style.localised && model.is_state(Lit::positive(var));
        Ic3 {
            task,
            model,
            link,
            style,
            frames: Frames::new(model, style.in_team.then(|| team::Member::join(task))),
            queue: Queue::default(),
            imports: Imports::new(&task.system),
            cones,
            lifter: ConeSolver::new(network, &[], &[]),
            priority: Priority::new(network.var_count()),
            random: fastrand::Rng::with_seed(seed),
            is_visible: (0..network.var_count()).map(is_visible).collect(),
            assumptions: Vec::new(),
            clause: Vec::new(),
            queries: 0,
        }
    }

    fn run(&mut self) -> Step<Verdict> {
        if !self.can_hold(0, &[])? {
            // No run even starts, so the initial states are an invariant.
            let cubes: Vec<[Lit; 1]> = self.frames.initial().iter().map(|&lit| [!lit]).collect();
            return Ok(self.proof(cubes.iter().map(|cube| &cube[..])));
        }
        loop {
            if let Some(first) = self.exclude_bad_states()? {
                return Ok(Verdict::Fails(witness::trace(
                    self.model,
                    &self.task.system.terms,
                    &first,
                )));
            }
            self.link.clear(0, self.frames.top() + 1);
            self.frames.grow();
            for cube in self.imports.fetch(self.model, self.link) {
                self.frames.add_invariant(cube.into());
            }
            if let Some(frame) = self.push_lemmas()? {
                self.report_progress();
                // The team's lemmas may lean on invariants that came in since.
                self.imports.fetch(self.model, self.link);
                return Ok(self.proof(self.frames.cubes_from(frame).map(|cube| &**cube)));
            }
        }
    }

    fn proof<'c>(&self, cubes: impl Iterator<Item = &'c [Lit]>) -> Verdict {
        let mut certificate = self.model.certificate(&self.task.system, cubes);
        self.imports.add_to(&mut certificate);
        Verdict::Holds(certificate)
    }

    fn report_progress(&self) {
        self.link
            .progress(Progress { depth: self.frames.top(), lemmas: self.frames.lemma_count() });
    }

    /// Clears the last frame of bad states, or gives the start of a chain that reaches one.
    fn exclude_bad_states(&mut self) -> Step<Option<Rc<Obligation>>> {
        loop {
            self.frames.catch_up();
            let (top, bad) = (self.frames.top(), self.model.pins.bads[0]);
            self.report_progress();
            let Some((frame, obligation)) = self.queue.pop(top) else {
                if !self.can_hold(top, &[bad])? {
                    return Ok(None);
                }
                self.assumptions = vec![bad];
                self.oblige(top, None);
                continue;
            };
            if !self.model.meets_initial(&obligation.cube) {
                self.meet(frame, obligation)?;
                continue;
            }
            let refuting = match self.style.localised {
                true => witness::refuting_latches(self.model, &obligation),
                false => Vec::new(),
            };
            if refuting.is_empty() {
                return Ok(Some(obligation));
            }
            refuting.iter().for_each(|latch| self.is_visible[latch.var()] = true);
            self.queue.clear();
        }
    }

    /// Makes an obligation of the state just found in `frame`.
    fn oblige(&mut self, frame: usize, successor: Option<Rc<Obligation>>) {
        let (cube, inputs) = self.lifted_state(frame);
        let distance = successor.as_ref().map_or(0, |successor| successor.distance + 1);
        let attempts = Cell::new(0.0);
        self.queue.push(frame, Rc::new(Obligation { cube, inputs, successor, distance, attempts }));
    }

    /// Excludes the obligation from `frame`, or adds a predecessor that has to go first.
    fn meet(&mut self, frame: usize, obligation: Rc<Obligation>) -> Step<()> {
        if let Some(last) = self.frames.excluded_up_to(frame, &obligation.cube) {
            self.queue.postpone(frame, last + 1, obligation);
            return Ok(());
        }
        obligation.attempts.update(|attempts| attempts + 1.0);
        if !self.style.adaptive && obligation.attempts.get() > MAX_ATTEMPTS {
            return Ok(());
        }
        if self.cannot_enter(frame - 1, &obligation.cube, false)? {
            let last = self.learn(frame, obligation.cube.clone(), self.effort(&obligation))?;
            self.frames.tidy(frame);
            self.queue.postpone(frame, last + 1, obligation);
        } else {
            self.oblige(frame - 1, Some(obligation.clone()));
            self.queue.push(frame, obligation);
        }
        Ok(())
    }

    /// A successor with many predecessors shows that the lemmas so far were too narrow.
    fn effort(&self, obligation: &Obligation) -> Effort {
        if !self.style.adaptive {
            return Effort::USUAL;
        }
        let attempts = obligation.chain().skip(1).take(3).map(|successor| successor.attempts.get());
        match attempts.fold(0.0, f32::max) as usize {
            0..8 => Effort::LEAST,
            8..32 => Effort::USUAL,
            attempts => Effort { obstacles: 5, reach: 2 + attempts.isqrt() / 2 },
        }
    }

    /// Moves lemmas to later frames. Gives a frame that equals the next, and so is inductive.
    fn push_lemmas(&mut self) -> Step<Option<usize>> {
        for frame in 1..self.frames.top() {
            self.frames.tidy(frame);
            self.frames.frames[frame]
                .lemmas
                .sort_by_key(|lemma| std::cmp::Reverse(lemma.cube.len()));
            // Pushing a lemma only removes others, so those not yet tried stay below `untried`.
            let mut untried = self.frames.frames[frame].lemmas.len();
            while let Some(position) =
                untried.min(self.frames.frames[frame].lemmas.len()).checked_sub(1)
            {
                untried = position;
                let mut cube = self.frames.frames[frame].lemmas[position].cube.to_vec();
                if self.frames.still_escapes(frame, position)
                    || self.frames.samples.enter(frame, &cube)
                {
                    continue;
                }
                if self.cannot_enter(frame, &cube, true)? {
                    self.shrink_to_core(frame, &mut cube);
                    self.frames.add(frame + 1, cube.into());
                } else {
                    self.frames.note_escape(frame, position);
                }
            }
            if self.frames.frames[frame].lemmas.is_empty() {
                return Ok(Some(frame));
            }
        }
        Ok(None)
    }
}
