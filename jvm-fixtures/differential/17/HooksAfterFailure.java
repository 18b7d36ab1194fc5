/** Hooks run after an uncaught exception has been reported. */
public class HooksAfterFailure {
    public static void main(String[] args) {
        Thread hook = new Thread(() -> {
            throw new IllegalStateException("from the hook");
        }, "closer");
        hook.setUncaughtExceptionHandler((thread, thrown) -> System.err.println(thread.getName() + " " + thrown));
        Runtime.getRuntime().addShutdownHook(hook);
        throw new IllegalStateException("from main");
    }
}
