package surely;

/** What a program can tell the checker. On an ordinary JVM these methods do nothing. */
public final class Surely {
    private Surely() {}

    /** Marks an event, which a formula refers to by its name in double quotes. */
    public static void event(String name) {}
}
