//! Clusters whose processes are threads, on loopback.

use std::net::TcpListener;
use std::thread;
use std::time::Instant;

use dashu_ratio::RBig;

use super::toys::Next;
use super::*;
use crate::pts::testing::{assert_contains, assert_pins, fraction};
use crate::search::cluster::{
    self, ClusterError, Cutoff, Gathered, Hosts, Link, Process, RunEnd, Split, SplitObserver, Terms,
};
use crate::search::{Status, StopReason, open};

impl SplitObserver for Unobserved {
    fn observe_split(&mut self, _: &mut Split<'_>, _: &Status) -> Result<Option<StopReason>, ClusterError> {
        Ok(None)
    }
}

fn patience() -> Cutoff<'static> {
    Cutoff::until(Instant::now() + Duration::from_secs(120), None)
}

/// Searches on `count` processes and runs `then` in each. Gives what the first gives.
fn together<T: Send>(
    count: usize,
    toy: impl Fn() -> Toy + Sync,
    options: &Options,
    then: impl Fn(&mut Split<'_>, StopReason) -> T + Sync,
) -> T {
    let listeners: Vec<_> = (0..count).map(|_| TcpListener::bind("127.0.0.1:0").unwrap()).collect();
    let text: String = listeners.into_iter().map(|listener| format!("{}\n", listener.local_addr().unwrap())).collect();
    let process = |number| {
        let stop = AtomicBool::new(false);
        let mut link = Link::open(
            Hosts::parse(&text, number).unwrap(),
            Terms::default(),
            Link::DEFAULT_PATIENCE,
            Default::default(),
        )
        .unwrap();
        let searched = cluster::explore(&mut link, &&toy(), options, &stop, &mut Unobserved).unwrap();
        assert!(searched.unsaved.is_none());
        let result = then(&mut searched.part.split(&mut link).unwrap(), searched.stopped_by);
        link.close().unwrap();
        result
    };
    thread::scope(|scope| {
        (1..count).for_each(|number| _ = scope.spawn(move || process(number)));
        process(0)
    })
}

fn gathered(count: usize, toy: impl Fn() -> Toy + Sync, options: &Options) -> (Pts, StopReason) {
    let gather = |split: &mut Split<'_>, reason| match split.gather(usize::MAX).unwrap() {
        Gathered::Here(pts) => Some((*pts, reason)),
        Gathered::InFirstProcess => None,
    };
    together(count, toy, options, gather).unwrap()
}

fn fails(labels: &LabelSet) -> bool {
    labels.contains(AtomId::UNCAUGHT)
}

#[test]
fn two_and_three_processes_give_the_chain_of_one() {
    let toys: [fn() -> Toy; 3] =
        [|| Toy { shares: true, ..Toy::balls(9, 5) }, || Toy::walk(3, 10), || Toy::history(10)];
    let cases = [(2, Matching::Fingerprint), (3, Matching::Exact)];
    for ((toy, (count, matching)), strategy) in
        toys.into_iter().flat_map(|toy| cases.map(|case| (toy, case))).zip(STRATEGIES)
    {
        let (pts, reason) = gathered(count, toy, &Options { strategy, matching, ..options() });
        let alone = run(&toy(), &options()).pts;
        assert_eq!((reason, pts.states()), (StopReason::Exhausted, alone.states()));
        assert!(canonical(&pts) == canonical(&alone), "{strategy:?}");
    }
}

#[test]
fn stale_states_are_rebuilt_along_ways_that_cross_processes() {
    let toy = || Toy { steps_per_epoch: 300, shares: true, ..Toy::balls(9, 5) };
    let options = Options { workers: NonZeroUsize::new(2).unwrap(), ..options() };
    assert!(canonical(&gathered(3, toy, &options).0) == canonical(&run(&Toy::balls(9, 5), &options).pts));
}

#[test]
fn a_row_wider_than_a_round_is_put_together() {
    let toy = || {
        let weights = |words: &[u32]| Weights::Uniform(if words == [0] { 60_000 } else { 1 });
        Toy::new(&[0], weights, |words, outcome| match std::mem::replace(&mut words[0], 1 + outcome as u32 % 10) {
            0 => Next::State,
            drawn => Next::End { failed: drawn == 1 },
        })
    };
    assert_fails_with(&gathered(2, toy, &options()).0, 2, 0.1);
}

#[test]
fn bounds_and_paths_need_no_gathering() {
    let cases: [(fn() -> Toy, _, _, _); 3] = [
        (|| Toy::balls(9, 5), "262144/1953125", "1/1953125", false),
        (|| Toy::walk(2, 5), "2/5", "1/8", true),
        (|| Toy::history(10), "1/4", "19683/1048576", false),
    ];
    for (toy, failure, best_path, has_cycles) in cases {
        together(3, toy, &options(), |split, _| {
            let endings = split.endings(fails, patience(), u64::MAX).unwrap();
            assert_pins(endings.of(&[RunEnd::Found]), &fraction(failure));
            assert_pins(endings.of(&[RunEnd::Missed]), &(RBig::ONE - fraction(failure)));
            assert_eq!((endings.of(&[RunEnd::Frontier, RunEnd::Lost]).upper, endings.has_cycles), (0.0, has_cycles));
            let path = split.path(&endings, RunEnd::Found, patience()).unwrap().unwrap();
            assert_pins(path.probability.interval(), &fraction(best_path));
            let (toy, mut words) = (toy(), toy().initial);
            let last = path.outcomes.iter().map(|&outcome| (toy.step)(&mut words, outcome as usize)).last();
            assert!(path.is_whole && matches!(last, Some(Next::End { failed: true })));
        });
    }
}

#[test]
fn probability_that_circles_forever_is_told_from_what_gets_out() {
    // From 0, a run fails, is lost, stays or falls into a ring, with equal odds.
    let toy = || {
        Toy::new(
            &[0],
            |_| Weights::Uniform(4),
            |place, outcome| match (place[0], outcome) {
                (0, 0) => Next::End { failed: true },
                (0, 1) => Next::Lost,
                (0, 2) => Next::State,
                _ => {
                    place[0] = 1 + (place[0] + outcome as u32) % 20;
                    Next::State
                }
            },
        )
    };
    together(2, toy, &options(), |split, _| {
        let endings = split.endings(fails, patience(), u64::MAX).unwrap();
        for fate in [RunEnd::Found, RunEnd::Missed, RunEnd::Lost] {
            assert_pins(endings.of(&[fate]), &fraction("1/3"));
        }
        assert_pins(endings.losses().next().unwrap().1, &fraction("1/3"));

        let hasty = split.endings(fails, patience(), 0).unwrap();
        for fate in [RunEnd::Found, RunEnd::Missed, RunEnd::Lost] {
            assert_contains(hasty.of(&[fate]), &fraction("1/3"));
        }
        assert!(!hasty.is_tight());
    });
}

#[test]
fn probable_states_go_first_within_a_budget_for_all() {
    let coin = || Toy { weights: Box::new(|_| Weights::Counts([255, 1].into())), ..Toy::history(40) };
    let (pts, reason) = gathered(3, coin, &up_to(6000));
    assert!(reason == StopReason::States && (5000..=6000).contains(&pts.states()), "{}", pts.states());
    // The 820 states with at most one rare side, which come first, leave only runs with two: fewer than 780/65536.
    assert!(failure_and_exit(&pts, 41).1 < 780.0 / 65536.0);
}

#[test]
fn a_prefix_of_a_gathered_chain_is_that_of_a_shorter_search() {
    let (pts, _) = gathered(3, || Toy::history(40), &up_to(20_000));
    let prefix = pts.prefix(pts.transitions() / 2);
    let (mut reached, mut pending) = (vec![false; prefix.states()], vec![prefix.initial()]);
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut reached[state.index()], true) {
            pending.extend(prefix.successors(state));
        }
    }
    assert!(reached.iter().filter(|&&it| it).count() > pts.states() / 4);
}

#[test]
fn a_saved_cluster_opens_and_resumes_even_if_it_died_while_publishing() {
    let folder = tempfile::tempdir().unwrap();
    let (path, toy) = (folder.path().join("search.pts"), || Toy { shares: true, ..Toy::balls(9, 5) });
    let instalment = |states, resumes: bool| {
        let storage = Storage { save: Some(path.clone()), resume: resumes.then(|| path.clone()), ..Storage::default() };
        gathered(3, toy, &Options { storage, ..up_to(states) }).0
    };
    let files = [0, 2].map(|part| crate::search::saved::part_path(&path, Process(part)));
    instalment(300, false);
    let earlier = files.clone().map(|file| std::fs::read(file).unwrap());
    let later = instalment(700, true);
    for (file, earlier) in files.iter().zip(earlier) {
        std::fs::rename(file, file.with_added_extension("new")).unwrap();
        std::fs::write(file, earlier).unwrap();
    }
    assert!(canonical(&open(&path, 1 << 40).unwrap().pts) == canonical(&later));
    assert!(canonical(&instalment(5000, true)) == canonical(&run(&toy(), &options()).pts));

    std::fs::remove_file(&files[1]).unwrap();
    assert!(open(&path, 1 << 40).is_err_and(|error| error.to_string().contains("search.pts.2: cannot find this part")));
}
