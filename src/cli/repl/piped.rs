//! Entries from a pipe or a file.

use std::io::{self, BufRead, Cursor};
use std::sync::atomic::{AtomicBool, Ordering};

use vec3::{Error, Language, Session};
use vec3_files::decode_line;

static IS_WAITING: AtomicBool = AtomicBool::new(false);

pub fn is_waiting() -> bool {
    IS_WAITING.load(Ordering::Relaxed)
}

/// Standard input. It is read a line at a time, since the entries may read it too.
#[derive(Default)]
pub struct Script {
    /// All of an input in UTF-16, whose lines cannot be told apart before it is decoded.
    decoded: Option<Cursor<String>>,
}

impl Script {
    /// The lines of the next statement. Nothing, at the end of the input.
    pub fn read(&mut self, session: &Session) -> Result<Option<String>, Error> {
        let mut entry = String::new();
        while let Some((line, next)) = self.read_line()? {
            entry.push_str(&line);
            if !continues(session.language(), &entry, &next) && !super::is_unfinished(session, &entry) {
                break;
            }
        }
        Ok((!entry.is_empty()).then_some(entry))
    }

    fn read_line(&mut self) -> Result<Option<(String, String)>, Error> {
        if let Some(decoded) = &mut self.decoded {
            return Ok(line_and_next(decoded));
        }
        let mut input = io::stdin().lock();
        if let [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, _, ..] | [_, 0, ..] = wait_for(&mut input) {
            let text = vec3_files::read_source(input);
            let text = text.map_err(|cause| Error::environment(format!("cannot read `<stdin>`: {cause}")))?;
            return Ok(line_and_next(self.decoded.insert(Cursor::new(text))));
        }
        Ok(line_and_next(&mut input))
    }
}

fn wait_for(input: &mut impl BufRead) -> &[u8] {
    IS_WAITING.store(true, Ordering::Relaxed);
    let arrived = input.fill_buf().unwrap_or_default();
    IS_WAITING.store(false, Ordering::Relaxed);
    arrived
}

/// A line, and as much of the next as has arrived: to wait for more would stall a dialogue.
fn line_and_next(input: &mut impl BufRead) -> Option<(String, String)> {
    let mut line = Vec::new();
    loop {
        let mut lines = wait_for(input).split_inclusive(|&byte| byte == b'\n');
        let (first, next) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
        line.extend_from_slice(first);
        let (taken, next) = (first.len(), decode_line(next));
        input.consume(taken);
        if taken == 0 || line.ends_with(b"\n") {
            return (!line.is_empty()).then(|| (decode_line(&line), next));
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
