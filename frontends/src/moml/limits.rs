//! Limits on models, beside those of [`deferent_core::limits`].

/// Entities, ports, relations, properties and links, once classes are copied into instances.
pub(super) const MAX_OBJECTS: usize = 2_000_000;
/// Channels of one port.
pub(super) const MAX_WIDTH: usize = 10_000;
/// Scalars in one array or record, and characters in one computed string.
pub(super) const MAX_ELEMENTS: usize = 100_000;
/// Parameters that are defined in terms of one another.
pub(super) const MAX_PARAMETER_CHAIN: usize = 1000;
/// Firings in one iteration of an SDF schedule.
pub(super) const MAX_FIRINGS: usize = 100_000;
/// Firings and expression nodes in one step, once loops and schedules are unrolled.
pub(super) const MAX_WORK: usize = 20_000_000;
/// Times that the type of one signal or variable may grow.
pub(super) const MAX_WIDENINGS: usize = 300;
/// Arrays and records inside one another, in a signal or variable.
pub(super) const MAX_TYPE_DEPTH: usize = 24;
/// Events that the parameter `queueCapacity` may allow for.
pub(super) const MAX_QUEUE_CAPACITY: usize = 1000;
/// Terms in one step.
pub(super) const MAX_STEP_TERMS: usize = 5_000_000;
/// Calls of defined functions inside one another.
pub(super) const MAX_CALL_DEPTH: usize = 200;
/// Items of an array that is sorted or filtered while its values change.
pub(super) const MAX_REARRANGED: usize = 256;
/// Bits of a fixed-point number.
pub(super) const MAX_FIXED_BITS: i32 = 512;
