//! `jdk.internal.misc.Unsafe`, on objects and on native memory. An offset counts bytes from the object's start, and
//! with no object it is an address.

use super::Registry;
use crate::jvm::class::{Class, Field, Status};
use crate::jvm::classfile::Storage;
use crate::jvm::heap::{FIRST_ELEMENT, FIRST_FIELD, Ref};
use crate::jvm::threads::{Location, Mode};
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

/// Set in the offset of a static field, whose base is its class's mirror.
const STATIC: i64 = 1 << 40;
const RAW_MEMORY: &str = "memory outside an object";

const TYPES: [(&str, Storage); 9] = [
    ("Boolean", Storage::Boolean),
    ("Byte", Storage::Byte),
    ("Char", Storage::Char),
    ("Short", Storage::Short),
    ("Int", Storage::Int),
    ("Long", Storage::Long),
    ("Float", Storage::Float),
    ("Double", Storage::Double),
    ("Reference", Storage::Ref),
];

/// The atomic updates, each with the new value for an old one and an operand.
const UPDATES: [(&str, Combination); 5] = [
    ("getAndSet", |_, operand| operand),
    ("getAndAdd", u64::wrapping_add),
    ("getAndBitwiseOr", |old, operand| old | operand),
    ("getAndBitwiseAnd", |old, operand| old & operand),
    ("getAndBitwiseXor", |old, operand| old ^ operand),
];

type Combination = fn(u64, u64) -> u64;
/// An object, an offset and the type of the value there.
type Address = (Ref, i64, Storage);

pub fn register(registry: &mut Registry) {
    let table = registry.class("jdk/internal/misc/Unsafe");
    for (name, storage) in TYPES {
        let methods = |verb: &str, suffixes: &[&str], rest: &str| -> String {
            suffixes.iter().map(|suffix| format!("{verb}{name}{suffix}(Ljava/lang/Object;J{rest} ")).collect()
        };
        let descriptor = if storage == Storage::Ref { "L" } else { &"ZBCSIJFD"[storage as usize..][..1] };
        let value = move |vm: &Vm, index: u16| narrow(storage, vm.operand(4 + index * storage.kind().slots()));
        let exchange = move |vm: &mut Vm, object: Ref, offset: i64| {
            update(vm, (object, offset, storage), |vm, found| (found == value(vm, 0)).then(|| value(vm, 1)))
        };
        let argument = if descriptor == "L" { "L".to_owned() } else { format!("{descriptor})") };
        for (is_volatile, [reads, writes]) in
            [(false, [["", "Unaligned"]; 2]), (true, [["Volatile", "Acquire"], ["Volatile", "Release"]])]
        {
            table
                .add(&methods("get", &reads, ")"), move |vm: &mut Vm, _: Ref, object: Ref, offset: i64| {
                    access(vm, (object, offset, storage), Mode::Read, is_volatile)?;
                    get(vm, object, offset, storage)
                })
                .add(&methods("put", &writes, &argument), move |vm: &mut Vm, _: Ref, object: Ref, offset: i64| {
                    access(vm, (object, offset, storage), Mode::Write(value(vm, 0) as u32), is_volatile)?;
                    put(vm, object, offset, storage, value(vm, 0))
                });
        }
        table
            .add(&format!("compareAndExchange{name}"), move |vm: &mut Vm, _: Ref, it: Ref, offset: i64| {
                exchange(vm, it, offset)
            })
            .add(&format!("compareAndSet{name}"), move |vm: &mut Vm, _: Ref, object: Ref, offset: i64| {
                Ok(exchange(vm, object, offset)? == value(vm, 0))
            });
        // The library's loops of a read and a compare-and-set would be two scheduling points, and could be retried.
        for &(verb, combine) in match storage {
            Storage::Int | Storage::Long => &UPDATES[..],
            Storage::Ref => &UPDATES[..1],
            _ => &[],
        } {
            let names = methods(verb, &["", "Acquire", "Release"], "");
            table.add(&names, move |vm: &mut Vm, _: Ref, object: Ref, offset: i64| {
                update(vm, (object, offset, storage), |vm, found| Some(narrow(storage, combine(found, value(vm, 0)))))
            });
        }
    }
    table
        .ignore("loadFence storeFence fullFence storeStoreFence")
        .constant("arrayBaseOffset0", 4 * u64::from(FIRST_ELEMENT))
        .add("arrayIndexScale0", |_: &mut Vm, _: Ref, class: &'static Class| {
            Ok(class.element_storage().map_or(0, Storage::bytes) as i32)
        })
        .add(
            "objectFieldOffset1 knownObjectFieldOffset0",
            |vm: &mut Vm, _: Ref, class: &'static Class, name: String| {
                class.field(&name).map(offset_of).ok_or_else(|| vm.exception("java/lang/InternalError", &name))
            },
        )
        .add("objectFieldOffset0 staticFieldOffset0", |vm: &mut Vm, _: Ref, field: Ref| {
            let field = reflected(vm, field)?;
            vm.require_no_counter(field).map(|()| offset_of(field))
        })
        .add("staticFieldBase0", |vm: &mut Vm, _: Ref, field: Ref| Ok(reflected(vm, field)?.class))
        .add("ensureClassInitialized0", |vm: &mut Vm, _: Ref, class: &'static Class| vm.initialize(class))
        // Whether a library class is initialised depends on other states, so the answer is always yes.
        .add("shouldBeInitialized0", |_: &mut Vm, _: Ref, class: &'static Class| {
            Ok(!class.per_state || class.status.get() != Status::Done)
        })
        .add("allocateInstance", |vm: &mut Vm, _: Ref, class: &'static Class| vm.instantiate(class))
        .add("throwException", |vm: &mut Vm, _: Ref, it: Ref| Err::<(), _>(Trap::Throw(vm.non_null(it)?)))
        .add("setMemory0", |vm: &mut Vm, _: Ref, object: Ref, offset: i64, count: i64, value: i32| {
            let (object, start) = locate(vm, object, offset, count)?;
            vm.heap.bytes_mut(object, start..start + count as usize).fill(value as u8);
            Ok(())
        })
        .add("copyMemory0", |vm: &mut Vm, _: Ref, source: Ref, from: i64, target: Ref, to: i64, count: i64| {
            copy(vm, (source, from), (target, to), count, 1)
        })
        .add(
            "copySwapMemory0",
            |vm: &mut Vm, _: Ref, source: Ref, from: i64, target: Ref, to: i64, count: i64, size: i64| {
                copy(vm, (source, from), (target, to), count, size as usize)
            },
        );
}

fn offset_of(field: &Field) -> i64 {
    4 * i64::from(field.offset) + if field.is_static() { STATIC } else { 0 }
}

/// The field that a `java.lang.reflect.Field` stands for.
fn reflected(vm: &mut Vm, field: Ref) -> Result<&'static Field> {
    vm.non_null(field)?;
    let class = vm.classes.of_mirror(&vm.heap, vm.reference_field(field, "clazz")?);
    let name = vm.string_text(vm.reference_field(field, "name")?);
    class.field(&name).ok_or_else(|| vm.exception("java/lang/InternalError", &name))
}

/// The block and the position in it of `count` bytes, which must lie among its fields or elements.
fn locate(vm: &Vm, object: Ref, offset: i64, count: i64) -> Result<(Ref, usize)> {
    if object.is_null() {
        return vm.locate_address(offset, count).map(|(array, index)| (array, 4 * FIRST_ELEMENT as usize + index));
    }
    let class = vm.class_of(object);
    let (block, start, words) = if offset & STATIC != 0 && vm.classes.is_mirror_class(class) {
        let class = vm.classes.of_mirror(&vm.heap, object);
        (class.holder, offset ^ STATIC, class.statics.words)
    } else {
        (object, offset, vm.size_of(object, class))
    };
    let first = if class.component().is_some() { FIRST_ELEMENT } else { FIRST_FIELD };
    if count < 0 || start < 4 * i64::from(first) || start.saturating_add(count) > 4 * i64::from(words) {
        return Err(Trap::unsupported(RAW_MEMORY));
    }
    Ok((block, start as usize))
}

/// The slot value of the low bytes of `bits`.
fn narrow(storage: Storage, bits: u64) -> u64 {
    match storage {
        Storage::Boolean => (bits as u8 != 0).into(),
        Storage::Byte => (bits as i8 as u32).into(),
        Storage::Char => (bits as u16).into(),
        Storage::Short => (bits as i16 as u32).into(),
        Storage::Int | Storage::Float | Storage::Ref => (bits as u32).into(),
        Storage::Long | Storage::Double => bits,
    }
}

/// Comes before an access, as for an instruction.
#[inline]
fn access(vm: &mut Vm, (object, offset, storage): Address, mode: Mode, is_volatile: bool) -> Result<()> {
    if !vm.is_interleaved() {
        return Ok(());
    }
    let (block, start) = locate(vm, object, offset, storage.bytes() as i64)?;
    let Some(element) = vm.class_of(object.non_null().unwrap_or(block)).element_storage() else {
        return vm.access_as(Location(block, start as u32 / 4), mode, is_volatile);
    };
    let index = |byte: usize| ((byte - 4 * FIRST_ELEMENT as usize) / element.bytes()) as u32;
    match is_volatile {
        true => vm.access_as(Location(block, index(start)), mode, true),
        false => vm.access_range(block, index(start)..index(start + storage.bytes() - 1) + 1, mode),
    }
}

/// Atomically writes what `next` makes of a value, if anything, and gives the old value.
fn update(
    vm: &mut Vm,
    at @ (object, offset, storage): Address,
    next: impl FnOnce(&Vm, u64) -> Option<u64>,
) -> Result<u64> {
    let found = get(vm, object, offset, storage)?;
    let next = next(vm, found);
    access(vm, at, next.map_or(Mode::Read, |value| Mode::Update(value as u32)), true)?;
    next.map_or(Ok(()), |value| put(vm, object, offset, storage, value)).map(|()| found)
}

fn get(vm: &mut Vm, object: Ref, offset: i64, storage: Storage) -> Result<u64> {
    refuse_raw_reference(object, storage)?;
    let (block, start) = locate(vm, object, offset, storage.bytes() as i64)?;
    Ok(narrow(storage, vm.heap.bytes(block, start..start + 8).first_chunk().copied().map_or(0, u64::from_le_bytes)))
}

fn put(vm: &mut Vm, object: Ref, offset: i64, storage: Storage, value: u64) -> Result<()> {
    refuse_raw_reference(object, storage)?;
    // A narrow field fills its word.
    let count = storage.bytes().max(if object.is_null() || vm.class_of(object).component().is_some() { 1 } else { 4 });
    let (block, start) = locate(vm, object, offset, count as i64)?;
    vm.heap.bytes_mut(block, start..start + count).copy_from_slice(&value.to_le_bytes()[..count]);
    Ok(())
}

/// The collector would not see a reference in native memory.
fn refuse_raw_reference(object: Ref, storage: Storage) -> Result<()> {
    if object.is_null() && storage == Storage::Ref { Err(Trap::unsupported(RAW_MEMORY)) } else { Ok(()) }
}

/// Reverses the bytes of each element of `size` bytes on the way.
fn copy(vm: &mut Vm, source: (Ref, i64), target: (Ref, i64), count: i64, size: usize) -> Result<()> {
    let ((source, from), (target, to)) =
        (locate(vm, source.0, source.1, count)?, locate(vm, target.0, target.1, count)?);
    vm.heap.copy(source, from, target, to, count as usize);
    if size > 1 {
        vm.heap.bytes_mut(target, to..to + count as usize).chunks_mut(size).for_each(<[u8]>::reverse);
    }
    Ok(())
}
