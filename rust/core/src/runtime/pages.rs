//! Memory for large tables that are read at random.

/// Zeros, on huge pages where the system gives them on request. A read then waits far less for
/// its address to be translated.
pub fn zeros<T: Copy + Default>(len: usize) -> Vec<T> {
    let table = vec![T::default(); len];
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 1 << 21;
        let skipped = table.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
        let bytes = size_of_val(&table[..]).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if bytes > 0 {
            // SAFETY: the range is within the table, and this advice changes none of its bytes.
            unsafe {
                libc::madvise(table.as_ptr().byte_add(skipped) as _, bytes, libc::MADV_HUGEPAGE)
            };
        }
    }
    table
}

/// Asks for an item's memory ahead of its use. The index may be past the end.
#[inline(always)]
pub fn prefetch<T>(table: &[T], index: usize) {
    let _address = table.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every such CPU has the instruction, and it can't fault.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
}
