public class Uncaught {
    static void descend(int depth) {
        if (depth == 0) throw new IllegalArgumentException("bottom");
        descend(depth - 1);
    }

    public static void main(String[] args) throws Exception {
        System.out.print("no newline");
        try {
            descend(3);
        } catch (RuntimeException e) {
            throw new Exception("wrapped", e);
        }
    }
}
