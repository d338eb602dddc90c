//! A worker's replies. Text goes in batches, and of a flood only the newest part, so that printing is
//! not slowed to the pace of the window.

use std::collections::VecDeque;
use std::mem;
use std::os::unix::net::UnixStream;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use vec3::host::Shown;

use super::protocol::{self, Ending, Reply};
use crate::flood::{MAX_BYTES, MAX_LINES, abridged};

pub const INTERVAL: Duration = Duration::from_millis(50);
const MAX_FIGURES_A_JOB: usize = 100;

static OUTBOX: Mutex<Outbox> = Mutex::new(Outbox {
    socket: None,
    lines: VecDeque::new(),
    bytes: 0,
    skipped: 0,
    figures: 0,
    caught: None,
});

pub fn outbox() -> MutexGuard<'static, Outbox> {
    OUTBOX.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Outbox {
    pub socket: Option<UnixStream>,
    lines: VecDeque<String>,
    bytes: usize,
    skipped: usize,
    figures: usize,
    /// While it is set, what is shown goes here instead.
    pub caught: Option<Vec<Shown>>,
}

impl Outbox {
    pub fn show(&mut self, shown: Shown) {
        if let Some(caught) = &mut self.caught {
            return caught.push(shown);
        }
        match shown {
            Shown::Text(text) => text.lines().for_each(|line| self.add_line(line)),
            Shown::Figure(_) => {
                self.figures += 1;
                if self.figures <= MAX_FIGURES_A_JOB {
                    self.send(Reply::Shown(shown));
                }
            }
            _ => self.send(Reply::Shown(shown)),
        }
    }

    fn add_line(&mut self, line: &str) {
        let line = abridged(line);
        self.bytes += line.len();
        self.lines.push_back(line);
        while self.lines.len() > MAX_LINES || self.bytes > MAX_BYTES {
            self.bytes -= self.lines.pop_front().map_or(0, |line| line.len());
            self.skipped += 1;
        }
    }

    pub fn finish(&mut self, ending: Ending) {
        let figures = mem::take(&mut self.figures);
        if figures > MAX_FIGURES_A_JOB {
            self.show(Shown::Warning(format!(
                "Only the first {MAX_FIGURES_A_JOB} of {figures} plots are kept."
            )));
        }
        self.send(Reply::Done(ending));
    }

    pub fn send(&mut self, reply: Reply) {
        self.flush();
        self.write(&reply);
    }

    pub fn flush(&mut self) {
        if let skipped @ 1.. = mem::take(&mut self.skipped) {
            self.write(&Reply::Skipped(skipped));
        }
        if !self.lines.is_empty() {
            let text = self.lines.drain(..).map(|line| line + "\n").collect();
            self.bytes = 0;
            self.write(&Reply::Shown(Shown::Text(text)));
        }
    }

    fn write(&mut self, reply: &Reply) {
        // If the window has gone, the reader of requests ends this process.
        let _ = self.socket.as_mut().map(|socket| protocol::send(socket, reply));
    }
}
