//! End-to-end tests, through the binary.

mod bench;
mod circuits;
mod command_line;
mod competition_checkers;
mod dense_time;
mod doubtful_proofs;
mod evidence;
mod hard_input;
mod harness;
mod horn_clauses;
mod library;
mod nothing_lost;
mod outside;
mod portfolios;
mod ptolemy_models;
mod questions;
mod released;
mod reports;
mod settling;
mod simulation;
mod smt_lib;
mod stored_files;
mod word_level;
mod x_caveats;
mod x_language;
