//! Entries from a pipe or a file.

use std::io::{self, BufRead};
use std::sync::atomic::{AtomicBool, Ordering};

use vec3::{Language, Session};

static IS_WAITING: AtomicBool = AtomicBool::new(false);

pub fn is_waiting() -> bool {
    IS_WAITING.load(Ordering::Relaxed)
}

/// The lines of the next statement. Nothing, at the end of the input.
pub fn read(session: &Session) -> Option<String> {
    let mut entry = String::new();
    while let Some((line, next)) = read_line() {
        entry.push_str(&line);
        if !continues(session.language(), &entry, &next) && !super::is_unfinished(session, &entry) {
            break;
        }
    }
    (!entry.is_empty()).then_some(entry)
}

/// A line, and as much of the next as has arrived: to wait for more would stall a dialogue.
fn read_line() -> Option<(String, String)> {
    let mut input = io::stdin().lock();
    let mut line = Vec::new();
    loop {
        IS_WAITING.store(true, Ordering::Relaxed);
        let arrived = input.fill_buf().unwrap_or_default();
        IS_WAITING.store(false, Ordering::Relaxed);
        let mut lines = arrived.split_inclusive(|&byte| byte == b'\n');
        let (first, next) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
        line.extend_from_slice(first);
        let (taken, next) = (first.len(), String::from_utf8_lossy(next).into_owned());
        input.consume(taken);
        if taken == 0 || line.ends_with(b"\n") {
            return (!line.is_empty()).then(|| (String::from_utf8_lossy(&line).into_owned(), next));
        }
    }
}

/// Whether the next line belongs with the entry, as it would in a file.
fn continues(language: Language, entry: &str, next: &str) -> bool {
    let indentation = |line: &str| line.len() - line.trim_start().len();
    match language {
        _ if entry.starts_with(':') => return false,
        Language::Vec3 => {}
        Language::Tile => return false,
        _ => return !next.trim().is_empty() && indentation(next) > indentation(entry),
    }
    let next = next.trim_start();
    let word = next.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
    let is_operator = ["|", "&&", "*", "++", "::"].iter().any(|operator| next.starts_with(operator));
    let is_same_group =
        ["let rec ", "type "].iter().any(|start| entry.starts_with(start) && next.starts_with(start));
    let is_documented = entry.lines().all(|line| line.trim_start().starts_with("///"));
    matches!(word, "then" | "else" | "and" | "or") || is_operator || is_same_group || is_documented
}
