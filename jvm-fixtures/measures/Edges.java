import java.util.Random;

/** Quantities at the edges of what a measure may take for granted. */
public class Edges {
    static final Random random = new Random();
    static int value, total, sum;
    static long jackpots;

    static void digit() {
        value = random.nextInt(10);
    }

    static void spins() {
        int count = 5;
        if (random.nextBoolean()) {
            while (true) random.nextBoolean();
        }
        count += 0;
    }

    static void startsLate() {
        for (int i = 0; i < 8; i++) random.nextBoolean();
        int score = random.nextBoolean() ? -100 : 1;
        score++;
    }

    static void wraps() {
        for (int i = 0; i < 40; i++) {
            random.nextBoolean();
            total += 100_000_000;
        }
    }

    static void hibernates() throws InterruptedException {
        Thread.sleep(random.nextBoolean() ? Long.MAX_VALUE / 1000 : 2);
    }

    /** The sum of 30 draws from 0 to 2 is symmetric around 30. One run in a million cannot be followed. */
    static void sums() {
        for (int i = 0; i < 30; i++) sum += random.nextInt(3);
        if (random.nextInt(1_000_000) == 0) value = Double.toString(random.nextDouble()).length();
    }

    /** The first draw alone makes the mean 100,000. */
    static void jackpot() {
        if (random.nextInt(10_000_000) == 0) jackpots += 1_000_000_000_000L;
        for (int i = 0; i < 20; i++) value = 2 * value + random.nextInt(2);
    }

    /** The initialiser starts at 3 and adds 2 on average, in a loop that comes back to its first draw. */
    static class Primed {
        static int count = 3;

        static {
            do count++; while (random.nextBoolean());
        }
    }

    static void primed() {}
}
