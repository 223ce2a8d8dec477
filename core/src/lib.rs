//! Terms, transition systems and the traits that join Deferent's parts.
