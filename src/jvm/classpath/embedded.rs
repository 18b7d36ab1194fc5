//! The classes that the build script compiles into the binary: the Java API and the overlays.
//!
//! An overlay is Java code that replaces members of a JDK class; see `overlay.rs`. Both lists are sorted by path, for
//! binary search.

use std::io::{self, Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// Class files by their paths, in ascending order.
type Files = &'static [(&'static str, &'static [u8])];

static API: Files = include!(concat!(env!("OUT_DIR"), "/api.rs"));
static OVERLAYS: Files = include!(concat!(env!("OUT_DIR"), "/overlays.rs"));

fn find(files: Files, path: &str) -> Option<&'static [u8]> {
    files.binary_search_by_key(&path, |file| file.0).ok().map(|index| files[index].1)
}

pub fn api_file(path: &str) -> Option<&'static [u8]> {
    find(API, path)
}

/// The overlay of the class file at this path.
pub fn overlay_file(path: &str) -> Option<&'static [u8]> {
    find(OVERLAYS, path)
}

/// The Java API as the bytes of a jar, the same each time.
pub fn api_jar() -> io::Result<Vec<u8>> {
    let manifest = concat!(
        "Manifest-Version: 1.0\r\nAutomatic-Module-Name: surely\r\nImplementation-Version: ",
        env!("CARGO_PKG_VERSION"),
        "\r\n\r\n"
    );
    let mut jar = ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in [("META-INF/MANIFEST.MF", manifest.as_bytes())].iter().chain(API) {
        jar.start_file(*path, SimpleFileOptions::default().last_modified_time(zip::DateTime::default()))?;
        jar.write_all(bytes)?;
    }
    Ok(jar.finish()?.into_inner())
}
