public class Finally {
    static StringBuilder log = new StringBuilder();

    @SuppressWarnings("finally")
    static int nested(int mode) {
        int value = 0;
        for (int round = 0; round < 2; round++) {
            try {
                try {
                    if (mode == 0) return value;
                    if (mode == 1) continue;
                    if (mode == 2) break;
                    value = 10 / (mode - 3);
                } finally {
                    value++;
                    if (mode == 4) throw new IllegalStateException("from finally");
                }
            } catch (ArithmeticException | IllegalStateException e) {
                log.append(e.getMessage());
            } finally {
                log.append('<').append(value).append('>');
                if (mode == 5) return -value;
            }
        }
        return value;
    }

    public static void main(String[] args) {
        for (int mode = 0; mode < 7; mode++) {
            Show.show(nested(mode), log);
        }
    }
}
