import java.util.Random;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/** Logback. Logging changes no probability. */
public class Logback {
    static final Logger LOG = LoggerFactory.getLogger(Logback.class);

    public static void main(String[] args) {
        MDC.put("user", "ada");
        LOG.debug("debug {}", 1);
        LOG.info("info {} {}", "text", 2.5);
        LOG.error("error {}", "given");
        LOG.warn("failure", new IllegalStateException("reason"));
    }

    /** A fair die from three coins, which are tossed again for two of the eight outcomes. */
    static void rejection_1_6() {
        Random random = new Random();
        int roll;
        do {
            roll = random.nextInt(8);
            LOG.error("drew {}", roll);
        } while (roll >= 6);
        assert roll != 0;
    }
}
