//! Changes to a text that know about code. Each takes the selection, and gives the new one.

use std::ops::Range;

use vec3::{Highlight, Language, host};

const INDENT: &str = "    ";

pub fn replace(text: &mut String, selection: Range<usize>, new: &str) -> Range<usize> {
    let end = selection.start + new.len();
    text.replace_range(selection, new);
    end..end
}

fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind('\n').map_or(0, |end| end + 1)
}

fn margin(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

pub fn word_start(text: &str, offset: usize) -> usize {
    text[..offset].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len()
}

/// Both count from 1, and the column in characters.
pub fn line_and_column(text: &str, offset: usize) -> (usize, usize) {
    (text[..offset].matches('\n').count() + 1, text[line_start(text, offset)..offset].chars().count() + 1)
}

pub fn offset_at(text: &str, line: usize, column: usize) -> usize {
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    let before = text[start..].chars().take_while(|&c| c != '\n').take(column.saturating_sub(1));
    start + before.map(char::len_utf8).sum::<usize>()
}

/// Keeps the indentation, and deepens it after an opening bracket.
pub fn break_line(text: &mut String, selection: Range<usize>) -> Range<usize> {
    let line = &text[line_start(text, selection.start)..selection.start];
    let outer = format!("\n{}", margin(line));
    if !line.trim_end().ends_with(['{', '[', '(']) {
        return replace(text, selection, &outer);
    }
    let moved = replace(text, selection, &format!("{outer}{INDENT}"));
    if text[moved.end..].starts_with(['}', ']', ')']) {
        text.insert_str(moved.end, &outer);
    }
    moved
}

pub fn indent(text: &mut String, selection: Range<usize>) -> Range<usize> {
    if selection.is_empty() {
        let (_, column) = line_and_column(text, selection.start);
        return replace(text, selection, &INDENT[(column - 1) % INDENT.len()..]);
    }
    change_lines(
        text,
        selection,
        |line| if line.is_empty() { String::new() } else { format!("{INDENT}{line}") },
    )
}

pub fn outdent(text: &mut String, selection: Range<usize>) -> Range<usize> {
    change_lines(text, selection, |line| {
        line.strip_prefix('\t').unwrap_or(&line[margin(line).len().min(INDENT.len())..]).to_owned()
    })
}

pub fn toggle_comment(text: &mut String, selection: Range<usize>, language: Language) -> Range<usize> {
    let starts_comment = |mark: &&str| matches!(host::highlight(language, &format!("{mark} x\n"))[..], [(ref part, Highlight::Comment)] if part.start == 0);
    let Some(mark) = ["//", "#", "--"].into_iter().find(starts_comment) else { return selection };
    let lines = || text[lines_of(text, &selection)].lines().filter(|line| !line.trim().is_empty());
    let is_commented = lines().all(|line| line.trim_start().starts_with(mark));
    let least = lines().map(|line| margin(line).len()).min().unwrap_or(0);
    change_lines(text, selection, |line| match line.split_once(mark) {
        _ if line.trim().is_empty() => line.to_owned(),
        Some((margin, rest)) if is_commented => format!("{margin}{}", rest.strip_prefix(' ').unwrap_or(rest)),
        _ => format!("{}{mark} {}", &line[..least], &line[least..]),
    })
}

/// A selection that ends at the start of a line leaves that line out.
fn lines_of(text: &str, selection: &Range<usize>) -> Range<usize> {
    let last = selection.end - usize::from(text[selection.clone()].ends_with('\n'));
    line_start(text, selection.start)..text[last..].find('\n').map_or(text.len(), |end| last + end)
}

fn change_lines(text: &mut String, selection: Range<usize>, change: impl Fn(&str) -> String) -> Range<usize> {
    let lines = lines_of(text, &selection);
    let new = Vec::from_iter(text[lines.clone()].split('\n').map(change)).join("\n");
    let end = replace(text, lines.clone(), &new).end;
    if !selection.is_empty() {
        return lines.start..end;
    }
    let cursor = end.saturating_sub(lines.end - selection.end).max(lines.start);
    cursor..cursor
}

/// Whether a bracket is still open, outside strings and comments.
pub fn has_open_bracket(text: &str, language: Language) -> bool {
    let parts = host::highlight(language, text);
    let is_code = |offset: &usize| {
        !parts
            .get(parts.partition_point(|(part, _)| part.end <= *offset))
            .is_some_and(|(part, _)| part.contains(offset))
    };
    let count =
        |brackets: [char; 3]| text.match_indices(brackets).filter(|(offset, _)| is_code(offset)).count();
    count(['(', '[', '{']) > count([')', ']', '}'])
}
