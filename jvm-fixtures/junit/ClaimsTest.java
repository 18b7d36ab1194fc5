import static org.junit.jupiter.api.Assertions.*;

import java.time.*;
import java.util.*;
import org.junit.jupiter.api.*;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import surely.*;

/** Tests with claims of their own, and tests that depend on their surroundings. */
class ClaimsTest {
    static final Random RANDOM = new Random();
    static int balance = 2, attempts;

    @Test
    @Property("G balance >= 0")
    void overdraws() {
        for (int i = 0; i < 3; i++) {
            if (RANDOM.nextBoolean()) balance--;
        }
    }

    @Test
    @Measure("mean(attempts) <= 4")
    void retries() {
        do {
            attempts++;
        } while (RANDOM.nextInt(4) != 0);
    }

    @Test
    @Measure("bias(isUnfair::face, 3) == 0")
    void isUnfair() {
        int face = RANDOM.nextInt(4) % 3;
        assertTrue(face < 3);
    }

    @Test
    void hasNoClaim() {
        balance = -1;
    }

    @Test
    void isOverloaded() {}

    @Test
    @Property("G balance >= 0")
    void isOverloaded(TestInfo info) {
        balance = -1;
    }

    static Set<String> letters() {
        return Set.of("a", "b", "c");
    }

    @ParameterizedTest
    @MethodSource("letters")
    void getsItsParametersInOrder(String letter) {
        assertTrue(attempts++ > 0 || letter.equals("a"));
    }

    @Test
    void hashesItsOwnClass() {
        assertEquals(0, ClaimsTest.class.hashCode() % 2);
    }

    @Test
    void isNotOnSundays() {
        assertNotEquals(DayOfWeek.SUNDAY, LocalDate.now().getDayOfWeek());
    }

    @Test
    void keepsAnOrder() {
        Object one = new Object(), other = new Object();
        Object first = new HashSet<>(List.of(one, other)).iterator().next();
        assertTrue(one.hashCode() % 2 == other.hashCode() % 2 || first == one);
    }
}
