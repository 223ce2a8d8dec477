//! The race: every lane of every engine on its own thread, until each property is decided.

mod board;
mod groups;
mod link;
mod resources;
mod reuse;
mod turns;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use deferent_core::{Certificate, Engine, GaveUp, Lane, Lemmas, Progress, System, Task, Trace};

use crate::constants::fold_constant_states;
use board::{Board, Message};
use link::Seat;
use turns::Turns;

/// How often turns change and limits are looked at.
const TICK: Duration = Duration::from_millis(10);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// Z3 recurses on deep terms. Only the pages that are touched count.
const LANE_STACK_BYTES: usize = 256 << 20;

/// The limits and terms of a race.
#[derive(Clone, Debug)]
pub struct RaceOptions {
    /// How many lanes run at once.
    pub threads: usize,
    pub timeout: Option<Duration>,
    /// The last step that bounded searches look at.
    pub bound: Option<usize>,
    /// Resident bytes of the whole process.
    pub memory: Option<u64>,
    /// Whether proofs are checked. Counterexamples always are.
    pub certify: bool,
    pub allow_simple_path: bool,
    /// Lemmas of an earlier proof, none of them trusted.
    pub hints: Option<Lemmas>,
    /// The depth of that proof's induction.
    pub hint_depth: usize,
    /// Ends the race when set.
    pub interrupt: Arc<AtomicBool>,
}

impl Default for RaceOptions {
    fn default() -> RaceOptions {
        RaceOptions {
            threads: resources::processors(),
            timeout: None,
            bound: None,
            memory: None,
            certify: true,
            allow_simple_path: true,
            hints: None,
            hint_depth: 1,
            interrupt: Arc::default(),
        }
    }
}

/// What is known of one property.
#[derive(Clone, Debug)]
pub enum Answer {
    /// The certificate needs no other property.
    Proved(Arc<Certificate>),
    /// The trace ends in the failing step.
    Falsified(Arc<Trace>),
    /// With the reason.
    Unknown(String),
}

/// An answer, and how it came about.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub answer: Answer,
    pub engine: Option<String>,
    /// The failing step, the depth of a proof, or else the last step known to be safe.
    pub depth: Option<usize>,
    pub seconds: f64,
    pub certified: bool,
    /// How many properties were proved as one. Their claims end the certificate's lemmas.
    pub joint_claims: usize,
}

impl Outcome {
    /// An answer that no engine has put its name to.
    pub fn new(answer: Answer, depth: Option<usize>) -> Outcome {
        Outcome { answer, engine: None, depth, seconds: 0.0, certified: false, joint_claims: 0 }
    }
}

#[derive(Clone, Debug)]
pub struct RaceResult {
    /// One for each property, in order.
    pub outcomes: Vec<Outcome>,
    /// Panics, and evidence that was refused.
    pub internal_errors: Vec<String>,
}

/// News from a race that is under way.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    Decided { property: usize, outcome: &'a Outcome },
    Progress { lane: &'a str, progress: &'a Progress },
    InternalError(&'a str),
}

/// Races `engines` on the properties of a [finished](System::finish) system.
///
/// Returns as soon as all is decided or a limit is reached. The losers stop soon after.
pub fn race(
    system: &System,
    engines: &[Arc<dyn Engine>],
    options: &RaceOptions,
    on_event: &mut dyn FnMut(Event<'_>),
) -> RaceResult {
    let (sender, messages) = mpsc::channel();
    let mut sliced = system.slice(system.properties.clone());
    let roots = fold_constant_states(&mut sliced, &mut [], |_| true);
    let folded = Lemmas { terms: sliced.terms.clone(), roots };
    let board = Arc::new(Board::new(system, folded, options.certify, sender));
    let mut referee = Referee {
        outcomes: vec![None; system.properties.len()],
        internal_errors: Vec::new(),
        reasons: Vec::new(),
        board: board.clone(),
        messages,
        options,
        on_event,
    };
    let mut task = Task::new(sliced);
    task.bound = options.bound;
    task.threads = options.threads.max(1);
    task.alone = engines.len() == 1;
    task.allow_simple_path = options.allow_simple_path;
    task.hints = options.hints.clone().map(Arc::new);

    let reuse = Arc::new(reuse::Reuse { depth: options.hint_depth });
    let limit = task.hints.as_ref().and_then(|_| referee.run(&task, &[reuse]));
    let limit = limit.or_else(|| referee.run(&task, engines));
    board.close();
    referee.conclude(limit)
}

/// The calling thread's part: it starts lanes, gives out turns and passes on their news.
struct Referee<'a> {
    board: Arc<Board>,
    messages: Receiver<Message>,
    options: &'a RaceOptions,
    on_event: &'a mut dyn FnMut(Event<'_>),
    outcomes: Vec<Option<Outcome>>,
    internal_errors: Vec<String>,
    /// Why lanes gave up.
    reasons: Vec<String>,
}

impl Referee<'_> {
    /// Runs until all is decided, all lanes have ended, or the limit that it gives is reached.
    fn run(&mut self, task: &Task, engines: &[Arc<dyn Engine>]) -> Option<&'static str> {
        if self.is_decided() {
            return None;
        }
        let entries = self.enter(task, engines);
        let turns = Arc::new(Turns::new(task.threads, entries.iter().map(|entry| entry.1.weight)));
        let seats = self.start(task, entries, &turns);
        let mut running = seats.len();
        let mut usage = resources::Usage::new(task.threads);
        let mut reported = Instant::now();
        while running > 0 && !self.is_decided() {
            if let Some(limit) = self.reached_limit() {
                return Some(limit);
            }
            match self.messages.recv_timeout(TICK) {
                Ok(message) => running -= usize::from(self.receive(message)),
                Err(_) => usage.keep_within_threads(seats.iter().filter_map(|s| s.thread())),
            }
            turns.rotate();
            if reported.elapsed() >= PROGRESS_INTERVAL {
                reported = Instant::now();
                for seat in &seats {
                    let (lane, progress) = (seat.label(), &seat.progress());
                    (self.on_event)(Event::Progress { lane, progress });
                }
            }
        }
        None
    }

    fn enter(&mut self, task: &Task, engines: &[Arc<dyn Engine>]) -> Vec<(Arc<dyn Engine>, Lane)> {
        let mut entries = Vec::new();
        for engine in engines {
            match catch_unwind(AssertUnwindSafe(|| engine.lanes(task))) {
                Ok(Ok(lanes)) => entries.extend(lanes.into_iter().map(|l| (engine.clone(), l))),
                Ok(Err(GaveUp(reason))) => {
                    self.reasons.push(format!("{}: {reason}", engine.name()))
                }
                Err(panic) => self.board.internal_error(panic_message(engine.name(), &*panic)),
            }
        }
        while let Ok(message) = self.messages.try_recv() {
            self.receive(message);
        }
        entries
    }

    fn start(
        &mut self,
        task: &Task,
        entries: Vec<(Arc<dyn Engine>, Lane)>,
        turns: &Arc<Turns>,
    ) -> Vec<Arc<Seat>> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(entries.len().max(1))
            .stack_size(LANE_STACK_BYTES)
            .thread_name(|position| format!("lane-{position}"))
            .build();
        let pool = match pool {
            Ok(pool) => pool,
            Err(error) => {
                self.reasons.push(format!("cannot start threads: {error}"));
                return Vec::new();
            }
        };
        let tasks = Arc::new(groups::Tasks::new(task.clone()));
        let mut seats = Vec::new();
        for (position, (engine, lane)) in entries.into_iter().enumerate() {
            let seat = Seat::new(self.board.clone(), turns.clone(), position, engine.name(), &lane);
            let (seat, tasks, alive) = (Arc::new(seat), tasks.clone(), resources::LiveLane::new());
            seats.push(seat.clone());
            pool.spawn(move || {
                seat.sit_down();
                let work = AssertUnwindSafe(|| groups::work(&*engine, &lane, &tasks, &seat));
                let ending = catch_unwind(work).unwrap_or_else(|panic| {
                    seat.board().internal_error(panic_message(&lane.label, &*panic));
                    Err(GaveUp::new("it failed with an internal error"))
                });
                seat.leave(ending.err());
                drop((tasks, alive));
            });
        }
        seats
    }

    /// Gives whether the message is that a lane has ended.
    fn receive(&mut self, message: Message) -> bool {
        match message {
            Message::Decided(property, outcome) => {
                (self.on_event)(Event::Decided { property, outcome: &outcome });
                self.outcomes[property] = Some(outcome);
            }
            Message::InternalError(error) => {
                (self.on_event)(Event::InternalError(&error));
                self.internal_errors.push(error);
            }
            Message::Remark(reason) => self.reasons.push(reason),
            Message::Ended => return true,
        }
        false
    }

    fn is_decided(&self) -> bool {
        self.outcomes.iter().all(Option::is_some)
    }

    fn reached_limit(&self) -> Option<&'static str> {
        let RaceOptions { interrupt, timeout, memory, .. } = self.options;
        if interrupt.load(Ordering::Relaxed) {
            Some("interrupted")
        } else if timeout.is_some_and(|timeout| self.board.elapsed() >= timeout) {
            Some("the time limit was reached")
        } else if memory.is_some_and(|memory| resources::resident_bytes() > memory) {
            Some("the memory limit was reached")
        } else {
            None
        }
    }

    fn conclude(mut self, limit: Option<&str>) -> RaceResult {
        while let Ok(message) = self.messages.try_recv() {
            self.receive(message);
        }
        let mut reasons: Vec<&str> = limit.into_iter().collect();
        for reason in &self.reasons {
            if !reasons.contains(&reason.as_str()) {
                reasons.push(reason);
            }
        }
        let reason =
            if reasons.is_empty() { "no engine decided it".to_owned() } else { reasons.join("; ") };
        let unknown = |property: usize| Outcome {
            seconds: self.board.elapsed().as_secs_f64(),
            ..Outcome::new(
                Answer::Unknown(reason.clone()),
                self.board.cleared(property).checked_sub(1),
            )
        };
        let outcomes = (self.outcomes.into_iter().enumerate())
            .map(|(property, outcome)| outcome.unwrap_or_else(|| unknown(property)))
            .collect();
        RaceResult { outcomes, internal_errors: self.internal_errors }
    }
}

fn panic_message(lane: &str, panic: &(dyn std::any::Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
    format!("{lane} panicked: {}", text.unwrap_or("no message"))
}
