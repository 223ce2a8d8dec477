//! What the text of a system suggests about its numbers.

use std::sync::Arc;

use deferent_core::{Op, Rational, Sort, System, Task, Term, Terms};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::linear::{Comparator, Comparison, Linear};

/// Sums and comparisons are opened into at most this many cases of their choices.
const MAX_CASES: usize = 16;

pub struct Survey {
    /// Integer and real variables that are only copied, set to constants and compared with them.
    pub modes: Vec<Term>,
    /// The comparisons that the system makes, over variables only, case by case. An update counts
    /// as one between the variable and its next value.
    pub comparisons: Vec<Comparison>,
    /// Integer and real variables, grouped so that no comparison joins two groups.
    pub families: Vec<Vec<Term>>,
    /// The divisors of remainders.
    pub moduli: Vec<Rational>,
}

impl Survey {
    pub fn of(task: &Task) -> Arc<Survey> {
        task.shared::<Arc<Survey>>().get_or_init(|| Arc::new(Survey::new(&task.system))).clone()
    }

    fn new(system: &System) -> Survey {
        let terms = &system.terms;
        let all = terms.subterms(system.roots());
        let is_number = |term: Term| matches!(terms.sort(term), Sort::Int | Sort::Real);
        let mut cases = LinearCases::default();
        all.iter().filter(|&&term| is_number(term)).for_each(|&term| cases.add(terms, term));
        let mut compared: Vec<(Term, Term, Comparator)> = Vec::new();
        for &term in &all {
            match (terms.op(term), terms.args(term)) {
                (Op::Le, &[a, b]) => compared.push((a, b, Comparator::AtMost)),
                (Op::Lt, &[a, b]) => compared.push((a, b, Comparator::Below)),
                (Op::Eq, &[a, b]) => compared.push((a, b, Comparator::Equal)),
                _ => {}
            }
        }
        for state in &system.states {
            let values = state.init.into_iter().chain([state.next]);
            compared.extend(values.map(|value| (state.var, value, Comparator::Equal)));
        }
        let (mut comparisons, mut computed) = (Vec::new(), cases.computed);
        for (a, b, relation) in compared.into_iter().filter(|entry| is_number(entry.0)) {
            for (left, right) in pairs(&cases.of[&a], &cases.of[&b]) {
                let form = left.plus(right, &Rational::NEG_ONE);
                let is_copy = matches!(&form.parts[..], [(_, p), (_, q)] if (p + q).is_zero())
                    && form.constant.is_zero();
                let is_step =
                    left != right && !left.parts.is_empty() && left.leaves().eq(right.leaves());
                if is_step || !is_copy && form.parts.len() > 1 {
                    computed.extend(left.leaves().chain(right.leaves()));
                }
                comparisons.push(Comparison::new(terms, form, relation));
            }
        }
        let mut seen = FxHashSet::default();
        comparisons.retain(|c| !c.form.parts.is_empty() && seen.insert(c.clone()));
        let numbers: Vec<Term> =
            all.iter().copied().filter(|&t| terms.is_var(t) && is_number(t)).collect();
        let families = families(&numbers, &comparisons);
        let plain =
            families.iter().filter(|family| !family.iter().any(|var| computed.contains(var)));
        let remainders = all.iter().filter(|&&t| matches!(terms.op(t), Op::Rem | Op::ModEuclid));
        let mut moduli: Vec<Rational> =
            remainders.filter_map(|&t| terms.value(terms.args(t)[1])?.to_rational()).collect();
        moduli.sort();
        moduli.dedup();
        Survey { modes: plain.flatten().copied().collect(), comparisons, families, moduli }
    }
}

fn pairs<'a>(
    left: &'a [Linear],
    right: &'a [Linear],
) -> impl Iterator<Item = (&'a Linear, &'a Linear)> {
    left.iter().flat_map(move |a| right.iter().map(move |b| (a, b)))
}

fn families(numbers: &[Term], comparisons: &[Comparison]) -> Vec<Vec<Term>> {
    let mut sets = UnionFind::new(numbers.len());
    for comparison in comparisons {
        let members: Vec<usize> =
            comparison.form.leaves().filter_map(|leaf| numbers.binary_search(&leaf).ok()).collect();
        members.windows(2).for_each(|pair| _ = sets.union(pair[0], pair[1]));
    }
    let mut families = vec![Vec::new(); numbers.len()];
    numbers.iter().zip(sets.into_labeling()).for_each(|(&var, set)| families[set].push(var));
    families.retain(|family| !family.is_empty());
    families
}

/// The linear forms that each numeric term can take.
#[derive(Default)]
struct LinearCases {
    of: FxHashMap<Term, Vec<Linear>>,
    /// Variables that go into arithmetic.
    computed: FxHashSet<Term>,
}

impl LinearCases {
    fn add(&mut self, terms: &Terms, term: Term) {
        let of = |position: usize| self.of.get(&terms.args(term)[position]).map_or(&[][..], |c| c);
        let number = |term: Term| terms.value(term).and_then(|value| value.to_rational());
        let factor = terms.args(term).get(1).and_then(|&right| number(right));
        let sums = |sign: Rational| pairs(of(0), of(1)).map(|(a, b)| a.plus(b, &sign)).collect();
        let scaled = |by: Rational| of(0).iter().map(|form| form.scaled(&by)).collect();
        let mut cases: Vec<Linear> = match (terms.op(term), factor) {
            (Op::Var(_), _) => vec![Linear::leaf(term)],
            (Op::Const(_), _) => {
                vec![Linear { parts: Vec::new(), constant: number(term).unwrap_or_default() }]
            }
            (Op::Ite, _) => [of(1), of(2)].concat(),
            (Op::Add, _) => sums(Rational::ONE),
            (Op::Sub, _) => sums(Rational::NEG_ONE),
            (Op::Neg, _) => scaled(Rational::NEG_ONE),
            (Op::Mul, Some(factor)) => scaled(factor),
            (Op::Div, Some(divisor)) if !divisor.is_zero() => scaled(Rational::ONE / divisor),
            (Op::ToReal | Op::Floor, _) => of(0).to_vec(),
            _ => {
                let cases: Vec<Linear> =
                    (0..terms.args(term).len()).flat_map(of).cloned().collect();
                self.computed.extend(cases.iter().flat_map(Linear::leaves));
                cases
            }
        };
        let mut seen = FxHashSet::default();
        cases.retain(|case| seen.len() < MAX_CASES && seen.insert(case.clone()));
        self.of.insert(term, cases);
    }
}
