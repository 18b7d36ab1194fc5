//! Parses Java properties files as `java.util.Properties.load` does, with JPF's `+=`.
//!
//! Entries come out in the order of the file, with their lines. Variables and includes are left to `config.rs`.

/// One `key = value`, with its escapes resolved.
#[derive(Debug, PartialEq, Eq)]
pub struct Entry {
    /// Where it starts, counted from 1.
    pub line: usize,
    pub key: String,
    pub operator: Operator,
    pub value: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `key = value`
    Set,
    /// `key += value`
    Append,
    /// `+key = value`
    Prepend,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("\\u must be followed by four hexadecimal digits; in a path, write / instead of \\")]
pub struct BadEscape {
    pub line: usize,
}

/// `text` has only `\n` line ends.
pub fn parse(text: &str) -> Result<Vec<Entry>, BadEscape> {
    let mut entries = Vec::new();
    let mut lines = (1..).zip(text.lines().map(str::trim));
    while let Some((line, mut part)) = lines.next() {
        if part.is_empty() || part.starts_with(['#', '!']) {
            continue;
        }
        // Unlike Java, we let spaces follow the backslash, since nobody can see them.
        let mut joined = String::new();
        while (part.len() - part.trim_end_matches('\\').len()) % 2 == 1 {
            joined.push_str(&part[..part.len() - 1]);
            part = lines.next().map_or("", |(_, next)| next);
        }
        joined.push_str(part);
        let (key, operator, value) = split(&joined);
        let [key, value] = [key, value].map(|text| unescape(text).ok_or(BadEscape { line }));
        entries.push(Entry { line, key: key?, operator, value: value? });
    }
    Ok(entries)
}

/// Splits a line at the first separator that is not escaped. Escapes stay as they are.
pub fn split(line: &str) -> (&str, Operator, &str) {
    let mut is_escaped = false;
    let end = line.find(|character: char| {
        let ends_key = !is_escaped && (matches!(character, '=' | ':') || character.is_whitespace());
        is_escaped = !is_escaped && character == '\\';
        ends_key
    });
    let (key, rest) = line.split_at(end.unwrap_or(line.len()));
    let rest = rest.trim();
    if let Some(value) = rest.strip_prefix("+=") {
        return (key, Operator::Append, value.trim());
    }
    let value = rest.strip_prefix(['=', ':']).unwrap_or(rest).trim();
    match (key.strip_suffix('+'), key.strip_prefix('+')) {
        (Some(key), _) => (key, Operator::Append, value),
        (_, Some(key)) => (key, Operator::Prepend, value),
        _ => (key, Operator::Set, value),
    }
}

fn unescape(text: &str) -> Option<String> {
    let mut units = Vec::with_capacity(text.len());
    let mut characters = text.chars();
    while let Some(mut character) = characters.next() {
        if character == '\\' {
            character = match characters.next() {
                Some('u') => {
                    let mut digits = (0..4).map(|_| characters.next()?.to_digit(16));
                    units.push(digits.try_fold(0, |unit, digit| Some(16 * unit + digit? as u16))?);
                    continue;
                }
                Some('t') => '\t',
                Some('n') => '\n',
                Some('r') => '\r',
                Some('f') => '\u{c}',
                Some(other) => other,
                None => break,
            };
        }
        units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
    }
    Some(String::from_utf16_lossy(&units))
}

#[cfg(test)]
mod tests {
    use super::Operator::{Append, Prepend, Set};
    use super::*;

    fn only(text: &str) -> (String, Operator, String) {
        let [entry] = parse(text).unwrap().try_into().unwrap();
        (entry.key, entry.operator, entry.value)
    }

    #[test]
    fn every_separator_gives_the_same_entry() {
        for text in ["a=b c", "a = b c", "\ta:b c  ", "a b c", "# note \\\n! note\n\na\t=b \\ \n   c"] {
            assert_eq!(only(text), ("a".into(), Set, "b c".into()), "{text}");
        }
    }

    #[test]
    fn plus_appends_or_prepends() {
        for text in ["a+=,b", "a += ,b", "a+ = ,b"] {
            assert_eq!(only(text), ("a".into(), Append, ",b".into()), "{text}");
        }
        assert_eq!(only("+a=b,"), ("a".into(), Prepend, "b,".into()));
    }

    #[test]
    fn escapes_are_those_of_java() {
        assert_eq!(only(r"a\=b\ c = \u00e9\ud83c\udfb2\t\\"), ("a=b c".into(), Set, "é🎲\t\\".into()));
        assert_eq!(parse("a=b\nc=\\\n d\npath=C:\\users"), Err(BadEscape { line: 4 }));
    }
}
