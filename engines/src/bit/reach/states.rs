//! The reachable states that are known, each with the step that led to it.
//!
//! They are kept twice: a row of bits for each state, to find it again, and a column of bits for
//! each latch, to work on many states at once.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

/// Machine words that are worked on side by side.
pub const WORDS: usize = 4;
/// The states of a block.
pub const BLOCK: usize = 64 * WORDS;

/// One bit for each state of a block.
pub type Column = [u64; WORDS];

/// A place in the hash table. The hash saves most looks at a row, which miss the cache.
#[derive(Clone, Copy, PartialEq)]
struct Slot {
    hash: u32,
    state: u32,
}

const EMPTY: Slot = Slot { hash: 0, state: u32::MAX };

/// The state that another was first reached from, and by which move.
#[derive(Clone, Copy)]
pub struct Origin {
    pub parent: u32,
    pub by_move: u32,
}

pub struct States {
    latches: usize,
    row_words: usize,
    rows: Vec<u64>,
    /// For each block, a column for each latch.
    columns: Vec<Column>,
    /// An initial state has none.
    origins: Vec<Option<Origin>>,
    /// An open-addressed table of positions, at most half full.
    slots: Vec<Slot>,
}

impl States {
    pub fn new(latches: usize) -> States {
        let (rows, columns, origins) = Default::default();
        let row_words = latches.div_ceil(64);
        States { latches, row_words, rows, columns, origins, slots: vec![EMPTY; 1024] }
    }

    pub fn len(&self) -> usize {
        self.origins.len()
    }

    pub fn bytes(&self) -> usize {
        2 * size_of_val(&self.rows[..])
            + size_of_val(&self.origins[..])
            + size_of_val(&self.slots[..])
    }

    pub fn blank_row(&self) -> Vec<u64> {
        vec![0; self.row_words]
    }

    pub fn row(&self, state: usize) -> &[u64] {
        &self.rows[state * self.row_words..][..self.row_words]
    }

    pub fn is_set(&self, state: usize, latch: usize) -> bool {
        self.row(state)[latch / 64] >> (latch % 64) & 1 == 1
    }

    pub fn origin(&self, state: usize) -> Option<Origin> {
        self.origins[state]
    }

    pub fn block(&self, block: usize) -> &[Column] {
        &self.columns[block * self.latches..][..self.latches]
    }

    /// The states of `block` from the position `first` on.
    pub fn members(&self, block: usize, first: usize) -> Column {
        let below =
            |limit: usize, word: usize| match limit.saturating_sub(block * BLOCK + word * 64) {
                count @ 0..64 => (1 << count) - 1,
                _ => u64::MAX,
            };
        std::array::from_fn(|word| below(self.len(), word) & !below(first, word))
    }

    /// The position of the state, which is added if it is new.
    pub fn insert(&mut self, row: &[u64], origin: Option<Origin>) -> usize {
        let hash = FxBuildHasher.hash_one(row) as u32;
        let is_same =
            |slot: Slot| slot.hash == hash && self.row(slot.state as usize).iter().eq(row);
        let place = self.place_for(hash, is_same);
        if self.slots[place] != EMPTY {
            return self.slots[place].state as usize;
        }
        let state = self.len();
        self.slots[place] = Slot { hash, state: state as u32 };
        self.rows.extend_from_slice(row);
        self.origins.push(origin);
        if state.is_multiple_of(BLOCK) {
            self.columns.resize(self.columns.len() + self.latches, [0; WORDS]);
        }
        let columns = &mut self.columns[state / BLOCK * self.latches..];
        for latch in ones(row) {
            columns[latch][state % BLOCK / 64] |= 1 << (state % 64);
        }
        if 2 * self.len() > self.slots.len() {
            let larger = vec![EMPTY; 2 * self.slots.len()];
            for slot in std::mem::replace(&mut self.slots, larger) {
                if slot != EMPTY {
                    let place = self.place_for(slot.hash, |_| false);
                    self.slots[place] = slot;
                }
            }
        }
        state
    }

    /// The place of the slot that `is_sought`, or else the empty one where it belongs.
    fn place_for(&self, hash: u32, is_sought: impl Fn(Slot) -> bool) -> usize {
        let mask = self.slots.len() - 1;
        let mut place = hash as usize & mask;
        while self.slots[place] != EMPTY && !is_sought(self.slots[place]) {
            place = (place + 1) & mask;
        }
        place
    }
}

/// The positions of the bits that are set.
pub fn ones(words: &[u64]) -> impl Iterator<Item = usize> + '_ {
    words.iter().enumerate().flat_map(|(position, &word)| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        rests
            .take_while(|&rest| rest != 0)
            .map(move |r| position * 64 + r.trailing_zeros() as usize)
    })
}
