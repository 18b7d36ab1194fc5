package overlay.surely.vm.junit;

import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import overlay.surely.vm.Machine;

/**
 * JUnit's timeouts, on the virtual clock. JUnit would start a thread to watch the test or to run it. Here the test runs
 * in place, and the machine's alarm interrupts it once it has slept or waited for as long as it may.
 */
final class Timeouts {
    private static final long NO_ALARM = -1;

    /** The nanoseconds that an enclosing timeout had left. */
    private final long outer;
    private final long granted;
    /** Whether this timeout comes no later than the enclosing one. */
    private final boolean isFirst;

    /** Sets the alarm, and gives the nanoseconds that the last one had left: 0 if it has rung. */
    private static native long swapAlarm(long nanoseconds);

    private Timeouts(long length, TimeUnit unit) {
        long wanted = Math.max(1, unit.toNanos(length));
        outer = swapAlarm(NO_ALARM);
        isFirst = outer <= 0 || wanted <= outer;
        granted = isFirst ? wanted : outer;
        swapAlarm(granted);
    }

    /** Stops the watch, and tells whether its time is over. */
    private boolean stop() {
        long left = swapAlarm(NO_ALARM);
        swapAlarm(outer <= 0 ? outer : outer - (granted - left));
        return left == 0 && isFirst;
    }

    /** Runs a task as if on a thread of its own, whose interrupts nobody else sees. Tells whether it took too long. */
    private static boolean overruns(FutureTask<?> task, long length, TimeUnit unit) {
        boolean wasInterrupted = Thread.interrupted();
        Timeouts watch = new Timeouts(length, unit);
        task.run();
        boolean isLate = watch.stop();
        if (Thread.interrupted() && !watch.isFirst || wasInterrupted) {
            Thread.currentThread().interrupt();
        }
        return isLate;
    }

    /** Stands for the statement of JUnit 4 that has a timeout. Up to 4.11, its fields have other names. */
    static void evaluate(Object failOnTimeout) throws Throwable {
        Object statement = field(failOnTimeout, "originalStatement", field(failOnTimeout, "fOriginalStatement", null));
        long length = (Long) field(failOnTimeout, "timeout", field(failOnTimeout, "fTimeout", 0L));
        TimeUnit unit = (TimeUnit) field(failOnTimeout, "timeUnit", TimeUnit.MILLISECONDS);
        Method evaluate = Requests.load("org.junit.runners.model.Statement").getMethod("evaluate");
        FutureTask<Throwable> task = new FutureTask<>(() -> {
            try {
                evaluate.invoke(statement);
                return null;
            } catch (InvocationTargetException thrown) {
                return thrown.getCause();
            }
        });
        if (length == 0) {
            task.run();
        } else if (overruns(task, length, unit)) {
            Throwable timeout = timedOut(length, unit);
            if (task.get() != null) {
                timeout.setStackTrace(task.get().getStackTrace());
            }
            throw timeout;
        }
        if (task.get() != null) {
            throw task.get();
        }
    }

    private static Throwable timedOut(long length, TimeUnit unit) throws ReflectiveOperationException {
        try {
            Class<?> type = Requests.load("org.junit.runners.model.TestTimedOutException");
            return (Throwable) type.getConstructor(long.class, TimeUnit.class).newInstance(length, unit);
        } catch (ClassNotFoundException olderJUnit) {
            return new Exception("test timed out after " + length + " milliseconds");
        }
    }

    private static Object field(Object object, String name, Object otherwise) throws IllegalAccessException {
        for (Class<?> type = object.getClass(); type != null; type = type.getSuperclass()) {
            for (Field field : type.getDeclaredFields()) {
                if (field.getName().equals(name)) {
                    field.setAccessible(true);
                    return field.get(object);
                }
            }
        }
        return otherwise;
    }

    /** The executor on which JUnit 5 runs code that it may abandon. */
    static ExecutorService newSingleThreadExecutor() {
        return newSingleThreadScheduledExecutor();
    }

    /** The executor from which JUnit 5 interrupts a test. */
    @SuppressWarnings("unchecked")
    static ScheduledExecutorService newSingleThreadScheduledExecutor() {
        return Requests.implement(ScheduledExecutorService.class, (executor, method, arguments) -> {
            String name = method.getName();
            if (name.equals("submit")) {
                return new InPlace<>(arguments[0] instanceof Runnable task ? Executors.callable(task) : (Callable<Object>) arguments[0]);
            } else if (name.equals("schedule") && arguments[0] instanceof Runnable interruption) {
                return watching(interruption, new Timeouts((Long) arguments[1], (TimeUnit) arguments[2]));
            } else if (name.equals("shutdown") || name.equals("shutdownNow")) {
                return List.of();
            } else if (name.equals("awaitTermination")) {
                return true;
            }
            throw Machine.unsupported("starting a thread");
        });
    }

    /** JUnit cancels the interruption after the test, and then asks whether it has run. */
    private static ScheduledFuture<?> watching(Runnable interruption, Timeouts watch) {
        return Requests.implement(ScheduledFuture.class, (future, method, arguments) -> {
            if (!method.getName().equals("cancel")) {
                return null;
            }
            boolean isLate = watch.stop();
            if (isLate) {
                interruption.run();
            }
            return !isLate;
        });
    }

    /** A task that runs when JUnit waits for it. */
    private static final class InPlace<T> extends FutureTask<T> {
        InPlace(Callable<T> task) {
            super(task);
        }

        @Override
        public T get(long length, TimeUnit unit)
                throws InterruptedException, ExecutionException, TimeoutException {
            if (overruns(this, length, unit)) {
                throw new TimeoutException();
            }
            return get();
        }
    }
}
