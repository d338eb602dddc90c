//! The `vec3` command. `arguments.rs` says what can be typed, and `execute` what each command does.

#![forbid(unsafe_code)]

mod arguments;
mod bench;
mod lsp;
mod notebook;
mod repl;
mod terminal;

use std::io;
use std::path::Path;
use std::process::ExitCode;

use clap::CommandFactory;
use mimalloc::MiMalloc;
use vec3::notebook::Notebook;
use vec3::{Compiler, Error, ErrorKind, Language, Source, Stage, config};
use vec3_runtime::Allocator;

use crate::arguments::Command;
use crate::terminal::{show, tell};

/// The compiler makes and drops many small things, which the C library is slow at.
#[global_allocator]
static ALLOCATOR: Allocator<MiMalloc> = Allocator(MiMalloc);

const WRONG_USAGE: u8 = 2;
const REJECTED: u8 = 3;
const INTERRUPTED: u8 = 130;

fn main() -> ExitCode {
    vec3_runtime::report_faults();
    vec3::process::claim();
    match execute(arguments::parse()) {
        Ok(code) => ExitCode::from(code),
        Err(error) => {
            tell(&error.to_string());
            ExitCode::from(exit_code(&error))
        }
    }
}

fn exit_code(error: &Error) -> u8 {
    if error.kind() == ErrorKind::Rejected { REJECTED } else { WRONG_USAGE }
}

fn execute(command: Command) -> Result<u8, Error> {
    let compiler = Compiler::new().colour(terminal::has_colour()).on_warnings(tell);
    match command {
        Command::Run { file, options, compile_only: true } => {
            options.apply(compiler).rehearse(&read(&file)?).map(|code| code as u8)
        }
        Command::Run { file, options, .. } => {
            options.plots.apply(Some(&file));
            options.apply(compiler).run(&read(&file)?, &options.arguments).map(|code| code as u8)
        }
        Command::Eval { source, options } => {
            options.plots.apply(None);
            let source = Source::from_text("<eval>", source);
            options.apply(compiler).evaluate(&source, &options.arguments).map(|code| code as u8)
        }
        Command::Repl { file, options, plots } => {
            plots.apply(None);
            let language = file.as_deref().and_then(Language::of_file).unwrap_or_default();
            repl::run(options.apply(compiler.language(language)), file.as_deref())
        }
        Command::Check { file, types: false, dialect } => {
            dialect.apply(compiler).check(&read(&file)?).map(|()| 0)
        }
        Command::Check { file, types: true, dialect } => {
            dialect.apply(compiler).dump(&read(&file)?, Stage::Types).map(|listing| show(&listing))
        }
        Command::Build { file, output, options } => {
            options.apply(compiler)?.build(&read(&file)?, &output).map(|()| 0)
        }
        Command::Dump { stage, file, level } => {
            level.apply(compiler).dump(&read(&file)?, stage.into()).map(|text| show(&text))
        }
        Command::Bench { file, json, dialect, arguments } => {
            bench::run(&file, &dialect.flags(), json, &arguments)
        }
        Command::Config { cflags, libs } => {
            let flags = [cflags.then(config::compiler_flags), libs.then(config::linker_flags).transpose()?];
            Ok(show(&(Vec::from_iter(flags.into_iter().flatten()).join(" ") + "\n")))
        }
        Command::Notebook { file, pdf, backend, plots } => {
            plots.apply(Some(&file));
            let (compiler, cells) = (compiler.backend(backend.into()), Notebook::open(&file)?);
            match pdf {
                Some(output) => notebook::export(compiler, &file, &cells, &output),
                None => notebook::print(compiler, &file, &cells),
            }
        }
        Command::Lsp { .. } => lsp::run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "vec3", &mut script);
            Ok(show(&String::from_utf8_lossy(&script)))
        }
        Command::ManualPages { folder } => clap_mangen::generate_to(Command::command(), &folder)
            .map(|()| 0)
            .map_err(|cause| Error::environment(format!("cannot write to {}: {cause}", folder.display()))),
    }
}

fn is_standard_input(file: &Path) -> bool {
    file == Path::new("-")
}

fn read(file: &Path) -> Result<Source, Error> {
    if is_standard_input(file) {
        Source::from_reader("<stdin>", io::stdin())
    } else {
        Source::from_file(file)
    }
}
