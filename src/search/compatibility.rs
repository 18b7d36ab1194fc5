//! Compares the facts that must be equal before a saved search is continued, or before processes search together.
//!
//! A fact that is missing counts as an empty one.

use std::sync::LazyLock;

use super::ModelFactory;

/// Named facts such as the classes, the arguments and the JDK. A name is used once.
pub type Identity = Vec<(String, String)>;

/// At most this many differences are listed.
const MOST_LISTED: usize = 6;

pub fn value_of<'a>(identity: &'a Identity, name: &str) -> Option<&'a str> {
    identity.iter().find(|fact| fact.0 == name).map(|fact| fact.1.as_str())
}

/// One line for each fact that differs, or nothing if none does. `there` and `here` introduce the two values.
pub fn differences([(there, theirs), (here, ours)]: [(&str, &Identity); 2]) -> Option<String> {
    let names = theirs.iter().chain(ours.iter().filter(|(name, _)| value_of(theirs, name).is_none()));
    let mut lines: Vec<_> = names
        .map(|(name, _)| {
            (name, [theirs, ours].map(|identity| value_of(identity, name).filter(|text| !text.is_empty())))
        })
        .filter(|(_, [theirs, ours])| theirs != ours)
        .map(|(name, values)| (name, values.map(|value| value.unwrap_or("none"))))
        .map(|(name, [theirs, ours])| format!("\n  {name}: {theirs} {there}, but {ours} {here}"))
        .collect();
    if lines.len() > MOST_LISTED {
        let more = lines.drain(MOST_LISTED..).count();
        lines.push(format!("\n  and {more} more"));
    }
    (!lines.is_empty()).then(|| lines.concat())
}

/// Reads the inputs among the facts of a saved search or of a peer. Gives the facts that remain to be compared: theirs,
/// less the inputs that are the same here, and the values here of the inputs that are not.
pub fn reread_inputs(factory: &impl ModelFactory, theirs: &Identity) -> (Identity, Identity) {
    let (mut open, mut changed) = (Vec::new(), Vec::new());
    for (name, value) in theirs {
        let here = factory.read_input(name);
        if here.as_ref() != Some(value) {
            open.push((name.clone(), value.clone()));
            changed.extend(here.map(|here| (name.clone(), here)));
        }
    }
    (open, changed)
}

/// The version and a digest of the running program. Snapshots and fingerprints mean something only to the same build.
pub fn build() -> &'static str {
    static BUILD: LazyLock<String> = LazyLock::new(|| {
        // A program that cannot read itself is taken to differ from every other.
        let digest = digest_of_program().unwrap_or_else(|_| rand::random());
        format!("{} (build {digest:016x})", env!("CARGO_PKG_VERSION"))
    });
    &BUILD
}

fn digest_of_program() -> std::io::Result<u64> {
    use std::fs::File;
    use std::io::Read;
    // The first name stays valid when the program is replaced while it runs.
    let mut file = File::open("/proc/self/exe").or_else(|_| File::open(std::env::current_exe()?))?;
    let (mut digest, mut buffer) = (xxhash_rust::xxh3::Xxh3Default::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(digest.digest()),
            length => digest.update(&buffer[..length]),
        }
    }
}
