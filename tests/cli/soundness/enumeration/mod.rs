//! Seeded programs that mix draws with the library, whose probabilities must equal an enumeration on HotSpot.
//!
//! `SURELY_PROGRAMS` sets how many there are for each JDK, and `SURELY_SEED` the seed of the first. `SURELY_RELEASE`
//! picks one JDK. The sources and classes stay in `target/tmp/enumeration/`.

pub mod generator;
mod oracle;

use std::fs;
use std::path::Path;

use self::generator::{Grammar, IMPORTS};
use super::truth::Tally;
use crate::jdks::chosen;
use crate::support::setting;

const FIXTURES: &str = "jvm-fixtures/soundness/enumeration";
/// The number of programs that share one run of `javac` and one of `java`.
const BATCH: usize = 200;

#[test]
fn generated_programs_have_the_probabilities_of_an_enumeration() {
    let (grammar, mut tally) = (Grammar::read(FIXTURES), Tally::default());
    let (count, mut first) = (setting("SURELY_PROGRAMS", 20), setting("SURELY_SEED", 0));
    for jdk in chosen() {
        for seeds in (first..first + count).collect::<Vec<_>>().chunks(BATCH) {
            let folder =
                Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("enumeration/{}-{}", jdk.release, seeds[0]));
            _ = fs::remove_dir_all(&folder);
            fs::create_dir_all(&folder).unwrap();
            let names: Vec<_> = seeds.iter().map(|seed| format!("Program{seed}")).collect();
            let programs: String = names.iter().zip(seeds).map(|(name, &seed)| grammar.program(name, seed)).collect();
            let source = folder.join("Programs.java");
            fs::write(&source, IMPORTS.to_owned() + &programs).unwrap();
            let harness = ["Base.java", "Oracle.java"].map(|file| Path::new(FIXTURES).join(file));
            jdk.compile(&folder, harness.iter().chain([&source]));
            let truths = oracle::enumerate(&jdk, &folder, &names);
            for name in &names {
                let mut check = jdk.surely("check");
                check.arg("-cp").arg(&folder).args([name, "--max-states", "200000"]);
                tally.check(&format!("{name} on JDK {}", jdk.release), &mut check, &truths[name]);
            }
            println!("up to seed {} on JDK {}: {tally}", seeds[seeds.len() - 1], jdk.release);
        }
        first += count;
    }
    tally.assert_sound();
}
