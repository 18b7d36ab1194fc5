//! Tests of reading and writing the file formats of Markov chains.

mod decisions;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use dashu_ratio::RBig;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::pts::testing::fraction;
use crate::pts::{Atom, AtomId, AtomKind, Chain, Graph, LabelSet, Loss, StateId, StateKind, Weights};

const MEMORY: usize = 16 << 20;

const PRISM: [&str; 2] = [
    "# Transitions (DTMC)\n3 4\n0 1 0.25 go\n0 2 7.5e-1 go\n1 1 1\n2 0 1/3\n",
    "# Labels\n0=\"init\" 1=\"deadlock\" 2=\"bad\"\n0: 0\n1: 2\n",
];
const PRISM_ROWS: [&str; 2] = ["3 4\n0 0.25:1 0.75:2\n1 1:1\n2 1/3:0\n", PRISM[1]];
const STORM: [&str; 2] =
    ["dtmc\n2 0 1/3\n0 1 0.25\n1 1 1.0\n0 2 .75\n", "#DECLARATION\ninit bad\n#END\n0 init\n1 bad\n"];
const DRN: &str = "// Exported by storm\n@type: DTMC\n@value_type: double\n@parameters\n\n@placeholders\n$0 : 1/3\n\
    @reward_models\ncoins steps\n@nr_states\n3\n@nr_choices\n3\n@model\nstate 0 [0, 1] init\n//[s=0]\n\taction 0 [1, 0]\n\
    \t\t1 : 0.25\n\t\t2 : 3/4\nstate 1 [0, 0] \"bad\"\n\taction __NOLABEL__\n\t\t1 : 1\nstate 2\n\taction 0\n\t\t0 : $0\n";

/// Reads a `.drn` text, or a `.tra` and a `.lab` text.
fn load(texts: &[impl AsRef<[u8]>]) -> Result<Imported, String> {
    let folder = tempfile::tempdir().unwrap();
    let names = if texts.len() == 1 { &["m.drn"][..] } else { &["m.tra", "m.lab"] };
    names.iter().zip(texts).for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let prefix = format!("{}/", folder.path().display());
    read(&folder.path().join(names[0]), MEMORY, true).map_err(|error| error.to_string().replace(&prefix, ""))
}

/// Each state with its labels and its row, under the file's numbers.
fn outline(texts: &[impl AsRef<[u8]>]) -> String {
    let Imported { pts, numbers, .. } = load(texts).unwrap();
    let describe = |state: StateId| {
        let labels = pts.labels(state).atoms.iter().map(|atom| format!(" {}", pts.atoms()[atom.0 as usize].name));
        let row = pts.successors(state).iter().zip(pts.distribution(state).weights().fractions());
        let row = row.map(|(target, probability)| format!(" {}@{probability}", numbers[target.index()]));
        format!("{}{}", numbers[state.index()], labels.chain(row).collect::<String>())
    };
    pts.state_ids().map(describe).collect::<Vec<_>>().join("; ")
}

/// What `write` leaves in an empty folder.
fn written(write: impl FnOnce(&Path)) -> BTreeMap<String, String> {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path());
    let files = fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap());
    files.map(|file| (file.file_name().into_string().unwrap(), fs::read_to_string(file.path()).unwrap())).collect()
}

fn exported(pts: &Pts, name: &str) -> BTreeMap<String, String> {
    written(|folder| drop(export(pts, &[], &folder.join(name)).unwrap()))
}

#[test]
fn every_layout_gives_the_same_chain_however_it_is_saved() {
    for texts in [&PRISM[..], &PRISM_ROWS, &STORM, &[DRN]] {
        let untidy = |text: &&str| format!("\u{FEFF}\r\n{}", text.replace(' ', " \t").replace('\n', " \r\n\r\n"));
        let wide = |text: &&str| untidy(text).encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
        let expected = "0 init 1@1/4 2@3/4; 1 bad 1@1; 2 0@1/3";
        assert_eq!(outline(texts), expected);
        assert_eq!(outline(&texts.iter().map(wide).collect::<Vec<_>>()), expected);
    }
}

#[test]
fn a_pair_is_found_by_either_name_in_either_case() {
    for names in [["m.TRA", "m.lab"], ["m.tra", "m.LAB"], ["m.TRA", "m.LAB"]] {
        let folder = tempfile::tempdir().unwrap();
        let [transitions, labels] = names.map(|name| folder.path().join(name));
        fs::write(&transitions, PRISM[0]).unwrap();
        assert!(matches!(read(&transitions, MEMORY, true), Err(FormatError::NoLabels(_))));
        fs::write(&labels, PRISM[1]).unwrap();
        assert_eq!([transitions, labels].map(|path| read(&path, MEMORY, true).unwrap().numbers), [[0, 1, 2]; 2]);
    }
}

#[test]
fn jpf_starts_at_minus_one_and_repeats_targets() {
    let texts = ["3 5\n-1 0 1.0\n0 1 0.5\n1 1 1.0\n0 1 0.4999\n0 0 1.0E-4\n", "0=\"end\" 1=\"1__A_b\" \n1: 0 1\n"];
    assert_eq!(outline(&texts), "-1 init 0@1; 0 1@1/2 1@4999/10000 0@1/10000; 1 end 1__A_b 1@1");
    let pts = load(&texts).unwrap().pts;
    assert!(pts.is_complete() && pts.kind(StateId(2)) == StateKind::Final);
}

#[test]
fn only_what_the_initial_state_reaches_is_kept() {
    let texts = ["9 4\n0 1 0.5\n4 5 1\n4 0 0\n5 4 1\n", "7=\"init\" 0=\"end\"\n4: 7\n5: 0\n"];
    assert_eq!(outline(&texts), "4 init 5@1; 5 end 4@1");
    assert!(load(&texts).unwrap().pts.is_complete());
}

#[test]
fn rows_within_a_billionth_of_one_are_scaled() {
    let row = |one, other| [format!("2 2\n0 0 {one}\n0 1 {other}\n"), String::new()];
    assert_eq!(outline(&row("0.333333333", "0.666666666")), "0 init 0@1/3 1@2/3; 1");
    assert_eq!(outline(&row("0.5000000005", "0.5000000005")), "0 init 0@1/2 1@1/2; 1");
    assert_eq!(outline(&row("0.5", "0.499999998")), "0 init 0@1/2 1@249999999/500000000; 1");
    assert_eq!([("0.5", "0.5"), ("0.5", "0.4999999999")].map(|(a, b)| load(&row(a, b)).unwrap().normalised), [0, 1]);
    assert!(load(&row("0.5", "0.500000002")).is_err());
}

#[test]
fn the_label_unexplored_is_an_exit_however_small() {
    let labels = "0=\"unexplored\" 1=\"a\"\n1: 0\n2: 0 1\n";
    let tiny = load(&["3 3\n0 0 1\n0 1 1e-30\n1 1 1\n", labels]).unwrap().pts;
    assert_eq!(tiny.distribution(StateId(0)).weights().exit(), RBig::ONE / (RBig::from(10).pow(30) + RBig::ONE));
    assert_eq!(outline(&["3 4\n0 1 0.5\n0 2 0.5\n1 1 1\n2 2 1\n", labels]), "0 init 2@1/2; 2 a");
    let nothing = load(&["1 1\n0 0 1\n", "0=\"init\" 1=\"unexplored\"\n0: 0 1\n"]).unwrap().pts;
    assert!(matches!(nothing.kind(nothing.initial()), StateKind::Lost(_)));
    assert_eq!(exported(&nothing, "m.tra")["m.lab"].lines().nth(1), Some("0: 0 3"));
}

#[test]
fn faults_name_their_file_and_line() {
    let chain = "2 1\n0 1 1\n";
    let long_line = format!("dtmc\n{}", "0".repeat(9 << 20));
    let cases: [(&[&str], &str); 25] = [
        (&["", ""], "m.tra:1: the file ends before"),
        (&["0 1 0.5\n", ""], "m.tra:1: expected the numbers of states"),
        (&["0 0\n", ""], "m.tra:1: expected at least one state"),
        (&["2 3\n0 0 0.5\n\n0 1 0.7\n1 1 1\n", ""], "m.tra:4: the probabilities of leaving state 0 sum to 1.2"),
        (&["2 2\n0 0 1\n1 1 1.5\n", ""], "m.tra:3: the probabilities of leaving state 1 sum to 1.5"),
        (&["\n2 2\n0 1 1\n", ""], "m.tra:2: the file declares 2 transitions but has 1"),
        (&["2 1\n0 2 1\n", ""], "m.tra:2: there is no state 2"),
        (&["2 1\n0 -2 1\n", ""], "m.tra:2: expected a state's number"),
        (&["2 1\n0 1 0,5\n", ""], "m.tra:2: `0,5` is not a probability"),
        (&["2 1\n0 1 -0.5\n", ""], "m.tra:2: `-0.5` is not a probability"),
        (&["2 1\n0 0 1 0.5\n", ""], "m.tra:2: expected a source, a target and a probability"),
        (&["2 2 3\n", ""], "m.tra:1: the file declares 3 transitions but has 0"),
        (&["# Transitions (CTMC)\n2 0\n", ""], "m.tra:1: this is a model of type CTMC"),
        (&["99999999999999999999 1\n", ""], "m.tra:1: a chain may have at most"),
        (&["900000000 1\n", ""], "m.tra:1: a chain of this size does not fit in the 16 MiB"),
        (&["dtmc\n0 900000000 1\n", ""], "m.tra:2: a chain of this size does not fit"),
        (&[&long_line, ""], "m.tra:2: this line is longer than"),
        (&[chain, "0=\"a\"\n0: 1\n"], "m.lab:2: label `1` is not declared"),
        (&[chain, "0=\"a\" 0=\"b\"\n"], "m.lab:1: label `0` is given twice"),
        (&[chain, "0=\"a\"\n2: 0\n"], "m.lab:2: there is no state 2"),
        (&[chain, "#DECLARATION\ninit\n"], "m.lab:2: the file ends before `#END`"),
        (&["@type: POMDP\n"], "m.drn:1: this is a model of type `POMDP`"),
        (&["@parameters\np q\n"], "m.drn:2: this is a model with parameters"),
        (&["@nr_states\n2\n@model\nstate 0\n"], "m.drn:2: the file declares 2 states but has 1"),
        (&["@model\nstate 0\naction 0\n0 : 1\naction 1\n"], "m.drn:5: this state has several actions"),
    ];
    for (texts, start) in cases {
        let message = load(texts).err().unwrap_or_default();
        assert!(message.starts_with(start), "{message:?} does not start with {start:?}");
    }
}

#[test]
fn huge_numbers_are_refused_within_the_budget() {
    let row = |value: fn(usize) -> String| {
        [
            "dtmc\n".to_owned() + &(1..9000).map(|at| format!("0 {at} {}\n", value(at))).collect::<String>(),
            String::new(),
        ]
    };
    assert!(load(&row(|_| "1e-9999".into())).err().unwrap().contains("raise --memory"));
    assert!(load(&row(|at| format!("1/1{at:0200}"))).err().unwrap().contains("common denominator"));
}

#[test]
fn mutated_files_give_a_chain_or_a_fault() {
    const PIECES: [&str; 16] =
        ["-1", "0", "2", " ", "\n", ":", "\"", "#", "@", "/", "e-400", "99999999999", "é", "unexplored", "init", "["];
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut accepted = 0;
    for _ in 0..3000 {
        let samples =
            [&PRISM[..], &PRISM_ROWS, &STORM, &[DRN], &decisions::PRISM, &decisions::PRISM_ROWS, &[decisions::DRN]];
        let mut texts: Vec<_> =
            samples.choose(&mut random).unwrap().iter().map(|text| text.as_bytes().to_vec()).collect();
        for _ in 0..random.random_range(1..4) {
            let file = random.random_range(0..texts.len());
            let start = random.random_range(0..=texts[file].len());
            let end = texts[file].len().min(start + random.random_range(0..4));
            texts[file].splice(start..end, PIECES.choose(&mut random).unwrap().bytes());
        }
        match load(&texts) {
            Ok(Imported { pts, .. }) => {
                accepted += 1;
                assert!(pts.distributions().iter().all(|row| row.weights().exit() >= RBig::ZERO));
                assert!(pts.state_ids().flat_map(|state| pts.successors(state)).all(|to| to.index() < pts.states()));
            }
            Err(message) => assert!(message.starts_with("m.") && message.contains(':'), "{message}"),
        }
    }
    assert!(accepted > 100);
}

/// A search that starts before `main`, then rolls a die: three faces end well, one is lost and two are still open.
fn partial_search(draws_early: bool) -> Pts {
    let mut pts = Pts::new();
    let own = ["balance >= 0", "balance_ge_0", "\"<b>\\\"&\""]
        .map(|name| Atom { name: name.into(), kind: AtomKind::Condition });
    pts.set_atoms([Atom::built_in(), own.into()].concat());
    let [early, init, end, open] = [&[3][..], &[0, 5], &[1, 5], &[7]]
        .map(|atoms| pts.intern_labels(&LabelSet { atoms: atoms.iter().copied().map(AtomId).collect(), value: None }));
    let lost = pts.add_lost(&Loss { what: "a socket".into(), at: None });
    let [start, open, init] = [early, open, init].map(|labels| pts.add_state(labels));
    let end = pts.add_final(end);
    let [first, die] = [1 + u32::from(draws_early), 6].map(|outcomes| pts.intern_weights(&Weights::Uniform(outcomes)));
    pts.set_row(start, first, &[init, init][usize::from(!draws_early)..]);
    pts.set_row(init, die, &[end, lost, end, open, open, end]);
    pts.set_initial(start);
    pts
}

#[test]
fn exports_send_exits_to_one_sink() {
    let pts = partial_search(false);
    let files = exported(&pts, "m.tra");
    assert_eq!(files["m.tra"], "4 6\n0 1 0.3333333333333333\n0 2 0.5\n0 3 0.16666666666666666\n1 3 1\n2 2 1\n3 3 1\n");
    let declarations =
        r#"0="init" 1="end" 2="uncaught" 3="unexplored" 4="balance_ge_0_2" 5="balance_ge_0" 6="lt_b_gt""#;
    assert_eq!(files["m.lab"], format!("{declarations}\n0: 0 4\n1: 6\n2: 1 4\n3: 3\n"));
    let drn = &exported(&pts, "m.drn")["m.drn"];
    assert_eq!(outline(&[drn]), "0 init balance_ge_0_2 1@1/3 2@1/2; 1 lt_b_gt; 2 end balance_ge_0_2 2@1");
    assert!(load(&[drn]).unwrap().pts.atom_named("balance_ge_0").is_some());
    let dot = &exported(&pts, "m.dot")["m.dot"];
    assert!(
        dot.contains(r#"1 [label="1\n&lt;b&gt;\\&quot;&amp;"];"#) && dot.contains(r#"0 -> 3 [label="1/6"];"#),
        "{dot}"
    );
}

#[test]
fn draws_before_main_stay_unobserved() {
    let drn = &exported(&partial_search(true), "m.drn")["m.drn"];
    assert!(drn.contains("state 0 init before_main\n") && drn.contains("state 2 main_entry balance"), "{drn}");
    assert!(outline(&[drn]).starts_with("0 <early> 2@1; 2 init balance_ge_0_2 1@1/3 3@1/2;"));
}

#[test]
fn listeners_write_jpfs_layouts() {
    let pts = partial_search(false);
    let run = |listener, labels: &[AtomId]| {
        written(|folder| write_listener(&pts, listener, &folder.join("p.App"), labels).unwrap())
    };
    let rows = |sixth, one| [1, 1, 0, 0, 1].map(|target| format!("-1 {target}{sixth}\n")).concat() + one;
    let shown = [AtomId::END, AtomId(5), AtomId(6)];
    let transitions = rows(" 0.16666666666666666", "1 1 1.0\n");
    assert_eq!(run(Listener::SpaceText, &[])["p.App.tra"], format!("3 6\n{transitions}"));
    assert_eq!(run(Listener::LabelText, &shown)["p.App.lab"], "0=\"balance >= 0\" 1=\"end\" \n-1: 0\n1: 0 1\n");
    let edges = rows(" [ label=\"0.17\" ];", "1 -> 1 [ label=\"1.00\" ];\n").replace("-1 ", "-1 -> ");
    assert_eq!(
        run(Listener::SpaceDot { precision: 2, coloured: false, ringed: true }, &shown)["p.App.dot"],
        format!("digraph statespace {{\n{edges}1 [peripheries=2]\n}}\n")
    );
    let coloured = run(Listener::LabelDot, &shown);
    assert!(coloured["p.App.dot"].contains("-1 [style=filled fillcolor=1]\n-1 -> 1\n"));
    assert!(coloured["p.App.dot"].contains("1 [fillcolor=\"1:2\"]\n") && coloured.contains_key("p.App_legend.dot"));
}

#[test]
fn random_chains_survive_a_round_trip() {
    for seed in 0..200 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (mut lines, mut labels) = (String::from("dtmc\n"), String::from("0=\"init\" 1=\"a\"\n"));
        for state in 0..6 {
            // Each state's first target is the next one, so reading keeps the numbers.
            let targets: BTreeSet<_> =
                (0..2).map(|_| random.random_range(0..=state)).chain([5.min(state + 1)]).collect();
            let mut left = fraction("1");
            for &target in &targets {
                let closes = Some(&target) == targets.last() && random.random_bool(0.7);
                let share = if closes {
                    left.clone()
                } else {
                    &left * RBig::from(random.random_range(1..100)) / RBig::from(100)
                };
                lines += &format!("{state} {target} {share}\n");
                left -= share;
            }
            labels += &format!("{state}:{}\n", if random.random() { " 1" } else { "" });
        }
        let (pts, expected) = (load(&[&lines, &labels]).unwrap().pts, outline(&[&lines, &labels]));
        let files = exported(&pts, "m.tra");
        assert_eq!(outline(&[&files["m.tra"], &files["m.lab"]]), expected);
        assert_eq!(outline(&[&exported(&pts, "m.drn")["m.drn"]]), expected);
    }
}
