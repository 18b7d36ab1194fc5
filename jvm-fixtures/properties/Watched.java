import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import probabilistic.Coin;
import surely.Surely;

/** Small scenes for each kind of proposition. The argument names one. */
public class Watched {
    static class Node {
        int size;
        Node next;
    }

    interface Shape {
        int area();
    }

    record Square(int side) implements Shape {
        public int area() {
            return side * side;
        }
    }

    enum Phase { IDLE, BUSY }

    static class Late {
        static int secret = new Random().nextInt(3);
    }

    static final Random RANDOM = new Random();
    static int count;
    static long big = 1L << 40;
    static double ratio = 0.5;
    static char letter = 'a';
    static String name = "none";
    static Phase phase = Phase.IDLE;
    static int[] board = {1, 2, 3};
    static Node head;
    static final List<Integer> list = new ArrayList<>();
    static final Deque<Node> stack = new ArrayDeque<>();
    static final Map<String, Integer> map = new HashMap<>();

    static boolean sorted() {
        int[] copy = board.clone();
        Arrays.sort(copy);
        return Arrays.equals(copy, board);
    }

    static int total() {
        return Arrays.stream(board).map(cell -> cell).sum();
    }

    static boolean counts() {
        return ++count > 0;
    }

    static boolean grows() {
        return list.add(1);
    }

    static boolean flips() {
        return RANDOM.nextBoolean();
    }

    static int factorial(int n) {
        return n == 0 ? 1 : n * factorial(n - 1);
    }

    static void fail(int depth) {
        try {
            throw new IllegalStateException();
        } finally {
            count++;
        }
    }

    static void heap() {
        head = new Node();
        head.size = RANDOM.nextInt(4);
        head.size = 0;
        if (RANDOM.nextInt(3) == 0) {
            System.arraycopy(new int[] {9}, 0, board, 0, 1);
            board[0] = 1;
        }
        if (RANDOM.nextInt(5) == 0) {
            Arrays.fill(board, 7);
            board = new int[] {1, 2, 3};
        }
        name = RANDOM.nextBoolean() ? new String("some") : null;
        phase = Phase.BUSY;
    }

    static void collections() {
        for (int i = 0; i < 3; i++) {
            if (RANDOM.nextBoolean()) {
                list.add(i);
            }
        }
        list.clear();
        map.put("kept", 1);
        for (int i = 0; i < 30; i++) {
            map.put("key" + i, i);
        }
        stack.push(new Node());
        stack.peek().size = RANDOM.nextInt(3);
    }

    static void locals() {
        int sum = 0;
        for (int i = 0; i < 3; i++) {
            int unused = RANDOM.nextInt(2);
            sum += i;
        }
        factorial(1 + RANDOM.nextInt(3));
        try {
            fail(7);
        } catch (IllegalStateException expected) {
            count = 10;
        }
    }

    static void events() {
        Consumer<String> announce = Surely::event;
        announce.accept("start");
        Shape shape = new Square(Coin.flip() + 1);
        Surely.event("area " + shape.area());
        while (true) {
            phase = phase == Phase.IDLE ? Phase.BUSY : Phase.IDLE;
        }
    }

    public static void main(String[] args) throws ReflectiveOperationException {
        int[] pair = {0, 1};
        switch (args[0]) {
            case "heap" -> heap();
            case "collections" -> collections();
            case "locals" -> locals();
            case "events" -> events();
            case "steps" -> count = RANDOM.nextInt(2);
            case "reflection" -> {
                Watched.class.getDeclaredField("count").setInt(null, RANDOM.nextInt(2));
                count = 0;
            }
            default -> {
                pair[0] = RANDOM.nextInt(2);
                assert pair[0] + Late.secret < 3;
            }
        }
    }
}
