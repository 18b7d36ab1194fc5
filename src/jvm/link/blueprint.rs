//! Says how to make a class that is not on the class path, so that every machine can make the same one.
//!
//! A blueprint holds all that decides a class's layout, supertypes and code. Its hash is the class's key, so two
//! definitions of one name are one class only if they agree in all of that. Making a class changes no state: which
//! names mean it is recorded in each state, by [`namespaces`](super::namespaces).

use std::cell::OnceCell;
use std::sync::Arc;

use super::loader::{Classes, LoadError, Supertypes, array_class};
use crate::jvm::class::{Class, ClassId, Key, Shape};
use crate::jvm::classfile::{self, Name};
use crate::jvm::classpath::Origin;
use crate::jvm::generate::{Recipe, proxy};
use crate::jvm::heap::Heap;

/// A class loader, numbered in the order in which the state's loaders have defined their first class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LoaderId(pub u32);

impl LoaderId {
    /// The loader of the class path. The JDK's classes count as its own, since it delegates to their loaders first.
    pub const APPLICATION: Self = Self(0);
}

/// Where the class's code comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The contents are a class file.
    ClassFile,
    /// The contents are a class file, and no name leads to the class. The host is that of its nest, if it has joined one.
    HiddenClassFile,
    /// The contents are the name of a [`Recipe`], for a lambda or another dynamic site of the host.
    Recipe,
    Proxy,
    /// The host is the component type.
    Array,
}

const SOURCES: [Source; 5] = [Source::ClassFile, Source::HiddenClassFile, Source::Recipe, Source::Proxy, Source::Array];

pub struct Blueprint<'a> {
    pub source: Source,
    pub loader: LoaderId,
    /// Tells apart the hidden classes of one loader.
    pub serial: u32,
    pub host: Option<&'static Class>,
    /// The superclass, then the interfaces.
    pub supertypes: Vec<&'static Class>,
    pub contents: &'a [u8],
}

/// What a class keeps of its blueprint.
pub struct Definition {
    pub source: Source,
    pub loader: LoaderId,
    pub serial: u32,
    pub host: Option<&'static Class>,
    /// The whole blueprint, for the journal.
    pub encoded: Arc<[u8]>,
    /// Pairs of names of which the class's code uses the first as the second.
    pub(super) assignments: OnceCell<Vec<[Name; 2]>>,
}

impl Definition {
    pub fn is_class_file(&self) -> bool {
        matches!(self.source, Source::ClassFile | Source::HiddenClassFile)
    }
}

impl Blueprint<'_> {
    /// Five numbers, then the key and the name of the host and of each supertype, then the contents.
    fn encode(&self) -> Vec<u8> {
        let (hosts, supertypes) = (self.host.is_some().into(), self.supertypes.len() as u32);
        let head = [self.source as u32, self.loader.0, self.serial, hosts, supertypes];
        let mut bytes: Vec<u8> = head.into_iter().flat_map(u32::to_le_bytes).collect();
        for class in self.host.iter().chain(&self.supertypes) {
            let [low, high] = class.key.to_words();
            bytes.extend([low, high, class.name().len() as u32].into_iter().flat_map(u32::to_le_bytes));
            bytes.extend(class.name().as_bytes());
        }
        bytes.extend(self.contents);
        bytes
    }
}

fn take_words<const COUNT: usize>(bytes: &mut &[u8]) -> Option<[u32; COUNT]> {
    let words = bytes.split_off(..4 * COUNT)?.as_chunks().0;
    Some(std::array::from_fn(|index| u32::from_le_bytes(words[index])))
}

impl Classes {
    /// The class of this blueprint, which is made unless the machine has it.
    pub(in crate::jvm) fn build(&mut self, plan: &Blueprint, heap: &mut Heap) -> Result<&'static Class, LoadError> {
        let encoded = plan.encode();
        let key = Key::of(&encoded);
        if let Some(&class) = self.defined.get(&key) {
            return Ok(class);
        }
        let unusable = || LoadError::Unsupported("a malformed class that is defined at run time".into());
        let (&parent, interfaces) = plan.supertypes.split_first().ok_or_else(unusable)?;
        let (def, origin, shape) = match (plan.source, plan.host) {
            (Source::ClassFile | Source::HiddenClassFile, _) => {
                (classfile::parse(plan.contents).map_err(|_| unusable())?, Origin::User, Shape::Instance)
            }
            (Source::Recipe, Some(host)) => {
                let name = str::from_utf8(plan.contents).map_err(|_| unusable())?;
                (Recipe::parse(name).ok_or_else(unusable)?.define(name, host)?, Origin::Jdk, Shape::Instance)
            }
            (Source::Proxy, _) => {
                let def = proxy::define(&proxy::name_for(interfaces), self.with_id(ClassId::OBJECT), interfaces);
                (def.ok_or_else(unusable)?, Origin::Jdk, Shape::Instance)
            }
            (Source::Array, Some(component)) => {
                let (def, shape) = array_class(component)?;
                (def, Origin::Jdk, shape)
            }
            (Source::Recipe | Source::Array, None) => return Err(unusable()),
        };
        self.defined_bytes += footprint(encoded.len(), self.all().len());
        let Blueprint { source, loader, serial, host, .. } = *plan;
        let definition =
            Definition { source, loader, serial, host, encoded: encoded.into(), assignments: OnceCell::new() };
        let supertypes = Supertypes { parent: Some(parent), interfaces: interfaces.to_vec() };
        let class = self.create(def, (origin, None), shape, supertypes, Some((key, definition)), heap)?;
        self.defined.insert(key, class);
        Ok(class)
    }

    /// Makes the class of a blueprint from the journal, in which the classes that it refers to come earlier.
    pub(in crate::jvm) fn rebuild(&mut self, mut encoded: &[u8], heap: &mut Heap) -> Option<&'static Class> {
        let [source, loader, serial, hosts, supertypes] = take_words(&mut encoded)?;
        let mut next_class = || {
            let [low, high, length] = take_words(&mut encoded)?;
            let (key, name) = (Key::from_words([low, high]), encoded.split_off(..length as usize)?);
            let defined = self.defined.get(&key).copied();
            defined.or_else(|| self.load(str::from_utf8(name).ok()?, heap).ok().filter(|class| class.key == key))
        };
        let host = if hosts == 0 { None } else { Some(next_class()?) };
        let supertypes = (0..supertypes).map(|_| next_class()).collect::<Option<_>>()?;
        let (source, loader) = (*SOURCES.get(source as usize)?, LoaderId(loader));
        self.build(&Blueprint { source, loader, serial, host, supertypes, contents: encoded }, heap).ok()
    }

    /// The array class of a component type that has a blueprint.
    pub(super) fn build_array(
        &mut self,
        component: &'static Class,
        heap: &mut Heap,
    ) -> Result<&'static Class, LoadError> {
        // Every array class has the same supertypes.
        let model = self.load("[B", heap)?;
        let supertypes = model.parent.iter().chain(&model.interfaces).copied().collect();
        let (loader, host) = (component.loader(), Some(component));
        self.build(&Blueprint { source: Source::Array, loader, serial: 0, host, supertypes, contents: &[] }, heap)
    }
}

/// About how much memory a class takes for good: its blueprint, its parsed and lowered forms, and one bit for each
/// earlier class.
fn footprint(blueprint_bytes: usize, earlier_classes: usize) -> u64 {
    (1024 + 8 * blueprint_bytes + earlier_classes / 8) as u64
}
