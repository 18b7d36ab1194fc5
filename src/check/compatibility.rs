//! All that determines a program's states. A search is continued or shared only where every fact is the same.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::launch::Launch;

use super::prepare::Prepared;

use super::target::files_in_packages;
use super::{Check, Error, SearchOptions};
use crate::jvm::{Scheduler, Timing};
use crate::pts::AtomId;

/// Named facts, none of which depends on where the files are.
pub fn of(check: &Check, launch: &Launch, prepared: &Prepared) -> Result<Vec<(String, String)>, Error> {
    let (target, invocation) = (&launch.target, &check.invocation);
    let settings = &prepared.program.spec.settings;
    let jdk = &target.classes.jdk;
    let release = fs::read(jdk.home.join("release")).unwrap_or_default();
    let atoms = prepared.atoms();
    let propositions: Vec<_> = atoms.iter().skip(AtomId::FIRST_FREE.0 as usize).map(|atom| &*atom.name).collect();
    let labellers = launch.application.labellers.iter().map(|(class, item)| format!("{class} {item}"));
    let properties = settings.properties.iter().map(|(key, value)| format!("{key}={value}"));
    let input = (!launch.stdin.is_empty()).then(|| format!("digest {:016x}", xxh3_64(&launch.stdin)));
    let entry = format!("{}#{}", target.class_name(), target.method.as_deref().unwrap_or("main"));
    let SearchOptions { scheduler, timing, allows_races, .. } = check.search_options;
    let facts = [
        ("entry", launch.test.as_ref().map_or(entry, |test| format!("the test {}", test.name()))),
        ("classes", format!("digest {:016x}", digest_of_classes(target.classes.entries())?)),
        ("arguments", format!("{:?}", launch.arguments)),
        ("propositions", propositions.join(", ")),
        ("labellers", labellers.collect::<Vec<_>>().join("; ")),
        ("distribution", recorded(check, prepared)),
        ("system properties", format!("{:?}", properties.collect::<Vec<_>>())),
        ("opened packages", as_set(&settings.opened_packages)),
        ("input", input.unwrap_or_default()),
        ("seeded generators", format!("{:?}", invocation.seeded.unwrap_or_default()).to_lowercase()),
        ("named generators", as_set(&invocation.randomness.generators)),
        ("pinned code", as_set(&invocation.randomness.pinned)),
        ("--without", check.search_options.shortcuts.to_string()),
        ("--scheduler", if scheduler == Scheduler::Uniform { "uniform" } else { "" }.to_owned()),
        ("--timing", if timing == Timing::Exact { "exact" } else { "" }.to_owned()),
        ("--races", if allows_races { "allow" } else { "" }.to_owned()),
        ("JDK", format!("{} (release {:08x})", jdk.version, xxh3_64(&release) as u32)),
    ];
    Ok(facts.into_iter().map(|(name, value)| (name.to_owned(), value)).collect())
}

/// The values that states hold: the one whose distribution is asked for, and those of the measures.
fn recorded(check: &Check, Prepared { program, .. }: &Prepared) -> String {
    let mut text = check.questions.distribution.clone().unwrap_or_default();
    for (field, name) in program.watches.field_names() {
        let is_reward = program.watches.counters(program.spec.settings.shortcuts).any(|it| it.field == field);
        text += &format!(" [measured: {name}{}]", if is_reward { ", as a reward" } else { "" });
    }
    text
}

/// The same text whatever the order of the names, and however a nested class is written.
fn as_set(names: &[String]) -> String {
    let names: BTreeSet<_> = names.iter().map(|name| name.replace('$', ".")).collect();
    Vec::from_iter(names).join(", ")
}

/// A digest of each jar, and of the class files in each folder. A class file holds its own name.
fn digest_of_classes<'a>(entries: impl Iterator<Item = &'a Path>) -> Result<u64, Error> {
    let mut digest = Xxh3Default::new();
    for entry in entries {
        let jar = entry.is_file().then(|| entry.to_owned());
        for file in jar.into_iter().chain(files_in_packages(entry, "class")) {
            add_file(&mut digest, &file).map_err(|cause| Error::io("read", &file, &cause))?;
        }
    }
    Ok(digest.digest())
}

fn add_file(digest: &mut Xxh3Default, file: &Path) -> io::Result<()> {
    let (mut file, mut buffer) = (File::open(file)?, [0; 1 << 14]);
    while let length @ 1.. = file.read(&mut buffer)? {
        digest.update(&buffer[..length]);
    }
    Ok(())
}
