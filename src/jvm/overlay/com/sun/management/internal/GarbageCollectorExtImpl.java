package overlay.com.sun.management.internal;

import java.lang.management.GarbageCollectorMXBean;

/** Only declares a method of the JDK's class. */
public class GarbageCollectorExtImpl {
    public static native GarbageCollectorMXBean createGarbageCollector(String name, String type);
}
