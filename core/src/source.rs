//! Text files as people really save them.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use encoding_rs::{Encoding, GB18030, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Diagnostic, Place, bytes};

/// Characters shown on each side of a caret.
const EXCERPT_REACH: usize = 80;

/// The text of a file, with `\n` line ends and no byte-order mark.
#[derive(Clone, Debug)]
pub struct Source {
    path: Arc<Path>,
    text: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// Text that came from `path`, or that `path` labels.
    pub fn new(path: impl AsRef<Path>, text: impl Into<String>) -> Source {
        let mut text = text.into();
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Source { path: path.as_ref().into(), text, line_starts: OnceLock::new() }
    }

    pub fn read(path: &Path) -> Result<Source, Diagnostic> {
        Ok(Source::decode(path, &Source::read_bytes(path)?, None))
    }

    /// The bytes of a file, or for `-` of standard input, unpacked if they are gzip or xz. They are
    /// within [`MAX_FILE_BYTES`](crate::limits::MAX_FILE_BYTES) both before and after that.
    pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Diagnostic> {
        bytes::read(path).map_err(|message| Diagnostic::at(Place::whole_file(path), message))
    }

    /// `path` without `.gz` or `.xz`.
    pub fn unpacked_name(path: &Path) -> PathBuf {
        bytes::unpacked_name(path)
    }

    /// Decodes by the first that applies: a byte-order mark, the look of UTF-16, an encoding that
    /// the file `declared`, valid UTF-8, Chinese GB18030, and Windows-1252.
    pub fn decode(path: &Path, bytes: &[u8], declared: Option<&str>) -> Source {
        let declared = declared.and_then(|label| Encoding::for_label(label.as_bytes()));
        let encoding = match (bytes, declared) {
            ([1..=127, 0, _, 0, ..], _) => UTF_16LE,
            ([0, 1..=127, 0, _, ..], _) => UTF_16BE,
            (_, Some(named)) if named != UTF_8 && named.is_ascii_compatible() => named,
            _ if str::from_utf8(bytes).is_ok() => UTF_8,
            _ if looks_chinese(bytes) => GB18030,
            _ => WINDOWS_1252,
        };
        Source::new(path, encoding.decode(bytes).0)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The place of the byte at `offset` in [`Source::text`].
    pub fn place(&self, offset: usize) -> Place {
        let (line, before, _) = self.split_line(offset);
        Place { file: self.path.clone(), line, column: before.chars().count() as u32 + 1 }
    }

    /// The place of the whole line at `offset`. It takes no longer on a very long line.
    pub fn line_of(&self, offset: usize) -> Place {
        Place { file: self.path.clone(), line: self.split_line(offset).0, column: 0 }
    }

    /// A diagnostic that shows the line, with a caret at `offset`.
    pub fn error(&self, offset: usize, message: impl Into<String>) -> Diagnostic {
        let (_, before, after) = self.split_line(offset);
        let visible = |c: char| if c.is_control() { ' ' } else { c };
        let skipped = before.chars().count().saturating_sub(EXCERPT_REACH);
        let before = before.chars().skip(skipped).map(visible).collect();
        let after = after.chars().take_while(|&c| c != '\n').take(EXCERPT_REACH).map(visible);
        let excerpt = Some(Box::new((before, after.collect())));
        Diagnostic { excerpt, ..Diagnostic::at(self.place(offset), message) }
    }

    /// The line's number, its text before `offset`, and all text from there on.
    fn split_line(&self, offset: usize) -> (u32, &str, &str) {
        let offset = self.text.floor_char_boundary(offset);
        let starts = self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        (line as u32, &self.text[starts[line - 1]..offset], &self.text[offset..])
    }
}

/// Common Chinese characters are pairs of high bytes, while Western accents mostly stand alone.
fn looks_chinese(bytes: &[u8]) -> bool {
    let runs = bytes.split(u8::is_ascii).filter(|run| !run.is_empty());
    let (paired, odd): (Vec<&[u8]>, Vec<&[u8]>) = runs.partition(|run| run.len() % 2 == 0);
    paired.len() > odd.len()
        && GB18030.decode_without_bom_handling_and_without_replacement(bytes).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_encodings_read_alike() {
        let read = |bytes: &[u8]| Source::decode(Path::new("f"), bytes, None).text;
        assert_eq!(read(b"\xEF\xBB\xBFa\r\nb\rc"), "a\nb\nc");
        assert_eq!(read(b"\xFF\xFEa\0b\0"), "ab");
        assert_eq!(read(b"a\0b\0"), "ab");
        assert_eq!(read(b"G\xE9rard"), "Gérard");
        assert_eq!(read(&GB18030.encode("// 水箱").0), "// 水箱");
    }

    #[test]
    fn the_caret_allows_for_wide_characters() {
        let source = Source::new("m.x", "a\n水 = ?;\n");
        let error = source.error(source.text().find('?').unwrap(), "no value");
        assert_eq!(error.to_string(), "m.x:2:5: no value\n  | 水 = ?;\n  |      ^");
    }
}
