package probabilistic;

/** A fair die. */
public final class Die {
    private Die() {}

    /** Returns one of 0 to 5. */
    public static int roll() {
        return UniformChoice.make(6);
    }
}
