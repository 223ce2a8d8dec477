//! The `deferent` library.
