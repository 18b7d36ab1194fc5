import java.time.*;
import java.util.*;
import surely.Surely;

/** Loops that read the clock and never sleep. */
public class ClockLoops {
    /** Gets through every kind of wait, and then fails. */
    static void waits() {
        for (long end = System.nanoTime() + 1_000_000; System.nanoTime() < end; ) Thread.onSpinWait();
        for (long end = System.currentTimeMillis() + 3; System.currentTimeMillis() != end; ) {}
        for (Instant end = Instant.now().plusMillis(2); Instant.now().isBefore(end); ) {}
        for (long start = Clock.systemUTC().millis(); Clock.systemUTC().millis() == start; ) {}
        for (Date start = new Date(); !new Date().after(start); ) {}
        for (String name = "f" + System.currentTimeMillis(); name.equals("f" + System.currentTimeMillis()); ) {}
        throw new IllegalStateException("through");
    }

    static void drawsMeanwhile() {
        Random random = new Random();
        for (long end = System.currentTimeMillis() + 1; System.currentTimeMillis() < end; ) random.nextBoolean();
        assert random.nextInt(6) != 0;
    }

    static void answersLate() {
        Surely.event("request");
        for (long end = System.currentTimeMillis() + 5; System.currentTimeMillis() < end; ) {}
        Surely.event("answer");
    }

    static class SelfSeeding extends Random {
        SelfSeeding() {
            super(System.nanoTime());
        }
    }

    static void onlyRecords() {
        long start = System.nanoTime();
        while (new Random(System.nanoTime() ^ 5).nextBoolean() || new SelfSeeding().nextBoolean()) {
            System.out.println("retry at " + System.currentTimeMillis() + ", after " + (System.nanoTime() - start) / 1000);
            System.out.printf("%s %d%n", Instant.now(), System.nanoTime());
        }
    }
}
