//! Files. The JDK's natives become Java code of ours, in `overlay/surely/vm/files`, which plays the kernel's part and
//! keeps what the program writes in the heap. The natives of that code read the host.

use xxhash_rust::xxh3::xxh3_64;

use super::Registry;
use crate::jvm::files::{Access, Entry, Kind, Refusal};
use crate::jvm::heap::{FIRST_ELEMENT, Ref};
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

const STREAMS: &str = "surely/vm/files/Streams";
const SYSTEM_CALLS: &str = "surely/vm/files/SystemCalls";
const CHANNELS: &str = "surely/vm/files/Channels";
const TEMPORARY_NAMES: &str = "surely/vm/files/TemporaryNames";
const DISKS: &str = "asking about the host's disks";

/// The flags of `HostFiles.mode`.
const GRANTED_SHIFT: u32 = 16;
const FOREIGN: u32 = 1 << 19;
const ANCESTOR: u32 = 1 << 20;
/// `IOStatus.UNSUPPORTED`, after which a channel transfers its bytes through a buffer.
const NO_DIRECT_TRANSFER: u64 = -4_i64 as u64;
const PAGE_BYTES: u64 = 4096;

pub fn register(registry: &mut Registry) {
    register_host(registry);
    register_streams(registry);
    register_paths(registry);
    register_channels(registry);
}

impl From<Refusal> for Trap {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Unusable(message) => Self::invalid(message),
            refusal => Self::unsupported(refusal.to_string()),
        }
    }
}

impl Vm {
    pub(super) fn host_files(&self) -> Access<'_> {
        self.settings.files.open(&self.classes.path)
    }
}

fn register_host(registry: &mut Registry) {
    registry
        .class("surely/vm/files/HostFiles")
        .add("mode", |vm: &mut Vm, path: String| Ok(vm.host_files().entry(&path)?.map_or(0, |entry| mode(&entry))))
        .add("size", |vm: &mut Vm, path: String| Ok(vm.host_files().entry(&path)?.map_or(0, |entry| entry.size)))
        .add("modified", |vm: &mut Vm, path: String| Ok(vm.host_files().modified(&path)?))
        .add("target", |vm: &mut Vm, path: String| {
            let kind = vm.host_files().entry(&path)?.map(|entry| entry.kind);
            if let Some(Kind::Link(target)) = kind { vm.new_string(&target) } else { Ok(Ref::NULL) }
        })
        .add("list", |vm: &mut Vm, path: String| {
            let names = vm.host_files().list(&path)?;
            vm.new_object_array("[Ljava/lang/String;", names.iter(), |vm, name| vm.new_string(name))
        })
        .add("read", |vm: &mut Vm, path: String, position: i64, array: Ref, start: i32, count: i32| {
            let bytes = vm.host_files().read(&path, position as u64, count as usize)?;
            vm.store_bytes(array, start, &bytes)
        })
        .add("workingFolder", |vm: &mut Vm| vm.new_string(&vm.settings.files.working_folder.display().to_string()))
        .add("isSuperuser", |vm: &mut Vm| Ok(vm.host_files().is_superuser()))
        .add("outside", |_: &mut Vm, path: String| Err::<(), _>(Refusal::Outside(path).into()))
        .add("hash", |_: &mut Vm, text: String| Ok(xxh3_64(text.as_bytes())));
    registry.class("surely/vm/files/OpenFile").add(
        "emit",
        |vm: &mut Vm, descriptor: i32, array: Ref, start: i32, count: i32| {
            let bytes = vm.byte_range(array, start, count)?;
            vm.emit(descriptor, &bytes);
            Ok(())
        },
    );
}

fn mode(entry: &Entry) -> u64 {
    let flags = if entry.is_foreign { FOREIGN } else { 0 } | if entry.is_ancestor { ANCESTOR } else { 0 };
    (entry.mode & 0xffff | entry.granted << GRANTED_SHIFT | flags).into()
}

impl Vm {
    /// Overwrites part of a byte array.
    pub(super) fn store_bytes(&mut self, array: Ref, start: i32, bytes: &[u8]) -> Result<()> {
        if start < 0 || start as usize + bytes.len() > self.heap.length(array) as usize {
            return Err(self.exception_without_message("java/lang/IndexOutOfBoundsException"));
        }
        let first = 4 * FIRST_ELEMENT as usize + start as usize;
        self.heap.bytes_mut(array, first..first + bytes.len()).copy_from_slice(bytes);
        Ok(())
    }
}

/// `java.io`.
fn register_streams(registry: &mut Registry) {
    for class in ["java/io/FileInputStream", "java/io/FileOutputStream", "java/io/RandomAccessFile"] {
        registry.class(class).emulate_natives(STREAMS);
    }
    registry.class("java/io/UnixFileSystem").refuse("getSpace", DISKS).emulate_natives("surely/vm/files/FileCalls");
    registry.class("java/io/File$TempDirectory").forward("generateFile", TEMPORARY_NAMES);
    // An open file holds nothing of the host's, and what the program has written ends with it.
    registry.class("java/io/FileCleanable").ignore("register");
    registry.class("java/io/DeleteOnExitHook").ignore("<clinit> add");
}

/// `java.nio.file`.
fn register_paths(registry: &mut Registry) {
    registry
        .class("sun/nio/fs/UnixNativeDispatcher")
        .ignore("init")
        .constant("openatSupported futimesSupported futimensSupported lutimesSupported", 1)
        .refuse("statvfs0", DISKS)
        .refuse("fsetxattr0 fremovexattr0", "changing a file's extended attributes")
        .emulate_natives(SYSTEM_CALLS);
    registry.class("sun/nio/fs/LinuxNativeDispatcher").ignore("init posix_fadvise").emulate_natives(SYSTEM_CALLS);
    for class in ["sun/nio/fs/UnixCopyFile", "sun/nio/fs/UnixFileSystem"] {
        registry.class(class).emulate_natives(SYSTEM_CALLS);
    }
    // A copy is made in one step, whatever the size of the disk's blocks.
    registry.class("sun/nio/fs/UnixFileSystem").constant("temporaryBufferSize", 1);
    registry.class("sun/nio/fs/LinuxFileSystem").refuse("getMountEntries", DISKS);
    registry.class("sun/nio/fs/LinuxWatchService").refuse("<clinit>", "watching a folder");
    registry.class("sun/nio/fs/MimeTypesFileTypeDetector").add("implProbeContentType", |vm: &mut Vm| {
        vm.assume("The host has no mime.types file, so the JDK's own table gives the type of a file's content.");
        Ok(Ref::NULL)
    });
    registry.class("java/nio/file/Files").add("newInputStream", open_settings);
    registry.class("java/nio/file/TempFileHelper").forward("generatePath", TEMPORARY_NAMES);
}

/// Newer JDKs read their settings for security through a channel. A plain stream gives the same bytes, and spares a
/// program that only wants a digest the loading of the channels' classes.
fn open_settings(vm: &mut Vm, path: Ref) -> Result<()> {
    let caller = vm.thread.stack.frames().iter().rev().nth(1).map(|frame| frame.method.class.name());
    if !caller.is_some_and(|class| class.starts_with("java/security/Security$")) {
        return Err(vm.run_original());
    }
    let open = vm.method(STREAMS, "openPath", "(Ljava/nio/file/Path;)Ljava/io/InputStream;")?;
    vm.initialize(open.class)?;
    Err(vm.tail_call(open, &[path.into()]))
}

fn register_channels(registry: &mut Registry) {
    registry
        .class("sun/nio/ch/IOUtil")
        .forward("read write", CHANNELS)
        .constant("iovMax", 1024)
        .constant("writevMax", i32::MAX as u64)
        .add("fdVal", |vm: &mut Vm, descriptor: Ref| vm.field(descriptor, "fd"));
    for class in ["sun/nio/ch/FileDispatcherImpl", "sun/nio/ch/UnixFileDispatcherImpl"] {
        registry
            .class(class)
            // No other process holds a lock, and the library keeps track of the program's own.
            .ignore("init init0 force0 lock0 release0")
            .constant("allocationGranularity0", PAGE_BYTES)
            .emulate_natives(CHANNELS);
    }
    // No temporary buffer is then kept for later, where it would tell states apart.
    registry.class("sun/nio/ch/Util").constant("isBufferTooLarge", 1);
    registry.class("sun/nio/ch/UnixDispatcher").ignore("init");
    registry
        .class("sun/nio/ch/FileChannelImpl")
        .constant("initIDs", PAGE_BYTES)
        .constant("maxDirectTransferSize0", i32::MAX as u64)
        .constant(
            "transferToDirectly transferToDirect transferToTrustedChannel transferFromDirectly transferFromDirect \
             transferFromFileChannel",
            NO_DIRECT_TRANSFER,
        )
        .emulate_natives(CHANNELS);
    registry.class("sun/nio/ch/NativeThread").ignore("init supportPendingSignals0").constant("current current0", 1);
}
