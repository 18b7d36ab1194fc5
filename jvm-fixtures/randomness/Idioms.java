import java.math.BigInteger;
import java.security.SecureRandom;
import java.util.*;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.random.RandomGenerator;
import java.util.random.RandomGenerator.SplittableGenerator;

/**
 * Everyday uses of randomness. With the name of one, the run fails if that idiom yields true. With a number of runs and
 * some names, it prints how often each does.
 */
public class Idioms {
    static final Random RANDOM = new Random();
    static double shared;

    record Job(String name, double priority) {}

    /** Draws through its superclass, so the library's own algorithms run. */
    static class Counting extends Random {
        int calls;

        @Override
        protected int next(int bits) {
            calls++;
            return super.next(bits);
        }
    }

    static class Remembering extends Random {
        long seed;

        Remembering(long seed) {
            super(seed);
        }

        @Override
        public void setSeed(long seed) {
            this.seed = seed;
        }
    }

    static boolean idiom(String name) throws Exception {
        Random r = RANDOM;
        return switch (name) {
            case "threshold" -> Math.random() < 0.375;
            case "strict" -> StrictMath.random() >= 0.875;
            case "tiny" -> r.nextDouble() == 0;
            case "die" -> (int) (Math.random() * 8) + 1 == 8;
            case "floor" -> Math.floor(r.nextFloat() * 16) == 3;
            case "round" -> Math.round(r.nextFloat() * 4) == 4;
            case "wide-cast" -> (long) (Math.random() * (1L << 40)) < 1L << 30;
            case "fraction" -> r.nextDouble() * 4 % 1 < 0.25;
            case "ranged" -> ThreadLocalRandom.current().nextDouble(-2, 6) < 0;
            case "abs" -> Math.abs(r.nextDouble() - 0.5) < 0.125;
            case "parabola" -> parabola(r.nextDouble()) > 0.1875;
            case "sqrt" -> Math.sqrt(Math.random()) < 0.5;
            case "pow" -> Math.pow(Math.random(), 3) < 0.125;
            case "exp" -> Math.exp(-Math.random()) < 0.5;
            case "geometric" -> (int) (Math.log(1 - r.nextDouble()) / Math.log(0.5)) == 2;
            case "sine" -> Math.sin(2 * Math.PI * Math.random()) > 0.5;
            case "maximum" -> Math.max(Math.random(), Math.max(Math.random(), Math.random())) < 0.75;
            case "static" -> viaStatic();
            case "copied" -> Arrays.copyOfRange(r.doubles(3).toArray().clone(), 1, 3)[1] < 0.25;
            case "boxed" -> List.of(Math.random()).get(0).compareTo(0.25) < 0;
            case "table" -> new TreeMap<>(Map.of(0.0, 'a', 0.5, 'b', 0.625, 'c')).floorEntry(Math.random()).getValue() == 'b';
            case "search" -> Arrays.binarySearch(new double[] {0.25, 0.5, 1}, Math.random()) == -2;
            case "rejection" -> rejection();
            case "printed" -> printed();
            case "gaussian" -> r.nextGaussian() * 15 + 100 > 130;
            case "far-tail" -> r.nextGaussian() < -20;
            case "gaussian-cast" -> (int) new SplittableRandom().nextGaussian() == 0;
            case "exponential" -> r.nextExponential() > 2;

            case "circle" -> Math.hypot(Math.random(), Math.random()) < 1;
            case "sum" -> r.nextDouble() + r.nextDouble() > 1.5;
            case "product" -> r.nextFloat() * r.nextFloat() < 0.5f;
            case "sorted" -> firstJob().equals("a");
            case "race" -> r.nextExponential() < r.nextExponential() / 3;
            case "two-ints" -> r.nextInt() < r.nextInt();
            case "lattice" -> square(r.nextInt(100_000)) + square(r.nextInt(100_000)) < 10_000_000_000L;

            case "abs-minimum" -> Math.abs(r.nextInt()) % 3 < 0;
            case "abs-long" -> Math.abs(r.nextLong()) < 0;
            case "remainder" -> r.nextInt() % 3 == -1;
            case "floor-mod" -> Math.floorMod(r.nextLong(), 1_000_000_007L) == 5;
            case "positive" -> (r.nextInt() & Integer.MAX_VALUE) % 10 == 7;
            case "bit" -> (r.nextLong() >> 40 & 1) == 1;
            case "mask" -> (r.nextInt() & 0x00f0_f000) == 0;
            case "bits" -> twoBits(r.nextInt());
            case "top" -> r.nextLong() >>> 61 == 5;
            case "narrowed" -> (byte) r.nextLong() < -64;
            case "bound" -> r.nextInt(1_000_000_000) / 1000 < 7;
            case "long-range" -> r.nextLong(-5_000_000_000L, 15_000_000_000L) < 0;
            case "to-double" -> (r.nextLong() >>> 11) * 0x1p-53 < 0.25;
            case "int-array" -> r.ints(2).toArray()[1] % 2 == 0;
            case "atomic" -> new AtomicInteger(r.nextInt(2000)).incrementAndGet() > 1500;
            case "digits" -> ("n" + r.nextInt(2000)).contains("99");
            case "index" -> outside(new int[3], r.nextInt(2048));
            case "bytes" -> bytes(new SecureRandom());
            case "uuid" -> uuid(UUID.randomUUID());
            case "big" -> new BigInteger(6, r).bitLength() == 6;

            case "split" -> new SplittableRandom().split().ints(2, 0, 3).sum() == 4;
            case "splits" -> SplittableGenerator.of("L64X128MixRandom").splits(2).allMatch(RandomGenerator::nextBoolean);
            case "strong" -> SecureRandom.getInstance("DRBG").nextFloat() < 0.5f;
            case "family" -> RandomGenerator.of("Xoshiro256PlusPlus").nextInt(5) == 0;
            case "default" -> RandomGenerator.getDefault().nextDouble() < 0.25;
            case "reseeded" -> new Random(r.nextLong()).nextInt(4) == 0;
            case "counting" -> new Counting().nextInt(6) == 0;
            case "counting-float" -> new Counting().nextFloat() < 0.25f;
            case "told-seed" -> new Remembering(7).seed == 7 && r.nextBoolean();
            case "own" -> ((RandomGenerator) () -> -1L).nextDouble() > 0.99;
            case "skip-list" -> new java.util.concurrent.ConcurrentSkipListSet<>(List.of(3, 1, 2)).first() == r.nextInt(3);
            case "prime" -> BigInteger.valueOf(1_000_003 + r.nextInt(2)).isProbablePrime(20);
            default -> throw new IllegalArgumentException(name);
        };
    }

    static double parabola(double x) {
        return x * (1 - x);
    }

    static long square(long x) {
        return x * x;
    }

    static boolean viaStatic() {
        shared = Math.random();
        shared *= 2;
        return shared > 0.5 && shared <= 1;
    }

    static boolean rejection() {
        double x;
        do {
            x = Math.random();
        } while (x >= 0.75);
        return x < 0.25;
    }

    static boolean printed() {
        double x = Math.random();
        int n = RANDOM.nextInt();
        if (Boolean.getBoolean("quiet")) {
            return x < 0.25;
        }
        System.out.println(x);
        System.out.println("x = " + x + ", n = " + n + '!');
        System.out.printf("%.3f %d %s%n", x, n, UUID.randomUUID());
        System.err.println(String.format("%5.2f", x * 100) + List.of(x) + new Job("job", x));
        return x < 0.25;
    }

    static String firstJob() {
        PriorityQueue<Job> jobs = new PriorityQueue<>(Comparator.comparingDouble(Job::priority));
        jobs.add(new Job("a", Math.random()));
        jobs.add(new Job("b", Math.random() * 2));
        return jobs.poll().name();
    }

    static boolean twoBits(int bits) {
        return (bits & 4) != 0 && (bits >> 20 & 1) == 0 && (bits & 1) == 0;
    }

    static boolean outside(int[] array, int index) {
        try {
            return array[index] != 0;
        } catch (ArrayIndexOutOfBoundsException exception) {
            return true;
        }
    }

    static boolean bytes(Random random) {
        byte[] bytes = new byte[16];
        random.nextBytes(bytes);
        return bytes[3] < 0 && (bytes[9] & 3) == 0;
    }

    static boolean uuid(UUID id) {
        return id.version() == 4 && id.variant() == 2 && (id.getLeastSignificantBits() & 3) == 0;
    }

    public static void main(String[] args) throws Exception {
        if (args.length == 1) {
            assert !idiom(args[0]);
            return;
        }
        System.setProperty("quiet", "true");
        for (String name : Arrays.asList(args).subList(1, args.length)) {
            int hits = 0;
            for (int run = Integer.parseInt(args[0]); run > 0; run--) {
                hits += idiom(name) ? 1 : 0;
            }
            System.out.println(hits);
        }
    }
}
