//! On whose behalf a method reads and writes. Only the program's own accesses can race.
//!
//! The JDK's thread-safe classes race on purpose, in ways that their callers cannot tell. Its other classes leave
//! synchronisation to the caller, so their accesses count as the caller's.

use crate::jvm::class::Class;
use crate::jvm::junit::is_framework;
use crate::jvm::vm::Vm;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    /// The program's classes, and those of its libraries.
    Program,
    /// A class of the JDK that is not thread-safe, such as a collection.
    Collection,
    /// A class that only passes calls on, and whose own data never changes.
    Conduit,
    /// The concurrent library.
    Concurrent,
    /// The rest of the JDK, the test framework and the machine's own code.
    Library,
}

/// Prefixes of the names of library classes. The first that matches applies.
const PREFIXES: &[(&str, Code)] = &[
    ("java/util/concurrent/", Code::Concurrent),
    ("java/util/function/", Code::Conduit),
    ("java/util/stream/", Code::Conduit),
    ("java/util/regex/Matcher", Code::Collection),
    // These are immutable or lock for themselves, and fill fields on first use.
    ("java/util/Currency", Code::Library),
    ("java/util/HexFormat", Code::Library),
    ("java/util/Locale", Code::Library),
    ("java/util/Properties", Code::Library),
    ("java/util/PropertyResourceBundle", Code::Library),
    ("java/util/ListResourceBundle", Code::Library),
    ("java/util/Random", Code::Library),
    ("java/util/ResourceBundle", Code::Library),
    ("java/util/SimpleTimeZone", Code::Library),
    ("java/util/SplittableRandom", Code::Library),
    ("java/util/TimeZone", Code::Library),
    ("java/util/Timer", Code::Concurrent),
    ("java/util/TaskQueue", Code::Concurrent),
    ("java/util/ImmutableCollections", Code::Conduit),
    ("java/text/", Code::Collection),
    ("java/lang/AbstractStringBuilder", Code::Collection),
    ("java/lang/StringBu", Code::Collection),
    ("java/lang/String", Code::Conduit),
    ("java/lang/Iterable", Code::Conduit),
    ("java/lang/Object", Code::Conduit),
    ("java/lang/System", Code::Conduit),
    ("java/lang/reflect/", Code::Conduit),
    ("java/io/StringWriter", Code::Collection),
    ("java/io/ByteArray", Code::Collection),
    ("java/nio/Buffer", Code::Collection),
    ("java/nio/Heap", Code::Collection),
    ("java/nio/ByteBuffer", Code::Collection),
    ("java/nio/CharBuffer", Code::Collection),
    ("jdk/internal/misc/Unsafe", Code::Conduit),
    ("jdk/internal/reflect/", Code::Conduit),
    ("jdk/internal/util/ArraysSupport", Code::Collection),
    ("sun/misc/Unsafe", Code::Conduit),
    ("surely/vm/Console", Code::Conduit),
    ("surely/vm/Elements", Code::Collection),
    ("surely/vm/Handle", Code::Conduit),
    ("surely/vm/Members", Code::Conduit),
    ("surely/vm/Returns", Code::Conduit),
    ("surely/vm/Variable", Code::Conduit),
];

impl Code {
    pub fn of(class: &Class) -> Self {
        let name = class.name();
        if name.contains('.') && !class.is_user() {
            // A generated class, such as that of a lambda, works for whichever class it was generated for.
            return match name.split('/').next() {
                Some("java" | "jdk" | "sun" | "surely") => Self::Conduit,
                _ => Self::Program,
            };
        } else if class.is_user() {
            return if is_framework(name) { Self::Library } else { Self::Program };
        }
        match PREFIXES.iter().find(|entry| name.starts_with(entry.0)) {
            Some(entry) => entry.1,
            None if class.package() == "java/util" => Self::Collection,
            None => Self::Library,
        }
    }
}

impl Vm {
    /// Whose access the running operation is. It is never a collection's or a conduit's.
    pub(super) fn accessor(&mut self) -> Code {
        let mut frames = self.thread.stack.frames().iter().rev();
        let Some(top) = frames.next().map(|frame| frame.method) else { return Code::Library };
        match self.places.code(top.class) {
            // A native, such as `arraycopy`, works on what it is handed.
            Code::Conduit if !top.is_built_in() => return Code::Library,
            Code::Collection | Code::Conduit => {}
            code => return code,
        }
        let mut callers = frames.map(|frame| (frame.method.class, self.places.code(frame.method.class))).peekable();
        // A string's characters are copied or not, depending on what is memoised or deferred.
        if top.is_built_in() && callers.peek().is_some_and(|it| it.1 == Code::Conduit && it.0.package() == "java/lang")
        {
            return Code::Library;
        }
        callers.map(|it| it.1).find(|code| !matches!(code, Code::Collection | Code::Conduit)).unwrap_or(Code::Library)
    }
}
