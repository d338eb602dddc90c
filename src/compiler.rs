//! The pipeline: source, upper IR, passes, lower IR, backend.

use std::env;

use target_lexicon::Triple;
use vec3_codegen_clif as clif;
use vec3_frontend::{Compiled, Goal, Session, dialects, render};
use vec3_ir::{Settings, high, low, passes};

use crate::library::LIBRARY;
use crate::process::Scratch;
use crate::source::Disk;
use crate::{Emit, Error, Language, Source, c_compiler, settings, stack, target};

/// A file with more mistakes than this has one cause for most of them.
const MAX_MESSAGES: usize = 30;

/// A form that a program has on its way to machine code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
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

/// What turns a program into something that runs. All give the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// Machine code: made in memory to run, or linked to build.
    #[default]
    Cranelift,
    /// Bytecode for an interpreter. It runs programs and builds none.
    Vm,
    /// C, for the system's C compiler.
    C,
}

/// Settings for compiling. By default it optimises, for any CPU of this machine's kind.
pub struct Compiler {
    pub(crate) backend: Backend,
    pub(crate) emit: Emit,
    pub(crate) target: Triple,
    pub(crate) optimise: bool,
    pub(crate) native_cpu: bool,
    pub(crate) colour: bool,
    pub(crate) language: Option<Language>,
    lazy: bool,
    /// Checks the IR after each pass.
    verify: bool,
    warn: Box<dyn Fn(&str) + Send + Sync>,
}

impl Default for Compiler {
    fn default() -> Self {
        Compiler::new()
    }
}

impl Compiler {
    pub fn new() -> Self {
        let verify = cfg!(debug_assertions) || env::var_os("VEC3_VERIFY").is_some_and(|value| value == "1");
        Compiler {
            backend: Backend::default(),
            emit: Emit::default(),
            target: target_lexicon::HOST,
            optimise: true,
            native_cpu: false,
            colour: false,
            language: None,
            lazy: false,
            verify,
            warn: Box::new(|_| {}),
        }
    }

    pub fn backend(self, backend: Backend) -> Self {
        Compiler { backend, ..self }
    }

    pub fn emit(self, emit: Emit) -> Self {
        Compiler { emit, ..self }
    }

    /// The kind of machine to build for, such as `aarch64-unknown-linux-gnu`. For any but this one's,
    /// only [`Emit::Object`] and [`Emit::C`] can be built.
    pub fn target(self, triple: &str) -> Result<Self, Error> {
        Ok(Compiler { target: target::parse(triple)?, ..self })
    }

    pub fn optimise(self, optimise: bool) -> Self {
        Compiler { optimise, ..self }
    }

    /// Whether a built program may need all that this machine's CPU has.
    pub fn native_cpu(self, native_cpu: bool) -> Self {
        Compiler { native_cpu, ..self }
    }

    /// Whether messages hold a terminal's colour codes.
    pub fn colour(self, colour: bool) -> Self {
        Compiler { colour, ..self }
    }

    /// The language of a source whose name does not tell, and of a session. Vec3 by default.
    pub fn language(self, language: Language) -> Self {
        Compiler { language: Some(language), ..self }
    }

    /// Whether Funky is evaluated by need. It is an error for another language.
    pub fn lazy(self, lazy: bool) -> Self {
        Compiler { lazy, ..self }
    }

    /// `warn` gets the warnings about a program that compiles, before it runs.
    pub fn on_warnings(self, warn: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Compiler { warn: Box::new(warn), ..self }
    }

    /// Finds the program's errors without running it.
    pub fn check(&self, source: &Source) -> Result<(), Error> {
        stack::run(|| self.front(&mut Session::new(&LIBRARY), source, Goal::IrWithExports).map(drop))
    }

    /// Runs the program on this process's standard streams, and gives its exit code. Only
    /// [`Backend::C`] starts another process for it.
    pub fn run(&self, source: &Source, arguments: &[String]) -> Result<i32, Error> {
        self.run_for(Goal::Ir, source, arguments)
    }

    /// As [`Compiler::run`], and prints the program's last value unless that is `()`.
    pub fn evaluate(&self, source: &Source, arguments: &[String]) -> Result<i32, Error> {
        self.run_for(Goal::IrOfEvaluation, source, arguments)
    }

    /// Does all that [`Compiler::run`] does before the program starts, so that this can be timed.
    #[doc(hidden)]
    pub fn rehearse(&self, source: &Source) -> Result<i32, Error> {
        stack::run(|| {
            let mut program = self.lower(self.front(&mut Session::new(&LIBRARY), source, Goal::Ir)?);
            let blocks = [low::Block { exit: low::Exit::Return(Vec::new()), ..Default::default() }];
            let idle = low::Function { blocks: blocks.into_iter().collect(), ..Default::default() };
            program.entry = program.functions.push(idle);
            self.execute(&program, &[])
        })
    }

    /// The text is for people, and may change between versions.
    pub fn dump(&self, source: &Source, stage: Stage) -> Result<String, Error> {
        stack::run(|| {
            self.dump_with(source, stage, |goal| {
                let goal = if goal == Goal::Ir { Goal::IrWithExports } else { goal };
                self.front(&mut Session::new(&LIBRARY), source, goal)
            })
        })
    }

    pub(crate) fn dump_with(
        &self,
        source: &Source,
        stage: Stage,
        front: impl FnOnce(Goal) -> Result<Compiled, Error>,
    ) -> Result<String, Error> {
        let settings = settings::to_run(
            match stage {
                Stage::Bytecode => Backend::Vm,
                Stage::Clif | Stage::Asm => Backend::Cranelift,
                Stage::C => Backend::C,
                _ => self.backend,
            },
            self.optimise,
        );
        let lower = |front| self.lower_with(front, settings);
        match stage {
            Stage::Tokens => {
                Ok(dialects::dump_tokens(source.language(self.language)?, &source.to_file().text))
            }
            Stage::Ast => Ok(front(Goal::Tree)?.listing),
            Stage::Types => Ok(front(Goal::Types)?.listing),
            Stage::Ir => Ok(self.optimised(front(Goal::Ir)?, settings).to_string()),
            Stage::LowIr => Ok(lower(front(Goal::Ir)?).to_string()),
            Stage::Bytecode => Ok(vec3_vm::compile(&lower(front(Goal::Ir)?)).to_string()),
            Stage::Clif => {
                clif::dump_clif(&lower(front(Goal::Ir)?), &self.options()).map_err(Error::environment)
            }
            Stage::Asm => {
                clif::dump_asm(&lower(front(Goal::Ir)?), &self.options()).map_err(Error::environment)
            }
            Stage::C => Ok(vec3_codegen_c::translate(&lower(front(Goal::Ir)?))),
        }
    }

    fn run_for(&self, goal: Goal, source: &Source, arguments: &[String]) -> Result<i32, Error> {
        stack::run(|| {
            self.execute(&self.lower(self.front(&mut Session::new(&LIBRARY), source, goal)?), arguments)
        })
    }

    fn execute(&self, program: &low::Program, arguments: &[String]) -> Result<i32, Error> {
        match self.backend {
            Backend::Cranelift => {
                clif::run(program, self.optimise, arguments.to_vec()).map_err(Error::environment)
            }
            Backend::Vm => Ok(vec3_vm::run(program, arguments.to_vec())),
            Backend::C => {
                let (input, scratch) = (self.as_c(program, true), Scratch::new()?);
                let executable = c_compiler::executable(&input, &scratch)?;
                scratch.hand_over(&executable, arguments)
            }
        }
    }

    pub(crate) fn options(&self) -> clif::Options {
        clif::Options { target: self.target.clone(), optimise: self.optimise, native_cpu: self.native_cpu }
    }

    pub(crate) fn front(
        &self,
        session: &mut Session,
        source: &Source,
        goal: Goal,
    ) -> Result<Compiled, Error> {
        (session.language, session.is_lazy) = (source.language(self.language)?, self.lazy);
        if self.lazy && session.language != Language::Funky {
            return Err(Error::environment(format!(
                "`--lazy` is for Funky, not for {}",
                session.language.name()
            )));
        }
        let mut output = session.compile(source.to_file(), &Disk, goal);
        let is_rejected = output.diagnostics.iter().any(|diagnostic| diagnostic.is_error());
        if is_rejected && output.diagnostics.len() > MAX_MESSAGES {
            output.diagnostics.retain(|diagnostic| diagnostic.is_error());
        }
        let shown = output.diagnostics.iter().take(MAX_MESSAGES);
        let mut messages: Vec<_> =
            shown.map(|each| render::render(each, session.sources(), self.colour)).collect();
        if output.diagnostics.len() > MAX_MESSAGES {
            messages.push(format!("… and {} more", output.diagnostics.len() - MAX_MESSAGES));
        }
        if is_rejected {
            return Err(Error::rejected(messages.join("\n\n")));
        }
        if !messages.is_empty() {
            (self.warn)(&messages.join("\n\n"));
        }
        Ok(output)
    }

    fn optimised(&self, front: Compiled, settings: Settings) -> high::Program {
        let mut program = front.program.expect("a program without errors has been lowered");
        if self.verify {
            high::verify(&program).unwrap_or_else(|fault| panic!("the front end wrote invalid IR: {fault}"));
        }
        passes::optimise(&mut program, settings, self.verify);
        program
    }

    /// For a run in this process, or one that it starts.
    pub(crate) fn lower(&self, front: Compiled) -> low::Program {
        self.lower_with(front, settings::to_run(self.backend, self.optimise))
    }

    pub(crate) fn lower_with(&self, front: Compiled, settings: Settings) -> low::Program {
        let program = low::lower(&self.optimised(front, settings), settings);
        if self.verify {
            low::verify(&program).unwrap_or_else(|fault| panic!("the lower IR is invalid: {fault}"));
        }
        program
    }
}
