//! The program's reach into the host beyond its files, nearly all of which is unsupported.

use super::Registry;
use crate::jvm::class::Class;
use crate::jvm::heap::Ref;
use crate::jvm::trap::Trap;
use crate::jvm::vm::Vm;

const HOST: &str = "surely/vm/Host";
const NETWORK: &str = "using the network";
const PROCESSES: &str = "using other processes";
const NATIVE_CODE: &str = "loading native code";
const ENVIRONMENT: &str = "The program has no environment variables.";

pub fn register(registry: &mut Registry) {
    // Points, rectangles and colours need no more of the toolkit than this.
    registry
        .class("java/awt/Toolkit")
        .ignore("<clinit> loadLibraries")
        .refuse("getDefaultToolkit", "a graphical user interface");

    for class in ["java/net/NetworkInterface", "sun/nio/ch/Net"] {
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
}
