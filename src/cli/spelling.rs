//! Accepts the flags that `java` spells with one dash.

use std::ffi::OsString;

/// Rewrites `-cp` and `-classpath`, and drops `-ea`: assertions are always on. The program's arguments stay as they are.
pub fn as_in_java(arguments: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let mut arguments = arguments.into_iter();
    let mut rewritten = Vec::new();
    for argument in arguments.by_ref() {
        match argument.to_str() {
            Some("-cp" | "-classpath" | "--classpath") => rewritten.push("--class-path".into()),
            Some("-ea" | "-enableassertions") => {}
            Some("--") => {
                rewritten.push(argument);
                break;
            }
            _ => rewritten.push(argument),
        }
    }
    rewritten.extend(arguments);
    rewritten
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_our_own_arguments_are_rewritten() {
        let rewritten = as_in_java(["run", "-ea", "-cp", "a", "Main", "--", "-cp", "-ea"].map(OsString::from));
        assert_eq!(rewritten, ["run", "--class-path", "a", "Main", "--", "-cp", "-ea"]);
    }
}
