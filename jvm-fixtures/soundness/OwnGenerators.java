import java.io.*;
import java.util.*;
import java.util.random.RandomGenerator;
import surely.Ideal;

/** Generators that the program brings, code whose draws can be pinned, and seeds that are used twice. */
public class OwnGenerators {
    /** Its real algorithm is as poor as can be, so that any use of it shows. */
    static class Ones {
        int nextInt(int bound) {
            if (bound <= 0) throw new ArithmeticException();
            return 1;
        }

        /** Both ends are included. */
        int nextInt(int least, int most) {
            return least + nextInt(most - least + 1);
        }

        double nextDouble(double bound) {
            return 1;
        }

        static boolean nextBoolean() {
            return true;
        }
    }

    @Ideal
    static class Heir extends Ones {}

    @Ideal
    static class Bits extends Random {
        Bits() {
            super(1);
        }

        @Override
        protected int next(int bits) {
            return 1;
        }
    }

    @Ideal
    static class Longs implements RandomGenerator {
        public long nextLong() {
            return -1;
        }
    }

    interface Source {
        int nextInt(int bound);
    }

    static void plain() {
        assert new Ones().nextInt(6) != 0;
    }

    static void inclusive() {
        assert new Ones().nextInt(1, 6) != 6;
    }

    static void scaled() {
        assert new Ones().nextDouble(4) >= 1 || Ones.nextBoolean();
    }

    static void emptyRange() {
        try {
            new Ones().nextInt(0);
        } catch (ArithmeticException expected) {
            plain();
        }
    }

    static void inherited() {
        Ones heir = new Heir();
        assert new Ones().nextInt(6) == 1 && heir.nextInt(6) != 0;
    }

    static void builtOn() {
        assert new Bits().nextInt(6) != 0 || new Longs().ints(1, 0, 5).sum() != 0;
    }

    static void implemented() {
        Source source = bound -> 1;
        assert source.nextInt(6) != 0;
    }

    static void serialized() throws Exception {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        new ObjectOutputStream(bytes).writeObject(new Random());
        assert ((Random) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject()).nextInt(6) != 0;
    }

    static class Library {
        static int distinct(int count) {
            Set<Integer> seen = new HashSet<>();
            while (seen.size() < count) seen.add(new Random().nextInt(count));
            return seen.size();
        }

        static int hashSeed() {
            return Double.hashCode(Math.random()) + UUID.randomUUID().hashCode();
        }

        static boolean isLucky() {
            return new Random().nextInt(50) == 0;
        }

        static int callBack(java.util.function.IntUnaryOperator draw) {
            return draw.applyAsInt(6);
        }
    }

    /** Its name starts with that of the pinned class. */
    static class LibraryUser {
        static int roll() {
            return new Random().nextInt(2);
        }
    }

    static void pinned() {
        System.out.println(Library.hashSeed());
        assert Library.distinct(300) != 300 || Library.callBack(new Random()::nextInt) != 0 || LibraryUser.roll() != 0;
    }

    static void pinnedInALoop() {
        while (!Library.isLucky()) new Random().nextBoolean();
    }

    static void sameSeed() {
        Random first = new Random(42);
        Random second = new Random(42);
        first.nextInt(second.nextInt(2) + 1);
    }

    static void sameMillisecond() {
        new Random(System.currentTimeMillis()); new Random().setSeed(System.currentTimeMillis());
    }

    static void seedAgain() {
        Random random = new Random(42);
        random.nextBoolean();
        random.setSeed(42);
    }

    static void differentSeeds() throws Exception {
        Random random = new Random().nextBoolean() ? new Random(42) : new Random(42);
        new SplittableRandom(42);
        new Random(5).setSeed(5);
        new Random(7) {};
        new Random(System.nanoTime());
        new Random(System.nanoTime());
        new Random(System.currentTimeMillis());
        Thread.sleep(5);
        new Random(System.currentTimeMillis());
        new Random(random.nextLong());
        new Random(random.nextLong());
    }
}
