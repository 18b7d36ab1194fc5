package overlay.surely.vm;

import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.random.RandomGenerator.SplittableGenerator;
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
        return Stream.generate(() -> parent.split(source)).limit(count);
    }

    /** A subclass of {@code Random} learns its seed through {@code setSeed}. */
    static void seed(Random generator, long seed) {
        generator.setSeed(seed);
    }

    static void seedAtRandom(Random generator) {
        generator.setSeed(seed());
    }

    /** Says that the program has fixed what a secure generator yields. */
    public static native void seedStream();

    private static native byte nextByte();

    private static native long bits(int count);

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
