import java.lang.management.ManagementFactory;
import java.lang.management.MemoryUsage;
import java.lang.management.RuntimeMXBean;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.net.InetAddress;
import java.util.List;
import javax.management.Attribute;
import javax.management.JMX;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import javax.management.openmbean.CompositeData;

/** What holds of the management beans on every host. */
public class Management {
    public interface CounterMBean {
        int getCount();

        void setCount(int count);

        int add(int step);
    }

    public static class Counter implements CounterMBean {
        private int count;

        public int getCount() {
            return count;
        }

        public void setCount(int count) {
            this.count = count;
        }

        public int add(int step) {
            return count += step;
        }
    }

    public interface NamesMXBean {
        List<String> getNames();
    }

    public static void main(String[] args) throws Exception {
        runtime();
        figures();
        threads();
        server();
    }

    static void runtime() throws Exception {
        RuntimeMXBean runtime = ManagementFactory.getRuntimeMXBean();
        ProcessHandle self = ProcessHandle.current();
        Show.show(runtime.getName().startsWith(self.pid() + "@"), runtime.getPid() == self.pid(), self.isAlive());
        Show.show(runtime.getInputArguments().contains("-ea"), runtime.getSpecVersion(), self == ProcessHandle.current());
        long before = runtime.getUptime();
        Thread.sleep(20);
        Show.show(runtime.getUptime() - before >= 19, runtime.getStartTime() <= System.currentTimeMillis());
        Show.perform(self::destroy);
        Show.show(InetAddress.getLoopbackAddress(), InetAddress.getByName("127.0.0.1").isLoopbackAddress());
    }

    static void figures() {
        MemoryUsage heap = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage();
        Show.show(0 <= heap.getUsed() && heap.getUsed() <= heap.getCommitted());
        Show.show(ManagementFactory.getMemoryMXBean().getNonHeapMemoryUsage().getUsed() > 0);
        Show.show(ManagementFactory.getMemoryPoolMXBeans().stream().allMatch(pool -> pool.getUsage().getUsed() >= 0));
        Show.show(ManagementFactory.getGarbageCollectorMXBeans().get(0).getCollectionCount() >= 0);
        Show.show(ManagementFactory.getClassLoadingMXBean().getLoadedClassCount() > 0);
        var system = (com.sun.management.OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
        Show.show(system.getName(), system.getAvailableProcessors() == Runtime.getRuntime().availableProcessors());
        Show.show(system.getTotalMemorySize() >= system.getFreeMemorySize(), system.getSystemLoadAverage() >= -1);
    }

    static void threads() {
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        ThreadInfo info = threads.getThreadInfo(Thread.currentThread().getId());
        Show.show(info.getThreadName(), info.getThreadState(), threads.getThreadInfo(1L << 40));
        Show.show(threads.getThreadCount() > 0, threads.findDeadlockedThreads(), threads.getCurrentThreadCpuTime() >= 0);
    }

    static void server() throws Exception {
        MBeanServer server = ManagementFactory.getPlatformMBeanServer();
        ObjectName name = new ObjectName("example:type=Counter");
        Show.show(server.registerMBean(new Counter(), name));
        Show.attempt(() -> server.registerMBean(new Counter(), name));
        server.setAttribute(name, new Attribute("Count", 4));
        Show.show(server.invoke(name, "add", new Object[] {3}, new String[] {"int"}), server.getAttribute(name, "Count"));
        Show.show(JMX.newMBeanProxy(server, name, CounterMBean.class).add(1), server.queryNames(new ObjectName("example:*"), null));
        server.unregisterMBean(name);
        Show.show(server.isRegistered(name));
        server.registerMBean((NamesMXBean) () -> List.of("a", "b"), name);
        Show.show(server.getAttribute(name, "Names"));
        Object usage = server.getAttribute(new ObjectName(ManagementFactory.MEMORY_MXBEAN_NAME), "HeapMemoryUsage");
        Show.show(((CompositeData) usage).getCompositeType().keySet());
    }
}
