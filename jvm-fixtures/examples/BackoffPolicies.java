import java.util.Random;
import surely.Property;
import surely.Surely;

/**
 * Compares two ways to wait between retries. The server is down for the first 300 ms half the time, and otherwise drops
 * one call in four. Run it with the argument {@code doubling} or {@code jitter}.
 */
@Property(name = "answered within a second", value = "G (\"request\" -> F[<=1s] \"answer\")", maxViolation = 0.1)
public class BackoffPolicies {
    static final Random RANDOM = new Random();

    public static void main(String[] args) throws InterruptedException {
        boolean jitter = args.length > 0 && args[0].equals("jitter");
        int outage = RANDOM.nextBoolean() ? 300 : 0;
        Surely.event("request");
        for (int limit = 200; outage > 0 || RANDOM.nextInt(4) == 0; limit = Math.min(2 * limit, 800)) {
            int delay = jitter ? 50 * (1 + RANDOM.nextInt(limit / 50)) : limit;
            Thread.sleep(delay);
            outage = Math.max(0, outage - delay);
        }
        Surely.event("answer");
    }
}
