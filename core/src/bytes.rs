//! The bytes of an input: a file or standard input, packed or not, within one limit.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use flate2::read::MultiGzDecoder;
use lzma_rust2::XzReader;

use crate::limits::MAX_FILE_BYTES;

/// Standard input can be read only once, but a model is looked at before it is loaded.
static STANDARD_INPUT: OnceLock<Result<Vec<u8>, String>> = OnceLock::new();

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path == "-" || path == "/dev/stdin"
}

/// `path` without an ending that only says how it is packed.
pub(crate) fn unpacked_name(path: &Path) -> PathBuf {
    let ending = path.extension().unwrap_or_default();
    let is_packed = ["gz", "xz"].iter().any(|packed| ending.eq_ignore_ascii_case(packed));
    if is_packed { path.with_extension("") } else { path.to_owned() }
}

/// The contents, unpacked, or why there are none.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, String> {
    if is_standard_input(path) {
        let whole = || within_limit(io::stdin().lock(), 0, "read").and_then(unpack);
        return STANDARD_INPUT.get_or_init(whole).clone();
    }
    let unreadable = |error| format!("cannot read this file: {error}");
    let file = File::open(path).map_err(unreadable)?;
    let stated = file.metadata().map_err(unreadable)?.len();
    within_limit(file, stated, "read").and_then(unpack)
}

fn unpack(bytes: Vec<u8>) -> Result<Vec<u8>, String> {
    if bytes.starts_with(b"\x1f\x8b") {
        within_limit(MultiGzDecoder::new(&bytes[..]), 0, "unpack")
    } else if bytes.starts_with(b"\xfd7zXZ\0") {
        let kilobytes = (MAX_FILE_BYTES >> 10) as u32;
        within_limit(XzReader::new_mem_limit(&bytes[..], true, kilobytes), 0, "unpack")
    } else {
        Ok(bytes)
    }
}

fn within_limit(reader: impl Read, stated: u64, verb: &str) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    if stated <= MAX_FILE_BYTES {
        bytes.reserve(stated as usize);
        let read = reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes);
        read.map_err(|error| format!("cannot {verb} this file: {error}"))?;
    }
    if stated.max(bytes.len() as u64) > MAX_FILE_BYTES {
        return Err(format!("this file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20));
    }
    Ok(bytes)
}
