//! The allocator of Rust's own values, such as a bigint's digits and all that the compiler makes.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::LazyLock;

use super::{faults, room};

/// Reports a lack of memory as an error, where Rust would abort with a backtrace. Under a limit it uses
/// the system's allocator in place of `A`, which may reserve addresses by the gigabyte.
pub struct Allocator<A>(pub A);

#[cfg(feature = "archive")]
#[global_allocator]
static OF_EXECUTABLES: Allocator<System> = Allocator(System);

/// Asked once, so that each block goes back to the allocator that it came from.
static IS_LIMITED: LazyLock<bool> = LazyLock::new(|| room::memory_limit().is_some());

thread_local! {
    static MAY_FAIL: Cell<bool> = const { Cell::new(false) };
}

/// For work that calls `try_reserve`, and has an error of its own to give.
pub fn fallibly<T>(work: impl FnOnce() -> T) -> T {
    let outer = MAY_FAIL.replace(true);
    let result = work();
    MAY_FAIL.set(outer);
    result
}

#[inline]
fn checked(start: *mut u8) -> *mut u8 {
    if start.is_null() && !MAY_FAIL.get() {
        faults::on_lack_of_memory();
    }
    start
}

macro_rules! forward {
    ($($method:ident($($parameter:ident: $ty:ty),*) $(-> $result:ty, $check:ident)?;)*) => {$(
        #[inline]
        unsafe fn $method(&self, $($parameter: $ty),*) $(-> $result)? {
            // SAFETY: the caller's promises are passed on.
            $($check)?(unsafe {
                if *IS_LIMITED { System.$method($($parameter),*) } else { self.0.$method($($parameter),*) }
            })
        }
    )*};
}

// SAFETY: every call goes to one and the same allocator.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Allocator<A> {
    forward! {
        alloc(layout: Layout) -> *mut u8, checked;
        alloc_zeroed(layout: Layout) -> *mut u8, checked;
        realloc(start: *mut u8, layout: Layout, size: usize) -> *mut u8, checked;
        dealloc(start: *mut u8, layout: Layout);
    }
}
