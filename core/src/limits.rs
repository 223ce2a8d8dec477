//! Limits on input. Each is far above what real models need; past one, input is refused.

/// Bytes in one input file.
pub const MAX_FILE_BYTES: u64 = 1 << 30;
/// Bits in one bit-vector.
pub const MAX_BIT_WIDTH: u32 = 1 << 20;
/// Brackets, elements or classes inside one another.
pub const MAX_NESTING: usize = 200;
/// Terms in one system, after everything is unrolled.
pub const MAX_TERMS: usize = 50_000_000;
/// Inputs of one AIGER circuit. The binary format spends no byte on them, so nothing else bounds them.
pub const MAX_CIRCUIT_INPUTS: usize = 2_000_000;
/// Bits in all constants of one BTOR2 circuit together.
pub const MAX_CONSTANT_BITS: u64 = 1 << 28;
