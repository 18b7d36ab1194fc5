import java.util.Random;
import org.assertj.core.api.SoftAssertions;

/** AssertJ's soft assertions, which are subclasses that it generates. */
public class SoftChecks {
    public static void main(String[] args) {
        SoftAssertions softly = new SoftAssertions();
        softly.assertThat(3).isGreaterThan(4);
        softly.assertThat(5).isBetween(1, 9).isNegative();
        Show.perform(softly::assertAll);
    }

    /** Passes only if the first die is above 0 and the second below 2: 2/3 * 1/2. */
    static void dice_2_3() {
        Random random = new Random();
        SoftAssertions softly = new SoftAssertions();
        softly.assertThat(random.nextInt(3)).isPositive();
        softly.assertThat(random.nextInt(4)).isLessThan(2);
        softly.assertAll();
    }
}
