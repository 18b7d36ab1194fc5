import java.util.*;

public class Maps {
    record Colliding(int id) implements Comparable<Colliding> {
        public int hashCode() {
            return 1;
        }

        public int compareTo(Colliding other) {
            return id - other.id;
        }
    }

    public static void main(String[] args) {
        List<Map<String, Integer>> maps =
                List.of(new HashMap<>(), new TreeMap<>(), new LinkedHashMap<>(4, 0.75f, true), new Hashtable<>());
        for (Map<String, Integer> map : maps) {
            for (String word : "the quick brown fox jumps over the lazy dog and the quick cat".split(" ")) {
                map.merge(word, 1, Integer::sum);
            }
            map.computeIfPresent("fox", (key, count) -> null);
            Show.show(map, map.equals(maps.get(0)));
        }
        Map<Colliding, Integer> tree = new HashMap<>();
        for (int i = 0; i < 40; i++) {
            tree.put(new Colliding(i * 7 % 40), i);
        }
        Show.show(tree.values(), new TreeMap<>(maps.get(0)).subMap("c", true, "m", false).descendingMap());
        Show.attempt(() -> Map.of(1, 2, 1, 3));
    }
}
