//! Deferent's readers and writers of model formats.
