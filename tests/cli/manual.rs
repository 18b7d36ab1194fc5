//! The commands that the README and the docs show give the output that stands under them, and their links lead somewhere.
//!
//! In a `console` block, the lines under `$ command` are an excerpt of its output, which may start and end at any line.
//! Each shown line must equal a whole printed line, and consecutive lines must be consecutive, blank ones included.
//! A line of only `...` stands for any number of lines. Within a line, `...` stands for any text, such as a time or a
//! size that varies. The single character `…`, which the binary prints after the digits of a number, is literal.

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

/// Each command in the code blocks of this language, with the output that is shown under it.
fn examples<'a>(text: &'a str, language: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
    let examples = blocks(text, language).flat_map(|block| block.split("\n$ ").skip(1));
    examples.map(|example| example.split_once('\n').unwrap_or((example, "")))
}

fn shell(line: &str, folder: &Path) -> Run {
    let binary = command();
    let line = line.replace("cargo run --release --quiet --", "surely");
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!("surely() {{ \"$0\" \"$@\"; }}; {line} 2>&1")).arg(binary.get_program());
    shell.envs(binary.get_envs().filter_map(|(key, value)| Some((key, value?)))).env("NO_COLOR", "1");
    Run::of(shell.current_dir(folder))
}

const ELISION: &str = "...";

/// Whether `printed` is the line `shown`, with any text in place of each elision.
fn is_line(shown: &str, printed: &str) -> bool {
    let Some((head, tail)) = shown.split_once(ELISION) else { return shown == printed };
    let Some(rest) = printed.strip_prefix(head) else { return false };
    (0..=rest.len()).filter_map(|skipped| rest.get(skipped..)).any(|rest| is_line(tail, rest))
}

/// The first run of consecutive `shown` lines that `printed` does not have after the runs before it.
fn first_missing(shown: &str, printed: &str) -> Option<String> {
    let [shown, printed] = [shown, printed].map(|text| text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>());
    let mut rest = &printed[..];
    for run in shown.split(|line| line.trim() == ELISION).filter(|run| !run.is_empty()) {
        let is_run = |lines: &[&str]| run.iter().zip(lines).all(|(shown, printed)| is_line(shown, printed));
        let Some(start) = rest.windows(run.len()).position(is_run) else { return Some(run.join("\n")) };
        rest = &rest[start + run.len()..];
    }
    None
}

#[test]
fn an_excerpt_must_mark_what_it_leaves_out() {
    let printed = "PASS  one\n\nFAIL  two\n  probability 0.14…\n1 failed (0.25 s)\n";
    for shown in [printed, "FAIL  two", "PASS  one\n...\n1 failed (... s)", "FAIL ...\n  probability 0.14…"] {
        assert_eq!(first_missing(shown, printed), None, "{shown}");
    }
    let wrong =
        ["FAIL", "PASS  one\nFAIL  two", "FAIL  two\n...\nPASS  one", "1 failed (... ms)", "  probability 0.1…"];
    for shown in wrong {
        assert!(first_missing(shown, printed).is_some(), "{shown}");
    }
}

#[test]
fn every_shown_command_prints_what_is_shown() {
    let (mut commands, mut faults) = (0, Vec::new());
    for page in pages() {
        let scratch = Scratch::new();
        std::os::unix::fs::symlink(root().join("jvm-fixtures"), scratch.path("jvm-fixtures")).unwrap();
        let text = fs::read_to_string(&page).unwrap();
        for (line, shown) in examples(&text, "console") {
            let run = shell(line, &scratch.dir());
            assert!(matches!(run.code, Some(0 | 1 | 3)) || shown.starts_with("error"), "{line}\n{}", run.stdout);
            if let Some(missing) = first_missing(shown, &run.stdout) {
                faults.push(format!("{}: `{line}` lacks\n{missing}\nin\n{}", page.display(), run.stdout));
            }
            commands += 1;
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(commands >= 10);
}

/// A `shell-session` block is like a `console` block, in a folder with `DiceTest.java` and with JUnit in `lib`.
#[test]
#[ignore = "needs JUnit"]
fn the_readme_catches_a_flaky_junit_test() {
    let scratch = Scratch::new();
    scratch.write("DiceTest.java", fs::read(root().join("jvm-fixtures/junit/DiceTest.java")).unwrap());
    for jar in std::env::split_paths(&crate::junit::junit()) {
        scratch.write(&format!("lib/{}", jar.file_name().unwrap().display()), fs::read(&jar).unwrap());
    }
    let readme = fs::read_to_string(root().join("README.md")).unwrap();
    let (line, shown) = examples(&readme, "shell-session").next().unwrap();
    let run = shell(&format!("{line} --time 300s"), &scratch.dir()).exits(1);
    assert_eq!(first_missing(shown, &run.stdout), None, "{}", run.stdout);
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

/// The path of every file and folder below `folder`. A folder's ends with `/`.
fn paths_below(folder: &Path) -> Vec<String> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let with_contents = |path: PathBuf| match path.is_dir() {
        true => [vec![format!("{}/", path.display())], paths_below(&path)].concat(),
        false => vec![path.display().to_string()],
    };
    paths.flat_map(with_contents).collect()
}

/// A page may give only the end of a path, such as `interp/execute.rs`.
#[test]
fn every_source_file_that_a_page_names_exists() {
    let mut paths = ["src", "tests", "scripts", ".ci"].map(|folder| paths_below(&root().join(folder))).concat();
    paths.extend(["/src/", "/build.rs"].map(String::from));
    let mut names = 0;
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let words = text.split(|character: char| !character.is_alphanumeric() && !"_-./".contains(character));
        for word in words.map(|word| word.trim_end_matches('.').trim_start_matches("../")) {
            let is_file = [".rs", ".py", ".sh"].iter().any(|end| word.ends_with(end) && !word.starts_with(end));
            if is_file || (word.starts_with("src/") && word.ends_with('/') && !word.contains("java")) {
                let end = format!("/{}", word.trim_start_matches('/'));
                assert!(paths.iter().any(|path| path.ends_with(&end)), "{} names {word}", page.display());
                names += 1;
            }
        }
    }
    assert!(names >= 10);
}
