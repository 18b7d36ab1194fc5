//! The program's reach into the host. It may read the JDK's own files, such as the time zones; the rest is unsupported.

use std::path::{Component, Path};

use super::Registry;
use crate::jvm::class::Class;
use crate::jvm::heap::Ref;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

const HOST: &str = "surely/vm/Host";
const FILES: &str = "using the file system";
const NETWORK: &str = "using the network";
const PROCESSES: &str = "using other processes";
const NATIVE_CODE: &str = "loading native code";
const ENVIRONMENT: &str = "The program has no environment variables.";

/// `java.io.FileSystem`'s attributes.
const EXISTS: i32 = 1;
const REGULAR: i32 = 2;
const DIRECTORY: i32 = 4;

pub fn register(registry: &mut Registry) {
    registry.class(HOST).add("read", |vm: &mut Vm, path: String| {
        let contents = std::fs::read(within_jdk(vm, &path, "reading a file")?).ok();
        contents.map(|bytes| vm.new_bytes(&bytes)).transpose()
    });
    registry.class(HOST).add("exists", |vm: &mut Vm, path: String| Ok(within_jdk(vm, &path, FILES)?.exists()));
    registry.class("java/io/FileInputStream").ignore("length0 position0 isRegularFile0");
    registry
        .class("java/io/FileOutputStream")
        .add("write(IZ)", |vm: &mut Vm, this: Ref, byte: i32| write(vm, this, &[byte as u8]))
        .add("writeBytes", |vm: &mut Vm, this: Ref, array: Ref, start: i32, count: i32| {
            let bytes = vm.byte_range(array, start, count)?;
            write(vm, this, &bytes)
        })
        .refuse("open0", "writing a file");
    registry.class("java/io/FileDescriptor").add("close0", |vm: &mut Vm, this: Ref| vm.set_field(this, "fd", u64::MAX));
    registry
        .class("java/io/UnixFileSystem")
        .add("getBooleanAttributes0", |vm: &mut Vm, _: Ref, file: Ref| {
            let path = vm.string_text(vm.reference_field(file, "path")?);
            let metadata = within_jdk(vm, &path, FILES)?.metadata();
            Ok(metadata.map_or(0, |metadata| EXISTS | if metadata.is_dir() { DIRECTORY } else { REGULAR }))
        })
        .refuse_natives(FILES);
    // Points, rectangles and colours need no more of the toolkit than this.
    registry
        .class("java/awt/Toolkit")
        .ignore("<clinit> loadLibraries")
        .refuse("getDefaultToolkit", "a graphical user interface");
    registry.class("java/io/RandomAccessFile").refuse_natives(FILES);
    registry.class("java/io/File").refuse("createTempFile", "writing a file");
    registry
        .class("java/nio/file/Files")
        .forward("newInputStream isRegularFile", HOST)
        .refuse("newOutputStream createFile createTempFile createTempDirectory", "writing a file");
    registry.class("sun/nio/fs/UnixPath").forward("toRealPath", HOST);
    registry.class("sun/nio/fs/NativeBuffers").refuse("<clinit>", FILES);
    registry
        .class("sun/nio/fs/UnixNativeDispatcher")
        .ignore("init")
        .add("getcwd", |vm: &mut Vm| vm.new_bytes(b"/"))
        .refuse_natives(FILES);

    for class in ["java/net/InetAddress", "java/net/NetworkInterface", "sun/nio/ch/Net"] {
        registry.class(class).refuse("<clinit>", NETWORK);
    }
    for class in ["java/net/Socket", "java/net/ServerSocket", "java/net/DatagramSocket"] {
        registry.class(class).refuse("<init>", NETWORK);
    }
    registry.class("sun/net/www/protocol/http/HttpURLConnection").refuse("<clinit>", NETWORK);
    registry.class("java/nio/channels/spi/SelectorProvider").refuse("provider", NETWORK);
    registry.class("java/lang/ProcessBuilder").refuse("start startPipeline", PROCESSES);
    registry.class("java/lang/ProcessHandleImpl").refuse("<clinit>", PROCESSES);
    registry.class("java/lang/Runtime").refuse("load0", NATIVE_CODE).add(
        "loadLibrary0",
        |_: &mut Vm, _: Ref, caller: &'static Class| {
            if caller.is_user() { Err(Trap::unsupported(NATIVE_CODE)) } else { Ok(()) }
        },
    );
    registry
        .class("java/lang/System")
        .add("getenv(Ljava/lang/String;)", |vm: &mut Vm, _: String| {
            vm.assume(ENVIRONMENT);
            Ok(Ref::NULL)
        })
        .add("getenv", |vm: &mut Vm| {
            vm.assume(ENVIRONMENT);
            vm.call_named(HOST, "getenv", "()Ljava/util/Map;", &[])
        })
        .ignore("console")
        .refuse("setSecurityManager", "a security manager");
    // The library's own hook only closes the handlers of its loggers.
    registry.class("java/lang/Runtime").add("addShutdownHook", |vm: &mut Vm, _: Ref, hook: Ref| {
        match vm.class_of(hook).name() {
            "java/util/logging/LogManager$Cleaner" => Ok(()),
            _ => Err(Trap::unsupported("a shutdown hook")),
        }
    });
}

fn within_jdk<'a>(vm: &Vm, path: &'a str, otherwise: &str) -> Result<&'a Path> {
    let path = Path::new(path);
    let is_inside =
        path.starts_with(&vm.classes.path.jdk.home) && path.components().all(|part| part != Component::ParentDir);
    if is_inside { Ok(path) } else { Err(Trap::unsupported(otherwise)) }
}

fn write(vm: &mut Vm, stream: Ref, bytes: &[u8]) -> Result<()> {
    match vm.field(vm.reference_field(stream, "fd")?, "fd")? as i32 {
        descriptor @ (1 | 2) => vm.emit(descriptor, bytes),
        _ => return Err(vm.exception("java/io/IOException", "Stream Closed")),
    }
    Ok(())
}
