import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Random;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.locks.LockSupport;
import surely.Surely;

/** What the generated programs with threads share. */
public class Base {
    /** Set on HotSpot only, where the schedules would otherwise hardly vary. */
    static final boolean IS_SHAKEN = Boolean.getBoolean("shaken");
    static final Random random = new Random();

    static volatile int x, y, w;
    static volatile double level;
    static int p, q, guarded;
    /** What each thread has seen. The main thread is number 0. */
    static int seen0, seen1, seen2, seen3;
    static long result = -1;

    static void reset() {
        level = x = y = w = p = q = guarded = seen0 = seen1 = seen2 = seen3 = 0;
        result = -1;
    }

    static void shake() {
        if (IS_SHAKEN) {
            switch (ThreadLocalRandom.current().nextInt(6)) {
                case 0, 1 -> Thread.yield();
                case 2 -> LockSupport.parkNanos(ThreadLocalRandom.current().nextInt(100_000));
                default -> {}
            }
        }
    }

    /** Folds a value into the digit that stands for all that a thread has seen. */
    static int note(int seen, int value) {
        return Math.floorMod(3 * seen + value, 7);
    }

    static int note(int seen, boolean value) {
        return note(seen, value ? 2 : 1);
    }

    static int note(int seen, Integer value) {
        return note(seen, value == null ? 6 : value.intValue());
    }

    /** Adds what one of several like threads has seen. */
    static synchronized void collect(int seen) {
        seen1 += seen * seen;
    }

    static void announce() {
        Surely.event("seen");
    }

    static synchronized int bump() {
        return ++guarded;
    }

    /** Appends a digit to the result for each value. */
    static void finish(int... values) {
        long digits = 0;
        for (int value : values) {
            digits = 10 * digits + Math.floorMod(value, 10);
        }
        result = digits;
    }

    static class Cell {
        volatile int value;
        int plain;
        volatile Cell next;

        Cell(int plain) {
            this.plain = plain;
        }

        synchronized int add(int amount) {
            return plain += amount;
        }

        synchronized void fail() {
            plain++;
            throw new IllegalStateException();
        }

        synchronized void give() {
            plain++;
            notify();
        }

        synchronized int take() throws InterruptedException {
            while (plain == 0) {
                wait();
            }
            return plain--;
        }
    }

    static class Handles {
        static final AtomicIntegerFieldUpdater<Cell> UPDATER = AtomicIntegerFieldUpdater.newUpdater(Cell.class, "value");
        static final VarHandle ELEMENT = MethodHandles.arrayElementVarHandle(int[].class);
        static final VarHandle VALUE, X;

        static {
            try {
                VALUE = MethodHandles.lookup().findVarHandle(Cell.class, "value", int.class);
                X = MethodHandles.lookup().findStaticVarHandle(Base.class, "x", int.class);
            } catch (ReflectiveOperationException missing) {
                throw new AssertionError(missing);
            }
        }
    }
}
