import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Random;
import java.util.function.IntUnaryOperator;

/** What generated programs share. {@link Oracle} replaces the public fields before each run. */
public class Base {
    public static Random random = new Random();
    public static ClassLoader loader = Base.class.getClassLoader();
    /** A prefix that no earlier run has interned. It never reaches the output. */
    public static String unique = "run";

    enum Notes { PRINTED, HASHED, APPENDED }

    enum Suit { CLUBS, DIAMONDS, HEARTS, SPADES }

    record Pair(int number, Object other) {}

    static final class Failure extends RuntimeException {
        final int code;

        Failure(int code, Throwable cause) {
            super("code " + code, cause);
            this.code = code;
        }
    }

    static final class Holder implements Cloneable {
        static final VarHandle WIDE;

        static {
            try {
                WIDE = MethodHandles.lookup().findVarHandle(Holder.class, "wide", long.class);
            } catch (ReflectiveOperationException e) {
                throw new InternalError(e);
            }
        }

        short narrow;
        char letter;
        long wide;
        float real;

        Object reflect(String field) {
            try {
                return Holder.class.getDeclaredField(field).get(this);
            } catch (ReflectiveOperationException e) {
                throw new InternalError(e);
            }
        }

        @Override
        public Holder clone() {
            try {
                return (Holder) super.clone();
            } catch (CloneNotSupportedException e) {
                throw new InternalError(e);
            }
        }
    }

    record Resource(int code, boolean fails) implements AutoCloseable {
        @Override
        public void close() {
            pause();
            note(code > 1);
            if (fails) throw new Failure(code, null);
        }
    }

    private static final Random IDLE = new Random();
    private static Notes notes;
    private static long hash;
    private static StringBuilder log;

    static void begin(Notes how) {
        notes = how;
        hash = 0;
        log = new StringBuilder();
    }

    static void end() {
        System.out.print(notes == Notes.HASHED ? Long.toString(hash) : log.toString());
    }

    /** Makes a search pack and restore its state. The value is dropped, so the oracle need not enumerate it. */
    public static void pause() {
        IDLE.nextBoolean();
    }

    static int paused(int value) {
        pause();
        return value;
    }

    static void note(boolean value) {
        note(value ? 1 : 0);
    }

    static void note(long value) {
        switch (notes) {
            case PRINTED -> System.out.println(value);
            case HASHED -> hash = hash * 31 + value;
            case APPENDED -> log.append(value).append(' ');
        }
    }

    static void note(double value) {
        note(Double.doubleToLongBits(value));
    }

    static void note(Object value) {
        switch (notes) {
            case PRINTED -> System.out.println(value);
            case HASHED -> hash = hash * 31 + String.valueOf(value).hashCode();
            case APPENDED -> log.append(value).append(' ');
        }
    }

    /** Notes the classes of an exception, of its causes and of the exceptions that it suppressed. */
    static void caught(Throwable thrown) {
        note(thrown instanceof Failure failure ? failure.code % 3 : thrown.getClass().getName().hashCode());
        if (thrown.getCause() != null && !(thrown instanceof NoClassDefFoundError)) caught(thrown.getCause());
        for (Throwable suppressed : thrown.getSuppressed()) caught(suppressed);
    }

    /** The way into a group of classes that no earlier run has initialised. */
    static IntUnaryOperator fresh(String name) {
        try {
            return (IntUnaryOperator) loader.loadClass(name).getConstructor().newInstance();
        } catch (ReflectiveOperationException e) {
            throw new InternalError(e);
        }
    }
}
