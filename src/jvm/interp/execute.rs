//! The inner loop. It runs ordinary operations and leaves everything else to [`super::driver`].
//!
//! This is the machine's unsafe core. It relies on four conditions.
//!
//! 1. Lowering keeps every jump inside its method, and ends every path.
//! 2. A frame starts below `MAX_BASE` and a slot number has 16 bits, so every slot lies in the stack's mapping.
//! 3. Every heap address is masked into the heap's mapping.
//! 4. The vector of frames has room for the greatest depth, so it never moves.
//!
//! The loop keeps a pointer to the running frame, and sets the length of the vector of frames only when it leaves.

#![allow(unsafe_code, reason = "the inner loop reads operations, slots and fields through raw pointers")]

use super::Event;
use crate::jvm::class::{Class, ClassId, array_words};
use crate::jvm::classfile::Storage;
use crate::jvm::fuel::Tank;
use crate::jvm::heap::{BASE, BYTE_MASK, CLASS_WORD, FIRST_ELEMENT, HASH_WORD, LENGTH_WORD, Ref};
use crate::jvm::lower::{Jump, Op, Slot};
use crate::jvm::stack::{Frame, MAX_BASE};
use crate::jvm::threads::{Location, Mode, Point, SHARED};
use crate::jvm::trap::{Stop, Trap};
use crate::jvm::vm::Vm;

/// A type as a slot holds it.
trait InSlot: Copy {
    fn from_slot(bits: u64) -> Self;
    fn to_slot(self) -> u64;
}

macro_rules! in_slot {
    ($($type:ty: $from:expr, $to:expr;)*) => {$(
        impl InSlot for $type {
            #[inline(always)]
            fn from_slot(bits: u64) -> Self {
                $from(bits)
            }

            #[inline(always)]
            fn to_slot(self) -> u64 {
                $to(self)
            }
        }
    )*};
}

in_slot! {
    i32: |bits| bits as i32, |value| u64::from(value as u32);
    u32: |bits| bits as u32, u64::from;
    i64: |bits| bits as i64, |value| value as u64;
    u64: |bits| bits, |value| value;
    f32: |bits| f32::from_bits(bits as u32), |value: f32| u64::from(value.to_bits());
    f64: f64::from_bits, f64::to_bits;
}

/// The running frame's slots, and the heap.
#[derive(Clone, Copy)]
struct Memory {
    frame: *mut u64,
    heap: *mut u8,
}

impl Memory {
    #[inline(always)]
    fn get<T: InSlot>(self, slot: Slot) -> T {
        // SAFETY: see the module's second condition.
        T::from_slot(unsafe { *self.frame.add(slot.into()) })
    }

    #[inline(always)]
    fn set<T: InSlot>(self, slot: Slot, value: T) {
        // SAFETY: see the module's second condition.
        unsafe { *self.frame.add(slot.into()) = value.to_slot() }
    }

    /// The address of element `index` of the `T`s that start at word `offset` of an object.
    #[inline(always)]
    fn address<T>(self, object: u32, offset: u32, index: u32) -> *mut T {
        let byte = object.wrapping_add(offset).wrapping_mul(4).wrapping_add(index.wrapping_mul(size_of::<T>() as u32));
        self.heap.wrapping_add(byte as usize & BYTE_MASK).cast()
    }

    #[inline(always)]
    fn read<T: bytemuck::Pod>(self, object: u32, offset: u32, index: u32) -> T {
        // SAFETY: see the module's third condition. No `T` is longer than the slack at the mapping's end.
        unsafe { self.address::<T>(object, offset, index).read_unaligned() }
    }

    #[inline(always)]
    fn write<T: bytemuck::Pod>(self, object: u32, offset: u32, index: u32, value: T) {
        // SAFETY: as in `read`.
        unsafe { self.address::<T>(object, offset, index).write_unaligned(value) }
    }

    #[inline(always)]
    fn class_id(self, object: u32) -> ClassId {
        ClassId(self.read(object, CLASS_WORD, 0))
    }

    /// Writes a new object's header and clears the rest. It may clear a few words past its end, which are free.
    #[inline(always)]
    fn format(self, object: u32, class: &Class, words: u32) {
        self.write(object, CLASS_WORD, 0, class.id.0);
        let mut cleared = HASH_WORD;
        while cleared < words {
            self.write(object, cleared, 0, [0u32; 4]);
            cleared += 4;
        }
    }
}

#[inline(always)]
fn compare<T: PartialOrd>(left: T, right: T, unordered: i32) -> i32 {
    left.partial_cmp(&right).map_or(unordered, |order| order as i32)
}

impl Vm {
    /// Runs the top frame until something happens that needs the driver. The frame is then at the operation in question.
    /// With `STEP`, it runs at most one.
    #[inline]
    pub(in crate::jvm) fn execute<const STEP: bool>(&mut self) -> Event {
        if self.is_interleaved() { self.execute_as::<STEP, true>() } else { self.execute_as::<STEP, false>() }
    }

    /// With `THREADS`, operations that other threads could see come to their scheduling points.
    #[inline(never)]
    pub(super) fn execute_as<const STEP: bool, const THREADS: bool>(&mut self) -> Event {
        let Some(&top) = self.thread.stack.frames.last() else { return Event::Returned(0) };
        let slots = self.thread.stack.as_ptr();
        let mut ip = top.ip;
        let mut m = Memory { frame: slots.wrapping_add(top.base as usize), heap: self.heap.as_ptr() };
        let frames = self.thread.stack.frames.as_mut_ptr();
        let mut running = frames.wrapping_add(self.thread.stack.frames.len() - 1);
        let lowest = frames.wrapping_add(self.thread.stack.floor);
        let highest = frames.wrapping_add(self.thread.stack.max_depth.min(self.thread.stack.frames.capacity()) - 1);

        let (is_every_access_checked, are_calls_checked) =
            (THREADS && self.interleaving().has(Point::Access), THREADS && self.interleaving().has(Point::Write));

        macro_rules! save {
            () => {
                // SAFETY: see the module's fourth condition. Every frame up to the running one has been written.
                unsafe {
                    (*running).ip = ip;
                    self.thread.stack.frames.set_len(running.offset_from_unsigned(frames) + 1);
                }
            };
        }
        macro_rules! leave {
            ($event:expr) => {{
                std::hint::cold_path();
                save!();
                return $event;
            }};
        }
        // What is called here leaves the frames as they are.
        macro_rules! among_threads {
            ($work:expr) => {
                if THREADS {
                    save!();
                    if let Err(trap) = $work {
                        return Event::Trap(trap);
                    }
                }
            };
        }
        macro_rules! access {
            ($object:expr, $place:expr, $mode:expr) => {
                if THREADS
                    && ($object < BASE.end
                        || m.read::<u32>($object, HASH_WORD, 0) & SHARED != 0
                        || is_every_access_checked)
                {
                    among_threads!(self.access(Location(Ref($object), $place), $mode))
                }
            };
        }
        macro_rules! get {
            ($s:expr, $object:expr, $offset:expr, $type:ty) => {{
                let object: u32 = $object;
                access!(object, $offset, Mode::Read);
                m.set::<$type>($s.a, m.read(object, $offset, 0))
            }};
        }
        macro_rules! iterate {
            ($tank:expr) => {{
                tick!($tank);
                let patience = &mut self.state.threads.turn.patience;
                if THREADS && $tank == Tank::Program && *patience > 0 {
                    *patience -= 1;
                    if *patience == 0 {
                        leave!(Event::Preempt)
                    }
                }
            }};
        }
        macro_rules! unary {
            ($s:expr, |$value:ident: $type:ty| $result:expr) => {{
                let $value: $type = m.get($s.b);
                m.set($s.a, $result)
            }};
        }
        macro_rules! binary {
            ($s:expr, $type:ty, $operator:expr) => {
                m.set::<$type>($s.a, $operator(m.get::<$type>($s.b), m.get($s.c)))
            };
        }
        macro_rules! divide {
            ($s:expr, $type:ty, $operator:expr) => {{
                if m.get::<$type>($s.c) == 0 {
                    leave!(Event::DivisionByZero)
                }
                binary!($s, $type, $operator)
            }};
        }
        macro_rules! jump {
            ($jump:expr) => {{
                let Jump(distance) = $jump;
                ip = ip.wrapping_offset(distance as isize);
                continue;
            }};
        }
        macro_rules! branch {
            ($taken:expr, $jump:expr) => {
                if $taken {
                    jump!($jump)
                }
            };
        }
        macro_rules! tick {
            ($tank:expr) => {{
                let fuel = &mut self.fuel.ticks[$tank as usize];
                *fuel -= 1;
                if *fuel < 0 {
                    leave!(Event::Poll($tank))
                }
            }};
        }
        macro_rules! non_null {
            ($slot:expr) => {{
                let object: u32 = m.get($slot);
                if object == 0 {
                    leave!(Event::Null)
                }
                object
            }};
        }
        macro_rules! usable {
            ($class:expr) => {
                if !(if THREADS {
                    save!();
                    self.may_use($class)
                } else {
                    $class.is_usable()
                }) {
                    leave!(Event::Initialize($class))
                }
            };
        }
        macro_rules! element {
            ($s:expr) => {{
                let (array, index): (u32, u32) = (m.get($s.b), m.get($s.c));
                if index >= m.read(array, LENGTH_WORD, 0) {
                    leave!(Event::OutOfBounds(Ref(array), index as i32))
                }
                (array, index)
            }};
        }
        macro_rules! load {
            ($s:expr, $stored:ty => $type:ty) => {{
                let (array, index) = element!($s);
                access!(array, index, Mode::Read);
                m.set($s.a, <$type>::from(m.read::<$stored>(array, FIRST_ELEMENT, index)))
            }};
        }
        macro_rules! write {
            ($object:expr, $offset:expr, $slot:expr, $type:ty) => {{
                access!($object, $offset, Mode::Write(m.get($slot)));
                write!($object, $offset, 0, $slot, $type)
            }};
            ($object:expr, $offset:expr, $index:expr, $slot:expr, $type:ty) => {{
                if $object < self.heap.barrier {
                    std::hint::cold_path();
                    let start = 4 * $offset as usize + $index as usize * size_of::<$type>();
                    self.heap.log_bytes(Ref($object), start..start + size_of::<$type>());
                }
                m.write($object, $offset, $index, m.get::<u64>($slot) as $type)
            }};
        }
        macro_rules! store {
            ($s:expr, $type:ty) => {{
                let (array, index) = element!($s);
                access!(array, index, Mode::Write(0));
                write!(array, FIRST_ELEMENT, index, $s.a, $type)
            }};
        }
        macro_rules! put_static {
            ($holder:expr, $offset:expr, $slot:expr, $type:ty, $is_logged:expr) => {{
                access!($holder.0, $offset, Mode::Write(m.get($slot)));
                if $is_logged || self.packing.logs_statics {
                    std::hint::cold_path();
                    self.heap.log_bytes($holder, 4 * $offset as usize..4 * $offset as usize + size_of::<$type>());
                }
                m.write($holder.0, $offset, 0, m.get::<$type>($slot))
            }};
        }
        macro_rules! call {
            ($tank:expr, $call:expr, $method:expr) => {{
                let method = $method;
                tick!($tank);
                if are_calls_checked {
                    among_threads!(self.call_collection(method, Ref(m.get($call.first))))
                }
                let frame = m.frame.wrapping_add($call.arguments.into());
                let base = (frame.addr() - slots.addr()) / size_of::<u64>();
                if base >= MAX_BASE || running >= highest {
                    leave!(Event::StackOverflow)
                }
                m.set::<u64>($call.arguments, m.get($call.first));
                // SAFETY: see the module's fourth condition.
                unsafe {
                    ((*running).ip, (*running).result) = (ip, $call.result);
                    (ip, m.frame, running) = (method.entry.get(), frame, running.add(1));
                    running.write(Frame { method, ip, base: base as u32, result: 0 });
                }
                continue;
            }};
        }
        macro_rules! return_to_caller {
            ($value:expr) => {{
                if running <= lowest {
                    std::hint::cold_path();
                    save!();
                    self.thread.stack.frames.pop();
                    return Event::Returned($value);
                }
                running = running.wrapping_sub(1);
                // SAFETY: there was a frame above the lowest.
                let caller = unsafe { &*running };
                (ip, m.frame) = (caller.ip, slots.wrapping_add(caller.base as usize));
                caller.result
            }};
        }

        let mut has_begun = false;
        loop {
            if STEP && std::mem::replace(&mut has_begun, true) {
                save!();
                return Event::Stepped;
            }
            // SAFETY: see the module's first condition. Operations are only rewritten outside this function, or by a
            // nested call of it while this one holds no reference.
            match *unsafe { &*ip } {
                Op::Move(s) => unary!(s, |value: u64| value),
                Op::Const(s, bits) => m.set(s.a, bits),
                Op::Literal(s, string) if s.c == 0 && self.own_table().is_null() => m.set(s.a, u64::from(string)),
                Op::Literal(s, string) => leave!(Event::Literal(string, s.c != 0)),

                Op::IAdd(s) => binary!(s, i32, i32::wrapping_add),
                Op::ISub(s) => binary!(s, i32, i32::wrapping_sub),
                Op::IMul(s) => binary!(s, i32, i32::wrapping_mul),
                Op::IDiv(s) => divide!(s, i32, i32::wrapping_div),
                Op::IRem(s) => divide!(s, i32, i32::wrapping_rem),
                Op::IAnd(s) => binary!(s, u32, |x, y: u32| x & y),
                Op::IOr(s) => binary!(s, u32, |x, y: u32| x | y),
                Op::IXor(s) => binary!(s, u32, |x, y: u32| x ^ y),
                Op::IShl(s) => binary!(s, i32, i32::wrapping_shl),
                Op::IShr(s) => binary!(s, i32, i32::wrapping_shr),
                Op::IUshr(s) => binary!(s, u32, u32::wrapping_shr),
                Op::INeg(s) => unary!(s, |x: i32| x.wrapping_neg()),
                Op::IAddK(s, k) => unary!(s, |x: i32| x.wrapping_add(k)),
                Op::IMulK(s, k) => unary!(s, |x: i32| x.wrapping_mul(k)),
                Op::IDivK(s, k) => unary!(s, |x: i32| x / k.max(1)),
                Op::IRemK(s, k) => unary!(s, |x: i32| x % k.max(1)),
                Op::IAndK(s, k) => unary!(s, |x: i32| x & k),
                Op::IOrK(s, k) => unary!(s, |x: i32| x | k),
                Op::IXorK(s, k) => unary!(s, |x: i32| x ^ k),
                Op::IShlK(s, k) => unary!(s, |x: i32| x.wrapping_shl(k as u32)),
                Op::IShrK(s, k) => unary!(s, |x: i32| x.wrapping_shr(k as u32)),
                Op::IUshrK(s, k) => unary!(s, |x: u32| x.wrapping_shr(k as u32)),

                Op::LAdd(s) => binary!(s, i64, i64::wrapping_add),
                Op::LSub(s) => binary!(s, i64, i64::wrapping_sub),
                Op::LMul(s) => binary!(s, i64, i64::wrapping_mul),
                Op::LDiv(s) => divide!(s, i64, i64::wrapping_div),
                Op::LRem(s) => divide!(s, i64, i64::wrapping_rem),
                Op::LAnd(s) => binary!(s, u64, |x, y: u64| x & y),
                Op::LOr(s) => binary!(s, u64, |x, y: u64| x | y),
                Op::LXor(s) => binary!(s, u64, |x, y: u64| x ^ y),
                Op::LShl(s) => binary!(s, i64, i64::wrapping_shl),
                Op::LShr(s) => binary!(s, i64, i64::wrapping_shr),
                Op::LUshr(s) => binary!(s, u64, u64::wrapping_shr),
                Op::LNeg(s) => unary!(s, |x: i64| x.wrapping_neg()),
                Op::LAddK(s, k) => unary!(s, |x: i64| x.wrapping_add(k)),
                Op::LMulK(s, k) => unary!(s, |x: i64| x.wrapping_mul(k)),
                Op::LAndK(s, k) => unary!(s, |x: i64| x & k),
                Op::LShlK(s, k) => unary!(s, |x: i64| x.wrapping_shl(k as u32)),
                Op::LShrK(s, k) => unary!(s, |x: i64| x.wrapping_shr(k as u32)),
                Op::LUshrK(s, k) => unary!(s, |x: u64| x.wrapping_shr(k as u32)),
                Op::LCmp(s) => unary!(s, |x: i64| compare(x, m.get(s.c), 0)),

                Op::FAdd(s) => binary!(s, f32, |x, y: f32| x + y),
                Op::FSub(s) => binary!(s, f32, |x, y: f32| x - y),
                Op::FMul(s) => binary!(s, f32, |x, y: f32| x * y),
                Op::FDiv(s) => binary!(s, f32, |x, y: f32| x / y),
                Op::FRem(s) => binary!(s, f32, |x, y: f32| x % y),
                Op::FNeg(s) => unary!(s, |x: f32| -x),
                Op::FCmp(s, nan) => unary!(s, |x: f32| compare(x, m.get(s.c), nan)),
                Op::DAdd(s) => binary!(s, f64, |x, y: f64| x + y),
                Op::DSub(s) => binary!(s, f64, |x, y: f64| x - y),
                Op::DMul(s) => binary!(s, f64, |x, y: f64| x * y),
                Op::DDiv(s) => binary!(s, f64, |x, y: f64| x / y),
                Op::DRem(s) => binary!(s, f64, |x, y: f64| x % y),
                Op::DNeg(s) => unary!(s, |x: f64| -x),
                Op::DCmp(s, nan) => unary!(s, |x: f64| compare(x, m.get(s.c), nan)),

                Op::I2B(s) => unary!(s, |x: i32| i32::from(x as i8)),
                Op::I2C(s) => unary!(s, |x: i32| i32::from(x as u16)),
                Op::I2S(s) => unary!(s, |x: i32| i32::from(x as i16)),
                Op::I2L(s) => unary!(s, |x: i32| i64::from(x)),
                Op::I2F(s) => unary!(s, |x: i32| x as f32),
                Op::I2D(s) => unary!(s, |x: i32| f64::from(x)),
                Op::L2I(s) => unary!(s, |x: i64| x as i32),
                Op::L2F(s) => unary!(s, |x: i64| x as f32),
                Op::L2D(s) => unary!(s, |x: i64| x as f64),
                Op::F2I(s) => unary!(s, |x: f32| x as i32),
                Op::F2L(s) => unary!(s, |x: f32| x as i64),
                Op::F2D(s) => unary!(s, |x: f32| f64::from(x)),
                Op::D2I(s) => unary!(s, |x: f64| x as i32),
                Op::D2L(s) => unary!(s, |x: f64| x as i64),
                Op::D2F(s) => unary!(s, |x: f64| x as f32),

                Op::IfEq(s, to) => branch!(m.get::<i32>(s.b) == m.get::<i32>(s.c), to),
                Op::IfNe(s, to) => branch!(m.get::<i32>(s.b) != m.get::<i32>(s.c), to),
                Op::IfLt(s, to) => branch!(m.get::<i32>(s.b) < m.get::<i32>(s.c), to),
                Op::IfLe(s, to) => branch!(m.get::<i32>(s.b) <= m.get::<i32>(s.c), to),
                Op::IfEqK(s, to, k) => branch!(m.get::<i32>(s.b) == k, to),
                Op::IfNeK(s, to, k) => branch!(m.get::<i32>(s.b) != k, to),
                Op::IfLtK(s, to, k) => branch!(m.get::<i32>(s.b) < k, to),
                Op::IfLeK(s, to, k) => branch!(m.get::<i32>(s.b) <= k, to),
                Op::IfGtK(s, to, k) => branch!(m.get::<i32>(s.b) > k, to),
                Op::IfGeK(s, to, k) => branch!(m.get::<i32>(s.b) >= k, to),
                Op::LIfEq(s, to) => branch!(m.get::<i64>(s.b) == m.get::<i64>(s.c), to),
                Op::LIfNe(s, to) => branch!(m.get::<i64>(s.b) != m.get::<i64>(s.c), to),
                Op::LIfLt(s, to) => branch!(m.get::<i64>(s.b) < m.get::<i64>(s.c), to),
                Op::LIfLe(s, to) => branch!(m.get::<i64>(s.b) <= m.get::<i64>(s.c), to),
                Op::Goto(to) => jump!(to),
                Op::Tick(tank) => iterate!(tank),
                Op::Loop(tank, to) => {
                    iterate!(tank);
                    jump!(to)
                }
                Op::Switch(s, table) => jump!(table.jump(m.get(s.b))),

                Op::LoadByte(s) => load!(s, i8 => i32),
                Op::LoadChar(s) => load!(s, u16 => u32),
                Op::LoadShort(s) => load!(s, i16 => i32),
                Op::Load32(s) => load!(s, u32 => u32),
                Op::Load64(s) => load!(s, u64 => u64),
                Op::Store8(s) => store!(s, u8),
                Op::Store16(s) => store!(s, u16),
                Op::Store32(s) => store!(s, u32),
                Op::Store64(s) => store!(s, u64),
                Op::StoreRef(s) => {
                    let (array, index) = element!(s);
                    let value: u32 = m.get(s.a);
                    if value != 0
                        && !self.classes.with_id(m.class_id(array)).can_hold(self.classes.with_id(m.class_id(value)))
                    {
                        leave!(Event::ArrayStore(Ref(value)))
                    }
                    access!(array, index, Mode::Write(value));
                    write!(array, FIRST_ELEMENT, index, s.a, u32)
                }
                Op::Length(s) => m.set::<u32>(s.a, m.read(non_null!(s.b), LENGTH_WORD, 0)),

                Op::Get32(s, offset) => get!(s, non_null!(s.b), offset, u32),
                Op::Get64(s, offset) => get!(s, non_null!(s.b), offset, u64),
                Op::Put32(s, offset) => {
                    let object = non_null!(s.b);
                    write!(object, offset, s.a, u32)
                }
                Op::Put64(s, offset) => {
                    let object = non_null!(s.b);
                    write!(object, offset, s.a, u64)
                }
                Op::GetStatic32(s, holder, offset) => get!(s, holder.0, offset, u32),
                Op::GetStatic64(s, holder, offset) => get!(s, holder.0, offset, u64),
                Op::PutStatic32(s, holder, offset) => {
                    let skips = !STEP && s.c != 0 && m.read::<u32>(holder.0, offset, 0) == m.get::<u32>(s.a);
                    put_static!(holder, offset, s.a, u32, s.b != 0);
                    ip = ip.wrapping_add(skips.into());
                }
                Op::PutStatic64(s, holder, offset) => put_static!(holder, offset, s.a, u64, s.b != 0),
                Op::GetStaticChecked(s, site) => {
                    usable!(site.class);
                    access!(site.class.holder.0, site.offset, Mode::Read);
                    let bits: u64 = m.read(site.class.holder.0, site.offset, 0);
                    m.set(s.a, if site.wide { bits } else { u64::from(bits as u32) });
                }
                Op::PutStaticChecked(s, site) => {
                    usable!(site.class);
                    match (site.class.has_unlogged_statics(), site.wide) {
                        (true, false) => put_static!(site.class.holder, site.offset, s.a, u32, false),
                        (true, true) => put_static!(site.class.holder, site.offset, s.a, u64, false),
                        (false, false) => write!(site.class.holder.0, site.offset, s.a, u32),
                        (false, true) => write!(site.class.holder.0, site.offset, s.a, u64),
                    }
                }

                Op::New(s, class) => {
                    usable!(class);
                    let object = self.heap.top;
                    if object + class.instance.words > self.heap.soft_limit {
                        leave!(Event::New(class))
                    }
                    self.heap.top += class.instance.words;
                    m.format(object, class, class.instance.words);
                    m.set(s.a, object);
                }
                Op::NewArray(s, class) => {
                    let (array, length) = (self.heap.top, m.get(s.b));
                    let words = array_words(class.element_storage().unwrap_or(Storage::Long), length);
                    if length > 1 << 24 || u64::from(array) + words > self.heap.soft_limit.into() {
                        leave!(Event::NewArray(class, s.b, 1))
                    }
                    self.heap.top += words as u32;
                    m.format(array, class, words as u32);
                    m.write(array, LENGTH_WORD, 0, length);
                    m.set(s.a, array);
                }
                Op::NewMultiArray(s, class) => leave!(Event::NewArray(class, s.b, s.c)),
                Op::CheckCast(s, class) => {
                    let object: u32 = m.get(s.b);
                    let id = m.class_id(object);
                    if id != class.id && object != 0 && !self.classes.with_id(id).is_subtype_of(class) {
                        leave!(Event::Cast(Ref(object), class))
                    }
                }
                Op::InstanceOf(s, class) => unary!(s, |object: u32| {
                    u32::from(object != 0 && self.classes.with_id(m.class_id(object)).is_subtype_of(class))
                }),
                Op::Throw(s) => {
                    let exception = non_null!(s.b);
                    leave!(Event::Throw(Ref(exception)))
                }
                Op::MonitorEnter(s) => {
                    let object = non_null!(s.b);
                    among_threads!(self.enter_monitor(Ref(object)));
                    self.thread.monitors.push(Ref(object));
                }
                Op::MonitorExit(s) => {
                    let object = non_null!(s.b);
                    match self.thread.monitors.iter().rposition(|held| held.0 == object) {
                        Some(position) => _ = self.thread.monitors.remove(position),
                        None => leave!(Event::NotLocked),
                    }
                    if THREADS {
                        save!();
                        self.leave_monitor(Ref(object));
                    }
                }
                Op::Operation => among_threads!(self.begin_operation()),
                Op::Lock => among_threads!(self.enter_monitor(self.running_lock())),
                Op::Unlock => {
                    if THREADS {
                        save!();
                        self.leave_monitor(self.running_lock());
                    }
                }

                Op::CallStatic(tank, call, method) => call!(tank, call, method),
                Op::CallChecked(tank, call, method) => {
                    usable!(method.class);
                    call!(tank, call, method)
                }
                Op::CallDirect(tank, call, method) => {
                    non_null!(call.first);
                    call!(tank, call, method)
                }
                Op::CallVirtual(tank, call, site) => {
                    let class = m.class_id(non_null!(call.first));
                    if site.class.get() != class {
                        let Some(target) = self.selections.get(class, site.resolved) else {
                            leave!(Event::Select(class, site.resolved))
                        };
                        site.class.set(class);
                        site.target.set(target);
                    }
                    call!(tank, call, site.target.get())
                }
                Op::Return(s) => {
                    let value: u64 = m.get(s.b);
                    let result = return_to_caller!(value);
                    m.set(result, value);
                }
                Op::ReturnVoid => _ = return_to_caller!(0),
                Op::ReturnAndRetry => {
                    return_to_caller!(0);
                    continue;
                }
                Op::Native(native) => {
                    save!();
                    if THREADS && self.is_between_joins() {
                        self.native_between_joins();
                    }
                    let outcome = native.invoke(self);
                    match outcome {
                        Ok(value) => {
                            let result = return_to_caller!(value);
                            m.set(result, value);
                        }
                        Err(Trap::Stop(Stop::Choice)) if !STEP => return Event::Choice,
                        Err(trap) => return Event::Trap(trap),
                    }
                }

                Op::Probe(s, probe) => {
                    ip = ip.wrapping_add(1);
                    leave!(Event::Probe(probe, m.get(s.b)))
                }
                Op::Link(s) => leave!(Event::Link(s)),
                Op::Lower => leave!(Event::Lower),
            }
            ip = ip.wrapping_add(1);
        }
    }
}
