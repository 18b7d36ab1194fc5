//! Tells the program's own classes in jars from those of its dependencies, by their packages.
//!
//! A wrong guess only makes a search slower.

use crate::jvm::class::Class;
use crate::jvm::junit::is_framework;
use crate::jvm::vm::Entry;

/// Which classes in jars are the program's own.
#[derive(Clone)]
pub enum Home {
    Nowhere,
    /// Those in this package, and in the packages within it.
    Package(Box<str>),
    Everywhere,
}

impl Home {
    /// The first two names of the package of the main class or of the test, such as `org/example`.
    pub fn around(entry: &Entry) -> Self {
        let test = entry.test.as_ref().map(|test| test.name.split('#').next().unwrap_or_default());
        let class = test.or(entry.classes.last().map(|main| main.name())).unwrap_or_default();
        let package = class.rsplit_once(['.', '/']).map_or("", |(package, _)| package);
        Self::Package(package.split(['.', '/']).take(2).collect::<Vec<_>>().join("/").into())
    }

    /// An array is where its elements are.
    pub(super) fn holds(&self, class: &Class) -> bool {
        match (self, class.component()) {
            (_, Some(component)) => self.holds(component),
            (Self::Nowhere, _) => false,
            (Self::Package(_), _) if is_framework(class.name()) => false,
            (Self::Package(home), _) => {
                class.package().strip_prefix(&**home).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
            }
            (Self::Everywhere, _) => true,
        }
    }
}
