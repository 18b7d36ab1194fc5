import java.io.*;
import java.util.*;
import java.util.logging.*;

/** Keeps five coins in the library's settings, and fails if all are heads. */
public class Visible {
    public static void main(String[] args) {
        Random random = new Random();
        PrintStream out = System.out;
        if (random.nextBoolean()) System.setProperty("coin", "heads");
        if (random.nextBoolean()) Locale.setDefault(Locale.GERMANY);
        if (random.nextBoolean()) TimeZone.setDefault(TimeZone.getTimeZone("Asia/Tokyo"));
        if (random.nextBoolean()) System.setOut(new PrintStream(new ByteArrayOutputStream()));
        if (random.nextBoolean()) Logger.getGlobal().setLevel(Level.OFF);
        random.nextBoolean();
        assert !(System.getProperty("coin") != null
                && String.format("%.1f", 0.5).equals("0,5")
                && TimeZone.getDefault().getRawOffset() != 0
                && System.out != out
                && Logger.getGlobal().getLevel() == Level.OFF);
    }
}
