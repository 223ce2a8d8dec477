//! Explicit search on bits, which finds deep bugs and learns an invariant from the states it sees.
//!
//! A *move* is one choice of all inputs. The known moves are tried on all known states, breadth
//! first. A proof is then guessed: a solver gives states that lead into a bad state or break an
//! earlier guess, and the shortest clause that tells them from all known states is the next guess.
//! If a known state is among them, the solver has shown a new move, and the search goes on.
//!
//! So nothing needs to be complete. A failure comes with its run, and guesses count only when
//! queries have shown that all are inductive together. They are true at once if the search has seen
//! every state, however deep, whereas IC3 needs a frame for each step.

mod commands;
mod explorer;
mod guesses;
mod moves;
mod separate;
mod states;

use std::sync::Arc;

use deferent_core::{
    Engine, EngineOption, GaveUp, Lane, Link, OptionInfo, Progress, Settings, Task, Trace, Verdict,
};
use deferent_solvers::aig::Lit;

use super::prepare::{
    BACKWARD, PreparedCircuit, REDUCE, lanes_if_finite, may_be_reversible, whole_circuit,
};
use crate::options::weighted_lane;
use explorer::{Explorer, Failure};
use guesses::{Guesses, Test};

const MOVES: EngineOption<usize> = EngineOption::count(
    "moves",
    2000,
    1..=1 << 24,
    "the choices of inputs at which it gives up; with more, the inputs are data and not commands",
);
const STATE_MEMORY: EngineOption<usize> = EngineOption::count(
    "state-memory",
    192,
    1..=1 << 14,
    "the megabytes of states at which it gives up",
);
const SEARCH_SHARE: EngineOption<f64> = EngineOption::number(
    "search-share",
    4.0,
    0.0..=1e6,
    "the work of searching for each unit of guessing, while there are states left to search",
);

/// Moves times gates, which bounds the time to make the first moves at about a second.
const MAX_COMPILED_GATES: usize = 60_000_000;
/// In a race it takes no larger task than this. Each property would repeat the search.
const MAX_GATES: usize = 200_000;
const MAX_PROPERTIES: usize = 4;
/// In a race it gives up after this many more moves than twice the commands.
const SURPRISES: usize = 16;
/// Word operations that the search may spend before any guessing, which takes some milliseconds.
const HEAD_START: u64 = 20_000_000;
/// Word operations for a unit of a solver's work, and for one of [`Link::count_work`].
const SOLVER_UNIT: u64 = 8;
const RACE_UNIT: u64 = 20_000;

pub(crate) struct BitReach;

impl Engine for BitReach {
    fn name(&self) -> &str {
        "reach"
    }

    fn summary(&self) -> &str {
        "explicit search of finite systems, with an invariant learnt from the states found"
    }

    fn options(&self) -> Vec<OptionInfo> {
        vec![MOVES.info(), STATE_MEMORY.info(), SEARCH_SHARE.info(), BACKWARD.info(), REDUCE.info()]
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        lanes_if_finite(task, vec![weighted_lane(self.name(), 250)])
    }

    fn lane_with(&self, task: &Task, settings: &Settings) -> Result<Option<Lane>, GaveUp> {
        let suits = match settings.get(&BACKWARD) {
            true => may_be_reversible(task),
            false => task.system.properties.len() <= MAX_PROPERTIES,
        };
        let lane = self.lanes(task)?.pop().filter(|_| suits || task.alone);
        Ok(lane.map(|mut lane| {
            lane.settings = settings.clone();
            lane
        }))
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        if !task.alone && whole_circuit(task)?.aig.var_count() > MAX_GATES {
            return Ok(());
        }
        let Some(circuit) = PreparedCircuit::in_direction(task, lane, link)? else { return Ok(()) };
        let circuit = circuit.without_dead_ends();
        if !task.alone && circuit.pins.guards().is_empty() {
            return Ok(());
        }
        let max_moves =
            lane.settings.get(&MOVES).min(MAX_COMPILED_GATES / circuit.graph.aig.var_count());
        let commands = commands::least_input_sets(&circuit, max_moves, &**link);
        // Other lanes do better where the inputs are no list of commands.
        if !task.alone && !commands.is_complete {
            return Ok(());
        }
        let mut search = Search {
            task,
            lane,
            link: &**link,
            circuit: &circuit,
            explorer: Explorer::new(&circuit.graph),
            guesses: Guesses::new(&circuit),
            search_work: 0,
            counted_work: 0,
        };
        let verdict = match search.run(commands.input_sets) {
            Ok(()) => {
                let cubes: Vec<Vec<Lit>> = search.guesses.cubes().collect();
                Verdict::Holds(circuit.certificate(&task.system, cubes.iter().map(Vec::as_slice)))
            }
            Err(Halt::Failed(failure)) => Verdict::Fails(search.trace(failure)),
            Err(Halt::Stopped) => return Ok(()),
            Err(Halt::GaveUp(reason)) => return if task.alone { Err(reason) } else { Ok(()) },
        };
        link.report(&[0], verdict);
        Ok(())
    }

    fn is_built_in(&self) -> bool {
        true
    }
}

/// Why a search ends without a proof.
enum Halt {
    Failed(Failure),
    Stopped,
    GaveUp(GaveUp),
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Halt {
        Halt::Failed(failure)
    }
}

struct Search<'a> {
    task: &'a Task,
    lane: &'a Lane,
    link: &'a dyn Link,
    circuit: &'a PreparedCircuit,
    explorer: Explorer<'a>,
    guesses: Guesses<'a>,
    /// The part of the explorer's work that went into expanding states.
    search_work: u64,
    /// The part of the explorer's work that the race knows of.
    counted_work: u64,
}

impl Search<'_> {
    /// Ends well once the guesses are a proof.
    fn run(&mut self, commands: Vec<Vec<usize>>) -> Result<(), Halt> {
        let max_moves = match self.task.alone {
            true => self.lane.settings.get(&MOVES),
            false => 2 * commands.len() + SURPRISES,
        };
        for inputs in commands {
            self.explorer.add_move(inputs);
            self.take_turns()?;
        }
        self.search()?;
        loop {
            self.take_turns()?;
            match self.guesses.test(self.link).ok_or(Halt::Stopped)? {
                Test::AllHold => return Ok(()),
                Test::Holds => continue,
                Test::Broken { cube, inputs } => match self.guess_against(&cube) {
                    Ok(guess) => self.guesses.add(guess),
                    Err(state) => self.explorer.step(state, inputs)?,
                },
            }
            if self.explorer.move_count() > max_moves {
                return Err(Halt::GaveUp(GaveUp::new("the inputs have too many choices")));
            }
            self.search()?;
            self.guesses.drop_refuted(self.explorer.separator());
        }
    }

    /// A part of `cube` without an initial or a known state, or else such a state in the cube.
    fn guess_against(&mut self, cube: &[Lit]) -> Result<Vec<Lit>, usize> {
        let latches = &self.circuit.pins.latches;
        let excludes_initial = |lit: &&Lit| latches[lit.var()].init == Some(lit.is_negated());
        let mut guess = self.explorer.separator().separate(cube)?;
        if !guess.iter().any(|lit| excludes_initial(&lit)) {
            match cube.iter().find(excludes_initial) {
                Some(&lit) => guess.push(lit),
                None => return Err(self.explorer.add_initial_state(cube)),
            }
        }
        Ok(guess)
    }

    /// Expands states for as long as the search is owed work.
    fn search(&mut self) -> Result<(), Halt> {
        let settings = &self.lane.settings;
        let guessing =
            self.explorer.space.work - self.search_work + SOLVER_UNIT * self.guesses.work();
        let owed = HEAD_START + (guessing as f64 * settings.get(&SEARCH_SHARE)) as u64;
        let max_bytes = settings.get(&STATE_MEMORY) << 20;
        // Guesses cost less if they are compared with many new states at once.
        if self.search_work + HEAD_START / 2 > owed {
            return Ok(());
        }
        while self.search_work < owed {
            if self.explorer.states.bytes() > max_bytes {
                return Err(Halt::GaveUp(GaveUp::new("there are too many states to keep")));
            }
            let before = self.explorer.space.work;
            let has_expanded = self.explorer.expand()?;
            self.search_work += self.explorer.space.work - before;
            if !has_expanded {
                break;
            }
            self.take_turns()?;
        }
        Ok(())
    }

    fn take_turns(&mut self) -> Result<(), Halt> {
        let units = (self.explorer.space.work - self.counted_work) / RACE_UNIT;
        if units > 0 {
            self.counted_work += units * RACE_UNIT;
            self.link.count_work(units);
            self.link.progress(Progress { depth: 0, lemmas: self.guesses.len() });
        }
        if self.link.proceed() { Ok(()) } else { Err(Halt::Stopped) }
    }

    fn trace(&self, failure: Failure) -> Trace {
        let (start, steps) = self.explorer.run_to(failure);
        let pins = &self.circuit.pins;
        let set_at_start =
            (0..pins.latches.len()).filter(|&at| self.explorer.states.is_set(start, at));
        let mut set: Vec<Vec<Lit>> =
            steps.iter().map(|step| step.iter().map(|&at| pins.inputs[at].1).collect()).collect();
        set[0].extend(set_at_start.map(|at| pins.latches[at].lit));
        set.iter_mut().for_each(|leaves| leaves.sort_unstable());
        let is_set = |step: usize, leaf: Lit| set[step].binary_search(&leaf).is_ok();
        self.circuit.trace(&self.task.system.terms, steps.len(), is_set)
    }
}
