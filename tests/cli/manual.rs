//! The commands that the README and the docs show give the output that stands under them, and their links lead somewhere.
//!
//! In a `console` block, each line under `$ command` must begin some line of the output, in that order.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Run, Scratch, command, root};

fn pages() -> Vec<PathBuf> {
    let docs = root().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    docs.chain([root().join("README.md")]).filter(|page| page.extension().is_some_and(|end| end == "md")).collect()
}

/// The contents of each code block in this language.
fn blocks<'a>(text: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    text.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language))
}

fn shell(line: &str, folder: &Path) -> Run {
    let binary = command();
    let line = line.replace("cargo run --release --quiet --", "surely");
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!("surely() {{ \"$0\" \"$@\"; }}; {line} 2>&1")).arg(binary.get_program());
    shell.envs(binary.get_envs().filter_map(|(key, value)| Some((key, value?)))).env("NO_COLOR", "1");
    Run::of(shell.current_dir(folder))
}

#[test]
fn every_shown_command_prints_what_is_shown() {
    let mut commands = 0;
    for page in pages() {
        let scratch = Scratch::new();
        std::os::unix::fs::symlink(root().join("jvm-fixtures"), scratch.path("jvm-fixtures")).unwrap();
        let text = fs::read_to_string(&page).unwrap();
        for example in blocks(&text, "console").flat_map(|block| block.split("\n$ ").skip(1)) {
            let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
            let run = shell(line, &scratch.dir());
            assert!(matches!(run.code, Some(0 | 1 | 3)) || shown.starts_with("error"), "{line}\n{}", run.stdout);
            let mut printed = run.stdout.lines();
            for wanted in shown.lines().filter(|wanted| !wanted.is_empty()) {
                let is_printed = printed.any(|printed| printed.starts_with(wanted));
                assert!(is_printed, "{}: `{line}` lacks\n{wanted}\nin\n{}", page.display(), run.stdout);
            }
            commands += 1;
        }
    }
    assert!(commands >= 10);
}

#[test]
fn the_tutorial_quotes_its_programs() {
    let files = root().join("jvm-fixtures/tutorial").read_dir().unwrap();
    let sources: String = files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    let tutorial = fs::read_to_string(root().join("docs/tutorial.md")).unwrap();
    let quoted: Vec<_> = blocks(&tutorial, "java").flat_map(str::lines).collect();
    assert!(!quoted.is_empty());
    quoted.into_iter().for_each(|line| assert!(sources.contains(line.trim()), "{line}"));
}

#[test]
fn every_link_leads_to_a_file_and_the_readme_lists_every_page() {
    let readme = fs::read_to_string(root().join("README.md")).unwrap();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)).collect();
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            let is_there = link.is_empty() || link.contains("://") || page.with_file_name(link).exists();
            assert!(is_there, "{} links to {link}", page.display());
        }
        let name = page.strip_prefix(root()).unwrap().to_str().unwrap();
        assert!(name == "README.md" || readme.contains(&format!("({name})")), "the README does not list {name}");
    }
}
