//! The words that many snapshots share: a [segment](super::segment) and a [background](super::background).
//!
//! They are one block, so that a search stores, saves and sends them as one. Either piece may be empty.

use std::sync::Arc;

/// The segment's length, and the fingerprints of the two pieces.
const HEAD_WORDS: usize = 9;

#[derive(Clone)]
pub struct Bulk {
    /// A fingerprint of `words`.
    pub id: u128,
    pub words: Arc<[u32]>,
}

/// A packed segment or background.
#[derive(Clone, Copy, Default)]
pub struct Piece<'a> {
    /// A fingerprint of `words`, or 0 if there are none.
    pub id: u128,
    pub words: &'a [u32],
}

pub fn fingerprint(words: &[u32]) -> u128 {
    xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(words))
}

impl<'a> Piece<'a> {
    pub fn new(words: &'a [u32]) -> Self {
        Self { id: if words.is_empty() { 0 } else { fingerprint(words) }, words }
    }
}

impl Bulk {
    pub(super) fn join([segment, background]: [Piece<'_>; 2]) -> Self {
        let ids: [u32; 8] = bytemuck::cast([segment.id, background.id]);
        let words = [&[segment.words.len() as u32], &ids[..], segment.words, background.words].concat();
        Self { id: fingerprint(&ids), words: words.into() }
    }

    /// The segment and the background. `None` if the words are damaged.
    #[inline]
    pub(super) fn pieces(&self) -> Option<[Piece<'_>; 2]> {
        let (&[length, ids @ ..], rest) = self.words.split_first_chunk::<HEAD_WORDS>()?;
        let (ids, (segment, background)): ([u128; 2], _) =
            (bytemuck::cast(ids), rest.split_at_checked(length as usize)?);
        Some([Piece { id: ids[0], words: segment }, Piece { id: ids[1], words: background }])
    }
}

/// Where a piece of a new snapshot's bulk comes from.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Absent,
    /// It is the one that the state was restored with.
    Kept,
    New(Piece<'a>),
}

/// The bulks that a machine has at hand, so that it copies no words while a state keeps its pieces.
#[derive(Default)]
pub struct Bulks {
    /// That of the restored state.
    pub entered: Option<Bulk>,
    /// The last one that packing has made.
    made: Option<Bulk>,
    chosen: Chosen,
    /// The last bulk whose caches no longer fitted the base, and the same without them.
    pub outdated: Option<(u128, Bulk)>,
}

#[derive(Clone, Copy, Default)]
enum Chosen {
    #[default]
    Nothing,
    Entered,
    Made,
}

impl Bulks {
    /// Settles the bulk of the snapshot that is being packed, from its segment and its background.
    #[inline]
    pub fn choose(&mut self, sources: [Source<'_>; 2]) {
        self.chosen = match sources {
            [Source::Absent, Source::Absent] => Chosen::Nothing,
            [Source::Kept, Source::Kept] => Chosen::Entered,
            [Source::Absent, Source::Kept] if self.entered.as_ref().is_some_and(|it| it.words[0] == 0) => {
                Chosen::Entered
            }
            _ => self.find_or_make(sources),
        }
    }

    fn find_or_make(&mut self, sources: [Source<'_>; 2]) -> Chosen {
        let kept = self.entered.as_ref().and_then(Bulk::pieces).unwrap_or_default();
        let wanted = [0, 1].map(|index| match sources[index] {
            Source::Absent => Piece::default(),
            Source::Kept => kept[index],
            Source::New(piece) => piece,
        });
        let is_wanted = |pieces: [Piece<'_>; 2]| pieces.map(|it| it.id) == wanted.map(|it| it.id);
        if is_wanted(kept) {
            return Chosen::Entered;
        }
        if !self.made.as_ref().and_then(Bulk::pieces).is_some_and(is_wanted) {
            self.made = Some(Bulk::join(wanted));
        }
        Chosen::Made
    }

    /// The bulk of the snapshot that was packed last.
    #[inline]
    pub fn chosen(&self) -> Option<&Bulk> {
        match self.chosen {
            Chosen::Nothing => None,
            Chosen::Entered => self.entered.as_ref(),
            Chosen::Made => self.made.as_ref(),
        }
    }
}
