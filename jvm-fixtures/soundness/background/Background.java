import java.lang.ref.WeakReference;
import java.util.*;
import store.Store;

/**
 * Each public method holds on every run, on HotSpot too. Most are loops that can go on for ever, and come to the same
 * state in many ways.
 */
public class Background {
    enum Side { LEFT, RIGHT }

    static class Box {
        int value;
    }

    static int draw(int outcomes) {
        return new Random().nextInt(outcomes);
    }

    public static void numbers() {
        int count = Store.count, number = Store.ONE.number;
        for (int draw; (draw = draw(4)) != 0; ) {
            if (draw == 1) {
                Store.advance();
                count = (count + 1) % 3;
            } else if (draw == 2) {
                Store.ONE.number = number = 1 - number;
            }
            assert Store.count == count && Store.ONE.number == number;
        }
    }

    /** The library holds the program's objects, and objects of the JDK that the program holds too. */
    public static void exits() {
        Box box = new Box();
        List<Box> list = new ArrayList<>(List.of(box));
        Object held = Store.held = null, entry = Store.ONE.entry = null;
        for (int draw; (draw = draw(7)) != 0; ) {
            switch (draw) {
                case 1 -> Store.held = held = held == box ? null : box;
                case 2 -> Store.ONE.entry = entry = entry == list ? box : list;
                case 3 -> box.value ^= 1;
                case 4 -> Store.held = held = list;
                case 5 -> Store.ONE.entry = entry = null;
                default -> list.set(0, list.get(0) == null ? box : null);
            }
            assert Store.held == held && Store.ONE.entry == entry && (list.get(0) == null || list.get(0) == box);
        }
    }

    public static void views() {
        Set<String> keys = null;
        for (int draw; (draw = draw(5)) != 0; ) {
            switch (draw) {
                case 1 -> keys = keys == null ? Store.MAP.keySet() : null;
                case 2 -> Store.advance();
                case 3 -> Store.held = Store.held instanceof Set ? null : Store.MAP.keySet();
                default -> Store.MAP.values().size();
            }
            assert keys == null || keys == Store.MAP.keySet();
            assert !(Store.held instanceof Set) || Store.held == Store.MAP.keySet();
        }
    }

    public static void iterators() {
        while (draw(2) != 0) {
            Store.MAP.put("c", 3);
            Store.MAP.remove("c");
            Iterator<Integer> values = Store.MAP.values().iterator();
            boolean changes = draw(2) == 0;
            if (changes) {
                Store.MAP.put("c", 3);
                Store.MAP.remove("c");
            }
            draw(2);
            try {
                values.next();
                assert !changes;
            } catch (ConcurrentModificationException e) {
                assert changes;
            }
        }
    }

    /** Classes are initialised and caches are filled in any order. */
    public static void fills() {
        Map<Side, Integer> sides = null;
        for (int draw; (draw = draw(6)) != 0; ) {
            switch (draw) {
                case 1 -> sides = sides == null ? new EnumMap<>(Side.class) : null;
                case 2 -> Store.Late.NAMES.size();
                case 3 -> { assert Side.valueOf("RIGHT") == Side.RIGHT; }
                case 4 -> { assert java.math.BigInteger.TEN.pow(400).toString(7).length() == 474; }
                default -> { assert java.time.ZoneOffset.ofHours(3).getTotalSeconds() == 10_800; }
            }
        }
    }

    public static void cachedObjects() {
        java.time.ZoneOffset offset = null;
        for (int draw; (draw = draw(3)) != 0; ) {
            if (draw == 1) {
                offset = offset == null ? java.time.ZoneOffset.ofHours(5) : null;
            }
            assert offset == null || offset == java.time.ZoneOffset.ofHours(5);
        }
    }

    public static void identities() {
        Store.held = new Object();
        WeakReference<Object> weak = new WeakReference<>(Store.held);
        draw(2);
        int hash = Store.held.hashCode();
        draw(2);
        System.gc();
        assert weak.get() == Store.held && Store.held.hashCode() == hash && new Object().hashCode() != hash;
        Store.held = null;
        draw(2);
        System.gc();
        assert weak.get() == null;
    }

    public static void lazyDraws() {
        int drawn = draw(1_000_000);
        Store.ONE.number = drawn;
        Store.held = new int[] {drawn};
        draw(2);
        Store.advance();
        draw(2);
        assert (Store.ONE.number < 10) == (drawn < 10) && (((int[]) Store.held)[0] < 10) == (drawn < 10);
        Store.ONE.number = 0;
    }

    public static void largeBackground() {
        int entry = Store.Large.TABLE[9];
        for (int draw; (draw = draw(3)) != 0; ) {
            if (draw == 1) {
                Store.Large.TABLE[9] = entry ^= 1;
            }
            assert Store.Large.TABLE[9] == entry;
        }
    }

    /** The segment refers to the background, and then the background to the segment. */
    public static void besideASegment() {
        List<Object[]> rows = new ArrayList<>();
        while (rows.size() < 1_500) {
            rows.add(new Object[] {Store.ONE});
        }
        draw(2);
        Store.ONE.entry = rows.get(draw(2));
        Store.Late.NAMES.size();
        draw(2);
        assert ((Object[]) Store.ONE.entry)[0] == Store.ONE && rows.contains(Store.ONE.entry);
    }

    /** The list's count of modifications grows for ever, in a background that is too large to be renewed. */
    static void modifications() {
        int size = Store.Late.NAMES.size() + Store.Large.TABLE[0];
        while (draw(2) != 0) {
            Store.Late.NAMES.add(0, "early");
            Store.Late.NAMES.remove(0);
        }
        assert Store.Late.NAMES.size() == size;
    }

    /** An iterator notices each of those modifications, whether the library or the program holds it. */
    static void staleIterators() {
        Store.held = Store.Late.NAMES.iterator();
        boolean isModified = Store.Large.TABLE[0] != 0, isModifiedSince = false;
        Iterator<String> own = null;
        for (int draw; (draw = draw(3)) != 0; ) {
            if (draw == 1 && own == null) {
                own = Store.Late.NAMES.iterator();
            } else if (draw == 2 && !isModifiedSince) {
                Store.Late.NAMES.add(0, "early");
                Store.Late.NAMES.remove(0);
                isModified = true;
                isModifiedSince = own != null;
            }
        }
        assert isStale((Iterator<?>) Store.held) == isModified && (own == null || isStale(own) == isModifiedSince);
    }

    static boolean isStale(Iterator<?> iterator) {
        try {
            iterator.next();
            return false;
        } catch (ConcurrentModificationException expected) {
            return true;
        }
    }

    public static void threads() throws InterruptedException {
        int before = Store.count;
        draw(2);
        Runnable advance = () -> {
            synchronized (Store.ONE) {
                Store.advance();
            }
        };
        Thread other = new Thread(advance);
        other.start();
        advance.run();
        other.join();
        assert Store.count == (before + 2) % 3;
    }

    public static void main(String[] methods) throws Exception {
        for (String method : methods) {
            Background.class.getMethod(method).invoke(null);
        }
    }
}
