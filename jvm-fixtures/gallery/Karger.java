import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import surely.Property;

/** Karger's minimum cut on two triangles that one edge joins. A trial finds that edge 13 times in 35. */
@Property(name = "five trials find the bridge", value = "F best == 1", maxViolation = 0.1)
@Property(name = "the graph is connected", value = "G best >= 1")
public class Karger {
    static final int[][] EDGES = {{0, 1}, {1, 2}, {2, 0}, {2, 3}, {3, 4}, {4, 5}, {5, 3}};

    static int best = EDGES.length;

    static List<int[]> crossing(int[] group) {
        List<int[]> edges = new ArrayList<>();
        for (int[] edge : EDGES) {
            if (group[edge[0]] != group[edge[1]]) {
                edges.add(edge);
            }
        }
        return edges;
    }

    static int trial(Random random) {
        int[] group = {0, 1, 2, 3, 4, 5};
        for (int groups = group.length; groups > 2; groups--) {
            List<int[]> edges = crossing(group);
            int[] edge = edges.get(random.nextInt(edges.size()));
            int kept = Math.min(group[edge[0]], group[edge[1]]);
            int merged = Math.max(group[edge[0]], group[edge[1]]);
            for (int node = 0; node < group.length; node++) {
                if (group[node] == merged) {
                    group[node] = kept;
                }
            }
        }
        return crossing(group).size();
    }

    public static void main(String[] args) {
        Random random = new Random();
        for (int i = 0; i < 5; i++) {
            best = Math.min(best, trial(random));
        }
    }
}
