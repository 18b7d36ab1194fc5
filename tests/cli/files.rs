//! Files under `check`: each branch has its own, the host's stay as they are, and what was read belongs to the search.

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

use crate::jdks::{Jdk, installed};
use crate::support::{Run, Scratch, assert_pins, command, javac, replay};

const DISK: &str = "jvm-fixtures/library/Disk.java";

/// Has the classes of `Disk`, a working folder `work` with `kept.txt`, and a folder `private` with `secret.txt`.
pub struct Scene(pub Scratch);

impl Scene {
    pub fn new() -> Self {
        let scratch = Scratch::new();
        scratch.write("work/kept.txt", "kept");
        scratch.write("private/secret.txt", "secret");
        javac(["--release", "17", "-d", &scratch.path("classes"), DISK]);
        Self(scratch)
    }

    fn in_work(&self, mut check: Command, arguments: &[&str]) -> Run {
        check.current_dir(self.0.path("work")).args(["--json", "--sample", "0", "-cp", &self.0.path("classes")]);
        Run::of(check.args(arguments))
    }

    fn check(&self, arguments: &[&str]) -> Run {
        let mut check = command();
        check.arg("check");
        self.in_work(check, arguments)
    }

    fn check_on(&self, jdk: &Jdk, arguments: &[&str]) -> Run {
        self.in_work(jdk.surely("check"), arguments)
    }
}

#[test]
fn each_branch_has_its_own_files_and_the_host_keeps_its_own() {
    let scene = Scene::new();
    for jdk in installed() {
        for (target, truth) in [("Disk#change", "1/4"), ("Disk#pipeline", "1/6"), ("Disk#resource", "1/2")] {
            let report = scene.check_on(&jdk, &[target]).exits(1).json();
            assert_pins(&report["properties"][0]["violation"], truth);
            assert_eq!(report["search"]["audit"]["disagreements"], 0, "{target} on {jdk:?}");
        }
    }
    assert_eq!(scene.0.read("work/kept.txt"), "kept");
    assert_eq!(fs::read_dir(scene.0.path("work")).unwrap().count(), 1);
    assert!(!scene.0.dir().join("classes/written.txt").exists());
}

#[test]
fn states_that_have_the_same_files_match() {
    let scene = Scene::new();
    for jdk in installed() {
        let report = scene.check_on(&jdk, &["Disk#rewrite", "--max-states", "1000"]).exits(0).json();
        // Each of two files is absent or has one of two contents. Three states in each round wait at a draw.
        assert!(report["search"]["states"].as_u64().unwrap() <= 3 * 3 * 3 + 3, "{jdk:?}: {}", report["search"]);
    }
}

#[test]
fn a_file_that_is_only_read_stays_out_of_the_states() {
    let scene = Scene::new();
    let noise: Vec<u8> = (0..1 << 20).flat_map(|_| rand::random::<[u8; 4]>()).collect();
    scene.0.write("work/big", noise);
    let saved = scene.0.path("saved.pts");
    scene.check(&["Disk", "--max-states", "3", "--save", &saved, "--", "big"]).exits(3);
    assert!(fs::metadata(saved).unwrap().len() < 100_000);
}

#[test]
fn other_paths_are_unexplored_until_their_folder_is_named() {
    let scene = Scene::new();
    symlink("../private", scene.0.path("work/link")).unwrap();
    symlink("../private/secret.txt", scene.0.path("classes/leak.txt")).unwrap();
    symlink("private", scene.0.path("alias")).unwrap();
    let [secret, alias] = ["private/secret.txt", "alias/secret.txt"].map(|name| scene.0.path(name));
    for path in [&secret, &alias, "../private/secret.txt", "link/secret.txt", "../private/absent", "resource:leak.txt"]
    {
        let report = scene.check(&["Disk", "--no-audit", "--", path]).exits(3).json();
        assert!(report["unsupported"][0]["what"].as_str().unwrap().contains("--files"), "{path}: {report}");
        let report = scene.check(&["Disk", "--no-audit", "--files", "../alias", "--", path]).exits(1).json();
        assert_pins(&report["properties"][0]["violation"], "1/3");
    }
    for folder in ["..", "/"] {
        scene.check(&["Disk", "--", folder]).exits(3).says("--files");
    }
    scene.check(&["Disk", "--files", "missing"]).exits(2).says("cannot use missing for --files");
    scene.check(&["Disk", "--working-folder", "kept.txt"]).exits(2).says("cannot use kept.txt for --working-folder");
}

#[test]
fn a_replay_has_the_same_folders() {
    let scene = Scene::new();
    let [work, private] = ["work", "private"].map(|name| scene.0.path(name));
    let arguments = ["Disk", "--working-folder", &work, "--files", &private, "--", "../private/secret.txt"];
    let report = scene.check(&arguments).exits(1).json();
    replay(&report["properties"][0]["counterexample"]).exits(1).says("AssertionError");
}

#[test]
fn a_search_resumes_only_while_what_it_has_read_is_the_same() {
    let scene = Scene::new();
    scene.0.write("classes/table.txt", "table");
    scene.0.write("work/listed/one", "");
    let saved = &scene.0.path("saved.pts");
    let read = ["--", "kept.txt", "absent.txt", "listed", "resource:table.txt"];
    let resume = || scene.check(&[&["Disk", "--resume", saved], &read[..]].concat());
    scene.check(&[&["Disk", "--max-states", "3", "--save", saved], &read[..]].concat()).exits(3);

    let changes = [
        ("work/kept.txt", "the contents of", Some("kept")),
        ("classes/table.txt", "the resource table.txt", Some("table")),
        ("work/absent.txt", "absent.txt: absent then", None),
        ("work/listed/two", "the listing of", None),
    ];
    for (name, complaint, before) in changes {
        let path = scene.0.write(name, "KEPT");
        resume().exits(2).says(complaint);
        before.map_or_else(|| fs::remove_file(&path), |text| fs::write(&path, text)).unwrap();
    }
    // Neither a file's time nor a file that was not looked at is an input.
    scene.0.write("work/unread.txt", "");
    assert_pins(&resume().exits(1).json()["properties"][0]["violation"], "1/3");
}

#[test]
fn a_search_that_has_read_no_file_resumes_in_another_folder() {
    let scene = Scene::new();
    let saved = &scene.0.path("saved.pts");
    scene.check(&["Disk", "--max-states", "3", "--save", saved]).exits(3);
    let elsewhere = scene.0.path("a folder with a much longer name");
    fs::rename(scene.0.path("classes"), &elsewhere).unwrap();
    let resumed = Run::of(command().current_dir(&elsewhere).args(["check", "Disk", "--json", "--resume", saved]));
    let report = resumed.exits(1).json();
    assert_pins(&report["properties"][0]["violation"], "1/3");
    assert_eq!(report["search"]["audit"]["disagreements"], 0);
}
