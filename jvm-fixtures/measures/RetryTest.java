import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import surely.Measure;

/** Each attempt succeeds one time in four. */
class RetryTest {
    static int attempts;

    @BeforeAll
    static void warmUp() {
        attempts += 10;
    }

    @Test
    @Measure("mean(attempts) == 14")
    void inAField() {
        do attempts++; while (new Random().nextInt(4) != 0);
    }

    @Test
    @Measure("mean(inALocal::tries) < 4")
    void inALocal() {
        int tries = 0;
        do tries++; while (new Random().nextInt(4) != 0);
    }
}
