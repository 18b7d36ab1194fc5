public class FloatingPoint {
    public static void main(String[] args) {
        double[] values = {0.0, -0.0, 0.1, -2.5, 3e9, 1e19, 1e300, Double.MIN_VALUE, 1 / 0.0, -1 / 0.0, Double.NaN};
        for (double a : values) {
            float f = (float) a;
            Show.show((int) a, (long) a, (int) f, (long) f, (byte) a, -a, -f, Math.round(a), Math.rint(a), Math.ceil(a));
            Show.show(Double.doubleToLongBits(a), Float.floatToIntBits(f), Double.toHexString(a), Math.sqrt(a));
            for (double b : values) {
                float g = (float) b;
                Show.show(a + b, a - b, a * b, a / b, a % b, a < b, a > b, a <= b, a == b, a != b, Math.min(a, b));
                Show.show(f + g, f * g, f / g, f % g, f < g, f >= g, Math.max(f, g), Double.compare(a, b));
            }
        }
        Show.show(Math.fma(0.1, 10, -1), Double.parseDouble("1.7976931348623157e308"), Float.parseFloat("0x1.8p-3"));
    }
}
