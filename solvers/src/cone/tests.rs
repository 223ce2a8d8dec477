//! The solver against truth tables, on random networks with lemmas and constraints.

use fastrand::Rng;

use super::{ConeQuery, ConeSolver, Cones};
use crate::aig::{Aig, Lit};
use crate::network::Network;

const LEAVES: usize = 12;
const BLOCKS: usize = 1 << (LEAVES - 6);

/// A set of assignments to the leaves. Implication 0 is the initial one.
type TruthTable = [u64; BLOCKS];

fn pick(random: &mut Rng, lits: &[Lit], most: usize) -> Vec<Lit> {
    let count = random.usize(1..=most);
    let mut picked: Vec<Lit> =
        (0..count).map(|_| lits[random.usize(..lits.len())] ^ random.bool()).collect();
    picked.sort_unstable();
    picked.dedup_by_key(|lit| lit.var());
    picked
}

/// A network, its leaves and kept gates, and the table of each of its variables.
fn random_network(random: &mut Rng) -> (Network, Vec<Lit>, Vec<TruthTable>) {
    let mut aig = Aig::default();
    let mut lits: Vec<Lit> = (0..LEAVES).map(|_| aig.leaf()).collect();
    for _ in 0..150 {
        let [a, b, c] = [0; 3].map(|_| lits[random.usize(..lits.len())] ^ random.bool());
        lits.push([aig.and(a, b), aig.xor(a, b), aig.choose(a, b, c)][random.usize(..3)]);
    }
    lits.drain(LEAVES..lits.len() - 30);
    let (network, renumbered) = Network::new(&aig, lits.iter().copied());
    let mut tables = vec![[0; BLOCKS]; network.var_count()];
    (0..BLOCKS).for_each(|block| {
        let mut words = vec![0; aig.var_count()];
        for leaf in 0..LEAVES {
            words[leaf + 1] =
                (0..64).map(|bit| ((block * 64 + bit) as u64 >> leaf & 1) << bit).sum();
        }
        aig.simulate(&mut words);
        let kept = renumbered.iter().zip(words).filter(|entry| *entry.0 != Lit::NONE);
        kept.for_each(|(lit, word)| tables[lit.var()][block] = word);
    });
    (network, lits.iter().map(|lit| lit.through(&renumbered)).collect(), tables)
}

fn meet(tables: &[TruthTable], start: TruthTable, cube: &[Lit]) -> TruthTable {
    let word = |lit: &Lit, block: usize| {
        tables[lit.var()][block] ^ u64::from(lit.is_negated()).wrapping_neg()
    };
    std::array::from_fn(|block| cube.iter().fold(start[block], |all, lit| all & word(lit, block)))
}

fn without(tables: &[TruthTable], start: TruthTable, cube: &[Lit]) -> TruthTable {
    let inside = meet(tables, start, cube);
    std::array::from_fn(|block| start[block] & !inside[block])
}

#[test]
fn answers_cores_and_supports_match_truth_tables() {
    let (none, all) = ([0; BLOCKS], [!0; BLOCKS]);
    let mut answers = [0; 2];
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let (network, lits, tables) = random_network(random);
        let initially = |lit: Lit| Lit::positive(lit.var()) ^ (tables[lit.var()][0] & 1 == 0);
        let initial: Vec<Lit> = lits[..8].iter().map(|&leaf| initially(leaf)).collect();
        let constraints: Vec<Lit> = pick(random, &lits, 2).into_iter().map(initially).collect();
        let mut solver = ConeSolver::new(&network, &initial, &constraints);
        solver.learnt_limit = 5;
        let mut cones = Cones::new(&network);
        cones.always_include(constraints.iter().copied());
        let mut allowed = meet(&tables, all, &constraints);
        for round in 0..200 {
            let sources = if seed % 2 == 0 { &lits[..LEAVES] } else { &lits };
            let cube = pick(random, sources, 8);
            if round % 8 == 0
                && cube.len() > 1
                && meet(&tables, meet(&tables, all, &initial), &cube) == none
            {
                solver.exclude(&cube);
                cones.always_include(cube.iter().copied());
                allowed = without(&tables, allowed, &cube);
            }
            let (assumptions, avoided) = (pick(random, &lits, 7), pick(random, sources, 4));
            let clause: Vec<Lit> = avoided.iter().map(|&lit| !lit).collect();
            let clause = random.bool().then_some(&clause[..]);
            let domain = cones.of(assumptions.iter().chain(&avoided).copied());
            let answer =
                solver.solve(ConeQuery { domain, assumptions: &assumptions, clause }, &|_| true);
            let room = clause.map_or(allowed, |_| without(&tables, allowed, &avoided));
            let is_satisfiable = meet(&tables, room, &assumptions) != none;
            assert_eq!(answer, Some(is_satisfiable), "seed {seed}, round {round}");
            answers[usize::from(is_satisfiable)] += 1;
            if is_satisfiable {
                let leaves = solver.support().iter().filter(|lit| !network.is_gate(lit.var()));
                let found = meet(&tables, all, &leaves.copied().collect::<Vec<_>>());
                assert_eq!(meet(&tables, found, &[&assumptions[..], &constraints].concat()), found);
                assert!(found.iter().zip(room).any(|(found, room)| found & room != 0));
            } else {
                let core: Vec<Lit> =
                    assumptions.into_iter().filter(|&a| solver.is_blamed(a)).collect();
                assert_eq!(meet(&tables, room, &core), none, "seed {seed}, round {round}");
            }
        }
    }
    assert!(answers.iter().all(|&count| count > 1000), "{answers:?}");
}
