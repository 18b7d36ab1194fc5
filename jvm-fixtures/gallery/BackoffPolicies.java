import java.util.Random;
import surely.Property;
import surely.Surely;

/**
 * Compares two ways to wait between retries: a delay that doubles, and a random delay up to that one. Half the time the
 * server is down for the first 300 ms. When it is up, it drops one call in four.
 */
@Property(name = "doubling", value = "G (\"doubling\" -> F[<=1s] \"answer\")", maxViolation = 0.15)
@Property(name = "jitter", value = "G (\"jitter\" -> F[<=1s] \"answer\")", maxViolation = 0.06)
public class BackoffPolicies {
    static final Random RANDOM = new Random();

    static void call(boolean jitter) throws InterruptedException {
        int outage = RANDOM.nextBoolean() ? 300 : 0;
        for (int limit = 200; outage > 0 || RANDOM.nextInt(4) == 0; limit = Math.min(2 * limit, 800)) {
            int delay = jitter ? 100 * (1 + RANDOM.nextInt(limit / 100)) : limit;
            Thread.sleep(delay);
            outage = Math.max(0, outage - delay);
        }
        Surely.event("answer");
    }

    public static void main(String[] args) throws InterruptedException {
        Surely.event("doubling");
        call(false);
        Surely.event("jitter");
        call(true);
    }
}
