//! Compiles the Java API, the overlays and the Maven extension, and lists their class files for the crate to embed.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// What the overlays need of JUnit in order to compile.
const SIGNATURES: &str = "src/jvm/signatures";

fn main() {
    // Linking a concatenation costs more at start-up than running it inline.
    let overlay_options = ["--release", "17", "-XDstringConcat=inline", "-sourcepath", SIGNATURES, "-implicit:none"];
    println!("cargo::rerun-if-changed={SIGNATURES}");
    let api = std::thread::spawn(|| {
        let api = embed("api", "src/program/api", &["--release", "8", "-g"]);
        api.and_then(|()| embed("maven", "src/check/project/maven", &["--release", "8"])).map_err(|e| e.to_string())
    });
    let overlays = embed("overlays", "src/jvm/overlay", &overlay_options).map_err(|error| error.to_string());
    if let Err(error) = overlays.and(api.join().unwrap_or_else(|_| Err("cannot compile the Java API".into()))) {
        eprintln!("{error}");
        std::process::exit(1);
    }
}

/// Writes `NAME.rs`, a slice of paths and contents in the order of the paths.
fn embed(name: &str, sources: &str, options: &[&str]) -> Result<()> {
    println!("cargo::rerun-if-changed={sources}");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let classes = out.join(name);
    if classes.exists() {
        fs::remove_dir_all(&classes)?;
    }
    compile(&files_under(Path::new(sources), "java")?, &classes, options)?;
    let mut files = Vec::new();
    for file in files_under(&classes, "class")? {
        let path = file.strip_prefix(&classes)?.to_string_lossy().replace('\\', "/");
        files.push((path.strip_prefix("overlay/").unwrap_or(&path).to_owned(), file));
    }
    files.sort();
    let mut table = String::from("&[\n");
    for (path, file) in files {
        writeln!(table, "({path:?}, include_bytes!({file:?})),")?;
    }
    Ok(fs::write(out.join(format!("{name}.rs")), table + "]")?)
}

fn compile(sources: &[PathBuf], classes: &Path, options: &[&str]) -> Result<()> {
    let home = env::var_os("JAVA_HOME").filter(|home| !home.is_empty());
    let javac = home.map_or_else(|| "javac".into(), |home| Path::new(&home).join("bin/javac"));
    let remedy = "building surely needs JDK 17 or later: put its javac on PATH, or set JAVA_HOME";
    let output = Command::new(&javac)
        .args(["-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC", "-encoding", "UTF-8", "-proc:none", "-nowarn"])
        .args(options)
        .arg("-d")
        .arg(classes)
        .args(sources)
        .output()
        .map_err(|error| format!("cannot run {}: {error}\n{remedy}", javac.display()))?;
    if !output.status.success() {
        return Err(format!("{}\n{remedy}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(())
}

fn files_under(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(files_under(&path, extension)?);
        } else if path.extension().is_some_and(|end| end == extension) {
            files.push(path);
        }
    }
    Ok(files)
}
