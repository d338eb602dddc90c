//! Run-time errors.

use unicode_width::UnicodeWidthStr;

/// What a check in compiled code found wrong, and the ints that go with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Failure {
    /// The index and the length.
    Index,
    /// The start, the end and the length.
    Slice,
    /// The lengths of two vectors that are combined element by element.
    LengthsDiffer,
    /// The length that was found and the one that is needed.
    WrongLength,
    /// A recursion that runs as a loop has gone deeper than the stack would let it. It has no ints.
    Depth,
}

/// Why a program left before its end.
#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    Exit(i32),
    Interrupted,
    Error(Box<RunError>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct RunError {
    pub message: String,
    pub help: Option<&'static str>,
    pub place: Option<Place>,
    /// The calls in progress, innermost first. Only an interpreter knows them.
    pub trace: Vec<Frame>,
}

/// A line of a call trace.
#[derive(Clone, Debug, PartialEq)]
pub enum Frame {
    /// A function, or the top level, and the `file:line:column` that it had reached.
    Call { function: Option<String>, place: Option<String> },
    /// This many calls from places that are listed already.
    Repeats(usize),
}

/// The part of the user's code that an error blames.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
    /// How many characters are marked.
    pub width: u32,
    pub excerpt: String,
    /// How many characters of `excerpt` stand before the marked ones.
    pub excerpt_offset: u32,
}

pub(crate) type Outcome<T> = Result<T, Stop>;

impl Stop {
    #[cold]
    pub(crate) fn error(message: impl Into<String>) -> Stop {
        Stop::Error(Box::new(RunError {
            message: message.into(),
            help: None,
            place: None,
            trace: Vec::new(),
        }))
    }

    pub(crate) fn with_help(mut self, help: &'static str) -> Stop {
        if let Stop::Error(error) = &mut self {
            error.help = Some(help);
        }
        self
    }

    pub(crate) fn division_by_zero() -> Stop {
        Stop::error("division by zero")
    }

    pub(crate) fn overflow(left: i64, operator: &str, right: i64) -> Stop {
        let show = |n: i64| if n < 0 { format!("({n})") } else { n.to_string() };
        let left = if operator == "^" { show(left) } else { left.to_string() };
        Stop::error(format!("integer overflow: {left} {operator} {} does not fit in an int", show(right)))
            .with_help("a `bigint` has no limit: cast an operand, as in `(n : bigint)`")
    }

    pub(crate) fn index(index: i64, length: i64) -> Stop {
        Stop::error(match length {
            0 => format!("index {index} is out of range: the list is empty"),
            _ => format!("index {index} is out of range for a list of length {length}"),
        })
    }

    pub(crate) fn slice(start: i64, end: i64, length: i64) -> Stop {
        let inside = |index| (0..=length).contains(&index);
        Stop::error(match length {
            0 => format!("slice {start}..{end} is out of range: the list is empty (length 0)"),
            _ if inside(start) && inside(end) => {
                format!("slice {start}..{end} ends before it starts, in a list of length {length}")
            }
            _ => format!("slice {start}..{end} is out of range for a list of length {length}"),
        })
    }

    pub(crate) fn lengths_differ(left: i64, right: i64) -> Stop {
        Stop::error(format!("the vectors have different lengths: {left} and {right}"))
    }

    pub(crate) fn wrong_length(found: i64, needed: i64) -> Stop {
        Stop::error(format!("expected a list of length {needed}, found one of length {found}"))
    }

    pub(crate) fn needs_itself() -> Stop {
        Stop::error("this value needs itself: it is asked for while it is being computed")
            .with_help("a value may refer to itself only in a part that is evaluated later")
    }

    pub(crate) fn leaked(objects: usize) -> Stop {
        Stop::error(format!("leak check: {objects} objects were never freed"))
    }

    pub(crate) fn stack_overflow(function: &str) -> Stop {
        let culprit = if function.is_empty() { String::new() } else { format!(" in `{function}`") };
        Stop::error(format!("stack overflow: the recursion{culprit} is too deep"))
            .with_help("check that it reaches its base case; a tail call or a loop needs no stack")
    }
}

impl RunError {
    /// The error in the manner of rustc, ending in a newline.
    pub fn render(&self, colour: bool) -> String {
        let [red, blue, bold, plain] =
            if colour { ["\x1b[1;91m", "\x1b[1;94m", "\x1b[1m", "\x1b[0m"] } else { [""; 4] };
        let mut text = format!("{red}error{plain}{bold}: {}{plain}\n", self.message);
        let mut gutter = String::new();
        if let Some(Place { file, line, column, width, excerpt, excerpt_offset }) = &self.place {
            gutter = " ".repeat(line.to_string().len());
            let mut rest = excerpt.chars();
            let mut columns = |count: u32| for_terminal(rest.by_ref().take(count as usize)).width();
            let (indent, marks) = (" ".repeat(columns(*excerpt_offset)), "^".repeat(columns(*width).max(1)));
            text += &format!("{gutter}{blue}-->{plain} {file}:{line}:{column}\n{gutter} {blue}|{plain}\n");
            text += &format!("{blue}{line} |{plain} {}\n", for_terminal(excerpt.chars()));
            text += &format!("{gutter} {blue}|{plain} {indent}{red}{marks}{plain}\n");
        }
        if let Some(help) = self.help {
            text += &format!("{gutter} {blue}={plain} {bold}help{plain}: {help}\n");
        }
        if !self.trace.is_empty() {
            text += &format!("{bold}call trace{plain}, innermost first:\n");
        }
        for frame in &self.trace {
            text += &match frame {
                Frame::Call { function, place } => {
                    let function =
                        function.as_ref().map_or("the top level".into(), |name| format!("`{name}`"));
                    let place = place.as_ref().map_or(String::new(), |place| format!(" at {place}"));
                    format!("  in {function}{place}\n")
                }
                Frame::Repeats(1) => "  … 1 more call of the above\n".into(),
                Frame::Repeats(count) => format!("  … {count} more calls of the above\n"),
            };
        }
        text
    }
}

/// Source text with nothing in it that would move a terminal's cursor.
fn for_terminal(text: impl Iterator<Item = char>) -> String {
    let text = text.map(|c| if c.is_control() && c != '\t' { char::REPLACEMENT_CHARACTER } else { c });
    String::from_iter(text).replace('\t', "    ")
}

/// A value's text, without its middle if it would swamp a message.
pub(crate) fn abridged(text: &str) -> String {
    let length = text.chars().count();
    if length <= 80 {
        return text.to_owned();
    }
    let start: String = text.chars().take(40).collect();
    let end: String = text.chars().skip(length - 20).collect();
    format!("{start}…{end}")
}
