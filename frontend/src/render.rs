//! Turns a diagnostic into text, with the lines of source that it is about.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use crate::diagnostic::{Diagnostic, Severity};
use crate::source::{FileId, Sources, Span};

/// The text has no newline at its end.
pub fn render(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let primary = Mark { kind: AnnotationKind::Primary, span: diagnostic.span, label: &diagnostic.label };
    let related = diagnostic.related.iter().map(|(span, label)| Mark {
        kind: AnnotationKind::Context,
        span: *span,
        label,
    });
    let marks: Vec<Mark> = std::iter::once(primary).chain(related).collect();

    let mut files: Vec<FileId> = Vec::new();
    for mark in &marks {
        if !files.contains(&mark.span.file) {
            files.push(mark.span.file);
        }
    }
    let group = Group::with_title(level.primary_title(printable(&diagnostic.message)))
        .elements(files.into_iter().map(|file| snippet(sources, file, &marks)))
        .elements(diagnostic.help.iter().map(|help| Level::HELP.message(printable(help))));
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[group])
}

struct Mark<'a> {
    kind: AnnotationKind,
    span: Span,
    label: &'a str,
}

fn snippet<'a>(sources: &'a Sources, file: FileId, marks: &[Mark]) -> Snippet<'a, Annotation<'a>> {
    let source = sources.file(file);
    let annotations = marks.iter().filter(|mark| mark.span.file == file).map(|mark| {
        let label = (!mark.label.is_empty()).then(|| printable(mark.label));
        mark.kind.span(visible_range(&source.text, mark.span)).label(label)
    });
    Snippet::source(&source.text).path(printable(&source.name)).annotations(annotations)
}

/// The span cut down to whole characters of the text, without the line ending that it may finish with.
fn visible_range(text: &str, span: Span) -> Range<usize> {
    let content_end = text.trim_end_matches(['\n', '\r']).len();
    let mut start = text.floor_char_boundary((span.start as usize).min(content_end));
    if text[start..].starts_with('\n') && text[..start].ends_with('\r') {
        start -= 1;
    }
    let end = text.ceil_char_boundary(span.end as usize).max(start);
    start..start + text[start..end].trim_end_matches(['\n', '\r']).len()
}

/// A message may quote the program, and its control characters must not reach the terminal.
fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() && c != '\n' {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}
