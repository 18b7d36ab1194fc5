package overlay.sun.management;

import java.lang.management.MemoryPoolMXBean;

/** Only declares a method of the JDK's class. */
public class ManagementFactoryHelper {
    public static native MemoryPoolMXBean createMemoryPool(String name, boolean isHeap, long threshold, long afterCollection);
}
