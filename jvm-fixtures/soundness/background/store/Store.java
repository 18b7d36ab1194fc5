package store;

import java.util.*;

/** A dependency with state of its own. The tests put it into a jar. */
public class Store {
    public static int count;
    public static Object held;
    public static final Store ONE = new Store();
    public static final Map<String, Integer> MAP = new HashMap<>(Map.of("a", 1, "b", 2));

    public int number;
    public Object entry;

    public static void advance() {
        count = (count + 1) % 3;
    }

    public static class Late {
        public static final List<String> NAMES = new ArrayList<>(List.of("late"));
    }

    /** It makes the background too large to be renewed at each change. */
    public static class Large {
        public static final int[] TABLE = new int[6_000];
    }
}
