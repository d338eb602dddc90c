//! The line editor: history, entries of several lines, colours and completion.

use std::borrow::Cow;
use std::path::PathBuf;
use std::{env, fs};

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Cmd, ColorMode, CompletionType, Config, Context, Helper, KeyCode, KeyEvent, Modifiers};
use vec3::{Highlight, Language, Session, Source};

use super::COMMANDS;
use crate::terminal::{has_colour, tell};

const HISTORY_LENGTH: usize = 2_000;

pub struct Editor {
    /// It lasts as long as the session, since it holds the lines that were typed ahead.
    lines: rustyline::Editor<Assistant, FileHistory>,
    history_file: Option<PathBuf>,
}

/// Has the session while an entry is being typed.
struct Assistant(Option<Session>);

impl Assistant {
    fn session(&self) -> &Session {
        self.0.as_ref().expect("an entry is being typed")
    }
}

fn prompt(language: Language) -> &'static str {
    match language {
        Language::Funky => "funky> ",
        Language::Lilac => "<i> ",
        Language::Tile => "tile> ",
        _ => "> ",
    }
}

/// Each language has its own.
fn history_file(language: Language) -> Option<PathBuf> {
    let name = match language {
        Language::Vec3 => "history".to_owned(),
        _ => format!("history-{language:?}").to_lowercase(),
    };
    let set = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let folder = set("XDG_STATE_HOME").or_else(|| Some(set("HOME")?.join(".local/state")))?.join("vec3");
    fs::create_dir_all(&folder).ok().map(|()| folder.join(name))
}

impl Editor {
    pub fn new(language: Language) -> Option<Editor> {
        use rustyline::history::History;
        let colours = if has_colour() { ColorMode::Enabled } else { ColorMode::Disabled };
        let builder = Config::builder().max_history_size(HISTORY_LENGTH).ok()?;
        let config = builder.completion_type(CompletionType::List).color_mode(colours).build();
        let (mut history, history_file) = (FileHistory::with_config(&config), history_file(language));
        if let Some(file) = &history_file {
            // The first session has no history.
            let _ = history.load(file);
        }
        let mut lines = rustyline::Editor::with_history(config, history).ok()?;
        lines.bind_sequence(KeyEvent(KeyCode::Enter, Modifiers::ALT), Cmd::Newline);
        Some(Editor { lines, history_file })
    }

    /// Gives the session back with the entry, or with nothing once the user leaves.
    pub fn read(&mut self, session: Session) -> (Session, Option<String>) {
        let prompt = prompt(session.language());
        self.lines.set_helper(Some(Assistant(Some(session))));
        let entry = self.edit(prompt).unwrap_or_else(|cause| {
            tell(&format!("error: cannot read the terminal: {cause}"));
            None
        });
        let session = self.lines.helper_mut().and_then(|assistant| assistant.0.take());
        (session.expect("the assistant was lent the session"), entry)
    }

    fn edit(&mut self, prompt: &str) -> rustyline::Result<Option<String>> {
        let editor = &mut self.lines;
        let entry = match editor.readline(prompt) {
            Ok(entry) => Some(entry),
            Err(ReadlineError::Interrupted) => Some(String::new()),
            Err(ReadlineError::Eof) => None,
            Err(cause) => return Err(cause),
        };
        if let Some(entry) = &entry
            && editor.add_history_entry(entry.trim_end())?
            && let Some(file) = &self.history_file
            && let Err(cause) = editor.append_history(file)
        {
            tell(&format!("warning: cannot keep the history in `{}`: {cause}", file.display()));
            self.history_file = None;
        }
        Ok(entry)
    }
}

impl Helper for Assistant {}

impl Hinter for Assistant {
    type Hint = String;
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        // An empty line gives up on an entry that cannot be finished, and shows why.
        let goes_on =
            !context.input().ends_with("\n\n") && super::is_unfinished(self.session(), context.input());
        Ok(if goes_on { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        context: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        if line[..cursor].starts_with(":load ") {
            return FilenameCompleter::new().complete(line, cursor, context);
        }
        let mut start = line[..cursor].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let candidates: Vec<String> = if &line[..start] == ":" {
            start = 0;
            COMMANDS.map(str::to_owned).into()
        } else if start == cursor && !line[..cursor].ends_with('.') {
            return Ok((cursor, vec![Pair { display: String::new(), replacement: "    ".to_owned() }]));
        } else {
            // What follows a command such as `:type` is an entry.
            let command = line.split_inclusive(' ').next().filter(|word| word.starts_with(':')).unwrap_or("");
            let skipped = command.len().min(cursor);
            let found =
                self.session().completions(Source::from_text("<repl>", &line[skipped..]), cursor - skipped);
            start = found.first().map_or(start, |first| skipped + first.range.start);
            found.into_iter().map(|each| each.name).collect()
        };
        let fitting = candidates.into_iter().filter(|candidate| candidate.starts_with(&line[start..cursor]));
        Ok((start, fitting.map(|name| Pair { display: name.clone(), replacement: name }).collect()))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let (mut coloured, mut end) = (String::new(), 0);
        for (range, highlight) in self.session().highlight(line) {
            let code = match highlight {
                Highlight::Keyword => "35",
                Highlight::Constant => "36",
                Highlight::Text => "32",
                _ => "2",
            };
            coloured += &format!("{}\x1b[{code}m{}\x1b[0m", &line[end..range.start], &line[range.clone()]);
            end = range.end;
        }
        Cow::Owned(coloured + &line[end..])
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}
