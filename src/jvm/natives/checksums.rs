//! `java.util.zip`'s checksums of byte arrays and direct buffers.

use super::Registry;
use crate::jvm::heap::Ref;
use crate::jvm::vm::Vm;

pub fn register(registry: &mut Registry) {
    for (class, fold) in [("java/util/zip/CRC32", crc32 as fn(u32, &[u8]) -> u32), ("java/util/zip/Adler32", adler32)] {
        registry
            .class(class)
            .add("update(II)", move |_: &mut Vm, sum: i32, byte: i32| Ok(fold(sum as u32, &[byte as u8]) as i32))
            .add("updateBytes", move |vm: &mut Vm, sum: i32, array: Ref, start: i32, count: i32| {
                Ok(fold(sum as u32, &vm.byte_range(array, start, count)?) as i32)
            })
            .add("updateByteBuffer", move |vm: &mut Vm, sum: i32, address: i64, start: i32, count: i32| {
                Ok(fold(sum as u32, &vm.bytes_at(address + i64::from(start), count)?) as i32)
            });
    }
}

fn crc32(sum: u32, bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(sum);
    hasher.update(bytes);
    hasher.finalize()
}

fn adler32(sum: u32, bytes: &[u8]) -> u32 {
    const MODULUS: u32 = 65_521;
    let step = |(low, high): (u32, u32), &byte: &u8| {
        let low = (low + u32::from(byte)) % MODULUS;
        (low, (high + low) % MODULUS)
    };
    let (low, high) = bytes.iter().fold((sum & 0xffff, sum >> 16), step);
    high << 16 | low
}
