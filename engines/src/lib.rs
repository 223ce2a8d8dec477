//! Deferent's proof engines, their portfolio and the evidence checker.
