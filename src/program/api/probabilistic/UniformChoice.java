package probabilistic;

import java.util.concurrent.ThreadLocalRandom;

/** A choice among equally likely alternatives. */
public final class UniformChoice {
    private UniformChoice() {}

    /** Returns one of 0 to {@code n - 1}. */
    public static int make(int n) {
        return ThreadLocalRandom.current().nextInt(n);
    }
}
