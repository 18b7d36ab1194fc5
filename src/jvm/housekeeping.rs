//! Says which of the library's data only saves work, and so does not tell two states apart.
//!
//! Whatever is not listed here counts as program state. Leaving something out costs states, and never soundness.

/// Fields that remember a value computed from an object's other fields, and are zero until then.
const MEMOS: &[(&str, &[&str])] = &[
    ("java/lang/String", &["hash", "hashIsZero"]),
    ("java/lang/Enum", &["hash"]),
    ("java/lang/StringBuffer", &["toStringCache"]),
    (
        "java/math/BigInteger",
        &[
            "bitCountPlusOne",
            "bitLengthPlusOne",
            "lowestSetBitPlusTwo",
            "firstNonzeroIntNumPlusTwo",
            "numberOfTrailingZeroIntsPlusTwo",
        ],
    ),
    ("java/math/BigDecimal", &["precision", "stringCache"]),
    ("java/util/AbstractMap", &["keySet", "values"]),
    ("java/util/EnumMap", &["entrySet"]),
    ("java/util/HashMap", &["entrySet"]),
    ("java/util/IdentityHashMap", &["entrySet"]),
    ("java/util/Locale", &["hashCodeValue", "languageTag"]),
    ("java/util/TreeMap", &["entrySet", "navigableKeySet", "descendingMap"]),
    ("java/util/concurrent/ConcurrentHashMap", &["keySet", "values", "entrySet"]),
    ("sun/util/locale/BaseLocale", &["hash"]),
];

/// Collections whose `modCount` is only ever compared with a copy in an iterator, a view or a local.
const COUNTING: &[&str] = &[
    "java/util/AbstractList",
    "java/util/HashMap",
    "java/util/Hashtable",
    "java/util/IdentityHashMap",
    "java/util/PriorityQueue",
    "java/util/TreeMap",
];

/// Prefixes of the classes whose statics, and whatever their initialisers make, are caches and scratch space.
const CACHES: &[&str] = &[
    "java/io/ObjectStreamClass",
    "java/lang/Character",
    "java/lang/Class$",
    "java/lang/StringCoding",
    "java/lang/invoke/",
    "java/lang/ref/",
    "java/lang/reflect/",
    "java/math/",
    "java/nio/charset/",
    "java/security/Provider",
    "java/text/",
    "java/time/format/",
    "java/time/temporal/",
    "java/time/ZoneOffset",
    "java/time/zone/",
    "java/util/Calendar",
    "java/util/Currency",
    "java/util/Formatter",
    "java/util/Locale$",
    "java/util/ResourceBundle",
    "java/util/Scanner",
    "java/util/regex/",
    "jdk/internal/access/",
    "jdk/internal/icu/",
    "jdk/internal/loader/",
    "jdk/internal/math/",
    "jdk/internal/reflect/",
    "sun/invoke/",
    "sun/nio/cs/",
    "sun/reflect/",
    "sun/security/jca/",
    "sun/security/util/",
    "sun/text/",
    "sun/util/calendar/",
    "sun/util/cldr/",
    "sun/util/locale/",
    "sun/util/resources/",
    "surely/vm/Modules",
];

pub fn is_memo(class: &str, field: &str) -> bool {
    MEMOS.iter().any(|(owner, fields)| *owner == class && fields.contains(&field))
}

pub fn counts_modifications(class: &str) -> bool {
    COUNTING.contains(&class)
}

pub fn holds_caches(class: &str) -> bool {
    class == "java/lang/Class" || CACHES.iter().any(|prefix| class.starts_with(prefix))
}

/// Whether a field of `java.lang.Class` is a cache of what the class file says.
pub fn is_mirror_cache(field: &str) -> bool {
    field != "classValueMap"
}
