package probabilistic;

import java.util.concurrent.ThreadLocalRandom;

/** A choice among weighted alternatives. */
public final class Choice {
    private static final double TOLERANCE = 1e-9;

    private Choice() {}

    /**
     * Returns each index with the probability that stands there.
     *
     * @throws IllegalArgumentException if a weight is negative, or the sum is not within 1e-9 of 1
     */
    public static int make(double[] probabilities) {
        double sum = 0;
        for (double probability : probabilities) {
            if (!(probability >= 0)) {
                throw new IllegalArgumentException(probability + " is not a probability");
            }
            sum += probability;
        }
        if (Math.abs(sum - 1) > TOLERANCE) {
            throw new IllegalArgumentException("the probabilities sum to " + sum + ", not to 1");
        }
        double rest = ThreadLocalRandom.current().nextDouble(sum);
        int chosen = 0;
        for (int index = 0; index < probabilities.length && rest >= 0; index++) {
            if (probabilities[index] > 0) {
                chosen = index;
                rest -= probabilities[index];
            }
        }
        return chosen;
    }
}
