import java.util.*;
import java.util.logging.*;

/** Programs whose properties could tell a lazy draw from a concrete one. Each public method is an entry. */
public class Laziness {
    static final Random random = new Random();
    static String name = "";
    static int phase, ticket;
    static boolean won;

    static int ticket() {
        return ticket;
    }

    public static void named() {
        ticket = random.nextInt(2000);
        name = "v" + ticket;
    }

    /** The code point is valid, so nothing is thrown. */
    public static void character() {
        System.out.printf("%c", random.nextInt(1025));
    }

    public static void mismatch() {
        try {
            String.format("%d", Math.random());
        } catch (IllegalFormatException e) {
            won = true;
        }
    }

    public static void written() {
        name = Integer.toString(random.nextInt(1025));
        phase = 1;
        won = name.charAt(0) == '1';
    }

    /** Words its message as JUnit does. */
    public static void message() {
        Double actual = Math.random();
        if (actual < 0.25) {
            String expectedText = String.valueOf(0.5), actualText = actual.toString();
            String message = expectedText.equals(actualText) ? "same" : String.format("expected: <%s> but was: <%s>", expectedText, actualText);
            throw new AssertionError(message.trim().length() == 0 || message.isBlank() || "".equals(message) ? "" : message);
        }
    }

    public static void logged() {
        double x = Math.random();
        Logger.getLogger("a").info("x=" + x);
        assert x < 0.75;
    }

    /** The program reads what it has logged, and 25 of its 1,025 numbers have four digits. */
    public static void loggedAndRead() {
        java.io.ByteArrayOutputStream bytes = new java.io.ByteArrayOutputStream();
        Handler handler = new StreamHandler(bytes, new java.util.logging.Formatter() {
            @Override
            public String format(LogRecord record) {
                return record.getMessage();
            }
        });
        handler.publish(new LogRecord(Level.INFO, "x=" + random.nextInt(1025)));
        handler.flush();
        assert bytes.size() < 6;
    }

    /** Its recipe is nested more deeply than calls can be. */
    public static void deeplyNested() {
        int n = random.nextInt(2000);
        String text = "" + n;
        if (n < 1) {
            for (int i = 0; i < 12_000; i++) {
                text = text + "";
            }
            assert text.length() == 1;
        }
    }

    public static void bytes() {
        byte[] bytes = new byte[1];
        random.nextBytes(bytes);
        assert bytes[0] != 100;
    }

    public static void endsAfterASplit() {
        assert random.nextInt(2000) < 500;
    }

    public static void endsAfterADraw() {
        random.nextInt(2000);
    }

    /** The outcome is fixed before phase 1. */
    public static void sealed() {
        int ticket = random.nextInt(1025);
        phase = 1;
        phase = 2;
        won = ticket < 500;
    }

    /** A coin is tossed between the draw and the look at it. */
    public static void interleaved() {
        int ticket = random.nextInt(1025);
        phase = 1;
        boolean heads = random.nextBoolean();
        phase = 2;
        won = heads && ticket < 500;
    }

    /** One look at the draw comes before a coin, and another after it. */
    public static void crossed() {
        int ticket = random.nextInt(1025);
        if (ticket < 800) {
            phase = 1;
        }
        won = random.nextBoolean() == ticket < 500;
    }

    /** Each round has a draw of its own. */
    public static void rounds() {
        while (true) {
            won = random.nextInt(1025) < 500;
            phase = 1 - phase;
        }
    }

    /** One draw decides all rounds. */
    public static void fated() {
        int ticket = random.nextInt(1025);
        while (true) {
            phase = 1 - phase;
            won = random.nextBoolean() && ticket < 500;
        }
    }
}
