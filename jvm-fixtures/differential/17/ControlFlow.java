public class ControlFlow {
    static int dense(int key) {
        int result = 0;
        switch (key) {
            case -1:
                result += 1;
            case 0:
                result += 10;
                break;
            case 2:
                return 7;
            default:
                result += 100;
            case 3:
                result += 1000;
        }
        return result;
    }

    static String sparse(int key) {
        return switch (key) {
            case Integer.MIN_VALUE -> "least";
            case -1000, 1000 -> "thousand";
            case Integer.MAX_VALUE -> "greatest";
            default -> "other";
        };
    }

    public static void main(String[] args) {
        for (int key : new int[] {Integer.MIN_VALUE, -1000, -2, -1, 0, 1, 2, 3, 4, Integer.MAX_VALUE}) {
            Show.show(dense(key), sparse(key));
        }
        for (String word : new String[] {"Aa", "BB", "C#", ""}) {
            Show.show(switch (word) {
                case "Aa" -> 1;
                case "BB" -> 2;
                default -> 0;
            });
        }
        outer:
        for (int i = 0; ; i++) {
            int j = 0;
            do {
                if (i * j == 6) continue outer;
                if (i + j > 7) break outer;
                Show.show(i, j);
            } while (++j < i);
        }
    }
}
