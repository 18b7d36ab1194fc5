import java.lang.invoke.MethodHandles;
import java.util.Random;

/** Counters that are rewards, and counters that only look like it. Each comment gives the mean of the counter. */
public class Counters {
    static final Random random = new Random();
    static int count = 0, head = 10;
    static long total;

    static class Other {
        static int count, unused = 5;
    }

    static class Heir extends Counters {}

    static int die() {
        return 1 + random.nextInt(6);
    }

    static int peek() {
        return count;
    }

    /** 7: two dice on average. */
    static void drawnAmount() {
        do count += die(); while (random.nextBoolean());
    }

    /** 4, with a field of the same name that is read, and one addition through a subclass. */
    static void spellings() {
        do {
            count = 1 + count;
            Heir.count++;
            Other.count = (Other.count + 1) % 2;
        } while (random.nextBoolean());
    }

    /** `total` is 6e9 and `head` is 12. */
    static void wide() {
        do {
            total += 3_000_000_000L;
            head++;
        } while (random.nextBoolean());
    }

    /** 999/2, from a lazy draw. */
    static void lazyAmount() {
        count += random.nextInt(1000);
    }

    /** 2 */
    static void inLambda() {
        Runnable step = () -> count++;
        do step.run(); while (random.nextBoolean());
    }

    /** 7/4 */
    static void read() {
        do count++; while (count < 3 && random.nextBoolean());
    }

    /** 7/4 */
    static void readByReflection() throws Exception {
        do count++; while (Counters.class.getDeclaredField("count").getInt(null) < 3 && random.nextBoolean());
    }

    /** 7/4 */
    static void readByHandle() throws Exception {
        var handle = MethodHandles.lookup().findStaticVarHandle(Counters.class, "count", int.class);
        do count++; while ((int) handle.get() < 3 && random.nextBoolean());
    }

    /** 7/4 */
    static void readWhileAdding() {
        while (++count < 3 && random.nextBoolean()) {}
    }

    /** 3/2 */
    static void reset() {
        count += 2;
        if (random.nextBoolean()) count = 0;
        count += random.nextInt(2);
    }

    /** 3/2 */
    static void resetInExpression() {
        count += 2;
        count = random.nextBoolean() ? 0 : count + 1;
    }

    /** 3 */
    static void doubled() {
        count += 1 + random.nextInt(2);
        count += count;
    }

    /** -1/2 */
    static void lowered() {
        count += 1;
        count -= 1 + random.nextInt(2);
    }

    static int addFive() {
        count += 5;
        return random.nextInt(2);
    }

    /** 1/2: the inner addition is overwritten. */
    static void overwritten() {
        count += addFive();
    }

    /** 205032704 or 1500000000, so 852516352. */
    static void overflows() {
        count += 1_500_000_000;
        if (random.nextBoolean()) for (int i = 0; i < 2; i++) count += 1_500_000_000;
    }

    /** 2, from a loop that no search closes. */
    static void printed() {
        do count++; while (random.nextBoolean());
        System.out.println(count);
    }

    /** 3/2 */
    static void twice() {
        count += 1 + random.nextInt(2);
    }

    /** `tries` is 2 and `face` is 7/2, although the program draws again after the method has returned. */
    static void hooked() {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> die()));
        int tries = 0, face = die();
        do tries++; while (random.nextBoolean());
    }

    /** `tries` is 3, `spent` is 7 and `used` is 3/2. */
    static void locals() {
        int tries = 1, used = 0;
        long spent = 0;
        do {
            tries++;
            spent += die();
            if (used < 2) used++;
        } while (random.nextBoolean());
    }
}
