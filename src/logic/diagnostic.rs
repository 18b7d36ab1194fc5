//! Errors and warnings that point into the text of a formula.
//!
//! Rendering accepts any span, even one that is not on character boundaries.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// Byte offsets into the text that was parsed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Diagnostic {
    pub span: Span,
    pub message: String,
    /// The remedy.
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), help: None }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Suggests the candidate nearest to the misspelt `name`, if one is near. Otherwise the help stays as it is.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(name, candidates) {
            Some(candidate) => self.help(format!("did you mean `{candidate}`?")),
            None => self,
        }
    }

    /// The message, the formula `text` with the span underlined, and the help, without a leading `error:` or
    /// `warning:`. `origin` says where the text came from, such as `-p` or `@Property on Ring`.
    pub fn render(&self, text: &str, origin: &str) -> String {
        // The renderer rejects offsets that are not character boundaries of the text.
        let start = text.floor_char_boundary(self.span.start);
        let end = text.floor_char_boundary(self.span.end).max(start);
        let snippet = Snippet::source(text).path(origin).annotation(AnnotationKind::Primary.span(start..end));
        let mut group = Level::ERROR.no_name().primary_title(&self.message).element(snippet);
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        Renderer::plain().render(&[group])
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = name.to_lowercase();
    let tolerance = wanted.chars().count().div_ceil(3);
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let edits = strsim::osa_distance(&wanted, &candidate);
        let abbreviates =
            wanted.len().min(candidate.len()) >= 3 && (candidate.contains(&wanted) || wanted.starts_with(&candidate));
        (edits <= tolerance || abbreviates).then_some(edits)
    };
    let near = candidates.into_iter().filter(|candidate| *candidate != name);
    near.filter_map(|candidate| Some((distance(candidate)?, candidate))).min().map(|(_, candidate)| candidate)
}
