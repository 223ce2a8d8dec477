//! Variables by how often they took part in recent conflicts.

const ABSENT: u32 = u32::MAX;
const GROWTH: f32 = 1.0 / 0.95;
const RESCALE_AT: f32 = 1e30;

/// The heap is empty except in the rare query that turns out hard.
pub(super) struct ActivityOrder {
    pub activity: Vec<f32>,
    increment: f32,
    heap: Vec<u32>,
    places: Vec<u32>,
}

impl ActivityOrder {
    pub fn new(var_count: usize) -> ActivityOrder {
        let (activity, places) = (vec![0.0; var_count], vec![ABSENT; var_count]);
        ActivityOrder { activity, increment: 1.0, heap: Vec::new(), places }
    }

    pub fn bump(&mut self, var: usize) {
        self.activity[var] += self.increment;
        if !self.heap.is_empty() && self.places[var] != ABSENT {
            self.sift_up(self.places[var] as usize, var as u32);
        }
    }

    pub fn age(&mut self) {
        self.increment *= GROWTH;
        if self.increment > RESCALE_AT {
            // Flushed to zero, since arithmetic on subnormal numbers is slow.
            let scale = |value: f32| if value > 1.0 { value / RESCALE_AT } else { 0.0 };
            self.activity.iter_mut().for_each(|value| *value = scale(*value));
            self.increment /= RESCALE_AT;
        }
    }

    pub fn insert(&mut self, var: usize) {
        if self.places[var] == ABSENT {
            self.heap.push(var as u32);
            self.sift_up(self.heap.len() - 1, var as u32);
        }
    }

    pub fn clear(&mut self) {
        self.heap.drain(..).for_each(|var| self.places[var as usize] = ABSENT);
    }

    pub fn pop(&mut self) -> Option<usize> {
        let (top, last) = (*self.heap.first()?, self.heap.pop()?);
        self.places[top as usize] = ABSENT;
        if top != last {
            let mut place = 0;
            while let Some(child) =
                self.busier_child(place).filter(|&c| self.beats(self.heap[c], last))
            {
                self.put(place, self.heap[child]);
                place = child;
            }
            self.put(place, last);
        }
        Some(top as usize)
    }

    fn busier_child(&self, place: usize) -> Option<usize> {
        let left = *self.heap.get(2 * place + 1)?;
        let right_wins = self.heap.get(2 * place + 2).is_some_and(|&right| self.beats(right, left));
        Some(2 * place + 1 + usize::from(right_wins))
    }

    fn sift_up(&mut self, mut place: usize, var: u32) {
        while place > 0 && self.beats(var, self.heap[(place - 1) / 2]) {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, var);
    }

    fn beats(&self, var: u32, other: u32) -> bool {
        self.activity[var as usize] > self.activity[other as usize]
    }

    fn put(&mut self, place: usize, var: u32) {
        self.heap[place] = var;
        self.places[var as usize] = place as u32;
    }
}
