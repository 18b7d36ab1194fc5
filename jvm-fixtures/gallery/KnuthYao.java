import java.util.Random;
import surely.Ctl;
import surely.Property;

/** Knuth and Yao's die: a walk down a tree of coin flips, with two edges that lead back up. */
@Property(name = "stops", value = "F face != 0")
@Property(name = "a six is no more likely than it should be", value = "G face != 6", maxViolation = 0.167)
@Ctl(name = "can always stop", value = "AG EF face != 0")
public class KnuthYao {
    /** The two successors of each node. A negative number is a face. */
    static final int[][] TREE = {{1, 2}, {3, 4}, {5, 6}, {1, -1}, {-2, -3}, {-4, -5}, {2, -6}};

    static int face;

    public static void main(String[] args) {
        Random coin = new Random();
        int node = 0;
        while (node >= 0) {
            node = TREE[node][coin.nextBoolean() ? 1 : 0];
        }
        face = -node;
    }
}
