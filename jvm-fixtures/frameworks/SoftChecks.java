import java.util.Random;
import org.assertj.core.api.SoftAssertions;

/** AssertJ's soft assertions, which are subclasses that it generates. */
public class SoftChecks {
    /** Passes only if the first die is above 0 and the second below 2: 2/3 * 1/2. */
    static void dice_2_3() {
        Random random = new Random();
        SoftAssertions softly = new SoftAssertions();
        // The class is generated here, once for all branches.
        softly.assertThat(5).isBetween(1, 9);
        softly.assertThat(random.nextInt(3)).isPositive();
        softly.assertThat(random.nextInt(4)).isLessThan(2);
        softly.assertAll();
    }
}
