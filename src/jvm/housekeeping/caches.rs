//! The classes of the library whose static fields, and the objects that their initialisers make, fill up by themselves.
//!
//! An entry here claims that a miss computes what a hit would have found, and that no public method changes what is
//! found. It claims nothing about identity: `state/caches.rs` sees to that in each state.

use super::layouts::has_known_statics;
use crate::jvm::classfile::ClassDef;

/// What a write to a shared object means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// The program could tell.
    #[default]
    State,
    /// The library fills it on first use, so a condition may write to it. The program can change it too, or it is not
    /// a known cache, so it tells states apart.
    Registry,
    Cache,
    /// A cache of buffers in thread-local variables, which are overwritten before each use.
    Scratch,
}

/// Prefixes of class names. The first that matches applies.
const PREFIXES: &[(&str, Role)] = &[
    // Descriptors and field layouts by class. A descriptor hands out copies of its arrays.
    ("java/io/ObjectStreamClass", Role::Cache),
    // The table of Unicode names, read from a resource.
    ("java/lang/CharacterName", Role::Cache),
    // The classes of the wrappers that it has made, which nothing computes again.
    ("java/lang/invoke/MethodHandleProxies", Role::Registry),
    // Interned method types, and adapters by type. A call site that can change belongs to whoever made it.
    ("java/lang/invoke/", Role::Cache),
    ("sun/invoke/", Role::Cache),
    // Counters that number proxies, and a flag that is read once from a system property.
    ("java/lang/reflect/", Role::Registry),
    // Tables of powers, whose entries are immutable.
    ("java/math/", Role::Cache),
    // Character sets by name, coder results by length, and coders that are reset before each use. A character set of
    // the program's own is an object of the program, which makes the caches count.
    ("java/nio/charset/", Role::Cache),
    ("sun/nio/cs/", Role::Cache),
    // The JDK's providers, which are loaded on first use. The machine refuses to change one of them, and the overlay
    // of `Security` also keeps the program's changes to their list where they count as state.
    ("java/security/Provider", Role::Cache),
    ("sun/security/jca/", Role::Cache),
    // Messages, in whichever locale was the default when they were first needed.
    ("sun/security/util/ResourcesMgr", Role::Registry),
    // Aliases, and immutable object identifiers and curves, by name.
    ("sun/security/util/", Role::Cache),
    // One position with public setters, which every subclass of a format is handed.
    ("java/text/DontCareFieldPosition", Role::Registry),
    // Break iterators, collators, date symbols and number formats by locale, which are copied for the caller, and tables
    // of Unicode data. Only the library's constants enter the tables of attributes.
    ("java/text/", Role::Cache),
    ("sun/text/", Role::Cache),
    ("jdk/internal/icu/", Role::Cache),
    // Immutable formatters, names, week definitions and offsets, by locale or by value, and a tree of the zones' names
    // that is rebuilt when a zone is added.
    ("java/time/format/", Role::Cache),
    ("java/time/temporal/", Role::Cache),
    ("java/time/ZoneOffset", Role::Cache),
    // Immutable rules by zone. A provider that is registered is an object of the program, which makes the caches count.
    ("java/time/zone/", Role::Cache),
    // Calendar systems by name. Making the Japanese one reads a system property.
    ("sun/util/calendar/CalendarSystem", Role::Registry),
    // The first day of the week by locale, and zones, which are cloned for the caller.
    ("java/util/Calendar", Role::Cache),
    ("sun/util/calendar/", Role::Cache),
    // Immutable currencies by code. The set of all of them depends on the clock, but it hashes them by identity, which
    // makes the caches count.
    ("java/util/Currency", Role::Cache),
    // The symbols of the locale that was last used, which are checked against the locale and never handed out.
    ("java/util/Formatter", Role::Cache),
    // The names of zones that have been asked for. A missing name is derived in place, also from those that have been
    // derived for a parent locale, so on JDK 25 an answer can depend on earlier questions.
    ("sun/util/locale/provider/TimeZoneNameUtility", Role::Registry),
    // Canonical locales, and the JDK's own locale data, of which the public classes hand out copies. The data of a locale
    // also remembers its currency's symbol, which a miss computes again unless two locales override their regions alike.
    ("java/util/Locale$", Role::Cache),
    ("sun/util/cldr/", Role::Cache),
    ("sun/util/locale/", Role::Cache),
    ("sun/util/resources/", Role::Cache),
    // Lists of candidate locales, which are copied for the caller.
    ("java/util/ResourceBundle$", Role::Cache),
    // Loaded bundles. A miss calls the program's `Control`, which can count the calls or answer differently.
    ("java/util/ResourceBundle", Role::Registry),
    // Constant patterns that are compiled on first use.
    ("java/util/Scanner", Role::Cache),
    // The library's accessors to its own packages, which initialisers set.
    ("jdk/internal/access/", Role::Registry),
    // The built-in loaders' packages, locks, proxy classes and service catalogues. Their only public setters are for the
    // status of assertions, and the machine replaces those. It refuses to list a loader's packages. One gap remains:
    // `getDefinedPackage` finds a package of the program only after `Class.getPackage` has made it.
    ("jdk/internal/loader/", Role::Cache),
    // The digits of the floating-point number that was last printed.
    ("jdk/internal/math/", Role::Scratch),
    // Accessors for members, and parsed annotations and signatures, all of which follow from the class file.
    ("java/lang/Class$", Role::Cache),
    ("jdk/internal/reflect/", Role::Cache),
    ("sun/reflect/", Role::Cache),
];

/// The fields of a `java.lang.Class` that remember what its class file says. The public methods copy their arrays.
const MIRROR_CACHES: &[&str] = &[
    "annotationData",
    "annotationType",
    "cachedConstructor",
    "enumConstantDirectory",
    "enumConstants",
    "genericInfo",
    "name",
    "packageName",
    "reflectionData",
];

/// The role of a library class's static fields, and of the objects that its initialiser makes.
pub fn role_of_class(def: &ClassDef) -> Role {
    let role = match &*def.name {
        // Our own modules, whose descriptors are parsed on first use.
        "surely/vm/Modules" => return Role::Cache,
        // Its initialiser fills the caches of locale data.
        "surely/vm/Symbols" => return Role::Cache,
        // Its one variable is the factory of accessors.
        "java/lang/Class" => Role::Cache,
        name => PREFIXES.iter().find(|entry| name.starts_with(entry.0)).map_or(Role::State, |entry| entry.1),
    };
    if role > Role::Registry && !has_known_statics(def) { Role::Registry } else { role }
}

/// The role of one static field of a class with the given role.
pub fn role_of_static(class: Role, field: &str) -> Role {
    // These are computed once from system properties, which the program may change before or afterwards.
    let is_setting = matches!(field, "defaultCharset" | "disableSerialConstructorChecks");
    if is_setting { class.min(Role::Registry) } else { class }
}

/// The role of an object of the base, which the initialiser of a class with the given role made.
pub fn role_of_object(maker: Role, class: &str) -> Role {
    // A counter is no cache, and neither is the default size of a key, which is read once from a system property.
    let is_number =
        matches!(class, "java/util/concurrent/atomic/AtomicInteger" | "java/util/concurrent/atomic/AtomicLong");
    if is_number { maker.min(Role::Registry) } else { maker }
}

/// Whether the library puts cached objects of this class into hash tables by identity. Their hashes are then no sign
/// that the program knows them.
pub fn is_hashed_by_library(class: &str) -> bool {
    matches!(class, "java/io/ObjectStreamClass" | "java/security/Provider$Service")
}

pub fn role_of_mirror_field(field: &str) -> Role {
    match field {
        "classValueMap" | "signers" => Role::State,
        _ if MIRROR_CACHES.contains(&field) => Role::Cache,
        _ => Role::Registry,
    }
}
