package overlay.surely.vm;

/** Initialises classes on the ordinary stack, so that an initialiser may draw. */
final class Initializer {
    /** The latest initialiser that has failed, which leads to the earlier ones. */
    private static Failure failures;

    private static final class Failure {
        Class<?> type;
        Throwable thrown;
        Failure earlier;
    }

    /** When this returns, the operation that needed the class runs again. */
    static void initialize(Class<?> type) {
        try {
            if (isDefined(type)) {
                Definitions.verify(type);
            }
            prerequisites(type);
            run(type);
        } catch (Error error) {
            fail(type, error);
            throw error;
        } catch (Throwable exception) {
            fail(type, exception);
            throw new ExceptionInInitializerError(exception);
        }
        end(type, true);
    }

    private static void fail(Class<?> type, Throwable thrown) {
        end(type, false);
        Failure failure = new Failure();
        failure.type = type;
        failure.thrown = thrown;
        failure.earlier = failures;
        failures = failure;
    }

    /** Gives the error for a later use of a class the cause that HotSpot gives it: an account of the first failure. */
    static void explain(Throwable error, Class<?> type) {
        for (Failure failure = failures; failure != null; failure = failure.earlier) {
            if (failure.type == type) {
                Object message = Machine.get(failure.thrown, "detailMessage");
                Throwable cause = new ExceptionInInitializerError("Exception " + failure.thrown.getClass().getName()
                        + (message == null ? "" : ": " + message)
                        + " [in thread \"" + Thread.currentThread().getName() + "\"]");
                cause.setStackTrace(failure.thrown.getStackTrace());
                error.initCause(cause);
                return;
            }
        }
    }

    private static native boolean isDefined(Class<?> type);

    private static native void prerequisites(Class<?> type);

    private static native void run(Class<?> type);

    private static native void end(Class<?> type, boolean succeeded);
}
