import java.util.Random;
import surely.Property;

/** The Miller-Rabin test on 91 = 7 * 13. Of the 88 bases from 2 to 89, 16 are liars. */
@Property(name = "errs once in 4^3 at most", value = "G !(returned(isPrime) == true)", maxViolation = 1.0 / 64)
public class MillerRabin {
    static boolean isWitness(int base, int n) {
        int twos = Integer.numberOfTrailingZeros(n - 1);
        int power = 1;
        for (int i = 0; i < (n - 1) >> twos; i++) {
            power = power * base % n;
        }
        if (power == 1) {
            return false;
        }
        for (int i = 0; i < twos; i++, power = power * power % n) {
            if (power == n - 1) {
                return false;
            }
        }
        return true;
    }

    static boolean isPrime(int n, int rounds) {
        Random random = new Random();
        for (int round = 0; round < rounds; round++) {
            if (isWitness(2 + random.nextInt(n - 3), n)) {
                return false;
            }
        }
        return true;
    }

    public static void main(String[] args) {
        isPrime(91, 3);
    }
}
