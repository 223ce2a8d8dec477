//! Steers random inputs toward the constraints, in 64 runs at once.
//!
//! A broken constraint is traced back to some inputs that could mend it, and those are flipped. The
//! other inputs keep their values, and only the gates that the constraints read are run again.

use crate::aig::{Aig, Lit};

/// Rounds of flips before a run is given up.
const ROUNDS: usize = 12;

pub(super) struct Repair<'a> {
    constraints: &'a [Lit],
    /// The gates that they depend on.
    cone: Vec<(usize, [Lit; 2])>,
    /// Those of the gates that a choice can change in some run of this step.
    open: Vec<(usize, [Lit; 2])>,
    /// For each variable, the runs in which a choice may change it.
    is_open: Vec<u64>,
    /// For each variable, the runs in which it should change.
    is_blamed: Vec<u64>,
}

impl<'a> Repair<'a> {
    pub fn new(aig: &Aig, constraints: &'a [Lit]) -> Repair<'a> {
        let (mut size, mut cone) = (0, Vec::new());
        if !constraints.is_empty() {
            let is_read = aig.used_by(constraints.iter().copied());
            (size, cone) = (is_read.len(), aig.gates().filter(|gate| is_read[gate.0]).collect());
        }
        Repair {
            constraints,
            cone,
            open: Vec::new(),
            is_open: vec![0; size],
            is_blamed: vec![0; size],
        }
    }

    /// Changes the `choices` among the leaves of `words`, so that the constraints hold in most of the
    /// `runs`. Gives the number of gates that it evaluated.
    pub fn mend(
        &mut self,
        words: &mut [u64],
        choices: &[Lit],
        runs: u64,
        random: &mut fastrand::Rng,
    ) -> usize {
        if self.constraints.is_empty() {
            return 0;
        }
        self.find_open_gates(words, choices, runs);
        let mut work = 2 * self.cone.len();
        for _ in 0..ROUNDS {
            if !self.blame(words, random) {
                break;
            }
            for choice in choices {
                words[choice.var()] ^= std::mem::take(&mut self.is_blamed[choice.var()]);
            }
            for &(var, [left, right]) in &self.open {
                words[var] = left.word(words) & right.word(words);
            }
            work += 3 * self.open.len() + choices.len();
        }
        choices.iter().for_each(|choice| self.is_open[choice.var()] = 0);
        work
    }

    /// Simulates the cone, with the choices as unknowns too.
    fn find_open_gates(&mut self, words: &mut [u64], choices: &[Lit], runs: u64) {
        choices.iter().for_each(|choice| self.is_open[choice.var()] = runs);
        self.open.clear();
        for &(var, inputs) in &self.cone {
            let [left, right] = inputs.map(|input| input.word(words));
            let [left_open, right_open] = inputs.map(|input| self.is_open[input.var()]);
            words[var] = left & right;
            self.is_open[var] =
                (left_open | right_open) & (left | left_open) & (right | right_open);
            if self.is_open[var] != 0 {
                self.open.push((var, inputs));
            }
        }
    }

    /// Passes the blame for the broken constraints down to the choices. Gives whether there is any.
    fn blame(&mut self, words: &[u64], random: &mut fastrand::Rng) -> bool {
        let Repair { constraints, open, is_open, is_blamed, .. } = self;
        let is_lost = |constraint: &Lit| !constraint.word(words) & !is_open[constraint.var()];
        let has_hope = !constraints.iter().fold(0, |lost, constraint| lost | is_lost(constraint));
        let mut broken = 0;
        for constraint in constraints.iter() {
            is_blamed[constraint.var()] |= !constraint.word(words) & has_hope;
            broken |= is_blamed[constraint.var()];
        }
        for &(var, [left, right]) in open.iter().rev() {
            let blamed = std::mem::take(&mut is_blamed[var]);
            if blamed == 0 {
                continue;
            }
            // One input makes a true gate false, but a false one needs all of its false inputs.
            let (to_clear, to_set) = (blamed & words[var], blamed & !words[var]);
            let takes_left = is_open[left.var()] & (random.u64(..) | !is_open[right.var()]);
            is_blamed[left.var()] |= to_clear & takes_left | to_set & !left.word(words);
            is_blamed[right.var()] |= to_clear & !takes_left | to_set & !right.word(words);
        }
        broken != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inputs_come_to_match_a_state_that_chance_would_never_hit() {
        let (mut aig, mut random) = (Aig::default(), fastrand::Rng::with_seed(1));
        let pairs: Vec<[Lit; 2]> = (0..40).map(|_| [aig.leaf(), aig.leaf()]).collect();
        let bystander = aig.leaf();
        let equal: Vec<Lit> = pairs.iter().map(|&[state, input]| !aig.xor(state, input)).collect();
        let all_equal = aig.all(equal);
        let mut words: Vec<u64> = (0..aig.var_count()).map(|_| random.u64(..)).collect();
        let before = words.clone();
        let choices: Vec<Lit> = pairs.iter().map(|pair| pair[1]).chain([bystander]).collect();
        Repair::new(&aig, &[all_equal]).mend(&mut words, &choices, !0, &mut random);
        for [state, input] in pairs {
            assert_eq!([state.word(&words), input.word(&words)], [state.word(&before); 2]);
        }
        assert_eq!(bystander.word(&words), bystander.word(&before));
    }
}
