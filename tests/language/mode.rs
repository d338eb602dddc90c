//! The ways to run a program. All must give the same output and exit code.

use std::fmt;

use crate::case::Case;
use crate::sandbox::{Outcome, Sandbox, VEC3, finish};

pub const DEFAULT: Mode = Mode::Run { backend: "jit", level: "-O2" };

pub const MODES: &[Mode] =
    &[DEFAULT, Mode::Run { backend: "jit", level: "-O0" }, Mode::Build { backend: "clif" }];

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
        let mut vec3 = sandbox.command(VEC3);
        match self {
            Mode::Run { backend, level } => {
                vec3.args(["run", case.main(), "--backend", backend, level]).args(&case.flags);
                finish(vec3.arg("--").args(&case.arguments), &case.stdin)
            }
            Mode::Build { backend } => {
                vec3.args(["build", case.main(), "--backend", backend, "-o", "main"]).args(&case.flags);
                let built = finish(&mut vec3, "");
                if built.code != Some(0) {
                    return built;
                }
                let ran = finish(sandbox.command(sandbox.path("main")).args(&case.arguments), &case.stdin);
                Outcome { stderr: built.stderr + &ran.stderr, ..ran }
            }
        }
    }
}
