//! Where classes and resources come from: the JDK's image, our overlays, the user's entries and the Java API.
//!
//! A name always resolves to the same class, so all workers of a search load the same program.

mod embedded;
mod entry;
mod error;
mod image;
mod jdk;
mod manifest;
mod modules;
mod overlay;
mod path;
#[cfg(test)]
mod tests;

pub use embedded::api_jar;
pub use error::ClassPathError;
pub use jdk::Jdk;
pub use path::{ClassPath, Found, Location, Origin, main_class};
