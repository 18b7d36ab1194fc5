import java.util.logging.*;

public class Logging {
    public static void main(String[] args) {
        System.setProperty("java.util.logging.SimpleFormatter.format", "%2$s %3$s %4$s: %5$s%n");
        Logger logger = Logger.getLogger("app.part");
        logger.info("to the console");
        logger.fine("hidden");
        Logger.getLogger("app").setLevel(Level.FINE);
        logger.addHandler(new StreamHandler() {
            public void publish(LogRecord record) {
                Show.show(record.getLevel(), record.getSourceMethodName(), getFormatter().formatMessage(record));
            }
        });
        logger.log(Level.FINE, "{0} of {1}", new Object[] {1, 2000});
        Logger.getGlobal().warning(() -> "supplied");
        System.getLogger("system").log(System.Logger.Level.ERROR, "through the platform");
    }
}
