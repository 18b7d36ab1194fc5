//! Reads PRISM's `.sta` file, which gives the values of the model's variables in each state.
//!
//! The values only explain a trace, so no more than those of its states are kept.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::Format;
use super::error::{Fault, FormatError, parse_lines};
use super::explicit::sibling;

/// A text such as `x=1, done=false` for each `wanted` state that the `.sta` file beside a `.tra` file lists.
pub fn valuations(path: &Path, wanted: impl Fn(i64) -> bool) -> Result<FxHashMap<i64, String>, FormatError> {
    fn tuple(text: &str) -> Option<impl Iterator<Item = &str> + Clone> {
        Some(text.trim().strip_prefix('(')?.strip_suffix(')')?.split(',').map(str::trim))
    }
    let (file, mut names, mut found) = (sibling(path, "sta"), Vec::new(), FxHashMap::default());
    if !matches!(Format::of(path), Ok(Format::Explicit)) || !file.exists() {
        return Ok(found);
    }
    parse_lines(&file, |_, line| {
        if line.starts_with('#') {
            return Ok(());
        } else if names.is_empty() {
            let listed = tuple(line).ok_or_else(|| Fault::expected("the variables, as in `(x,y)`", line))?;
            names.extend(listed.map(str::to_owned));
            return Ok(());
        }
        let parts = line.split_once(':').and_then(|(state, values)| Some((state.trim().parse().ok()?, tuple(values)?)));
        let (state, values) = parts
            .filter(|(_, values)| values.clone().count() == names.len())
            .ok_or_else(|| Fault::expected("a state and a value for each variable, as in `0:(1,true)`", line))?;
        if wanted(state) {
            let pairs: Vec<_> = names.iter().zip(values).map(|(name, value)| format!("{name}={value}")).collect();
            found.insert(state, pairs.join(", "));
        }
        Ok(())
    })?;
    Ok(found)
}
