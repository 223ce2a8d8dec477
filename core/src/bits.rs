//! Bit-vector values of any width.

use dashu_base::{BitTest, Sign};

use crate::{Integer, Natural};

/// A word of `width` bits.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bits {
    width: u32,
    unsigned: Natural,
}

impl Bits {
    /// `value` modulo 2^`width`; a negative value gives its two's complement.
    pub fn new(width: u32, value: impl Into<Integer>) -> Bits {
        let mut unsigned = match value.into().into_parts() {
            (Sign::Positive, magnitude) => magnitude,
            (Sign::Negative, mut magnitude) => {
                magnitude.clear_high_bits(width as usize);
                (Natural::ONE << width as usize) - magnitude
            }
        };
        unsigned.clear_high_bits(width as usize);
        Bits { width, unsigned }
    }

    /// The word with these bits, least significant first.
    pub fn from_bits(bits: impl IntoIterator<Item = bool>) -> Bits {
        let mut word = Bits { width: 0, unsigned: Natural::ZERO };
        for bit in bits {
            if bit {
                word.unsigned.set_bit(word.width as usize);
            }
            word.width += 1;
        }
        word
    }

    pub fn width(&self) -> u32 {
        self.width
    }

    /// Bit `position`, counted from the least significant.
    pub fn bit(&self, position: u32) -> bool {
        self.unsigned.bit(position as usize)
    }

    pub fn unsigned(&self) -> &Natural {
        &self.unsigned
    }

    /// The value in two's complement.
    pub fn signed(&self) -> Integer {
        let value = Integer::from(self.unsigned.clone());
        if self.is_negative() { value - (Integer::ONE << self.width as usize) } else { value }
    }

    pub fn is_negative(&self) -> bool {
        self.bit(self.width - 1)
    }

    pub fn is_zero(&self) -> bool {
        self.unsigned.is_zero()
    }

    pub fn is_all_ones(&self) -> bool {
        self.unsigned.count_ones() == self.width as usize
    }
}
