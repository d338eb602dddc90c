//! What a worker does for each job.

use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, io};

use rustix::process::Pid;
use vec3::analysis::{Analyser, Description, Severity};
use vec3::host::{self, Shown};
use vec3::notebook::cell_source;
use vec3::{Compiler, Emit, Error, Language, Outcome, Session, Source};
use vec3_figures::Point;

use super::outbox::outbox;
use super::process::for_each_line;
use super::protocol::{Backend, Ending, Job, Name, Problem, Reply, Setting, Stage};
use super::running::running;

#[derive(Default)]
pub struct Jobs {
    session: Option<Session>,
}

impl Jobs {
    pub fn perform(&mut self, setting: &Setting, job: Job) -> Ending {
        let folder = Path::new(&setting.folder);
        if let Err(cause) = env::set_current_dir(folder) {
            return Ending::Failed(format!("error: cannot enter the folder {}: {cause}", folder.display()));
        }
        self.attempt(setting, job).unwrap_or_else(|error| Ending::Failed(error.to_string()))
    }

    fn attempt(&mut self, setting: &Setting, job: Job) -> Result<Ending, Error> {
        let file = |text: String| Source::from_text(&setting.name, text);
        let name = |description| name_of(description, Path::new(&setting.name));
        Ok(match job {
            Job::Run(text) if setting.backend == Backend::C => run_as_c(setting, &file(text))?,
            Job::Run(text) if setting.language() != Language::Vec3 => {
                run_dialect(self.session(setting)?, file(text))?
            }
            Job::Run(text) => ending(self.session(setting)?.run(file(text))?),
            Job::Entry(number, text) => {
                ending(self.session(setting)?.evaluate(Source::from_text(format!("<entry {number}>"), text))?)
            }
            Job::Cell(number, text) => ending(self.session(setting)?.evaluate(cell_source(
                Path::new(&setting.name),
                number,
                &text,
            ))?),
            Job::TypeOf(text) => {
                Ending::Listing(self.session(setting)?.type_of(Source::from_text("<type>", text))?)
            }
            Job::Press { drawing, key, centres } => press(self.session(setting)?, drawing, &key, centres)?,
            Job::Resample { sampler, range } => {
                let session = self.session(setting)?;
                catch_figure(|| host::resample(session, sampler, range))?
            }
            Job::Graph { formula, range } => graph(self.session(setting)?, &formula, range)?,
            Job::Export { text, output, is_c } => {
                let emit = if is_c { Emit::C } else { Emit::Executable };
                let backend =
                    if setting.backend == Backend::C { vec3::Backend::C } else { Default::default() };
                compiler().backend(backend).emit(emit).build(&file(text), Path::new(&output))?;
                Ending::Listing(format!("Wrote {}", output.display()))
            }
            Job::Problems(text) => {
                let problems = Analyser::new().problems(&file(text))?.into_iter();
                Ending::Problems(Vec::from_iter(problems.map(|problem| Problem {
                    is_error: problem.severity == Severity::Error,
                    range: problem.range,
                    message: problem.message,
                })))
            }
            Job::Describe(text, offset) => {
                Ending::Names(Vec::from_iter(Analyser::new().describe(&file(text), offset)?.map(name)))
            }
            Job::Complete(text, offset) => Ending::Names(
                Analyser::new().completions(&file(text), offset)?.into_iter().map(name).collect(),
            ),
            Job::Dump(text, stage) => Ending::Listing(Compiler::new().dump(&file(text), stage_of(stage))?),
        })
    }

    /// The C backend has no sessions, so the JIT stands in for it.
    fn session(&mut self, setting: &Setting) -> Result<&mut Session, Error> {
        let backend = if setting.backend == Backend::Vm { vec3::Backend::Vm } else { Default::default() };
        let start = || Session::new(compiler().backend(backend).language(setting.language()));
        let session = self.session.take().map_or_else(start, Ok)?;
        Ok(self.session.insert(session))
    }
}

fn compiler() -> Compiler {
    Compiler::new().on_warnings(|text| outbox().show(Shown::Warning(text.to_owned())))
}

fn ending(outcome: Outcome) -> Ending {
    match outcome {
        Outcome::Failed(message) => Ending::Failed(message),
        Outcome::Interrupted => Ending::Stopped,
        Outcome::Exited(code) => Ending::Exited(code),
        _ => Ending::Finished,
    }
}

fn stage_of(stage: Stage) -> vec3::Stage {
    match stage {
        Stage::ParseTree => vec3::Stage::Ast,
        Stage::Types => vec3::Stage::Types,
        Stage::Ir => vec3::Stage::Ir,
        Stage::LowIr => vec3::Stage::LowIr,
        Stage::Bytecode => vec3::Stage::Bytecode,
        Stage::Assembly => vec3::Stage::Asm,
        Stage::C => vec3::Stage::C,
    }
}

fn name_of(Description { name, signature, documentation, definition, .. }: Description, own: &Path) -> Name {
    let definition =
        definition.map(|place| ((place.path != own).then(|| place.path.into()), place.range.start));
    Name { name, signature, documentation, definition }
}

/// A dialect's session takes a file's definitions, but does not show its result.
fn run_dialect(session: &mut Session, source: Source) -> Result<Ending, Error> {
    let outcome = session.run_apart(source.clone())?;
    if outcome == Outcome::Finished {
        // Its warnings have been shown.
        return catch_figure(|| session.run(source));
    }
    Ok(ending(outcome))
}

/// Either every shape moves, or none.
fn press(session: &mut Session, drawing: i64, key: &str, mut centres: Vec<Point>) -> Result<Ending, Error> {
    for centre in &mut centres {
        match session.press(drawing, key, centre)? {
            Outcome::Finished => {}
            other => return Ok(ending(other)),
        }
    }
    Ok(Ending::Moved(centres))
}

fn graph(session: &mut Session, formula: &str, [from, to]: [f64; 2]) -> Result<Ending, Error> {
    let entry = |text: String| Source::from_text("<plot>", text);
    let is_function = match session.type_of(entry(formula.to_owned())) {
        Ok(found) => found.contains("->"),
        Err(_) => formula.starts_with('(') && formula.contains("->"),
    };
    // The line breaks end any comment.
    let function =
        if is_function { format!("({formula}\n)") } else { format!("(x: float) -> ({formula}\n)") };
    catch_figure(|| session.run(entry(format!("plotFuncs(\"\", [{function}], {from:?}, {to:?})"))))
}

fn catch_figure(plot: impl FnOnce() -> Result<Outcome, Error>) -> Result<Ending, Error> {
    outbox().caught = Some(Vec::new());
    let outcome = plot();
    let last = outbox().caught.take().and_then(|mut shown| shown.pop());
    Ok(match (outcome?, last) {
        (Outcome::Finished, Some(Shown::Figure(figure))) => Ending::Sampled(figure),
        (outcome, _) => ending(outcome),
    })
}

fn run_as_c(setting: &Setting, source: &Source) -> Result<Ending, Error> {
    let blame = |cause: io::Error| Error::environment(format!("cannot run the compiled program: {cause}"));
    let folder = tempfile::Builder::new().prefix("vec3-").tempdir().map_err(blame)?;
    let executable = folder.path().join(Path::new(&setting.name).file_stem().unwrap_or("program".as_ref()));
    compiler().backend(vec3::Backend::C).build(source, &executable)?;
    let (output, its_output) = io::pipe().map_err(blame)?;
    let mut child = Command::new(executable)
        .stdin(Stdio::piped())
        .stdout(its_output.try_clone().map_err(blame)?)
        .stderr(its_output)
        .spawn()
        .map_err(blame)?;
    drop(folder);
    running().executable = child.stdin.take().map(|input| (Pid::from_child(&child), input));
    // There is no telling when it reads.
    outbox().send(Reply::WantsInput);
    for_each_line(output, |line| {
        outbox().show(Shown::Text(line));
        true
    });
    running().executable = None;
    let status = child.wait().map_err(blame)?;
    Ok(match status.code() {
        _ if running().is_interrupted => Ending::Stopped,
        Some(0) => Ending::Finished,
        Some(code) => Ending::Exited(code),
        None => Ending::Failed(format!("error: signal {} ended the program", status.signal().unwrap_or(0))),
    })
}
