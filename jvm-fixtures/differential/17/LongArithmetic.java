public class LongArithmetic {
    public static void main(String[] args) {
        long[] values = {0, 1, -1, 63, 64, -65, 1L << 32, 0x123456789ABCDEFL, Long.MAX_VALUE, Long.MIN_VALUE};
        for (long a : values) {
            Show.show(-a, (int) a, (float) a, (double) a, Long.numberOfLeadingZeros(a), Long.toUnsignedString(a, 7));
            for (long b : values) {
                Show.show(a + b, a - b, a * b, a << b, a >> b, a >>> b, a & b, a | b, a ^ b, Long.compare(a, b));
                Show.attempt(() -> a / b + " " + a % b + " " + Math.multiplyHigh(a, b));
            }
        }
    }
}
