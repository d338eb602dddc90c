//! Safe faces for what the runtime needs from the C library.

use std::io::{self, ErrorKind};
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering};

use corosensei::stack::StackPointer;

use super::{ledger, room};
use crate::complex::Complex;
use crate::failure::{Outcome, Stop};

// SAFETY: these are pure, and `Complex` is passed as `double complex` is on every supported target.
#[link(name = "m")]
unsafe extern "C" {
    pub safe fn cacos(z: Complex) -> Complex;
    pub safe fn casin(z: Complex) -> Complex;
    pub safe fn catan(z: Complex) -> Complex;
    pub safe fn ccos(z: Complex) -> Complex;
    pub safe fn ccosh(z: Complex) -> Complex;
    pub safe fn cexp(z: Complex) -> Complex;
    pub safe fn clog(z: Complex) -> Complex;
    pub safe fn cpow(base: Complex, exponent: Complex) -> Complex;
    pub safe fn csin(z: Complex) -> Complex;
    pub safe fn csinh(z: Complex) -> Complex;
    pub safe fn csqrt(z: Complex) -> Complex;
    pub safe fn ctan(z: Complex) -> Complex;
    pub safe fn ctanh(z: Complex) -> Complex;
}

const HUGE_PAGE_SIZE: usize = 2 << 20;
/// A block of this size gets pages of its own, where the process is ours.
const MAPPED_SIZE: usize = 16 << 20;

pub fn allocate(size: usize) -> Option<*mut u8> {
    make_way_for(size);
    // SAFETY: `malloc` takes any size.
    allocated(room::could_hold(size).then(|| unsafe { libc::malloc(size) })?, size)
}

/// # Safety
/// `start` came from `allocate`, and is not used again unless this fails.
pub unsafe fn reallocate(start: *mut u8, size: usize) -> Option<*mut u8> {
    make_way_for(size);
    // SAFETY: the caller's promise.
    let moved = room::could_hold(size).then(|| unsafe { libc::realloc(start.cast(), size) })?;
    if !moved.is_null() {
        ledger::note(|ledger| ledger.blocks.remove(&start));
    }
    allocated(moved, size)
}

/// # Safety
/// `start` came from `allocate`, and is not used again.
#[inline(never)]
pub unsafe fn free(start: *mut u8) {
    ledger::note(|ledger| ledger.blocks.remove(&start));
    // SAFETY: the caller's promise.
    unsafe { libc::free(start.cast()) }
}

/// Gives the heap's free pages back before the largest block so far, which cannot use them.
fn make_way_for(size: usize) {
    static LARGEST: AtomicUsize = AtomicUsize::new(0);
    if size >= MAPPED_SIZE && LARGEST.fetch_max(size, Ordering::Relaxed) < size {
        #[cfg(target_env = "gnu")]
        // SAFETY: it touches only memory that is free.
        unsafe {
            libc::malloc_trim(0);
        }
    }
}

fn allocated(start: *mut libc::c_void, size: usize) -> Option<*mut u8> {
    if start.is_null() {
        return None;
    }
    if size >= 2 * HUGE_PAGE_SIZE {
        prefer_huge_pages(start as usize, size);
    }
    ledger::note(|ledger| ledger.blocks.insert(start.cast()));
    Some(start.cast())
}

/// Spares a large region most of its page faults and TLB misses, where the system allows.
#[cfg(target_os = "linux")]
fn prefer_huge_pages(start: usize, size: usize) {
    // SAFETY: this advice changes no contents, and it does no harm if it is refused.
    unsafe {
        // Advice on only a part of a mapping would split it, and `realloc` would then have to copy.
        let before = start % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        libc::madvise((start - before) as *mut libc::c_void, before + size, libc::MADV_HUGEPAGE);
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages(_start: usize, _size: usize) {}

/// Writes without a lock or an allocation, so a signal handler may call it.
pub fn write_all(stream: libc::c_int, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        // SAFETY: the slice is readable.
        let written = unsafe { libc::write(stream, bytes.as_ptr().cast(), bytes.len()) };
        match usize::try_from(written).map_err(|_| io::Error::last_os_error()) {
            Ok(written) => bytes = &bytes[written..],
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            // Whoever shares the pipe may have made it non-blocking.
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                // SAFETY: it is given one record, and writes only to that.
                unsafe {
                    libc::poll(&mut libc::pollfd { fd: stream, events: libc::POLLOUT, revents: 0 }, 1, -1)
                };
            }
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

pub fn exit_at_once(code: i32) -> ! {
    // SAFETY: `_exit` may be called at any time.
    unsafe { libc::_exit(code) }
}

/// Changes what only the owner of the process may: signals, and the allocator's settings.
pub fn take_over_process() {
    extern "C" fn on_interrupt(_: libc::c_int) {
        crate::output::interrupt();
    }
    // SAFETY: the handler makes only calls that are safe in one, and a zeroed action is valid.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = on_interrupt as *const () as usize;
        action.sa_flags = libc::SA_NODEFER | libc::SA_RESTART;
        libc::sigaction(libc::SIGINT, &action, ptr::null_mut());
        libc::signal(libc::SIGPIPE, libc::SIG_IGN);
    }
    // A loop that makes and drops long vectors must not pay the kernel for their pages each time.
    #[cfg(target_env = "gnu")]
    // SAFETY: these are documented settings within their ranges.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, MAPPED_SIZE as libc::c_int);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 64 << 20);
        // Each thread's arena would reserve 64 MiB.
        if room::memory_limit().is_some() {
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}

/// A stack whose pages cost nothing until they are touched.
pub struct Stack {
    start: usize,
    size: usize,
}

impl Stack {
    const GUARD_SIZE: usize = 1 << 16;
    /// What lies beyond the checked limit, for the last frame and the runtime functions under it.
    const MARGIN: usize = 1 << 20;

    /// One of a program's, of 2 GiB. So many `threads` will each want one.
    pub fn new(threads: usize) -> Outcome<Stack> {
        Stack::of_at_most(2 << 30, threads)
    }

    /// Under a limit on memory, the threads' stacks have a quarter of it between them.
    pub fn of_at_most(size: usize, threads: usize) -> Outcome<Stack> {
        let granted = room::stack_sizes(size, 4 * threads).find_map(Stack::of_size);
        granted.ok_or_else(|| Stop::error("out of memory: no room for the stack"))
    }

    fn of_size(size: usize) -> Option<Stack> {
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: this maps new memory, and protects only a part of that.
        unsafe {
            let start = libc::mmap(ptr::null_mut(), size, access, flags, -1, 0);
            let stack = (start != libc::MAP_FAILED).then(|| Stack { start: start as usize, size })?;
            // Only a deep recursion gets past the top, so a short run clears no huge page.
            prefer_huge_pages(stack.start, size - HUGE_PAGE_SIZE);
            (libc::mprotect(start, Stack::GUARD_SIZE, libc::PROT_NONE) == 0).then_some(stack)
        }
    }

    /// Frees the memory that a deep recursion has touched.
    pub fn give_back_pages(&mut self) {
        // SAFETY: this is a part of the stack's own mapping, and nothing runs on it.
        unsafe { libc::madvise(self.start as *mut _, self.size - HUGE_PAGE_SIZE, libc::MADV_DONTNEED) };
    }

    pub fn checked_limit(&self) -> usize {
        self.start + Stack::GUARD_SIZE + Stack::MARGIN
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `of_size` made, and nothing runs on it any more.
        unsafe { libc::munmap(self.start as *mut libc::c_void, self.size) };
    }
}

// SAFETY: the stack is aligned to pages, megabytes long, and ends in a guard.
unsafe impl corosensei::stack::Stack for Stack {
    fn base(&self) -> StackPointer {
        StackPointer::new(self.start + self.size).expect("a mapping does not end at zero")
    }

    fn limit(&self) -> StackPointer {
        StackPointer::new(self.start).expect("a mapping does not start at zero")
    }
}
