//! Tells whether a class of the JDK in use is laid out like the one that a housekeeping entry was checked against.
//!
//! A field that JDK 17 and 25 both lack may be a further copy of a count, or state among caches, so its class gets no
//! entry. `scripts/jdk_layouts.py` writes the list of known fields: a line for each class, ascending by name.

use std::sync::LazyLock;

use crate::jvm::classfile::{ClassDef, FieldDef, flags};

/// Each class with its fields, which spaces separate.
static KNOWN: LazyLock<Vec<(&str, &str)>> = LazyLock::new(|| {
    include_str!("layouts.txt").lines().map(|line| line.split_once(' ').unwrap_or((line, ""))).collect()
});

fn known_fields(def: &ClassDef) -> Option<&'static str> {
    KNOWN.binary_search_by_key(&&*def.name, |entry| entry.0).ok().map(|index| KNOWN[index].1)
}

/// Overlays add private synthetic fields, which are ours. So is the compiler's `$VALUES`, which never changes.
fn is_known(field: &FieldDef, known: &str) -> bool {
    const ADDED: u16 = flags::PRIVATE | flags::SYNTHETIC;
    field.flags & ADDED == ADDED || known.split(' ').any(|name| name == &*field.name)
}

/// Whether the class is listed, with each of its instance fields.
pub fn has_known_fields(def: &ClassDef) -> bool {
    let mut fields = def.fields.iter().filter(|field| field.flags & flags::STATIC == 0);
    known_fields(def).is_some_and(|known| fields.all(|field| is_known(field, known)))
}

/// Whether each static field of the class is listed, or is a constant: a final number, string or instance of the class.
pub fn has_known_statics(def: &ClassDef) -> bool {
    let is_constant = |field: &FieldDef| {
        let class = field.descriptor.strip_prefix('L').and_then(|rest| rest.strip_suffix(';'));
        field.flags & flags::FINAL != 0
            && (field.descriptor.len() == 1 || class.is_some_and(|it| it == "java/lang/String" || it == &*def.name))
    };
    let known = known_fields(def).unwrap_or_default();
    let mut statics = def.fields.iter().filter(|field| field.flags & flags::STATIC != 0);
    statics.all(|field| is_constant(field) || is_known(field, known))
}

#[cfg(test)]
mod tests {
    use super::super::{CountCopy, Role, count_copy, role_of_class};
    use super::*;
    use crate::jvm::classpath::{ClassPath, Jdk};

    /// A class of the JDK in use, and the same class with a further `int` field.
    fn with_and_without_a_new_field(name: &str, flags: u16) -> [ClassDef; 2] {
        let path = ClassPath::new(Jdk::locate(None).unwrap(), &[]).unwrap();
        let def = path.define(name).unwrap().unwrap().def;
        let mut patched = def.clone();
        patched.fields.push(FieldDef { name: "stamp".into(), descriptor: "I".into(), flags, ..FieldDef::default() });
        [patched, def]
    }

    #[test]
    fn the_list_is_ascending() {
        assert!(KNOWN.is_sorted_by(|first, second| first.0 < second.0));
    }

    #[test]
    fn an_iterator_with_an_unknown_field_keeps_every_count() {
        let copies = with_and_without_a_new_field("java/util/ArrayList$Itr", 0).map(|def| count_copy(&def, false));
        assert_eq!(copies, [Some(CountCopy::Anywhere), Some(CountCopy::Near)]);
    }

    #[test]
    fn caches_beside_an_unknown_static_field_tell_states_apart() {
        let roles = with_and_without_a_new_field("java/util/Scanner", flags::STATIC).map(|def| role_of_class(&def));
        assert_eq!(roles, [Role::Registry, Role::Cache]);
    }
}
