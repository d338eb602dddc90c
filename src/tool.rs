//! Runs the system's C compiler and binary tools, and words their failures.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs, io};

use crate::Error;
use crate::process::Scratch;

const MAX_MESSAGE_LINES: usize = 20;

pub struct Tool {
    /// Such as "the C compiler".
    role: &'static str,
    program: String,
    pub command: Command,
    pub if_missing: String,
    pub if_failed: String,
}

impl Tool {
    /// The program that `variable` names, which may carry arguments, as in `ccache gcc`, or be a path
    /// with spaces.
    pub fn new(role: &'static str, variable: &str, default: &str) -> Tool {
        let named = env::var(variable).ok().filter(|program| !program.trim().is_empty());
        let program = named.unwrap_or_else(|| default.to_owned());
        let words = if Path::new(&program).is_file() {
            vec![&*program]
        } else {
            program.split_whitespace().collect()
        };
        let mut command = Command::new(words[0]);
        command.args(&words[1..]).stdin(Stdio::null());
        let help = format!("install binutils, or name another `{default}` in {variable}.");
        Tool { role, program, command, if_missing: help.clone(), if_failed: help }
    }

    /// It must write `product`.
    pub fn run(mut self, product: &Path, scratch: &Scratch) -> Result<(), Error> {
        self.command.stdout(Stdio::null()).stderr(scratch.create("messages")?);
        match scratch.supervise(&mut self.command, |mut child| child.wait()) {
            Ok(status) if status.success() && product.is_file() => Ok(()),
            Ok(status) => {
                let messages = fs::read(scratch.path("messages")).unwrap_or_default();
                let ending = if status.success() { "it wrote nothing".into() } else { status.to_string() };
                Err(self.failed(&ending, &String::from_utf8_lossy(&messages)))
            }
            Err(cause) => Err(self.missing(&cause)),
        }
    }

    fn missing(&self, cause: &io::Error) -> Error {
        let Tool { role, program, if_missing, .. } = self;
        let cause = match cause.kind() {
            io::ErrorKind::NotFound => "there is no such program".to_owned(),
            _ => cause.to_string(),
        };
        Error::environment(format!("cannot run {role} `{program}`: {cause}\nhelp: {if_missing}"))
    }

    fn failed(&self, ending: &str, messages: &str) -> Error {
        let mut text = format!("{} `{}` failed ({ending})\n", self.role, self.program);
        text.extend(messages.lines().take(MAX_MESSAGE_LINES).map(|line| format!("  {line}\n")));
        if let more @ 1.. = messages.lines().count().saturating_sub(MAX_MESSAGE_LINES) {
            text += &format!("  … and {more} more lines\n");
        }
        Error::environment(format!("{text}help: {}", self.if_failed))
    }
}
