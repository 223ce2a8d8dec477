//! End-to-end tests, through the binary.

mod command_line;
mod harness;
