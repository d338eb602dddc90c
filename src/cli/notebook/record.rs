//! Keeps what a cell shows, up to what a reader could want on paper.

use std::mem;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use vec3::host::Shown;

use crate::terminal::tell;

const MAX_LINES: usize = 2_000;
const MAX_BYTES: usize = 200_000;
const MAX_FIGURES: usize = 100;

#[derive(Clone, Default)]
pub struct Record(Arc<Mutex<Kept>>);

#[derive(Default)]
struct Kept {
    shown: Vec<Shown>,
    /// These count what was left out too.
    lines: usize,
    bytes: usize,
    figures: usize,
}

impl Record {
    fn kept(&self) -> MutexGuard<'_, Kept> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add(&self, shown: Shown) {
        let mut kept = self.kept();
        match shown {
            Shown::Text(text) => text.split_inclusive('\n').for_each(|line| kept.add_line(line)),
            Shown::Figure(_) => {
                kept.figures += 1;
                if kept.figures <= MAX_FIGURES {
                    kept.shown.push(shown);
                }
            }
            _ => kept.shown.push(shown),
        }
    }

    /// All since the last call, with a warning if some of it is left out.
    pub fn take(&self, cell: usize) -> Vec<Shown> {
        let Kept { mut shown, lines, bytes, figures } = mem::take(&mut *self.kept());
        let amounts =
            [(lines, MAX_LINES, "lines"), (bytes, MAX_BYTES, "bytes"), (figures, MAX_FIGURES, "plots")];
        for (amount, limit, unit) in amounts.into_iter().filter(|(amount, limit, _)| amount > limit) {
            let warning =
                format!("warning: cell {cell} showed {amount} {unit}, and the PDF keeps at most {limit}");
            tell(&warning);
            shown.push(Shown::Warning(warning));
        }
        shown
    }
}

impl Kept {
    fn add_line(&mut self, line: &str) {
        let room = if self.lines < MAX_LINES { MAX_BYTES.saturating_sub(self.bytes) } else { 0 };
        self.lines += 1;
        self.bytes += line.len();
        let part = &line[..line.floor_char_boundary(room)];
        match self.shown.last_mut() {
            _ if part.is_empty() => {}
            Some(Shown::Text(text)) => text.push_str(part),
            _ => self.shown.push(Shown::Text(part.to_owned())),
        }
    }
}
