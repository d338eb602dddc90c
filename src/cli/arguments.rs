//! The command line, and the settings that it stands for.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{env, process};

use clap::{Args, CommandFactory, Parser, ValueEnum};
use vec3::{Backend, Compiler, Emit, Error, Language, Stage};
use vec3_runtime::{PLOT_MODES, PlotSettings};

use crate::terminal;

/// A small, immutable, statically typed language for mathematics.
#[derive(Parser)]
#[command(version, after_help = "`vec3 FILE` is short for `vec3 run FILE`. A FILE of `-` is standard input.")]
pub enum Command {
    /// Run a program
    Run {
        file: PathBuf,
        #[command(flatten)]
        options: RunOptions,
        /// Stop where the program would start, for `vec3 bench` to time
        #[arg(long, hide = true)]
        compile_only: bool,
    },
    /// Run a text, and print its last value
    Eval {
        #[arg(allow_hyphen_values = true)]
        source: String,
        #[command(flatten)]
        options: RunOptions,
    },
    /// Start an interactive session, as `vec3` alone does
    Repl {
        /// A program to run first, whose definitions stay
        file: Option<PathBuf>,
        #[command(flatten)]
        options: SessionOptions,
        #[command(flatten)]
        plots: PlotOptions,
    },
    /// Report a program's errors without running it
    Check {
        file: PathBuf,
        /// List the type of each top-level name
        #[arg(long)]
        types: bool,
        #[command(flatten)]
        dialect: Dialect,
    },
    /// Compile a program to a standalone executable, an object file, a C library or C
    Build {
        file: PathBuf,
        /// Where the result goes
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
        #[command(flatten)]
        options: BuildOptions,
    },
    /// Print a program at one stage of compilation
    Dump {
        stage: DumpStage,
        file: PathBuf,
        #[command(flatten)]
        level: Level,
    },
    /// Time a program on every backend, and compare their outputs
    Bench {
        file: PathBuf,
        /// Print JSON instead of a table
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        dialect: Dialect,
        /// What `args()` gives the program
        #[arg(last = true, value_name = "ARGS")]
        arguments: Vec<String>,
    },
    /// Print what a C compiler needs for an emitted object or C file
    #[group(required = true, multiple = true)]
    Config {
        /// The flags to compile emitted C with
        #[arg(long)]
        cflags: bool,
        /// The runtime archive and the flags to link it with
        #[arg(long)]
        libs: bool,
    },
    /// Run a `.vec3nb` notebook, and show each cell with its results
    Notebook {
        file: PathBuf,
        /// Write the cells, their results and their plots to a PDF instead
        #[arg(long, value_name = "OUT", conflicts_with_all = ["plot", "plot_dir"])]
        pdf: Option<PathBuf>,
        #[arg(long, value_enum, default_value = "jit")]
        backend: SessionBackend,
        #[command(flatten)]
        plots: PlotOptions,
    },
    /// Serve an editor as a language server, on the standard streams
    Lsp {
        /// Changes nothing, but some editors always pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a script that makes a shell complete this command
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages, for a release
    #[command(hide = true)]
    ManualPages { folder: PathBuf },
}

pub fn parse() -> Command {
    Command::try_parse_from(with_levels_apart(with_implied_run(env::args_os().collect()))).unwrap_or_else(
        |answer| {
            // Clap itself would not tell of a help or a version that it could not write.
            let written = answer.print().and_then(|()| io::stdout().flush());
            process::exit(if answer.use_stderr() {
                answer.exit_code()
            } else {
                terminal::code_after(written).into()
            })
        },
    )
}

/// The source of `eval` may start with `-`, so clap would take `-O0` for it, though not `-O 0`.
fn with_levels_apart(mut words: Vec<OsString>) -> Vec<OsString> {
    if words.get(1).is_none_or(|command| command != "eval") {
        return words;
    }
    let own = words.iter().take_while(|word| *word != "--").count();
    for index in (2..own).rev() {
        let level = words[index].to_str().and_then(|word| word.strip_prefix("-O"));
        if let Some(level) = level.filter(|level| level.parse::<u8>().is_ok()).map(OsString::from) {
            words.splice(index..=index, ["-O".into(), level]);
        }
    }
    words
}

/// Turns `vec3 FILE …` into `vec3 run FILE …`, and `vec3` into `vec3 repl`. A bare word that names
/// no file is left for clap, which suggests the command that was meant.
fn with_implied_run(mut words: Vec<OsString>) -> Vec<OsString> {
    let Some(first) = words.get(1).map(|word| word.to_string_lossy().into_owned()) else {
        words.push("repl".into());
        return words;
    };
    let is_command = first == "help" || Command::command().find_subcommand(&first).is_some();
    let is_file = first == "-"
        || !first.starts_with('-') && (first.contains(['.', '/']) || Path::new(&first).is_file());
    if is_file && !is_command {
        // A script that starts with `#!` gets its arguments without a `--`.
        if words.get(2).is_some_and(|word| !word.to_string_lossy().starts_with('-')) {
            words.insert(2, "--".into());
        }
        words.insert(1, if first.ends_with(".vec3nb") { "notebook" } else { "run" }.into());
    }
    words
}

#[derive(Args)]
pub struct SessionOptions {
    #[arg(long, value_enum, default_value = "jit")]
    backend: SessionBackend,
    #[command(flatten)]
    level: Level,
}

impl SessionOptions {
    pub fn apply(&self, compiler: Compiler) -> Compiler {
        self.level.apply(compiler).backend(self.backend.into())
    }
}

impl From<SessionBackend> for Backend {
    fn from(backend: SessionBackend) -> Backend {
        match backend {
            SessionBackend::Jit => Backend::Cranelift,
            SessionBackend::Vm => Backend::Vm,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum SessionBackend {
    /// Machine code, made in memory
    Jit,
    /// Bytecode: slower, but an error comes with the calls that led to it
    Vm,
}

#[derive(Args)]
pub struct RunOptions {
    #[arg(long, value_enum, default_value = "jit")]
    backend: RunBackend,
    #[command(flatten)]
    level: Level,
    #[command(flatten)]
    pub plots: PlotOptions,
    /// What `args()` gives the program
    #[arg(last = true, value_name = "ARGS")]
    pub arguments: Vec<String>,
}

impl RunOptions {
    pub fn apply(&self, compiler: Compiler) -> Compiler {
        self.level.apply(compiler).backend(match self.backend {
            RunBackend::Jit => Backend::Cranelift,
            RunBackend::Vm => Backend::Vm,
            RunBackend::C => Backend::C,
        })
    }
}

#[derive(Args)]
pub struct PlotOptions {
    /// Where plots go [default: $VEC3_PLOT, or auto]
    #[arg(long, value_name = "MODE", value_parser = PLOT_MODES)]
    plot: Option<String>,
    /// The folder for the files of plots [default: $VEC3_PLOT_DIR, or the current one]
    #[arg(long, value_name = "FOLDER")]
    plot_dir: Option<OsString>,
}

impl PlotOptions {
    /// The files are named after the program's, if it has one.
    pub fn apply(&self, file: Option<&Path>) {
        let stem = file.and_then(Path::file_stem).filter(|&stem| stem != "-");
        let program = Some(stem.unwrap_or("plot".as_ref()).to_owned());
        PlotSettings { program, mode: self.plot.clone().map(OsString::from), folder: self.plot_dir.clone() }
            .apply();
    }
}

#[derive(Args)]
pub struct BuildOptions {
    /// What makes the code [default: clif]
    #[arg(long, value_enum)]
    backend: Option<BuildBackend>,
    /// What to make; an object file or a library comes with a C header
    #[arg(long, value_enum, default_value = "exe")]
    emit: Product,
    /// The kind of machine to build for, such as aarch64-unknown-linux-gnu [default: this one's]
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// What the code may ask of the CPU
    #[arg(long, value_enum, default_value = "portable")]
    cpu: Cpu,
    #[command(flatten)]
    level: Level,
}

impl BuildOptions {
    pub fn apply(&self, compiler: Compiler) -> Result<Compiler, Error> {
        let backend = match (self.emit, self.backend) {
            (Product::C, Some(BuildBackend::Clif)) => {
                return Err(Error::environment(
                    "only the C backend can `--emit c`: leave out `--backend clif`",
                ));
            }
            (_, Some(BuildBackend::C)) => Backend::C,
            (_, Some(BuildBackend::Clif) | None) => Backend::Cranelift,
        };
        let compiler = self.level.apply(compiler).native_cpu(self.cpu == Cpu::Native).backend(backend);
        let compiler = compiler.emit(match self.emit {
            Product::Exe => Emit::Executable,
            Product::Obj => Emit::Object,
            Product::Staticlib => Emit::StaticLibrary,
            Product::Dylib => Emit::DynamicLibrary,
            Product::C => Emit::C,
        });
        match &self.target {
            Some(triple) => compiler.target(triple),
            None => Ok(compiler),
        }
    }
}

#[derive(Args)]
pub struct Level {
    /// How much to optimise
    #[arg(short = 'O', value_name = "LEVEL", value_parser = ["0", "2"], default_value = "2", overrides_with = "digit")]
    digit: String,
    #[command(flatten)]
    dialect: Dialect,
}

impl Level {
    pub fn apply(&self, compiler: Compiler) -> Compiler {
        self.dialect.apply(compiler).optimise(self.digit != "0")
    }
}

#[derive(Args)]
pub struct Dialect {
    /// The program's language [default: that of the file's extension, or vec3]
    #[arg(long, value_enum)]
    language: Option<LanguageName>,
    /// Evaluate Funky by need, so that lists can be endless
    #[arg(long)]
    lazy: bool,
}

impl Dialect {
    pub fn apply(&self, compiler: Compiler) -> Compiler {
        let compiler = compiler.lazy(self.lazy);
        match self.language {
            None => compiler,
            Some(LanguageName::Vec3) => compiler.language(Language::Vec3),
            Some(LanguageName::Funky) => compiler.language(Language::Funky),
            Some(LanguageName::Lilac) => compiler.language(Language::Lilac),
            Some(LanguageName::Tile) => compiler.language(Language::Tile),
        }
    }

    /// The same flags, for another `vec3`.
    pub fn flags(&self) -> Vec<String> {
        let language = self.language.and_then(|language| language.to_possible_value());
        let language = language.map(|value| format!("--language={}", value.get_name()));
        language.into_iter().chain(self.lazy.then(|| "--lazy".to_owned())).collect()
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum LanguageName {
    Vec3,
    Funky,
    Lilac,
    Tile,
}

#[derive(Clone, Copy, ValueEnum)]
enum RunBackend {
    /// Machine code, made in memory
    Jit,
    /// Bytecode: slower, but an error comes with the calls that led to it
    Vm,
    /// Machine code, made by the C compiler
    C,
}

#[derive(Clone, Copy, ValueEnum)]
enum BuildBackend {
    /// Cranelift
    Clif,
    /// The C compiler: slower to build, and often faster to run
    C,
}

#[derive(Clone, Copy, ValueEnum)]
enum Product {
    /// An executable
    Exe,
    /// An object file, to link with `vec3 config --libs`
    Obj,
    /// A static library that holds the runtime
    Staticlib,
    /// A shared library that holds the runtime
    Dylib,
    /// A C file
    C,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Cpu {
    /// Any CPU of this machine's kind
    Portable,
    /// This machine's CPU, with all that it has
    Native,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum DumpStage {
    Tokens,
    Ast,
    Types,
    Ir,
    LowIr,
    Bytecode,
    Clif,
    Asm,
    C,
}

impl From<DumpStage> for Stage {
    fn from(stage: DumpStage) -> Stage {
        match stage {
            DumpStage::Tokens => Stage::Tokens,
            DumpStage::Ast => Stage::Ast,
            DumpStage::Types => Stage::Types,
            DumpStage::Ir => Stage::Ir,
            DumpStage::LowIr => Stage::LowIr,
            DumpStage::Bytecode => Stage::Bytecode,
            DumpStage::Clif => Stage::Clif,
            DumpStage::Asm => Stage::Asm,
            DumpStage::C => Stage::C,
        }
    }
}
