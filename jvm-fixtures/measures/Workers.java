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
}
