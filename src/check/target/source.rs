//! Finds what must be known of a Java source file before it is compiled: its package, and so the root of its source
//! tree.
//!
//! Only the package declaration is parsed. Every syntax error is left for `javac` to report.

use std::fs;
use std::path::{Path, PathBuf};

use crate::check::Error;
use crate::support::text;

pub struct Source {
    /// As the user named it.
    pub shown: PathBuf,
    /// Absolute.
    pub file: PathBuf,
    /// The names between the dots.
    pub package: Vec<String>,
    /// Where the sources that it refers to are looked for.
    pub root: PathBuf,
}

impl Source {
    pub fn open(shown: &Path) -> Result<Self, Error> {
        let package = package_of(&read_leniently(shown)?);
        let folder = super::folder_of(shown)?;
        let file = folder.join(shown.file_name().unwrap_or_default());
        let root = package_root(&folder, &package).unwrap_or(&folder).to_owned();
        Ok(Self { shown: shown.to_owned(), file, package, root })
    }
}

/// The folder from which `package` leads to `folder`, if there is one.
pub fn package_root<'a>(folder: &'a Path, package: &[impl AsRef<str>]) -> Option<&'a Path> {
    package.iter().rev().try_fold(folder, |folder, name| folder.parent().filter(|_| folder.ends_with(name.as_ref())))
}

/// The text of a source file in any encoding. Letters that are not Unicode are replaced.
pub fn read_leniently(file: &Path) -> Result<String, Error> {
    text::read_bytes(file, text::SIZE_LIMIT).map(text::decode_leniently).map_err(Error::new)
}

/// The Java sources directly in `folder`, sorted.
pub fn sources_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut sources: Vec<_> =
        entries.filter(|path| path.extension().is_some_and(|extension| extension == "java")).collect();
    sources.sort();
    sources
}

/// Empty for the unnamed package, and for a declaration that `javac` will refuse.
fn package_of(text: &str) -> Vec<String> {
    let is_in_name = |character: char| character.is_alphanumeric() || matches!(character, '_' | '$');
    let mut words = Vec::new();
    let mut rest = skip_blanks(text);
    loop {
        let (word, after) = rest.split_at(rest.find(|character| !is_in_name(character)).unwrap_or(rest.len()));
        if word.is_empty() || (words.is_empty() && word != "package") {
            return Vec::new();
        }
        words.push(word.to_owned());
        rest = skip_blanks(after);
        if rest.starts_with(';') {
            return words.split_off(1);
        }
        rest = skip_blanks(rest.strip_prefix('.').unwrap_or(rest));
    }
}

/// Skips white space and comments.
fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let end = match text.get(..2) {
            Some("//") => "\n",
            Some("/*") => "*/",
            _ => return text,
        };
        text = text[2..].split_once(end).map_or("", |(_, rest)| rest);
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::support::scanner::mutated;

    #[test]
    fn the_package_is_found_among_comments() {
        assert_eq!(package_of("/* package no; */ // package no;\n package größe . /**/ b_2 ;"), ["größe", "b_2"]);
        for unnamed in ["", "import a.b; class A {}", "/*/ package a;", "package a", "packaged a;", "package ;"] {
            assert!(package_of(unnamed).is_empty(), "{unnamed}");
        }
    }

    #[test]
    fn a_mutated_declaration_gives_names_that_stand_in_it() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(3);
        for _ in 0..5_000 {
            let text = mutated(&mutated("/* é */ // b\npackage größe./**/b; class A {}", &mut random), &mut random);
            assert!(package_of(&text).iter().all(|name| text.contains(name) && !name.contains(['.', '/'])), "{text}");
        }
    }

    #[test]
    fn the_root_is_above_the_package() {
        assert_eq!(package_root(Path::new("/src/a/b"), &["a", "b"]), Some(Path::new("/src")));
        assert_eq!(package_root(Path::new("/src/c/b"), &["a", "b"]), None);
    }
}
