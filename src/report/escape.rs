//! Escapes text from the checked program or from a file, for terminals, JSON, HTML and XML.
//!
//! Escaped text cannot move the cursor, reorder a line or open a tag.

use std::fmt::Write;
use std::io;

use serde::Serialize;

/// Characters that a terminal or an editor acts on instead of showing: controls, and those that reorder or break lines.
pub fn is_active(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        || matches!(character, '\u{fffe}' | '\u{ffff}')
}

fn push_visible(out: &mut String, character: char) {
    match character {
        '\n' => out.push_str("\\n"),
        '\r' => out.push_str("\\r"),
        '\t' => out.push_str("\\t"),
        _ if is_active(character) => _ = write!(out, "\\u{:04x}", u32::from(character)),
        _ => out.push(character),
    }
}

/// One line for a terminal: active characters are spelt as in Java source.
pub fn line(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    text.chars().for_each(|character| push_visible(&mut out, character));
    out
}

/// Like [`line`], but keeps line breaks and tabs.
pub fn lines(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.replace("\r\n", "\n").chars() {
        match character {
            '\n' | '\t' => out.push(character),
            _ => push_visible(&mut out, character),
        }
    }
    out
}

/// Indented JSON whose strings hold no active character. JSON itself has only those below space escaped.
pub fn write_json(out: impl io::Write, value: &impl Serialize) -> io::Result<()> {
    super::json::write(InertJson(out), value)
}

pub fn json(value: &impl Serialize) -> String {
    let mut json = Vec::new();
    // Serialising fails only for maps whose keys are not strings, and no report has one.
    _ = write_json(&mut json, value);
    String::from_utf8(json).unwrap_or_default()
}

/// Takes JSON in pieces that are whole characters, as `serde_json` writes it.
struct InertJson<W>(W);

impl<W: io::Write> io::Write for InertJson<W> {
    fn write(&mut self, piece: &[u8]) -> io::Result<usize> {
        // Anything beyond printable ASCII and line breaks is inside a string, where Java's escapes are JSON's too.
        if piece.iter().all(|&byte| byte < 0x7F) {
            self.0.write_all(piece)?;
        } else {
            self.0.write_all(lines(str::from_utf8(piece).map_err(io::Error::other)?).as_bytes())?;
        }
        Ok(piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Character data or an attribute value in HTML or XML.
pub fn markup(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in lines(text).chars() {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\'' => out.push_str("&#39;"),
            _ => out.push(character),
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_holds_no_active_character() {
        assert_eq!(line("a\u{1b}[2J\nb\u{9b}\u{202e}é"), "a\\u001b[2J\\nb\\u009b\\u202eé");
    }

    #[test]
    fn json_holds_no_active_character_and_means_the_same() {
        let value = ["\\\u{7f}\u{9b}\t\n", "é\u{202e}\u{2066}"];
        assert_eq!(json(&value), "[\n  \"\\\\\\u007f\\u009b\\t\\n\",\n  \"é\\u202e\\u2066\"\n]");
        assert_eq!(serde_json::from_str::<[String; 2]>(&json(&value)).unwrap(), value);
    }

    #[test]
    fn markup_is_inert_and_valid_in_xml() {
        assert_eq!(markup("<a b='\"'>&\0\u{ffff}\n"), "&lt;a b=&#39;&quot;&#39;&gt;&amp;\\u0000\\uffff\n");
    }
}
