//! And-inverter graphs with structural hashing.

use std::ops::{BitXor, Not};

use rustc_hash::FxHashMap;

/// A variable or its negation. Variable 0 is the constant false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(pub u32);

impl Lit {
    pub const FALSE: Lit = Lit(0);
    pub const TRUE: Lit = Lit(1);
    /// Stands for "not there" in tables.
    pub const NONE: Lit = Lit(u32::MAX);

    #[inline]
    pub fn positive(var: usize) -> Lit {
        Lit(var as u32 * 2)
    }

    #[inline]
    pub fn constant(value: bool) -> Lit {
        Lit(value.into())
    }

    #[inline]
    pub fn var(self) -> usize {
        self.index() >> 1
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// This literal, with its variable replaced by the entry of `table`.
    #[inline]
    pub fn through(self, table: &[Lit]) -> Lit {
        table[self.var()] ^ self.is_negated()
    }

    /// Its values in 64 runs, given those of each variable.
    #[inline]
    pub fn word(self, words: &[u64]) -> u64 {
        words[self.var()] ^ u64::from(self.is_negated()).wrapping_neg()
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

impl BitXor<bool> for Lit {
    type Output = Lit;

    #[inline]
    fn bitxor(self, negate: bool) -> Lit {
        Lit(self.0 ^ u32::from(negate))
    }
}

/// Leaves and two-input gates, each after what it reads.
#[derive(Clone, Debug)]
pub struct Aig {
    nodes: Vec<[Lit; 2]>,
    /// For each literal, the first gate that has it as its newer input. Most have no second, and
    /// this table is far kinder to the cache than a hash table.
    first_readers: Vec<Lit>,
    other_gates: FxHashMap<[Lit; 2], Lit>,
}

impl Default for Aig {
    fn default() -> Aig {
        let (first_readers, other_gates) = Default::default();
        Aig { nodes: vec![[Lit::NONE; 2]], first_readers, other_gates }
    }
}

impl Aig {
    #[inline]
    pub fn var_count(&self) -> usize {
        self.nodes.len()
    }

    /// The inputs of a gate. A leaf and the constant have none.
    #[inline]
    pub fn gate(&self, var: usize) -> Option<[Lit; 2]> {
        Some(self.nodes[var]).filter(|node| node[0] != Lit::NONE)
    }

    #[inline]
    pub fn gates(&self) -> impl DoubleEndedIterator<Item = (usize, [Lit; 2])> + '_ {
        self.nodes.iter().copied().enumerate().filter(|(_, node)| node[0] != Lit::NONE)
    }

    /// Frees the tables of known gates, once no gate will be added.
    pub fn seal(&mut self) {
        (self.first_readers, self.other_gates) = Default::default();
        self.nodes.shrink_to_fit();
    }

    /// A copy that finds its gates again when they are asked for.
    pub fn unsealed(&self) -> Aig {
        let mut copy = Aig::default();
        for (var, &node) in self.nodes.iter().enumerate().skip(1) {
            copy.nodes.push(node);
            if node[0] != Lit::NONE {
                copy.known_or(node, Lit::positive(var));
            }
        }
        copy
    }

    /// The gate with these inputs. If there is none yet, `new` becomes that gate.
    fn known_or(&mut self, inputs: [Lit; 2], new: Lit) -> Lit {
        self.first_readers.resize(2 * self.nodes.len(), Lit::NONE);
        let first = &mut self.first_readers[inputs[1].index()];
        if *first == Lit::NONE {
            *first = new;
        } else if self.nodes[first.var()] != inputs {
            return *self.other_gates.entry(inputs).or_insert(new);
        }
        *first
    }

    pub fn leaf(&mut self) -> Lit {
        self.nodes.push([Lit::NONE; 2]);
        Lit::positive(self.nodes.len() - 1)
    }

    pub fn and(&mut self, left: Lit, right: Lit) -> Lit {
        let (mut old, mut new) = (left.min(right), left.max(right));
        loop {
            if old == Lit::FALSE || old == !new {
                return Lit::FALSE;
            }
            if old == Lit::TRUE || old == new {
                return new;
            }
            match self.simplify(old, new) {
                Some((a, b)) => (old, new) = (a.min(b), a.max(b)),
                None => break,
            }
        }
        let unused = Lit::positive(self.nodes.len());
        let gate = self.known_or([old, new], unused);
        if gate == unused {
            self.nodes.push([old, new]);
        }
        gate
    }

    /// Simpler operands with the same conjunction, by looking one gate deep.
    fn simplify(&self, old: Lit, new: Lit) -> Option<(Lit, Lit)> {
        let [a, b] = self.gate(new.var())?;
        let inner = if old.is_negated() { None } else { self.gate(old.var()) };
        let is_implied = |lit: Lit| lit == old || inner.is_some_and(|gate| gate.contains(&lit));
        if is_implied(!a) || is_implied(!b) {
            return Some((old, Lit::constant(new.is_negated())));
        }
        match (new.is_negated(), is_implied(a), is_implied(b)) {
            (false, ..) => (a == old || b == old).then_some((Lit::TRUE, new)),
            (true, true, _) => Some((old, !b)),
            (true, _, true) => Some((old, !a)),
            _ => None,
        }
    }

    pub fn or(&mut self, left: Lit, right: Lit) -> Lit {
        !self.and(!left, !right)
    }

    pub fn xor(&mut self, left: Lit, right: Lit) -> Lit {
        let negate = left.is_negated() != right.is_negated();
        let (left, right) = (Lit::positive(left.var()), Lit::positive(right.var()));
        let (both, neither) = (self.and(left, right), self.and(!left, !right));
        self.and(!both, !neither) ^ negate
    }

    pub fn choose(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Lit::TRUE, _) => self.or(condition, otherwise),
            (_, Lit::TRUE) => self.or(!condition, then),
            _ => {
                let (first, second) = (self.and(condition, then), self.and(!condition, otherwise));
                self.or(first, second)
            }
        }
    }

    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        lits.into_iter().fold(Lit::TRUE, |so_far, lit| self.and(so_far, lit))
    }

    /// Adds the gates of `other`. `table` has a literal for each of its leaves, and gets one for
    /// each gate.
    pub fn copy_gates(&mut self, other: &Aig, table: &mut [Lit]) {
        table[0] = Lit::FALSE;
        for (var, [left, right]) in other.gates() {
            table[var] = self.and(left.through(table), right.through(table));
        }
    }

    /// For each variable, whether one of `roots` depends on it.
    pub(crate) fn used_by(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<bool> {
        let mut is_used = vec![false; self.var_count()];
        roots.into_iter().for_each(|root| is_used[root.var()] = true);
        for (var, inputs) in self.gates().rev() {
            if is_used[var] {
                inputs.iter().for_each(|input| is_used[input.var()] = true);
            }
        }
        is_used
    }

    /// A sealed graph of what `roots` depend on, and for each variable there its new literal.
    pub fn cones(&self, roots: impl IntoIterator<Item = Lit>) -> (Aig, Vec<Lit>) {
        let is_used = self.used_by(roots);
        let (mut aig, mut table) = (Aig::default(), vec![Lit::FALSE; self.var_count()]);
        for var in (1..table.len()).filter(|&var| is_used[var]) {
            table[var] = match self.gate(var) {
                Some([left, right]) => aig.and(left.through(&table), right.through(&table)),
                None => aig.leaf(),
            };
        }
        aig.seal();
        (aig, table)
    }

    /// The operands of the nested conjunctions of `roots`, each once.
    pub fn conjuncts(&self, roots: &[Lit]) -> Vec<Lit> {
        let mut seen = rustc_hash::FxHashSet::default();
        let (mut pending, mut found) = (roots.to_vec(), Vec::new());
        while let Some(lit) = pending.pop() {
            match self.gate(lit.var()) {
                _ if lit == Lit::TRUE || !seen.insert(lit) => {}
                Some(inputs) if !lit.is_negated() => pending.extend(inputs),
                _ => found.push(lit),
            }
        }
        found.sort_unstable();
        found
    }

    /// Computes every gate from the leaves, in 64 runs at once.
    pub fn simulate(&self, words: &mut [u64]) {
        for (var, [left, right]) in self.gates() {
            words[var] = left.word(words) & right.word(words);
        }
    }
}
