//! The window's side of a worker: a queue of jobs, and a process that is started when one is needed.

mod jobs;
mod outbox;
mod process;
mod protocol;
mod running;
mod serve;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use self::process::Process;
use self::protocol::Request;
pub use self::protocol::{Backend, Ending, Job, Name, Problem, Reply, Setting, Stage};
pub use self::serve::serve;

pub const WORKER_FLAG: &str = "--worker";
/// How long a job has to stop by itself, which keeps its session.
const PATIENCE: Duration = Duration::from_secs(2);
const MAX_REPLIES_A_FRAME: usize = 200;

#[derive(Clone)]
pub struct Launcher {
    pub executable: PathBuf,
    /// Woken by each reply.
    pub context: egui::Context,
}

/// Each job has a `Tag` that says who wants its replies.
pub struct Worker<Tag> {
    launcher: Launcher,
    process: Option<Process>,
    queue: VecDeque<(Tag, Setting, Job)>,
    current: Option<(Tag, Instant)>,
    stopping_since: Option<Instant>,
    wants_input: bool,
    session: u64,
}

impl<Tag: Copy> Worker<Tag> {
    pub fn new(launcher: Launcher) -> Self {
        let (process, queue, current, stopping_since, wants_input, session) = Default::default();
        Worker { launcher, process, queue, current, stopping_since, wants_input, session }
    }

    /// It starts in a later [`Worker::poll`].
    pub fn submit(&mut self, tag: Tag, setting: &Setting, job: Job) {
        self.queue.push_back((tag, setting.clone(), job));
        self.launcher.context.request_repaint();
    }

    /// The job that is running, and for how long it has been.
    pub fn current(&self) -> Option<(Tag, Duration)> {
        self.current.map(|(tag, start)| (tag, start.elapsed()))
    }

    /// Those of the running job and the waiting ones.
    pub fn tags(&self) -> impl Iterator<Item = Tag> {
        self.current.iter().map(|&(tag, _)| tag).chain(self.queue.iter().map(|&(tag, ..)| tag))
    }

    pub fn is_idle(&self) -> bool {
        self.tags().next().is_none()
    }

    pub fn has_started(&self) -> bool {
        self.process.is_some()
    }

    /// Changes whenever the process is replaced, after which the ids in older figures mean nothing.
    pub fn session(&self) -> u64 {
        self.session
    }

    pub fn wants_input(&self) -> bool {
        self.wants_input
    }

    pub fn give_input(&mut self, line: String) {
        self.wants_input = false;
        self.process.iter().for_each(|process| process.send(Request::Input(line.clone())));
    }

    /// Drops the jobs that are waiting and that `is_wanted` refuses.
    pub fn retain(&mut self, is_wanted: impl Fn(Tag) -> bool) {
        self.queue.retain(|&(tag, ..)| is_wanted(tag));
    }

    /// Stops the running job, which still gets its ending, and drops the others.
    pub fn stop(&mut self) {
        self.queue.clear();
        if let (Some(process), Some(_), None) = (&self.process, self.current, self.stopping_since) {
            process.send(Request::Interrupt);
            self.stopping_since = Some(Instant::now());
        }
    }

    /// Forgets the session and every job, without a further reply.
    pub fn restart(&mut self) {
        *self = Worker { session: self.session + 1, ..Worker::new(self.launcher.clone()) };
    }

    /// Gives what has arrived, up to the end of one job. Call it in every frame.
    pub fn poll(&mut self) -> Vec<(Tag, Reply)> {
        if let Err(cause) = self.start_next() {
            return self.lose(format!("error: cannot start {}: {cause}", self.launcher.executable.display()));
        }
        let mut replies = Vec::new();
        while let Some(process) = self.process.as_mut().filter(|_| replies.len() < MAX_REPLIES_A_FRAME) {
            let reply = match process.receive() {
                Ok(Some(reply)) => reply,
                Ok(None) => break,
                Err(ending) => {
                    replies
                        .extend(self.lose(format!("error: the program {ending}, and its values are gone")));
                    break;
                }
            };
            let Some((tag, _)) = self.current else { continue };
            self.wants_input |= matches!(reply, Reply::WantsInput);
            let is_done = matches!(reply, Reply::Done(_));
            replies.push((tag, reply));
            if is_done {
                (self.current, self.stopping_since, self.wants_input) = (None, None, false);
                break;
            }
        }
        if self.stopping_since.is_some_and(|since| since.elapsed() > PATIENCE) {
            replies.extend(self.lose("Stopped by force, so the session's values are gone.".to_owned()));
        }
        if !replies.is_empty() {
            self.launcher.context.request_repaint();
        } else if !self.is_idle() {
            self.launcher.context.request_repaint_after(Duration::from_millis(100));
        }
        replies
    }

    fn start_next(&mut self) -> std::io::Result<()> {
        if self.current.is_some() {
            return Ok(());
        }
        let Some((tag, setting, job)) = self.queue.pop_front() else { return Ok(()) };
        self.current = Some((tag, Instant::now()));
        let process = self.process.take().map_or_else(|| Process::start(&self.launcher), Ok)?;
        self.process.insert(process).send(Request::Start(setting, job));
        Ok(())
    }

    fn lose(&mut self, message: String) -> Vec<(Tag, Reply)> {
        let lost = self.current.map(|(tag, _)| (tag, Reply::Done(Ending::Lost(message))));
        self.restart();
        Vec::from_iter(lost)
    }
}
