//! The interactive session.

mod editor;
mod help;
mod piped;

use std::io::{self, IsTerminal};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::thread;
use std::time::Instant;

use clap::ValueEnum;
use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;
use vec3::{Compiler, Error, Language, Outcome, Session, Source};

use self::editor::Editor;
use self::piped::Script;
use crate::INTERRUPTED;
use crate::arguments::DumpStage;
use crate::terminal::{show, tell};

const COMMANDS: [&str; 7] = [":dump", ":help", ":load", ":quit", ":reset", ":time", ":type"];

struct Repl {
    session: Session,
    entries: usize,
    /// Set once the session is to end.
    exit_code: Option<u8>,
    is_interactive: bool,
}

/// Gives the exit code. An entry's error does not end the session, and does not change that code.
pub fn run(compiler: Compiler, file: Option<&Path>) -> Result<u8, Error> {
    let is_interactive = io::stdin().is_terminal();
    let mut repl = Repl { session: Session::new(compiler)?, entries: 0, exit_code: None, is_interactive };
    match Signals::new([SIGINT]) {
        Ok(mut signals) => {
            drop(thread::spawn(move || signals.forever().for_each(|_| on_interrupt(is_interactive))))
        }
        Err(cause) => tell(&format!("warning: Ctrl-C will end the session: {cause}")),
    }
    if let Some(file) = file {
        let outcome = repl.session.run(Source::from_file(file)?);
        repl.report(outcome);
    }
    let mut editor = is_interactive.then(|| Editor::new(repl.session.language())).flatten();
    if editor.is_some() && repl.exit_code.is_none() {
        let dialect = match repl.session.language() {
            Language::Vec3 => String::new(),
            other => format!(", reading {}", other.name()),
        };
        show(&format!(
            "Vec3 {}{dialect}. Type :help for help, and Ctrl-D to leave.\n",
            env!("CARGO_PKG_VERSION")
        ));
    }
    let mut script = Script::default();
    while repl.exit_code.is_none() {
        let entry;
        match &mut editor {
            Some(editor) => (repl.session, entry) = editor.read(repl.session),
            None => entry = script.read(&repl.session)?,
        }
        let Some(entry) = entry else { break };
        // An internal error has been reported by now, and need not cost the user the session.
        let _ = panic::catch_unwind(AssertUnwindSafe(|| repl.handle(entry.trim_end())));
    }
    Ok(repl.exit_code.unwrap_or(0))
}

/// A script that waits for its next line has no entry to stop, so there Ctrl-C ends the process.
fn on_interrupt(is_interactive: bool) {
    if !is_interactive && piped::is_waiting() {
        std::process::exit(INTERRUPTED.into());
    }
    Session::interrupt();
}

/// The command that an entry starts with, and the rest.
fn split_command(entry: &str) -> Option<(&str, &str)> {
    let entry = entry.trim();
    if let Some(topic) = entry.strip_prefix("help(").and_then(|rest| rest.strip_suffix(')')) {
        return Some((":help", topic.trim().trim_matches('"')));
    }
    let (command, rest) = entry.split_once(char::is_whitespace).unwrap_or((entry, ""));
    command.starts_with(':').then(|| (command, rest.trim_start()))
}

/// Whether more lines could complete the entry, or the expression after its command.
fn is_unfinished(session: &Session, entry: &str) -> bool {
    match split_command(entry) {
        Some((":type" | ":time", rest)) => session.is_unfinished(rest),
        Some(_) => false,
        None => session.is_unfinished(entry),
    }
}

impl Repl {
    fn handle(&mut self, entry: &str) {
        let Some((typed, rest)) = split_command(entry) else {
            if !entry.is_empty() {
                self.evaluate(entry);
            }
            return;
        };
        // `:t` is `:type`, as in other languages.
        let mut candidates =
            COMMANDS.into_iter().rev().filter(|command| typed.len() > 1 && command.starts_with(typed));
        match (candidates.next(), rest) {
            (None, _) => {
                tell(&format!("error: there is no command `{typed}`; there are {}", COMMANDS.join(" ")))
            }
            (Some(":quit"), _) => self.exit_code = Some(0),
            (Some(":reset"), _) => self.session.reset(),
            (Some(":help"), "") => self.say(Ok(help::overview(self.session.language()))),
            (Some(":help"), name) => match help::on_name(&self.session, name) {
                Some(text) => self.say(Ok(text)),
                None => tell(&format!("error: there is no help on `{name}`")),
            },
            (Some(":load"), "") => tell("error: `:load` needs the name of a file"),
            (Some(command), "") => tell(&format!("error: `{command}` needs an expression")),
            (Some(":load"), file) => {
                let outcome =
                    Source::from_file(file.trim_matches('"')).and_then(|source| self.session.run(source));
                self.report(outcome);
            }
            (Some(":time"), entry) => {
                let start = Instant::now();
                self.evaluate(entry);
                self.say(Ok(format!("{:.3?}, with compilation", start.elapsed())));
            }
            (Some(":type"), expression) => {
                let source = self.source(expression);
                match self.session.type_of(source) {
                    Ok(ty) if ty.is_empty() => tell("error: `:type` needs an expression"),
                    result => self.say(result),
                }
            }
            (Some(_), rest) => self.dump(rest),
        }
    }

    fn source(&mut self, text: &str) -> Source {
        self.entries += 1;
        Source::from_text(format!("<entry {}>", self.entries), text)
    }

    fn evaluate(&mut self, entry: &str) {
        let source = self.source(entry);
        let outcome = self.session.evaluate(source);
        self.report(outcome);
    }

    /// The stage is optional.
    fn dump(&mut self, rest: &str) {
        let staged = rest
            .split_once(char::is_whitespace)
            .and_then(|(stage, entry)| Some((DumpStage::from_str(stage, false).ok()?, entry)));
        let (stage, entry) = staged.unwrap_or((DumpStage::Ir, rest));
        let source = self.source(entry);
        self.say(self.session.dump(source, stage.into()));
    }

    fn say(&mut self, result: Result<String, Error>) {
        match result {
            Ok(text) => {
                self.exit_code =
                    self.exit_code.or(Some(show(&format!("{}\n", text.trim_end()))).filter(|&code| code != 0))
            }
            Err(error) => tell(&error.to_string()),
        }
    }

    fn report(&mut self, outcome: Result<Outcome, Error>) {
        match outcome {
            Ok(Outcome::Failed(message)) => tell(&message),
            Ok(Outcome::Interrupted) => {
                tell(if self.is_interactive { "\ninterrupted" } else { "interrupted" })
            }
            Ok(Outcome::Exited(code)) => self.exit_code = Some(code as u8),
            Ok(_) => {}
            Err(error) => tell(&error.to_string()),
        }
    }
}
