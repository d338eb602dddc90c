//! Which is the earliest entry of the tape that has been read since some moment.

use std::cell::Cell;

/// Time passes in periods.
#[derive(Default)]
pub struct Reads {
    period: usize,
    earliest_in_period: Cell<Option<usize>>,
    /// Past periods, each with an entry that is earlier than all that were read after it.
    past: Vec<(usize, usize)>,
}

impl Reads {
    pub fn note(&self, entry: usize) {
        self.earliest_in_period.update(|earliest| Some(earliest.map_or(entry, |known| known.min(entry))));
    }

    pub fn begin_period(&mut self) -> usize {
        if let Some(entry) = self.earliest_in_period.take() {
            self.past.truncate(self.past.partition_point(|&(_, known)| known < entry));
            self.past.push((self.period, entry));
        }
        self.period += 1;
        self.period
    }

    pub fn earliest_since(&self, period: usize) -> Option<usize> {
        let first = self.past.get(self.past.partition_point(|&(past, _)| past < period));
        first.map(|&(_, entry)| entry).into_iter().chain(self.earliest_in_period.get()).min()
    }
}
