import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Random;
import org.junit.jupiter.api.Test;

class DiceTest {
    final Random random = new Random();

    @Test
    void twoRollsDiffer() {
        assertNotEquals(random.nextInt(6), random.nextInt(6));
    }

    @Test
    void staysInRange() {
        assertTrue(random.nextInt(6) < 6);
    }
}
