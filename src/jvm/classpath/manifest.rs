//! Parses the main section of a jar's manifest.
//!
//! Parsing never fails: a line that is no attribute is skipped.

use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Manifest(Vec<(String, String)>);

impl Manifest {
    pub fn parse(bytes: &[u8]) -> Self {
        // A line that starts with a space continues the one before it, possibly in the middle of a character.
        let mut lines: Vec<Vec<u8>> = Vec::new();
        let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let separator = if text.contains(&b'\n') { b'\n' } else { b'\r' };
        for line in text.split(|&byte| byte == separator).map(|line| line.strip_suffix(b"\r").unwrap_or(line)) {
            match (line, lines.last_mut()) {
                ([], _) => break,
                ([b' ', rest @ ..], Some(last)) => last.extend(rest),
                _ => lines.push(line.to_vec()),
            }
        }
        let attribute = |line: &Vec<u8>| {
            String::from_utf8_lossy(line).split_once(':').map(|(key, value)| (key.to_owned(), value.trim().to_owned()))
        };
        Self(lines.iter().filter_map(attribute).collect())
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().rfind(|(name, _)| name.eq_ignore_ascii_case(key)).map(|(_, value)| value.as_str())
    }

    /// The entries of `Class-Path`, which are URLs relative to the jar's folder.
    pub fn class_path(&self, folder: &Path) -> Vec<PathBuf> {
        let urls = self.get("Class-Path").unwrap_or_default().split_ascii_whitespace();
        urls.map(|url| folder.join(unescape(url.strip_prefix("file:").unwrap_or(url)))).collect()
    }
}

fn unescape(url: &str) -> String {
    let mut parts = url.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        match part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&part.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(part.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
