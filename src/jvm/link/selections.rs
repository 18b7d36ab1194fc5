//! Remembers which method a class selects for a virtual call, for the sites that see more than one class.
//!
//! A selection depends only on the class and the resolved method, so it holds in every state.

use rustc_hash::FxHashMap;

use crate::jvm::class::{ClassId, Method};

const RECENT: usize = 1 << 11;

/// A receiver's class and the address of a resolved method.
type Selector = (ClassId, usize);

pub struct Selections {
    recent: Box<[Option<(Selector, &'static Method)>; RECENT]>,
    all: FxHashMap<Selector, &'static Method>,
}

impl Default for Selections {
    fn default() -> Self {
        Self { recent: Box::new([None; RECENT]), all: FxHashMap::default() }
    }
}

impl Selections {
    #[inline]
    pub fn get(&mut self, class: ClassId, resolved: &Method) -> Option<&'static Method> {
        let selector = (class, std::ptr::from_ref(resolved).addr());
        let line = &mut self.recent[(selector.1 / size_of::<Method>() + 31 * class.0 as usize) % RECENT];
        if line.is_none_or(|(known, _)| known != selector) {
            std::hint::cold_path();
            *line = Some((selector, *self.all.get(&selector)?));
        }
        line.map(|(_, target)| target)
    }

    pub fn insert(&mut self, class: ClassId, resolved: &Method, target: &'static Method) {
        self.all.insert((class, std::ptr::from_ref(resolved).addr()), target);
    }
}
