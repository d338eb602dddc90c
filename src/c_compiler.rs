//! Drives the system's C compiler, which compiles C and links the embedded runtime.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

use crate::Error;
use crate::process::Scratch;

const RUNTIME: &[u8] = include_bytes!(env!("VEC3_RUNTIME_ARCHIVE"));

const LINK_FLAGS: &[&str] = if cfg!(target_os = "macos") {
    &["-Wl,-dead_strip"]
} else {
    &["-Wl,--gc-sections", "-Wl,--strip-debug", "-Wl,--as-needed", "-lm", "-lpthread", "-ldl"]
};

/// No Vec3 program can see `errno` or a floating-point exception, so no result depends on the last two.
const C_FLAGS: &[&str] = &["-std=c11", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"];

const NATIVE_CPU_FLAG: &str = if cfg!(target_arch = "x86_64") { "-march=native" } else { "-mcpu=native" };

const MAX_MESSAGE_LINES: usize = 20;

#[derive(Clone, Copy)]
pub enum Input<'a> {
    Object(&'a [u8]),
    C { text: &'a str, optimise: bool, native_cpu: bool },
}

/// Makes an executable in `scratch`.
pub fn executable(input: Input, scratch: &Scratch) -> Result<PathBuf, Error> {
    let compiler = env::var("CC").ok().filter(|cc| !cc.trim().is_empty()).unwrap_or_else(|| "cc".to_owned());
    let mut command = command(&compiler);
    match input {
        Input::Object(object) => command.arg(scratch.write("program.o", object)?),
        Input::C { text, optimise, native_cpu } => command
            .args(C_FLAGS)
            // At C's -O0 every value has a place in the frame, which a deep recursion cannot afford.
            .arg(if optimise { "-O3" } else { "-O1" })
            .args(native_cpu.then_some(NATIVE_CPU_FLAG))
            .arg(scratch.write("program.c", text.as_bytes())?),
    };
    let linked = scratch.path("program");
    command.arg(scratch.write("libvec3.a", RUNTIME)?).args(LINK_FLAGS).arg("-o").arg(&linked);
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(scratch.create("messages")?);
    match scratch.supervise(&mut command, |mut child| child.wait()) {
        Ok(status) if status.success() && linked.is_file() => Ok(linked),
        Ok(status) => {
            let messages = fs::read(scratch.path("messages")).unwrap_or_default();
            let ending = if status.success() { "it wrote no executable".into() } else { status.to_string() };
            Err(failed(input, &compiler, &ending, &String::from_utf8_lossy(&messages)))
        }
        Err(cause) => Err(missing(input, &compiler, &cause)),
    }
}

/// `$CC` may carry arguments, as in `ccache gcc`, or be a path with spaces.
fn command(compiler: &str) -> Command {
    if Path::new(compiler).is_file() {
        return Command::new(compiler);
    }
    let mut words = compiler.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or(compiler));
    command.args(words);
    command
}

fn missing(input: Input, compiler: &str, cause: &io::Error) -> Error {
    let task = if matches!(input, Input::C { .. }) { "the C backend" } else { "linking an executable" };
    let cause = match cause.kind() {
        io::ErrorKind::NotFound => "there is no such program".to_owned(),
        _ => cause.to_string(),
    };
    Error::environment(format!(
        "cannot run the C compiler `{compiler}`: {cause}\n\
         help: {task} needs one: install gcc or clang, or name yours in CC. A plain `vec3 run` needs none."
    ))
}

fn failed(input: Input, compiler: &str, ending: &str, messages: &str) -> Error {
    let mut text = format!("the C compiler `{compiler}` failed ({ending})\n");
    text.extend(messages.lines().take(MAX_MESSAGE_LINES).map(|line| format!("  {line}\n")));
    if let more @ 1.. = messages.lines().count().saturating_sub(MAX_MESSAGE_LINES) {
        text += &format!("  … and {more} more lines\n");
    }
    text += "help: check that it can build a small C program, or name a gcc or clang that can in CC.";
    if matches!(input, Input::C { .. }) {
        text += " `vec3 dump c FILE` shows what it was given.";
    }
    Error::environment(text)
}
