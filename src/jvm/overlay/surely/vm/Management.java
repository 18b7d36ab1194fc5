package overlay.surely.vm;

import java.lang.management.BufferPoolMXBean;
import java.lang.management.MemoryManagerMXBean;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryUsage;
import java.lang.management.ThreadInfo;
import java.net.InetAddress;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import javax.management.MalformedObjectNameException;
import javax.management.ObjectName;
import overlay.com.sun.management.internal.GarbageCollectorExtImpl;
import overlay.sun.management.ManagementFactoryHelper;

/** What the management beans tell of a machine with one thread, one pool of memory and one collector. */
final class Management {
    private static final int RUNNABLE = 5;

    private static MemoryPoolMXBean pool;
    private static MemoryManagerMXBean collector;

    private static native long processId();

    private static native long cpuTime();

    private static native void assumeFixedFigures();

    private static native void assumeHostName();

    static MemoryPoolMXBean[] getMemoryPools0() {
        if (pool == null) {
            // A threshold of -1 means that the pool has none.
            pool = ManagementFactoryHelper.createMemoryPool("Heap", true, -1, -1);
        }
        return new MemoryPoolMXBean[] {pool};
    }

    static MemoryPoolMXBean[] getMemoryPools0(Object manager) {
        return getMemoryPools0();
    }

    static MemoryManagerMXBean[] getMemoryManagers0() {
        if (collector == null) {
            collector = GarbageCollectorExtImpl.createGarbageCollector("Collector", "");
        }
        return new MemoryManagerMXBean[] {collector};
    }

    /** The heap's figures are those that {@link Runtime} gives. */
    static MemoryUsage getMemoryUsage0(Object bean, boolean isHeap) {
        assumeFixedFigures();
        Runtime runtime = Runtime.getRuntime();
        long total = runtime.totalMemory();
        return isHeap ? new MemoryUsage(total, total - runtime.freeMemory(), total, runtime.maxMemory())
                : new MemoryUsage(total / 32, total / 64, total / 32, -1);
    }

    static MemoryUsage getUsage0(Object pool) {
        return getMemoryUsage0(pool, true);
    }

    static MemoryUsage getPeakUsage0(Object pool) {
        return getUsage0(pool);
    }

    static MemoryUsage getCollectionUsage0(Object pool) {
        return getUsage0(pool);
    }

    static List<BufferPoolMXBean> getBufferPoolMXBeans() {
        return List.of(new BufferPool("mapped"), new BufferPool("direct"));
    }

    private record BufferPool(String getName) implements BufferPoolMXBean {
        public ObjectName getObjectName() {
            try {
                return new ObjectName("java.nio:type=BufferPool,name=" + getName);
            } catch (MalformedObjectNameException impossible) {
                throw new AssertionError(impossible);
            }
        }

        public long getCount() {
            assumeFixedFigures();
            return 0;
        }

        public long getTotalCapacity() {
            return getCount();
        }

        public long getMemoryUsed() {
            return getCount();
        }
    }

    static Thread[] getThreads() {
        return new Thread[] {Thread.currentThread()};
    }

    /** The id 0 stands for the current thread. */
    static long getThreadTotalCpuTime0(long id) {
        return id == 0 || id == Thread.currentThread().getId() ? cpuTime() : -1;
    }

    static long getThreadUserCpuTime0(long id) {
        return getThreadTotalCpuTime0(id);
    }

    /** A negative depth asks for all frames. */
    static void getThreadInfo1(long[] ids, int depth, ThreadInfo[] infos) {
        Thread thread = Thread.currentThread();
        StackTraceElement[] frames = new Throwable().getStackTrace();
        frames = Arrays.copyOf(frames, depth < 0 ? frames.length : Math.min(depth, frames.length));
        for (int i = 0; i < ids.length; i++) {
            if (ids[i] == thread.getId()) {
                infos[i] = (ThreadInfo) (Object)
                        new overlay.java.lang.management.ThreadInfo(thread, RUNNABLE, null, null, 0, -1, 0, -1, frames);
            }
        }
    }

    /** Null stands for the ids of all threads. */
    static ThreadInfo[] dumpThreads0(long[] ids, boolean withMonitors, boolean withSynchronizers, int depth) {
        if (withMonitors || withSynchronizers) {
            throw Machine.unsupported("listing the locks that a thread holds");
        }
        long[] wanted = ids == null ? new long[] {Thread.currentThread().getId()} : ids;
        ThreadInfo[] infos = new ThreadInfo[wanted.length];
        getThreadInfo1(wanted, depth, infos);
        return infos;
    }

    /** The beans of the flight recorder, which the machine does not have. */
    static List<?> getPlatformComponentList(Object provider) {
        return List.of();
    }

    static InetAddress getLocalHost() {
        assumeHostName();
        return InetAddress.getLoopbackAddress();
    }

    static String canonicalName(InetAddress address) {
        if (!address.equals(InetAddress.getLoopbackAddress())) {
            throw Machine.unsupported("using the network");
        }
        return getLocalHost().getHostName();
    }

    static ProcessHandle current() {
        return OwnProcess.HANDLE;
    }

    private static final class OwnProcess implements ProcessHandle {
        static final ProcessHandle HANDLE = new OwnProcess();

        public long pid() {
            return processId();
        }

        public boolean isAlive() {
            return true;
        }

        public boolean supportsNormalTermination() {
            return true;
        }

        public Stream<ProcessHandle> children() {
            return Stream.empty();
        }

        public Stream<ProcessHandle> descendants() {
            return Stream.empty();
        }

        public Optional<ProcessHandle> parent() {
            throw Machine.unsupported("using other processes");
        }

        public Info info() {
            throw Machine.unsupported("asking for the command line, the user or the times of the process");
        }

        public CompletableFuture<ProcessHandle> onExit() {
            throw new IllegalStateException("onExit for current process not allowed");
        }

        public boolean destroy() {
            throw new IllegalStateException("destroy of current process not allowed");
        }

        public boolean destroyForcibly() {
            return destroy();
        }

        public int compareTo(ProcessHandle other) {
            return Long.compare(pid(), other.pid());
        }

        @Override
        public int hashCode() {
            return Long.hashCode(pid());
        }

        @Override
        public String toString() {
            return Long.toString(pid());
        }
    }
}
