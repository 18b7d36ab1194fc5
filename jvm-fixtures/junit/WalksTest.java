import static org.junit.jupiter.api.Assertions.*;

import java.util.*;
import org.junit.jupiter.api.*;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.*;

/** JUnit's frames hold the instance, the arguments and the callbacks of each test while it draws several times. */
class WalksTest {
    final Random random = new Random();
    final List<Integer> heads = new ArrayList<>();
    int tosses;

    @BeforeEach
    void prepare() {
        toss(1);
    }

    @AfterEach
    void hasTossed() {
        assertTrue(tosses >= 3);
    }

    void toss(int times) {
        for (int toss = 0; toss < times; toss++, tosses++) {
            if (random.nextBoolean()) {
                heads.add(1);
            }
        }
    }

    @Test
    void keepsItsInstance() { // 1/16
        toss(3);
        assertNotEquals(4, heads.size());
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 3})
    void walksForEachCase(int times) { // 23/128
        toss(times);
        assertFalse(heads.isEmpty());
    }

    static List<int[]> counters() {
        return List.of(new int[1]);
    }

    @ParameterizedTest
    @MethodSource("counters")
    void changesItsArgument(int[] counter) { // 1/8
        while (tosses < 4) {
            counter[0] += random.nextInt(2);
            tosses++;
        }
        assertNotEquals(3, counter[0]);
    }

    @Test
    void loopsThroughAssertions() { // 0
        toss(2);
        while (random.nextBoolean()) {
            assertAll(() -> assertTrue(random.nextInt(2) < 2));
        }
    }
}
