import java.util.Random;
import surely.Label;
import surely.Property;

/** IPv4 link-local addressing. One address in ten is taken, and its owner misses one probe in ten. */
@Property(name = "gets an address", value = "F end")
@Property(name = "the address is its own", value = "G !\"clash\"", maxViolation = 2e-5)
public class Zeroconf {
    static final Random NETWORK = new Random();

    @Label("clash")
    static boolean clash;

    static boolean ownerObjects() {
        for (int probe = 0; probe < 4; probe++) {
            if (NETWORK.nextInt(10) != 0) {
                return true;
            }
        }
        return false;
    }

    public static void main(String[] args) {
        boolean taken;
        do {
            taken = NETWORK.nextInt(10) == 0;
        } while (taken && ownerObjects());
        clash = taken;
    }
}
