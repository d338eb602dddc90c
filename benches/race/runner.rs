//! The ways to run a benchmark: Vec3's backends, and its twins in other languages.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::measure::{command, run};
use crate::{Fallible, VEC3, python};

#[derive(Clone, Copy, PartialEq)]
pub enum Runner {
    /// Counts the time to compile.
    Run {
        backend: &'static str,
    },
    Build {
        backend: &'static str,
    },
    C {
        flags: &'static [&'static str],
    },
    Ocaml,
    Lua {
        interpreter: &'static str,
    },
    /// Counts only a call after the first.
    Numba,
}

pub const TWIN: Runner = Runner::C { flags: &["-O2"] };

/// Each with its name on the command line, and in the chart.
pub const RUNNERS: [(&str, &str, Runner); 9] = [
    ("jit", "Vec3, JIT", Runner::Run { backend: "jit" }),
    ("exe", "Vec3, Cranelift executable", Runner::Build { backend: "clif" }),
    ("c", "Vec3, C backend", Runner::Build { backend: "c" }),
    ("native", "cc -O3 -march=native", Runner::C { flags: &["-O3", "-march=native"] }),
    ("numba", "Numba, warm", Runner::Numba),
    ("ocaml", "OCaml", Runner::Ocaml),
    ("luajit", "LuaJIT", Runner::Lua { interpreter: "luajit" }),
    ("vm", "Vec3, VM", Runner::Run { backend: "vm" }),
    ("lua", "Lua 5.4", Runner::Lua { interpreter: "lua5.4" }),
];

impl Runner {
    pub fn is_vec3(self) -> bool {
        matches!(self, Runner::Run { .. } | Runner::Build { .. })
    }

    pub fn is_installed(self) -> bool {
        let mut probe = match self {
            Runner::Ocaml => command("ocamlopt", &["-version"]),
            Runner::Lua { interpreter } => command(interpreter, &["-v"]),
            Runner::Numba => command(python(), &["-c", "import numba"]),
            _ => return true,
        };
        run(&mut probe).is_ok()
    }

    /// Builds what it needs as `executable`. Gives `None` if it has no twin of this benchmark.
    pub fn prepare(self, name: &str, size: &str, executable: &Path) -> Fallible<Option<Command>> {
        let program = format!("benches/{name}.vec3");
        let source = match self {
            Runner::Run { .. } | Runner::Build { .. } => &program,
            Runner::C { .. } => "benches/twins.c",
            Runner::Ocaml => "benches/peers/twins.ml",
            Runner::Lua { .. } => "benches/peers/twins.lua",
            Runner::Numba => "benches/peers/twins.py",
        };
        let text = fs::read_to_string(source)?;
        if !self.is_vec3() && !text.split(|c: char| !c.is_alphanumeric()).any(|word| word == name) {
            return Ok(None);
        }
        Ok(Some(match self {
            Runner::Run { backend } => command(VEC3, &["run", source, "--backend", backend, "--", size]),
            Runner::Build { backend } => {
                run(command(VEC3, &["build", source, "--backend", backend, "--cpu", "native", "-o"])
                    .arg(executable))?;
                command(executable, &[size])
            }
            Runner::C { .. } | Runner::Ocaml if executable.exists() => command(executable, &[name, size]),
            Runner::C { flags } => {
                // Where the CPU has a fused multiply-add, C would round otherwise than Vec3.
                run(command("cc", flags).args(["-ffp-contract=off", source, "-lm", "-o"]).arg(executable))?;
                command(executable, &[name, size])
            }
            Runner::Ocaml => {
                // It writes its objects beside the source.
                let copy = executable.with_file_name("twins.ml");
                fs::write(&copy, text)?;
                run(command("ocamlopt", &["-inline", "200", "-o"]).args([executable, &copy]))?;
                command(executable, &[name, size])
            }
            Runner::Lua { interpreter } => command(interpreter, &[source, name, size]),
            Runner::Numba => command(python(), &[source, name, size]),
        }))
    }
}
