//! Turns a diagnostic into text, with the lines of source that it is about.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use crate::diagnostic::{Diagnostic, Severity};
use crate::source::{Sources, Span};

/// A line of more bytes than this is shown only around one mark at a time.
const LONG_LINE: usize = 300;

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

    let mut excerpts: Vec<Vec<Mark>> = Vec::new();
    for mark in std::iter::once(primary).chain(related) {
        match excerpts.iter_mut().find(|marks| can_share_excerpt(sources, marks[0].span, mark.span)) {
            Some(marks) => marks.push(mark),
            None => excerpts.push(vec![mark]),
        }
    }
    let group = Group::with_title(level.primary_title(printable(&diagnostic.message)))
        .elements(excerpts.iter().map(|marks| snippet(sources, marks)))
        .elements(diagnostic.help.iter().map(|help| Level::HELP.message(printable(help))));
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[group])
}

struct Mark<'a> {
    kind: AnnotationKind,
    span: Span,
    label: &'a str,
}

fn can_share_excerpt(sources: &Sources, first: Span, second: Span) -> bool {
    let is_on_short_line = |span: Span| {
        let source = sources.file(span.file);
        let line = source.position(visible_range(&source.text, span).start as u32).line;
        source.line_range(line).len() <= LONG_LINE
    };
    first.file == second.file && is_on_short_line(first) && is_on_short_line(second)
}

fn snippet<'a>(sources: &'a Sources, marks: &[Mark]) -> Snippet<'a, Annotation<'a>> {
    let source = sources.file(marks[0].span.file);
    let annotations = marks.iter().map(|mark| {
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

#[cfg(test)]
mod tests {
    use super::*;

    fn span(sources: &mut Sources, name: &str, text: &str, range: Range<u32>) -> Span {
        Span { file: sources.add(name.into(), text.into(), false), start: range.start, end: range.end }
    }

    #[test]
    fn shows_places_labels_and_help_across_files() {
        let mut sources = Sources::default();
        let definition = span(&mut sources, "lib.vec3", "let f = (x) -> x\n", 4..5);
        let call = span(&mut sources, "main.vec3", "import lib\r\nlet θ = f(1, 2)\r\n", 21..28);
        let error = Diagnostic::error(call, "too many arguments")
            .label("two given")
            .related(definition, "takes one")
            .help("drop one");
        let expected = "\
error: too many arguments
 --> main.vec3:2:9
  |
2 | let θ = f(1, 2)
  |         ^^^^^^^ two given
  |
 ::: lib.vec3:1:5
  |
1 | let f = (x) -> x
  |     - takes one
  |
  = help: drop one";
        assert_eq!(render(&error, &sources, false), expected);
        assert!(render(&error, &sources, true).contains('\u{1b}'));
    }

    #[test]
    fn takes_any_span() {
        for text in ["", "\n", "a\r\n\r\n", "é漢\t\u{301}\n\0\u{1b}[2J\rb"] {
            let mut sources = Sources::default();
            let whole = span(&mut sources, "main.vec3", text, 0..0);
            let places = 0..text.len() as u32 + 2;
            for (start, end) in places.clone().flat_map(|start| places.clone().map(move |end| (start, end))) {
                let warning = Diagnostic::warning(Span { start, end, ..whole }, "odd \u{1b}").label("\u{1b}");
                let shown = render(&warning, &sources, false);
                assert!(shown.contains("main.vec3:") && !shown.contains('\u{1b}'), "{text:?} {start}..{end}");
            }
        }
    }

    #[test]
    fn cuts_long_lines_around_each_mark() {
        let mut sources = Sources::default();
        let last = span(&mut sources, "main.vec3", &"1 + ".repeat(10_000), 39_996..39_997);
        let error = Diagnostic::error(last, "far").related(Span { start: 0, end: 1, ..last }, "near");
        let shown = render(&error, &sources, false);
        assert!(shown.contains("main.vec3:1:39997") && shown.len() < 1_000, "{shown}");
    }
}
