//! IC3 on bits (Bradley, 2011), in the form of PDR (Eén, Mishchenko and Brayton, 2011).
//!
//! Frame 0 is the initial states, and each later frame is a set of lemmas: clauses over the
//! latches. The search keeps three things true. Each frame holds in the initial states and implies
//! the next. A step from one frame leads into the next. And no frame but the last has a bad state.
//! A bad state of the last frame is a proof obligation. It is blocked by a lemma that is inductive
//! relative to the frame before, or it leads to a predecessor there. A chain of obligations that
//! reaches frame 0 is a counterexample. When propagation makes two frames equal, they are an
//! inductive invariant without a bad state, which is the certificate.
//!
//! We depart from the papers in ways that change only the speed. Each frame has a solver that
//! loads just the cone of a query. Generalisation blocks counterexamples to generalisation (Hassan,
//! Bradley and Somenzi, 2013). Recent transitions answer many queries without a solver. Options add
//! lemmas over internal signals (Dureja et al., 2021), localisation, and lanes that share frames.
//! A lemma is only ever added after a query has shown it to be relatively inductive.

mod carry;
mod engine;
mod frames;
mod generalise;
mod many;
mod obligations;
mod options;
mod queries;
mod samples;
mod team;
mod witness;

use std::cell::Cell;
use std::rc::Rc;

use deferent_core::{Link, Progress, Task, Verdict};
use deferent_solvers::aig::Lit;
use deferent_solvers::cone::{ConeSolver, Cones};

use super::imports::Imports;
use super::prepare::PreparedCircuit;
pub(crate) use engine::{BitIc3, prepare, run, search};
use frames::Frames;
use generalise::{Activity, CtgEffort};
pub(crate) use generalise::{GeneralisationStep, Generalising};
use obligations::{Obligation, ObligationQueue};
use options::Ic3Options;
pub(crate) use options::SEARCH_OPTIONS;
use team::TeamMember;

/// The race wants no more of this lane, or a query was too hard for now.
struct Stopped;

type Stoppable<T> = Result<T, Stopped>;

/// Where the work on one frame's bad states stands.
enum Blocking {
    Unfinished,
    /// The frame has no bad state.
    Clear,
    /// This obligation has an initial state, so its chain is a counterexample.
    Reached(Rc<Obligation>),
}

struct Ic3<'a> {
    task: &'a Task,
    circuit: &'a PreparedCircuit,
    link: &'a dyn Link,
    options: Ic3Options,
    frames: Frames<'a>,
    queue: ObligationQueue,
    imports: Imports,
    cones: Cones<'a>,
    /// Knows the gates and nothing else.
    lifter: ConeSolver<'a>,
    activity: Activity,
    random: fastrand::Rng,
    /// The variables that cubes may mention.
    is_visible: Vec<bool>,
    /// The goals of the last query.
    assumptions: Vec<Lit>,
    clause: Vec<Lit>,
    /// The queries that the statistics do not count yet.
    queries: u64,
    /// A query that needs more conflicts than this stops the search.
    max_conflicts: u64,
    /// What takes the place of the built-in generalisation.
    generalisation: Option<GeneralisationStep<'a>>,
}

impl<'a> Ic3<'a> {
    fn new(
        task: &'a Task,
        circuit: &'a PreparedCircuit,
        link: &'a dyn Link,
        options: Ic3Options,
        team: Option<TeamMember>,
    ) -> Ic3<'a> {
        let network = &circuit.network;
        let mut cones = Cones::new(network);
        cones.always_include(circuit.pins.constraints.iter().copied());
        let is_visible = |var: usize| !options.localised && circuit.is_state(Lit::positive(var));
        Ic3 {
            task,
            circuit,
            link,
            options,
            frames: Frames::new(circuit, &options, team),
            queue: ObligationQueue::default(),
            imports: Imports::new(&task.system),
            cones,
            lifter: ConeSolver::new(network, &[], &[]),
            activity: Activity::new(network.var_count(), options.decay),
            random: fastrand::Rng::with_seed(options.seed),
            is_visible: (0..network.var_count()).map(is_visible).collect(),
            assumptions: Vec::new(),
            clause: Vec::new(),
            queries: 0,
            max_conflicts: u64::MAX,
            generalisation: None,
        }
    }

    fn run(&mut self) -> Stoppable<Verdict> {
        if let Some(proof) = self.proof_that_no_run_starts()? {
            return Ok(proof);
        }
        loop {
            if let Some(first) = self.block_bad_states()? {
                return Ok(Verdict::Fails(witness::trace(
                    self.circuit,
                    &self.task.system.terms,
                    &first,
                )));
            }
            if !self.circuit.is_reversed() {
                self.link.clear(0, self.frames.top() + 1);
            }
            self.frames.grow();
            if self.frames.top() == 1 {
                self.resume_from_kept_lemmas()?;
            }
            for cube in self.imports.fetch(self.circuit, self.link) {
                if !self.circuit.meets_initial(&cube) {
                    self.frames.add_invariant(cube.into());
                }
            }
            if let Some(frame) = self.propagate()? {
                // The team's lemmas may lean on invariants that came in since.
                self.imports.fetch(self.circuit, self.link);
                return Ok(self.proof(self.frames.cubes_from(frame).map(|cube| &**cube)));
            }
        }
    }

    /// If no initial state keeps the constraints, the initial states are an invariant.
    fn proof_that_no_run_starts(&mut self) -> Stoppable<Option<Verdict>> {
        if self.can_hold(0, &[])? {
            return Ok(None);
        }
        let cubes: Vec<[Lit; 1]> = self.frames.initial().iter().map(|&lit| [!lit]).collect();
        Ok(Some(self.proof(cubes.iter().map(|cube| &cube[..]))))
    }

    fn proof<'c>(&self, cubes: impl Iterator<Item = &'c [Lit]>) -> Verdict {
        let mut certificate = self.circuit.certificate(&self.task.system, cubes);
        self.imports.add_to(&mut certificate);
        Verdict::Holds(certificate)
    }

    fn report_progress(&mut self) {
        self.link.count_queries(std::mem::take(&mut self.queries));
        self.link
            .progress(Progress { depth: self.frames.top(), lemmas: self.frames.lemma_count() });
    }

    /// Clears the last frame of bad states, or gives the start of a chain that reaches one.
    fn block_bad_states(&mut self) -> Stoppable<Option<Rc<Obligation>>> {
        loop {
            self.frames.catch_up();
            match self.take_one_obligation(self.frames.top(), self.circuit.pins.bads[0])? {
                Blocking::Unfinished => {}
                Blocking::Clear => return Ok(None),
                Blocking::Reached(first) => return Ok(Some(first)),
            }
        }
    }

    /// Does one piece of the work of clearing the frame `last` of the states in which `bad` holds.
    fn take_one_obligation(&mut self, last: usize, bad: Lit) -> Stoppable<Blocking> {
        self.frames.release_idle_solvers();
        self.report_progress();
        let Some((frame, obligation)) = self.queue.pop(last) else {
            if !self.can_hold(last, &[bad])? {
                return Ok(Blocking::Clear);
            }
            self.assumptions = vec![bad];
            self.add_obligation(last, None);
            return Ok(Blocking::Unfinished);
        };
        if !self.circuit.meets_initial(&obligation.cube) {
            self.block(frame, obligation)?;
            return Ok(Blocking::Unfinished);
        }
        let refuting = match self.options.localised {
            true => witness::refuting_latches(self.circuit, &obligation),
            false => Vec::new(),
        };
        if refuting.is_empty() {
            return Ok(Blocking::Reached(obligation));
        }
        refuting.iter().for_each(|latch| self.is_visible[latch.var()] = true);
        self.queue.clear();
        Ok(Blocking::Unfinished)
    }

    /// Makes an obligation of the state just found in `frame`.
    fn add_obligation(&mut self, frame: usize, successor: Option<Rc<Obligation>>) {
        let (cube, inputs) = self.lifted_state(frame);
        let distance = successor.as_ref().map_or(0, |successor| successor.distance + 1);
        let attempts = Cell::new(0.0);
        self.queue.push(frame, Rc::new(Obligation { cube, inputs, successor, distance, attempts }));
    }

    /// Blocks the obligation in `frame`, or adds a predecessor that has to go first.
    fn block(&mut self, frame: usize, obligation: Rc<Obligation>) -> Stoppable<()> {
        if let Some(last) = self.frames.excluded_up_to(frame, &obligation.cube) {
            self.queue.postpone(frame, last + 1, obligation);
            return Ok(());
        }
        obligation.attempts.update(|attempts| attempts + 1.0);
        if !self.options.adaptive && obligation.attempts.get() > self.options.attempts {
            return Ok(());
        }
        if self.is_relatively_inductive(frame - 1, &obligation.cube, false)? {
            let last = self.learn(frame, obligation.cube.clone(), self.effort(&obligation))?;
            self.frames.tidy(frame);
            self.queue.postpone(frame, last + 1, obligation);
        } else {
            self.add_obligation(frame - 1, Some(obligation.clone()));
            self.queue.push(frame, obligation);
        }
        Ok(())
    }

    /// A successor with many predecessors shows that the lemmas so far were too narrow.
    fn effort(&self, obligation: &Obligation) -> CtgEffort {
        let usual = CtgEffort { ctgs: self.options.ctg_max, reach: self.options.ctg_reach };
        if !self.options.ctg {
            return CtgEffort::NONE;
        }
        if !self.options.adaptive {
            return usual;
        }
        let attempts = obligation.chain().skip(1).take(3).map(|successor| successor.attempts.get());
        match attempts.fold(0.0, f32::max) as usize {
            0..8 => CtgEffort::NONE,
            8..32 => usual,
            attempts => CtgEffort { ctgs: 5, reach: 2 + attempts.isqrt() / 2 },
        }
    }

    /// Moves lemmas to later frames. Gives a frame that equals the next, and so is inductive.
    fn propagate(&mut self) -> Stoppable<Option<usize>> {
        for frame in 1..self.frames.top() {
            self.frames.release_idle_solvers();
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
                if self.frames.still_has_ctp(frame, position)
                    || self.frames.samples.enter(frame, &cube)
                {
                    continue;
                }
                if self.is_relatively_inductive(frame, &cube, true)? {
                    self.shrink_to_core(frame, &mut cube);
                    self.frames.add(frame + 1, cube.into());
                } else {
                    self.frames.note_ctp(frame, position);
                }
            }
            if self.frames.frames[frame].lemmas.is_empty() {
                return Ok(Some(frame));
            }
        }
        Ok(None)
    }
}
