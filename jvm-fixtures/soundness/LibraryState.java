import java.text.*;
import java.util.*;

/** State of the library that lies beside its caches, or in the standard streams. Each public method is an entry. */
public class LibraryState {
    static final Random random = new Random();

    /** Shows the end of the position that it is handed, and moves it to the number. */
    static class Marking extends NumberFormat {
        @Override
        public StringBuffer format(long number, StringBuffer text, FieldPosition position) {
            text.append(position.getEndIndex());
            position.setEndIndex((int) number);
            return text;
        }

        @Override
        public StringBuffer format(double number, StringBuffer text, FieldPosition position) {
            return format((long) number, text, position);
        }

        @Override
        public Number parse(String text, ParsePosition position) {
            return null;
        }
    }

    /** Fails in half of its runs, since the library hands the same position to every format. */
    public static void sharedPosition() {
        new Marking().format(1 + random.nextInt(2));
        random.nextInt(2);
        assert new Marking().format(0).equals("1");
    }

    /** Fails in half of its runs: {@code print} throws if {@code toString} gives null, and {@code println} does not. */
    public static void printsNull() {
        Object nameless = new Object() {
            @Override
            public String toString() {
                return null;
            }
        };
        System.out.println(nameless);
        if (random.nextBoolean()) {
            System.out.print(nameless);
        }
    }

    /** Fails in half of its runs. */
    public static void enablesAssertions() {
        ClassLoader.getSystemClassLoader().setDefaultAssertionStatus(true);
        assert random.nextBoolean();
    }

    public static void disablesAssertions() {
        ClassLoader.getSystemClassLoader().clearAssertionStatus();
    }

    public static void listsPackages() {
        ClassLoader.getSystemClassLoader().getDefinedPackages();
    }

    /** Prints a die, with a draw between the halves of its surrogate pair, and then a half that has no other. */
    public static void printsHalves() {
        for (char half : "\uD83C\uDFB2\uD83C".toCharArray()) {
            System.out.print(half);
            random.nextInt(2);
        }
        System.out.println();
    }
}
