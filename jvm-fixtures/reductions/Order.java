import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.*;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicReference;

/** Wide draws that are compared with each other. The run fails if the case that the argument names is true. */
public class Order {
    static final Random random = new Random();
    static int low, high, phase;

    public static void main(String[] arguments) {
        assert !happens(arguments[0]);
    }

    static boolean happens(String name) {
        return switch (name) {
            case "collision" -> random.nextInt() == random.nextInt();
            case "longs" -> random.nextLong() < random.nextLong();
            case "floats" -> Float.compare(random.nextFloat(), random.nextFloat()) == 0;
            case "boxed" -> Double.valueOf(Math.random()).equals(Math.random());
            case "ranges" -> 500 + random.nextInt(2000) < random.nextInt(3000);
            case "sum" -> random.nextInt(1 << 20) + random.nextInt(1 << 20) < 1 << 20;
            case "absolute" -> Math.abs(random.nextInt()) == Math.abs(random.nextInt());
            case "scaled" -> 1 - Math.random() * 0.5 * 2 <= 1 - Math.random() * 0.5 * 2;
            case "divided" -> random.nextInt(1_000_000) / 1000.0 < random.nextInt(1_000_000) / 1000.0;
            case "rounded" -> rounded();
            case "extremes" -> extremes();
            case "uuids" -> UUID.randomUUID().equals(UUID.randomUUID());
            case "ordered-uuids" -> UUID.randomUUID().compareTo(UUID.randomUUID()) < 0;
            case "median" -> sorted(3)[1] < 1 << 18;
            case "tree" -> new TreeSet<>(List.of(wide(), wide(), wide(), wide())).size() < 4;
            case "same-box" -> (Integer) wide() == (Integer) wide();
            case "shared-box" -> (Long) random.nextLong() == (Long) 5L;
            case "new-box" -> isBoxOf(wide());
            case "exchanged" -> new AtomicReference<Integer>(wide()).compareAndSet(7, 8);
            case "identity" -> new IdentityHashMap<Integer, String>(Map.of(7, "")).containsKey(wide());
            case "queue" -> queue();
            case "distinct" -> !areDistinct(12);
            case "records" -> records(12) == 12;
            case "last-is-least" -> lastIsLeast(16);
            case "parity" -> Math.max(random.nextInt(2048), random.nextInt(2048)) % 2 == 0;
            case "retry" -> retry();
            case "neighbours" -> neighbours();
            case "buffer" -> ByteBuffer.wrap(bytes(8)).getLong() == ByteBuffer.wrap(bytes(8)).getLong();
            case "little-endian" -> ByteBuffer.wrap(bytes(4)).order(ByteOrder.LITTLE_ENDIAN).getInt() == 0x12f45678;
            case "shifts" -> joined(bytes(6)) % 1000 == 999;
            case "unsigned" -> joined(bytes(8)) < joined(bytes(8));
            case "digit" -> digit();
            case "big" -> new BigInteger(1, bytes(4)).compareTo(BigInteger.valueOf(1_000_000_000)) < 0;
            case "jitter" -> jitter();
            case "below" -> below();
            case "looked-at" -> lookedAt();
            case "different" -> haveOneParity();
            default -> throw new IllegalArgumentException(name);
        };
    }

    static int wide() {
        return random.nextInt(1 << 20);
    }

    static int[] sorted(int count) {
        int[] keys = new int[count];
        Arrays.setAll(keys, index -> wide());
        Arrays.sort(keys);
        return keys;
    }

    @SuppressWarnings("removal")
    static boolean isBoxOf(int value) {
        return value < 5 && Integer.valueOf(value) != new Integer(value);
    }

    /** These floats have only every fourth integer, so they tie where the draws do not. */
    static boolean rounded() {
        int one = random.nextInt(1 << 25, 1 << 26), other = random.nextInt(1 << 25, 1 << 26), end = (1 << 25) + 64;
        return one < end && other < end && (float) one == (float) other;
    }

    static boolean extremes() {
        double a = Math.random(), b = Math.random(), c = Math.random();
        return Math.min(a, Math.min(b, c)) == Math.max(a, Math.max(b, c));
    }

    static boolean queue() {
        PriorityQueue<Double> queue = new PriorityQueue<>();
        for (int i = 0; i < 4; i++) queue.add(Math.random());
        queue.poll();
        return queue.poll() < 0.5;
    }

    static boolean areDistinct(int count) {
        int[] ids = new int[count];
        Arrays.setAll(ids, index -> wide());
        for (int i = 0; i < count; i++) {
            for (int j = i + 1; j < count; j++) {
                if (ids[i] == ids[j]) return false;
            }
        }
        return true;
    }

    static int records(int count) {
        int best = wide(), records = 1;
        for (int i = 1; i < count; i++) {
            int next = wide();
            if (next > best) {
                best = next;
                records++;
            }
        }
        return records;
    }

    static boolean lastIsLeast(int count) {
        int least = wide();
        for (int i = 2; i < count; i++) least = Math.min(least, wide());
        return wide() < least;
    }

    static boolean retry() {
        int first = wide(), second;
        do second = wide(); while (second == first);
        return first < second;
    }

    /** Each draw is compared with the one before it, for as long as a coin says. */
    static boolean neighbours() {
        for (int last = wide(); random.nextBoolean(); ) {
            int next = wide();
            if (next == last) return true;
            last = next;
        }
        return false;
    }

    static byte[] bytes(int count) {
        byte[] bytes = new byte[count];
        random.nextBytes(bytes);
        return bytes;
    }

    static long joined(byte[] bytes) {
        long number = 0;
        for (byte digit : bytes) number = number << 8 | digit & 0xff;
        return number;
    }

    static boolean digit() {
        byte[] bytes = bytes(4);
        return joined(bytes) < 0x01_02_00_00 && bytes[1] == -3;
    }

    static boolean jitter() {
        long pause = 1000;
        for (int i = 0; i < 20; i++) pause = Math.min(16000, ThreadLocalRandom.current().nextLong(1000, pause * 3));
        return pause < 1000 || pause > 16000;
    }

    /** Fails by a coin only, with draws that a replay must keep below their bounds. */
    static boolean below() {
        int size = 1 + wide(), index = random.nextInt(size), earlier = random.nextInt(index + 1);
        return index >= size || earlier >= size || earlier < 0 || random.nextBoolean();
    }

    static boolean haveOneParity() {
        int one = random.nextInt(2000), other = random.nextInt(2000);
        return one != other && one % 2 == other % 2;
    }

    /** Each bound is looked at, and there are few. */
    static void shrinking() {
        for (int left = 1030, turns = 0; left > 0 && turns < 3; turns++) left = random.nextInt(left);
    }

    static boolean lookedAt() {
        int bound = random.nextInt(5000);
        return bound > 0 && bound <= 4 && random.nextInt(bound) == 0;
    }

    static void watched() {
        int one = wide(), other = wide();
        high = one;
        low = other;
        phase = 1;
    }

    static volatile boolean guess;

    /** The scheduler sees both draws before it decides the guess, so it can always guess right. */
    static void guessed() throws InterruptedException {
        Thread guesser = new Thread(() -> guess = true);
        int one = random.nextInt(2048), other = random.nextInt(2048);
        guesser.start();
        boolean guessed = guess;
        assert guessed != one < other;
        guesser.join();
    }

    /** The draws are compared before the scheduler decides. */
    static void comparedFirst() throws InterruptedException {
        Thread guesser = new Thread(() -> guess = true);
        guesser.start();
        boolean isLess = wide() < wide();
        assert !(guess && isLess);
        guesser.join();
    }
}
