//! One report value, and its forms: text, JSON, HTML and JUnit XML.

pub mod escape;
mod verdict;

pub use verdict::Verdict;
