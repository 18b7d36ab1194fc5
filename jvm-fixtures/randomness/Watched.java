import java.util.Random;
import java.util.SplittableRandom;
import surely.Label;

/** Properties that read lazy draws, and uses of them that cannot be followed. */
public class Watched {
    static double level;
    static int ticket;
    static double[] samples = new double[2];
    static int coin;

    @Label("high")
    static boolean isHigh() {
        return Math.sqrt(level) > 0.75;
    }

    static double measure() {
        return Math.random();
    }

    public static void main(String[] args) {
        switch (args[0]) {
            case "stored" -> {
                level = Math.random();
                ticket = new Random().nextInt();
                samples[1] = measure();
            }
            case "steps" -> {
                double x = Math.random();
                coin = x < 0.5 && x < 0.25 && x < 0.125 ? 1 : 2;
            }
            case "hashed" -> {
                if (Math.random() < 0.25) {
                    coin = Double.hashCode(Math.random());
                }
            }
            case "scrambled" -> {
                int bits = new Random().nextInt();
                assert Integer.bitCount(bits) != 2;
            }
            case "shown" -> {
                double x = Math.random();
                System.out.println("x = " + x);
                assert x < 0.75 || x >= 0.875 : x;
            }
            case "printed" -> System.out.print("n" + new Random().nextInt(2000) / 1000);
            case "seeded" -> System.out.println(new Random(42).nextInt() + " " + new SplittableRandom(42).nextInt(1000));
            default -> throw new IllegalArgumentException(args[0]);
        }
    }
}
