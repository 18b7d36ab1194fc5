import java.lang.reflect.Field;

/** Reads the constants of classes that have no initialiser, long after reflection has first used those classes. */
public class ConstantFields {
    static class Limits {
        static final int MOST = 7;
    }

    public static void main(String[] args) throws Exception {
        Field library = java.util.FormattableFlags.class.getField("ALTERNATE");
        Field own = Limits.class.getDeclaredField("MOST");
        int first = 0, second = 0;
        for (int round = 0; round < 500; round++) {
            first += library.getInt(null);
            second += own.getInt(null);
        }
        Show.show(first, second);
    }
}
