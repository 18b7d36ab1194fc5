package overlay.java.lang.management;

/** Only declares a constructor of the JDK's class. */
public class ThreadInfo {
    public ThreadInfo(Thread thread, int state, Object lock, Thread owner, long blocks, long blockedTime, long waits,
            long waitedTime, StackTraceElement[] frames) {}
}
