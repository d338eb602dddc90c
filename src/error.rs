//! Why a program could not be compiled, run or built.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written, or a tool is missing.
    Environment,
    /// The program has errors.
    Rejected,
}

/// Displays as complete messages for the user, with source lines where there are some.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    text: String,
}

impl Error {
    pub(crate) fn rejected(text: String) -> Self {
        Error { kind: ErrorKind::Rejected, text }
    }

    #[doc(hidden)]
    pub fn environment(cause: impl fmt::Display) -> Self {
        Error { kind: ErrorKind::Environment, text: format!("error: {cause}") }
    }

    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for Error {}
