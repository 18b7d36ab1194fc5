import java.io.*;
import java.lang.invoke.MethodType;
import java.lang.ref.*;
import java.math.BigDecimal;
import java.time.ZoneOffset;
import java.util.*;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/** Each public method holds on every run, on HotSpot too. A snapshot is taken at each call of `pack`. */
public class Packing {
    static int draw(int outcomes) {
        return new Random().nextInt(outcomes);
    }

    static void pack() {
        draw(2);
    }

    /** Enough objects for a state to be frozen. */
    static Map<Integer, Object> large() {
        Map<Integer, Object> map = new HashMap<>();
        for (int key = 0; key < 1_000; key++) {
            map.put(key, new Object());
        }
        return map;
    }

    static boolean notices(Runnable use) {
        try {
            use.run();
            return false;
        } catch (ConcurrentModificationException e) {
            return true;
        }
    }

    public static void rangeSizes() {
        TreeMap<Integer, Integer> map = new TreeMap<>();
        List<Collection<?>> views = List.of(
                map.headMap(9).keySet(), map.tailMap(0).entrySet(), map.descendingMap().subMap(9, -1).values());
        for (int key = 0; key < 3; key++) {
            map.put(key, key);
            assert views.get(0).size() == key + 1 && views.get(1).size() == key + 1;
            pack();
            assert views.get(2).size() == key + 1 && map.descendingMap().headMap(-1).size() == key + 1;
        }
    }

    static int comparisons;

    public static void rememberedSize() {
        TreeSet<Integer> set = new TreeSet<>((a, b) -> comparisons++ * 0 + a - b);
        set.addAll(List.of(1, 2, 3));
        SortedSet<Integer> head = set.headSet(3);
        head.size();
        int before = comparisons;
        pack();
        assert head.size() == 2 && comparisons == before;
    }

    /** The loop closes although the count grows and the view has a copy of it. */
    public static void rangeInALoop() {
        TreeSet<Integer> set = new TreeSet<>();
        SortedSet<Integer> head = set.headSet(9);
        for (int draw; (draw = draw(3)) != 0; ) {
            if (!set.add(1)) {
                set.remove(1);
            }
            assert draw == 1 || head.size() == set.size();
        }
    }

    public static void copiesOfCounts() {
        ArrayList<Integer> list = new ArrayList<>(List.of(1, 2, 3));
        LinkedList<Integer> linked = new LinkedList<>(list);
        TreeMap<Integer, Integer> tree = new TreeMap<>(Map.of(1, 1, 2, 2));
        Vector<Integer> vector = new Vector<>(list);
        Iterator<Integer> deep = Collections.unmodifiableList(list.subList(0, 3).subList(0, 2)).iterator();
        Spliterator<Integer> bound = linked.spliterator();
        bound.estimateSize();
        Iterator<Integer> range = tree.descendingMap().headMap(0).keySet().iterator();
        List<Integer> part = vector.subList(0, 2);
        pack();
        assert deep.next() == 1 && bound.tryAdvance(x -> {}) && range.next() == 2 && part.size() == 2;
        list.add(4);
        linked.add(4);
        tree.put(4, 4);
        vector.add(4);
        pack();
        assert notices(deep::next) && notices(() -> bound.tryAdvance(x -> {}));
        assert notices(range::next) && notices(part::size);
    }

    static class Counted extends ArrayList<Integer> {
        int count() {
            return modCount;
        }
    }

    public static void subclassReadsCount() {
        Counted list = new Counted();
        list.add(1);
        list.add(2);
        pack();
        assert list.count() == 2;
    }

    public static void frozenIterator() {
        Map<Integer, Object> map = large();
        Iterator<Integer> keys = map.keySet().iterator();
        pack();
        keys.next();
        map.remove(999);
        pack();
        assert notices(keys::next);
    }

    static void staysTheSame(List<Supplier<Object>> sources) {
        List<Object> first = sources.stream().map(Supplier::get).toList();
        pack();
        for (int index = 0; index < first.size(); index++) {
            assert sources.get(index).get() == first.get(index) : index;
        }
    }

    public static void heldMemos() {
        Map<Integer, Integer> hash = new HashMap<>(), concurrent = new ConcurrentHashMap<>();
        TreeMap<Integer, Integer> tree = new TreeMap<>();
        BigDecimal number = new BigDecimal("1.25");
        staysTheSame(List.of(hash::keySet, hash::entrySet, concurrent::values, tree::navigableKeySet,
                () -> tree.descendingMap().descendingMap(), number::toString));
    }

    public static void heldMemosOfSharedObjects() {
        Map<Integer, Object> map = large();
        pack();
        staysTheSame(List.of(map::values, BigDecimal.TEN::toString, Locale.CANADA::toLanguageTag));
    }

    public static void hashOfAView() {
        Map<Integer, Integer> map = new HashMap<>();
        int other = map.hashCode() + new Object().hashCode(), hash = map.values().hashCode();
        pack();
        assert map.values().hashCode() == hash && hash != other;
    }

    static class Cloned extends ConcurrentHashMap<Integer, Integer> implements Cloneable {
        Cloned copy() throws CloneNotSupportedException {
            return (Cloned) clone();
        }
    }

    /** A clone inherits the view of the original. */
    public static void viewOfAnotherMap() throws Exception {
        Cloned original = new Cloned();
        original.keySet();
        Cloned copy = original.copy();
        original.put(1, 1);
        pack();
        assert copy.keySet().size() == 1;
    }

    /** In the end only the cache refers to the segment, and it also has an entry that the program holds. */
    public static void cacheInASegment() {
        Object[] frozen = {large(), ZoneOffset.ofHours(5)};
        pack();
        assert frozen[1] == ZoneOffset.ofHours(5);
        ZoneOffset held = ZoneOffset.ofHours(7);
        pack();
        assert ZoneOffset.ofHours(7) == held;
    }

    /** One branch runs a library initialiser that writes to the cache of method types, where the other has an entry. */
    public static void staleCache() throws ClassNotFoundException {
        MethodType held = MethodType.methodType(Packing.class, long.class);
        if (draw(2) == 1) {
            pack();
            Class.forName("java.lang.runtime.ObjectMethods");
        }
        pack();
        pack();
        assert MethodType.methodType(Packing.class, long.class) == held;
    }

    static class Drawing extends ResourceBundle.Control {
        @Override
        public ResourceBundle newBundle(String name, Locale locale, String format, ClassLoader loader, boolean again)
                throws IOException {
            boolean isWanted = locale.equals(Locale.ROOT);
            return isWanted ? new PropertyResourceBundle(new StringReader("coin=" + (draw(2) == 0))) : null;
        }
    }

    /** Fails in half of its runs, which differ only in a bundle that the library has kept. */
    static void drawnBundle() {
        ResourceBundle.getBundle("coin", Locale.ROOT, new Drawing());
        pack();
        assert ResourceBundle.getBundle("coin", Locale.ROOT, new Drawing()).getString("coin").equals("true");
    }

    static WeakReference<Object> weakly(Map<Integer, Object> map, int key, ReferenceQueue<Object> queue) {
        return new WeakReference<>(map.get(key), queue);
    }

    public static void weakAndFrozen() {
        Map<Integer, Object> map = large();
        ReferenceQueue<Object> queue = new ReferenceQueue<>();
        WeakReference<Object> frozen = weakly(map, 1, queue), kept = weakly(map, 2, queue);
        map.put(3, new Object[1]);
        pack();
        ((Object[]) map.get(3))[0] = new Object();
        WeakReference<Object> young = weakly(map, 4, queue);
        WeakReference<Object> behindGarbage = new WeakReference<>(((Object[]) map.get(3))[0]);
        map.keySet().removeAll(List.of(1, 3, 4));
        pack();
        System.gc();
        assert frozen.get() == null && young.get() == null && behindGarbage.get() == null;
        assert kept.get() == map.get(2);
    }

    public static void serializedCollections() throws IOException {
        List<Integer> list = new ArrayList<>(List.of(1));
        list.add(2);
        Object value = new TreeMap<>(Map.of("list", list, "number", new BigDecimal("2.50")));
        byte[] before = serialize(value);
        pack();
        assert Arrays.equals(before, serialize(value));
    }

    static byte[] serialize(Object value) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(value);
        }
        return bytes.toByteArray();
    }

    /** Views, printed numbers and formats that are used and forgotten let the loop close. */
    public static void forgottenMemos() {
        Map<Integer, Integer> map = new HashMap<>();
        for (int draw; (draw = draw(4)) != 0; ) {
            map.put(1, 1);
            assert (draw == 1 ? map.keySet() : draw == 2 ? map.values() : map.entrySet()).size() == 1;
            assert !String.format("%.1f", draw / 2.0).isEmpty() && Double.toString(draw / 8.0).matches("0\\..*");
            assert ZoneOffset.ofHours(draw).getTotalSeconds() == 3600 * draw;
            map.remove(1);
        }
    }

    /** The program shares objects with the caches, which therefore count, and the loop still closes. */
    public static void heldCachesInALoop() throws Exception {
        Scanner scanner = new Scanner("1 2");
        Object[] held = {ZoneOffset.ofHours(3), Packing.class.getMethod("heldMemos"), new java.text.DecimalFormat()};
        List<Integer> list = new ArrayList<>();
        while (draw(2) == 0) {
            list.add(1);
            list.clear();
        }
        assert scanner.nextInt() == 1 && held[0] == ZoneOffset.ofHours(3);
    }

    static class Watched {
        static final ArrayList<Integer> list = new ArrayList<>();
    }

    /** The list's count of modifications comes to 2. */
    static void modifiesTwice() {
        Watched.list.add(1);
        pack();
        Watched.list.add(2);
        pack();
    }

    public static void main(String[] names) throws Exception {
        for (String name : names) {
            Packing.class.getMethod(name).invoke(null);
        }
    }
}
