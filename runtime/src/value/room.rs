//! How much memory the process may have, and how that is shared out.
//!
//! `ulimit -v` counts addresses that are reserved and never touched, so under it the stacks and the
//! allocator must not reserve as freely as they otherwise do.

use std::fs;
use std::sync::LazyLock;

/// The bytes that `ulimit -v` or `ulimit -d` allows now. A signal handler may call it.
pub fn memory_limit() -> Option<usize> {
    let limits = [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: it writes only to `limit`.
        let is_known = unsafe { libc::getrlimit(resource, &mut limit) } == 0;
        (is_known && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as usize)
    });
    limits.min()
}

/// The sizes to try for a stack, largest first: `wanted`, or one of so many `shares` of a limit.
pub fn stack_sizes(wanted: usize, shares: usize) -> impl Iterator<Item = usize> {
    const SMALLEST: usize = 4 << 20;
    let largest = memory_limit().map_or(wanted, |limit| (limit / shares).clamp(SMALLEST, wanted));
    (0..).map(move |halvings| (largest >> halvings) / SMALLEST * SMALLEST).take_while(|&size| size > 0)
}

/// Those for the compiler's own stack. It stays while the program runs, so its share is small.
pub fn compiler_stack_sizes() -> impl Iterator<Item = usize> {
    stack_sizes(2 << 30, 8)
}

/// A system may grant a block larger than its memory, and kill the process that fills it.
#[inline]
pub fn could_hold(size: usize) -> bool {
    static MEMORY: LazyLock<usize> = LazyLock::new(|| {
        // SAFETY: these only ask.
        let [pages, page_size] =
            unsafe { [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| libc::sysconf(name)) };
        let of_machine = (pages as usize).saturating_mul(page_size as usize);
        let of_container = fs::read_to_string("/sys/fs/cgroup/memory.max").ok();
        of_container.and_then(|text| text.trim().parse().ok()).unwrap_or(usize::MAX).min(of_machine)
    });
    size < 64 << 20 || size < *MEMORY
}
