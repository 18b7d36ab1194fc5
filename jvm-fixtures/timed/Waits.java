import java.util.Random;
import surely.Surely;

/** Small programs that spend time. Each is an entry method. */
public class Waits {
    static boolean open;
    static long start;

    static void lazy() throws InterruptedException {
        Thread.sleep((long) (Math.random() * 100));
    }

    static void seeded() throws InterruptedException {
        Random random = new Random(System.nanoTime());
        while (random.nextBoolean()) {
            Thread.sleep(10);
        }
    }

    /** A third of the requests get an answer, a third wait forever, and a third spin while time stands still. */
    static void stuck() throws InterruptedException {
        Surely.event("request");
        int fate = new Random().nextInt(3);
        while (fate > 0) {
            Thread.sleep(fate == 1 ? 100 : 0);
        }
        Surely.event("answer");
    }

    /** Opens after 10, 20, 30 or 40 ms, and then waits a long time before anything else happens. */
    static void door() throws InterruptedException {
        Random random = new Random();
        Thread.sleep(10 + 10 * random.nextInt(4));
        open = true;
        pause();
        random.nextBoolean();
    }

    static void pause() throws InterruptedException {
        Thread.sleep(1000);
    }

    /** Beats every 10 ms forever, or with probability 1/4 every 10 or 30 ms. */
    static void heart() throws InterruptedException {
        Random random = new Random();
        boolean skips = random.nextInt(4) == 0;
        while (true) {
            Thread.sleep(skips && random.nextBoolean() ? 30 : 10);
            Surely.event("beat");
        }
    }

    /** Half the time it is late, and then does what cannot be followed. */
    static void lost() throws InterruptedException {
        Surely.event("request");
        if (new Random().nextBoolean()) {
            Thread.sleep(400);
            new Thread().start();
        }
        Surely.event("answer");
    }

    static long elapsed() {
        return open ? System.currentTimeMillis() - start : 0;
    }

    static void stopwatch() throws InterruptedException {
        start = System.currentTimeMillis();
        open = true;
        Thread.sleep(10 * new Random().nextInt(4));
        open = false;
    }
}
