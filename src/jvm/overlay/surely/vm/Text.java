package overlay.surely.vm;

import java.io.PrintStream;
import java.util.IllegalFormatException;
import java.util.Locale;
import java.util.UUID;

/**
 * Text that shows a lazy draw, and is worked out only if the program reads it. Until then a string holds a recipe: a
 * number or a UUID, two strings to join, or a locale, a format and its arguments. A builder's recipe is two strings.
 * The machine calls these methods in place of their namesakes in the library.
 */
@SuppressWarnings("removal")
final class Text {
    static String toString(int value) {
        return deferred(new Integer(value));
    }

    static String toString(long value) {
        return deferred(new Long(value));
    }

    static String toString(float value) {
        return deferred(new Float(value));
    }

    static String toString(double value) {
        return deferred(new Double(value));
    }

    static String toString(UUID value) {
        return deferred(value);
    }

    static String toString(StringBuilder builder) {
        return deferred(recipe(builder));
    }

    static String concat(String first, String second) {
        return deferred(first, second.toString());
    }

    static StringBuilder append(StringBuilder builder, String text) {
        defer(builder, new Object[] {builder.toString(), text == null ? "null" : text});
        return builder;
    }

    static StringBuilder append(StringBuilder builder, boolean value) {
        return append(builder, String.valueOf(value));
    }

    static StringBuilder append(StringBuilder builder, char value) {
        return append(builder, String.valueOf(value));
    }

    static StringBuilder append(StringBuilder builder, int value) {
        return append(builder, Integer.toString(value));
    }

    static StringBuilder append(StringBuilder builder, long value) {
        return append(builder, Long.toString(value));
    }

    static StringBuilder append(StringBuilder builder, float value) {
        return append(builder, Float.toString(value));
    }

    static StringBuilder append(StringBuilder builder, double value) {
        return append(builder, Double.toString(value));
    }

    static String formatted(String format, Object[] arguments) {
        return format(format, arguments);
    }

    static String format(String format, Object[] arguments) {
        return format(Locale.getDefault(Locale.Category.FORMAT), format, arguments);
    }

    static String format(Locale locale, String format, Object[] arguments) {
        if (areImmutable(arguments)) {
            try {
                String.format(locale, format, standIns(arguments));
                return deferred(locale, format, arguments.clone());
            } catch (IllegalFormatException exception) {
                // The real values decide whether this is thrown, and with what message.
            }
        }
        return String.format(locale, format, settled(arguments));
    }

    /** Nobody reads this stream. */
    static PrintStream format(PrintStream stream, Locale locale, String format, Object[] arguments) {
        try {
            return stream.format(locale, format, standIns(arguments));
        } catch (IllegalFormatException exception) {
            return stream.format(locale, format, settled(arguments));
        }
    }

    /** When this returns, the operation that needed the text runs again. */
    static void workOut(Object target) {
        Object[] recipe = recipe(target);
        String text = "";
        while (recipe != null && recipe.length == 2) {
            text = settle(recipe[1]).toString().concat(text);
            Object[] first = recipe(recipe[0]);
            text = first == null ? recipe[0].toString().concat(text) : text;
            recipe = first;
        }
        if (recipe != null && recipe.length == 1) {
            text = settle(recipe[0]).toString().concat(text);
        } else if (recipe != null) {
            text = String.format((Locale) recipe[0], (String) recipe[1], settled((Object[]) recipe[2])).concat(text);
        }
        fill(target, target instanceof String ? text : new StringBuilder(text));
    }

    private static String deferred(Object... recipe) {
        String text = new String();
        defer(text, recipe);
        return text;
    }

    private static boolean areImmutable(Object[] values) {
        for (Object value : values) {
            if (value != null && standIn(value) == value && !(value instanceof Boolean || value instanceof Character)) {
                return false;
            }
        }
        return true;
    }

    /** A value of the same class that no format accepts unless it accepts them all. Other objects stand for themselves. */
    private static Object standIn(Object value) {
        if (value instanceof Integer) {
            return new Integer(-1);
        } else if (value instanceof Long) {
            return new Long(-1);
        } else if (value instanceof Float) {
            return new Float(0);
        } else if (value instanceof Double) {
            return new Double(0);
        } else if (value instanceof UUID) {
            return new UUID(0, 0);
        }
        return value instanceof String ? new String() : value;
    }

    private static Object[] standIns(Object[] values) {
        Object[] plain = new Object[values.length];
        for (int i = 0; i < values.length; i++) {
            plain[i] = isLazy(values[i]) ? standIn(values[i]) : values[i];
        }
        return plain;
    }

    private static Object[] settled(Object[] values) {
        for (Object value : values) {
            if (isLazy(value)) {
                settle(value);
            }
        }
        return values;
    }

    /** Whether it is a box, a UUID or a string that depends on a draw. */
    private static native boolean isLazy(Object value);

    /** Gives its argument, once the machine has made all of it plain. */
    private static native Object settle(Object value);

    private static native void defer(Object target, Object[] recipe);

    /** Null unless its text is deferred. */
    private static native Object[] recipe(Object target);

    /** Gives the target the fields of another object of its class. */
    private static native void fill(Object target, Object source);
}
