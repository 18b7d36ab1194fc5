//! The folders that Maven and Gradle agree on: `src/SET/java` and `src/SET/resources`, where each set sees `main`.

use std::path::{Path, PathBuf};

/// `src/main/java`, if `root` is the Java folder of another set beside it.
pub fn main_sources(root: &Path) -> Option<PathBuf> {
    Some(set_of(root)?.with_file_name("main").join("java")).filter(|main| main != root && main.is_dir())
}

/// The resources of the set whose Java folder is `root`, and then those of `main`.
pub fn resources(root: &Path) -> impl Iterator<Item = PathBuf> {
    let sets = set_of(root).into_iter().flat_map(|set| [set.to_owned(), set.with_file_name("main")]);
    sets.map(|set| set.join("resources")).filter(|folder| folder.is_dir())
}

fn set_of(root: &Path) -> Option<&Path> {
    root.parent().filter(|set| root.ends_with("java") && set.parent().is_some_and(|src| src.ends_with("src")))
}
