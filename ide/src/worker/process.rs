//! A worker's process, and the threads that keep the window from ever waiting for it.
//!
//! Its standard input is a socket for messages both ways. Whatever it writes to the other two streams,
//! such as the reason for a crash, is passed on as text.

use std::io::{self, BufRead, BufReader, Read};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};
use vec3::host::Shown;

use super::protocol::{self, Reply, Request};
use super::{Launcher, WORKER_FLAG};

/// Beyond this a worker waits for the window.
const MAX_UNREAD: usize = 64;
const MAX_LINE_BYTES: u64 = 1 << 16;

pub struct Process {
    /// It leads a group, which holds any C compiler or executable that it has started.
    child: Option<Child>,
    requests: Sender<Request>,
    /// `None` says that it has gone.
    replies: Receiver<Option<Reply>>,
}

impl Process {
    pub fn start(launcher: &Launcher) -> io::Result<Process> {
        let (mut socket, its_socket) = UnixStream::pair()?;
        let (stray, its_output) = io::pipe()?;
        let mut incoming = BufReader::new(socket.try_clone()?);
        let child = Command::new(&launcher.executable)
            .arg(WORKER_FLAG)
            .stdin(OwnedFd::from(its_socket))
            .stdout(its_output.try_clone()?)
            .stderr(its_output)
            .process_group(0)
            .spawn()?;

        let (requests, outgoing) = mpsc::channel();
        let (sender, replies) = mpsc::sync_channel(MAX_UNREAD);
        let process = Process { child: Some(child), requests, replies };
        let context = launcher.context.clone();
        let pass_on = move |reply| sender.send(reply).is_ok().then(|| context.request_repaint()).is_some();
        let pass_on_stray = pass_on.clone();
        let (is_reading, stray_has_ended) = mpsc::channel::<()>();
        let spawn = |work: Box<dyn FnOnce() + Send>| thread::Builder::new().spawn(work);
        spawn(Box::new(move || {
            // The reader tells of a worker that has gone.
            let _ = outgoing.iter().try_for_each(|request| protocol::send(&mut socket, &request));
        }))?;
        spawn(Box::new(move || {
            for_each_line(stray, |line| pass_on_stray(Some(Reply::Shown(Shown::Text(line)))));
            drop(is_reading);
        }))?;
        spawn(Box::new(move || {
            while protocol::receive(&mut incoming).is_some_and(|reply| pass_on(Some(reply))) {}
            // Its last words come before the news of its end.
            let _ = stray_has_ended.recv_timeout(Duration::from_millis(200));
            pass_on(None);
        }))?;
        Ok(process)
    }

    pub fn send(&self, request: Request) {
        // `receive` tells of a worker that has gone.
        let _ = self.requests.send(request);
    }

    /// An error says how the process ended.
    pub fn receive(&mut self) -> Result<Option<Reply>, String> {
        match self.replies.try_recv() {
            Ok(Some(reply)) => Ok(Some(reply)),
            Err(mpsc::TryRecvError::Empty) => Ok(None),
            _ => Err(match self.kill().and_then(|mut child| child.wait().ok()) {
                Some(status) if status.signal() == Some(Signal::KILL.as_raw()) => {
                    "was killed, perhaps for lack of memory".to_owned()
                }
                Some(status) => format!("crashed ({status})"),
                None => "crashed".to_owned(),
            }),
        }
    }

    fn kill(&mut self) -> Option<Child> {
        let child = self.child.take()?;
        // The id is still the child's, since nothing has waited for it. The group may be empty.
        let _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
        Some(child)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if let Some(mut child) = self.kill() {
            // Giving back much memory takes a while.
            let _ = thread::Builder::new().spawn(move || child.wait());
        }
    }
}

/// Goes on until the stream ends or `take` says no. A very long line comes as several.
pub fn for_each_line(stream: impl Read, mut take: impl FnMut(String) -> bool) {
    let mut stream = BufReader::new(stream);
    loop {
        let mut line = Vec::new();
        let is_read = matches!(stream.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut line), Ok(1..));
        let text = String::from_utf8_lossy(line.strip_suffix(b"\n").unwrap_or(&line));
        if !is_read || !take(format!("{text}\n")) {
            return;
        }
    }
}
