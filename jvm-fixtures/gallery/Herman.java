import java.util.Random;
import surely.Ctl;
import surely.Label;
import surely.Property;

/** Herman's self-stabilising ring. A process has a token if its bit equals its neighbour's; all seven start with one. */
@Property(name = "stabilises", value = "F G \"stable\"")
@Property(name = "the number of tokens stays odd", value = "G tokens() % 2 == 1")
@Ctl(name = "stays stable", value = "AG (\"stable\" -> AG \"stable\")")
public class Herman {
    static final int SIZE = 7;
    static final int ALL = (1 << SIZE) - 1;

    static int bits;

    static int neighbours() {
        return (bits << 1 | bits >> (SIZE - 1)) & ALL;
    }

    static int tokens() {
        return SIZE - Integer.bitCount(bits ^ neighbours());
    }

    @Label("stable")
    static boolean stable() {
        return tokens() == 1;
    }

    public static void main(String[] args) {
        Random random = new Random();
        while (true) {
            int next = 0;
            for (int process = 0; process < SIZE; process++) {
                int left = neighbours() >> process & 1;
                boolean hasToken = (bits >> process & 1) == left;
                next |= (hasToken ? random.nextInt(2) : left) << process;
            }
            bits = next;
        }
    }
}
