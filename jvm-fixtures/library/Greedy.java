import java.util.Random;

/** Half of its runs ask for 16 GB. */
public class Greedy {
    public static void main(String[] args) {
        long[][] table = new long[2000][new Random().nextBoolean() ? 1_000_000 : 1];
        table[1][0] = 1;
    }
}
