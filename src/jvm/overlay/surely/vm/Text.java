package overlay.surely.vm;

import java.io.PrintStream;
import java.util.Locale;
import java.util.UUID;

/**
 * Text that shows a lazy draw, and is worked out only if the program reads it. The machine calls the methods that are
 * not private in place of their namesakes in the library.
 *
 * <p>Until it is worked out, a string or a builder holds a recipe where its characters would be: a boxed number, a UUID,
 * a {@link Join} or a {@link Formats.Field}. A recipe never changes, calls no code of the program, gives at least
 * one character and cannot throw. So it does not matter when it is followed, or whether it ever is.
 */
@SuppressWarnings("removal")
final class Text {
    /** The text of {@code earlier}, followed by that of {@code piece}. */
    private static final class Join {
        /** A join, a string, or a copy of a builder as it was when its text was first deferred. */
        final Object earlier;
        /** A string, or the box of a number or a character. */
        final Object piece;

        Join(Object earlier, Object piece) {
            this.earlier = earlier;
            this.piece = piece;
        }
    }

    /** A stack, which is null while it is empty. */
    private static final class Pile {
        final Object top;
        final Pile below;

        Pile(Object top, Pile below) {
            this.top = top;
            this.below = below;
        }
    }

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
        return second.isEmpty() ? first : deferred(new Join(first, second));
    }

    static StringBuilder append(StringBuilder builder, String text) {
        return extend(builder, text == null ? "null" : text);
    }

    static StringBuilder append(StringBuilder builder, boolean value) {
        return extend(builder, value ? "true" : "false");
    }

    static StringBuilder append(StringBuilder builder, char value) {
        return extend(builder, new Character(value));
    }

    static StringBuilder append(StringBuilder builder, int value) {
        return extend(builder, new Integer(value));
    }

    static StringBuilder append(StringBuilder builder, long value) {
        return extend(builder, new Long(value));
    }

    static StringBuilder append(StringBuilder builder, float value) {
        return extend(builder, new Float(value));
    }

    static StringBuilder append(StringBuilder builder, double value) {
        return extend(builder, new Double(value));
    }

    static String formatted(String format, Object[] arguments) {
        return format(format, arguments);
    }

    static String format(String format, Object[] arguments) {
        return format(Locale.getDefault(Locale.Category.FORMAT), format, arguments);
    }

    static String format(Locale locale, String format, Object[] arguments) {
        if (Formats.canSeparate(format, arguments)) {
            return Formats.separately(locale, format, arguments);
        }
        return String.format(locale, format, settled(arguments));
    }

    /** Nobody reads this stream, so only the exceptions and the calls of {@code toString} matter. */
    static PrintStream format(PrintStream stream, Locale locale, String format, Object[] arguments) {
        if (Formats.canSeparate(format, arguments)) {
            Formats.separately(locale, format, arguments);
            return stream;
        }
        return stream.format(locale, format, settled(arguments));
    }

    /** Two numbers of one type have the same text exactly if they are the same number. Both objects are strings. */
    static boolean equals(String one, Object other) {
        Object recipe = recipe(one), otherRecipe = recipe(other);
        if (recipe == null) {
            return equals((String) other, one);
        } else if (otherRecipe == null && ((String) other).isEmpty()) {
            return false;
        } else if (recipe instanceof Number number && otherRecipe == null) {
            Number parsed = parseLike(number, (String) other);
            return parsed.toString().equals(other) && areSame(number, parsed);
        } else if (recipe instanceof Number number && recipe.getClass() == otherRecipe.getClass()) {
            return areSame(number, (Number) otherRecipe);
        }
        return settle(one).equals(settle(other));
    }

    static String trim(String text) {
        return startsVisibly(text) && endsVisibly(text) ? text : settle(text).trim();
    }

    static String strip(String text) {
        return startsVisibly(text) && endsVisibly(text) ? text : settle(text).strip();
    }

    static boolean isBlank(String text) {
        return !startsVisibly(text) && !endsVisibly(text) && settle(text).isBlank();
    }

    /**
     * When this returns, the operation that needed the text runs again. Recipes can nest more deeply than calls may, so
     * the inner ones wait on a stack of their own.
     */
    static void workOut(Object target) {
        for (Pile waiting = new Pile(target, null); waiting != null; ) {
            Object next = waiting.top, recipe = recipe(next);
            Pile withParts = pushDeferredParts(recipe, waiting);
            if (withParts != waiting) {
                waiting = withParts;
                continue;
            }
            if (recipe instanceof Join join) {
                fill(next, next instanceof String ? replay(join).toString() : replay(join));
            } else if (recipe != null) {
                fill(next, recipe instanceof Formats.Field field ? field.text() : settle(recipe).toString());
            }
            waiting = waiting.below;
        }
    }

    /** A new string with this recipe. */
    static String deferred(Object recipe) {
        String text = new String();
        defer(text, recipe);
        return text;
    }

    private static StringBuilder extend(StringBuilder builder, Object piece) {
        Object earlier = recipe(builder);
        if (earlier == null) {
            earlier = new StringBuilder(0);
            fill(earlier, builder);
        }
        defer(builder, new Join(earlier, piece));
        return builder;
    }

    private static Pile pushDeferredParts(Object recipe, Pile pile) {
        Object part = recipe instanceof Formats.Field field ? field.value : recipe;
        for (; part instanceof Join join; part = join.earlier) {
            pile = recipe(join.piece) == null ? pile : new Pile(join.piece, pile);
        }
        return recipe(part) == null ? pile : new Pile(part, pile);
    }

    /** Makes the calls of {@code append} that were put off, so the builder gets the capacity that it would have had. */
    private static StringBuilder replay(Join last) {
        Pile pieces = null;
        Object start = last;
        for (; start instanceof Join join; start = join.earlier) {
            pieces = new Pile(join.piece, pieces);
        }
        StringBuilder builder = new StringBuilder(0);
        if (start instanceof String text) {
            builder.append(text);
        } else {
            fill(builder, start);
            Machine.set(builder, "value", ((byte[]) Machine.get(start, "value")).clone());
        }
        for (; pieces != null; pieces = pieces.below) {
            Object piece = settle(pieces.top);
            if (piece instanceof Integer value) {
                builder.append(value.intValue());
            } else if (piece instanceof Long value) {
                builder.append(value.longValue());
            } else if (piece instanceof Float value) {
                builder.append(value.floatValue());
            } else if (piece instanceof Double value) {
                builder.append(value.doubleValue());
            } else if (piece instanceof Character value) {
                builder.append(value.charValue());
            } else {
                builder.append((String) piece);
            }
        }
        return builder;
    }

    /** Whether the first character is known not to be white space. */
    private static boolean startsVisibly(Object text) {
        while (true) {
            Object part = recipe(text) == null ? text : recipe(text);
            if (!(part instanceof Join)) {
                return isVisible(part, true);
            }
            for (; part instanceof Join join; part = join.earlier) {
                text = isEmpty(join.piece) ? text : join.piece;
            }
            text = isEmpty(part) ? text : part;
        }
    }

    /** Whether the last character is known not to be white space. */
    private static boolean endsVisibly(Object text) {
        while (true) {
            Object part = recipe(text) == null ? text : recipe(text);
            if (!(part instanceof Join join)) {
                return isVisible(part, false);
            }
            text = isEmpty(join.piece) ? join.earlier : join.piece;
        }
    }

    private static boolean isEmpty(Object part) {
        return part instanceof CharSequence text && text.length() == 0;
    }

    /** Looks at one end of a part that is no join and is not empty. */
    private static boolean isVisible(Object part, boolean atStart) {
        if (part instanceof Formats.Field field) {
            return field.isBareNumber();
        } else if (part instanceof CharSequence text) {
            return isVisible(text.charAt(atStart ? 0 : text.length() - 1));
        }
        return !(part instanceof Character letter) || isVisible(letter.charValue());
    }

    private static boolean isVisible(char letter) {
        return letter > ' ' && !Character.isWhitespace(letter);
    }

    /** The number of the same class that a text stands for. If there is none, it is some number with another text. */
    private static Number parseLike(Number number, String text) {
        if (number instanceof Double) {
            return new Double(parseDouble(text));
        } else if (number instanceof Float) {
            return new Float(parseFloat(text));
        } else if (number instanceof Long) {
            return new Long(parseLong(text));
        }
        return new Integer((int) parseLong(text));
    }

    private static boolean areSame(Number one, Number other) {
        if (one instanceof Double || one instanceof Float) {
            return Double.compare(one.doubleValue(), other.doubleValue()) == 0;
        }
        return one.longValue() == other.longValue();
    }

    private static Object[] settled(Object[] values) {
        for (Object value : values) {
            if (isLazy(value)) {
                settle(value);
            }
        }
        return values;
    }

    /** Whether it is a boxed number, a UUID or a string that depends on a draw. */
    static native boolean isLazy(Object value);

    /** Gives its argument, once the machine has made all of it plain. */
    static native <T> T settle(T value);

    /** Whether {@code String.format} accepts plain arguments. No property sees the attempt, or its exception. */
    static native boolean accepts(String format, Object[] arguments);

    private static native void defer(Object target, Object recipe);

    /** Null unless it is a string or a builder whose text is deferred. */
    private static native Object recipe(Object target);

    /** Gives the target the fields of another object of its class. If that is a literal, it also takes the target's place. */
    private static native void fill(Object target, Object source);

    /** Unlike the library's methods, these give 0 for a text that is no number, and throw nothing that a property sees. */
    private static native double parseDouble(String text);

    private static native float parseFloat(String text);

    private static native long parseLong(String text);
}
