import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.function.DoubleSupplier;
import java.util.function.IntSupplier;
import java.util.random.RandomGenerator;

/** Each entry method does something that a watch could miss, or that watching could change. */
public class Watches {
    static final Random RANDOM = new Random();
    static int n;
    static int loads;

    interface Sender { int send(); }
    interface Sink<T> { void take(T item); }
    interface Sized { int size(); }

    static class Base {
        public int send() { return RANDOM.nextInt(2); }
        public void take(String item) {}
        public void take(Integer other) {}
    }

    static class Heir extends Base implements Sender, Sink<String> {}
    static class Bag extends ArrayList<String> implements Sized {}

    static void inherited() {
        new Base().send();
        new Base().take("");
        new Heir().take(1);
        new ArrayList<String>().size();
        switch (RANDOM.nextInt(4)) {
            case 0 -> ((Sender) new Heir()).send();
            case 1 -> ((Sink<String>) new Heir()).take("");
            case 2 -> ((Sized) new Bag()).size();
            default -> {}
        }
    }

    static void builtIns() throws Throwable {
        Random random = new Random();
        switch (probabilistic.UniformChoice.make(8)) {
            case 0 -> ((RandomGenerator) random).nextInt(4);
            case 1 -> ((IntSupplier) () -> random.nextInt(4)).getAsInt();
            case 2 -> Random.class.getMethod("nextInt", int.class).invoke(random, 4);
            case 3 -> {
                MethodType type = MethodType.methodType(int.class, int.class);
                MethodHandle handle = MethodHandles.lookup().findVirtual(Random.class, "nextInt", type);
                n = (int) handle.invokeExact(random, 4);
            }
            case 4 -> TimeUnit.SECONDS.sleep(1);
            case 5 -> ((DoubleSupplier) Math::random).getAsDouble();
            case 6 -> {
                try {
                    random.nextInt(0);
                } catch (IllegalArgumentException e) {
                    assert e.getStackTrace()[1].getMethodName().equals("builtIns");
                }
            }
            default -> {}
        }
    }

    static void lazyArguments() {
        Math.max(RANDOM.nextDouble(), 0.5);
        Math.sqrt(RANDOM.nextDouble());
        new StringBuilder().append(RANDOM.nextDouble());
        n = 1;
    }

    static class Cell {
        static final AtomicIntegerFieldUpdater<Cell> LEVEL = AtomicIntegerFieldUpdater.newUpdater(Cell.class, "level");
        volatile int level;
    }

    static volatile int state;
    static VarHandle handle;
    static final Cell CELL = new Cell();
    static final AtomicInteger COUNTER = new AtomicInteger();
    static final int[] ROW = {0, 0};

    static boolean locked() { return (int) handle.getVolatile() == 1; }

    static void handles() throws Throwable {
        handle = MethodHandles.lookup().findStaticVarHandle(Watches.class, "state", int.class);
        switch (RANDOM.nextInt(6)) {
            case 0 -> { state = 1; state = 0; }
            case 1 -> { handle.compareAndSet(0, 1); handle.setVolatile(0); }
            case 2 -> {
                java.lang.reflect.Field field = Watches.class.getDeclaredField("state");
                List.of(1, 0).forEach(value -> {
                    try {
                        field.setInt(null, value);
                    } catch (IllegalAccessException e) {
                        throw new AssertionError(e);
                    }
                });
            }
            case 3 -> List.of(1, -1).forEach(change -> Cell.LEVEL.addAndGet(CELL, change));
            case 4 -> java.util.stream.IntStream.of(1, -1).forEach(COUNTER::addAndGet);
            default -> { System.arraycopy(new int[] {7}, 0, ROW, 1, 1); ROW[1] = 0; }
        }
    }

    static void job() {
        int step = 1;
        throw new IllegalStateException();
    }

    static void libraryCatches() {
        new FutureTask<>(Watches::job, 0).run();
        while (true) {
            RANDOM.nextInt(2);
        }
    }

    static class Broken {
        static int x = 1;
        static { if (n == 0) throw new AssertionError(); }
    }

    static void resources() throws Exception {
        try {
            switch (RANDOM.nextInt(4)) {
                case 0 -> {
                    try (AutoCloseable one = () -> {}; AutoCloseable other = RANDOM.nextBoolean() ? null : () -> {}) {
                        throw new IllegalStateException();
                    }
                }
                case 1 -> n = Broken.x;
                case 2 -> {
                    try {
                        throw new IllegalStateException();
                    } catch (Throwable again) {
                        throw again;
                    }
                }
                default -> {}
            }
        } catch (Throwable expected) {
            n = 1;
        }
    }

    static class Table { static int size = 2 * n; }
    static class Counted { static int limit = 3; static { loads++; } }
    static class Limits {
        static final List<Integer> STEPS = new ArrayList<>(List.of(1, 2));
        static int most = 1;
        static { most += STEPS.size(); }
    }
    static class Dice { static int face = 1 + RANDOM.nextInt(6); }
    static class Loaded { static int face = RANDOM.nextInt(4) * n / 4; }

    static void classes() {
        n = 4;
        assert loads == 0;
        if (RANDOM.nextBoolean()) {
            n = Table.size + Counted.limit + Limits.most;
            assert n == 14 && loads == 1;
            n = 4;
            n = Loaded.face + Dice.face;
        }
    }

    static class Announced {
        static int face = 1 + RANDOM.nextInt(6);

        static {
            System.out.println("rolled");
        }
    }

    static void lateDraw() {
        RANDOM.nextBoolean();
        n = Announced.face;
    }

    /** Only the first call of each kind makes a view or fills a cache, and with it an object. */
    static void housekeeping() throws Exception {
        var map = new java.util.HashMap<String, String>();
        map.keySet();
        if (RANDOM.nextBoolean()) Watches.class.getDeclaredField("n");
        RANDOM.nextBoolean();
        n = 1;
        map.keySet();
        n = 2;
        Watches.class.getDeclaredField("n");
    }

    static void endlessList() {
        var list = new java.util.ArrayList<Boolean>();
        while (true) {
            list.add(RANDOM.nextBoolean());
            list.clear();
        }
    }

    static void line() {
        n = RANDOM.nextInt(2);

        System.out.println();
    }

    static void exits() {
        switch (RANDOM.nextInt(4)) {
            case 0 -> System.exit(3);
            case 1 -> throw new IllegalStateException();
            case 2 -> Runtime.getRuntime().halt(0);
            default -> {}
        }
    }
}
