import java.lang.ref.WeakReference;
import java.util.*;

/** Each method depends on one thing surviving a snapshot, or on one thing being left out of it. */
public class States {
    static final Random random = new Random();

    /** Fails unless none of the first three rounds modifies the list: 1 - (2/3)^3. */
    static void iterator() {
        List<Integer> list = new ArrayList<>(List.of(1, 2, 3, 4));
        for (int ignored : list) {
            if (random.nextInt(3) == 0) {
                list.add(1);
                list.remove(list.size() - 1);
            }
            random.nextBoolean();
        }
    }

    /** Here the copy of the modification count is a local of the library. Fails unless both rounds abstain. */
    static void forEach() {
        Map<Integer, Integer> map = new HashMap<>(Map.of(1, 1, 2, 2));
        map.keySet().forEach(key -> {
            if (random.nextBoolean()) {
                map.put(9, 9);
                map.remove(9);
            }
            random.nextBoolean();
        });
    }

    /** Garbage, modification counts, identity hashes and a counter that nothing reads all let the loop close. */
    static void churn() {
        Set<Integer> set = new HashSet<>();
        int rounds = 0;
        while (random.nextInt(10) != 0) {
            set.add(1);
            set.remove(1);
            new Object().hashCode();
            rounds++;
        }
        assert random.nextInt(7) != 0;
    }

    static void identity() {
        Object first = new Object();
        Set<Object> set = new HashSet<>(Set.of(first));
        int hash = first.hashCode();
        for (int round = 0; round < 3; round++) {
            random.nextBoolean();
            set.add(new Object());
        }
        assert first.hashCode() == hash && set.contains(first) && set.size() == 4 && random.nextInt(5) != 0;
    }

    static class Drawn {
        static int value = 1 / random.nextInt(3);
    }

    /** A class whose initialiser failed stays unusable. */
    static int initializer() {
        try {
            return Drawn.value;
        } catch (ExceptionInInitializerError first) {
            random.nextBoolean();
            return Drawn.value;
        }
    }

    /** A frozen graph. Three toggles leave all three keys absent in 6 of 27 ways. */
    static void graph() {
        Map<Integer, String> map = new HashMap<>();
        for (int key = 0; key < 5_000; key++) {
            map.put(key, "v" + key);
        }
        for (int round = 0; round < 3; round++) {
            int key = random.nextInt(3);
            if (map.remove(key) == null) {
                map.put(key, "again");
            }
        }
        assert map.size() > 4_997;
    }

    /** A frozen array of which every step rewrites all. It ends with four random bits in each element. */
    static void rewrite() {
        int[] array = new int[100_000];
        for (int round = 0; round < 4; round++) {
            int bit = random.nextInt(2);
            Arrays.fill(array, array[round] * 2 + bit);
        }
        assert array[99_999] != 5;
    }

    static void weak() {
        Object kept = new Object();
        WeakReference<Object> alive = new WeakReference<>(kept);
        WeakReference<Object> dead = new WeakReference<>(new int[3]);
        int draw = random.nextInt(6);
        System.gc();
        assert alive.get() != null && dead.get() == null && draw != 0;
    }

    static void interned() {
        String text = ("k" + random.nextInt(4)).intern();
        random.nextBoolean();
        assert text != "k0";
    }
}
