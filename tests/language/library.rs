//! Runs the examples in the `///` comments of `prelude/` and `stdlib/`, and makes docs/library.md of them.
//!
//! An example is an indented line `code  // value`, for `vec3 eval`, or `code  // fails: words`.

use std::fmt::Write;
use std::path::Path;

use libtest_mimic::{Failed, Trial};

use crate::case::{Case, Ending};
use crate::mode::{MODES, Mode};
use crate::repository;
use crate::sandbox::Sandbox;

const INTRODUCTION: &str = "\
# Library

<!-- Generated from the comments in prelude/ and stdlib/: see testing.md. -->

The prelude's names are always in scope. A module's need an `import`. The comment after each example is
what `vec3 eval` prints for it.
";

struct Topic {
    name: String,
    is_module: bool,
    summary: String,
    entries: Vec<Entry>,
}

/// A public definition.
#[derive(Default)]
struct Entry {
    heading: String,
    description: String,
    examples: Vec<String>,
}

pub fn trials() -> Vec<Trial> {
    let read_folder = |folder| {
        let paths = repository::files(folder, "vec3")
            .into_iter()
            .filter(|path| !path.starts_with("prelude/internal") && !path.starts_with("stdlib/dialects"));
        paths.map(move |path| Topic::read(folder, &path))
    };
    let topics: Vec<_> = read_folder("prelude").chain(read_folder("stdlib")).collect();
    let page = reference(&topics);
    let mut trials = vec![Trial::test("library: the reference is current", move || {
        repository::expect_current("docs/library.md", &page);
        Ok(())
    })];
    for topic in topics {
        let import = if topic.is_module { format!("import {}\n", topic.name) } else { String::new() };
        for entry in topic.entries {
            let import = import.clone();
            trials.push(Trial::test(format!("library/{}: {}", topic.name, entry.heading), move || {
                if entry.description.is_empty() || entry.examples.is_empty() {
                    return Err("a public name needs a `///` comment with an example".into());
                }
                entry.examples.iter().try_for_each(|example| evaluate(&import, example))
            }));
        }
    }
    trials
}

fn evaluate(import: &str, example: &str) -> Result<(), Failed> {
    let (code, result) = example.rsplit_once("  // ").unwrap_or((example, ""));
    let source = format!("{import}{code}");
    let mut case = Case::new("example", &source);
    match result.strip_prefix("fails: ") {
        Some(words) => {
            case.ending = Ending::Fails;
            case.expect_words(words);
        }
        None if result.is_empty() => {}
        None => case.prints = format!("{result}\n"),
    }
    MODES.iter().try_for_each(|mode| match *mode {
        Mode::Run { backend, level } => case
            .judge(&Sandbox::new().vec3(&["eval", &source, "--backend", backend, level]))
            .map_err(|failed| format!("[{mode}] {example}\n{}", failed.message().unwrap_or_default()).into()),
        Mode::Build { .. } => Ok(()),
    })
}

impl Topic {
    fn read(folder: &str, path: &Path) -> Topic {
        let name = repository::name_under(folder, path);
        let mut topic =
            Topic { name, is_module: folder == "stdlib", summary: String::new(), entries: vec![] };
        let mut entry = Entry::default();
        for line in repository::read(path).lines() {
            if let Some(text) = line.strip_prefix("//!") {
                topic.summary += &format!("{}\n", text.trim());
            } else if let Some(example) = line.strip_prefix("///     ") {
                entry.examples.push(example.to_owned());
            } else if let Some(text) = line.strip_prefix("///") {
                entry.description += &format!("{}\n", text.trim());
            } else if let Some(heading) = heading(line) {
                let entry = std::mem::take(&mut entry);
                if !heading.starts_with('_') {
                    topic.entries.push(Entry { heading, ..entry });
                }
            }
        }
        topic
    }
}

/// `let f = (x, y) -> …` is headed `f(x, y)`, and a type by its first line.
fn heading(line: &str) -> Option<String> {
    if line.starts_with("type ") {
        return Some(line.trim_start_matches("type ").to_owned());
    }
    let (name, value) = line.strip_prefix("let ")?.trim_start_matches("rec ").split_once(" =")?;
    Some(match (parameters(value.trim()), name.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'))) {
        (Some(parameters), None) => format!("{name}({})", parameters.join(", ")),
        (Some(parameters), Some(operator)) => match &parameters[..] {
            [left, right] => format!("{left} {operator} {right}"),
            _ => format!("{operator}{}", parameters.concat()),
        },
        (None, _) => name.to_owned(),
    })
}

/// The names of a lambda's parameters, without their annotations.
fn parameters(value: &str) -> Option<Vec<String>> {
    let (mut names, mut depth) = (vec![String::new()], 0);
    for c in value.strip_prefix('(')?.chars() {
        match c {
            ')' if depth == 0 => {
                return Some(
                    names
                        .iter()
                        .filter_map(|name| name.split(':').next())
                        .map(|name| name.trim().into())
                        .collect(),
                );
            }
            ',' if depth == 0 => {
                names.push(String::new());
                continue;
            }
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            _ => {}
        }
        names.last_mut()?.push(c);
    }
    None
}

fn reference(topics: &[Topic]) -> String {
    let title =
        |topic: &Topic| format!("{} {}", if topic.is_module { "Module" } else { "Prelude" }, topic.name);
    let links: Vec<_> = topics
        .iter()
        .map(|topic| format!("- [{}](#{})\n", title(topic), title(topic).to_lowercase().replace(' ', "-")))
        .collect();
    let mut page = format!("{INTRODUCTION}\n{}", links.concat());
    for topic in topics {
        write!(page, "\n## {}\n\n{}", title(topic), topic.summary).expect("a string takes text");
        for Entry { heading, description, examples } in &topic.entries {
            let (description, examples) = (description.trim(), examples.join("\n    "));
            write!(page, "\n### `{heading}`\n\n{description}\n\n    {examples}\n")
                .expect("a string takes text");
        }
    }
    page
}
