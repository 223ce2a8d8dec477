//! The lanes that are in a race: it starts them, fills idle processors and sheds the largest.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use deferent_core::GaveUp;

use super::board::{Board, Message};
use super::groups::{self, Tasks};
use super::lineup::{Entrant, Lineup};
use super::memory::{Footprint, Meter};
use super::seat::{Dismissal, Rules, Seat};
use super::turns::Share;
use super::{LaneStatistics, Pool, RaceOptions, panic_message, resources};

/// The part of the memory limit, in percent, above which the largest lane is ended.
const NEAR_THE_LIMIT: u64 = 90;
/// The part of it above which no spare lane starts.
const ROOM_FOR_SPARES: u64 = 50;
/// How long an ended lane may take to free its memory before the next one is ended too.
const TIME_TO_FREE: Duration = Duration::from_millis(250);
/// Most races are over sooner than this, and need no more lanes than they start with.
const TIME_BEFORE_SPARES: Duration = Duration::from_millis(20);
/// The seeds of the copies of a spare lane lie this far apart.
const SEED_STRIDE: u64 = 1000;

struct Member {
    seat: Arc<Seat>,
    footprint: Footprint,
    is_live: bool,
}

/// A lane that waits for an idle processor.
struct Spare {
    entrant: Entrant,
    /// The seat of the copy before this one, and how many there were.
    earlier: Option<(usize, u64)>,
}

pub(super) struct Field<'a> {
    options: &'a RaceOptions,
    pool: &'a Pool,
    board: Arc<Board>,
    tasks: Arc<Tasks>,
    members: Vec<Member>,
    spares: VecDeque<Spare>,
    meter: Meter,
    /// The user's limit, or else what the machine has.
    memory_limit: u64,
    /// The lane that was last ended for its memory and has not left yet, and when that was.
    shedding: Option<(usize, Instant)>,
}

impl<'a> Field<'a> {
    pub fn new(board: Arc<Board>, options: &'a RaceOptions, pool: &'a Pool) -> Field<'a> {
        Field {
            options,
            pool,
            tasks: Arc::new(Tasks::new(board.prepared().task.clone())),
            board,
            members: Vec::new(),
            spares: VecDeque::new(),
            meter: Meter::new(),
            memory_limit: options.memory.or_else(resources::physical_bytes).unwrap_or(u64::MAX),
            shedding: None,
        }
    }

    /// Starts the regular lanes. Under a budget of work each gets its share by weight, and there
    /// are no spares, since the result must not depend on what else is running.
    pub fn start(&mut self, lineup: Lineup) {
        let Lineup { regulars, mut spares } = lineup;
        if self.options.work.is_some() {
            spares.clear();
        }
        let is_repeatable = regulars.len() + spares.len() == 1;
        let weight = |entrant: &Entrant| f64::from(entrant.lane.weight.max(1));
        let total: f64 = regulars.iter().map(weight).sum();
        let with_rules = |entrant: Entrant| {
            let work = self.options.work.map(|all| (all as f64 * weight(&entrant) / total) as u64);
            (entrant, Rules { work, is_repeatable, is_spare: false })
        };
        self.seat(regulars.into_iter().map(with_rules).collect());
        self.spares = spares.into_iter().map(|entrant| Spare { entrant, earlier: None }).collect();
    }

    fn seat(&mut self, entrants: Vec<(Entrant, Rules)>) {
        let scale = f64::from(self.options.priority.max(1)) / 100.0;
        let share = |(entrant, _): &(Entrant, Rules)| Share {
            weight: f64::from(entrant.lane.weight) * scale,
            delay: entrant.delay,
        };
        let turns = self.pool.turns().join(entrants.iter().map(share));
        for ((entrant, rules), turn) in entrants.into_iter().zip(turns) {
            let position = self.members.len();
            let seat = Arc::new(Seat::new(position, entrant, rules, self.board.clone(), turn));
            let (seated, tasks) = (seat.clone(), self.tasks.clone());
            let spawned = self.pool.spawn(&seat.entrant.lane.label, move || run(&seated, &tasks));
            if let Err(error) = spawned {
                seat.leave(Some(GaveUp(format!("cannot start a thread: {error}"))));
                self.board.send(Message::Ended(position));
            }
            self.members.push(Member { seat, footprint: Footprint::default(), is_live: true });
        }
    }

    /// Starts spare lanes, in their order, on the processors that no lane has a use for.
    pub fn fill_idle_processors(&mut self) {
        if self.spares.is_empty() || self.board.elapsed() < TIME_BEFORE_SPARES {
            return;
        }
        while self.pool.turns().idle_processors() > 0
            && resources::resident_bytes() < self.memory_limit / 100 * ROOM_FOR_SPARES
            && let Some(Spare { entrant, earlier }) = self.spares.pop_front()
        {
            // What has ended once would only end again with another seed.
            if earlier.is_some_and(|(seat, _)| !self.members[seat].is_live) {
                continue;
            }
            let (mut copy, copies) = (entrant.clone(), earlier.map_or(0, |earlier| earlier.1));
            if copies > 0 {
                copy.lane.label = format!("{} #{}", copy.lane.label, copies + 1);
                copy.lane.seed = copy.lane.seed.wrapping_add(copies * SEED_STRIDE);
            }
            if entrant.repeats {
                let earlier = Some((self.members.len(), copies + 1));
                self.spares.push_back(Spare { entrant, earlier });
            }
            self.seat(vec![(copy, Rules { work: None, is_repeatable: false, is_spare: true })]);
        }
    }

    /// Notes that a lane has ended, and gives why, if that helps to explain an `unknown`.
    pub fn note_ending(&mut self, position: usize) -> Option<String> {
        let member = &mut self.members[position];
        member.is_live = false;
        if member.seat.dismissal() == Some(Dismissal::Largest) {
            resources::release_freed_memory();
        }
        self.meter.release(&mut member.footprint, member.seat.usage().page_faults);
        self.shedding.take_if(|shedding| shedding.0 == position);
        let seat = &member.seat;
        match seat.dismissal() {
            Some(Dismissal::OutOfWork) => Some("the budget of work was used up".to_owned()),
            _ => Some(format!("{}: {}", seat.entrant.engine.name(), seat.gave_up()?)),
        }
    }

    pub fn live_seats(&self) -> impl Iterator<Item = &Seat> {
        self.members.iter().filter(|member| member.is_live).map(|member| &*member.seat)
    }

    /// Whether there is a reason to go on. Spare lanes are none by themselves, so that the number of
    /// processors does not decide whether a race ends, unless the others were ended for them.
    pub fn is_racing(&self) -> bool {
        let was_shed = |member: &Member| member.seat.dismissal() == Some(Dismissal::Largest);
        let spares_count = self.members.iter().any(was_shed);
        self.live_seats().any(|seat| spares_count || !seat.rules.is_spare)
    }

    pub fn dismiss_stuck_lanes(&self) {
        let stuck = self.live_seats().filter(|seat| seat.is_stuck());
        stuck.for_each(|seat| seat.dismiss(Dismissal::OutOfWork));
    }

    pub fn measure_memory(&mut self) {
        let live = self.members.iter_mut().filter(|member| member.is_live);
        self.meter.sample(live.map(|m| (&mut m.footprint, m.seat.usage().page_faults)).collect());
    }

    /// Near the limit, ends the largest lane. Gives false if the user's limit is passed and only
    /// one lane is left.
    pub fn keep_within_memory(&mut self) -> bool {
        let resident = resources::resident_bytes();
        let is_freeing = self.shedding.is_some_and(|shedding| shedding.1.elapsed() < TIME_TO_FREE);
        if resident <= self.memory_limit / 100 * NEAR_THE_LIMIT || is_freeing {
            return true;
        }
        self.spares.clear();
        self.measure_memory();
        let is_running = |member: &&Member| member.is_live && member.seat.dismissal().is_none();
        let running: Vec<&Member> = self.members.iter().filter(is_running).collect();
        match running.iter().max_by_key(|member| member.footprint.bytes) {
            Some(largest) if running.len() > 1 => {
                largest.seat.dismiss(Dismissal::Largest);
                self.shedding = Some((largest.seat.position, Instant::now()));
                true
            }
            _ => self.options.memory.is_none_or(|limit| resident <= limit),
        }
    }

    /// Tells all lanes that the race is over.
    pub fn close(&mut self) {
        self.measure_memory();
        self.board.close();
        self.live_seats().for_each(|seat| seat.turn.wake());
    }

    pub fn statistics(&self) -> Vec<LaneStatistics> {
        self.members.iter().map(|member| member.seat.statistics(member.footprint.peak)).collect()
    }
}

impl Drop for Field<'_> {
    /// Also stops the lanes when the caller's observer panics.
    fn drop(&mut self) {
        self.board.close();
    }
}

/// The life of a lane's thread.
fn run(seat: &Arc<Seat>, tasks: &Tasks) {
    seat.sit_down();
    let work = AssertUnwindSafe(|| groups::work(tasks, seat));
    let ending = catch_unwind(work).unwrap_or_else(|panic| {
        seat.board.send(Message::InternalError(panic_message(&seat.entrant.lane.label, &*panic)));
        Err(GaveUp::new("it failed with an internal error"))
    });
    seat.leave(ending.err());
    seat.board.send(Message::Ended(seat.position));
}
