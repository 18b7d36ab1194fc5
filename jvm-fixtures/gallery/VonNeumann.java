import probabilistic.Choice;
import surely.Property;

/** Von Neumann's fair coin from a biased one: flip twice, and start again if the flips agree. */
@Property(name = "stops", value = "F end")
@Property(name = "heads at most half the time", value = "G result != 1", maxViolation = 0.5)
@Property(name = "tails at most half the time", value = "G result != 0", maxViolation = 0.5)
public class VonNeumann {
    static final double[] BIAS = {0.7, 0.3};

    static int result = -1;

    public static void main(String[] args) {
        int first;
        do {
            first = Choice.make(BIAS);
        } while (first == Choice.make(BIAS));
        result = first;
    }
}
