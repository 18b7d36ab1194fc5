import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import surely.Property;

/**
 * A round of randomized consensus between two threads, with the shared coin of Aspnes and Herlihy. Each thread adds its
 * own flips to one counter, and decides when it sees the counter at a barrier. A scheduler that holds a flip back can
 * make them disagree, so that they need another round, but the farther the barriers are the less it can do.
 */
@Property(name = "both decide", value = "F end")
@Property(name = "they seldom disagree", value = "G (end -> first == second)", maxViolation = 0.125)
@Property(name = "no scheduler can rule out heads", value = "F (first == 1 && second == 1)", maxViolation = 0.625)
public class Consensus {
    static final int BARRIER = 4;
    static final AtomicInteger counter = new AtomicInteger();

    /** 1 for heads, -1 for tails, and 0 before the thread has decided. */
    static int first, second;

    static int decide() {
        while (true) {
            counter.addAndGet(ThreadLocalRandom.current().nextBoolean() ? 1 : -1);
            int seen = counter.get();
            if (Math.abs(seen) >= BARRIER) {
                return Integer.signum(seen);
            }
        }
    }

    public static void main(String[] args) throws InterruptedException {
        Thread other = new Thread(() -> second = decide());
        other.start();
        first = decide();
        other.join();
    }
}
