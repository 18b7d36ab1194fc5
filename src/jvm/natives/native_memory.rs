//! Memory that has addresses, as direct buffers and `Unsafe` use it. Its blocks are arrays in the heap, which the
//! overlay `NativeMemory` keeps, so they are part of the state.

use super::Registry;
use crate::jvm::heap::{FIRST_ELEMENT, Ref};
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

const NATIVE_MEMORY: &str = "surely/vm/files/NativeMemory";

pub fn register(registry: &mut Registry) {
    registry.class("jdk/internal/misc/Unsafe").emulate_natives(NATIVE_MEMORY);
    // The heap's limit is the only one.
    registry.class("java/nio/Bits").ignore("reserveMemory unreserveMemory");
    registry.class("java/nio/MappedMemoryUtils").constant("isLoaded0", 1).ignore("load0 unload0 force0");
    registry
        .class(NATIVE_MEMORY)
        .add("untilZero", |vm: &mut Vm, address: i64| {
            let (array, start) = vm.locate_address(address, 1)?;
            let rest = &vm.array_bytes(array)[start..];
            let text = rest.split(|&byte| byte == 0).next().unwrap_or_default().to_vec();
            vm.new_bytes(&text)
        })
        .add("write", |vm: &mut Vm, address: i64, bytes: Ref, count: i32| {
            if count == 0 {
                return Ok(());
            }
            let ((array, start), bytes) = (vm.locate_address(address, count.into())?, vm.byte_range(bytes, 0, count)?);
            vm.store_bytes(array, start as i32, &bytes)
        })
        .add("clearUnreachable", |vm: &mut Vm, array: Ref| {
            for index in vm.unreachable_elements(array) {
                vm.heap.set_word(array, FIRST_ELEMENT + index, Ref::NULL.0);
            }
            Ok(())
        });
}

impl Vm {
    /// The byte array that holds `count` bytes from an address on, and the index of the first.
    pub(super) fn locate_address(&self, address: i64, count: i64) -> Result<(Ref, usize)> {
        let unallocated = || Trap::unsupported("memory that is not allocated");
        let table = self.classes.loaded(NATIVE_MEMORY).and_then(|class| class.field("blocks"));
        let blocks = table.and_then(|table| Ref(self.read_field(Ref::NULL, table) as u32).non_null());
        let items = self.reference_field(blocks.ok_or_else(unallocated)?, "items")?;
        let block = self.elements(items).get(((address >> 32) - 1) as usize).and_then(|&block| Ref(block).non_null());
        let (block, start) = (block.ok_or_else(unallocated)?, i64::from(address as u32));
        if count < 0 || start.saturating_add(count) > self.field(block, "size")? as i64 {
            return Err(unallocated());
        }
        Ok((self.reference_field(block, "bytes")?, start as usize))
    }

    /// A copy of the bytes from an address on.
    pub(super) fn bytes_at(&self, address: i64, count: i32) -> Result<Vec<u8>> {
        let (array, start) = self.locate_address(address, count.into())?;
        Ok(self.array_bytes(array)[start..][..count as usize].to_vec())
    }
}
