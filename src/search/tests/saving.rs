//! Saving, opening and resuming.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::*;
use crate::search::explore::SearchError;
use crate::search::{StopReason, compatibility, open};

const ANY_MEMORY: usize = 1 << 40;

fn place() -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("search.pts");
    (folder, path)
}

fn saving(path: &Path, options: Options) -> Options {
    Options { storage: Storage { save: Some(path.into()), ..options.storage }, ..options }
}

fn resuming(path: &Path, options: Options) -> Options {
    Options { storage: Storage { resume: Some(path.into()), ..options.storage }, ..options }
}

fn refusal(options: &Options) -> String {
    match explore(&&Toy::balls(9, 5), options, &AtomicBool::new(false), &mut Unobserved) {
        Err(SearchError::File(error)) => error.to_string(),
        _ => panic!("the file was not refused"),
    }
}

/// Changes the values of a file that has one frame of them, and mends its checksums.
fn edit(path: &Path, change: impl FnOnce(&mut [u8])) {
    let mut bytes = fs::read(path).unwrap();
    let end = bytes.len() - 16;
    change(&mut bytes[32..end]);
    let checksum = xxh3_64_with_seed(&bytes[32..end], 0);
    bytes[24..32].copy_from_slice(&checksum.to_le_bytes());
    bytes[end + 8..].copy_from_slice(&xxh3_64_with_seed(&[], checksum).to_le_bytes());
    fs::write(path, bytes).unwrap();
}

#[test]
fn a_search_in_instalments_gives_the_chain_of_one_go() {
    let (_folder, path) = place();
    let toy = || Toy { shares: true, ..Toy::balls(9, 5) };
    let whole = canonical(&run(&toy(), &options()).pts);
    for (strategy, matching) in STRATEGIES.into_iter().zip([Matching::Fingerprint, Matching::Exact].into_iter().cycle())
    {
        let instalment = |states| saving(&path, Options { strategy, matching, ..up_to(states) });
        let first = toy();
        first.journal.lock().unwrap().push(b"entry".into());
        let part = run(&first, &instalment(200));
        let saved = open(&path, ANY_MEMORY).unwrap();
        assert!(canonical(&saved.pts) == canonical(&part.pts));
        assert_eq!((saved.stopped_by, saved.matching), (StopReason::States, matching));

        run(&toy(), &resuming(&path, instalment(700)));
        let last = toy();
        assert!(canonical(&run(&last, &resuming(&path, instalment(5000))).pts) == whole, "{strategy:?}");
        assert_eq!(*last.journal.lock().unwrap(), [b"entry"]);
        assert!(last.steps.into_inner() < 1287 * 5, "the saved work was done again");
    }
}

#[test]
fn another_build_continues_by_replay() {
    let (_folder, path) = place();
    run(&Toy::walk(3, 10), &saving(&path, up_to(6)));
    edit(&path, |values| values[compatibility::build().len() - 1] ^= 1);
    // This build packs a place as the one after it, so the saved fingerprints and snapshots would mislead it.
    let step = |place: &mut Vec<u32>, outcome: usize| {
        place[0] = place[0] + 2 * outcome as u32 - 1;
        if place[0] % 10 == 1 { toys::Next::End { failed: place[0] == 11 } } else { toys::Next::State }
    };
    let resumed = run(&Toy::new(&[4], |_| Weights::Uniform(2), step), &resuming(&path, options()));
    assert_fails_with(&resumed.pts, 2000, 0.3);
}

#[test]
fn a_changed_fact_is_named() {
    let (_folder, path) = place();
    let with = |arguments: &str| {
        let identity = vec![("JDK".into(), "21".into()), ("arguments".into(), arguments.into())];
        Options { storage: Storage { identity, ..Storage::default() }, ..up_to(50) }
    };
    run(&Toy::balls(9, 5), &saving(&path, with("9 5")));
    let message = refusal(&resuming(&path, with("9 6")));
    assert!(message.contains("arguments: 9 5 then, but 9 6 now") && !message.contains("JDK"), "{message}");
    let message = refusal(&resuming(&path, Options { matching: Matching::Exact, ..with("9 5") }));
    assert!(message.contains("--match: fingerprint then, but exact now"), "{message}");
}

#[test]
fn every_truncation_and_every_changed_byte_is_refused() {
    let (_folder, path) = place();
    run(&Toy::balls(9, 5), &saving(&path, up_to(12)));
    let whole = fs::read(&path).unwrap();
    for position in 0..whole.len() {
        fs::write(&path, &whole[..position]).unwrap();
        assert!(refusal(&resuming(&path, options())).contains("truncated"), "{position}");
        assert!(open(&path, ANY_MEMORY).is_err());

        let mut changed = whole.clone();
        changed[position] ^= 4;
        fs::write(&path, changed).unwrap();
        let expected = match position {
            0..12 => "not a saved search",
            12..16 => "format version",
            _ => "damaged",
        };
        assert!(refusal(&resuming(&path, options())).contains(expected), "{position}");
        assert!(open(&path, ANY_MEMORY).is_err());
    }
}

#[test]
fn nonsense_under_right_checksums_never_gives_a_broken_chain() {
    let (_folder, path) = place();
    run(&Toy::history(3), &saving(&path, options()));
    let whole = fs::read(&path).unwrap();
    for (position, value) in
        (0..whole.len() - 48).flat_map(|position| [0, 3, 0x7f, 0xff].map(|value| (position, value)))
    {
        fs::write(&path, &whole).unwrap();
        edit(&path, |values| values[position] = value);
        if let Ok(saved) = open(&path, ANY_MEMORY) {
            assert!(canonical(&saved.pts).len() <= saved.pts.states());
        }
    }
}

#[test]
fn a_place_that_cannot_be_written_is_refused_before_the_search() {
    let (folder, _) = place();
    assert!(refusal(&saving(&folder.path().join("absent/search.pts"), options())).contains("cannot save"));
    assert!(refusal(&saving(folder.path(), options())).contains("not a regular file"));
}

#[test]
fn a_file_larger_than_the_budget_is_refused() {
    let (_folder, path) = place();
    run(&Toy::balls(9, 5), &saving(&path, options()));
    assert!(open(&path, 1000).is_err_and(|error| error.to_string().contains("raise --memory")));
    let small = Options { budget: Budget { memory: 1000, ..options().budget }, ..options() };
    assert!(refusal(&resuming(&path, small)).contains("raise --memory"));
}
