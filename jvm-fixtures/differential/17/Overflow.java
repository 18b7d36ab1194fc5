public class Overflow {
    static int depth;

    static void forever() {
        depth++;
        forever();
    }

    static long sum(int n) {
        return n == 0 ? 0 : n + sum(n - 1);
    }

    public static void main(String[] args) {
        for (int round = 0; round < 2; round++) {
            try {
                forever();
            } catch (StackOverflowError e) {
                Show.show(e, depth > 1000, e.getStackTrace().length);
            }
        }
        Show.show(sum(5000));
    }
}
