//! A program with what it must do, and the `.cases` format that docs/testing.md describes.

use std::path::Path;

use libtest_mimic::{Failed, Trial};

use crate::mode::{DEFAULT, MODES, Mode};
use crate::sandbox::Outcome;

#[derive(Clone, Default)]
pub struct Case {
    pub name: String,
    /// Names and texts, the program first.
    pub files: Vec<(String, String)>,
    pub flags: Vec<String>,
    pub arguments: Vec<String>,
    pub stdin: String,
    pub prints: String,
    pub ending: Ending,
    /// What standard error must contain. It must be empty if there are none.
    pub words: Vec<String>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Ending {
    #[default]
    Succeeds,
    Exits(i32),
    Fails,
    Rejected,
}

impl Case {
    pub fn new(name: &str, source: &str) -> Case {
        let extension = Path::new(name).extension().and_then(|extension| extension.to_str());
        let extension = extension.filter(|extension| extension.chars().all(|c| c.is_ascii_lowercase()));
        let main = format!("main.{}", extension.unwrap_or("vec3"));
        Case { name: name.to_owned(), files: vec![(main, source.to_owned())], ..Case::default() }
    }

    pub fn parse_all(text: &str) -> Vec<Case> {
        sections(text, "==== ").iter().map(|(name, block)| Case::parse(name, block)).collect()
    }

    fn parse(name: &str, block: &str) -> Case {
        let sections = sections(&format!("---- source\n{block}"), "---- ");
        let mut case = Case::new(name, &sections[0].1);
        for (head, body) in &sections[1..] {
            let (kind, rest) = head.split_once(':').unwrap_or((head, ""));
            let text = format!("{}\n", body.trim_end_matches('\n'));
            let list = rest.split_whitespace().map(str::to_owned).collect();
            match kind {
                "prints" => case.prints = text,
                "stdin" => case.stdin = text,
                "flags" => case.flags = list,
                "args" => case.arguments = list,
                "exits" => case.ending = Ending::Exits(rest.trim().parse().expect("`exits:` has a number")),
                "warns" => case.expect_words(rest),
                "fails" | "rejected" => {
                    case.ending = if kind == "fails" { Ending::Fails } else { Ending::Rejected };
                    case.expect_words(rest);
                }
                _ => match kind.strip_prefix("file ") {
                    Some(file) => case.files.push((file.to_owned(), text)),
                    None => panic!("the case `{name}` has an unknown section `{head}`"),
                },
            }
        }
        case
    }

    /// Takes words with ` | ` between them. Even none at all means that there is a message.
    pub fn expect_words(&mut self, words: &str) {
        self.words.extend(words.split(" | ").map(|word| word.trim().to_lowercase()));
    }

    pub fn main(&self) -> &str {
        &self.files[0].0
    }

    /// One trial for each mode. A rejected program never reaches a backend, so it gets just one.
    pub fn trials(self, group: &str) -> Vec<Trial> {
        let modes = if self.ending == Ending::Rejected { &[DEFAULT] } else { MODES };
        let trial = |mode: Mode| {
            let case = self.clone();
            Trial::test(format!("{group}: {} [{mode}]", case.name), move || case.judge(&mode.execute(&case)))
        };
        modes.iter().copied().map(trial).collect()
    }

    pub fn judge(&self, outcome: &Outcome) -> Result<(), Failed> {
        let fail = |problem: String| Err(format!("{problem}\n{}", outcome.stderr).into());
        let code = match self.ending {
            Ending::Succeeds => 0,
            Ending::Exits(code) => code,
            Ending::Fails => 1,
            Ending::Rejected => 3,
        };
        match outcome.code {
            Some(found) if found == code => {}
            Some(found) => return fail(format!("the exit code is {found}, not {code}")),
            None => return fail("a signal ended the program".to_owned()),
        }
        if outcome.stdout != self.prints {
            return fail(differences(&outcome.stdout, &self.prints));
        }
        if self.words.is_empty() != outcome.stderr.is_empty() {
            return fail(format!("expected {} message", if self.words.is_empty() { "no" } else { "a" }));
        }
        let message = self.without_quoted_source(&outcome.stderr).to_lowercase();
        match self.words.iter().find(|word| !message.contains(*word)) {
            Some(word) => fail(format!("the message lacks `{word}`")),
            None => Ok(()),
        }
    }

    /// A word counts only if the message says it, and not because it quotes the program.
    fn without_quoted_source(&self, message: &str) -> String {
        let lines = self.files.iter().flat_map(|(_, text)| text.lines()).map(str::trim);
        lines.filter(|line| line.len() > 3).fold(message.to_owned(), |rest, line| rest.replacen(line, "", 1))
    }
}

/// The rest of each line that starts with `marker`, with the lines up to the next such.
fn sections(text: &str, marker: &str) -> Vec<(String, String)> {
    let mut sections: Vec<(String, String)> = Vec::new();
    for line in text.split_inclusive('\n') {
        match (line.strip_prefix(marker), sections.last_mut()) {
            (Some(head), _) => sections.push((head.trim_end().to_owned(), String::new())),
            (None, Some((_, body))) => body.push_str(line),
            (None, None) => {}
        }
    }
    sections
}

fn differences(found: &str, expected: &str) -> String {
    let (found, expected): (Vec<_>, Vec<_>) = (found.split('\n').collect(), expected.split('\n').collect());
    let show = |line: Option<&&str>| line.map_or("nothing".to_owned(), |line| format!("`{line:.200}`"));
    (0..found.len().max(expected.len()))
        .filter(|&i| found.get(i) != expected.get(i))
        .take(8)
        .map(|i| format!("output line {} is {}, not {}\n", i + 1, show(found.get(i)), show(expected.get(i))))
        .collect()
}
