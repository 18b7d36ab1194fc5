package overlay.surely.vm;

import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

/** The parts of booting and launching that are easier to say in Java. */
final class Startup {
    static Map<String, String> properties() {
        String[] texts = namesAndValues();
        Map<String, String> properties = new HashMap<>();
        for (int i = 0; i < texts.length; i += 2) {
            properties.put(texts[i], texts[i + 1]);
        }
        return properties;
    }

    /** Ends the boot. What a program can also set is filled in now, so that its first use is no change of state. */
    static void prepare() {
        System.setIn(new StandardInput());
        Locale.getDefault(Locale.Category.DISPLAY);
        Locale.getDefault(Locale.Category.FORMAT);
        Integer.valueOf(0);
    }

    static void launch(String[] arguments) {
        try {
            initializeClasses();
            Object receiver = allocateReceiver();
            if (receiver != null) {
                construct(receiver);
            }
            started();
            enter(receiver, arguments);
        } catch (Throwable exception) {
            report(exception);
        } finally {
            runHooks();
        }
    }

    static void report(Throwable exception) {
        boolean shown = died(exception);
        Thread thread = Thread.currentThread();
        Thread.UncaughtExceptionHandler handler = thread.getUncaughtExceptionHandler();
        boolean isUsual = handler == thread.getThreadGroup() && handler.getClass() == ThreadGroup.class;
        if (!isUsual || Thread.getDefaultUncaughtExceptionHandler() != null) {
            showToHandler(thread);
            handler.uncaughtException(thread, exception);
        } else if (shown) {
            Machine.beginUnobserved();
            try {
                handler.uncaughtException(thread, exception);
            } finally {
                Machine.endSection();
            }
        }
    }

    /** As {@link #report}, for a thread that goes on to its end whatever the handler does. */
    static void reportSafely(Throwable exception) {
        try {
            report(exception);
        } catch (Throwable fromHandler) {
            System.err.println("\nException: " + fromHandler.getClass().getName()
                    + " thrown from the UncaughtExceptionHandler in thread \"" + Thread.currentThread().getName() + "\"");
        }
    }

    private static native String[] namesAndValues();

    private static native void initializeClasses();

    /** Null if the entry method is static. */
    private static native Object allocateReceiver();

    private static native void construct(Object receiver);

    private static native void started();

    private static native void enter(Object receiver, String[] arguments);

    private static native void runHooks();

    private static native void showToHandler(Thread thread);

    private static native boolean died(Throwable exception);
}
