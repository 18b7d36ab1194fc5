import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.DoubleBinaryOperator;

/** Folds the bits of each function's results, over special values and over every magnitude. */
public class StrictMathBits {
    static long seed = 1;

    static long next() {
        seed = seed * 6364136223846793005L + 1442695040888963407L;
        return seed ^ seed >>> 29;
    }

    static double sample(int round) {
        double unit = (next() >> 10) * 0x1p-53;
        return switch (round % 6) {
            case 0 -> Double.longBitsToDouble(next());
            case 1 -> unit;
            case 2 -> Math.scalb(unit, (int) (next() >> 57));
            case 3 -> 1 + Math.scalb(unit, -(int) (next() >>> 59));
            case 4 -> Math.scalb(unit, (int) (next() >>> 60) - 4);
            default -> (next() >> 56) * (Math.PI / 2) + Math.scalb(unit, -(int) (next() >>> 58));
        };
    }

    public static void main(String[] args) {
        int rounds = args.length > 0 ? Integer.parseInt(args[0]) : 3000;
        Map<String, DoubleBinaryOperator> functions = new LinkedHashMap<>();
        functions.put("sin", (x, y) -> StrictMath.sin(x));
        functions.put("cos", (x, y) -> StrictMath.cos(x));
        functions.put("tan", (x, y) -> StrictMath.tan(x));
        functions.put("asin", (x, y) -> StrictMath.asin(x));
        functions.put("acos", (x, y) -> StrictMath.acos(x));
        functions.put("atan", (x, y) -> StrictMath.atan(x));
        functions.put("log", (x, y) -> StrictMath.log(x));
        functions.put("log10", (x, y) -> StrictMath.log10(x));
        functions.put("log1p", (x, y) -> StrictMath.log1p(x));
        functions.put("sqrt", (x, y) -> StrictMath.sqrt(x));
        functions.put("cbrt", (x, y) -> StrictMath.cbrt(x));
        functions.put("exp", (x, y) -> StrictMath.exp(x));
        functions.put("expm1", (x, y) -> StrictMath.expm1(x));
        functions.put("sinh", (x, y) -> StrictMath.sinh(x));
        functions.put("cosh", (x, y) -> StrictMath.cosh(x));
        functions.put("tanh", (x, y) -> StrictMath.tanh(x));
        functions.put("atan2", StrictMath::atan2);
        functions.put("pow", StrictMath::pow);
        functions.put("hypot", StrictMath::hypot);
        functions.put("remainder", StrictMath::IEEEremainder);
        double[] special = {0, 0.5, 1, 2, 3, 22, 709.9, 710.4, 1e22, Double.MIN_VALUE, Double.MAX_VALUE, 1 / 0.0, 0 / 0.0};
        functions.forEach((name, function) -> {
            long edges = 0;
            long bulk = 0;
            for (double x : special) {
                for (double y : special) {
                    for (int signs = 0; signs < 4; signs++) {
                        double result = function.applyAsDouble(signs < 2 ? x : -x, signs % 2 == 0 ? y : -y);
                        edges = Long.rotateLeft(edges, 7) * 31 + Double.doubleToLongBits(result);
                    }
                }
            }
            for (int round = 0; round < rounds; round++) {
                double result = function.applyAsDouble(sample(round), sample(round / 6));
                bulk = Long.rotateLeft(bulk, 7) * 31 + Double.doubleToLongBits(result);
            }
            Show.show(name, edges, bulk);
        });
    }
}
