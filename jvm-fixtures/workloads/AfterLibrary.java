import java.util.Random;

/** One library call, and then a walk of n * n / 2 states. The call must not slow the walk. */
public class AfterLibrary {
    /** The arguments are the call and n. */
    public static void main(String[] args) throws Exception {
        switch (args[0]) {
            case "scanner" -> new java.util.Scanner("1").nextInt();
            case "decimal" -> new java.text.DecimalFormat("0.0").format(1.5);
            case "calendar" -> java.util.Calendar.getInstance();
            case "digest" -> java.security.MessageDigest.getInstance("SHA-256").digest();
            case "logging" -> java.util.logging.Logger.getLogger("walk").fine("begins");
            default -> {}
        }
        walk(Integer.parseInt(args[1]));
    }

    static void walk(int steps) {
        Random random = new Random();
        int sum = 0;
        for (int i = 0; i < steps; i++) {
            sum += random.nextInt(2);
        }
        assert sum <= steps;
    }
}
