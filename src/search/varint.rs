//! Packs snapshots, whose words are mostly small, into bytes.
//!
//! After the number of words in LEB128, each four words have a byte that gives their sizes (0, 1, 2 or 4 bytes), and
//! then their low bytes. Neither direction branches on the data.
//!
//! A long snapshot mostly holds arrays, so it goes in blocks. Each has a byte that says whether its words are packed as
//! above, or all take one size, which is many times faster.

const SIZES: [usize; 4] = [0, 1, 2, 4];
const MASKS: [u32; 4] = [0, 0xff, 0xffff, u32::MAX];
const LONGEST_GROUP: usize = 17;
const BLOCK_WORDS: usize = 32;
/// A snapshot of fewer words has no blocks.
const LONG_WORDS: usize = 4 * BLOCK_WORDS;
/// The first byte of a block whose words have sizes of their own. That of any other block is the size of each word.
const MIXED: u8 = 3;

/// Appends `words` to `bytes`.
pub fn pack(words: &[u32], bytes: &mut Vec<u8>) {
    let mut count = words.len();
    while count >= 0x80 {
        bytes.push(count as u8 | 0x80);
        count >>= 7;
    }
    bytes.push(count as u8);

    let (blocks, rest) = if words.len() < LONG_WORDS { (&[][..], words) } else { words.as_chunks() };
    blocks.iter().for_each(|block| pack_block(block, bytes));
    pack_groups(rest, bytes);
}

fn pack_block(block: &[u32; BLOCK_WORDS], bytes: &mut Vec<u8>) {
    let bits = block.iter().fold(0, |bits, word| bits | word);
    // One size serves if at least half of the words need it.
    let half_exceed =
        |limit: u32| block.iter().map(|&word| u32::from(word > limit)).sum::<u32>() >= BLOCK_WORDS as u32 / 2;
    match bits {
        0 => bytes.push(0),
        1..=0xff if half_exceed(0) => pack_uniform::<1>(block, bytes),
        0x100..=0xffff if half_exceed(0xff) => pack_uniform::<2>(block, bytes),
        0x1_0000.. if half_exceed(0xffff) => pack_uniform::<4>(block, bytes),
        _ => {
            bytes.push(MIXED);
            pack_groups(block, bytes);
        }
    }
}

#[inline(always)]
fn pack_uniform<const SIZE: usize>(block: &[u32; BLOCK_WORDS], bytes: &mut Vec<u8>) {
    let mut low = [[0; SIZE]; BLOCK_WORDS];
    for (low, word) in low.iter_mut().zip(block) {
        *low = *word.to_le_bytes().first_chunk().unwrap_or(low);
    }
    bytes.push(SIZE as u8);
    bytes.extend_from_slice(low.as_flattened());
}

#[inline(always)]
fn pack_groups(words: &[u32], bytes: &mut Vec<u8>) {
    let mut end = bytes.len();
    bytes.resize(end + words.len().div_ceil(4) * LONGEST_GROUP, 0);
    let (groups, rest) = words.as_chunks::<4>();
    for group in groups {
        end += pack_group(group, &mut bytes[end..end + LONGEST_GROUP]);
    }
    if !rest.is_empty() {
        let group = std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0));
        end += pack_group(&group, &mut bytes[end..end + LONGEST_GROUP]);
    }
    bytes.truncate(end);
}

#[inline(always)]
fn pack_group(group: &[u32; 4], bytes: &mut [u8]) -> usize {
    let (mut sizes, mut end) = (0, 1);
    for (index, &word) in group.iter().enumerate() {
        let size = usize::from(word > 0) + usize::from(word > 0xff) + usize::from(word > 0xffff);
        bytes[end..end + 4].copy_from_slice(&word.to_le_bytes());
        end += SIZES[size];
        sizes |= size << (2 * index);
    }
    bytes[0] = sizes as u8;
    end
}

/// Replaces `words` by those packed at the start of `bytes`. Missing bytes read as zero.
pub fn unpack(bytes: &[u8], words: &mut Vec<u32>) {
    let digits = bytes.iter().take(8).position(|byte| byte & 0x80 == 0).map_or(0, |last| last + 1);
    let count = bytes[..digits].iter().rev().fold(0, |count, byte| count << 7 | usize::from(byte & 0x7f));
    let count = count.min(BLOCK_WORDS * bytes.len());
    words.resize(count.next_multiple_of(4), 0);

    let in_blocks = if count < LONG_WORDS { 0 } else { count - count % BLOCK_WORDS };
    let (blocks, groups) = words.split_at_mut(in_blocks);
    let rest = blocks.as_chunks_mut().0.iter_mut().fold(&bytes[digits..], unpack_block);
    unpack_groups(rest, groups);
    words.truncate(count);
}

/// Gives the bytes after the block.
fn unpack_block<'a>(bytes: &'a [u8], block: &mut [u32; BLOCK_WORDS]) -> &'a [u8] {
    let (&size, rest) = bytes.split_first().unwrap_or((&0, &[]));
    if size == MIXED {
        return unpack_groups(rest, block);
    }
    let (own, rest) = rest.split_at_checked(usize::from(size) * BLOCK_WORDS).unwrap_or_default();
    match own.len() / BLOCK_WORDS {
        1 => block.iter_mut().zip(own).for_each(|(word, &byte)| *word = byte.into()),
        2 => block.iter_mut().zip(own.as_chunks().0).for_each(|(word, &it)| *word = u16::from_le_bytes(it).into()),
        4 => block.iter_mut().zip(own.as_chunks().0).for_each(|(word, &it)| *word = u32::from_le_bytes(it)),
        _ => block.fill(0),
    }
    rest
}

/// Gives the bytes after the groups.
#[inline(always)]
fn unpack_groups<'a>(mut rest: &'a [u8], words: &mut [u32]) -> &'a [u8] {
    for group in words.as_chunks_mut::<4>().0 {
        let used = match rest.first_chunk() {
            Some(window) => unpack_group(window, group),
            None => {
                let mut window = [0; LONGEST_GROUP];
                window[..rest.len()].copy_from_slice(rest);
                unpack_group(&window, group).min(rest.len())
            }
        };
        rest = &rest[used..];
    }
    rest
}

#[inline(always)]
fn unpack_group(bytes: &[u8; LONGEST_GROUP], group: &mut [u32; 4]) -> usize {
    let mut end = 1;
    for (index, word) in group.iter_mut().enumerate() {
        let size = usize::from(bytes[0] >> (2 * index) & 3);
        *word = u32::from_le_bytes([bytes[end], bytes[end + 1], bytes[end + 2], bytes[end + 3]]) & MASKS[size];
        end += SIZES[size];
    }
    end
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn words_of_every_size_come_back() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut unpacked = vec![7; 9];
        for length in 0..300 {
            let words: Vec<u32> =
                (0..length).map(|_| random.random::<u32>().unbounded_shr(random.random_range(0..36))).collect();
            let mut bytes = vec![0xff];
            pack(&words, &mut bytes);
            unpack(&bytes[1..], &mut unpacked);
            assert_eq!(unpacked, words);
        }
    }

    #[test]
    fn a_block_of_one_size_takes_one_byte_more_than_its_words() {
        let mut unpacked = vec![7; 500];
        for (word, size) in [(0, 0), (200, 1), (60_000, 2), (u32::MAX - 1, 4)] {
            let (words, mut bytes) = ([&[word; LONG_WORDS][..], &[5]].concat(), Vec::new());
            pack(&words, &mut bytes);
            assert_eq!(bytes.len(), 2 + 4 * (1 + size * BLOCK_WORDS) + 2);
            unpack(&bytes, &mut unpacked);
            assert_eq!(unpacked, words);
            unpack(&bytes[..bytes.len() - 2], &mut unpacked);
            assert_eq!(unpacked, [&words[..LONG_WORDS], &[0]].concat());
        }
    }

    #[test]
    fn small_words_take_ten_bits_and_zeros_two() {
        let mut bytes = Vec::new();
        pack(&[[200; 40], [0; 40]].concat(), &mut bytes);
        assert_eq!(bytes.len(), 1 + 50 + 10);
    }
}
