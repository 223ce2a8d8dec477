//! Decides liveness by three methods, side by side. The first answer on a claim stands.

mod lassos;
mod ranks;
mod rounds;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use deferent_core::{Justice, Lemmas, Progress, RoundMonitor, System, Term};
use deferent_engines::{Answer, Event, Outcome, Withdrawn};

use crate::findings::Reduction;
use crate::search::{Search, asking};
pub(crate) use lassos::lasso_of;

/// Liveness-to-safety goes first for this long, since its lassos are mostly the shortest.
const HEAD_START: Duration = Duration::from_millis(100);
const POLL_INTERVAL: Duration = Duration::from_millis(1);

#[derive(Clone)]
pub(crate) struct Decision {
    /// A trace is a lasso of the system itself; a certificate is for the reduction.
    pub outcome: Outcome,
    pub reduction: Option<Reduction>,
    pub loop_start: Option<usize>,
}

pub(crate) enum News {
    /// Comes once for each claim, by its position, and again if evidence follows a mere claim.
    Decided(usize, Box<Decision>),
    Progress(String, Progress),
}

/// What a method tells the calling thread.
enum Message {
    News(News),
    /// Why it has left a claim open.
    Reason(usize, String),
    Ended,
}

/// What the methods know together. Lanes may hold it for a moment after their race.
struct Shared {
    system: Arc<System>,
    search: Search,
    /// The system with a monitor for the rounds of each claim.
    monitored: System,
    monitors: Vec<RoundMonitor>,
    /// For each claim, the rank that its stabilising signals make.
    ranks: Vec<OnceLock<Lemmas>>,
    is_decided: Vec<AtomicBool>,
    /// Whether the search for lassos has ended, and whether that for ranks has.
    lassos_ended: AtomicBool,
    ranks_ended: AtomicBool,
    started: Instant,
    sender: Sender<Message>,
}

/// Decides the justice properties of `system`.
pub(crate) fn decide(system: &Arc<System>, search: &Search, on_news: &mut dyn FnMut(News)) {
    if system.justice.is_empty() {
        return;
    }
    let (sender, messages) = mpsc::channel();
    let shared = &Arc::new(Shared::new(system, search, sender));
    let mut verdicts = Verdicts::new(system.justice.len());
    thread::scope(|scope| {
        let methods: [fn(&Arc<Shared>); 3] = [lassos::seek, ranks::seek, rounds::count];
        for method in methods {
            scope.spawn(move || {
                let _farewell = Farewell(shared);
                method(shared);
            });
        }
        let mut running = methods.len();
        while running > 0
            && let Ok(message) = messages.recv()
        {
            match message {
                Message::News(News::Decided(claim, decision)) => {
                    if verdicts.admit(claim, &decision.outcome) {
                        on_news(News::Decided(claim, decision));
                    }
                }
                Message::News(progress) => on_news(progress),
                Message::Reason(claim, reason) => verdicts.note_reason(claim, reason),
                Message::Ended => running -= 1,
            }
        }
    });
    for (claim, reason) in verdicts.open_claims() {
        let seconds = shared.started.elapsed().as_secs_f64();
        let outcome = Outcome { seconds, ..Outcome::new(Answer::Unknown(reason), None) };
        on_news(News::Decided(
            claim,
            Decision { outcome, reduction: None, loop_start: None }.into(),
        ));
    }
}

/// Says that a method has ended, even by a panic, which then stops the others too.
struct Farewell<'a>(&'a Shared);

impl Drop for Farewell<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.is_decided.iter().for_each(|flag| flag.store(true, Relaxed));
        }
        self.0.send(Message::Ended);
    }
}

impl Shared {
    fn new(system: &Arc<System>, search: &Search, sender: Sender<Message>) -> Shared {
        let mut monitored = System::clone(system);
        let claims = &system.justice;
        let monitors = claims.iter().map(|claim| monitored.add_round_monitor(claim)).collect();
        monitored.terms.freeze();
        Shared {
            system: system.clone(),
            search: search.clone(),
            monitored,
            monitors,
            ranks: claims.iter().map(|_| OnceLock::new()).collect(),
            is_decided: claims.iter().map(|_| AtomicBool::new(false)).collect(),
            lassos_ended: AtomicBool::new(false),
            ranks_ended: AtomicBool::new(false),
            started: Instant::now(),
            sender,
        }
    }

    fn claims(&self) -> &[Justice] {
        &self.system.justice
    }

    fn is_open(&self, claim: usize) -> bool {
        !self.is_decided[claim].load(Relaxed)
    }

    fn is_over(&self) -> bool {
        self.search.is_over() || !(0..self.claims().len()).any(|claim| self.is_open(claim))
    }

    /// Waits until `is_ready`, and gives whether there is still something to do.
    fn wait_until(&self, is_ready: impl Fn() -> bool) -> bool {
        while !is_ready() && !self.is_over() {
            thread::sleep(POLL_INTERVAL);
        }
        !self.is_over()
    }

    fn wait_for_head_start(&self) -> bool {
        self.wait_until(|| self.lassos_ended.load(Relaxed) || self.started.elapsed() > HEAD_START)
    }

    fn send(&self, message: Message) {
        // Nobody listens to a lane that has outlived its race.
        _ = self.sender.send(message);
    }

    fn conclude(&self, claim: usize, mut decision: Decision) {
        decision.outcome.seconds = self.started.elapsed().as_secs_f64();
        self.send(Message::News(News::Decided(claim, decision.into())));
        self.is_decided[claim].store(true, Relaxed);
    }

    /// Asks `search` whether each of `conditions` can hold, but not those that are `withdrawn`.
    fn race(
        &self,
        mut search: Search,
        (system, conditions): (&System, &[Term]),
        withdrawn: impl Fn(usize) -> bool + Send + Sync + 'static,
        mut on_decided: impl FnMut(usize, &Outcome),
    ) -> Vec<Outcome> {
        search.options.withdrawn = Some(Withdrawn(Arc::new(withdrawn)));
        search.race(&asking(system, conditions), None, &mut |event| match event {
            Event::Decided { property, outcome } => on_decided(property, outcome),
            Event::Progress { lane, progress } => {
                self.send(Message::News(News::Progress(lane.to_owned(), *progress)));
            }
            Event::InternalError(_) => {}
        })
    }
}

/// What has been passed on of each claim.
struct Verdicts {
    /// Whether it has a verdict, and if so whether that has evidence.
    has_evidence: Vec<Option<bool>>,
    reasons: Vec<Vec<String>>,
}

impl Verdicts {
    fn new(claims: usize) -> Verdicts {
        Verdicts { has_evidence: vec![None; claims], reasons: vec![Vec::new(); claims] }
    }

    /// Gives whether the outcome is the first on its claim, or the first with evidence.
    fn admit(&mut self, claim: usize, outcome: &Outcome) -> bool {
        let standing = Some(outcome.claim.is_none());
        let is_news = standing > self.has_evidence[claim];
        self.has_evidence[claim] = self.has_evidence[claim].max(standing);
        is_news
    }

    fn note_reason(&mut self, claim: usize, reason: String) {
        for part in reason.split("; ") {
            if !self.reasons[claim].iter().any(|known| known == part) {
                self.reasons[claim].push(part.to_owned());
            }
        }
    }

    fn open_claims(&self) -> impl Iterator<Item = (usize, String)> {
        let open = (0..self.reasons.len()).filter(|&claim| self.has_evidence[claim].is_none());
        open.map(|claim| (claim, self.reasons[claim].join("; ")))
    }
}
