//! A software driver's buffers come from the C library's heap, as our meshes do. Touching each small page of those for
//! the first time is a tenth of a picture's time, so the heap is asked for large pages, and keeps what is freed.

/// It changes the whole process, so it is for the program and not the library. It is only advice, and cannot fail.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn prepare_heap() {
    use nix::libc;

    /// This much is reserved. Only what is used takes memory.
    const HEAP_BYTES: i32 = 256 << 20;
    /// The most that glibc allows. A larger block is mapped by itself, and given back when it is freed.
    const LARGEST_BLOCK: i32 = 32 << 20;
    const USUAL_GROWTH: i32 = 128 << 10;
    const LARGE_PAGE: usize = 2 << 20;
    /// Enough for an ordinary picture's buffers. A virtual machine may hand its free large pages back to its host, and
    /// getting many of those again takes longer than small pages do.
    const IN_LARGE_PAGES: usize = 32 << 20;

    // SAFETY: the settings are plain numbers, the block is freed once and never read, and the advice changes no byte.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGEST_BLOCK);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * HEAP_BYTES);
        // The next block that makes the heap grow makes it grow by this much.
        libc::mallopt(libc::M_TOP_PAD, HEAP_BYTES);
        let start = libc::sbrk(0);
        libc::free(std::hint::black_box(libc::malloc(LARGE_PAGE)));
        libc::mallopt(libc::M_TOP_PAD, USUAL_GROWTH);
        // A run that draws nothing stays in the small pages before this.
        let first = start.map_addr(|address| (address + LARGE_PAGE).next_multiple_of(LARGE_PAGE));
        libc::madvise(
            first,
            libc::sbrk(0).addr().saturating_sub(first.addr()).min(IN_LARGE_PAGES),
            libc::MADV_HUGEPAGE,
        );
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn prepare_heap() {}
