//! Binds Java methods to Rust closures, whose parameter types say how to read the arguments.
//!
//! A closure takes the machine, then the receiver if there is one, then as many of the arguments as it needs.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::jvm::class::Class;
use crate::jvm::classfile::{MethodDef, flags};
use crate::jvm::heap::Ref;
use crate::jvm::lower::Slot;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

type Function = Box<dyn Fn(&mut Vm) -> Result<u64> + Send + Sync>;

#[derive(Clone, Copy)]
pub struct Native(&'static Function);

impl Native {
    /// The top frame holds the arguments.
    #[inline]
    pub fn invoke(self, vm: &mut Vm) -> Result<u64> {
        (self.0)(vm)
    }
}

pub trait Argument: Sized {
    const SLOTS: Slot = 1;
    fn read(vm: &mut Vm, bits: u64) -> Result<Self>;
}

pub trait Returned {
    fn bits(self) -> u64;
}

macro_rules! plain_values {
    ($($type:ty, $slots:expr, $read:expr, $write:expr;)*) => {$(
        impl Argument for $type {
            const SLOTS: Slot = $slots;

            #[inline]
            fn read(_: &mut Vm, bits: u64) -> Result<Self> {
                Ok($read(bits))
            }
        }

        impl Returned for $type {
            #[inline]
            fn bits(self) -> u64 {
                $write(self)
            }
        }
    )*};
}

plain_values! {
    bool, 1, |bits| bits as u32 != 0, u64::from;
    i32, 1, |bits| bits as i32, |value| u64::from(value as u32);
    i64, 2, |bits| bits as i64, |value| value as u64;
    f32, 1, |bits| f32::from_bits(bits as u32), |value: f32| u64::from(value.to_bits());
    f64, 2, f64::from_bits, f64::to_bits;
    Ref, 1, |bits| Ref(bits as u32), u64::from;
}

/// A `java.lang.Class` that must not be null.
impl Argument for &'static Class {
    fn read(vm: &mut Vm, bits: u64) -> Result<Self> {
        let mirror = vm.non_null(Ref(bits as u32))?;
        Ok(vm.classes.of_mirror(&vm.heap, mirror))
    }
}

/// A `java.lang.String` that must not be null.
impl Argument for String {
    fn read(vm: &mut Vm, bits: u64) -> Result<Self> {
        let string = vm.non_null(Ref(bits as u32))?;
        Ok(vm.string_text(string))
    }
}

impl Returned for () {
    fn bits(self) -> u64 {
        0
    }
}

/// A value of any type, as a slot holds it.
impl Returned for u64 {
    fn bits(self) -> u64 {
        self
    }
}

impl Returned for &'static Class {
    fn bits(self) -> u64 {
        self.mirror().into()
    }
}

/// `None` is null.
impl<T: Returned> Returned for Option<T> {
    fn bits(self) -> u64 {
        self.map_or(0, T::bits)
    }
}

pub trait Implementation<Arguments>: Send + Sync + 'static {
    fn call(&self, vm: &mut Vm) -> Result<u64>;
}

macro_rules! implementations {
    ($(($($argument:ident),*))*) => {$(
        impl<Closure, Value, $($argument: Argument),*> Implementation<($($argument,)*)> for Closure
        where
            Closure: Fn(&mut Vm, $($argument),*) -> Result<Value> + Send + Sync + 'static,
            Value: Returned,
        {
            #[inline]
            #[allow(non_snake_case, unused_variables, unused_mut, unused_assignments)]
            fn call(&self, vm: &mut Vm) -> Result<u64> {
                let mut slot = 0;
                $(
                    let $argument = $argument::read(vm, vm.operand(slot))?;
                    slot += $argument::SLOTS;
                )*
                self(vm, $($argument),*).map(Value::bits)
            }
        }
    )*};
}

implementations!(()(A)(A, B)(A, B, C)(A, B, C, D)(A, B, C, D, E)(A, B, C, D, E, F)(A, B, C, D, E, F, G));

struct Binding {
    name: Box<str>,
    /// The start of the descriptor, which may be empty.
    descriptor: Box<str>,
    function: Function,
}

#[derive(Default)]
pub struct Table {
    bindings: Vec<Binding>,
    /// For the native methods that no binding fits.
    fallback: Option<Function>,
}

#[derive(Default)]
pub struct Registry(FxHashMap<&'static str, Table>);

impl Registry {
    pub fn class(&mut self, name: &'static str) -> &mut Table {
        self.0.entry(name).or_default()
    }
}

impl Table {
    pub fn for_class(name: &str) -> &'static Self {
        static REGISTRY: LazyLock<Registry> = LazyLock::new(|| {
            let mut registry = Registry::default();
            super::register_all(&mut registry);
            registry
        });
        static EMPTY: Table = Table { bindings: Vec::new(), fallback: None };
        REGISTRY.0.get(name).unwrap_or(&EMPTY)
    }

    /// Whether any method of the class with this name is bound.
    pub fn exists_for(name: &str) -> bool {
        let table = Self::for_class(name);
        !table.bindings.is_empty() || table.fallback.is_some()
    }

    pub fn find(&'static self, def: &MethodDef) -> Option<Native> {
        static NOTHING: LazyLock<Function> = LazyLock::new(|| Box::new(|_| Ok(0)));
        let fits = |binding: &&Binding| *binding.name == *def.name && def.descriptor.starts_with(&*binding.descriptor);
        let sets_up_natives = matches!(&*def.name, "registerNatives" | "initIDs");
        let fallback = || if sets_up_natives { Some(&*NOTHING) } else { self.fallback.as_ref() };
        let bound = self.bindings.iter().find(fits).map(|binding| &binding.function);
        bound.or_else(|| fallback().filter(|_| def.flags & flags::NATIVE != 0)).map(Native)
    }

    /// `methods` lists names with spaces between them. A name may be followed by the start of a descriptor, as in
    /// `nextInt(I)`; the first binding that fits a method is used.
    pub fn add<Arguments>(&mut self, methods: &str, closure: impl Implementation<Arguments> + Clone) -> &mut Self {
        for method in methods.split_whitespace() {
            let (name, descriptor) = method.split_at(method.find('(').unwrap_or(method.len()));
            let closure = closure.clone();
            let function = Box::new(move |vm: &mut Vm| closure.call(vm));
            self.bindings.push(Binding { name: name.into(), descriptor: descriptor.into(), function });
        }
        self
    }

    /// These methods do nothing, and return zero, false or null.
    pub fn ignore(&mut self, methods: &str) -> &mut Self {
        self.constant(methods, 0)
    }

    pub fn constant(&mut self, methods: &str, bits: u64) -> &mut Self {
        self.add(methods, move |_: &mut Vm| Ok(bits))
    }

    /// These methods cannot be followed. `what` is a noun phrase for the report.
    pub fn refuse(&mut self, methods: &str, what: &'static str) -> &mut Self {
        self.add(methods, move |_: &mut Vm| Err::<(), _>(Trap::unsupported(what)))
    }

    /// No native method of the class can be followed, unless it is bound otherwise.
    pub fn refuse_natives(&mut self, what: &'static str) {
        self.other_natives(move |_| Err(Trap::unsupported(what)));
    }

    /// The closure stands for each native method of the class that is not bound otherwise.
    pub fn other_natives(&mut self, closure: impl Fn(&mut Vm) -> Result<u64> + Send + Sync + 'static) {
        self.fallback = Some(Box::new(closure));
    }
}
