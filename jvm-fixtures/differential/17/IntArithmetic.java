public class IntArithmetic {
    public static void main(String[] args) {
        int[] values = {0, 1, -1, 7, -7, 31, 32, 33, 65535, Integer.MAX_VALUE, Integer.MIN_VALUE};
        for (int a : values) {
            Show.show(-a, ~a, (byte) a, (short) a, (int) (char) a, Integer.bitCount(a), Integer.reverse(a), a / 8, a % 8);
            for (int b : values) {
                Show.show(a + b, a - b, a * b, a << b, a >> b, a >>> b, a & b, a | b, a ^ b, a < b, a >= b);
                Show.attempt(() -> a / b + " " + a % b + " " + Math.floorMod(a, b) + " " + Integer.divideUnsigned(a, b));
                Show.attempt(() -> Math.multiplyExact(a, b));
            }
        }
    }
}
