//! Decides, by the clock, which rounds of a pure loop the threads share. No result depends on it.
//!
//! A loop runs a few rounds alone, and more and more of them, until what is left looks worth waking the
//! pool for. A loop that is entered often and never gets there is timed less and less.

use std::cell::{Cell, RefCell};
use std::env;
use std::sync::LazyLock;
use std::time::Instant;

use crate::pool;
use crate::value::room;
use crate::value::run::Run;

// Times are in seconds.
/// Less than this says more about the caches than about the loop.
const RELIABLE: f64 = 20e-6;
const WORTH_SHARING: f64 = 400e-6;
/// The work that is forked at once. Its items all exist together.
const BATCH: f64 = 16e-3;
/// A round that makes many items, and takes longer than this, may make too many to hold.
const LONGEST_NESTED_ROUND: f64 = 10e-3;

const PIECES_PER_THREAD: i64 = 8;
/// After so many batches in a row that threads made no faster, the loop goes on alone.
const MAX_LOSSES: u32 = 3;
const MAX_UNTIMED: u32 = 1000;
/// Loops beyond this many share their records.
const RECORDS: usize = 64;

/// Makes every loop share all rounds but its first, for tests.
static IS_EAGER: LazyLock<bool> =
    LazyLock::new(|| env::var_os("VEC3_EAGER_THREADS").is_some_and(|value| value == "1"));

/// The stacks of more threads could take the addresses that the program needs.
static HAS_ROOM: LazyLock<bool> = LazyLock::new(|| room::memory_limit().is_none());

/// What is remembered of a loop between its runs.
#[derive(Clone, Copy)]
struct Record {
    /// How many more runs of up to `count` rounds go untimed.
    untimed: u32,
    count: i64,
    /// What `untimed` starts from next.
    patience: u32,
}

const FRESH: Record = Record { untimed: 0, count: 0, patience: 0 };

/// One timed run of a loop.
struct Timer {
    record: usize,
    count: i64,
    is_nested: bool,
    since: Instant,
    /// The rounds since then, negated if they were shared.
    step: i64,
    /// The time of a round when it last ran alone, and when it was last shared.
    alone: f64,
    shared: f64,
    losses: u32,
}

thread_local! {
    static HISTORY: [Cell<Record>; RECORDS] = const { [const { Cell::new(FRESH) }; RECORDS] };
    /// The innermost is last.
    static TIMERS: RefCell<Vec<Timer>> = const { RefCell::new(Vec::new()) };
}

fn threads() -> i64 {
    pool::thread_count().unwrap_or(1)
}

/// Gives a timer's number for `pace_step`, or 0 if the whole loop is to run alone.
#[inline]
pub fn pace_begin(key: i64, count: i64, is_nested: bool) -> i64 {
    let index = key as usize % RECORDS;
    let record = HISTORY.with(|history| history[index].get());
    if record.untimed == 0 || count > record.count {
        return start_timing(index, record.patience, count, is_nested);
    }
    HISTORY.with(|history| history[index].set(Record { untimed: record.untimed - 1, ..record }));
    0
}

#[cold]
fn start_timing(record: usize, patience: u32, count: i64, is_nested: bool) -> i64 {
    let remember = |entry| HISTORY.with(|history| history[record].set(entry));
    if !*HAS_ROOM || threads() == 1 || pool::is_worker() {
        remember(Record { untimed: u32::MAX, count: i64::MAX, patience });
        return 0;
    }
    if count < 2 {
        return 0;
    }
    remember(Record {
        untimed: patience,
        count: count.saturating_mul(4),
        patience: (2 * patience + 1).min(MAX_UNTIMED),
    });
    TIMERS.with_borrow_mut(|timers| {
        timers.push(Timer {
            record,
            count,
            is_nested,
            since: Instant::now(),
            step: 0,
            alone: 0.0,
            shared: 0.0,
            losses: 0,
        });
        timers.len() as i64
    })
}

/// How many rounds after the first `done` are to run alone or, negated, to be shared.
pub fn pace_step(number: i64, done: i64) -> i64 {
    TIMERS.with_borrow_mut(|timers| {
        // Any later ones were left by a failure.
        timers.truncate(number as usize);
        let (timer, now) = (timers.last_mut().expect("the loop has begun"), Instant::now());
        let mut step = timer.next_step(done, (now - timer.since).as_secs_f64(), threads());
        // The program's own tasks keep the pool busy, perhaps for ever. It asked for no threads, so it
        // must not fail for want of them either.
        if step < 0 && (Run::current().has_tasks() || pool::pool().is_err()) {
            step = -step;
        }
        (timer.since, timer.step) = (now, step);
        if step < 0 && timer.losses == 0 {
            HISTORY.with(|history| history[timer.record].set(FRESH));
        }
        if done + step.abs() == timer.count {
            timers.pop();
        }
        step
    })
}

/// Waits for the pieces. If this thread ran some, there would be more threads than cores, and one that
/// lost its core would hold up all the others.
pub fn pace_join() {
    Run::current().leave_tasks_to_pool();
}

pub fn pace_piece_size(rounds: i64) -> i64 {
    (rounds - 1) / (PIECES_PER_THREAD * threads()) + 1
}

impl Timer {
    fn next_step(&mut self, done: i64, elapsed: f64, threads: i64) -> i64 {
        let left = self.count - done;
        if self.step == 0 || left == 1 {
            return 1;
        }
        if *IS_EAGER {
            return -left.min(1 << 16);
        }
        let round = elapsed / self.step.abs() as f64;
        if self.step < 0 {
            self.shared = round;
            // The threads may be in each other's way, or the rounds may have grown. Only running some alone tells.
            if round > self.alone {
                return (-self.step / (4 * PIECES_PER_THREAD)).clamp(1, left);
            }
            (self.shared, self.losses) = (0.0, 0);
        } else {
            self.alone = round;
            self.losses += u32::from(std::mem::take(&mut self.shared) > round);
        }
        if self.losses == MAX_LOSSES || self.is_nested && self.alone > LONGEST_NESTED_ROUND {
            return left;
        }
        if self.step > 0 && (elapsed < RELIABLE || self.alone * (left as f64) < WORTH_SHARING) {
            // Later rounds may cost far more, so it never takes most of them at once.
            return done.saturating_mul(3).min(left / 4).max(1);
        }
        let fewest = threads * if self.is_nested { 2 } else { PIECES_PER_THREAD };
        let rounds = ((BATCH / self.alone) as i64).max(fewest);
        // A short last batch would not repay its start.
        if left / 2 < rounds { -left } else { -rounds }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many rounds are shared, if one takes `alone` or `shared` seconds.
    fn shared_rounds(count: i64, is_nested: bool, alone: f64, shared: f64) -> i64 {
        let mut timer = Timer {
            record: 0,
            count,
            is_nested,
            since: Instant::now(),
            step: 0,
            alone: 0.0,
            shared: 0.0,
            losses: 0,
        };
        let (mut done, mut total) = (0, 0);
        while done < count {
            let elapsed = timer.step.abs() as f64 * if timer.step < 0 { shared } else { alone };
            timer.step = timer.next_step(done, elapsed, 2);
            assert!((1..=count - done).contains(&timer.step.abs()), "{} after {done} of {count}", timer.step);
            done += timer.step.abs();
            total -= timer.step.min(0);
        }
        total
    }

    #[test]
    fn much_work_is_shared() {
        assert!(shared_rounds(1_000_000, false, 1e-7, 5e-8) > 990_000);
        assert_eq!(shared_rounds(9, false, 1.0, 0.5), 8);
    }

    #[test]
    fn little_work_is_not() {
        assert_eq!(shared_rounds(1000, false, 1e-7, 5e-8), 0);
    }

    #[test]
    fn threads_that_slow_a_loop_down_are_given_up() {
        assert!(shared_rounds(100_000_000, false, 1e-7, 3e-7) < 1_000_000);
    }

    #[test]
    fn long_rounds_of_many_items_are_not_held() {
        assert_eq!(shared_rounds(100, true, 1.0, 0.5), 0);
    }
}
