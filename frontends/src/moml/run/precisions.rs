//! Fixed-point tokens whose precision is not that of their port.
//!
//! An arithmetic actor computes an exact result, although its output has the type of its operands.
//! Ptolemy II throws if the result has more fraction bits than that type, and adds integer bits if
//! the value at hand needs them. Such a grown token is followed as far as the ports that take
//! anything. At any other port it is unmodelled, since what is computed from it has no fixed type.

use super::{Channel, Run};
use crate::moml::model::NodeKind;
use crate::moml::token::{Kind, Outcome, Token, Type};
use crate::moml::tree::Id;

/// The token of a channel as it passes a port of the type `of`.
pub(super) fn convert(run: &mut Run<'_>, port: Id, channel: &Channel, of: &Type) -> Outcome<Token> {
    let (&Type::Scalar(Kind::Fixed(wanted)), true) = (of, channel.value.has_precision()) else {
        return run.convert(&channel.value, of);
    };
    let own = &run.model.ports[&port];
    let is_result = !own.is_input
        && matches!(&run.model.nodes[&own.node].kind,
            NodeKind::Atomic(class) if class.interface.keeps_precisions);
    let mut converted = Token::Never;
    for (holds, case) in channel.value.cases() {
        let Token::Scalar(Kind::Fixed(precision), word) = case else { continue };
        let is_sent = run.and(channel.present, holds);
        let is_too_fine = wanted.fraction_bits() < precision.fraction_bits();
        let case = match (is_result, is_too_fine) {
            (true, true) => {
                let what = "a fixed-point result with more fraction bits than the type of its port";
                // The actor has returned, so an error transition would no longer see the fault.
                if run.is_catching {
                    run.unmodelled(is_sent, what)
                } else {
                    run.fault(is_sent, what)
                }
                run.zero_of(of)
            }
            (true, false) => run.grown(precision, word, wanted),
            (false, true) => run.convert(&case, of)?,
            (false, false) => {
                let (word, fits) = run.narrowed(precision, word, wanted);
                let outgrows = run.unless(is_sent, fits);
                run.unmodelled(outgrows, "a fixed-point value that outgrows the type of its port");
                Token::Scalar(Kind::Fixed(wanted), word)
            }
        };
        converted = run.select(holds, &case, &converted);
    }
    Ok(converted)
}
