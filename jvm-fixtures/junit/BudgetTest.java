import static org.junit.jupiter.api.Assertions.*;

import java.util.*;
import org.junit.jupiter.api.*;

/** Tests that cannot be finished, between tests that can. */
class BudgetTest {
    static final Random RANDOM = new Random();

    @Test
    void comesFirst() {}

    @Test
    void explodes() {
        List<Integer> history = new ArrayList<>();
        for (int i = 0; i < 100; i++) history.add(RANDOM.nextInt(10));
        assertEquals(100, history.size());
    }

    @Test
    void hoards() {
        List<long[]> hoard = new ArrayList<>();
        while (true) hoard.add(new long[1 << 16]);
    }

    @Test
    void comesLast() {
        assertNotEquals(0, RANDOM.nextInt(6));
    }
}
