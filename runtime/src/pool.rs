//! The threads that run tasks. They start when the first task does.

use std::num::{IntErrorKind, NonZero};
use std::sync::LazyLock;
use std::{env, thread};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use crate::failure::{Outcome, Stop, abridged};

/// Each thread reserves a stack, and the address space has room for only so many.
const MAX_THREADS: usize = 256;

static SIZE: LazyLock<Outcome<usize>> = LazyLock::new(|| {
    let setting = env::var_os("VEC3_THREADS").unwrap_or_default();
    let setting = setting.to_string_lossy();
    let size = match setting.parse::<NonZero<usize>>() {
        Ok(size) => size.get(),
        Err(error) => match error.kind() {
            IntErrorKind::Empty => thread::available_parallelism().map_or(1, NonZero::get),
            IntErrorKind::PosOverflow => MAX_THREADS,
            _ => {
                let found = abridged(&setting);
                return Err(Stop::error(format!(
                    "VEC3_THREADS must be a whole number from 1 up, not {found:?}"
                )));
            }
        },
    };
    Ok(size.min(MAX_THREADS))
});

static POOL: LazyLock<Outcome<ThreadPool>> = LazyLock::new(|| {
    let size = SIZE.clone()?;
    let pool =
        ThreadPoolBuilder::new().num_threads(size).thread_name(|index| format!("task-{index}")).build();
    pool.map_err(|error| {
        Stop::error(format!("cannot start {size} threads: {error}")).with_help("VEC3_THREADS sets how many")
    })
});

pub fn pool() -> Outcome<&'static ThreadPool> {
    POOL.as_ref().map_err(Stop::clone)
}

pub fn is_worker() -> bool {
    rayon_core::current_thread_index().is_some()
}

pub fn thread_count() -> Outcome<i64> {
    SIZE.clone().map(|size| size as i64)
}
