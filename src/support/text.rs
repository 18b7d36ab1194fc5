//! Decodes text files as people save them: UTF-8 or UTF-16, with or without a byte order mark, with any line ends.
//!
//! The result has no byte order mark and only `\n` line ends, and keeps the file's line numbers.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use super::cancel;

/// The largest file that [`read`] accepts.
pub const SIZE_LIMIT: u64 = 64 << 20;

/// The longest line that [`for_each_line`] accepts, in bytes.
const LINE_LIMIT: usize = 8 << 20;

#[derive(Debug, thiserror::Error)]
pub enum TextError {
    #[error("cannot read {}: {cause}; check the path and its permissions", path.display())]
    Unreadable { path: PathBuf, cause: io::Error },
    #[error("cannot decompress {}: {cause}; check that it was copied whole", path.display())]
    Damaged { path: PathBuf, cause: io::Error },
    #[error("{} is larger than the limit of {} MiB for this kind of file; check that it is the right one", path.display(), limit >> 20)]
    TooLarge { path: PathBuf, limit: u64 },
    #[error("{}:{}: this is not UTF-8 or UTF-16 text; save the file as UTF-8", path.display(), cause.line)]
    Encoding { path: PathBuf, cause: NotText },
    #[error("{}:{line}: this line is longer than the limit of {} MiB; check that the file is the right one", path.display(), LINE_LIMIT >> 20)]
    LongLine { path: PathBuf, line: usize },
}

/// Bytes that are not text in a known encoding.
#[derive(Debug, PartialEq, Eq)]
pub struct NotText {
    /// Counted from 1.
    pub line: usize,
}

/// Where a format has comments. A byte that is not UTF-8 is no fault there, and is read as ISO 8859-1.
#[derive(Clone, Copy)]
pub enum Comments {
    None,
    /// From a `#` that is not between double quotes to the end of the line.
    AfterHash,
    /// The lines that start with one of these signs.
    Lines(&'static [&'static str]),
}

impl Comments {
    fn is_open_after(self, start_of_line: &str) -> bool {
        match self {
            Self::None => false,
            Self::AfterHash => start_of_line.split('"').step_by(2).any(|unquoted| unquoted.contains('#')),
            Self::Lines(signs) => {
                let line = start_of_line.trim_start_matches('\u{FEFF}').trim_start();
                signs.iter().any(|sign| line.starts_with(sign))
            }
        }
    }

    /// Decodes UTF-8 that has other bytes in its comments.
    fn decode_around(self, bytes: &[u8]) -> Result<String, NotText> {
        let mut text = String::with_capacity(bytes.len());
        for line in bytes.split_inclusive(|byte| b"\n\r".contains(byte)) {
            for (index, chunk) in line.utf8_chunks().enumerate() {
                text.push_str(chunk.valid());
                if index == 0 && !chunk.invalid().is_empty() && !self.is_open_after(chunk.valid()) {
                    return Err(after(with_unix_line_ends(text).as_bytes()));
                }
                text.extend(chunk.invalid().iter().copied().map(char::from));
            }
        }
        Ok(text)
    }
}

/// Reads a text file of at most [`SIZE_LIMIT`] bytes.
pub fn read(path: &Path, comments: Comments) -> Result<String, TextError> {
    decode(read_bytes(path, SIZE_LIMIT)?, comments).map_err(|cause| TextError::Encoding { path: path.into(), cause })
}

/// Reads a file without decoding it, for formats that have a legacy encoding to fall back on.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, TextError> {
    let unreadable = |cause| TextError::Unreadable { path: path.into(), cause };
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    let mut bytes = Vec::new();
    if size <= limit {
        bytes.reserve_exact(size as usize);
        // A pipe or a device has no size to check beforehand.
        file.take(limit.saturating_add(1)).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if size.max(bytes.len() as u64) > limit {
        return Err(TextError::TooLarge { path: path.into(), limit });
    }
    Ok(bytes)
}

/// Gives each line and its number to `visit`, holding only a small part of the file at a time. The file may be
/// compressed with gzip.
pub fn for_each_line<E: From<TextError>>(
    path: &Path,
    comments: Comments,
    mut visit: impl FnMut(usize, &str) -> Result<(), E>,
) -> Result<(), E> {
    const BLOCK: u64 = 1 << 18;
    let unreadable = |cause| TextError::Unreadable { path: path.into(), cause };
    let mut file = BufReader::new(File::open(path).map_err(unreadable)?);
    let is_compressed = file.fill_buf().map_err(unreadable)?.starts_with(&[0x1F, 0x8B]);
    let mut file: Box<dyn Read> =
        if is_compressed { Box::new(flate2::bufread::MultiGzDecoder::new(file)) } else { Box::new(file) };
    let unreadable =
        |cause| if is_compressed { TextError::Damaged { path: path.into(), cause } } else { unreadable(cause) };
    let (mut pending, mut encoding, mut lines) = (Vec::new(), None, 0);
    loop {
        let is_last = ((&mut file).take(BLOCK).read_to_end(&mut pending).map_err(unreadable)? as u64) < BLOCK;
        let encoding = *encoding.get_or_insert_with(|| Encoding::of(&pending));
        let rest = pending.split_off(if is_last { pending.len() } else { encoding.whole_lines(&pending) });
        let text = encoding.decode(std::mem::replace(&mut pending, rest), comments).map_err(|NotText { line }| {
            TextError::Encoding { path: path.into(), cause: NotText { line: lines + line } }
        })?;
        for line in text.lines() {
            lines += 1;
            cancel::point(100 + 4 * line.len());
            visit(lines, line)?;
        }
        if is_last {
            return Ok(());
        } else if pending.len() > LINE_LIMIT {
            return Err(TextError::LongLine { path: path.into(), line: lines + 1 }.into());
        }
    }
}

pub fn decode(bytes: Vec<u8>, comments: Comments) -> Result<String, NotText> {
    Encoding::of(&bytes).decode(bytes, comments)
}

/// Decodes a file in any encoding, for a reader that needs only what is ASCII. Letters that are not Unicode are replaced.
pub fn decode_leniently(bytes: Vec<u8>) -> String {
    let lossy = String::from_utf8_lossy(&bytes).into_owned();
    decode(bytes, Comments::None).or_else(|_| decode(lossy.clone().into_bytes(), Comments::None)).unwrap_or(lossy)
}

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

impl Encoding {
    fn of(start: &[u8]) -> Self {
        // Without a mark, UTF-16 shows by the zero half of the first character, which is ASCII in all our formats.
        match start {
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => Self::Utf16(u16::from_le_bytes),
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => Self::Utf16(u16::from_be_bytes),
            _ => Self::Utf8,
        }
    }

    fn decode(self, bytes: Vec<u8>, comments: Comments) -> Result<String, NotText> {
        let mut text = match self {
            Self::Utf16(unit) => decode_utf16(&bytes, unit)?,
            Self::Utf8 => String::from_utf8(bytes).or_else(|error| comments.decode_around(error.as_bytes()))?,
        };
        if let Some(zero) = text.find('\0') {
            return Err(after(&text.as_bytes()[..zero]));
        }
        text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
        Ok(if text.contains('\r') { with_unix_line_ends(text) } else { text })
    }

    /// How many of these bytes make up whole lines. A final `\r` does not end one yet, since `\n` may follow.
    fn whole_lines(self, bytes: &[u8]) -> usize {
        fn count(units: impl DoubleEndedIterator<Item = u16> + ExactSizeIterator) -> usize {
            let total = units.len();
            let ends_line = |&(at, unit): &(usize, u16)| unit == 0x0A || (unit == 0x0D && at + 1 < total);
            units.enumerate().rfind(ends_line).map_or(0, |(at, _)| at + 1)
        }
        match self {
            Self::Utf8 => count(bytes.iter().map(|&byte| byte.into())),
            Self::Utf16(unit) => 2 * count(bytes.as_chunks().0.iter().copied().map(unit)),
        }
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, NotText> {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(character.map_err(|_| after(text.as_bytes()))?);
    }
    if odd.is_empty() { Ok(text) } else { Err(after(text.as_bytes())) }
}

/// Works in place, since chains can be large.
fn with_unix_line_ends(text: String) -> String {
    let mut bytes = text.into_bytes();
    let mut after_return = false;
    bytes.retain_mut(|byte| {
        let completes_pair = after_return && *byte == b'\n';
        after_return = *byte == b'\r';
        if after_return {
            *byte = b'\n';
        }
        !completes_pair
    });
    // Only ASCII bytes changed, so the text is still valid.
    String::from_utf8(bytes).unwrap_or_default()
}

fn after(valid: &[u8]) -> NotText {
    NotText { line: 1 + valid.iter().filter(|&&byte| byte == b'\n').count() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let plain = "0 größe 𝄞\n\n1\n";
        for line_end in ["\n", "\r\n", "\r"] {
            for mark in ["", "\u{FEFF}"] {
                let saved = format!("{mark}{}", plain.replace('\n', line_end));
                let little = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
                let big = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
                for bytes in [little, big, saved.into_bytes()] {
                    assert_eq!(decode(bytes, Comments::None).as_deref(), Ok(plain));
                }
            }
        }
    }

    #[test]
    fn lines_are_whole_wherever_a_block_ends() {
        let file = tempfile::NamedTempFile::new().unwrap();
        for (indent, line_end) in (0..7).flat_map(|indent| [(indent, "\r\n"), (indent, "\r")]) {
            let saved = " ".repeat(indent) + &format!("a𝄞{line_end}").repeat(50_000);
            for bytes in [saved.encode_utf16().flat_map(u16::to_le_bytes).collect(), saved.into_bytes()] {
                std::fs::write(file.path(), bytes).unwrap();
                let mut last = 0;
                let visit = |number, line: &str| {
                    assert_eq!((number, line.trim_start()), (last + 1, "a𝄞"));
                    last = number;
                    Ok::<_, TextError>(())
                };
                for_each_line(file.path(), Comments::None, visit).unwrap();
                assert_eq!(last, 50_000);
            }
        }
    }

    #[test]
    fn a_legacy_byte_is_a_fault_only_outside_comments() {
        let (hash, lines) = (Comments::AfterHash, Comments::Lines(&["//"]));
        assert_eq!(decode(b"\xC3\xA9 \"a\" # gr\xF6\xDFe\r\nb".into(), hash).unwrap(), "é \"a\" # größe\nb");
        assert_eq!(decode(b"\xEF\xBB\xBF //\xE9\r\xC3\xA9".into(), lines).unwrap(), " //é\né");
        for (bytes, comments) in [(&b"#\xE9\r\xE9 #"[..], hash), (b"#\r\n\"#\xE9\"", hash), (b"//\na // \xE9", lines)] {
            assert_eq!(decode(bytes.into(), comments), Err(NotText { line: 2 }));
        }
    }

    #[test]
    fn other_bytes_are_refused_with_their_line() {
        let decode = |bytes| decode(bytes, Comments::None);
        assert_eq!(decode(b"one\ntwo\ngr\xF6\xDFe".into()), Err(NotText { line: 3 }));
        assert_eq!(decode(b"one\n\0\0".into()), Err(NotText { line: 2 }));
        assert_eq!(decode(b"\xFF\xFEa\0\n\0b".into()), Err(NotText { line: 2 }));
        assert_eq!(decode(b"\xFF\xFE\x00\xD8a\0".into()), Err(NotText { line: 1 }));
    }

    #[test]
    fn a_file_past_the_limit_is_refused() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), "12345").unwrap();
        assert_eq!(read_bytes(file.path(), 5).unwrap(), b"12345");
        assert!(matches!(read_bytes(file.path(), 4), Err(TextError::TooLarge { .. })));
    }
}
