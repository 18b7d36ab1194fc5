package overlay.surely.vm;

import java.io.IOException;
import java.io.ObjectOutputStream;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.random.RandomGenerator.SplittableGenerator;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** The parts of the ideal generators that draw more than once or call the program. */
public final class Generators {
    public static void fill(byte[] bytes) {
        for (int i = 0; i < bytes.length; i++) {
            bytes[i] = nextByte();
        }
    }

    /** All but the six bits of the version and the variant are random. */
    static UUID uuid() {
        return new UUID((bits(48) << 16) + 0x4000 + bits(12), Long.MIN_VALUE + bits(62));
    }

    static void shuffle(List<?> list) {
        Collections.shuffle(list, new Random());
    }

    static Stream<SplittableGenerator> splits(SplittableGenerator parent, long count, SplittableGenerator source) {
        return LongStream.range(0, count).mapToObj(index -> parent.split(source));
    }

    /** New ideal generators of a library's class. */
    static Stream<Object> instances(Class<?> type, long count) {
        return LongStream.range(0, count).mapToObj(index -> Machine.allocate(type));
    }

    static int[] ints(int length) {
        int[] seed = new int[length];
        for (int i = 0; i < length; i++) {
            seed[i] = new Random().nextInt();
        }
        return seed;
    }

    static long[] longs(int length) {
        long[] seed = new long[length];
        for (int i = 0; i < length; i++) {
            seed[i] = seed();
        }
        return seed;
    }

    static float floatOf23Bits() {
        return fraction(23) * 0x1p-23f;
    }

    static double doubleOf52Bits() {
        return fraction(52) * 0x1p-52;
    }

    /** The middle of one of 2^23 equal parts of the unit interval, so never 0. */
    static float positiveFloat() {
        return floatOf23Bits() + 0x1p-24f;
    }

    static double positiveDouble() {
        return doubleOf52Bits() + 0x1p-53;
    }

    static float floatBelow(float bound) {
        return new Random().nextFloat(bound);
    }

    static float floatBetween(float origin, float bound) {
        return new Random().nextFloat(origin, bound);
    }

    static double doubleBelow(double bound) {
        return new Random().nextDouble(bound);
    }

    static double doubleBetween(double origin, double bound) {
        return new Random().nextDouble(origin, bound);
    }

    /** Writes the serial form of a {@code Random} that has no Gaussian value in store. */
    static void write(ObjectOutputStream stream, long seed) throws IOException {
        stream.putFields().put("seed", seed);
        stream.writeFields();
    }

    /** A subclass of {@code Random} learns its seed through {@code setSeed}. */
    static void seed(Random generator, long seed) {
        generator.setSeed(seed);
    }

    static void seedAtRandom(Random generator) {
        generator.setSeed(seed());
    }

    /** Says that the program has fixed what a secure generator yields. */
    public static native void seedStream(Object seed);

    private static native byte nextByte();

    private static native long bits(int count);

    private static native long fraction(int bits);

    private static native long seed();

    /** The same well-mixed bytes every time. */
    static final class Witnesses extends Random {
        private long state = 1;

        @Override
        public void nextBytes(byte[] bytes) {
            for (int i = 0; i < bytes.length; i++) {
                state = state * 6364136223846793005L + 1442695040888963407L;
                bytes[i] = (byte) (state >>> 56);
            }
        }
    }
}
