//! Packs snapshots, whose words are mostly small, into bytes.
//!
//! After the number of words in LEB128, each four words have a byte that gives their sizes (0, 1, 2 or 4 bytes), and
//! then their low bytes. Neither direction branches on the data.

const SIZES: [usize; 4] = [0, 1, 2, 4];
const MASKS: [u32; 4] = [0, 0xff, 0xffff, u32::MAX];
const LONGEST_GROUP: usize = 17;

/// Appends `words` to `bytes`.
pub fn pack(words: &[u32], bytes: &mut Vec<u8>) {
    let mut count = words.len();
    while count >= 0x80 {
        bytes.push(count as u8 | 0x80);
        count >>= 7;
    }
    bytes.push(count as u8);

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
    let count = count.min(4 * bytes.len());
    words.resize(count.next_multiple_of(4), 0);

    let mut rest = &bytes[digits..];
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
    words.truncate(count);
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
    fn small_words_take_ten_bits_and_zeros_two() {
        let mut bytes = Vec::new();
        pack(&[[200; 40], [0; 40]].concat(), &mut bytes);
        assert_eq!(bytes.len(), 1 + 50 + 10);
    }
}
