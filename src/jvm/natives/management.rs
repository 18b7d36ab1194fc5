//! What the JDK's management beans and `ProcessHandle` ask of the machine.
//!
//! The beans and the platform's server are the JDK's own. No answer depends on the host or on what other states have
//! done: times come from the virtual clock, the process id from the surroundings, and other figures are fixed.

use super::{Registry, time};
use crate::jvm::heap::Ref;
use crate::jvm::surroundings::Entropy;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

const MANAGEMENT: &str = "surely/vm/Management";
const MACHINE: &str = "sun/management/VMManagementImpl";
const INTERNALS: &str = "asking a management bean about HotSpot's internals";
const NETWORK: &str = "using the network";
const FIGURES: &str = "The figures for memory, load, classes and collections in the management beans are fixed.";

/// The process id in surroundings 0, and the number of ids that Linux has for other surroundings.
const FIRST_PROCESS_ID: u64 = 4242;
const PROCESS_IDS: u64 = 4_000_000;
const GIGABYTE: u64 = 1 << 30;

pub fn register(registry: &mut Registry) {
    let fixed = |bits: u64| {
        move |vm: &mut Vm| {
            vm.assume(FIGURES);
            Ok(bits)
        }
    };
    registry
        .class(MACHINE)
        .add("getVersion0", |vm: &mut Vm| vm.intern_text("4.0"))
        .add("initOptionalSupportFields", |vm: &mut Vm| {
            let features =
                ["currentThreadCpuTimeSupport", "otherThreadCpuTimeSupport", "remoteDiagnosticCommandsSupport"];
            let unfollowed = ["threadAllocatedMemorySupport", "objectMonitorUsageSupport", "synchronizerUsageSupport"];
            let all = features.iter().chain(&unfollowed).chain(&["threadContentionMonitoringSupport"]);
            all.into_iter().try_for_each(|feature| vm.set_static(MACHINE, feature, 1))
        })
        .add("getProcessId", process_id)
        .add("getVmArguments0", |vm: &mut Vm| {
            let properties = vm.settings.properties.iter().map(|(name, value)| format!("-D{name}={value}"));
            let arguments: Vec<String> = ["-ea".to_owned()].into_iter().chain(properties).collect();
            vm.new_object_array("[Ljava/lang/String;", &arguments, |vm, text| vm.new_string(text))
        })
        .add("getStartupTime", time::start_time)
        .add("getUptime0", |vm: &mut Vm| time::uptime(vm, time::MILLISECOND))
        .constant("getAvailableProcessors isThreadCpuTimeEnabled isThreadAllocatedMemoryEnabled", 1)
        .add("getTotalThreadCount getLiveThreadCount getPeakThreadCount", |vm: &mut Vm| {
            vm.assume("The JVM has no threads of its own.");
            Ok(1)
        })
        .add("getTotalClassCount", fixed(1000))
        .add("getUnloadedClassCount getDaemonThreadCount", fixed(0))
        .ignore("isThreadContentionMonitoringEnabled getVerboseClass getVerboseGC")
        .refuse("getInternalCounters", INTERNALS)
        .refuse_natives(INTERNALS);
    registry
        .class(MANAGEMENT)
        .add("processId", |vm: &mut Vm| process_id(vm).map(i64::from))
        .add("cpuTime", cpu_time)
        .add("assumeFixedFigures", fixed(0))
        .add("assumeHostName", |vm: &mut Vm| {
            vm.assume("The host is called localhost, and has the loopback address.");
            Ok(())
        });

    registry
        .class("sun/management/MemoryImpl")
        .forward("getMemoryPools0 getMemoryManagers0 getMemoryUsage0", MANAGEMENT)
        .refuse_natives(INTERNALS);
    registry.class("sun/management/MemoryManagerImpl").forward("getMemoryPools0", MANAGEMENT);
    registry
        .class("sun/management/MemoryPoolImpl")
        .forward("getUsage0 getPeakUsage0 getCollectionUsage0 getMemoryManagers0", MANAGEMENT)
        .ignore("resetPeakUsage0")
        .refuse_natives(INTERNALS);
    registry.class("sun/management/ManagementFactoryHelper").forward("getBufferPoolMXBeans", MANAGEMENT);
    registry.class("sun/management/GarbageCollectorImpl").add("getCollectionCount getCollectionTime", fixed(0));
    registry
        .class("com/sun/management/internal/GarbageCollectorExtImpl")
        .ignore("getLastGcInfo setNotificationEnabled");
    registry
        .class("sun/management/ThreadImpl")
        .add("getThreads getThreadInfo1 dumpThreads0 getThreadTotalCpuTime0 getThreadUserCpuTime0", |vm: &mut Vm| {
            require_one_thread(vm).and_then(|()| super::forward::forward(vm, MANAGEMENT))
        })
        .add("findMonitorDeadlockedThreads0 findDeadlockedThreads0 resetPeakThreadCount0", require_one_thread)
        .refuse_natives(INTERNALS);
    registry.class("sun/management/ClassLoadingImpl").refuse_natives(INTERNALS);

    let unknown_load = fixed((-1f64).to_bits());
    registry.class("sun/management/BaseOperatingSystemImpl").add("getSystemLoadAverage", unknown_load);
    registry.class("jdk/internal/platform/Container").ignore("metrics");
    registry
        .class("com/sun/management/internal/OperatingSystemImpl")
        .ignore("initialize0")
        .add("getTotalMemorySize0", fixed(4 * GIGABYTE))
        .add("getFreeMemorySize0 getCommittedVirtualMemorySize0", fixed(2 * GIGABYTE))
        .add("getTotalSwapSpaceSize0 getFreeSwapSpaceSize0", fixed(0))
        .add("getMaxFileDescriptorCount0", fixed(1024))
        .add("getOpenFileDescriptorCount0", fixed(3))
        .add("getProcessCpuLoad0 getCpuLoad0", unknown_load)
        .add("getProcessCpuTime0", cpu_time)
        .refuse_natives(INTERNALS);
    registry
        .class("com/sun/management/internal/DiagnosticCommandImpl")
        .add("getDiagnosticCommands", |vm: &mut Vm| vm.new_array_of("[Ljava/lang/String;", [].into_iter()))
        .add("getDiagnosticCommandInfo", |vm: &mut Vm| {
            vm.new_array_of("[Lcom/sun/management/internal/DiagnosticCommandInfo;", [].into_iter())
        })
        .refuse("invoke", INTERNALS)
        .refuse_natives(INTERNALS);
    registry.class("com/sun/management/internal/Flag").refuse("<clinit>", INTERNALS);
    registry.class("com/sun/management/internal/HotSpotDiagnostic").refuse_natives(INTERNALS);
    registry
        .class("jdk/management/jfr/internal/FlightRecorderMXBeanProvider")
        .forward("getPlatformComponentList", MANAGEMENT);

    registry.class("java/lang/ProcessHandle").forward("current", MANAGEMENT);
    register_host_name(registry);
}

/// Loggers and the runtime's bean ask for the host's name. Whatever would ask a name server is refused.
fn register_host_name(registry: &mut Registry) {
    registry
        .class("java/net/InetAddress")
        .forward("getLocalHost", MANAGEMENT)
        .ignore("init isIPv6Supported")
        .constant("isIPv4Available", 1);
    registry.class("java/net/InetAddressImplFactory").ignore("isIPv6Supported");
    for class in ["java/net/Inet4Address", "java/net/Inet6Address"] {
        registry.class(class).ignore("init");
    }
    for class in ["java/net/Inet4AddressImpl", "java/net/Inet6AddressImpl"] {
        registry.class(class).refuse_natives(NETWORK);
    }
    registry.class("java/net/InetAddress").add("getCanonicalHostName", |vm: &mut Vm, this: Ref| {
        let method = vm.method(MANAGEMENT, "canonicalName", "(Ljava/net/InetAddress;)Ljava/lang/String;")?;
        Err::<(), _>(vm.tail_call(method, &[this.into()]))
    });
}

fn process_id(vm: &mut Vm) -> Result<i32> {
    vm.read_entropy(Entropy::ProcessId);
    let bits = vm.settings.surroundings.bits(b"process").filter(|_| !vm.heap.is_in_base());
    Ok(bits.map_or(FIRST_PROCESS_ID, |bits| 2 + bits % PROCESS_IDS) as i32)
}

/// It moves with the clock, so that a loop which waits for it ends.
fn cpu_time(vm: &mut Vm) -> Result<i64> {
    vm.assume("Processor time is the time on the virtual clock, sleeps included.");
    time::uptime(vm, 1)
}

fn require_one_thread(vm: &mut Vm) -> Result<()> {
    if vm.has_threads() { Err(Trap::unsupported("asking the management beans about several threads")) } else { Ok(()) }
}
