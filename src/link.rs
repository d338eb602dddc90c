//! Links an object file with the embedded runtime, by way of the system's C compiler.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fmt, fs, io};

const RUNTIME: &[u8] = include_bytes!(env!("VEC3_RUNTIME_ARCHIVE"));

const FLAGS: &[&str] = if cfg!(target_os = "macos") {
    &["-Wl,-dead_strip"]
} else {
    &["-Wl,--gc-sections", "-Wl,--strip-debug", "-Wl,--as-needed", "-lm", "-lpthread", "-ldl"]
};

#[derive(Debug)]
pub enum LinkError {
    /// The C compiler could not be started.
    NoCompiler {
        compiler: String,
        cause: io::Error,
    },
    /// The C compiler ran, and made no executable.
    Failed {
        compiler: String,
        messages: String,
    },
    Write {
        path: PathBuf,
        cause: io::Error,
    },
}

impl fmt::Display for LinkError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            LinkError::NoCompiler { compiler, cause } => write!(
                f,
                "cannot run the C compiler `{compiler}`: {cause}\n\
                 Linking an executable needs one: install gcc or clang, or name yours in CC. \
                 `vec3 run` needs none."
            ),
            LinkError::Failed { compiler, messages } => {
                write!(f, "linking with the C compiler `{compiler}` failed")?;
                messages.lines().try_for_each(|line| write!(f, "\n  {line}"))
            }
            LinkError::Write { path, cause } => write!(f, "cannot write {}: {cause}", path.display()),
        }
    }
}

impl std::error::Error for LinkError {}

/// Makes an executable of `object`. Whatever was at `output` stays until that has succeeded.
pub fn executable(object: &[u8], output: &Path) -> Result<(), LinkError> {
    let blame = |path: &Path| {
        let path = path.to_owned();
        move |cause| LinkError::Write { path, cause }
    };
    let scratch = tempfile::tempdir().map_err(blame(&env::temp_dir()))?;
    let [program, runtime, linked] =
        ["program.o", "libvec3.a", "program"].map(|name| scratch.path().join(name));
    fs::write(&program, object).map_err(blame(&program))?;
    fs::write(&runtime, RUNTIME).map_err(blame(&runtime))?;

    let compiler = env::var("CC").ok().filter(|cc| !cc.trim().is_empty()).unwrap_or_else(|| "cc".to_owned());
    let mut command = command(&compiler);
    command.args([&program, &runtime]).args(FLAGS).arg("-o").arg(&linked).stdin(Stdio::null());
    match command.output() {
        Err(cause) => Err(LinkError::NoCompiler { compiler, cause }),
        Ok(run) if run.status.success() && linked.is_file() => {
            install(&linked, output).map_err(blame(output))
        }
        Ok(run) => Err(LinkError::Failed { compiler, messages: String::from_utf8_lossy(&run.stderr).into() }),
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

/// Replaces `output` in one step, by renaming a copy that stands beside it.
fn install(linked: &Path, output: &Path) -> io::Result<()> {
    // A rename would replace a device such as /dev/null instead of writing to it.
    if fs::metadata(output).is_ok_and(|existing| !existing.is_file()) {
        return fs::write(output, fs::read(linked)?);
    }
    let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::metadata(folder)?;
    let copy = tempfile::Builder::new().prefix(".vec3-").tempfile_in(folder)?.into_temp_path();
    fs::copy(linked, &copy)?;
    copy.persist(output).map_err(|failure| failure.error)
}
