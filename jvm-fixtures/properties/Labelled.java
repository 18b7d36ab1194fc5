import java.io.IOException;
import java.util.Random;

/** Has something for each labeller of jpf-label. */
public class Labelled {
    static boolean done;
    static int count;

    static synchronized void setValue(int value) {
        count = value;
    }

    static int flip(double bias) {
        return new Random().nextInt(2);
    }

    static boolean isLow(int[] values) {
        return count < 0;
    }

    public static void main(String[] args) {
        int value = -3 * flip(0.5);
        setValue(value);
        boolean low = isLow(null);
        try {
            if (low) {
                throw new IOException();
            }
        } catch (IOException expected) {
            done = true;
        }
    }
}
