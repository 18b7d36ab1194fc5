//! Tests of reading and writing the files of decision processes.

use super::*;

pub const PRISM: [&str; 2] = [
    "# Transitions (MDP)\n3 4 5\n0 0 1 0.25 toss\n0 1 0 1\n0 0 2 0.75 toss\n1 0 1 1\n2 0 0 1/3 back\n",
    "0=\"init\" 1=\"bad\"\n0: 0\n1: 1\n",
];
pub const PRISM_ROWS: [&str; 2] = ["3 4 5\n0 0.25:1 0.75:2 toss\n0 1:0\n1 1:1\n2 1/3:0 back\n", PRISM[1]];
const STORM: [&str; 2] = ["mdp\n0 0 1 0.25\n0 0 2 0.75\n0 1 0 1\n1 0 1 1\n2 0 0 1/3\n", super::STORM[1]];
pub const DRN: &str = "@type: MDP\n@parameters\n\n@reward_models\ncost\n@nr_states\n3\n@nr_choices\n4\n@model\n\
    state 0 [1] init\n\taction toss [2]\n\t\t1 : 1/4\n\t\t2 : 3/4\n\taction __NOLABEL__ [0]\n\t\t0 : 1\n\
    state 1 [0] bad\n\taction 0 [0]\n\t\t1 : 1\nstate 2 [3]\n\taction back [4]\n\t\t0 : 1/3\n";

fn schedule(pts: &Pts) -> &Weights {
    pts.distribution(pts.initial()).weights()
}

#[test]
fn every_layout_gives_a_scheduling_point_before_unobserved_actions() {
    for texts in [&PRISM[..], &PRISM_ROWS, &STORM, &[DRN]] {
        assert_eq!(outline(texts), "0 init 0@1/2 0@1/2; 0 <quiet> 1@1/4 2@3/4; 0 <quiet> 0@1; 1 bad 1@1; 2 0@1/3");
        let pts = load(texts).unwrap().pts;
        assert_eq!((schedule(&pts), pts.actions()), (&Weights::Schedule([ThreadId::NONE; 2].into()), 2));
    }
}

#[test]
fn faults_in_choices_name_their_line() {
    let cases: [(&[&str], &str); 7] = [
        (&["1 2 1\n0 0 0 1\n", ""], "m.tra:1: the file declares 2 choices but has 1"),
        (&["mdp\n0 0 0 1\n0 2 0 1\n", ""], "m.tra:3: state 0 has no choice 1"),
        (&["mdp\n0 0 1\n", ""], "m.tra:2: expected a source, a choice, a target and a probability"),
        (&["mdp\n0 0 0 1\n0 1 0 0.6\n0 1 1 0.6\n", ""], "m.tra:4: the probabilities of leaving state 0 sum to 1.2"),
        (&["mdp\n0 1:0\n1 1:0\n0 1:1\n", ""], "m.tra:4: expected rows in the ascending order"),
        (&["@type: MDP\n@nr_choices\n2\n@model\nstate 0\naction 0\n0 : 1\n"], "m.drn:3: the file declares 2 choices"),
        (&["@type: MDP\n@model\nstate 0\n0 : 1\n"], "m.drn:4: expected `action`"),
    ];
    for (texts, start) in cases {
        let message = load(texts).err().unwrap_or_default();
        assert!(message.starts_with(start), "{message:?} does not start with {start:?}");
    }
}

#[test]
fn a_converted_file_keeps_its_actions_and_rewards() {
    let Imported { pts, rewards, .. } = load(&[DRN]).unwrap();
    let files = written(|folder| {
        export(&pts, &[&rewards[0]], &folder.join("m.tra")).unwrap();
        let back = read(&folder.join("m.tra"), MEMORY, true).unwrap();
        export(&back.pts, &[&back.rewards[0]], &folder.join("m.drn")).unwrap();
    });
    let rows = "0 0 1 0.25 toss\n0 0 2 0.75 toss\n0 1 0 1\n1 0 1 1\n2 0 0 0.3333333333333333\n";
    assert_eq!(files["m.tra"], format!("4 5 7\n{rows}2 0 3 0.6666666666666666\n3 0 3 1\n"));
    assert!(files["m.srew"].ends_with("4 2\n0 1\n2 7\n"), "{}", files["m.srew"]);
    assert!(files["m.trew"].ends_with("4 5 2\n0 0 1 2\n0 0 2 2\n"), "{}", files["m.trew"]);
    let first = "state 0 [1] init\n\taction toss [2]\n\t\t1 : 1/4\n\t\t2 : 3/4\n\taction __NOLABEL__ [0]\n\t\t0 : 1\n";
    assert!(files["m.drn"].contains(first), "{}", files["m.drn"]);
    let dot = &exported(&pts, "m.dot")["m.dot"];
    assert!(dot.contains("0 -> a0_0 [label=\"toss\" style=dashed];\n  a0_0 -> 1 [label=\"1/4\"];"), "{dot}");
}

#[test]
fn threads_come_back_from_our_exports_only() {
    let threads = Weights::Schedule([ThreadId(0), ThreadId(7), ThreadId::NONE].into());
    let pts = crate::pts::testing::chain_of(2, |state| match state {
        0 => Some((threads.clone(), vec![0, 1, 1])),
        _ => Some((Weights::Schedule([ThreadId(7)].into()), vec![0])),
    });
    let (files, drn) = (exported(&pts, "m.tra"), exported(&pts, "m.drn").remove("m.drn").unwrap());
    assert_eq!(files["m.tra"], "2 4 4\n0 0 0 1 thread_0\n0 1 1 1 thread_7\n0 2 1 1\n1 0 0 1 thread_7\n");
    for texts in [&[&files["m.tra"], &files["m.lab"]][..], &[&drn]] {
        let back = load(texts).unwrap().pts;
        assert_eq!((schedule(&back), back.actions()), (&threads, 4));
        assert_eq!(exported(&back, "m.drn")["m.drn"], drn);
    }
    let foreign = load(&[&files["m.tra"][..], ""]).unwrap().pts;
    assert_eq!(schedule(&foreign), &Weights::Schedule([ThreadId::NONE; 3].into()));
    let refused = write_listener(&pts, Listener::SpaceText, Path::new("p.App"), &[]);
    assert!(matches!(refused, Err(FormatError::Scheduled(_))));
}
