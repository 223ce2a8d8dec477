//! A compact clause form of a graph that is still a circuit.
//!
//! Variable elimination folds gates into their readers wherever that saves clauses. What remains
//! are larger gates, each with the cubes that make it true and false. So solvers can still tell a
//! gate's cone, and what justifies its value.

mod cover;

use super::aig::{Aig, Lit};
use cover::Cover;

/// Small gates go first, so that multiplexers and parities are whole before they are nested.
const PASS_PRODUCTS: [usize; 4] = [2, 4, 12, 32];
const MAX_READERS: usize = 6;
const MAX_CUBES: usize = 34;

/// Leaves and gates, each after what it reads. Variable 0 is the constant false.
#[derive(Clone, Debug)]
pub struct Network {
    /// For each literal, where its cubes start in `cubes`.
    cube_starts: Vec<u32>,
    /// Each cube is its length, then its literals.
    cubes: Vec<Lit>,
    input_starts: Vec<u32>,
    inputs: Vec<u32>,
}

impl Network {
    /// The network for the cones of `kept`, and for each variable of `aig` its new literal or
    /// [`Lit::NONE`].
    pub fn new(aig: &Aig, kept: impl IntoIterator<Item = Lit>) -> (Network, Vec<Lit>) {
        let mut eliminator = Eliminator::new(aig, kept);
        for limit in PASS_PRODUCTS {
            (0..aig.var_count()).for_each(|var| eliminator.try_to_fold(var, limit));
        }
        let mut network = Network::default();
        let mut table = vec![Lit::NONE; aig.var_count()];
        table[0] = Lit::FALSE;
        for var in 1..table.len() {
            if let Some(cover) = &eliminator.covers[var] {
                table[var] = network.push(cover, &table);
            } else if eliminator.is_kept[var] {
                table[var] = network.leaf();
            }
        }
        (network, table)
    }

    /// The reverse of the table that [`Network::new`] gives.
    pub fn sources(table: &[Lit]) -> Vec<Lit> {
        (0..table.len()).filter(|&var| table[var] != Lit::NONE).map(Lit::positive).collect()
    }

    fn leaf(&mut self) -> Lit {
        self.push(&Cover::default(), &[])
    }

    fn push(&mut self, cover: &Cover, table: &[Lit]) -> Lit {
        for negated in [false, true] {
            for cube in cover.cubes(negated) {
                let start = self.cubes.len();
                self.cubes.push(Lit::NONE);
                self.cubes.extend(cube.map(|lit| lit.through(table)));
                self.cubes[start] = Lit((self.cubes.len() - start - 1) as u32);
            }
            self.cube_starts.push(self.cubes.len() as u32);
        }
        self.inputs.extend(cover.inputs.iter().map(|&input| table[input as usize].var() as u32));
        self.input_starts.push(self.inputs.len() as u32);
        Lit::positive(self.var_count() - 1)
    }

    #[inline]
    pub fn var_count(&self) -> usize {
        self.input_starts.len() - 1
    }

    #[inline]
    pub fn is_gate(&self, var: usize) -> bool {
        self.cube_starts[2 * var] != self.cube_starts[2 * var + 2]
    }

    #[inline]
    pub fn inputs(&self, var: usize) -> &[u32] {
        &self.inputs[self.input_starts[var] as usize..self.input_starts[var + 1] as usize]
    }

    /// The conjunctions that each make `lit` true. A leaf has none.
    #[inline]
    pub fn cubes(&self, lit: Lit) -> impl Iterator<Item = &[Lit]> {
        let (start, end) = (self.cube_starts[lit.index()], self.cube_starts[lit.index() + 1]);
        let mut rest = &self.cubes[start as usize..end as usize];
        std::iter::from_fn(move || {
            let (length, tail) = rest.split_first()?;
            let (cube, tail) = tail.split_at(length.index());
            rest = tail;
            Some(cube)
        })
    }
}

impl Default for Network {
    fn default() -> Network {
        let (cubes, inputs) = Default::default();
        Network { cube_starts: vec![0; 3], cubes, input_starts: vec![0; 2], inputs }
    }
}

struct Eliminator {
    /// The gates that are left.
    covers: Vec<Option<Cover>>,
    /// Who reads each gate, and maybe some that no longer do.
    readers: Vec<Vec<u32>>,
    /// The roots, and the leaves in their cones.
    is_kept: Vec<bool>,
    drafts: [Cover; MAX_READERS],
}

impl Eliminator {
    fn new(aig: &Aig, kept: impl IntoIterator<Item = Lit>) -> Eliminator {
        let mut is_kept = vec![false; aig.var_count()];
        kept.into_iter().for_each(|lit| is_kept[lit.var()] = true);
        let mut readers = vec![Vec::new(); is_kept.len()];
        let mut covers = vec![None; is_kept.len()];
        for (var, inputs) in aig.gates().rev() {
            if is_kept[var] || !readers[var].is_empty() {
                covers[var] = Some(Cover::and(inputs));
                for input in inputs.map(Lit::var) {
                    match aig.gate(input) {
                        Some(_) => readers[input].push(var as u32),
                        None => is_kept[input] = true,
                    }
                }
            }
        }
        Eliminator { covers, readers, is_kept, drafts: Default::default() }
    }

    fn try_to_fold(&mut self, var: usize, max_product: usize) {
        let Eliminator { covers, readers, drafts, .. } = self;
        let Some(inner) = &covers[var] else { return };
        if self.is_kept[var] || inner.product() > max_product {
            return;
        }
        let outers = &mut readers[var];
        outers.retain(|&reader| covers[reader as usize].is_some());
        outers.sort_unstable();
        outers.dedup();
        if outers.len() > MAX_READERS {
            return;
        }
        let mut saved = inner.size();
        for (draft, &reader) in drafts.iter_mut().zip(&*outers) {
            let outer = covers[reader as usize].as_ref().expect("readers are gates");
            if !draft.compose(outer, var as u32, inner, MAX_CUBES.min(saved + outer.size())) {
                return;
            }
            saved = saved + outer.size() - draft.size();
        }
        let outers = std::mem::take(outers);
        let inner = covers[var].take().expect("it was there");
        for (draft, &reader) in drafts.iter_mut().zip(&outers) {
            *draft = covers[reader as usize].replace(std::mem::take(draft)).unwrap_or_default();
        }
        for input in inner.inputs.into_iter().filter(|&input| covers[input as usize].is_some()) {
            readers[input as usize].extend(&outers);
        }
    }
}
