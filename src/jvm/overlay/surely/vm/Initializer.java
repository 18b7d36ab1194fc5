package overlay.surely.vm;

/** Initialises classes on the ordinary stack, so that an initialiser may draw. */
final class Initializer {
    /** When this returns, the operation that needed the class runs again. */
    static void initialize(Class<?> type) {
        try {
            prerequisites(type);
            run(type);
        } catch (Error error) {
            end(type, false);
            throw error;
        } catch (Throwable exception) {
            end(type, false);
            throw new ExceptionInInitializerError(exception);
        }
        end(type, true);
    }

    private static native void prerequisites(Class<?> type);

    private static native void run(Class<?> type);

    private static native void end(Class<?> type, boolean succeeded);
}
