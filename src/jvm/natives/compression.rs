//! `Deflater` and `Inflater`, whose overlays keep their streams in the heap.

use std::sync::{LazyLock, Mutex, PoisonError};

use super::Registry;
use crate::jvm::heap::Ref;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;
use crate::jvm::zlib::{self, Decoders, History, Outcome};

/// The parts of the result of `Inflation.step`, above the number of bytes taken.
const OUTPUT_SHIFT: u32 = 31;
const FINISHED: u64 = 1 << 62;
const NEEDS_DICTIONARY: u64 = 1 << 63;

pub fn register(registry: &mut Registry) {
    for class in ["java/util/zip/Deflater", "java/util/zip/Inflater"] {
        registry.class(class).ignore("setDictionary(J reset(J end(J");
    }
    // `ZipFile` counts its work for monitoring tools.
    registry.class("jdk/internal/perf/PerfCounter").ignore("<clinit> <init> get set add");
    registry.class("surely/vm/zip/Deflation").add(
        "blocks",
        |vm: &mut Vm, window: Ref, input: Ref, level: i32, strategy: i32, is_last: bool| {
            let blocks = zlib::blocks(vm.array_bytes(window), vm.array_bytes(input), level, strategy, is_last);
            vm.new_bytes(&blocks.ok_or_else(failure)?)
        },
    );
    registry.class("surely/vm/zip/Inflation").add(
        "step",
        |vm: &mut Vm, stream: Ref, input: Ref, from: i32, available: i32, output: Ref, to: i32, room: i32| {
            inflate(vm, stream, (input, from, available), (output, to, room))
        },
    );
}

/// Part of a byte array: its start and its length.
type Part = (Ref, i32, i32);

fn inflate(vm: &mut Vm, stream: Ref, (input, from, available): Part, (output, to, room): Part) -> Result<u64> {
    // The workers of a search share these, since one of them goes on where another has stopped.
    static DECODERS: LazyLock<Mutex<Decoders>> = LazyLock::new(Mutex::default);
    let part = |array, start: usize, count: usize| vm.array_bytes(array).get(start..)?.get(..count);
    let taken = part(vm.reference_field(stream, "taken")?, 0, vm.field(stream, "takenCount")? as usize);
    let history = History {
        is_wrapped: vm.field(stream, "isWrapped")? != 0,
        dictionary: vm.reference_field(stream, "dictionary")?.non_null().map(|array| vm.array_bytes(array)),
        taken: taken.ok_or_else(failure)?,
        given: vm.field(stream, "givenCount")?,
        digest: u128::from(vm.field(stream, "digestHigh")?) << 64 | u128::from(vm.field(stream, "digestLow")?),
    };
    let input = part(input, from as usize, available as usize).ok_or_else(failure)?;
    let step = DECODERS.lock().unwrap_or_else(PoisonError::into_inner).step(&history, input, room as usize);
    let step = step.ok_or_else(failure)?;
    vm.store_bytes(output, to, &step.output)?;
    vm.set_field(stream, "digestLow", step.digest as u64)?;
    vm.set_field(stream, "digestHigh", (step.digest >> 64) as u64)?;
    let status = match step.outcome {
        Outcome::Unfinished => 0,
        Outcome::Finished => FINISHED,
        Outcome::NeedsDictionary => NEEDS_DICTIONARY,
        Outcome::Corrupt(message) => {
            let message = vm.new_string(message)?;
            vm.set_field(stream, "error", message.into()).map(|()| 0)?
        }
    };
    Ok(step.taken as u64 | (step.output.len() as u64) << OUTPUT_SHIFT | status)
}

fn failure() -> Trap {
    Trap::unsupported("this use of zlib")
}
