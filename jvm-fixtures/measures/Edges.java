import java.util.Random;

/** Quantities at the edges of what a measure may take for granted. */
public class Edges {
    static final Random random = new Random();
    static int value, total;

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
}
