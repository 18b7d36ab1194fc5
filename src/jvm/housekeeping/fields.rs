//! The instance fields of the library that a snapshot may reset: memos, and counts of modifications.
//!
//! The program cannot read these fields itself, since their modules do not open them to reflection, and none is part
//! of a serialized form.

use super::layouts::has_known_fields;
use crate::jvm::classfile::ClassDef;

/// Fields that remember a value computed from an object's other fields, and are zero until then.
///
/// Each is computed without calling the program. No method tests one of them, makes a call and then relies on the
/// test, so a slice can end anywhere. A memo that is an object is reset only while the program cannot know that
/// object's identity, which `state/memos.rs` decides.
const MEMOS: &[(&str, &[&str])] = &[
    // A function of the characters.
    ("java/lang/String", &["hash", "hashIsZero"]),
    // A copy of the identity hash, which stays in the header.
    ("java/lang/Enum", &["hash"]),
    // Functions of the sign and the magnitude. Some go by another name in JDK 25.
    (
        "java/math/BigInteger",
        &[
            "bitCountPlusOne",
            "bitLengthPlusOne",
            "magBitLengthPlusOne",
            "lowestSetBitPlusTwo",
            "firstNonzeroIntNumPlusTwo",
            "numberOfTrailingZeroIntsPlusTwo",
        ],
    ),
    // Functions of the digits and the scale. A number that is derived from this one copies the precision as a memo.
    ("java/math/BigDecimal", &["precision", "stringCache"]),
    // Functions of the locale's final fields.
    ("java/util/Locale", &["hashCodeValue", "languageTag"]),
    ("sun/util/locale/BaseLocale", &["hash"]),
    // Views that hold nothing but their map. The descending view and the ranges of a `TreeMap` are not among them:
    // they remember their size, and counting it again would call the program's comparator.
    ("java/util/AbstractMap", &["keySet", "values"]),
    ("java/util/EnumMap", &["entrySet"]),
    ("java/util/HashMap", &["entrySet"]),
    ("java/util/IdentityHashMap", &["entrySet"]),
    ("java/util/TreeMap", &["entrySet", "navigableKeySet"]),
    ("java/util/concurrent/ConcurrentHashMap", &["keySet", "values", "entrySet"]),
];

/// Collections whose `modCount` is only ever increased, copied, and compared with a copy for equality. While there is
/// no copy, its value makes no difference.
const COUNTING: &[&str] = &[
    "java/util/AbstractList",
    "java/util/HashMap",
    "java/util/Hashtable",
    "java/util/IdentityHashMap",
    "java/util/PriorityQueue",
    "java/util/TreeMap",
];

/// The entries of a range of a `TreeMap`, which remember their number, and in `sizeModCount` the map's count then.
const SIZED_VIEW: &str = "java/util/TreeMap$NavigableSubMap$EntrySetView";

/// Which collection's count of modifications an object or a frame may have a copy of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CountCopy {
    /// That of the map of a [`SIZED_VIEW`]. It only matters whether the copy is still current.
    OfSize,
    /// That of a collection at most two references away. The farthest is a list from an iterator over its sublist.
    Near,
    /// That of any collection, since the class is not a known one.
    Anywhere,
}

pub fn is_memo(class: &str, field: &str) -> bool {
    MEMOS.iter().any(|(owner, fields)| *owner == class && fields.contains(&field))
}

pub fn counts_modifications(class: &str) -> bool {
    COUNTING.contains(&class)
}

/// What the instances of a library class may copy, besides what its superclass does.
///
/// Only `java.util` and the subclasses of a collection have access to a count, and they must name it to read it.
pub fn count_copy(def: &ClassDef, inherits_count: bool) -> Option<CountCopy> {
    let in_package = def.name.strip_prefix("java/util/").is_some_and(|rest| !rest.contains('/'));
    let declares = |name: &str| def.fields.iter().any(|field| &*field.name == name);
    if !(in_package || inherits_count) || !def.details.mentions(|name| name.ends_with(b"odCount")) {
        None
    } else if !has_known_fields(def) {
        Some(CountCopy::Anywhere)
    } else if &*def.name == SIZED_VIEW {
        Some(CountCopy::OfSize)
    } else {
        // A sublist keeps its copy in the `modCount` that it inherits.
        (declares("expectedModCount") || def.name.ends_with("$SubList")).then_some(CountCopy::Near)
    }
}
