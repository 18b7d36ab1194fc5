//! Tests of reading application files.

use std::fs;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tempfile::TempDir;

use super::*;
use crate::support::scanner::mutated;

const FULL: &str = r"
@using jpf-label
@include = common.jpf
target = pkg.App
target.args = 6, a`,b ,${size}
classpath = ${config_path}/build
classpath += ,gone
search.class = probabilistic.search.EpsilonGreedySearch
search.probabilistic.epsilon = 2.5e-1
search.depth_limit = 40
budget.max_state = 1e3
budget.max_time = 1:30
label.class = label.End; \
    label.InvokedMethod; my.Labeller
label.InvokedMethod.method = pkg.App.f(int,int); pkg.App.g()
listener = label.StateLabelText
listener += ,probabilistic.listener.StateSpaceDot
vm.storage.class = nil
";

fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::create_dir(folder.path().join("build")).unwrap();
    fs::write(folder.path().join("common.jpf"), "size = 3").unwrap();
    folder
}

fn read(folder: &TempDir, contents: impl AsRef<[u8]>, overrides: &[&str]) -> Result<Application, Error> {
    let file = folder.path().join("App.jpf");
    fs::write(&file, contents).unwrap();
    Application::read(&file, &overrides.iter().map(ToString::to_string).collect::<Vec<_>>())
}

#[test]
fn every_honoured_key_has_its_effect_and_the_rest_share_one_warning() {
    let folder = folder();
    let application = read(&folder, FULL, &[]).unwrap();
    assert_eq!(application.target, "pkg.App");
    assert_eq!(application.arguments, ["6", " a,b ", "3"]);
    assert_eq!(application.class_path, [folder.path().join("build")]);
    let SearchOptions { order, epsilon, depth, states, time, .. } = application.search_options;
    assert_eq!((order, epsilon), (Some(Order::EpsilonGreedy), Some(0.25)));
    assert_eq!((depth, states, time), (Some(40), Some(1000), Some(Duration::from_secs(90))));
    let labellers = [("End", ""), ("InvokedMethod", "pkg.App.f(int,int)"), ("InvokedMethod", "pkg.App.g()")];
    assert_eq!(application.labellers, labellers.map(|(class, item)| (class.to_owned(), item.to_owned())));
    assert!(matches!(application.listeners[..], [Listener::LabelText, Listener::SpaceDot { precision: 2, .. }]));
    let warning = application.warning.unwrap();
    assert!(warning.ends_with("ignored: vm.storage.class, my.Labeller; no such class-path entry: gone"), "{warning}");
}

#[test]
fn an_override_wins_and_serves_as_a_variable() {
    let text = "target = A\ntarget.args = ${n}\nbudget.max_time = 5";
    let application = read(&folder(), text, &["n=7", "target=B", "target.args+=,8"]).unwrap();
    assert_eq!((application.target.as_str(), application.search_options.time), ("B", Some(Duration::from_millis(5))));
    assert_eq!(application.arguments, ["7", "8"]);
    assert_eq!(application.warning, None);
}

#[test]
fn values_follow_the_rules_of_jpf() {
    let folder = folder();
    let with = |lines: &str, overrides: &[&str]| read(&folder, format!("target = A\n{lines}"), overrides).unwrap();
    let cases: [(&str, &[&str], &[&str]); 11] = [
        ("target.args = a b,, c;", &[], &["a b", "", " c"]),
        ("target.args = 1\ntarget.args = NULL", &[], &[]),
        ("target.args = 1\ntarget.args += nil", &[], &["1"]),
        ("target.args = null,yes", &[], &["null", "yes"]),
        ("a = Yes\nb = off\nc = nil\ntarget.args = ${a},${b},${c},d", &[], &["true", "false", "", "d"]),
        ("target.args = 1", &["target.args="], &[]),
        ("target.args = ${flag}", &["flag"], &["true"]),
        ("k = args\ntarget.${k} = 1", &[], &["1"]),
        ("k = 1\nk = null\n@include_unless = ?k?common.jpf\ntarget.args = ${size}", &[], &["3"]),
        ("@requires = target\ntarget.args = 1\n@requires = other\ntarget.args = 2", &[], &["1"]),
        ("target.args = \\ 1\\ ", &[], &["1"]),
    ];
    for (lines, overrides, arguments) in cases {
        assert_eq!(with(lines, overrides).arguments, arguments, "{lines}");
    }
    for none in ["MAX", "null"] {
        let keys = ["search.depth_limit", "budget.max_state", "budget.max_time"];
        let application = with(&keys.map(|key| format!("{key} = 5\n{key} = {none}\n")).concat(), &[]);
        let SearchOptions { depth, states, time, .. } = application.search_options;
        assert_eq!((depth, states, time, application.warning), (None, None, None, None));
    }
    let mixed = read(&folder, b"# caf\xE9\ntarget = A\ntarget.args = caf\xC3\xA9", &[]).unwrap();
    assert_eq!(mixed.arguments, ["café"]);
}

#[test]
fn a_fault_names_its_line() {
    let cases = [
        ("target = A\n\nbudget.max_state = many", "App.jpf:3: budget.max_state is `many`"),
        ("target = A\nsearch.probabilistic.epsilon = 2", "App.jpf:2: search.probabilistic.epsilon is `2`"),
        ("target = A\nlabel.class = label.ThrownException", "help: set label.ThrownException.type"),
        ("target = ${a", "App.jpf:1: this ${ has no closing }"),
        ("@include = App.jpf", "a file that includes itself"),
        ("classpath = .", "no target is set"),
    ];
    for (text, message) in cases {
        let error = read(&folder(), text, &[]).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    let doubling = format!("a = 0123456789\n{}", "a = ${a}${a}\n".repeat(60));
    assert!(read(&folder(), doubling, &[]).unwrap_err().to_string().contains("limit of 4 MiB"));
}

#[test]
fn a_mutated_file_is_read_or_refused_with_its_name() {
    let (folder, mut random) = (folder(), Xoshiro256PlusPlus::seed_from_u64(8));
    let mut refused = 0;
    for _ in 0..1500 {
        let text = (0..random.random_range(1..6)).fold(FULL.to_owned(), |text, _| mutated(&text, &mut random));
        let mut bytes = text.into_bytes();
        bytes.insert(random.random_range(0..bytes.len()), b"\\$@`u\xE9\xFF "[random.random_range(0..8)]);
        if let Err(error) = read(&folder, bytes, &[]) {
            assert!(error.to_string().contains("App.jpf"), "{error}");
            refused += 1;
        }
    }
    assert!((100..1400).contains(&refused), "{refused}");
}
