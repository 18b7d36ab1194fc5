//! Making and copying arrays.

use super::Registry;
use crate::jvm::class::Class;
use crate::jvm::classfile::Storage;
use crate::jvm::heap::{FIRST_ELEMENT, Ref};
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

const ILLEGAL: &str = "java/lang/IllegalArgumentException";
const WRONG_TYPE: &str = "java/lang/ArrayStoreException";
const MAX_DIMENSIONS: usize = 255;

pub fn register(registry: &mut Registry) {
    registry.class("java/lang/System").add("arraycopy", copy);
    registry
        .class("java/lang/reflect/Array")
        .add("newArray", |vm: &mut Vm, component: &'static Class, length: i32| new_array(vm, component, &[length]))
        .add("multiNewArray", |vm: &mut Vm, component: &'static Class, lengths: Ref| {
            let lengths = vm.non_null(lengths)?;
            let lengths = bytemuck::cast_slice(vm.elements(lengths)).to_vec();
            new_array(vm, component, &lengths)
        })
        .add("getLength", |vm: &mut Vm, array: Ref| {
            vm.non_null(array)?;
            match vm.class_of(array).component() {
                Some(_) => Ok(vm.heap.length(array) as i32),
                None => Err(vm.exception(ILLEGAL, "Argument is not an array")),
            }
        });
}

fn new_array(vm: &mut Vm, component: &'static Class, lengths: &[i32]) -> Result<Ref> {
    let dimensions = lengths.len() + component.name().bytes().take_while(|&byte| byte == b'[').count();
    if component.storage().is_none() || lengths.is_empty() || dimensions > MAX_DIMENSIONS {
        return Err(vm.exception_without_message(ILLEGAL));
    }
    let class = lengths.iter().try_fold(component, |class, _| vm.array_of(class))?;
    vm.new_multi_array(class, lengths)
}

fn copy(vm: &mut Vm, source: Ref, from: i32, target: Ref, to: i32, count: i32) -> Result<()> {
    if source.is_null() || target.is_null() {
        return Err(vm.null_pointer());
    }
    let (source_class, target_class) = (vm.class_of(source), vm.class_of(target));
    let Some(storage) = source_class.element_storage().filter(|&it| target_class.element_storage() == Some(it)) else {
        return Err(type_mismatch(vm, source_class, target_class));
    };
    let fits = |array: Ref, start: i32| start >= 0 && start as u32 + count as u32 <= vm.heap.length(array);
    if count < 0 || !fits(source, from) || !fits(target, to) {
        return Err(out_of_range(vm, [(source, from), (target, to)], count));
    }
    let mut copied = count as usize;
    if storage == Storage::Ref && source_class != target_class && !source_class.is_subtype_of(target_class) {
        let is_refused = |&element: &u32| element != 0 && !target_class.can_hold(vm.class_of(Ref(element)));
        copied = vm.elements(source)[from as usize..][..copied].iter().position(is_refused).unwrap_or(copied);
    }
    if vm.is_interleaved() {
        let indexes = |start: i32| start as u32..start as u32 + copied as u32;
        vm.access_elements((source, indexes(from)), Some((target, indexes(to))))?;
    }
    let offset = |index: i32| 4 * FIRST_ELEMENT as usize + index as usize * storage.bytes();
    vm.heap.copy(source, offset(from), target, offset(to), copied * storage.bytes());
    if copied == count as usize { Ok(()) } else { Err(element_mismatch(vm, source_class, target_class)) }
}

/// HotSpot's name for an array's elements in these messages.
fn element_name(array: &Class) -> &str {
    array.component().filter(|component| component.storage() != Some(Storage::Ref)).map_or("object array", Class::name)
}

#[cold]
fn type_mismatch(vm: &mut Vm, source: &Class, target: &Class) -> Trap {
    let message = match (source.component(), target.component()) {
        (None, _) => format!("arraycopy: source type {} is not an array", source.java_name()),
        (_, None) => format!("arraycopy: destination type {} is not an array", target.java_name()),
        _ => {
            format!("arraycopy: type mismatch: can not copy {}[] into {}[]", element_name(source), element_name(target))
        }
    };
    vm.exception(WRONG_TYPE, &message)
}

#[cold]
fn element_mismatch(vm: &mut Vm, source: &Class, target: &Class) -> Trap {
    let [from, to] = [source, target].map(|array| array.component().map(Class::java_name).unwrap_or_default());
    let message = if target.is_subtype_of(source) {
        format!(
            "arraycopy: element type mismatch: can not cast one of the elements of {from}[] to the type of the \
             destination array, {to}"
        )
    } else {
        format!("arraycopy: type mismatch: can not copy {from}[] into {to}[]")
    };
    vm.exception(WRONG_TYPE, &message)
}

#[cold]
fn out_of_range(vm: &mut Vm, ends: [(Ref, i32); 2], count: i32) -> Trap {
    let ends = ["source", "destination"].into_iter().zip(ends).map(|(role, (array, start))| {
        let length = vm.heap.length(array);
        (role, i64::from(start), i64::from(length), format!("{}[{length}]", element_name(vm.class_of(array))))
    });
    let ends: Vec<_> = ends.collect();
    let negative = ends.iter().find(|end| end.1 < 0);
    let beyond = ends.iter().find(|end| count >= 0 && end.1 + i64::from(count) > end.2);
    let cause = match (negative, beyond) {
        (Some((role, start, _, array)), _) => format!("{role} index {start} out of bounds for {array}"),
        (_, Some((role, start, _, array))) => {
            format!("last {role} index {} out of bounds for {array}", start + i64::from(count))
        }
        _ => format!("length {count} is negative"),
    };
    vm.exception("java/lang/ArrayIndexOutOfBoundsException", &format!("arraycopy: {cause}"))
}
