//! The `vec3` command.

#![forbid(unsafe_code)]

use std::env;
use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, ValueEnum};
use vec3::{Compiler, Error, ErrorKind, Source, Stage};

const WRONG_USAGE: u8 = 2;
const REJECTED: u8 = 3;

/// A small, immutable, statically typed language for mathematics.
#[derive(Parser)]
#[command(version, after_help = "`vec3 FILE` is short for `vec3 run FILE`. A FILE of `-` is standard input.")]
enum Command {
    /// Run a program
    Run {
        file: PathBuf,
        #[command(flatten)]
        options: RunOptions,
    },
    /// Run a text, and print its last value
    Eval {
        #[arg(allow_hyphen_values = true)]
        source: String,
        #[command(flatten)]
        options: RunOptions,
    },
    /// Report a program's errors without running it
    Check {
        file: PathBuf,
        /// List the type of each top-level name
        #[arg(long)]
        types: bool,
    },
    /// Compile a program to a standalone executable
    Build {
        file: PathBuf,
        /// Where the executable goes
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
        #[arg(long, value_enum, default_value = "clif")]
        backend: BuildBackend,
        #[arg(long, value_enum, default_value = "exe")]
        emit: Emit,
        #[arg(long, value_enum, default_value = "portable")]
        cpu: Cpu,
        #[command(flatten)]
        level: Level,
    },
    /// Print a program at one stage of compilation
    Dump {
        stage: DumpStage,
        file: PathBuf,
        #[command(flatten)]
        level: Level,
    },
}

#[derive(Args)]
struct RunOptions {
    #[arg(long, value_enum, default_value = "jit")]
    backend: RunBackend,
    #[command(flatten)]
    level: Level,
    /// What `args()` gives the program
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<String>,
}

#[derive(Args)]
struct Level {
    /// How much to optimise
    #[arg(short = 'O', value_name = "LEVEL", value_parser = ["0", "2"], default_value = "2", overrides_with = "digit")]
    digit: String,
}

#[derive(Clone, Copy, ValueEnum)]
enum RunBackend {
    /// Machine code, made in memory
    Jit,
}

#[derive(Clone, Copy, ValueEnum)]
enum BuildBackend {
    /// Cranelift
    Clif,
}

#[derive(Clone, Copy, ValueEnum)]
enum Emit {
    /// An executable
    Exe,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Cpu {
    /// Any CPU of this machine's kind
    Portable,
    /// This machine's CPU, with all that it has
    Native,
}

#[derive(Clone, Copy, ValueEnum)]
enum DumpStage {
    Tokens,
    Ast,
    Types,
    Ir,
    LowIr,
    Clif,
    Asm,
}

impl From<DumpStage> for Stage {
    fn from(stage: DumpStage) -> Stage {
        match stage {
            DumpStage::Tokens => Stage::Tokens,
            DumpStage::Ast => Stage::Ast,
            DumpStage::Types => Stage::Types,
            DumpStage::Ir => Stage::Ir,
            DumpStage::LowIr => Stage::LowIr,
            DumpStage::Clif => Stage::Clif,
            DumpStage::Asm => Stage::Asm,
        }
    }
}

fn main() -> ExitCode {
    match execute(Command::parse_from(with_implied_run(env::args_os().collect()))) {
        Ok(code) => ExitCode::from(code),
        Err(error) => {
            tell(&error.to_string());
            ExitCode::from(if error.kind() == ErrorKind::Rejected { REJECTED } else { WRONG_USAGE })
        }
    }
}

/// Turns `vec3 FILE …` into `vec3 run FILE …`. A bare word that names no file is left for clap,
/// which suggests the command that was meant.
fn with_implied_run(mut words: Vec<OsString>) -> Vec<OsString> {
    let Some(first) = words.get(1).map(|word| word.to_string_lossy().into_owned()) else { return words };
    let is_command = first == "help" || Command::command().find_subcommand(&first).is_some();
    let is_file = first == "-"
        || !first.starts_with('-') && (first.contains(['.', '/']) || Path::new(&first).is_file());
    if is_file && !is_command {
        // A script that starts with `#!` gets its arguments without a `--`.
        if words.get(2).is_some_and(|word| !word.to_string_lossy().starts_with('-')) {
            words.insert(2, "--".into());
        }
        words.insert(1, "run".into());
    }
    words
}

fn execute(command: Command) -> Result<u8, Error> {
    let colour = io::stderr().is_terminal() && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let compiler = Compiler::new().colour(colour).on_warnings(tell);
    match command {
        Command::Run { file, options: RunOptions { backend: RunBackend::Jit, level, arguments } } => {
            level.apply(compiler).run(&read(&file)?, &arguments).map(|code| code as u8)
        }
        Command::Eval { source, options: RunOptions { backend: RunBackend::Jit, level, arguments } } => level
            .apply(compiler)
            .evaluate(&Source::from_text("<eval>", source), &arguments)
            .map(|code| code as u8),
        Command::Check { file, types } => {
            compiler.check(&read(&file)?).map(|listing| if types { show(&listing) } else { 0 })
        }
        Command::Build { file, output, backend: BuildBackend::Clif, emit: Emit::Exe, cpu, level } => {
            level.apply(compiler).native_cpu(cpu == Cpu::Native).build(&read(&file)?, &output).map(|()| 0)
        }
        Command::Dump { stage, file, level } => {
            level.apply(compiler).dump(&read(&file)?, stage.into()).map(|text| show(&text))
        }
    }
}

impl Level {
    fn apply(&self, compiler: Compiler) -> Compiler {
        compiler.optimise(self.digit != "0")
    }
}

fn read(file: &Path) -> Result<Source, Error> {
    if file == Path::new("-") { Source::from_reader("<stdin>", io::stdin()) } else { Source::from_file(file) }
}

/// Gives the exit code. A closed pipe is no error.
fn show(text: &str) -> u8 {
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            tell(&format!("error: cannot write the output: {cause}"));
            WRONG_USAGE
        }
        _ => 0,
    }
}

fn tell(message: &str) {
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(io::stderr(), "{message}");
}
