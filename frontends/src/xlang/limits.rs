//! Limits on the size of an X model. `docs/limits.md` lists them.

/// Bytes in one file. Tokens and trees take some fifty times as much memory.
pub const MAX_SOURCE_BYTES: u64 = 4 << 20;
/// Scalars in one value, and in all variables and ports together.
pub const MAX_SCALARS: usize = 200_000;
/// Instances of classes.
pub const MAX_PARTS: usize = 20_000;
/// Expressions evaluated and scalars copied while loops and calls are unrolled.
pub const MAX_WORK: usize = 5_000_000;
/// Terms built.
pub const MAX_TERMS: usize = 2_000_000;
/// Bits in a constant, and bytes in a string.
pub const MAX_CONSTANT_SIZE: usize = 16_384;
/// Different strings.
pub const MAX_STRINGS: usize = 10_000;
/// Equations that have to be solved together.
pub const MAX_LOOP_EQUATIONS: usize = 500;
/// Combinations of `if` branches in the coefficients of one such loop.
pub const MAX_LOOP_CASES: usize = 1024;
