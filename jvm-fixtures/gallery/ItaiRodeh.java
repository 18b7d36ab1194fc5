import java.util.Random;
import surely.Property;
import surely.Surely;

/** Itai and Rodeh's election among three anonymous processes. The highest number that only one of them drew wins. */
@Property(name = "elects a leader", value = "F leader >= 0")
@Property(name = "seldom ties thrice", value = "G (\"tie\" -> X G (\"tie\" -> X G !\"tie\"))", maxViolation = 0.001)
public class ItaiRodeh {
    static final int PROCESSES = 3;
    static final int NUMBERS = 4;

    static int leader = -1;

    static int round(Random random) {
        int[] drawnBy = new int[NUMBERS];
        for (int process = 0; process < PROCESSES; process++) {
            drawnBy[random.nextInt(NUMBERS)] |= 1 << process;
        }
        for (int number = NUMBERS - 1; number >= 0; number--) {
            if (Integer.bitCount(drawnBy[number]) == 1) {
                return Integer.numberOfTrailingZeros(drawnBy[number]);
            }
        }
        Surely.event("tie");
        return -1;
    }

    public static void main(String[] args) {
        Random random = new Random();
        while (leader < 0) {
            leader = round(random);
        }
    }
}
