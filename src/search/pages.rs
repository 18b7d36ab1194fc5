//! Zeroed memory straight from the operating system, which grows without a copy and can be given back in part.
//!
//! The table and the frontier live in such memory, so that what they free lowers the resident size at once.

#![allow(unsafe_code, reason = "memory mappings are grown, released, read as atomics and prefetched")]

use std::io;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, AtomicU64};

use memmap2::{MmapMut, UncheckedAdvice};

use super::memory::page_size;

/// From this size on, huge pages save more in address translation than they waste.
const HUGE_FROM: usize = 4 << 20;
const HUGE_PAGE: usize = 2 << 20;

/// Only the pages that have been written are resident.
pub struct Pages(MmapMut);

impl Pages {
    pub fn new(bytes: usize) -> io::Result<Self> {
        let pages = Self(MmapMut::map_anon(rounded(bytes))?);
        pages.prefer_huge();
        Ok(pages)
    }

    pub fn bytes(&self) -> usize {
        self.0.len()
    }

    /// Makes room for at least `bytes`, keeping the contents.
    pub fn reserve(&mut self, bytes: usize) -> io::Result<()> {
        if bytes <= self.bytes() { Ok(()) } else { self.grow(rounded(bytes.max(2 * self.bytes()))) }
    }

    #[cfg(target_os = "linux")]
    fn grow(&mut self, bytes: usize) -> io::Result<()> {
        // SAFETY: the mapping is anonymous, so all of the new length is backed, and `&mut self` rules out references.
        unsafe { self.0.remap(bytes, memmap2::RemapOptions::new().may_move(true)) }?;
        self.prefer_huge();
        Ok(())
    }

    #[cfg(not(target_os = "linux"))]
    fn grow(&mut self, bytes: usize) -> io::Result<()> {
        let mut larger = Self::new(bytes)?;
        larger.0[..self.bytes()].copy_from_slice(&self.0);
        *self = larger;
        Ok(())
    }

    fn prefer_huge(&self) {
        #[cfg(target_os = "linux")]
        if self.bytes() >= HUGE_FROM {
            // Only advice: without huge pages the search is a little slower.
            let _ = self.0.advise(memmap2::Advice::HugePage);
        }
    }

    /// Gives back the whole pages within `range`. Their contents are unspecified afterwards.
    pub fn release(&mut self, range: Range<usize>) {
        let (start, end) = (range.start.next_multiple_of(page_size()), range.end / page_size() * page_size());
        if start < end && end <= self.bytes() {
            // SAFETY: the range lies within the mapping, and `&mut self` rules out references that would see it change.
            let _ = unsafe { self.0.unchecked_advise_range(UncheckedAdvice::DontNeed, start, end - start) };
        }
    }

    #[inline]
    pub fn words(&self) -> &[u64] {
        bytemuck::cast_slice(&self.0)
    }

    #[inline]
    pub fn words_mut(&mut self) -> &mut [u64] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// Pages that threads share, and so reach through atomics alone.
pub struct AtomicPages(Pages);

impl AtomicPages {
    pub fn new(bytes: usize) -> io::Result<Self> {
        Pages::new(bytes).map(Self)
    }

    pub fn exclusive(&mut self) -> &mut Pages {
        &mut self.0
    }

    #[inline]
    pub fn words(&self) -> &[AtomicU64] {
        // SAFETY: the mapping is writable, page-aligned and initialised, and plain access needs `&mut self`.
        unsafe { std::slice::from_raw_parts(self.0.0.as_ptr().cast(), self.0.bytes() / size_of::<u64>()) }
    }

    /// One mapping must be read either through this method or through [`words`](Self::words), never through both.
    #[inline]
    pub fn triples(&self) -> &[[AtomicU32; 3]] {
        // SAFETY: as for `words`.
        unsafe { std::slice::from_raw_parts(self.0.0.as_ptr().cast(), self.0.bytes() / size_of::<[u32; 3]>()) }
    }
}

fn rounded(bytes: usize) -> usize {
    bytes.max(1).next_multiple_of(if bytes >= HUGE_FROM { HUGE_PAGE } else { page_size() })
}

/// Starts to load `items[index]` into the cache. Any index is harmless.
#[inline]
pub fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
