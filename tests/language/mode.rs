//! The ways to run a program. All must give the same output and exit code.

use std::fmt;
use std::process::Command;

use crate::case::Case;
use crate::sandbox::{Outcome, Sandbox, VEC3, finish};

pub const DEFAULT: Mode = Mode::Run { backend: "jit", level: "-O2" };

pub const MODES: &[Mode] = &[
    DEFAULT,
    Mode::Run { backend: "jit", level: "-O0" },
    Mode::Run { backend: "vm", level: "-O2" },
    Mode::Build { backend: "clif" },
    Mode::Build { backend: "c" },
];

#[derive(Clone, Copy)]
pub enum Mode {
    Run { backend: &'static str, level: &'static str },
    Build { backend: &'static str },
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Mode::Run { backend, level } => write!(f, "{backend}{level}"),
            Mode::Build { backend } => write!(f, "{backend}-exe"),
        }
    }
}

impl Mode {
    pub fn execute(self, case: &Case) -> Outcome {
        let sandbox = Sandbox::new();
        for (name, text) in &case.files {
            sandbox.write(name, text);
        }
        match self.prepare(&sandbox, case.main(), &case.flags) {
            Ok((mut command, warnings)) => {
                let ran = finish(command.args(&case.arguments), &case.stdin);
                Outcome { stderr: warnings + &ran.stderr, ..ran }
            }
            Err(failed_build) => failed_build,
        }
    }

    /// Gives the command that runs the program, ready for its arguments, and what a build warned of.
    pub fn prepare(
        self,
        sandbox: &Sandbox,
        file: &str,
        flags: &[String],
    ) -> Result<(Command, String), Outcome> {
        let mut vec3 = sandbox.command(VEC3);
        match self {
            Mode::Run { backend, level } => {
                vec3.args(["run", file, "--backend", backend, level]).args(flags).arg("--");
                Ok((vec3, String::new()))
            }
            Mode::Build { backend } => {
                match finish(vec3.args(["build", file, "--backend", backend, "-o", "main"]).args(flags), "") {
                    Outcome { code: Some(0), stderr, .. } => {
                        Ok((sandbox.command(sandbox.path("main")), stderr))
                    }
                    failed => Err(failed),
                }
            }
        }
    }
}
