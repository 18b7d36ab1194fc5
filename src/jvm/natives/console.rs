//! The standard streams.

use std::io::{self, Read, Write};

use super::Registry;
use crate::jvm::heap::{FIRST_ELEMENT, Ref};
use crate::jvm::settings::{Input, Output};
use crate::jvm::threads::Point;
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

const STANDARD_OUTPUT: i32 = 1;

pub fn register(registry: &mut Registry) {
    registry.class("java/lang/System").add("newPrintStream", |vm: &mut Vm, stream: Ref| {
        let class = vm.class("surely/vm/Console")?;
        vm.initialize(class)?;
        let console = vm.new_object(class)?;
        vm.set_field(console, "descriptor", vm.field(vm.reference_field(stream, "fd")?, "fd")?)?;
        Ok(console)
    });
    registry
        .class("surely/vm/Console")
        .add("isRead", |vm: &mut Vm, descriptor: i32| {
            if descriptor == STANDARD_OUTPUT {
                vm.point_for(Point::Print, "prints")?;
            }
            Ok(vm.is_read(descriptor))
        })
        .add("emit(ILjava/lang/String;)", |vm: &mut Vm, descriptor: i32, text: String| {
            vm.emit(descriptor, text.as_bytes());
            Ok(())
        })
        .add("emit", |vm: &mut Vm, descriptor: i32, bytes: Ref, start: i32, count: i32| {
            let bytes: Vec<u8> =
                vm.array_bytes(bytes).iter().copied().skip(start as usize).take(count as usize).collect();
            vm.emit(descriptor, &bytes);
            Ok(())
        });
    registry.class("surely/vm/StandardInput").add("fill", read).add("available", |vm: &mut Vm| {
        Ok(match &vm.settings.input {
            Input::Bytes(bytes) => bytes.len().saturating_sub(vm.state.scalars.input_position as usize) as i32,
            Input::Host => 0,
        })
    });
}

impl Vm {
    /// Whether anyone sees what is written to a standard stream.
    pub(in crate::jvm) fn is_read(&self, descriptor: i32) -> bool {
        !self.heap.is_in_base()
            && match self.settings.output {
                Output::Discard => false,
                Output::Keep => descriptor == STANDARD_OUTPUT,
                Output::Host => descriptor >= STANDARD_OUTPUT,
            }
    }

    /// Like Java's own streams, this ignores a failure to write.
    pub(super) fn emit(&mut self, descriptor: i32, bytes: &[u8]) {
        if !self.is_read(descriptor) {
            return;
        }
        let bytes = if self.settings.output == Output::Host { self.log.transcript.unseen(bytes) } else { bytes };
        match self.settings.output {
            Output::Host if descriptor == STANDARD_OUTPUT => _ = io::stdout().write_all(bytes),
            Output::Host => _ = io::stdout().flush().and_then(|()| io::stderr().write_all(bytes)),
            _ => self.state.output.extend_from_slice(bytes),
        }
    }
}

/// Gives the number of bytes read, which is 0 at the end.
fn read(vm: &mut Vm, array: Ref, start: i32, count: i32) -> Result<i32> {
    if vm.is_interleaved() {
        vm.point(|_| "reads standard input".to_owned())?;
    }
    let mut bytes = vec![0; count.clamp(0, 1 << 16) as usize];
    let position = vm.state.scalars.input_position as usize;
    let read = match &vm.settings.input {
        Input::Bytes(input) => input.get(position..).unwrap_or_default().read(&mut bytes),
        Input::Host => io::stdout().flush().and_then(|()| io::stdin().read(&mut bytes)),
    };
    let read = read.map_err(|error| vm.exception("java/io/IOException", &error.to_string()))?;
    vm.state.scalars.input_position = (position + read) as u32;
    let first = 4 * FIRST_ELEMENT as usize + start as usize;
    vm.heap.bytes_mut(array, first..first + read).iter_mut().zip(bytes).for_each(|(place, byte)| *place = byte);
    Ok(read as i32)
}
