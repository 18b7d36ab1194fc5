import java.util.Random;
import surely.Ctl;
import surely.Property;

/** Lehmann and Rabin's dining philosophers, who flip a coin for the first fork. A random one moves at each step. */
@Property(name = "neighbours never eat together", value = "G !(eats(0) && eats(1))")
@Property(name = "the first does not starve", value = "G F eats(0)")
@Ctl(name = "no deadlock", value = "AG EF eats(0)")
public class Philosophers {
    enum Phase { THINKS, WAITS, HOLDS_ONE, EATS }

    static final int SEATS = 4;

    static Phase[] phase = {Phase.THINKS, Phase.THINKS, Phase.THINKS, Phase.THINKS};
    static int[] side = new int[SEATS];
    static boolean[] taken = new boolean[SEATS];

    static boolean eats(int seat) {
        return phase[seat] == Phase.EATS;
    }

    static void move(int seat, Random random) {
        int first = (seat + side[seat]) % SEATS;
        int second = (seat + 1 - side[seat]) % SEATS;
        if (phase[seat] == Phase.THINKS) {
            side[seat] = random.nextInt(2);
            phase[seat] = Phase.WAITS;
        } else if (phase[seat] == Phase.WAITS) {
            if (!taken[first]) {
                taken[first] = true;
                phase[seat] = Phase.HOLDS_ONE;
            }
        } else if (phase[seat] == Phase.HOLDS_ONE && !taken[second]) {
            taken[second] = true;
            phase[seat] = Phase.EATS;
        } else {
            taken[second] &= !eats(seat);
            taken[first] = false;
            side[seat] = 0;
            phase[seat] = Phase.THINKS;
        }
    }

    public static void main(String[] args) {
        Random random = new Random();
        while (true) {
            move(random.nextInt(SEATS), random);
        }
    }
}
