import java.time.DayOfWeek;
import java.time.LocalDate;
import java.util.*;

/** Programs that read what a real JVM changes at each start, and programs that deserve a warning. */
public class Surroundings {
    static final Random random = new Random();

    enum Suit { CLUBS, DIAMONDS, HEARTS, SPADES }

    // Each of these passes in some surroundings and fails in others.

    static void notOnSundays() {
        assert LocalDate.now().getDayOfWeek() != DayOfWeek.SUNDAY;
    }

    static void evenNanos() {
        assert System.nanoTime() % 2 == 0;
    }

    static void setOrder() {
        assert !Set.of("a", "b", "c", "d", "e").iterator().next().equals("e");
    }

    static void mapOrder() {
        assert !Map.of(1, 1, 2, 2, 3, 3).keySet().iterator().next().equals(3);
    }

    static void objectOrder() {
        Object first = new Object(), second = new Object();
        assert new HashSet<>(List.of(first, second)).iterator().next() == first;
    }

    static void libraryEnumOrder() {
        assert new HashSet<>(List.of(DayOfWeek.MONDAY, DayOfWeek.FRIDAY)).iterator().next() == DayOfWeek.MONDAY;
    }

    static void classOrder() {
        assert new HashSet<>(List.of(Suit.class, Surroundings.class)).iterator().next() == Suit.class;
    }

    /** Every run reads the clock, and one in a hundred depends on it. */
    static void seldom() {
        long start = System.nanoTime();
        if (random.nextInt(100) == 37) assert start % 2 == 0;
    }

    static void almostNever() {
        if (random.nextInt(1000) == 37 && random.nextInt(1000) == 37) assert System.nanoTime() % 2 == 0;
    }

    static int id;

    /** Picks from tables of new objects, whose order changes if they get the hashes of dead ones. */
    static void pickFromNewTables() {
        class Node { int id; }
        for (int round = 0; round < 3; round++) {
            Set<Node> nodes = new HashSet<>();
            for (int i = 0; i < 3; i++) {
                Node node = new Node();
                node.id = i;
                nodes.add(node);
            }
            id = new ArrayList<>(nodes).get(random.nextInt(3)).id;
            random.nextBoolean();
        }
    }

    /** A list without levels makes 780 comparisons, and one with them about 250. */
    static void skipList() {
        Map<Integer, Integer> map = new java.util.concurrent.ConcurrentSkipListMap<>((a, b) -> 0 * id++ + a - b);
        for (int i = 0; i < 40; i++) map.put(i, i);
    }

    static String picked;

    static void fairPick() {
        picked = new ArrayList<>(Set.of("a", "b", "c")).get(random.nextInt(3));
    }

    static void unfairPick() {
        picked = new ArrayList<>(Set.of("a", "b", "c")).get(random.nextInt(2));
    }

    /** Which draw fails depends on the order, and the probability is 1/4 in every order. */
    static void symmetricPick() {
        List<Suit> suits = new ArrayList<>(new HashSet<>(List.of(Suit.values())));
        assert suits.get(random.nextInt(4)) != Suit.HEARTS;
    }

    static void onlyBranches() {
        int sum = 0;
        for (int number : Set.of(1, 2, 3, 4, 5)) if (number > 2) sum += number;
        assert sum == 12 && random.nextInt(4) != 0;
    }

    static void readsButIgnores() {
        long start = System.currentTimeMillis();
        random.nextBoolean();
        assert System.currentTimeMillis() >= start;
    }

    /** Hashes new objects for ever. */
    static void endlessTables() {
        while (true) new HashSet<>(List.of(new Object())).contains(random.nextBoolean());
    }

    static void show() {
        System.out.println(System.currentTimeMillis() + " " + new Object().hashCode() + " " + Set.of(1, 2, 3, 4, 5, 6, 7));
    }

    static void noChoice() {}

    static void exits() {
        System.exit(random.nextInt(3));
    }
}
