package overlay.surely.vm;

/** What the machine does for its own Java code. */
public final class Machine {
    /** Ends the run as one that cannot be followed. The error is never made, and only lets a caller write "throw". */
    public static native Error unsupported(String what);

    /** Lists a sentence in the report as something that the result relies on. */
    public static native void assume(String assumption);

    /** Reads a field of a library object that holds a reference. */
    public static native Object get(Object object, String field);

    static native void set(Object object, String field, Object value);

    static native void initialize(Class<?> type);

    /** Whether the current thread is the main one, and neither another nor a shutdown hook. */
    public static native boolean isOnMainThread();

    /** A scheduling point, after which all that is read and written until {@link #endSection} counts as volatile. */
    static native void beginAtomic(Object target);

    /** No other thread runs until {@link #endSection}, since not every machine does what follows. */
    public static native void beginUnobserved();

    public static native void endSection();

    /** An instance whose constructor has not run. */
    public static native Object allocate(Class<?> type);
}
