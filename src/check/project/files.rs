//! Lists the files below a folder.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

/// The files in `folder` and below it, in a fixed order, without those in the folders that have a `skipped` name.
/// Hidden files and backups are left out, since editors make them and build tools ignore them.
pub fn below(folder: &Path, skipped: &'static [&str]) -> impl Iterator<Item = PathBuf> + use<> {
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    let entries = walk.filter_entry(move |entry| {
        let name = entry.file_name().to_string_lossy();
        let is_skipped = entry.file_type().is_dir() && skipped.contains(&&*name);
        entry.depth() == 0 || !(is_skipped || name.starts_with(['.', '#']) || name.ends_with('~'))
    });
    entries.flatten().filter(|entry| entry.file_type().is_file()).map(walkdir::DirEntry::into_path)
}

/// The files directly in `folder`, sorted.
pub fn directly_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = WalkDir::new(folder).follow_links(true).min_depth(1).max_depth(1).sort_by_file_name().into_iter();
    entries.flatten().filter(|entry| entry.file_type().is_file()).map(walkdir::DirEntry::into_path)
}
