//! The property language, compiled to terms and monitors of a [`System`](crate::System).
//!
//! ```
//! use deferent_core::property::{Claim, Compiler, Statement};
//! use deferent_core::{Sort, Source, System};
//!
//! let mut system = System::new("tank");
//! system.add_input("level", Sort::Int);
//! let statement = Statement::parse(Source::new("-p", "level < 10"))?;
//! let compiled = Compiler::new(&mut system).compile(&statement)?;
//! let Claim::Invariant(holds) = compiled.claim else { unreachable!() };
//! assert_eq!(system.terms.show(holds), "level < 10");
//! # Ok::<(), deferent_core::Diagnostic>(())
//! ```

mod compile;
mod drive;
mod file;
#[cfg(test)]
mod file_tests;
mod functions;
mod lexer;
mod names;
mod operand;
mod parser;
mod requirement;
mod statement;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod word_tests;
mod words;

pub use compile::{Claim, Compiled, Compiler};
pub use drive::Drive;
pub use file::{Contract, Pattern, PropertyFile};
pub use lexer::parse_decimal;
pub use requirement::Requirement;
pub use statement::Statement;
