import java.util.*;

/** Failures that are too rare to sample, in programs that no search finishes. */
public class Rare {
    static final Random random = new Random();
    static int sixes;

    static double delay(double rate) {
        return -Math.log(1 - Math.random()) / rate;
    }

    /** 1 / (2^n - 1): a queue that is served twice as fast as it fills comes to n before it empties. */
    static void queue(String[] args) {
        int length = 1, limit = Integer.parseInt(args[0]);
        double arrival = delay(1), departure = delay(2);
        while (length > 0) {
            if (arrival < departure) {
                arrival += delay(1);
                length++;
                assert length < limit : "overflow";
            } else {
                departure += delay(2);
                length--;
            }
        }
    }

    /** 1 / n!: the sum of n uniform numbers is below 1. The only comparison is at the end, and a callee throws. */
    static void sum(String[] args) {
        double sum = 0;
        for (int i = Integer.parseInt(args[0]); i > 0; i--) sum += Math.random();
        require(sum >= 1);
    }

    static void require(boolean holds) {
        if (!holds) throw new IllegalStateException();
    }

    /** The binomial tail: more than n of 60 dice show a six, and overrun an array. The code has no comparison for it. */
    static void buffer(String[] args) {
        int[] positions = new int[Integer.parseInt(args[0])];
        int count = 0;
        for (int i = 0; i < 60; i++) if (random.nextInt(6) == 5) positions[count++] = i;
    }

    /** 10^-n: every one of n attempts fails. */
    static void retries(String[] args) {
        List<Integer> delays = new ArrayList<>();
        for (int attempt = Integer.parseInt(args[0]); attempt > 0; attempt--) {
            for (int i = 0; i < 3; i++) delays.add(random.nextInt(1000));
            if (random.nextInt(10) > 0) return;
        }
        throw new IllegalStateException("gave up after " + delays);
    }

    /** 2^-n: no coin shows heads, and their number divides. */
    static void divide(String[] args) {
        List<Boolean> coins = new ArrayList<>();
        for (int i = Integer.parseInt(args[0]); i > 0; i--) coins.add(random.nextBoolean());
        sixes = 100 / Collections.frequency(coins, true);
    }

    /** As {@link #buffer}, for a property on {@link #sixes}. */
    static void dice() {
        StringBuilder log = new StringBuilder();
        for (int i = 0; i < 60; i++) {
            int roll = random.nextInt(6);
            log.append(roll);
            if (roll == 5) sixes++;
        }
    }
}
