//! Seeded programs with threads, whose least and greatest probabilities must not depend on the reductions.
//!
//! Every result that HotSpot shows must be one that the search found. A quarter of the programs are in a small language
//! without the library, and their probabilities must also equal an enumeration of all schedules. In another quarter, all
//! threads run the same code.
//!
//! `SURELY_PROGRAMS` sets how many there are for each JDK, and `SURELY_SEED` the seed of the first. `SURELY_RELEASE`
//! picks one JDK, and `SURELY_STATES` limits each search. The sources and classes stay in `target/tmp/schedules/`.

mod answers;
mod enumerator;
mod language;
mod source;

use std::fs;
use std::path::Path;

use self::answers::{Answers, DEADLOCK, RACE};
use self::enumerator::Schedules;
use self::language::{NO_EVENT, Program};
use self::source::Source;
use super::enumeration::generator::{Grammar, IMPORTS};
use crate::jdks::{Jdk, chosen};
use crate::support::{Run, command, setting};

const FIXTURES: &str = "jvm-fixtures/soundness/schedules";
const API: &str = "surely.jar";
/// The number of programs that share one run of `javac`.
const BATCH: usize = 50;
const ENDS: &str = "F end";
const RUNS_ON_HOTSPOT: &str = "300";

#[derive(Debug, Default)]
struct Tally {
    /// Programs whose answers were all fractions, with and without the reduction.
    exact: usize,
    /// Programs for which some intervals could only be seen to overlap.
    partial: usize,
    enumerated: usize,
    run_on_hotspot: usize,
    /// Of the results of those programs, how many HotSpot showed and how many the search found.
    results_shown: usize,
    results_found: usize,
    wrong: Vec<String>,
}

#[test]
fn generated_threads_agree_with_an_unreduced_search_an_enumeration_and_hotspot() {
    let (grammar, mut tally) = (Grammar::read(FIXTURES), Tally::default());
    let (count, mut first) = (setting("SURELY_PROGRAMS", 3), setting("SURELY_SEED", 0));
    for jdk in chosen() {
        for seeds in (first..first + count).collect::<Vec<_>>().chunks(BATCH) {
            let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("schedules/{}-{}", jdk.release, seeds[0]));
            _ = fs::remove_dir_all(&folder);
            fs::create_dir_all(&folder).unwrap();
            let cases: Vec<_> = seeds.iter().map(|&seed| Case::new(&grammar, seed, &jdk, &folder)).collect();
            let classes: String = cases.iter().map(|case| case.source().class(&case.name)).collect();
            let file = folder.join("Programs.java");
            fs::write(&file, format!("{IMPORTS}import java.util.concurrent.locks.*;\n{classes}")).unwrap();
            let harness = ["Base.java", "Repeat.java"].map(|file| Path::new(FIXTURES).join(file));
            let api = folder.join(API);
            Run::of(command().arg("jar").arg(&api)).exits(0);
            jdk.compile(&folder, [&"-cp".into(), &api, &file].into_iter().chain(&harness));
            for case in &cases {
                if let Err(fault) = case.judge(&mut tally) {
                    println!("fault: {} in {}: {fault}", case.name, folder.display());
                    tally.wrong.push(format!("{} on JDK {}", case.name, jdk.release));
                }
            }
            println!("up to seed {} on JDK {}: {tally:?}", seeds[seeds.len() - 1], jdk.release);
        }
        first += count;
    }
    // Bounds of 0 and 1 agree with everything, so most answers must also be exact.
    assert!(tally.wrong.is_empty() && tally.exact > 2 * tally.partial, "{tally:?}");
}

enum Kind {
    Small(Program),
    Library(Source),
}

/// One compiled program.
struct Case<'a> {
    name: String,
    kind: Kind,
    jdk: &'a Jdk,
    classes: &'a Path,
}

impl<'a> Case<'a> {
    fn new(grammar: &Grammar, seed: u64, jdk: &'a Jdk, classes: &'a Path) -> Self {
        let kind = match seed % 4 {
            0 => Kind::Small(Program::new(seed)),
            1 => Kind::Library(Source { peers: 2 + usize::from(seed % 8 == 5), ..Source::from_grammar(grammar, seed) }),
            _ => Kind::Library(Source::from_grammar(grammar, seed)),
        };
        Self { name: format!("Program{seed}"), kind, jdk, classes }
    }

    fn source(&self) -> &Source {
        match &self.kind {
            Kind::Small(Program { source, .. }) | Kind::Library(source) => source,
        }
    }

    fn check(&self, formulas: &[String], flags: &[&str]) -> Result<Answers, String> {
        let mut check = self.jdk.surely("check");
        let most_states = setting("SURELY_STATES", 100_000).to_string();
        check.arg("-cp").arg(self.classes).args([&self.name, "--max-states", &most_states]).args(flags);
        Answers::of(check.args(formulas.iter().flat_map(|formula| ["-p", formula])))
    }

    fn judge(&self, tally: &mut Tally) -> Result<(), String> {
        // A formula adds scheduling points, which could hide that the reduction leaves out too many.
        let bare = self.check(&[], &[])?;
        let formulas = [&self.source().formulas[..], &[ENDS.into()]].concat();
        // Without the partial-order reduction, no threads are interchangeable either, but three of them are too many.
        let reduction = if self.source().peers > 2 { "thread-symmetry" } else { "partial-order" };
        let (reduced, unreduced) = (self.check(&formulas, &[])?, self.check(&formulas, &["--without", reduction])?);
        let all =
            [("the search without formulas", &bare), ("the search", &reduced), ("the unreduced search", &unreduced)];
        let compare = |(name, answers): (&str, &Answers), (other_name, other): (&str, &Answers)| {
            answers.compare(other).map_err(|fault| format!("{name} against {other_name}: {fault}\n  {formulas:?}"))
        };
        if let Kind::Small(program) = &self.kind {
            let truth = enumerate(program);
            all.into_iter().try_for_each(|answers| compare(answers, ("the enumeration", &truth)))?;
            tally.enumerated += 1;
        }
        all[..2].iter().try_for_each(|&answers| compare(answers, all[2]))?;
        // HotSpot promises sequential consistency only without data races.
        if bare.limitation.is_none() && !bare.may_violate(RACE) {
            self.run_on_hotspot(&bare, reduced.may_violate(ENDS), tally)?;
        }
        match all.iter().find_map(|(name, answers)| Some((name, answers.limitation.as_ref()?))) {
            Some((name, limitation)) => {
                println!("partial: {}: {name}: {limitation}", self.name);
                tally.partial += 1;
            }
            None => tally.exact += 1,
        }
        Ok(())
    }

    fn run_on_hotspot(&self, answers: &Answers, may_stay: bool, tally: &mut Tally) -> Result<(), String> {
        // A run that is taken for stuck too early only ends the repetitions, unless no run should get stuck.
        let may_stick = may_stay || answers.may_violate(DEADLOCK);
        let patience = if may_stick { "250" } else { "60000" };
        let mut java = self.jdk.java();
        let class_path = std::env::join_paths([self.classes, &self.classes.join(API)]).unwrap();
        java.args(["-Dshaken=true", "-cp"]).arg(class_path).args(["Repeat", &self.name, RUNS_ON_HOTSPOT, patience]);
        for line in Run::of(&mut java).exits(0).stdout.lines() {
            match line.parse() {
                Ok(result) if answers.results.contains_key(&result) => tally.results_shown += 1,
                Err(_) if may_stick => {}
                _ => return Err(format!("HotSpot shows {line}, and the search only {:?}", answers.results.keys())),
            }
        }
        tally.run_on_hotspot += 1;
        tally.results_found += answers.results.len();
        Ok(())
    }
}

/// The true answers for a program and its formulas.
fn enumerate(program: &Program) -> Answers {
    let (schedules, mut truth) = (Schedules::of(program), Answers::default());
    let ending_in = |result| schedules.reaching(|state| state.result == Some(result));
    truth.results = schedules.results().into_iter().map(|result| (result, ending_in(result))).collect();
    for (formula, pair) in program.source.formulas.iter().zip(&program.forbidden) {
        let extremes = schedules.reaching(|state| pair.iter().all(|&(field, value)| state.fields[field] == value));
        truth.set_violation(formula, extremes);
    }
    for property in [DEADLOCK, ENDS] {
        truth.set_violation(property, schedules.reaching(|state| state.is_deadlocked));
    }
    truth.set_violation(NO_EVENT, schedules.reaching(|state| state.has_had_event));
    truth.set_violation(RACE, schedules.reaching(|state| state.has_raced));
    truth.set_violation("no uncaught exception", schedules.reaching(|_| false));
    truth
}
