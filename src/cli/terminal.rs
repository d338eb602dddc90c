//! The command's own output and messages.

use std::env;
use std::io::{self, IsTerminal, Write};

use crate::WRONG_USAGE;

/// Whether messages may be coloured.
pub fn has_colour() -> bool {
    io::stderr().is_terminal() && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Gives the exit code.
pub fn show(text: &str) -> u8 {
    code_after(io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()))
}

/// Reports a write to standard output that failed. A closed pipe is no error.
pub fn code_after(written: io::Result<()>) -> u8 {
    match written {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            tell(&format!("error: cannot write the output: {cause}"));
            WRONG_USAGE
        }
        _ => 0,
    }
}

pub fn tell(message: &str) {
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(io::stderr(), "{message}");
}
