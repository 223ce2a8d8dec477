//! Cubes against the known states: whether one has a known state, and a short part that has none.
//!
//! Here a literal's variable is the position of a latch.

use deferent_solvers::aig::Lit;

use super::states::{BLOCK, Column, States, WORDS, ones};

/// Blocks that are looked at to choose a literal.
const SAMPLE_BLOCKS: usize = 16;

fn narrowed(members: Column, columns: &[Column], lit: Lit) -> Column {
    let (column, negation) = (columns[lit.var()], u64::from(lit.is_negated()).wrapping_neg());
    std::array::from_fn(|word| members[word] & (column[word] ^ negation))
}

/// Searches the known states, and counts its work in word operations.
pub struct Separator<'a> {
    pub states: &'a States,
    pub work: &'a mut u64,
}

impl Separator<'_> {
    /// A known state in `cube`, from the position `first` on.
    pub fn member(&mut self, cube: &[Lit], first: usize) -> Option<usize> {
        let states = self.states;
        (first / BLOCK..states.len().div_ceil(BLOCK)).find_map(|block| {
            let (columns, mut members) = (states.block(block), states.members(block, first));
            for &lit in cube {
                members = narrowed(members, columns, lit);
                *self.work += 4;
                if members == [0; WORDS] {
                    return None;
                }
            }
            ones(&members).next().map(|member| block * BLOCK + member)
        })
    }

    /// A part of `cube` that has no known state and needs all its literals, or else a known state
    /// in the cube. Each choice is the literal that rules out most states, and the earlier wins a tie.
    pub fn separate(&mut self, cube: &[Lit]) -> Result<Vec<Lit>, usize> {
        let states = self.states;
        let blocks = 0..states.len().div_ceil(BLOCK);
        let mut left: Vec<(usize, Column)> = blocks.map(|b| (b, states.members(b, 0))).collect();
        let (mut unused, mut chosen) = (cube.to_vec(), Vec::new());
        while let Some(&(block, members)) = left.first() {
            let sample = || left.iter().step_by(left.len().div_ceil(SAMPLE_BLOCKS));
            let count = |members: Column| members.iter().map(|word| word.count_ones()).sum::<u32>();
            let spared = |lit: Lit| -> u32 {
                sample().map(|&(b, members)| count(narrowed(members, states.block(b), lit))).sum()
            };
            *self.work += 8 * (unused.len() * left.len().min(SAMPLE_BLOCKS) + left.len()) as u64;
            let all: u32 = sample().map(|entry| count(entry.1)).sum();
            let best = (0..unused.len()).map(|at| (spared(unused[at]), at)).min();
            let Some((_, best)) = best.filter(|best| best.0 < all) else {
                return Err(block * BLOCK + ones(&members).next().expect("empty blocks are gone"));
            };
            let lit = *chosen.push_mut(unused.remove(best));
            left.retain_mut(|(block, members)| {
                *members = narrowed(*members, states.block(*block), lit);
                *members != [0; WORDS]
            });
        }
        // The last choice was needed. An earlier one may have been made needless by later ones.
        chosen.reverse();
        for position in (1..chosen.len()).rev() {
            let lit = chosen.remove(position);
            if self.member(&chosen, 0).is_some() {
                chosen.insert(position, lit);
            }
        }
        Ok(chosen)
    }
}
