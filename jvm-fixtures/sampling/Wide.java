import java.util.*;

/** Programs that no search finishes, each with its probability of failing. */
public class Wide {
    static final Random random = new Random();

    /** (9/10)^20: a password of twenty letters from a hundred lacks the ten digits. */
    static void password() {
        StringBuilder password = new StringBuilder();
        for (int i = 0; i < 20; i++) password.append((char) random.nextInt(100));
        assert password.chars().anyMatch(letter -> letter < 10);
    }

    /** 1/10, to within 1e-15. The search cannot follow the digits. */
    static void digit() {
        assert Double.toString(1 + random.nextDouble()).charAt(2) != '7';
    }

    /** 1/80, to within 1e-15. The search proves 7/8 of the runs, and the others start from a narrowed range. */
    static void digitInARange() {
        double x = random.nextDouble();
        if (x < 0.125) assert Double.toString(1 + 8 * x).charAt(2) != '7';
    }

    /** 0.0227501319481792, the tail of the normal distribution beyond 2. The search proves what lies below 1. */
    static void gaussianTail() {
        double x = random.nextGaussian();
        if (x > 1) assert Double.toString(x).charAt(0) == '1';
    }

    /** 1 - (1 - 1/400)(1 - 2/400)...(1 - 9/400). */
    static void collision() {
        Set<Integer> seen = new HashSet<>();
        for (int i = 0; i < 10; i++) assert seen.add(random.nextInt(400));
    }

    /** 1/3: a fair walk from 3 comes to 9 before 0. Its history keeps the search from closing. */
    static void ruin() {
        List<Integer> history = new ArrayList<>(List.of(3));
        for (int at = 3; at > 0; history.add(at)) {
            at += random.nextBoolean() ? 1 : -1;
            assert at < 9;
        }
    }

    /** 1/4, after so many draws that a replay needs a file. */
    static void longRun() {
        long sum = 0;
        for (int i = 0; i < 1500; i++) sum = 3 * sum + random.nextInt(1 << 10);
        assert (sum & 3) != 1;
    }

    /** Fails exactly if a value of at least 700 comes up. */
    static void oneBadValue() {
        long history = 0;
        for (int i = 0; i < 40; i++) {
            int value = random.nextInt(1000);
            history = 1001 * history + value;
            if (i >= 5) assert value < 700 : history;
        }
    }

    static int position;

    /** Never ends. With probability 1 it passes every position. */
    static void walk() {
        for (long history = 1; history != 0; history = 31 * history + position | 1) position += random.nextInt(3) - 1;
    }

    /** 1/2, after more draws than a run is given at first. */
    static void slow() {
        long sum = 0;
        for (int i = 0; i < 30_000; i++) sum = 3 * sum + random.nextInt(2);
        assert (sum & 1) == 0;
    }

    /** 1/8. The one failing run is so probable that counting it twice shows. */
    static void threeHeads() {
        assert !(random.nextBoolean() && random.nextBoolean() && random.nextBoolean());
    }
}
