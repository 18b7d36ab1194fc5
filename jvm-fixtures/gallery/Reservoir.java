import java.util.Random;
import surely.Property;

/** Reservoir sampling of 2 items from a stream of 8. Each item should be kept one time in four. */
@Property(name = "the first item is not favoured", value = "G (end -> kept[0] != 0)", maxViolation = 0.25)
@Property(name = "the last item is not favoured", value = "G (kept[0] != 7 && kept[1] != 7)", maxViolation = 0.25)
@Property(name = "no item is kept twice", value = "G kept[0] != kept[1]")
public class Reservoir {
    static int[] kept = {0, 1};

    public static void main(String[] args) {
        Random random = new Random();
        for (int item = kept.length; item < 8; item++) {
            int slot = random.nextInt(item + 1);
            if (slot < kept.length) {
                kept[slot] = item;
            }
        }
    }
}
