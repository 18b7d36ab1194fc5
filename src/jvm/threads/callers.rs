//! On whose behalf a method reads and writes. Only the program's own accesses can race.
//!
//! The JDK's thread-safe classes race on purpose, in ways that their callers cannot tell. Its other classes leave
//! synchronisation to the caller, so their accesses count as the caller's.

use crate::jvm::class::{Class, Method};
use crate::jvm::classfile::Storage;
use crate::jvm::heap::Ref;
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
    ("java/util/concurrent/ThreadLocalRandom", Code::Library),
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
    ("java/io/Buffered", Code::Collection),
    ("java/io/CharArray", Code::Collection),
    ("java/io/Data", Code::Collection),
    ("java/io/Filter", Code::Collection),
    ("java/io/InputStream", Code::Collection),
    ("java/io/OutputStream", Code::Collection),
    ("java/io/Reader", Code::Collection),
    ("java/io/String", Code::Collection),
    ("java/io/Writer", Code::Collection),
    ("java/security/MessageDigest", Code::Collection),
    ("java/security/Signature", Code::Collection),
    ("javax/crypto/Cipher", Code::Collection),
    ("javax/crypto/Mac", Code::Collection),
    ("com/sun/crypto/provider/", Code::Collection),
    ("sun/security/provider/", Code::Collection),
    ("java/util/zip/Adler32", Code::Collection),
    ("java/util/zip/CRC32", Code::Collection),
    ("java/util/zip/Checksum", Code::Collection),
    ("java/nio/Direct", Code::Collection),
    ("java/io/ByteArray", Code::Collection),
    ("java/nio/Buffer", Code::Collection),
    ("java/nio/Heap", Code::Collection),
    ("java/nio/ByteBuffer", Code::Collection),
    ("java/nio/CharBuffer", Code::Collection),
    ("jdk/internal/misc/ScopedMemoryAccess", Code::Conduit),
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

/// Methods of the concurrent library that read or fill a collection which their caller hands them.
const BULK: [&str; 9] =
    ["<init>", "addAll", "containsAll", "drainTo", "invokeAll", "invokeAny", "putAll", "removeAll", "retainAll"];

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
    /// Whose access the running operation is. It is never a collection's or a conduit's. `object` is what it accesses.
    pub(super) fn accessor(&mut self, object: Ref) -> Code {
        // A string keeps its own characters in bytes.
        let is_handed_in =
            matches!(self.owner(object), (class, false) if class.element_storage() == Some(Storage::Char));
        let mut frames = self.thread.stack.frames().iter().rev();
        let Some(top) = frames.next().map(|frame| frame.method) else { return Code::Library };
        match self.places.code(top.class) {
            // A native, such as `arraycopy`, works on what it is handed.
            Code::Conduit if !top.is_built_in() && !is_handed_in => return Code::Library,
            Code::Collection | Code::Conduit => {}
            code => return code,
        }
        let mut callers = frames.map(|frame| (frame.method, self.places.code(frame.method.class))).peekable();
        // A string's characters are copied or not, depending on what is memoised or deferred.
        if top.is_built_in()
            && callers.peek().is_some_and(|it| it.1 == Code::Conduit && it.0.class.package() == "java/lang")
        {
            return Code::Library;
        }
        let passes_on = |&(method, code): &(&Method, Code)| {
            matches!(code, Code::Collection | Code::Conduit)
                || code == Code::Concurrent && BULK.contains(&method.name())
        };
        callers.find(|caller| !passes_on(caller)).map_or(Code::Library, |caller| caller.1)
    }
}
