public class UncaughtHandler {
    public static void main(String[] args) {
        Thread.setDefaultUncaughtExceptionHandler((thread, thrown) -> Show.show(thread.getName(), thrown));
        Show.show(UncaughtHandler.class.desiredAssertionStatus(), String.class.desiredAssertionStatus());
        assert args.length > 0 : "assertions are on";
    }
}
