//! The calling thread's part in a race: it watches the limits and passes on the lanes' news.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use deferent_core::{System, Task};

use super::board::{Board, Message};
use super::claims::{Claims, Word};
use super::field::Field;
use super::lineup::Lineup;
use super::resources::Overrun;
use super::shorten::Shortener;
use super::{Answer, Event, Outcome, Pool, Portfolio, RaceOptions, RaceResult, Withdrawn, prelude};

/// How often turns change and limits are looked at.
const TICK: Duration = Duration::from_millis(10);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
const OUT_OF_MEMORY: &str = "the memory limit was reached";

/// Races the portfolio. The properties are known to hold in their first `cleared` steps.
pub(super) fn run(
    portfolio: &Portfolio,
    system: &System,
    cleared: &[usize],
    options: &RaceOptions,
    on_event: &mut dyn FnMut(Event<'_>),
) -> RaceResult {
    let started = Instant::now();
    let pool = options.pool.clone().unwrap_or_else(|| Pool::new(Some(options.threads)));
    let mut task = Task::new(system.slice(system.properties.clone()));
    task.bound = options.bound;
    task.threads = pool.threads();
    task.alone = portfolio.has_one_engine();
    task.allow_simple_path = options.allow_simple_path;
    task.hints = options.hints.clone().map(Arc::new);
    let (prepared, panics) = prelude::prepare(task, &portfolio.passes, options, started);

    let (sender, messages) = mpsc::channel();
    let board = Arc::new(Board::new(system, prepared, options.certify, started, sender));
    cleared.iter().enumerate().for_each(|(property, &steps)| board.clear(property, steps));
    panics.into_iter().for_each(|panic| board.send(Message::InternalError(panic)));
    let mut referee = Referee {
        field: Field::new(board.clone(), options, &pool),
        shortener: Shortener::new(board.clone(), portfolio, options, &pool),
        outcomes: vec![None; system.properties.len()],
        undecided: system.properties.len(),
        claims: Claims::default(),
        internal_errors: Vec::new(),
        disagreements: Vec::new(),
        reasons: Vec::new(),
        board: &board,
        pool: &pool,
        messages,
        options,
        on_event,
    };
    let mut limit = None;
    if options.hints.is_some() {
        limit = referee.watch(Lineup::of_hints(options.hint_depth));
    }
    if limit.is_none() && !board.is_closed() {
        limit = referee.watch(portfolio.line_up(&board, options.seed));
    }
    referee.conclude(limit)
}

struct Referee<'a> {
    board: &'a Board,
    pool: &'a Pool,
    options: &'a RaceOptions,
    field: Field<'a>,
    shortener: Shortener<'a>,
    claims: Claims,
    messages: Receiver<Message>,
    on_event: &'a mut dyn FnMut(Event<'_>),
    outcomes: Vec<Option<Outcome>>,
    undecided: usize,
    internal_errors: Vec<String>,
    disagreements: Vec<String>,
    /// Why lanes gave up.
    reasons: Vec<String>,
}

impl Referee<'_> {
    /// Runs until all is decided, the lanes have ended, or the limit that it gives is reached.
    fn watch(&mut self, lineup: Lineup) -> Option<&'static str> {
        if let Some(limit) = self.reached_limit() {
            return Some(limit);
        }
        if !self.field.keep_within_memory() {
            return Some(OUT_OF_MEMORY);
        }
        self.field.start(lineup);
        let mut overrun = self.pool.confines().then(|| Overrun::new(self.pool.threads()));
        let (mut ticked, mut reported) = (Instant::now(), Instant::now());
        while self.undecided > 0 && (self.field.is_racing() || self.shortener.is_busy()) {
            if let Some(limit) = self.reached_limit() {
                return Some(limit);
            }
            match self.messages.recv_timeout(TICK.saturating_sub(ticked.elapsed())) {
                Ok(message) => self.receive(message),
                Err(_) => self.shortener.start_next_batch(),
            }
            if ticked.elapsed() < TICK {
                continue;
            }
            ticked = Instant::now();
            self.pool.turns().rotate();
            if !self.board.is_closed() {
                self.withdraw_properties();
                self.settle_claims();
                self.field.dismiss_stuck_lanes();
                self.field.fill_idle_processors();
                if !self.field.keep_within_memory() {
                    return Some(OUT_OF_MEMORY);
                }
            }
            if let Some(overrun) = &mut overrun {
                overrun.keep_within_threads(self.field.live_seats().filter_map(|s| s.thread()));
            }
            if reported.elapsed() >= PROGRESS_INTERVAL {
                reported = Instant::now();
                self.field.measure_memory();
                for seat in self.field.live_seats() {
                    let (lane, progress) = (&seat.entrant.lane.label, &seat.progress());
                    (self.on_event)(Event::Progress { lane, progress });
                }
            }
        }
        None
    }

    fn reached_limit(&self) -> Option<&'static str> {
        if self.options.interrupt.load(Relaxed) {
            Some("interrupted")
        } else if self.options.timeout.is_some_and(|timeout| self.board.elapsed() >= timeout) {
            Some("the time limit was reached")
        } else {
            None
        }
    }

    fn receive(&mut self, message: Message) {
        match message {
            Message::Decided(property, outcome) => {
                if let Some(outcome) = self.shortener.offer(property, outcome) {
                    self.publish_evidence(property, outcome);
                }
            }
            Message::Shortened(outcomes) => {
                self.shortener.note_batch_done();
                outcomes.into_iter().for_each(|(at, outcome)| self.publish_evidence(at, outcome));
            }
            Message::Claimed { properties, claim, seat } => {
                let word = Word { claim, seat, given: Instant::now() };
                properties.into_iter().for_each(|property| self.hear_claim(property, &word));
            }
            Message::InternalError(error) => {
                (self.on_event)(Event::InternalError(&error));
                self.internal_errors.push(error);
            }
            Message::Remark(reason) => self.note_reason(reason),
            Message::Ended(seat) => {
                if let Some(reason) = self.field.note_ending(seat) {
                    self.note_reason(reason);
                }
            }
        }
    }

    fn note_reason(&mut self, reason: String) {
        if !self.reasons.contains(&reason) {
            self.reasons.push(reason);
        }
    }

    fn hear_claim(&mut self, property: usize, word: &Word) {
        let rival = match &self.outcomes[property] {
            Some(outcome) if outcome.claim.is_none() => {
                (holds(outcome) != word.claim.holds).then(|| evidence_in_words(outcome))
            }
            _ => self.claims.add(property, word.clone()).map(Word::in_words),
        };
        if let Some(rival) = rival {
            self.note_disagreement(property, word, &rival);
        }
    }

    fn note_disagreement(&mut self, property: usize, word: &Word, rival: &str) {
        let name = &self.board.original().system().properties[property].name;
        let sentence = format!("engines disagree on `{name}`: {}, but {rival}", word.in_words());
        if self.disagreements.last() != Some(&sentence) {
            self.disagreements.push(sentence);
        }
    }

    fn withdraw_properties(&mut self) {
        let Some(Withdrawn(is_withdrawn)) = &self.options.withdrawn else { return };
        for (property, outcome) in self.outcomes.iter_mut().enumerate() {
            if self.board.is_open(property)
                && is_withdrawn(property)
                && self.board.close_without_evidence(property)
            {
                *outcome = Some(Outcome::new(Answer::Unknown("it was withdrawn".to_owned()), None));
                self.undecided -= 1;
            }
        }
    }

    fn settle_claims(&mut self) {
        let live: Vec<usize> = self.field.live_seats().map(|seat| seat.position).collect();
        self.settle_claims_beside(&live);
    }

    /// Lets those claims stand that have had their grace, given the lanes that still run.
    fn settle_claims_beside(&mut self, live_seats: &[usize]) {
        let due = self.claims.due(live_seats).filter(|&(property, _)| self.board.is_open(property));
        let due: Vec<(usize, Word)> =
            due.map(|(property, word)| (property, word.clone())).collect();
        for (property, word) in due {
            if self.board.close_without_evidence(property) {
                let unknown = Answer::Unknown("a verdict came without evidence".to_owned());
                let outcome = Outcome {
                    engine: Some(word.claim.by.clone()),
                    claim: Some(word.claim),
                    seconds: self.board.elapsed().as_secs_f64(),
                    ..Outcome::new(unknown, None)
                };
                self.publish(property, outcome);
            }
        }
    }

    fn publish_evidence(&mut self, property: usize, outcome: Outcome) {
        for word in self.claims.overrule(property, holds(&outcome)) {
            self.note_disagreement(property, &word, &evidence_in_words(&outcome));
        }
        self.publish(property, outcome);
    }

    fn publish(&mut self, property: usize, outcome: Outcome) {
        (self.on_event)(Event::Decided { property, outcome: &outcome });
        if self.outcomes[property].replace(outcome).is_none() {
            self.undecided -= 1;
        }
    }

    fn conclude(mut self, limit: Option<&str>) -> RaceResult {
        self.field.close();
        self.shortener.stop();
        while let Ok(message) = self.messages.try_recv() {
            self.receive(message);
        }
        for (property, outcome) in self.shortener.take_waiting() {
            self.publish_evidence(property, outcome);
        }
        self.settle_claims_beside(&[]);
        let reasons: Vec<&str> =
            limit.into_iter().chain(self.reasons.iter().map(String::as_str)).collect();
        let reason =
            if reasons.is_empty() { "no engine decided it".to_owned() } else { reasons.join("; ") };
        let is_wanted = self.options.keep_invariants && self.undecided > 0;
        let invariants = is_wanted.then(|| self.board.lifted_invariants()).flatten().map(Arc::new);
        let unknown = |property: usize| {
            let reason = match self.claims.is_disputed(property) {
                true => format!("unchecked claims contradict each other; {reason}"),
                false => reason.clone(),
            };
            let outcome =
                Outcome::new(Answer::Unknown(reason), self.board.last_safe_step(property));
            let seconds = self.board.elapsed().as_secs_f64();
            Outcome { seconds, invariants: invariants.clone(), ..outcome }
        };
        let outcomes = (self.outcomes.into_iter().enumerate())
            .map(|(property, outcome)| outcome.unwrap_or_else(|| unknown(property)))
            .collect();
        RaceResult {
            outcomes,
            internal_errors: self.internal_errors,
            disagreements: self.disagreements,
            lanes: self.field.statistics(),
        }
    }
}

fn holds(outcome: &Outcome) -> bool {
    matches!(outcome.answer, Answer::Proved(_))
}

fn evidence_in_words(outcome: &Outcome) -> String {
    let engine = outcome.engine.as_deref().unwrap_or("another engine");
    format!("{engine} has {}", if holds(outcome) { "a proof" } else { "a counterexample" })
}
