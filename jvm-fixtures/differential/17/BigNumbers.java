import java.math.*;

public class BigNumbers {
    public static void main(String[] args) {
        BigInteger factorial = BigInteger.ONE;
        for (int i = 2; i <= 400; i++) {
            factorial = factorial.multiply(BigInteger.valueOf(i));
        }
        BigInteger prime = BigInteger.TWO.pow(521).subtract(BigInteger.ONE);
        Show.show(factorial.toString(36), factorial.pow(3).divide(prime).bitCount(), factorial.modInverse(prime));
        Show.show(BigInteger.TEN.modPow(factorial, prime), prime.sqrt(), factorial.gcd(prime.add(BigInteger.ONE)));
        Show.show(BigDecimal.valueOf(2).sqrt(new MathContext(60)), new BigDecimal(0.1), new BigDecimal("1E+3").toPlainString());
        Show.show(new BigDecimal("2.345").setScale(2, RoundingMode.HALF_EVEN), new BigDecimal("1.10").stripTrailingZeros());
        Show.attempt(() -> BigDecimal.ONE.divide(BigDecimal.valueOf(3)));
    }
}
