//! Sessions: entries that run one after another and see each other's definitions.

use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Sender};
use std::thread::JoinHandle;

use vec3_frontend::{Compiled, Goal};
use vec3_ir::low;
use vec3_runtime::{Keyboard, Stop};

use crate::analysis::Description;
use crate::library::LIBRARY;
use crate::source::Disk;
use crate::{Backend, Compiler, Error, Highlight, Language, Source, Stage, stack};

/// How an entry ended.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It ran to its end, and what it defined is now part of the session.
    Finished,
    /// A run-time error, as a message for the user.
    Failed(String),
    Interrupted,
    /// It called `exit`.
    Exited(i32),
}

/// An entry is compiled against the earlier entries' types and values, which are never run again.
/// One that does not finish changes nothing. Entries use the process's standard streams.
///
/// ```
/// use vec3::{Compiler, Outcome, Session, Source};
///
/// let mut session = Session::new(Compiler::new())?;
/// assert_eq!(session.run(Source::from_text("first", "let x = 1/2"))?, Outcome::Finished);
/// assert_eq!(session.type_of(Source::from_text("second", "[x, 1]"))?, "[rational; 2]");
/// # Ok::<(), vec3::Error>(())
/// ```
pub struct Session {
    /// Values and their counts belong to one thread, so all work goes to that one.
    worker: Option<(Sender<Job>, JoinHandle<()>)>,
    language: Language,
}

type Job = Box<dyn FnOnce(&mut State) + Send>;

struct State {
    compiler: Compiler,
    front: vec3_frontend::Session,
    /// The entries whose code and constants a kept value or a handler may point into.
    loaded: Vec<Loaded>,
    keyboard: Keyboard,
    /// The program that calls the handler of the key that was pressed.
    key_press: Option<Loaded>,
}

enum Loaded {
    Jit(Box<vec3_codegen_clif::Loaded>),
    Vm(Box<vec3_vm::Loaded>),
}

fn front(language: Language) -> vec3_frontend::Session {
    let mut front = vec3_frontend::Session::new(&LIBRARY);
    front.language = language;
    front
}

impl Loaded {
    fn new(compiler: &Compiler, program: &low::Program) -> Result<Loaded, Error> {
        if compiler.backend == Backend::Vm {
            return Ok(Loaded::Vm(Box::new(vec3_vm::load(program))));
        }
        let code = vec3_codegen_clif::load(program, compiler.optimise).map_err(Error::environment)?;
        Ok(Loaded::Jit(Box::new(code)))
    }

    fn run(&self) -> Result<usize, Stop> {
        match self {
            Loaded::Jit(code) => code.run(Vec::new()),
            Loaded::Vm(code) => code.run(Vec::new()),
        }
    }
}

impl Session {
    /// The compiler's backend must be the JIT or the VM.
    pub fn new(compiler: Compiler) -> Result<Session, Error> {
        if compiler.backend == Backend::C {
            return Err(Error::environment("a session runs on the JIT or the VM, not on the C backend"));
        }
        let language = compiler.language.unwrap_or_default();
        let compiler = compiler.language(language);
        let (sender, jobs) = mpsc::channel::<Job>();
        let thread = stack::spawn(move || {
            let (front, keyboard) = (front(language), Keyboard::attach());
            let mut state = State { compiler, front, loaded: Vec::new(), keyboard, key_press: None };
            jobs.into_iter().for_each(|job| job(&mut state));
            state.keyboard.clear();
        })?;
        Ok(Session { worker: Some((sender, thread)), language })
    }

    pub fn language(&self) -> Language {
        self.language
    }

    /// As [`highlight`](crate::highlight), in the session's language.
    pub fn highlight(&self, text: &str) -> Vec<(Range<usize>, Highlight)> {
        vec3_frontend::dialects::highlight(self.language, text)
    }

    /// Stops the entries that are running in this process, if any are. Any thread may call it.
    pub fn interrupt() {
        vec3_runtime::interrupt();
    }

    pub fn run(&mut self, entry: Source) -> Result<Outcome, Error> {
        self.ask(move |state| state.run(&entry, false))
    }

    /// As [`Session::run`], and prints each name that the entry defines and its last value, with
    /// their types.
    pub fn evaluate(&mut self, entry: Source) -> Result<Outcome, Error> {
        self.ask(move |state| state.run(&entry, true))
    }

    /// Runs a whole program, which for a dialect is more than its definitions, and keeps nothing of it.
    #[doc(hidden)]
    pub fn run_apart(&mut self, program: Source) -> Result<Outcome, Error> {
        self.ask(move |state| {
            let compiled = state.compiler.front(&mut front(state.front.language), &program, Goal::Ir)?;
            let loaded = Loaded::new(&state.compiler, &state.compiler.lower(compiled))?;
            let outcome = state.execute(&loaded);
            state.keyboard.settle(false);
            Ok(outcome)
        })
    }

    /// Moves the centre of one of a drawing's shapes by the handler that `on` gave for the key, such as
    /// `"Left"`. It stays where it is if there is no such handler, or that does not finish.
    pub fn press(&mut self, drawing: i64, key: &str, centre: &mut [f64; 2]) -> Result<Outcome, Error> {
        let (key, mut moved) = (key.to_owned(), *centre);
        let outcome;
        (outcome, *centre) = self.ask(move |state| (state.press(drawing, &key, &mut moved), moved));
        outcome
    }

    /// The type of the entry's last expression. Nothing runs.
    pub fn type_of(&self, entry: Source) -> Result<String, Error> {
        self.ask(move |state| Ok(state.compile(&entry, Goal::LastType)?.listing))
    }

    /// As [`Compiler::dump`], for an entry that does not run.
    pub fn dump(&self, entry: Source, stage: Stage) -> Result<String, Error> {
        self.ask(move |State { compiler, front, .. }| {
            compiler.dump_with(&entry, stage, |goal| {
                let goal = if goal == Goal::Ir { Goal::Entry { echo: true } } else { goal };
                compiler.front(front, &entry, goal)
            })
        })
    }

    /// Whether the text stops in the middle of a statement, so that more lines could complete it.
    pub fn is_unfinished(&self, text: &str) -> bool {
        let text = text.to_owned();
        self.ask(move |state| state.front.is_unfinished(&text))
    }

    /// As [`Analyser::describe`](crate::analysis::Analyser::describe), for the next entry.
    pub fn describe(&self, entry: Source, offset: usize) -> Option<Description> {
        self.ask(move |state| state.front.describe(entry.to_file(), &Disk, offset))
    }

    /// As [`Analyser::completions`](crate::analysis::Analyser::completions), for the next entry.
    pub fn completions(&self, entry: Source, offset: usize) -> Vec<Description> {
        self.ask(move |state| state.front.completions(entry.to_file(), &Disk, offset))
    }

    /// Forgets every entry.
    pub fn reset(&mut self) {
        self.ask(|state| {
            state.keyboard.clear();
            state.front = front(state.front.language);
            state.loaded.clear();
        });
    }

    fn ask<T: Send + 'static>(&self, job: impl FnOnce(&mut State) -> T + Send + 'static) -> T {
        let (sender, answer) = mpsc::channel();
        let (jobs, _) = self.worker.as_ref().expect("the worker lives as long as the session");
        // A panic is the caller's. The next entry starts by undoing what this one left, so the session lasts.
        let job = |state: &mut State| panic::catch_unwind(AssertUnwindSafe(|| job(state)));
        // If either end has gone, the worker has failed to start, which `recv` reports.
        let _ = jobs.send(Box::new(move |state| drop(sender.send(job(state)))));
        answer
            .recv()
            .expect("the session's thread lives")
            .unwrap_or_else(|payload| panic::resume_unwind(payload))
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if let Some((jobs, thread)) = self.worker.take() {
            drop(jobs);
            // A panic there has been reported already.
            let _ = thread.join();
        }
    }
}

impl State {
    fn compile(&mut self, entry: &Source, goal: Goal) -> Result<Compiled, Error> {
        self.compiler.front(&mut self.front, entry, goal)
    }

    fn run(&mut self, entry: &Source, echo: bool) -> Result<Outcome, Error> {
        let compiled = self.compile(entry, Goal::Entry { echo })?;
        let loaded = Loaded::new(&self.compiler, &self.compiler.lower(compiled))?;
        let outcome = self.execute(&loaded);
        let has_handlers = self.keyboard.settle(outcome == Outcome::Finished);
        if outcome == Outcome::Finished && (self.front.accept() || has_handlers) {
            self.loaded.push(loaded);
        }
        Ok(outcome)
    }

    fn press(&mut self, drawing: i64, key: &str, centre: &mut [f64; 2]) -> Result<Outcome, Error> {
        if self.key_press.is_none() {
            let compiled = self.front.compile_library("key press", "primitive.key_handler()()");
            self.key_press = Some(Loaded::new(&self.compiler, &self.compiler.lower(compiled))?);
        }
        let Some(program) = self.key_press.as_ref().filter(|_| self.keyboard.press(drawing, key, *centre))
        else {
            return Ok(Outcome::Finished);
        };
        let outcome = self.execute(program);
        self.keyboard.settle(outcome == Outcome::Finished);
        if outcome == Outcome::Finished {
            *centre = self.keyboard.centre();
        }
        Ok(outcome)
    }

    fn execute(&self, program: &Loaded) -> Outcome {
        match program.run() {
            Ok(_) => Outcome::Finished,
            Err(Stop::Error(error)) => {
                Outcome::Failed(error.render(self.compiler.colour).trim_end().to_owned())
            }
            Err(Stop::Interrupted) => Outcome::Interrupted,
            Err(Stop::Exit(code)) => Outcome::Exited(code),
        }
    }
}
