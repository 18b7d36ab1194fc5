import java.util.List;

public class VmExceptions {
    static class Local {}

    static int minus = -3;

    public static void main(String[] args) {
        Object text = "text";
        Object local = new Local();
        Object[] strings = new String[2];
        Show.attempt(() -> (new int[2])[2]);
        Show.attempt(() -> strings[minus] = null);
        Show.attempt(() -> strings[0] = 1);
        Show.attempt(() -> new long[minus]);
        Show.attempt(() -> new int[0][minus]);
        Show.attempt(() -> 1L % (minus + 3));
        Show.attempt(() -> (Integer) text);
        Show.attempt(() -> (Local) text);
        Show.attempt(() -> (List<?>) local);
        Show.attempt(() -> (VmExceptions) local);
        Show.attempt(() -> (int[]) (Object) strings);
        Show.attempt(() -> (Local[]) strings);
        Show.attempt(() -> "abc".charAt(3));
        Show.attempt(() -> new VmExceptions().clone());
        Show.perform(() -> System.arraycopy(text, 0, strings, 0, 1));
        Show.perform(() -> System.arraycopy(strings, 0, text, 0, 1));
        Show.perform(() -> System.arraycopy(new int[1], 0, new long[1], 0, 1));
        Show.perform(() -> System.arraycopy(new int[1], 0, strings, 0, 1));
        Show.perform(() -> System.arraycopy(new int[1], 0, new int[3], 0, 2));
        Show.perform(() -> System.arraycopy(strings, 0, strings, 1, 2));
        Show.perform(() -> System.arraycopy(strings, -1, strings, 1, 1));
        Show.perform(() -> System.arraycopy(new byte[1], 0, new byte[1], -1, 1));
        Show.perform(() -> System.arraycopy(strings, 0, strings, 1, -1));
        Show.perform(() -> System.arraycopy(new Object[] {"a", 1}, 0, strings, 0, 2));
        Show.perform(() -> System.arraycopy(new Integer[] {1}, 0, strings, 0, 1));
        Show.perform(() -> System.arraycopy(null, 0, strings, 0, 1));
        Show.show(strings);
    }
}
