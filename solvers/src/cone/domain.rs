//! The part of a network that a query is about.

use crate::aig::Lit;
use crate::network::Network;

/// Words of cones that are remembered before all are forgotten.
const MAX_CACHED_WORDS: usize = 1 << 22;

/// A set of variables that holds the inputs of each of its gates.
#[derive(Clone)]
pub struct ConeDomain {
    pub(super) words: Vec<u64>,
}

impl ConeDomain {
    pub fn empty(network: &Network) -> ConeDomain {
        ConeDomain { words: vec![0; network.var_count().div_ceil(64)] }
    }

    pub fn of(network: &Network, roots: impl IntoIterator<Item = Lit>) -> ConeDomain {
        let mut domain = ConeDomain::empty(network);
        domain.add_cones(network, roots);
        domain
    }

    #[inline]
    pub fn contains(&self, var: usize) -> bool {
        self.words[var / 64] >> (var % 64) & 1 == 1
    }

    /// Gives how many variables were new.
    pub fn add_cones(&mut self, network: &Network, roots: impl IntoIterator<Item = Lit>) -> usize {
        let mut added = 0;
        let mut pending: Vec<u32> = roots.into_iter().map(|root| root.var() as u32).collect();
        while let Some(var) = pending.pop().map(|var| var as usize) {
            if !self.contains(var) {
                self.words[var / 64] |= 1 << (var % 64);
                pending.extend_from_slice(network.inputs(var));
                added += 1;
            }
        }
        added
    }

    pub(super) fn vars(&self) -> impl Iterator<Item = usize> + '_ {
        self.words.iter().enumerate().flat_map(|(position, &word)| members(position, word))
    }
}

/// The variables that the word at `position` of a domain stands for.
pub(super) fn members(position: usize, mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(position * 64 + bit)
    })
}

/// Builds domains quickly for roots that come up again and again, as next-state functions do.
pub struct Cones<'a> {
    network: &'a Network,
    /// What every domain holds.
    base: ConeDomain,
    current: ConeDomain,
    /// For each root seen so far, the words of its cone that are not zero.
    cones: Vec<Box<[(u32, u64)]>>,
    cached_words: usize,
    roots: Vec<Lit>,
}

impl<'a> Cones<'a> {
    pub fn new(network: &'a Network) -> Cones<'a> {
        let (base, cones) = (ConeDomain::empty(network), vec![Box::default(); network.var_count()]);
        Cones { network, current: base.clone(), base, cones, cached_words: 0, roots: Vec::new() }
    }

    pub fn always_include(&mut self, roots: impl IntoIterator<Item = Lit>) {
        self.base.add_cones(self.network, roots);
    }

    pub fn of(&mut self, roots: impl IntoIterator<Item = Lit>) -> &ConeDomain {
        self.current.words.copy_from_slice(&self.base.words);
        // A late gate's cone often holds the earlier ones.
        let mut roots = self.sorted(roots);
        while let Some(root) = roots.pop() {
            if self.current.contains(root.var()) {
                continue;
            }
            if self.cones[root.var()].is_empty() {
                self.remember(root);
            }
            for &(position, word) in &self.cones[root.var()] {
                self.current.words[position as usize] |= word;
            }
        }
        self.roots = roots;
        &self.current
    }

    fn sorted(&mut self, roots: impl IntoIterator<Item = Lit>) -> Vec<Lit> {
        self.roots.extend(roots.into_iter().filter(|root| !self.base.contains(root.var())));
        self.roots.sort_unstable();
        std::mem::take(&mut self.roots)
    }

    fn remember(&mut self, root: Lit) {
        if self.cached_words > MAX_CACHED_WORDS {
            self.cones.fill(Box::default());
            self.cached_words = 0;
        }
        let mut cone = self.base.clone();
        cone.add_cones(self.network, [root]);
        let beyond_base = cone.words.iter().zip(&self.base.words).map(|(word, base)| word & !base);
        self.cones[root.var()] = (0..).zip(beyond_base).filter(|entry| entry.1 != 0).collect();
        self.cached_words += self.cones[root.var()].len();
    }
}
