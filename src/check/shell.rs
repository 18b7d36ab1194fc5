//! Writes a command for a POSIX shell.
//!
//! The shell gets back each word byte for byte, and the command is one line that holds no character which a report would
//! have to escape.

use std::ffi::OsStr;
use std::fmt::Write;

use crate::report::escape::is_active;

/// A line break, as the last of the shell's default separators. `$(…)` drops one at the end, and dash has no `$'\n'`.
const LINE_BREAK: &str = r#""${IFS#??}""#;

pub fn command(words: &[impl AsRef<OsStr>]) -> String {
    words.iter().map(|word| quoted(word.as_ref())).collect::<Vec<_>>().join(" ")
}

fn quoted(word: &OsStr) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || "_-+=.,:/@#".contains(character);
    match word.to_str().filter(|word| !word.contains(is_active)) {
        Some(word) if !word.is_empty() && !word.starts_with(['#', '=']) && word.chars().all(is_plain) => {
            word.to_owned()
        }
        Some(word) => format!("'{}'", word.replace('\'', r"'\''")),
        None => printed(word.as_encoded_bytes()),
    }
}

/// A word that cannot be shown as it is, as the output of `printf`.
fn printed(word: &[u8]) -> String {
    let breaks = word.iter().rev().take_while(|&&byte| byte == b'\n').count();
    let mut format = String::new();
    for (index, &byte) in word[..word.len() - breaks].iter().enumerate() {
        // `printf` would take a first `-` for an option, and some shells expand `!` even between these quotes.
        let is_special = b"%\\'!".contains(&byte) || (index, byte) == (0, b'-');
        match byte {
            b'\t' => format.push_str(r"\t"),
            b'\n' => format.push_str(r"\n"),
            b' '..=b'~' if !is_special => format.push(byte.into()),
            _ => _ = write!(format, r"\{byte:03o}"),
        }
    }
    format!(r#""$(printf '{format}')"{}"#, LINE_BREAK.repeat(breaks))
}

#[cfg(test)]
mod tests {
    use std::os::unix::ffi::OsStrExt;
    use std::process::Command;

    use super::*;
    use crate::report::escape;

    #[test]
    fn a_shell_reads_back_every_word() {
        let odd =
            ["", "a  b", "it's", "#x", "~", "a\tb", "-\t1", "\n", "a\nb\n\n", "%s\\n'!\"$x`\r", "é\u{9b}\u{202e}7"];
        let mut words: Vec<Vec<u8>> = odd.map(Vec::from).into();
        words.extend((1..=u8::MAX).map(|byte| vec![byte, b'1', byte]));
        let line = command(&words.iter().map(|word| OsStr::from_bytes(word)).collect::<Vec<_>>());
        assert_eq!(escape::line(&line), line);
        let output = Command::new("sh").args(["-c", &format!(r"printf '%s\0' {line}")]).output().unwrap();
        assert_eq!(output.stdout, [words.join(&0), vec![0]].concat());
    }
}
