//! Finds the JDK whose class library the program runs on.
//!
//! A [`Jdk`] always has a readable image of a supported release.

use std::env;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::error::{ClassPathError, Result};
use super::image::Image;
use super::modules::Modules;
use crate::jvm::classfile::Version;

pub const OLDEST_RELEASE: u16 = 17;

#[derive(Clone)]
pub struct Jdk {
    pub home: PathBuf,
    /// The feature release, such as 17.
    pub version: u16,
    pub modules: &'static Modules,
}

impl Jdk {
    /// The JDK in `given`, else in `JAVA_HOME`, else the one whose `java` is on `PATH`.
    pub fn locate(given: Option<&Path>) -> Result<Self> {
        if let Some(home) = given {
            return Self::open(home, "--jdk");
        }
        if let Some(home) = env::var_os("JAVA_HOME").filter(|home| !home.is_empty()) {
            return Self::open(Path::new(&home), "JAVA_HOME");
        }
        let folders = env::var_os("PATH").unwrap_or_default();
        let java = env::split_paths(&folders).map(|folder| folder.join(executable("java"))).find(|java| java.is_file());
        let java = java.and_then(|java| java.canonicalize().ok()).ok_or(ClassPathError::NoJdk)?;
        Self::open(java.ancestors().nth(2).ok_or(ClassPathError::NoJdk)?, "the java on PATH")
    }

    /// Where its compiler is, if it has one.
    pub fn javac(&self) -> PathBuf {
        self.home.join("bin").join(executable("javac"))
    }

    fn open(given: &Path, given_by: &'static str) -> Result<Self> {
        let homes = [given.to_owned(), given.join("Contents/Home")];
        let home =
            homes.iter().find(|home| home.join("lib/modules").is_file()).and_then(|home| home.canonicalize().ok());
        let home = home.ok_or_else(|| ClassPathError::NotAJdk { home: given.to_owned(), given_by })?;
        let modules = shared_modules(&home.join("lib/modules"))?;
        let image = modules.image;
        let object = image.read("java.base", "java/lang/Object.class")?;
        let Some(&[high, low]) = object.as_ref().and_then(|bytes| bytes.get(6..8)) else {
            return Err(image.error("it lacks java.lang.Object"));
        };
        let version = Version(u16::from_be_bytes([high, low]));
        if !(Version::of_release(OLDEST_RELEASE)..=Version::NEWEST).contains(&version) {
            return Err(ClassPathError::WrongJdk { home, version });
        }
        Ok(Self { home, version: version.0 - Version::of_release(0).0, modules })
    }
}

impl std::fmt::Debug for Jdk {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "JDK {} in {}", self.version, self.home.display())
    }
}

/// An image is mapped once and stays mapped, so that classes can borrow their bytes from it.
fn shared_modules(path: &Path) -> Result<&'static Modules> {
    static OPEN: Mutex<Vec<&'static Modules>> = Mutex::new(Vec::new());
    let mut open = OPEN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(modules) = open.iter().find(|modules| modules.image.path == path) {
        return Ok(modules);
    }
    let modules = Box::leak(Box::new(Modules::new(Box::leak(Box::new(Image::open(path)?)))));
    open.push(modules);
    Ok(modules)
}

fn executable(name: &str) -> String {
    format!("{name}{}", env::consts::EXE_SUFFIX)
}
