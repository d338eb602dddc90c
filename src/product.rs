//! Builds ahead of time: executables, objects, libraries and C.

use std::path::Path;

use vec3_frontend::{Goal, Session};
use vec3_ir::low;

use crate::c_compiler::{self, Input};
use crate::library::LIBRARY;
use crate::process::Scratch;
use crate::{Backend, Compiler, Error, Language, Source, header, output, settings, stack, target};

/// What [`Compiler::build`] writes.
///
/// A file that exports functions is a library in every form but an executable, and comes with a C
/// header: the output's name with the extension `.h`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Emit {
    #[default]
    Executable,
    /// The C backend's source, whichever backend is set.
    C,
    /// An object file without the runtime. It has a `main` if it exports nothing.
    Object,
    StaticLibrary,
    DynamicLibrary,
}

impl Compiler {
    /// Makes a standalone executable, or what [`Compiler::emit`] asked for. Whatever was at `output`
    /// stays until that has succeeded.
    pub fn build(&self, source: &Source, output: &Path) -> Result<(), Error> {
        self.check_settings()?;
        stack::run(|| {
            let mut session = Session::new(&LIBRARY);
            let goal = match self.emit {
                Emit::Executable => Goal::Ir,
                Emit::StaticLibrary | Emit::DynamicLibrary => Goal::Library,
                Emit::Object | Emit::C => Goal::IrWithExports,
            };
            let backend = if self.emit == Emit::C { Backend::C } else { self.backend };
            let settings = settings::to_ship(backend, self.optimise, &self.target, self.native_cpu);
            let program = self.lower_with(self.front(&mut session, source, goal)?, settings);
            let exports = program.library.iter().flat_map(|library| &library.exports);
            let exports = Vec::from_iter(exports.map(|(export, _)| export));
            if exports.is_empty() && matches!(self.emit, Emit::StaticLibrary | Emit::DynamicLibrary) {
                return Err(exports_nothing(source, session.language));
            }
            output::protect_sources(session.sources(), output)?;
            let has_header = self.emit == Emit::Object || !exports.is_empty();
            let header = if has_header { output::header_beside(session.sources(), output)? } else { None };

            let (input, scratch) = (self.translate(&program)?, Scratch::new()?);
            let names = Vec::from_iter(exports.iter().map(|export| &*export.name));
            let product = match (self.emit, &input) {
                (Emit::Executable, _) => c_compiler::executable(&input, &scratch),
                (Emit::C, Input::C { text, .. }) => scratch.write("program.c", text.as_bytes()),
                (Emit::C | Emit::Object, _) => c_compiler::object(&input, &self.target, &scratch),
                (Emit::StaticLibrary, _) => c_compiler::static_library(&input, &names, &scratch),
                (Emit::DynamicLibrary, _) => c_compiler::dynamic_library(
                    &input,
                    &names,
                    output.file_name().unwrap_or_default(),
                    &scratch,
                ),
            };
            let mut files = vec![(product?, output.to_owned())];
            if let Some(header) = header {
                files.push((scratch.write("header.h", header::write(&exports).as_bytes())?, header));
            }
            output::install(&files, &scratch)
        })
    }

    fn check_settings(&self) -> Result<(), Error> {
        let (target, is_foreign) = (&self.target, !target::is_host(&self.target));
        Err(Error::environment(match self.emit {
            _ if is_foreign && self.native_cpu => {
                format!("`--cpu native` means this machine's CPU, so it cannot go with the target {target}")
            }
            Emit::C => return Ok(()),
            _ if self.backend == Backend::Vm => "the VM only runs programs, and builds nothing".to_owned(),
            Emit::Executable | Emit::StaticLibrary | Emit::DynamicLibrary if is_foreign => format!(
                "cannot link for the target {target}: this vec3 has the runtime only for {}\n\
                 help: write an object file with `--emit obj`, and link it with the runtime of a vec3 for that \
                 target, which `vec3 config --libs` names there",
                target_lexicon::HOST
            ),
            _ => return Ok(()),
        }))
    }

    fn translate(&self, program: &low::Program) -> Result<Input, Error> {
        if self.backend == Backend::C || self.emit == Emit::C {
            return Ok(self.as_c(program, self.native_cpu));
        }
        vec3_codegen_clif::object(program, &self.options()).map(Input::Object).map_err(Error::environment)
    }

    pub(crate) fn as_c(&self, program: &low::Program, native_cpu: bool) -> Input {
        Input::C { text: vec3_codegen_c::translate(program), optimise: self.optimise, native_cpu }
    }
}

fn exports_nothing(source: &Source, language: Language) -> Error {
    let help = match language {
        Language::Vec3 => {
            "write `export let f = (x: float): float -> …` in that file for each function that C will call"
        }
        Language::Funky => {
            "C can call a definition whose parameters are each an `Integer`, a `Float`, a `Bool` or a `String`"
        }
        _ => "only Vec3 and Funky have functions that C can call",
    };
    Error::rejected(format!(
        "error: `{}` exports nothing, so a library of it would be empty\nhelp: {help}",
        source.to_file().path.display()
    ))
}
