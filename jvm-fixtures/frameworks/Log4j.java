import java.util.Random;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.apache.logging.log4j.ThreadContext;

/** Log4j 2. Logging changes no probability. */
public class Log4j {
    static final Logger LOG = LogManager.getLogger(Log4j.class);

    public static void main(String[] args) {
        ThreadContext.put("user", "ada");
        LOG.debug("debug {}", 1);
        LOG.info("info {} {}", "text", 2.5);
        LOG.error("error {}", () -> "supplied");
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
