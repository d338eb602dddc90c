//! What the window and a worker say to each other. A worker has one job at a time, and ends each with
//! [`Reply::Done`].

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use vec3::host::Shown;
use vec3_figures::{Figure, Point};

#[derive(Serialize, Deserialize)]
pub enum Request {
    Start(Setting, Job),
    Interrupt,
    /// Answers [`Reply::WantsInput`].
    Input(String),
}

/// Paths travel as `OsString`, which need not be UTF-8.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Setting {
    /// Where imports and data files are found.
    pub folder: OsString,
    /// The file's name, which also tells its language.
    pub name: OsString,
    /// A session keeps the one that it began with.
    pub backend: Backend,
}

impl Setting {
    pub fn language(&self) -> vec3::Language {
        vec3::Language::of_file(Path::new(&self.name)).unwrap_or_default()
    }
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub enum Backend {
    #[default]
    Jit,
    Vm,
    C,
}

impl Backend {
    pub const ALL: [Backend; 3] = [Backend::Jit, Backend::Vm, Backend::C];

    pub fn name(self) -> &'static str {
        match self {
            Backend::Jit => "JIT",
            Backend::Vm => "VM",
            Backend::C => "C",
        }
    }
}

#[derive(Serialize, Deserialize)]
pub enum Job {
    Run(String),
    /// An entry of the REPL, by its number.
    Entry(usize, String),
    /// A cell of a notebook, by its number.
    Cell(usize, String),
    TypeOf(String),
    Press {
        drawing: i64,
        key: String,
        centres: Vec<Point>,
    },
    Resample {
        sampler: i64,
        range: [f64; 2],
    },
    /// Samples a function, or an expression in x.
    Graph {
        formula: String,
        range: [f64; 2],
    },
    Export {
        text: String,
        output: OsString,
        is_c: bool,
    },
    Problems(String),
    Describe(String, usize),
    Complete(String, usize),
    Dump(String, Stage),
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Stage {
    ParseTree,
    Types,
    Ir,
    LowIr,
    Bytecode,
    Assembly,
    C,
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    Shown(Shown),
    /// So many lines came too fast to be passed on.
    Skipped(usize),
    WantsInput,
    Done(Ending),
}

#[derive(Serialize, Deserialize)]
pub enum Ending {
    Finished,
    Failed(String),
    Stopped,
    Exited(i32),
    /// The worker has gone, and its session with it.
    Lost(String),
    Moved(Vec<Point>),
    Sampled(Figure),
    Problems(Vec<Problem>),
    Names(Vec<Name>),
    Listing(String),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Problem {
    pub is_error: bool,
    pub range: Range<usize>,
    pub message: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Name {
    pub name: String,
    pub signature: Option<String>,
    pub documentation: Option<String>,
    /// The file, unless it is the one asked about, and the offset there.
    pub definition: Option<(Option<OsString>, usize)>,
}

pub fn send(stream: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let bytes = postcard::to_stdvec(message).map_err(io::Error::other)?;
    stream.write_all(&(bytes.len() as u64).to_le_bytes())?;
    stream.write_all(&bytes)
}

/// `None` once the other side has gone, or makes no sense.
pub fn receive<T: DeserializeOwned>(stream: &mut impl Read) -> Option<T> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    stream.read_exact(&mut length).ok()?;
    stream.take(u64::from_le_bytes(length)).read_to_end(&mut bytes).ok()?;
    postcard::from_bytes(&bytes).ok()
}
