package probabilistic;

/** A fair coin. */
public final class Coin {
    private Coin() {}

    /** Returns 0 or 1. */
    public static int flip() {
        return UniformChoice.make(2);
    }
}
