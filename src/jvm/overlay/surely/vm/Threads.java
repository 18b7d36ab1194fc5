package overlay.surely.vm;

/** The bottom frame of every thread but the main one, and what thread groups know of their threads. */
final class Threads implements Runnable {
    /** An instance takes the place of the task of a thread that runs on a stand-in. */
    @Override
    public native void run();

    static void run(Thread thread) {
        try {
            thread.run();
        } catch (Throwable exception) {
            Startup.reportSafely(exception);
        }
        try {
            tidyUp(thread);
        } catch (Throwable ignored) {
            // A real JVM drops it too.
        }
        end();
    }

    /** Calls the library's own {@code Thread.exit}. */
    private static native void tidyUp(Thread thread);

    private static native void end();

    private static native Thread[] all();

    /** Before JDK 19 a group keeps its own list of threads, which would make every start and end a scheduling point. */
    static int activeCount(ThreadGroup group) {
        return enumerate(group, null, true);
    }

    static int enumerate(ThreadGroup group, Thread[] list) {
        return enumerate(group, java.util.Objects.requireNonNull(list), true);
    }

    static int enumerate(ThreadGroup group, Thread[] list, boolean recurse) {
        int count = 0;
        for (Thread thread : all()) {
            ThreadGroup own = thread.getThreadGroup();
            if (own == group || recurse && group.parentOf(own)) {
                if (list == null) {
                    count++;
                } else if (count < list.length) {
                    list[count++] = thread;
                }
            }
        }
        return count;
    }

    static void interrupt(ThreadGroup group) {
        for (Thread thread : all()) {
            if (group.parentOf(thread.getThreadGroup())) {
                thread.interrupt();
            }
        }
    }
}
