//! Verdicts without evidence. Each is provisional, and stands only if no evidence comes in time.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::Claim;

/// How long the other lanes go on after a claim.
const GRACE: Duration = Duration::from_secs(5);

/// One lane's word on one property.
#[derive(Clone)]
pub(super) struct Word {
    pub claim: Claim,
    pub seat: usize,
    pub given: Instant,
}

impl Word {
    /// As in "abc claims that it holds".
    pub fn in_words(&self) -> String {
        format!(
            "{} claims that it {}",
            self.claim.by,
            if self.claim.holds { "holds" } else { "fails" }
        )
    }
}

/// The claims on properties that have no evidence.
#[derive(Default)]
pub(super) struct Claims {
    words: BTreeMap<usize, Vec<Word>>,
}

impl Claims {
    /// Records a claim, and gives an earlier one that it contradicts.
    pub fn add(&mut self, property: usize, word: Word) -> Option<&Word> {
        let (words, holds) = (self.words.entry(property).or_default(), word.claim.holds);
        if words.iter().any(|known| known.seat == word.seat && known.claim.holds == holds) {
            return None;
        }
        words.push(word);
        words.iter().find(|known| known.claim.holds != holds)
    }

    /// Forgets the claims on a property that has got evidence, and gives those that were wrong.
    pub fn overrule(&mut self, property: usize, holds: bool) -> Vec<Word> {
        let words = self.words.remove(&property).unwrap_or_default();
        words.into_iter().filter(|word| word.claim.holds != holds).collect()
    }

    /// Whether the claims on the property contradict each other, so that none can stand.
    pub fn is_disputed(&self, property: usize) -> bool {
        self.words.get(&property).is_some_and(|words| is_disputed(words))
    }

    /// The undisputed claims whose grace is over, or that none of the `live_seats` could overrule.
    pub fn due<'a>(&'a self, live_seats: &'a [usize]) -> impl Iterator<Item = (usize, &'a Word)> {
        self.words.iter().filter_map(|(&property, words)| {
            let has_spoken = |seat: &usize| words.iter().any(|word| word.seat == *seat);
            let is_due = words[0].given.elapsed() >= GRACE || live_seats.iter().all(has_spoken);
            (is_due && !is_disputed(words)).then_some((property, &words[0]))
        })
    }
}

fn is_disputed(words: &[Word]) -> bool {
    words.iter().any(|word| word.claim.holds != words[0].claim.holds)
}
