import java.util.Random;

/** Results and searches that are larger than a small budget. */
public class Large {
    static final Random random = new Random();
    static int value, x, y, steps;
    static boolean odd, counts;

    /** Almost every run fails, after as many draws as the argument says. */
    public static void main(String[] args) {
        int draws = Integer.parseInt(args[0]);
        for (int i = 0; i < draws; i++) if (random.nextDouble() < 1e-9) return;
        throw new IllegalStateException("survived");
    }

    /** No search gets to the failure, which every random run shows. No two steps read alike. */
    static void longRun() {
        long sum = 0;
        for (int i = 0; i < 40_000; i++) {
            sum = 31 * sum + random.nextInt(1000);
            odd = (sum & 1) == 1;
        }
        assert sum == 0;
    }

    /** Each of a million steps changes a condition, with no draw between them. */
    static void manyChanges() {
        if (random.nextBoolean()) for (int i = 0; i < 1_000_000; i++) odd = !odd;
        assert random.nextBoolean();
    }

    /** Fails after seconds of computing, which the search, the explanation and the audit must each repeat. */
    static void slowFailure() {
        long mixed = random.nextInt(2);
        for (int i = 0; i < 100_000_000; i++) mixed = mixed * 31 + i;
        assert mixed == 0;
    }

    static void manyValues() {
        value = random.nextInt(1000) * 1000 + random.nextInt(1000);
    }

    /** Comes back to the origin almost surely, but so slowly that the states form one ever larger cycle. */
    static void plane() {
        do {
            if (counts) steps++;
            switch (random.nextInt(4)) {
                case 0 -> x++;
                case 1 -> x--;
                case 2 -> y++;
                default -> y--;
            }
        } while (x != 0 || y != 0);
    }

    /** A cycle of 90,000 states that a search finishes, and whose exact fractions are huge. */
    static void square() {
        for (x = y = 100; x > 0 && y > 0 && x < 300 && y < 300; ) {
            if (counts) steps++;
            if (random.nextBoolean()) x += 2 * random.nextInt(2) - 1;
            else y += 2 * random.nextInt(2) - 1;
        }
        assert x > 0;
    }

    static void planeSteps() {
        counts = true;
        plane();
    }

    static void squareSteps() {
        counts = true;
        square();
    }

    /** Three threads move one point at random, under a lock, until each has seen it at the origin. */
    static void threads() throws InterruptedException {
        Runnable walk = () -> {
            for (boolean isHome = false; !isHome; ) {
                int step = 2 * random.nextInt(2) - 1;
                synchronized (Large.class) {
                    x += step;
                    isHome = x == 0;
                }
            }
        };
        Thread[] walkers = {new Thread(walk), new Thread(walk), new Thread(walk)};
        for (Thread walker : walkers) walker.start();
        for (Thread walker : walkers) walker.join();
    }

    static void backOff() throws InterruptedException {
        while (random.nextInt(1000) > 0) Thread.sleep(1 + random.nextInt(20));
    }
}
