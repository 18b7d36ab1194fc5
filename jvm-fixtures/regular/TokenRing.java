import java.util.Random;
import surely.EverySize;
import surely.Rule;
import surely.Topology;

/** Israeli and Jalfon's ring: a token moves to a random neighbour, and tokens that meet merge. One always remains. */
@EverySize(initial = ".* TOKEN .*", bad = "IDLE*", topology = Topology.RING)
public class TokenRing {
    enum Node { IDLE, TOKEN }

    static final Random RANDOM = new Random();

    @Rule
    static Node[] move(Node left, Node middle, Node right) {
        return switch (middle) {
            case IDLE -> null;
            case TOKEN -> RANDOM.nextBoolean()
                    ? new Node[] {Node.TOKEN, Node.IDLE, right}
                    : new Node[] {left, Node.IDLE, Node.TOKEN};
        };
    }
}
