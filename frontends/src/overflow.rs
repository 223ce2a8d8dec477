//! The overflow tests that BTOR2 and SMT-LIB share.

use deferent_core::{Integer, Op, Term, Terms};

/// The test that BTOR2 calls `name`, and SMT-LIB the same with `bv` in front. `None` if there is
/// no such test, or if the operands are not words of one width.
pub(crate) fn test(terms: &mut Terms, name: &str, left: Term, right: Term) -> Option<Term> {
    let width = terms.sort(left).width().filter(|_| terms.sort(left) == terms.sort(right))?;
    let (op, extension) = match name {
        "uaddo" => (Op::Add, Op::ZeroExtend(1)),
        "saddo" => (Op::Add, Op::SignExtend(1)),
        "ssubo" => (Op::Sub, Op::SignExtend(1)),
        "umulo" => (Op::Mul, Op::ZeroExtend(width)),
        "smulo" => (Op::Mul, Op::SignExtend(width)),
        "usubo" => return Some(terms.apply(Op::UnsignedLt, &[left, right])),
        "sdivo" => {
            let smallest = terms.bits(width, Integer::ONE << (width as usize - 1));
            let minus_one = terms.bits(width, -1);
            let sides = [terms.eq(left, smallest), terms.eq(right, minus_one)];
            return Some(terms.all(sides));
        }
        _ => return None,
    };
    // An operation overflows if its exact result changes when it is cut to the operands' width.
    let wide = [terms.try_apply(extension, &[left]).ok()?, terms.apply(extension, &[right])];
    let exact = terms.apply(op, &wide);
    let cut = terms.extract(exact, width - 1, 0);
    let restored = terms.apply(extension, &[cut]);
    let is_kept = terms.eq(exact, restored);
    Some(terms.not(is_kept))
}
