//! Estimates each lane's share of the process's memory.
//!
//! The solvers allocate in C++, and a library cannot replace the allocator of its host. But the
//! system counts the pages that each thread touches first, so every change in the resident size is
//! divided among the threads by those counts.

use super::resources;

/// What is known of one lane's memory.
#[derive(Clone, Copy, Default)]
pub(super) struct Footprint {
    pub bytes: u64,
    pub peak: u64,
    page_faults: u64,
}

/// The process, as it was last looked at.
pub(super) struct Meter {
    resident: u64,
    page_faults: u64,
}

impl Meter {
    pub fn new() -> Meter {
        Meter { resident: resources::resident_bytes(), page_faults: resources::page_faults() }
    }

    /// Updates the footprints of lanes whose threads have had these numbers of page faults.
    pub fn sample(&mut self, lanes: Vec<(&mut Footprint, u64)>) {
        self.advance_to(Meter::new(), lanes);
    }

    /// Notes that a lane has ended, so that what it frees is not taken from the others.
    pub fn release(&mut self, lane: &mut Footprint, page_faults: u64) {
        // A lane that ended before it was ever measured held at most the pages that it touched.
        if lane.page_faults == 0 {
            lane.peak = lane.peak.max(page_faults * resources::page_bytes());
        }
        let freed = self.resident.saturating_sub(resources::resident_bytes());
        self.resident -= freed.min(std::mem::take(&mut lane.bytes));
    }

    fn advance_to(&mut self, now: Meter, lanes: Vec<(&mut Footprint, u64)>) {
        let before = std::mem::replace(self, now);
        let growth = self.resident as f64 - before.resident as f64;
        // One more for each lane, so that a system that counts no faults gives equal shares.
        let all_faults = self.page_faults.saturating_sub(before.page_faults) + lanes.len() as u64;
        for (lane, page_faults) in lanes {
            let own_faults = page_faults.saturating_sub(lane.page_faults) + 1;
            let share = (own_faults as f64 / all_faults as f64).min(1.0);
            lane.bytes = lane.bytes.saturating_add_signed((growth * share) as i64);
            lane.peak = lane.peak.max(lane.bytes);
            lane.page_faults = lane.page_faults.max(page_faults);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn growth_goes_to_the_lanes_that_touched_new_pages() {
        let mut meter = Meter { resident: 1000, page_faults: 50 };
        let (mut small, mut large) = (Footprint::default(), Footprint::default());
        let now = Meter { resident: 2000, page_faults: 148 };
        meter.advance_to(now, vec![(&mut small, 24), (&mut large, 74)]);
        assert_eq!((small.bytes, large.bytes), (250, 750));
    }
}
