import java.util.Arrays;
import java.util.Random;

/** A draw with one value, at which a search packs and restores its state. */
public final class Pause {
    private static final Random RANDOM = new Random();
    private static int[] visits = {};

    /** Draws at a statement's first 8 visits, and then at each power of two, so that a long loop costs few states. */
    public static void before(int statement) {
        if (statement >= visits.length) visits = Arrays.copyOf(visits, statement + 32);
        int count = ++visits[statement];
        if (count <= 8 || (count & count - 1) == 0) RANDOM.nextInt(1);
    }
}
