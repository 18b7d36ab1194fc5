//! The contents of the host's files, of which only some pages are in memory at a time.
//!
//! A file is read through once, for a digest of each page. A page that is read again later must have that digest, so no
//! search sees two versions of a file.

use std::collections::{HashMap, VecDeque};
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_128;

pub const PAGE_BYTES: u64 = 1 << 18;
/// The oldest pages are dropped when all take more than this.
const KEPT_BYTES: usize = 16 << 20;

/// The digest of a page's bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PageId(pub u128);

#[derive(Default)]
pub struct Pages {
    kept: HashMap<PageId, Arc<[u8]>>,
    oldest_first: VecDeque<PageId>,
    bytes: usize,
}

impl Pages {
    /// The pages of a file in their order, or `None` if it does not have `size` bytes.
    pub fn scan(&mut self, file: File, size: u64) -> io::Result<Option<Arc<[PageId]>>> {
        let (mut file, mut ids, mut total) = (file.take(size + 1), Vec::new(), 0);
        let mut page = Vec::with_capacity(size.min(PAGE_BYTES) as usize);
        while let length @ 1.. = file.by_ref().take(PAGE_BYTES).read_to_end(&mut page)? {
            let id = PageId(xxh3_128(&page));
            // The end of a large file is not what will be read first.
            if total < KEPT_BYTES / 4 {
                self.keep(id, page[..].into());
            }
            ids.push(id);
            total += length;
            page.clear();
        }
        Ok((total as u64 == size).then(|| ids.into()))
    }

    pub fn get(&self, id: PageId) -> Option<Arc<[u8]>> {
        self.kept.get(&id).cloned()
    }

    /// Reads the page with this index again from a file of `size` bytes. `None` if it is no longer the same.
    pub fn reload(&mut self, id: PageId, file: &File, index: u64, size: u64) -> Option<Arc<[u8]>> {
        let mut page = vec![0; (size - index * PAGE_BYTES).min(PAGE_BYTES) as usize];
        file.read_exact_at(&mut page, index * PAGE_BYTES).ok()?;
        let page: Arc<[u8]> = (PageId(xxh3_128(&page)) == id).then(|| page.into())?;
        self.keep(id, Arc::clone(&page));
        Some(page)
    }

    fn keep(&mut self, id: PageId, page: Arc<[u8]>) {
        let length = page.len();
        if self.kept.insert(id, page).is_none() {
            self.oldest_first.push_back(id);
            self.bytes += length;
        }
        while self.bytes > KEPT_BYTES
            && let Some(oldest) = self.oldest_first.pop_front()
        {
            self.bytes -= self.kept.remove(&oldest).map_or(0, |page| page.len());
        }
    }
}
