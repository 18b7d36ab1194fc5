//! Rewrites a Java source that `javac` would refuse only for the way in which it was saved.
//!
//! The copy has the same tokens on the same lines as the original.

use std::fmt::Write;
use std::path::Path;

use crate::support::text::{self, Comments};

/// The text in ASCII with Unicode escapes, if the file is in UTF-16, starts with a byte order mark, or is UTF-8 but for
/// some bytes in its comments. Without a mark, a file in another `encoding` is left to `javac`.
pub fn of(file: &Path, encoding: &str) -> Option<String> {
    let mut bytes = text::read_bytes(file, text::SIZE_LIMIT).ok()?;
    let is_wide = matches!(bytes[..], [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, ..] | [_, 0, ..]);
    let is_marked = is_wide || bytes.starts_with("\u{FEFF}".as_bytes());
    let is_utf_8 = ["UTF-8", "UTF8"].iter().any(|name| name.eq_ignore_ascii_case(encoding));
    if !is_wide && (is_marked || is_utf_8) && str::from_utf8(&bytes).is_err() {
        blank_comments(&mut bytes);
    } else if !is_marked {
        return None;
    }
    let mut ascii = String::new();
    for unit in text::decode(bytes, Comments::None).ok()?.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte) if byte.is_ascii() => ascii.push(byte.into()),
            _ => write!(ascii, "\\u{unit:04x}").ok()?,
        }
    }
    Some(ascii)
}

/// Puts `?` for each byte of a comment that is not ASCII.
fn blank_comments(bytes: &mut [u8]) {
    let (positions, letters): (Vec<usize>, Vec<u8>) = letters(bytes).unzip();
    let mut at = 0;
    while at < letters.len() {
        let rest = &letters[at..];
        let (length, is_comment) = match rest {
            [b'/', b'/', ..] => (length_up_to(rest, 2, b"\n", false), true),
            [b'/', b'*', ..] => (length_up_to(rest, 2, b"*/", false), true),
            [b'"', b'"', b'"', ..] => (length_up_to(rest, 3, br#"""""#, true), false),
            [b'"' | b'\'', ..] => (length_up_to(rest, 1, &rest[..1], true), false),
            _ => (1, false),
        };
        for index in (at..at + length).filter(|&index| is_comment && !letters[index].is_ascii()) {
            bytes[positions[index]] = b'?';
        }
        at += length;
    }
}

/// The bytes and their positions, with Unicode escapes translated (JLS 3.3) and `\n` for `\r`. An escape for a letter
/// outside ASCII gives `?`.
fn letters(bytes: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    let (mut at, mut after_backslash) = (0, false);
    std::iter::from_fn(move || {
        let (start, byte) = (at, *bytes.get(at)?);
        let escape = if byte == b'\\' && !after_backslash { unicode_escape(&bytes[at + 1..]) } else { None };
        after_backslash = byte == b'\\' && !after_backslash && escape.is_none();
        let (letter, length) = escape.unwrap_or((byte, 0));
        at += 1 + length;
        Some((start, if letter == b'\r' { b'\n' } else { letter }))
    })
}

/// The letter and the length of an escape such as `u0041`.
fn unicode_escape(bytes: &[u8]) -> Option<(u8, usize)> {
    let markers = Some(bytes.iter().take_while(|&&byte| byte == b'u').count()).filter(|&markers| markers > 0)?;
    let unit = u16::from_str_radix(str::from_utf8(bytes.get(markers..markers + 4)?).ok()?, 16).ok()?;
    Some((u8::try_from(unit).ok().filter(u8::is_ascii).unwrap_or(b'?'), markers + 4))
}

/// The length of a comment or a literal whose contents begin at `start`, with its `end`.
fn length_up_to(letters: &[u8], start: usize, end: &[u8], has_escapes: bool) -> usize {
    let mut at = start;
    while at < letters.len() && !letters[at..].starts_with(end) {
        at += if has_escapes && letters[at] == b'\\' { 2 } else { 1 };
    }
    letters.len().min(at + end.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_comments_are_blanked() {
        // `C` stands for a legacy byte in a comment, and `K` for one in code.
        let cases = [
            "// C\nK /* C\n C */ K /*/ C **/ K // C\rK",
            r#""// K \" /* K" // C " C"#,
            r#"'"' // C"#,
            r#"'\'' "\\" /* C"#,
            "\"\"\"\n \" // K \\\"\"\" /* K \"\"\" // C",
            r#"\u0022 // K \uu0022 // C \\u000a C \u000a K /\u002a C \u002a/ K"#,
        ];
        for case in cases {
            let with = |in_comment| {
                case.bytes().map(move |byte| {
                    if byte == b'C' {
                        in_comment
                    } else if byte == b'K' {
                        0xE9
                    } else {
                        byte
                    }
                })
            };
            let mut bytes: Vec<u8> = with(0xE9).collect();
            blank_comments(&mut bytes);
            assert_eq!(bytes, Vec::from_iter(with(b'?')), "{case}");
        }
    }
}
