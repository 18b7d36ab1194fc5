package overlay.surely.vm;

import java.util.ArrayList;
import java.util.List;

/** Shutdown hooks. They run one after another on the stack that ends the program, each as the current thread. */
final class Hooks {
    /** In the order in which they were added. */
    private final List<Thread> threads = new ArrayList<>();
    private boolean areRunning;

    /** The hooks of the current state, or null. */
    private static native Hooks current();

    private static native void setCurrent(Hooks hooks);

    /** Makes a hook the current thread. The previous one ends, unless it waits in {@code System.exit}. */
    private static native void switchTo(Thread hook, boolean previousWaits);

    private static native void assumeOneOrder();

    private static native void end(int status);

    static synchronized void addShutdownHook(Runtime runtime, Thread hook) {
        if (current() == null) {
            setCurrent(new Hooks());
        }
        Hooks hooks = current();
        int position = hooks.positionOf(hook);
        if (hook.isAlive()) {
            throw new IllegalArgumentException("Hook already running");
        }
        if (position >= 0) {
            throw new IllegalArgumentException("Hook previously registered");
        }
        hooks.threads.add(hook);
    }

    static synchronized boolean removeShutdownHook(Runtime runtime, Thread hook) {
        Hooks hooks = current() == null ? new Hooks() : current();
        int position = hooks.positionOf(hook);
        if (position >= 0) {
            hooks.threads.remove(position);
        }
        // A program that has removed all its hooks is in the same state as one that never had any.
        if (hooks.threads.isEmpty()) {
            setCurrent(null);
        }
        return position >= 0;
    }

    private int positionOf(Thread hook) {
        if (areRunning) {
            throw new IllegalStateException("Shutdown in progress");
        }
        if (hook == null) {
            throw new NullPointerException();
        }
        int position = threads.size() - 1;
        while (position >= 0 && threads.get(position) != hook) {
            position--;
        }
        return position;
    }

    /** Runs the hooks and ends the program with this status, whatever becomes of them. */
    void shutDown(int status, boolean mainWaits) {
        synchronized (Hooks.class) {
            if (areRunning) {
                throw Machine.unsupported("System.exit while shutdown hooks run, where it waits forever");
            }
            areRunning = true;
        }
        if (threads.size() > 1) {
            assumeOneOrder();
        }
        for (Thread hook : threads) {
            switchTo(hook, mainWaits && hook == threads.get(0));
            run(hook);
        }
        end(status);
    }

    private static void run(Thread hook) {
        try {
            hook.run();
        } catch (Throwable exception) {
            Startup.reportSafely(exception);
        }
    }
}
