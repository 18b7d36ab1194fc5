import java.util.concurrent.ThreadLocalRandom;
import surely.Surely;

/** Two threads whose results depend on chance and on the scheduler. */
public class Workers {
    static final Object lock = new Object();
    static int last;
    static volatile int visits;
    static volatile boolean ready;

    static void both(Runnable one, Runnable other) throws InterruptedException {
        Thread thread = new Thread(one);
        thread.start();
        other.run();
        thread.join();
    }

    static void roll() {
        int face = 1 + ThreadLocalRandom.current().nextInt(3);
        synchronized (lock) {
            last = face;
        }
    }

    /** The scheduler sees both rolls, and so can make the smaller or the larger one the last. */
    public static void lastRoll() throws InterruptedException {
        both(Workers::roll, Workers::roll);
    }

    static void tossUntilHeads() {
        do {
            Surely.event("toss");
        } while (ThreadLocalRandom.current().nextBoolean());
    }

    /** Each thread tosses twice on average, whatever the scheduler does. */
    public static void tosses() throws InterruptedException {
        both(Workers::tossUntilHeads, Workers::tossUntilHeads);
    }

    /** One increment can be lost. */
    public static void lostUpdate() throws InterruptedException {
        both(() -> visits++, () -> visits++);
    }

    /** A fair scheduler ends the wait, but as late as it likes. */
    public static void spin() throws InterruptedException {
        both(() -> ready = true, () -> {
            while (!ready) Surely.event("spin");
        });
    }

    static void startDaemon(Runnable work) {
        Thread thread = new Thread(work);
        thread.setDaemon(true);
        thread.start();
    }

    /** The program can end before, between or after the writes. */
    public static void abandoned() {
        startDaemon(() -> {
            last = 1;
            last = ThreadLocalRandom.current().nextBoolean() ? 4 : 0;
        });
    }

    public static void exits() {
        new Thread(() -> last = 2).start();
        System.exit(0);
    }

    /** The other thread can write before or after this method returns. */
    public static void returnsEarly() {
        int[] box = {0};
        new Thread(() -> box[0] = 2).start();
    }

    /** This method never returns, so the value that `stage` had at the throw is not its last. */
    public static void isCutOff() throws InterruptedException {
        long stage = 0;
        try {
            throw new IllegalStateException();
        } catch (IllegalStateException expected) {
            stage++;
        }
        both(() -> System.exit(0), () -> {});
    }

    /** There are 300 or 301 steps, whatever the scheduler does. */
    public static void longWalk() throws InterruptedException {
        both(Workers::roll, Workers::roll);
        for (int i = ThreadLocalRandom.current().nextInt(2); i < 301; i++) Surely.event("step");
    }
}
