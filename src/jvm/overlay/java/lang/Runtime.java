package overlay.java.lang;

/** The machine has one processor, so that parallel streams and pools size themselves alike everywhere. */
public final class Runtime {
    public int availableProcessors() {
        return 1;
    }
}
