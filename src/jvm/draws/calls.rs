//! Calls that meet lazy values: the functions of `Math`, which stay lazy, and natives, which need plain values.

use super::function::Function;
use super::semantics::ELEMENTS;
use super::step::Position;
use super::table::{Content, Place, handle};
use super::values::bits_of;
use crate::jvm::class::Method;
use crate::jvm::classfile::{Kind, Storage};
use crate::jvm::heap::Ref;
use crate::jvm::interp::Event;
use crate::jvm::lower::TEXT;
use crate::jvm::natives::{is_generator, takes_lazy_bound};
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

const UNSAFE: &str = "jdk/internal/misc/Unsafe";

impl Vm {
    fn running(&self) -> Option<&'static Method> {
        self.thread.stack.frames().last().map(|frame| frame.method)
    }

    pub(super) fn running_class(&self) -> Option<&'static str> {
        self.running().map(|method| method.class.name())
    }

    pub(super) fn is_filling_bytes(&self) -> bool {
        self.running_class() == Some("surely/vm/Generators")
    }

    pub(super) fn object(&self, slot: u16) -> Ref {
        Ref(self.operand(slot) as u32)
    }

    /// Takes over the library method that is being entered if it need not look at its lazy arguments, and gives its
    /// result if that is known.
    pub(super) fn intercept(&mut self) -> Result<Option<u64>> {
        let Some(method) = self.running() else { return Ok(None) };
        let first_is_lazy = || self.state.draws.is_lazy(self.operand(0));
        match (method.class.name(), method.name()) {
            ("java/lang/Math" | "java/lang/StrictMath", _) => self.intercept_function(method),
            ("java/lang/Double", "doubleToRawLongBits") if first_is_lazy() => {
                self.apply(Function::DoubleBits, Kind::Double, [self.operand(0); 2], Kind::Long).map(Some)
            }
            ("java/lang/Float", "floatToRawIntBits") if first_is_lazy() => {
                self.apply(Function::FloatBits, Kind::Float, [self.operand(0); 2], Kind::Int).map(Some)
            }
            ("java/lang/Integer" | "java/lang/Long", "valueOf") => self.box_lazily(method),
            (UNSAFE, _) => Ok(self.read_bytes(method)),
            _ => self.intercept_text(method),
        }
    }

    fn intercept_function(&mut self, method: &'static Method) -> Result<Option<u64>> {
        let (Some(kind), Some(result)) = (method.argument_kinds().next(), method.result_kind()) else {
            return Ok(None);
        };
        let is_binary = method.argument_kinds().count() == 2;
        let slots = [self.operand(0), self.operand(if is_binary { kind.slots() } else { 0 })];
        if !slots.iter().any(|&slot| self.state.draws.is_lazy(slot)) {
            return Ok(None);
        }
        let function = match (method.name(), kind) {
            ("round", Kind::Float) => Function::RoundToInt,
            ("round", _) => Function::RoundToLong,
            (name @ ("floorDiv" | "floorMod"), _) => {
                let divisor = self.integer(method.argument_kinds().last().unwrap_or(kind), slots[1])?.as_constant();
                let Some(divisor @ 1..) = divisor else { return Ok(None) };
                let dividend = self.integer(kind, slots[0])?;
                let dividend = self.signed(&dividend, bits_of(kind))?;
                let (quotient, remainder) = self.divide(&dividend, divisor)?;
                let value = self.integer_slot(result, if name == "floorDiv" { &quotient } else { &remainder })?;
                return Ok(Some(value));
            }
            ("min", Kind::Int | Kind::Long) => return self.bounded_extreme(Function::Least, kind, slots),
            ("max", Kind::Int | Kind::Long) => return self.bounded_extreme(Function::Greatest, kind, slots),
            (_, Kind::Int | Kind::Long) => return Ok(None),
            (name, _) => match Function::ALL.iter().find(|entry| entry.1 == name) {
                Some(entry) => entry.0,
                None => return Ok(None),
            },
        };
        self.apply(function, kind, slots, result).map(Some)
    }

    /// Runs a native, once all that it can read is plain. The natives that are named here read no lazy number or text.
    pub(super) fn run_native(&mut self, at: Position) -> Result<Event> {
        let Some(method) = self.running() else { return Ok(self.execute::<true>()) };
        let (class, name) = (method.class.name(), method.name());
        if is_generator(method.class) && matches!(name, "<init>" | "setSeed") {
            return Ok(self.execute::<true>());
        }
        let arguments = &at.lowered.effects[0].reads;
        let plain = &arguments[..arguments.len() - usize::from(takes_lazy_bound(method))];
        plain.iter().try_for_each(|&argument| self.settle_operand(at, argument))?;
        if class == UNSAFE
            && let Some(number) = self.read_bytes(method)
        {
            return Ok(self.leave_method(number));
        }
        match (class, name) {
            _ if self.state.draws.places.is_empty() => {}
            ("java/lang/System", "arraycopy") => return self.copy_array(),
            ("java/lang/System", "identityHashCode") => self.settle_identity(self.object(0))?,
            ("java/lang/Object", "clone") => return self.clone_lazily(),
            ("java/lang/Object", _) if name != "getClass" => self.settle_box(self.object(0))?,
            (UNSAFE, _) if name.contains("Reference") && name.contains("ompareAnd") && !self.object(1).is_null() => {
                self.settle_exchanged(self.object(1), self.operand(2), self.object(4))?;
            }
            ("java/lang/Object" | "java/lang/Throwable" | "surely/vm/Startup", _)
            | ("java/lang/Class", "isInstance")
            | ("java/lang/reflect/Array", "getLength")
            | ("java/util/Collections", "shuffle") => {}
            (TEXT, _) if name != "settle" => {}
            (UNSAFE, _) if name.contains("Reference") => {}
            _ if is_generator(method.class) => {}
            _ => {
                for &(slot, _) in arguments.iter().filter(|argument| argument.1 == Kind::Ref) {
                    self.settle_argument(self.object(slot), matches!(class, UNSAFE | "surely/vm/Members"))?;
                }
            }
        }
        Ok(self.execute::<true>())
    }

    /// Makes plain all that a native can read through an argument: its fields, those of its elements and, for a class,
    /// perhaps its statics.
    fn settle_argument(&mut self, object: Ref, reads_statics: bool) -> Result<()> {
        let class = self.class_of(object);
        let mut objects = vec![object];
        if class.element_storage() == Some(Storage::Ref) {
            objects.extend(self.elements(object).iter().map(|&element| Ref(element)));
        } else if reads_statics && self.classes.is_mirror_class(class) {
            objects.push(self.classes.of_mirror(&self.heap, object).holder);
        }
        objects.into_iter().try_for_each(|object| self.settle_places((object, 0), u32::MAX))
    }

    /// Makes plain the lazy numbers that start in a stretch of an object, or its text if that is deferred.
    pub(super) fn settle_places(&mut self, (object, start): Place, bytes: u32) -> Result<()> {
        // In a nested call the mark stays, so that `==` is still right.
        if !self.is_nested() {
            self.settle_box(object)?;
        }
        let is_value = |entry: &&(Place, Content)| !matches!(entry.1, Content::Boxed);
        while let Some(&(place, content)) =
            self.state.draws.within(object, start..start.saturating_add(bytes)).iter().find(is_value)
        {
            let Content::Number(storage, node) = content else { return self.work_out_text(object) };
            let value = self.settle(storage.kind(), handle(node))?.to_le_bytes();
            let offsets = place.1 as usize..place.1 as usize + storage.bytes();
            self.heap.bytes_mut(object, offsets).copy_from_slice(&value[..storage.bytes()]);
            self.state.draws.set(place, None);
        }
        Ok(())
    }

    /// Lazy bytes are not copied, since the copy may become part of a string.
    fn copy_array(&mut self) -> Result<Event> {
        let size = self.class_of(self.object(0)).element_storage().map_or(0, Storage::bytes) as u32;
        let bytes = |slot: u16| (self.operand(slot) as u32).saturating_mul(size);
        let [source, target] = [0, 2].map(|slot| (self.object(slot), ELEMENTS.saturating_add(bytes(slot + 1))));
        let bytes = bytes(4);
        if size == 1 {
            self.settle_places(source, bytes)?;
        }
        let event = self.execute::<true>();
        if matches!(event, Event::Stepped) {
            self.state.draws.copy(source, target, bytes);
        }
        Ok(event)
    }

    fn clone_lazily(&mut self) -> Result<Event> {
        let original = self.object(0);
        if self.class_of(original).element_storage() == Some(Storage::Byte) {
            self.settle_places((original, 0), u32::MAX)?;
        }
        let event = self.execute::<true>();
        if let (Event::Stepped, Some(caller)) = (&event, self.thread.stack.frames().last()) {
            self.state.draws.copy((original, 0), (self.object(caller.result), 0), u32::MAX);
        }
        Ok(event)
    }
}
